"""Sums, products and quotients on FLINT, in given generators."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from ..errors import ResonanceError, WordSeriesError, brief
from .base import K, Ring, add_up
from .floating import context_with, evaluate
from .generators import Generators
from .numbers import Scalar, dyadic, to_fmpq
from .quotient import Denominator, Factor, Quotient
from .seeds import Needs, Seed, decompose
from .sizes import check_power, checked_power, multiply

MAX_FACTORED_DEGREE = 400  # beyond it, factoring costs more than the cancellations save
MAX_QUOTIENT_DEGREE = 10_000
MAX_UNREDUCED = 60  # terms of an image with roots, whose powers may be taken before reducing


class ZeroDivisorError(ResonanceError, ZeroDivisionError):
    """An element that is zero, or cannot be told from zero, was to be inverted."""


class Arithmetic(Ring):
    """Elements are int, fmpq, fmpq_mpoly or Quotient, whichever is enough.

    Floats that come with symbols are held here too, as rationals, and rounded on the way out.
    It knows only the relations that its generators have, and cannot write an element.
    """

    def __init__(self, needs: Needs, guard: int, generators: Generators) -> None:
        self.needs, self.precision, self.guard = needs, needs.precision, guard
        self.generators, self.context = generators, generators.context

    def __call__(self, expr: sp.Expr) -> Scalar:
        try:
            return self.tidy(self._convert(expr, {}))
        except ZeroDivisionError:
            raise WordSeriesError(f"{brief(expr)} divides by zero.") from None

    def _convert(self, expr: Any, known: dict[Any, Scalar]) -> Scalar:
        if expr.is_Rational or expr.is_Float:
            return to_fmpq(expr)
        if expr.is_Add:
            return _pairwise_sum([self._convert(term, known) for term in expr.args])
        if expr.is_Mul:
            return reduce(multiply, [self._convert(factor, known) for factor in expr.args])
        if expr not in known:
            known[expr] = self._convert_atom(expr, known)
        return known[expr]

    def _convert_atom(self, atom: Any, known: dict[Any, Scalar]) -> Scalar:
        if self.precision is not None and atom is not sp.I and atom.is_number:
            return self.from_float(evaluate(atom, self.precision + self.guard))
        if atom.is_Pow and atom.exp.is_Integer:
            return self.power(self.tidy(self._convert(atom.base, known)), int(atom.exp))
        cofactor, powers = decompose(atom)
        factors = (self.seed_power(seed, exponent) for seed, exponent in powers)
        return math.prod(factors, start=self._convert(cofactor, known))

    def seed_power(self, seed: Seed, exponent: Fraction) -> Scalar:
        if seed not in self.generators.roots and seed.base.is_number:  # floats made it numeric
            return self._convert(seed.power(exponent), {})
        count = exponent / self.needs.units[seed]
        assert count.denominator == 1, "the ring was built without this expression"
        return self.power(self.tidy(self.generators.roots[seed]), count.numerator)

    def from_float(self, number: Any) -> Scalar:
        real = dyadic(number.real._mpf_)
        return real + dyadic(number.imag._mpf_) * self(sp.I) if number.imag else real

    def rational(self, numerator: int, denominator: int = 1) -> Scalar:
        return fmpq(numerator, denominator)

    def polynomial(self, x: Scalar) -> fmpq_mpoly:
        return x if type(x) is fmpq_mpoly else self.context.constant(x)

    def parts(self, x: Scalar) -> tuple[Any, Denominator]:
        if type(x) is Quotient:
            return x.numerator, x.denominator
        return self.polynomial(x), {}

    def tidy(self, x: Scalar) -> Scalar:
        if type(x) is fmpq_mpoly:
            return self.generators.reduce(x)
        if type(x) is not Quotient:
            return x
        numerator, denominator = self.generators.reduce(x.numerator), {}
        if not numerator:
            return numerator
        for factor, power in x.denominator.items():
            if factor.generator is not None:  # its power may be far too high to count down
                common = min(power, int(numerator.term_content().degrees()[factor.generator]))
                if common:
                    numerator, power = numerator // factor.polynomial**common, power - common
            else:
                while power and (cancelled := self._divided(numerator, factor)) is not None:
                    numerator, power = cancelled, power - 1
            if power:
                denominator[factor] = power
        return Quotient(numerator, denominator) if denominator else numerator

    def _divided(self, numerator: fmpq_mpoly, factor: Factor) -> Any:
        if len(numerator) == 1 or numerator.total_degree() > MAX_QUOTIENT_DEGREE * factor.degree:
            return None  # (z**n - 1)/(z - 1) is shorter as it is
        if factor.constrained or factor.degree > MAX_FACTORED_DEGREE:  # FLINT's test would be dense
            quotient, rest = divmod(numerator, factor.polynomial)
            return None if self.generators.reduce(rest) else self.generators.reduce(quotient)
        try:
            return numerator / factor.polynomial
        except DomainError:
            return None

    def merge(self, parts: Sequence[dict[K, Scalar]]) -> dict[K, Scalar]:
        if self.generators.expressions:
            return super().merge(parts)
        return {key: x for key, x in add_up(parts).items() if x}

    def require_nonzero(self, polynomial: fmpq_mpoly) -> None:
        if not polynomial:
            raise ZeroDivisorError("A divisor is zero. Choose other values.")

    def inverse(self, x: Scalar) -> Scalar:
        numerator, denominator = self.parts(self.tidy(x))
        self.require_nonzero(numerator)
        constant = numerator.is_constant()
        result = 1 / numerator.leading_coefficient() if constant else self._reciprocal(numerator)
        for factor, power in denominator.items():
            result = multiply(result, checked_power(factor.polynomial, power))
        return self.tidy(result)

    def power(self, x: Scalar, exponent: int) -> Scalar:
        if exponent < 0:
            x, exponent = self.inverse(x), -exponent
        if exponent > 2:
            base = x.numerator if type(x) is Quotient else x
            check_power(base, exponent, self.generators.constrained)
        return super().power(x, exponent)

    def rounded(self, x: Scalar) -> Scalar:
        """An approximate number as a dyadic one, so that denominators do not pile up."""
        if self.precision is None or type(x) is not fmpq_mpoly or len(x) != 1:
            return x
        context, number = context_with(self.precision + self.guard), x.leading_coefficient()
        return x / number * dyadic((context.mpf(int(number.p)) / int(number.q))._mpf_)

    def _reciprocal(self, polynomial: fmpq_mpoly) -> Scalar:
        unit = self.generators.leading_number(polynomial)
        result: Any = self.generators.field.inverse(unit)
        content, factors = factorized(self.generators.reduce(polynomial * result))
        result = result / content
        for factor, power in factors:
            radical = self.generators.radical_reciprocal(factor)
            radical = radical or self.generators.conjugate_and_norm(factor)
            if radical is None:
                result = result * Quotient(
                    self.polynomial(1), {self.generators.factor(factor): power}
                )
            else:
                cofactor, radicand = radical
                result = result * self.power(cofactor * self.inverse(radicand), power)
        return result

    def magnitude(self, x: Scalar) -> Any:
        def size(polynomial: fmpq_mpoly) -> Any:
            total = sum(map(abs, polynomial.coeffs()), fmpq())
            return context_with(53).mpf(int(total.p)) / int(total.q)

        numerator, denominator = self.parts(x)
        return size(numerator) / math.prod(size(f.polynomial) ** k for f, k in denominator.items())

    def mapping(self, source: Arithmetic, images: list[Scalar]) -> Callable[[Scalar], Scalar]:
        """The homomorphism that sends the generators of `source` to `images`."""
        reciprocals: dict[Factor, Scalar] = {}

        def apply(x: Scalar) -> Scalar:
            if type(x) in (int, fmpq):
                return x
            numerator, denominator = source.parts(x)
            result = self.composed(numerator, images)
            for factor, power in denominator.items():
                if factor not in reciprocals:
                    reciprocals[factor] = self.inverse(self.composed(factor.polynomial, images))
                result = result * self.power(reciprocals[factor], power)
            return self.tidy(result)

        return apply

    def composed(self, polynomial: fmpq_mpoly, images: list[Scalar]) -> Scalar:
        """Substitute on FLINT; a spare variable for each fraction stands for its denominator."""
        if polynomial.is_constant():
            return polynomial.leading_coefficient() if polynomial else 0
        degrees = polynomial.degrees()
        fractions = [i for i, x in enumerate(images) if type(x) is Quotient and degrees[i] > 0]
        numerators = [self.parts(x)[0] for x in images]
        roots = self.generators.radicands
        for index, (image, degree) in enumerate(zip(numerators, degrees, strict=False)):
            if degree > 0 and len(image) > MAX_UNREDUCED and self.generators.uses(image, roots):
                return self._by_horner(polynomial, index, images)
        for image, degree in zip(numerators, degrees, strict=False):
            if len(image) > 1 and degree > 2:
                check_power(image, int(degree))
        denominator: Any = 1
        if fractions:
            spare = fmpq_mpoly_ctx.get(("x", len(images) + len(fractions)), "lex")
            polynomial = spare.from_dict(
                {(*m, *(degrees[i] - m[i] for i in fractions)): c for m, c in polynomial.terms()}
            )
            one = self.polynomial(1)
            for i in fractions:
                factors = self.parts(images[i])[1]
                numerators.append(Quotient(one, {}).numerator_over(factors))
                denominator *= Quotient(one, {f: k * int(degrees[i]) for f, k in factors.items()})
        return polynomial.compose(*numerators, ctx=self.context) * denominator

    def _by_horner(self, polynomial: fmpq_mpoly, index: int, images: list[Scalar]) -> Scalar:
        """One factor at a time, so that the relations of the roots keep each product short."""
        lowest = polynomial.subs({index: 0})
        value = self.composed(lowest, images)
        if rest := (polynomial - lowest) / polynomial.context().gen(index):
            value = value + multiply(self.tidy(self.composed(rest, images)), images[index])
        return self.tidy(value)


def factorized(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[Any, int]]]:
    if polynomial.total_degree() <= MAX_FACTORED_DEGREE:
        content, factors = polynomial.factor()
        return content, [(factor, int(power)) for factor, power in factors]
    monomial = polynomial.term_content()
    rest = polynomial / monomial
    content, gens = rest.leading_coefficient(), polynomial.context().gens()
    factors = [(gen, int(k)) for gen, k in zip(gens, monomial.degrees(), strict=True) if k]
    return content, factors + ([] if rest.is_constant() else [(rest / content, 1)])


def _pairwise_sum(terms: list[Scalar]) -> Scalar:
    """Adding one term at a time would copy a long polynomial once for each of its terms."""
    while len(terms) > 1:
        terms = [sum(terms[i + 1 : i + 2], terms[i]) for i in range(0, len(terms), 2)]
    return terms[0]
