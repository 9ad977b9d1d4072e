"""The exact flow, a splitting method's step, and their difference. Nothing is expanded in h."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import sympy as sp

from ..algebra.convolution import Convolution
from ..algebra.exponential_polynomials import Solver, Terms
from ..algebra.family import Family
from ..algebra.truncation import Levels, Truncation
from ..algebra.vectors import from_levels
from ..errors import WordSeriesError
from ..scalars.deciding import is_zero
from ..scalars.numbers import Scalar, rationalized
from ..scalars.rings import canonical
from ..settings import whole_number
from ..splitting.arguments import as_method
from ..splitting.method import Splitting
from ..splitting.theory.verdicts import trusted_error
from ..text.parsing import as_expr
from .extended import ExtendedFamily
from .fourier_modes import Modes, as_modes
from .phases import Phases


def flow(
    modes: Modes,
    t: Any,
    length: int | None = None,
    *,
    beta: Any = None,
    scaled: bool = False,
    **truncation: Any,
) -> ExtendedFamily:
    """(t omega, alpha(t)): the exact flow in closed form, secular terms included.

    `beta` is any element of the Lie algebra, held constant in time; by default it is 1 on each
    letter. `scaled` divides by t for each letter, which gives the paper's A_w.

    >>> t, w = sp.symbols("t omega", positive=True)
    >>> ws.flow(ws.Modes([-1, 0, 1], omega=w), t, length=2)[1]
    -I*(exp(I*omega*t) - 1)/omega
    """
    field, t = as_modes(modes)._field(beta, length, truncation), as_expr(t, "t")
    phases = Phases(modes, field.rep.truncation, t, [1], rings=[field.rep.ring])
    levels = phases.integrator().solve(
        field.rep.truncation, forcing(modes, field.rep.moved(field.rep.truncation, phases.ring))
    )
    return _result(phases, t, levels, scaled)


def step(
    method: Splitting | str,
    modes: Modes,
    h: Any,
    length: int | None = None,
    *,
    steps: Any = 1,
    scaled: bool = False,
    **truncation: Any,
) -> ExtendedFamily:
    """(h a omega, alpha~(h)): one step, with A the unperturbed flow and B the perturbation.

    `steps` is a number of steps or a symbol for it. `scaled` divides by h for each letter.

    >>> h, w = sp.symbols("h omega", positive=True)
    >>> ws.step(ws.method("Strang"), ws.Modes([-1, 1], omega=w), h, length=1)[1]
    h*exp(I*h*omega/2)
    """
    run = Run(method, modes, h, Truncation.of(as_modes(modes).letters, length, **truncation), steps)
    return _result(run.phases, run.steps * run.h * run.advance, run.numerical(), scaled)


def local_error(
    method: Splitting | str,
    modes: Modes,
    h: Any,
    length: int | None = None,
    *,
    steps: Any = 1,
    scaled: bool = False,
    **truncation: Any,
) -> ExtendedFamily:
    """`step` less `flow`. Its vector is the shift of an inconsistent method.

    With `steps`, a number or a symbol, it is the error after that many steps.

    >>> m = sp.Symbol("m", integer=True, positive=True)
    >>> ws.local_error(ws.method("Strang"), ws.Modes([1], omega=1), 2 * sp.pi, length=1, steps=m)[1]
    -2*pi*m
    """
    run = Run(method, modes, h, Truncation.of(as_modes(modes).letters, length, **truncation), steps)
    error = run.algebra.subtract(run.numerical(), run.exact())
    return _result(run.phases, run.steps * run.h * (run.advance - 1), error, scaled)


def forcing(modes: Modes, levels: Levels) -> dict[str, Terms]:
    """Each coefficient times the exponential of its word's frequency."""
    return {
        code: {(modes._key(code), 0): x} for level in levels for code, x in level.items() if code
    }


def _result(phases: Phases, time: Any, levels: Levels, scaled: bool) -> ExtendedFamily:
    ring = phases.ring
    if scaled:
        if is_zero(phases.h):
            raise WordSeriesError("scaled=True divides by the time step, which is 0. Give another.")
        unit = ring.inverse(ring(phases.h))
        levels = [
            ring.merge([{w: x * ring.power(unit, len(w)) for w, x in level.items()}])
            for level in levels
        ]
    return ExtendedFamily(
        [time * x for x in phases.modes.omega],
        from_levels(Family, phases.truncation, ring, levels),
        phases.modes,
    )


class Run:
    """Some steps of a method on an alphabet of modes."""

    def __init__(
        self,
        method: Splitting | str,
        modes: Modes,
        h: Any,
        truncation: Truncation,
        steps: Any = 1,
        trigonometric: bool = False,
    ) -> None:
        method = self.method = as_method(method)
        method.rep.require_roles("The analysis of an oscillatory problem")
        self.modes, self.truncation, self.h = modes, truncation, as_expr(h, "h")
        self.steps = as_expr(steps, "steps")
        if self.steps.is_number or self.steps.is_integer is False:
            whole_number(steps, "steps, if not a symbol,")
        self.kicks = []
        elapsed: Any = sp.S.Zero
        for part, time, gradient in method.flows:
            if part == method.parts[0]:
                elapsed = canonical(elapsed + rationalized(time))
            else:
                self.kicks.append((elapsed, time, gradient))
        if (
            method.digits
            and elapsed.is_number
            and abs(elapsed - 1) <= len(method.flows) * float(trusted_error(method.digits))
        ):
            # Consistent, as far as its digits can tell.
            self.kicks, elapsed = [(c / elapsed, b, g) for c, b, g in self.kicks], sp.S.One
        self.advance = elapsed
        fractions = [1, elapsed, self.steps, self.steps * elapsed, *(c for c, _, _ in self.kicks)]
        scalars = [self.steps, *(x for stage in method.flows for x in stage[1:])]
        self.phases = Phases(
            modes, truncation, self.h, fractions, scalars, trigonometric=trigonometric
        )
        self.ring = self.phases.ring
        self.algebra = Convolution(truncation, self.ring)

    def one_step(self) -> Levels:
        """The product of the kicks, each turned by the unperturbed flow up to its abscissa."""
        ring, key, product = self.ring, self.modes._key, self.algebra.unit()
        h, letters = ring(self.phases.h), list(self.truncation.codes.values())
        for abscissa, weight, gradient in self.kicks:
            field = dict.fromkeys(letters, ring(weight) * h)
            if gradient != 0:
                factor, rate = ring(gradient) * ring.power(h, 3), self.phases.rate
                field |= {
                    u + v: factor * (rate(key(v)) - rate(key(u))) for u in letters for v in letters
                }
            phase = self.phases.at(abscissa)
            turned = ring.merge(
                [{w: x * phase(key(w)) for w, x in field.items() if w in self.truncation}]
            )
            product = self.algebra.product(
                product, self.algebra.exp(self.truncation.levels(turned))
            )
        return product

    def numerical(self) -> Levels:
        """After m steps the coefficients are sums of binomials in m times powers z**m."""
        if self.steps == 1:
            return self.one_step()
        ring, turn, count = self.ring, self.phases.at(self.advance), self.ring(self.steps)

        def rule(key: int) -> tuple[Scalar, Scalar] | None:
            gap = ring.total([turn(key), -1])
            if ring.is_zero(gap) or (self.advance == 1 and self.phases.is_resonant(key)):
                return None
            return ring.inverse(gap), ring.tidy(-turn(key) * ring.inverse(gap))

        def binomial(k: int) -> Scalar:
            return math.prod(count - n for n in range(k)) * ring.rational(1, math.factorial(k))

        solver = Solver(ring, rule, self._after_all_steps(self.advance), binomial)
        return solver.solve(self.truncation, forcing(self.modes, self.one_step()))

    def _after_all_steps(self, fraction: Any) -> Callable[[int], Scalar]:
        phase, whole_turns = (
            self.phases.at(self.steps * fraction),
            fraction == 1 and self.steps != 1,
        )
        return lambda key: (
            self.ring.rational(1) if whole_turns and self.phases.is_resonant(key) else phase(key)
        )

    def exact(self) -> Levels:
        solver = self.phases.integrator(self.steps, self._after_all_steps(sp.S.One))
        letters = {x: self.ring.rational(1) for x in self.truncation.codes.values()}
        return solver.solve(self.truncation, forcing(self.modes, [letters]))
