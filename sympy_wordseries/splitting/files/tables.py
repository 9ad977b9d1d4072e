"""Coefficient files with a header line and one row for each stage."""

from __future__ import annotations

import csv
import re

from ...errors import brief
from .cells import Cell, Sheet, column_name, split_at_spaces, without_groups

SPACES = " "
DELIMITERS = (";", "\t", "|", "&", ",", ":", SPACES)
_NUMBER = re.compile(r"[-+]?[0-9]*[.,/]?[0-9]+(?:[eEdD][-+]?[0-9]+)?")
_ROW_NUMBERS = (
    "",
    "#",
    "i",
    "j",
    "k",
    "n",
    "no",
    "no.",
    "nr",
    "id",
    "index",
    "stage",
    "step",
    "row",
)
_RULE = re.compile(r"[-=+|:_ ]{3,}|\s*\\(?:hline|\w+rule|end\{\w+\*?\})\s*")


def read_table(lines: list[Cell]) -> Sheet | None:
    """None if no line is a header."""
    lines = [
        Cell(re.sub(r"\\\\\s*(\\hline)?\s*$", "", x.text), x.place)
        for x in lines
        if not _RULE.fullmatch(x.text)
    ]
    for position, line in enumerate(lines):
        for delimiter in DELIMITERS if "=" not in line.text and len(line.text) < 1000 else ():
            headings = _split(line, delimiter)
            if _is_header(headings, delimiter):
                _refuse_numbers_above(lines[:position])
                if position == len(lines) - 1:
                    raise line.error("no rows of numbers follow the header.")
                return _sheet(line, headings, lines[position + 1 :], delimiter)
    return None


def _is_header(headings: list[str], delimiter: str) -> bool:
    names = [column_name(x) for x in headings]
    if any(_NUMBER.fullmatch(x) for x in headings) or not (
        {"a", "b"} <= set(names) or "gamma" in names
    ):
        return False
    others = [
        x
        for x, name in zip(headings, names, strict=True)
        if name is None and x.lower() not in _ROW_NUMBERS
    ]
    if len(headings) == 1:  # a lone heading says nothing of the delimiter
        return delimiter == ";"
    return not any(re.search("[0-9]", x) for x in others) and len(others) <= (
        0 if delimiter == SPACES else 4
    )


def _refuse_numbers_above(lines: list[Cell]) -> None:
    for line in lines:
        entries = [x for x in re.split(r"[\s;,|]+", line.text) if x]
        if len(entries) > 1 and all(_NUMBER.fullmatch(x) for x in entries):
            raise line.error("there are numbers above the header. Move the header to the top.")


def _split(line: Cell, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return split_at_spaces(without_groups(line.text))
    try:
        (cells,) = csv.reader([line.text], delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise line.error(f"cannot split it into cells: {error}.") from None
    return [x.strip() for x in cells]


def _spaced_row(line: Cell, header: Cell, width: int) -> list[str]:
    wide = re.split(r"\s{2,}|\t", line.text.strip())
    if len(wide) == width:
        return wide
    cells = _split(line, SPACES)
    apart = split_at_spaces(without_groups(line.text, short_tail=False))
    if len(cells) < width == len(apart):
        if apart[-1] != "0":
            raise line.error(
                f"{apart[-1]} may be a last group of digits or a new entry. Separate the "
                "columns by commas."
            )
        return apart
    if len(cells) < width and len(line.text) - len(line.text.lstrip()) >= _second_column(header):
        return ["", *cells]
    return cells


def _second_column(header: Cell) -> float:
    """An entry that starts this far in is nearer to the second heading than to the first."""
    first, second = [m.start() for m in re.finditer(r"\S+", header.text)][:2]
    return max((first + second) / 2, first + 2)


def _sheet(header: Cell, headings: list[str], lines: list[Cell], delimiter: str) -> Sheet:
    while not headings[-1]:
        headings.pop()
    rows = []
    for line in lines:
        cells = (
            _spaced_row(line, header, len(headings))
            if delimiter == SPACES
            else _split(line, delimiter)
        )
        if cells[: len(headings)] == headings:
            raise line.error("a second table starts here. Keep one method to a file.")
        if re.match(r"(?i)\W*(sum|total|Σ)\b", line.text):
            continue
        if any(x.strip("-()[]") for x in cells):  # else a row of units, or of nothing
            rows.append((line, cells))
    if delimiter == SPACES and all(
        len(x) == len(headings) + 1 and x[0].isdecimal() for _, x in rows
    ):
        headings = ["", *headings]  # row labels without a heading, as R and pandas print them
    columns: list[list[Cell]] = [[] for _ in headings]
    for line, cells in rows:
        if any(cells[len(headings) :]):
            raise line.error(
                f"{brief(line.text.strip())} has {len(cells)} entries, and the header has "
                f"{len(headings)}. With decimal commas, separate the columns by semicolons."
            )
        for n, column in enumerate(columns):
            column.append(Cell(cells[n] if n < len(cells) else "", line.place))
    return _named(header, headings, columns)


def _named(header: Cell, headings: list[str], columns: list[list[Cell]]) -> Sheet:
    sheet, order = Sheet(), list(range(len(columns[0])))
    for heading, column in zip(headings, columns, strict=True):
        name, texts = column_name(heading), [x.text for x in column if x.text]
        if name in sheet.columns:
            raise header.error(f"two columns are named {name}. Keep one method to a file.")
        if name is not None:
            sheet.columns[name] = column
        elif heading.strip("$").lower() in _ROW_NUMBERS and any(map(_NUMBER.fullmatch, texts)):
            order = _row_order(column)
        elif any(_NUMBER.fullmatch(x) for x in texts):
            raise header.error(
                f"the column {heading!r} has numbers, but is none of a, b, c, g and gamma. Rename "
                "or remove it."
            )
    for name, column in sheet.columns.items():
        sheet.columns[name] = [column[n] for n in order]
        sheet.names |= {f"{name}{n}": cell for n, cell in enumerate(sheet.columns[name], 1)}
    return sheet


def _row_order(column: list[Cell]) -> list[int]:
    for cell in column:
        if not re.fullmatch(r"[0-9]+(?:[.,][0-9]*)?(?:[eE][-+]?[0-9]+)?", cell.text):
            raise cell.error(f"{brief(cell.text)} stands where the number of the row is due.")
    numbers = [float(x.text.replace(",", ".")) for x in column]
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    for expected, n in enumerate(order, 0 if 0 in numbers else 1):
        if numbers[n] != expected:
            raise column[n].error(
                f"row {expected} is due here, not row {numbers[n]:g}. Is one missing or repeated?"
            )
    return order
