"""The generators of an exact ring, and the relations that they obey."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import Any
from weakref import WeakValueDictionary

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from .number_field import NumberField
from .numbers import Scalar
from .quotient import Factor
from .seeds import (
    ALGEBRAIC,
    EXPONENTIAL,
    IMAGINARY_UNIT,
    RADICAL,
    ROOT_OF_UNITY,
    Needs,
    Seed,
)
from .sizes import check_reduction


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
        self.scale_polynomials: dict[int, Any] = {}  # inner roots first
        self.field = NumberField(self.context)
        self.radicands: dict[int, Any] = {}
        self.opaque = {i for i, seed in enumerate(self.seeds) if not _is_understood(seed)}
        self.may_vanish = {i for i in self.opaque if _may_vanish(self.seeds[i])}
        self.constrained: set[int] = set()
        self.relations: list[tuple[int, int, Any]] = []
        self._factors: WeakValueDictionary[str, Factor] = WeakValueDictionary()

    def index(self, seed: Seed) -> int | None:
        return self.seeds.index(seed) if seed in self.roots else None

    def uses(self, polynomial: fmpq_mpoly, indices: Iterable[int]) -> bool:
        degrees = polynomial.degrees() if indices else ()
        return any(degrees[i] > 0 for i in indices)

    def reduce(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        if self.relations:
            degrees = polynomial.degrees()
            for index, degree, relation in self.relations:
                if degrees[index] >= degree:
                    check_reduction(polynomial, relation)
                    polynomial %= relation
                    degrees = polynomial.degrees()
        return polynomial

    def impose(self, index: int, relation: fmpq_mpoly) -> None:
        self.relations.insert(0, (index, int(relation.degrees()[index]), relation))
        self.constrained.add(index)

    def unscaled(self) -> Generators:
        """Each generator as the radical itself, without the relations that scales have entered."""
        plain, scaled = copy.copy(self), list(self.scale_polynomials)
        plain.scales, plain.scale_polynomials = [sp.S.One] * len(self.seeds), {}
        plain.roots = dict(zip(self.seeds, self.gens, strict=True))
        plain.relations = [x for x in self.relations if not self.uses(x[2], scaled)]
        plain.constrained = {index for index, _, _ in plain.relations}
        plain.radicands = {i: x for i, x in self.radicands.items() if i in plain.constrained}
        return plain

    def factor(self, polynomial: fmpq_mpoly) -> Factor:
        """The one object that stands for this polynomial in denominators."""
        constrained = self.uses(polynomial, self.constrained)
        return self._factors.setdefault(str(polynomial), Factor(polynomial, constrained))

    def as_expr(self, polynomial: fmpq_mpoly) -> sp.Expr:
        """Term by term, with no care for looks or speed."""
        values = [x * scale for x, scale in zip(self.expressions, self.scales, strict=True)]
        terms = [
            sp.Rational(int(c.p), int(c.q))
            * sp.Mul(*(x ** int(k) for x, k in zip(values, monomial, strict=True)))
            for monomial, c in polynomial.terms()
        ]
        return sp.Add(*terms)

    def leading_number(self, polynomial: fmpq_mpoly) -> Any:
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

    def conjugate_and_norm(self, factor: Any) -> tuple[Any, Any] | None:
        """1/(a + b r) = (a - b r)/norm, for the root r in a pair sqrt(u + r), sqrt(+-(u - r)).

        Such are the frequencies of two coupled modes. Each divisor then comes with its conjugate,
        so no pole is new, and fractions that keep r below the line would never cancel.
        """
        index = next((i for i in sorted(self.radicands) if self.uses(factor, [i])), None)
        if index is None or self.units[self.seeds[index]].denominator != 2:
            return None
        mirror = [-x if i == index else x for i, x in enumerate(self.gens)]
        outer = [x for x in self.radicands.values() if self.uses(x, [index])]
        if not any(sign * x.compose(*mirror) in outer for x in outer for sign in (1, -1)):
            return None
        conjugate = factor.compose(*mirror)
        norm = self.reduce(factor * conjugate)
        return (conjugate, norm) if norm and not self.uses(norm, [index]) else None


def is_named_number(base: sp.Expr) -> bool:
    return base is sp.TribonacciConstant or isinstance(base, sp.CRootOf)


def depth(seed: Seed) -> int:
    """Larger for a root than for any root under it."""
    if seed == IMAGINARY_UNIT:
        return -1
    if seed.base.is_Integer:
        return int(seed == ROOT_OF_UNITY)
    return 2 + (0 if is_named_number(seed.base) else len(list(sp.preorder_traversal(seed.base))))


def _position(seed: Seed) -> tuple[Any, ...]:
    if seed.kind in (RADICAL, ALGEBRAIC):
        return 2 * (seed.kind == ALGEBRAIC), -depth(seed), sp.default_sort_key(seed.base)
    return 1, int(seed.kind == EXPONENTIAL), sp.default_sort_key(seed.base)


def _is_understood(seed: Seed) -> bool:
    """Whether the ring knows every identity that the generator takes part in."""
    if seed.kind == EXPONENTIAL:
        return _is_plain_exponent(seed.base)
    return seed.kind == ALGEBRAIC or (seed.kind != RADICAL and _is_independent(seed.base))


def _is_independent(base: Any) -> bool:
    if isinstance(base, sp.Derivative):
        return isinstance(base.expr, AppliedUndef) and _is_independent(base.expr)
    if isinstance(base, sp.Subs):
        return _is_independent(base.expr) and all(map(_is_canonical, base.point))
    if isinstance(base, AppliedUndef):
        return all(map(_is_canonical, base.args))
    if isinstance(base, sp.log):
        return bool(base.args[0].is_Integer)
    return bool(base is sp.pi or isinstance(base, MatrixElement) or base.is_Symbol) and (
        not base.is_zero
    )


def _is_canonical(argument: Any) -> bool:
    """Whether it is an expanded polynomial, so that no other argument has its value."""
    factors: Iterable[Any] = (
        x for term in sp.Add.make_args(argument) for x in sp.Mul.make_args(term)
    )
    return all(x.is_Atom or (x.is_Pow and x.base.is_Symbol and x.exp.is_Integer) for x in factors)


def _is_plain_exponent(exponent: sp.Expr) -> bool:
    """Not so in exp(1/(1 + a)) exp(a/(1 + a)) = e, or in exp(i pi n)**2 = 1 for an integer n."""
    symbols = exponent.free_symbols
    if symbols and exponent.has(sp.pi) and all(x.is_rational for x in symbols):
        return False
    powers = (x.as_base_exp() for x in sp.Mul.make_args(exponent))
    return all(
        power.is_Rational
        and (base.is_Integer or (_is_independent(base) and not isinstance(base, sp.log)))
        for base, power in powers
    )


def _may_vanish(seed: Seed) -> bool:
    """Whether the generator alone is worth a zero test, as log(cosh(x)**2 - sinh(x)**2) is."""
    return seed.kind != EXPONENTIAL and not seed.base.has(sp.Integral, sp.Sum, sp.Product)
