"""Telling the eigenvalues of a float matrix from what rounding has added to them.

A small rate may well be meant, so none is judged by its size. It is noise if shaking the last bits
of the entries changes it by more than that size.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ...scalars.floating import context_with, evaluate

SHAKE_BITS = 8


class Shaken:
    """`values` are all the eigenvalues other than zero, as numbers of SymPy."""

    def __init__(
        self, matrix: Sequence[Sequence[Any]], values: Sequence[Any], precision: int
    ) -> None:
        self.context = context = context_with(3 * precision)
        self.matrix, self.unit = matrix, context.ldexp(1, SHAKE_BITS - precision)
        self.values = [evaluate(x, context.prec) for x in values]
        self.scale = max(map(abs, self.values))

    @cached_property
    def _trials(self) -> list[list[Any]]:
        context, generator = self.context, random.Random(0)

        def shaken(x: Any) -> Any:
            return evaluate(x, context.prec) * (1 + self.unit * generator.uniform(-1, 1))

        matrices = ([list(map(shaken, row)) for row in self.matrix] for _ in range(2))
        return [context.eig(context.matrix(x), right=False) for x in matrices]

    def _moves(self, value: Any) -> list[Any]:
        return [min((x - value for x in trial), key=abs) for trial in self._trials]

    def _is_suspect(self, gap: Any) -> bool:
        """This only saves time. A Jordan block of size n splits by the n-th root of the error."""
        return bool(0 < abs(gap) < self.scale * self.unit**0.25)

    def is_noise(self, value: Any, part: str) -> bool:
        """Whether its "real" or "imag" part is not zero, and has no correct digit."""
        number = evaluate(value, self.context.prec)
        size = abs(getattr(number, part))
        return self._is_suspect(size) and any(
            abs(getattr(move, part)) > size for move in self._moves(number)
        )

    def is_split_jordan_block(self, value: Any) -> bool:
        """Whether rounding parted it from another, by far more than it moves a simple one."""
        number = evaluate(value, self.context.prec)
        gaps = (abs(x - number) for x in self.values)
        wide = [x for x in gaps if self._is_suspect(x) and x > self.scale * self.unit**0.75]
        return bool(wide) and any(abs(move) > min(wide) for move in self._moves(number))
