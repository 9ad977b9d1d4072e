"""The ways to place some letters among copies of one other, and Taylor shifts between them."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ..progress import tracked

Integers = NDArray[np.signedinteger]
Values = NDArray[np.object_]  # elements of any ring


class Placements:
    """Of `count` letters in a word, the first at its start, with a letter z in all other places.

    The word x1 z^k1 ... xm z^km is read as the monomial t1^k1 ... tm^km; `gaps` has the exponents.
    """

    def __init__(self, length: int, count: int) -> None:
        self.count, self.spare = count, length - count
        total = math.comb(length - 1, count - 1)
        self._binomials = np.array(
            [[min(math.comb(n, k), total) for n in range(length)] for k in range(count)]
        )
        places = np.zeros((1, 1), "i2")  # a column for each placement, in the order of `index`
        for k in range(1, count):
            lasts = np.arange(k, k + self.spare + 1, dtype="i2")
            sizes = self._binomials[k - 1, lasts - 1]
            earlier = np.concatenate([places[:, :size] for size in sizes], axis=1)
            places = np.vstack([earlier, np.repeat(lasts, sizes)])
        self.places: Integers = places
        self.gaps: Integers = np.diff(places, axis=0, append=np.int16(length)) - 1

    def index(self, places: Integers) -> Integers:
        """The rank of each row of places, in the combinatorial number system."""
        ranks = np.zeros(len(places), "i8")
        for k in range(1, self.count):
            ranks += self._binomials[k][places[:, k] - 1]
        return ranks

    def shift(self, table: Values) -> None:
        """Put t1 + ... + tj for each tj. The table has a row for each placement."""
        for j in tracked(range(self.count - 1, 0, -1), "Shifts"):
            moves = []
            for k in range(1, self.spare + 1):
                source = (self.gaps[j] == k).nonzero()[0]
                moves.append((source, source + self._binomials[j - 1][self.places[j, source] - 1]))
            for lowest in range(self.spare):
                for source, target in reversed(moves[lowest:]):
                    table[target] += table[source]
