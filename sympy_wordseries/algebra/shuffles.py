"""The shuffle Hopf algebra: finite sums of words."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from functools import reduce
from typing import Any

import sympy as sp

from ..errors import WordSeriesError
from ..memory import require_memory
from ..progress import tracked
from ..scalars.base import add_up
from ..settings import check_size, whole_number
from ..storage import Call
from .convolution import negated, scaled
from .letters import Letters, as_letters, letter_order
from .matching import pairs_in
from .symbolic import Linear
from .truncation import BYTES_PER_PRODUCT, Level, Truncation
from .vectors import WordVector, pairs_of
from .word import Word


def shuffle_codes(left: str, right: str) -> dict[str, int]:
    """Shuffles of ever longer suffixes, with equal words merged at each step."""
    row = [{right[j:]: 1} for j in range(len(right) + 1)]
    for i in reversed(range(len(left))):
        row[-1] = {left[i:]: 1}
        for j in reversed(range(len(right))):
            a, b = left[i], right[j]
            row[j] = add_up(
                [{a + w: n for w, n in row[j].items()}, {b + w: n for w, n in row[j + 1].items()}]
            )
    return row[0]


class ShuffleElement(WordVector):
    """A finite sum of words. ``*`` concatenates, and `shuffle` is the algebra's product.

    No alphabet or truncation is attached, so a word that does not occur has the coefficient 0.

    >>> x = ws.ShuffleElement({"ab": 2, "c": 1})
    >>> x.antipode()
    -c + 2*ba
    >>> x == 2 * ws.Word("ab") + ws.Word("c")
    True
    """

    __slots__ = ()

    def __new__(cls, coefficients: Any = ()) -> ShuffleElement:
        pairs = [(Word(word), x) for word, x in pairs_of(coefficients)]
        letters = (letter for word, _ in pairs for letter in word.letters)
        longest = max((len(word) for word, _ in pairs), default=0)
        return cls._from_pairs(_truncation(letters, longest), pairs)

    def __getitem__(self, word: Any) -> Any:
        letters = self._truncation.spelling(word)
        if len(letters) > self._truncation.bound or not set(letters) <= set(
            self._truncation.letters
        ):
            return sp.S.Zero
        return super().__getitem__(list(letters))

    def antipode(self) -> ShuffleElement:
        """Each word reversed, times -1 for each of its letters."""
        levels = [{code[::-1]: x for code, x in level.items()} for level in self._levels]
        return self._with([negated(level) if n % 2 else level for n, level in enumerate(levels)])

    def deconcatenation(self) -> dict[tuple[Word, Word], Any]:
        """The coproduct, as the coefficient of each pair of words."""
        return {pair: x for word, x in self.items() for pair in word.deconcatenations()}

    def subs(self, *args: Any, **options: Any) -> ShuffleElement:
        """Substitute in the coefficients, and replace each factor that is given as a `Word`.

        Factors are found from the left. The words of a dictionary are all replaced at once.

        >>> a, b = ws.Word("a"), ws.Word("b")
        >>> (a * b).subs(a, a + b)
        ab + bb
        """
        pairs, unordered = pairs_in(args)
        words = [(old, new) for old, new in pairs if isinstance(old, Word) and len(old)]
        others = [(old, new) for old, new in pairs if not (isinstance(old, Word) and len(old))]
        result = self
        for rule in [words] if unordered or options.get("simultaneous") else zip(words):
            result = result._replaced(dict(rule)) if rule else result
        if words and not others:
            return result
        return super(ShuffleElement, result).subs(dict(others) if unordered else others, **options)

    def _replaced(self, rule: dict[Word, Any]) -> ShuffleElement:
        if any(isinstance(new, str) for new in rule.values()):
            raise WordSeriesError("The new value of a word must be a Word or a sum; got a string.")
        images = {old.letters: self._operand(new) for old, new in rule.items()}
        longest_first, terms = sorted(images, key=len, reverse=True), []
        for word, x in self.items():
            product, rest = ShuffleElement({"": x}), word.letters
            while rest:
                found = next((u for u in longest_first if rest[: len(u)] == u), None)
                product *= images[found] if found else Word(rest[:1])
                rest = rest[len(found) if found else 1 :]
            terms += product.items()
        return ShuffleElement(terms)

    def _eval_subs(self, old: Any, new: Any) -> Any:
        return self.subs(old, new) if isinstance(old, Word) else super()._eval_subs(old, new)

    def _letters_used(self) -> Letters:
        return self._truncation.letters

    def _operand(self, other: Any) -> ShuffleElement:
        if isinstance(other, Linear):
            return other._element() if isinstance(other, Word) else super()._operand(other)
        return ShuffleElement({"": other})

    def _shared_truncation(self, other: WordVector) -> Truncation:
        mine, theirs = self._truncation, other._truncation
        return _truncation(mine.letters + theirs.letters, max(mine.bound, theirs.bound))

    def _same_words(self, other: WordVector) -> bool:
        return True

    def _bilinear(self, other: Any, shuffled: bool) -> ShuffleElement:
        algebra, left, right = self._beside(self._operand(other))
        lefts, rights = (add_up(levels) for levels in (left, right))
        check_size(size := len(lefts) * len(rights))
        if shuffled:
            bound = sum(_shuffle_size(u, v) for u in lefts for v in rights)
            size = min(bound, len(algebra.truncation.letters) ** (len(left) + len(right) - 1))
            check_size(size)
        require_memory(size * BYTES_PER_PRODUCT)
        parts: list[Level] = [
            scaled(shuffle_codes(u, v), lefts[u] * y) if shuffled else {u + v: lefts[u] * y}
            for u in tracked(lefts, "Shuffles")
            for v, y in rights.items()
        ]
        values = algebra.ring.merge(parts)
        truncation = Truncation(algebra.truncation.letters, max(map(len, values), default=0))
        return self._new(truncation, algebra.ring, truncation.levels(values))

    def _times(self, other: Any) -> ShuffleElement:
        return self._bilinear(other, shuffled=False)

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        count = whole_number(exponent, "The power of a sum of words")
        check_size(max(count, self._size() ** min(count, 2000)))
        return reduce(ShuffleElement._times, [self] * count, ShuffleElement({"": 1}))

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other._element() if isinstance(other, Word) else other)

    __hash__ = WordVector.__hash__

    def _build_args(self) -> tuple[Any, ...]:
        return super()._build_args()[:1]

    def _call(self) -> Call:
        return (self._stored_pairs(),), {}


def _truncation(letters: Iterable[Any], longest: int) -> Truncation:
    ordered: Letters = tuple(sorted(set(letters), key=letter_order))
    return Truncation(ordered, longest)


def _shuffle_size(left: str, right: str) -> int:
    """The number of interleavings, or of all words with these letters if that is smaller."""
    total = len(left) + len(right)
    arrangements = math.factorial(total) // math.prod(
        map(math.factorial, Counter(left + right).values())
    )
    return max(min(math.comb(total, len(left)), arrangements), len(left) * len(right))


def shuffle(*factors: Any) -> ShuffleElement:
    """The shuffle product of words, or of sums of words.

    >>> ws.shuffle("ab", "a")
    2*aab + aba
    >>> ws.shuffle([1], [-1])[1, -1]
    1
    """
    result = ShuffleElement({"": 1})
    for factor in factors:
        if isinstance(factor, Linear) and not isinstance(factor, (Word, ShuffleElement)):
            raise WordSeriesError(
                f"shuffle takes words and sums of words; got a {type(factor).__name__}."
            )
        element = factor if isinstance(factor, ShuffleElement) else Word(as_letters(factor))
        result = result._bilinear(element, shuffled=True)
    return result
