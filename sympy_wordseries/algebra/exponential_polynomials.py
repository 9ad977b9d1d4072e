"""Sums of c t^m/m! exp(rate t), and the equation alpha' = alpha * beta(t) solved in that form.

A term is stored under (key, m). Keys are integers that add when rates do; see `pack`.
With binomials for the powers, the same code sums over steps instead of integrating over time.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache

from ..progress import tracked
from ..scalars.base import Ring
from ..scalars.numbers import Scalar
from .growth import WatchedWords
from .truncation import Levels, Truncation

Terms = dict[tuple[int, int], Scalar]
# For one key, (s, r) with  I[m] = s * term[m] + r * I[m - 1];  None where the rate is zero.
Rule = Callable[[int], tuple[Scalar, Scalar] | None]
_DIGIT = 1 << 256


def pack(coordinates: Sequence[int]) -> int:
    """An integer vector as one integer, so that adding and hashing it is cheap."""
    return sum(k * _DIGIT**n for n, k in enumerate(coordinates))


def unpack(key: int, size: int) -> list[int]:
    coordinates = []
    for _ in range(size):
        key, digit = divmod(key + _DIGIT // 2, _DIGIT)
        coordinates.append(digit - _DIGIT // 2)
    return coordinates


def integration_rule(ring: Ring, rate: Callable[[int], Scalar]) -> Rule:
    def rule(key: int) -> tuple[Scalar, Scalar] | None:
        value = rate(key)
        if ring.is_zero(value):
            return None
        reciprocal = ring.inverse(value)
        return reciprocal, -reciprocal

    return rule


class Solver:
    """`exponential(key)` and `power(m)` are the values of the basis at the final time."""

    def __init__(
        self,
        ring: Ring,
        rule: Rule,
        exponential: Callable[[int], Scalar],
        power: Callable[[int], Scalar],
    ) -> None:
        self.ring, self.rule = ring, cache(rule)
        self.exponential, self.power = cache(exponential), cache(power)
        self.alpha: dict[str, Terms] = {"": {(0, 0): ring.rational(1)}}

    def antiderivative(self, terms: Terms) -> Terms:
        """The one that vanishes at the start."""
        parts = []
        for (key, power), c in terms.items():
            rule = self.rule(key)
            if rule is None:
                parts.append({(key, power + 1): c})
                continue
            c, part = c * rule[0], {}
            for m in range(power, -1, -1):
                part[key, m], c = c, c * rule[1] if m else c
            parts += [part, {(0, 0): -c}]
        return self.ring.merge(parts)

    def integral(self, word: str, beta: dict[str, Terms]) -> Terms:
        """The solution for one word, from the solutions for its prefixes."""
        parts = [
            {
                (key + shift, m + n): c * b * math.comb(m + n, n) if n else c * b
                for (key, m), c in self.alpha[word[:cut]].items()
            }
            for cut in range(len(word))
            for (shift, n), b in beta.get(word[cut:], {}).items()
        ]
        return self.antiderivative(self.ring.merge(parts))

    def value(self, terms: Terms) -> Scalar:
        return self.ring.total(
            c * self.exponential(key) * self.power(m) for (key, m), c in terms.items()
        )

    def solve(self, truncation: Truncation, beta: dict[str, Terms]) -> Levels:
        values = {"": self.ring.rational(1)}
        for word in tracked(WatchedWords(truncation, values), "Integrals"):
            terms = self.integral(word, beta)
            values[word] = self.value(terms)
            if truncation.weight(word) < truncation.bound:
                self.alpha[word] = terms
        return truncation.levels(values)


def divided_power(ring: Ring, t: Scalar) -> Callable[[int], Scalar]:
    return lambda m: ring.power(t, m) * ring.rational(1, math.factorial(m))
