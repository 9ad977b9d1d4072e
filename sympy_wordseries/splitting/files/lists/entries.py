"""Cells of a table or of JSON, each of which holds one number or formula."""

from __future__ import annotations

import re
from typing import NamedTuple

from ....errors import WordSeriesError, brief
from ....text.parsing import longest_decimal, plain_signs
from .collecting import label_source
from .dialects import Code, unwrapped
from .formulas import Formulas
from .numbers import ZERO, Number
from .remarks import Text
from .sheets import NumberList, check_count, column_name, stem_and_role
from .tokens import Tokens
from .variables import Variable, Variables, name_key
from .vectors import Failure, Value, Vector, as_number

_PLAIN = re.compile(r"[-+]?[0-9]+(?:[./][0-9]+)?")


class Cell(NamedTuple):
    text: str
    line: int  # 0 in JSON
    key: str = ""  # in JSON

    def error(self, cause: str) -> WordSeriesError:
        return WordSeriesError(f"{self.key or f'line {self.line}'}: {cause}")

    @property
    def is_blank(self) -> bool:
        return self.text.strip(" \t\"'") in ("", "-", "--", "---")


def number_lists(columns: dict[str, list[Cell]]) -> list[NumberList]:
    """The columns' values. An entry may refer to others: a1 is the first of the column a."""
    cells = {f"{name}{n}": x for name in columns for n, x in enumerate(columns[name], 1)}
    check_count(len(cells))
    values = _values({label: x for label, x in cells.items() if not x.is_blank})
    found = []
    for name, column in columns.items():
        stem, role = stem_and_role(name)
        numbers = NumberList(name, column[0].line if column else 0, stem=stem, role=role)
        numbers.is_column = True
        try:
            for n in range(1, _length(name, columns) + 1):
                numbers.labels.append(f"{name}{n}" if name[-1:].isalpha() else f"{name}({n})")
                numbers.entries.append(_number(f"{name}{n}", cells, values))
                label_source(numbers.entries[-1], numbers.labels[-1])
        except WordSeriesError as error:
            numbers.error = error
        found.append(numbers)
    return [x for x in found if x.entries or x.error]


def _length(name: str, columns: dict[str, list[Cell]]) -> int:
    """A blank stands for 0 only at the ends of a column, or for a force gradient."""
    blank = [x.is_blank for x in columns[name]]
    while blank and blank[-1]:
        blank.pop()
    if column_name(name) in ("g", "pre_g") and blank:
        return max(len(blank), sum(bool(x.text.strip()) for x in columns.get(name[:-1] + "b", [])))
    if True in blank[1:]:
        raise columns[name][blank.index(True, 1)].error(
            f"{name} is blank. Write 0 if that is meant."
        )
    return len(blank)


def _number(label: str, cells: dict[str, Cell], values: dict[str, Value]) -> Number:
    value = values.get(label, ZERO)
    if isinstance(value, Number):
        return value
    cause = value.cause if isinstance(value, Failure) else "it is not one number"
    if isinstance(value, Failure) and name_key(value.unknown).lower() in values:
        cause = f"{value.unknown} is defined through itself, or through what cannot be read"
    raise cells[label].error(f"cannot read {brief(cells[label].text.strip())}: {cause}.")


def _values(cells: dict[str, Cell]) -> dict[str, Value]:
    tokens = {label: _tokens(cell) for label, cell in cells.items()}
    numbers = (x.text for each in tokens.values() for x in each.items if x.kind == "number")
    digits, variables = max(15, longest_decimal(" ".join(numbers))), Variables(None)
    values: dict[str, Value] = {}
    for _ in range(10):
        before = len(tokens)
        for label, each in list(tokens.items()):
            value = Formulas(each, variables, digits).entry(0, len(each))
            if isinstance(value, Vector) and value.is_pair:
                value = as_number(value)
            values[label] = value
            if isinstance(value, Number):
                variables.add(Variable(label, value, 0, 0, ""))
                del tokens[label]
        if len(tokens) in (0, before):
            break
    return values


def _tokens(cell: Cell) -> Tokens:
    if len(cell.text) > 10000:
        raise cell.error("an entry is absurdly long.")
    if re.fullmatch(r"\s*\([0-9]+[.,][0-9]+\)\s*", cell.text):
        raise cell.error(
            f"{cell.text.strip()} may be a spreadsheet's way to write a negative number. "
            "Write a minus sign, or no brackets."
        )
    text = " ".join(plain_signs(cell.text).split()).strip("\"'$ ").removeprefix("=")
    if "CRootOf" not in text and "." not in text:
        text = re.sub(r"(?<![\w)}]),(?=[0-9])|(?<=[0-9]),(?=[0-9])", ".", text)
    if _PLAIN.fullmatch(text):
        return Tokens(Code(text, False, False, None), cell.line)
    text = text.replace("//", "/")
    return Tokens(unwrapped(Text([cell.text], [text])), cell.line)
