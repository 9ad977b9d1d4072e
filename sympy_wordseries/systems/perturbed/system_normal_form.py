"""The normal form of a concrete system, computed directly on its polynomials."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp

from ...algebra.family import Family, lie_of
from ...algebra.symbolic import Edit, edited
from ...errors import ResonanceError, WordSeriesError, brief
from ...oscillatory.gauge import GAUGES, Graded, inverse_steps, normalise, transformed
from ...oscillatory.normal_forms import NormalForm, normal_form
from ...oscillatory.spectrum import HIGH_ORDER, Vector
from ...scalars.lattices import integer_kernel, saturated
from ...settings import check_size, one_of, whole_number
from ...storage import Call
from ...text.display import Block, Displayed, Label, definitions
from ...text.formula import Formula, latex
from ...text.verification import Verification
from ..base import Exprs, added, as_variables
from ..bracket_series import BracketSeries
from ..realisations import Element
from ..symbols import CheckedSubstitution, require_no_namesakes
from .action_angles import in_action_angles, polar_rates
from .claims import original_after, verify_normal_form
from .modal_space import Homological
from .regimes import assumed
from .rounding import without_noise

if TYPE_CHECKING:
    from .perturbed_systems import PerturbedSystem


class SystemNormalForm(CheckedSubstitution, Displayed):
    """A normal form in the user's own symbols, which stand for the new variables.

    ``subs`` normalises again, so it is right even where it lands on a resonance.

    >>> q, p, J = sp.symbols("q p J")
    >>> nf = ws.birkhoff(p**2 / 2 + 1 - sp.cos(q), q=[q], p=[p], degree=4)
    >>> nf.in_actions([J]), nf.frequencies([J])
    (-J**2/16 + J, [1 - J/8])
    >>> nf.change[q]
    3*p**2*q/64 + 5*q**3/192 + q
    """

    _original: Any = None  # the Hamiltonian that `birkhoff` expanded; it is not stored

    def __init__(
        self, system: PerturbedSystem, length: int, gauge: str = "product", *, keep: Any = ()
    ) -> None:
        self.system, self.length, self.gauge = (
            system,
            whole_number(length, "length"),
            one_of(gauge, "gauge", GAUGES),
        )
        self._spectrum = system._perturbation.spectrum
        self.keep = self._spectrum.vectors(keep, "keep")
        self._space, field = system._perturbation.in_modes(self.length)
        self._check_size(field)
        algebra = Homological(self._space, self._spectrum.kept(self.keep))
        self._normal, self._steps = without_noise(
            self._space.ring, field, lambda x: normalise(algebra, x, self.length, gauge)
        )
        self._divided = algebra.divided
        self._spectrum.warn_of_small_divisors(self._divided)

    def _check_size(self, field: Graded) -> None:
        """At most every monomial of the highest degree, and at most every product of the terms."""
        ring, lowest = self._space.ring, 1 + self.system.is_hamiltonian
        terms = [(n, ring.parts(x)[0]) for n, element in field.items() for x in element if x]
        moving = [
            i for i, x in enumerate(ring.generators.expressions) if x.has(*self._space.variables)
        ]
        used = [i for i in moving if any(ring.generators.uses(x, [i]) for _, x in terms)]
        growth = max(
            (
                (max(sum(int(m[i]) for i in used) for m in x.monoms()) - lowest) / n
                for n, x in terms
            ),
            default=0,
        )
        degree, count = int(max(growth, 0) * self.length) + lowest, sum(len(x) for _, x in terms)
        size = min(
            math.comb(degree + len(used), degree), math.comb(count + self.length, self.length)
        )
        check_size(size * self.length, "terms", "Ask for a smaller length or degree")

    def _by_order(
        self, graded: Graded, write: Callable[[Element], Exprs], start: Sequence[Any]
    ) -> Exprs:
        power = self.system._perturbation.power
        return added(
            start, *([power(n) * x for x in write(element)] for n, element in graded.items())
        )

    @cached_property
    def _normal_form(self) -> Exprs:
        return self._by_order(
            self._normal, lambda x: self.system._to_user(self._space, x), self.system._unperturbed
        )

    def _require_hamiltonian(self, wanted: str) -> None:
        if not self.system.is_hamiltonian:
            raise WordSeriesError(
                f"Only a Hamiltonian system has {wanted}. See .field and .in_actions()."
            )

    @property
    def hamiltonian(self) -> Any:
        """The normal form, H0 included."""
        self._require_hamiltonian("a Hamiltonian")
        return self._normal_form[0]

    @property
    def field(self) -> Any:
        """The vector field of the normal form, the unperturbed part included."""
        return sp.ImmutableMatrix(self.system._vector_field(self._normal_form))

    def _composed(self, functions: Element, steps: Sequence[Graded]) -> Exprs:
        space, size = self._space, len(functions)
        series = transformed(space.algebra, space.algebra.along, steps, {0: functions}, self.length)
        return self._by_order(series, lambda x: space.to_user(x, size=size), [0] * size)

    def _change(self, steps: Sequence[Graded]) -> dict[Any, Any]:
        frame = self._space.frame
        moved = self._composed(tuple(self._space.coordinates.values()), steps)
        return {x: y + frame.origin.get(x, 0) for x, y in zip(frame.variables, moved, strict=True)}

    @cached_property
    def change(self) -> dict[Any, Any]:
        """Each old variable in the new ones."""
        return self._change(self._steps)

    @cached_property
    def inverse_change(self) -> dict[Any, Any]:
        """Each new variable in the old ones."""
        return self._change(inverse_steps(self._space.algebra, self._steps))

    @cached_property
    def _modes_left(self) -> set[Vector]:
        return {
            k for element in self._normal.values() for k in self._space.by_mode(element) if any(k)
        }

    @property
    def resonant_module(self) -> list[Vector]:
        """A basis of the modes k that are not removed: those with k . omega = 0, and those kept."""
        reach = math.inf if self._spectrum.precision is None else HIGH_ORDER
        # Beside a kept mode, a relation of high order would make every mode resonant.
        reach = max((sum(map(abs, k)) for k in self.keep), default=reach)
        module = [k for k in self._spectrum.module if sum(map(abs, k)) <= reach]
        return saturated([*module, *self.keep, *self._modes_left], len(self._spectrum.omega))

    @cached_property
    def invariants(self) -> list[Any]:
        """In the old variables: u . J, for a basis of the u orthogonal to the resonant module."""
        self._require_hamiltonian("formal invariants")
        space = self._space
        actions = [space.action(x) for x in space.frame.turning]
        directions = integer_kernel(self.resonant_module, len(actions))
        sums = tuple(
            space.ring.total(n * x for n, x in zip(u, actions, strict=True)) for u in directions
        )
        return list(self._composed(sums, inverse_steps(space.algebra, self._steps)))

    @property
    def smallest_divisors(self) -> list[tuple[Vector, Any]]:
        """Each mode k that was divided by, with k . omega: smallest first, or else simplest."""
        spectrum, number = self._spectrum, self._spectrum.numbers()
        modes = {max(k, tuple(-n for n in k)) for k in self._divided}
        ordered = sorted(
            modes,
            key=lambda k: (
                abs(number(spectrum.key(k)) or math.inf),
                sum(map(abs, k)),
                [-n for n in k],
            ),
        )
        return [(k, spectrum.frequency(spectrum.key(k))) for k in ordered]

    @property
    def assumptions(self) -> list[Any]:
        """What was taken to be positive or not zero, divisors included, as SymPy relations.

        The result holds for all real values of the parameters that meet them, and their symbols'
        own assumptions.

        >>> q, p, k = sp.symbols("q p k")
        >>> ws.birkhoff((p**2 + (1 - k) * q**2) / 2, [q], [p], 2, near={k: 0}).assumptions
        [1 - k > 0]
        """
        return list(self._assumptions)

    @cached_property
    def _assumptions(self) -> list[Any]:
        keys = {abs(self._spectrum.key(k)) for k in self._divided}
        return self._space.frame.regime.assumptions(map(self._spectrum.exact_frequency, keys))

    def _names(self, given: Any, stem: str, name: str) -> Exprs:
        count = len(self._space.pairs)
        if given is None or not count:
            symbols = tuple(
                sp.Symbol(stem + (str(n) if count > 1 else "")) for n in range(1, count + 1)
            )
        else:
            symbols = as_variables(given, name)
        used = set().union(
            *(x.free_symbols for x in self.system._unperturbed + self.system._given)
        ) - set(self._space.frame.backward)
        require_no_namesakes([*used, *symbols], f"The normal form, with the {name},")
        if len(symbols) != count or used & set(symbols):
            raise WordSeriesError(
                f"{name} must be {count} new symbols, one for each oscillator; got "
                f"{brief(list(symbols))}."
            )
        return symbols

    def in_actions(self, actions: Any = None, angles: Any = None) -> Any:
        """The normal form in actions J and angles theta; for a field, the rate of each of them.

        An oscillator has q = sqrt(2 J / (m omega)) sin(theta). Angles occur only at a resonance.
        """
        space, frame = self._space, self._space.frame
        if frame.rotors:
            raise WordSeriesError("Only a real system has actions and angles. See .field.")
        J, theta = self._names(actions, "J", "actions"), self._names(angles, "theta", "angles")
        frequencies = [x.frequency for x in frame.oscillators]

        def write(element: Element) -> Exprs:
            scalars = element if self.system.is_hamiltonian else polar_rates(space, element)
            return tuple(in_action_angles(space, x, J, theta) for x in scalars)

        if self.system.is_hamiltonian:
            at_rest = self.system._unperturbed[0].subs(
                {x: frame.origin.get(x, 0) for x in frame.backward}
            )
            energy = self._by_order(
                self._normal,
                write,
                [at_rest + sum(w * x for w, x in zip(frequencies, J, strict=True))],
            )[0]
            return energy.xreplace(self._renamed_actions(actions))
        names = [*J, *theta, *(frame.forward.get(x, x) for x in space.others)]
        start = [*[0] * len(J), *frequencies, *(frame.angles.get(x, 0) for x in space.others)]
        return dict(zip(names, self._by_order(self._normal, write, start), strict=True))

    def _renamed_actions(self, actions: Any) -> dict[Any, Any]:
        """A system that came in actions and angles may still give its actions other names."""
        space = self._space
        if space.pairs or actions is None or actions == []:
            return {}
        own, names = (
            [space.ring.to_expr(space.action(x)) for x in space.frame.turning],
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

    def frequencies(self, actions: Any = None) -> list[Any]:
        """The rate of each angle as a function of the actions, when no resonant term is left."""
        if self._modes_left:
            raise ResonanceError(
                f"The normal form keeps the resonant mode {max(self._modes_left)}, so its "
                "frequencies depend on the angles. Use in_actions()."
            )
        space = self._space
        angles = [sp.Dummy("theta") for _ in space.pairs]
        form, turning = self.in_actions(actions, angles), space.frame.turning
        if not self.system.is_hamiltonian:
            own = dict(zip(space.pairs, angles, strict=True))
            return [form[own.get(x, x)] for x in turning]
        J = dict(zip(space.pairs, self._names(actions, "J", "actions"), strict=True))
        conjugates = [
            J[x]
            if x in J
            else space.ring.to_expr(space.action(x)).xreplace(self._renamed_actions(actions))
            for x in turning
        ]
        return [sign * form.diff(x) for sign, x in (y.as_coeff_Mul() for y in conjugates)]

    @cached_property
    def universal(self) -> NormalForm:
        """The coefficients behind this result, on one letter for each frequency and order."""
        _, alphabet = self.system._perturbation.merged_modes(self.length)
        padding = (0,) * (len(alphabet.modes.omega) - len(self._spectrum.omega))
        return normal_form(
            alphabet.modes,
            gauge=self.gauge,
            keep=[k + padding for k in self.keep],
            **alphabet.truncation,
        )

    @property
    def kappa(self) -> Family:
        return self.universal.kappa

    @property
    def beta_hat(self) -> Family:
        return self.universal.beta_hat

    @property
    def brackets(self) -> BracketSeries:
        """The same normal form as a sum over words, left unevaluated."""
        return BracketSeries(self.system, lie_of(self.beta_hat))

    def verify(self, values: Any = None) -> Verification:
        """Check the results against the system as it was given, with numbers and mpmath alone.

        The change of variables must take the system to its normal form, be canonical and have the
        stated inverse; the normal form must commute with the unperturbed part, and agree with
        `in_actions` and `invariants`.

        Args:
            values: Numbers for some of the parameters, or a ``Lambda`` for an undefined function.
                The others get generic values that meet the `assumptions`.

        Returns:
            The residuals order by order, in a `Verification` that is true if all vanish.

        >>> q, p, g = sp.symbols("q p g")
        >>> outcome = ws.birkhoff(p**2 / 2 - g * sp.cos(q), [q], [p], 4).verify({g: 9})
        >>> bool(outcome), outcome.residuals["conjugacy"]
        (True, [0.0, 0.0, 0.0, 0.0, 0.0])
        """
        return verify_normal_form(self, self._original, values)

    def _reserved(self) -> dict[Any, str]:
        advice = "Substitute for it in .hamiltonian, .field or .change instead."
        return dict.fromkeys(self.system.variables, advice)

    def _edited(self, edit: Edit) -> SystemNormalForm:
        system = edited(self.system, edit)
        if system._options != self.system._options and system._options["parameter"] is None:
            raise WordSeriesError(
                "The parameter orders the terms. Substitute for it in .hamiltonian or "
                ".field instead."
            )
        result = SystemNormalForm(system, self.length, self.gauge, keep=self.keep)
        result._original = original_after(edit, self._original, self.system)
        return result

    def _call(self) -> Call:
        return (self.system, self.length, self.gauge), {"keep": self.keep}

    def _blocks(self) -> list[Block]:
        names = (
            [Label("H", r"\widehat{H}")]
            if self.system.is_hamiltonian
            else map(rate_label, self.system.variables)
        )
        sums = (Formula(x, self._small_symbols()) for x in self._normal_form)
        return [definitions(*zip(names, sums, strict=True)), *assumed(self.assumptions)]

    def _small_symbols(self) -> Sequence[Any]:
        """The terms are shown by their degree in these."""
        system, parameter = self.system, self.system._options["parameter"]
        if isinstance(parameter, sp.Symbol):
            return [parameter]
        given, known = (
            set().union(*(x.free_symbols for x in part))
            for part in (system._given, system._unperturbed)
        )
        own = given - known - set(system.variables)
        return list(own) if len(own) == 1 and parameter is None else system.variables


def rate_label(variable: Any) -> Label:
    return Label(f"{variable}'", rf"\mathrm{{d}}{latex(variable)}/\mathrm{{d}}t")
