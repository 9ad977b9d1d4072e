"""Order conditions for a drift A with quadratic kinetic energy and a kick B.

Every bracket with at least two more letters B than A vanishes for such a problem. The conditions
are the linear forms on words that vanish on the two-sided ideal of those brackets. Reducing the
ideal on its smallest words leaves one form for each Lyndon word that is not the smallest word of
any element, and those Lyndon words are a basis of the quotient.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from functools import lru_cache
from typing import cast

from flint import fmpq, fmpq_mat

from ...algebra.lyndon import expander, is_lyndon
from ...scalars.rings import ring_of
from ...settings import check_size
from .sweep import A, B

Form = dict[str, fmpq]


def check_rkn_size(length: int) -> None:
    check_size(4 * math.comb(length, length // 2) ** 2, "matrix entries", "Ask for a lower order")


def rkn_forms(length: int) -> dict[str, Form]:
    check_rkn_size(length)
    forms = {}
    for kicks in range(min(length, (length + 1) // 2) + 1):
        reduced = _ideal(length - kicks, kicks)
        for word in _words(length - kicks, kicks):
            if is_lyndon(word) and word not in reduced:
                others = {pivot: -row[word] for pivot, row in reduced.items() if word in row}
                forms[word] = {word: fmpq(1), **others}
    return dict(sorted(forms.items()))


def _words(drifts: int, kicks: int) -> list[str]:
    places = itertools.combinations(range(drifts + kicks), drifts)
    return ["".join(A if n in chosen else B for n in range(drifts + kicks)) for chosen in places]


@lru_cache(maxsize=128)
def _ideal(drifts: int, kicks: int) -> dict[str, Form]:
    """The ideal's part with these letters, in echelon form: a row for each pivot word."""
    if kicks < 3 or drifts < 1:
        return {}
    words, spanning = _words(drifts, kicks), []
    for letter, smaller in ((A, _ideal(drifts - 1, kicks)), (B, _ideal(drifts, kicks - 1))):
        for row in smaller.values():
            spanning += [
                {letter + w: x for w, x in row.items()},
                {w + letter: x for w, x in row.items()},
            ]
    if kicks >= drifts + 2:
        expansion = cast("Callable[[str], Form]", expander(ring_of()))
        spanning += [expansion(word) for word in words if is_lyndon(word)]
    matrix, column = fmpq_mat(len(spanning), len(words)), {word: n for n, word in enumerate(words)}
    for n, row in enumerate(spanning):
        for word, x in row.items():
            matrix[n, column[word]] = x
    echelon, rank = matrix.rref()
    rows = [{w: x for w, x in zip(words, row, strict=True) if x} for row in echelon.tolist()[:rank]]
    return {min(row): row for row in rows}
