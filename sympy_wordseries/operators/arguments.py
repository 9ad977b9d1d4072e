"""The checks on arguments that the classes of operators share."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ..algebra.symbolic import Edit
from ..errors import WordSeriesError
from ..text.parsing import as_expr
from .kinds import OperatorExpr
from .sites import entrywise, factors_of, is_bracket, is_symbol, quoted, site_of


def as_positive(value: Any, name: str) -> float:
    expr = as_expr(value, name)
    if not (expr.is_number and expr.is_positive):
        raise WordSeriesError(f"{name} must be a positive number; got {quoted(value)}.")
    return float(expr)


def as_symbol(value: Any, name: str) -> Any:
    if not (isinstance(value, sp.Symbol) and value.is_commutative):
        raise WordSeriesError(f"{name} must be a commutative symbol; got {quoted(value)}.")
    return value


def edited_operator(operator: OperatorExpr, edit: Edit, place: str) -> OperatorExpr:
    """With its scalars edited. SymPy would also replace the name of a mode."""

    def changed(expr: Any) -> Any:
        if expr.is_commutative or is_symbol(expr):
            return edit(expr, place)
        if expr.is_Mul:
            scalar, operators = factors_of(expr)
            return sp.Mul(*map(changed, [scalar] * (scalar != 1) + operators))
        if expr.is_Pow:
            return changed(expr.base) ** (expr.exp if expr.exp.is_Number else changed(expr.exp))
        compound = isinstance(expr, (sp.Add, sp.Function)) or is_bracket(expr)
        return expr.func(*map(changed, expr.args)) if compound and not site_of(expr) else expr

    return entrywise(operator, changed)


def kept_symbol(symbol: Any, edit: Edit, name: str) -> Any:
    """A symbol with a role, such as the time, may be renamed and no more."""
    if symbol is None or isinstance(new := edit(symbol, name), sp.Symbol):
        return None if symbol is None else new
    raise WordSeriesError(f"{symbol} is {name}. Substitute for it in .hamiltonian instead.")
