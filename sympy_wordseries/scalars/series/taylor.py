"""Taylor coefficients, by Laurent arithmetic along a ray from the point of expansion.

``sympy.series`` is not used: it loses terms beside a pole, and passes over kinks.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ...errors import WordSeriesError, brief
from ..deciding import is_positive, is_real, is_zero
from ..numbers import Scalar, is_finite, rationalized
from .laurent import Laurent, LaurentArithmetic, TooFewTermsError
from .singularities import KINKS, away_from_pole, is_on_cut, slope_of, smooth_form

MAX_EXTRA_TERMS = 64
MAX_RAMIFICATION = 12
ANALYTIC_POINT = "Expand about a point where it is analytic."
ANALYTIC_BRANCH = "Write the analytic branch that holds near the point of expansion."
Ray = dict[Any, tuple[Any, Any]]  # each symbol that moves, with its start and its direction


class _NoSeriesError(Exception):
    """Its text completes "... has no Taylor series at the point of expansion: "."""


class _RamifiedError(Exception):
    """A root needs powers of the distance with this further denominator."""


def taylor_coefficients(expr: sp.Expr, parameter: sp.Expr, order: int, name: str) -> list[sp.Expr]:
    """The coefficients of 1, parameter, ..., parameter**order."""
    return _expanded(expr, {parameter: (sp.S.Zero, sp.S.One)}, order, name)


def homogeneous_parts(
    expr: sp.Expr, centre: Mapping[Any, Any], degree: int, name: str
) -> list[sp.Expr]:
    """The terms of each degree of the Taylor series; the variables then measure from the centre."""
    return _expanded(expr, {x: (sp.sympify(x0), x) for x, x0 in centre.items()}, degree, name)


def _expanded(expr: sp.Expr, ray: Ray, order: int, name: str) -> list[sp.Expr]:
    try:
        _require_no_kinks(expr, ray)
        coefficients, branched = _along(expr, ray, order)
        one_sided = all(x.is_nonnegative and way == 1 for x, (_, way) in ray.items())
        if branched and not one_sided:
            opposite, _ = _along(expr, {x: (x0, -way) for x, (x0, way) in ray.items()}, order)
            pairs = enumerate(zip(coefficients, opposite, strict=True))
            if not all(is_zero(a - (-1) ** n * b) for n, (a, b) in pairs):
                raise _NoSeriesError(f"it has a kink. {ANALYTIC_BRANCH}")
        return coefficients
    except _NoSeriesError as error:
        raise WordSeriesError(
            f"{name} has no Taylor series at the point of expansion: {error}"
        ) from None


def _require_no_kinks(expr: sp.Expr, ray: Ray) -> None:
    if expr.has(sp.Order):
        raise _NoSeriesError("it has an order term. Give the whole function, or use .removeO().")
    if kinks := [x for x in expr.atoms(*KINKS) if x.has(*ray)]:
        raise _NoSeriesError(f"it uses {kinks[0].func}. {ANALYTIC_BRANCH}")


def _along(expr: sp.Expr, ray: Ray, order: int) -> tuple[list[Any], bool]:
    """The coefficients on one side, and whether the other side might have others."""
    step, extra = 1, 0
    while extra <= MAX_EXTRA_TERMS and step <= MAX_RAMIFICATION:
        expansion, wanted = _Expansion(expr, ray, step), order * step + 1
        try:
            series = expansion.of(expr, wanted + extra)
        except _RamifiedError as error:
            step *= error.args[0]
        except TooFewTermsError:
            extra = 2 * extra + 4
        else:
            if series.known >= wanted or (series.terms and series.lowest < 0):
                return expansion.written(series, order), expansion.branched
            extra += max(wanted - series.known, extra)
    raise _NoSeriesError(f"the order of its terms cannot be found. {ANALYTIC_POINT}")


class _Expansion:
    """Series in s > 0, where each symbol is its start plus s**step times its direction."""

    def __init__(self, expr: sp.Expr, ray: Ray, step: int) -> None:
        self.ray, self.step, self.branched = ray, step, False
        starts = [x0 for x0, _ in ray.values()]
        self.arithmetic = LaurentArithmetic([*expr.atoms(sp.Float), *starts])
        self.arithmetic.scalars(*(x for x in expr.free_symbols if x.is_Symbol))  # saves regrowing
        self._turned = {x: way for x, (_, way) in ray.items() if way != x}
        self._known: dict[tuple[Any, int], Laurent] = {}

    def written(self, series: Laurent, order: int) -> list[sp.Expr]:
        if series.lowest < 0:
            raise _NoSeriesError(f"it has a pole. {ANALYTIC_POINT}")
        if any(n % self.step for n in series.terms if n <= order * self.step):
            raise _NoSeriesError(f"it has a fractional power. {ANALYTIC_POINT}")
        ring = series.ring
        return [self._written(ring, series.terms.get(n * self.step, 0)) for n in range(order + 1)]

    def _written(self, ring: Any, x: Scalar) -> sp.Expr:
        numerator, denominator = ring.parts(x)
        generators = ring.generators
        moving = [i for i, gen in enumerate(generators.expressions) if gen.has(*self.ray)]
        roots = [i for i in moving if not generators.expressions[i].is_Symbol]
        if generators.uses(numerator, roots) or any(
            generators.uses(f.polynomial, moving) for f in denominator
        ):
            raise _NoSeriesError(
                f"its term {brief(ring.to_expr(x))} is no polynomial. {ANALYTIC_POINT}"
            )
        if ring.needs.trigonometric:
            return ring.writer.collected(x, list(self.ray))
        below = sp.Mul(*(ring.to_expr(f.polynomial) ** k for f, k in denominator.items()))
        return ring.to_expr(numerator) / below  # factoring a long numerator would be slow

    def of(self, expr: sp.Expr, top: int) -> Laurent:
        """The series as far as s**top, or less far where a pole uses terms up."""
        if (expr, top) not in self._known:
            self._known[expr, top] = self._series(expr, top)
        return self._known[expr, top]

    def _series(self, expr: Any, top: int) -> Laurent:
        arithmetic = self.arithmetic
        if expr.free_symbols.isdisjoint(self.ray):
            return arithmetic.series({0: expr}, top)
        if expr in self.ray:
            return arithmetic.series(dict(zip((0, self.step), self.ray[expr], strict=True)), top)
        if expr.is_Add:
            return self._sum(expr, top)
        if expr.is_Mul:
            factors = [self.of(x, top) for x in expr.args]
            return reduce(lambda x, y: arithmetic.product(x, y, top), factors)
        if expr.is_Pow:
            return self._power(expr, top)
        if isinstance(expr, (sp.Abs, sp.sign)):
            return self._signed(expr, top)
        if isinstance(expr, (AppliedUndef, sp.Derivative, sp.Subs, sp.Integral, sp.Sum)):
            return self._unevaluated(expr, top)
        if (smooth := smooth_form(expr)) is not None:
            return self.of(smooth, top)
        return self._function(expr, top)

    def _sum(self, expr: Any, top: int) -> Laurent:
        """The monomials of one degree go to the ring at once."""
        degrees = defaultdict(list)
        for term in expr.args:
            degrees[self._degree(term)].append(term)
        others = [self.of(x, top) for x in degrees.pop(None, [])]
        monomials = {
            n * self.step: sp.Add(*terms).xreplace(self._turned)
            for n, terms in degrees.items()
            if n is not None and n * self.step < top
        }
        return self.arithmetic.total([self.arithmetic.series(monomials, top), *others])

    def _degree(self, term: sp.Expr) -> int | None:
        degree = 0
        for factor in sp.Mul.make_args(term):
            base, exponent = factor.as_base_exp()
            if base in self.ray and self.ray[base][0] == 0 and exponent.is_Integer:
                degree += int(exponent)
            elif not factor.free_symbols.isdisjoint(self.ray):
                return None
        return degree

    def _power(self, expr: Any, top: int) -> Laurent:
        if expr.exp.has(*self.ray):
            return self.of(sp.exp(expr.exp * sp.log(expr.base), evaluate=False), top)
        arithmetic, base, exponent = self.arithmetic, self.of(expr.base, top), expr.exp
        exponent = rationalized(exponent) if exponent.is_Float else exponent
        if exponent.is_Integer and exponent > 0:
            return arithmetic.whole_power(base, int(exponent), top)
        base, first = self._leading(base)
        shift = base.lowest * exponent
        if not shift.is_Rational:
            raise _NoSeriesError(
                f"the order of {brief(expr)} is no known rational number. Give the exponent "
                "such a value."
            )
        if shift.q > 1:
            raise _RamifiedError(shift.q)
        if not exponent.is_integer:
            self.branched |= base.lowest != 0
            self._require_off_the_cut(expr, [first])
        if exponent.is_Integer:  # 1/first stays in the ring, unrounded
            unit = arithmetic.power(base, exponent, sp.S.One, int(shift), top)
            ring = arithmetic.ring
            factor = ring.power(arithmetic.terms(base)[base.lowest], int(exponent))
            return unit._replace(terms={n: ring.tidy(c * factor) for n, c in unit.terms.items()})
        return arithmetic.power(base, exponent, first**exponent, int(shift), top)

    def _leading(self, series: Laurent) -> tuple[Laurent, Any]:
        """The series without the zeros in disguise that it starts with, and its first term."""
        while verdict := is_zero(first := self.arithmetic.coefficient(series, series.lowest)):
            rest = {n: c for n, c in series.terms.items() if n > series.lowest}
            series = series._replace(terms=rest)
        if verdict is None and first.is_number:
            raise _NoSeriesError(f"it cannot be decided whether {brief(first)} is 0. Simplify it.")
        return series, first

    def _signed(self, expr: Any, top: int) -> Laurent:
        (argument,) = expr.args
        series, first = self._leading(self.of(argument, top))
        real = argument.xreplace({x: sp.Dummy(real=True) for x in self.ray})
        if series.lowest % (2 * self.step) or not is_real(real):
            raise _NoSeriesError(f"{brief(expr)} may have a kink. {ANALYTIC_BRANCH}")
        sign = sp.S.One if is_positive(first) else -sp.S.One
        if not is_positive(sign * first):
            raise _NoSeriesError(f"the sign of {brief(first)} is unknown. {ANALYTIC_BRANCH}")
        return self.of(sign * argument if isinstance(expr, sp.Abs) else sign, top)

    def _require_off_the_cut(self, expr: sp.Expr, starts: list[sp.Expr]) -> None:
        if is_on_cut(expr, starts):
            raise _NoSeriesError(f"{brief(expr)} is on its branch cut. {ANALYTIC_POINT}")

    def _start(self, argument: sp.Expr, expr: sp.Expr, top: int) -> Any:
        if argument.free_symbols.isdisjoint(self.ray):
            return argument
        series = self.of(argument, top) if isinstance(argument, sp.Expr) else None
        if series is None or (series.terms and series.lowest < 0):
            raise _NoSeriesError(f"{brief(expr)} is singular. {ANALYTIC_POINT}")
        return self.arithmetic.coefficient(series, 0)

    def _function(self, expr: Any, top: int) -> Laurent:
        starts = [self._start(x, expr, top) for x in expr.args]
        if (shifted := away_from_pole(expr, starts)) is not None:
            return self.of(shifted, top)
        self._require_off_the_cut(expr, starts)
        slopes = [(x, slope_of(expr, n)) for n, x in enumerate(expr.args) if x.has(*self.ray)]
        if any(slope is None for _, slope in slopes):
            raise _NoSeriesError(f"no derivative of {brief(expr)} is known. {ANALYTIC_BRANCH}")
        return self._integrated(expr, expr.func(*starts), slopes, top)

    def _unevaluated(self, expr: sp.Expr, top: int) -> Laurent:
        start = expr.subs({x: x0 for x, (x0, _) in self.ray.items()}, simultaneous=True).doit()
        # f'(0) must not mention the variable, even as a bound one: it would pass for moving.
        bound = (x for value in start.atoms(sp.Subs) for x in value.variables if x in self.ray)
        start = start.xreplace({x: sp.Dummy("xi") for x in bound})
        slopes = [(x, expr.diff(x)) for x in self.ray if x in expr.free_symbols]
        return self._integrated(expr, start, slopes, top)

    def _integrated(
        self, expr: sp.Expr, start: sp.Expr, slopes: list[tuple[Any, Any]], top: int
    ) -> Laurent:
        """A function from its value and the chain rule, which needs one term less."""
        if not is_finite(start) or start.has(sp.AccumBounds):
            raise _NoSeriesError(f"{brief(expr)} is singular. {ANALYTIC_POINT}")
        arithmetic, parts = self.arithmetic, []
        for argument, slope in slopes if top > 1 else ():
            speed = arithmetic.derivative(self.of(argument, top))
            try:
                speed = arithmetic.product(self.of(slope, top - 1), speed, top - 1)
            except TooFewTermsError:  # a late derivative is cut so short that a divisor is empty
                speed = arithmetic.series({}, 0)
            if speed.lowest < 0 and speed.terms:
                raise _NoSeriesError(f"{brief(expr)} is singular. {ANALYTIC_POINT}")
            parts.append(arithmetic.integral(speed._replace(known=max(speed.known, 0))))
        return arithmetic.total([arithmetic.series({0: start}, top), *parts])
