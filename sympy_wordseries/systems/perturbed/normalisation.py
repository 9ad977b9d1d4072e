"""The normal form of a concrete system, computed directly on its polynomials."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from ...errors import ResonanceError, WordSeriesError, brief
from ...oscillatory.gauge import Graded, inverse_steps, normalise, transformed
from ...oscillatory.spectrum import HIGH_ORDER, Vector
from ...progress import tracked
from ...scalars.lattices import integer_kernel, saturated
from ...settings import check_size
from ..arguments import as_variables
from ..kinds import Exprs, added
from ..realisations import Element
from ..symbols import require_no_namesakes
from .action_angles import in_action_angles, polar_rates
from .float_space import rounded_space
from .perturbed_equations import PerturbedEquations
from .rounding import without_noise

SPARE_STEMS = {"J": ("K", "L"), "theta": ("phi", "psi")}


def normalised(
    equations: PerturbedEquations, length: int, gauge: str, keep: Sequence[Vector] = ()
) -> Normalisation:
    construct = HamiltonianNormalisation if equations.kind.is_hamiltonian else Normalisation
    return construct(equations, length, gauge, keep)


def _unused_names(stem: str, count: int, taken: set[str]) -> Exprs:
    stems = itertools.chain([stem], SPARE_STEMS[stem], (stem * n for n in itertools.count(2)))
    options = ([x + str(n) * (count > 1) for n in range(1, count + 1)] for x in stems)
    return tuple(map(sp.Symbol, next(names for names in options if taken.isdisjoint(names))))


IN_REAL_VARIABLES = "See .field, or give the equations of the real and imaginary parts."


class Normalisation:
    """Of a vector field. `normal` is the normal form by order, and `steps` are its generators.

    The normal form is in `space`. The steps are in `work`: the same space, or its rounded twin.
    """

    original: Exprs | None = None  # what was expanded about an equilibrium; it is not stored

    def __init__(
        self, equations: PerturbedEquations, length: int, gauge: str, keep: Sequence[Vector]
    ) -> None:
        frame = equations.frame
        if frame.growths and not frame.rotors:  # a real result keeps a term with its conjugate
            keep = list(dict.fromkeys([*keep, *map(frame.conjugate_mode, keep)]))
        self.equations, self.length, self.keep = equations, length, keep
        self.spectrum = equations.perturbation.spectrum
        self.space, orders = equations.perturbation.checked(length)
        rounded = rounded_space(self.space, orders.values()) if frame.is_diagonal else None
        self.work = work = rounded or self.space
        field = {n: x for n in tracked(orders, "Modes") if (x := work.into_modes(orders[n]))}
        self._check_size(field)
        algebra = work.homological(equations.kept(keep), length)
        normal, self.steps = without_noise(
            work.noise, field, lambda x: normalise(algebra, x, length, gauge)
        )
        self.normal = {n: work.exact(x) for n, x in normal.items()}
        self.divided = algebra.divided

    def _check_size(self, field: Graded) -> None:
        """At most every monomial of the highest degree, and at most every product of the terms."""
        lowest = self.equations.kind.linear_degree
        parts = [(n, *self.work.extent(x)) for n, element in field.items() for x in element if x]
        used = set[int]().union(*(variables for *_, variables in parts))
        growth = max(((degree - lowest) / n for n, _, degree, _ in parts), default=0)
        degree, count = int(max(growth, 0) * self.length) + lowest, sum(x[1] for x in parts)
        size = min(
            math.comb(degree + len(used), degree), math.comb(count + self.length, self.length)
        )
        check_size(size * self.length, "terms", "Ask for a smaller length or degree")

    def by_order(
        self, graded: Graded, write: Callable[[Element], Exprs], start: Sequence[Any]
    ) -> Exprs:
        power = self.equations.perturbation.power
        return added(
            start, *([power(n) * x for x in write(element)] for n, element in graded.items())
        )

    def written(self, normal: Graded) -> Exprs:
        """In the user's variables, the unperturbed part included."""
        return self.by_order(normal, self._written, self.equations.unperturbed)

    def _written(self, element: Element) -> Exprs:
        return self.work.written(self.work.lifted(element))

    def written_orders(self, normal: Graded) -> list[Exprs]:
        """The unperturbed part and each order, without the powers of the parameter."""
        return [self.equations.unperturbed, *(self._written(normal[n]) for n in sorted(normal))]

    def require_hamiltonian(self, wanted: str) -> HamiltonianNormalisation:
        raise WordSeriesError(
            f"Only a Hamiltonian system has {wanted}. See .field and .in_actions()."
        )

    def _composed(self, functions: Element, steps: Sequence[Graded]) -> Exprs:
        space, size = self.work, len(functions)
        series = transformed(space.algebra, space.algebra.along, steps, {0: functions}, self.length)
        return self.by_order(series, lambda x: space.to_user(x, size=size), [0] * size)

    def change(self, steps: Sequence[Graded]) -> dict[Any, Any]:
        """It starts with the identity itself, which a way through rounded modes would blur."""
        work, variables = self.work, self.space.frame.variables
        start = {0: tuple(work.coordinates.values())}
        series = transformed(work.algebra, work.algebra.along, steps, start, self.length)
        higher = {n: x for n, x in series.items() if n}
        moved = self.by_order(higher, lambda x: work.to_user(x, size=len(variables)), variables)
        return dict(zip(variables, moved, strict=True))

    @cached_property
    def _modes_left(self) -> set[Vector]:
        return {
            k for element in self.normal.values() for k in self.space.by_mode(element) if any(k)
        }

    def resonant_module(self) -> list[Vector]:
        """A basis of the modes k that are not removed: those with k . omega = 0, and those kept."""
        reach = math.inf if self.spectrum.precision is None else HIGH_ORDER
        # Beside a kept mode, a relation of high order would make every mode resonant.
        reach = max((sum(map(abs, k)) for k in self.keep), default=reach)
        module = [k for k in self.spectrum.module if sum(map(abs, k)) <= reach]
        return saturated([*module, *self.keep, *self._modes_left], len(self.spectrum.omega))

    def smallest_divisors(self) -> list[tuple[Vector, Any]]:
        """Each mode k that was divided by, with k . omega: smallest first, or else simplest."""
        spectrum, number = self.spectrum, self.spectrum.numbers()
        modes = {max(k, tuple(-n for n in k)) for k in self.divided}
        ordered = sorted(
            modes,
            key=lambda k: (
                abs(number(spectrum.key(k)) or math.inf),
                sum(map(abs, k)),
                [-n for n in k],
            ),
        )
        return [(k, spectrum.frequency(spectrum.key(k))) for k in ordered]

    @cached_property
    def assumptions(self) -> list[sp.Rel]:
        keys = {abs(self.spectrum.key(k)) for k in self.divided}
        frame = self.space.frame
        parts = (frame.rate_parts(self.spectrum.exact_frequency(key)) for key in keys)
        return frame.regime.assumptions(frame.regime.divisor(a, b) for a, b in parts)

    def names(self, given: Any, stem: str, name: str, count: int | None = None) -> Exprs:
        """Symbols for the actions or the angles; by default, the first that the system lacks."""
        frame = self.space.frame
        saddles = "saddle (two if it is complex) and then each " * bool(frame.saddles and not count)
        count = len(frame.with_actions) if count is None else count
        used = set().union(
            *(x.free_symbols for x in self.equations.unperturbed + self.equations.given)
        ) - (set(frame.backward) - set(frame.renamed))
        used = used.union(*(frame.in_variables(x).free_symbols for x in self.space.others))
        if given is None or not count:
            return _unused_names(stem, count, set(map(str, used)))
        symbols = as_variables(given, name)
        require_no_namesakes([*used, *symbols], f"The normal form, with the {name},")
        if len(symbols) != count or (taken := [x for x in symbols if x in used]):
            raise WordSeriesError(
                f"{name} must be {count} new symbols, one for each {saddles}oscillator; got "
                f"{brief(list(symbols))}."
                + (f" {taken[0]} is a symbol of the system." if len(symbols) == count else "")
            )
        return symbols

    def small_symbols(self) -> Sequence[Any]:
        """The terms are shown by their degree in these."""
        system, parameter = self.equations, self.equations.parameter
        if isinstance(parameter, sp.Symbol):
            return [parameter]
        given, known = (
            set().union(*(x.free_symbols for x in part))
            for part in (system.given, system.unperturbed)
        )
        own = given - known - {*system.variables, system.time}
        return list(own) if len(own) == 1 and parameter is None else system.variables

    def in_actions(self, actions: object, angles: object) -> Any:
        if self.space.frame.rotors:
            raise WordSeriesError(f"Only a real system has actions and angles. {IN_REAL_VARIABLES}")
        J, theta = self.names(actions, "J", "actions"), self.names(angles, "theta", "angles")
        return self._polar(J, theta, actions)

    def _polar(self, J: Exprs, theta: Exprs, actions: object) -> Any:
        """The rate of each action, each angle and each other variable."""
        space, frame = self.space, self.space.frame

        def write(element: Element) -> Exprs:
            return tuple(in_action_angles(space, x, J, theta) for x in polar_rates(space, element))

        frequencies = [x.frequency for x in frame.oscillators]
        names = [*J, *theta, *map(frame.in_variables, space.others)]
        growths = [2 * frame.growths.get(x.growth, 0) for x in frame.oscillators]
        start = [
            *(rate * x for rate, x in zip(growths, J, strict=True)),
            *frequencies,
            *(
                frame.angles.get(x, frame.growths.get(x, 0) * frame.in_variables(x))
                + frame.drift_of(x)
                for x in space.others
            ),
        ]
        return dict(zip(names, self.by_order(self.normal, write, start), strict=True))

    def frequencies(self, actions: object) -> list[sp.Expr]:
        if self._modes_left:
            raise ResonanceError(
                f"The normal form keeps the resonant mode {max(self._modes_left)}, so its "
                "frequencies depend on the angles. Use in_actions()."
            )
        angles = [sp.Dummy("theta") for _ in self.space.frame.with_actions]
        return self._rates(self.in_actions(actions, angles), actions, angles)

    def _rates(self, form: Any, actions: object, angles: Sequence[sp.Expr]) -> list[sp.Expr]:
        own = dict(zip(self.space.pairs, angles, strict=True))
        frame = self.space.frame
        rates = frame.clocks.rates | form
        return [rates[own.get(x, x)] for x in frame.turning if x not in frame.growths]


class HamiltonianNormalisation(Normalisation):
    """Of a Hamiltonian, which has formal invariants, and is one function of actions and angles."""

    def require_hamiltonian(self, wanted: str) -> HamiltonianNormalisation:
        return self

    def invariants(self) -> list[sp.Expr]:
        space = self.space
        actions = [space.action(x) for x in space.frame.unforced]
        module = [k[: len(actions)] for k in self.resonant_module()]  # a drive has no action
        directions = integer_kernel(module, len(actions))
        sums = tuple(
            space.ring.total(n * x for n, x in zip(u, actions, strict=True)) for u in directions
        )
        return list(
            self._composed(self.work.lifted(sums), inverse_steps(self.work.algebra, self.steps))
        )

    def _polar(self, J: Exprs, theta: Exprs, actions: object) -> sp.Expr:
        space, frame = self.space, self.space.frame

        def write(element: Element) -> Exprs:
            return tuple(in_action_angles(space, x, J, theta) for x in element)

        rates = frame.growths | frame.swirls | {x: x.frequency for x in frame.oscillators}
        harmonic = sum(rates[mode] * x for mode, x in zip(frame.with_actions, J, strict=True))
        start = frame.at_rest(self.equations.unperturbed[0]) + harmonic
        return self.by_order(self.normal, write, [start])[0].xreplace(
            self._renamed_actions(actions)
        )

    def _renamed_actions(self, actions: Any) -> dict[Any, Any]:
        """A system that came in actions and angles may still give its actions other names."""
        space = self.space
        if space.frame.with_actions or actions is None or actions == []:
            return {}
        own, names = (
            [space.ring.to_expr(space.action(x)) for x in space.frame.unforced],
            as_variables(actions, "actions"),
        )
        if len(names) != len(own):
            raise WordSeriesError(
                f"actions must be {len(own)} symbols, one for each angle; got {brief(actions)}."
            )
        return {
            x.as_coeff_Mul()[1]: x.as_coeff_Mul()[0] * name
            for x, name in zip(own, names, strict=True)
        }

    def _rates(self, form: Any, actions: object, angles: Sequence[sp.Expr]) -> list[sp.Expr]:
        space, turning = self.space, self.space.frame.unforced
        J = dict(zip(space.frame.with_actions, self.names(actions, "J", "actions"), strict=True))
        conjugates = [
            J[x]
            if x in J
            else space.ring.to_expr(space.action(x)).xreplace(self._renamed_actions(actions))
            for x in turning
        ]
        rates = [sign * form.diff(x) for sign, x in (y.as_coeff_Mul() for y in conjugates)]
        return [*rates, *space.frame.clocks.rates.values()]
