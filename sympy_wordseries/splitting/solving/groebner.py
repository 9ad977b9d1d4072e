"""Exact solutions of small polynomial systems, with every step bounded."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from ...scalars.floating import evaluate
from ...scalars.numbers import to_rational
from ...scalars.rings import canonical

MAX_BEZOUT = 100
BASIS_LIMITS = (80, 300, 3000)  # polynomials, terms of each, bits of a coefficient


class GaveUp(Exception):
    """The system is not for this method; the message says why."""


def solve_exactly(
    polynomials: Sequence[Any], complex_too: bool, max_degree: int
) -> tuple[list[list[Any]], int]:
    """The solutions, one value for each generator, and how many there are among complex numbers."""
    count = polynomials[0].context().nvars()
    context = fmpq_mpoly_ctx.get(("x", count), "degrevlex")
    system = sorted(
        (context.from_dict(p.to_dict()) for p in polynomials), key=lambda p: p.total_degree()
    )
    if math.prod(int(p.total_degree()) for p in system[:count]) > MAX_BEZOUT:
        raise GaveUp("the system is too large for a Groebner basis")
    basis = _basis(system)
    if any(p.is_constant() for p in basis):
        return [], 0
    leading = [p.monomial(0) for p in basis]
    if not all(any(m[i] == sum(m) for m in leading) for i in range(count)):
        raise GaveUp("the solutions have free parameters")
    minimal, coordinates = _parametrisation(basis)
    solutions = []
    for factor, _ in minimal.factor()[1]:
        if factor.degree() > max_degree:
            raise GaveUp(f"the solutions are algebraic numbers of degree {factor.degree()}")
        for root in _roots(factor, complex_too):
            solutions.append([_value(x % factor, root) for x in coordinates])
    return solutions, int(minimal.degree())


def _basis(system: list[Any]) -> list[Any]:
    context = system[0].context()
    integers = fmpz_mpoly_ctx.get(("x", context.nvars()), "degrevlex")
    reduced: list[Any] = []
    for polynomial in system:  # Buchberger's algorithm is slow to use up linear equations
        if rest := _normal_form(polynomial, reduced):
            reduced.append(rest)
    scaled = [p * math.lcm(*(int(c.q) for c in p.coeffs())) for p in reduced]
    start = [integers.from_dict({m: c.p for m, c in p.terms()}) for p in scaled]
    basis: Any
    basis, finished = fmpz_mpoly_vec(start, integers).buchberger_naive(limits=BASIS_LIMITS)
    if not finished:
        raise GaveUp("the Groebner basis grows too large")
    return [context.from_dict(p.to_dict()) for p in basis.autoreduction()]


def _normal_form(polynomial: Any, basis: list[Any]) -> Any:
    while True:
        before = polynomial
        for divisor in basis:
            polynomial %= divisor
        if polynomial == before:
            return polynomial


def _in_powers_of(element: Any, basis: list[Any]) -> tuple[Any, list[Any] | None]:
    """An element's minimal polynomial, and each variable as a polynomial in it if that exists."""
    context = element.context()
    powers = [context.constant(1)]
    while _reduced_columns(powers)[1] == len(powers):
        powers.append(_normal_form(powers[-1] * element, basis))
    degree = len(powers) - 1
    matrix, rank = _reduced_columns(powers + [_normal_form(x, basis) for x in context.gens()])
    columns = [
        fmpq_poly([matrix[i, j] for i in range(degree)]) for j in range(degree, matrix.ncols())
    ]
    return fmpq_poly([0] * degree + [1]) - columns[0], columns[1:] if rank == degree else None


def _reduced_columns(polynomials: list[Any]) -> tuple[Any, int]:
    terms = [p.to_dict() for p in polynomials]
    monomials = {monomial for column in terms for monomial in column}
    return fmpq_mat([[column.get(m, 0) for column in terms] for m in monomials]).rref()


def _parametrisation(basis: list[Any]) -> tuple[Any, list[Any]]:
    """All solutions as polynomials in the roots of one squarefree polynomial."""
    gens = basis[0].context().gens()
    for x in gens:
        minimal, _ = _in_powers_of(x, basis)
        squarefree = minimal // minimal.gcd(minimal.derivative())
        if squarefree != minimal:
            basis = _basis([*basis, sum(c * x**k for k, c in enumerate(squarefree.coeffs()))])
    mixtures = (sum(n**k * x for k, x in enumerate(gens)) for n in itertools.count(2))
    found = (_in_powers_of(element, basis) for element in itertools.chain(gens, mixtures))
    return next((minimal, coordinates) for minimal, coordinates in found if coordinates is not None)


def _roots(factor: Any, complex_too: bool) -> list[Any]:
    """In radicals where they are short, and visibly real for a real root."""
    polynomial = sp.Poly([to_rational(c) for c in reversed(factor.coeffs())], sp.Symbol("x"))
    degree, real_count = polynomial.degree(), polynomial.count_roots()
    wanted = degree if complex_too else real_count
    radicals = list(sp.roots(polynomial, quartics=False)) if degree <= 4 else []
    radicals.sort(key=lambda x: abs(evaluate(x, 100).imag))
    short = all(sp.count_ops(x) < 40 for x in radicals[:wanted])
    if len(radicals) == degree and short and not any(x.has(sp.I) for x in radicals[:real_count]):
        return radicals[:wanted]
    return [sp.CRootOf(polynomial, n) for n in range(wanted)]


def _value(polynomial: Any, root: Any) -> Any:
    value = sp.Add(*(to_rational(c) * root**k for k, c in enumerate(polynomial.coeffs())))
    if value.has(sp.CRootOf) or value.is_Rational:
        return value
    return min(canonical(value), sp.signsimp(1 / canonical(1 / value)), key=lambda x: len(str(x)))
