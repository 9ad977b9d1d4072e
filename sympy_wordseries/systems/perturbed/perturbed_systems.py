"""Oscillators or uniformly turning angles, and a perturbation."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, Literal, overload

import sympy as sp

from ...algebra.family import FamilyLike, as_family, lie_of
from ...algebra.symbolic import Edit
from ...errors import WordSeriesError
from ...oscillatory.fourier_modes import Modes
from ...oscillatory.modified import modified_family, processor_family
from ...oscillatory.resonant_steps import Resonances
from ...oscillatory.spectrum import VectorsLike
from ...scalars.numbers import ExprLike
from ...scalars.points import carried
from ...splitting.method import Splitting
from ...storage import Call
from ...text.display import Block, Label, definitions
from ...text.formula import latex
from ..arguments import (
    FieldLike,
    PointLike,
    VariablesLike,
    as_canonical_variables,
    as_field,
    as_function,
    with_time,
)
from ..base import System
from ..bracket_series import BracketSeries
from ..conjugates import with_conjugates
from ..kinds import Exprs, FieldKind, HamiltonianKind, added
from .expansions import as_equilibrium
from .perturbed_equations import PerturbedEquations
from .system_normal_form import SystemNormalForm


class PerturbedSystem(System[PerturbedEquations]):
    @property
    def assumptions(self) -> list[sp.Rel]:
        """What the normal modes take to be positive or not zero, as SymPy relations."""
        return self.rep.kind.given(self.rep.frame.regime.assumptions())

    @property
    def frequencies(self) -> Exprs:
        """omega, in the order of the variables; those of coupled oscillators increase.

        A rate of growth a is listed as -i a, and the saddles of a Hamiltonian come first. The basic
        frequencies of a drive come last.
        """
        return self.rep.kind.given(self.rep.frame.omega)

    @cached_property
    def modes(self) -> Modes:
        """The perturbation's Fourier modes."""
        return self.rep.perturbation.all_modes()[1].modes

    def mode(self, k: int | Iterable[int]) -> sp.Expr:
        """The part of the perturbation that belongs to one Fourier mode.

        Args:
            k: The wave vector; with one frequency, an integer.

        Returns:
            A Hamiltonian, or a field as a column. It is complex.
        """
        (vector,) = self.rep.perturbation.spectrum.vectors([k], "[k]")
        space, alphabet = self.rep.perturbation.all_modes()
        space.is_real = False
        part = alphabet.parts.get(vector if len(vector) > 1 else vector[0], ())
        return self.rep.kind.shaped(space.written(part))

    def normal_form(
        self, length: int, gauge: str = "product", *, keep: VectorsLike = ()
    ) -> SystemNormalForm:
        """Remove the oscillatory terms by a change of variables.

        Args:
            length: The most factors of the perturbation, or the highest power of the parameter.
            gauge: ``"product"`` or ``"exponential"``, as for the universal `normal_form`.
            keep: Modes, such as ``[(2, -1)]``, that are kept as if they were resonant.

        Returns:
            The normal form, with the change of variables that gives it.
        """
        return SystemNormalForm(self, length, gauge, keep=keep)

    def resonances(self, h_max: ExprLike, length: int = 1) -> Resonances:
        """The resonant step sizes of a splitting method on this system.

        Args:
            h_max: The longest step to list.
            length: The most letters of a resonant word.

        Returns:
            The resonances, by increasing step.
        """
        self.rep.require_constant_frequencies("A list of resonant steps")
        return Resonances(self.modes, h_max, length)

    def _modified(
        self, method: Splitting | str, h: ExprLike, length: int, evaluate: bool
    ) -> sp.Expr | BracketSeries:
        rep = self.rep
        family, realise = rep.of_method(modified_family, method, h, length)
        if not evaluate:
            return BracketSeries(self, lie_of(family))
        return rep.kind.shaped(added(rep.unperturbed, rep.lie_sum(realise(family))))

    def processing_map(
        self,
        method: Splitting | str,
        h: ExprLike,
        length: int,
        *,
        inverse: bool = False,
        gauge: str = "product",
    ) -> dict[sp.Expr, sp.Expr]:
        """x = W_kappa(X), to apply before the steps of a method.

        Args:
            method: A `Splitting`, or a name in the catalogue.
            h: The step, a symbol or a number.
            length: The most factors of the perturbation, or the highest power of the parameter.
            inverse: Whether to give the inverse map, which is applied after the steps.
            gauge: As for `processor`.

        Returns:
            The image of each variable.
        """
        kappa, realise = self.rep.of_method(
            partial(processor_family, gauge=gauge), method, h, length
        )
        kappa = kappa.inverse() if inverse else kappa
        images = self.rep.kind.given(self.rep.word_series(kappa, realise(kappa)))
        return dict(zip(self.variables, images, strict=True))

    def _edited(self, edit: Edit) -> Any:
        rep, parameter = self.rep, self.rep.parameter
        exprs = [[edit(x, "the system") for x in part] for part in (rep.unperturbed, rep.given)]
        parts = list(map(rep.kind.shaped, exprs))
        if isinstance(parameter, sp.Symbol):  # given a value, it no longer orders the terms
            parameter = x if isinstance(x := edit(parameter, "the parameter"), sp.Symbol) else None
        keywords = self._call()[1] | {"parameter": parameter}
        if rep.at is not None:
            keywords["at"] = {x: edit(x0, "at") for x, x0 in rep.at.items()}
        construct: Callable[..., PerturbedSystem] = type(self)
        if keywords.pop("near", None):
            left = rep.unknowns(exprs[0] + exprs[1], rep.frame.motions)
            moved = carried(rep.near, lambda x: edit(x, "near"), left)
            with suppress(WordSeriesError):  # the new values may have left the regime
                return construct(*parts, **keywords, near=moved)
        return construct(*parts, **keywords)

    def _letters_used(self) -> Iterable[object]:
        return ()  # modes are numbers, which no symbol can be mistaken for

    def _call(self) -> Call:
        rep = self.rep
        options = {
            "parameter": rep.parameter,
            "truncate": rep.truncate,
            "near": rep.near or None,
            "t": rep.time,
            "at": rep.at,
        }
        keywords = {**rep.kind.keywords(), **{k: x for k, x in options.items() if x is not None}}
        return (rep.kind.stored(rep.unperturbed), rep.kind.stored(rep.given)), rep.kind.given(
            keywords
        )

    def _blocks(self) -> list[Block]:
        rep, symbol = self.rep, self.rep.kind.perturbation_symbol
        names = [rep.kind.unperturbed_label, Label(symbol, symbol), Label("omega", r"\omega")]
        values = [
            x[0] if len(x) == 1 else sp.Tuple(*x)
            for x in (rep.unperturbed, rep.given, self.frequencies)
        ]
        rows = list(zip(names, values, strict=True))
        if isinstance(values[-1], sp.Symbol) and latex(values[-1]) == r"\omega":
            rows.pop()  # "omega = omega" says nothing
        return [definitions(*rows)]


class PerturbedHamiltonian(PerturbedSystem):
    """H0 + V, where H0 is a quadratic form, a function of actions, or a sum of both.

    Args:
        H0: The unperturbed Hamiltonian. Degrees of freedom that it leaves out are slow.
        V: The perturbation: polynomial in the oscillators and in the positions of free
            particles, and trigonometric in the angles.
        q: The positions.
        p: The momenta.
        parameter: A small symbol, or ``"degree"``, by whose powers the terms are ordered.
        truncate: Take the Taylor polynomial of V of this degree.
        near: Values of parameters of H0, which stay symbols. They choose the regime; see
            `assumptions`.
        t: The time, if V has sines and cosines of it.
        at: An equilibrium of H0. A degree then counts all the variables, slow ones too, from there.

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
        H0: ExprLike,
        V: ExprLike,
        q: VariablesLike,
        p: VariablesLike,
        *,
        parameter: sp.Symbol | str | None = None,
        truncate: int | None = None,
        near: PointLike | None = None,
        t: sp.Symbol | None = None,
        at: PointLike | FieldLike | None = None,
    ) -> None:
        variables = as_canonical_variables(q, p)
        state = with_time(variables, t)
        parts = (as_function(H0, "H0", state),), (as_function(V, "V", state),)
        kind, point = (
            HamiltonianKind(variables),
            None if at is None else as_equilibrium(at, variables),
        )
        super().__init__(PerturbedEquations(kind, *parts, parameter, truncate, near, t, at=point))

    @property
    def hamiltonian(self) -> sp.Expr:
        """H0 + V."""
        return self.rep.kind.shaped(added(self.rep.unperturbed, self.rep.given))

    def series(self, family: FamilyLike) -> sp.Expr:
        """The sum of beta_w H_w.

        Args:
            family: A family on `modes`, in the Lie algebra.

        Returns:
            An expression, without H0.
        """
        family = as_family(family, "family")
        self.rep.kind.require_family(family)
        return self.rep.lie_sum(self.rep.realised(family))[0]

    @overload
    def modified_hamiltonian(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: Literal[True] = True
    ) -> sp.Expr: ...

    @overload
    def modified_hamiltonian(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: Literal[False]
    ) -> BracketSeries: ...

    @overload
    def modified_hamiltonian(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: bool
    ) -> sp.Expr | BracketSeries: ...

    def modified_hamiltonian(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: bool = True
    ) -> sp.Expr | BracketSeries:
        """The Hamiltonian that the method follows, for any h.

        Args:
            method: A `Splitting`, or a name in the catalogue.
            h: The step, a symbol or a number.
            length: The most factors of the perturbation, or the highest power of the parameter.
            evaluate: Whether to work the brackets out.

        Returns:
            An expression, or with ``evaluate=False`` a `BracketSeries`.
        """
        return self._modified(method, h, length, evaluate)


class PerturbedField(PerturbedSystem):
    """x' = f0 + f, where f0 is linear, with any eigenvalues, or turns angles.

    Args:
        f0: The unperturbed field, with one expression for each variable.
        f: The perturbation, likewise.
        x: The variables. The conjugates of complex ones need no equations of their own.
        parameter: As for `PerturbedHamiltonian`.
        truncate: As for `PerturbedHamiltonian`.
        near: As for `PerturbedHamiltonian`.
        t: As for `PerturbedHamiltonian`.
        at: As for `PerturbedHamiltonian`.

    >>> x, v, eps = sp.symbols("x v epsilon")
    >>> van_der_pol = ws.PerturbedField([v, -x], [0, eps * (1 - x**2) * v], x=[x, v])
    >>> van_der_pol.normal_form(length=1).in_actions()
    {J: -J**2*epsilon/2 + J*epsilon, theta: 1}
    """

    is_hamiltonian = False

    def __init__(
        self,
        f0: FieldLike,
        f: FieldLike,
        x: VariablesLike,
        *,
        parameter: sp.Symbol | str | None = None,
        truncate: int | None = None,
        near: PointLike | None = None,
        t: sp.Symbol | None = None,
        at: PointLike | FieldLike | None = None,
    ) -> None:
        variables, (f0, f) = with_conjugates({"f0": f0, "f": f}, x, t, parameter, real_in="f0")
        times = with_time(variables, t)[len(variables) :]
        parts = as_field(f0, "f0", variables, *times), as_field(f, "f", variables, *times)
        kind, point = FieldKind(variables), None if at is None else as_equilibrium(at, variables)
        super().__init__(PerturbedEquations(kind, *parts, parameter, truncate, near, t, at=point))

    def series(self, family: FamilyLike) -> sp.Expr:
        """The word series of a family.

        Args:
            family: A family on `modes`.

        Returns:
            A column.
        """
        family = as_family(family, "family")
        return self.rep.kind.shaped(self.rep.word_series(family, self.rep.realised(family)))

    @overload
    def modified_equation(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: Literal[True] = True
    ) -> sp.Expr: ...

    @overload
    def modified_equation(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: Literal[False]
    ) -> BracketSeries: ...

    @overload
    def modified_equation(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: bool
    ) -> sp.Expr | BracketSeries: ...

    def modified_equation(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: bool = True
    ) -> sp.Expr | BracketSeries:
        """The field that the method follows, for any h.

        Args:
            method: A `Splitting`, or a name in the catalogue.
            h: The step, a symbol or a number.
            length: The most factors of the perturbation, or the highest power of the parameter.
            evaluate: Whether to work the brackets out.

        Returns:
            A column, or with ``evaluate=False`` a `BracketSeries`.
        """
        return self._modified(method, h, length, evaluate)
