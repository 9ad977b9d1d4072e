"""What it takes for the gaps that were divided by not to vanish."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from typing import Any

import sympy as sp

from ..errors import SmallDivisorWarning
from ..oscillatory.spectrum import SMALL_DIVISOR
from .gaps import Gap
from .space import Space


def doubtful_factors(space: Space, gaps: Iterable[Gap]) -> list[Any]:
    """The factors of the gaps that vanish for some parameters or some boson numbers."""
    ring = space.ring
    factors = {f for gap in gaps for f in ring.parts(ring.inverse(gap.value))[1]}
    exprs = {ring.to_expr(f.polynomial) for f in factors}
    doubtful = [x for x in exprs if x.free_symbols and _may_vanish(x, space.numbers)]
    return sorted(doubtful, key=lambda x: (sp.count_ops(x), sp.default_sort_key(-x)))


def _may_vanish(factor: sp.Expr, numbers: list[sp.Expr]) -> bool:
    if factor.is_zero is False or isinstance(factor, sp.exp):
        return False
    if not factor.free_symbols <= set(numbers):
        return True
    polynomial = sp.Poly(factor, *factor.free_symbols)
    if len(polynomial.gens) == 1:
        return _level(polynomial) is not None
    if polynomial.total_degree() > 1 or not polynomial.domain.is_Exact:
        return True
    rational = polynomial.domain.is_ZZ or polynomial.domain.is_QQ
    whole = polynomial.clear_denoms(convert=True)[1] if rational else polynomial
    slopes = [whole.coeff_monomial(x) for x in whole.gens]
    return not rational or not whole.coeff_monomial(1) % math.gcd(*map(int, slopes))


def _level(polynomial: Any) -> int | None:
    """The whole number at which an irreducible factor vanishes, with floats up to rounding."""
    exact = polynomial.domain.is_Exact
    for root in polynomial.nroots(30) if polynomial.degree() == 1 or not exact else ():
        level = round(float(sp.re(root)))
        if level >= 0 and abs(root - level) <= (1e-25 if exact else 1e-13) * (level + 1):
            return level
    return None


def as_equation(factor: sp.Expr, numbers: list[sp.Expr]) -> Any:
    """factor = 0, solved for the boson number if that is its only symbol."""
    if len(factor.free_symbols) == 1 and factor.free_symbols <= set(numbers):
        (number,) = factor.free_symbols
        return sp.Eq(number, _level(sp.Poly(factor, number)), evaluate=False)
    return sp.Eq(factor, 0, evaluate=False)


def warn_of_small_gaps(space: Space, gaps: Iterable[Gap]) -> None:
    ring = space.ring
    if ring.precision is None:
        return
    constants = [
        x for gap in gaps if (x := ring.polynomial(ring.parts(gap.value)[0])).is_constant()
    ]
    sizes = [abs(float(x.leading_coefficient())) for x in constants]
    if sizes and min(sizes) < SMALL_DIVISOR**2 * max(sizes):
        warnings.warn(
            f"The gap {min(sizes):.3g} is tiny beside {max(sizes):.3g}. Pass keep=[{min(sizes)!r}] "
            "to keep its terms rather than divide by it.",
            SmallDivisorWarning,
            stacklevel=5,
        )
