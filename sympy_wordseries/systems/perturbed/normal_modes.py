"""The normal modes of an unperturbed field: oscillators, saddles, angles and slow variables."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import Application, AppliedUndef
from sympy.utilities.iterables import connected_components

from ...errors import WordSeriesError
from ...progress import tracked_if_long
from ...scalars import linear
from ...scalars.linear import Vector
from ...scalars.numbers import digits_of, rationalized
from ...scalars.points import Point
from ...scalars.rings import canonical
from ...scalars.seeds import TRIGONOMETRIC
from ...scalars.substitution import at_values
from ...scalars.surds import radicands
from .clocks import Clocks
from .eigenvalues import Eigenvalue
from .linear_blocks import Block
from .motions import Motions
from .regimes import Regime
from .saddles import Saddle
from .zero_modes import ZeroModes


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
    they are. The `clocks` count as angles, and come last. A rate of growth a counts as the
    frequency -i a, so that in a real system each entry of `omega` is real or imaginary.
    """

    def __init__(
        self, motions: Motions, precision: int | None, near: Point, clocks: Clocks
    ) -> None:
        """Floats in `motions` have been made exact, and `precision` is what they had."""
        self.variables = variables = motions.variables
        self.hamiltonian = hamiltonian = motions.hamiltonian
        self.motions, self.precision, self.clocks = motions, precision, clocks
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
        self.drifts = dict(motions.drifts)  # the rate of each coordinate that moves without turning
        self.zero_pairs: list[tuple[Any, Any]] = []  # a Hamiltonian's zero modes, with momenta
        self.renamed: dict[Any, Any] = {}  # the coordinate for each of `motions.driven`
        matrix, constant = motions.matrix, motions.constant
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
        given = [*itertools.chain(*matrix), *constant, *motions.angles.values()]
        self.regime = Regime([*given, *clocks.rates.values()], near, wanted, precision)
        for block in blocks:
            self._add(block)
        if hamiltonian:
            self.turning.sort(key=lambda x: x not in self.growths | self.swirls)
        self.angles |= clocks.rates
        self.turning += clocks.rates
        self._settle_frequencies()
        if motions.driven:
            self._make_canonical()

    @property
    def has_varying_frequencies(self) -> bool:
        return any(x.has(*self.variables) for x in self.omega)

    @property
    def is_diagonal(self) -> bool:
        """Whether the bracket with the unperturbed part only multiplies each mode by its rate."""
        return not self.drifts and (self.hamiltonian or not self.has_varying_frequencies)

    @cached_property
    def others(self) -> list[Any]:
        """The coordinates of no oscillator or saddle; a Hamiltonian's positions come first."""
        if not self.hamiltonian:
            real = {z for x in self.oscillators for z in (x.Q, x.P)}
            named = [*self.variables, *self.forward]
            return [x for x in named if x not in self.backward and x not in real]
        kept = [self.renamed.get(x, x) for x in self.variables]
        kept = [x for x in kept if x not in self.backward]
        positions, momenta = ([pair[n] for pair in self.zero_pairs] for n in (0, 1))
        return [*kept[: len(kept) // 2], *positions, *kept[len(kept) // 2 :], *momenta]

    @cached_property
    def expanded(self) -> list[Any]:
        """The variables that a degree counts: those of the modes, and of free particles."""
        counted = set(self.backward)
        for x, rate in self.drifts.items():
            used = [y for y in self.others if rate.has(y)]
            if x not in self.renamed.values() and not any(rate.diff(y).has(*used) for y in used):
                counted |= {x, *used}
        return [x for x in self.variables if x in counted and x not in self.renamed]

    @property
    def equilibrium(self) -> Point:
        return {x: sp.sympify(self.origin.get(x, 0)) for x in self.expanded}

    def expand_about(self, equilibrium: Point) -> None:
        """Measure from this point, and let a degree count the slow variables too."""
        slopes = [rate.diff(x) for rate in self.drifts.values() for x in self.motions.still]
        if self.motions.tuning or sp.Tuple(*self.omega, *slopes).has(*self.variables):
            raise WordSeriesError(
                "With at=, a degree counts the slow variables too, so the unperturbed part must "
                "be linear in them, and turn no angle. Leave at= out."
            )
        rest = dict.fromkeys(self.others, 0)  # nothing drifts at an equilibrium
        self.drifts = {x: rate - rate.xreplace(rest) for x, rate in self.drifts.items()}
        self.origin = {x: x0 for x, x0 in equilibrium.items() if x0 != 0}
        self.expanded = list(self.variables)

    @property
    def unforced(self) -> list[Any]:
        """All that turns, except the clocks."""
        return [x for x in self.turning if x not in self.clocks.rates]

    def drift_of(self, coordinate: Any) -> Any:
        """Its rate, as a function of the user's variables."""
        rate = self.drifts.get(coordinate, sp.S.Zero)
        return rate.xreplace({x: self.in_variables(x) for x in rate.free_symbols})

    def is_drifting(self, x: Any) -> bool:
        return self.backward.get(x, x).has(*self.drifts)

    def at_rest(self, energy: Any) -> Any:
        """A Hamiltonian's unperturbed part where the oscillators and the saddles are at rest."""
        moving = [
            sign * x * (rate + rate.xreplace(dict.fromkeys(self.others, 0))) / 2
            for X, P in self.zero_pairs
            for sign, x, y in ((1, P, X), (-1, X, P))
            if (rate := self.drifts.get(y)) is not None
        ]
        coordinates = {x: self.in_variables(x) for pair in self.zero_pairs for x in pair}
        origin = {x: self.origin.get(x, 0) for x in self.backward}
        return at_values(energy, origin) + sp.expand(sp.Add(*moving)).xreplace(coordinates)

    @property
    def with_actions(self) -> list[Any]:
        """What gets a new action and a new angle: the saddles, and then the oscillators."""
        return [*(x for saddle in self.saddles for x in saddle.turning), *self.oscillators]

    def in_variables(self, coordinate: Any) -> Any:
        """A coordinate as a function of the user's variables, with the origin's shift."""
        return self.forward.get(coordinate, coordinate).xreplace(
            {x: x - x0 for x, x0 in self.origin.items()}
        )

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
            if variables[0] in self.motions.angles:
                self.angles[variables[0]] = self.motions.angles[variables[0]]
                self.turning.append(variables[0])
            return
        rows: dict[Any, Vector] = {}
        values, saddles = block.enter(self.regime), len(self.saddles)
        for value in tracked_if_long(values, "Normal modes"):
            rows |= self._add_modes(block, value)
        slow = ZeroModes(block, len(variables) - len(rows))
        rows |= slow.rows
        if len(rows) != len(variables):
            raise block.jordan_block(values) or block.not_diagonalisable()
        self.motions.require_plain_tuning(variables, bool(slow.rows) or len(self.saddles) > saddles)
        inverse = linear.inverse_matrix(block.ring, list(rows.values()))
        if any(len(x.turning) == 2 for x in self.saddles[saddles:]):
            inverse = block.shortened(inverse)
        columns = dict(zip(rows, linear.transposed(inverse), strict=True))
        rest = block.equilibrium(slow.force(columns), slow.rows.values())
        self.origin |= {x: y if y.has(sp.Float) else self._as_given(y) for x, y in rest.items()}
        self.drifts |= slow.drifts(columns)
        self.zero_pairs += slow.pairs
        for symbol, row in tracked_if_long(rows.items(), "Normal modes"):
            if symbol not in variables:
                self.forward[symbol] = block.combination(row, variables)
        for x, row in zip(variables, inverse, strict=True):
            if x not in rows:
                self.backward[x] = block.combination(row, list(rows))
        for divisor in block.denominators(itertools.chain(*rows.values(), *inverse)):
            self.regime.require_nonzero(divisor)
        for saddle in self.saddles[saddles:]:
            if len(saddle.x) == 2:
                self._make_complex(saddle.x, sp.S.One, sp.I)
                self._make_complex(saddle.y, sp.S.Half, -sp.I / 2)

    def _make_canonical(self) -> None:
        """Coordinates that depend on a slow variable change its conjugate by a quadratic form."""
        tuned = [
            x
            for x in self.oscillators
            if sp.Tuple(x.frequency, x.mass, self.forward[x.Q], self.forward[x.P]).has(
                *self.motions.tuning
            )
        ]
        for x in tuned:
            scale = self.regime.root_as_assumed(canonical(x.mass * x.frequency))
            self.forward |= {z: scale * self.forward[z] for z in (x.Q, x.P)}
            smaller = {z: z / scale for z in (x.Q, x.P)}
            self.backward = {y: image.xreplace(smaller) for y, image in self.backward.items()}
            self.turning[self.turning.index(x)] = x._replace(mass=1 / x.frequency)
        self.oscillators = [x for x in self.turning if isinstance(x, Oscillator)]
        linear_part = dict(self.backward)
        modes = [(x.frequency, x.Q, x.P) for x in tuned]
        for y, rate in self.motions.driven.items():
            (shift, drift), Y = self.motions.new_conjugate(y, modes, self.forward), sp.Dummy("Y")
            self.drifts[Y] = drift + rate.subs(dict.fromkeys(linear_part, 0))
            self.renamed[y], self.forward[Y] = Y, y + shift
            self.backward[y] = Y - shift.xreplace(linear_part)

    def _make_complex(self, pair: Sequence[Any], one: Any, i: Any) -> None:
        """So far z and zbar stood for real X and Y. Now z = one X + i Y, with its conjugate."""
        (z, zbar), (X, Y) = pair, (self.forward[x] for x in pair)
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
    """Roots and other functions with branches can be related in one regime only.

    One frequency is then written in the others.
    """
    places = [j for j, x in enumerate(omega) if x.free_symbols or not x.has(sp.Float)]
    if len(places) < 2 or not any(map(_has_branches, omega)):
        return omega
    places.sort(key=lambda j: (not _has_branches(omega[j]), -sp.count_ops(omega[j]), -j))
    rows, pivots = sp.Matrix(regime.relations([rationalized(omega[j]) for j in places])).rref()
    written = list(omega)
    for n, pivot in enumerate(pivots):
        own = omega[places[pivot]]
        other = sp.Add(*(-rows[n, i] * omega[j] for i, j in enumerate(places) if i != pivot))
        if _has_branches(own) or not (own.has(sp.Float) or other.has(sp.Float)):
            written[places[pivot]] = other  # plain floats are left to the spectrum
    return written


def _has_branches(rate: Any) -> bool:
    functions = (x for x in rate.atoms(Application) if x.free_symbols)
    return any(x.free_symbols and not x.is_Symbol for x in radicands(rate)) or any(
        not isinstance(x, (AppliedUndef, sp.exp, *TRIGONOMETRIC)) for x in functions
    )


def _coupled(matrix: list[list[Any]], hamiltonian: bool) -> list[list[int]]:
    """The groups of variables that the matrix couples; a position goes with its momentum."""
    size = len(matrix)
    links = [(i, j) for i in range(size) for j in range(size) if matrix[i][j] != 0]
    if hamiltonian:
        links += [(i, (i + size // 2) % size) for link in links for i in link]
    return sorted(map(sorted, connected_components((range(size), links))))
