"""From modal variables to actions and angles.

As in the paper, Q = sqrt(2 J / (mass omega)) sin(theta), so z = -i sqrt(2 J / (mass omega)) exp(i
theta).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from ...scalars.grouping import laurent_coefficients
from ...scalars.numbers import Scalar
from ...scalars.rings import exact_ring_of
from ..realisations import Element
from .modal_space import ModalSpace


def in_action_angles(
    space: ModalSpace, x: Scalar, actions: Sequence[Any], angles: Sequence[Any]
) -> Any:
    """`actions` and `angles` are those of `Frame.with_actions`."""
    source, pairs, frame = space.ring, space.pairs, space.frame
    variables = [*actions, *angles, *space.others, *frame.clocks.rates]
    saddles: dict[Any, Any] = {}
    for saddle in frame.saddles:
        count = len(saddle.turning)
        saddles |= saddle.coordinates(actions[:count], angles[:count])
        actions, angles = actions[count:], angles[count:]
    modal = [*(z for pair in pairs.values() for z in pair), *saddles]
    indices = [source.generators.expressions.index(z) for z in modal]
    terms = laurent_coefficients(source, x, indices) if x else {}
    # Square roots and phases enter the ring only where they do not cancel.
    odd = [any((k[2 * j] + k[2 * j + 1]) % 2 for k in terms) for j in range(len(pairs))]
    squares = [2 / (y.mass * y.frequency) for y in pairs]
    radii = [
        space.frame.regime.root_as_assumed(s) * sp.sqrt(J) if root else s * J
        for s, J, root in zip(squares, actions, odd, strict=True)
    ]
    phases = [-sp.I * sp.exp(sp.I * theta) for theta in angles]
    slow = {y: frame.in_variables(y) for y in space.others if y in frame.forward | frame.origin}
    slow |= {Y: y for y, Y in frame.renamed.items()}
    ring = exact_ring_of([*radii, *phases, *saddles.values()], source, trigonometric=True)
    images = list(map(ring, saddles.values()))
    lift, radius, phase = ring.lifter(source), [ring(r) for r in radii], [ring(e) for e in phases]

    def monomial(k: Sequence[int], j: int) -> Scalar:
        return ring.power(radius[j], (k[2 * j] + k[2 * j + 1]) // (2 - odd[j])) * ring.power(
            phase[j], k[2 * j] - k[2 * j + 1]
        )

    def factors(k: Sequence[int]) -> Iterator[Scalar]:
        yield from (monomial(k, j) for j in range(len(pairs)))
        yield from map(ring.power, images, k[2 * len(pairs) :])

    parts = [ring.tidy(math.prod(factors(k), start=lift(c))) for k, c in terms.items()]
    expr = space.real(ring.writer.collected(ring.total(parts), variables))
    return frame.clocks.in_time(expr.xreplace(slow))


def polar_rates(space: ModalSpace, field: Element) -> Element:
    """What a modal vector field adds to the rates of the actions, angles and other variables."""
    ring, algebra = space.ring, space.algebra
    actions = algebra.along(field, tuple(map(space.action, space.pairs)))
    angles = []
    for pair in space.pairs.values():
        z, zbar = map(ring, pair)
        rate, conjugate = algebra.along(field, (z, zbar))
        angles.append((rate * ring.inverse(z) - conjugate * ring.inverse(zbar)) * ring(-sp.I / 2))
    return tuple(
        map(ring.tidy, (*actions, *angles, *algebra.along(field, tuple(map(ring, space.others)))))
    )
