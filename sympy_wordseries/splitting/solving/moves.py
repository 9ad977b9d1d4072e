"""Starting points: fresh ones near equal weights, and changed copies of good ones."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .tape import Array

Indices = NDArray[np.intp]


class Layout(NamedTuple):
    """Where the variables stand in the method."""

    centre: Array  # equal weights
    chains: list[Indices]  # for each part, its unknowns in time order: a row of variables for each


def log_uniform(random: Generator, low: float, high: float) -> float:
    """Each factor of the range is as likely as any other."""
    return low * math.exp(random.random() * math.log(high / low))


def fresh(layout: Layout, random: Generator) -> Array:
    """Most are near equal weights, where good methods are; some look far afield."""
    spread = log_uniform(random, 0.08, 0.6 if random.random() < 0.75 else 2.5)
    return layout.centre + spread * random.normal(size=len(layout.centre))


def changed(layout: Layout, point: Array, random: Generator) -> Array:
    """After one or two moves, and a little noise so that no two stages stay equal."""
    point, scale = point.copy(), math.sqrt(point @ point / len(point)) + 1e-3
    chains = [x for x in layout.chains if len(x) > 1]
    for _ in range(1 + (random.random() < 0.3)):
        move = random.random()
        if move < 0.25 or not chains:
            point += scale * log_uniform(random, 0.1, 1) * random.normal(size=len(point))
        elif move < 0.45:
            places = random.integers(len(point), size=random.integers(1, 4))
            point[places] = layout.centre[places] + scale * random.normal(size=len(places))
        else:
            _reorder(chains, point, random)
    return point + 0.02 * scale * random.normal(size=len(point))


def _reorder(chains: list[Indices], point: Array, random: Generator) -> None:
    """Exchange two nearby stages or move one, in one part or in all.

    One part may keep its running sums instead of its entries. The other's flows then stay at
    their nodes, and the conditions of the quadrature rule still hold.
    """
    count, style = min(map(len, chains)), random.integers(3)
    order, first = list(range(count)), int(random.integers(count - 1))
    if random.random() < 0.6:
        second = min(first + int(random.integers(1, 3)), count - 1)
        order[first], order[second] = second, first
    else:
        order.insert(int(random.integers(count)), order.pop(first))
    special = random.integers(len(chains))
    for n, chain in enumerate(chains):
        if style == 1 and n == special and len(chains) > 1:
            nodes = np.cumsum(point[chain], axis=0)
            nodes[:count] = nodes[order]
            point[chain] = np.diff(nodes, axis=0, prepend=0)
        elif style or n == special:
            part = chain[random.integers(len(chain) - count + 1) :][:count]
            point[part] = point[part[order]]
