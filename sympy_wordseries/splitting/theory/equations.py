"""The conditions that an ansatz does not yet meet, as polynomials in a ring."""

from __future__ import annotations

import math
from functools import cached_property

import sympy as sp

from ...scalars.base import Ring
from ...scalars.numbers import Scalar, to_rational
from ...scalars.rings import ring_of
from ...settings import check_size
from .requests import Problem
from .residuals import residual
from .verdicts import sensitivities, trusted_error, values_in


class Equations:
    """For the code of each word in `sides`: that left side equals the word's entry in `targets`."""

    def __init__(self, problem: Problem, unknowns: tuple[sp.Symbol, ...]) -> None:
        self.problem, self.method, self.unknowns = problem, problem.method, unknowns
        conditions, _ = problem.system
        self.alphabet, self.targets = conditions.theory.alphabet, conditions.targets

    @cached_property
    def ring(self) -> Ring:
        return ring_of(x for flow in self.problem.system[1] for x in flow[1:])

    @cached_property
    def sides(self) -> dict[str, Scalar]:
        """Multiplied out when first read; a search does without them."""
        self._check_size()
        conditions, flows = self.problem.system
        return self._unmet(conditions.left_sides(self.ring, values_in(self.ring, flows)))

    def _check_size(self) -> None:
        conditions, flows = self.problem.system
        entries = [x for flow in flows for x in flow[1:] if x.free_symbols]
        symbols, paths = len(self.method.free_symbols), conditions.sweep.term_counts()
        spread = max((len(x.free_symbols) for x in entries), default=1)
        mean = sum(len(x.free_symbols) for x in entries) / max(len(entries), 1)
        size = 0.0
        for word in conditions.sweep.words if self.problem.effective else conditions.targets:
            weight = self.alphabet.weight(word)
            size += min(
                paths[word] * min(spread, mean) ** weight, math.comb(symbols + weight, weight)
            )
        check_size(size, "terms", "Ask for fewer stages, a lower order, or only count_conditions")

    def residual(self, code: str, side: Scalar) -> Scalar:
        return residual(self.ring, side, self.targets[code])

    def _unmet(self, sides: dict[str, Scalar]) -> dict[str, Scalar]:
        ring, digits, unmet = self.ring, self.method.digits, dict[str, Scalar]()
        slopes = sensitivities(*self.problem.system) if digits else {}
        # In A and B, a composition says some things twice.
        repeats = self.method.steps is not None and "A" in self.alphabet.letters
        for code, side in sides.items():
            gap = self.residual(code, side)
            if ring.is_zero(gap):
                continue
            if digits and ring.magnitude(gap) <= trusted_error(digits) * slopes[code]:
                continue
            if not (repeats and any(ring.is_zero(gap - self.residual(*x)) for x in unmet.items())):
                unmet[code] = side
        return unmet

    def equation(self, code: str) -> sp.Eq:
        side = self.ring.to_expr(self.sides[code])
        # Eq itself would walk the whole polynomial.
        return sp.Basic.__new__(sp.Eq, side, to_rational(self.targets[code]))
