"""How to solve, and what comes of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

from ...errors import WordSeriesError, brief
from ...settings import check_size, expect, whole_number
from ..theory.method_data import MethodData
from .specification import Values

DEFAULT_STARTS = 512
Objective = str | Callable[[MethodData], float] | None
Guess = MethodData | Values


class Options(NamedTuple):
    """The arguments of ``solve``."""

    digits: int | None = None
    complex_too: bool = False
    exact: bool | None = None
    starts: float | None = None
    seconds: float | None = None
    target: float | None = None
    seed: int = 0
    best: int = 1
    executor: Executor | None = None
    objective: Objective = None
    guesses: Sequence[Guess] = ()
    epsilon: float | None = None

    def checked(self) -> Options:
        """A number of starts is then given unless a time is."""
        starts = None if self.seconds is not None else DEFAULT_STARTS
        if self.starts is not None:
            starts = whole_number(self.starts, "starts", 1)
            check_size(starts, "starting points")
        if self.executor is not None:
            expect(self.executor, Executor, "executor", "a concurrent.futures.Executor")
        return self._replace(
            digits=None if self.digits is None else whole_number(self.digits, "digits", 1),
            starts=starts,
            seconds=checked_number(self.seconds, "seconds", "a positive number", 0),
            target=checked_number(self.target, "target", "a real number", -math.inf),
            epsilon=checked_number(self.epsilon, "epsilon", "a positive number", 0),
            seed=whole_number(self.seed, "seed"),
            best=whole_number(self.best, "best", 1),
        )


def checked_number(value: Any, name: str, wanted: str, above: float) -> float | None:
    try:
        if value is None or (not isinstance(value, bool) and above < float(value) < math.inf):
            return None if value is None else float(value)
    except (TypeError, ValueError):
        pass
    raise WordSeriesError(f"{name} must be {wanted}; got {brief(value)}.")


class Found(NamedTuple):
    """`complete` says that there are no other methods, and `verdict` says why."""

    methods: dict[MethodData, Values]  # with the values of the unknowns
    verdict: str
    complete: bool


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
