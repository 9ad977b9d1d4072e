"""A system in its normal modes, where each monomial has a wave vector.

An oscillator becomes z = Q + P/(i omega), which turns as exp(i omega t), and its conjugate. The
coordinates of a saddle are modal as they are.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import sympy as sp

from ...oscillatory.drift import inverse_series
from ...oscillatory.spectrum import Spectrum, Vector
from ...scalars.base import Ring
from ...scalars.calculus import differential_ring, substitution
from ...scalars.deciding import has_real_constants
from ...scalars.numbers import Scalar
from ...scalars.own_angles import OwnAngles
from ...scalars.quotient import Quotient
from ...scalars.seeds import EXPONENTIAL
from ...settings import check_size
from ..kinds import Exprs, expressions
from ..realisations import Element, Fields, Hamiltonians
from .finite_modes import require_finitely_many_modes, wrong_period
from .modal_drift import ModalDrift
from .normal_modes import Frame
from .rounding import ExactNoise, substitution_without_noise


class ModalSpace:
    """One ring holds the user's variables and the modal ones, so conversions stay on FLINT."""

    def __init__(
        self,
        frame: Frame,
        spectrum: Spectrum,
        exprs: Iterable[sp.Expr],
        depth: int,
        *rings: Ring,
        pairs: Mapping[Any, tuple[sp.Dummy, sp.Dummy]] | None = None,
    ) -> None:
        self.frame, self.spectrum, exprs = frame, spectrum, list(exprs)
        self._given = exprs, depth
        self.pairs = pairs or {x: (sp.Dummy("z"), sp.Dummy("zbar")) for x in frame.oscillators}
        growing, decaying = ([z for x in frame.saddles for z in getattr(x, n)] for n in "xy")
        self.hyperbolic = [*growing, *decaying]
        self.others = frame.others
        half = len(self.others) // 2
        z, zbar = ([pair[n] for pair in self.pairs.values()] for n in (0, 1))
        self.variables = [*z, *growing, *self.others[:half], *zbar, *decaying, *self.others[half:]]
        constants = [
            sp.I,
            *spectrum.basis,
            *(x.mass for x in frame.oscillators),
            *frame.omega,
            *z,
            *zbar,
        ]
        linear = [*frame.forward.values(), *frame.backward.values(), *frame.forward]
        self.ring = ring = differential_ring(
            [*exprs, *constants, *linear, *frame.drifts.values()],
            frame.variables,
            depth + bool(frame.motions.tuning or not frame.is_diagonal),
            *rings,
        )
        self.is_real = not frame.rotors and all(map(has_real_constants, exprs))
        self.rate = spectrum.combinations(ring, [sp.I * x for x in spectrum.basis])
        self._turning_rates = {x: self.rate(spectrum.key(self._unit(x))) for x in frame.oscillators}
        self.algebra, self.weights = Fields(ring, self.variables), list[Scalar]()
        if frame.hamiltonian:
            weights = [
                ring.tidy(-2 * ring.inverse(rate * ring(x.mass)))
                for x, rate in self._turning_rates.items()
            ]
            self.weights = weights + [1] * (len(growing) + half)
            self.algebra = Hamiltonians(ring, self.variables, self.weights)
        self.waves, self.noise = self._generator_waves(), ExactNoise(ring)
        self.reciprocal = cache(self._reciprocal)

    def _reciprocal(self, key: int) -> Scalar:
        """1/(a + i b) has a**2 + b**2 below the line, so that a real result shows no i."""
        ring, rate = self.ring, self.rate(key)
        if self.frame.growths:
            a, b = map(ring, self.frame.rate_parts(self.spectrum.exact_frequency(key)))
            if a and b:
                return ring.tidy((2 * a - rate) * ring.rounded(ring.inverse(a * a + b * b)))
        return ring.rounded(ring.inverse(rate))

    def extended(self, ring: Ring) -> ModalSpace:
        """The same variables, in a ring that also contains this one."""
        return ModalSpace(self.frame, self.spectrum, *self._given, ring, pairs=self.pairs)

    def _unit(self, turning: Any, multiple: int = 1) -> Vector:
        return tuple(multiple * (x == turning) for x in self.frame.turning)

    @cached_property
    def wave_vectors(self) -> dict[Any, Vector]:
        """The mode k of each variable that the unperturbed flow multiplies by exp(i k.omega t)."""
        frame = self.frame
        counts = {
            symbol: {x: sign, x.growth: 1}
            for x, pair in self.pairs.items()
            for symbol, sign in zip(pair, (1, -1), strict=True)
        }
        counts |= {z: {z: 1} for z in [*frame.rotors, *frame.growths] if z in frame.forward}
        counts |= {z: k for saddle in frame.saddles for z, k in saddle.waves().items()}
        return {z: tuple(k.get(x, 0) for x in frame.turning) for z, k in counts.items()}

    def _generator_waves(self) -> dict[int, Vector]:
        generators = self.ring.generators
        waves = {generators.expressions.index(z): k for z, k in self.wave_vectors.items()}
        for index, seed in enumerate(generators.seeds):
            angle = seed.base / sp.I
            if seed.kind == EXPONENTIAL and angle in self.frame.angles:
                waves[index] = self._unit(angle, generators.units[seed])  # type: ignore[arg-type]
        return waves

    @cached_property
    def unit_rates(self) -> list[Scalar]:
        """The divisor of a mode k is the sum of k[j] times these."""
        return [self.rate(self.spectrum.key(self._unit(x))) for x in self.frame.turning]

    @cached_property
    def stages(self) -> tuple[dict[Any, Scalar], dict[Any, Scalar]]:
        """The user's variables in the frame's coordinates, and those in the modal variables."""
        ring, images = self.ring, dict[Any, Scalar]()
        for x, (z, zbar) in self.pairs.items():
            images |= {
                x.Q: ring((z + zbar) / 2),
                x.P: ring((z - zbar) / 2) * self._turning_rates[x],
            }
        return {x: ring(y) for x, y in self.frame.backward.items()}, images

    @cached_property
    def coordinates(self) -> dict[Any, Scalar]:
        """Each of the user's variables, less its origin, in the modal ones."""
        linear, into_modes = self.stages[0], substitution(self.ring, self.stages[1])
        return {x: into_modes(linear.get(x, self.ring(x))) for x in self.frame.variables}

    @cached_property
    def modal_coordinates(self) -> dict[Any, Scalar]:
        ring, forward = self.ring, self.frame.forward
        images = {x: ring(forward.get(x, x)) for x in [*self.others, *self.hyperbolic]}
        for x, (z, zbar) in self.pairs.items():
            Q, turned = (
                ring(forward[x.Q]),
                ring(forward[x.P]) * ring.inverse(self._turning_rates[x]),
            )
            images |= {z: ring.tidy(Q + turned), zbar: ring.tidy(Q - turned)}
        return images

    @cached_property
    def drift(self) -> ModalDrift:
        frame, ring, into_modes = self.frame, self.ring, substitution(self.ring, self.stages[1])
        velocity = tuple(into_modes(ring(frame.drifts.get(x, sp.S.Zero))) for x in self.variables)

        def component(x: Any, drift: Scalar) -> tuple[Scalar, Scalar]:
            if x in self.wave_vectors:
                return self.rate(self.spectrum.key(self.wave_vectors[x])), ring(x)
            if x in frame.angles:
                return self.rate(self.spectrum.key(self._unit(x))), ring(-sp.I)
            return drift, 1

        components = [] if frame.hamiltonian else list(map(component, self.variables, velocity))
        return ModalDrift(Fields(ring, self.variables), velocity, components)

    def action(self, turning: Any) -> Scalar:
        """The action that is conjugate to an oscillator's phase, or to an angle."""
        for saddle in self.frame.saddles:
            if turning in saddle.turning:
                return self.ring(saddle.actions()[turning])
        if turning in self.pairs:
            z, zbar = self.pairs[turning]
            return self.ring.tidy(
                self.ring(z * zbar * turning.mass / (2 * sp.I)) * self._turning_rates[turning]
            )
        variables = self.frame.variables
        place, half = variables.index(turning), len(variables) // 2
        return self.ring(variables[place + half] if place < half else -variables[place - half])

    def from_user(self, exprs: Exprs) -> Element:
        return self.into_modes(self.checked(exprs))

    def checked(self, exprs: Exprs) -> Element:
        """Still in the user's variables, but a field with its components along the modal ones."""
        element = self.algebra.element(exprs)
        require_finitely_many_modes(self.ring, self.frame, self.waves, element)
        degree = max((int(self.ring.parts(x)[0].total_degree()) for x in element), default=0)
        check_size(
            degree**2 * bool(self.frame.backward), "terms", "Lower the perturbation's degree"
        )
        if not self.frame.hamiltonian:
            new = tuple(self.modal_coordinates[x] for x in self.variables)
            element = Fields(self.ring, self.frame.variables).along(element, new)
        return element

    def into_modes(self, element: Element) -> Element:
        into_modes = substitution_without_noise(self.ring, self.coordinates)
        return self.algebra.total([tuple(map(into_modes, element))])

    def to_user(self, element: Element, field: bool = False, size: int = 1) -> Exprs:
        """Functions, or with `field` the components of a vector field, in the user's variables."""
        if field:
            element, size = (
                self.algebra.along(element, tuple(self.coordinates.values())),
                len(self.coordinates),
            )
        # Conjugate modes are rounded alike, and cancel exactly. A saddle's two are not.
        way_back = substitution_without_noise if self.frame.growths else substitution
        converted = tuple(map(way_back(self.ring, self.modal_coordinates), element))
        return self.expressions(converted, size)

    @cached_property
    def _own(self) -> OwnAngles:
        return OwnAngles(self._given[0], self.frame.variables, self.frame.angles)

    def expressions(self, converted: Element, size: int) -> Exprs:
        """Of what is in the user's variables already, measured from their origin."""
        exprs = expressions(self.ring, converted, (*self.frame.variables, *self.frame.angles), size)
        shift = {x: x - x0 for x, x0 in self.frame.origin.items()}
        shifted = (self.real(x.xreplace(shift) if shift else x) for x in map(self._own, exprs))
        return tuple(map(self.frame.clocks.in_time, shifted))

    def written(self, element: Element) -> Exprs:
        """An element of the algebra as the system's kind has it: a Hamiltonian, or a field."""
        return self.to_user(element, field=not self.frame.hamiltonian)

    def exact(self, element: Element) -> Element:
        """It is so already. A `FloatSpace` has elements of its own."""
        return element

    lifted = exact

    def extent(self, x: Scalar) -> tuple[int, int, set[int]]:
        """The number of terms, their highest degree in the variables, and the variables in use."""
        generators, polynomial = self.ring.generators, self.ring.parts(x)[0]
        degrees = zip(generators.expressions, polynomial.degrees(), strict=True)
        used = {i for i, (y, k) in enumerate(degrees) if k > 0 and y.has(*self.variables)}
        degree = max(sum(int(m[i]) for i in used) for m in polynomial.monoms())
        return len(polynomial), degree, used

    def homological(self, is_kept: Callable[[Vector], bool], top: int) -> Homological:
        return Homological(self, is_kept)

    def real(self, expr: Any) -> Any:
        """Exact imaginary parts cancel by themselves; rounded ones leave a trace."""
        if self.ring.precision is None or not self.is_real or not expr.has(sp.I):
            return expr
        return (
            expr.xreplace({x: x.rewrite(sp.cos) for x in expr.atoms(sp.exp) if x.has(sp.I)})
            .expand(trig=False)
            .xreplace({sp.I: 0})
        )

    def by_mode(self, element: Element) -> dict[Vector, Element]:
        """The Fourier modes. A field's component along z counts less the mode of z itself."""
        modes: dict[Vector, list[Scalar]] = defaultdict(lambda: [0] * len(element))
        waves, size = list(self.waves.items()), len(self.frame.turning)
        for place, (numerator, denominator) in enumerate(map(self.ring.parts, element)):
            own = self.ring.polynomial(
                1 if self.frame.hamiltonian else self.ring(self.variables[place])
            )
            below = (
                Quotient(own, {})
                .numerator_over({f: k for f, k in denominator.items() if f.generator is not None})
                .degrees()
            )
            groups: dict[tuple[Any, ...], dict[Any, Any]] = defaultdict(dict)
            for monomial, c in numerator.terms():
                groups[tuple([monomial[i] for i, _ in waves])][monomial] = c
            merged: dict[Vector, dict[Any, Any]] = defaultdict(dict)
            for exponents, terms in groups.items():
                powers = [
                    (int(n - below[i]), wave) for n, (i, wave) in zip(exponents, waves, strict=True)
                ]
                merged[
                    self._whole([sum(n * wave[j] for n, wave in powers) for j in range(size)])
                ] |= terms
            for k, terms in merged.items():
                part = self.ring.context.from_dict(terms)
                modes[k][place] = Quotient(part, denominator) if denominator else part
        return {k: tuple(modes[k]) for k in sorted(modes)}

    def _whole(self, mode: Sequence[Any]) -> Vector:
        if any(k.denominator != 1 for k in mode):
            raise wrong_period(self.frame)
        return tuple(map(int, mode))


class Homological:
    """The Lie algebra of a modal space, for the gauge's steps. It notes the modes that it meets."""

    def __init__(self, space: ModalSpace, is_kept: Callable[[Vector], bool]) -> None:
        self.space, self.is_kept, self.divided = space, is_kept, set[Vector]()
        algebra = space.algebra
        self.scaled, self.total, self.commutator = algebra.scaled, algebra.total, algebra.commutator

    def homological(self, element: Element, grade: int) -> tuple[Element, Element]:
        space, key = self.space, self.space.spectrum.key
        modes = {k: x for k, x in space.by_mode(element).items() if not self.is_kept(k)}
        self.divided.update(modes)
        generator = [self._solved(x, space.reciprocal(key(k))) for k, x in modes.items()]
        return self.total(list(modes.values())), self.total(generator)

    def _solved(self, mode: Element, reciprocal: Scalar) -> Element:
        space = self.space

        def divided(x: Element) -> Element:
            return self.total([space.algebra.times(x, reciprocal)])

        if space.frame.is_diagonal:
            return divided(mode)
        return inverse_series(
            mode, divided, lambda x: self.scaled(space.drift(x), -1, 1), self.total
        )
