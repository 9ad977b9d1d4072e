"""The frequencies of a linear vector field, exactly or to many digits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import sympy as sp

from ...errors import WordSeriesError, brief
from ...scalars.deciding import has_real_constants
from ...scalars.floating import context_with, evaluate
from ...scalars.rings import canonical
from ...scalars.surds import denested, radicands
from .regimes import Regime

MAX_EXACT_DEGREE = 3  # of a polynomial for the squares that has no roots in square roots
Matrix = Sequence[Sequence[Any]]


class Eigenvalues:
    """The eigenvalues i omega of a matrix, other than zero. With `bits`, they are floats.

    Their formulas are found first, for they hold in every regime. `wanted` then says what a regime
    must make positive, and `frequencies` takes the roots in it.
    """

    def __init__(self, matrix: Matrix, variables: Sequence[Any], bits: int | None) -> None:
        self.variables = variables
        self.is_complex = not all(has_real_constants(x) for row in matrix for x in row)
        if self.is_complex:
            coefficients = _characteristic([[x / sp.I for x in row] for row in matrix])
            self.roots = _roots(coefficients, variables, bits)  # the frequencies
            self.wanted = radicands(*self.roots)
        else:
            coefficients = _characteristic(matrix)
            if any(x != 0 for x in coefficients[1::2]):
                raise not_imaginary(variables)
            signed = [(-1) ** n * x for n, x in enumerate(coefficients[::2])]
            self.roots = self.wanted = _roots(signed, variables, bits)  # their squares

    def frequencies(self, regime: Regime, is_hamiltonian: bool, is_definite: bool) -> list[Any]:
        """The distinct omega by size: those that are positive, or for a complex matrix all.

        The eigenvalues of a definite Hamiltonian are imaginary without any further condition.
        """
        signs = {regime.sign_here(x) for x in self.roots}
        if not signs <= ({1, -1} if self.is_complex else {1}):
            raise not_imaginary(
                self.variables, regime if any(map(_has_symbols, self.roots)) else None
            )
        for radicand in filter(_has_symbols, radicands(*self.roots)):
            (regime.require_nonzero if is_definite else regime.sign)(radicand)
        if self.is_complex:
            return sorted(self.roots, key=regime.size)
        is_signed = is_hamiltonian and not is_definite
        root = partial(regime.root, is_sure=is_definite, is_signed=is_signed)
        found = (_root(x, regime, root) if is_hamiltonian else root(x) for x in self.roots)
        return sorted(found, key=regime.size)


def _has_symbols(expr: Any) -> bool:
    return not expr.is_number


def _root(square: Any, regime: Regime, root: Callable[[Any], Any]) -> Any:
    """The root of 2 - k + 2 sqrt(1 - k) is 1 + sqrt(1 - k)."""
    parts = None if square.is_number else denested(square)
    if parts is None or set(radicands(parts[2])) & set(radicands(*regime.given)):
        return root(square)
    u, v, surd = parts
    total = root(u) + regime.sign_here(surd) * root(v)
    return regime.sign(total) * total


def not_imaginary(variables: Sequence[Any], regime: Regime | None = None) -> WordSeriesError:
    where, advice = "", "Move the terms that grow or decay into the perturbation."
    if regime is not None:
        where = f" {regime.whereabouts()}"
        advice = f"Give values at which they are, as near={{...}} or --near; or {advice.lower()}"
    return WordSeriesError(
        f"The unperturbed part is hyperbolic or damped in {variables}: not all its eigenvalues "
        f"are imaginary{where}. {advice}"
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
            raise not_imaginary(variables)
        if polynomial.degree() - len(roots) <= MAX_EXACT_DEGREE:
            return list(polynomial.real_roots())
    raise WordSeriesError(
        f"The frequencies in {variables} are too hard to compute with exactly: they come from the "
        f"roots of {brief(polynomial.as_expr(sp.Symbol('x')))}. Give floats instead."
    )
