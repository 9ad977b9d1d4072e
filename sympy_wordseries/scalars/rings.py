"""Choosing the ring for a job."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp

from .base import Ring
from .exact import ExactRing
from .floating import FloatRing
from .seeds import IMAGINARY_UNIT, Needs, Seed

GUARD_BITS = 40


def ring_of(
    exprs: Iterable[sp.Expr] = (),
    *rings: Ring,
    guard: int = 0,
    trigonometric: bool = False,
    nonzero: Iterable[sp.Expr] = (),
) -> Ring:
    """The smallest ring that holds the expressions and contains the given rings.

    `guard` asks for further bits where the job will cancel some, and `trigonometric` for results
    in sines and cosines. Substitutions must not make any of `nonzero` vanish.
    """
    needs = Needs(
        trigonometric=trigonometric, nonzero=frozenset(x for x in nonzero if x.free_symbols)
    )
    needs.scan([*exprs, *needs.nonzero])
    for ring in rings:
        needs.merge(ring.needs)
    units, bits = needs.units, 0
    if needs.precision is not None:
        bits = max([GUARD_BITS + 32 * -(-guard // 32), *(ring.guard for ring in rings)])
        units = {seed: unit for seed, unit in units.items() if not seed.base.is_number}
        if not units:
            return _float_ring(needs.precision, bits)
    if needs.trigonometric or needs.precision is not None:
        units[IMAGINARY_UNIT] = Fraction(1)
    return _exact_ring(
        frozenset(units.items()), needs.precision, needs.trigonometric, needs.nonzero, bits
    )


def exact_ring_of(
    exprs: Iterable[sp.Expr] = (), *rings: Ring, trigonometric: bool = False
) -> ExactRing:
    """As `ring_of`, for callers that know of a symbol, or of no float, among the expressions."""
    ring = ring_of(exprs, *rings, trigonometric=trigonometric)
    assert isinstance(ring, ExactRing)
    return ring


def canonical(expr: sp.Expr) -> Any:
    ring = ring_of([expr])
    return ring.to_expr(ring(expr))


@lru_cache(maxsize=128)
def _exact_ring(
    units: frozenset[tuple[Seed, Fraction]],
    precision: int | None,
    trigonometric: bool,
    nonzero: frozenset[Any],
    guard: int,
) -> ExactRing:
    _warn_of_namesakes(seed.base for seed, _ in units)
    return ExactRing(Needs(dict(units), precision, trigonometric, nonzero), guard)


def _warn_of_namesakes(exprs: Iterable[sp.Expr]) -> None:
    symbols = {x for expr in exprs for x in expr.free_symbols if type(x) is sp.Symbol}
    if twice := sorted(name for name, n in Counter(map(str, symbols)).items() if n > 1):
        warnings.warn(
            f"Two different symbols are called {twice[0]}, as their assumptions differ; a name in "
            "text is a symbol without any. Create the symbol once, and use it everywhere.",
            stacklevel=2,
        )


@lru_cache(maxsize=32)
def _float_ring(precision: int, guard: int) -> FloatRing:
    return FloatRing(precision, guard)
