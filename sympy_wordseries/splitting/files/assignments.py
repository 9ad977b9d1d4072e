"""Coefficient files that name each list or entry: ``a = 0.5, 0.5`` or ``b(1) = 1``."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass

from ...errors import brief
from .cells import COLUMNS, ROLES, Cell, Sheet, name_key, split_at_spaces, without_groups

_NAME = r"(?<![\w.])\\?(?P<name>[^\W\d]\w{0,40})(?:_?[(\[{] ?(?P<index>[0-9]{0,6}|:) ?[)\]}])?"
_ASSIGNMENT = re.compile(rf"{_NAME}[\"'$]?\s*(?::=|<-|=|:(?!:))")
_LABELLED_ROW = re.compile(rf"\s*[\"']?{_NAME}[\"']?(?:\s*[,;\t|]|\s+(?=[-+.0-9]))")
_DECLARATION = re.compile(
    r"(?:.*::|(?:\s*(?:static|const|constexpr|long|double|float|complex|let|var)\b)*)[\s\"$]*"
)
_LIST = re.compile(
    r"(?:(?:np\.|numpy\.)?array\(\s*\[|c\(|\(/|[\[{])(.*?)(?:\]\s*\)|/\)|[\]})])", re.DOTALL
)


@dataclass
class _Statement:
    name: str
    index: str | None
    pieces: list[Cell]  # the value, line by line
    is_row: bool = False  # written without an equals sign

    @property
    def text(self) -> str:
        return " ".join(piece.text for piece in self.pieces).strip(" \t;,&$")


def read_assignments(lines: list[Cell]) -> Sheet:
    statements, sheet = _statements(lines), Sheet()
    names = [x.name for x in statements]
    if (
        statements
        and all(x.is_row and not x.index and x.name in "abc" for x in statements)
        and len(set(names)) < len(names)
    ):
        sheet.stages = [(x.name.upper(), [Cell(x.text, x.pieces[0].place)]) for x in statements]
        return sheet
    indexed: dict[str, dict[int, Cell]] = {}
    repeated: dict[str, Cell] = {}
    has_points = any(re.search("[./]", x.text) for x in statements if x.name in COLUMNS)
    for statement in statements:
        whole, name = Cell(statement.text, statement.pieces[0].place), statement.name
        single = statement.index and statement.index != ":" and not _LIST.fullmatch(statement.text)
        key = f"{name}{int(statement.index or 0)}" if single else name
        if name in COLUMNS and (
            key in sheet.names or name in sheet.columns or (not single and name in indexed)
        ):
            raise whole.error(f"{key} is given twice. Keep one method to a file.")
        if key in sheet.names:
            repeated[key] = whole
        sheet.names[key] = whole
        if name in COLUMNS and single:
            indexed.setdefault(name, {})[int(statement.index or 0)] = whole
        elif name in COLUMNS:
            sheet.columns[name] = _entries(statement, has_points)
            sheet.names |= {f"{name}{n}": x for n, x in enumerate(sheet.columns[name], 1)}
    _refuse_doubtful_references(sheet, repeated)
    _add_indexed(sheet, indexed)
    _refuse_leftovers(sheet, statements)
    return sheet


def _statement(match: re.Match[str], value: Cell, is_row: bool = False) -> _Statement:
    name, index = name_key(match["name"]), match["index"]
    if index is None and (numbered := re.fullmatch(r"(.*?[^0-9])([0-9]{1,6})", name)):
        name, index = numbered[1], numbered[2]
    return _Statement(ROLES.get(name, name), index, [value], is_row)


def _statements(lines: list[Cell]) -> list[_Statement]:
    statements: list[_Statement] = []
    for line in lines:
        text = (
            re.sub(r"^\s*\"(.*)\"[,;]*\s*$", r"\1", line.text)
            if line.text.count('"') == 2
            else line.text
        )
        matches, row = list(_ASSIGNMENT.finditer(text)), _LABELLED_ROW.match(text)
        if matches and _DECLARATION.fullmatch(text[: matches[0].start()][:200]):
            ends = [m.start() for m in matches[1:]] + [len(text)]
            found = [
                _statement(m, Cell(text[m.end() : end], line.place))
                for m, end in zip(matches, ends, strict=True)
            ]
            for later, earlier in itertools.pairwise(reversed(found)):
                earlier.pieces = earlier.pieces if earlier.text else later.pieces  # a1 = a4 = ...
            statements += found
        elif row and _statement(row, line).name in COLUMNS:
            statements.append(_statement(row, Cell(text[row.end() :], line.place), is_row=True))
        elif statements and _continues(statements[-1], text):
            statements[-1].pieces.append(Cell(text.strip(" &"), line.place))
        elif any(x.name in COLUMNS for x in statements):
            raise line.error(
                f"{brief(text.strip())} is neither an assignment nor part of a list. Start a "
                "remark with #."
            )
        elif matches and _statement(matches[0], line).name in COLUMNS and "=" in matches[0][0]:
            raise line.error(
                f"cannot read {brief(text[: matches[0].start()].strip())} before the assignment."
            )
    return statements


def _continues(statement: _Statement, text: str) -> bool:
    so_far = " ".join(piece.text for piece in statement.pieces[-1:]).rstrip()
    whole = statement.text if len(statement.pieces) < 200 else statement.pieces[0].text
    unclosed = sum(map(whole.count, "([{")) > sum(map(whole.count, ")]}"))
    is_list = statement.name in COLUMNS and not statement.index
    return (
        unclosed
        or so_far.endswith(("&", "\\"))
        or bool(is_list and re.match(r"\s*[-+(\[.0-9]", text))
    )


def _entries(statement: _Statement, has_points: bool) -> list[Cell]:
    texts = [piece.text.strip().rstrip("&\\") for piece in statement.pieces]
    whole = "\n".join(texts).strip(" \t;,$")
    inner = _LIST.fullmatch(whole.strip()) or (
        _is_tuple(whole.strip()) and re.fullmatch(r"\((.*)\)", whole.strip(), re.DOTALL)
    )
    if inner:
        whole = "\n" * whole[: whole.index(whole.strip())].count("\n") + inner[1]
    if (
        not (has_points or inner)
        and re.fullmatch(r"[-+]?[0-9]+(,[-+]?[0-9]+)+", whole)
        and re.search("[2-9]|[0-9]{2}", whole)
    ):
        raise statement.pieces[0].error(
            f"the commas in {brief(whole)} may be decimal or may separate entries. Write "
            "decimal points."
        )
    cells = []
    for piece, text in zip(statement.pieces, whole.split("\n"), strict=False):
        entries = _split_list(
            text.strip(" \t;,"),
            decimal_commas=not has_points and not re.fullmatch(r"[-+01,]*", whole),
        )
        cells += [Cell(x, piece.place) for x in entries]
    return cells


def _is_tuple(text: str) -> bool:
    depths = list(itertools.accumulate((x == "(") - (x == ")") for x in text))
    return len(depths) > 1 and min(depths[:-1]) > 0


def _split_list(text: str, decimal_commas: bool) -> list[str]:
    entries, depth = [""], 0
    for n, char in enumerate(text):
        depth += (char == "(") - (char == ")")
        between_digits = text[n - 1 : n].isdigit() and text[n + 1 : n + 2].isdigit()
        if depth == 0 and (
            char in ";|" or (char == "," and not (decimal_commas and between_digits))
        ):
            entries.append("")
        else:
            entries[-1] += char
    return entries if len(entries) > 1 else split_at_spaces(without_groups(text))


def _add_indexed(sheet: Sheet, indexed: dict[str, dict[int, Cell]]) -> None:
    for name, cells in indexed.items():
        first = min(*cells, 1)
        partner = indexed.get(name[:-1] + "b", {})
        if name in ("g", "pre_g"):
            first = min(*partner, first, 1)
        for n in range(first, max(cells)):
            if n not in cells and name not in ("g", "pre_g"):
                raise cells[min(k for k in cells if k > n)].error(
                    f"{name}{n} is missing before this entry."
                )
        blank = Cell("", cells[max(cells)].place)
        sheet.columns[name] = [
            cells.get(n, blank) for n in range(first, min(max(cells), 10_000) + 1)
        ]
    if 0 in indexed.get("b", {}) and min(indexed.get("a", [0])) == 1:  # b0, a1, b1, ...
        sheet.columns["a"].insert(0, Cell("0", indexed["b"][0].place))


def _refuse_doubtful_references(sheet: Sheet, repeated: dict[str, Cell]) -> None:
    """So far, the sheet's columns are only those that were given as whole lists."""
    for key, cell in list(repeated.items())[:50]:
        if sheet.is_used(key):
            raise cell.error(f"{key} gets a second value (case does not count). Use another name.")
    for cell in sheet.names.values():
        for name in re.findall(r"(\w+)\[[0-9]+\]", cell.text[:10000]):
            if name_key(name) in sheet.columns:
                raise cell.error(
                    f"{name}[...] may count from 0 or from 1. Write {name}1 for the first entry."
                )


def _refuse_leftovers(sheet: Sheet, statements: list[_Statement]) -> None:
    """Numbers under another name are coefficients that would be lost without a word."""
    others = [x for x in statements if x.name not in COLUMNS]
    for statement in others[:50]:
        several = re.fullmatch(r"[\[({]?[-+.,;/0-9eEdD\s]+[\])}]?", statement.text) and re.search(
            r"[./].*[,;\s].*[./]", statement.text[:500]
        )
        key = statement.name + (statement.index or "")
        if (
            (statement.index or several)
            and not sheet.is_used(key)
            and not any(f"{statement.name}({statement.index})" in x.text for x in statements)
        ):
            raise statement.pieces[0].error(
                f"{key} is none of a, b, c, g and gamma, and nothing uses it. Rename or remove it."
            )
