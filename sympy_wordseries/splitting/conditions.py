"""The order conditions of an ansatz, as equations."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any

import sympy as sp

from ..algebra.letters import word_label
from ..algebra.word import Word, word_of
from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.rings import ring_of
from ..settings import listed
from ..storage import Call, StoredValue
from ..text.display import Block, Displayed, Row, formula_block, prose
from ..text.formula import RingFormula
from .arguments import as_method
from .method import MethodLike, Splitting, method_of
from .solutions import Solutions
from .theory.equations import Equations
from .theory.requests import Problem
from .theory.residuals import as_orders


def order_conditions(
    method: MethodLike,
    order: int | Sequence[int],
    problem: str = "general",
    *,
    effective: bool = False,
    unknowns: Iterable[sp.Symbol] | None = None,
) -> OrderConditions:
    """Independent conditions for a method to have an order, or a generalized order like (10, 6, 4).

    Symmetry is seen from the coefficients.

    >>> c = ws.order_conditions(ws.Splitting.symbolic(2), order=2)
    >>> c
    A:  a1 + a2 = 1
    B:  b1 + b2 = 1
    AB: a1*b1 + a1*b2 + a2*b2 = 1/2
    >>> c["AB"]
    Eq(a1*b1 + a1*b2 + a2*b2, 1/2)

    Args:
        method: An ansatz, with symbols among its coefficients.
        order: An order, or a generalized order.
        problem: ``"general"``, or ``"rkn"`` for a drift A and a kick B.
        effective: Give the conditions on a kernel for some processor to reach that order.
        unknowns: The symbols to solve for; by default all.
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
        method: MethodLike,
        order: int | Sequence[int],
        problem: str = "general",
        *,
        effective: bool = False,
        unknowns: Iterable[sp.Symbol] | None = None,
    ) -> None:
        self.method: Splitting = as_method(method)
        request = Problem(self.method.rep, as_orders(order), problem, bool(effective))
        self.unknowns = _checked_unknowns(self.method, unknowns)
        self._equations = Equations(request, self.unknowns)
        self._words, self._codes = self._equations.alphabet, list(self._equations.sides)

    @property
    def words(self) -> list[Word]:
        """The word of each condition."""
        return [word_of(self._words.decode(code)) for code in self._codes]

    def items(self) -> list[tuple[Word, sp.Eq]]:
        """Each condition with its word."""
        return list(zip(self.words, self, strict=True))

    def __len__(self) -> int:
        return len(self._codes)

    def __iter__(self) -> Iterator[sp.Eq]:
        return map(self._equations.equation, tracked(self._codes, "Equations"))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return [self._equations.equation(code) for code in self._codes[key]]
        if hasattr(key, "__index__") and not isinstance(key, Word):
            return self._equations.equation(self._codes[key])
        code = self._words.encode(key)
        if code not in self._equations.sides:
            raise WordSeriesError(
                f"No condition has the word {brief(key)}; the words are {brief(self.words)}."
            )
        return self._equations.equation(code)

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

        found = solve(self._equations, digits, bool(complex), exact, starts, seed, best, executor)
        return Solutions(map(method_of, found.methods), found.verdict, found.complete)

    def _call(self) -> Call:
        problem = self._equations.problem
        keywords = {"effective": problem.effective, "unknowns": list(self.unknowns)}
        return (self.method, problem.orders, problem.problem), keywords

    def _blocks(self) -> list[Block]:
        if not self._codes:
            return [formula_block(prose("The method meets every condition."))]
        rows = (
            Row(
                word_label(self._words.decode(code)),
                RingFormula(self._equations.ring, side),
                RingFormula(ring_of(), self._equations.targets[code]),
            )
            for code, side in self._equations.sides.items()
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
