"""Polynomials on their way between an exact ring and `fixed_point`, and into other variables."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp
from flint import fmpq

from .exact import ExactRing
from .fixed_point import Fixed, FixedRing, Monomial, Terms, substituted
from .numbers import Scalar
from .quotient import Quotient

BOUND_BITS = 8  # a bound on the noise need not be accurate


def has_fixed_form(ring: ExactRing, values: Iterable[Scalar]) -> bool:
    """Whether the ring has floats, and these are polynomials in mere symbols."""
    return (
        ring.precision is not None
        and all(x.is_Symbol or x is sp.I for x in ring.generators.expressions)
        and ring.generators.constrained == {ring.generators.expressions.index(sp.I)}
        and not any(type(x) is Quotient for x in values)
    )


def _rearrangement(source: Sequence[Any], target: Sequence[Any]) -> Callable[[Monomial], Monomial]:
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
        self._inward = _rearrangement(everything, symbols)
        self._outward = _rearrangement(symbols, everything)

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
        real, imag = (
            self.source.context.from_dict({self._outward(m): c for m, c in part.terms()})
            for part in (x.real, x.imag)
        )
        return (real + imag * self.source.generators.gens[self._i]) * fmpq(2) ** x.exponent


class Substitution:
    """Symbols of `source` become their `images`, which have only those of `target`."""

    def __init__(self, source: Crossing, images: Mapping[Any, Scalar], target: Crossing) -> None:
        symbols = list(dict.fromkeys([*source.symbols, *target.symbols]))
        self._joint, self._target = Crossing(source.source, symbols), target.ring
        self._images = {symbols.index(x): self._joint.rounded(y) for x, y in images.items()}
        self._bounds = {n: self._rough(x.majorant) for n, x in self._images.items()}
        self._inward = _rearrangement(source.symbols, symbols)
        self._outward = _rearrangement(symbols, target.symbols)

    def _rough(self, bound: Fixed) -> Fixed:
        return self._target.rounded(bound, BOUND_BITS)

    def __call__(self, x: Fixed, bound: Fixed, bits: int) -> tuple[Fixed, Fixed]:
        """The image of x and of its `bound`, the sizes of the terms that made each coefficient.

        Coefficients that are at most 2**-bits of their bound are noise, and dropped from both.
        """
        x, bound = (self._joint.ring.renamed(y, self._inward) for y in (x, self._rough(bound)))
        x, bound = substituted(x, self._images), substituted(bound, self._bounds)
        x, bound = self._target.renamed_above(x, bound, bits, self._outward)
        return self._target.rounded(x), bound
