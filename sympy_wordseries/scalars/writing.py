"""Elements of an exact ring as the SymPy expressions that a person would write."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from typing import Any

import sympy as sp

from .arithmetic import Arithmetic
from .grouping import laurent_coefficients
from .noise import NoiseFilter
from .numbers import Scalar
from .polynomials import Term, sparse_terms
from .powers import PowerWriter, with_one_exponential
from .products import Phase, ProductWriter
from .quotient import Quotient

MAX_COLLECTED_TERMS = 5000


class Writer:
    """Polynomials come out expanded; fractions and trigonometric forms, factored.

    An element is first moved to `ring`, where each generator is the very expression that is
    written for it. That ring has no relation that holds only for a scaled generator.
    """

    def __init__(self, source: Arithmetic, is_zero: Callable[[Any], bool]) -> None:
        self.generators = source.generators.unscaled()
        self.ring = Arithmetic(source.needs, source.guard, self.generators)
        self._scaled = list(source.generators.scale_polynomials)
        self._images = list(self.generators.gens)
        for index, scale in source.generators.scale_polynomials.items():
            self._images[index] *= scale.compose(*self._images)
        self._powers = PowerWriter(self.ring, is_zero)
        self._products = ProductWriter(self._powers)
        self.power, self.angles = self._powers.power, self._powers.angles
        noisy = source.precision and source.needs.trigonometric  # sines brought i along
        self._filter = NoiseFilter(self.ring, self.angles) if noisy else None

    def _prepared(self, x: Scalar) -> Scalar:
        x = self._unscaled(x)
        return x if self._filter is None or not x else self._filter(x)

    def _unscaled(self, x: Scalar) -> Scalar:
        if not self._scaled:
            return x
        numerator, denominator = self.ring.parts(x)
        numerator, kept, reciprocal = numerator.compose(*self._images), {}, 1
        for factor, power in denominator.items():
            below = factor.polynomial.compose(*self._images)
            while power and not numerator % below:  # a relation would hide this factor
                numerator, power = numerator / below, power - 1
            if power and below == factor.polynomial:
                kept[factor] = power
            elif power:
                reciprocal = reciprocal * self.ring.power(below, -power)
        return self.ring.tidy(Quotient(numerator, kept) * reciprocal)

    def laurent_terms(self, x: Scalar, limit: int | None = None) -> Iterable[Term] | None:
        """The terms of a polynomial or monomial that `expression` would write just so."""
        return self._laurent_terms(self._prepared(x), limit)

    def _laurent_terms(self, x: Scalar, limit: int | None = None) -> Iterable[Term] | None:
        numerator, denominator = self.ring.parts(x)
        if denominator and (len(numerator) > 1 or any(len(f.polynomial) > 1 for f in denominator)):
            return None
        special = [*self.angles, *self._scaled]
        polynomials = [numerator, *(factor.polynomial for factor in denominator)]
        if any(self.generators.uses(polynomial, special) for polynomial in polynomials):
            return None
        if not denominator:
            return sparse_terms(numerator, limit)
        below = tuple((f.generator or 0, -k) for f, k in denominator.items())
        return [(c, pairs + below) for c, pairs in sparse_terms(numerator)]

    def expression(self, x: Scalar) -> sp.Expr:
        return self._expression(self._prepared(x))

    def _expression(self, x: Scalar) -> sp.Expr:
        if not x:
            return sp.S.Zero
        terms = self._laurent_terms(x)
        return self._products.expression(x) if terms is None else self._powers.expanded(terms)

    def collected(self, x: Scalar, variables: Collection[sp.Expr]) -> sp.Expr:
        """A sum over the monomials in whatever depends on `variables`, each coefficient tidy."""
        expr = self._collected(self._prepared(x), variables)
        if self.ring.precision is None:
            return expr
        pairs = (term.as_coeff_Mul() for term in sp.Add.make_args(expr))
        return sp.Add(*((int(c) if abs(c) - 1 == 0 else c) * rest for c, rest in pairs))  # no 1.0*q

    def _collected(self, x: Scalar, variables: Collection[sp.Expr]) -> sp.Expr:
        uses, (numerator, denominator) = self.generators.uses, self.ring.parts(x)
        generators = self.generators.expressions
        moving = [i for i, gen in enumerate(generators) if gen.has(*variables)]
        constants = [i for i, gen in enumerate(generators) if i not in moving and gen is not sp.I]
        mixed = len(numerator) <= MAX_COLLECTED_TERMS and uses(numerator, constants)
        if uses(numerator, self._scaled) or not (
            denominator or mixed or uses(numerator, self.angles)
        ):
            return self._expression(x)
        # Generators in a sum below the line stay inside the coefficients.
        sums = [factor.polynomial for factor in denominator if factor.generator is None]
        bound = {i for i in moving if any(uses(f, [i]) for f in sums)}
        bound |= set(self.angles) if bound & set(self.angles) else set()
        moving = [i for i in moving if i not in bound]
        by_monomial: dict[Any, dict[Phase, Scalar]] = {}
        for key, coefficient in laurent_coefficients(self.ring, x, moving).items():
            exponents = dict(zip(moving, key, strict=True))
            pairs = tuple((i, k) for i, k in exponents.items() if k and i not in self.angles)
            phase = tuple(2 * exponents.get(i, 0) for i in self.angles)
            by_monomial.setdefault(pairs, {})[phase] = coefficient
        terms = [
            with_one_exponential(self._expression(c), wave, *(self.power(*pair) for pair in pairs))
            for pairs, phases in by_monomial.items()
            for c, wave in self._products.waves(phases)
        ]
        return sp.Add(*terms)
