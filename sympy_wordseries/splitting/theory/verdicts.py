"""Judging which order conditions a given method meets."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq_mat

from ...algebra.family import Family, LieElement, lie_of
from ...algebra.lyndon import expander
from ...algebra.truncation import Level, Truncation
from ...algebra.vectors import from_levels
from ...errors import WordSeriesError, brief
from ...scalars.base import Ring
from ...scalars.deciding import is_zero
from ...scalars.exact import ExactRing
from ...scalars.floating import BatchRing, evaluate
from ...scalars.numbers import Scalar, rationalized
from ...scalars.rings import ring_of
from .flows import Flow
from .method_data import MethodData
from .residuals import (
    Conditions,
    EffectiveConditions,
    Theory,
    Values,
    apply_form,
    kinds_of,
)
from .sweep import Sweep

STAND_IN_DIGITS = 150  # for exact numbers whose field is too large to compute in
HIGHEST_ORDER = 18
# Residuals of order n, in units of the exact coefficient 1/n!:
ANY_METHOD = 0.3  # a limit that hardly a method would exceed
GOOD_METHOD = 1e-3  # the leading error of an optimised method can be as small
CLEAR_GAP = 30  # how far a true error stands out from rounding errors above that


class TooFewDigitsError(WordSeriesError):
    """Rounding could explain some residuals, and so could a true error."""


class Verdict(NamedTuple):
    """On the conditions that are new at one order."""

    order: int
    residuals: Level
    limit: Any  # the largest residual that counts as zero; None for an exact test
    holds: bool


def trusted_error(digits: int) -> Any:
    """How wrong an entry of a table may be. Long tables are often wrong in their last quarter."""
    return evaluate(sp.Integer(10) ** -sp.Rational(2 * digits + min(digits, 4), 3), 53)


class Judge:
    def __init__(self, method: MethodData, tolerance: float | None = None) -> None:
        self.method, self.flows, self.digits = method, method.flows, method.digits
        self.tolerance = checked_tolerance(tolerance)
        self.kinds = kinds_of(self.flows, method.parts)
        self.ring = ring_of(x for flow in self.flows for x in flow[1:])
        if (
            isinstance(self.ring, ExactRing)
            and self.ring.generators.opaque
            and not method.free_symbols
        ):
            self.ring, self.digits = ring_of([sp.Float(1, STAND_IN_DIGITS)]), STAND_IN_DIGITS
        self.values = values_in(self.ring, self.flows)
        self._verdicts: dict[tuple[str, bool], list[Verdict]] = {}

    def family(self, truncation: Truncation) -> Family:
        ring = ring_of(x for flow in self.flows for x in flow[1:])
        step = Sweep(self.kinds, truncation.nonempty_words()).run(ring, values_in(ring, self.flows))
        return from_levels(Family, truncation, ring, truncation.levels(step))

    def logarithm(self, truncation: Truncation) -> LieElement:
        lie = lie_of(self.family(truncation).log())
        if self.method.commuting:
            lie = lie.with_commuting(self.method.commuting)
        order = 0 if self.method.digits is None else self._order_up_to(truncation.bound)
        levels = [{} if 0 < n <= order else level for n, level in enumerate(lie.rep.levels)]
        if order:
            levels[1] = dict.fromkeys(lie.rep.levels[1], lie.rep.ring.rational(1))
        if self.method.digits is not None and self.is_symmetric():
            levels = [level if n % 2 else {} for n, level in enumerate(levels)]
        return from_levels(LieElement, truncation, lie.rep.ring, levels)

    def _order_up_to(self, highest: int) -> int:
        theory = self.method.theory()
        verdicts = self.judged(self._plain(theory)(range(1, highest + 1)))
        ends = (x for x in verdicts if not x.holds or self._excused(x) > GOOD_METHOD)
        return next((x.order - 1 for x in ends), highest)

    def _largest(self, verdict: Verdict) -> Any:
        sizes = map(self.size, verdict.residuals.values())
        return max(sizes, default=0) * math.factorial(verdict.order)

    def _excused(self, verdict: Verdict) -> Any:
        """The largest residual that passes only as the rounding error of the table."""
        by_digits = verdict.holds and verdict.limit not in (None, self.tolerance)
        return self._largest(verdict) if by_digits else 0

    def _too_few_digits(self, order: int) -> TooFewDigitsError:
        return TooFewDigitsError(
            f"The coefficients have too few digits ({self.digits}) to tell whether the conditions "
            f"of order {order} hold: rounding could explain their residuals, and so could a true "
            "error. Give more digits, or a small tolerance=."
        )

    def _require_clear_end(self, verdicts: Sequence[Verdict]) -> None:
        """Large residuals count as rounding only if the order that fails has far larger ones.

        And a symmetric method fails at an even order only through an error of a lower one.
        """
        *passed, failed = verdicts
        for verdict in passed:
            excused = self._excused(verdict)
            if excused > GOOD_METHOD and CLEAR_GAP * excused > self._largest(failed):
                raise self._too_few_digits(verdict.order)
        if failed.order % 2 == 0 and passed and self._excused(passed[-1]) and self.is_symmetric():
            raise self._too_few_digits(passed[-1].order)

    def size(self, x: Scalar) -> Any:
        if isinstance(self.ring, ExactRing) and not self.method.free_symbols:
            return abs(evaluate(self.ring.to_expr(x), 53))
        return self.ring.magnitude(x)

    def judged(self, conditions: Conditions) -> list[Verdict]:
        residuals = conditions.residuals(self.ring, self.values)
        weight = conditions.theory.alphabet.weight
        slopes = {} if self.digits is None else sensitivities(conditions, self.flows)
        verdicts = []
        for n, group in itertools.groupby(sorted(residuals, key=weight), weight):
            level = {word: residuals[word] for word in group}
            limit = self._limit(n, [slopes.get(word, 0) for word in level])
            verdicts.append(
                Verdict(n, level, limit, all(self.negligible(x, limit) for x in level.values()))
            )
        return verdicts

    def _limit(self, order: int, slopes: list[float]) -> Any:
        # A tolerance as large as the exact coefficient 1/n! would pass every order from there on.
        if self.tolerance is not None and self.tolerance * math.factorial(order) < (
            ANY_METHOD if order > 1 else 1
        ):
            return self.tolerance
        return None if self.digits is None else trusted_error(self.digits) * max(slopes)

    def negligible(self, x: Scalar, limit: Any) -> bool:
        return self.ring.is_zero(x) or (limit is not None and bool(self.size(x) <= limit))

    def _plain(
        self, theory: Theory, kicks: int | None = None
    ) -> Callable[[Sequence[int]], Conditions]:
        def conditions(orders: Sequence[int]) -> Conditions:
            forms = {word: form for n in orders for word, form in theory.forms(n, kicks).items()}
            return Conditions(theory, self.kinds, forms)

        return conditions

    def _until_failure(
        self, conditions: Callable[[Sequence[int]], Conditions], first: int, last: int
    ) -> list[Verdict]:
        """Orders are judged two at a time, as most methods fail at an odd one."""
        seen = []
        while first <= last:
            upper = min(max(first | 1, 3), last)
            for verdict in self.judged(conditions(range(first, upper + 1))):
                seen.append(verdict)
                if not verdict.holds:
                    self._require_clear_end(seen)
                    return seen
                if self._excused(verdict) > ANY_METHOD:
                    raise self._too_few_digits(verdict.order)
            first = upper + 1
        return seen

    def verdicts(self, problem: str = "general", effective: bool = False) -> list[Verdict]:
        """One for each order up to the first that fails."""
        theory = self.method.theory(problem)
        if theory.rkn:
            self.method.require_roles('problem="rkn"')
        if (problem, effective) not in self._verdicts:
            known = (
                self.verdicts(problem if effective else "general")[:-1]
                if effective or theory.rkn
                else []
            )
            start = len(known) + 1

            def conjugated(orders: Sequence[int]) -> Conditions:
                return EffectiveConditions(theory, self.kinds, range(start, orders[-1] + 1))

            found = self._until_failure(
                conjugated if effective else self._plain(theory), start, HIGHEST_ORDER
            )
            self._verdicts[problem, effective] = known + list({x.order: x for x in found}.values())
        verdicts = self._verdicts[problem, effective]
        if verdicts[-1].holds:
            raise TooFewDigitsError(
                f"No condition fails through order {HIGHEST_ORDER}: the coefficients have too few "
                "digits to tell. Give more digits, or a smaller tolerance=."
            )
        return verdicts

    def order(self, problem: str = "general", effective: bool = False) -> int:
        return self.verdicts(problem, effective)[-1].order - 1

    def generalized_order(self) -> tuple[int, ...]:
        self.method.require_roles("A generalized order")
        theory, classical = self.method.theory(), self.order()
        orders = [4 * len(self.flows) + 2 * HIGHEST_ORDER if classical else 0]
        while len(orders) < 3 or orders[-1] > classical:
            verdicts = self._until_failure(
                self._plain(theory, len(orders)), classical + 1, orders[-1]
            )
            orders.append(next((x.order - 1 for x in verdicts if not x.holds), orders[-1]))
        return tuple(orders[1:])

    @cached_property
    def _entry_limit(self) -> Any:
        if self.tolerance is not None or self.method.digits is None:
            return self.tolerance
        return trusted_error(self.method.digits)

    def is_symmetric(self) -> bool:
        return is_palindrome(self.method.reordered_flows, self._entry_limit)

    def inconsistency(self) -> str | None:
        """Why the order is 0."""
        first = self.verdicts()[0]
        sums = []
        for part, x in zip(self.method.parts, first.residuals.values(), strict=True):
            if not self.negligible(x, first.limit):
                total = self.ring.to_expr(self.ring.total([x, 1]))
                shown = sp.sstr(total if total.is_Rational else total.evalf(12), full_prec=False)
                if self.size(x) < 1e-9:  # too near to 1 for twelve digits to show it
                    shown = f"1 + ({sp.sstr(self.ring.to_expr(x).evalf(2))})"
                sums.append(f"{part.lower() if len(part) == 1 else part} sums to {shown}, not 1")
        return "; ".join(sums) or None

    def leading_error(self, problem: str) -> LieElement:
        """At the first order that fails, the error of the step is that of its logarithm."""
        theory, verdict = self.method.theory(problem), self.verdicts(problem)[-1]
        ring, forms, expansion = self.ring, theory.forms(verdict.order), expander(ring_of())
        error = {
            w: x for w, x in verdict.residuals.items() if not self.negligible(x, verdict.limit)
        }
        coordinates = {}
        for _, group in itertools.groupby(sorted(forms, key=sorted), sorted):
            words, rationals = list(group), ring_of()
            matrix: list[list[Any]] = [
                [apply_form(rationals, forms[u], expansion(v)) for v in words] for u in words
            ]
            for word, row in zip(words, fmpq_mat(matrix).inv().tolist(), strict=True):
                coordinates[word] = apply_form(
                    ring, {u: c for u, c in zip(words, row, strict=True) if c}, error
                )
        truncation = Truncation(theory.letters, verdict.order)
        coordinates = {
            w: x for w, x in coordinates.items() if not self.negligible(x, verdict.limit)
        }
        return from_levels(LieElement, truncation, ring, truncation.levels(coordinates))

    def error_norm(self, problem: str, exact: bool = False) -> Any:
        verdict = self.verdicts(problem)[-1]
        scale = math.factorial(verdict.order)
        if exact or self.method.free_symbols:
            squares = (sp.Abs(self.ring.to_expr(x)) ** 2 for x in verdict.residuals.values())
            return scale * sp.sqrt(sp.Add(*(sp.expand(x) if x.is_number else x for x in squares)))
        return scale * math.hypot(*(float(self.size(x)) for x in verdict.residuals.values()))

    def efficiency(self, problem: str) -> float:
        self.method.require_numbers("efficiency")
        order = self.order(problem)
        return 1 / (self.method.cost * self.error_norm(problem) ** (1 / order)) if order else 0.0


def values_in(ring: Ring, flows: Iterable[Flow]) -> Values:
    return [(ring(flow.time), ring(flow.gradient)) for flow in flows]


def is_palindrome(flows: Sequence[Flow], limit: Any = None) -> bool:
    for left, right in zip(flows[: len(flows) // 2], reversed(flows), strict=False):
        gaps = [
            rationalized(x) - rationalized(y)
            for x, y in zip(left[1:], right[1:], strict=True)
            if x != y
        ]
        close = (
            is_zero(x) or (limit and x.is_number and abs(evaluate(x, 53)) <= limit) for x in gaps
        )
        if left.part != right.part or not all(close):
            return False
    return True


def sensitivities(conditions: Conditions, flows: Sequence[Flow]) -> dict[str, float]:
    """How far each residual can move when every coefficient moves by one unit, to first order."""
    import numpy as np

    step, entries = 1e-6, [x for flow in flows for x in flow[1:]]
    anywhere = {x: sp.S.Half for entry in entries for x in entry.free_symbols}
    centre = np.array([complex(evaluate(x.xreplace(anywhere), 53)) for x in entries])
    moves = step * np.eye(len(entries))[:, centre != 0]
    points = np.column_stack([centre, centre[:, None] + moves])
    with np.errstate(all="ignore"):
        residuals: dict[str, Any] = conditions.residuals(
            BatchRing(), list(zip(points[::2], points[1::2], strict=True))
        )
        slopes = {w: float(np.abs(x - np.ravel(x)[0]).sum()) / step for w, x in residuals.items()}
    return {word: slope if math.isfinite(slope) else 0.0 for word, slope in slopes.items()}


def checked_tolerance(tolerance: Any) -> float | None:
    try:
        if tolerance is None or 0 <= float(tolerance) < 1:
            return tolerance and float(tolerance)
    except (TypeError, ValueError):
        pass
    raise WordSeriesError(
        f"tolerance must be a number from 0 to 1, such as 1e-10; got {brief(tolerance)}."
    )
