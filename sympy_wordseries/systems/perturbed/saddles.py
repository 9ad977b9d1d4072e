"""The saddles of a quadratic Hamiltonian, with their real actions and angles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp


class Saddle(NamedTuple):
    """Canonical coordinates x that grow, and their momenta y, which decay.

    A real saddle has one pair, and H0 = a I with I = x y. A complex one has a pair with the
    eigenvalue a + i b and the conjugate pair, and H0 = a I + b J with x y = (I - i J)/2.
    `turning` has a name for a, and one for b.

    The angles are given by x = exp(theta), or by x = exp(theta1 + i theta2). That takes no root of
    an action, which has either sign here.
    """

    turning: tuple[Any, ...]
    x: tuple[Any, ...]
    y: tuple[Any, ...]

    def waves(self) -> dict[Any, dict[Any, int]]:
        """How often each coordinate's eigenvalue contains a, and i b."""
        return {
            z: dict(zip(self.turning, (sign, sign * turn), strict=False))
            for sign, coordinates in ((1, self.x), (-1, self.y))
            for z, turn in zip(coordinates, (1, -1), strict=False)
        }

    def actions(self) -> dict[Any, Any]:
        first, *other = (x * y for x, y in zip(self.x, self.y, strict=True))
        values = [first + other[0], sp.I * (first - other[0])] if other else [first]
        return dict(zip(self.turning, values, strict=True))

    def angles(self) -> dict[Any, Any]:
        first, *other = map(sp.log, self.x)
        values = [(first + other[0]) / 2, (first - other[0]) / (2 * sp.I)] if other else [first]
        return dict(zip(self.turning, values, strict=True))

    def coordinates(self, actions: Sequence[Any], angles: Sequence[Any]) -> dict[Any, Any]:
        """x and y in the actions and angles."""
        found: dict[Any, Any] = {}
        for x, y, i in zip(self.x, self.y, (sp.I, -sp.I), strict=False):
            phase = angles[0] + i * sum(angles[1:])
            action = (actions[0] - i * sum(actions[1:])) / len(actions)
            found |= {x: sp.exp(phase), y: action * sp.exp(-phase)}
        return found
