"""Rational functions in the generators that `seeds` finds, with zero tests and a writer."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp
from flint import acb, fmpq, fmpq_mpoly

from ..errors import WordSeriesError, brief
from .arithmetic import Arithmetic, ZeroDivisorError
from .balls import PRECISIONS, Point, enclosure, working_bits
from .base import Ring
from .floating import FloatRing
from .identities import is_zero_at_samples, sample_points, vanishes, with_sample_functions
from .numbers import Scalar, rationalized, to_rational
from .seeds import IMAGINARY_UNIT, Needs
from .tower import generators_for
from .writing import Writer

KEPT_GUARD_BITS = 24  # few enough that conjugate floats round alike, and then cancel exactly


class ExactRing(Arithmetic):
    """Its generators have all their relations and scales before it exists."""

    def __init__(self, needs: Needs, guard: int) -> None:
        super().__init__(needs, guard, generators_for(needs, guard))
        self._balls: dict[int, acb | None] = {}
        for scale in self.generators.scale_polynomials.values():
            self.require_nonzero(scale)
        for seed in needs.units:
            if isinstance(seed.base, sp.log) and is_zero_at_samples(seed.base.args[0]):
                raise WordSeriesError(
                    f"The argument of {brief(seed.base)} is zero, or cannot be told from zero."
                )

    @cached_property
    def writer(self) -> Writer:
        return Writer(self, lambda expr: vanishes(expr, cancels) is True)

    def to_expr(self, x: Scalar) -> sp.Expr:
        if self.precision is None and type(x) in (int, fmpq):
            return to_rational(x)
        return self.writer.expression(x)

    def is_zero(self, x: Scalar) -> bool:
        x = self.tidy(x)
        if not x or not self.generators.opaque:
            return not x
        doubtful = self._doubtful(self.parts(x)[0])
        return doubtful is not None and vanishes(doubtful, cancels) is True

    def require_nonzero(self, polynomial: fmpq_mpoly) -> None:
        """A divisor that is zero at every sample is refused, even if no proof is found."""
        super().require_nonzero(polynomial)
        doubtful = self._doubtful(polynomial)
        if doubtful is None:
            return
        at_samples = is_zero_at_samples(doubtful)
        if at_samples or (at_samples is None and vanishes(doubtful, cancels)):
            raise ZeroDivisorError(
                f"The divisor {brief(self.to_expr(polynomial))} is zero, or cannot be told from "
                "zero. Simplify it, or choose other values."
            )

    def _doubtful(self, polynomial: fmpq_mpoly) -> sp.Expr | None:
        """As an expression, if it may be zero by an identity that the ring does not know."""
        generators = self.generators
        suspects = generators.opaque if len(polynomial) > 1 else generators.may_vanish
        if not generators.uses(polynomial, suspects) or self._is_nonzero_at_sample(polynomial):
            return None
        return rationalized(generators.as_expr(polynomial))

    def _is_nonzero_at_sample(self, polynomial: fmpq_mpoly) -> bool:
        balls: dict[int, Any] = {
            i: self._ball(i) for i, degree in enumerate(polynomial.degrees()) if degree > 0
        }
        if any(ball is None for ball in balls.values()):
            return False
        with working_bits(PRECISIONS[0]):
            terms = (
                math.prod((x ** monomial[i] for i, x in balls.items() if monomial[i]), start=acb(c))
                for monomial, c in polynomial.terms()
            )
            return not sum(terms, acb()).contains(0)

    def _ball(self, index: int) -> acb | None:
        if index not in self._balls:
            value = self.generators.expressions[index] * self.generators.scales[index]
            self._balls[index] = enclosure(with_sample_functions(value), self._point, PRECISIONS[0])
        return self._balls[index]

    @cached_property
    def _point(self) -> Point:
        symbols = set().union(*(x.free_symbols for x in self.generators.expressions))
        return next(sample_points(x for x in symbols if x.is_Symbol), {})

    def lifter(self, source: Ring) -> Callable[[Scalar], Scalar]:
        if source is self:
            return lambda x: x
        if isinstance(source, FloatRing):
            return lambda x: self.from_float(source.trimmed(x, source.precision + KEPT_GUARD_BITS))
        assert isinstance(source, ExactRing)
        images = [self.seed_power(x, source.needs.units[x]) for x in source.generators.seeds]
        for index, scale in source.generators.scale_polynomials.items():
            images[index] = self.tidy(images[index] * self.composed(scale, images))
        return self.mapping(source, images)


def cancels(expr: sp.Expr) -> bool:
    """Whether arithmetic alone, with the relations among the generators, makes it zero."""
    needs = Needs({IMAGINARY_UNIT: Fraction(1)})
    try:
        needs.scan([expr])
        return not Arithmetic(needs, 0, generators_for(needs, 0))(expr)
    except WordSeriesError:  # it divides by zero
        return False
