"""A method as a coefficient file, or as constants for a program."""

from __future__ import annotations

import csv
import io
import itertools
import json
import os
import re
from pathlib import Path
from typing import Any

from sympy.printing.str import StrPrinter

from ...errors import WordSeriesError
from ...scalars.floating import context_with, evaluate
from ...scalars.numbers import approximate, rationalized, shortest_decimal
from ...settings import one_of, whole_number
from ...storage import FORMAT
from ..theory.method_data import MethodData
from .binary import binary_digits

ENDINGS = {
    ".csv": "csv",
    ".txt": "csv",
    ".json": "json",
    ".py": "python",
    ".c": "c",
    ".h": "c",
    ".f90": "fortran",
    ".jl": "julia",
}
FORMATS = tuple(dict.fromkeys(ENDINGS.values()))


class _Lossless(StrPrinter):
    def _print_Float(self, expr: Any) -> str:
        return str(shortest_decimal(expr)).lower()


def write(method: MethodData, path: str | os.PathLike[str], digits: int | None) -> None:
    ending = one_of(Path(path).suffix.lower(), f"The ending of {path}", ENDINGS)
    text = export(method, ENDINGS[ending], digits)
    try:
        Path(path).write_text(text, encoding="utf-8")
    except OSError as error:
        raise WordSeriesError(f"Cannot write {path}: {error.strerror}.") from None


def export(method: MethodData, format: str, digits: int | None) -> str:
    one_of(format, "format", FORMATS)
    method.require_numbers("A table")
    if digits is not None:
        digits = whole_number(digits, "digits", 1)
    if format not in ("csv", "json"):
        return _program(method, format, digits or max(17, min(method.digits or 0, 40)))
    if digits is not None:
        method = method.applyfunc(lambda x: approximate(rationalized(x), digits, 3 * digits + 30))
    record = as_record(method)
    if method.digits and binary_digits(re.findall(r"[0-9]+\.[0-9]+(?:e[-+]?[0-9]+)?", str(record))):
        record["digits"] = method.digits  # or the reader would count fewer
    return (
        json.dumps({"format": FORMAT, **record}, indent=2) + "\n"
        if format == "json"
        else _csv(record)
    )


def as_record(method: MethodData) -> dict[str, Any]:
    """What `building.from_record` takes."""
    text, steps = _Lossless().doprint, method.steps
    notes = {"name": method.name, "reference": method.reference, "digits": method.stated_digits}
    record: dict[str, Any] = {key: x for key, x in notes.items() if x is not None}
    if steps and steps.base is None:
        record |= {"gamma": [text(x) for x in steps.gamma]}
        record |= {"adjoint": True} if steps.alternates else {}
    elif method.parts in (("A", "B"), ("A", "B", "C")):
        record |= {name: [text(x) for x in values] for name, values in _columns(method).items()}
    else:
        stages = [
            [flow.part, *map(text, flow[1 : 2 + (flow.gradient != 0)])]
            for flow in method.kernel.flows
        ]
        record |= {"stages": stages, "parts": method.ordered_parts}
    if method.commuting:
        record["commuting"] = list(map(list, method.commuting))
    if steps and steps.base and method.digits:
        record["digits"] = method.digits
    return record | ({} if method.pre is None else {"pre": as_record(method.pre)})


def _columns(method: MethodData) -> dict[str, tuple[Any, ...]]:
    names = [re.sub(r"\W", "_", part, flags=re.ASCII) for part in method.parts]
    plain = all(re.fullmatch("[A-FH-Z]", name) for name in names)
    columns = {
        name.lower() if plain else f"part{n + 1}_{name}": method.column(n)
        for n, name in enumerate(names)
    }
    return columns | ({"g": method.gradients} if any(x != 0 for x in method.gradients) else {})


def _csv(record: dict[str, Any]) -> str:
    processor = record.get("pre", {})
    if "stages" in record or "adjoint" in processor or "pre" in processor:
        raise WordSeriesError(
            'A table has columns for the parts A, B and C only. Use "json" for this method.'
        )
    if "commuting" in record or "commuting" in processor:
        raise WordSeriesError('A table cannot say which parts commute. Use "json" for this method.')
    columns = {name: x for name, x in record.items() if isinstance(x, list)}
    columns |= {f"pre_{name}": x for name, x in processor.items() if isinstance(x, list)}
    output = io.StringIO()
    for name in ("name", "reference", "digits", "adjoint"):
        if name in record:
            output.write(f"# {name}: {' '.join(str(record[name]).split())}\n")
    csv.writer(output, lineterminator="\n").writerows(
        [list(columns), *itertools.zip_longest(*columns.values(), fillvalue="")]
    )
    return output.getvalue()


def _program(method: MethodData, language: str, digits: int) -> str:
    columns = _columns(method)
    if method.pre is not None:
        columns |= {f"pre_{name}": x for name, x in _columns(method.pre).items()}
    comment = {"python": "#", "julia": "#", "c": "//", "fortran": "!"}[language]
    notes = [x for x in (method.name, method.reference) if x]
    notes.append(
        f"Stage j applies {', then '.join(method.parts)}, each for its coefficient times h."
    )
    lines = [f"{comment} {' '.join(note.split())}".rstrip("\\") for note in notes]
    numbers = {
        name: [evaluate(x, 4 * digits + 20) for x in values] for name, values in columns.items()
    }
    is_complex = any(x.imag for values in numbers.values() for x in values)
    lines += ["#include <complex.h>"] * (is_complex and language == "c")
    for name, values in numbers.items():
        literals = [_literal(x, language, digits, is_complex) for x in values]
        lines.append(_array(name, literals, language, is_complex))
    return "\n".join(lines) + "\n"


def _literal(number: Any, language: str, digits: int, is_complex: bool) -> str:
    real, imaginary = (context_with(53).nstr(x, digits) for x in (number.real, number.imag))
    if language == "fortran":
        real, imaginary = (x.replace("e", "d") if "e" in x else f"{x}d0" for x in (real, imaginary))
        return f"({real}, {imaginary})" if is_complex else real
    unit = {"python": "j", "julia": "im", "c": "*I"}[language]
    return f"{real} + {imaginary}{unit}".replace("+ -", "- ") if is_complex else real


def _array(name: str, literals: list[str], language: str, is_complex: bool) -> str:
    if language == "fortran":
        body = ", &\n    ".join(literals)
        kind = "complex" if is_complex else "real"
        return f"{kind}(kind(1d0)), parameter :: {name}({len(literals)}) = [ &\n    {body}]"
    body = "".join(f"    {x},\n" for x in literals)
    if language == "c":
        return (
            f"static const double {'complex ' * is_complex}{name}[{len(literals)}] = {{\n{body}}};"
        )
    return f"{'const ' * (language == 'julia')}{name} = [\n{body}]"
