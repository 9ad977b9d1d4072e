"""kappa and beta-hat for rational frequencies, where nearly every word has a coefficient.

A level is a list of integers over one denominator, in the order of the words. A product of levels
is then an outer product, and no word is spelled or looked up until the end.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from flint import fmpq

from ..algebra.truncation import Level, Truncation
from ..memory import require_memory, watch_memory
from .gauge import normalise, transformed

MOST_BITS = 800  # of a common denominator; beyond them, fractions in lowest terms are faster
BYTES_PER_WORD = 300


class Dense(NamedTuple):
    numerators: list[int]
    denominator: int


def suits_dense_words(truncation: Truncation, field: Level, reciprocals: Sequence[Any]) -> bool:
    """Whether the field has every letter, and the divisors have a short common multiple."""
    if truncation.weights is not None or truncation.chosen is not None:
        return False
    common = math.lcm(*(int(x.denominator) for x in reciprocals))
    return len(field) == len(truncation.letters) and (
        common.bit_length() * truncation.bound <= MOST_BITS
    )


def dense_normal_form(
    truncation: Truncation,
    field: Level,
    key: Callable[[str], int],
    reciprocals: Mapping[int, Any],
    gauge: str,
) -> tuple[dict[int, Level], dict[int, Level]]:
    """kappa and beta-hat of a field of single letters. `reciprocals` has each key but 0."""
    require_memory(BYTES_PER_WORD * truncation.size())
    codes, top = list(truncation.codes.values()), truncation.bound
    words = _DenseWords(list(map(key, codes)), reciprocals)
    normal, steps = normalise(words, {1: _dense([field[x] for x in codes])}, top, gauge)
    kappa = transformed(words, _concatenated, steps, {0: Dense([1], 1)}, top)
    spelled = [[""]]
    for _ in range(top):
        spelled.append([word + x for word in spelled[-1] for x in codes])
    return (
        {n: _sparse(level, spelled[n]) for n, level in kappa.items()},
        {n: _sparse(level, spelled[n]) for n, level in normal.items()},
    )


def _dense(numbers: Sequence[Any]) -> Dense:
    common = math.lcm(*(int(x.denominator) for x in numbers))
    return Dense([int(x.numerator) * (common // int(x.denominator)) for x in numbers], common)


def _sparse(level: Dense, words: Sequence[str]) -> Level:
    """Equal coefficients are one object, which later steps may then treat once."""
    watch_memory()
    numbers = {x: fmpq(x, level.denominator) for x in set(level.numerators)}
    return {word: numbers[x] for word, x in zip(words, level.numerators, strict=True) if x}


def _concatenated(left: Dense, right: Dense) -> Dense:
    watch_memory()
    products = [x * y for x in left.numerators for y in right.numerators]
    return Dense(products, left.denominator * right.denominator)


def _in_lowest_terms(numerators: list[int], denominator: int) -> Dense | None:
    if not any(numerators):
        return None
    common = math.gcd(denominator, *numerators)
    return Dense([x // common for x in numerators], denominator // common)


class _DenseWords:
    """Levels as a Lie algebra, with None for zero."""

    def __init__(self, keys: Sequence[int], reciprocals: Mapping[int, Any]) -> None:
        self.keys = keys
        multipliers, self.divisor = _dense(list(reciprocals.values()))
        self.multipliers = {0: 0, **dict(zip(reciprocals, multipliers, strict=True))}

    def scaled(self, element: Dense | None, numerator: int, denominator: int) -> Dense | None:
        if element is None:
            return None
        values = element.numerators
        return Dense(
            values if numerator == 1 else [x * numerator for x in values],
            element.denominator * denominator,
        )

    def total(self, parts: Sequence[Dense | None]) -> Dense | None:
        levels = [x for x in parts if x is not None]
        if not levels:
            return None
        common = math.lcm(*(x.denominator for x in levels))
        first, *others = sorted(levels, key=lambda x: x.denominator != common)
        k = common // first.denominator
        sums = first.numerators if k == 1 else [k * x for x in first.numerators]
        for values, denominator in others:
            watch_memory()
            k = common // denominator
            sums = [x + k * y if y else x for x, y in zip(sums, values, strict=True)]
        return Dense(sums, common) if any(sums) else None

    def commutator(self, left: Dense, right: Dense) -> Dense:
        forward, denominator = _concatenated(left, right)
        size = len(right.numerators)  # right times left is the transpose
        backward = itertools.chain.from_iterable(forward[n::size] for n in range(size))
        return Dense([x - y for x, y in zip(forward, backward, strict=True)], denominator)

    def homological(self, element: Dense | None, grade: int) -> tuple[Dense | None, Dense | None]:
        if element is None:
            return None, None
        keys = [0]
        for _ in range(grade):
            keys = [x + y for x in keys for y in self.keys]
        pairs = list(zip(element.numerators, map(self.multipliers.__getitem__, keys), strict=True))
        return (
            _in_lowest_terms([x if k else 0 for x, k in pairs], element.denominator),
            _in_lowest_terms([x * k for x, k in pairs], element.denominator * self.divisor),
        )
