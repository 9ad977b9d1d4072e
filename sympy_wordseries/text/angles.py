"""Bond angles by name, with their sines and cosines in place of scalar products."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import sympy as sp

from ..scalars.numbers import subexpressions
from .naming import fresh_names, numbered
from .orders import factors_of


def with_angles(
    exprs: Sequence[Any], variables: Collection[Any]
) -> tuple[list[Any], list[tuple[Any, Any]]]:
    """The expressions with a name for the arc cosine of each scalar product, and the meanings."""
    nodes = {x for expr in exprs for x in subexpressions(expr)}
    products = {x: _scalar_product(x.args[0], variables) for x in nodes if isinstance(x, sp.acos)}
    arcs = sorted((x for x in products if products[x] is not None), key=sp.default_sort_key)
    if not arcs:
        return list(exprs), []
    names = fresh_names("theta", numbered(len(arcs)), {x for x in nodes if x.is_Symbol})
    rule: dict[Any, Any] = dict(zip(arcs, names, strict=True))
    for arc, name in zip(arcs, names, strict=True):
        product = products[arc]
        value, expanded = sp.cos(name) * product / arc.args[0], sp.expand(product)
        for x in nodes:  # derivatives spell the same sum with its differences turned round
            is_alike = x.is_Add and x.free_symbols == product.free_symbols and x.is_polynomial()
            if is_alike and (own := sp.expand(x)) in (expanded, -expanded):
                rule[x] = value if own == expanded else -value
    named = [x.xreplace(rule) for x in exprs]
    powers = {x for expr in named for x in subexpressions(expr) if x.is_Pow}
    squares = {1 - sp.cos(name) ** 2: sp.sin(name) for name in names}
    sines = {  # sin(acos(u)) is the principal root of 1 - u**2
        x: squares[x.base] ** (2 * x.exp)
        for x in powers
        if x.base in squares and (2 * x.exp).is_Integer
    }
    return [x.xreplace(sines) for x in named], list(zip(names, arcs, strict=True))


def _scalar_product(cosine: Any, variables: Collection[Any]) -> Any:
    """The one factor that is a polynomial sum in several variables, if there is just one."""
    sums = [x for x in factors_of(cosine) if x.is_Add and x.is_polynomial()]
    is_clear = len(sums) == 1 and len(sums[0].free_symbols.intersection(variables)) > 1
    return sums[0] if is_clear else None
