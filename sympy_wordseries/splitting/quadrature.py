"""A method as a quadrature rule, and its order conditions in that form."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from ..algebra.letters import word_label
from ..algebra.lyndon import lyndon_codes
from ..algebra.truncation import index_of
from ..algebra.word import Word
from ..errors import WordSeriesError, brief
from ..settings import check_size, whole_number
from ..storage import Call, StoredValue
from ..text.display import Block, Displayed, Row
from ..text.formula import Formula
from .measured import MeasuredMethod
from .theory.residuals import as_orders, lyndon_count
from .theory.rules import weights_and_abscissas


def quadrature_conditions(
    order: int | Sequence[int], stages: int | sp.Symbol | None = None, *, symmetric: bool = False
) -> QuadratureConditions:
    """The order conditions as papers print them: sums in b[j] and c[j] = a[1] + ... + a[j].

    >>> ws.quadrature_conditions(2)
    (0): c[s] = 1
    (1): Sum(b[j], (j, 1, s)) = 1
    (2): Sum(b[j]*c[j], (j, 1, s)) = 1/2

    Args:
        order: An order, or a generalized order.
        stages: The upper limit of the sums; by default the symbol s.
        symmetric: Leave out the conditions of even order, which a symmetric method meets.
    """
    return QuadratureConditions(order, stages, symmetric=symmetric)


class QuadratureConditions(StoredValue, Displayed):
    """A sequence of equations; see `quadrature_conditions`.

    The word (k1,...,kn) says that the cubature rule is exact for the monomial with exponents k - 1.
    The word (0) says that the a[j] sum to 1.

    >>> ws.quadrature_conditions(2).explicit(2)
    [Eq(c[2], 1), Eq(b[1] + b[2], 1), Eq(b[1]*c[1] + b[2]*c[2], 1/2)]
    """

    b, c = sp.IndexedBase("b"), sp.IndexedBase("c")

    def __init__(
        self,
        order: int | Sequence[int],
        stages: int | sp.Symbol | None = None,
        *,
        symmetric: bool = False,
    ) -> None:
        self._orders, self._symmetric = as_orders(order), bool(symmetric)
        if stages is None:
            stages = sp.Symbol("s", integer=True, positive=True)
        self.stages = (
            stages
            if isinstance(stages, sp.Symbol)
            else sp.Integer(whole_number(stages, "stages", 1))
        )
        check_size(2 ** min(self._orders[-1], 999) * lyndon_count((1, 1), self._orders[-1]), "sums")
        self._indices = [
            tuple(index_of(x) + 1 for x in code)
            for n in range(1, self._orders[0] + 1, 2 if symmetric else 1)
            for code in lyndon_codes(range(1, n + 1), n, lambda w, n=n: n <= self._reach(len(w)))  # type: ignore[misc]
        ]
        self._equations = [sp.Eq(self.c[self.stages], 1), *map(self._equation, self._indices)]

    def _reach(self, length: int) -> int:
        return self._orders[min(length, len(self._orders)) - 1]

    def _equation(self, exponents: Sequence[int]) -> Any:
        """Terms with equal indices have sums of their own, so that the others are strict."""
        sums = []
        for cuts in itertools.product((False, True), repeat=len(exponents) - 1):
            ends = [*(n for n, cut in enumerate(cuts, 1) if cut), len(exponents)]
            runs = [exponents[i:j] for i, j in zip([0, *ends], ends, strict=False)]
            names = ["j"] if len(runs) == 1 else [f"j_{n}" for n in range(1, len(runs) + 1)]
            j = [sp.Symbol(name * (1 + (name == str(self.stages))), integer=True) for name in names]
            total: Any = 1
            uppers = [*(i - 1 for i in j[1:]), self.stages]
            for i, k, upper in zip(j, runs, uppers, strict=True):
                summand = self.b[i] ** len(k) * self.c[i] ** (sum(k) - len(k))
                total = sp.Sum(summand * total, (i, 1, upper))
            sums.append(total / math.prod(math.factorial(len(k)) for k in runs))
        return sp.Eq(
            sp.Add(*sums),
            sp.Rational(1, math.prod(itertools.accumulate(exponents))),
            evaluate=False,
        )

    @property
    def words(self) -> list[Word]:
        """The word of each condition."""
        return [Word(letters) for letters in [(0,), *self._indices]]

    def __len__(self) -> int:
        return len(self._equations)

    def __iter__(self) -> Iterator[sp.Eq]:
        return iter(self._equations)

    def __getitem__(self, index: Any) -> Any:
        return self._equations[index]

    def explicit(self, stages: int | MeasuredMethod) -> list[sp.Eq]:
        """The sums written out for a number of stages, or for the a and b of a method."""
        values: dict[Any, Any] = {}
        if isinstance(stages, MeasuredMethod):
            rule = weights_and_abscissas(stages.rep)
            total = sp.Add(*(x.time for x in stages.flows if x.part == stages.parts[0]))
            for j, (weight, abscissa) in enumerate([*rule, (sp.S.Zero, total)], 1):
                values |= {self.b[j]: weight, self.c[j]: abscissa}
        count = len(values) // 2 or whole_number(stages, "stages", 1)
        if not self.stages.is_Symbol and (values or count != self.stages):
            raise WordSeriesError(
                f"These sums run to {self.stages}, so they cannot take {brief(stages)}. "
                "Leave stages out."
            )
        written = QuadratureConditions(self._orders, count, symmetric=self._symmetric)
        return [
            sp.Eq(sp.expand(_written_out(x.lhs).xreplace(values)), x.rhs, evaluate=False)
            for x in written
        ]

    def subs(self, *args: Any, **options: Any) -> list[Any]:
        """The equations after a substitution, such as a number for s."""
        return [sp.Eq(x.lhs.subs(*args, **options), x.rhs, evaluate=False) for x in self]

    def _call(self) -> Call:
        return (self._orders, self.stages), {"symmetric": self._symmetric}

    def _blocks(self) -> list[Block]:
        rows = [
            Row(word_label(w.letters), Formula(x.lhs), Formula(x.rhs))
            for w, x in zip(self.words, self, strict=True)
        ]
        return [Block(rows, len(rows), ":")]


def _written_out(expr: Any) -> Any:
    """Outermost sums first, so that each inner one has a number for its limit."""
    if isinstance(expr, sp.Sum):
        ((index, _, upper),) = expr.limits
        terms = (expr.function.xreplace({index: sp.Integer(n)}) for n in range(1, upper + 1))
        return sp.Add(*map(_written_out, terms))
    return expr.func(*map(_written_out, expr.args)) if expr.is_Add or expr.is_Mul else expr
