"""Dropping the terms of a formula that only the rounding of its input has made.

The formula is computed again from floats whose last bits are changed. A term that is meant hardly
moves, however small it is.
"""

from __future__ import annotations

import random
from typing import Any

import sympy as sp

LAST_BITS = 6  # more than the rounding of a few steps can spoil


def shaken(expr: Any, generator: random.Random, bits: int | None) -> Any:
    """Each float moves in its own way. One with few bits, such as 1.5, was not rounded."""
    if bits is None:
        return expr

    def moved(x: sp.Float) -> Any:
        numerator = sp.Rational(x).p
        if not numerator or (numerator // (numerator & -numerator)).bit_length() <= bits // 2:
            return x
        step = generator.randrange(64, 128) * sp.S(2) ** (LAST_BITS - 6 - bits)
        return sp.Float(sp.Rational(x) * (1 + step), precision=bits)

    return expr.xreplace({x: moved(x) for x in sorted(expr.atoms(sp.Float))})


def steady(expr: Any, from_shaken: Any) -> Any:
    """The terms that change by less than their size."""
    own, other = (sp.expand_mul(x).as_coefficients_dict() for x in (expr, from_shaken))
    noise = {x for x, c in own.items() if c and abs(other.get(x, c) - c) > abs(c)}
    return sp.Add(*(c * x for x, c in own.items() if x not in noise)) if noise else expr
