"""log(exp(A) exp(B)) in the Lyndon basis, in integers over one denominator for each degree.

A word's coefficient depends only on its run lengths, in any order (Goldberg). Only odd degrees are
eliminated: the even part is tanh(ad A/2) of the odd one, and ad A puts an A before a Lyndon word.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from flint import fmpq, fmpq_poly

from ..memory import require_memory
from ..progress import tracked
from ..settings import check_size
from .elimination import Elimination, LyndonBasis
from .placements import Integers, Placements
from .truncation import Level, Levels, code_of

_A, _B = code_of(0), code_of(1)
BYTES_PER_WORD = 70  # at the peak, as measured at degree 24


def bch_levels(length: int) -> Levels:
    """The coordinates of each degree from 0 to `length`."""
    words = 2 ** (min(length, 1000) - 1 | 1)  # of the highest odd degree
    check_size(words, advice="Ask for a lower degree")
    require_memory(BYTES_PER_WORD * words)
    levels: Levels = [{}, {_A: fmpq(1), _B: fmpq(1)}]
    for n in tracked(range(2, length + 1), "BCH"):
        levels.append(_odd_level(n) if n % 2 else _even_level(levels))
    return levels[: length + 1]


def _even_level(lower: Levels) -> Level:
    level: Level = {}
    for k in range(1, len(lower), 2):
        factor, prefix = (
            2 * (2 ** (k + 1) - 1) * fmpq.bernoulli(k + 1) / math.factorial(k + 1),
            _A * k,
        )
        for code, x in lower[-k].items():
            word = prefix + code
            level[word] = level[word] + factor * x if word in level else factor * x
    return {code: x for code, x in level.items() if x and _B in code}


def _odd_level(length: int) -> Level:
    signatures = _run_signatures(length)
    distinct = np.unique(signatures)
    values = [_goldberg(signature, length) for signature in distinct.tolist()]
    denominator = math.lcm(*(int(x.q) for x in values))
    numerators = np.array([int(x * denominator) for x in values], object)
    elimination = Elimination(basis := LyndonBasis(2, length))
    for count in tracked(range(1, length), "Words"):
        placements = Placements(length, count)
        words = sum((1 << (length - 1 - x.astype("i8")) for x in placements.places), 0)
        kinds = np.searchsorted(distinct, signatures[2**length - 1 - words])
        skeleton = basis.letters(np.array([[0] * count + [1]]))
        elimination.add_table(skeleton, placements, numerators[kinds][:, None])
    elements, coordinates = elimination.finish()
    order = np.argsort(elements)
    pairs = zip(basis.codes(elements[order]), coordinates[order].tolist(), strict=True)
    return {code: fmpq(x, denominator) for code, x in pairs}


def _run_signatures(length: int) -> Integers:
    """For each word that starts with A, read in binary: a digit counts the runs of each length."""
    digit = np.cumprod([1, 1, *(length // k + 1 for k in range(1, length))])
    closed, run = np.zeros(1, "i8"), np.ones(1, "i1")
    for _ in range(1, length):
        ends = np.resize(np.array([False, True, True, False]), 2 * len(run))
        closed, run = closed.repeat(2), run.repeat(2)
        closed, run = closed + ends * digit[run], np.where(ends, np.int8(1), run + 1)
    return closed + digit[run]


def _goldberg(signature: int, length: int) -> fmpq:
    """The coefficient of a word that starts with A and has these runs."""
    integrand, runs = fmpq_poly([1]), 0
    for k in range(1, length + 1):
        signature, count = divmod(signature, length // k + 1)
        if count:
            integrand, runs = integrand * _run_polynomial(k) ** count, runs + count
    t = fmpq_poly([0, 1])
    return fmpq((integrand * t ** (runs // 2) * (t - 1) ** ((runs - 1) // 2)).integral()(1))


@lru_cache(maxsize=64)
def _run_polynomial(length: int) -> fmpq_poly:
    if length == 1:
        return fmpq_poly([1])
    return (fmpq_poly([0, -1, 1]) * _run_polynomial(length - 1)).derivative() / length
