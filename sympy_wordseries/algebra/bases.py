"""The classical Hall basis and a right-nested basis of the free Lie algebra."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from typing import cast

from flint import fmpq, fmpq_mat, fmpz_mat

from ..progress import tracked
from ..scalars.base import Ring, add_up
from ..scalars.exact import ExactRing
from ..scalars.numbers import Scalar
from ..settings import check_size
from .lyndon import commutator, lyndon_codes
from .truncation import Level, code_of

Bracket = str | tuple["Bracket", "Bracket"]  # the code of a letter, or a commutator


def expanded(ring: Ring, terms: Iterable[tuple[Bracket, Scalar]]) -> Level:
    """A sum of brackets as a sum of words. Those with the same short factor share a commutator."""
    pairs = list(terms)
    rationals = [(bracket, fmpq(x)) for bracket, x in pairs if isinstance(x, (int, fmpq))]
    if len(rationals) < len(pairs) or not isinstance(ring, ExactRing):
        return _by_horner(pairs, lambda xs: ring.merge([commutator(ring, *x) for x in xs]))
    scale = math.lcm(*(int(x.q) for _, x in rationals))
    words = _by_horner([(bracket, int(x * scale)) for bracket, x in rationals], _of_integers)
    return {word: fmpq(cast(int, x), scale) for word, x in words.items()}


def _by_horner(
    terms: Iterable[tuple[Bracket, Scalar]], added: Callable[[Iterable[tuple[Level, Level]]], Level]
) -> Level:
    """`added` gives the sum of the commutators of pairs."""

    @cache
    def words(bracket: Bracket) -> Level:
        if isinstance(bracket, str):
            return {bracket: 1}
        return _of_integers([(words(bracket[0]), words(bracket[1]))])

    @cache
    def size(bracket: Bracket) -> int:
        return 1 if isinstance(bracket, str) else sum(map(size, bracket))

    def total(pairs: Iterable[tuple[Bracket, Scalar]]) -> Level:
        letters, by_factor = [], defaultdict[Bracket, list[tuple[Bracket, Scalar]]](list)
        for bracket, x in pairs:
            if isinstance(bracket, str):
                letters.append({bracket: x})
            elif size(bracket[0]) < size(bracket[1]):
                by_factor[bracket[0]].append((bracket[1], x))
            else:
                by_factor[bracket[1]].append((bracket[0], -x))
        factors = tracked(by_factor, "Commutators")
        longer = added((words(x), total(by_factor[x])) for x in factors)
        return longer | add_up(letters)

    return total(terms)


def _of_integers(pairs: Iterable[tuple[Level, Level]]) -> Level:
    """Integers need no tidying, and so are added in place."""
    sums = defaultdict[str, Scalar](int)
    for left, right in pairs:
        for u, x in left.items():
            for v, y in right.items():
                sums[u + v] += (product := x * y)
                sums[v + u] -= product
    return {word: x for word, x in sums.items() if x}


class HallBasis:
    """[u, v] belongs if u comes after v, and u is a letter or its right factor is not after v.

    The elements of one weight are listed by v, and then by u.
    """

    def __init__(self, weights: Sequence[int], bound: int) -> None:
        self.brackets: list[Bracket] = []
        self.factors: list[tuple[int, int]] = []  # a letter is its own left factor, with no right
        self._letters = [0] * len(weights)
        starts = [0]  # of each weight; those of weight n are starts[n - 1] to starts[n]
        for n in range(1, bound + 1):
            for index in (i for i, weight in enumerate(weights) if weight == n):
                self._letters[index] = len(self.brackets)
                self.factors.append((len(self.brackets), -1))
                self.brackets.append(code_of(index))
            for k in range(1, n // 2 + 1):
                self._join(range(starts[n - k - 1], starts[n - k]), range(starts[k - 1], starts[k]))
            starts.append(len(self.brackets))

    def _join(self, lefts: range, rights: range) -> None:
        for v in rights:
            for u in range(max(lefts.start, v + 1), lefts.stop):
                if self.factors[u][1] > v:
                    break
                self.factors.append((u, v))
                self.brackets.append((self.brackets[u], self.brackets[v]))

    def coordinates(self, ring: Ring, levels: Sequence[Level]) -> dict[int, Scalar]:
        """By the place in `brackets`, for the levels of a family in the Lie algebra."""
        from .elimination import ClassicalBasis, Elimination  # loads NumPy

        elimination = Elimination(ClassicalBasis(self._letters, self.factors))
        elimination.add_levels(levels)
        places, values = elimination.finish()
        return ring.merge([dict(zip(places.tolist(), values, strict=True))])


class NestedBasis:
    """Brackets [a1,[a2,[...,an]]], each taken unless it depends on those before it.

    The words `first` are tried first. The others end in two rising letters, and are tried in the
    dictionary order of their reversals, so that the tail of an element is again an element.
    """

    def __init__(self, weights: Sequence[int], bound: int, first: Sequence[str] = ()) -> None:
        self._classes: dict[str, tuple[list[str], Sequence[str]]] = {}
        for n in range(1, bound + 1):
            by_letters = defaultdict[str, list[str]](list)
            for word in lyndon_codes(weights, n):
                by_letters["".join(sorted(word))].append(word)
            for letters in tracked(sorted(by_letters), "Basis"):
                rows, own = by_letters[letters], [w for w in first if sorted(w) == list(letters)]
                self._classes[letters] = rows, _independent((*own, *self._tried(letters)), (*rows,))
        self.words = [word for _, words in self._classes.values() for word in sorted(words)]
        self.brackets: list[Bracket] = list(map(_nested, self.words))

    def _tried(self, letters: str) -> list[str]:
        if len(letters) <= 2:
            return [letters]
        smaller = {x: self._classes.get(letters.replace(x, "", 1), ((), ())) for x in set(letters)}
        return sorted((x + w for x in smaller for w in smaller[x][1]), key=lambda w: w[::-1])

    def coordinates(self, ring: Ring, levels: Sequence[Level]) -> dict[int, Scalar]:
        """By the place in `brackets`, for the levels of a family in the Lie algebra."""
        values, places = add_up(levels), {word: n for n, word in enumerate(self.words)}
        found = {}
        for rows, words in tracked(self._classes.values(), "Coordinates"):
            if known := [(n, values[row]) for n, row in enumerate(rows) if row in values]:
                inverse = fmpq_mat(_matrix(words, rows)).inv().tolist()
                for word, line in zip(words, inverse, strict=True):
                    found[places[word]] = ring.total(
                        ring.rational(int(c.p), int(c.q)) * x for n, x in known if (c := line[n])
                    )
        return ring.merge([found])


def _nested(word: str) -> Bracket:
    return word if len(word) == 1 else (word[0], _nested(word[1:]))


def _matrix(words: Sequence[str], rows: Sequence[str]) -> fmpz_mat:
    """The coefficient of each row's word in each word's bracket."""
    check_size(len(words) * len(rows) * len(rows[0]), "steps")

    @cache
    def column(word: str) -> Level:
        """Only factors of the rows are needed: the outer letter stands at one of the ends."""
        if len(word) == 1:
            return {word: 1}
        inner, kept = column(word[1:]), factors[len(word)]
        before: Level = {w: x for u, x in inner.items() if (w := word[0] + u) in kept}
        after: Level = {w: -x for u, x in inner.items() if (w := u + word[0]) in kept}
        return add_up([before, after])

    size = len(rows[0])
    factors = [{w[k : k + n] for w in rows for k in range(size - n + 1)} for n in range(size + 1)]
    entries = [[x.get(row, 0) for row in rows] for x in map(column, words)]
    return fmpz_mat(cast("list[list[int]]", entries)).transpose()


@lru_cache(maxsize=1024)
def _independent(tried: tuple[str, ...], rows: tuple[str, ...]) -> tuple[str, ...]:
    """The Lyndon words `rows` tell Lie elements apart, so the pivot columns are a basis."""
    echelon, _, rank = _matrix(tried, rows).rref()
    return tuple(next(itertools.compress(tried, line)) for line in echelon.tolist()[:rank])
