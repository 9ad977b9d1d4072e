"""Lyndon coordinates of a Lie element, from the coefficients of its words.

The method is Lazard's elimination. Let z be the largest letter of a word. The brackets
[[x, z], ..., z] with k letters z, for the other letters x, are free generators, and the Lyndon
basis over them is the Lyndon basis again. If x1 z^k1 ... xm z^km is read as the monomial t1^k1 ...
tm^km, the word in those brackets is t1^k1 (t2 - t1)^k2 ... (tm - t(m-1))^km. So a few Taylor
shifts, which only add, rewrite the element in fewer letters; repeating that ends in single letters,
which are the Lyndon words. Only words that start with their smallest letter are ever needed.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..memory import require_memory
from ..progress import tracked
from .truncation import FIRST_CODE, Level, code_of

BYTES_PER_LETTER = 20  # of the arrays that one round of elimination holds at once
# Words of one length as the rows of an array of letters, and their coefficients.
Batch = tuple[Any, Any]


def batches_of(levels: Iterable[Level]) -> list[Batch]:
    by_length: dict[int, Level] = defaultdict(dict)
    for level in levels:
        for code, x in level.items():
            if code and code[0] == min(code):
                by_length[len(code)][code] = x
    batches = []
    for length, level in by_length.items():
        text = "".join(level).encode("utf-32-le", "surrogatepass")
        rows = np.frombuffer(text, dtype="<i4").reshape(-1, length) - FIRST_CODE
        batches.append((rows, np.fromiter(level.values(), object, len(level))))
    return batches


def lyndon_coordinates(batches: Iterable[Batch], letter_count: int) -> Level:
    names = _Names(letter_count)
    pools: dict[int, list[Batch]] = defaultdict(list)
    for batch in batches:
        pools[batch[0].shape[1]].append(batch)
    for length in tracked(range(max(pools, default=0), 1, -1), "Lyndon basis"):
        if length in pools:
            rows, values = map(np.concatenate, zip(*pools.pop(length), strict=True))
            for batch in _eliminate(rows, values, names):
                pools[batch[0].shape[1]].append(batch)
    return {
        names.words[letter]: x
        for rows, values in pools[1]
        for letter, x in zip(rows[:, 0].tolist(), values, strict=True)
    }


class _Names:
    """The letters met so far. Each is a Lyndon word of the first alphabet, and sorts as one."""

    def __init__(self, letter_count: int) -> None:
        self.words = [code_of(n) for n in range(letter_count)]
        self._numbers = {word: n for n, word in enumerate(self.words)}

    def ranks(self) -> Any:
        return np.argsort(sorted(range(len(self.words)), key=self.words.__getitem__)).astype("i4")

    def joined(self, letters: Any, tails: Any, counts: Any) -> Any:
        """The letters x z^k, for arrays of x, z and k."""
        size, spread = len(self.words), int(counts.max()) + 1
        keys = (letters.astype("i8") * size + tails) * spread + counts
        distinct, positions = np.unique(keys, return_inverse=True)
        numbers = []
        for key in distinct.tolist():
            letter, tail = divmod(key // spread, size)
            word = self.words[letter] + self.words[tail] * (key % spread)
            numbers.append(self._numbers.setdefault(word, len(self.words)))
            if numbers[-1] == len(self.words):
                self.words.append(word)
        return np.array(numbers, "i4")[positions].reshape(keys.shape)


def _eliminate(rows: Any, values: Any, names: _Names) -> Iterable[Batch]:
    require_memory(BYTES_PER_LETTER * rows.size)
    length, ranks = rows.shape[1], names.ranks()[rows]
    others = ranks != ranks.max(axis=1, keepdims=True)
    kept = others.sum(axis=1) * (ranks[:, 0] == ranks.min(axis=1))
    for count in np.unique(kept[kept > 0]).tolist():
        chosen = kept == count
        words, mask = rows[chosen], others[chosen]
        skeletons = np.column_stack(
            [words[mask].reshape(-1, count), words[~mask][:: length - count]]
        )
        first, group = _distinct_rows(skeletons)
        patterns = _Patterns(length, count)
        require_memory(40 * len(patterns.gaps) * len(first))
        table = np.zeros((len(patterns.gaps), len(first)), object)
        table[patterns.index(mask.nonzero()[1].reshape(-1, count)), group] = values[chosen]
        patterns.shift(table)
        pattern, column = _needed(skeletons[first], patterns.gaps, table)
        if len(pattern):
            skeleton = skeletons[first][column]
            letters = names.joined(skeleton[:, :-1], skeleton[:, -1:], patterns.gaps[pattern])
            yield letters, table[pattern, column]


def _needed(skeletons: Any, gaps: Any, table: Any) -> tuple[Any, Any]:
    """The entries that are not zero, and whose new word starts with its smallest letter."""
    same_letter = skeletons[:, :-1] == skeletons[:, :1]
    smaller = (gaps < gaps[:, :1]).astype("f4") @ same_letter.T.astype("f4")
    pattern, column = (smaller == 0).nonzero()
    nonzero = table[pattern, column].astype(bool)
    return pattern[nonzero], column[nonzero]


def _distinct_rows(rows: Any) -> tuple[Any, Any]:
    keys, base = np.zeros(len(rows), "i8"), int(rows.max()) + 1
    for column in rows.T:
        if int(keys.max()) * base > 2**62:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * base + column
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return first, group


class _Patterns:
    """The ways to place `count` letters in a word, the first at its start, with z between them."""

    def __init__(self, length: int, count: int) -> None:
        self.count, self.spare = count, length - count
        total = math.comb(length - 1, count - 1)
        self._binomials = np.array(
            [[min(math.comb(n, k), total) for k in range(count)] for n in range(length)]
        )
        later = itertools.chain.from_iterable(itertools.combinations(range(1, length), count - 1))
        places = np.zeros((total, count), "i4")
        places[:, 1:] = np.fromiter(later, "i4", total * (count - 1)).reshape(total, count - 1)
        self._places = places[np.argsort(self.index(places))]
        self.gaps = np.diff(self._places, append=length) - 1

    def index(self, places: Any) -> Any:
        """The rank in the combinatorial number system."""
        return self._binomials[places[:, 1:] - 1, np.arange(1, self.count)].sum(axis=1)

    def shift(self, table: Any) -> None:
        for j in range(self.count - 1, 0, -1):
            moves = []
            for k in range(1, self.spare + 1):
                source = (self.gaps[:, j] == k).nonzero()[0]
                moves.append((source, source + self._binomials[self._places[source, j] - 1, j - 1]))
            for lowest in range(self.spare):
                for source, target in reversed(moves[lowest:]):
                    table[target] += table[source]
