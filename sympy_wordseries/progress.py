"""A progress bar that appears only once a loop has run for a while."""

from __future__ import annotations

import importlib.util
import sys
import time
from collections.abc import Collection, Iterable, Iterator
from typing import Any, TypeVar

from .memory import watch_memory
from .settings import setting

T = TypeVar("T")
DELAY_SECONDS = 1.0
FEW_ITEMS = 16


def tracked(items: Collection[T], description: str) -> Iterator[T]:
    """The items, one by one. Between them, a job that is running out of memory is stopped."""
    start, bar = time.monotonic(), None
    wanted = setting("progress") and (_in_notebook() or _in_terminal())
    try:
        for done, item in enumerate(items):
            watch_memory()
            if bar is not None:
                bar.update()
            elif wanted and time.monotonic() - start >= DELAY_SECONDS:
                bar = _bar_class()(total=len(items), initial=done, desc=description, leave=False)
            yield item
    finally:
        if bar is not None:
            bar.close()


def tracked_if_long(items: Collection[T], description: str) -> Iterable[T]:
    """For an inner loop, which is mostly too short to be worth the tracking."""
    return tracked(items, description) if len(items) > FEW_ITEMS else items


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules


def _in_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _bar_class() -> Any:
    # The widget needs ipywidgets; the text bar works in a notebook as well.
    widget = _in_notebook() and importlib.util.find_spec("ipywidgets") is not None
    return importlib.import_module("tqdm.notebook" if widget else "tqdm").tqdm
