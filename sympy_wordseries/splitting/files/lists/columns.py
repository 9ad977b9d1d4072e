"""Coefficient files with one row for each stage, with or without a header."""

from __future__ import annotations

import itertools
import re

from ....errors import brief
from .entries import Cell, number_lists
from .latex import without_latex
from .remarks import Text
from .rows import NUMBER, ROW_NUMBERS, SPACES, cells_of, is_title, sheet_under
from .sheets import Sheet, column_name

DELIMITERS = (";", "\t", "|", "&", ",", ":", SPACES)
_NUMERIC = re.compile(
    r"[\s\"']*[-+(]* ?(?:\.?[0-9]|sqrt|[√∛])(?:[-+*/^().,\s0-9eEdDijI_\"'√∛]|sqrt|cbrt)*"
)
_RULE = re.compile(r"[-=+|:_ ]{3,}|\s*")
_STATEMENT = re.compile(
    r"(?i:^\s*data\b.*/|#\s*define|^\s*(?:[abcg]|gamma)\s*[=:])|^\w+:\s*$|<[-<]|push_back"
    r"|=.*[\[{]|=\s*(?:\(|$|[-+]?[0-9]*[./][0-9])|: *[\[{]|[\[({]\s*$|^\s*[\[{]|\w\(\s*[\[{]"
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
            headings, below = cells_of(line, delimiter), lines[position + 1 :]
            if not _is_header(headings, delimiter) or _is_program(below):
                continue
            _refuse_numbers_above(lines[:position])
            starts = [n for n, x in enumerate(below) if cells_of(x, delimiter)[:9] == headings[:9]]
            sheets = []
            for start, end in itertools.pairwise([-1, *starts, len(below)]):
                header = below[start] if start >= 0 else line
                sheets.append(sheet_under(header, headings, below[start + 1 : end], delimiter))
                sheets[-1].opening = f"line {header.line}: a second table starts here" * (
                    start >= 0
                )
                above = lines[max(position + start, 0)].text.strip(" ,;&|\t")
                sheets[-1].title = above * (above != header.text and is_title(above))
            return sheets
    return None


def _is_program(lines: list[Cell]) -> bool:
    is_first = lines and re.search(r"[\w)\]]\s*=", lines[0].text)
    return bool(is_first) or any(re.search(r"=\s*[\[{]|[\])]\s*=", x.text) for x in lines)


def _is_header(headings: list[str], delimiter: str) -> bool:
    names = [column_name(x) for x in headings]
    if any(NUMBER.fullmatch(x) or x.count("(") != x.count(")") for x in headings) or not (
        {"a", "b"} <= set(names) or "gamma" in names
    ):
        return False
    others = [
        x
        for x, name in zip(headings, names, strict=True)
        if name is None and x.lower() not in ROW_NUMBERS
    ]
    if len(headings) == 1:  # a lone heading says nothing of the delimiter
        return delimiter == ";"
    return not any(re.search("[0-9]", x) for x in others) and len(others) <= (
        0 if delimiter == SPACES else 4
    )


def _refuse_numbers_above(lines: list[Cell]) -> None:
    for line in lines:
        entries = [x for x in re.split(r"[\s;,|]+", line.text) if x]
        if len(entries) > 1 and all(NUMBER.fullmatch(x) for x in entries):
            raise line.error("there are numbers above the header. Move the header to the top.")


def _under_any_header(lines: list[Cell]) -> list[Sheet] | None:
    """Runs of lines that hold only numbers, each under its headings, its title or nothing."""
    lines = [x for x in lines if x.text.strip(" \t-,;|()[]") or re.search(r"^\s*[\[(]\s*$", x.text)]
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
    """After its first cell, a row may have formulas in other entries, and then a remark."""
    text = re.sub(r"[,;\t|&] *\"?[A-Za-z][A-Za-z ]{2,60}[0-9]{0,3}\"?$", "", text[:5000])
    first, *others = [x for x in re.split(r"[;\t|&]", text) if x.strip(" -,")] or [""]
    are_formulas = all(
        re.search("[0-9]", x) and not re.search(r"[a-z]{6}|[\[{]", x) for x in others
    )
    return bool(_NUMERIC.fullmatch(first)) and are_formulas


def _run(above: Cell | None, lines: list[Cell]) -> Sheet:
    whole = "\n".join(x.text for x in lines)
    has_commas = "," in whole and (
        bool(re.search(r"[./]|, |\",", whole)) or "," in (above or [""])[0]
    )
    delimiter = next(
        (x for x in DELIMITERS[:4] if x in whole.strip()), "," if has_commas else SPACES
    )
    rows = [cells_of(x, delimiter) for x in lines]
    width = max(len(row) - (row[-1:] == [""]) for row in rows)
    headings = [] if above is None else cells_of(above, delimiter)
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
        return sheet_under(above, names, lines, delimiter, is_loose=True)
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
