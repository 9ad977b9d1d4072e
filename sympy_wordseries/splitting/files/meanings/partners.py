"""Which lists are partners: by their names if those tell, and else by the order conditions."""

from __future__ import annotations

import itertools
from dataclasses import replace

from ....errors import WordSeriesError
from ..lists.numbers import ZERO
from ..lists.sheets import NumberList, Sheet
from ..lists.targets import coefficient_name
from ..lists.variables import last_part, numbered
from .layouts import Table
from .screening import is_proven

MAX_TRIED = 60  # lists or tables of one sheet that are put to the order conditions
Group = dict[str, NumberList]  # the lists of one stem, by their roles


def partnered(sheet: Sheet) -> list[Table]:
    groups, tables, single = dict[str, Group](), list[Table](), list[NumberList]()
    for found in sorted(sheet.lists, key=lambda x: (x.is_void, x.is_scalar)):
        group = groups.setdefault(found.stem, {})
        if found.role and found.role not in group:
            group[found.role] = found
        elif not (found.is_scalar or found.is_void):
            single.append(found)
    for group in groups.values():
        tables += _by_roles(group, sheet.plain, is_all=len(sheet.lists) == 2)
        single += [x for x in group.values() if not x.is_scalar or x.role == "gamma"]
    single = sorted(filter(_may_be_coefficients, single), key=lambda x: x.line)
    for table in tables:
        single = [x for x in single if not _is_beside(table, x)]
    return sorted(tables + _by_conditions(single, sheet.plain), key=lambda x: x.line)


def _by_roles(group: Group, plain: bool, is_all: bool) -> list[Table]:
    """Take out of the group the lists whose names show that they are partners."""
    tables = []
    for roles in ("ab", "cd", "12", "cb", "ac", "ad", "bd"):
        pair, named = [group[x] for x in roles if x in group], roles == "ab"
        if len(pair) < 2 or (not named and all(x.is_scalar or x.is_void for x in pair)):
            continue
        is_own = (
            named and plain and all(coefficient_name(x.name) and not numbered(x.name) for x in pair)
        )
        if not (is_own or is_all or any(map(_may_be_coefficients, pair))):
            continue
        if roles == "12" and all(map(_is_whole_method, group.values())):
            continue
        table = Table(
            {"a": group.pop(roles[0]), "b": group.pop(roles[1])}, plain=is_own, named=named
        )
        if named and (pair[0].first, pair[1].first) == (1, 0):  # b0, a1, b1, ...
            table.lists["a"] = _padded(pair[0], 1, 0)
        _add_third_list(table, group)
        _add_gradients(table, group)
        _add_processor(table, group)
        tables.append(table)
    return tables


def _padded(found: NumberList, before: int, length: int) -> NumberList:
    after = length - before - len(found.entries)
    return replace(
        found,
        entries=[ZERO] * before + found.entries + [ZERO] * after,
        labels=[""] * before + found.labels + [""] * after,
    )


def _fits(table: Table, other: NumberList) -> bool:
    """In a program, c may as well be the speed of light, and g that of gravity."""
    if table.plain or other.error:
        return table.plain or other.has_decimals
    is_zero = all(x.value.is_zero for x in other.entries)
    is_as_long = abs(len(other.entries) - len(table.lists["b"].entries)) <= 1
    return is_as_long and not (other.is_scalar or is_zero)


def _add_third_list(table: Table, group: Group) -> None:
    role, (a, b) = "3" if "3" in group else "c", table.lists.values()
    if role not in group or "d" in group:
        return
    if _are_running_sums(group[role], a, b):
        name = group.pop(role).name
        if table.plain:
            table.doubt = WordSeriesError(
                f"{name} holds the running sums of another list, but c is the name of a third "
                f'part here. Leave it out with --table "{a.name},{b.name}".'
            )
    elif _fits(table, group[role]):
        table.lists["c"] = group.pop(role)


def _add_gradients(table: Table, group: Group) -> None:
    if "g" not in group:
        return
    found, b = group["g"], table.lists["b"]
    if found.first is not None:  # given one by one, where they are not zero
        found = _padded(
            found, found.first - min(found.first, b.first == 1 or b.first is None), len(b.entries)
        )
    if _fits(table, found):
        table.lists["g"] = found
        del group["g"]


def _add_processor(table: Table, group: Group) -> None:
    lists = {x: group.pop(f"pre_{x}") for x in (*"abcg", "gamma") if f"pre_{x}" in group}
    if {"a", "b"} <= lists.keys():
        table.pre = Table({role: x for role, x in lists.items() if role != "gamma"})
    elif lists.keys() == {"gamma"}:
        table.pre = Table({"w": lists["gamma"]})
    elif lists:
        table.doubt = WordSeriesError("a processor needs both of the lists pre_a and pre_b.")


def _are_running_sums(c: NumberList, *others: NumberList) -> bool:
    sums = c.values
    if len(sums) < 2 or abs(sum(sums) - 1) < 1e-3:
        return False
    runs = (list(itertools.accumulate(start + x.values)) for x in others for start in ([], [0j]))
    return any(
        len(run) >= len(sums) - 1
        and all(abs(x - y) < 1e-4 for x, y in zip(run, sums, strict=False))
        for run in runs
    )


def _may_be_coefficients(found: NumberList) -> bool:
    """Not initial values, a span of time or the like."""
    if coefficient_name(last_part(found.name)) in ("a", "b", "gamma"):
        return not (found.is_void and found.is_scalar)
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
    is_like_a_part = len(found.name) == 1 and abs(sum(found.values) - 1) < 1e-3
    if not (found.is_column or (is_like_a_part and not found.sources & set(table.sources))):
        return False
    subject = f"the column {found.name!r} has numbers, but" if found.is_column else found.name
    table.doubt = WordSeriesError(
        f"line {found.line - found.is_column}: {subject} is none of a, b, c, g and gamma. Name "
        f'the lists of the method, as in --table "{a.name},{b.name}".'
    )
    return True


def _is_whole_method(found: NumberList) -> bool:
    return is_proven(Table({"w": found}), 3)


def _by_conditions(lists: list[NumberList], plain: bool) -> list[Table]:
    tables, are_few = [], len(lists) <= MAX_TRIED
    while lists:
        first, *lists = lists
        is_own = coefficient_name(first.name) == "gamma"
        if (
            are_few
            and lists
            and not is_own
            and _are_partners(first, lists[0], are_last=len(lists) == 1)
        ):
            tables.append(Table({"a": first, "b": lists.pop(0)}))
        else:
            tables.append(Table({"w": first}, plain=plain and is_own))
    return tables


def _are_partners(first: NumberList, second: NumberList, are_last: bool) -> bool:
    """Neighbours are one method if they make one together, or if neither is one alone."""
    if abs(len(first.entries) - len(second.entries)) > 1 and not (first.error or second.error):
        return False
    alone = [_is_whole_method(first), _is_whole_method(second)]
    if not all(alone) and is_proven(Table({"a": first, "b": second})):
        return True
    return are_last and not any(alone) and not first.sources & second.sources
