"""Words, and finite sums of them. Arithmetic on a word gives a sum, so they share a file."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE

from ..errors import WordSeriesError
from ..memory import require_memory
from ..progress import tracked
from ..scalars.base import add_up
from ..scalars.substitution import pairs_in
from ..settings import check_size, whole_number
from ..storage import Call
from ..text.display import Block, formula_block
from .convolution import negated, scaled
from .letters import Letter, Letters, SpelledAtom, WordLike, as_letters, letter_order, word_label
from .matching import matched
from .shuffles import shuffle_codes, shuffle_size
from .symbolic import Linear, rebuilder
from .truncation import BYTES_PER_PRODUCT, Level, Truncation
from .vectors import Coefficients, WordVector, pairs_of


class Word(Linear, sp.AtomicExpr, SpelledAtom):
    """A string of letters: names, integers or tuples of integers. ``*`` concatenates.

    Args:
        letters: A list of letters, or a string with one letter for each character.

    >>> ws.Word("ab") * ws.Word("c")
    abc
    >>> ws.Word([1, -1]).letters
    (1, -1)
    >>> sp.Symbol("x") * ws.Word("ab") + ws.Word("ba")
    x*ab + ba
    """

    __slots__ = ("_letters",)
    _letters: Letters

    def __new__(cls, letters: WordLike = ()) -> Word:
        return cls._of(as_letters(letters))

    @classmethod
    def _of(cls, letters: Letters) -> Word:
        obj = sp.AtomicExpr.__new__(cls)
        obj._letters = letters  # noqa: SLF001 (a new instance)
        return obj

    @property
    def letters(self) -> Letters:
        """The letters, as a tuple."""
        return self._letters

    def __len__(self) -> int:
        return len(self._letters)

    def __bool__(self) -> bool:
        return True

    def deconcatenations(self) -> list[tuple[Word, Word]]:
        """Every way to cut the word in two."""
        letters = self._letters
        return [(Word._of(letters[:n]), Word._of(letters[n:])) for n in range(len(letters) + 1)]

    def antipode(self) -> ShuffleElement:
        """The reversed word, times -1 for each letter."""
        return self._element().antipode()

    def items(self) -> list[tuple[Word, sp.Expr]]:
        """The one pair of this word and the coefficient 1, as a sum of words lists it."""
        return [(self, sp.S.One)]

    def __getitem__(self, word: WordLike) -> sp.Expr:
        return self._element()[word]

    def _element(self) -> ShuffleElement:
        return ShuffleElement(self)

    def _plus(self, other: Any) -> Any:
        return self._element() + other

    def _scaled(self, factor: Any) -> Any:
        return self._element() * factor

    def _divided(self, divisor: Any) -> Any:
        return self._element() / divisor

    def _times(self, other: Any) -> Any:
        if isinstance(other, Word):
            return Word._of(self._letters + other.letters)
        return self._element() * other

    def __pow__(self, exponent: Any, modulus: Any = None) -> Word:
        count = whole_number(exponent, "The power of a word")
        check_size(count * len(self), "letters")
        return Word._of(self._letters * count)

    def subs(self, *args: Any, **options: Any) -> Any:
        """Replace factors that are given as words; see `ShuffleElement.subs`.

        Args:
            args: ``old, new``, a dictionary, or a list of pairs.
            options: As for SymPy's ``subs``.

        Returns:
            A word if the result is one, and else a sum of words.
        """
        pairs, unordered = pairs_in(args)
        matched([x for x in pairs if isinstance(x[0], str)], (), [str(x) for x in self._letters])
        pairs = [
            (old, new) for old, new in pairs if isinstance(old, Linear) or isinstance(new, Linear)
        ]
        if not pairs:
            return self
        result = self._element().subs(dict(pairs) if unordered else pairs, **options)
        (word, x), *others = result.items() or [(self, sp.S.Zero)]
        return word if x == 1 and not others else result

    def _eval_subs(self, old: Any, new: Any) -> Any:
        return self.subs(old, new) if isinstance(old, Word) else self

    @property
    def precedence(self) -> int:
        """How tightly the word binds, for SymPy's printers.

        :meta private:
        """
        return PRECEDENCE["Mul" if len(self) > 1 else "Atom"]

    @property
    def func(self) -> Any:
        """What rebuilds the word when it is called without arguments."""
        return rebuilder(Word, self._letters)

    def _hashable_content(self) -> tuple[Any, ...]:
        return (len(self), tuple(map(letter_order, self._letters)))

    def sort_key(self, order: Any = None) -> Any:
        """SymPy's key for sorting: by length, then by letters, whatever the `order`."""
        return self.class_key(), (1, (self._hashable_content(),)), sp.S.One.sort_key(), sp.S.One

    def __eq__(self, other: object) -> bool:
        return self._letters == other.letters if isinstance(other, Word) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset([self._letters]))  # that of the sum with this one word

    def _call(self) -> Call:
        return (list(self._letters),), {}

    def _blocks(self) -> list[Block]:
        return [formula_block(word_label(self._letters))]


def word_of(letters: Letters) -> Word:
    """The word of letters that are already checked."""
    return Word._of(letters)  # noqa: SLF001 (this file's class)


class WordSum(WordVector):
    """A vector that lists its coefficients by `Word`."""

    __slots__ = ()

    def items(self) -> list[tuple[Word, sp.Expr]]:
        """The pairs of word and coefficient that are not zero, shortest words first."""
        decode, codes = self._truncation.decode, tracked(list(self._codes()), "Expressions")
        expr = self.rep.expr
        return [(word_of(decode(code)), expr(code)) for code in codes]


class ShuffleElement(WordSum):
    """A finite sum of words. ``*`` concatenates, and `shuffle` is the algebra's product.

    No alphabet or truncation is attached, so a word that does not occur has the coefficient 0.

    Args:
        coefficients: A dictionary from words to coefficients, its pairs, or one word.

    >>> x = ws.ShuffleElement({"ab": 2, "c": 1})
    >>> x.antipode()
    -c + 2*ba
    >>> x == 2 * ws.Word("ab") + ws.Word("c")
    True
    """

    __slots__ = ()

    def __new__(cls, coefficients: Coefficients = ()) -> ShuffleElement:
        pairs = [(Word(word), x) for word, x in pairs_of(coefficients)]
        letters = (letter for word, _ in pairs for letter in word.letters)
        longest = max((len(word) for word, _ in pairs), default=0)
        return cls._from_pairs(_truncation(letters, longest), pairs)

    def __getitem__(self, word: WordLike) -> sp.Expr:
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

    def deconcatenation(self) -> dict[tuple[Word, Word], sp.Expr]:
        """The coproduct, as the coefficient of each pair of words."""
        return {pair: x for word, x in self.items() for pair in word.deconcatenations()}

    def subs(self, *args: Any, **options: Any) -> ShuffleElement:
        """Substitute in the coefficients, and replace each factor that is given as a `Word`.

        Factors are found from the left. The words of a dictionary are all replaced at once.

        Args:
            args: ``old, new``, a dictionary, or a list of pairs.
            options: As for SymPy's ``subs``.

        Returns:
            The new sum of words.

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
            return ShuffleElement(other) if isinstance(other, Word) else super()._operand(other)
        return ShuffleElement({"": other})

    def _shared_truncation(self, other: WordVector) -> Truncation:
        mine, theirs = self._truncation, other.rep.truncation
        return _truncation(mine.letters + theirs.letters, max(mine.bound, theirs.bound))

    def _same_words(self, other: WordVector) -> bool:
        return True

    def _bilinear(self, other: Any, shuffled: bool) -> ShuffleElement:
        algebra, left, right = self._beside(self._operand(other))
        lefts, rights = (add_up(levels) for levels in (left, right))
        check_size(size := len(lefts) * len(rights))
        if shuffled:
            bound = sum(shuffle_size(u, v) for u in lefts for v in rights)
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
        return super().__eq__(ShuffleElement(other) if isinstance(other, Word) else other)

    __hash__ = WordVector.__hash__

    def _build_args(self) -> tuple[Any, ...]:
        return super()._build_args()[:1]

    def _call(self) -> Call:
        return (self._stored_pairs(),), {}


def _truncation(letters: Iterable[Letter], longest: int) -> Truncation:
    ordered: Letters = tuple(sorted(set(letters), key=letter_order))
    return Truncation(ordered, longest)


def shuffle(*factors: WordLike | ShuffleElement) -> ShuffleElement:
    """The shuffle product of words, or of sums of words.

    Args:
        factors: Words, in any spelling, or sums of words.

    Returns:
        The sum of all interleavings; the empty word if there is no factor.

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
        result = result._bilinear(element, shuffled=True)  # noqa: SLF001 (this file's class)
    return result
