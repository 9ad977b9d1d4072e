"""An unperturbed part and a perturbation, and sums over words in the perturbation's modes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import sympy as sp

from ...algebra.family import Family, LieElement, brackets_of
from ...algebra.letters import subscripted
from ...algebra.truncation import Level, Truncation
from ...errors import WordSeriesError, brief
from ...oscillatory.spectrum import Vector
from ...scalars.base import add_up
from ...scalars.deciding import has_real_constants
from ...scalars.numbers import precision_of, rationalized
from ...scalars.points import Point, parameters_of
from ...settings import whole_number
from ...splitting.arguments import as_method
from ...splitting.method import Splitting
from ...text.display import Combination
from ...text.values import as_point
from ..equations import Equations
from ..kinds import Exprs, FieldKind, added
from ..realisations import Element, dynkin_sum
from ..stand_ins import masked
from .clocks import Clocks
from .equilibria import require_equilibrium
from .modal_space import ModalSpace
from .motions import Motions
from .normal_modes import Frame
from .small_terms import Alphabet, Perturbation


class NoFrequencyError(WordSeriesError):
    """Nothing turns, grows or decays. A caller that made the unperturbed part has other advice."""


class Realised(NamedTuple):
    """A family in a modal space: its coefficients, and what each letter stands for."""

    space: ModalSpace
    values: Level
    parts: dict[str, Element]


class PerturbedEquations(Equations):
    """The sum of `unperturbed` and `given`. `near` is what chooses the same regime again."""

    def __init__(
        self,
        kind: FieldKind,
        unperturbed: Exprs,
        given: Exprs,
        parameter: sp.Symbol | str | None = None,
        truncate: int | None = None,
        near: object = None,
        time: sp.Expr | None = None,
        slow: Sequence[sp.Expr] | None = None,
        at: Point | None = None,
    ) -> None:
        """`slow` is given for an average, which needs no frequency of its own."""
        super().__init__(kind, (unperturbed, given, parameter), time)
        self.unperturbed, self.given = unperturbed, given
        self.parameter, self.truncate, variables = parameter, truncate, kind.variables
        clocks = Clocks(given, time, variables, slow)
        self._require_unperturbed(clocks)
        field = kind.vector_field(tuple(map(rationalized, unperturbed)))
        motions = Motions(field, variables, kind.is_hamiltonian, given)
        point = as_point(
            masked(near, variables), "near", self.unknowns([*unperturbed, *given, *field], motions)
        )
        self.frame = Frame(motions, precision_of(*unperturbed), point, clocks)
        clocks.adopt(self.frame.angles)
        self.at = at
        if at is not None:
            require_equilibrium(kind.vector_field(unperturbed), at)
            self.frame.expand_about(at)
        if not self.frame.turning:
            raise self._without_frequency()
        self.perturbation = Perturbation(self.frame, clocks.exprs, parameter, truncate)
        self.perturbation.require_modes()
        self.near = self.frame.regime.to_store()
        self.frame.regime.warn_of_choices()

    def unknowns(self, exprs: Sequence[sp.Expr], motions: Motions) -> list[sp.Expr]:
        """What `near` may give values to: the parameters, and the variables that stand still."""
        return parameters_of(exprs, [x for x in self.state if x not in motions.still])

    def _require_unperturbed(self, clocks: Clocks) -> None:
        if self.time is not None and any(x.has(self.time) for x in self.unperturbed):
            raise WordSeriesError(
                f"The unperturbed part depends on the time {self.time}. Move those terms into the "
                "perturbation; or, if they change slowly, make the slow time a variable."
            )
        if not isinstance(parameter := self.parameter, sp.Symbol):
            return
        if any(x.has(parameter) for x in self.unperturbed):
            raise WordSeriesError(
                f"The unperturbed part depends on parameter={parameter}. Move those terms into "
                "the perturbation."
            )
        if rates := [clocks.rates[x] for x in clocks.fast if clocks.rates[x].has(parameter)]:
            raise WordSeriesError(
                f"The frequency {rates[0]} depends on parameter={parameter}. Give it a symbol of "
                "its own; in an average, list it in slow=[...] if it is slow."
            )

    def _without_frequency(self) -> WordSeriesError:
        part = brief(self.kind.shaped(self.unperturbed))
        if self.frame.drifts:
            return NoFrequencyError(
                f"The unperturbed part {part} only drifts: it is not diagonalisable and has no "
                "frequency, so no term oscillates. Put the oscillators in it; or, for a modified "
                "system in powers of h, use SplitHamiltonian or SplitField."
            )
        return NoFrequencyError(
            f"The unperturbed part {part} has no frequency. Put the oscillators, or the turning "
            "angles, in it."
        )

    def kept(self, keep: Sequence[Vector]) -> Callable[[Vector], bool]:
        """Whether a mode stays in the normal form."""
        is_kept, clocks = self.perturbation.spectrum.kept(keep), self.frame.clocks
        return cache(lambda k: is_kept(k) or clocks.stays(k)) if clocks.slow else is_kept

    def require_constant_frequencies(self, subject: str) -> None:
        if self.frame.has_varying_frequencies:
            raise WordSeriesError(
                f"{subject} needs constant frequencies, and {brief(self.frame.omega)} depend on "
                "the variables. Fix a value y0 of those, keep the frequencies at y0 in the "
                "unperturbed part, and put the rest in the perturbation."
            )

    def pieces(self, method: Splitting) -> dict[str, Exprs]:
        method.rep.require_roles("A perturbed system")
        return dict(zip(method.parts, (self.unperturbed, self.given), strict=True))

    def realised(self, family: Family) -> Realised:
        """A family that a user gives, on the merged modes or on all of them. It may be complex."""
        self.require_constant_frequencies("A sum over words")
        self.require_constant(family)
        truncation, ring = family.rep.truncation, family.rep.ring
        space, alphabet = self.perturbation.merged_modes(truncation.bound, ring)
        if set(truncation.letters) != set(alphabet.parts):
            space, alphabet = self.perturbation.all_modes(ring, depth=truncation.bound + 1)
        if set(truncation.letters) != set(alphabet.parts):
            raise WordSeriesError(
                f"The alphabet {brief(list(truncation.letters))} is not that of this system's "
                f"modes, {brief(list(alphabet.parts))}. Build the family on its .modes."
            )
        space.is_real = False
        return _realised(family, space, alphabet)

    def of_method(
        self, universal: Callable[..., Family], method: Splitting | str, h: object, length: int
    ) -> tuple[Family, Callable[[Family], Realised]]:
        """A method's family on the merged modes, and the way into their space for any such."""
        self.require_constant_frequencies("A step of any size")
        step = self.step_size(h)
        small, alphabet = self.perturbation.merged_modes(whole_number(length, "length"))
        method = as_method(method)

        def realise(family: Family) -> Realised:
            self.require_constant(family)
            space = small.extended(family.rep.ring)
            space.is_real &= all(map(has_real_constants, (step, *method.rep.entries)))
            lift = space.ring.lifter(small.ring)
            parts = {
                k: space.algebra.total([tuple(map(lift, x))]) for k, x in alphabet.parts.items()
            }
            return _realised(family, space, alphabet._replace(parts=parts))

        truncation = Truncation.of(alphabet.modes.letters, **alphabet.truncation)
        return universal(method, alphabet.modes, step, truncation, alphabet.successors), realise

    def lie_sum(self, realised: Realised) -> Exprs:
        space, values, parts = realised
        return space.written(dynkin_sum(space.algebra, values, parts))

    def word_series(self, family: Family, realised: Realised) -> Exprs:
        """The map W(x)."""
        space, values, parts = realised
        moved = space.algebra.word_series(values, parts, tuple(space.coordinates.values()))
        origin = [family[()] * self.frame.origin.get(x, 0) for x in self.variables]
        return added(origin, space.to_user(moved, size=len(self.variables)))

    def evaluated(self, coefficients: LieElement) -> Exprs:
        return added(self.unperturbed, self.lie_sum(self.realised(coefficients.family())))

    def brackets(self, coefficients: LieElement) -> Combination:
        name = partial(subscripted, self.kind.perturbation_symbol)
        terms = brackets_of(coefficients, name, self.kind.bracket_label)
        return terms.after(self.kind.unperturbed_label)


def _realised(family: Family, space: ModalSpace, alphabet: Alphabet) -> Realised:
    truncation = family.rep.truncation
    parts = {code: alphabet.parts[letter] for letter, code in truncation.codes.items()}
    return Realised(space, add_up(family.rep.moved(truncation, space.ring)), parts)
