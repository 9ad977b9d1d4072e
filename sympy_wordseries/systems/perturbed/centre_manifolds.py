"""The reduction of a normal form to its centre manifold."""

from __future__ import annotations

import copy
import random
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Protocol

import sympy as sp

from ...algebra.symbolic import Edit, edited
from ...errors import WordSeriesError, brief
from ...oscillatory.gauge import inverse_steps, transformed
from ...scalars.calculus import substitution
from ...scalars.numbers import rationalized
from ...scalars.rings import canonical, exact_ring_of
from ...storage import Call
from ...text.display import Block, Displayed, Label
from ...text.formula import latex
from ..arguments import VariablesLike, as_variables
from ..kinds import Exprs, rate_label
from ..realisations import Element
from ..stand_ins import restored, unmasked
from ..symbols import CheckedSubstitution
from .action_angles import in_action_angles
from .layout import presented
from .manifold_graph import Graph, Series, best_to_eliminate
from .normalisation import IN_REAL_VARIABLES, Normalisation
from .steady_terms import shaken, steady


class _Form(Protocol):
    rep: Normalisation


class CentreManifold(CheckedSubstitution, Displayed):
    """The invariant manifold on which nothing grows or decays, as `centre_manifold` returns it.

    `graph` and `field` are in the old variables, and are not normalised. `in_actions` and
    `embedding` are in the actions and angles of the normal form. All reach as far as that does.

    Args:
        form: A `SystemNormalForm`.
        over: The variables in which `graph` and `field` are written. By default, they are those
            on which the manifold projects best.

    >>> x, y, z = sp.symbols("x y z")
    >>> nf = ws.poincare_dulac([-y + x * z, x + y * z, -z + x**2], x=[x, y, z], degree=3)
    >>> manifold = nf.centre_manifold()
    >>> manifold.graph
    {z: 3*x**2/5 + 2*x*y/5 + 2*y**2/5}
    >>> manifold.in_actions(), manifold.lyapunov_coefficient
    ({J: 2*J**2, theta: 1}, 1)
    """

    def __init__(self, form: _Form, over: VariablesLike | None = None) -> None:
        self.form, self._rep, self._space = form, form.rep, form.rep.space
        self._frame = frame = self._space.frame
        if frame.rotors:
            raise WordSeriesError(f"Only a real system has a centre manifold. {IN_REAL_VARIABLES}")
        places = [n for n, x in enumerate(frame.turning) if x in frame.growths]
        waves = self._space.wave_vectors.items()
        self._hyperbolic = [z for z, k in waves if any(k[n] for n in places)]
        self._dimension = len(frame.variables) - len(self._hyperbolic)
        self._neutral = [x for x in frame.oscillators if x.growth is None]
        if not self._dimension:
            raise WordSeriesError(
                "The centre manifold is only a point: every mode grows or decays, at the rates "
                f"{brief(list(frame.growths.values()))}. If one is zero at some value of a "
                "parameter, substitute that value first, with all its digits; or make the "
                "parameter a variable with the rate 0, and expand about that value."
            )
        self._restricted = substitution(self._space.ring, dict.fromkeys(self._hyperbolic, 0))
        self._require_invariance()
        self.over = None if over is None else list(as_variables(over, "over"))
        if self.over and (
            len(self.over) != self._dimension or not set(self.over) <= set(frame.variables)
        ):
            raise WordSeriesError(
                f"over must be {self._dimension} of the variables {frame.variables}; got "
                f"{brief(self.over)}."
            )

    def _require_invariance(self) -> None:
        space = self._space
        normals = tuple(map(space.ring, self._hyperbolic))
        rates = (y for x in self._rep.normal.values() for y in space.algebra.along(x, normals))
        if any(self._restricted(space.ring.tidy(x)) for x in rates):
            raise WordSeriesError(
                "A mode in keep= drives the hyperbolic directions, so this normal form does not "
                "show the centre manifold. Keep only modes of the oscillators."
            )

    @cached_property
    def _projection(self) -> Element:
        """The hyperbolic part of each variable, in the modal ones."""
        ring = self._space.ring
        return tuple(ring.tidy(x - self._restricted(x)) for x in self._space.coordinates.values())

    @cached_property
    def _projector(self) -> list[list[Any]]:
        rows = self._unshifted(self._space.to_user(self._projection, size=len(self._projection)))
        return [[row.diff(x) for x in self._frame.variables] for row in rows]

    @cached_property
    def _best(self) -> tuple[int, ...]:
        point = self._frame.regime.point
        return best_to_eliminate(
            [[complex(x.xreplace(point).evalf(20)) for x in row] for row in self._projector]
        )

    @property
    def variables(self) -> Exprs:
        """The variables that remain, as coordinates on the manifold."""
        return restored(self._remaining, self._frame.variables)

    @property
    def _remaining(self) -> Exprs:
        others = (x for n, x in enumerate(self._frame.variables) if n not in self._best)
        return tuple(self.over or others)

    def _unshifted(self, exprs: Sequence[Any]) -> Exprs:
        shift = {x: x + x0 for x, x0 in self._frame.origin.items()}
        return tuple(x.xreplace(shift) for x in exprs)

    @cached_property
    def _reduction(self) -> tuple[dict[sp.Expr, sp.Expr], Exprs]:
        rep, work, variables = self._rep, self._rep.work, self._frame.variables
        unknowns = [x for x in variables if x not in self._remaining]
        start = {0: work.lifted(tuple(self._projection[n] for n in self._best))}
        steps = inverse_steps(work.algebra, rep.steps)
        moved = transformed(work.algebra, work.algebra.along, steps, start, rep.length)
        equations = {
            n: self._unshifted(work.to_user(x, size=len(unknowns))) for n, x in moved.items()
        }
        system = rep.equations
        orders = {0: self._unshifted(system.unperturbed)} | system.perturbation.by_order(rep.length)
        rates = {n: system.kind.vector_field(x) for n, x in orders.items()}
        rates = {n: tuple(f[variables.index(x)] for x in self._remaining) for n, f in rates.items()}
        found = self._solved(equations, rates, unknowns)
        generator, bits = random.Random(0), self._space.ring.precision
        others = [
            {n: tuple(shaken(y, generator, bits) for y in x) for n, x in parts.items()}
            for parts in (equations, rates)
        ]
        if others != [equations, rates]:
            found = list(map(steady, found, self._solved(others[0], others[1], unknowns)))
        origin = self._frame.origin
        shift = {x: x - x0 for x, x0 in origin.items()}
        found = [self._frame.clocks.in_time(x.xreplace(shift)) for x in found]
        heights = {x: origin.get(x, 0) + y for x, y in zip(unknowns, found, strict=False)}
        return heights, tuple(found[len(unknowns) :])

    def _solved(
        self, equations: dict[int, Exprs], rates: dict[int, Exprs], unknowns: list[Any]
    ) -> list[sp.Expr]:
        """The unknowns, and then the rates, on the manifold and measured from the equilibrium."""
        variables, length = self._frame.variables, self._rep.length
        exprs = [x for part in (*equations.values(), *rates.values()) for x in part]
        ring, power = exact_ring_of([*variables, *exprs]), self._rep.equations.perturbation.power

        def series(parts: dict[int, Exprs], size: int) -> list[Series]:
            return [{n: ring(x[j]) for n, x in parts.items()} for j in range(size)]

        graph = Graph(ring, series(equations, len(unknowns)), unknowns, length)
        return [
            sp.Add(*(power(n) * ring.writer.collected(y, variables) for n, y in x.items()))
            for x in (*graph.values, *graph.restricted(series(rates, self._dimension), length))
        ]

    @property
    def graph(self) -> dict[sp.Expr, sp.Expr]:
        """Each of the other variables, as a function of `variables`."""
        return unmasked(dict(self._reduction[0]))

    @property
    def field(self) -> sp.ImmutableMatrix:
        """The rates of `variables` on the manifold."""
        return sp.ImmutableMatrix(unmasked(list(self._reduction[1])))

    @property
    def assumptions(self) -> list[sp.Rel]:
        """Those of the normal form, and that no rate of growth is zero."""
        own = self._frame.regime.assumptions(map(rationalized, self._frame.growths.values()))
        return list(dict.fromkeys([*self._rep.assumptions, *own]))

    def _names(self, actions: object, angles: object) -> tuple[Exprs, Exprs, set[Any]]:
        """With a stand-in for each action and angle that is not on the manifold."""
        frame, neutral = self._frame, self._neutral
        names = []
        for given, stem, name in ((actions, "J", "actions"), (angles, "theta", "angles")):
            own = dict(zip(neutral, self._rep.names(given, stem, name, len(neutral)), strict=True))
            names.append(tuple(own.get(x) or sp.Dummy() for x in frame.with_actions))
        absent = {
            symbol
            for symbols in names
            for x, symbol in zip(frame.with_actions, symbols, strict=True)
            if x not in neutral
        }
        return names[0], names[1], absent

    def in_actions(
        self, actions: VariablesLike | None = None, angles: VariablesLike | None = None
    ) -> sp.Expr | dict[sp.Expr, sp.Expr]:
        """The normal form on the manifold.

        Args:
            actions: A new symbol for each oscillator on it; by default J, or J1, J2, ...
            angles: Likewise; by default theta, or theta1, theta2, ...

        Returns:
            The Hamiltonian; for a field, a dictionary with the rate of each variable.
        """
        J, theta, absent = self._names(actions, angles)
        rep, frame, tidy = copy.copy(self._rep), self._frame, self._space.algebra.total
        restricted = {n: tidy([tuple(map(self._restricted, x))]) for n, x in rep.normal.items()}
        rep.normal = {n: x for n, x in restricted.items() if x}
        whole = rep.in_actions(list(J), list(theta))
        if frame.hamiltonian:
            return unmasked(whole.xreplace(dict.fromkeys(absent, 0)))
        absent |= {frame.in_variables(x) for x in frame.growths}
        return unmasked({x: rate for x, rate in whole.items() if x not in absent})

    def embedding(
        self, actions: VariablesLike | None = None, angles: VariablesLike | None = None
    ) -> dict[sp.Expr, sp.Expr]:
        """The point of the manifold that has these actions and angles.

        Args:
            actions: As for `in_actions`.
            angles: Likewise.

        Returns:
            Each old variable. With one action fixed and its angle turning, it is a periodic orbit.
        """
        J, theta, _ = self._names(actions, angles)
        rep, work, frame = self._rep, self._rep.work, self._frame
        start = {0: tuple(work.coordinates.values())}
        moved = transformed(work.algebra, work.algebra.along, rep.steps, start, rep.length)

        def write(element: Element) -> Exprs:
            parts = map(self._restricted, work.exact(element))
            return tuple(in_action_angles(self._space, x, J, theta) for x in parts)

        origin = [frame.origin.get(x, 0) for x in frame.variables]
        return unmasked(dict(zip(frame.variables, rep.by_order(moved, write, origin), strict=True)))

    @property
    def is_hopf(self) -> bool:
        """Whether the manifold holds one oscillator and nothing else, and nothing drives it."""
        return len(self._neutral) == 1 and self._dimension == 2 and not self._frame.angles

    @cached_property
    def lyapunov_coefficient(self) -> sp.Expr:
        """The first Lyapunov coefficient l1 of a Hopf point; the cycle is stable if it is negative.

        On the manifold r' = l1 omega r**3 / 2 + ..., where r**2 is the mean of the squared distance
        from the equilibrium along a small orbit. That is the value for an eigenvector of length 1.
        """
        frame = self._frame
        if not self.is_hopf:
            raise WordSeriesError(
                "A Lyapunov coefficient belongs to a Hopf point, whose centre manifold holds one "
                "oscillator and nothing else, with no drive. See .in_actions()."
            )
        if self._rep.length < 2:
            raise WordSeriesError(
                "The Lyapunov coefficient needs a normal form of length 2, or degree 3, at least."
            )
        if frame.hamiltonian:
            return sp.S.Zero
        (mode,), J = self._neutral, sp.Dummy("J")
        rates: Any = self.in_actions([J], [sp.Dummy("theta")])
        cubic = rates[J].diff(J, 2).xreplace({J: 0}) / 2
        # The mean of the squared distance is J / omega times this.
        spread = sum(
            y.diff(mode.Q) ** 2 + (mode.frequency * y.diff(mode.P)) ** 2
            for y in frame.backward.values()
        )
        return canonical(cubic / spread)

    def _reserved(self) -> dict[Any, str]:
        advice = "Substitute for it in .graph or .field instead."
        return dict.fromkeys(unmasked(self._frame.variables), advice)

    def _edited(self, edit: Edit) -> CentreManifold:
        form: Any = self.form
        return CentreManifold(edited(form, edit), self.over)

    def _call(self) -> Call:
        return (self.form, self.over and unmasked(self.over)), {}

    def _blocks(self) -> list[Block]:
        heights = [(Label(str(x), latex(x)), y) for x, y in self._reduction[0].items()]
        rates = zip(map(rate_label, self._remaining), self._reduction[1], strict=True)
        return presented(self._rep, [[*heights, *rates]], self.assumptions)
