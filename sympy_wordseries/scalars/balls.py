"""Rigorous enclosures of SymPy expressions, in FLINT's ball arithmetic."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpq_poly

from .numbers import approximate, to_fmpq

Point = Mapping[Any, Any]
PRECISIONS = (128, 1024, 8192)  # bits, tried in turn until a ball decides
MAX_CANCELLED_BITS = 32768
_LOCK = threading.RLock()  # FLINT's working precision is global


class _NoEnclosureError(Exception):
    """The expression has a part that no ball is known for."""


@contextmanager
def working_bits(bits: int) -> Iterator[None]:
    with _LOCK:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def enclosure(expr: sp.Expr, point: Point, bits: int) -> acb | None:
    """A finite ball that holds the value at the point, or None. A float counts as its decimal."""
    with working_bits(bits):
        try:
            ball = _ball(expr, {x: _ball(sp.sympify(v), {}) for x, v in point.items()})
        except _NoEnclosureError:
            return None
    return ball if ball.is_finite() else None


def enclosures(expr: sp.Expr, point: Point) -> Iterator[acb]:
    """Ever tighter balls around the value at the point."""
    balls = (enclosure(expr, point, bits) for bits in PRECISIONS)
    return (ball for ball in balls if ball is not None)


def accurate_parts(number: Any, bits: int) -> tuple[arb, arb] | None:
    """The real and imaginary parts of a constant, to `bits`; None if no ball settles them.

    A part is 0 if it is far below the rounding of the other, or below every float in use.
    """
    ball = None
    for extra in (32, 256, 2048, MAX_CANCELLED_BITS):
        if (ball := enclosure(number, {}, bits + extra)) is None:
            continue
        parts = (ball.real, ball.imag)
        settled = [x.rel_accuracy_bits() > bits + 8 for x in parts]
        if all(settled) or (extra > 256 and ball.rel_accuracy_bits() > bits + 1024):
            real, imaginary = (
                x.mid() if ok else arb() for x, ok in zip(parts, settled, strict=True)
            )
            return real, imaginary
    tiny = ball is not None and abs(ball) < arb(2) ** -(MAX_CANCELLED_BITS // 4)
    return (arb(), arb()) if tiny else None


def _ball(expr: sp.Expr, known: dict[Any, acb]) -> acb:
    if expr not in known:
        known[expr] = _computed(expr, known)
    return known[expr]


def _computed(expr: Any, known: dict[Any, acb]) -> acb:
    if expr.is_Rational or expr.is_Float:
        return acb(to_fmpq(expr))
    if expr in _CONSTANTS:
        return acb(_CONSTANTS[expr]())
    if isinstance(expr, sp.CRootOf):
        return _root(expr)
    if isinstance(expr, sp.AlgebraicNumber):
        return _ball(expr.as_expr(), known)
    if isinstance(expr, sp.Piecewise):
        return _ball(_branch(expr, known), known)
    if expr.is_Pow and expr.exp.is_Rational:
        return _rational_power(_ball(expr.base, known), expr.exp.p, expr.exp.q)
    if expr.func not in _FUNCTIONS:
        raise _NoEnclosureError
    return acb(_FUNCTIONS[expr.func](*(_ball(x, known) for x in expr.args)))


def _rational_power(base: acb, p: int, q: int) -> acb:
    root = base if q == 1 else base.sqrt() if q == 2 else base ** acb(fmpq(1, q))
    return root**p


def _root(number: Any) -> acb:
    """FLINT isolates all the roots; SymPy's approximation only says which of them is meant."""
    polynomial = fmpq_poly([to_fmpq(c) for c in reversed(number.poly.all_coeffs())])
    guess = acb(*_rough_parts(number))
    roots: list[Any] = polynomial.complex_roots()
    return min((z for z, _ in roots), key=lambda z: abs(z - guess).mid())


@lru_cache(maxsize=256)
def _rough_parts(root: Any) -> tuple[fmpq, ...]:
    return tuple(to_fmpq(x) for x in approximate(root, 40, 40).as_real_imag())


def _branch(expr: Any, known: dict[Any, acb]) -> Any:
    return next((x for x, condition in expr.args if _holds(condition, known)), sp.nan)


def _holds(condition: Any, known: dict[Any, acb]) -> bool:
    if condition in (sp.true, sp.false):
        return bool(condition)
    if isinstance(condition, (sp.And, sp.Or)):
        return (all if isinstance(condition, sp.And) else any)(
            _holds(x, known) for x in condition.args
        )
    if not isinstance(condition, sp.Rel):
        raise _NoEnclosureError
    gap = _real(_ball(condition.lhs, known) - _ball(condition.rhs, known))
    if gap.contains(0) and not gap.is_zero():
        raise _NoEnclosureError
    return bool(condition.func(int(gap > 0) - int(gap < 0), 0))


def _real(z: acb) -> arb:
    if not z.imag.is_zero():
        raise _NoEnclosureError
    return z.real


def _extreme(pick: Callable[[arb, arb], arb]) -> Callable[..., arb]:
    def extreme(first: acb, *others: acb) -> arb:
        return pick(_real(first), extreme(*others)) if others else _real(first)

    return extreme


def _on_reciprocal(name: str) -> Callable[[acb], acb]:
    return lambda z: getattr(1 / z, name)()


_CONSTANTS: dict[Any, Callable[[], Any]] = {
    sp.I: lambda: acb(0, 1),
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.Catalan: arb.const_catalan,
    sp.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
    sp.TribonacciConstant: lambda: _ball(sp.TribonacciConstant.rewrite(sp.sqrt), {}),
}
_SAME_NAME = (
    *("exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "sinc", "sinh", "cosh", "tanh"),
    *("coth", "sech", "csch", "asin", "acos", "atan", "asinh", "acosh", "atanh"),
    *("gamma", "erf", "erfc", "erfi", "conjugate", "arg", "elliptic_k"),
)
_OF_RECIPROCAL = {
    sp.acot: "atan",
    sp.asec: "acos",
    sp.acsc: "asin",
    sp.acoth: "atanh",
    sp.asech: "acosh",
    sp.acsch: "asinh",
}
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{getattr(sp, name): getattr(acb, name) for name in _SAME_NAME},
    **{function: _on_reciprocal(name) for function, name in _OF_RECIPROCAL.items()},
    sp.Add: lambda *terms: sum(terms),
    sp.Mul: lambda *factors: math.prod(factors),
    sp.Pow: pow,
    sp.Abs: abs,
    sp.re: lambda z: z.real,
    sp.im: lambda z: z.imag,
    sp.sign: acb.sgn,
    sp.Max: _extreme(arb.max),
    sp.Min: _extreme(arb.min),
    sp.floor: lambda z: _real(z).floor(),
    sp.ceiling: lambda z: _real(z).ceil(),
    sp.atan2: lambda y, x: arb.atan2(_real(y), _real(x)),
    sp.factorial: lambda z: (z + 1).gamma(),
    sp.loggamma: acb.lgamma,
    sp.polygamma: lambda n, z: z.polygamma(n),
    sp.zeta: acb.zeta,
    sp.Si: acb.si,
    sp.Ci: acb.ci,
    sp.airyai: acb.airy_ai,
    sp.airybi: acb.airy_bi,
    sp.besselj: lambda n, z: z.bessel_j(n),
    sp.bessely: lambda n, z: z.bessel_y(n),
    sp.besseli: lambda n, z: z.bessel_i(n),
    sp.besselk: lambda n, z: z.bessel_k(n),
    sp.LambertW: lambda z, *branch: acb("nan") if branch else z.lambertw(),
    sp.elliptic_e: lambda *x: acb.elliptic_e(*x) if len(x) == 1 else acb.elliptic_e_inc(*x),
}
