"""The normal modes of an unperturbed field: its oscillators, angles and slow variables."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import sympy as sp
from sympy.utilities.iterables import connected_components

from ...errors import WordSeriesError
from ...scalars import linear
from ...scalars.deciding import has_real_constants, is_zero
from ...scalars.exact import ExactRing
from ...scalars.linear import Vector
from ...scalars.numbers import Scalar, digits_of
from ...scalars.points import Point
from ...scalars.rings import canonical, ring_of
from ...scalars.surds import radicands
from .eigenvalues import Eigenvalues
from .regimes import Regime

GUARD_BITS = 200  # frequencies that differ only by rounding must still have their own vectors
FIX_THE_ACTIONS = (
    "For frequencies omega(y), fix a value y0, keep omega(y0) in the unperturbed part, and put "
    "omega(y) - omega(y0) in the perturbation."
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

    def __init__(
        self,
        field: Sequence[Any],
        variables: Sequence[Any],
        hamiltonian: bool,
        precision: int | None,
        near: Point,
    ) -> None:
        """Floats in `field` have been made exact, and `precision` is what they had."""
        self.variables, self.hamiltonian, self.precision = list(variables), hamiltonian, precision
        self.oscillators: list[Oscillator] = []
        self.angles: dict[Any, Any] = {}  # theta' = frequency
        self.rotors: dict[Any, Any] = {}  # z' = i frequency z, in a complex system
        self.turning: list[Any] = []  # all three kinds, in the order of the frequencies
        self.origin: dict[Any, Any] = {}
        self.forward: dict[Any, Any] = {}
        self.backward: dict[Any, Any] = {}
        matrix = [[canonical(f.diff(x)) for x in variables] for f in field]
        if any(x.has(*variables) for row in matrix for x in row):
            raise WordSeriesError(
                "The unperturbed part is not linear, so its frequencies depend on the actions. "
                + FIX_THE_ACTIONS
            )
        constant = [f.subs(dict.fromkeys(variables, 0)) for f in field]
        blocks = [
            _Block(
                [variables[i] for i in group],
                [[matrix[i][j] for j in group] for i in group],
                [constant[i] for i in group],
                precision,
                hamiltonian,
            )
            for group in _coupled(matrix, hamiltonian)
        ]
        wanted = [x for block in blocks for x in block.eigenvalues.wanted]
        self.regime = Regime([*itertools.chain(*matrix), *constant], near, wanted, precision)
        for block in blocks:
            self._add(block)
        self._settle_frequencies()

    def _settle_frequencies(self) -> None:
        """Write the frequencies so that their relations show, and as floats if those were given."""
        rates = self.angles | self.rotors | {x: x.frequency for x in self.oscillators}
        omega = _with_evident_relations([rates[x] for x in self.turning], self.regime)
        self.omega = tuple(map(self._as_given, omega))
        for place, (x, rate) in enumerate(zip(self.turning, self.omega, strict=True)):
            if isinstance(x, Oscillator):
                self.turning[place] = x._replace(frequency=rate)
            else:
                (self.angles if x in self.angles else self.rotors)[x] = rate
        self.oscillators = [x for x in self.turning if isinstance(x, Oscillator)]

    def _add(self, block: _Block) -> None:
        variables = block.variables
        if block.entries == [[0]]:
            if not is_zero(block.drift[0]):
                self.angles[variables[0]] = block.drift[0]
                self.turning.append(variables[0])
            return
        rows: dict[Any, Vector] = {}
        for frequency in block.enter(self.regime):
            add = self._add_rotors if block.eigenvalues.is_complex else self._add_oscillators
            rows |= add(block, frequency)
        rows |= block.slow_coordinates()
        if len(rows) != len(variables):
            raise block.not_diagonalisable()
        self.origin |= block.equilibrium()
        inverse = linear.inverse_matrix(block.ring, list(rows.values()))
        for symbol, row in rows.items():
            if symbol not in variables:
                self.forward[symbol] = block.combination(row, variables)
        for x, row in zip(variables, inverse, strict=True):
            if x not in rows:
                self.backward[x] = block.combination(row, list(rows))
        for divisor in block.denominators(itertools.chain(*rows.values(), *inverse)):
            self.regime.require_nonzero(divisor)

    def _add_oscillators(self, block: _Block, frequency: Any) -> dict[Any, Vector]:
        rows: dict[Any, Vector] = {}
        for position, velocity, mass in block.oscillators(block.ring(frequency)):
            # The frequency has the sign of the mode's energy, so that its action is positive.
            sign = block.definite_sign or self.regime.sign(mass)
            oscillator = Oscillator(sign * frequency, mass, sp.Dummy("Q"), sp.Dummy("P"))
            self.oscillators.append(oscillator)
            self.turning.append(oscillator)
            rows |= {oscillator.Q: position, oscillator.P: velocity}
        return rows

    def _add_rotors(self, block: _Block, frequency: Any) -> dict[Any, Vector]:
        eigenvalue = block.ring(sp.I) * block.ring(frequency)
        rows = {sp.Dummy("z"): row for row in block.left_eigenvectors(block.matrix, eigenvalue)}
        self.rotors |= dict.fromkeys(rows, frequency)
        self.turning += rows
        return rows

    def _as_given(self, frequency: Any) -> Any:
        if self.precision is None:
            return frequency
        if not frequency.is_number:
            return sp.nfloat(frequency, digits_of(self.precision))
        return sp.Float(frequency.evalf(digits_of(self.precision) + 5), precision=self.precision)


def _with_evident_relations(omega: list[Any], regime: Regime) -> list[Any]:
    """Roots can be related in one regime only. One of them is then written in the others."""
    places = [j for j, x in enumerate(omega) if not x.has(sp.Float)]
    values = [omega[j] for j in places]
    compound = [x for x in radicands(*values) if x.free_symbols and not x.is_Symbol]
    if len(values) < 2 or not (compound or any(x.has(sp.Abs) for x in values)):
        return omega
    order = sorted(range(len(values)), key=lambda j: (-sp.count_ops(values[j]), -j))
    relations = [[k[j] for j in order] for k in regime.relations(values)]
    rows, pivots = sp.Matrix(relations).rref()
    written = list(omega)
    for n, pivot in enumerate(pivots):
        terms = (-rows[n, i] * values[j] for i, j in enumerate(order) if i != pivot)
        written[places[order[pivot]]] = sp.Add(*terms)
    return written


def _coupled(matrix: list[list[Any]], hamiltonian: bool) -> list[list[int]]:
    """The groups of variables that the matrix couples; a position goes with its momentum."""
    size = len(matrix)
    links = [(i, j) for i in range(size) for j in range(size) if matrix[i][j] != 0]
    if hamiltonian:
        links += [(i, (i + size // 2) % size) for link in links for i in link]
    return sorted(map(sorted, connected_components((range(size), links))))


class _Block:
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
        self.eigenvalues = Eigenvalues(matrix, variables, self.bits)

    def enter(self, regime: Regime) -> list[Any]:
        """The frequencies in this regime. From here on the block has its ring."""
        self.definite_sign = self._definite_sign(regime)
        frequencies = self.eigenvalues.frequencies(
            regime, self.hamiltonian, bool(self.definite_sign)
        )
        # Numerical frequencies carry extra digits, which must not count as the input's precision.
        extra = [sp.Float(1, precision=self.precision)] if self.bits else frequencies
        self.ring = ring_of(
            [*itertools.chain(*self.entries), *extra, *self.drift], guard=GUARD_BITS
        )
        self.matrix = [[self.ring(x) for x in row] for row in self.entries]
        self.constant = [self.ring(x) for x in self.drift]
        return frequencies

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
            f"The unperturbed part is not diagonalisable in {self.variables}: it has a drift, such "
            "as a free particle, or frequencies that depend on the actions. Move the drift into "
            f"the perturbation. {FIX_THE_ACTIONS}"
        )

    def combination(self, row: Vector, symbols: Sequence[Any]) -> Any:
        return sp.Add(*(self.ring.to_expr(c) * x for c, x in zip(row, symbols, strict=True) if c))

    def left_eigenvectors(self, matrix: list[Vector], value: Scalar) -> list[Vector]:
        """In echelon form, so that positions are preferred to momenta."""
        ring, units = self.ring, linear.identity(self.ring, len(matrix))
        shifted = [
            linear.minus_multiple(ring, r, value, e) for r, e in zip(matrix, units, strict=True)
        ]
        pivots = linear.echelon(ring, linear.nullspace(ring, linear.transposed(shifted)))
        return [pivots[column] for column in sorted(pivots)]

    def slow_coordinates(self) -> dict[Any, Vector]:
        rows = {}
        for row in self.left_eigenvectors(self.matrix, 0):
            involved = [x for x, c in zip(self.variables, row, strict=True) if c]
            rows[involved[0] if len(involved) == 1 else sp.Dummy("slow")] = row
        if self.hamiltonian and len(rows) > 1:
            raise WordSeriesError(
                f"The unperturbed part has a zero frequency among {self.variables}. Change "
                "variables so that the slow degree of freedom is one that it leaves out."
            )
        return rows

    def equilibrium(self) -> dict[Any, Any]:
        rows = [[*row, -c] for row, c in zip(self.matrix, self.constant, strict=True)]
        pivots = linear.echelon(self.ring, rows)
        if len(self.variables) in pivots:
            raise self.not_diagonalisable()
        return {
            self.variables[j]: self.ring.to_expr(row[-1]) for j, row in pivots.items() if row[-1]
        }

    def oscillators(self, frequency: Scalar) -> list[tuple[Vector, Vector, Any]]:
        """Q, P and the mass of each: Q is a left eigenvector of M**2, and P = Q M."""
        ring, found = self.ring, list[tuple[Vector, Vector, Any]]()
        square = [linear.times(ring, row, self.matrix) for row in self.matrix]
        space = self.left_eigenvectors(square, -frequency * frequency)
        sums = (linear.minus_multiple(ring, u, -1, v) for u, v in itertools.combinations(space, 2))
        for candidate in itertools.chain(space, sums):
            if 2 * len(found) == len(space):
                break
            Q = self._commuting_with(found, candidate) if self.hamiltonian else candidate
            P = linear.times(ring, Q, self.matrix)
            bracket = self._poisson(Q, P) if self.hamiltonian else ring.rational(1)
            rows = [Q, P, *(row for *pair, _ in found for row in pair)]
            if bracket and len(linear.echelon(ring, rows)) == len(rows):
                found.append((Q, P, ring.to_expr(ring.inverse(bracket))))
        return found

    def _commuting_with(self, found: list[tuple[Vector, Vector, Any]], row: Vector) -> Vector:
        for Q, P, _ in found:
            scale = self.ring.inverse(self._poisson(Q, P))
            row = linear.minus_multiple(self.ring, row, self._poisson(row, P) * scale, Q)
            row = linear.minus_multiple(self.ring, row, -self._poisson(row, Q) * scale, P)
        return row

    def _poisson(self, u: Vector, v: Vector) -> Scalar:
        half = len(u) // 2
        return linear.dot(self.ring, u, [*v[half:], *(-x for x in v[:half])])
