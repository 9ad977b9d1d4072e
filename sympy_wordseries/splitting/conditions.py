"""The order conditions of an ansatz, as equations."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, TypeAlias

import sympy as sp

from ..algebra.letters import word_label
from ..algebra.word import Word, word_of
from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.numbers import ExprLike
from ..scalars.rings import ring_of
from ..settings import listed
from ..storage import Call, StoredValue
from ..text.display import Block, Displayed, Label, Row, blocks_of, formula_block, prose
from ..text.formula import Formula, RingFormula
from .arguments import as_method
from .method import MethodLike, Splitting, method_of
from .solutions import Solutions
from .solving.options import Options
from .solving.specification import Specification, as_relation, bounded
from .theory.equations import Equations
from .theory.requests import Problem
from .theory.residuals import as_orders
from .wishes import GuessLike, as_guesses, as_objective

Further: TypeAlias = "sp.Basic | OrderConditions"
Range: TypeAlias = "tuple[ExprLike | None, ExprLike | None]"
SIGNS = {
    "==": ("=", "="),
    "<=": ("<=", r"\le"),
    ">=": (">=", r"\ge"),
    "<": ("<", "<"),
    ">": (">", ">"),
}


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

    Args:
        method: As for `order_conditions`.
        order: As for `order_conditions`.
        problem: As for `order_conditions`.
        effective: As for `order_conditions`.
        unknowns: As for `order_conditions`.
        also: Further conditions; see `also`.
    """

    def __init__(
        self,
        method: MethodLike,
        order: int | Sequence[int],
        problem: str = "general",
        *,
        effective: bool = False,
        unknowns: Iterable[sp.Symbol] | None = None,
        also: Iterable[Further] = (),
    ) -> None:
        self.method: Splitting = as_method(method)
        request = Problem(self.method.rep, as_orders(order), problem, bool(effective))
        further = listed(also, "also", "a list of conditions")
        self._joined = [x for x in further if isinstance(x, OrderConditions)]
        relations = [as_relation(x) for x in further if not isinstance(x, OrderConditions)]
        self._relations = [x for x in relations if x is not None]
        self._further: list[Any] = [*self._joined, *self._relations]
        others = [x.rep for x in self._joined]
        systems = [system for x in others for system in x.conditions]
        all_relations = (*(y for x in others for y in x.relations), *self._relations)
        used = [self.method, *(x.method for x in systems), *all_relations]
        self.unknowns = _checked_unknowns(set().union(*(x.free_symbols for x in used)), unknowns)
        self._equations = Equations(request, self.unknowns)
        self._words, self._codes = self._equations.alphabet, list(self._equations.sides)
        self.rep: Specification = Specification(
            (self._equations, *systems), all_relations, self.unknowns
        )

    @property
    def words(self) -> list[Word]:
        """The word of each of the method's own conditions; those from `also` come after them."""
        return [word_of(self._words.decode(code)) for code in self._codes]

    def items(self) -> list[tuple[Word, sp.Eq]]:
        """Each condition with its word."""
        return list(zip(self.words, self, strict=False))

    def __len__(self) -> int:
        return len(self._codes) + sum(map(len, self._joined)) + len(self._relations)

    def __iter__(self) -> Iterator[Any]:
        own = map(self._equations.equation, tracked(self._codes, "Equations"))
        return itertools.chain(own, *self._joined, self._relations)

    def _at(self, index: int) -> Any:
        if index < len(self._codes):
            return self._equations.equation(self._codes[index])
        return [*itertools.chain(*self._joined), *self._relations][index - len(self._codes)]

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return [self._at(n) for n in range(len(self))[key]]
        if hasattr(key, "__index__") and not isinstance(key, Word):
            return self._at(range(len(self))[key])
        code = self._words.encode(key)
        if code not in self._equations.sides:
            raise WordSeriesError(
                f"No condition has the word {brief(key)}; the words are {brief(self.words)}."
            )
        return self._equations.equation(code)

    def also(self, *conditions: Further | Iterable[Further]) -> OrderConditions:
        """These conditions and more. New symbols become unknowns, and equal ones are shared.

        >>> c = ws.order_conditions(ws.Splitting.symbolic(2, symmetric=True), order=2)
        >>> a1, a2, b1 = c.unknowns
        >>> c.also(sp.Eq(a1, a2)).solve()[0].a
        (1/3, 1/3, 1/3)

        Args:
            conditions: Equations; inequalities, which hold for the real parts; expressions that
                are to vanish; or other order conditions, of this method or of a second one.
        """
        more = [x for y in conditions for x in (y if isinstance(y, (list, tuple)) else [y])]
        parameters = self.rep.parameters.union(
            *(x.rep.parameters for x in more if isinstance(x, OrderConditions))
        )
        return self._with(self.method, [*self._further, *more], parameters)

    def subs(self, *args: Any, **options: Any) -> OrderConditions:
        """The conditions that are left after this substitution.

        Args:
            args: As for SymPy's ``subs``.
            options: As for SymPy's ``subs``.
        """
        further = [x.subs(*args, **options) for x in self._further]
        parameters = self.rep.parameters
        return self._with(self.method.subs(*args, **options), further, parameters)

    def _with(
        self, method: Splitting, further: list[Any], parameters: set[sp.Basic]
    ) -> OrderConditions:
        (_, order, problem), effective = self._call()[0], self._equations.problem.effective
        symbols = set(method.free_symbols)
        for x in further:
            symbols |= x.rep.symbols if isinstance(x, OrderConditions) else _symbols_of(x)
        unknowns = _natural_order(symbols - parameters)
        return OrderConditions(
            method, order, problem, effective=effective, unknowns=unknowns, also=further
        )

    def solve(
        self,
        *,
        digits: int | None = None,
        complex: bool = False,
        exact: bool | None = None,
        starts: int | None = None,
        seed: int = 0,
        best: int = 20,
        executor: Executor | None = None,
        guess: GuessLike | Iterable[GuessLike] | None = None,
        bounds: Range | Mapping[ExprLike, Range] | None = None,
        objective: str | Callable[[Splitting], float] | None = None,
        epsilon: float | None = None,
        seconds: float | None = None,
        target: float | None = None,
    ) -> Solutions:
        """The methods that meet the conditions, best first.

        Small systems are solved exactly, and completely. Others are searched, and their free
        parameters minimise the objective.

        >>> c = ws.order_conditions(ws.Splitting.symbolic(2, symmetric=True), order=2)
        >>> c.solve(objective="omelyan", starts=8, digits=8)[0].a[0]
        0.19318333

        Args:
            digits: Polish to this many digits; 20 by default, or exact where that is possible.
            complex: Whether the unknowns may be complex.
            exact: True never searches, and False always does.
            starts: How many starting points to try; 512 by default, or no limit with `seconds`.
            seed: Decides the starting points.
            best: How many solutions of a search to keep.
            executor: Runs the starts, with the same results.
            guess: Start from a method, which may have other stages; from values of the unknowns;
                from earlier `Solutions`; or from a list of these.
            bounds: (lowest, highest) for the real part of every time, with None for no bound; or
                a dictionary of such pairs by unknowns or expressions.
            objective: A measure of `Splitting.error_norm`, ``"size"``, or a function of the
                method. By default it is the error norm, and methods with large entries come last.
            epsilon: Measure the error on A + epsilon B.
            seconds: Stop searching after this time. Polishing the results comes on top.
            target: Stop searching once the best solution's objective is at most this.
        """
        from .solving.strategy import solve  # loads NumPy

        options = Options(
            *(digits, bool(complex), exact, starts, seconds, target, seed, best, executor),
            as_objective(objective),
            as_guesses(guess, self.method, self.unknowns),
            epsilon,
        )
        found = solve(bounded(self.rep, bounds), options.checked())
        methods = map(method_of, found.methods)
        return Solutions(methods, found.verdict, found.complete, values=found.methods.values())

    def _call(self) -> Call:
        problem = self._equations.problem
        keywords: dict[str, Any] = {"effective": problem.effective, "unknowns": list(self.unknowns)}
        if self._further:
            keywords["also"] = self._further
        return (self.method, problem.orders, problem.problem), keywords

    def _blocks(self) -> list[Block]:
        if not len(self):
            return [formula_block(prose("The method meets every condition."))]
        rows = (
            Row(
                word_label(self._words.decode(code)),
                RingFormula(self._equations.ring, side),
                RingFormula(ring_of(), self._equations.targets[code]),
            )
            for code, side in self._equations.sides.items()
        )
        blocks = [Block(rows, len(self._codes), ":")] * bool(self._codes)
        blocks += [block for x in self._joined if len(x) for block in blocks_of(x)]
        further = [
            Row(None, Formula(x.lhs), Formula(x.rhs), Label(*SIGNS[x.rel_op]))
            for x in self._relations
        ]
        return blocks + [Block(further, len(further))] * bool(further)


def _symbols_of(condition: object) -> set[sp.Basic]:
    relation = as_relation(condition)
    return set() if relation is None else relation.free_symbols


def _natural_order(symbols: set[Any]) -> list[Any]:
    def key(symbol: Any) -> list[Any]:
        return [int(x) if n % 2 else x for n, x in enumerate(re.split("([0-9]+)", str(symbol)))]

    return sorted(symbols, key=key)


def _checked_unknowns(symbols: set[Any], unknowns: Any) -> tuple[Any, ...]:
    if unknowns is None:
        return tuple(_natural_order(symbols))
    given = listed(unknowns, "unknowns", "a list of symbols")
    if not all(isinstance(x, sp.Symbol) and x in symbols for x in given) or len(set(given)) < len(
        given
    ):
        raise WordSeriesError(
            "unknowns must be distinct symbols of the method, "
            f"{brief(_natural_order(symbols))}; got {brief(unknowns)}."
        )
    return tuple(given)
