"""Derivatives and substitutions, inside a ring."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp
from flint import fmpq_mpoly

from .base import Ring
from .exact import ExactRing
from .numbers import Scalar
from .quotient import Quotient
from .rings import exact_ring_of
from .seeds import Needs


def differential_ring(
    exprs: Iterable[sp.Expr], variables: Sequence[sp.Expr], depth: int, *rings: Ring
) -> ExactRing:
    """A ring that holds the expressions with their derivatives up to the order `depth`."""
    needs, found = Needs(), [*variables, *exprs]
    needs.scan(found)
    done: set[Any] = set()
    for _ in range(depth):
        fresh = {seed.power(unit) for seed, unit in needs.units.items()} - done
        derivatives = [x.diff(v) for x in fresh for v in variables if x.has(v)]
        needs.scan(derivatives)
        found += derivatives
        done |= fresh
    return exact_ring_of(found, *rings)


class Derivation:
    """The partial derivative with respect to one symbol. Results are raw: tidy them."""

    def __init__(self, ring: ExactRing, variable: sp.Expr) -> None:
        self.ring, self.variable = ring, variable
        generators = ring.generators
        self._values = {
            index: value
            for index, (x, scale) in enumerate(
                zip(generators.expressions, generators.scales, strict=True)
            )
            if (value := x * scale).has(variable)
        }
        self._rates: dict[int, Scalar] = {}
        only = list(self._values.items())
        self._plain = only[0][0] if len(only) == 1 and only[0][1] == variable else None

    def __call__(self, x: Scalar) -> Scalar:
        if type(x) is fmpq_mpoly:
            return self._of_polynomial(x)
        if type(x) is not Quotient:
            return 0
        one = self.ring.polynomial(1)
        result = self._of_polynomial(x.numerator)
        for factor, power in x.denominator.items():
            if slope := self._of_polynomial(factor.polynomial):
                result = result - slope * Quotient(x.numerator * power, {factor: 1})
        return result * Quotient(one, x.denominator)

    def _of_polynomial(self, polynomial: fmpq_mpoly) -> Scalar:
        if self._plain is not None:
            return polynomial.derivative(self._plain)
        degrees = polynomial.degrees()
        return sum(polynomial.derivative(i) * self._rate(i) for i in self._values if degrees[i] > 0)

    def _rate(self, index: int) -> Scalar:
        if index not in self._rates:
            self._rates[index] = self.ring(self._values[index].diff(self.variable))
        return self._rates[index]


def substitution(ring: ExactRing, images: Mapping[Any, Scalar]) -> Callable[[Scalar], Scalar]:
    """Replace symbols, which occur in no other generator, by elements of the ring."""
    generators = ring.generators
    pairs = zip(generators.expressions, generators.gens, strict=True)
    return ring.mapping(ring, [images.get(x, gen) for x, gen in pairs])
