"""Which lists of a file belong together, and so which methods it holds."""

from __future__ import annotations

import itertools
import re
from dataclasses import replace

from ....errors import WordSeriesError
from ..lists.numbers import ZERO, Number
from ..lists.remarks import Text
from ..lists.sheets import NumberList, Sheet
from ..lists.targets import coefficient_name
from ..lists.variables import last_part, name_key, numbered
from .conventions import as_written, readings
from .layouts import Table
from .screening import Screen, candidate
from .slips import in_words

_POSITIONS = re.compile(r"(?i)drift|pos|(?:\b|_|(?<=[a-z]))[AQXUT]\b|link|gauge|field")
_MOMENTA = re.compile(r"(?i)kick|vel|mom|force|(?:\b|_)[BPV]\b|update_?[PV]")


def tables_of(sheet: Sheet, text: Text) -> list[Table]:
    """The tables that may be methods. Each has notes on what it leaves out."""
    tables = (
        _staged(sheet) or _without_ingredients(_grouped(sheet)) or _stepped(sheet) or _loose(sheet)
    )
    if sheet.steps and not any(map(is_proven, tables)):
        tables = [x for x in _stepped(sheet) if is_proven(x)] or tables
    for table in tables:
        finish(table, sheet, tables, text)
    return tables


def finish(table: Table, sheet: Sheet, tables: list[Table], text: Text) -> None:
    table.options, table.opening = sheet.options | table.options, sheet.opening
    first = next(iter(table.lists.values()))
    named = (
        first.stem
        if len(table.lists) > 1
        else ""
        if " " in first.name or coefficient_name(first.name)
        else first.name
    )
    is_needed = len(tables) > 1 or not (sheet.title or first.scope)
    titles = [sheet.title, first.scope, named * (is_needed and not named.startswith("line "))]
    table.title = " ".join(dict.fromkeys(x for x in titles if x)) or _remark_above(table.line, text)
    table.notes += sheet.notes + _left_out(table, sheet, tables, text)
    if sheet.pre is not None:
        processors = _staged(sheet.pre) or _grouped(sheet.pre)
        if len(processors) != 1:
            raise WordSeriesError("pre must have the lists a and b.")
        table.pre = processors[0]
        finish(table.pre, sheet.pre, processors, text)


def _remark_above(line: int, text: Text) -> str:
    for n in range(line - 1, max(line - 3, 0), -1):
        above = text.remarks.get(n, "") if not text.lines[n - 1] else text.lines[n - 1]
        if re.search("[A-Za-z]{3}", above) and not re.search(r"[=\\{(\[]|[0-9]\.[0-9]", above):
            return above.strip(" :&")[:60]
    return ""


def is_proven(table: Table, order: int = 1) -> bool:
    if table.error:
        return False
    screen = Screen(table, None)
    found = screen.proven([x for reading in readings(table) if (x := candidate(table, reading))])
    return any(
        order == 1 or screen.orders([x.values], x.parts, deepest=order) == [order] for x in found
    )


def is_consistent_as_written(table: Table) -> bool:
    found = None if table.error else candidate(table, as_written(table))
    return found is not None and Screen(table, None).orders(
        [found.values], found.parts, deepest=1
    ) == [1]


def _staged(sheet: Sheet) -> list[Table]:
    """The file names the part of each flow, in this package's own way."""
    stages = sheet.stages
    if not stages and sheet.plain and sheet.steps and not sheet.lists:
        names = [coefficient_name(label) for label, _ in sheet.steps]
        if set(names) <= set("abc"):
            stages = [
                (str(x).upper(), [step[1]]) for x, step in zip(names, sheet.steps, strict=True)
            ]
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


def _loose(sheet: Sheet) -> list[Table]:
    """Numbers with a name each, in the order of the text."""
    scalars = [x for x in sheet.scalars if not x.error and not x.entries[0].value.is_Integer]
    if not scalars:
        return []
    names = [x.name for x in scalars]
    found = NumberList(", ".join(names), scalars[0].line, [x.entries[0] for x in scalars], names)
    table = Table({"w": found})
    return [table] if is_proven(table, 3) or any(x.places for x in table.sources) else []


def _grouped(sheet: Sheet) -> list[Table]:
    groups: dict[str, dict[str, NumberList]] = {}
    tables, single = list[Table](), list[NumberList]()
    for found in sorted(
        sheet.lists, key=lambda x: (bool(x.error) and not x.has_decimals, x.is_scalar)
    ):
        group = groups.setdefault(found.stem, {})
        if found.role and found.role not in group:
            group[found.role] = found
        elif not found.is_scalar and (found.has_decimals or not found.error):
            single.append(found)
    for group in groups.values():
        tables += _by_roles(group, sheet.plain, len(sheet.lists) == 2)
        single += [x for x in group.values() if not x.is_scalar or x.role == "gamma"]
    single = sorted((x for x in single if _may_be_coefficients(x)), key=lambda x: x.line)
    for table in tables:
        single = [x for x in single if not _is_beside(table, x)]
    return sorted(tables + _paired(single, sheet.plain), key=lambda x: x.line)


def _by_roles(group: dict[str, NumberList], plain: bool, is_all: bool) -> list[Table]:
    """Take out of the group the lists whose names show that they are partners."""
    tables = []
    for pair in ("ab", "cd", "12", "cb", "ac", "ad", "bd"):
        lists = [group.get(role) for role in pair]
        if not (lists[0] and lists[1]) or (pair != "ab" and all(x and x.is_scalar for x in lists)):
            continue
        if all(x and x.error and not x.has_decimals for x in lists) and pair != "ab":
            continue
        is_own = all(x and coefficient_name(x.name) and not numbered(x.name) for x in lists)
        table = Table({"a": lists[0], "b": lists[1]}, plain=plain and is_own and pair == "ab")
        table.named = pair == "ab"
        if not (table.plain or is_all) and not any(x and _may_be_coefficients(x) for x in lists):
            continue
        if pair == "12" and all(_is_whole_method(x) for x in group.values()):
            continue
        for role in pair:
            del group[role]
        _add_companions(table, group)
        tables.append(table)
    return tables


def _add_companions(table: Table, group: dict[str, NumberList]) -> None:
    a, b = table.lists["a"], table.lists["b"]
    if table.named and b.first == 0 and a.first == 1:  # b0, a1, b1, ...
        table.lists["a"] = replace(a, entries=[ZERO, *a.entries], labels=["", *a.labels])
    for role, key in (("3", "c"), ("c", "c"), ("g", "g")):
        other = group.get(role)
        if (
            other is None
            or (role == "c" and "d" in group)
            or (other.error and not (table.plain or other.has_decimals))
        ):
            continue
        if key == "g" and other.first is not None:
            missing = other.first - min(b.first if b.first is not None else 1, other.first)
            entries = [ZERO] * missing + other.entries
            entries += [ZERO] * (len(b.entries) - len(entries))
            other = replace(
                other,
                entries=entries,
                labels=([""] * missing + other.labels + [""] * len(entries))[: len(entries)],
            )
        if key == "c" and _are_running_sums(other, a, b):
            if table.plain:
                table.doubt = WordSeriesError(
                    f"{other.name} holds the running sums of {a.name}, but c is the name of a third "
                    f'part here. Leave it out with --table "{a.name},{b.name}".'
                )
            table.notes.append(f"{other.name} holds running sums, and is not used.")
            del group[role]
        elif (
            table.plain
            or other.error
            or (abs(len(other.entries) - len(b.entries)) <= 1 and not other.is_scalar)
        ):
            if table.plain or other.error or not all(x.value.is_zero for x in other.entries):
                table.lists[key] = other
            del group[role]
    processor = {
        x: group.pop(f"pre_{x}") for x in ("a", "b", "c", "g", "gamma") if f"pre_{x}" in group
    }
    if {"a", "b"} <= processor.keys() or processor.keys() == {"gamma"}:
        table.pre = Table(
            {
                x.replace("gamma", "w"): y
                for x, y in processor.items()
                if x != "gamma" or len(processor) == 1
            }
        )
    elif processor:
        table.doubt = WordSeriesError("a processor needs both of the lists pre_a and pre_b.")


def _are_running_sums(c: NumberList, *others: NumberList) -> bool:
    sums = [complex(x.value) for x in c.entries]
    if len(sums) < 2 or abs(sum(sums) - 1) < 1e-3:
        return False
    return any(
        all(
            abs(x - y) < 1e-4
            for x, y in zip(
                itertools.accumulate([0j] * shift + [complex(x.value) for x in other.entries]),
                sums,
                strict=False,
            )
        )
        for other in others
        for shift in (0, 1)
        if len(other.entries) + shift >= len(sums) - 1
    )


def _may_be_coefficients(found: NumberList) -> bool:
    """Not initial values, a span of time or the like."""
    if coefficient_name(last_part(found.name)) in ("a", "b", "gamma"):
        return found.has_decimals or not found.error or not found.is_scalar
    if found.error:
        return found.has_decimals
    return any(not (x.value.is_Number and x.value % 1 < 1e-30) for x in found.entries)


def _is_beside(table: Table, found: NumberList) -> bool:
    """Whether a list is only an appendage of a table in this package's own names."""
    a, b = table.lists["a"], table.lists["b"]
    if not (table.plain and found.scope == a.scope) or found.error:
        return False
    if found.role == "gamma" and not found.stem:
        return True
    sums_to_one = abs(sum(complex(x.value) for x in found.entries) - 1) < 1e-3
    is_derived = any(x.slopes.keys() & table.sources for x in found.entries)
    if found.is_column or (sums_to_one and len(found.name) == 1 and not is_derived):
        subject = f"the column {found.name!r} has numbers, but" if found.is_column else found.name
        table.doubt = WordSeriesError(
            f"line {found.line - found.is_column}: {subject} is none of a, b, c, g and gamma. Name the "
            f'lists of the method, as in --table "{a.name},{b.name}".'
        )
        return True
    return False


def _is_whole_method(found: NumberList) -> bool:
    return is_proven(Table({"w": found}), 3)


def _paired(lists: list[NumberList], plain: bool) -> list[Table]:
    """Neighbours are one method if they make one together, or if neither is one alone."""
    tables = []
    while lists:
        first, *lists = lists
        is_own = coefficient_name(first.name) == "gamma"
        table = Table({"w": first}, plain=plain and is_own)
        if (
            lists
            and not is_own
            and abs(len(first.entries) - len(lists[0].entries))
            <= 1 + bool(first.error or lists[0].error) * 999
        ):
            pair = Table({"a": first, "b": lists[0]})
            alone = [_is_whole_method(x) for x in (first, lists[0])]
            if not all(alone) and (
                is_proven(pair)
                or (len(lists) == 1 and not any(alone) and not _builds_on(lists[0], first))
            ):
                table, lists = pair, lists[1:]
        tables.append(table)
    return tables


def _builds_on(later: NumberList, earlier: NumberList) -> bool:
    return bool(
        {s for x in later.entries for s in x.slopes}
        & {s for x in earlier.entries for s in x.slopes}
    )


def _is_trifle(table: Table) -> bool:
    """One or two round numbers can nearly always be read as some method."""
    return (
        "w" in table.lists
        and len(table.entries) < 3
        and all(x.value.is_Number and (100 * x.value) % 1 < 1e-9 for x in table.entries)
    )


def _without_ingredients(tables: list[Table]) -> list[Table]:
    """Lists that only serve to build a later one, and stray ones, are no methods."""
    if len(tables) < 2:
        return tables
    own = [x for x in tables if x.plain and is_consistent_as_written(x)]

    def serves(table: Table, other: Table) -> bool:
        typed = {x for x in table.sources if not x.value.is_zero}
        if table in own or table.error or (other.error and not typed & set(other.sources)):
            return False
        if other in own and set(other.sources) & typed:
            return True
        is_later = (other.line, len(other.entries)) > (table.line, len(table.entries))
        return is_later and typed <= set(other.sources) and (other not in stray or table in stray)

    stray = (
        [x for x in tables if not x.named and (_is_trifle(x) or not is_proven(x))]
        if len(tables) < 100
        else []
    )
    kept = [x for x in tables if not any(y is not x and serves(x, y) for y in tables)]
    likely = [
        x for x in kept
        if x not in stray or x.plain
        or (sum((s.places or 0) > 5 for s in x.sources) > 1 and not any(set(x.sources) & set(y.sources) for y in kept if y not in stray))
    ]  # fmt: skip
    return likely or kept


def _left_out(table: Table, sheet: Sheet, tables: list[Table], text: Text) -> list[str]:
    """Whatever might have been part of the method and is part of none."""
    used = {source for x in tables for source in x.sources}
    names = {x.name for each in tables for x in each.every_list}
    own = {name_key(x.name).lower() for x in table.every_list}
    lines = {}
    for found in [*sheet.lists, *sheet.scalars]:
        sources = {s for x in found.entries for s in x.slopes if not s.value.is_Integer}
        is_short = found.is_scalar or (len(found.entries) < 3 and not found.role)
        is_lost = sources - used and (not is_short or any(s.places for s in sources))
        is_later = (
            sources
            and not found.is_scalar
            and found.line > table.line
            and sources <= set(table.sources)
        )
        if found.name not in names and (
            is_lost or is_later or (found.error and (found.has_decimals or sources))
        ):
            lines[found.line] = f"{found.name} is not used"
    for line, mentioned, has_decimals in sheet.skipped:
        families = {(numbered(x) or (x,))[0].lower() for x in map(name_key, mentioned)}
        if has_decimals or families & own:
            lines.setdefault(line, f"{text.quoted(line)} is not followed")
    notes = [f"Line {n}: {x}." if n else f"{x}." for n, x in sorted(lines.items())]
    if len(notes) > 5:
        notes[4:] = [f"Nor are lines {in_words([str(n) for n in sorted(lines)[4:]])}."]
    return notes
