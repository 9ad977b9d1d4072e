"""The methods that a sheet holds, as opposed to its ingredients and its stray numbers."""

from __future__ import annotations

import re

from ....errors import WordSeriesError
from ..lists.numbers import ZERO, Number, Source
from ..lists.remarks import Text
from ..lists.sheets import NumberList, Sheet, check_count
from ..lists.targets import coefficient_name
from ..lists.variables import last_part
from .conventions import as_written
from .layouts import Table
from .omissions import omissions
from .partners import MAX_TRIED, partnered
from .screening import Screen, candidate, is_proven
from .slips import in_words

_POSITIONS = re.compile(r"(?i)drift|pos|(?:\b|_)[AQXUT]\b|link|gauge|field")
_MOMENTA = re.compile(r"(?i)kick|vel|mom|force|(?:\b|_)[BPV]\b|update_?[PV]")


def tables_of(sheet: Sheet, text: Text) -> list[Table]:
    """The tables that may be methods. Each has notes on what it leaves out."""
    tables = _staged(sheet) or _without_ingredients(partnered(sheet))
    if sheet.steps and not any(map(is_proven, tables)):
        tables = [x for x in _stepped(sheet) if is_proven(x) or not tables] or tables
    tables = sorted(tables + _of_one_number(sheet, tables), key=lambda x: x.line) or _loose(sheet)
    check_count(len(tables), "methods", 200)
    for table in tables:
        finish(table, sheet, tables, text)
    return tables


def finish(table: Table, sheet: Sheet, tables: list[Table], text: Text) -> None:
    """Give a table what its sheet knows of it. `tables` are all those of the sheet."""
    table.opening = sheet.opening
    table.set_options(sheet.options)
    top = table.line - table.every_list[0].is_column
    table.title = _title(table, sheet, len(tables) > 1) or _remark_above(top, text)
    lines = [x.line for x in table.every_list] + [x.line for x in table.sources]
    table.notes += dict.fromkeys(x for n, x in sheet.notes if min(lines) <= n <= max(lines))
    table.notes += omissions(table, sheet, tables, text)
    if sheet.pre is not None:
        processors = _staged(sheet.pre) or partnered(sheet.pre)
        if len(processors) != 1:
            raise WordSeriesError("pre must have the lists a and b.")
        finish(processors[0], sheet.pre, processors, text)
        table.add_processor(processors[0])


def may_be_method(table: Table) -> bool:
    """As opposed to the other lists that a whole program has: tolerances, shapes, bounds."""
    long = sum(bool(re.search(r"[1-9][0-9]{4}", x.text)) for x in table.sources)
    exact = sum(not (x.value.is_Integer or x.value.is_Float) for x in table.entries)
    if long or exact > 2 or (table.named and not all(x.is_scalar for x in table.every_list)):
        return not table.parts or table.plain or long > 0 or is_proven(table)
    if table.error:
        return any(x.role and x.has_decimals for x in table.every_list)
    is_whole = all(x.value.is_Integer for x in table.entries)
    return is_proven(table, 1 + (table.parts is not None)) and (table.plain or not is_whole)


def _title(table: Table, sheet: Sheet, has_neighbours: bool) -> str:
    first = next(iter(table.lists.values()))
    name = first.stem if len(table.lists) > 1 else first.name * (not coefficient_name(first.name))
    titles = [x for x in (sheet.title, first.scope) if x]
    if name and (has_neighbours or not titles) and not re.search(r"\bline ", name):
        titles.append(name)
    return " ".join(dict.fromkeys(titles))


def _remark_above(line: int, text: Text) -> str:
    for n in range(line - 1, max(line - 3, 0), -1):
        above = text.lines[n - 1] or text.remarks.get(n, "")
        if re.search("[A-Za-z]{3}", above) and not re.search(r"[=\\{(\[]|[0-9]\.[0-9]", above):
            return above.strip(" :&")[:60]
    return ""


def _staged(sheet: Sheet) -> list[Table]:
    """The file names the part of each flow, in this package's own way."""
    stages, names = sheet.stages, [coefficient_name(label) or "?" for label, _ in sheet.steps]
    if sheet.plain and not (stages or sheet.lists) and set(names) <= set("abc"):
        stages = [(x.upper(), [time]) for x, (_, time) in zip(names, sheet.steps, strict=True)]
    if not stages:
        return []
    lists = {"w": _listed("stages", [x[0] for _, x in stages])}
    if any(len(x) > 1 for _, x in stages):
        lists["g"] = _listed("g", [[*x, ZERO][1] for _, x in stages])
    return [Table(lists, parts=[part for part, _ in stages], plain=True, named=True)]


def _listed(name: str, entries: list[Number]) -> NumberList:
    line = min((source.line for x in entries for source in x.slopes), default=0)
    return NumberList(name, line, entries, [f"stage {n + 1}" for n in range(len(entries))])


def _stepped(sheet: Sheet) -> list[Table]:
    """The code of a step, or rows that label their parts in some other way."""
    labels = list(dict.fromkeys(label for label, _ in sheet.steps))
    found = _listed("the steps", [x for _, x in sheet.steps])
    if len(sheet.steps) < 3 or len(labels) > 3:
        return []
    if len(labels) == 1:
        return [Table({"w": found})]

    def rank(label: str) -> tuple[int, str]:
        name = last_part(label)
        side = 1 if _MOMENTA.search(name) else -1 if _POSITIONS.search(name) else 0
        return side * (len(labels) == 2), label * (label.isdigit() or len(label) == 1)

    ordered = sorted(labels, key=rank)
    parts = ["ABC"[ordered.index(label)] for label, _ in sheet.steps]
    meanings = in_words([f"{label} is {'ABC'[n]}" for n, label in enumerate(ordered)])
    notes = [f"The stages are taken in the order of the text, where {meanings}."]
    return [Table({"w": found}, parts=parts, named=any(rank(x)[0] for x in labels), notes=notes)]


def _of_one_number(sheet: Sheet, tables: list[Table]) -> list[Table]:
    """Beside the lists of other methods, a number such as fourth_a may be a method too."""
    if not tables or any(x.plain for x in tables):
        return []
    used = {source for x in tables for source in x.sources}
    alone = [x for x in sheet.scalars if x.role == "a" and not x.sources & used][:20]
    return [x for x in (Table({"w": found}) for found in alone) if x.places and is_proven(x)]


def _loose(sheet: Sheet) -> list[Table]:
    """Numbers with a name each, in the order of the text."""
    scalars = [x for x in sheet.scalars if not x.error and not x.entries[0].value.is_Integer]
    if not scalars:
        return []
    names = [x.name for x in scalars]
    found = NumberList(", ".join(names), scalars[0].line, [x.entries[0] for x in scalars], names)
    table = Table({"w": found}, is_loose=True)
    return [table] if table.places or is_proven(table, 3) else []


def _without_ingredients(tables: list[Table]) -> list[Table]:
    """Lists that only serve to build a later one, and stray ones, are no methods."""
    if not 1 < len(tables) <= MAX_TRIED:
        return tables
    own = [x for x in tables if x.plain and _is_consistent_as_written(x)]
    stray = [x for x in tables if not x.named and (_is_trifle(x) or not is_proven(x))]

    def serves(table: Table, other: Table) -> bool:
        typed = {x for x in table.sources if not x.value.is_zero}
        if table in own or table.error or not typed & set(other.sources):
            return False
        is_later = (other.line, len(other.entries)) > (table.line, len(table.entries))
        is_built = is_later and typed <= set(other.sources)
        return other in own or (is_built and (other not in stray or table in stray))

    kept = [x for x in tables if not any(y is not x and serves(x, y) for y in tables)]
    used = {source for x in kept if x not in stray for source in x.sources}
    return [x for x in kept if x not in stray or x.plain or _may_be_mistyped(x, used)] or kept


def _is_consistent_as_written(table: Table) -> bool:
    found = None if table.error else candidate(table, as_written(table))
    return found is not None and Screen(table, None).orders_of([found], deepest=1) == [1]


def _is_trifle(table: Table) -> bool:
    """One or two round numbers can nearly always be read as some method."""
    is_round = all(x.value.is_Number and (100 * x.value) % 1 < 1e-9 for x in table.entries)
    return "w" in table.lists and len(table.entries) < 3 and is_round


def _may_be_mistyped(table: Table, used: set[Source]) -> bool:
    """It has long numbers of its own, and is not a processor, whose sums are 0."""
    is_long = sum((x.places or 0) > 5 for x in table.sources) > 1
    is_processor = all(abs(sum(x.values)) < 1e-6 for x in table.lists.values())
    return is_long and not is_processor and not used & set(table.sources)
