"""What can be asked of a method: its entries, series, orders, measures and text."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence

import sympy as sp

from ..algebra.commutation import Pairs
from ..algebra.family import Family, LieElement
from ..algebra.letters import Weights, WordLike
from ..algebra.truncation import Truncation
from ..errors import WordSeriesError
from ..scalars.floating import evaluate
from ..scalars.numbers import ExprLike
from ..settings import one_of, whole_number
from ..text.parsing import as_expr
from .certificate import Certificate, certify
from .error_bound import Bounds, ErrorBound, bound_of
from .files import exporting
from .theory.flows import Flow
from .theory.method_data import MethodData
from .theory.rules import Rule, associated_rule
from .theory.stability import largest_rho, stability_interval
from .theory.verdicts import Judge

MEASURES = ("lyndon", "omelyan", "spectral", "eigenvalue")


class MeasuredMethod:
    """The part of `Splitting` that builds no other method. Each member is a call of a kernel."""

    rep: MethodData

    @property
    def a(self) -> tuple[sp.Expr, ...]:
        """The coefficients of the first part."""
        return self.rep.column(0)

    @property
    def b(self) -> tuple[sp.Expr, ...]:
        """The coefficients of the second part."""
        return self.rep.column(1)

    @property
    def c(self) -> tuple[sp.Expr, ...]:
        """The coefficients of a third part; the abscissas are in `quadrature`."""
        return self.rep.column(2)

    @property
    def g(self) -> tuple[sp.Expr, ...]:
        """The weight of the force gradient in each stage of the second part."""
        return self.rep.gradients

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of the parts, in the order of the alphabet."""
        return self.rep.parts

    @property
    def commuting(self) -> Pairs:
        """The pairs of parts that are declared to commute."""
        return self.rep.commuting

    @property
    def name(self) -> str | None:
        """What the method is called, if it was given a name."""
        return self.rep.name

    @property
    def reference(self) -> str | None:
        """Where the method was published, if that was given."""
        return self.rep.reference

    @property
    def flows(self) -> list[Flow]:
        """One step as (part, time, gradient) in time order, the processor included."""
        return self.rep.flows

    @property
    def digits(self) -> int | None:
        """The decimal places that the coefficients are given to; None if they are exact."""
        return self.rep.digits

    @property
    def free_symbols(self) -> set[sp.Basic]:
        """The symbols in the coefficients."""
        return self.rep.free_symbols

    def family(
        self,
        length: int | None = None,
        h: ExprLike = 1,
        *,
        words: Iterable[WordLike] | None = None,
        weights: Weights | None = None,
        weight: int | None = None,
    ) -> Family:
        """The coefficients of one step's word series.

        Args:
            length: The length of the longest words.
            h: The step size.
            words: Or only these words and their factors.
            weights: A weight for each part; it goes with `weight`.
            weight: Or the words of up to this total weight.
        """
        truncation = Truncation.of(self.parts, length, words, weights, weight)
        return Judge(self.rep.scaled(as_expr(h, "h"))).family(truncation)

    def logarithm(self, length: int) -> LieElement:
        """The modified vector field for h = 1. Terms that are only rounding error are left out.

        Args:
            length: The number of letters in the longest commutators.
        """
        return Judge(self.rep).logarithm(Truncation.of(self.parts, length))

    def order(self, problem: str = "general", tolerance: float | None = None) -> int:
        """The order. `check` shows the residuals behind it.

        Args:
            problem: ``"general"`` for any parts, or ``"rkn"`` for a drift A and a kick B.
            tolerance: The largest residual that counts as zero. Without it, exact coefficients
                are judged exactly, and decimals by their digits.
        """
        return Judge(self.rep, tolerance).order(problem)

    def generalized_order(self, tolerance: float | None = None) -> tuple[int, ...]:
        """(r1, r2, ...) for A + eps B: words with j letters B are exact through length r_j.

        Args:
            tolerance: As for `order`.
        """
        return Judge(self.rep, tolerance).generalized_order()

    def effective_order(self, problem: str = "general", tolerance: float | None = None) -> int:
        """The order that the best processor would give.

        Args:
            problem: As for `order`.
            tolerance: As for `order`.
        """
        return Judge(self.rep.kernel, tolerance).order(problem, effective=True)

    def is_symmetric(self, tolerance: float | None = None) -> bool:
        """Whether the method is its own adjoint.

        Args:
            tolerance: The largest difference of two entries that counts as none.
        """
        return Judge(self.rep, tolerance).is_symmetric()

    def leading_error(self, problem: str = "general", tolerance: float | None = None) -> LieElement:
        """The first terms by which the logarithm of a step differs from the sum of the parts.

        Args:
            problem: As for `order`.
            tolerance: As for `order`.
        """
        return Judge(self.rep, tolerance).leading_error(problem)

    def error_norm(
        self,
        problem: str = "general",
        tolerance: float | None = None,
        *,
        exact: bool = False,
        measure: str = "lyndon",
        effective: bool = False,
        epsilon: float | None = None,
    ) -> float | sp.Expr:
        """The size of the leading error, which for order p is that of the terms in h**(p+1).

        >>> round(ws.method("Strang").error_norm(measure="omelyan"), 6)
        0.093169

        Args:
            problem: As for `order`.
            tolerance: As for `order`.
            exact: Return an expression, as for a method with symbols, and not a float.
            measure: ``"lyndon"`` is (p+1)! times the 2-norm of the residuals. ``"omelyan"`` is the
                2-norm in Omelyan's right-nested brackets. ``"spectral"`` and ``"eigenvalue"`` are
                the error's norm and the largest error of an eigenvalue, on random matrices.
            effective: Measure what the best processor would leave of the kernel's error.
            epsilon: Measure on A + epsilon B.
        """
        if (measure, effective, epsilon) == ("lyndon", False, None):
            return Judge(self.rep, tolerance).error_norm(problem, exact)
        if exact:
            raise WordSeriesError("exact=True goes with no other measure, effective or epsilon.")
        return self._error_size(problem, tolerance, measure, effective, epsilon)[1]

    def _error_size(
        self,
        problem: str,
        tolerance: float | None,
        measure: str,
        effective: bool,
        epsilon: float | None,
    ) -> tuple[int, float]:
        from .theory.measures import error_size  # loads NumPy

        judge = Judge(self.rep.kernel if effective else self.rep, tolerance)
        return error_size(judge, problem, one_of(measure, "measure", MEASURES), effective, epsilon)

    def cost(self) -> int:
        """Flows of B in a step of a long run; a force gradient counts as one more."""
        return self.rep.cost

    def efficiency(
        self,
        problem: str = "general",
        tolerance: float | None = None,
        *,
        measure: str = "lyndon",
        effective: bool = False,
        epsilon: float | None = None,
    ) -> float:
        """1 / (cost * error_norm**(1/p)): among methods of order p, the step per unit of work.

        Omelyan's efficiency is the pth power of that, 1 / (cost**p * error_norm).

        >>> round(ws.method("Omelyan 2MN").efficiency(measure="omelyan"), 4)
        29.2357

        Args:
            problem: As for `order`.
            tolerance: As for `order`.
            measure: As for `error_norm`.
            effective: As for `error_norm`.
            epsilon: As for `error_norm`.
        """
        if (measure, effective, epsilon) == ("lyndon", False, None):
            return Judge(self.rep, tolerance).efficiency(problem)
        order, size = self._error_size(problem, tolerance, measure, effective, epsilon)
        if not order:
            return 0.0
        return float((self.cost() ** order * size) ** (-1 if measure == "omelyan" else -1 / order))

    def total_size(self) -> float:
        """The sum of the sizes of the kernel's times; for two parts it is at least 2."""
        self.rep.require_numbers("total_size")
        return float(sum(abs(evaluate(flow.time, 53)) for flow in self.rep.kernel.flows))

    def stability_interval(self) -> float:
        """The step up to which the method is stable on q' = p, p' = -q, with A the drift.

        >>> ws.method("Strang").stability_interval()
        2.0
        """
        return stability_interval(self.rep)

    def rho(self, h_max: ExprLike) -> float:
        """The bound on the mean energy error of Hamiltonian Monte Carlo with a symmetric method.

        Args:
            h_max: The result is the largest rho on steps up to this; infinite if one is unstable.
        """
        return largest_rho(self.rep, as_expr(h_max, "h_max"))

    def certify(
        self,
        order: int | Sequence[int] | None = None,
        problem: str = "general",
        *,
        effective: bool = False,
        within: float | None = None,
    ) -> Certificate:
        """Prove in interval arithmetic that a method with true orders lies near these digits.

        >>> ws.method("Blanes-Moan S6").certify()
        Proved: a method of order 4 lies within 9.4e-17 of every entry.

        Args:
            order: The order or generalized order to prove; by default all that the digits show.
            problem: As for `order`.
            effective: Whether that order is the kernel's effective one.
            within: The largest distance that counts as near; by default, half of the digits.

        Returns:
            The proved distance, or the reason why there is none. A failure disproves nothing.
        """
        return certify(self.rep, order, problem, bool(effective), within)

    def quadrature(self, dimension: int = 1) -> Rule:
        """The (weight, abscissa) pairs of the associated rule.

        Args:
            dimension: 1 for the unit interval; above that, each abscissa is a point of a simplex.
        """
        return associated_rule(self.rep, whole_number(dimension, "dimension", 1))

    def error_bound(self, cut: int | None = None, *, exact: bool = False) -> ErrorBound:
        """A rigorous bound on the error of a step, for parts that are Hermitian operators.

        The coefficients must be real numbers, with no force gradient.

        Args:
            cut: After how many stages their errors are gathered. By default, where the sum of the
                prefactors is least.
            exact: Whether irrational prefactors stay exact. Rational ones always do.

        Returns:
            The prefactors of the norms of nested commutators.

        >>> ws.method("Lie-Trotter").error_bound()
        error <= h**2/2*||[B,A]||
        """
        return bound_of(Bounds(self.rep), cut, exact)

    def export(self, format: str = "csv", digits: int | None = None) -> str:
        """The coefficients as text.

        Args:
            format: ``"csv"`` or ``"json"`` for `read_method`; or ``"python"``, ``"c"``,
                ``"fortran"`` or ``"julia"`` for constants in a program.
            digits: Round to this many.
        """
        return exporting.export(self.rep, format, digits)

    def write(self, path: str | os.PathLike[str], digits: int | None = None) -> None:
        """Save the text of `export`.

        Args:
            path: The file, whose ending names the format.
            digits: Round to this many.
        """
        exporting.write(self.rep, path, digits)
