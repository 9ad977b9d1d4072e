"""The normal modes of an unperturbed field: oscillators, saddles, angles and slow variables."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp
from sympy.utilities.iterables import connected_components

from ...errors import WordSeriesError
from ...scalars import linear
from ...scalars.deciding import is_zero
from ...scalars.linear import Vector
from ...scalars.numbers import digits_of
from ...scalars.points import Point
from ...scalars.rings import canonical
from ...scalars.surds import radicands
from .eigenvalues import Eigenvalue
from .linear_blocks import FIX_THE_ACTIONS, Block
from .regimes import Regime
from .saddles import Saddle


class Oscillator(NamedTuple):
    """Q' = P and P' = -frequency**2 Q, with the action mass (P**2/frequency + frequency Q**2)/2.

    In a field it may be a focus: `growth` then names the rate a, and Q' and P' gain a Q and a P.
    """

    frequency: Any
    mass: Any
    Q: Any
    P: Any
    growth: Any = None


class Frame:
    """Linear coordinates in which the unperturbed flow only turns, grows or decays.

    They measure from `origin`. `forward` gives each new coordinate in the variables, and `backward`
    each variable that is replaced. Angles, and slow variables that the field leaves alone, stay as
    they are. A rate of growth a counts as the frequency -i a, so that in a real system each entry
    of `omega` is real or imaginary.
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
        self.saddles: list[Saddle] = []
        self.growths: dict[Any, Any] = {}  # of saddles and foci, and of a field's x' = growth x
        self.swirls: dict[Any, Any] = {}  # the frequencies of complex saddles
        self.turning: list[Any] = []  # all these kinds, in the order of the frequencies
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
            Block(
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
        if hamiltonian:
            self.turning.sort(key=lambda x: x not in self.growths | self.swirls)
        self._settle_frequencies()

    @property
    def with_actions(self) -> list[Any]:
        """What gets a new action and a new angle: the saddles, and then the oscillators."""
        return [*(x for saddle in self.saddles for x in saddle.turning), *self.oscillators]

    def in_variables(self, coordinate: Any) -> Any:
        """A coordinate as a function of the user's variables, with the origin's shift."""
        if coordinate not in self.forward:
            return coordinate
        return self.forward[coordinate].xreplace({x: x - x0 for x, x0 in self.origin.items()})

    def conjugate_mode(self, k: Sequence[int]) -> tuple[int, ...]:
        """The mode of the complex conjugate of a term, in a real system."""
        return tuple(n if x in self.growths else -n for n, x in zip(k, self.turning, strict=True))

    def rate_parts(self, frequency: Any) -> tuple[Any, Any]:
        """a and b, where a + i b is i times this combination of a real system's frequencies."""
        if not self.growths or self.rotors:
            return sp.S.Zero, frequency
        b, rest = sp.expand_mul(frequency).as_independent(sp.I, as_Add=True)
        return sp.expand_mul(sp.I * rest), b

    def _settle_frequencies(self) -> None:
        """Write the frequencies so that their relations show, and as floats if those were given."""
        kinds = self.angles, self.rotors, self.swirls, self.growths
        rates = {x: x.frequency for x in self.oscillators}
        rates |= {x: rate for kind in kinds for x, rate in kind.items()}
        for group in ([x for x in self.turning if x not in self.growths], list(self.growths)):
            written = _with_evident_relations([rates[x] for x in group], self.regime)
            rates |= dict(zip(group, map(self._as_given, written), strict=True))
        self.omega = tuple(
            -sp.I * rates[x] if x in self.growths else rates[x] for x in self.turning
        )
        for place, x in enumerate(self.turning):
            if isinstance(x, Oscillator):
                self.turning[place] = x._replace(frequency=rates[x])
            else:
                next(kind for kind in kinds if x in kind)[x] = rates[x]
        self.oscillators = [x for x in self.turning if isinstance(x, Oscillator)]

    def _add(self, block: Block) -> None:
        variables = block.variables
        if block.entries == [[0]]:
            if not is_zero(block.drift[0]):
                self.angles[variables[0]] = block.drift[0]
                self.turning.append(variables[0])
            return
        rows: dict[Any, Vector] = {}
        values, saddles = block.enter(self.regime), len(self.saddles)
        for value in values:
            rows |= self._add_modes(block, value)
        rows |= block.slow_coordinates()
        if len(rows) != len(variables):
            raise block.jordan_block(values) or block.not_diagonalisable()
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
        for saddle in self.saddles[saddles:]:
            if len(saddle.x) == 2:
                self._make_complex(*saddle.x, sp.S.One, sp.I)
                self._make_complex(*saddle.y, sp.S.Half, -sp.I / 2)

    def _make_complex(self, z: Any, zbar: Any, one: Any, i: Any) -> None:
        """So far z and zbar stood for real X and Y. Now z = one X + i Y, with its conjugate."""
        X, Y = self.forward[z], self.forward[zbar]
        self.forward |= {z: one * X + i * Y, zbar: one * X - i * Y}
        parts = {z: (z + zbar) / (2 * one), zbar: (z - zbar) / (2 * i)}
        self.backward = {x: y.xreplace(parts) for x, y in self.backward.items()}

    def _add_modes(self, block: Block, value: Eigenvalue) -> dict[Any, Vector]:
        if block.eigenvalues.is_complex:
            return self._add_rotors(block, value.frequency)
        if self.hamiltonian and not value.is_neutral:
            return self._add_saddles(block, value)
        if not value.is_real:
            return self._add_oscillators(block, value)
        return {
            sp.Dummy("slow") if value.is_neutral else self._named(self.growths, value.growth): row
            for row in block.directions(value)
        }

    def _named(self, kind: dict[Any, Any], rate: Any) -> sp.Dummy:
        name = sp.Dummy("x")
        kind[name] = rate
        self.turning.append(name)
        return name

    def _add_saddles(self, block: Block, value: Eigenvalue) -> dict[Any, Vector]:
        rows: dict[Any, Vector] = {}
        for growing, decaying in block.saddles(value):
            names = [self._named(self.growths, value.growth)]
            if value.frequency != 0:
                names.append(self._named(self.swirls, value.frequency))
            x, y = (tuple(sp.Dummy(stem) for _ in names) for stem in "xy")
            self.saddles.append(Saddle(tuple(names), x, y))
            rows |= dict(zip(x + y, growing + decaying, strict=True))
        return rows

    def _add_oscillators(self, block: Block, value: Eigenvalue) -> dict[Any, Vector]:
        rows, frequency, ring = dict[Any, Vector](), value.frequency, block.ring
        for position, velocity, mass in block.oscillators(ring(frequency), ring(value.growth)):
            # The frequency has the sign of the mode's energy, so that its action is positive.
            sign = block.definite_sign or self.regime.sign(mass)
            growth = None if value.is_neutral else self._named(self.growths, value.growth)
            oscillator = Oscillator(sign * frequency, mass, sp.Dummy("Q"), sp.Dummy("P"), growth)
            self.oscillators.append(oscillator)
            self.turning.append(oscillator)
            rows |= {oscillator.Q: position, oscillator.P: velocity}
        return rows

    def _add_rotors(self, block: Block, frequency: Any) -> dict[Any, Vector]:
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
        parts = frequency.evalf(digits_of(self.precision) + 5).as_real_imag()
        real, imaginary = (sp.Float(x, precision=self.precision) for x in parts)
        return real + sp.I * imaginary if imaginary else real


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
