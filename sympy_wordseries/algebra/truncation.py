"""Finite sets of words that are closed under taking factors.

A coefficient of a product, exponential, flow or normal form depends only on the factors of its
word, so every algorithm runs unchanged on any such set. Inside, a word is a *code*: a string with
one character for each letter, which Python concatenates and hashes quickly.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..errors import WordSeriesError, brief
from ..memory import require_memory, watch_memory
from ..scalars.numbers import Scalar
from ..scalars.quotient import term_count
from ..scalars.sizes import SMALL, multiply
from ..settings import check_size, expect, listed, whole_number
from .letters import Letter, Letters, Weights, WordLike, as_letter, as_letters, word_label

FIRST_CODE = ord("A")
BYTES_PER_PRODUCT = 300
Level = dict[str, Scalar]  # the coefficients that are not zero, for the words of one weight
Levels = list[Level]


def code_of(index: int) -> str:
    return chr(FIRST_CODE + index)


def index_of(code: str) -> int:
    return ord(code) - FIRST_CODE


@dataclass(frozen=True)
class Truncation:
    letters: Letters
    bound: int
    weights: tuple[int, ...] | None = None  # without them, the weight of a word is its length
    chosen: tuple[str, ...] | None = None  # if given, only these words and their factors

    @classmethod
    def of(
        cls,
        letters: Letters,
        length: int | None = None,
        words: Iterable[WordLike] | None = None,
        weights: Weights | None = None,
        weight: int | None = None,
    ) -> Truncation:
        """From the arguments that public functions share."""
        if [length, words, weight].count(None) != 2 or (weights is None) != (weight is None):
            raise WordSeriesError(
                "Give exactly one truncation: length=n, words=[...], or weights={...} with "
                f"weight=n; got length={brief(length)}, words={brief(words)}, "
                f"weights={brief(weights)}, weight={brief(weight)}."
            )
        if words is not None:
            reader = cls(letters, 0)
            given = listed(
                sorted(words, key=str) if isinstance(words, set) else words,
                "words",
                "a list of words",
            )
            truncation = reader.choosing([reader.encode(word) for word in given])
        elif weight is not None:
            truncation = cls(letters, whole_number(weight, "weight"), _weights(letters, weights))
        else:
            truncation = cls(letters, whole_number(length, "length"))
        check_size(truncation.size(), advice="Ask for shorter words, or for words=[...] alone")
        check_size(truncation.bound**3, "steps")
        return truncation

    def choosing(self, codes: list[str]) -> Truncation:
        longest = max(map(len, codes), default=0)
        check_size(longest**3, "steps")
        inner = {x for code in codes if code for y in (code[1:], code[:-1]) for x in _factors(y)}
        chosen = Truncation(self.letters, longest, None, tuple(sorted(set(codes) - inner)))
        complete = Truncation(self.letters, longest)
        return complete if chosen.size() == complete.size() else chosen

    def keywords(self) -> dict[str, Any]:
        """The arguments of `of` that give this truncation."""
        if self.chosen is not None:
            return {"words": [list(self.decode(code)) for code in self.chosen]}
        if self.weights is not None:
            return {
                "weights": dict(zip(self.letters, self.weights, strict=True)),
                "weight": self.bound,
            }
        return {"length": self.bound}

    def size(self) -> float:
        if self.chosen is not None:
            return len(self._members)
        counts = [1]
        for n in range(1, min(self.bound, 3000) + 1):
            counts.append(sum(counts[n - w] for w in self._letter_weights if w <= n))
            if counts[-1] > 1e300:
                return math.inf
        return max(sum(counts), self.bound)

    def counts(self) -> list[int]:
        """The number of words of each weight."""
        if self.chosen is not None:
            return list(map(len, self._chosen_by_length))
        counts = [1]
        for n in range(1, self.bound + 1):
            counts.append(sum(counts[n - w] for w in self._letter_weights if w <= n))
        return counts

    @cached_property
    def _letter_weights(self) -> tuple[int, ...]:
        return self.weights or (1,) * len(self.letters)

    @cached_property
    def codes(self) -> dict[Letter, str]:
        return {letter: code_of(index) for index, letter in enumerate(self.letters)}

    @cached_property
    def _members(self) -> frozenset[str]:
        return frozenset(["", *(x for code in self.chosen or () for x in _factors(code))])

    @cached_property
    def _chosen_by_length(self) -> list[list[str]]:
        ordered = sorted(self._members)
        return [[code for code in ordered if len(code) == n] for n in range(self.bound + 1)]

    def spelling(self, word: WordLike) -> Letters:
        """A letter of the alphabet also stands for the word that has only that letter."""
        if isinstance(word, (str, tuple)) and len(word) != 1 and _is_letter(word, self.codes):
            if all(part in self.codes for part in word):
                raise WordSeriesError(
                    f"{word!r} is both a letter and a word of this alphabet. Write a list: "
                    f"{[word]} or {list(word)}."
                )
            return (word,)
        return as_letters(word)

    def encode(self, word: WordLike) -> str:
        letters = self.spelling(word)
        try:
            return "".join([self.codes[letter] for letter in letters])
        except KeyError as error:
            raise WordSeriesError(
                f"The word {brief(word)} has the letter {error}, which is not in the alphabet "
                f"{brief(list(self.letters))}. Spell it as a list of those letters."
            ) from None

    def locate(self, word: WordLike) -> str:
        code = self.encode(word)
        if code not in self:
            bounds = ", ".join(f"{name}={brief(x)}" for name, x in self.keywords().items())
            raise WordSeriesError(
                f"The word {word_label(self.decode(code)).plain} is past the truncation "
                f"({bounds}). Compute again with a truncation that includes it."
            )
        return code

    def decode(self, code: str) -> Letters:
        return tuple([self.letters[ord(x) - FIRST_CODE] for x in code])

    def weight(self, code: str) -> int:
        if self.weights is None:
            return len(code)
        return sum([self.weights[ord(x) - FIRST_CODE] for x in code])

    def __contains__(self, code: str) -> bool:
        return self.weight(code) <= self.bound if self.chosen is None else code in self._members

    def words(self, weight: int) -> list[str]:
        if self.chosen is not None:
            return self._chosen_by_length[weight]
        steps = list(zip(self.codes.values(), self._letter_weights, strict=True))
        levels = [[""]]
        for n in range(1, weight + 1):
            levels.append([x + rest for x, w in steps if w <= n for rest in levels[n - w]])
        return levels[weight]

    def nonempty_words(self) -> list[str]:
        """Lightest first, so that each comes after its factors."""
        return [code for n in range(1, self.bound + 1) for code in self.words(n)]

    def empty(self) -> Levels:
        return [{} for _ in range(self.bound + 1)]

    def levels(self, values: Mapping[str, Scalar]) -> Levels:
        levels = self.empty()
        for code, value in values.items():
            if value:
                levels[self.weight(code)][code] = value
        return levels

    def concatenate(self, left: Level, right: Level) -> Level:
        """The product of two homogeneous parts. A word has one split that fits, so nothing adds."""
        if not (left and right):
            return {}
        if self.chosen is None:
            if _is_small(left, right):
                return {u + v: x * y for u, x in left.items() for v, y in right.items()}
            return _watched_products(left, right)
        cut, rest = len(next(iter(left))), len(next(iter(right)))
        splits = ((w, w[:cut], w[cut:]) for w in self.words(cut + rest))
        return {w: multiply(left[u], right[v]) for w, u, v in splits if u in left and v in right}

    def over(self, letters: Letters) -> Truncation:
        """The same words, with the alphabet in another order."""
        return self if letters == self.letters else Truncation.of(letters, **self.keywords())

    def recoding(self, target: Truncation) -> dict[int, str]:
        return {ord(code): target.codes[x] for x, code in self.codes.items() if x in target.codes}

    def common(self, other: Truncation) -> Truncation:
        """The words that both have."""
        if set(self.letters) != set(other.letters):
            raise WordSeriesError(
                f"The alphabets differ: {brief(list(self.letters))} and "
                f"{brief(list(other.letters))}. Build both over the same alphabet."
            )
        other = other.over(self.letters)
        if self == other:
            return self
        if self.chosen is None and other.chosen is None and self.weights == other.weights:
            return replace(self, bound=min(self.bound, other.bound))
        small, large = sorted((self, other), key=Truncation.size)
        shared = [x for n in range(small.bound + 1) for x in small.words(n) if x in large]
        return small if len(shared) == small.size() else self.choosing(shared)


def _is_small(left: Level, right: Level) -> bool:
    """Whether a product is safe to form at once, judged by a coefficient from each end."""
    pairs = len(left) * len(right)
    if pairs > SMALL // 50:
        require_memory(pairs * BYTES_PER_PRODUCT)
    terms = term_count(next(reversed(left.values()))) * term_count(next(reversed(right.values())))
    firsts = term_count(next(iter(left.values()))) * term_count(next(iter(right.values())))
    return max(terms, firsts) == 1 or pairs * max(terms, firsts) < 20 * SMALL


def _watched_products(left: Level, right: Level) -> Level:
    products = {}
    for u, x in left.items():
        for v, y in right.items():
            watch_memory()
            products[u + v] = multiply(x, y)
    return products


def _factors(code: str) -> Iterator[str]:
    return (code[i:j] for j in range(len(code) + 1) for i in range(j + 1))


def _is_letter(word: Any, codes: Mapping[Letter, str]) -> bool:
    return all(isinstance(part, (str, int)) for part in word) and word in codes


def _weights(letters: Letters, weights: Any) -> tuple[int, ...] | None:
    expect(weights, Mapping, "weights", "a dictionary from letters to positive integers")
    given = {as_letter(x): whole_number(w, f"The weight of {x!r}", 1) for x, w in weights.items()}
    if set(given) != set(letters):
        raise WordSeriesError(
            f"weights must have one entry for each letter of {brief(list(letters))}; "
            f"got {brief(weights)}."
        )
    return None if set(given.values()) <= {1} else tuple(given[x] for x in letters)
