"""An operator whose levels are known, and a perturbation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from ..errors import WordSeriesError
from ..oscillatory.gauge import Graded
from ..oscillatory.resonant_steps import Resonances
from ..scalars.numbers import ExprLike
from ..settings import whole_number
from ..splitting.arguments import as_method
from ..splitting.method import Splitting
from ..text.parsing import as_expr
from ..text.verification import Verification
from .given import PerturbedBase
from .grading import Grading
from .kicked import Words, kicked_hamiltonian
from .kinds import OperatorExpr, OperatorLike, Values
from .schrieffer_wolff import OperatorNormalForm


class PerturbedOperator(PerturbedBase):
    """H0 + V, with hbar = 1.

    Operators are matrices, also with operator entries, or expressions in ``BosonOp``, ``FermionOp``
    and the Pauli operators. Symbols without assumptions count as real; see `assumptions`.

    Args:
        H0: A function of the boson and fermion numbers and of each Z, or a diagonal matrix of such.
            Or one that becomes so by mixing rows, turning each spin, mixing or displacing modes, or
            squeezing single ones.
        V: The perturbation. If H0 is a non-commuting symbol, a dictionary from each gap mu to the
            symbol V_mu with [H0, V_mu] = mu V_mu; results then come in commutators.
        t: The time, if V has sines, cosines or exponentials of multiples of it.
        parameter: A small symbol whose powers order the terms, in place of the factors of V.
            Functions of operators, such as ``cos(g * (a + Dagger(a)))``, are expanded in it.
        harmonics: As for `floquet`.

    >>> from sympy.physics.quantum import Dagger
    >>> from sympy.physics.quantum.boson import BosonOp
    >>> from sympy.physics.quantum.pauli import SigmaMinus, SigmaPlus, SigmaZ
    >>> a, (g, delta) = BosonOp("a"), sp.symbols("g Delta", positive=True)
    >>> V = g * (SigmaPlus() * a + SigmaMinus() * Dagger(a))
    >>> ws.PerturbedOperator(delta * SigmaZ() / 2, V).normal_form(2).orders[2]
    g**2/(2*Delta) + g**2*Dagger(a)*a*SigmaZ()/Delta + g**2*SigmaZ()/(2*Delta)
    """

    def __init__(
        self,
        H0: OperatorLike,
        V: OperatorLike | Mapping[ExprLike, sp.Expr],
        *,
        t: sp.Symbol | None = None,
        parameter: sp.Symbol | None = None,
        harmonics: int | None = None,
    ) -> None:
        super().__init__(H0, V, t, parameter, harmonics)

    def normal_form(
        self,
        length: int,
        gauge: str = "exponential",
        *,
        keep: Sequence[OperatorLike] = (),
        blocks: Sequence[Sequence[int]] = (),
    ) -> OperatorNormalForm:
        """The Schrieffer-Wolff transformation, which leaves only the terms between equal levels.

        Args:
            length: The most factors of V, or the highest power of the parameter.
            gauge: ``"exponential"`` is Schrieffer and Wolff's: the generator has no part that is
                kept. ``"product"`` takes one exponential for each order.
            keep: Gaps, such as ``Omega - omega``, or terms, such as ``SigmaPlus() * a``, that are
                kept as if their levels were equal; so are their combinations.
            blocks: For matrices, the rows that stay coupled, such as ``[[0, 1], [2, 3]]``.

        Returns:
            The effective Hamiltonian, with its generator and its levels.
        """
        return OperatorNormalForm(self, length, gauge, keep=keep, blocks=blocks)

    def _static(self, length: int, subject: str) -> Grading:
        if self.t is not None:
            raise WordSeriesError(f"{subject} needs a V that does not depend on the time.")
        return Grading(self.problem, whole_number(length, "length"))

    def _kicked(self, method: Splitting | str, h: ExprLike, length: int) -> tuple[Grading, Graded]:
        grading = self._static(length, "effective_hamiltonian")
        return kicked_hamiltonian(grading, as_method(method), as_expr(h, "h"))

    def effective_hamiltonian(
        self, method: Splitting | str, h: ExprLike, length: int
    ) -> OperatorExpr:
        """The H(h) for which exp(-i h H(h)) is one step of a splitting, with no expansion in h.

        A system that is kicked by exp(-i h V) after each period h is ``"Lie-Trotter"``.

        Args:
            method: A `Splitting` whose part A is H0 and whose part B is V, or a catalogue name.
            h: The step, of any size: a symbol or a number.
            length: The most factors of V, or the highest power of the parameter.

        Returns:
            The Hamiltonian, H0 included, normal-ordered.

        Raises:
            ResonanceError: If h times a gap is a multiple of 2 pi; see `resonances`.

        >>> from sympy.physics.quantum.pauli import SigmaX, SigmaZ
        >>> g, h = sp.symbols("g h", positive=True)
        >>> ws.PerturbedOperator(SigmaZ(), g * SigmaX()).effective_hamiltonian("Strang", h, 1)
        g*h*SigmaX()/sin(h) + SigmaZ()
        """
        grading, orders = self._kicked(method, h, length)
        return grading.write_leading() + grading.write(orders)

    def resonances(self, h_max: ExprLike, length: int = 1) -> Resonances:
        """The steps at which `effective_hamiltonian` may have a pole.

        Args:
            h_max: The longest step to list.
            length: As for `effective_hamiltonian`.

        Returns:
            Each h at which h times a gap that so many factors of V bridge is a multiple of 2 pi.

        >>> from sympy.physics.quantum.pauli import SigmaX, SigmaZ
        >>> [r.h for r in ws.PerturbedOperator(SigmaZ(), SigmaX()).resonances(7, length=2)]
        [pi, 2*pi]
        """
        words = Words(self._static(length, "resonances"))
        return words.resonances(h_max)

    def verify(
        self, method: Splitting | str, h: ExprLike, length: int, values: Values | None = None
    ) -> Verification:
        """Check `effective_hamiltonian` against the product of exponentials, with numbers.

        Args:
            method, h, length: As for `effective_hamiltonian`.
            values: Numbers for some of the symbols; the others get generic ones.

        Returns:
            The residual at each order in V, in a `Verification` that is true if all vanish.

        >>> from sympy.physics.quantum.pauli import SigmaX, SigmaZ
        >>> bool(ws.PerturbedOperator(SigmaZ(), SigmaX()).verify("Ruth 3", 2, length=2))
        True
        """
        from . import checking  # loads NumPy

        method, step, old = as_method(method), as_expr(h, "h"), self.given_orders(length)
        grading, orders = self._kicked(method, step, length)
        new = {0: old[0]} | {n: grading.write({n: x}) for n, x in orders.items()}
        basis = self.problem.basis
        if basis is not None and not basis.keeps_quanta:  # the flow of H0 would reach every level
            old, new = ({n: basis.forward(x, None) for n, x in y.items()} for y in (old, new))
        flows = [x._replace(part=method.parts.index(x.part)) for x in method.flows]
        gaps = list(self.V) if isinstance(self.V, dict) else []
        reach = length * max(map(checking.degree, old.values())) + 1
        scalars = [step, *gaps, *(x for flow in flows for x in flow[1:])]
        lab = checking.Laboratory([*old.values(), *new.values()], values, [], reach, scalars)
        if isinstance(self.V, dict):
            lab.impose_gaps(self.H0, self.V, length)
        return lab.verdict({"step": checking.kicked(lab, flows, old, new, step, length)})
