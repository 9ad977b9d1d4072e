"""The prefactors of commutator norms that bound the error of a product of unitary flows.

The defect S' - HS of the product is a sum of one commutator for each stage. Each is moved to one
cut in the product, and Taylor's remainder is bounded there: what is left is a product of
exponentials with the absolute values of the coefficients.

A word stands for its commutator nested to the right: xyz is [x,[y,z]].
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from flint import fmpq

from ...algebra.lyndon import left_normed
from ...algebra.truncation import Level, Levels
from ...scalars.base import Ring, add_up
from ...scalars.numbers import Scalar
from ...scalars.rings import ring_of


class Stage(NamedTuple):
    """A flow of one part, and for how long each other part has flowed before it."""

    part: str
    time: Scalar
    before: Level


def stages_of(flows: Sequence[tuple[str, Any]], edit: Callable[[Any], Scalar]) -> list[Stage]:
    """From (part, time) pairs. `edit` is applied to each time, after the summing."""
    stages, sums = [], Level()
    for part, time in flows:
        stages.append(Stage(part, edit(time), {x: edit(t) for x, t in sums.items() if x != part}))
        sums[part] = sums.get(part, 0) + time
    return stages


def _sweep(
    stages: Sequence[Stage], order: int, ring: Ring | None, signed: bool = False
) -> Iterator[Levels]:
    """After 0, 1, 2, ... stages: the coefficients of h**q, on words of q + 1 letters.

    Without a ring, the numbers are floats.
    """
    total = add_up if ring is None else ring.merge
    series: Levels = [{} for _ in range(order + 1)]
    yield series
    for part, time, before in stages:
        first = {
            max(part, x) + min(part, x): (-t if signed and part < x else t) * time
            for x, t in before.items()
        }
        sums = [[level] for level in series]
        sums[1].append(first)
        # Each level comes with its power of h, and the number of this stage's letters in front.
        for power, level, count in [(1, first, 1), *((n, x, 0) for n, x in enumerate(series))]:
            for k, n in enumerate(range(power + 1, order + 1), count + 1):
                factor = time * (1 / k if ring is None else ring.rational(1, k))
                level = total([{part + word: x * factor for word, x in level.items()}])
                sums[n].append(level)
        series = [total(group) for group in sums]
        yield series


def at_every_cut(stages: Sequence[Stage], order: int) -> list[dict[str, float]]:
    """The prefactors after 0, 1, 2, ... stages, from the absolute values as floats."""
    left, right = ([x[order] for x in _sweep(y, order, None)] for y in (stages, stages[::-1]))
    sums = (add_up(pair) for pair in zip(left, right[::-1], strict=True))
    return [{word: x * (1 / (order + 1)) for word, x in level.items() if x} for level in sums]


def at_cut(ring: Ring, stages: Sequence[Stage], order: int, cut: int) -> Level:
    """The prefactors of h**(order + 1), from the absolute values in a ring."""
    halves = [[*_sweep(x, order, ring)][-1] for x in (stages[:cut], stages[cut:][::-1])]
    total = ring.merge([series[order] for series in halves])
    return {word: ring.tidy(x * ring.rational(1, order + 1)) for word, x in total.items()}


def of_residuals(
    flows: Sequence[tuple[str, fmpq]], parts: str, order: int, cut: int
) -> dict[str, float]:
    """The prefactors of lower powers of h, where the order conditions hold only approximately."""
    ring, stages = ring_of(), stages_of(flows, fmpq)
    backward = [stage._replace(time=-stage.time) for stage in stages[cut:][::-1]]
    left, right = ([*_sweep(x, order, ring, True)][-1] for x in (stages[:cut], backward))
    sizes = {x: abs(float(sum((t for part, t in flows if part == x), fmpq(-1)))) for x in parts}
    for q in range(1, order):
        nested = ring.merge([left[q], {word: -x for word, x in right[q].items()}])
        # Nested commutators are no basis. Expanded they cancel; Dynkin's formula nests the rest.
        for word, x in left_normed(ring, {word[::-1]: x for word, x in nested.items()}).items():
            if word[0] != word[1]:
                key = word[:1:-1] + max(word[:2]) + min(word[:2])
                sizes[key] = sizes.get(key, 0) + abs(float(x * fmpq(1, (q + 1) ** 2)))
    return {word: x for word, x in sizes.items() if x}
