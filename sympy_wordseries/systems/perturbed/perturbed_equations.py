"""An unperturbed part and a perturbation, and sums over words in the perturbation's modes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import sympy as sp

from ...algebra.family import Family, LieElement, brackets_of
from ...algebra.letters import subscripted
from ...algebra.truncation import Level
from ...errors import WordSeriesError, brief
from ...scalars.base import add_up
from ...scalars.deciding import has_real_constants
from ...scalars.numbers import precision_of, rationalized
from ...scalars.points import parameters_of
from ...settings import whole_number
from ...splitting.arguments import as_method
from ...splitting.method import Splitting
from ...text.display import Combination
from ...text.values import as_point
from ..equations import Equations
from ..kinds import Exprs, FieldKind, added
from ..realisations import Element, dynkin_sum
from .modal_space import ModalSpace
from .normal_modes import Frame
from .small_terms import Alphabet, Perturbation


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
    ) -> None:
        super().__init__(kind, (unperturbed, given, parameter))
        self.unperturbed, self.given = unperturbed, given
        self.parameter, self.truncate, variables = parameter, truncate, kind.variables
        field = kind.vector_field(tuple(map(rationalized, unperturbed)))
        point = as_point(near, "near", parameters_of([*unperturbed, *given], variables))
        self.frame = Frame(field, variables, kind.is_hamiltonian, precision_of(*unperturbed), point)
        if not self.frame.turning:
            raise WordSeriesError(
                f"The unperturbed part {brief(kind.shaped(unperturbed))} has no frequency. "
                "Put the oscillators, or the uniformly turning angles, in it."
            )
        if isinstance(parameter, sp.Symbol) and any(x.has(parameter) for x in unperturbed):
            raise WordSeriesError(
                f"The unperturbed part depends on parameter={parameter}. Move those terms into "
                "the perturbation."
            )
        self.perturbation = Perturbation(self.frame, given, parameter, truncate)
        self.perturbation.require_modes()
        self.near = self.frame.regime.to_store()
        self.frame.regime.warn_of_choices()

    def pieces(self, method: Splitting) -> dict[str, Exprs]:
        method.rep.require_roles("A perturbed system")
        return dict(zip(method.parts, (self.unperturbed, self.given), strict=True))

    def realised(self, family: Family) -> Realised:
        """A family that a user gives, on the merged modes or on all of them. It may be complex."""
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

        return universal(method, alphabet.modes, step, **alphabet.truncation), realise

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
