"""The positions that an index or a slice names, in each language's way of counting."""

from __future__ import annotations

from ....errors import WordSeriesError
from .sheets import MAX_ENTRIES


def position(index: int, base: int, length: int) -> int:
    return index + length if index < 0 else index - base


def sliced(bounds: list[int | None], base: int, length: int, is_open: bool) -> list[int]:
    """`is_open` is for Python, whose slices leave out their end."""
    if not 2 <= len(bounds) <= 3:
        raise WordSeriesError("this is no subscript")
    first, last, step = [*bounds, None][:3]
    if not is_open and len(bounds) == 3 and not _has_step_last(last or 0, step or 0):
        last, step = step, last
    if step == 0 or max(abs(x or 0) for x in bounds) > MAX_ENTRIES:
        raise WordSeriesError("this is no range")
    if is_open:
        return list(range(length or last or 0)[first:last:step])
    first, last = base if first is None else first, length - 1 + base if last is None else last
    return [n - base for n in range(first, last + (1 if (step or 1) > 0 else -1), step or 1)]


def _has_step_last(second: int, third: int) -> bool:
    """Fortran writes first:last:step, and MATLAB and Julia first:step:last."""
    return third < 0 if min(second, third) < 0 else third < second
