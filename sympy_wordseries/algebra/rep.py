"""The coefficients of a sum of words, as kernels take them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from ..scalars.base import Ring
from ..scalars.numbers import Scalar
from .truncation import Levels, Truncation


class Rep(NamedTuple):
    """What stands behind a family, a Lie element or a sum of words, as ``Poly.rep`` does."""

    truncation: Truncation
    ring: Ring
    levels: Levels
    given: Mapping[str, sp.Expr]  # expressions as the user wrote, factored or expanded them

    def value(self, code: str) -> Scalar:
        """The coefficient of a word, in the ring."""
        return self.levels[self.truncation.weight(code)].get(code, 0)

    def expr(self, code: str) -> sp.Expr:
        """The coefficient of a word, as the user sees it."""
        return shown_expr(self.ring, self.given, code, self.value(code))

    def moved(self, truncation: Truncation, ring: Ring) -> Levels:
        """The levels over fewer words, or a reordered alphabet, and in a larger ring."""
        levels = self.levels
        if truncation != self.truncation:
            table = self.truncation.recoding(truncation)
            pairs = ((code.translate(table), x) for level in levels for code, x in level.items())
            levels = truncation.levels({code: x for code, x in pairs if code in truncation})
        if ring is not self.ring:
            lift = ring.lifter(self.ring)
            levels = [{k: y for k, x in level.items() if (y := lift(x))} for level in levels]
        return levels


def shown_expr(ring: Ring, given: Mapping[str, sp.Expr], code: str, value: Scalar) -> sp.Expr:
    """A word's coefficient `value` as an expression, in the form that the user gave, if any."""
    if not value:
        return sp.S.Zero
    return given[code] if code in given else ring.to_expr(value)
