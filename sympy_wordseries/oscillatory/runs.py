"""The coefficients of the exact flow and of some steps of a method, in a ring."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import sympy as sp

from ..algebra.convolution import Convolution
from ..algebra.exponential_polynomials import Solver, Terms, divided_power
from ..algebra.family import Family
from ..algebra.truncation import Levels, Truncation
from ..scalars.numbers import Scalar, rationalized
from ..settings import whole_number
from ..splitting.arguments import as_method
from ..splitting.method import Splitting
from ..splitting.theory.rules import timed_kicks
from ..splitting.theory.verdicts import trusted_error
from ..text.parsing import as_expr
from .drift import Drift, Successors
from .fourier_modes import Modes
from .phases import Phases


def forcing(modes: Modes, levels: Levels) -> dict[str, Terms]:
    """Each coefficient times the exponential of its word's frequency."""
    return {
        code: {(modes.rep.key(code), 0): x} for level in levels for code, x in level.items() if code
    }


def exact_flow(modes: Modes, field: Family, t: sp.Expr) -> tuple[Phases, Levels]:
    """alpha(t), for a perturbation that is held constant in time."""
    truncation = field.rep.truncation
    phases = Phases(modes, truncation, t, [1], rings=[field.rep.ring])
    terms = forcing(modes, field.rep.moved(truncation, phases.ring))
    return phases, phases.integrator().solve(truncation, terms)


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
        successors: Successors | None = None,
    ) -> None:
        """Only `one_step` knows of `successors`, the drift of the letters."""
        method = self.method = as_method(method)
        method.rep.require_roles("The analysis of an oscillatory problem")
        self.modes, self.truncation, self.h = modes, truncation, as_expr(h, "h")
        self.steps = as_expr(steps, "steps")
        if self.steps.is_number or self.steps.is_integer is False:
            whole_number(steps, "steps, if not a symbol,")
        kicks, elapsed = timed_kicks(method.rep, rationalized)
        self.kicks = [(abscissa, flow.time, flow.gradient) for abscissa, flow in kicks]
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
        self.drift = Drift(truncation, successors)
        degree = max(self.drift.depths.values(), default=0)
        self.phases = Phases(
            modes,
            truncation,
            self.h,
            fractions,
            scalars,
            trigonometric=trigonometric,
            degree=degree,
        )
        self.ring = self.phases.ring
        self.algebra = Convolution(truncation, self.ring)

    def one_step(self) -> Levels:
        """The product of the kicks, each turned by the unperturbed flow up to its abscissa."""
        ring, key, product = self.ring, self.modes.rep.key, self.algebra.unit()
        h, depths = ring(self.phases.h), self.drift.depths
        for abscissa, weight, gradient in self.kicks:
            power = divided_power(ring, ring(abscissa) * h) if self.drift else lambda _: 1
            size = {x: power(j) if j else 1 for x, j in depths.items()}
            field = {x: ring(weight) * h * y for x, y in size.items()}
            if gradient != 0:  # the bracket of V with its rate of change along the flow
                factor, rate = ring(gradient) * ring.power(h, 3), self.phases.rate
                slope = {
                    x: rate(key(x)) * size[x] + (power(j - 1) if j else 0)
                    for x, j in depths.items()
                }
                field |= {
                    u + v: factor * (size[u] * slope[v] - slope[u] * size[v])
                    for u in depths
                    for v in depths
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
