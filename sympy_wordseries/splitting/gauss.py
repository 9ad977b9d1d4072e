"""The methods of generalized order (2n, 2) that come from Gaussian quadrature."""

from __future__ import annotations

import itertools
from typing import Any

import sympy as sp

from ..scalars.numbers import approximate
from ..settings import check_size, whole_number
from .method import Splitting

X = sp.Symbol("x")


def saba(n: int, digits: int | None = None) -> Splitting:
    """SABA_n: n kicks at the Gauss-Legendre nodes. It is exact, unless `digits` is given.

    >>> ws.saba(2).a
    (1/2 - sqrt(3)/6, sqrt(3)/3, 1/2 - sqrt(3)/6)
    >>> ws.saba(7, digits=30).generalized_order()
    (14, 2)

    Args:
        n: The number of kicks.
        digits: Give decimals of this length.
    """
    legendre = _legendre(n)
    return _method(f"SABA{n}", legendre, (1 - X**2) * legendre.diff(X) ** 2, digits)


def sbab(n: int, digits: int | None = None) -> Splitting:
    """SBAB_n: n + 1 kicks at the Gauss-Lobatto nodes. It is exact, unless `digits` is given.

    >>> ws.sbab(2).b
    (1/6, 2/3, 1/6)

    Args:
        n: The number of drifts.
        digits: Give decimals of this length.
    """
    legendre = _legendre(n)
    return _method(f"SBAB{n}", (1 - X**2) * legendre.diff(X), n * (n + 1) * legendre**2, digits)


def _legendre(n: int) -> Any:
    check_size(whole_number(n, "n", 1) ** 4, "steps")
    return sp.legendre_poly(n, X, polys=True)


def _method(name: str, nodes: Any, reciprocal_weight: Any, digits: int | None) -> Splitting:
    """Both polynomials are on [-1, 1], and even up to a factor x: work with the squares."""
    weight = _in_square(sp.Poly(sp.invert(reciprocal_weight, nodes, domain=sp.QQ), X))
    squares = _in_square(nodes if nodes.degree() % 2 == 0 else nodes * X).real_roots()
    precise = None if digits is None else whole_number(digits, "digits", 1) + nodes.degree() + 10
    if precise:
        squares = [approximate(y, precise, precise) if y else y for y in squares]
    half = [(sp.sqrt(y) / 2, sp.expand(weight.as_expr().subs(X, y))) for y in squares]
    rule = [(-x, b) for x, b in reversed(half) if x != 0] + half
    points = [-sp.S.Half, *(x for x, _ in rule), sp.S.Half]
    a, b = [right - left for left, right in itertools.pairwise(points)], [b for _, b in rule]
    a = a[:-1] if a[-1].is_zero else a
    if digits:
        a, b = ([x.evalf(digits) for x in column] for column in (a, b))
    return Splitting(a, b, name=name, digits=digits)


def _in_square(polynomial: Any) -> Any:
    return sp.Poly(polynomial.all_coeffs()[::2], X)
