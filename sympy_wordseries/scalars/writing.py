"""Elements of an exact ring as the SymPy expressions that a person would write."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .grouping import laurent_coefficients
from .numbers import Scalar, digits_of, to_float, to_rational, vanishes
from .polynomials import Term, assemble, sparse_terms, without_collection
from .products import Phase, ProductWriter, with_one_exponential
from .seeds import ALGEBRAIC, EXPONENTIAL, FREE, ROOT_OF_UNITY

if TYPE_CHECKING:
    from .exact import ExactRing

MAX_COLLECTED_TERMS = 5000


class Writer:
    """Polynomials come out expanded; fractions and trigonometric forms, factored."""

    def __init__(self, ring: ExactRing) -> None:
        self.ring, self.generators = ring, ring.generators
        seeds = self.generators.seeds
        self.exponentials = [i for i, seed in enumerate(seeds) if seed.kind == EXPONENTIAL]
        self.angles = {
            i: angle * sp.Rational(ring.needs.units[seeds[i]])
            for i in (self.exponentials if ring.needs.trigonometric else ())
            if (angle := seeds[i].base.as_coefficient(sp.I)) is not None
        }
        self.inert = {i for i in range(len(seeds)) if self._is_inert(i)}
        self.inert.update([i for i, s in enumerate(seeds) if _is_prime_radical(s)][:1])
        self.power = lru_cache(maxsize=1024)(self._power)
        self.scaled = [i for i, scale in enumerate(self.generators.scales) if scale != 1]
        self.roots_of_unity = [i for i, seed in enumerate(seeds) if seed == ROOT_OF_UNITY]
        self._products = ProductWriter(self)

    def _is_inert(self, index: int) -> bool:
        """Whether SymPy leaves the generator's powers alone in any product."""
        seed, expr = self.generators.seeds[index], self.generators.expressions[index]
        plain = seed.base.is_Symbol or isinstance(seed.base, (AppliedUndef, sp.Derivative))
        return expr is sp.I or bool(seed.kind == FREE and plain and not seed.base.is_integer)

    def number(self, value: Any) -> Any:
        precision = self.ring.precision
        return to_rational(value) if precision is None else to_float(value, precision)

    def _power(self, index: int, exponent: int) -> Any:
        seed = self.generators.seeds[index]
        fraction = self.ring.needs.units[seed] * exponent
        if seed == ROOT_OF_UNITY:
            angle = sp.pi * sp.Rational(fraction)
            return sp.cos(angle) + sp.I * sp.sin(angle)
        if seed.kind == EXPONENTIAL:
            return sp.exp(self.argument(sp.Rational(fraction) * seed.base))
        return seed.power(fraction)

    def argument(self, argument: Any) -> Any:
        """A ratio such as 7974/10000 in an argument was a float on the way in."""
        if self.ring.precision is None:
            return argument
        pairs: Any = (term.as_coeff_Mul() for term in sp.Add.make_args(argument))
        digits = digits_of(self.ring.precision)
        return sp.Add(*((c if max(abs(c.p), c.q) <= 12 else c.evalf(digits)) * x for c, x in pairs))

    def expanded(self, terms: Iterable[Term], exact: bool = False) -> Any:
        number = to_rational if exact else self.number
        with without_collection():
            rows = list(terms)
        used = {index for index, _ in set().union(*(pairs for _, pairs in rows))}
        if used <= self.inert:
            return assemble(rows, number, self.power)
        products = (
            with_one_exponential(number(c), *(self.power(*x) for x in pairs)) for c, pairs in rows
        )
        total = sp.Add(*products)
        return _without_hidden_zeros(total) if used.intersection(self.roots_of_unity) else total

    def laurent_terms(self, x: Scalar, limit: int | None = None) -> Iterable[Term] | None:
        """The terms of a polynomial or monomial that `expression` would write just so."""
        numerator, denominator = self.ring.parts(x)
        if denominator and (len(numerator) > 1 or any(len(f.polynomial) > 1 for f in denominator)):
            return None
        special = [*self.angles, *self.scaled]
        polynomials = [numerator, *(factor.polynomial for factor in denominator)]
        if any(self.generators.uses(polynomial, special) for polynomial in polynomials):
            return None
        if not denominator:
            return sparse_terms(numerator, limit)
        below = tuple((f.generator or 0, -k) for f, k in denominator.items())
        return [(c, pairs + below) for c, pairs in sparse_terms(numerator)]

    def expression(self, x: Scalar) -> Any:
        if not x:
            return sp.S.Zero
        terms = self.laurent_terms(x)
        return self._products.expression(x) if terms is None else self.expanded(terms)

    def collected(self, x: Scalar, variables: Collection[Any]) -> Any:
        """A sum over the monomials in whatever depends on `variables`, each coefficient tidy."""
        expr = self._collected(x, variables)
        if self.ring.precision is None:
            return expr
        pairs = (term.as_coeff_Mul() for term in sp.Add.make_args(expr))
        return sp.Add(*((int(c) if abs(c) - 1 == 0 else c) * rest for c, rest in pairs))  # no 1.0*q

    def _collected(self, x: Scalar, variables: Collection[Any]) -> Any:
        uses, (numerator, denominator) = self.generators.uses, self.ring.parts(x)
        generators = self.generators.expressions
        moving = [i for i, gen in enumerate(generators) if gen.has(*variables)]
        constants = [i for i, gen in enumerate(generators) if i not in moving and gen is not sp.I]
        mixed = len(numerator) <= MAX_COLLECTED_TERMS and uses(numerator, constants)
        if uses(numerator, self.scaled) or not (
            denominator or mixed or uses(numerator, self.angles)
        ):
            return self.expression(x)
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
            with_one_exponential(self.expression(c), wave, *(self.power(*pair) for pair in pairs))
            for pairs, phases in by_monomial.items()
            for c, wave in self._products.waves(phases)
        ]
        return sp.Add(*terms)


def _without_hidden_zeros(total: Any) -> Any:
    """The sines that a real sum of roots of unity brings along cancel, but not for SymPy."""
    numbers: dict[Any, Any] = {}
    for term in sp.Add.make_args(sp.expand(total)):
        number, rest = term.as_independent(*total.free_symbols, sp.Dummy(), as_Add=False)
        numbers[rest] = numbers.get(rest, 0) + number
    return sp.Add(
        *(
            unit * part * rest
            for rest, number in numbers.items()
            for unit, part in zip((1, sp.I), number.as_real_imag(), strict=True)
            if not vanishes(part)
        )
    )


def _is_prime_radical(seed: Any) -> bool:
    return bool(seed.kind == ALGEBRAIC and seed.base.is_Integer and seed.base > 0)
