"""The eigenvalues of a linear vector field, exactly or to many digits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq_poly

from ...errors import WordSeriesError, brief
from ...scalars.balls import working_bits
from ...scalars.deciding import has_real_constants, is_zero
from ...scalars.floating import context_with, evaluate
from ...scalars.numbers import to_fmpq
from ...scalars.rational_angles import cosine_roots, with_half_angles
from ...scalars.rings import canonical
from ...scalars.surds import denested, radicands
from .regimes import Regime

MAX_EXACT_DEGREE = 3  # of a polynomial that has no roots in square roots
# In a CRootOf. SymPy's own choice is the plain x, which `has` and `xreplace` take for a user's x.
ROOT = sp.Symbol("x", algebraic=True)
Matrix = Sequence[Sequence[Any]]


class Eigenvalue(NamedTuple):
    """growth + i frequency. For a real matrix both are real, and it stands for its conjugate too.

    A Hamiltonian's stands for its opposite as well. `is_neutral` says that it has no growth, and
    `is_real` that it has no frequency, or only such as rounding has made.
    """

    growth: Any
    frequency: Any
    is_neutral: bool
    is_real: bool

    @property
    def value(self) -> Any:
        return self.growth + sp.I * self.frequency


class Eigenvalues:
    """The eigenvalues of a matrix, other than zero. With `bits`, they are floats.

    Their formulas are found first, for they hold in every regime. `wanted` then says what a regime
    must make positive for the modes to oscillate, and `in_regime` takes the roots in any regime.
    """

    def __init__(self, matrix: Matrix, variables: Sequence[Any], bits: int | None) -> None:
        self.variables, self.bits = variables, bits
        self.is_complex = not all(has_real_constants(x) for row in matrix for x in row)
        self.squares: list[Any] = []  # omega**2, for each pair of eigenvalues +-i omega
        if self.is_complex:
            coefficients = _characteristic([[x / sp.I for x in row] for row in matrix])
            self.roots = _roots(coefficients, variables, bits)  # the frequencies
            self.wanted = radicands(*self.roots)
        else:
            even, rest = _even_part(_characteristic(matrix))
            signed = [(-1) ** n * x for n, x in enumerate(even[::2])]
            self.squares = list(map(with_half_angles, _roots(signed, variables, bits)))
            self.roots = _roots(rest, variables, bits)  # the other eigenvalues
            own = set(radicands(*self.roots)) - set(radicands(*rest))
            self.wanted = [*self.squares, *(-x for x in radicands(*self.roots) if x in own)]

    def in_regime(
        self, regime: Regime, is_hamiltonian: bool, is_definite: bool
    ) -> list[Eigenvalue]:
        """The distinct ones: those that grow or decay, and then the others, each by size.

        The eigenvalues of a definite Hamiltonian are imaginary without any further condition.
        """
        for radicand in filter(_has_symbols, radicands(*self.squares, *self.roots)):
            is_free = is_definite or (self.is_complex and regime.sign_here(radicand) is None)
            (regime.require_nonzero if is_free else regime.sign)(radicand)
        if self.is_complex:
            return [
                Eigenvalue(sp.S.Zero, x, True, False) for x in sorted(self.roots, key=regime.size)
            ]
        is_signed = is_hamiltonian and not is_definite
        root = partial(regime.root, is_sure=is_definite, is_signed=is_signed)
        tidy_root = partial(_root, regime=regime, root=root) if is_hamiltonian else root
        found = [x for s in self.squares for x in self._of_square(s, regime, tidy_root)]
        if not is_hamiltonian:
            found += [(-a, b) for a, b in found if a != 0]
        for a, b in (self._parts(x, regime) for x in self.roots):
            if b == 0 or regime.sign_here(b) == 1:
                found.append((a, b if b.is_number else root(sp.expand(b**2))))
        values = [Eigenvalue(a, b, a == 0, b == 0) for a, b in found]
        return sorted(
            values,
            key=lambda x: (
                x.is_neutral,
                regime.size(x.growth),
                -(regime.sign_here(x.growth) or 0),
                regime.size(x.frequency),
            ),
        )

    def _of_square(
        self, square: Any, regime: Regime, root: Callable[[Any], Any]
    ) -> list[tuple[Any, Any]]:
        """The a + i b with a, b >= 0 whose square is -`square`, if there is one."""
        u, v = self._parts(square, regime)
        if v == 0:
            is_positive = (regime.sign_here(u) or regime.sign(u)) > 0
            return [(sp.S.Zero, root(u)) if is_positive else (root(-u), sp.S.Zero)]
        if regime.sign_here(v) == -1:
            return []
        size = regime.root(sp.expand(u**2 + v**2), is_sure=True)
        a, b = (regime.root(sp.expand((size + x) / 2), is_sure=True) for x in (-u, u))
        return [(a, b)]

    def _parts(self, root: Any, regime: Regime) -> tuple[Any, Any]:
        """The real and the imaginary part in this regime."""
        if regime.sign_here(root):
            return root, sp.S.Zero
        if self.bits:
            return root.as_real_imag()
        powers = (x for x in root.atoms(sp.Pow) if x.exp.is_Rational and x.exp.q == 2)
        negative = [x for x in powers if regime.sign_here(x.base) == -1]
        split = sp.expand(root.xreplace({x: sp.I**x.exp.p * (-x.base) ** x.exp for x in negative}))
        real, rest = split.as_independent(sp.I, as_Add=True)
        parts = [sp.S.Zero if is_zero(x) else x for x in (real, sp.expand(rest / sp.I))]
        if all(x == 0 or regime.sign_here(x) for x in parts):
            return parts[0], parts[1]
        if split.has(sp.I):
            raise _too_hard(self.variables, f"the real and imaginary parts of {brief(root)}")
        raise WordSeriesError(
            f"The eigenvalues in {self.variables} depend on the sign of {brief(root)}, and no "
            "numerical value of it could be found. Write a symbol for it, with positive=True or "
            "near={...} to give the sign, and substitute in the result."
        )


def _has_symbols(expr: Any) -> bool:
    return not expr.is_number


def _root(square: Any, regime: Regime, root: Callable[[Any], Any]) -> Any:
    """The root of 2 - k + 2 sqrt(1 - k) is 1 + sqrt(1 - k)."""
    parts = None if square.is_number else denested(square)
    if parts is None or set(radicands(parts[2])) & set(radicands(*regime.given)):
        return root(square)
    u, v, surd = parts
    if regime.sign_here(u) != 1 or regime.sign_here(v) != 1:
        return root(square)
    total = root(u) + regime.sign_here(surd) * root(v)
    return regime.sign(total) * total


def _too_hard(variables: Sequence[Any], source: str) -> WordSeriesError:
    return WordSeriesError(
        f"The eigenvalues in {variables} are too hard to compute with exactly: they come from "
        f"{source}. Give floats instead."
    )


def _characteristic(matrix: Matrix) -> list[Any]:
    """The coefficients, highest first, without the roots at zero."""
    coefficients = [canonical(x) for x in sp.Matrix(matrix).charpoly(sp.Dummy()).all_coeffs()]
    while coefficients[-1] == 0:
        coefficients.pop()
    return coefficients


def _even_part(coefficients: list[Any]) -> tuple[list[Any], list[Any]]:
    """The factor whose roots come with their opposites, and a factor with all the other roots."""
    if all(x == 0 for x in coefficients[1::2]):
        return coefficients, [sp.S.One]
    if len(coefficients) < 4:
        return [sp.S.One], coefficients
    x = sp.Dummy("x")
    whole = sp.Poly(coefficients, x, extension=True).sqf_part()
    even = whole.gcd(whole.compose(sp.Poly(-x, x))).monic()
    return even.all_coeffs(), whole.quo(even).monic().all_coeffs()


def _numerical_roots(coefficients: list[Any], bits: int) -> list[Any]:
    """As mpmath numbers. FLINT finds those of a rational polynomial much faster."""
    context = context_with(bits)
    if not all(x.is_Rational for x in coefficients):
        numbers = [evaluate(x, bits) for x in coefficients]
        return list(context.polyroots(numbers, maxsteps=2000, extraprec=2 * bits))

    def middle(x: Any) -> Any:
        return 0 if x.contains(0) else context.mpf(tuple(map(int, x.mid().man_exp())))

    with working_bits(bits):
        roots: Any = fmpq_poly([to_fmpq(x) for x in reversed(coefficients)]).complex_roots()
        return [context.mpc(middle(x.real), middle(x.imag)) for x, _ in roots]


def _roots(coefficients: list[Any], variables: Sequence[Any], bits: int | None) -> list[Any]:
    if len(coefficients) < (3 if bits is None else 2):
        return [-x for x in coefficients[1:]]
    polynomial = sp.Poly(coefficients, sp.Dummy("x")).sqf_part()
    if bits is not None:
        context, found = context_with(bits), _numerical_roots(polynomial.all_coeffs(), bits)
        return [sp.Float(x.real, context.dps) + sp.I * sp.Float(x.imag, context.dps) for x in found]
    roots = list(sp.roots(polynomial, cubics=False, quartics=False))
    if len(roots) == polynomial.degree():
        return roots
    roots, hard = [], []
    for factor, _ in polynomial.factor_list()[1]:
        cosines = cosine_roots(factor) if factor.degree() > 2 else None
        found = cosines or list(sp.roots(factor, cubics=False, quartics=False))
        if len(found) == factor.degree():
            roots += found
        else:
            hard.append(factor)
    if not hard:
        return roots
    rest = math.prod(hard[1:], start=hard[0]).monic()
    if rest.degree() == MAX_EXACT_DEGREE and all(x.is_Rational for x in rest.all_coeffs()):
        return roots + _roots_of_cubic(rest.retract())
    raise _too_hard(variables, f"the roots of {brief(rest.as_expr(sp.Symbol('x')))}")


def _roots_of_cubic(cubic: sp.Poly) -> list[Any]:
    """A complex pair is written in the real root, so that its two parts show."""
    named = cubic.replace(cubic.gen, ROOT)
    real = [sp.CRootOf(named, n) for n in range(cubic.count_roots())]
    if len(real) == 3:
        return real
    (r,), (_, b, c, _) = real, cubic.all_coeffs()
    middle, product = -(b + r) / 2, c + r * (b + r)
    return [r, *(middle + i * sp.sqrt(sp.expand(product - middle**2)) for i in (sp.I, -sp.I))]
