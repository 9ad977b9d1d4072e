"""Where SymPy's functions are not analytic, and how to write them beside a pole."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import ArgumentIndexError

from ..deciding import has_real_constants, is_positive, is_zero

KINKS = (
    *(sp.Piecewise, sp.Max, sp.Min, sp.Heaviside, sp.DiracDelta, sp.SingularityFunction),
    *(sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.Rem, sp.KroneckerDelta),
    *(sp.re, sp.im, sp.arg, sp.conjugate),
)
HALF = sp.S.Half
SMOOTH_FORMS: dict[Any, Callable[..., Any]] = {
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.sinc: lambda u: sp.sin(u) / u,
    sp.sech: lambda u: 1 / sp.cosh(u),
    sp.csch: lambda u: 1 / sp.sinh(u),
    sp.factorial: lambda u: sp.gamma(u + 1),
    sp.elliptic_k: lambda m: sp.pi / 2 * sp.hyper([HALF, HALF], [1], m),
    sp.UnevaluatedExpr: lambda u: u,
}


def smooth_form(expr: Any) -> sp.Expr | None:
    """The same in functions whose derivatives have no needless poles; None if it is so already."""
    if isinstance(expr, sp.elliptic_e) and len(expr.args) == 1:
        return sp.pi / 2 * sp.hyper([-HALF, HALF], [1], expr.args[0])
    if isinstance(expr, sp.polylog) and (expanded := sp.expand_func(expr)) != expr:
        return expanded
    return SMOOTH_FORMS[expr.func](*expr.args) if expr.func in SMOOTH_FORMS else None


def away_from_pole(expr: Any, starts: Sequence[sp.Expr]) -> Any:
    """At a pole, the function with its divisor in sight; elsewhere None."""
    u, start = expr.args[-1], starts[-1]
    if isinstance(expr, sp.coth) and is_zero(sp.sinh(start)):
        return sp.cosh(u) / sp.sinh(u)
    if isinstance(expr, sp.tanh) and is_zero(sp.cosh(start)):
        return sp.sinh(u) / sp.cosh(u)
    if not (start.is_Number and start <= 0 and is_zero(start - int(start))):
        return None
    if isinstance(expr, sp.gamma):
        return sp.gamma(u + 1) / u
    if isinstance(expr, sp.polygamma) and (n := expr.args[0]).is_Integer and n >= 0:
        return sp.polygamma(n, u + 1) - (-1) ** n * sp.factorial(n) / u ** (n + 1)
    return None


def is_on_cut(expr: Any, starts: Sequence[sp.Expr]) -> bool:
    """Whether the function may jump. A real argument runs along a real cut, and never across."""
    start = starts[0]
    if isinstance(expr, sp.atan2):
        return bool(is_zero(start)) and not is_positive(starts[1])
    if isinstance(expr, (sp.acot, sp.acoth)) and is_zero(start):
        return True
    if isinstance(expr, (sp.atan, sp.asinh)):
        return bool((start**2 + 1).is_nonpositive)
    if isinstance(expr, sp.acot):
        return bool((start**2).is_negative and (start**2 + 1).is_nonnegative)
    if has_real_constants(expr.args[0]):
        return False
    if isinstance(expr, (sp.atanh, sp.acoth)):
        return bool((start**2 - 1).is_nonnegative == isinstance(expr, sp.atanh) and start.is_real)
    return isinstance(expr, (sp.Pow, sp.log, sp.Ei, sp.Ci, sp.loggamma)) and bool(start.is_negative)


def slope_of(expr: Any, place: int) -> sp.Expr | None:
    """The derivative with respect to one argument; None if SymPy knows of none."""
    if isinstance(expr, sp.LambertW):
        return sp.exp(-expr, evaluate=False) / (1 + expr)
    try:
        slope = expr.fdiff(place + 1)
    except (ArgumentIndexError, AttributeError, NotImplementedError):
        return None
    unknown = slope.atoms(sp.Derivative) - expr.atoms(sp.Derivative)
    return None if unknown else slope
