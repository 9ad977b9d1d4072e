"""What a file says that might have been part of its method, and is not."""

from __future__ import annotations

from ..lists.numbers import Source
from ..lists.remarks import Text
from ..lists.sheets import NumberList, Sheet
from ..lists.variables import name_key, numbered
from .layouts import Table
from .slips import in_words


def omissions(table: Table, sheet: Sheet, tables: list[Table], text: Text) -> list[str]:
    """`tables` are all those of the sheet: what belongs to another is not left out."""
    used = {source for x in tables for source in x.sources}
    names = {x.name for each in tables for x in each.every_list}
    own = {name_key(x.name).lower() for x in table.every_list}
    lines = {
        x.line: f"{x.name} is not used"
        for x in [*sheet.lists, *sheet.scalars]
        if x.name not in names and _matters(x, table, used)
    }
    for line, mentioned, has_decimals in sheet.skipped:
        families = {(numbered(x) or (x,))[0].lower() for x in map(name_key, mentioned)}
        if has_decimals or families & own:
            lines.setdefault(line, f"{text.quoted(line)} is not followed")
    notes = [f"Line {n}: {x}." if n else f"{x}." for n, x in sorted(lines.items())]
    if len(notes) > 5:
        notes[4:] = [f"Nor are lines {in_words([str(n) for n in sorted(lines)[4:]])} used."]
    divisions = [(n, x) for n, x in sheet.divisions if any(s.line == n for s in table.sources)]
    return notes + [
        f"Line {n}: {x} is read as a fraction, but C and Fortran divide whole numbers without one."
        for n, x in divisions[:1]
    ]


def _matters(found: NumberList, table: Table, used: set[Source]) -> bool:
    sources = {x for x in found.sources if not x.value.is_Integer}
    if found.error:
        return found.has_decimals or bool(sources and found.first is None)
    if found.is_scalar or (len(found.entries) < 3 and not found.role):
        return any(x.places for x in sources - used)
    is_built_from_it = sources and found.line > table.line and sources <= set(table.sources)
    return bool(sources - used or is_built_from_it)
