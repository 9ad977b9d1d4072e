"""Oscillators or uniformly turning angles, and a perturbation."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import sympy as sp

from ...algebra.family import Family, LieElement, as_family, lie_of, require_algebra
from ...algebra.symbolic import Edit
from ...errors import WordSeriesError, brief
from ...oscillatory.fourier_modes import Modes
from ...oscillatory.modified import modified_system, processor
from ...oscillatory.resonant_steps import Resonances
from ...scalars.base import add_up
from ...scalars.deciding import has_real_constants
from ...scalars.numbers import precision_of, rationalized
from ...scalars.points import Point, carried, parameters_of
from ...settings import whole_number
from ...splitting.arguments import as_method
from ...splitting.method import Splitting
from ...storage import Call
from ...text.display import Block, Label, definitions
from ...text.values import as_point
from ..base import (
    Exprs,
    System,
    added,
    as_canonical_variables,
    as_field,
    as_function,
    as_variables,
)
from ..bracket_series import BracketSeries
from ..realisations import Element
from .modal_space import ModalSpace
from .normal_modes import Frame
from .small_terms import Perturbation
from .system_normal_form import SystemNormalForm


class PerturbedSystem(System):
    def __init__(
        self,
        unperturbed: Exprs,
        perturbation: Exprs,
        variables: Exprs,
        parameter: Any,
        truncate: int | None,
        near: Any,
    ) -> None:
        self.variables, self._unperturbed, self._given = variables, unperturbed, perturbation
        self._options = {"parameter": parameter, "truncate": truncate}
        self._near: Point = {}
        self._check_symbols()
        field = self._vector_field(tuple(map(rationalized, unperturbed)))
        point = as_point(near, "near", parameters_of([*unperturbed, *perturbation], variables))
        self._frame = Frame(
            field, variables, self.is_hamiltonian, precision_of(*unperturbed), point
        )
        if not self._frame.turning:
            raise WordSeriesError(
                f"The unperturbed part {brief(self._shaped(unperturbed))} has no frequency. "
                "Put the oscillators, or the uniformly turning angles, in it."
            )
        if isinstance(parameter, sp.Symbol) and any(x.has(parameter) for x in unperturbed):
            raise WordSeriesError(
                f"The unperturbed part depends on parameter={parameter}. Move those terms into "
                "the perturbation."
            )
        self._perturbation = Perturbation(self._frame, perturbation, parameter, truncate)
        self._perturbation.merged_modes(1)  # refuses at once what is outside the theory
        self._near = self._frame.regime.to_store()
        self._frame.regime.warn_of_choices()

    @property
    def assumptions(self) -> list[Any]:
        """What the normal modes take to be positive or not zero, as SymPy relations."""
        return self._frame.regime.assumptions()

    @property
    def frequencies(self) -> tuple[Any, ...]:
        """omega, in the order of the variables; those of coupled oscillators increase."""
        return self._frame.omega

    @cached_property
    def modes(self) -> Modes:
        """The perturbation's Fourier modes."""
        return self._perturbation.all_modes()[1].modes

    def mode(self, k: Any) -> Any:
        """The part of the perturbation that belongs to one Fourier mode. It is complex."""
        (vector,) = self._perturbation.spectrum.vectors([k], "[k]")
        space, alphabet = self._perturbation.all_modes()
        space.is_real = False
        return self._shaped(
            self._to_user(space, alphabet.parts.get(vector if len(vector) > 1 else vector[0], ()))
        )

    def _to_user(self, space: ModalSpace, element: Element) -> Exprs:
        return space.to_user(element, field=not self.is_hamiltonian)

    def _prepared(self, family: Family, real: bool) -> tuple[ModalSpace, dict[str, Element], Any]:
        """The modal space, what each letter stands for in it, and the family's coefficients."""
        self._require_constant(family)
        truncation, perturbation = family.rep.truncation, self._perturbation
        space, alphabet = perturbation.merged_modes(truncation.bound, family.rep.ring)
        if set(truncation.letters) != set(alphabet.parts):
            space, alphabet = perturbation.all_modes(family.rep.ring, depth=truncation.bound + 1)
        if set(truncation.letters) != set(alphabet.parts):
            raise WordSeriesError(
                f"The alphabet {brief(list(truncation.letters))} is not that of this system's "
                f"modes, {brief(list(alphabet.parts))}. Build the family on its .modes."
            )
        space.is_real &= real
        parts = {code: alphabet.parts[letter] for letter, code in truncation.codes.items()}
        return space, parts, add_up(family.rep.moved(truncation, space.ring))

    def _lie_sum(self, family: Family, real: bool) -> Exprs:
        space, parts, values = self._prepared(family, real)
        return self._to_user(space, space.algebra.lie_series(values, parts))

    def _map(self, family: Family, real: bool) -> Exprs:
        space, parts, values = self._prepared(family, real)
        moved = space.algebra.word_series(values, parts, tuple(space.coordinates.values()))
        origin = [family[()] * self._frame.origin.get(x, 0) for x in self.variables]
        return added(origin, space.to_user(moved, size=len(self.variables)))

    def series(self, family: Any) -> Any:
        """For a family on `modes`: the sum of beta_w H_w, or for a field the word series."""
        family = as_family(family, "family")
        if not self.is_hamiltonian:
            return self._shaped(self._map(family, real=False))
        require_algebra(family, "The family of a Hamiltonian")
        return self._shaped(self._lie_sum(family, real=False))

    def _unevaluated_sum(self, coefficients: LieElement) -> Any:
        return self._shaped(
            added(self._unperturbed, self._lie_sum(coefficients.family(), real=False))
        )

    def normal_form(
        self, length: int, gauge: str = "product", *, keep: Any = ()
    ) -> SystemNormalForm:
        """The normal form through `length` factors of the perturbation, or powers of the parameter.

        The modes in `keep`, such as ``[(2, -1)]``, are kept as if they were resonant.
        """
        return SystemNormalForm(self, length, gauge, keep=keep)

    def resonances(self, h_max: Any, length: int = 1) -> Resonances:
        """The resonant step sizes of a splitting method on this system."""
        return Resonances(self.modes, h_max, length)

    def _of_method(
        self,
        universal: Callable[..., Family],
        method: Splitting | str,
        h: Any,
        length: int,
        **options: Any,
    ) -> tuple[Family, bool]:
        step = self._step_size(h)
        _, alphabet = self._perturbation.merged_modes(whole_number(length, "length"))
        method = as_method(method)
        family = universal(method, alphabet.modes, step, **alphabet.truncation, **options)
        return family, all(map(has_real_constants, (step, *method._entries())))

    def _modified(self, method: Splitting | str, h: Any, length: int, evaluate: bool) -> Any:
        family, real = self._of_method(modified_system, method, h, length)
        if not evaluate:
            return BracketSeries(self, lie_of(family))
        return self._shaped(added(self._unperturbed, self._lie_sum(family, real)))

    def processing_map(
        self,
        method: Splitting | str,
        h: Any,
        length: int,
        *,
        inverse: bool = False,
        gauge: str = "product",
    ) -> dict[Any, Any]:
        """x = W_kappa(X), to apply before the steps; its `inverse` is applied after them."""
        kappa, real = self._of_method(processor, method, h, length, gauge=gauge)
        return dict(
            zip(self.variables, self._map(kappa.inverse() if inverse else kappa, real), strict=True)
        )

    def _pieces(self, method: Splitting) -> dict[str, Exprs]:
        method._require_roles("A perturbed system")
        return dict(zip(method.parts, (self._unperturbed, self._given), strict=True))

    def _edited(self, edit: Edit) -> Any:
        parts = [
            self._shaped([edit(x, "the system") for x in part])
            for part in (self._unperturbed, self._given)
        ]
        parameter = self._options["parameter"]
        if isinstance(parameter, sp.Symbol):  # given a value, it no longer orders the terms
            parameter = x if isinstance(x := edit(parameter, "the parameter"), sp.Symbol) else None
        keywords = self._call()[1] | {"parameter": parameter}
        if near := keywords.pop("near", None):
            left = [x for part in parts for x in ([part] if self.is_hamiltonian else part)]
            moved = carried(near, lambda x: edit(x, "near"), parameters_of(left, self.variables))
            followed: dict[str, Any] = keywords | {"near": moved}
            with suppress(WordSeriesError):  # the new values may have left the regime
                return type(self)(*parts, **followed)
        return type(self)(*parts, **keywords)

    def _call(self) -> Call:
        parts = tuple(
            x[0] if self.is_hamiltonian else list(x) for x in (self._unperturbed, self._given)
        )
        options = self._options | {"near": self._near or None}
        return parts, self._variable_keywords() | {
            k: x for k, x in options.items() if x is not None
        }

    def _blocks(self) -> list[Block]:
        names = (
            [Label("H0", "H_0"), Label("V", "V")]
            if self.is_hamiltonian
            else [Label("f0", "f^{(0)}"), Label("f", "f")]
        )
        values = [
            x[0] if len(x) == 1 else sp.Tuple(*x)
            for x in (self._unperturbed, self._given, self.frequencies)
        ]
        return [definitions(*zip([*names, Label("omega", r"\omega")], values, strict=True))]


class PerturbedHamiltonian(PerturbedSystem):
    """H0 + V, where H0 is quadratic in oscillators, linear in actions, or both.

    Degrees of freedom that H0 leaves out are slow. V is polynomial in the oscillators and
    trigonometric in the angles; ``truncate=n`` takes its Taylor polynomial of degree n. With a
    small `parameter`, or ``"degree"``, terms are ordered by its powers. `near` gives values to
    parameters of H0, which stay symbols, and so chooses their regime; see `assumptions`.

    >>> q, p, eps, J = sp.symbols("q p epsilon J")
    >>> osc = ws.PerturbedHamiltonian((p**2 + q**2) / 2, eps * q**4, q=[q], p=[p])
    >>> osc.modes.letters
    (-4, -2, 0, 2, 4)
    >>> osc.normal_form(length=2).in_actions([J])
    -17*J**3*epsilon**2/4 + 3*J**2*epsilon/2 + J
    """

    is_hamiltonian = True

    def __init__(
        self,
        H0: Any,
        V: Any,
        q: Any,
        p: Any,
        *,
        parameter: Any = None,
        truncate: int | None = None,
        near: Any = None,
    ) -> None:
        variables = as_canonical_variables(q, p)
        parts = (as_function(H0, "H0", variables),), (as_function(V, "V", variables),)
        super().__init__(*parts, variables, parameter, truncate, near)

    @property
    def hamiltonian(self) -> Any:
        return self._unperturbed[0] + self._given[0]

    def modified_hamiltonian(
        self, method: Splitting | str, h: Any, length: int, *, evaluate: bool = True
    ) -> Any:
        """The Hamiltonian that the method follows, through `length` factors of V, for any h."""
        return self._modified(method, h, length, evaluate)


class PerturbedField(PerturbedSystem):
    """x' = f0 + f, where f0 is linear with imaginary eigenvalues, or turns angles uniformly.

    `parameter`, `truncate` and `near` are as for `PerturbedHamiltonian`.

    >>> x, v, eps = sp.symbols("x v epsilon")
    >>> van_der_pol = ws.PerturbedField([v, -x], [0, eps * (1 - x**2) * v], x=[x, v])
    >>> van_der_pol.normal_form(length=1).in_actions()
    {J: -J**2*epsilon/2 + J*epsilon, theta: 1}
    """

    is_hamiltonian = False

    def __init__(
        self,
        f0: Any,
        f: Any,
        x: Any,
        *,
        parameter: Any = None,
        truncate: int | None = None,
        near: Any = None,
    ) -> None:
        variables = as_variables(x, "x")
        super().__init__(
            as_field(f0, "f0", variables),
            as_field(f, "f", variables),
            variables,
            parameter,
            truncate,
            near,
        )

    def modified_equation(
        self, method: Splitting | str, h: Any, length: int, *, evaluate: bool = True
    ) -> Any:
        """The field that the method follows, through `length` factors of f, for any h."""
        return self._modified(method, h, length, evaluate)
