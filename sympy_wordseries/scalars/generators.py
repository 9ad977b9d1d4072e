"""The generators of an exact ring, and the relations that they obey."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import sympy as sp
from flint import fmpq_mpoly_ctx, fmpz_poly
from sympy.core.function import AppliedUndef

from .number_field import NumberField
from .numbers import Scalar, to_fmpq
from .quotient import Quotient
from .seeds import (
    ALGEBRAIC,
    EXPONENTIAL,
    FREE,
    IMAGINARY_UNIT,
    RADICAL,
    ROOT_OF_UNITY,
    Needs,
    Seed,
)

if TYPE_CHECKING:
    from .exact import ExactRing


class Generators:
    """In lexicographic order: radicals of expressions, free generators, algebraic numbers.

    A root comes before whatever stands under it, so it leads its own relation, and a remainder on
    division by the relations is a normal form.
    """

    def __init__(self, needs: Needs) -> None:
        self.units = needs.units
        self.seeds = sorted(needs.units, key=_position)
        self.expressions = [seed.power(needs.units[seed]) for seed in self.seeds]
        self.context: Any = fmpq_mpoly_ctx.get(("x", len(self.seeds)), "lex")
        self.gens = self.context.gens()
        self.roots: dict[Seed, Scalar] = dict(zip(self.seeds, self.gens, strict=True))
        # The root of a fraction is held times the fraction's denominator, to keep it integral.
        self.scales: list[Any] = [sp.S.One] * len(self.seeds)
        self.field = NumberField(self.context)
        self.radicands: dict[int, Any] = {}
        self.opaque = {i for i, seed in enumerate(self.seeds) if not _is_understood(seed)}
        self.constrained: set[int] = set()
        self._relations: list[tuple[int, int, Any]] = []

    def index(self, seed: Seed) -> int | None:
        return self.seeds.index(seed) if seed in self.roots else None

    def uses(self, polynomial: Any, indices: Iterable[int]) -> bool:
        degrees = polynomial.degrees() if indices else ()
        return any(degrees[i] > 0 for i in indices)

    def reduce(self, polynomial: Any) -> Any:
        if self._relations:
            degrees = polynomial.degrees()
            for index, degree, relation in self._relations:
                if degrees[index] >= degree:
                    polynomial %= relation
                    degrees = polynomial.degrees()
        return polynomial

    def impose_relations(self, ring: ExactRing) -> None:
        for index in reversed(range(len(self.seeds))):
            kind = self.seeds[index].kind
            if kind == ALGEBRAIC:
                self._adjoin_number(index, ring)
            elif kind == RADICAL:
                self._adjoin_radical(index, ring)

    def _impose(self, index: int, relation: Any) -> None:
        self._relations.insert(0, (index, int(relation.degrees()[index]), relation))
        self.constrained.add(index)

    def _adjoin_number(self, index: int, ring: ExactRing) -> None:
        seed, gen, number = self.seeds[index], self.gens[index], self.expressions[index]
        degree = self.units[seed].denominator
        if seed == IMAGINARY_UNIT:
            relation = gen**2 + 1
        elif seed == ROOT_OF_UNITY:
            if degree > 1000:
                self.opaque.add(index)
                return
            relation = _univariate(fmpz_poly.cyclotomic(2 * degree).coeffs(), gen)
        elif _is_named_number(seed.base):
            minimal = sp.minimal_polynomial(seed.base, polys=True).monic().all_coeffs()
            relation = _univariate([to_fmpq(c) for c in reversed(minimal)], gen**degree)
        else:
            radicand = ring(seed.base)
            if type(radicand) is Quotient or self.uses(ring.polynomial(radicand), self.opaque):
                self.opaque.add(index)
                return
            relation = gen**degree - radicand
        # Real roots of distinct primes are independent of each other, and of i.
        if _depth(seed) <= 0:
            self.field.adjoin(index, number, relation)
        elif not self.field.adjoin_root(index, number, relation):
            self.opaque.add(index)
            return
        self._impose(index, self.field.relations[index])

    def _adjoin_radical(self, index: int, ring: ExactRing) -> None:
        seed, gen = self.seeds[index], self.gens[index]
        degree = self.units[seed].denominator
        radicand, denominator = ring.parts(ring(seed.base))
        if denominator:
            scale = Quotient(ring.polynomial(1), {}).numerator_over(denominator)
            radicand = self.reduce(radicand * scale ** (degree - 1))
            self.roots[seed] = Quotient(gen, denominator)
            self.scales[index] = self.as_expr(scale)
        self.radicands[index] = radicand
        self._impose(index, gen**degree - radicand)

    def as_expr(self, polynomial: Any) -> Any:
        """Term by term, with no care for looks or speed."""
        values = [x * scale for x, scale in zip(self.expressions, self.scales, strict=True)]
        terms = [
            sp.Rational(int(c.p), int(c.q))
            * sp.Mul(*(x ** int(k) for x, k in zip(values, monomial, strict=True)))
            for monomial, c in polynomial.terms()
        ]
        return sp.Add(*terms)

    def leading_number(self, polynomial: Any) -> Any:
        """The algebraic number that multiplies the leading monomial in the other generators."""
        numbers = self.field.relations
        if not self.uses(polynomial, numbers):
            return self.context.constant(1)
        others = [i for i in range(len(self.seeds)) if i not in numbers]
        terms = list(polynomial.terms())
        leading = max([monomial[i] for i in others] for monomial, _ in terms)
        return self.context.from_dict(
            {
                tuple(k if i in numbers else 0 for i, k in enumerate(monomial)): c
                for monomial, c in terms
                if [monomial[i] for i in others] == leading
            }
        )

    def radical_reciprocal(self, factor: Any) -> tuple[Any, Any] | None:
        """1/r = r**(n-1)/radicand, if the factor is a radical r."""
        for index, radicand in self.radicands.items():
            if factor == self.gens[index]:
                return factor ** (self.units[self.seeds[index]].denominator - 1), radicand
        return None


def _univariate(coefficients: list[Any], variable: Any) -> Any:
    return sum(c * variable**k for k, c in enumerate(coefficients))


def _is_named_number(base: Any) -> bool:
    return base is sp.TribonacciConstant or isinstance(base, sp.CRootOf)


def _depth(seed: Seed) -> int:
    """Larger for a root than for any root under it."""
    if seed == IMAGINARY_UNIT:
        return -1
    if seed.base.is_Integer:
        return int(seed == ROOT_OF_UNITY)
    return 2 + (0 if _is_named_number(seed.base) else len(list(sp.preorder_traversal(seed.base))))


def _position(seed: Seed) -> tuple[Any, ...]:
    if seed.kind in (RADICAL, ALGEBRAIC):
        return 2 * (seed.kind == ALGEBRAIC), -_depth(seed), sp.default_sort_key(seed.base)
    return 1, int(seed.kind == EXPONENTIAL), sp.default_sort_key(seed.base)


def _is_understood(seed: Seed) -> bool:
    """Whether the ring knows every identity that the generator takes part in."""
    if seed.kind != FREE:
        return seed.kind != RADICAL
    base = seed.base
    if isinstance(base, (sp.Derivative, sp.Subs)):
        return bool(base.has(AppliedUndef))
    if isinstance(base, sp.log):
        return bool(base.args[0].is_Integer)
    return bool(base.is_Symbol or base is sp.pi or isinstance(base, (AppliedUndef, sp.Indexed)))
