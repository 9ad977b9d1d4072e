"""Fractions with their square roots moved above the line."""

from __future__ import annotations

from .base import Ring
from .exact import ExactRing
from .numbers import Scalar


def without_roots_below(ring: Ring, x: Scalar) -> Scalar:
    """The same value. Arithmetic misses common factors that have roots, so they would pile up.

    The new denominator also vanishes where a conjugate of the old one does.
    """
    if not isinstance(ring, ExactRing):
        return x
    generators, (result, denominator) = ring.generators, ring.parts(x)
    for factor, power in denominator.items():
        above, below = ring.polynomial(1), factor.polynomial
        for index in sorted(generators.constrained):  # a root comes before what stands under it
            if below.degrees()[index] == 1:
                images = [-y if n == index else y for n, y in enumerate(generators.gens)]
                conjugate = below.compose(*images)
                if not ring.is_zero(conjugate):
                    above, below = (generators.reduce(y * conjugate) for y in (above, below))
        result = ring.tidy(result * ring.power(ring.tidy(above * ring.inverse(below)), power))
    return result
