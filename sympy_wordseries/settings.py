"""The size limit, the progress switch, and the checks on arguments that every layer shares."""

from __future__ import annotations

import math
import operator
import threading
import time
import weakref
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

from .errors import LimitError, WordSeriesError, brief

DEFAULT_LIMIT = 30_000_000
DEFAULTS = {"limit": DEFAULT_LIMIT, "progress": True, "strict": True}
PATIENCE_SECONDS = 0.5
# mpmath keeps one precision for the whole process: hold this while SymPy may change it.
PRECISION_LOCK = threading.RLock()


class _Change:
    """One call of `configure`. Only its caller's next step shows whether it heads a block."""

    def __init__(self, values: dict[str, int], handle: object) -> None:
        self.values, self.withdrawn = values, False
        self.handle = weakref.ref(handle)
        self._thread, self._deadline = threading.get_ident(), time.monotonic() + PATIENCE_SECONDS

    def lasts(self) -> bool:
        """Another thread waits for that step, so that it never sees the value of a block."""
        while (
            self.handle() is not None
            and not self.withdrawn
            and threading.get_ident() != self._thread
            and time.monotonic() < self._deadline
        ):
            time.sleep(0.0005)
        return not self.withdrawn


_changes: tuple[_Change, ...] = ()  # for all threads, the latest first
_changing = threading.RLock()
_block: ContextVar[dict[str, int] | None] = ContextVar("block", default=None)


class _Handle(ExitStack):
    """What `configure` returns. Entering it takes the change back from the other threads."""

    def __init__(self, values: dict[str, int]) -> None:
        super().__init__()
        self._change, self._outer = _Change(values, self), _block.get()
        self.callback(self._undo)
        if self._outer is None:
            _publish(self._change)
        else:
            self.__enter__()

    def __enter__(self) -> _Handle:
        self._change.withdrawn = True
        _block.set((self._outer or {}) | self._change.values)
        return self

    def _undo(self) -> None:
        self._change.withdrawn = True
        _block.set(self._outer)


def _publish(change: _Change) -> None:
    global _changes
    with _changing:
        kept, settled = [change], set[str]()
        for earlier in _changes:
            final = earlier.handle() is None
            if not earlier.withdrawn and not earlier.values.keys() <= settled:
                kept.append(earlier)
                settled.update(earlier.values if final else ())
        _changes = tuple(kept)


def setting(name: str) -> int:
    """The value of one of the `DEFAULTS` that holds for the calling thread."""
    block = _block.get()
    if block is not None and name in block:
        return block[name]
    for change in _changes:
        if name in change.values and change.lasts():
            return change.values[name]
    return DEFAULTS[name]


def configure(
    *, limit: float | None = None, progress: bool | None = None, strict: bool | None = None
) -> AbstractContextManager[object]:
    """Set the size of the largest job, and whether long jobs show a progress bar.

    The change lasts, and holds for all threads. If the call heads a ``with`` block, or stands in
    one, the change holds only for that block, in its own thread or asynchronous task.

    Args:
        limit: The most words, terms or steps that a job may need.
        progress: Whether a job that runs for a while shows a bar.
        strict: With False, a system whose symbols would be misread is built with a warning
            instead of refused. This opens such a system's ``srepr`` text from version 0.1.0.

    Returns:
        A context manager that undoes the change.

    >>> with ws.configure(limit=100, progress=False):
    ...     ws.bch(8)
    Traceback (most recent call last):
    sympy_wordseries.errors.LimitError: This job needs about 128 words, and the limit is 100...
    """
    values: dict[str, int] = {}
    if limit is not None:
        whole = int(limit) if isinstance(limit, float) and limit.is_integer() else limit
        values["limit"] = whole_number(whole, "limit", least=1)
    if progress is not None:
        values["progress"] = bool(progress)
    if strict is not None:
        values["strict"] = bool(strict)
    return _Handle(values)


@contextmanager
def leniently() -> Iterator[None]:
    """No limit and no strictness, for the calling thread alone. Memory is still watched."""
    token = _block.set((_block.get() or {}) | {"limit": 10**300, "strict": False})
    try:
        yield
    finally:
        _block.reset(token)


def check_size(size: float, unit: str = "words", advice: str = "Ask for less") -> None:
    """Refuse a job before it starts."""
    limit = setting("limit")
    if size <= limit:
        return
    if size == math.inf or size > 1e300:
        amount = "more than 1e+300"
    else:
        amount = f"about {size:.1e}" if size >= 1e10 else f"about {int(size):,}"
    raise LimitError(
        f"This job needs {amount} {unit}, and the limit is {limit:,}. {advice}, "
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


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise WordSeriesError(f"{name} must be one of {listed}; got {brief(value)}.")
    return value


def expect(value: object, kind: type | tuple[type, ...], name: str, wanted: str) -> None:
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
