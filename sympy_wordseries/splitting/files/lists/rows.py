"""The rows under a header, cut into cells and put in their columns."""

from __future__ import annotations

import csv
import re

from ....errors import brief
from .dialects import without_groups
from .entries import Cell, number_lists
from .sheets import Sheet, Skipped, column_name

SPACES = " "
NUMBER = re.compile(r"[-+]?[0-9]*[.,/]?[0-9]+(?:[eEdD][-+]?[0-9]+)?")
ROW_NUMBERS = {"", "#", *"ijkn", "no", "no.", "nr", "id", "index", "stage", "step", "row"}
_ASSIGNED = re.compile(r"\s*([A-Za-z]+)_?([0-9]{1,3})\s*=(.*)")


def is_title(text: str) -> bool:
    return bool(re.search("[A-Za-z]{3}", text)) and not re.search(r"[0-9][.,/][0-9]|sqrt|=", text)


def split_at_spaces(text: str) -> list[str]:
    """Entries, as in a matrix literal: in "1 - x -2", only the second minus starts a new one."""
    entries: list[str] = []
    for piece in text.split():
        open_ended = entries and (
            entries[-1][-1] in "+-*/^(=" or entries[-1].count("(") > entries[-1].count(")")
        )
        if (
            entries
            and len(entries[-1]) < 10000
            and (open_ended or piece in "+-" or piece[0] in "*/^)=")
        ):
            entries[-1] += " " + piece
        else:
            entries.append(piece)
    return entries


def cells_of(line: Cell, delimiter: str) -> list[str]:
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
    cells = cells_of(line, SPACES)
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
    first, second = [*(m.start() for m in re.finditer(r"\S+", header.text)), 999][:2]
    return max((first + second) / 2, first + 2)


def sheet_under(
    header: Cell, headings: list[str], lines: list[Cell], delimiter: str, is_loose: bool = False
) -> Sheet:
    headings, sheet, named = list(headings), Sheet(), list[Cell]()
    rows: list[tuple[Cell, list[str]]] = []
    while len(headings) > 1 and not headings[-1]:
        headings.pop()
    for line in lines:
        is_spaced = delimiter == SPACES
        cells = _spaced_row(line, header, len(headings)) if is_spaced else cells_of(line, delimiter)
        if all(_ASSIGNED.match(x) for x in cells if x) and any(cells):
            named += [Cell(x, line.line) for x in cells if x]
        elif (
            rows
            and is_title(line.text)
            and re.match(r"\W*[A-Za-z]{3,}\W+\w|.*[a-z]{5}", line.text)
            and (is_spaced or sum(map(bool, cells)) == 1)
        ):
            sheet.skipped.append(Skipped(line.line, frozenset(), False))
        elif any(x.strip("-()[]") for x in cells) and not re.match(
            r"(?i)\W*(sum|total|Σ)\b", line.text
        ):
            rows.append((line, [m[3] if (m := _ASSIGNED.match(x)) else x for x in cells]))
    if not rows:
        raise header.error("no rows of numbers follow the header.")
    if delimiter == SPACES and all(
        len(x) == len(headings) + 1 and x[0].isdecimal() for _, x in rows
    ):
        headings = ["", *headings]  # row labels without a heading, as R and pandas print them
    columns = _named(header, headings, _columns(rows, len(headings)), is_loose)
    for cell in named:
        _add_named_entry(columns, cell)
    sheet.lists = number_lists(columns)
    return sheet


def _columns(rows: list[tuple[Cell, list[str]]], width: int) -> list[list[Cell]]:
    for line, cells in rows:
        if any(cells[width:]):
            raise line.error(
                f"{brief(line.text.strip())} has {len(cells)} entries, and the header has "
                f"{width}. With decimal commas, separate the columns by semicolons."
            )
    return [
        [Cell(cells[n] if n < len(cells) else "", line.line) for line, cells in rows]
        for n in range(width)
    ]


def _add_named_entry(columns: dict[str, list[Cell]], cell: Cell) -> None:
    """A line such as "a_4 = 1 - 2(a_1 + a_2 + a_3)" under a table."""
    found = _ASSIGNED.match(cell.text)
    column = columns.get(found[1].lower()) if found else None
    while column and column[-1].is_blank:
        column.pop()
    if not found or column is None or int(found[2]) != len(column) + 1:
        raise cell.error(f"{brief(cell.text.strip())} is not the next entry of a column.")
    column.append(Cell(found[3].strip(" ,."), cell.line))


def _named(
    header: Cell, headings: list[str], columns: list[list[Cell]], is_loose: bool
) -> dict[str, list[Cell]]:
    named, order = dict[str, list[Cell]](), list(range(len(columns[0])))
    for heading, column in zip(headings, columns, strict=True):
        name, texts = column_name(heading), [x.text for x in column if x.text]
        has_numbers = any(map(NUMBER.fullmatch, texts))
        if (name or heading) in named:
            raise header.error(f"two columns are named {name or heading}. Give each its own name.")
        if name is None and heading.strip("$").lower() in ROW_NUMBERS and has_numbers:
            order = _row_order(column)
        elif name in ("a", "b") and not texts:
            raise header.error(f"the column {name} has no entries.")
        elif (
            name
            or has_numbers
            or (is_loose and any(re.match(r"[-+(]*[.0-9]|sqrt", x) for x in texts))
        ):
            named[name or heading] = column
    return {name: [column[n] for n in order] for name, column in named.items()}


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
