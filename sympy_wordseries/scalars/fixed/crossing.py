"""Polynomials on their way between an exact ring and a rounded one."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy as sp
from flint import fmpq

from ..exact import ExactRing
from ..numbers import Scalar
from ..quotient import Quotient
from .polynomials import Fixed, Monomial, from_rows
from .ring import FixedRing, Terms


def has_fixed_form(ring: ExactRing, values: Iterable[Scalar]) -> bool:
    """Whether the ring has floats, and these are polynomials in mere symbols."""
    return (
        ring.precision is not None
        and all(x.is_Symbol or x is sp.I for x in ring.generators.expressions)
        and ring.generators.constrained == {ring.generators.expressions.index(sp.I)}
        and not any(type(x) is Quotient for x in values)
    )


def rearrangement(source: Sequence[Any], target: Sequence[Any]) -> Callable[[Monomial], Monomial]:
    """Takes exponents of `source` to those of `target`. What `source` lacks has the exponent 0."""
    places = {x: n for n, x in enumerate(source)}
    pick = operator.itemgetter(*(places.get(x, -1) for x in target), -1)
    return lambda monomial: pick((*monomial, 0))[:-1]


class Crossing:
    """The `ring` of rounded polynomials in some symbols of an exact ring, and the maps to it."""

    def __init__(self, source: ExactRing, symbols: Sequence[Any]) -> None:
        assert source.precision is not None
        self.source, self.symbols, everything = source, symbols, source.generators.expressions
        self.ring = FixedRing(len(symbols), source.precision, source.guard)
        places = {x: n for n, x in enumerate(everything)}
        self.indices, self._i = [places[x] for x in symbols], places[sp.I]
        self._inward = rearrangement(everything, symbols)
        self._outward = rearrangement(symbols, everything)

    def __contains__(self, symbol: object) -> bool:
        return symbol in self.symbols

    def _parts(self, x: Scalar) -> list[Terms]:
        parts: list[Terms] = [{}, {}]
        for monomial, c in self.source.polynomial(self.source.tidy(x)).terms():
            parts[monomial[self._i]][self._inward(monomial)] = c
        return parts

    def number(self, x: Scalar) -> list[fmpq]:
        """The real and the imaginary part of a constant, exactly."""
        return [sum(part.values(), fmpq()) for part in self._parts(x)]

    def rounded(self, x: Scalar) -> Fixed:
        return self.ring.from_rationals(self._parts(x))

    def exact(self, x: Fixed) -> Scalar:
        rows = ((self._outward(m), a, b) for m, a, b in x.terms("Writing"))
        real, imag = from_rows(self.source.context, rows)
        return (real + imag * self.source.generators.gens[self._i]) * fmpq(2) ** x.exponent
