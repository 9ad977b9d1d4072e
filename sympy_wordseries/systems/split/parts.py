"""The named parts of a system, and sums over words in them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache, partial

import sympy as sp

from ...algebra.family import Family, LieElement, brackets_of
from ...algebra.letters import Letter, subscripted
from ...algebra.truncation import Level, Truncation
from ...algebra.vectors import WordVector
from ...errors import WordSeriesError
from ...scalars.base import Ring, add_up
from ...scalars.calculus import differential_ring
from ...scalars.identities import is_zero_at_samples
from ...scalars.own_angles import OwnAngles
from ...settings import check_size
from ...splitting.method import Splitting
from ...splitting.theory.reordering import require_commuting
from ...text.display import Combination
from ..equations import Equations
from ..kinds import Exprs, FieldKind, added, expressions
from ..many_bodies import ElementaryDifferentials, has_many_interactions
from ..realisations import Element, Fields, lyndon_sums

REMEMBERED_WORDS = 4096


class Parts(Equations):
    """A right-hand side that is the sum of the `parts`."""

    def __init__(self, kind: FieldKind, parts: Mapping[Letter, Exprs]) -> None:
        super().__init__(kind, tuple(parts.values()))
        self.parts, self.alphabet = dict(parts), Truncation(tuple(parts), 0)
        self._prepare()

    def _prepare(self) -> None:
        self._depth, self._of_word = -1, self._remembering(0)

    def _algebra(
        self, depth: int, letters: Truncation, *rings: Ring
    ) -> tuple[Fields, dict[str, Element]]:
        exprs = [*(x for part in self.parts.values() for x in part), *self.kind.structure]
        ring = differential_ring(exprs, self.variables, depth, *rings)
        algebra = self.kind.algebra(ring)
        return algebra, {code: algebra.element(self.parts[x]) for x, code in letters.codes.items()}

    def _written(self, algebra: Fields, element: Element) -> Exprs:
        exprs = expressions(algebra.ring, element, self.variables, self.kind.size)
        return tuple(map(self._own_angles, exprs))

    @cached_property
    def _own_angles(self) -> OwnAngles:
        return OwnAngles(itertools.chain(*self.parts.values()), self.variables)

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

    def _checked(self, coefficients: WordVector) -> Truncation:
        truncation = coefficients.rep.truncation
        if not set(truncation.letters) <= set(self.parts):
            raise WordSeriesError(
                f"The alphabet {list(truncation.letters)} does not match the parts "
                f"{list(self.parts)}. Name both alike."
            )
        self.require_constant(coefficients)
        return truncation

    def _prepared(self, coefficients: WordVector) -> tuple[Fields, dict[str, Element], list[Level]]:
        truncation = self._checked(coefficients)
        algebra, parts = self._algebra(truncation.bound, truncation, coefficients.rep.ring)
        return algebra, parts, coefficients.rep.moved(truncation, algebra.ring)

    def by_weight(self, coefficients: LieElement) -> list[Exprs]:
        pairs = zip(coefficients.rep.levels, self._of_brackets(coefficients), strict=True)
        return [
            added(exprs, *(self._as_typed(coefficients, w) for w in level if not w[1:]))
            for level, exprs in pairs
        ]

    def _of_brackets(self, coefficients: LieElement) -> list[Exprs]:
        """Each level, without the single letters."""
        algebra, parts, levels = self._prepared(coefficients)
        sums = lyndon_sums(algebra, list(map(_without_letters, levels)), parts)
        return [self._written(algebra, element) for element in sums]

    def _as_typed(self, coefficients: LieElement, code: str) -> list[sp.Expr]:
        """A part on its own stays as the user wrote it."""
        factor, (letter,) = coefficients.rep.expr(code), coefficients.rep.truncation.decode(code)
        return [x if factor - 1 == 0 else factor * x for x in self.parts[letter]]

    def evaluated(self, coefficients: LieElement) -> Exprs:
        return added(*self.by_weight(coefficients))

    def modified(self, logarithm: LieElement, step: sp.Expr) -> Exprs:
        """A method's logarithm, with each power of the step before its terms."""
        terms = [
            [x * step ** max(n - 1, 0) for x in term]
            for n, term in enumerate(self.by_weight(logarithm))
        ]
        return tuple(sp.expand_mul(x, deep=False) if step.is_number else x for x in added(*terms))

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
        require_commuting(method.commuting, self._commute)
        return {part: self.parts[part] for part in method.parts}

    def _commute(self, a: Letter, b: Letter) -> bool:
        """The declaration stands unless a point refutes it."""
        bracket = self.evaluated(LieElement({(a, b): 1}, (a, b), 2))
        return all(x == 0 or is_zero_at_samples(x) is not False for x in bracket)


class ManyInteractions(Parts):
    """Parts that are too long to multiply out. Their sums and distances stay whole."""

    def _prepare(self) -> None:
        """Nothing is kept from one job to the next."""

    def _differentials(self, letters: Truncation, *rings: Ring) -> ElementaryDifferentials:
        parts = {code: self.parts[x] for x, code in letters.codes.items()}
        return ElementaryDifferentials(self.kind, parts, *rings)

    def _with_levels(self, coefficients: WordVector) -> tuple[ElementaryDifferentials, list[Level]]:
        truncation = self._checked(coefficients)
        trees = self._differentials(truncation, coefficients.rep.ring)
        return trees, coefficients.rep.moved(truncation, trees.ring)

    def vector_field(self, exprs: Exprs) -> Exprs:
        if not self.kind.is_hamiltonian:
            return exprs
        return ElementaryDifferentials(self.kind, {"H": exprs}).vector_field("H")

    def word_function(self, code: str) -> Exprs:
        return self._differentials(self.alphabet).word_function(code)

    def _of_brackets(self, coefficients: LieElement) -> list[Exprs]:
        trees, levels = self._with_levels(coefficients)
        return [trees.lyndon_sum(_without_letters(level)) for level in levels]

    def series(self, family: Family) -> Exprs:
        trees, levels = self._with_levels(family)
        self.kind.require_family(family)
        return trees.series(add_up(levels))

    def modified(self, logarithm: LieElement, step: sp.Expr) -> Exprs:
        """SymPy would multiply a number into each term, and slowly."""
        if step.is_number:
            return self.evaluated(with_step(logarithm, step))
        return super().modified(logarithm, step)


def parts_of(kind: FieldKind, parts: Mapping[Letter, Exprs]) -> Parts:
    """The equations, in the representation that suits them."""
    exprs = [*(x for part in parts.values() for x in part), *kind.structure]
    return (ManyInteractions if has_many_interactions(exprs, kind.variables) else Parts)(
        kind, parts
    )


def with_step(logarithm: LieElement, step: sp.Expr) -> LieElement:
    """Each bracket of n letters times step**(n - 1)."""
    truncation = logarithm.rep.truncation
    pairs = [(word, x * step ** (len(word) - 1)) for word, x in logarithm.items()]
    return LieElement(pairs, truncation.letters, truncation.bound)


def _without_letters(level: Level) -> Level:
    return {code: x for code, x in level.items() if code[1:]}
