"""The normal modes of an unperturbed field: its oscillators, angles and slow variables."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp

from ..errors import WordSeriesError, brief
from ..scalars.base import Ring
from ..scalars.floating import context_with
from ..scalars.linear import (
    Vector,
    dot,
    echelon,
    inverse_matrix,
    minus_multiple,
    nullspace,
    times,
    transposed,
)
from ..scalars.numbers import digits_of, precision_of, rationalized
from ..scalars.rings import canonical, is_zero, ring_of

EXTRA_BITS = 100
NOT_DIAGONALISABLE = (
    "The unperturbed part is not diagonalisable in {}: it has a drift, such as a free particle, or "
    "frequencies that depend on the actions. Move the drift into the perturbation. For frequencies "
    "omega(y), fix a value y0, keep omega(y0) here, and put omega(y) - omega(y0) in the "
    "perturbation."
)


class Oscillator(NamedTuple):
    """Q' = P and P' = -frequency**2 Q, with the action mass (P**2/frequency + frequency Q**2)/2."""

    frequency: Any
    mass: Any
    Q: Any
    P: Any


class Frame:
    """Linear coordinates in which the unperturbed flow only turns. They measure from `origin`.

    `forward` gives each new coordinate in the variables, and `backward` each variable that is
    replaced. Angles, and slow variables that the field leaves alone, stay as they are.
    """

    def __init__(self, field: Sequence[Any], variables: Sequence[Any], hamiltonian: bool) -> None:
        self.variables, self.hamiltonian, self.precision = (
            list(variables),
            hamiltonian,
            precision_of(*field),
        )
        self.matrix = [[canonical(rationalized(f).diff(x)) for x in variables] for f in field]
        if any(x.has(*variables) for row in self.matrix for x in row):
            raise WordSeriesError(
                "The unperturbed part is not linear, so its frequencies depend on the actions. "
                "Fix a value y0 of the actions, keep the constant frequencies omega(y0) in it, "
                "and move the rest into the perturbation."
            )
        self.constant = [rationalized(f).subs(dict.fromkeys(variables, 0)) for f in field]
        self.oscillators: list[Oscillator] = []
        self.angles: dict[Any, Any] = {}
        self.turning: list[Any] = []  # the oscillators and angles, in the order of the frequencies
        self.origin: dict[Any, Any] = {}
        self.forward: dict[Any, Any] = {}
        self.backward: dict[Any, Any] = {}
        for block in self._blocks():
            self._add_block(block)
        self.omega = tuple(
            x.frequency if isinstance(x, Oscillator) else self.angles[x] for x in self.turning
        )

    def _blocks(self) -> list[list[int]]:
        size, half = len(self.variables), len(self.variables) // 2
        links = [(i, j) for i in range(size) for j in range(size) if self.matrix[i][j] != 0]
        if self.hamiltonian:
            links += [(i, (i + half) % size) for i in {i for link in links for i in link}]
        return sorted(
            map(sorted, sp.utilities.iterables.connected_components((range(size), links)))
        )

    def _add_block(self, block: list[int]) -> None:
        variables, matrix = (
            [self.variables[i] for i in block],
            [[self.matrix[i][j] for j in block] for i in block],
        )
        if matrix == [[0]]:
            if not is_zero(self.constant[block[0]]):
                self.angles[variables[0]] = self._as_given(self.constant[block[0]])
                self.turning.append(variables[0])
            return
        numeric = self.precision is not None and all(x.is_number for row in matrix for x in row)
        frequencies = _frequencies(matrix, variables, self.precision if numeric else None)
        # Numerical frequencies carry extra digits, which must not count as the input's precision.
        roots = [sp.Float(1, precision=self.precision)] if numeric else frequencies
        entries = [*itertools.chain(*matrix), *roots, *(self.constant[i] for i in block)]
        ring = ring_of(entries, guard=2 * EXTRA_BITS)
        M = [[ring(x) for x in row] for row in matrix]
        rows, symbols = [], []
        for frequency in frequencies:
            for position, velocity, mass in self._oscillators(ring, M, ring(frequency), block):
                sign = (
                    -1
                    if mass.is_negative or (not mass.is_number and sp.posify(mass)[0].is_negative)
                    else 1
                )
                symbols += [sp.Dummy("Q"), sp.Dummy("P")]
                self.oscillators.append(
                    Oscillator(self._as_given(sign * frequency), mass, *symbols[-2:])
                )
                self.turning.append(self.oscillators[-1])
                rows += [position, velocity]
        for row in nullspace(ring, transposed(M)):
            alone = [x for x, c in zip(variables, row, strict=True) if c]
            symbols.append(alone[0] if len(alone) == 1 else sp.Dummy("slow"))
            rows.append(row)
        if len(rows) != len(block):
            raise WordSeriesError(NOT_DIAGONALISABLE.format(variables))
        if self.hamiltonian and len(nullspace(ring, M)):
            raise WordSeriesError(
                f"The unperturbed part has a zero frequency among {variables}. Change variables so "
                "that the slow degree of freedom is one that it leaves out."
            )
        self._find_origin(ring, M, block)
        for symbol, row in zip(symbols, rows, strict=True):
            self.forward[symbol] = self._combination(ring, row, variables)
        for x, row in zip(variables, inverse_matrix(ring, rows), strict=True):
            self.backward[x] = self._combination(ring, row, symbols)
        for x in set(variables) & set(symbols):
            del self.forward[x], self.backward[x]

    def _as_given(self, frequency: Any) -> Any:
        if self.precision is None:
            return frequency
        return (
            sp.nfloat(frequency, digits_of(self.precision))
            if not frequency.is_number
            else sp.Float(frequency.evalf(digits_of(self.precision) + 5), precision=self.precision)
        )

    def _combination(self, ring: Ring, row: Vector, symbols: Sequence[Any]) -> Any:
        return sp.Add(*(ring.to_expr(c) * x for c, x in zip(row, symbols, strict=True) if c))

    def _find_origin(self, ring: Ring, M: list[Vector], block: list[int]) -> None:
        pivots = echelon(
            ring, [[*row, ring(-self.constant[i])] for row, i in zip(M, block, strict=True)]
        )
        if len(block) in pivots:
            raise WordSeriesError(NOT_DIAGONALISABLE.format([self.variables[i] for i in block]))
        self.origin |= {
            self.variables[block[j]]: ring.to_expr(row[-1]) for j, row in pivots.items() if row[-1]
        }

    def _oscillators(
        self, ring: Ring, M: list[Vector], frequency: Any, block: list[int]
    ) -> list[tuple[Vector, Vector, Any]]:
        """Q is a left eigenvector of M**2, and P = Q M. Positions are preferred for Q."""
        size, found = len(M), list[tuple[Vector, Vector, Any]]()
        shifted = [
            minus_multiple(
                ring,
                times(ring, row, M),
                -frequency * frequency,
                [ring.rational(int(i == j)) for j in range(size)],
            )
            for i, row in enumerate(M)
        ]
        space = list(
            dict(sorted(echelon(ring, nullspace(ring, transposed(shifted))).items())).values()
        )
        half = size // 2

        def poisson(u: Vector, v: Vector) -> Any:
            return ring.total([dot(ring, u[:half], v[half:]), -dot(ring, u[half:], v[:half])])

        while len(found) < len(space) // 2:
            used = [row for position, velocity, _ in found for row in (position, velocity)]
            pairs = (minus_multiple(ring, u, -1, v) for u, v in itertools.combinations(space, 2))
            for Q in itertools.chain(space, pairs):
                for position, velocity, _ in found if self.hamiltonian else ():
                    scale = ring.inverse(poisson(position, velocity))
                    Q = minus_multiple(ring, Q, poisson(Q, velocity) * scale, position)
                    Q = minus_multiple(ring, Q, -poisson(Q, position) * scale, velocity)
                P = times(ring, Q, M)
                bracket = poisson(Q, P) if self.hamiltonian else ring.rational(1)
                if bracket and len(echelon(ring, [*used, Q, P])) == len(used) + 2:
                    found.append((Q, P, ring.to_expr(ring.inverse(bracket))))
                    break
            else:
                break
        return found


def _frequencies(matrix: list[list[Any]], variables: list[Any], precision: int | None) -> list[Any]:
    """The distinct positive omega with an eigenvalue i omega, in increasing order."""
    rate, square = sp.Dummy("rate"), sp.Dummy("square")
    if any(x.has(sp.I) for row in matrix for x in row):
        raise WordSeriesError(
            f"The unperturbed part must be real. Split {variables} into real and imaginary parts."
        )
    coefficients = (
        sp.Matrix(matrix).charpoly(rate).all_coeffs()
        if len(matrix) != 2
        else [
            1,
            -matrix[0][0] - matrix[1][1],
            matrix[0][0] * matrix[1][1] - matrix[0][1] * matrix[1][0],
        ]
    )
    coefficients = [canonical(sp.sympify(x)) for x in coefficients]
    while coefficients[-1] == 0:
        coefficients.pop()
    squares = None
    if not any(x != 0 for x in coefficients[1::2]):
        squares = _roots(
            [(-1) ** n * x for n, x in enumerate(coefficients[::2])], square, precision, variables
        )
    signs = [sp.posify(x)[0] for x in squares or ()]
    if squares is None or any(x.is_negative or x.is_extended_real is False for x in signs):
        raise WordSeriesError(
            f"The unperturbed part is hyperbolic or damped in {variables}: not all its eigenvalues "
            "are imaginary. Move the terms that grow or decay into the perturbation."
        )
    frequencies = [positive_root(x) for x in squares]
    return sorted(
        frequencies, key=lambda x: float(abs(x.subs(dict.fromkeys(x.free_symbols, 1)).evalf()))
    )


def _roots(
    coefficients: list[Any], square: Any, precision: int | None, variables: list[Any]
) -> list[Any]:
    if len(coefficients) < 3:
        roots = [-x for x in coefficients[1:]]
        return (
            roots
            if precision is None
            else [x.evalf(digits_of(precision + 4 * EXTRA_BITS)) for x in roots]
        )
    polynomial = sp.Poly(coefficients, square).sqf_part()
    if precision is not None:
        context = context_with(precision + 4 * EXTRA_BITS)
        numbers = [
            context.mpf(x.evalf(context.dps)._mpf_) if x else 0 for x in polynomial.all_coeffs()
        ]
        roots = context.polyroots(numbers, maxsteps=2000, extraprec=2 * context.prec)
        return [
            sp.Float(x.real, context.dps) + sp.I * sp.Float(x.imag, context.dps)
            if x.imag
            else sp.Float(x.real, context.dps)
            for x in roots
        ]
    roots = list(sp.roots(polynomial, cubics=False, quartics=False))
    if len(roots) < polynomial.degree():
        raise WordSeriesError(
            f"The frequencies in {variables} have no closed form in square roots: their squares "
            f"solve {brief(polynomial.as_expr().subs(square, sp.Symbol('x')))} = 0. Give "
            "floats instead."
        )
    return roots


def positive_root(square: Any) -> Any:
    """The square root, with every symbol taken to be positive."""
    if square.is_number:
        return sp.sqrtdenest(sp.sqrt(square))
    factors = (x.as_base_exp() for x in sp.Mul.make_args(sp.factor(square)))
    return (
        sp.sqrt(square)
        if sp.factor(square).could_extract_minus_sign()
        else sp.Mul(*(base ** (power / 2) for base, power in factors))
    )
