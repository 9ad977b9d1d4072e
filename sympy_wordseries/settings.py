"""The size limit, the progress switch, and the checks on arguments that every layer shares."""

from __future__ import annotations

import math
import operator
from collections.abc import Collection
from contextlib import AbstractContextManager, ExitStack
from typing import Any

from .errors import LimitError, WordSeriesError, brief

DEFAULT_LIMIT = 30_000_000
current: dict[str, Any] = {"limit": DEFAULT_LIMIT, "progress": True}


def configure(
    *, limit: float | None = None, progress: bool | None = None
) -> AbstractContextManager[object]:
    """Set the largest job, in words or terms, and whether long jobs show a progress bar.

    The change lasts, unless the call heads a ``with`` block.

    >>> with ws.configure(limit=100, progress=False):
    ...     ws.bch(8)
    Traceback (most recent call last):
    sympy_wordseries.errors.LimitError: This job needs about 511 words, and the limit is 100...
    """
    undo = ExitStack()
    undo.callback(current.update, dict(current))
    if limit is not None:
        whole = int(limit) if isinstance(limit, float) and limit.is_integer() else limit
        current["limit"] = whole_number(whole, "limit", least=1)
    if progress is not None:
        current["progress"] = bool(progress)
    return undo


def check_size(size: float, unit: str = "words", advice: str = "Ask for less") -> None:
    """Refuse a job before it starts."""
    if size <= current["limit"]:
        return
    if size == math.inf or size > 1e300:
        amount = "more than 1e+300"
    else:
        amount = f"about {size:.1e}" if size >= 1e10 else f"about {int(size):,}"
    raise LimitError(
        f"This job needs {amount} {unit}, and the limit is {current['limit']:,}. {advice}, "
        "or raise the limit with sympy_wordseries.configure(limit=...) or --limit."
    )


def whole_number(value: Any, name: str, least: int = 0) -> int:
    try:
        number = None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        number = None
    if number is None or number < least:
        raise WordSeriesError(
            f"{name} must be a whole number, {least} or more; got {brief(value)}."
        )
    return number


def one_of(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise WordSeriesError(f"{name} must be one of {listed}; got {brief(value)}.")
    return value


def expect(value: Any, kind: type | tuple[type, ...], name: str, wanted: str) -> None:
    if not isinstance(value, kind):
        raise WordSeriesError(f"{name} must be {wanted}; got {brief(value)}.")


def listed(value: Any, name: str, wanted: str) -> list[Any]:
    """The entries of a list, tuple, array or other ordered collection."""
    if not isinstance(value, (str, bytes, dict, set, frozenset)):
        try:
            return list(value)
        except TypeError:
            pass
    raise WordSeriesError(f"{name} must be {wanted}; got {brief(value)}.")
