"""The frequencies of a linear vector field, exactly or to many digits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ..errors import WordSeriesError, brief
from ..scalars.floating import context_with, evaluate
from ..scalars.rings import canonical

MAX_EXACT_DEGREE = 3  # of a polynomial for the squares that has no roots in square roots
Matrix = Sequence[Sequence[Any]]


def real_frequencies(matrix: Matrix, variables: Sequence[Any], bits: int | None) -> list[Any]:
    """The distinct positive omega with an eigenvalue i omega, in increasing order.

    With `bits`, they are floats.
    """
    coefficients = _characteristic(matrix)
    if any(x != 0 for x in coefficients[1::2]):
        raise _hyperbolic(variables)
    squares = _roots([(-1) ** n * x for n, x in enumerate(coefficients[::2])], variables, bits)
    if any(is_negative(x) or _is_complex(x) for x in squares):
        raise _hyperbolic(variables)
    return sorted(map(positive_root, squares), key=_typical_size)


def complex_frequencies(matrix: Matrix, variables: Sequence[Any], bits: int | None) -> list[Any]:
    """The distinct omega other than 0, of either sign, for a matrix that is not real."""
    coefficients = _characteristic([[x / sp.I for x in row] for row in matrix])
    frequencies = _roots(coefficients, variables, bits)
    if any(map(_is_complex, frequencies)):
        raise _hyperbolic(variables)
    return sorted(frequencies, key=_typical_size)


def is_negative(expr: Any) -> bool:
    """With every symbol taken to be positive."""
    return bool(sp.posify(expr)[0].is_negative)


def positive_root(square: Any) -> Any:
    """The square root, with every symbol taken to be positive."""
    if square.is_number:
        return sp.sqrt(square) if square.has(sp.CRootOf) else sp.sqrtdenest(sp.sqrt(square))
    roots = []
    unknown_sign: Any = sp.S.One
    for factor in sp.Mul.make_args(sp.factor(square)):
        base, power = factor.as_base_exp()
        if sp.posify(base)[0].is_positive:
            roots.append(base ** (power / 2))
        else:
            unknown_sign *= factor
    return sp.Mul(*roots) * sp.sqrt(
        sp.expand(unknown_sign) if unknown_sign.is_polynomial() else unknown_sign
    )


def _is_complex(expr: Any) -> bool:
    return sp.posify(expr)[0].is_extended_real is False


def _typical_size(expr: Any) -> float:
    return float(abs(expr.subs(dict.fromkeys(expr.free_symbols, 1)).evalf()))


def _hyperbolic(variables: Sequence[Any]) -> WordSeriesError:
    return WordSeriesError(
        f"The unperturbed part is hyperbolic or damped in {variables}: not all its eigenvalues "
        "are imaginary. Move the terms that grow or decay into the perturbation."
    )


def _characteristic(matrix: Matrix) -> list[Any]:
    """The coefficients, highest first, without the roots at zero."""
    coefficients = [canonical(x) for x in sp.Matrix(matrix).charpoly(sp.Dummy()).all_coeffs()]
    while coefficients[-1] == 0:
        coefficients.pop()
    return coefficients


def _roots(coefficients: list[Any], variables: Sequence[Any], bits: int | None) -> list[Any]:
    if len(coefficients) < 3 and bits is None:
        return [-x for x in coefficients[1:]]
    polynomial = sp.Poly(coefficients, sp.Dummy("x")).sqf_part()
    if bits is not None:
        context, numbers = context_with(bits), [evaluate(x, bits) for x in polynomial.all_coeffs()]
        found = context.polyroots(numbers, maxsteps=2000, extraprec=2 * bits)
        return [sp.Float(x.real, context.dps) + sp.I * sp.Rational(float(x.imag)) for x in found]
    roots = list(sp.roots(polynomial, cubics=False, quartics=False))
    if len(roots) == polynomial.degree():
        return roots
    if polynomial.domain.is_QQ or polynomial.domain.is_ZZ:
        if polynomial.count_roots() < polynomial.degree():
            raise _hyperbolic(variables)
        if polynomial.degree() - len(roots) <= MAX_EXACT_DEGREE:
            return list(polynomial.real_roots())
    raise WordSeriesError(
        f"The frequencies in {variables} are too hard to compute with exactly: they come from the "
        f"roots of {brief(polynomial.as_expr(sp.Symbol('x')))}. Give floats instead."
    )
