"""Values for the unknowns of expressions, in keeping with their assumptions."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly
from sympy.core.assumptions import assumptions, check_assumptions
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from .balls import working_bits
from .numbers import rationalized, to_fmpq, to_rational

Point = dict[Any, Any]
UNKNOWN = (sp.Symbol, AppliedUndef, sp.Indexed, MatrixElement)
SCALES = [sp.Rational(x) for x in ("5/11", "23/7", "2/97", "307/7", "1/1009", "7001/7")]
RANDOM_POINTS = 300
NUDGE = sp.Rational(1, 10**12)


def unknowns_of(*exprs: sp.Expr) -> list[Any]:
    """What takes a value of its own: symbols, and the likes of f(y), f'(0) and a[1]."""
    found = set()
    pending: list[Any] = list(exprs)
    while pending:
        x = pending.pop()
        is_operator = isinstance(x, (sp.Derivative, sp.Subs, sp.Integral, sp.Sum, sp.Product))
        if isinstance(x, UNKNOWN) or (is_operator and (x.free_symbols or x.has(AppliedUndef))):
            found.add(x)
        else:
            pending += x.args
    return sorted(found, key=sp.default_sort_key)


def parameters_of(exprs: Sequence[sp.Expr], variables: Sequence[sp.Expr]) -> list[Any]:
    """The unknowns that do not depend on the variables."""
    return [x for x in unknowns_of(*exprs) if not x.free_symbols & set(variables)]


def carried(point: Point, change: Callable[[Any], Any], unknowns: Sequence[sp.Expr]) -> Point:
    """The same point after a substitution, as far as that can be solved for these unknowns."""
    images = {x: sp.sympify(change(x)) for x in point}
    moved = {x: point[x] for x in point if images[x] == x}
    for x, image in images.items():
        rest = rationalized(image).xreplace(moved)
        if len(new := unknowns_of(rest)) == 1 and rest.is_rational_function(new[0]):
            polynomial = sp.Poly(sp.numer(sp.together(rest - point[x])), new[0])
            values = [y for y in sp.roots(polynomial, filter="R") if allows(new[0], y)]
            if values:
                moved[new[0]] = max(values)
    return {x: value for x, value in moved.items() if x in unknowns}


def allows(unknown: Any, value: Any) -> bool:
    facts = unknown.assumptions0 if unknown.is_Symbol else assumptions(unknown)
    return check_assumptions(value, **facts) is not False


def _fitted(unknown: sp.Expr, value: Any) -> sp.Expr:
    """A value like this one that the unknown may take."""
    whole = sp.sign(value) * sp.ceiling(abs(value))
    wholes = (whole + n * sp.sign(value) for n in range(6))
    options = itertools.chain([value], wholes, (value * x for x in (sp.sqrt(2), sp.pi, sp.I)))
    return next((y for x in options for y in (x, -x) if allows(unknown, y)), sp.S.Zero)


def nudged(point: Point, trial: int = 0) -> Point:
    """A point very close by that lies on no special curve. Each trial gives another."""
    moved = {}
    for n, x in enumerate(sorted(point, key=sp.default_sort_key)):
        step = NUDGE * sp.Rational(random.Random(1000 * trial + n).randrange(10**9, 10**10), 10**10)
        start = -step if x.is_nonpositive else step
        is_fixed = (x.is_integer or x.is_zero) and not trial
        moved[x] = point[x] if is_fixed else point[x] * (1 - step) if point[x] else start
    return moved


def candidates(
    unknowns: Sequence[sp.Expr], near: Point, conditions: Sequence[sp.Expr]
) -> Iterator[Point]:
    """Points that agree with `near`: positive ones first, and among them those close to 1.

    Where a condition is a polynomial in one unknown, each interval between its roots has a point.
    """
    free = [x for x in unknowns if x not in near]
    start = {x: _fitted(x, sp.Rational(97 + n, 101 + 2 * n)) for n, x in enumerate(free)}
    fixed = {x: near[x] for x in unknowns if x in near}
    yield fixed | start
    involved = [x for x in unknowns_of(*conditions) if x in free]
    generator = random.Random(0)
    for sign in (1, -1) if involved else ():
        for x in involved:
            others = {y: value for y, value in (fixed | start).items() if y != x}
            alone = [condition.xreplace(others) for condition in conditions]
            parts = (y for condition in alone for y in sp.fraction(sp.together(condition)))
            samples = between_roots([p for y in parts if (p := rational_polynomial(y, x))])
            cells = [to_rational(value) for value in samples if value * sign > 0]
            for value in [*(sign * scale for scale in SCALES), *cells]:
                yield others | {x: _fitted(x, value)}
        for _ in range(RANDOM_POINTS if len(involved) > 1 else RANDOM_POINTS // 5):
            sizes = (
                sp.Rational(int(1009 * 10 ** generator.gauss(0, 1)) + 1, 1009) for _ in involved
            )
            values = (generator.choice((1, sign)) * size for size in sizes)
            yield fixed | start | {x: _fitted(x, y) for x, y in zip(involved, values, strict=True)}


@lru_cache(maxsize=1024)
def rational_polynomial(expr: sp.Expr, x: Any) -> fmpq_poly | None:
    """On FLINT, if it is a polynomial in x alone, with rational coefficients."""
    polynomial = expr.as_poly(x) if unknowns_of(expr) == [x] else None
    if polynomial is None or not (polynomial.domain.is_ZZ or polynomial.domain.is_QQ):
        return None
    return fmpq_poly([to_fmpq(c) for c in reversed(polynomial.all_coeffs())])


def between_roots(polynomials: Sequence[fmpq_poly]) -> list[fmpq]:
    """A rational in each of the intervals between 0 and the real roots, and beyond them."""
    product = math.prod(polynomials, start=fmpq_poly([0, 1])).numer()
    for bits in itertools.count(64, 64):
        with working_bits(bits):
            roots: Any = product.complex_roots()
            balls = [root.real for root, _ in roots if root.imag.is_zero()]
            ends = sorted((_exact(x.lower()), _exact(x.upper())) for x in balls)
        gaps = [(left[1], right[0]) for left, right in itertools.pairwise(ends)]
        if all(low < high for low, high in gaps):
            break
    gaps = [(ends[0][0] - 2, ends[0][0]), *gaps, (ends[-1][1], ends[-1][1] + 2)]
    return [_short_between(low, high) for low, high in gaps]


def _exact(ball: Any) -> fmpq:
    mantissa, exponent = ball.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def _short_between(low: fmpq, high: fmpq) -> fmpq:
    """Close to the middle, with a small denominator."""
    denominator = (8 / (high - low)).ceil() * 13
    return fmpq(((low + high) / 2 * denominator).floor() + 1, denominator)
