"""Lyndon words, their standard bracketing, and the Dynkin map."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import TypeVar

from ..scalars.base import Ring
from ..settings import check_size, whole_number
from .letters import AlphabetLike, as_alphabet
from .truncation import Level, Truncation, code_of, index_of
from .word import Word, word_of

T = TypeVar("T")


def lyndon_words(alphabet: AlphabetLike, length: int) -> list[Word]:
    """The Lyndon words of exactly this length, with letters ordered as the alphabet lists them.

    Args:
        alphabet: The letters in their order, as a string or a list.
        length: The number of letters in each word.

    Returns:
        The words, in lexicographic order.

    >>> ws.lyndon_words("AB", 4)
    [AAAB, AABB, ABBB]
    """
    letters, length = as_alphabet(alphabet), whole_number(length, "length")
    check_size(len(letters) ** min(length, 5000) // max(min(length, 5000), 1))
    decode = Truncation(letters, length).decode
    return [word_of(decode(code)) for code in lyndon_codes([1] * len(letters), length)]


def lyndon_codes(
    weights: Sequence[int], total: int, allowed: Callable[[str], bool] | None = None
) -> Iterator[str]:
    """Those of one weight, in order. `allowed` must hold for every prefix."""
    if len(weights) == 1:
        yield from [code_of(0)] * (total == weights[0])
        return
    # Each entry is a prefix of some Lyndon word, its period, and the weight still to be added.
    pending = [("", 0, total)]
    while pending:
        prefix, period, missing = pending.pop()
        if not missing:
            yield from [prefix] * (0 < period == len(prefix))
            continue
        lowest = index_of(prefix[-period]) if prefix else 0
        for index in range(len(weights) - 1, lowest - 1, -1):
            longer = prefix + code_of(index)
            if weights[index] <= missing and (allowed is None or allowed(longer)):
                repeats = prefix and index == lowest
                pending.append(
                    (longer, period if repeats else len(longer), missing - weights[index])
                )


def is_lyndon(code: str) -> bool:
    return bool(code) and all(code < code[n:] for n in range(1, len(code)))


def standard_split(code: str) -> tuple[str, str]:
    """The right part is the smallest proper suffix, which is the longest Lyndon one."""
    right = min(_suffixes(len(code))(code)) if len(code) > 2 else code[1:]
    return code[: -len(right)], right


@lru_cache(maxsize=64)
def _suffixes(length: int) -> Callable[[str], tuple[str, ...]]:
    """All proper suffixes in one call, since every commutator that is shown needs them."""
    return operator.itemgetter(*(slice(n, None) for n in range(1, length)))


def bracketing(letter: Callable[[str], T], bracket: Callable[[T, T], T]) -> Callable[[str], T]:
    """Evaluates standard bracketings in any Lie algebra, each nested bracket once."""
    known: dict[str, T] = {}

    def value(code: str) -> T:
        if code not in known:
            known[code] = (
                letter(code) if len(code) == 1 else bracket(*map(value, standard_split(code)))
            )
        return known[code]

    return value


def commutator(ring: Ring, left: Level, right: Level) -> Level:
    forward = {u + v: x * y for u, x in left.items() for v, y in right.items()}
    backward = {v + u: -(x * y) for u, x in left.items() for v, y in right.items()}
    return ring.merge([forward, backward])


def expander(ring: Ring) -> Callable[[str], Level]:
    """The standard bracketing of each Lyndon word, as a sum of words with integer coefficients."""
    return bracketing(lambda code: {code: 1}, partial(commutator, ring))


def left_normed(ring: Ring, level: Level) -> Level:
    """Each word a1 a2 ... an replaced by [[[a1, a2], ...], an]."""
    for n in range(1, max(map(len, level), default=0)):
        moved = {w[n] + w[:n] + w[n + 1 :]: -x for w, x in level.items() if len(w) > n}
        level = ring.merge([level, moved])
    return level
