"""Substitution into a coefficient, with a guard against divisors that vanish."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from ..errors import ResonanceError, WordSeriesError
from .numbers import is_finite, precision_of
from .rings import is_zero

Change = Callable[[Any], Any]


class GuardedChange:
    """Applies `subs` or `xreplace`, and says so where the formula has a pole."""

    def __init__(self, change: Change) -> None:
        self.change = change
        self._harmless: set[Any] = set()

    def __call__(self, expr: Any, place: str) -> Any:
        divisors = {x.base for x in expr.atoms(sp.Pow) if x.exp.is_negative} - self._harmless
        for divisor in sorted(divisors, key=sp.default_sort_key):
            if self._vanishes(divisor):
                raise ResonanceError(
                    f"This substitution lands on a resonance: {place} divides by {divisor}, which "
                    "becomes 0. Compute again with these values given from the start."
                )
        self._harmless |= divisors
        result = sp.sympify(self.change(expr))
        if not is_finite(result):
            raise WordSeriesError(
                f"This substitution makes {place} infinite or undefined. Choose other values."
            )
        return result

    def _vanishes(self, divisor: Any) -> bool:
        value = sp.sympify(self.change(divisor))
        if value == divisor or not is_finite(value):
            return False
        precision = precision_of(value)
        if precision is None or value.is_zero:
            return is_zero(value)
        if not value.is_number:
            return is_zero(value)
        # Zero up to rounding: moving each input by a few units changes it by more than its size.
        nudge = 1 + sp.Rational(8, 2**precision)
        moved = [divisor.xreplace({x: x * nudge}) for x in divisor.free_symbols]
        return bool(abs(value.evalf()) <= sum(abs((self.change(x) - value).evalf()) for x in moved))
