"""The values that a name in a program can have, and arithmetic on them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from ....errors import WordSeriesError
from .numbers import ZERO, Number, complex_of, computed
from .sheets import check_count


@dataclass(eq=False)
class Failure:
    """A value that could not be worked out. It is an error only if the method needs it."""

    line: int
    cause: str
    unknown: str = ""  # the name that was lacking


class Unreadable(WordSeriesError):
    """Carries a `Failure` out of the formula that uses it."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure.cause)
        self.failure = failure


@dataclass(eq=False)
class Vector:
    """A list or an array. An item that is None has not been given yet."""

    items: list[Value | None] = field(default_factory=list)
    is_array: bool = False  # + adds its entries, where it would join Python's lists
    base: int | None = None  # the index of its first item, where that is known
    is_pair: bool = False  # (x, y), which is a complex number in Fortran
    is_wrapped: bool = False  # its rows may be only the lines of one long list
    is_row: bool = False  # follows its label without an equals sign
    is_filled: bool = False  # made by zeros(), so that a missing item is 0

    def item(self, n: int) -> Value:
        found = self.items[n] if 0 <= n < len(self.items) else None
        if isinstance(found, Failure):
            raise Unreadable(found)
        if found is None and not (self.is_filled and 0 <= n < len(self.items)):
            raise Unreadable(Failure(0, "it uses an entry that has no value", "?"))
        return ZERO if found is None else found


Value = Number | Vector | Failure | str


def vector(items: Iterable[Value | None], is_array: bool = False) -> Vector:
    result = Vector(list(items), is_array)
    check_count(len(result.items))
    return result


def as_number(value: Value | None) -> Number:
    if isinstance(value, Failure):
        raise Unreadable(value)
    if isinstance(value, Vector) and value.is_pair:
        return complex_of(*map(as_number, value.items))
    if isinstance(value, Vector) and len(value.items) == 1:
        return as_number(value.items[0])
    if value is None:
        raise WordSeriesError("it uses an entry that has no value yet")
    if not isinstance(value, Number):
        raise WordSeriesError(
            f"a number is due, not {'text' if isinstance(value, str) else 'a list'}"
        )
    return value


def flattened(*values: Value | None) -> list[Value | None]:
    items: list[Value | None] = []
    for x in values:
        if isinstance(x, Vector):
            items += flattened(*(ZERO if v is None and x.is_filled else v for v in x.items))
        else:
            items.append(x)
        check_count(len(items))
    return items


def mapped(function: Callable[[Number], Number], value: Value | None) -> Value:
    if isinstance(value, Vector):
        return vector((mapped(function, x) for x in value.items), True)
    return function(as_number(value))


def entrywise(formula: str, x: Value | None, y: Value | None) -> Value:
    if isinstance(x, Vector) and isinstance(y, Vector):
        if len(x.items) != len(y.items):
            raise WordSeriesError("its lists differ in length")
        return vector(
            (entrywise(formula, *pair) for pair in zip(x.items, y.items, strict=True)), True
        )
    if isinstance(x, Vector):
        return mapped(lambda item: computed(formula, item, as_number(y)), x)
    return mapped(lambda item: computed(formula, as_number(x), item), y)


def joined_or_repeated(sign: str, x: Value, y: Value) -> Vector | None:
    """What + and * do to Python's lists; None if these are none."""
    lists = [v for v in (x, y) if isinstance(v, Vector) and not v.is_array]
    if sign == "+" and len(lists) == 2:
        return vector(lists[0].items + lists[1].items)
    count = y if isinstance(x, Vector) else x
    if sign == "*" and lists and isinstance(count, Number) and count.value.is_Integer:
        check_count(len(lists[0].items) * count.whole())
        repeated = vector(lists[0].items * count.whole())
        is_zero = all(isinstance(v, Number) and v.value.is_zero for v in lists[0].items)
        return Vector([None] * len(repeated.items), is_filled=True) if is_zero else repeated
    return None
