"""The conventions in which a table may be meant, and the flows that each makes of it.

Entries may be numbers of any kind that can be added and halved. Every reading uses every entry.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from ....errors import WordSeriesError, brief
from .layouts import Table

Entry: TypeAlias = Any  # a SymPy number, or a NumPy row of a value and its slopes
AS_WRITTEN = "as written"
IN_TURN, STRANG, ADJOINT = "in turn", "Strang weights", "adjoint weights"
SWAPPED, B_FIRST, ABSCISSAS, DOUBLED = "swapped", "B first", "abscissas", "doubled"
HALF, CENTRE, ALTERNATE = "half", "from the centre", "every other"
GIVEN, HALVED, REPEATED = "middle given", "middle halved", "middle repeated"
IMPLIED, TWO_IMPLIED = "middle implied", "middles implied"
GRADIENTS = {"g = c": 1, "g = -c": -1, "g = 2c": 2, "g = -2c": -2}
MEANINGS = {  # with the price of supposing each
    IN_TURN: (1, "one list holds the times of A and B in turn"),
    STRANG: (0, "the entries are the lengths of Strang steps"),
    ADJOINT: (2, "the entries are the lengths of steps of a method and its adjoint in turn"),
    SWAPPED: (4, "the two lists change places"),
    B_FIRST: (2, "B comes before A"),
    ABSCISSAS: (5, "the first part's entries are running sums"),
    DOUBLED: (5, "each entry is half of a step"),
    HALF: (1, "the table is half of a symmetric one"),
    ALTERNATE: (3, "the steps between these are the same in reverse order"),
    CENTRE: (2, "it runs from the centre outwards"),
    GIVEN: (0, "its innermost entry is the middle one"),
    HALVED: (1, "its innermost entry is half of the middle one"),
    REPEATED: (1, "its innermost entry comes twice"),
    IMPLIED: (2, "the middle entry is left out, and makes the sum 1"),
    TWO_IMPLIED: (3, "the innermost entry of each part is left out, and makes its sum 1"),
    **{
        name: (3 + n, f"the third list holds force gradients, with {name}")
        for n, name in enumerate(GRADIENTS)
    },
}
MAX_HALF = 200  # entries of a table for which conventions are tried


class Stage(NamedTuple):
    part: int
    time: Entry
    gradient: Entry


@dataclass(frozen=True)
class Reading:
    traits: tuple[str, ...] = ()

    def __str__(self) -> str:
        return ", ".join(self.traits) or AS_WRITTEN

    def __contains__(self, trait: str) -> bool:
        return trait in self.traits

    @property
    def price(self) -> int:
        return sum(MEANINGS[x][0] for x in self.traits)

    @property
    def forces_sums(self) -> bool:
        return any(x in self for x in (IMPLIED, TWO_IMPLIED, ABSCISSAS))

    @property
    def meaning(self) -> str:
        return "; ".join(MEANINGS[x][1] for x in self.traits)


def named_reading(text: str) -> Reading:
    """From words such as "B first, half, middle implied", in any case and order."""

    def key(words: str) -> str:
        return re.sub(r"[\s_]|(?<=\w)-(?=\w)", "", words.lower()).replace("center", "centre")

    known = {key(x): x for x in MEANINGS}
    words = [key(x) for x in re.split("[,;]", text) if key(x) not in ("", key(AS_WRITTEN))]
    if not all(x in known for x in words) or not text.strip():
        raise WordSeriesError(
            f'reading must be "{AS_WRITTEN}", or some of these with commas between them: '
            f"{', '.join(MEANINGS)}. Got {brief(text.strip())}."
        )
    return Reading(tuple(x for x in MEANINGS if key(x) in words))


def as_written(table: Table) -> Reading:
    if "w" not in table.lists or table.parts:
        return Reading()
    return Reading((ADJOINT if table.options.get("adjoint") else STRANG,))


def readings(table: Table) -> list[Reading]:
    """All that are worth trying, the most usual first. Some may not fit the lists' lengths."""
    found = {as_written(table)}
    if len(table.entries) <= MAX_HALF:
        found |= {Reading(tuple(x for x in MEANINGS if x in traits)) for traits in _traits(table)}
    return sorted(found, key=lambda x: (x != as_written(table), x.price, x.traits))


def _traits(table: Table) -> Iterator[tuple[str, ...]]:
    def halves(*middles: str) -> list[tuple[str, ...]]:
        return [(), *((HALF, side, x) for side in ("", CENTRE) for x in middles)]

    def combined(*choices: Sequence[str | tuple[str, ...]]) -> Iterator[tuple[str, ...]]:
        for chosen in itertools.product(*choices):
            traits = tuple(y for x in chosen for y in ((x,) if isinstance(x, str) else x))
            if ABSCISSAS not in traits or not (CENTRE in traits or {STRANG, HALF} <= set(traits)):
                yield traits

    first, pairs = ("", B_FIRST), halves(GIVEN, HALVED, IMPLIED, TWO_IMPLIED)
    swaps = ("",) if table.pre else ("", SWAPPED)
    if table.parts:
        yield from [(SWAPPED,)] * (
            len(set(table.parts)) == 2 and "g" not in table.lists and not table.pre
        )
    elif "w" in table.lists:
        yield from combined([IN_TURN], first, pairs)
        yield from combined(
            [STRANG], first, ("", ABSCISSAS, DOUBLED), halves(GIVEN, HALVED, REPEATED, IMPLIED)
        )
        yield from combined([ADJOINT], first, [*halves(REPEATED, IMPLIED), (HALF, ALTERNATE)])
    elif "c" in table.lists:
        yield from combined(list(GRADIENTS) * ("g" not in table.lists), first, pairs)
    else:
        yield from combined(swaps[: 1 + ("g" not in table.lists)], first, ("", ABSCISSAS), pairs)
        yield from combined([ADJOINT] * ("g" not in table.lists), swaps, first)


class Arrangement:
    """A table under a reading. `values` stand for its entries, and `one` for 1."""

    def __init__(self, table: Table, reading: Reading, values: Sequence[Entry], one: Entry) -> None:
        self.table, self.reading, self.one, self.zero = table, reading, one, one * 0
        self.columns, self.written, start = dict[str, list[Entry]](), dict[str, int](), 0
        for role, found in table.lists.items():
            self.written[role] = length = len(found.entries)
            while (
                length > 1
                and found.entries[length - 1].value.is_zero
                and reading != as_written(table)
            ):
                length -= 1  # padding
            self.columns[role] = list(values[start : start + length])
            start += len(found.entries)
        self.pre = table.pre and Arrangement(table.pre, as_written(table.pre), values[start:], one)

    def weights(self) -> list[Entry] | None:
        """Those of a composition; None for another kind of reading."""
        reading = self.reading
        if STRANG not in reading and ADJOINT not in reading:
            return None
        if "w" not in self.columns or ALTERNATE in reading:
            lists = [*self.columns.values()]
            lists = [lists[0], lists[0][::-1]] if ALTERNATE in reading else lists
            rows = itertools.zip_longest(
                *lists[:: -1 if SWAPPED in reading else 1], fillvalue=self.zero
            )
            return [x for row in rows for x in row]
        weights = self._increments(self.columns["w"])
        weights = [x * 2 for x in weights] if DOUBLED in reading else weights
        if HALF not in reading:
            return weights
        half = weights[::-1] if CENTRE in reading else weights
        if IMPLIED in reading:
            rest = self.one - sum(half, self.zero) * 2
            return half + ([rest] if STRANG in reading else [rest / 2] * 2) + half[::-1]
        if REPEATED in reading:
            return half + half[::-1]
        return half[:-1] + [half[-1] * (2 if HALVED in reading else 1)] + half[-2::-1]

    def _increments(self, values: list[Entry]) -> list[Entry]:
        if ABSCISSAS not in self.reading:
            return values
        ends = [self.zero, *values, *[self.one] * (HALF not in self.reading)]
        return [y - x for x, y in itertools.pairwise(ends)]

    def stages(self) -> list[Stage] | None:
        """Those of the kernel in time order; None if the lists' lengths do not fit."""
        first, zero, table = int(B_FIRST in self.reading), self.zero, self.table
        if (weights := self.weights()) is not None:
            if STRANG in self.reading:
                steps = [(p, x) for w in weights for p, x in ((0, w / 2), (1, w), (0, w / 2))]
            else:
                steps = [((n + k) % 2, w) for n, w in enumerate(weights) for k in (0, 1)]
            return [Stage(part ^ first, x, zero) for part, x in steps]
        if table.parts:
            names = sorted(set(table.parts), reverse=SWAPPED in self.reading)
            rows = itertools.zip_longest(
                self.columns["w"], self.columns.get("g", []), fillvalue=zero
            )
            return [Stage(names.index(x), *row) for x, row in zip(table.parts, rows, strict=False)]
        if IN_TURN in self.reading:
            listed = self.columns["w"]
            listed = listed[::-1] if CENTRE in self.reading else listed
            stages: list[Stage] | None = [
                Stage((n + first) % 2, x, zero) for n, x in enumerate(listed)
            ]
        else:
            stages = self._interleaved()
        return self._mirrored(stages) if stages and HALF in self.reading else stages

    def _interleaved(self) -> list[Stage] | None:
        reading, columns, zero = self.reading, dict(self.columns), self.zero
        if factor := next((x for name, x in GRADIENTS.items() if name in reading), None):
            columns["g"] = [x * factor for x in columns.pop("c")]
        roles = ("b", "a") if SWAPPED in reading else ("a", "b")
        a, b, gradients = columns[roles[0]], columns[roles[1]], columns.get("g", [])
        if ABSCISSAS in reading and len(a) > len(b) and HALF not in reading:
            if self.table.lists[roles[0]].entries[len(a) - 1].value - 1:
                return None  # the last abscissa would have no effect
            a = a[:-1]
        is_even = (
            abs(self.written["a"] - self.written["b"]) <= (not reading.traits)
            and ABSCISSAS not in reading
        )
        b = b + [zero] * (len(gradients) - len(b))
        lists = [
            [Stage(0, x, zero) for x in self._increments(a)],
            [Stage(1, *x) for x in itertools.zip_longest(b, gradients, fillvalue=zero)],
            *([[Stage(2, x, zero) for x in columns["c"]]] if "c" in columns else []),
        ]
        lists = [x[::-1] for x in lists] if CENTRE in reading else lists
        is_longer = not reading.traits and len(b) == len(a) + 1 and "c" not in columns
        lists = lists[::-1] if B_FIRST in reading or is_longer else lists
        if not 0 <= len(lists[0]) - len(lists[1]) <= 1 and (HALF in reading or not is_even):
            return None
        return [x for row in itertools.zip_longest(*lists) for x in row if x is not None]

    def _mirrored(self, half: list[Stage]) -> list[Stage]:
        def rest(part: int) -> Entry:
            return self.one - sum((x.time for x in half if x.part == part), self.zero) * 2

        last = half[-1].part
        if TWO_IMPLIED in self.reading:
            half = [
                *half,
                Stage(1 - last, rest(1 - last) / 2, self.zero),
                Stage(last, rest(last), self.zero),
            ]
        elif IMPLIED in self.reading:
            half = [*half, Stage(1 - last, rest(1 - last), self.zero)]
        elif HALVED in self.reading:
            half = [*half[:-1], Stage(last, half[-1].time * 2, half[-1].gradient * 2)]
        return half + half[-2::-1]

    def whole_step(self) -> list[Stage] | None:
        """With the processor before the kernel, and its inverse after it."""
        kernel, before = self.stages(), self.pre.whole_step() if self.pre else []
        if kernel is None or before is None:
            return None
        return before + kernel + [Stage(p, x * -1, g * -1) for p, x, g in reversed(before)]
