"""The order conditions of an ansatz, as equations."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import sympy as sp

from ..algebra.letters import word_label
from ..algebra.word import Word, word_of
from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.numbers import Scalar, to_rational
from ..scalars.rings import ring_of
from ..settings import check_size, listed
from ..storage import Call, StoredValue
from ..text.display import Block, Displayed, Row, formula_block, prose
from ..text.formula import RingFormula
from .arguments import as_method
from .composition import Composition
from .method import Splitting
from .solutions import Solutions
from .theory.requests import Problem
from .theory.residuals import as_orders, residual
from .theory.verdicts import sensitivities, trusted_error, values_in


def order_conditions(
    method: Splitting | str,
    order: Any,
    problem: str = "general",
    *,
    effective: bool = False,
    unknowns: Any = None,
) -> OrderConditions:
    """Independent conditions for a method to have an order, or a generalized order like (10, 6, 4).

    ``problem="rkn"`` is for a drift A and a kick B. With `effective`, the conditions are those on a
    kernel for some processor to give that order. Symmetry is seen from the coefficients.
    `unknowns` are all the symbols, unless given.

    >>> c = ws.order_conditions(ws.Splitting.symbolic(2), order=2)
    >>> c
    A:  a1 + a2 = 1
    B:  b1 + b2 = 1
    AB: a1*b1 + a1*b2 + a2*b2 = 1/2
    >>> c["AB"]
    Eq(a1*b1 + a1*b2 + a2*b2, 1/2)
    """
    return OrderConditions(method, order, problem, effective=effective, unknowns=unknowns)


class OrderConditions(StoredValue, Displayed):
    """A sequence of equations, each also found by its word; see `order_conditions`.

    Conditions that the ansatz meets identically are left out. One that it cannot meet stays, as an
    equation between two numbers.

    >>> c = ws.order_conditions(ws.method("Strang"), order=3)
    >>> c.items()
    [(AAB, Eq(1/8, 1/6)), (ABB, Eq(1/4, 1/6))]
    """

    def __init__(
        self,
        method: Splitting | str,
        order: Any,
        problem: str = "general",
        *,
        effective: bool = False,
        unknowns: Any = None,
    ) -> None:
        method = as_method(method)
        self.method, self._problem = (
            method,
            Problem(method, as_orders(order), problem, bool(effective)),
        )
        self.unknowns = _checked_unknowns(method, unknowns)
        conditions, flows = self._problem.system
        self._words = conditions.theory.alphabet
        self._targets = conditions.targets
        self._check_size()
        self._ring = ring_of(x for flow in flows for x in flow[1:])
        self._sides = self._unmet(conditions.left_sides(self._ring, values_in(self._ring, flows)))
        self._codes = list(self._sides)

    def _check_size(self) -> None:
        conditions, flows = self._problem.system
        entries = [x for flow in flows for x in flow[1:] if x.free_symbols]
        symbols, paths = len(self.method.free_symbols), conditions.sweep.term_counts()
        spread = max((len(x.free_symbols) for x in entries), default=1)
        mean = sum(len(x.free_symbols) for x in entries) / max(len(entries), 1)
        size = 0.0
        for word in conditions.sweep.words if self._problem.effective else conditions.targets:
            weight = self._words.weight(word)
            size += min(
                paths[word] * min(spread, mean) ** weight, math.comb(symbols + weight, weight)
            )
        check_size(size, "terms", "Ask for fewer stages, a lower order, or only count_conditions")

    def _residual(self, code: str, side: Scalar) -> Scalar:
        return residual(self._ring, side, self._targets[code])

    def _unmet(self, sides: dict[str, Scalar]) -> dict[str, Scalar]:
        ring, digits, unmet = self._ring, self.method.digits, dict[str, Scalar]()
        slopes = sensitivities(*self._problem.system) if digits else {}
        # In A and B, a composition says some things twice.
        repeats = isinstance(self.method, Composition) and "A" in self._words.letters
        for code, side in sides.items():
            gap = self._residual(code, side)
            if ring.is_zero(gap):
                continue
            if digits and ring.magnitude(gap) <= trusted_error(digits) * slopes[code]:
                continue
            if not (repeats and any(ring.is_zero(gap - self._residual(*x)) for x in unmet.items())):
                unmet[code] = side
        return unmet

    @property
    def words(self) -> list[Word]:
        return [word_of(self._words.decode(code)) for code in self._codes]

    def items(self) -> list[tuple[Word, Any]]:
        """Each condition with its word."""
        return list(zip(self.words, self, strict=True))

    def _equation(self, code: str) -> Any:
        side = self._ring.to_expr(self._sides[code])
        # Eq itself would walk the whole polynomial.
        return sp.Basic.__new__(sp.Eq, side, to_rational(self._targets[code]))

    def __len__(self) -> int:
        return len(self._codes)

    def __iter__(self) -> Iterator[Any]:
        return map(self._equation, tracked(self._codes, "Equations"))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return [self._equation(code) for code in self._codes[key]]
        if hasattr(key, "__index__") and not isinstance(key, Word):
            return self._equation(self._codes[key])
        code = self._words.encode(key)
        if code not in self._sides:
            raise WordSeriesError(
                f"No condition has the word {brief(key)}; the words are {brief(self.words)}."
            )
        return self._equation(code)

    def subs(self, *args: Any, **options: Any) -> OrderConditions:
        """The conditions that are left after this substitution in the method."""
        method, (_, order, problem), keywords = self.method.subs(*args, **options), *self._call()
        parameters = self.method.free_symbols - set(self.unknowns)
        keywords["unknowns"] = _natural_order(method.free_symbols - parameters)
        return OrderConditions(method, order, problem, **keywords)

    def solve(
        self,
        *,
        digits: int | None = None,
        complex: bool = False,
        exact: bool | None = None,
        starts: int = 512,
        seed: int = 0,
        best: int = 20,
        executor: Executor | None = None,
    ) -> Solutions:
        """The real methods that meet the conditions, or all `complex` ones, smallest error first.

        Small systems are solved exactly, and completely. Otherwise, or with ``exact=False``, a
        search runs from `starts` seeded points, on `executor` if given; free parameters minimise
        the error norm, and the `best` results are polished to `digits`. ``exact=True`` never
        searches.
        """
        from .solving.strategy import solve  # loads NumPy

        return solve(self, digits, bool(complex), exact, starts, seed, best, executor)

    def _call(self) -> Call:
        problem = self._problem
        keywords = {"effective": problem.effective, "unknowns": list(self.unknowns)}
        return (self.method, problem.orders, problem.problem), keywords

    def _blocks(self) -> list[Block]:
        if not self._codes:
            return [formula_block(prose("The method meets every condition."))]
        rows = (
            Row(
                word_label(self._words.decode(code)),
                RingFormula(self._ring, side),
                RingFormula(ring_of(), self._targets[code]),
            )
            for code, side in self._sides.items()
        )
        return [Block(rows, len(self), ":")]


def _natural_order(symbols: set[Any]) -> list[Any]:
    def key(symbol: Any) -> list[Any]:
        return [int(x) if n % 2 else x for n, x in enumerate(re.split("([0-9]+)", str(symbol)))]

    return sorted(symbols, key=key)


def _checked_unknowns(method: Splitting, unknowns: Any) -> tuple[Any, ...]:
    if unknowns is None:
        return tuple(_natural_order(method.free_symbols))
    given = listed(unknowns, "unknowns", "a list of symbols")
    if not all(isinstance(x, sp.Symbol) and x in method.free_symbols for x in given) or len(
        set(given)
    ) < len(given):
        raise WordSeriesError(
            "unknowns must be distinct symbols of the method, "
            f"{brief(_natural_order(method.free_symbols))}; got {brief(unknowns)}."
        )
    return tuple(given)
