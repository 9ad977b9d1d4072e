"""Giving values to names, and telling a second method from a second value."""

from __future__ import annotations

from dataclasses import replace

from ....errors import WordSeriesError
from .formulas import Formulas
from .numbers import Number
from .sheets import check_count
from .targets import Target, coefficient_name
from .variables import Variable, name_key, numbered
from .vectors import Failure, Value, Vector, as_number, flattened


class GivenAgain(Exception):
    """A coefficient gets a value that does not build on its first."""

    def __init__(self, label: str, variable: Variable, is_first: bool) -> None:
        self.label, self.variable, self.is_first = label, variable, is_first


def is_blank(value: Value | None) -> bool:
    """A mere declaration, or something that is no number."""
    if isinstance(value, Vector):
        return all(map(is_blank, value.items))
    return not isinstance(value, Number)


def holds_coefficients(variable: Variable) -> bool:
    if is_blank(variable.value):
        return False
    if coefficient_name(variable.name):
        return True
    is_list = isinstance(variable.value, Vector) or numbered(name_key(variable.name))
    numbers = [x for x in flattened(variable.value) if isinstance(x, Number)]
    return bool(is_list) and any(not x.value.is_Integer for x in numbers)


def is_whole(formulas: Formulas, target: Target, value: Value) -> bool:
    """Whether the subscripts only give the size, as in  double a[4] = {...}."""
    tokens = formulas.tokens
    if all(tokens.spelled(n + 1, tokens.partner[n]) in ("", ":") for n in target.subscripts):
        return True
    if not isinstance(value, Vector) or (value.is_pair and not target.is_declared):
        return target.is_declared and isinstance(value, Failure)
    first = target.subscripts[0]
    is_slice = any(
        tokens.sign(n) in (":", "::", "..") for n in tokens.outer(first + 1, tokens.partner[first])
    )
    is_own = coefficient_name(target.names[0]) or tokens.code.is_fortran
    return target.is_declared or (not is_slice and bool(is_own) and len(value.items) > 1)


def store_entries(
    formulas: Formulas, variable: Variable, target: Target, value: Value, may_repeat: bool
) -> None:
    """Put a value under the target's subscripts."""
    tokens, line = formulas.tokens, formulas.tokens[target.start - 1].line
    if (
        not isinstance(variable.value, Vector)
        or not variable.lines
        and any(isinstance(x, Failure) for x in variable.value.items[:1])
    ):
        is_zero = isinstance(variable.value, Number) and bool(variable.value.value.is_zero)
        variable.value = Vector(is_array=True, is_filled=is_zero)
    whole = variable.value = replace(variable.value, items=list(variable.value.items))
    bracket = tokens.sign(target.subscripts[0])
    cuts = [x for n in target.subscripts for x in tokens.split(n + 1, tokens.partner[n], ",")]
    if len(cuts) > 1 and tokens.spelled(*cuts[0]) == ":":
        cuts = cuts[::-1]
    for cut in cuts[:-1]:
        where = _positions(formulas, whole, cut, bracket, variable.name)
        if not isinstance(where, int):
            raise WordSeriesError("a block of a matrix cannot be followed")
        row = whole.items[where]
        whole.items[where] = whole = row if isinstance(row, Vector) else Vector(is_array=True)
    where = _positions(formulas, whole, cuts[-1], bracket, variable.name)
    if isinstance(where, int) and len(cuts) == 1:
        index = where + (whole.base or 0)
        old = whole.items[where]
        is_own_mirror = (  # the middle entry, as in  w[4] = w[8 - 4] = 0.3
            isinstance(old, Number)
            and isinstance(value, Number)
            and old.value == value.value
            and (cuts[0][1] - cuts[0][0] > 1 or variable.lines.get(index) == line)
        )
        if index in variable.lines and not (may_repeat or is_own_mirror):
            label = variable.name + tokens.spelled(target.subscripts[0], target.start - 1)
            raise GivenAgain(label, variable, index == next(iter(variable.lines)))
        variable.lines[index] = line
    variable.brackets = {"(": "()", "[": "[]", "{": "{}"}[bracket]
    if isinstance(where, int):
        is_complex = isinstance(value, Vector) and (value.is_pair or len(value.items) == 1)
        whole.items[where] = as_number(value) if is_complex else value
        return
    items = flattened(value)
    if not where and tokens.spelled(*cuts[-1]).endswith(":"):
        whole.items += items
    elif len(items) not in (1, len(where)):
        raise WordSeriesError(f"{len(items)} values stand for {len(where)} entries")
    for n, x in zip(where, items * len(where), strict=False):
        whole.items[n] = x


def _positions(
    formulas: Formulas, whole: Vector, cut: tuple[int, int], bracket: str, name: str
) -> int | list[int]:
    """As `Formulas.indices`, with room made for them."""
    if whole.base is None:
        if not is_blank(whole):
            formulas.variables.require_base(whole, bracket, name)
        whole.base = 0 if bracket == "[" and formulas.variables.base == 0 else 1
    where = formulas.indices(*cut, bracket, whole)
    positions = where if isinstance(where, list) else [where]
    if min(positions, default=0) == -1 and whole.base == 1:
        whole.base = 0
        whole.items.insert(0, None)
        return _positions(formulas, whole, cut, bracket, name)
    if min(positions, default=0) < 0:
        raise WordSeriesError("its index is negative")
    check_count(max(positions, default=0))
    whole.items += [None] * (max(positions, default=-1) + 1 - len(whole.items))
    return where
