"""From a file's text to the one table that is asked for."""

from __future__ import annotations

import re

from ...errors import WordSeriesError, brief
from .lists.columns import read_columns
from .lists.records import read_json
from .lists.remarks import Text, without_remarks
from .lists.sheets import MAX_LISTS, Sheet, check_count
from .lists.statements import read_statements
from .meanings.grouping import finish, may_be_method, tables_of
from .meanings.layouts import Table
from .meanings.screening import is_proven


def find_table(content: str, wanted: str | int | None = None) -> Table:
    """`wanted` is a table's number or title, or the names of its lists with commas between them."""
    if (sheets := read_json(content)) is not None:
        return _chosen(sheets, Text([]), wanted)
    text = without_remarks(content)
    if not text.doubtful:
        return _from_text(text, wanted)
    outcomes: list[Table | WordSeriesError] = []
    for each in (text, without_remarks(content, slashes_divide=False)):
        try:
            outcomes.append(_from_text(each, wanted))
        except WordSeriesError as error:
            outcomes.append(error)
    return _decided(text, *outcomes)


def _decided(text: Text, divided: Table | WordSeriesError, cut: Table | WordSeriesError) -> Table:
    """Let the order conditions say whether // is a fraction bar or starts a remark."""
    line = text.doubtful[0]
    if isinstance(divided, Table) and is_proven(divided):
        return divided
    if isinstance(cut, Table) and is_proven(cut):
        cut.notes.append(f"Line {line}: // is taken to start a remark, as the sums then are 1.")
        return cut
    if not text.has_slash_remarks or isinstance(divided, WordSeriesError):
        if isinstance(divided, WordSeriesError):
            raise divided
        return divided
    raise WordSeriesError(
        f"line {line}: in {text.quoted(line)}, // may be a fraction bar or start a remark. Write / "
        "for the one, or # for the other."
    )


def _from_text(text: Text, wanted: str | int | None) -> Table:
    sheets = read_columns(text) or read_statements(text)
    notes = dict(
        re.findall(
            r"(?m)^# (name|reference|digits|adjoint): (.*?)[ \t]*$",
            "\n".join(x[:2000] for x in text.original),
        )
    )
    options: dict[str, object] = {x: notes[x] for x in ("name", "reference") if x in notes}
    options["adjoint"] = notes.get("adjoint", "").lower() == "true"
    if re.fullmatch("[0-9]{1,4}", notes.get("digits", "")):
        options["digits"] = int(notes["digits"])
    if len(sheets) == 1:
        sheets[0].options = options
    return _chosen(sheets, text, wanted)


def _chosen(sheets: list[Sheet], text: Text, wanted: str | int | None) -> Table:
    check_count(sum(len(x.lists) for x in sheets), "lists", MAX_LISTS)
    for sheet in sheets:
        check_count(sum(len(x.entries) for x in sheet.lists))
    table = (
        _of_named_lists(sheets, text, wanted) if isinstance(wanted, str) and "," in wanted else None
    )
    if table is None:
        tables = [x for sheet in sheets for x in tables_of(sheet, text)]
        if len(tables) > 1:
            tables = [x for x in tables if may_be_method(x)] or tables
        if not tables:
            raise _nothing_found(sheets)
        fitting = tables if wanted is None else _called(tables, str(wanted).strip())
        if wanted is not None and not fitting:
            table = _of_named_lists(sheets, text, str(wanted))
        if table is None and len(fitting) != 1:
            raise _several(tables, wanted, len(fitting))
        table = table or fitting[0]
    if table.error:
        raise table.error
    return table


def _nothing_found(sheets: list[Sheet]) -> WordSeriesError:
    errors = [
        x.error
        for sheet in sheets
        for x in sheet.lists + sheet.scalars
        if x.error and (x.has_decimals or x.role)
    ]
    return (
        errors[0]
        if errors
        else WordSeriesError(
            "it has no coefficients that could be found. Give lists such as 'a = 0.5, 0.5' and "
            "'b = 1', or columns under a header line 'a, b'."
        )
    )


def _key(title: str) -> str:
    return re.sub(r"[\W_]", "", title.lower())


def _called(tables: list[Table], wanted: str) -> list[Table]:
    exact = [x for x in tables if _key(wanted) in (_key(x.title), _key(x.names))]
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(tables):
        return [tables[int(wanted) - 1]]
    return exact or [x for x in tables if _key(wanted) and _key(wanted) in _key(x.title)]


def _of_named_lists(sheets: list[Sheet], text: Text, wanted: str) -> Table | None:
    names = [x.strip() for x in wanted.split(",")]
    for sheet in sheets:
        known = {x.name: x for x in sheet.lists}
        if len(set(names)) == len(names) <= 3 and all(x in known for x in names):
            roles = "w" if len(names) == 1 else "abc"
            table = Table(dict(zip(roles, (known[x] for x in names), strict=False)), named=True)
            finish(table, sheet, [table], text)
            return table
    return None


def _several(tables: list[Table], wanted: str | int | None, fitting: int) -> WordSeriesError:
    rows = [
        f"\n  {n}: {x.title or x.names}" + f" (line {x.line})" * bool(x.line)
        for n, x in enumerate(tables, 1)
    ]
    if wanted is not None:
        cause = f"{brief(wanted)} names {'several' if fitting else 'none'} of its methods"
    else:
        opening = next((f"{x.opening}, so " for x in tables if x.opening), "")
        cause = f"{opening}it holds {len(tables)} methods"
    return WordSeriesError(
        f"{cause}. Choose one by its number or name, with --table or table=:{''.join(rows)}"
    )
