"""The Schrieffer-Wolff transformation of a perturbed operator."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra.symbolic import Edit, edited
from ..errors import ResonanceError
from ..oscillatory.gauge import GAUGES
from ..scalars.deciding import is_zero
from ..settings import expect, listed, one_of, whole_number
from ..storage import Call
from ..text.display import Block, Label
from ..text.verification import Verification
from .arguments import edited_operator
from .blocks import Kept, as_blocks
from .divisors import as_equation, doubtful_factors
from .effective import Effective
from .given import PerturbedBase
from .grading import Grading, Problem
from .kinds import OperatorExpr, OperatorLike, Values
from .layout import exceptions_block, operator_block
from .quantum_numbers import as_numbers, boson_numbers, in_numbers
from .sites import as_operator, quoted

Numbers = Sequence[Any] | Mapping[Any, Any] | None


class OperatorNormalForm(Effective):
    """The result of ``PerturbedOperator.normal_form``: exp(S) (H0 + V) exp(-S) is `hamiltonian`.

    ``subs`` normalises again, so it is right even where it lands on a resonance.

    Args:
        system: The `PerturbedOperator`.
        length, gauge, keep, blocks: As for ``PerturbedOperator.normal_form``.

    >>> from sympy.physics.quantum import Dagger
    >>> from sympy.physics.quantum.boson import BosonOp
    >>> a, (g, n) = BosonOp("a"), sp.symbols("g n", real=True)
    >>> nf = ws.PerturbedOperator(Dagger(a) * a, g * (a + Dagger(a)) ** 4 / 4).normal_form(1)
    >>> nf
    H = Dagger(a)*a + g*(3/4 + 3*Dagger(a)*a + 3*Dagger(a)**2*a**2/2)
    >>> nf.in_numbers([n])
    3*g*n**2/2 + 3*g*n/2 + 3*g/4 + n
    """

    def __init__(
        self,
        system: PerturbedBase,
        length: int,
        gauge: str = "exponential",
        *,
        keep: Sequence[OperatorLike] = (),
        blocks: Sequence[Sequence[int]] = (),
    ) -> None:
        expect(system, PerturbedBase, "system", "a PerturbedOperator")
        self.system, self.length = system, whole_number(length, "length")
        self.gauge = one_of(gauge, "gauge", GAUGES)
        self.keep = [
            as_operator(x, "keep") for x in listed(keep, "keep", "a list of gaps or terms")
        ]
        basis = system.problem.basis
        self.blocks = as_blocks(blocks, system.size, basis.coupled_rows if basis else [])
        super().__init__(system.problem, self.length, gauge, system.assumptions, self._kept)
        self._require_separate_blocks()

    def _kept(self, problem: Problem, operators: list[OperatorExpr]) -> tuple[Grading, Kept]:
        gaps = [x for x in self.keep if not x.is_Matrix and x.is_commutative]
        terms = [x for x in self.keep if x not in gaps]
        grading = Grading(problem, self.length, [*terms, *operators], scalars=gaps)
        values = list(map(grading.space.scalar, gaps))
        return grading, Kept(grading.levels, values, map(grading.read, terms), self.blocks)

    def _require_separate_blocks(self) -> None:
        block = {row: n for n, rows in enumerate(self.blocks) for row in rows}
        for row, column, *_ in (key for x in self._steps.normal.values() for key in x if block):
            if block[row] != block[column]:
                raise ResonanceError(
                    f"The rows {row} and {column} are in different blocks, but the perturbation "
                    "joins equal levels of them. Put them in one block."
                )

    @cached_property
    def generator(self) -> OperatorExpr:
        """The anti-Hermitian S, through the same order as the Hamiltonian."""
        return self._grading.write(self._steps.generator)

    def _doubtful(self) -> list[Any]:
        space = self._grading.space
        factors = doubtful_factors(space, self._steps.gaps_of_levels)
        return [x for x in factors if x.has(*space.numbers)]

    def resonant_numbers(self, numbers: Numbers = None) -> list[Any]:
        """The boson numbers at which a divisor vanishes, so that `in_numbers` does not hold.

        Only an anharmonic H0 has any. The formula need not show them as poles.

        Args:
            numbers: Symbols for the numbers, as for `in_numbers`.

        Returns:
            Equations, each of which is one resonance.

        >>> from sympy.physics.quantum import Dagger
        >>> from sympy.physics.quantum.boson import BosonOp
        >>> a, (g, n) = BosonOp("a"), sp.symbols("g n", real=True)
        >>> kerr = ws.PerturbedOperator(Dagger(a) ** 2 * a**2, g * (a + Dagger(a)))
        >>> kerr.normal_form(2).resonant_numbers([n])
        [Eq(n, 0), Eq(n, 1)]
        """
        space = self._grading.space
        names = self._number_names() | boson_numbers(as_numbers(numbers, space.sites))
        equations = [as_equation(x, space.numbers).xreplace(names) for x in self._doubtful()]
        return [x for x in dict.fromkeys(equations) if x is not sp.false]

    def in_numbers(self, numbers: Numbers = None) -> OperatorExpr:
        """The levels, as a function of the quantum numbers.

        If H0 is not diagonal, the numbers and rows are those of its eigenstates.

        Args:
            numbers: A symbol or a whole number for each boson, sorted by name, and then for each
                fermion if wanted. Or a dictionary, such as ``{a: n, SigmaZ(): -1}``. By default
                the boson a has the symbol n_a.

        Returns:
            The Hamiltonian with these numbers put in. What is given none stays an operator.

        Raises:
            ResonanceError: If the normal form joins these states to some with other numbers, or a
                divisor vanishes at them.
        """
        grading = self._grading
        named = as_numbers(numbers, grading.space.sites)
        values = boson_numbers(named)
        for factor in self._doubtful():
            if is_zero(factor.xreplace(values)):
                raise ResonanceError(
                    f"The divisor {factor.xreplace(self._number_names())} vanishes at the numbers "
                    f"{quoted(numbers)}. Keep the term that joins these levels, with keep=[...]."
                )
        levels = in_numbers(grading, {0: grading.leading, **self._steps.normal}, named)
        return levels if self._problem.basis else levels + self._problem.unperturbed

    def verify(self, values: Values | None = None) -> Verification:
        """Check `hamiltonian` and `generator` against the given H0 and V, as numerical matrices.

        Args:
            values: Numbers for some of the symbols; the others get generic ones.

        Returns:
            The residuals order by order, in a `Verification` that is true if all vanish.

        >>> H0, V = sp.diag(0, 1, 3), sp.ones(3) * sp.Symbol("g")
        >>> bool(ws.PerturbedOperator(H0, V).normal_form(4).verify())
        True
        """
        from . import checking  # loads NumPy

        problem = self._problem
        old = self.system.given_orders(self.length)
        lab, residuals = self._conjugacy(old, self._by_order(self._steps.generator), 1, values)
        if not (self.keep or self.blocks or problem.t is not None):
            residuals["commutes"] = checking.commutes(lab, old[0], self._orders, self.length)
        return lab.verdict(residuals)

    def _edited(self, edit: Edit) -> OperatorNormalForm:
        keep = [edited_operator(x, edit, "keep") for x in self.keep]
        system = edited(self.system, edit)
        return OperatorNormalForm(system, self.length, self.gauge, keep=keep, blocks=self.blocks)

    def _call(self) -> Call:
        options = {"keep": self.keep, "blocks": self.blocks}
        return (self.system, self.length, self.gauge), {k: x for k, x in options.items() if x}

    def _blocks(self) -> list[Block]:
        block = operator_block((Label("H", r"H_{\mathrm{eff}}"), list(self._orders.values())))
        exceptions = self.resonant_numbers()
        return [block, exceptions_block(exceptions)] if exceptions else [block]
