"""The effective Hamiltonian of a periodic or quasiperiodic drive."""

from __future__ import annotations

from functools import cached_property

import sympy as sp

from ..algebra.symbolic import Edit
from ..errors import WordSeriesError
from ..oscillatory.gauge import Graded
from ..settings import one_of, whole_number
from ..storage import Call
from ..text.display import Block, Label
from ..text.verification import Verification
from .arguments import as_symbol, edited_operator, kept_symbol
from .blocks import Kept
from .effective import Effective
from .eigenbasis import Eigenbasis
from .fourier import as_harmonics, truncated
from .generators import STROBOSCOPIC
from .given import require_constant
from .grading import Grading, Problem
from .hermitian import hermitian_space, real_symbols
from .kinds import OperatorExpr, OperatorLike, Values
from .layout import operator_block
from .sites import as_operator

FLOQUET_GAUGES = ("exponential", STROBOSCOPIC, "product")


def floquet(
    H: OperatorLike,
    t: sp.Symbol,
    length: int,
    gauge: str = "exponential",
    *,
    frame: OperatorLike | None = None,
    parameter: sp.Symbol | None = None,
    harmonics: int | None = None,
) -> FloquetExpansion:
    """The high-frequency expansion of a driven Hamiltonian, with hbar = 1.

    The propagator from 0 to t is exp(-i K(t)) exp(-i H_eff t) exp(i K(0)), for the kick K.

    Args:
        H: A matrix, or an expression in ``BosonOp``, ``FermionOp`` and the Pauli operators or in
            non-commuting symbols, with sines, cosines or exponentials of any multiples of t.
        t: The time.
        length: The most factors of H. The result is right through 1/omega**(length - 1).
        gauge: ``"exponential"`` is van Vleck's, whose kick has the mean 0. ``"stroboscopic"`` is
            Floquet-Magnus, whose kick is 0 at t = 0. ``"product"`` is as in `normal_form`.
        frame: A constant operator R, such as ``omega * Dagger(a) * a``. What is expanded is then
            exp(iRt) (H - R) exp(-iRt), and the propagator has exp(-iRt) in front.
        parameter: A small symbol whose powers `length` counts, in place of the factors of H.
            Functions of operators, such as ``cos(g * (a + Dagger(a)))``, are expanded in it.
        harmonics: How many harmonics to keep of each function that has infinitely many: a sine,
            cosine or exponential of sines, as in ``cos(K * sin(omega * t))``, or the ``sign`` or
            ``Abs`` of a sine.

    Returns:
        The effective Hamiltonian and the kick.

    >>> A, B = sp.symbols("A B", commutative=False)
    >>> t, w = sp.symbols("t omega", positive=True)
    >>> ws.floquet(A + B * sp.cos(w * t), t, length=3).hamiltonian
    A + [B,[A,B]]/(4*omega**2)
    """
    return FloquetExpansion(
        H, t, length, gauge, frame=frame, parameter=parameter, harmonics=harmonics
    )


class FloquetExpansion(Effective):
    """The result of `floquet`, which describes the arguments.

    >>> from sympy.physics.quantum.pauli import SigmaX, SigmaY
    >>> t, w, b = sp.symbols("t omega b", positive=True)
    >>> fl = ws.floquet(b * (SigmaX() * sp.cos(w * t) + SigmaY() * sp.sin(w * t)), t, length=2)
    >>> fl.hamiltonian
    -b**2*SigmaZ()/omega
    """

    def __init__(
        self,
        H: OperatorLike,
        t: sp.Symbol,
        length: int,
        gauge: str = "exponential",
        *,
        frame: OperatorLike | None = None,
        parameter: sp.Symbol | None = None,
        harmonics: int | None = None,
    ) -> None:
        self.H, self.t = as_operator(H, "H"), as_symbol(t, "t")
        self.length, self.gauge = (
            whole_number(length, "length"),
            one_of(gauge, "gauge", FLOQUET_GAUGES),
        )
        self.frame = None if frame is None else as_operator(frame, "frame")
        self.parameter = None if parameter is None else as_symbol(parameter, "parameter")
        self.harmonics = as_harmonics(harmonics, t)
        H = truncated(self.H, t, self.harmonics)
        R = sp.S.Zero if self.frame is None else self.frame
        require_constant(R, "frame", {"t": t, "parameter": parameter})
        space = hermitian_space({"H": H, "frame": R}, t, parameter)
        if space.sites.symbols and not space.sites.is_matrix and self.frame is not None:
            raise WordSeriesError(
                "A frame cannot turn non-commuting symbols. Give H as it is in that frame."
            )
        basis = Eigenbasis(R, space.reality, "frame")
        problem = Problem(R, H, t, parameter, space.reality, basis, rotating=True)
        assumed = real_symbols(space) + basis.assumptions
        super().__init__(problem, self.length, gauge, assumed, self._kept)

    def _kept(self, problem: Problem, operators: list[OperatorExpr]) -> tuple[Grading, Kept]:
        grading = Grading(problem, self.length, operators)
        return grading, Kept(grading.levels)

    def _kicks(self) -> Graded:
        space = self._grading.space
        generator = self._steps.generator.items()
        return {n: space.algebra.total([space.algebra.times(x, -space.i)]) for n, x in generator}

    @cached_property
    def kick(self) -> OperatorExpr:
        """The Hermitian K(t), through `length` factors of H."""
        return self._grading.write(self._kicks())

    def verify(self, values: Values | None = None) -> Verification:
        """Check `hamiltonian` and `kick` against the Schrodinger equation, as numerical matrices.

        Args:
            values: Numbers for some of the symbols; the others get generic ones.

        Returns:
            The residuals order by order, in a `Verification` that is true if all vanish.

        >>> t = sp.Symbol("t")
        >>> H = sp.Matrix([[1, sp.cos(t)], [sp.cos(t), -1]])
        >>> bool(ws.floquet(H, t, length=4).verify())
        True
        """
        from . import checking  # loads NumPy

        as_typed = self.frame is None and self.parameter is None
        H, leading = self._problem.perturbation, self._leading()
        old = {1: H} if as_typed else self._by_order(self._grading.field)
        old |= {} if leading is None else {0: leading}
        lab, residuals = self._conjugacy(old, self._by_order(self._kicks()), 1j, values)
        if self.frame is not None and self.parameter is None and self.length:
            frame, rotated, basis = self.frame, old.get(1, sp.S.Zero), self._problem.basis
            if basis is not None and not basis.keeps_quanta:  # its flow would reach every level
                H, frame, rotated = (basis.forward(x, self.t) for x in (H, frame, rotated))
            residuals["frame"] = checking.rotation(lab, H, frame, rotated, self.t)
        return lab.verdict(residuals)

    def _edited(self, edit: Edit) -> FloquetExpansion:
        return FloquetExpansion(
            edited_operator(self.H, edit, "H"),
            kept_symbol(self.t, edit, "the time"),
            self.length,
            self.gauge,
            frame=None if self.frame is None else edited_operator(self.frame, edit, "the frame"),
            parameter=kept_symbol(self.parameter, edit, "the parameter that orders the terms"),
            harmonics=self.harmonics,
        )

    def _call(self) -> Call:
        options = {"frame": self.frame, "parameter": self.parameter, "harmonics": self.harmonics}
        keywords = {key: x for key, x in options.items() if x is not None}
        return (self.H, self.t, self.length, self.gauge), keywords

    def _blocks(self) -> list[Block]:
        return [operator_block((Label("H", r"H_{\mathrm{eff}}"), list(self._orders.values())))]
