"""Pickles and ``srepr`` text, both written as a call of a public constructor.

Stored data therefore names nothing but ``restore`` and the public interface, and modules are free
to move. Neither the name of this module nor that of ``restore`` may ever change.
"""

from __future__ import annotations

import importlib
import warnings
from typing import Any

from sympy.printing.printer import Printer

from .errors import WordSeriesError
from .settings import leniently, setting

FORMAT = 1
Call = tuple[tuple[Any, ...], dict[str, Any]]


def restore(version: int, name: str, args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    check_format(version, "This pickle")
    with leniently():  # what was computed once must open, whatever holds now
        return getattr(importlib.import_module("sympy_wordseries"), name)(*args, **keywords)


def refuse_unless_stored(message: str) -> None:
    """For input that an earlier release accepted: what it stored still opens, with a warning."""
    if setting("strict"):
        raise WordSeriesError(
            f"{message} (To open stored srepr text all the same: ws.configure(strict=False).)"
        )
    warnings.warn(message, stacklevel=2)


def check_format(version: object, subject: str) -> None:
    if version != FORMAT:
        raise WordSeriesError(
            f"{subject} has format {version!r}, and this release reads format {FORMAT}. "
            "Upgrade sympy_wordseries."
        )


class Stored:
    """An object that a call of its own public class rebuilds."""

    __slots__ = ()

    def _call(self) -> Call:
        raise NotImplementedError

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return restore, (FORMAT, type(self).__name__, *self._call())

    def _sympyrepr(self, printer: Printer) -> str:
        args, keywords = self._call()
        parts = [_source(arg, printer) for arg in args]
        parts += [f"{name}={_source(value, printer)}" for name, value in keywords.items()]
        return f"{type(self).__name__}({', '.join(parts)})"


def call_of(value: Stored) -> Call:
    """The arguments and keywords with which its class rebuilds a value."""
    return value._call()  # noqa: SLF001 (the hook of this file's class)


def printed(printer: Printer, value: object) -> Any:
    """A part of what a SymPy printer is printing: text, or a picture for ``pretty``."""
    return printer._print(value)  # noqa: SLF001 (SymPy's protocol for printing a part)


class StoredValue(Stored):
    """Two such objects are equal when the same call rebuilds them."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._call() == other._call()

    def __hash__(self) -> int:
        return hash((type(self).__name__, _frozen(self._call())))


def _frozen(value: object) -> Any:
    if isinstance(value, dict):
        return frozenset((key, _frozen(entry)) for key, entry in value.items())
    return tuple(map(_frozen, value)) if isinstance(value, (list, tuple)) else value


def _source(value: object, printer: Printer) -> str:
    # SymPy's printer would sort a dictionary, and drop the quotes around a string.
    if isinstance(value, str):
        return repr(value)
    if isinstance(value, dict):
        pairs = (f"{_source(k, printer)}: {_source(v, printer)}" for k, v in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, (list, tuple)):
        inner = ", ".join(_source(entry, printer) for entry in value)
        return f"[{inner}]" if isinstance(value, list) else f"({inner}{',' * (len(value) == 1)})"
    return str(printed(printer, value))
