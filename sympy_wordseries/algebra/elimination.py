"""Coordinates of a Lie element in a Hall basis, from the coefficients of its words.

The method is Lazard's elimination. Let z be the letter of a word that the basis eliminates first:
the largest for Lyndon's, the smallest for the classical one. The brackets [[x, z], ..., z] with k
letters z, for the other letters x, are free generators, and the basis over them is the same basis
again. If x1 z^k1 ... xm z^km is read as the monomial t1^k1 ... tm^km, the word in those brackets is
t1^k1 (t2 - t1)^k2 ... (tm - t(m-1))^km. So a few Taylor shifts, which only add, rewrite the element
in fewer letters; repeating that ends in single letters, which are the elements of the basis.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..memory import require_memory
from ..progress import tracked
from .placements import Integers, Placements, Values
from .truncation import FIRST_CODE, Level

BYTES_PER_LETTER = 20  # of the arrays that one round of elimination holds at once
Batch = tuple[Integers, Values]  # words of one length as rows of letters, and their coefficients
Mask = NDArray[np.bool_]


class Basis(Protocol):
    """Its elements are integers, and are the letters of the later alphabets."""

    def letters(self, indices: Integers) -> Integers:
        """The elements for letters of the first alphabet."""

    def bracket(self, left: Integers, right: Integers) -> Integers:
        """Element by element."""

    def eliminated(self, rows: Integers) -> Integers:
        """The letter of each word that goes first."""

    def is_needed(self, rows: Integers) -> Mask:
        """Which words the coordinates depend on. None of them starts with that letter."""


class LyndonBasis:
    """An element is its word, in digits from the top and then its length, so that it sorts so."""

    def __init__(self, letter_count: int, longest: int) -> None:
        self._digit, self._longest = max(letter_count - 1, 1).bit_length(), longest
        self._low = longest.bit_length()
        bits = self._digit * longest + self._low
        self._type = np.dtype("i4" if bits < 32 else "i8" if bits < 64 else object)

    def letters(self, indices: Integers) -> Integers:
        return (indices.astype(self._type) << self._low + self._digit * (self._longest - 1)) + 1

    def bracket(self, left: Integers, right: Integers) -> Integers:
        lengths = (1 << self._low) - 1
        digits = right >> self._low >> (left & lengths) * self._digit
        return left + (digits << self._low) + (right & lengths)

    def eliminated(self, rows: Integers) -> Integers:
        return rows.max(axis=1)

    def is_needed(self, rows: Integers) -> Mask:
        return (rows[:, 0] == rows.min(axis=1)) & (rows[:, 0] != rows.max(axis=1))

    def codes(self, elements: Integers) -> list[str]:
        """The Lyndon words."""
        shifts = self._low + self._digit * np.arange(self._longest, dtype=self._type)[::-1]
        digits = (elements[:, None] >> shifts & (1 << self._digit) - 1) + FIRST_CODE
        inside = np.arange(self._longest) < (elements[:, None] & (1 << self._low) - 1)
        return list((digits * inside).astype("<i4").view(f"<U{self._longest}").ravel().tolist())


class ClassicalBasis:
    """An element is its number. Brackets are listed by weight, then by right and left factor."""

    def __init__(self, letters: Sequence[int], factors: Sequence[tuple[int, int]]) -> None:
        self._letters, self._size = np.array(letters, "i4"), len(factors)
        left, right = np.array(factors, "i8").reshape(-1, 2).T
        self._order = np.argsort(left * self._size + right).astype("i4")
        self._keys = (left * self._size + right)[self._order]

    def letters(self, indices: Integers) -> Integers:
        return self._letters[indices]

    def bracket(self, left: Integers, right: Integers) -> Integers:
        return self._order[np.searchsorted(self._keys, left.astype("i8") * self._size + right)]

    def eliminated(self, rows: Integers) -> Integers:
        return rows.min(axis=1)

    def is_needed(self, rows: Integers) -> Mask:
        return rows[:, 0] != rows.min(axis=1)


class Elimination:
    """Words go in, and `finish` gives the coordinates."""

    def __init__(self, basis: Basis) -> None:
        self._basis, self._pools = basis, defaultdict[int, list[Batch]](list)

    def add_levels(self, levels: Iterable[Level]) -> None:
        """Words of the first alphabet."""
        by_length = defaultdict[int, Level](dict)
        for level in levels:
            for code, x in level.items():
                by_length[len(code)][code] = x
        for length, level in by_length.items():
            text = "".join(level).encode("utf-32-le", "surrogatepass")
            indices = np.frombuffer(text, dtype="<i4").reshape(-1, length) - FIRST_CODE
            self._add(self._basis.letters(indices), np.fromiter(level.values(), object, len(level)))

    def _add(self, rows: Integers, values: Values) -> None:
        if rows.shape[1] > 1:
            needed = self._basis.is_needed(rows)
            rows, values = rows[needed], values[needed]
        nonzero = values.astype(bool)
        if nonzero.any():
            self._pools[rows.shape[1]].append((rows[nonzero], values[nonzero]))

    def add_table(self, skeletons: Integers, placements: Placements, table: Values) -> None:
        """Eliminate a letter. Each skeleton lists the other letters and then that one.

        The table has a row for each placement and a column for each skeleton, and is used up.
        """
        placements.shift(table)
        powers = [skeletons[:, :-1]]
        for _ in range(placements.spare):
            powers.append(self._basis.bracket(powers[-1], skeletons[:, -1:]))
        choices = np.stack(powers)
        columns = [choices[:, :, j][gaps].ravel() for j, gaps in enumerate(placements.gaps)]
        self._add(np.stack(columns).T, table.ravel())

    def finish(self) -> Batch:
        """The elements of the basis whose coordinate is not plainly zero, and the coordinates."""
        for length in tracked(range(max(self._pools, default=0), 1, -1), "Basis"):
            if length in self._pools:
                self._eliminate(*self._pooled(length))
        if not self._pools:
            return self._basis.letters(np.zeros(0, "i4")), np.zeros(0, object)
        rows, values = self._pooled(1)
        return rows[:, 0], values

    def _pooled(self, length: int) -> Batch:
        rows, values = zip(*self._pools.pop(length), strict=True)
        return np.concatenate(rows), np.concatenate(values)

    def _eliminate(self, rows: Integers, values: Values) -> None:
        require_memory(BYTES_PER_LETTER * rows.size)
        length, going = rows.shape[1], self._basis.eliminated(rows)
        others = rows != going[:, None]
        counts = others.sum(axis=1)
        for count in tracked(np.bincount(counts).nonzero()[0].tolist(), "Elimination"):
            chosen = (counts == count).nonzero()[0]
            places = others[chosen].ravel().nonzero()[0]
            staying = rows[chosen].ravel()[places].reshape(-1, count)
            skeletons, group = _distinct_rows(np.column_stack([staying, going[chosen]]))
            placements = Placements(length, count)
            require_memory((40 + 8 * count) * placements.gaps.shape[1] * len(skeletons))
            table = np.zeros((placements.gaps.shape[1], len(skeletons)), object)
            table[placements.index(places.reshape(-1, count) % length), group] = values[chosen]
            self.add_table(skeletons, placements, table)


def _distinct_rows(rows: Integers) -> tuple[Integers, Integers]:
    """With the number of each row among them. Hashes are sorted, and a collision is caught."""
    numbers = (rows % (2**61 - 1)).astype("i8") if rows.dtype == object else rows
    generator = np.random.default_rng(0)
    keys = numbers @ generator.integers(2**63, size=rows.shape[1])
    distinct, group = np.unique(keys, return_inverse=True)
    chosen = np.empty(len(distinct), "i8")
    chosen[group] = np.arange(len(rows))
    if (rows[chosen[group]] == rows).all():
        return rows[chosen], group
    ranks = np.unique(rows, return_inverse=True)[1].reshape(rows.shape)
    _, chosen, group = np.unique(ranks, axis=0, return_index=True, return_inverse=True)
    return rows[chosen], group.ravel()


def lyndon_coordinates(levels: Sequence[Level], letter_count: int) -> Level:
    """By Lyndon word, for the levels of a family in the Lie algebra. The values are raw."""
    longest = max((len(code) for level in levels for code in level), default=1)
    elimination = Elimination(basis := LyndonBasis(letter_count, longest))
    elimination.add_levels({w: x for w, x in level.items() if w} for level in levels)
    elements, values = elimination.finish()
    return dict(zip(basis.codes(elements), values, strict=True))
