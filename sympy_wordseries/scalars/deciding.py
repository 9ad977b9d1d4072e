"""Whether an expression is zero, real or positive. Each answer is True, False or None: unknown.

True and False are proved. A float counts as the decimal that it shows.
"""

from __future__ import annotations

from typing import Any, Literal

import sympy as sp

from .balls import Point, enclosures
from .exact import cancels
from .identities import is_zero_at_samples, vanishes
from .numbers import rationalized
from .rings import exact_ring_of

Plain = Literal["real", "positive"] | None  # what symbols are, where their assumptions allow it


def is_zero(expr: sp.Expr) -> bool | None:
    """True if it vanishes for all values of its symbols; False if for some it does not."""
    expr = sp.sympify(expr)
    if expr.is_Rational or expr.is_Float:
        return bool(expr.is_zero)
    if expr.has(sp.Float) and is_zero_at_samples(expr) is False:
        return False  # before the exponent 0.123456789 becomes a root of huge degree
    expr = rationalized(expr)
    ring = exact_ring_of([expr])
    numerator, _ = ring.parts(ring(expr))
    if not numerator or not ring.generators.uses(numerator, ring.generators.opaque):
        return not numerator
    return vanishes(expr, cancels)


def is_real(expr: sp.Expr, symbols: Plain = None) -> bool | None:
    """True if it is real wherever it is finite; False if it is real only where it is 0."""
    expr = assuming(rationalized(sp.sympify(expr)), symbols)
    if expr.is_number:
        return _is_real_number(expr)
    if _is_built_of_reals(expr):
        return True
    mirrored = sp.conjugate(expr)
    if mirrored.has(sp.conjugate):
        return False if expr.is_extended_real is False else None
    if is_zero(expr - mirrored):
        return True
    gap = sp.factor_terms(sp.expand((expr - mirrored) / sp.I))
    return False if gap.is_nonzero or is_zero(expr + mirrored) else None


def has_real_constants(expr: Any) -> bool:
    """Whether every number in it is proved real, so that a formula made from it needs no i."""
    if expr.is_Number or not isinstance(expr, sp.Basic):
        return True
    if isinstance(expr, sp.Expr) and expr.is_number:
        return _is_real_number(rationalized(expr)) is True
    return all(map(has_real_constants, expr.args))


def _is_real_number(number: Any) -> bool | None:
    for ball in enclosures(number, {}):
        if ball.imag.is_zero() or not ball.imag.contains(0):
            return bool(ball.imag.is_zero())
    mirrored = sp.conjugate(number)
    if mirrored.has(sp.conjugate):
        return is_zero(number.as_real_imag()[1])
    return is_zero(number - mirrored)


def _is_built_of_reals(expr: Any) -> bool:
    """As SymPy's ``is_real``, but blind to poles: 1/x is real for a real x."""
    if expr.is_number:
        return bool(expr.is_Rational or _is_real_number(expr))
    if expr.is_Add or expr.is_Mul or isinstance(expr, REAL_ON_THE_REALS):
        return all(map(_is_built_of_reals, expr.args))
    if expr.is_Pow and expr.exp.is_integer:
        return _is_built_of_reals(expr.base)
    if expr.is_Pow or isinstance(expr, sp.log):
        base = expr.args[0]
        return all(map(_is_built_of_reals, expr.args)) and bool(
            base.is_nonnegative or is_positive(base)
        )
    return bool(expr.is_extended_real)


REAL_ON_THE_REALS = (
    *(sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinc, sp.atan, sp.acot),
    *(sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.asinh, sp.erf, sp.erfc, sp.gamma),
)


def is_positive(expr: sp.Expr, symbols: Plain = None) -> bool | None:
    """True if it is positive for all values of its symbols; False if it is for none."""
    expr = assuming(rationalized(sp.sympify(expr)), symbols)
    if expr.is_number:
        sign = sign_at(expr, {})
        if sign is None:
            return False if _is_real_number(expr) is False else None
        return sign > 0
    # SymPy would find the sign of a constant from a few digits.
    signs = {x: sign_at(x, {}) for x in expr.atoms(sp.Add) if x.is_number}
    marks = {x: sp.Dummy() if s is None else s * sp.Dummy(positive=True) for x, s in signs.items()}
    for form in (sp.sympify, sp.factor, sp.expand):
        if (answer := form(expr.xreplace(marks)).is_positive) is not None:
            return bool(answer)
    return False if is_zero(expr) else None


def sign_at(expr: sp.Expr, point: Point) -> int | None:
    """1, 0 or -1 at the point, a value for each symbol. None if not real there, or not decided."""
    expr = sp.sympify(expr)
    point = {x: rationalized(sp.sympify(value)) for x, value in point.items()}
    ball = None
    for ball in enclosures(expr, point):
        if not ball.imag.contains(0):
            return None
        if not ball.real.contains(0) and ball.imag.is_zero():
            return 1 if ball.real > 0 else -1
    if ball is None:
        return None
    value = rationalized(expr).xreplace(point)
    if ball.real.contains(0):
        return 0 if is_zero(value) else None
    return (1 if ball.real > 0 else -1) if _is_real_number(value) else None


def assuming(expr: Any, symbols: Plain) -> sp.Expr:
    """With each symbol real, or positive, unless its own assumptions decide that already."""
    if symbols is None:
        return expr
    open_ = [x for x in expr.free_symbols if x.is_Symbol and getattr(x, f"is_{symbols}") is None]
    return expr.xreplace({x: sp.Dummy(x.name, **{**x.assumptions0, symbols: True}) for x in open_})
