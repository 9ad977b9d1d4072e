"""The normal form of a concrete system, as a user sees it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy as sp

from ...algebra.family import Family, lie_of
from ...algebra.symbolic import Edit, edited
from ...errors import WordSeriesError
from ...oscillatory.gauge import GAUGES, inverse_steps
from ...oscillatory.normal_forms import NormalForm, normal_form
from ...oscillatory.spectrum import Vector, VectorsLike
from ...settings import one_of, whole_number
from ...storage import Call
from ...text.display import Block, Displayed
from ...text.verification import Verification
from ..arguments import PointLike, VariablesLike
from ..base import System
from ..bracket_series import BracketSeries
from ..kinds import Exprs
from ..stand_ins import unmasked
from ..symbols import CheckedSubstitution
from .centre_manifolds import CentreManifold
from .claims import original_after, verify_normal_form
from .layout import normal_form_blocks
from .normalisation import normalised
from .perturbed_equations import PerturbedEquations


class SystemNormalForm(CheckedSubstitution, Displayed):
    """A normal form in the user's own symbols, which stand for the new variables.

    ``subs`` normalises again, so it is right even where it lands on a resonance.

    Args:
        system: A `PerturbedHamiltonian` or a `PerturbedField`.
        length: The most factors of the perturbation, or the highest power of the parameter.
        gauge: ``"product"`` or ``"exponential"``, as for `normal_form`.
        keep: Modes that are kept as if they were resonant.

    >>> q, p, J = sp.symbols("q p J")
    >>> nf = ws.birkhoff(p**2 / 2 + 1 - sp.cos(q), q=[q], p=[p], degree=4)
    >>> nf.in_actions([J]), nf.frequencies([J])
    (-J**2/16 + J, [1 - J/8])
    >>> nf.change[q]
    3*p**2*q/64 + 5*q**3/192 + q
    """

    def __init__(
        self,
        system: System[PerturbedEquations],
        length: int,
        gauge: str = "product",
        *,
        keep: VectorsLike = (),
    ) -> None:
        self.system, self.length = system, whole_number(length, "length")
        self.gauge, spectrum = one_of(gauge, "gauge", GAUGES), system.rep.perturbation.spectrum
        self._given = system.rep.kind.given
        self.keep = spectrum.vectors(keep, "keep")
        self.rep = normalised(system.rep, self.length, gauge, self.keep)
        spectrum.warn_of_small_divisors(self.rep.divided)

    @cached_property
    def _normal_form(self) -> Exprs:
        return self.rep.written(self.rep.normal)

    @property
    def hamiltonian(self) -> sp.Expr:
        """The normal form, H0 included."""
        self.rep.require_hamiltonian("a Hamiltonian")
        return self._given(self._normal_form[0])

    @property
    def field(self) -> sp.ImmutableMatrix:
        """The vector field of the normal form, the unperturbed part included."""
        return sp.ImmutableMatrix(self._given(self.system.rep.kind.vector_field(self._normal_form)))

    @cached_property
    def change(self) -> dict[sp.Expr, sp.Expr]:
        """Each old variable in the new ones."""
        return self._given(self.rep.change(self.rep.steps))

    @cached_property
    def inverse_change(self) -> dict[sp.Expr, sp.Expr]:
        """Each new variable in the old ones."""
        return self._given(self.rep.change(inverse_steps(self.rep.work.algebra, self.rep.steps)))

    @property
    def resonant_module(self) -> list[Vector]:
        """A basis of the modes k that are not removed: those with k . omega = 0, and those kept."""
        return self.rep.resonant_module()

    @cached_property
    def invariants(self) -> list[sp.Expr]:
        """In the old variables: u . J, for a basis of the u orthogonal to the resonant module."""
        return self._given(self.rep.require_hamiltonian("formal invariants").invariants())

    @property
    def smallest_divisors(self) -> list[tuple[Vector, sp.Expr]]:
        """Each mode k that was divided by, with k . omega: smallest first, or else simplest."""
        return self._given(self.rep.smallest_divisors())

    @property
    def assumptions(self) -> list[sp.Rel]:
        """What was taken to be positive or not zero, divisors included, as SymPy relations.

        The result holds for all real values of the parameters that meet them, and their symbols'
        own assumptions.

        >>> q, p, k = sp.symbols("q p k")
        >>> ws.birkhoff((p**2 + (1 - k) * q**2) / 2, [q], [p], 2, near={k: 0}).assumptions
        [1 - k > 0]
        """
        return self._given(list(self.rep.assumptions))

    def in_actions(
        self, actions: VariablesLike | None = None, angles: VariablesLike | None = None
    ) -> sp.Expr | dict[sp.Expr, sp.Expr]:
        """The normal form in actions J and angles theta.

        An oscillator has q = sqrt(2 J / (m omega)) sin(theta). Angles occur only at a resonance.
        A saddle has H0 = lambda J with lambda > 0, and its growing coordinate is exp(theta).

        Args:
            actions: A new symbol for each saddle (two if it is complex), and then for each
                oscillator; by default J, or J1, J2, ...
            angles: Likewise; by default theta, or theta1, theta2, ...

        Returns:
            The Hamiltonian; for a field, a dictionary with the rate of each variable.
        """
        return unmasked(self.rep.in_actions(actions, angles))

    def frequencies(self, actions: VariablesLike | None = None) -> list[sp.Expr]:
        """The frequencies, when no resonant term is left.

        Args:
            actions: As for `in_actions`.

        Returns:
            The rate of each angle, as a function of the actions.
        """
        return unmasked(self.rep.frequencies(actions))

    @property
    def equilibrium(self) -> dict[sp.Expr, sp.Expr]:
        """Where the unperturbed part is at rest, in the variables that a degree counts."""
        return self._given(self.system.rep.frame.equilibrium)

    def centre_manifold(self, over: VariablesLike | None = None) -> CentreManifold:
        """The reduction to the modes that neither grow nor decay.

        Args:
            over: The variables that are to remain, as coordinates on the manifold.

        Returns:
            The manifold, the dynamics on it, and at a Hopf point the first Lyapunov coefficient.
        """
        return CentreManifold(self, over)

    @cached_property
    def universal(self) -> NormalForm:
        """The coefficients behind this result, on one letter for each frequency and order."""
        frame = self.system.rep.frame
        if frame.drifts or frame.has_varying_frequencies:
            cause = "drifts" if frame.drifts else "has frequencies that depend on the variables"
            raise WordSeriesError(
                f"The unperturbed part {cause}, so this normal form has no universal "
                "coefficients. See .hamiltonian, .field and .change."
            )
        _, alphabet = self.system.rep.perturbation.merged_modes(self.length)
        padding = (0,) * (len(alphabet.modes.omega) - len(self.rep.spectrum.omega))
        return normal_form(
            alphabet.modes,
            gauge=self.gauge,
            keep=[k + padding for k in self.keep],
            **alphabet.truncation,
        )

    @property
    def kappa(self) -> Family:
        """The universal change of variables."""
        return self.universal.kappa

    @property
    def beta_hat(self) -> Family:
        """The universal normal form."""
        return self.universal.beta_hat

    @property
    def brackets(self) -> BracketSeries:
        """The same normal form as a sum over words, left unevaluated."""
        return BracketSeries(self.system, lie_of(self.beta_hat))

    def verify(self, values: PointLike | None = None) -> Verification:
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
        return verify_normal_form(self, self.rep.original, values)

    def _reserved(self) -> dict[Any, str]:
        advice = "Substitute for it in .hamiltonian, .field or .change instead."
        return dict.fromkeys(self._given(self.system.rep.state), advice)

    def _edited(self, edit: Edit) -> SystemNormalForm:
        system = edited(self.system, edit)
        if system.rep.parameter is None and self.system.rep.parameter is not None:
            raise WordSeriesError(
                "The parameter orders the terms. Substitute for it in .hamiltonian or "
                ".field instead."
            )
        result = SystemNormalForm(system, self.length, self.gauge, keep=self.keep)
        result.rep.original = original_after(edit, self.rep.original, self.system)
        return result

    def _call(self) -> Call:
        return (self.system, self.length, self.gauge), {"keep": self.keep}

    def _blocks(self) -> list[Block]:
        return normal_form_blocks(self.rep, lambda: self._normal_form)
