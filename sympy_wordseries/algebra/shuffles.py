"""The shuffle product of two codes."""

from __future__ import annotations

import math
from collections import Counter

from ..scalars.base import add_up
from ..scalars.numbers import Scalar


def shuffle_codes(left: str, right: str) -> dict[str, Scalar]:
    """Shuffles of ever longer suffixes, with equal words merged at each step."""
    row: list[dict[str, Scalar]] = [{right[j:]: 1} for j in range(len(right) + 1)]
    for i in reversed(range(len(left))):
        row[-1] = {left[i:]: 1}
        for j in reversed(range(len(right))):
            a, b = left[i], right[j]
            row[j] = add_up(
                [{a + w: n for w, n in row[j].items()}, {b + w: n for w, n in row[j + 1].items()}]
            )
    return row[0]


def shuffle_size(left: str, right: str) -> int:
    """The number of interleavings, or of all words with these letters if that is smaller."""
    total = len(left) + len(right)
    arrangements = math.factorial(total) // math.prod(
        map(math.factorial, Counter(left + right).values())
    )
    return max(min(math.comb(total, len(left)), arrangements), len(left) * len(right))
