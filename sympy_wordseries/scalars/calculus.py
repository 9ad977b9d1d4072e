"""Derivatives, substitutions and Taylor coefficients, inside a ring."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp
from flint import fmpq_mpoly

from ..errors import WordSeriesError
from .base import Ring
from .exact import ExactRing
from .numbers import Scalar, is_finite
from .quotient import Quotient
from .rings import exact_ring_of, is_zero
from .seeds import Needs

PIECEWISE = (
    sp.Piecewise,
    sp.Max,
    sp.Min,
    sp.Heaviside,
    sp.DiracDelta,
    sp.floor,
    sp.ceiling,
    sp.Mod,
)


def differential_ring(
    exprs: Iterable[Any], variables: Sequence[Any], depth: int, *rings: Ring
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

    def __init__(self, ring: ExactRing, variable: Any) -> None:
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

    def _of_polynomial(self, polynomial: Any) -> Scalar:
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


def taylor_coefficients(expr: Any, parameter: Any, order: int, name: str) -> list[Any]:
    """The coefficients of 1, parameter, ..., parameter**order."""
    if kinks := [x for x in expr.atoms(*PIECEWISE) if x.has(parameter)]:
        raise WordSeriesError(
            f"{name} has no Taylor series that can be trusted, as it uses {kinks[0].func}. Write "
            "the analytic branch that holds near the point of expansion."
        )
    ring = differential_ring([expr], [parameter], order)
    partial, derivative, coefficients = Derivation(ring, parameter), ring(expr), []
    for n in range(order + 1):
        numerator, denominator = ring.parts(derivative)
        if parameter in ring.generators.expressions:  # most terms vanish: drop them on FLINT
            numerator = numerator.subs({ring.generators.expressions.index(parameter): 0})
        below = sp.Mul(*(ring.to_expr(f.polynomial) ** k for f, k in denominator.items()))
        above, below = (x.subs(parameter, 0) for x in (ring.to_expr(numerator), below))
        if (
            not is_finite(above * below)
            or is_zero(below)
            or above.has(sp.sign, sp.DiracDelta, sp.Heaviside)
        ):
            return _from_series(expr, parameter, order, name)
        coefficients.append(above.doit() / below)
        if n < order:
            derivative = ring.tidy(partial(derivative) * ring.rational(1, n + 1))
    return coefficients


def homogeneous_parts(expr: Any, centre: Mapping[Any, Any], degree: int, name: str) -> list[Any]:
    """The terms of each degree of the Taylor series; the variables then measure from the centre."""
    scale = sp.Dummy("scale")
    return taylor_coefficients(
        expr.subs({x: x0 + scale * x for x, x0 in centre.items()}, simultaneous=True),
        scale,
        degree,
        name,
    )


def _from_series(expr: Any, parameter: Any, order: int, name: str) -> list[Any]:
    """For removable singularities, such as sin(x)/x."""
    try:
        above, below = (
            sp.expand(expr.series(parameter, 0, order + 1, dir=side).removeO()) for side in "+-"
        )
        if above == below and above.is_polynomial(parameter) and is_finite(above):
            return [above.coeff(parameter, n) for n in range(order + 1)]
    except (sp.PoleError, NotImplementedError, ValueError, TypeError):
        pass
    raise WordSeriesError(
        f"{name} has no Taylor series at the point of expansion. Expand about a point where it "
        "is analytic."
    )
