"""Ways in for SymPy's functions that have no hook for a class of another package.

Nothing of SymPy is changed: each answers a question that the function asks of its argument. The
questions are listed in docs/sympy.md.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

from ..errors import WordSeriesError


def arguments_of(function: Callable[..., Any]) -> dict[str, Any] | None:
    """In a method that `function` calls directly, the function's variables; else None."""
    frame = inspect.currentframe()
    caller = frame and frame.f_back and frame.f_back.f_back
    return dict(caller.f_locals) if caller and caller.f_code is function.__code__ else None


def asked_by_function() -> bool:
    """In a method, whether the ``eval`` of a SymPy function called it directly."""
    frame = inspect.currentframe()
    caller = frame and frame.f_back and frame.f_back.f_back
    return bool(caller and caller.f_code.co_name == "eval")


class Collector:
    """``collect`` sets an order term aside, adds it again, and returns ``Add(1 * sum)``.

    This stands for that term and brings the result. It stays wrapped to the end, because the cache
    of ``Add`` would hand back an equal family in another form.
    """

    def __init__(self, result: Any) -> None:
        self._result = result

    def has(self, *_: Any) -> bool:
        return False

    def __rmul__(self, _: object) -> _Wrapped:
        return _Wrapped(self._result)


class _Wrapped:
    def __init__(self, result: Any) -> None:
        self._sympy_ = lambda: result


class FailedLimit:
    """``limit`` swallows an error in a leading term, but not one in comparing its exponent."""

    def __init__(self, error: WordSeriesError) -> None:
        self._error = error

    def __gt__(self, _: object) -> bool:
        raise self._error
