"""Order conditions in double precision, for many candidate methods at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from ....algebra.truncation import code_of
from ....scalars.floating import BatchRing, FloatRing, evaluate
from ...theory.residuals import Conditions, Theory
from ...theory.sweep import GradientFlow, Kind, PlainFlow
from ...theory.verdicts import trusted_error
from .conventions import ADJOINT, HALF, STRANG, Arrangement, Entry, Reading, Stage, readings
from .layouts import Table
from .slips import Precise

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]

NEARLY = 1e-9  # a residual this small is no accident, whatever the table's digits
DEEPEST = 8


@dataclass(eq=False)
class Candidate:
    """A table under one reading.

    `slots[2 n]` is the time of flow n, whose part is n modulo `parts`, and `slots[2 n + 1]` its
    gradient weight. Column 0 has the values, and column k their slopes in entry k - 1.
    """

    table: Table
    reading: Reading
    parts: int
    slots: Array

    @property
    def values(self) -> Array:
        return self.slots[:, 0]

    def precise(self, bits: int) -> list[Precise]:
        """The values as mpmath numbers."""
        import numpy as np

        entries = [evaluate(x.value, bits) for x in self.table.entries]
        slopes = self.slots[:, 1:].real  # all of them, and the constants, are dyadic
        constants = (self.values - slopes @ np.array(self.table.values)).real
        return [
            sum((x * k for x, k in zip(entries, row, strict=True) if k), entries[0] * 0)
            + round(constant * 64) / 64
            for row, constant in zip(slopes.tolist(), constants.tolist(), strict=True)
        ]


def candidate(table: Table, reading: Reading) -> Candidate | None:
    """None if the reading does not fit the lengths of the lists."""
    import numpy as np

    size = len(table.values) if len(table.values) <= 400 else 0
    basis = np.eye(len(table.values) + 1, size + 1, dtype=complex)
    basis[1:, 0] = table.values
    stages = Arrangement(table, reading, list(basis[1:]), basis[0]).whole_step()
    if stages is None or (reading.forces_sums and _absorbs(stages, table, reading)):
        return None
    parts = max(2, *(x.part + 1 for x in stages))
    return Candidate(table, reading, parts, in_slots(stages, parts))


def _absorbs(stages: list[Stage], table: Table, reading: Reading) -> bool:
    """Whether an entry that the reading supplies is next to nothing, or undoes another.

    It would then only swallow a mistake in the others.
    """
    least = min(max(1e-4, 30 * entry_error(table.places)), 1e-2)
    typed = [n for n, x in enumerate(table.values, 1) if x]
    times = [x.time[0] for x in stages if x.time[typed].any()]
    if HALF not in reading:
        times = times[:-3] + [x for x in times[-3:] if x]  # the last abscissa may well be 1
    weights = times[1::3] if STRANG in reading and HALF in reading else []
    is_undone = any(abs(x + weights[len(weights) // 2]) < least for x in weights)
    if HALF in reading and not weights and (middle := len(times) // 2) > 1:
        is_undone = abs(times[middle] + times[middle - 2]) < least and ADJOINT not in reading
    return is_undone or any(abs(x) < least for x in times)


def in_slots(stages: Sequence[Stage], parts: int) -> Array:
    """Neighbours of one part are joined, and zeros put in so that the parts take turns."""
    import numpy as np

    joined: list[Stage] = []
    for stage in stages:
        if (
            joined
            and joined[-1].part == stage.part
            and not (stage.gradient[0] or joined[-1].gradient[0])
        ):
            stage = Stage(stage.part, joined.pop().time + stage.time, stage.gradient)
        if abs(stage.time[0]) > 1e-14 or stage.gradient[0]:
            joined.append(stage)
    rows, zero = list[Entry](), stages[0].time * 0
    for part, time, gradient in joined or [Stage(0, zero, zero)]:
        rows += [zero] * (2 * ((part - len(rows) // 2) % parts)) + [time, gradient]
    return np.array(rows)


@lru_cache(maxsize=256)
def _conditions(parts: int, flows: int, gradients: bool, order: int, problem: str) -> Conditions:
    """The problem "small" stands for the words with one letter B."""
    theory = Theory.of_parts(
        tuple(map(code_of, range(parts))), "rkn" if problem == "rkn" else "general"
    )
    kinds: list[Kind] = [
        GradientFlow() if gradients and n % parts == 1 else PlainFlow(code_of(n % parts))
        for n in range(flows)
    ]
    return Conditions(theory, kinds, theory.forms(order, 1 if problem == "small" else None))


def stacked(methods: Sequence[Array]) -> Array:
    """One column for each, filled up with flows of length zero."""
    import numpy as np

    batch = np.zeros((max(map(len, methods)), len(methods)), complex)
    for n, values in enumerate(methods):
        batch[: len(values), n] = values
    return batch


def residuals(batch: Array, parts: int, order: int, problem: str = "general") -> Array:
    """One row for each condition that is new at this order."""
    import numpy as np

    if order == 1:
        return np.array([batch[2 * n :: 2 * parts].sum(0) - 1 for n in range(parts)])
    conditions = _conditions(parts, len(batch) // 2, bool(batch[1::2].any()), order, problem)
    with np.errstate(all="ignore"):
        found = conditions.residuals(BatchRing(), list(zip(batch[::2], batch[1::2], strict=True)))
        return np.array([x + 0 * batch[0] for x in found.values()])


def precise_residuals(
    values: Sequence[Precise], parts: int, order: int, bits: int
) -> list[Precise]:
    conditions = _conditions(parts, len(values) // 2, any(values[1::2]), order, "general")
    pairs = list(zip(values[::2], values[1::2], strict=True))
    return list(conditions.residuals(FloatRing(bits, 0), pairs).values())


@lru_cache(maxsize=256)
def entry_error(places: int | None) -> float:
    return float(trusted_error(places)) if places else 0.0


class Screen:
    """Judges the readings of one table, as leniently as its digits ask."""

    def __init__(self, table: Table, tolerance: float | None) -> None:
        self.table, self.tolerance = table, tolerance
        self.entry_error = entry_error(table.places)

    def limit(self, order: int, flows: int) -> float:
        shrinks = min(1, 2 ** (order - 1) / math.factorial(order - 1) / 2) if order > 1 else 0.5
        return max(self.entry_error * flows * shrinks, NEARLY * shrinks, self.tolerance or 0)

    def meets(
        self, batch: Array, parts: int, order: int, problem: str = "general"
    ) -> list[list[bool]]:
        """For each method, whether each condition of this order holds."""
        limit = self.limit(order, int((batch != 0).sum(0).max()))
        return list((abs(residuals(batch, parts, order, problem)) <= limit).T.tolist())

    def orders(
        self, methods: Sequence[Array], parts: int, problem: str = "general", deepest: int = DEEPEST
    ) -> list[int]:
        orders, left = [0] * len(methods), list(range(len(methods)))
        for order in range(1, (deepest if parts == 2 else min(deepest, 4)) + 1):
            if left:
                holds = self.meets(stacked([methods[n] for n in left]), parts, order, problem)
                left = [n for n, row in zip(left, holds, strict=True) if all(row)]
            for n in left:
                orders[n] = order
        return orders

    def orders_of(
        self, candidates: Sequence[Candidate], problem: str = "general", deepest: int = DEEPEST
    ) -> list[int]:
        """As `orders`, for any numbers of parts. A method of three has only a general order."""
        found = dict.fromkeys(candidates, 0)
        for parts in {x.parts for x in candidates if x.parts == 2 or problem == "general"}:
            group = [x for x in candidates if x.parts == parts]
            found |= zip(
                group, self.orders([x.values for x in group], parts, problem, deepest), strict=True
            )
        return [found[x] for x in candidates]

    def furthest(self, candidates: list[Candidate], problem: str) -> list[Candidate]:
        """Those that meet most conditions. With few digits, to pass by a hair is no lead."""
        for order in range(1, DEEPEST):
            if len(candidates) < 2 or (order > 4 and candidates[0].parts > 2):
                break
            batch = stacked([x.values for x in candidates])
            sizes = abs(residuals(batch, candidates[0].parts, order, problem)).max(0).tolist()
            limit = self.limit(order, int((batch != 0).sum(0).max()))
            if not min(sizes) <= limit:
                break
            most = max(limit, 100 * min(sizes))
            candidates = [x for x, size in zip(candidates, sizes, strict=True) if size <= most]
        return candidates

    def proven(self, candidates: Sequence[Candidate]) -> list[Candidate]:
        """Those that meet a condition which their reading does not force on any numbers."""
        orders = dict(zip(candidates, self.orders_of(candidates, deepest=2), strict=True))
        found = {x for x in candidates if orders[x] and not x.reading.forces_sums}
        forced = [x for x in candidates if orders[x] == 2 and x.reading.forces_sums]
        # Abscissas force the sums, but not the symmetry that gives order 2.
        found |= {x for x in forced if HALF not in x.reading and STRANG not in x.reading}
        if forced:
            import numpy as np

            batch = stacked([x.values for x in forced])
            third, limit = residuals(batch, 2, 3), self.limit(3, int((batch != 0).sum(0).max()))
            # One alone is a gain for a small part, and their sum is what no processor removes.
            holds = abs(third) <= limit
            is_gain = holds.any(0) | (abs(third.sum(0)) <= limit) if limit < 1e-5 else holds.all(0)
            found |= {x for x, gains in zip(forced, np.ravel(is_gain), strict=True) if gains}
        return [x for x in candidates if x in found]


def is_proven(table: Table, order: int = 1) -> bool:
    """Whether some reading makes of a table, by more than force, a method of this order."""
    if table.error:
        return False
    screen = Screen(table, None)
    found = screen.proven([x for reading in readings(table) if (x := candidate(table, reading))])
    return order in screen.orders_of(found, deepest=order)
