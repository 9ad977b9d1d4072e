"""What a Schrieffer-Wolff and a Floquet expansion share: H goes to exp(S) H exp(-S)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra.symbolic import Substitutable
from ..oscillatory.gauge import Graded, inverse_steps, transformed
from ..storage import StoredValue
from ..text.display import Displayed
from .blocks import Kept
from .divisors import as_equation, doubtful_factors
from .generators import Steps
from .grading import Grading, Problem
from .kinds import OperatorExpr, OperatorLike
from .reality import Reality, barred
from .sites import Sites, as_operator


class Effective(Substitutable, StoredValue, Displayed):
    """An effective Hamiltonian, with the change of basis that leads to it."""

    def __init__(
        self,
        problem: Problem,
        length: int,
        gauge: str,
        real: list[sp.Rel],
        graded: Callable[[Problem, list[OperatorExpr]], tuple[Grading, Kept]],
    ) -> None:
        self._problem, self._length, self._gauge = problem, length, gauge
        self._real, self._graded = real, graded
        self._grading, kept = graded(problem, [])
        self._steps = Steps(self._grading, gauge, kept)

    def _leading(self) -> OperatorExpr | None:
        """The order 0, in the user's basis."""
        grading = self._grading
        if not self._problem.rotating:
            return grading.write_leading()
        return grading.with_constant(sp.S.Zero) if grading.constant else None

    def _by_order(self, graded: Graded) -> dict[int, OperatorExpr]:
        return {n: self._grading.write({n: x}) for n, x in sorted(graded.items())}

    @cached_property
    def _orders(self) -> dict[int, OperatorExpr]:
        leading = self._leading()
        return ({} if leading is None else {0: leading}) | self._by_order(self._steps.normal)

    @property
    def orders(self) -> dict[int, OperatorExpr]:
        """The terms of `hamiltonian` by their order. An order that vanishes is left out."""
        return dict(self._orders)

    @cached_property
    def hamiltonian(self) -> OperatorExpr:
        """The effective Hamiltonian, normal-ordered, in the operators that were given."""
        first, *others = self._orders.values() or [self._grading.write({})]
        return sum(others, first) if first.is_Matrix else sp.Add(first, *others)

    def transform(self, operator: OperatorLike, *, inverse: bool = False) -> OperatorExpr:
        """An operator after the same change of basis as the Hamiltonian: exp(S) O exp(-S).

        Args:
            operator: Any operator; it need not be Hermitian.
            inverse: Whether to give exp(-S) O exp(S), the dressed operator in the bare ones.

        Returns:
            The operator through the same order as the Hamiltonian, normal-ordered.

        >>> from sympy.physics.quantum import Dagger
        >>> from sympy.physics.quantum.boson import BosonOp
        >>> a, F = BosonOp("a"), sp.Symbol("F", real=True)
        >>> ws.PerturbedOperator(Dagger(a) * a, F * (a + Dagger(a))).normal_form(2).transform(a)
        -F + a
        """
        operator, problem = as_operator(operator, "operator"), self._problem
        known = problem.reality.complex | problem.reality.assumed
        new = barred(Sites([operator]).scalars, problem.t) - known
        problem = problem._replace(reality=Reality(problem.reality.complex | new))
        grading, kept = self._graded(problem, [operator])
        steps = self._steps if grading.fits(self._grading) else Steps(grading, self._gauge, kept)
        algebra = grading.space.algebra
        generators = inverse_steps(algebra, steps.generators) if inverse else steps.generators
        start = {0: grading.read(operator)}
        return grading.write(transformed(algebra, algebra.along, generators, start, self._length))

    def _number_names(self) -> dict[Any, Any]:
        numbers = self._grading.space.numbers
        return {x: sp.Symbol(x.name, integer=True, nonnegative=True) for x in numbers}

    @property
    def assumptions(self) -> list[sp.Rel]:
        """What was taken to be real or not zero, as SymPy relations.

        The number of the boson a is the symbol n_a. A symbol without assumptions counts as real,
        unless its conjugate occurs and the Hamiltonian is Hermitian with it complex.
        """
        factors = doubtful_factors(self._grading.space, self._steps.gaps)
        names = self._number_names()
        return self._real + [sp.Ne(x.xreplace(names), 0, evaluate=False) for x in factors]

    def _conjugacy(
        self,
        old: Mapping[int, OperatorExpr],
        generator: Mapping[int, OperatorExpr],
        unit: complex,
        values: Any,
    ) -> tuple[Any, dict[str, list[float]]]:
        from . import checking  # loads NumPy

        problem, new, top = self._problem, self._orders, self._length
        reach = top * max(map(checking.degree, old.values()), default=0) + 1
        if problem.basis is not None and not problem.basis.keeps_quanta:  # annihilators create too
            reach = 2 * reach + 2
        operators = [*old.values(), *new.values(), *generator.values(), problem.unperturbed]
        operators += [] if problem.basis is None else [problem.perturbation]
        gaps = [] if problem.basis is not None else list(problem.perturbation)
        space = self._grading.space
        resonant = [
            as_equation(x, space.numbers) for x in doubtful_factors(space, self._steps.gaps)
        ]
        lowest = max((int(x.rhs) + reach for x in resonant if x.lhs in space.numbers), default=0)
        lab = checking.Laboratory(operators, values, self.assumptions, reach, gaps, lowest)
        if gaps:
            lab.impose_gaps(problem.unperturbed, problem.perturbation, top)
        return lab, {
            "conjugacy": checking.conjugacy(lab, old, new, generator, unit, top, problem.t)
        }
