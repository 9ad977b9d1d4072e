"""Functions of operators, such as cos(g (a + a†)), as polynomials that agree to a power of g."""

from __future__ import annotations

import math
from typing import Any

import sympy as sp

from ..scalars.series.taylor import taylor_coefficients
from .kinds import OperatorExpr
from .sites import entrywise, is_bracket, is_symbol, site_of

SOUGHT = 4  # orders, for the first term of a scalar; to find too low an order costs only time


def expanded(operator: OperatorExpr, parameter: sp.Symbol | None, top: int) -> OperatorExpr:
    """A function whose argument stays an operator as the parameter vanishes is left alone."""
    if parameter is None:
        return operator
    return entrywise(operator, lambda x: _expanded(x, parameter, top))


def _is_function(expr: Any) -> bool:
    if expr.is_commutative or site_of(expr) or is_symbol(expr) or isinstance(expr, sp.adjoint):
        return False
    return not _is_power(expr) and isinstance(expr, (sp.Pow, sp.Function))


def _is_power(expr: Any) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Integer and expr.exp > 0)


def _factors(expr: Any) -> list[Any]:
    """The operators and scalars that are multiplied, in whatever order."""
    if _is_power(expr):
        return [expr.base] * int(expr.exp)
    is_product = expr.is_Mul or is_bracket(expr) or isinstance(expr, sp.adjoint)
    return list(expr.args) if is_product else []


def _expanded(expr: Any, parameter: sp.Symbol, top: Any) -> Any:
    if expr.is_commutative or not any(map(_is_function, expr.atoms(sp.Pow, sp.Function))):
        return expr
    if _is_function(expr):
        return _taylor_polynomial(expr, parameter, top)
    top -= sum(min(_order(x, parameter), 0) for x in _factors(expr))  # a pole uses terms up
    return expr.func(*(_expanded(x, parameter, top) for x in expr.args))


def _taylor_polynomial(function: Any, parameter: sp.Symbol, top: Any) -> Any:
    inner, *others = (x for x in function.args if not x.is_commutative)
    terms = sp.Add.make_args(sp.expand(_expanded(inner, parameter, top)))
    large = [x for x in terms if x.is_commutative and _order(x, parameter) <= 0]
    start, small = sp.Add(*large), sp.Add(*(x for x in terms if x not in large))
    if others or (order := _order(small, parameter)) <= 0:
        return function
    z = sp.Dummy("z")
    scalar = function.func(*(start + z if x == inner else x for x in function.args))
    series = taylor_coefficients(scalar, z, math.floor(top / order), "V")
    return sp.Add(*(x * small**n for n, x in enumerate(series)))


def _order(expr: Any, parameter: sp.Symbol) -> Any:
    """No term has a lower power of the parameter."""
    if expr.is_commutative:
        return _scalar_order(expr.xreplace({sp.conjugate(parameter): parameter}), parameter)
    if expr.is_Add:
        return min(_order(x, parameter) for x in expr.args)
    return sum(_order(x, parameter) for x in _factors(expr))


def _scalar_order(scalar: Any, parameter: sp.Symbol) -> Any:
    if not scalar.has(parameter):
        return 0
    base, power = scalar.as_base_exp()
    if scalar.is_Add:
        return min(_scalar_order(x, parameter) for x in scalar.args)
    if scalar.is_Mul:
        return sum(_scalar_order(x, parameter) for x in scalar.args)
    if base == parameter and power.is_Rational:
        return power
    series = taylor_coefficients(scalar, parameter, SOUGHT, "V")
    return next((n for n, x in enumerate(series) if x != 0), SOUGHT)
