"""Elements of the free Lie algebra, as sums of nested commutators."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import reduce
from typing import Any

from ..errors import WordSeriesError
from ..progress import tracked
from ..scalars.base import add_up
from ..text.display import Combination, Label
from .convolution import scaled
from .family import Family
from .letters import Letters, letter_label, subscripted, word_label
from .lyndon import bracketing, commutator, expander, is_lyndon, left_normed, standard_split
from .truncation import Level, Truncation
from .vectors import WordVector


def commutator_label(left: Label, right: Label) -> Label:
    return Label(f"[{left.plain},{right.plain}]", f"[{left.latex},{right.latex}]")


def generator_label(letter: Any) -> Label:
    """A name stands for itself; the mode k for the field f_k."""
    return letter_label(letter) if isinstance(letter, str) else subscripted("f", letter)


class LieElement(WordVector):
    """Coordinates in the Lyndon basis: the word AAB stands for [A,[A,B]], and ABB for [[A,B],B].

    >>> Z = ws.LieElement({"A": 1, "AAB": sp.Rational(1, 12)}, alphabet="AB", length=3)
    >>> Z
    A + 1/12*[A,[A,B]]
    >>> Z.family()["ABA"]
    -1/6
    """

    __slots__ = ()

    @property
    def alphabet(self) -> Letters:
        return self._truncation.letters

    @classmethod
    def _locate(cls, truncation: Truncation, word: Any) -> str:
        _require_all_words(truncation)
        code = truncation.locate(word)
        if not is_lyndon(code):
            raise WordSeriesError(
                f"{word_label(truncation.decode(code)).plain} is not a Lyndon word, so it has no "
                "coordinate in the Lyndon basis. For the coefficient of a word, index .family()."
            )
        return code

    @classmethod
    def _from_family(cls, family: Family) -> LieElement:
        """The family is trusted to be in the Lie algebra."""
        from .elimination import batches_of, lyndon_coordinates  # loads NumPy

        truncation, ring = family._truncation, family._ring
        _require_all_words(truncation)
        values = lyndon_coordinates(batches_of(family._levels), len(truncation.letters))
        return cls._new(truncation, ring, truncation.levels(ring.merge([values])))

    def family(self) -> Family:
        """The same element, with its commutators expanded into words."""
        ring = self._ring
        expansion = expander(ring)

        def expanded(level: Level) -> Level:
            by_left: dict[str, list[Level]] = defaultdict(list)
            for code, x in level.items():
                left, right = standard_split(code) if len(code) > 1 else ("", code)
                by_left[left].append(scaled(expansion(right), x))
            parts = [
                commutator(ring, expansion(left), add_up(rights)) if left else add_up(rights)
                for left, rights in by_left.items()
            ]
            return ring.merge(parts)

        levels = [expanded(level) for level in tracked(self._levels, "Commutators")]
        return Family._new(self._truncation, ring, levels)

    _as_family = family

    def exp(self) -> Family:
        """The element of the group that this generates."""
        return self.family().exp()

    def bracket(self, other: Any) -> LieElement:
        """The commutator, again in the Lyndon basis."""
        return self._from_family(self.family().bracket(self._operand(other)))

    def dynkin(self) -> DynkinForm:
        """The same element by the Dynkin-Specht-Wever formula."""
        ring, levels = self._ring, []
        for level in self.family()._levels:
            terms = {code: x * ring.rational(1, len(code)) for code, x in level.items()}
            rising = {w: x for w, x in terms.items() if len(w) == 1 or w[0] < w[1]}
            falling = {w[1::-1] + w[2:]: -x for w, x in terms.items() if w[1:] and w[0] > w[1]}
            levels.append(ring.merge([rising, falling]))
        return DynkinForm._new(self._truncation, ring, levels)

    def _operand(self, other: Any) -> LieElement:
        lie = super()._operand(other.lie() if isinstance(other, (Family, DynkinForm)) else other)
        if lie.alphabet == self.alphabet:
            return lie
        family = lie.family()  # another order of the letters is another basis
        return self._from_family(family._on(self._truncation.common(family._truncation)))

    def _plus(self, other: Any) -> Any:
        return self.family() + other if isinstance(other, Family) else super()._plus(other)

    def _times(self, other: Any) -> Any:
        return self.family() * other

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        return self.family() ** exponent

    def _same_words(self, other: WordVector) -> bool:
        return self._truncation == other._truncation

    def _brackets(
        self, name: Callable[[Any], Label], bracket: Callable[[Label, Label], Label]
    ) -> Combination:
        label = bracketing(lambda code: name(self._truncation.decode(code)[0]), bracket)
        return Combination(
            self._size(), lambda: ((self._formula(w), label(w)) for w in self._codes())
        )

    def _combination(self) -> Combination:
        return self._brackets(generator_label, commutator_label)


class DynkinForm(WordVector):
    """A sum of left-nested commutators: the word ABA stands for [[A,B],A].

    These are no basis, so compare two such sums through `lie`.

    >>> ws.bch(3).dynkin()
    A + B + 1/2*[A,B] - 1/12*[[A,B],A] + 1/12*[[A,B],B]
    """

    __slots__ = ()

    def lie(self) -> LieElement:
        """The same element in the Lyndon basis."""
        return LieElement._from_family(self._as_family())

    def _as_family(self) -> Family:
        levels = [left_normed(self._ring, level) for level in self._levels]
        return Family._new(self._truncation, self._ring, levels)

    def _times(self, other: Any) -> Any:
        return self._as_family() * other

    def _label(self, code: str) -> Label:
        return reduce(commutator_label, map(generator_label, self._truncation.decode(code)))

    @classmethod
    def _locate(cls, truncation: Truncation, word: Any) -> str:
        if not (code := truncation.locate(word)):
            raise WordSeriesError("The empty word stands for no commutator. Give a longer word.")
        return code


def _require_all_words(truncation: Truncation) -> None:
    if truncation.chosen is not None:
        raise WordSeriesError(
            "Lyndon coordinates depend on all words with the same letters, and words=[...] keeps "
            "only factors. Truncate with length= instead."
        )
