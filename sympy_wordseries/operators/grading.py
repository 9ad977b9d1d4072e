"""H0 and a perturbation, made ready for the gauge's steps: diagonal, read, and sorted by order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import sympy as sp

from ..errors import WordSeriesError
from ..oscillatory.gauge import Graded
from ..scalars.base import Ring
from ..scalars.series.taylor import taylor_coefficients
from .algebra import Monomial, Operator
from .eigenbasis import Eigenbasis
from .expansions import expanded
from .gaps import Levels
from .hermitian import hermitian_space
from .kinds import OperatorExpr
from .reality import Reality
from .sites import quoted
from .space import Space, demoted
from .writing import Writer

ByGap = Mapping[sp.Expr, OperatorExpr]


class Problem(NamedTuple):
    """What the user gave. With `rotating`, H0 is a frame that the perturbation is seen from.

    Without a `basis`, H0 is a symbol, and the perturbation is given by its gaps.
    """

    unperturbed: OperatorExpr
    perturbation: Any
    t: sp.Symbol | None
    parameter: sp.Symbol | None
    reality: Reality
    basis: Eigenbasis | None
    rotating: bool = False


class Grading:
    """A problem in one space, which also holds the `operators`, `scalars` and `rings` given."""

    def __init__(
        self,
        problem: Problem,
        top: int,
        operators: Sequence[OperatorExpr] = (),
        scalars: Iterable[sp.Expr] = (),
        rings: Iterable[Ring] = (),
    ) -> None:
        self.problem, self.top, basis = problem, top, problem.basis
        self._given = [problem.unperturbed, *operators]
        self._others, self._scalars = [self.forward(x) for x in operators], list(scalars)
        self._rings = list(rings)
        self._diagonal = sp.S.Zero if basis is None else basis.diagonal
        self._parts: ByGap = problem.perturbation
        if basis is not None:
            self._parts = {sp.S.Zero: self.forward(self._polynomial())}
        self._given += problem.perturbation.values() if basis is None else [problem.perturbation]
        self.space = self._space(self._parts)
        self.unperturbed = self.space.read(self._diagonal)
        element = self.space.algebra.total(
            [
                _with_wave(self.space.read(x), self.space.waves.key(mu))
                for mu, x in self._parts.items()
            ]
        )
        if problem.rotating and self.unperturbed:
            element = self._rotated(element)
        self.constant: Operator = {}  # the part of the perturbation that has the order 0
        self.field = self._graded(element)
        self.levels = self._levels()
        self.writer = Writer(self.space)
        if len(self.space.numbers) > 2 and self._is_anharmonic():
            self.field = {n: self.space.algebra.in_clusters(x) for n, x in self.field.items()}

    def _polynomial(self) -> OperatorExpr:
        _, given, t, parameter, *_ = self.problem
        polynomial = expanded(given, parameter, self.top)
        if polynomial != given:  # only now is it known how many orders have to be Hermitian
            hermitian_space({"H" if self.problem.rotating else "V": given}, t, parameter, self.top)
        return polynomial

    @property
    def leading(self) -> Operator:
        """The order 0, in the eigenbasis."""
        return self.space.algebra.total([self.unperturbed, self.constant])

    def _is_anharmonic(self) -> bool:
        transitions = {self.levels.transition(key) for x in self.field.values() for key in x}
        gaps = (gap for x in transitions for gap in self.levels.gaps(x))
        return any(self.space.algebra.bosons_in(gap.value) for gap in gaps)

    def _space(self, frequencies: Iterable[sp.Expr]) -> Space:
        self._frequencies = list(frequencies)
        return Space(
            [*self._parts.values(), *self._others, *self._given],
            self.problem.reality,
            self.problem.t,
            diagonal=[self._diagonal],
            scalars=self._scalars,
            frequencies=self._frequencies,
            rings=self._rings,
        )

    def _levels(self) -> Levels:
        basis = self.problem.basis
        return Levels(self.space, self.unperturbed, basis is not None and not basis.is_trivial)

    def _enlarge(self, frequencies: Iterable[sp.Expr], *elements: Operator) -> list[Operator]:
        """Moves to a space with what was added meanwhile, and takes the elements along."""
        old = self.space
        self._rings.append(old.ring)
        self.space = self._space(frequencies)
        self.space.letters.update(old.letters)
        lift = self.space.ring.lifter(old.ring)
        self.unperturbed, *moved = (
            {key: demoted(lift(x)) for key, x in element.items()}
            for element in (self.unperturbed, *elements)
        )
        return moved

    def _rotated(self, element: Operator) -> Operator:
        """exp(i R t) (H - R) exp(-i R t): each gap under the frame R becomes a frequency."""
        algebra, groups = self.space.algebra, defaultdict(list)
        rest = algebra.total([element, algebra.scaled(self.unperturbed, -1, 1)])
        for gap, part in self._levels().by_gap(rest):
            if algebra.bosons_in(gap.value):
                raise WordSeriesError(
                    "In this frame the Hamiltonian has infinitely many frequencies. Let the frame "
                    "be linear in the boson numbers, or use PerturbedOperator with t=."
                )
            groups[self.space.ring.to_expr(gap.value)].append(part)
        parts = [{(*k[:5], 0, *k[6:]): x for k, x in p.items()} for g in groups.values() for p in g]
        frequencies = [mu for mu, group in groups.items() for _ in group]
        moved = self._enlarge(groups, *parts)
        self.unperturbed, key = {}, self.space.waves.key
        return self.space.algebra.total(list(map(_with_wave, moved, map(key, frequencies))))

    def _graded(self, element: Operator) -> Graded:
        parameter = self.problem.parameter
        if parameter is None:
            return {1: element} if element and self.top else {}
        if any(x.has(parameter) for x in self.space.waves.spectrum.omega):
            raise WordSeriesError(f"A frequency depends on parameter={parameter}. Use another.")
        series = {
            key: taylor_coefficients(self.space.ring.to_expr(x), parameter, self.top, "V")
            for key, x in element.items()
        }
        self._scalars += [x for column in series.values() for x in column]
        self._enlarge(self._frequencies)
        large, *orders = (
            self.space.algebra.total([{key: self.space.scalar(x[n]) for key, x in series.items()}])
            for n in range(self.top + 1)
        )
        number = large.get(Monomial(), 0)
        if number and not self.space.algebra.bosons_in(number):
            self.constant = {(n, n, *Monomial()[2:]): number for n in range(self.space.sites.size)}
        algebra = self.space.algebra
        if large := algebra.total([large, algebra.scaled(self.constant, -1, 1)]):
            raise WordSeriesError(
                f"The term {quoted(Writer(self.space).write((sp.S.One, large)))} is not small in "
                f"parameter={parameter}. Move it to the unperturbed part or the frame, or leave "
                "the parameter out."
            )
        return {n: x for n, x in enumerate(orders, 1) if x}

    def power(self, order: int) -> Any:
        return sp.S.One if self.problem.parameter is None else self.problem.parameter**order

    def forward(self, operator: OperatorExpr) -> OperatorExpr:
        basis = self.problem.basis
        return operator if basis is None else basis.forward(operator, self.problem.t)

    def read(self, operator: OperatorExpr) -> Operator:
        """One of the `operators`."""
        return self.space.read(self.forward(operator))

    def write(self, graded: Graded) -> OperatorExpr:
        """The sum, in the user's basis."""
        basis, parts = self.problem.basis, [(self.power(n), x) for n, x in graded.items()]
        if basis is None or basis.is_trivial or not parts:
            return self.writer.write(*parts)
        first, *others = (
            basis.backward(self.writer.write(part), self._given, self.problem.t) for part in parts
        )
        return sum(others, first)

    def with_constant(self, operator: OperatorExpr) -> OperatorExpr:
        if not self.constant:
            return operator
        constant = self.writer.write((sp.S.One, self.constant))
        if constant.is_Matrix and not operator.is_Matrix:
            operator = sp.ImmutableMatrix(sp.eye(self.space.sites.size) * operator)
        return operator + constant

    def write_leading(self) -> OperatorExpr:
        """The order 0 in normal order, without the way through the eigenbasis."""
        return self.with_constant(self._write_given(self.problem.unperturbed))

    def _write_given(self, operator: OperatorExpr) -> OperatorExpr:
        problem = self.problem
        if problem.basis is None:
            return operator
        if problem.basis.is_trivial:
            return self.writer.write((sp.S.One, self.space.read(operator)))
        space = Space(self._given, problem.reality, problem.t)
        return Writer(space).write((sp.S.One, space.read(operator)))

    def fits(self, other: Grading) -> bool:
        """Whether the elements of the two mean the same."""
        a, b = self.space, other.space
        same_waves = a.waves.spectrum.omega == b.waves.spectrum.omega
        same_sites = a.sites.all == b.sites.all and a.algebra.shape == b.algebra.shape
        return a.ring is b.ring and same_waves and same_sites


def _with_wave(element: Operator, wave: int) -> Operator:
    return {(*key[:5], key[5] + wave, *key[6:]): x for key, x in element.items()}
