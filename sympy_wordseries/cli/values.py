"""The values of flags, from text."""

from __future__ import annotations

import os
import re
import warnings
from typing import Any

import sympy as sp

from ..errors import ReadingWarning, WordSeriesError, brief
from ..oscillatory.fourier_modes import Modes
from ..splitting.catalogue import method
from ..splitting.method import Splitting
from ..text.parsing import parse


def formula(text: str, flag: str) -> Any:
    try:
        expr = parse(text)
    except WordSeriesError as error:
        raise WordSeriesError(f"{flag}: {error}") from None
    if any(str(x.base) in ("e", "E") and x.exp.free_symbols for x in expr.atoms(sp.Pow)):
        warnings.warn(
            f"{flag}: e and E are plain symbols; the exponential is exp(...).", stacklevel=1
        )
    return expr


def entries(text: str) -> list[str]:
    """Split at the commas outside brackets."""
    parts, depth = [""], 0
    for char in text:
        depth += (char in "([") - (char in ")]")
        if char in ",;" and depth == 0:
            parts.append("")
        else:
            parts[-1] += char
    return [x.strip() for x in parts]


def integers(text: str, flag: str) -> tuple[int, ...]:
    parts = re.split(r"[,\s]+", text.strip(" ()[]"))
    if not all(re.fullmatch("[-+]?[0-9]{1,18}", x) for x in parts):
        raise WordSeriesError(
            f"{flag} takes integers with commas between them; got {brief(text.strip())}."
        )
    return tuple(map(int, parts))


def symbol(text: str, flag: str) -> Any:
    name = formula(text, flag)
    if not name.is_Symbol:
        raise WordSeriesError(f"{flag} takes names; got {brief(text.strip())}.")
    return name


def settings(texts: list[str], flag: str) -> dict[Any, Any]:
    pairs = [entry.partition("=") for text in texts for entry in entries(text)]
    if not all(sign for _, sign, _ in pairs):
        raise WordSeriesError(f"{flag} takes NAME=VALUE; got {brief(', '.join(texts))}.")
    return {symbol(name, flag): formula(value, flag) for name, _, value in pairs}


def word(text: str, flag: str) -> list[Any]:
    """Letters: integers, tuples of integers in brackets, or names."""
    parts = entries(re.sub(r"\)\s*\(", "),(", text))
    found = [x if x.isidentifier() else integers(x, flag) for x in parts]
    return [x[0] if isinstance(x, tuple) and len(x) == 1 else x for x in found]


def modes(letters: str | None, omega: str | None) -> Modes:
    if letters is not None and "=" in letters:
        frequencies = {name.name: x for name, x in settings([letters], "--letters").items()}
        return Modes(frequencies, omega)
    alphabet = word(letters or "-1,0,1", "--letters")
    size = len(alphabet[0]) if isinstance(alphabet[0], tuple) else 1
    default = "omega" if size == 1 else ",".join(f"omega{n + 1}" for n in range(size))
    return Modes(alphabet, [formula(x, "--omega") for x in entries(omega or default)])


def names_file(text: str) -> bool:
    """A lone - stands for the standard input."""
    is_like_path = re.search(r"\.[A-Za-z]\w*$|[^ ][/\\][^ ]*$|^/|^ ?-$", text)
    return os.path.exists(text) or bool(is_like_path)


def from_file(
    text: str, reading: str | None = None, table: str | None = None, tolerance: float | None = None
) -> tuple[Splitting, str]:
    """The method, and what to warn of unless its report is shown."""
    from ..splitting.file_methods import read_file  # the reader is slow to load

    return read_file(None if text.strip() == "-" else text, reading, table, tolerance)


def named_or_read(text: str) -> Splitting:
    if not names_file(text):
        return method(text)
    found, caution = from_file(text)
    if caution:
        warnings.warn(caution, ReadingWarning, stacklevel=1)
    return found


def canonical_variables(exprs: list[Any], q: str | None, p: str | None) -> dict[str, list[Any]]:
    """As given, or else the pairs q1, p1, ... of which the formulas mention either."""
    if (q is None) != (p is None):
        raise WordSeriesError("Give both --q and --p, or neither.")
    if q is not None and p is not None:
        return {
            name: [symbol(x, f"--{name}") for x in entries(text)]
            for name, text in (("q", q), ("p", p))
        }
    names = {x.name for expr in exprs for x in expr.free_symbols}
    endings = sorted(
        {x[1:] for x in names if re.fullmatch("[qp](_?[0-9]*|_?[xyz])", x)},
        key=lambda x: (len(x), x),
    )
    if not endings:
        raise WordSeriesError(
            "No variable is called q, p, q1, p1, ...: name them with --q and --p."
        )
    others = sorted(names - {name + ending for name in "qp" for ending in endings})
    if others and (absent := [f"q{ending}" for ending in endings if f"q{ending}" not in names]):
        raise WordSeriesError(
            f"The position {absent[0]} occurs nowhere, and {', '.join(others)} would count as "
            "constant. Name the variables with --q and --p."
        )
    return {name: [sp.Symbol(name + ending) for ending in endings] for name in "qp"}


def refuse_unused(arguments: Any, context: str, *names: str) -> None:
    """A flag that would be ignored is a mistake."""
    for name in names:
        if (value := getattr(arguments, name)) is not False and value not in (None, []):
            flag = name.replace("_", "-")
            raise WordSeriesError(f"--{flag} has no meaning {context}. Leave it out.")
