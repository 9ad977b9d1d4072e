"""The entries of a coefficient file: their names, their spelling and their values."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy as sp

from ...errors import WordSeriesError, brief
from ...scalars.floating import evaluate
from ...text.parsing import longest_decimal, parse, plain_signs

COLUMNS = frozenset(
    f"{prefix}{name}" for prefix in ("", "pre_") for name in ("a", "b", "c", "g", "gamma")
)
ROLES = {"drift": "a", "kick": "b"}
MAX_ENTRIES = 5000
LARGEST = 1e30
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_QUOTES = str.maketrans("“”„‘’", '"""\'\'')


class Cell(NamedTuple):
    text: str
    place: str  # for error messages

    def error(self, cause: str) -> WordSeriesError:
        return WordSeriesError(f"{self.place}: {cause}")


def lines_of(text: str) -> list[Cell]:
    """The lines that hold anything, without comments and in keyboard characters."""
    text = re.sub(
        r"/\*(?:(?!\*/|/\*).)*\*/", lambda m: "\n" * m[0].count("\n"), text, flags=re.DOTALL
    )
    lines = []
    for number, line in enumerate(
        re.split("\r\n|\r|\n", text.translate(_INVISIBLE).translate(_QUOTES)), 1
    ):
        line = re.sub(r"[^\S\t]", " ", re.sub("(?<=[0-9])[\u2009\u202f](?=[0-9])", "", line))
        line = re.sub(r"(?<=[\s,;\[])\.\.\.\s*$", " &", re.sub("(?<=[0-9])//(?=[0-9])", "/", line))
        if error := re.search(r"#(?:DIV/0|VALUE|REF|NUM|NULL)!|#NAME\?|#N/A", line):
            raise WordSeriesError(
                f"line {number}: {error[0]} is a spreadsheet's error, not a number."
            )
        if not re.match(r"#\s*[,;\t|]", line):  # a column of row numbers is often headed so
            line = re.sub(r"(?:^|(?<=[\s;]))(?:#|%|//).*|!.*", "", line)
        if line.strip(" \t,;|\"'") and not line.lstrip().startswith("```"):
            lines.append(Cell(plain_signs(line).replace("γ", "gamma"), f"line {number}"))
    if len(lines) > MAX_ENTRIES:
        raise WordSeriesError(f"it has more than {MAX_ENTRIES:,} lines, far too many for a method.")
    return lines


def column_name(text: str) -> str | None:
    """The coefficient that a heading such as A, b_j, $a_i$ or "a (drift)" names."""
    plain = re.sub(r"[$\\{}\"'*:]", "", text).strip().lower().replace("γ", "gamma")
    plain = ROLES.get(plain, plain)
    found = re.fullmatch(r"((?:pre[_ .]?)?)(gamma|[abcg])(?:_?[ijkn]|\s*[(\[][a-z ]*[)\]])?", plain)
    return found and ("pre_" * bool(found[1]) + found[2])


def without_groups(text: str, short_tail: bool = True) -> str:
    """Join digits printed in groups of equal size, as in 0.67560 35959 79829."""
    for size in (3, 4, 5, 10):
        tail = rf"(?: [0-9]{{1,{size - 1}}})?" if short_tail else ""
        groups = rf"[.,][0-9]{{{size}}}(?: [0-9]{{{size}}})+{tail}(?![0-9./]|,[0-9])"
        text = re.sub(groups, lambda m: m[0].replace(" ", ""), text)
    return text


def split_at_spaces(text: str) -> list[str]:
    """Entries, as in a matrix literal: in "1 - x -2", only the second minus starts a new one."""
    entries: list[str] = []
    for piece in text.split():
        open_ended = entries and (
            entries[-1][-1] in "+-*/^(" or entries[-1].count("(") > entries[-1].count(")")
        )
        if entries and (open_ended or piece in "+-" or piece[0] in "*/^)"):
            entries[-1] += " " + piece
        else:
            entries.append(piece)
    return entries


def _spelled_plainly(text: str) -> str:
    text = text.strip(" \t\"'$").removeprefix("=").replace("\\,", "").replace("\\ ", "")
    text = re.sub(r"\\(?:times|cdot)", "*", re.sub(r"\s*(?:\.\.\.|…|\\[lc]?dots)$", "", text))
    text = re.sub(r"\\sqrt\{([^{}]*)\}", r"sqrt(\1)", re.sub(r"\^\{([^{}]*)\}", r"^(\1)", text))
    text = re.sub(r"\\[td]?frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", text)
    text = re.sub(r"\b(?:np|numpy|math|sp|sympy)\.", "", text)
    text = re.sub(r"(?<=[0-9]) ?x ?(?=10\^)", "*", text)
    text = re.sub(r"(?i)\b(gamma|[abcg])_?[(\[{]([0-9]+)[)\]}]", r"\1\2", text)
    if re.fullmatch(r"\(\s*[-+.0-9eEdD]*\.[-+0-9eEdD]*\s*,\s*[-+.0-9eEdD]+\s*\)", text):
        return text.replace(",", ")+I*(")  # a complex number in Fortran
    if "CRootOf" not in text and "." not in text:
        text = re.sub("(?<![\\w)]),(?=[0-9])|(?<=[0-9]),(?=[0-9])", ".", text)
    text = re.sub(
        r"\.[0-9]{2,}(?:[ _'][0-9]+)+(?![0-9./])", lambda m: re.sub("[ _']", "", m[0]), text
    )
    return re.sub(r"(?<=[0-9])[LlFf]\b", "", text)


@dataclass
class Sheet:
    """What a file holds, still as text. Entries may refer to each other, and to other names."""

    columns: dict[str, list[Cell]] = field(default_factory=dict)
    stages: list[tuple[str, list[Cell]]] = field(default_factory=list)
    names: dict[str, Cell] = field(default_factory=dict)
    _values: dict[Cell, Any] = field(default_factory=dict)
    _pending: list[Cell] = field(default_factory=list)
    _digits: int = 15

    def record(self) -> dict[str, Any]:
        cells = [
            x for column in [*self.columns.values(), *(c for _, c in self.stages)] for x in column
        ]
        if len(cells) > MAX_ENTRIES:
            raise WordSeriesError(
                f"it has more than {MAX_ENTRIES:,} entries, far too many for a method."
            )
        texts = (_spelled_plainly(x.text[:10000]) for x in [*cells, *self.names.values()])
        self._digits = max([15, *map(longest_decimal, texts)])
        record: dict[str, Any] = {}
        for name, column in self.columns.items():
            if values := self._column_values(name, column):
                target = record.setdefault("pre", {}) if name.startswith("pre_") else record
                target[name.removeprefix("pre_")] = values
        if self.stages:
            record["stages"] = [(part, *map(self._value, column)) for part, column in self.stages]
        return record

    def _column_values(self, name: str, column: list[Cell]) -> list[Any]:
        """A blank stands for 0 only at the ends of a column, or for a force gradient."""
        blank = [x.text.strip(" \t\"'") in ("", "-", "--") for x in column]
        while blank and blank[-1]:
            blank.pop()
        if name in ("g", "pre_g") and blank:
            partner = self.columns.get(name[:-1] + "b", [])
            blank += [True] * (sum(bool(x.text.strip()) for x in partner) - len(blank))
        elif True in blank[1:]:
            raise column[blank.index(True, 1)].error(f"{name} is blank. Write 0 if that is meant.")
        return [sp.S.Zero if empty else self._value(column[n]) for n, empty in enumerate(blank)]

    def _value(self, cell: Cell) -> Any:
        if cell in self._pending or len(self._pending) > 10:
            raise cell.error(
                f"{brief(cell.text.strip())} is defined through itself, or through too many names."
            )
        if cell not in self._values:
            self._pending.append(cell)
            try:
                self._values[cell] = self._parsed(cell)
            except WordSeriesError as error:
                raise (
                    error if re.match(r"line \d+: ", str(error)) else cell.error(str(error))
                ) from None
            self._pending.pop()
        return self._values[cell]

    def _parsed(self, cell: Cell) -> Any:
        if len(cell.text) > 10000:
            raise WordSeriesError("an entry is absurdly long.")
        if re.fullmatch(r"\s*\([0-9]+[.,][0-9]+\)\s*", cell.text):
            raise WordSeriesError(
                f"{cell.text.strip()} may be a spreadsheet's way to write a negative number. "
                "Write a minus sign, or no brackets."
            )
        value = parse(
            _spelled_plainly(cell.text),
            imaginary_unit=True,
            lookup=self._lookup,
            digits=self._digits,
        )
        if abs(evaluate(value, 53)) > LARGEST:
            raise WordSeriesError(
                f"{brief(cell.text.strip())} is absurdly large for a coefficient."
            )
        return value

    def _lookup(self, name: str) -> Any:
        key = name_key(name)
        if key in self.names:
            return self._value(self.names[key])
        return sp.I if name in ("i", "im") else None

    def is_used(self, name: str) -> bool:
        cells = [*(x for column in self.columns.values() for x in column), *self.names.values()]
        return any(
            name_key(word) == name for x in cells for word in re.findall(r"[^\W\d]\w*", x.text)
        )


def name_key(name: str) -> str:
    return re.sub("_(?=[0-9]+$)", "", name.lower())
