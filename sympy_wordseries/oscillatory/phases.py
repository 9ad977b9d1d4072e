"""The ring and the phases exp(i mu t) for a job with a step size."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import sympy as sp

from ..algebra.exponential_polynomials import Solver, divided_power, integration_rule
from ..algebra.truncation import Truncation
from ..scalars.base import Ring
from ..scalars.lattices import ROUNDING_UNITS
from ..scalars.numbers import Scalar, precision_of, rationalized
from ..scalars.rings import canonical, ring_of
from .fourier_modes import Modes


class Phases:
    """Floats count as exact decimals inside, with guard bits for all that small divisors cancel."""

    def __init__(
        self,
        modes: Modes,
        truncation: Truncation,
        h: Any,
        fractions: Iterable[Any],
        scalars: Iterable[Any] = (),
        rings: Iterable[Ring] = (),
        trigonometric: bool = False,
        degree: int = 0,
    ) -> None:
        """`fractions` are the multiples of h at which phases will be asked for.

        `degree` is the highest power of the time that multiplies a letter.
        """
        self.modes, self.truncation, self.spectrum = modes, truncation, modes.rep.spectrum
        self.h, self._precision = rationalized(h), precision_of(h, *modes.omega)
        self.angle = self.spectrum.numbers(self.h)
        self.is_resonant = cache(self._is_resonant)
        exprs = [h, self.h, *scalars, *(sp.I * x for x in self.spectrum.basis), sp.I]
        exprs += [x for fraction in fractions for x in self._exponentials(fraction)]
        rings = [self.spectrum.floats, *rings]
        self.ring = ring_of(exprs, *rings, trigonometric=trigonometric)
        if self.ring.precision is not None:
            self.ring = ring_of(
                exprs, *rings, trigonometric=trigonometric, guard=self._guard_bits() * (1 + degree)
            )
        self.rate = self.spectrum.combinations(self.ring, [sp.I * x for x in self.spectrum.basis])

    def _exponentials(self, fraction: Any) -> list[Any]:
        return [sp.exp(sp.I * x * self.h * fraction) for x in self.spectrum.basis]

    def at(self, fraction: Any) -> Callable[[int], Scalar]:
        ring, bases = self.ring, [self.ring(x) for x in self._exponentials(fraction)]
        start = ring.rational(1)
        return cache(
            lambda key: ring.tidy(
                math.prod(map(ring.power, bases, self.spectrum.coordinates(key)), start=start)
            )
        )

    def _is_resonant(self, key: int) -> bool:
        """Whether mu h is a multiple of 2 pi other than 0."""
        angle = self.angle(key)
        if angle is None or self._precision is None:
            turns = canonical(self.spectrum.exact_frequency(key) * self.h / (2 * sp.pi))
            return bool(turns.is_integer and turns != 0)
        if not angle:
            return False
        context, letters = angle.context, self.truncation.codes.values()
        turns = context.nint(angle.real / (2 * context.pi))
        size = abs(angle) + max(abs(self.angle(self.modes.rep.key(x)) or 0) for x in letters)
        rounding = ROUNDING_UNITS * size * context.ldexp(1, 1 - self._precision)
        return bool(turns and abs(angle - 2 * context.pi * turns) <= rounding)

    def _guard_bits(self) -> int:
        lost = 0
        for key in self.modes.rep.shortest_words(self.truncation):
            if angle := self.angle(key):
                context = angle.context
                chord = angle if self.is_resonant(key) else context.sin(angle / 2)
                lost = max(lost, -context.mag(angle), -context.mag(chord), context.mag(angle) // 2)
        return (2 * self.truncation.bound + 1) * (lost + 1)

    def integrator(
        self, fraction: Any = sp.S.One, exponential: Callable[[int], Scalar] | None = None
    ) -> Solver:
        """For integrals from 0 to the time fraction * h."""
        power = divided_power(self.ring, self.ring(fraction * self.h))
        return Solver(
            self.ring,
            integration_rule(self.ring, self.rate),
            exponential or self.at(fraction),
            power,
        )
