"""The coefficients of a product of exponentials, one stage at a time.

A word's coefficient needs only those of its prefixes, so one value is kept for each prefix and
updated in place, longest words first.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Protocol

from ...algebra.truncation import code_of, index_of
from ...progress import tracked
from ...scalars.base import Ring
from ...scalars.numbers import Scalar

A, B = code_of(0), code_of(1)
GRADIENT = {B + A + B: 2, B + B + A: -1, A + B + B: -1}  # [B,[A,B]]
Monomial = tuple[Fraction, int, int]  # a number, and the powers of the time and of g


class Kind(Protocol):
    def monomial(self, word: str) -> Monomial | None:
        """The coefficient of a word in one stage of this kind."""


@dataclass(frozen=True)
class PlainFlow:
    letter: str

    def monomial(self, word: str) -> Monomial | None:
        return (
            None
            if word.strip(self.letter)
            else (Fraction(1, math.factorial(len(word))), len(word), 0)
        )


@dataclass(frozen=True)
class GradientFlow:
    def monomial(self, word: str) -> Monomial | None:
        ways = [1]  # for each prefix, its coefficient in the powers of B + [B,[A,B]]
        for end in range(1, len(word) + 1):
            bracket = GRADIENT.get(word[end - 3 : end], 0) * ways[end - 3] if end > 2 else 0
            ways.append(bracket + (word[end - 1] == B) * ways[-1])
        gradients = word.count(A)
        if not ways[-1]:
            return None
        return (
            Fraction(ways[-1], math.factorial(len(word) - 2 * gradients)),
            len(word) - 3 * gradients,
            gradients,
        )


@dataclass(frozen=True)
class BasicStep:
    """exp(t Y1 + t**2 Y2 + ...), whose adjoint has the opposite sign on even weights."""

    weights: tuple[int, ...]
    adjoint: bool

    def monomial(self, word: str) -> Monomial | None:
        weight = sum(self.weights[index_of(x)] for x in word)
        sign = (-1) ** (weight - len(word)) if self.adjoint else 1
        return Fraction(sign, math.factorial(len(word))), weight, 0


class Sweep:
    def __init__(self, kinds: Sequence[Kind], words: Iterable[str]) -> None:
        prefixes = {word[:n] for word in words for n in range(1, len(word) + 1)}
        self.kinds, self.words = kinds, sorted(prefixes, key=lambda w: (-len(w), w))
        self._plans = {kind: self._plan(kind) for kind in set(kinds)}

    def _plan(self, kind: Kind) -> tuple[list[Monomial], list[tuple[str, list[tuple[str, int]]]]]:
        monomial, numbers = cache(kind.monomial), dict[Monomial, int]()
        updates = []
        for word in self.words:
            splits = [
                (word[:cut], numbers.setdefault(found, len(numbers)))
                for cut in range(len(word))
                if (found := monomial(word[cut:])) is not None
            ]
            if splits:
                updates.append((word, splits))
        return list(numbers), updates

    def run(self, ring: Ring, values: Sequence[tuple[Scalar, Scalar]]) -> dict[str, Scalar]:
        """`values` has the time and the gradient weight of each stage."""
        state, tidy = {"": ring.rational(1)}, ring.tidy
        for kind, (time, gradient) in tracked(list(zip(self.kinds, values, strict=True)), "Stages"):
            monomials, updates = self._plans[kind]
            times = _powers(ring, time, max((m for _, m, _ in monomials), default=0))
            gradients = _powers(ring, gradient, max((n for _, _, n in monomials), default=0))
            factors = [
                ring.rational(c.numerator, c.denominator) * times[m] * gradients[n]
                for c, m, n in monomials
            ]
            for word, splits in updates:
                terms = [state[prefix] * factors[n] for prefix, n in splits if prefix in state]
                if terms:
                    added = sum(terms[1:], terms[0])
                    state[word] = tidy(state[word] + added if word in state else added)
        return state

    def term_counts(self) -> dict[str, int]:
        """The number of terms of each coefficient, if every stage has an unknown of its own."""
        counts = dict.fromkeys(self.words, 0) | {"": 1}
        for kind in self.kinds:
            for word, splits in self._plans[kind][1]:
                counts[word] += sum(counts[prefix] for prefix, _ in splits)
        return counts


def _powers(ring: Ring, x: Scalar, highest: int) -> list[Scalar]:
    powers = [ring.rational(1)]
    for _ in range(highest):
        powers.append(ring.tidy(powers[-1] * x))
    return powers
