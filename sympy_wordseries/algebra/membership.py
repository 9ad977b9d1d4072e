"""Whether a family is in the group or the Lie algebra, and which shuffle relation fails."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from ..progress import tracked
from ..scalars.numbers import Scalar
from ..storage import Call, Stored
from ..text.display import Block, Displayed, Label, Row, prose
from ..text.formula import Formula
from .convolution import Convolution
from .letters import word_label
from .lyndon import left_normed
from .shuffles import shuffle_codes
from .truncation import Level, Levels
from .word import Word, word_of

SHUFFLE = r"\mathbin{\sqcup\mkern-3mu\sqcup}"
SLACK_BITS = 8  # floats may come from a few steps of the user's own rounded arithmetic


@dataclass(frozen=True, repr=False)
class ShuffleRelation(Stored, Displayed):
    """A relation that fails: the sum over the shuffle of two words, and what it should be.

    Args:
        left: The first word.
        right: The second word.
        found: The sum of the coefficients over their shuffle.
        required: What the relation asks that sum to be.

    >>> relation = ws.Family({"ab": 1}, "ab", 2).failing_relation("algebra")
    >>> relation
    a shuffle b: 1
    required:    0
    >>> relation.left, relation.right, relation.found, relation.required
    (a, b, 1, 0)
    """

    left: Word
    right: Word
    found: sp.Expr
    required: sp.Expr

    def _call(self) -> Call:
        return (self.left, self.right, self.found, self.required), {}

    def _blocks(self) -> list[Block]:
        left, right = word_label(self.left.letters), word_label(self.right.letters)
        name = Label(f"{left.plain} shuffle {right.plain}", f"{left.latex} {SHUFFLE} {right.latex}")
        rows = [Row(name, Formula(self.found)), Row(prose("required"), Formula(self.required))]
        return [Block(rows, 2, ":")]


class Membership:
    def __init__(self, algebra: Convolution, levels: Levels, group: bool) -> None:
        self.algebra, self.levels, self.group = algebra, levels, group
        self.ring, self.truncation = algebra.ring, algebra.truncation

    def holds(self) -> bool:
        if self.truncation.chosen is not None:
            return self.failing_relation() is None
        return next(self._suspect_weights(), None) is None

    def failing_relation(self) -> ShuffleRelation | None:
        for weight in self._suspect_weights():
            for left, right in self._pairs(weight):
                words = shuffle_codes(left, right)
                if not all(code in self.truncation for code in words):
                    continue
                found = self.ring.total(n * self._value(code) for code, n in words.items())
                required = self._required(left, right)
                if not self._negligible({"": self.ring.total([found, -required])}, weight):
                    pair = (word_of(self.truncation.decode(code)) for code in (left, right))
                    return ShuffleRelation(*pair, *map(self.ring.to_expr, (found, required)))
        return None

    def _value(self, code: str) -> Scalar:
        return self.levels[self.truncation.weight(code)].get(code, 0)

    def _required(self, left: str, right: str) -> Scalar:
        if not left:
            return self.ring.rational(int(self.group))
        return self.ring.tidy(self._value(left) * self._value(right)) if self.group else 0

    def _pairs(self, weight: int) -> Iterator[tuple[str, str]]:
        if weight == 0:
            yield "", ""
        for first in range(1, weight // 2 + 1):
            rights = self.truncation.words(weight - first)
            for left in tracked(self.truncation.words(first), "Shuffle relations"):
                yield from ((left, right) for right in rights)

    def _suspect_weights(self) -> Iterator[int]:
        """With all words at hand, Dynkin's criterion is far cheaper than the relations."""
        if self.truncation.chosen is not None:
            yield from range(len(self.levels))
            return
        start = self.ring.total([self._value(""), -self._required("", "")])
        if not self._negligible({"": start}, 0):
            yield 0
        lie = self.algebra.log(self.levels) if self.group else self.levels
        for weight in tracked(range(1, len(lie)), "Shuffle relations"):
            expected = {code: -len(code) * x for code, x in lie[weight].items()}
            defect = self.ring.merge([left_normed(self.ring, lie[weight]), expected])
            if not self._negligible(defect, weight):
                yield weight

    def _negligible(self, defect: Level, weight: int) -> bool:
        ring = self.ring
        if ring.precision is None or not any(defect.values()):
            return all(map(ring.is_zero, defect.values()))
        sizes = [max(map(ring.magnitude, level.values()), default=0) for level in self.levels]
        scale = max(
            (sizes[n] ** (weight / n) for n in range(1, weight + 1)), default=int(self.group)
        )
        bits = ring.precision - SLACK_BITS - weight
        return all(ring.magnitude(x) * 2**bits <= scale for x in defect.values() if x)
