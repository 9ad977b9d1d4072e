"""Coefficient files with one row for each stage, with or without a header."""

from __future__ import annotations

import csv
import itertools
import re

from ....errors import brief
from .dialects import without_groups
from .entries import Cell, number_lists
from .latex import without_latex
from .remarks import Text
from .sheets import Sheet, Skipped, column_name

SPACES = " "
DELIMITERS = (";", "\t", "|", "&", ",", ":", SPACES)
_NUMBER = re.compile(r"[-+]?[0-9]*[.,/]?[0-9]+(?:[eEdD][-+]?[0-9]+)?")
_NUMERIC = re.compile(
    r"[\s\"']*[-+(]* ?(?:\.?[0-9]|sqrt|[√∛])(?:[-+*/^().,\s0-9eEdDijI_\"'√∛]|sqrt|cbrt)*"
)
_ROW_NUMBERS = {"", "#", *"ijkn", "no", "no.", "nr", "id", "index", "stage", "step", "row"}
_RULE = re.compile(r"[-=+|:_ ]{3,}|\s*")
_ASSIGNED = re.compile(r"\s*([A-Za-z]+)_?([0-9]{1,3})\s*=(.*)")
_STATEMENT = re.compile(
    r"(?i:^\s*data\b.*/|#\s*define)|^\w+:\s*$|=.*[\[{]|<-|^\s*(?i:[abcg]|gamma)\s*[=:]|(?:=|<-)\s*(?:[\[({]|$|[-+]?[0-9]*[./][0-9])|: *[\[{]|[\[({]\s*$|^\s*[\[{]|\w\(\s*[\[{]"
    r"|^\W{0,3}[^\W\d]\w{0,20}(?:\([0-9]+\))?[\s,;&|:]+[-+]?[0-9]*[./][0-9]"
)


def read_columns(text: Text) -> list[Sheet] | None:
    """None if the text is not laid out in columns."""
    lines = [
        Cell(row, n)
        for n, line in enumerate(text.lines, 1)
        for row in re.split(r"\\\\", without_latex(line) if line else "")
        if not _RULE.fullmatch(row)
    ]
    return _under_own_header(lines) or _under_any_header(lines)


def _under_own_header(lines: list[Cell]) -> list[Sheet] | None:
    """The header names a and b, or gamma; all that follows belongs to the table."""
    for position, line in enumerate(lines):
        for delimiter in DELIMITERS if "=" not in line.text and len(line.text) < 1000 else ():
            headings, below = _split(line, delimiter), lines[position + 1 :]
            if not _is_header(headings, delimiter) or _is_program(below):
                continue
            _refuse_numbers_above(lines[:position])
            starts = [n for n, x in enumerate(below) if _split(x, delimiter)[:9] == headings[:9]]
            sheets = []
            for start, end in itertools.pairwise([-1, *starts, len(below)]):
                header = below[start] if start >= 0 else line
                sheets.append(_sheet(header, headings, below[start + 1 : end], delimiter))
                sheets[-1].opening = f"line {header.line}: a second table starts here" * (
                    start >= 0
                )
                above = lines[max(position + start, 0)].text.strip(" ,;&|\t")
                sheets[-1].title = above * (above != header.text and _is_title(above))
            return sheets
    return None


def _is_program(lines: list[Cell]) -> bool:
    is_first = lines and re.search(r"[\w)\]]\s*=", lines[0].text)
    return bool(is_first) or any(re.search(r"=\s*[\[{]|[\])]\s*=", x.text) for x in lines)


def _is_title(text: str) -> bool:
    return bool(re.search("[A-Za-z]{3}", text)) and not re.search(r"[0-9][.,/][0-9]|sqrt|=", text)


def _is_header(headings: list[str], delimiter: str) -> bool:
    names = [column_name(x) for x in headings]
    if any(_NUMBER.fullmatch(x) or x.count("(") != x.count(")") for x in headings) or not (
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


def _under_any_header(lines: list[Cell]) -> list[Sheet] | None:
    """Runs of lines that hold only numbers, each under its headings, its title or nothing."""
    is_row = [_is_numeric_row(x.text) for x in lines]
    if not any(is_row) or any(
        _STATEMENT.search(x.text[:1000]) for x, row in zip(lines, is_row, strict=True) if not row
    ):
        return None
    sheets = [Sheet(plain=False)]
    for holds_numbers, run in itertools.groupby(range(len(lines)), is_row.__getitem__):
        places = list(run)
        if not holds_numbers:
            decimals = (lines[n] for n in places if re.search(r"[.,][0-9]{4}", lines[n].text))
            if broken := next(decimals, None):
                raise broken.error(f"cannot read {brief(broken.text.strip())} as a row of numbers.")
            continue
        found = _run(lines[places[0] - 1] if places[0] else None, [lines[n] for n in places])
        if {x.name for x in found.lists} & {x.name for x in sheets[-1].lists}:
            sheets.append(Sheet(plain=False))
        sheets[-1].lists += found.lists
    return sheets


def _is_numeric_row(text: str) -> bool:
    cells = [x for x in re.split(r"[;\t|&]", text[:5000]) if x.strip(" -,")]
    return (
        bool(cells)
        and all(_NUMERIC.fullmatch(x) or _ASSIGNED.match(x) for x in cells)
        and (bool(_NUMERIC.fullmatch(cells[0])))
    )


def _run(above: Cell | None, lines: list[Cell]) -> Sheet:
    whole = "\n".join(x.text for x in lines)
    has_commas = "," in whole and (
        bool(re.search(r"[./]|, |\",", whole)) or "," in (above or [""])[0]
    )
    delimiter = next(
        (x for x in DELIMITERS[:4] if x in whole.strip()), "," if has_commas else SPACES
    )
    rows = [_split(x, delimiter) for x in lines]
    width = max(len(row) - (row[-1:] == [""]) for row in rows)
    headings = [] if above is None else _split(above, delimiter)
    if (
        above
        and delimiter == SPACES
        and len(wide := re.split(r"\s{2,}", above.text.strip())) == width
    ):
        headings = wide
    if (
        above
        and len(headings) - (headings[-1:] == [""]) == width
        and (width > 1 or len(headings[0]) < 12)
    ):
        names = [re.sub(r"_[ijkn]$|\([ijkn]\)$|:$", "", x) for x in headings]
        return _sheet(above, names, lines, delimiter, is_loose=True)
    title = above.text.strip(" :;,&|\t") if above else ""
    if width == len(rows) == 2:
        raise lines[0].error("the lists may be the rows or the columns. Add a header line 'a, b'.")
    cells = [[Cell(x, line.line) for x in row] for line, row in zip(lines, rows, strict=True)]
    if len(rows) <= 3 and width > max(len(rows), 3 * (rows[-1][0] == str(len(rows)))):
        columns = {f"line {line.line}": row for line, row in zip(lines, cells, strict=True)}
    elif width > 4 or len(rows[-1]) < width - 1:  # one list, run on over the lines
        columns = {f"line {lines[0].line}": [x for row in cells for x in row if x.text]}
    else:
        kept = [list(x) for x in itertools.zip_longest(*cells, fillvalue=Cell("", lines[-1].line))]
        counts = [x.text for x in kept[0]] in (
            [str(n + k) for n in range(len(rows))] for k in (0, 1)
        )
        kept = [x for x in kept[counts and width > 1 :] if not all(cell.is_blank for cell in x)]
        columns = {f"column {n} from line {lines[0].line}": x for n, x in enumerate(kept, 1)}
    sheet = Sheet(number_lists(columns))
    for n, found in enumerate(sheet.lists, 1):
        found.stem, found.role, found.scope = f"line {lines[0].line}", str(n), title
        found.labels = [f"entry {k + 1} of {found.name}" for k in range(len(found.entries))]
        for label, entry in zip(found.labels, found.entries, strict=True):
            for source in entry.slopes:
                source.label = label
    return sheet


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
    first, second = [*(m.start() for m in re.finditer(r"\S+", header.text)), 999][:2]
    return max((first + second) / 2, first + 2)


def _sheet(
    header: Cell, headings: list[str], lines: list[Cell], delimiter: str, is_loose: bool = False
) -> Sheet:
    headings, sheet, rows, named = list(headings), Sheet(), [], []
    while len(headings) > 1 and not headings[-1]:
        headings.pop()
    for line in lines:
        is_spaced = delimiter == SPACES
        cells = _spaced_row(line, header, len(headings)) if is_spaced else _split(line, delimiter)
        if all(_ASSIGNED.match(x) for x in cells if x) and any(cells):
            named += [Cell(x, line.line) for x in cells if x]
        elif (
            rows
            and _is_title(line.text)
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
        has_numbers = any(map(_NUMBER.fullmatch, texts))
        if (name or heading) in named:
            raise header.error(f"two columns are named {name or heading}. Give each its own name.")
        if name is None and heading.strip("$").lower() in _ROW_NUMBERS and has_numbers:
            order = _row_order(column)
        elif name or has_numbers or (is_loose and heading):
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
