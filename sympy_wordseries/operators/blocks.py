"""Which terms a normal form keeps, beyond those between equal levels."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from ..errors import WordSeriesError, brief
from ..oscillatory.gauge import Graded
from ..scalars.lattices import integer_kernel
from ..scalars.numbers import Scalar
from ..settings import listed, whole_number
from .algebra import Operator
from .gaps import Gap, Levels, Transition

MOST_TRANSITIONS = 3000  # beyond so many, looking for equal levels costs more than it can save


def as_blocks(value: Any, size: int, coupled: Iterable[Sequence[int]]) -> list[list[int]]:
    """Blocks of rows as a user lists them. H0 joins the rows in each of `coupled`."""
    wanted = "a list of lists of rows, such as [[0, 1], [2]]"
    blocks = [
        [whole_number(n, "A row in blocks") for n in listed(block, "blocks", wanted)]
        for block in listed(value, "blocks", wanted)
    ]
    if blocks and sorted(itertools.chain(*blocks)) != list(range(size)):
        raise WordSeriesError(
            f"blocks must name each of the rows 0 to {size - 1} once; got {brief(value)}."
        )
    for rows in coupled if blocks else ():
        if not any(set(rows) <= set(block) for block in blocks):
            raise WordSeriesError(f"H0 joins the rows {rows}. Put them in one block.")
    return blocks


class Kept:
    """Tells whether a gap counts as zero.

    It does if it is a sum of the `gaps`, with no more of them than the quanta that it moves; or if
    its transition combines those of the `operators` and those within the `blocks` of a matrix.
    """

    def __init__(
        self,
        levels: Levels,
        gaps: Sequence[Scalar] = (),
        operators: Iterable[Operator] = (),
        blocks: Iterable[Sequence[int]] = (),
    ) -> None:
        self._levels, self._space, self._gaps = levels, levels.space, list(gaps)
        self._sums, self._decided = cache(self._sums_of_gaps), cache(self._is_kept)
        spanning = [levels.transition(key) for x in operators for key in x]
        spanning += [Transition(block[0], n, 0, 0, 0, 0) for block in blocks for n in block[1:]]
        for row, column in itertools.combinations(range(self._space.sites.size * bool(gaps)), 2):
            step = Transition(row, column, 0, 0, 0, 0)
            spanning += [step] * all(map(self._is_sum_of_gaps, levels.gaps(step)))
        vectors = list(map(self._vector, spanning))
        self._normals = integer_kernel(vectors, len(vectors[0])) if vectors else None

    def __call__(self, gap: Gap) -> bool:
        return not gap.value or self._decided(gap)

    def _vector(self, transition: Transition) -> list[int]:
        space = self._space
        rows = [(n == transition.row) - (n == transition.column) for n in range(space.sites.size)]
        sites = [
            (transition.raised >> n & 1) - (transition.lowered >> n & 1)
            for n in range(len(space.bit))
        ]
        waves = space.waves.spectrum.coordinates(transition.wave)
        return [*rows, *sites, *space.algebra.shifts(transition.shift), *waves]

    def _is_kept(self, gap: Gap) -> bool:
        if self._normals is not None:
            vector = self._vector(gap.transition)
            if not any(sum(x * y for x, y in zip(k, vector, strict=True)) for k in self._normals):
                return True
        return bool(self._gaps) and self._is_sum_of_gaps(gap)

    def _is_sum_of_gaps(self, gap: Gap) -> bool:
        ring, step = self._space.ring, gap.transition
        quanta = sum(map(abs, self._vector(step))) - (step.row != step.column)
        scale = 0 if ring.precision is None else 2**20 * ring.magnitude(gap.value)
        return any(
            self._space.is_rounding(ring.tidy(gap.value - x), scale)
            for x in self._sums(quanta).values()
        )

    def _sums_of_gaps(self, count: int) -> dict[str, Scalar]:
        shorter = self._sums(count - 1) if count else {self._levels.name(0): 0}
        sums = [
            self._space.ring.tidy(x + sign * gap)
            for x in shorter.values()
            for gap in self._gaps * bool(count)
            for sign in (1, -1)
        ]
        return shorter | {self._levels.name(x): x for x in sums}


def simple_gaps(levels: Levels, kept: Kept, field: Graded, length: int) -> list[Gap] | None:
    """The gaps that products of the perturbation bridge, if none of them is kept.

    Then every gauge gives the same normal form. None may also mean that it is too costly to tell.
    """
    if levels.space.algebra.shape.paulis or levels.space.sites.symbols:
        return None
    steps = {n: set(map(levels.transition, x)) for n, x in field.items()}
    reached: dict[int, set[Transition]] = {}
    seen, gaps = set[Transition](), []
    for grade in range(1, length + 1):
        pairs = ((x, y) for n in steps for x in reached.get(grade - n, ()) for y in steps[n])
        found = steps.get(grade, set()) | {z for x, y in pairs if (z := _composed(x, y))}
        reached[grade] = found - seen
        seen |= found
        if len(seen) > MOST_TRANSITIONS:
            return None
        new = [gap for x in reached[grade] if not x.is_diagonal for gap in levels.gaps(x)]
        if any(map(kept, new)):
            return None
        gaps += new
    return gaps


def _composed(last: Transition, first: Transition) -> Transition | None:
    if last.column != first.row or last.raised & first.raised or last.lowered & first.lowered:
        return None
    return Transition(
        last.row,
        first.column,
        last.raised & ~first.lowered | first.raised & ~last.lowered,
        last.lowered & ~first.raised | first.lowered & ~last.raised,
        last.shift + first.shift,
        last.wave + first.wave,
    )
