"""What solving the order conditions returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from ..storage import Call, Stored
from ..text.display import Block, Displayed, blocks_of, formula_block, prose
from .method import Splitting


class Solutions(Stored, Displayed, list[Splitting]):
    """A list of methods. `complete` says that there are no others, and `verdict` says why.

    `values` has a dictionary of the unknowns for each method. Solutions can be pickled, and given
    to ``solve`` as a guess to go on from.

    >>> c = ws.order_conditions(ws.Splitting.symbolic(2, symmetric=True), order=4)
    >>> solutions = c.solve()
    >>> len(solutions), solutions.complete, solutions.verdict
    (0, True, 'None exists: the conditions contradict each other.')

    Args:
        methods: The methods, best first.
        verdict: What was shown.
        complete: Whether there can be no others.
        values: The unknowns of each method.
    """

    def __init__(
        self,
        methods: Iterable[Splitting] = (),
        verdict: str = "",
        complete: bool = False,
        *,
        values: Iterable[Mapping[sp.Symbol, sp.Expr]] = (),
    ) -> None:
        list.__init__(self, methods)
        self.verdict, self.complete = verdict, complete
        self.values = [dict(x) for x in values]

    def __getitem__(self, index: Any) -> Any:
        try:
            return list.__getitem__(self, index)
        except IndexError:
            raise IndexError(f"There is no solution {index}. {self.verdict}") from None

    def _call(self) -> Call:
        return (list(self), self.verdict, self.complete), {
            "values": self.values
        } if self.values else {}

    def _blocks(self) -> list[Block]:
        blocks = [formula_block(prose(self.verdict))]
        for n, method in enumerate(self, 1):
            blocks += [formula_block(prose(f"Solution {n}"))] * (len(self) > 1) + blocks_of(method)
        return blocks
