"""The named parts of a system, and sums over words in them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache, partial

import sympy as sp

from ...algebra.family import Family, LieElement, brackets_of
from ...algebra.letters import Letter, subscripted
from ...algebra.truncation import Level, Truncation
from ...algebra.vectors import WordVector
from ...errors import WordSeriesError
from ...scalars.base import Ring, add_up
from ...scalars.calculus import differential_ring
from ...settings import check_size
from ...splitting.method import Splitting
from ...text.display import Combination
from ..equations import Equations
from ..kinds import Exprs, FieldKind, added, expressions
from ..realisations import Element, Fields, lyndon_sums

REMEMBERED_WORDS = 4096


class Parts(Equations):
    """A right-hand side that is the sum of the `parts`."""

    def __init__(self, kind: FieldKind, parts: Mapping[Letter, Exprs]) -> None:
        super().__init__(kind, tuple(parts.values()))
        self.parts, self.alphabet = dict(parts), Truncation(tuple(parts), 0)
        self._depth, self._of_word = -1, self._remembering(0)

    def _algebra(
        self, depth: int, letters: Truncation, *rings: Ring
    ) -> tuple[Fields, dict[str, Element]]:
        exprs = [*(x for part in self.parts.values() for x in part), *self.kind.structure]
        ring = differential_ring(exprs, self.variables, depth, *rings)
        algebra = self.kind.algebra(ring)
        return algebra, {code: algebra.element(self.parts[x]) for x, code in letters.codes.items()}

    def _written(self, algebra: Fields, element: Element) -> Exprs:
        return expressions(algebra.ring, element, self.variables, self.kind.size)

    def _remembering(self, depth: int) -> tuple[Fields, Callable[[str], Element]]:
        """Each word's function is formed once, from that of a shorter word."""
        algebra, parts = self._algebra(depth, self.alphabet)

        @lru_cache(maxsize=REMEMBERED_WORDS)
        def of_word(code: str) -> Element:
            if len(code) < 2:
                return parts[code] if code else algebra.element(self.variables)
            return algebra.extended_word(of_word, code)

        return algebra, of_word

    def word_function(self, code: str) -> Exprs:
        """f_w, or H_w."""
        check_size(len(code) ** 3, "steps")
        if len(code) > self._depth:
            self._depth = len(code) + 1
            self._of_word = self._remembering(self._depth)
        algebra, of_word = self._of_word
        return self._written(algebra, algebra.scaled(of_word(code), 1, algebra.word_divisor(code)))

    def _prepared(self, coefficients: WordVector) -> tuple[Fields, dict[str, Element], list[Level]]:
        truncation = coefficients.rep.truncation
        if not set(truncation.letters) <= set(self.parts):
            raise WordSeriesError(
                f"The alphabet {list(truncation.letters)} does not match the parts "
                f"{list(self.parts)}. Name both alike."
            )
        self.require_constant(coefficients)
        algebra, parts = self._algebra(truncation.bound, truncation, coefficients.rep.ring)
        return algebra, parts, coefficients.rep.moved(truncation, algebra.ring)

    def by_weight(self, coefficients: LieElement) -> list[Exprs]:
        algebra, parts, levels = self._prepared(coefficients)
        nested = [{w: x for w, x in level.items() if w[1:]} for level in levels]
        return [
            added(
                self._written(algebra, element),
                *(self._as_typed(coefficients, w) for w in level if not w[1:]),
            )
            for level, element in zip(levels, lyndon_sums(algebra, nested, parts), strict=True)
        ]

    def _as_typed(self, coefficients: LieElement, code: str) -> list[sp.Expr]:
        """A part on its own stays as the user wrote it."""
        factor, (letter,) = coefficients.rep.expr(code), coefficients.rep.truncation.decode(code)
        return [x if factor - 1 == 0 else factor * x for x in self.parts[letter]]

    def evaluated(self, coefficients: LieElement) -> Exprs:
        return added(*self.by_weight(coefficients))

    def brackets(self, coefficients: LieElement) -> Combination:
        name = partial(subscripted, self.kind.part_symbol)
        return brackets_of(coefficients, name, self.kind.bracket_label)

    def series(self, family: Family) -> Exprs:
        algebra, parts, levels = self._prepared(family)
        self.kind.require_family(family)
        return self._written(algebra, self.kind.series(algebra, add_up(levels), parts))

    def pieces(self, method: Splitting) -> dict[str, Exprs]:
        if set(method.parts) != set(self.parts):
            raise WordSeriesError(
                f"The method has the parts {list(method.parts)}, and the system "
                f"{list(self.parts)}. Name both alike."
            )
        return {part: self.parts[part] for part in method.parts}
