"""Families and Lie elements: the coefficients of a word series, in words or in commutators.

Each converts to the other, so they share a file. The work is in `convolution` and `lie`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any, TypeAlias

import sympy as sp

from ..errors import WordSeriesError
from ..scalars.numbers import ExprLike
from ..settings import check_size, one_of
from ..text.display import Block, Combination, Label, Row, prose
from ..text.parsing import as_expr
from .b_series import BSeries, b_series_of
from .commutation import Commuting, as_pairs, reduced, swaps_of
from .commutator_sums import Coordinates
from .letters import (
    AlphabetLike,
    Letter,
    LetterLike,
    Letters,
    Weights,
    WordLike,
    renamed_letters,
    word_label,
)
from .lie import (
    commutator_label,
    dynkin_levels,
    generator_label,
    lyndon_levels,
    require_all_words,
    word_levels,
)
from .lyndon import bracketing, is_lyndon, left_normed
from .membership import Membership, ShuffleRelation
from .symbolic import Linear, Symbolic
from .truncation import Truncation
from .vectors import WordVector, from_levels
from .word import ShuffleElement, WordSum


class Family(WordSum):
    """A coefficient for each word of a truncation. ``*`` is the convolution, in time order.

    Give one truncation: `length`, `words`, or `weights` with `weight`. An operation on two
    families keeps the words that both have.

    Args:
        coefficients: A dictionary from words to coefficients, or its pairs. Other words get 0.
        alphabet: The letters in their order, as a string or a list.
        length: Keep the words of up to this many letters.
        words: Or keep only these words and their factors.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.
        nonzero: Divisors that the coefficients assume but do not show; ``subs`` refuses to make one
            vanish.

    >>> A, B = (ws.Family({x: 1}, alphabet="AB", length=3) for x in "AB")
    >>> Z = (A.exp() * B.exp()).log()
    >>> Z["AB"], Z.in_algebra()
    (1/2, True)
    >>> A.bracket(B)
    word  coefficient
    AB    1
    BA    -1
    """

    __slots__ = ()

    @property
    def alphabet(self) -> Letters:
        """The letters, in their order."""
        return self._truncation.letters

    def _letters_used(self) -> Letters:
        return self.alphabet

    @property
    def length(self) -> int:
        """The length of the longest words."""
        return self._truncation.bound // min(self._truncation.weights or (1,))

    def __getitem__(self, word: WordLike | ShuffleElement) -> sp.Expr:
        """A word's coefficient; for a sum of words, the same sum of coefficients."""
        if not isinstance(word, ShuffleElement):
            return super().__getitem__(word)
        algebra, left, right = self._beside(self._from_pairs(self._truncation, word.items()))
        terms = (
            x * b[code]
            for a, b in zip(left, right, strict=True)
            for code, x in a.items()
            if code in b
        )
        return algebra.ring.to_expr(algebra.ring.total(terms))

    def truncated(
        self,
        length: int | None = None,
        *,
        words: Iterable[WordLike] | None = None,
        weights: Weights | None = None,
        weight: int | None = None,
    ) -> Family:
        """The same family on fewer words.

        Args:
            length: Keep the words of up to this many letters.
            words: Or keep only these words and their factors.
            weights: A positive whole weight for each letter; it goes with `weight`.
            weight: Or keep the words of up to this total weight.

        Returns:
            A family on those words, all of which this one must have.
        """
        return restricted(self, Truncation.of(self.alphabet, length, words, weights, weight))

    def _operand(self, other: Any) -> Family:
        if isinstance(other, (Linear, CommutatorSum)):
            return super()._operand(_in_words(other))
        return self._from_pairs(self._truncation, [((), other)])

    def _times(self, other: Any) -> Any:
        if isinstance(other, FamilyExtension):
            return other._after_family(self)  # noqa: SLF001 (the hook of this file's class)
        algebra, left, right = self._beside(self._operand(other))
        return self._new(algebra.truncation, algebra.ring, algebra.product(left, right))

    def bracket(self, other: FamilyLike | ExprLike) -> Family:
        """The commutator for the convolution.

        Args:
            other: A family or Lie element over the same letters.

        Returns:
            ``self * other - other * self``.
        """
        algebra, left, right = self._beside(self._operand(other))
        return self._new(algebra.truncation, algebra.ring, algebra.bracket(left, right))

    def inverse(self) -> Family:
        """The inverse for the convolution."""
        if not self._levels[0]:
            raise WordSeriesError(
                "inverse needs a family whose empty word has a coefficient other than 0. "
                "For an element of the Lie algebra, take .exp() first."
            )
        return self._with(self._algebra.inverse(self._levels))

    def __pow__(self, exponent: Any, modulus: Any = None) -> Family:
        power = as_expr(exponent, "The exponent")
        if not power.is_Integer or (abs(power) > 1000 and self[()] == 1):
            return (power * self.log()).exp()
        check_size(abs(int(power)) if self._levels[0] else 0, "digits")
        base = self.inverse() if power < 0 else self
        return self._with(self._algebra.power(base.rep.levels, abs(int(power))))

    def exp(self) -> Family:
        """The exponential for the convolution; it maps the Lie algebra onto the group."""
        series = self._with(self._algebra.exp(self._levels))
        return series * sp.exp(self[()]) if self._levels[0] else series

    def log(self) -> Family:
        """The inverse of `exp`."""
        if not self._ring.is_zero(self._value("") - 1):
            raise WordSeriesError(
                f"log needs a family whose empty word has the coefficient 1; it has {self[()]}. "
                "Add the unit, or divide by that coefficient."
            )
        return self._with(self._algebra.log(self._levels))

    def change_variables(self, kappa: FamilyLike) -> Family:
        """The vector field, or the map, in the variables X of x = W_kappa(X).

        Args:
            kappa: The family of the change of variables.

        Returns:
            ``kappa * self * kappa.inverse()``.
        """
        change = self._operand(kappa)
        return change * self * change.inverse()

    def in_group(self) -> bool:
        """Whether the shuffle relations hold, as far as the truncation reaches."""
        return Membership(self._algebra, self._levels, group=True).holds()

    def in_algebra(self) -> bool:
        """Whether every shuffle of two words sums to zero, as far as the truncation reaches."""
        return Membership(self._algebra, self._levels, group=False).holds()

    def failing_relation(self, of: str = "group") -> ShuffleRelation | None:
        """A shortest relation of the ``"group"`` or the ``"algebra"`` that fails, if any does.

        Args:
            of: Which relations to test.

        Returns:
            The relation, or None if all hold.
        """
        group = one_of(of, "of", ("group", "algebra")) == "group"
        return Membership(self._algebra, self._levels, group).failing_relation()

    def lie(self) -> LieElement:
        """The same element of the Lie algebra, in the Lyndon basis."""
        require_algebra(self, "The family")
        return lie_of(self)

    def b_series(self) -> BSeries:
        """The same series over coloured rooted trees, in elementary differentials.

        >>> ws.Family({"cba": 1}, alphabet="abc", length=3).b_series()
        f_a''(f_b,f_c) + f_a' f_b' f_c
        """
        return b_series_of(self.rep)

    def _table(self, name: Label | None = None) -> Block:
        rows = map(Row, map(self._labeller(), self._codes()), self._formulas())
        heading = (prose("word"), name or prose("coefficient"))
        if not self:
            return Block([Row(prose("all"), Label("0", "0"))], 1, heading=heading)
        return Block(rows, self._size(), heading=heading)

    def _blocks(self) -> list[Block]:
        return [self._table()]


class FamilyExtension(Symbolic):
    """An element of a larger algebra, which knows how to follow a family in a product."""

    __slots__ = ()

    def _after_family(self, family: Family) -> FamilyExtension:
        raise NotImplementedError


class BracketSum(WordSum):
    """A sum of commutators, which stands for a family wherever one is wanted."""

    __slots__ = ()

    def _as_family(self) -> Family:
        raise NotImplementedError


class LieElement(BracketSum):
    """Coordinates in the Lyndon basis: the word AAB stands for [A,[A,B]], and ABB for [[A,B],B].

    Args:
        coefficients: A dictionary from Lyndon words to coordinates, or its pairs.
        alphabet: The letters in their order, as a string or a list.
        length: Keep the words of up to this many letters.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.
        words: Refused, since a coordinate depends on all words with the same letters.
        nonzero: Divisors that the coefficients assume but do not show; ``subs`` refuses to make one
            vanish.

    >>> Z = ws.LieElement({"A": 1, "AAB": sp.Rational(1, 12)}, alphabet="AB", length=3)
    >>> Z
    A + 1/12*[A,[A,B]]
    >>> Z.family()["ABA"]
    -1/6
    """

    __slots__ = ()

    @property
    def alphabet(self) -> Letters:
        """The letters, in their order."""
        return self._truncation.letters

    def _letters_used(self) -> Letters:
        return self.alphabet

    @classmethod
    def _locate(cls, truncation: Truncation, word: WordLike) -> str:
        require_all_words(truncation)
        code = truncation.locate(word)
        if not is_lyndon(code):
            raise WordSeriesError(
                f"{word_label(truncation.decode(code)).plain} is not a Lyndon word, so it has no "
                "coordinate in the Lyndon basis. For the coefficient of a word, index .family()."
            )
        return code

    def family(self) -> Family:
        """The same element, with its commutators expanded into words."""
        return from_levels(Family, self._truncation, self._ring, word_levels(self.rep))

    def _as_family(self) -> Family:
        return self.family()

    def exp(self) -> Family:
        """The element of the group that this generates."""
        return self.family().exp()

    def bracket(self, other: FamilyLike) -> LieElement:
        """The commutator, again in the Lyndon basis.

        Args:
            other: An element of the Lie algebra over the same letters.

        Returns:
            The Lie element [self, other].
        """
        return lie_of(self.family().bracket(self._operand(other)))

    def dynkin(self) -> DynkinForm:
        """The same element by the Dynkin-Specht-Wever formula."""
        return from_levels(
            DynkinForm, self._truncation, self._ring, dynkin_levels(self.family().rep)
        )

    def in_basis(self, basis: str, *, prefer: Iterable[WordLike] = ()) -> CommutatorSum:
        """The same element in a basis that published tables use.

        Args:
            basis: ``"hall"``, the classical Hall basis, or ``"right-nested"``.
            prefer: Words whose right-nested commutators are to be in that basis.

        >>> ws.bch(3).in_basis("right-nested", prefer=["BBA"])
        A + B + 1/2*[A,B] + 1/12*[A,[A,B]] + 1/12*[B,[B,A]]
        """
        bounds = self._truncation.keywords()
        empty = CommutatorSum({}, self.alphabet, basis=basis, prefer=prefer, **bounds)
        return empty.of_words(self.family().rep)

    def renamed(self, names: Mapping[Any, LetterLike] | AlphabetLike) -> LieElement:
        """The same element in other letters, which keep their places in the alphabet.

        Args:
            names: A dictionary from old letters to new ones, or the new alphabet.

        >>> ws.bch(2).renamed({"A": "T", "B": "V"})
        T + V + 1/2*[T,V]
        """
        truncation = replace(self._truncation, letters=renamed_letters(self.alphabet, names))
        return self._new(truncation, self._ring, self._levels, self._given)

    def with_commuting(self, commuting: Commuting) -> LieElement:
        """What is left if some letters commute, in commutators that are then independent.

        Args:
            commuting: Groups of letters; those of one group commute with each other.

        >>> ws.bch(2, "ABC").with_commuting([("B", "C")])
        A + B + C + 1/2*[A,B] + 1/2*[A,C]
        """
        swaps = swaps_of(as_pairs(commuting, self.alphabet), self.alphabet)
        return self._with([reduced(self._ring, level, swaps) for level in self._levels])

    def _operand(self, other: Any) -> LieElement:
        converts = isinstance(other, (Family, DynkinForm, CommutatorSum))
        lie = super()._operand(other.lie() if converts else other)
        if lie.alphabet == self.alphabet:
            return lie
        family = lie.family()  # another order of the letters is another basis
        return lie_of(restricted(family, self._truncation.common(family.rep.truncation)))

    def _plus(self, other: Any) -> Any:
        return self.family() + other if isinstance(other, Family) else super()._plus(other)

    def _times(self, other: Any) -> Any:
        return self.family() * other

    def __pow__(self, exponent: Any, modulus: Any = None) -> Family:
        return self.family() ** exponent

    def _same_words(self, other: WordVector) -> bool:
        return self._truncation == other.rep.truncation

    def _brackets(
        self, name: Callable[[Letter], Label], bracket: Callable[[Label, Label], Label]
    ) -> Combination:
        label = bracketing(lambda code: name(self._truncation.decode(code)[0]), bracket)
        return Combination(
            self._size(), lambda: ((self._formula(w), label(w)) for w in self._codes())
        )

    def _combination(self) -> Combination:
        return self._brackets(generator_label, commutator_label)


class DynkinForm(BracketSum):
    """A sum of left-nested commutators: the word ABA stands for [[A,B],A].

    These are no basis, so compare two such sums through `lie`.

    Args:
        coefficients: A dictionary from words to the coefficients of their commutators.
        alphabet: The letters in their order, as a string or a list.
        length: Keep the words of up to this many letters.
        words: Or keep only these words and their factors.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.
        nonzero: Divisors that the coefficients assume but do not show; ``subs`` refuses to make one
            vanish.

    >>> ws.bch(3).dynkin()
    A + B + 1/2*[A,B] - 1/12*[[A,B],A] + 1/12*[[A,B],B]
    """

    __slots__ = ()

    def lie(self) -> LieElement:
        """The same element in the Lyndon basis."""
        return lie_of(self._as_family())

    def _as_family(self) -> Family:
        levels = [left_normed(self._ring, level) for level in self._levels]
        return from_levels(Family, self._truncation, self._ring, levels)

    def _times(self, other: Any) -> Any:
        return self._as_family() * other

    def _label(self, code: str) -> Label:
        return reduce(commutator_label, map(generator_label, self._truncation.decode(code)))

    @classmethod
    def _locate(cls, truncation: Truncation, word: WordLike) -> str:
        if not (code := truncation.locate(word)):
            raise WordSeriesError("The empty word stands for no commutator. Give a longer word.")
        return code


class CommutatorSum(Coordinates):
    """Coordinates in the Hall or the right-nested basis, as `LieElement.in_basis` returns them.

    Index it by a commutator as it is printed, or by that commutator's number, counted from 1.

    Args:
        coefficients: A dictionary from such commutators or numbers to coefficients.
        alphabet: The letters, in the order that the basis is built on.
        length: The largest number of letters.
        basis: ``"hall"`` or ``"right-nested"``.
        prefer: Words whose right-nested commutators are to be in the basis.
        weights: The weight of each letter, to truncate and number by `weight` instead.
        weight: The largest sum of weights.

    >>> Z = ws.bch(4, "XY").in_basis("hall")
    >>> Z
    X + Y - 1/2*[Y,X] + 1/12*[[Y,X],X] - 1/12*[[Y,X],Y] + 1/24*[[[Y,X],X],Y]
    >>> Z[7], Z["[[Y,X],Y]"], Z.commutators[5]
    (1/24, -1/12, '[[Y,X],Y]')
    """

    def family(self) -> Family:
        """The same element, with its commutators expanded into words."""
        rep = self.in_words()
        return from_levels(Family, rep.truncation, rep.ring, rep.levels)

    def lie(self) -> LieElement:
        """The same element in the Lyndon basis."""
        return lie_of(self.family())


FamilyLike: TypeAlias = Family | BracketSum | CommutatorSum


def _in_words(value: object) -> object:
    if isinstance(value, CommutatorSum):
        return value.family()
    return value._as_family() if isinstance(value, BracketSum) else value  # noqa: SLF001 (own hook)


def as_family(value: object, name: str) -> Family:
    """What a user gave as a family, checked; `name` is what an error calls it."""
    family = _in_words(value)
    if not isinstance(family, Family):
        raise WordSeriesError(
            f"{name} must be a Family or a LieElement; got a {type(value).__name__}."
        )
    return family


def restricted(family: Family, truncation: Truncation) -> Family:
    """The family on these words, all of which it must know."""
    rep = family.rep
    if truncation.common(rep.truncation).size() < truncation.size():
        raise WordSeriesError(
            f"The family is known only for {rep.truncation.keywords()}, and is needed for "
            f"{truncation.keywords()}. Build it with the larger truncation."
        )
    return from_levels(Family, truncation, rep.ring, rep.moved(truncation, rep.ring))


def require_algebra(family: Family, name: str) -> None:
    """Refuse a family outside the Lie algebra; `name` is what the message calls it."""
    relation = None if family.in_algebra() else family.failing_relation("algebra")
    if relation is not None:
        raise WordSeriesError(
            f"{name} must be in the Lie algebra, but its sum over the shuffle of "
            f"{relation.left} and {relation.right} is {relation.found}, not 0. "
            "For an element of the group, take .log() first."
        )


def lie_of(family: Family) -> LieElement:
    """The Lie element of a family that is trusted to be in the Lie algebra."""
    rep = family.rep
    return from_levels(LieElement, rep.truncation, rep.ring, lyndon_levels(rep))


def family_like(family: Family, value: object) -> Family:
    """The other side of a sum or product with a family; a scalar is a multiple of the unit."""
    return family._operand(value)  # noqa: SLF001 (this file's class)


def table_of(family: Family, name: Label | None = None) -> Block:
    """The table of words and coefficients, with `name` over the coefficients."""
    return family._table(name)  # noqa: SLF001 (this file's class)


def brackets_of(
    lie: LieElement, name: Callable[[Letter], Label], bracket: Callable[[Label, Label], Label]
) -> Combination:
    """The sum of commutators for display, with these labels for a letter and for a bracket."""
    return lie._brackets(name, bracket)  # noqa: SLF001 (this file's class)
