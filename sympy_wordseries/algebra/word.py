"""A word as a SymPy atom."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE

from ..settings import check_size, whole_number
from ..storage import Call
from ..text.display import Block, formula_block
from .letters import Letters, as_letters, letter_order, word_label
from .matching import matched, pairs_in
from .symbolic import Linear, rebuilder

if TYPE_CHECKING:
    from .shuffles import ShuffleElement


class Word(Linear, sp.AtomicExpr):
    """A string of letters: names, integers or tuples of integers. ``*`` concatenates.

    >>> ws.Word("ab") * ws.Word("c")
    abc
    >>> ws.Word([1, -1]).letters
    (1, -1)
    >>> sp.Symbol("x") * ws.Word("ab") + ws.Word("ba")
    x*ab + ba
    """

    __slots__ = ("_letters",)
    _letters: Letters

    def __new__(cls, letters: Any = ()) -> Word:
        return cls._of(as_letters(letters))

    @classmethod
    def _of(cls, letters: Letters) -> Word:
        obj = sp.AtomicExpr.__new__(cls)
        obj._letters = letters
        return obj

    @property
    def letters(self) -> Letters:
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

    def items(self) -> list[tuple[Word, Any]]:
        return [(self, sp.S.One)]

    def __getitem__(self, word: Any) -> Any:
        return self._element()[word]

    def _element(self) -> ShuffleElement:
        from .shuffles import ShuffleElement  # sums of words are built on words

        return ShuffleElement(self)

    def _plus(self, other: Any) -> Any:
        return self._element() + other

    def _scaled(self, factor: Any) -> Any:
        return self._element() * factor

    def _divided(self, divisor: Any) -> Any:
        return self._element() / divisor

    def _times(self, other: Any) -> Any:
        if isinstance(other, Word):
            return Word._of(self._letters + other._letters)
        return self._element() * other

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        count = whole_number(exponent, "The power of a word")
        check_size(count * len(self), "letters")
        return Word._of(self._letters * count)

    def subs(self, *args: Any, **options: Any) -> Any:
        """Replace factors that are given as words; see `ShuffleElement.subs`."""
        pairs, unordered = pairs_in(args)
        matched([x for x in pairs if isinstance(x[0], str)], (), [str(x) for x in self._letters])
        pairs = [
            (old, new) for old, new in pairs if isinstance(old, Linear) or isinstance(new, Linear)
        ]
        if not pairs:
            return self
        result = self._element().subs(dict(pairs) if unordered else pairs, **options)
        (word, x), *others = result.items() or [(self, 0)]
        return word if x == 1 and not others else result

    def _eval_subs(self, old: Any, new: Any) -> Any:
        return self.subs(old, new) if isinstance(old, Word) else self

    @property
    def precedence(self) -> int:
        return PRECEDENCE["Mul" if len(self) > 1 else "Atom"]

    @property
    def func(self) -> Any:
        return rebuilder(Word, self._letters)

    def _hashable_content(self) -> tuple[Any, ...]:
        return (len(self), tuple(map(letter_order, self._letters)))

    def sort_key(self, order: Any = None) -> Any:
        return self.class_key(), (1, (self._hashable_content(),)), sp.S.One.sort_key(), sp.S.One

    def __eq__(self, other: object) -> bool:
        return self._letters == other._letters if isinstance(other, Word) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset([self._letters]))  # that of the sum with this one word

    def _call(self) -> Call:
        return (list(self._letters),), {}

    def _blocks(self) -> list[Block]:
        return [formula_block(word_label(self._letters))]
