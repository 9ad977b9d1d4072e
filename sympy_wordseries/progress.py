"""A progress bar that appears only once a loop has run for a while."""

from __future__ import annotations

import importlib.util
import math
import sys
import threading
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from .memory import watch_memory
from .settings import setting

T = TypeVar("T")
DELAY_SECONDS = 1.0
FEW_ITEMS = 16


class _Loop:
    """`total` is None for work that is not counted, whose bar shows only the time."""

    def __init__(self, total: int | None, description: str) -> None:
        self.options: dict[str, Any] = {"total": total, "desc": description, "leave": False}
        if total is None:
            self.options["bar_format"] = "{desc}: {elapsed}"
        self.done, self.shown = 0, time.monotonic()
        self.bar: Any = None

    def show(self) -> None:
        """Opens the bar once the delay is over, and from then on keeps its clock running."""
        if (now := time.monotonic()) - self.shown >= DELAY_SECONDS:
            self.shown = now
            if self.bar is None:
                self.bar = _bar_class()(initial=self.done, **self.options)
            else:
                self.bar.refresh()

    def close(self) -> None:
        self.shown = math.inf  # a loop that began inside this one may outlast it
        if self.bar is not None:
            self.bar.close()


_running = threading.local()  # the outermost loop of each thread


def tracked(items: Collection[T], description: str) -> Iterator[T]:
    """The items, one by one. Between them, a job that is running out of memory is stopped.

    An inner loop also keeps the outermost bar moving, however long an item of that one takes.
    """
    return _tracked(items, len(items), description)


@contextmanager
def working(description: str) -> Iterator[None]:
    """One bar over stages whose own loops are each too short to show one."""
    yield from _tracked([None], None, description)


def _tracked(items: Iterable[T], total: int | None, description: str) -> Iterator[T]:
    if not (setting("progress") and (_in_notebook() or _in_terminal())):
        for item in items:
            watch_memory()
            yield item
        return
    loop, running = _Loop(total, description), vars(_running)
    outermost = running.setdefault("outermost", loop)
    try:
        for loop.done, item in enumerate(items):
            watch_memory()
            if loop.bar is not None:
                loop.bar.update()
            outermost.show()
            loop.show()
            yield item
    finally:
        if outermost is loop:
            del running["outermost"]
        loop.close()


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
