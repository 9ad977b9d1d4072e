"""Where the entries of a written list begin and end, and the shape that they make."""

from __future__ import annotations

import re

from .numbers import Number
from .sheets import check_count
from .tokens import OPENING, Tokens
from .vectors import Value, Vector, as_number, flattened, vector

Piece = tuple[int, int]
_OPERATORS = ("+", "-", "*", "/", "^", ".+", ".-", "√", "∛", ".")


def pieces(
    tokens: Tokens, start: int, end: int, bracket: str, notes: list[tuple[int, str]]
) -> list[list[Piece]]:
    """The entries, row by row. `bracket` is empty for a list that stands in none."""
    rows = []
    for first, last in tokens.split(start, end, ";", "&"):
        cells = tokens.split(first, last, ",")
        has_commas = len(cells) > 1
        while cells and cells[-1][0] == cells[-1][1]:
            cells.pop()
        check_count(len(cells))
        by_spaces = not has_commas and bracket in ("[", "")
        is_formula = bracket == "(" and not has_commas
        row = (
            cells
            if is_formula
            else [x for cell in cells for x in _parted(tokens, *cell, by_spaces, bool(bracket))]
        )
        if has_commas and bracket and len(row) > len(cells) and tokens.code.base == 0:
            line = next(tokens[n - 1].line for _, n in row if n < last and tokens.sign(n) != ",")
            notes.append((line, f"Line {line} ends without a comma; one is taken to stand there."))
        rows += _by_lines(tokens, row) if by_spaces else [row]
    return [row for row in rows if row] or [[]]


def _parted(tokens: Tokens, start: int, end: int, by_spaces: bool, enclosed: bool) -> list[Piece]:
    """As in a matrix literal: in "1 - x -2", only the second minus starts a new entry."""
    outer, cuts = tokens.outer(start, end), [start]
    is_bulleted = tokens.sign(start) == "-" and tokens[start].first and tokens[start + 1].spaced
    for before, n in zip(outer, outer[1:], strict=False):
        token, sign = tokens[n], tokens.sign(n)
        new_line = token.line > tokens[n - 1].line
        if not (token.spaced and (by_spaces or new_line)) or tokens.sign(before) in _OPERATORS:
            continue
        is_group = re.fullmatch(
            r"[0-9]*\.[0-9]{2,} [0-9]{2,}", f"{tokens[before].text} {token.text}"
        )
        if is_group and not new_line and tokens.sign(n + 1) != "/":
            continue
        is_signed = sign in ("+", "-") and not tokens[n + 1].spaced
        is_signed &= by_spaces or tokens[n - 1].kind == tokens[n + 1].kind == "number"
        if sign and sign not in OPENING and sign not in "√∛" and not is_signed:
            if is_bulleted and sign == "-" and token.first:
                cuts.append(n)
        elif new_line or not (tokens[before].kind == "name" and sign == "(" and not enclosed):
            cuts.append(n)
    skip = is_bulleted and not enclosed  # YAML's "- 0.5"
    return [(m + skip, n) for m, n in zip(cuts, [*cuts[1:], end], strict=True)]


def _by_lines(tokens: Tokens, row: list[Piece]) -> list[list[Piece]]:
    rows: list[list[Piece]] = []
    for piece in row:
        if not rows or tokens[piece[0]].first:
            rows.append([])
        rows[-1].append(piece)
    return rows


def assembled(
    tokens: Tokens, rows: list[list[Piece]], values: list[list[Value]], bracket: str
) -> Vector:
    """A matrix if the rows make one; else a list, into which other lists are spliced."""
    items = [x for row in values for x in row]
    places = [piece for row in rows for piece in row]
    is_rectangle = len(rows) > 1 and len({len(row) for row in rows}) == 1 < len(rows[0])
    if is_rectangle and not any(isinstance(x, Vector) for x in items):
        return Vector([vector(row) for row in values], is_array=True, is_wrapped=True)
    written_out = all(
        tokens.sign(m) in OPENING and tokens.after(m) == n or (n - m == 1 and len(rows) == 1)
        for m, n in places
    )
    nested = [x for x in items if isinstance(x, Vector)]
    if written_out and len(nested) == len(items) > 1 and tokens.sign(places[0][1]) == ",":
        return vector(items)
    if len(items) == len(nested) == 1 and written_out and bracket == "{":  # C++'s {{...}}
        return nested[0]
    if any(isinstance(x, str) for x in items):
        return vector(items)
    spliced = [as_number(x) if isinstance(x, Vector) and x.is_pair and tokens.sign(m) == "(" else x
               for x, (m, _) in zip(items, places, strict=True)]  # fmt: skip
    result = vector(flattened(*spliced), is_array=bracket == "{" or tokens.code.is_fortran)
    result.is_pair = bracket == "(" and [type(x) for x in items] == [Number, Number]
    return result
