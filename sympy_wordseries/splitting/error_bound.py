"""A rigorous bound on the error of one step, as prefactors of the norms of commutators."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, TypeVar

import sympy as sp

from ..algebra.letters import WordLike, letter_label
from ..algebra.lie import commutator_label
from ..algebra.truncation import code_of, index_of
from ..algebra.word import Word
from ..errors import WordSeriesError, brief
from ..scalars.deciding import is_real, sign_at
from ..scalars.numbers import ExprLike, approximate, rationalized, to_fmpq
from ..scalars.rings import ring_of
from ..settings import check_size, whole_number
from ..storage import Call, StoredValue
from ..text.display import Block, Combination, Displayed, Label, Row
from ..text.formula import Formula
from ..text.parsing import as_expr
from .theory import prefactors
from .theory.method_data import MethodData
from .theory.verdicts import Judge

T = TypeVar("T")
DIGITS = 30  # of irrational coefficients, while computing


class Bounds:
    """The bounds of one product, one for each cut. A word is a string of the parts' codes."""

    def __init__(self, method: MethodData) -> None:
        method.require_numbers("error_bound")
        flows, parts = method.flows, method.parts
        if any(x.gradient != 0 or is_real(x.time) is not True for x in flows):
            raise WordSeriesError(
                "error_bound needs real coefficients and no force gradient: the bound rests on "
                "each stage being the unitary flow of one part."
            )
        if (order := Judge(method).order("general")) < 1:
            raise WordSeriesError("error_bound needs a method whose coefficients sum to 1.")
        check_size(len(parts) ** (order + 1) * len(flows) * order, "steps")
        self.parts, self.order, self._is_rounded = tuple(parts), order, method.digits is not None
        self._flows = [(code_of(parts.index(x.part)), rationalized(x.time)) for x in flows]
        self._numbers = [(part, to_fmpq(_rational(x))) for part, x in self._flows]
        sizes = prefactors.stages_of(self._numbers, lambda x: abs(float(x)))
        self._swaps = method.theory().swaps
        self._cuts = list(map(self._nonzero, prefactors.at_every_cut(sizes, order)))

    def _nonzero(self, level: dict[str, T]) -> dict[str, T]:
        """Without the commutators whose innermost parts are declared to commute."""
        return {word: x for word, x in level.items() if word[-2:] not in self._swaps}

    def best_cut(self, norm: Callable[[str], float] = lambda _: 1.0) -> int:
        """The first of those with the least bound, for these norms of the commutators."""
        sums = [sum(x * norm(word) for word, x in level.items()) for level in self._cuts]
        return next(n for n, x in enumerate(sums) if n and x <= min(sums) * (1 + 1e-12))

    def terms(self, cut: int, exact: bool = False) -> dict[str, sp.Expr]:
        """The prefactor of h**n times the norm of each word of n letters."""
        if cut >= len(self._cuts):
            raise WordSeriesError(f"cut must be at most {len(self._cuts) - 1}; got {cut}.")
        if self._is_rounded or not (exact or all(x.is_Rational for _, x in self._flows)):
            codes = "".join(map(code_of, range(len(self.parts))))
            lower: dict[str, float] = {}
            if self._is_rounded:
                lower = prefactors.of_residuals(self._numbers, codes, self.order, cut)
            levels = (self._cuts[cut], self._nonzero(lower))
            return {w: sp.Float(x[w]) for x in levels for w in sorted(x, key=_falling)}
        ring = ring_of(x for _, x in self._flows)
        stages = prefactors.stages_of(self._flows, lambda x: ring(x * sign_at(x, {})))
        level = self._nonzero(prefactors.at_cut(ring, stages, self.order, cut))
        return {word: ring.to_expr(level[word]) for word in sorted(level)}


def _falling(word: str) -> tuple[int, str]:
    return -len(word), word


def _rational(number: Any) -> Any:
    return number if number.is_Rational else rationalized(sp.re(approximate(number, DIGITS, 100)))


class ErrorBound(StoredValue, Displayed):
    """What ``Splitting.error_bound`` returns: a bound on the norm of a step less the exact flow.

    It holds for Hermitian parts, at every step h > 0. The word xyz stands for the norm of
    [x,[y,z]]; a word of n letters goes with h**n.

    Args:
        terms: The prefactor of each word. For a method in decimals, shorter words bound what the
            rounding of its coefficients adds.
        cut: The number of stages before the place where the errors of the stages are gathered.

    >>> bound = ws.method("Strang").error_bound()
    >>> bound
    error <= h**3/24*||[A,[B,A]]|| + h**3/12*||[B,[B,A]]||
    >>> bound["BBA"], bound.cut
    (1/12, 2)
    """

    def __init__(self, terms: Mapping[Any, ExprLike], cut: int) -> None:
        self.terms = {Word(word): as_expr(x, "terms") for word, x in terms.items()}
        self.cut = whole_number(cut, "cut")

    def __getitem__(self, word: WordLike) -> sp.Expr:
        if Word(word) not in self.terms:
            raise WordSeriesError(
                f"The bound has no word {word}; it has {brief(list(self.terms))}."
            )
        return self.terms[Word(word)]

    def _call(self) -> Call:
        return ({word.letters: x for word, x in self.terms.items()}, self.cut), {}

    def _blocks(self) -> list[Block]:
        h = sp.Symbol("h")
        pairs = [(Formula(x * h ** len(word)), _norm(word)) for word, x in self.terms.items()]
        total = Combination(len(pairs), lambda: pairs)
        error = Label("error", r"\left\| S(h) - e^{-ihH} \right\|")
        return [Block([Row(None, error, total, Label("<=", r"\le"))], 1)]


def _norm(word: Word) -> Label:
    nested = reduce(lambda x, y: commutator_label(y, x), map(letter_label, word.letters[::-1]))
    return Label(f"||{nested.plain}||", rf"\lVert {nested.latex} \rVert")


def bound_of(bounds: Bounds, cut: int | None, exact: bool) -> ErrorBound:
    cut = bounds.best_cut() if cut is None else whole_number(cut, "cut")
    terms = bounds.terms(cut, exact).items()
    return ErrorBound({tuple(bounds.parts[index_of(x)] for x in w): c for w, c in terms}, cut)
