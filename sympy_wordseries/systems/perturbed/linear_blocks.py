"""The linear algebra of a group of coupled variables: the rows of their normal coordinates."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp

from ...errors import WordSeriesError, brief
from ...scalars import linear
from ...scalars.base import Ring
from ...scalars.deciding import has_real_constants
from ...scalars.exact import ExactRing
from ...scalars.linear import Vector
from ...scalars.numbers import Scalar
from ...scalars.rationalising import without_roots_below
from ...scalars.rings import ring_of
from .eigenvalues import Eigenvalue, Eigenvalues
from .regimes import Regime
from .rounded_eigenvalues import Shaken
from .rounded_rank import with_exact_rank

GUARD_BITS = 200  # frequencies that differ only by rounding must still have their own vectors


class Block:
    """x' = M x + c for some coupled variables. A coordinate is the row of its coefficients."""

    def __init__(
        self,
        variables: list[Any],
        matrix: list[list[Any]],
        constant: list[Any],
        precision: int | None,
        hamiltonian: bool,
    ) -> None:
        self.variables, self.hamiltonian = variables, hamiltonian
        self.entries, self.drift, self.precision = matrix, constant, precision
        entries = list(itertools.chain(*matrix))
        if hamiltonian and not all(map(has_real_constants, entries)):
            raise WordSeriesError(
                f"H0 must be real in {variables}. Use PerturbedField for a complex system."
            )
        self.is_numeric = all(x.is_number for x in entries)
        self.bits = precision + 2 * GUARD_BITS if precision and self.is_numeric else None
        if precision and self.is_numeric and len(matrix) > 1:
            self.entries = matrix = with_exact_rank(matrix, precision, hamiltonian)
        self.eigenvalues = Eigenvalues(matrix, variables, self.bits)

    def enter(self, regime: Regime) -> list[Eigenvalue]:
        """The eigenvalues in this regime. From here on the block has its ring."""
        self.definite_sign = self._definite_sign(regime)
        found = self.eigenvalues.in_regime(regime, self.hamiltonian, bool(self.definite_sign))
        if self.bits and self.precision and not all(x.is_neutral for x in found):
            found = self._without_noise(found, self.precision)
        parts = [part for x in found for part in (x.growth, x.frequency)]
        # Numerical frequencies carry extra digits, which must not count as the input's precision.
        extra = [sp.Float(1, precision=self.precision)] if self.bits else parts
        self.ring = ring_of(
            [*itertools.chain(*self.entries), *extra, *self.drift], guard=GUARD_BITS
        )
        self.matrix = [[self.ring(x) for x in row] for row in self.entries]
        self.constant = [self.ring(x) for x in self.drift]
        return found

    def _without_noise(self, found: list[Eigenvalue], precision: int) -> list[Eigenvalue]:
        """At a Hopf point in floats, for one, the real part is only nearly zero."""
        values = {y for x in found for y in (x.value, x.growth - sp.I * x.frequency)}
        values |= {-x for x in values if self.hamiltonian}
        shaken, cleaned = Shaken(self.entries, list(values), precision), []
        for x in found:
            noise = [shaken.is_noise(x.value, part) for part in ("real", "imag")]
            if shaken.is_split_jordan_block(x.value) or (self.hamiltonian and any(noise)):
                raise WordSeriesError(
                    f"Within rounding, the eigenvalue {x.value.evalf(6)} of the linear part in "
                    f"{self.variables} is a repeated one, and may have a Jordan block. Give exact "
                    "numbers, or move a parameter off this value."
                )
            cleaned.append(
                x._replace(is_neutral=x.is_neutral or noise[0], is_real=x.is_real or noise[1])
            )
        return sorted(cleaned, key=lambda x: x.is_neutral)

    def _definite_sign(self, regime: Regime) -> int:
        """1 or -1 if H0 is definite, and else 0. Its minors then are all that must be assumed."""
        if not self.hamiltonian or self.is_numeric:
            return 0
        half = len(self.entries) // 2
        rows = [*self.entries[:half], *([-x for x in row] for row in self.entries[half:])]
        hessian = [[*row[half:], *row[:half]] for row in rows]  # with the momenta first
        ring = ring_of(itertools.chain(*hessian))
        rest, pivots = [[ring(x) for x in row] for row in hessian], []
        while rest:
            first, *others = rest
            pivots.append(ring.to_expr(first[0]))
            if {regime.sign_here(x) for x in (pivots[0], pivots[-1])} not in ({1}, {-1}):
                return 0
            scale = ring.inverse(first[0])
            rest = [linear.minus_multiple(ring, x, x[0] * scale, first)[1:] for x in others]
        return min(map(regime.sign, pivots))

    def denominators(self, values: Iterable[Scalar]) -> list[Any]:
        if self.is_numeric or not isinstance(ring := self.ring, ExactRing):
            return []
        factors = {factor for x in values for factor in ring.parts(x)[1]}
        return [ring.to_expr(factor.polynomial) for factor in factors]

    def not_diagonalisable(self) -> WordSeriesError:
        return WordSeriesError(
            f"The linear part is not diagonalisable in {self.variables}, or too nearly so for the "
            "digits of its floats. Give exact numbers, or move a parameter off this value."
        )

    def jordan_block(self, values: Sequence[Eigenvalue]) -> WordSeriesError | None:
        """The refusal, if it is an eigenvalue other than zero that lacks an eigenvector."""
        for x in values:
            value = x.value
            if self.eigenvalues.is_complex or x.frequency == 0:
                ring = ring_of([value], self.ring) if not self.bits else self.ring
                lift = ring.lifter(self.ring)
                once = _shifted(ring, [list(map(lift, row)) for row in self.matrix], ring(value))
            else:
                ring, b = self.ring, self.ring(x.frequency)
                once = _squared(ring, _shifted(ring, self.matrix, ring(x.growth)))
                once = _shifted(ring, once, -b * b)
            if len(linear.echelon(ring, _squared(ring, once))) < len(linear.echelon(ring, once)):
                return WordSeriesError(
                    f"The linear part is not diagonalisable in {self.variables}: the repeated "
                    f"eigenvalue {brief(value.evalf(6) if self.bits else value)} has a Jordan "
                    "block, so its modes grow like powers of t. Move a parameter off this value; "
                    "keep= then holds on to the terms that are nearly resonant."
                )
        return None

    def combination(self, row: Vector, symbols: Sequence[Any]) -> Any:
        return sp.Add(*(self.ring.to_expr(c) * x for c, x in zip(row, symbols, strict=True) if c))

    def left_eigenvectors(self, matrix: list[Vector], value: Scalar) -> list[Vector]:
        """In echelon form, so that positions are preferred to momenta."""
        ring, shifted = self.ring, _shifted(self.ring, matrix, value)
        pivots = linear.echelon(ring, linear.nullspace(ring, linear.transposed(shifted)))
        return [pivots[column] for column in sorted(pivots)]

    def equilibrium(self, force: Vector, zero_modes: Iterable[Vector]) -> dict[Any, Any]:
        """Where the field is `force` alone, and the zero modes vanish."""
        constant = linear.minus_multiple(self.ring, force, 1, self.constant)
        rows = [[*row, c] for row, c in zip(self.matrix, constant, strict=True)]
        pivots = linear.echelon(self.ring, [*([*row, 0] for row in zero_modes), *rows])
        if len(self.variables) in pivots:
            raise self.not_diagonalisable()
        return {
            self.variables[j]: self.ring.to_expr(row[-1]) for j, row in pivots.items() if row[-1]
        }

    def oscillators(
        self, frequency: Scalar, growth: Scalar = 0
    ) -> list[tuple[Vector, Vector, Any]]:
        """Q, P and the mass of each: P = Q N, and Q is a left eigenvector of N**2 = (M - a)**2."""
        ring, found = self.ring, list[tuple[Vector, Vector, Any]]()
        matrix, is_canonical = _shifted(ring, self.matrix, growth), self.hamiltonian and not growth
        space = self.left_eigenvectors(_squared(ring, matrix), -frequency * frequency)
        sums = (linear.minus_multiple(ring, u, -1, v) for u, v in itertools.combinations(space, 2))
        for candidate in itertools.chain(space, sums):
            if 2 * len(found) == len(space):
                break
            Q = self.commuting_with(found, candidate) if is_canonical else candidate
            P = linear.times(ring, Q, matrix)
            bracket = self.poisson(Q, P) if is_canonical else ring.rational(1)
            rows = [Q, P, *(row for *pair, _ in found for row in pair)]
            if bracket and len(linear.echelon(ring, rows)) == len(rows):
                found.append((Q, P, ring.to_expr(ring.inverse(bracket))))
        return found

    def shortened(self, rows: list[Vector]) -> list[Vector]:
        """For the rows of a complex saddle, whose nested roots would else grow out of hand."""
        return [[without_roots_below(self.ring, x) for x in row] for row in rows]

    def _planes(self, a: Scalar, b: Scalar) -> list[Vector]:
        """X and Y in turn, for each X + i Y with the eigenvalue a + i b."""
        ring, scale = self.ring, -self.ring.inverse(b)
        pairs = ((Q, [ring.tidy(x * scale) for x in P]) for Q, P, _ in self.oscillators(b, a))
        return list(itertools.chain(*pairs))

    def directions(self, value: Eigenvalue) -> list[Vector]:
        """The rows of a field's real eigenvalue. Rounding may have made a complex pair of two."""
        a = self.ring(value.growth)
        if value.frequency == 0:
            return self.left_eigenvectors(self.matrix, a)
        return self._planes(a, self.ring(value.frequency))

    def saddles(self, value: Eigenvalue) -> list[tuple[list[Vector], list[Vector]]]:
        """The rows that grow and their momenta: one of each, or a real and an imaginary part."""
        ring, a = self.ring, self.ring(value.growth)
        if value.frequency == 0:
            size, (growing, decaying) = 1, (self.left_eigenvectors(self.matrix, x) for x in (a, -a))
        else:
            size, b = 2, ring(value.frequency)
            growing, decaying = (self.shortened(self._planes(x, b)) for x in (a, -a))
        brackets = [[self.poisson(x, y) for x in growing] for y in decaying]
        if len(linear.echelon(ring, brackets)) < len(growing):
            return []  # the eigenvectors of a Jordan block commute
        momenta = [linear.times(ring, x, decaying) for x in linear.inverse_matrix(ring, brackets)]
        momenta = self.shortened(momenta) if size == 2 else momenta
        return [
            (growing[n : n + size], momenta[n : n + size]) for n in range(0, len(growing), size)
        ]

    def commuting_with(self, found: list[tuple[Vector, Vector, Any]], row: Vector) -> Vector:
        for Q, P, _ in found:
            scale = self.ring.inverse(self.poisson(Q, P))
            row = linear.minus_multiple(self.ring, row, self.poisson(row, P) * scale, Q)
            row = linear.minus_multiple(self.ring, row, -self.poisson(row, Q) * scale, P)
        return row

    def poisson(self, u: Vector, v: Vector) -> Scalar:
        half = len(u) // 2
        return linear.dot(self.ring, u, [*v[half:], *(-x for x in v[:half])])


def _shifted(ring: Ring, matrix: list[Vector], value: Scalar) -> list[Vector]:
    units = linear.identity(ring, len(matrix))
    return [linear.minus_multiple(ring, r, value, e) for r, e in zip(matrix, units, strict=True)]


def _squared(ring: Ring, matrix: list[Vector]) -> list[Vector]:
    return [linear.times(ring, row, matrix) for row in matrix]
