"""Minimising any function of a solution, without derivatives, by Nelder and Mead's simplex."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .descent import Landscape, Spot, projected, tangents_at
from .tape import Array

RESTARTS = 6
Vertex = tuple[float, Array, Array]  # a value, its place in the tangent space, and its solution


def crawl(
    land: Landscape, function: Callable[[Array], float], spot: Spot, enough: Callable[[float], bool]
) -> Spot:
    """The function is only ever given solutions. It may have kinks, and may be infinite.

    The simplex is set up again around its best point, until that brings no gain.
    """
    spot = spot._replace(freedom=tangents_at(land, spot.point).shape[1])
    for attempt in range(RESTARTS if spot.freedom else 0):
        (value, _, point), shrunk = _simplex(land, function, spot, 0.1 / 2**attempt, enough)
        settled = shrunk and spot.value - value <= 1e-7 * abs(value)
        spot = spot._replace(value=value, point=point, settled=settled)
        if settled or enough(value):
            break
    return spot


def _simplex(
    land: Landscape,
    function: Callable[[Array], float],
    spot: Spot,
    width: float,
    enough: Callable[[float], bool],
) -> tuple[Vertex, bool]:
    tangents = tangents_at(land, spot.point)

    def at(place: Array) -> Vertex:
        point = projected(land, spot.point + tangents @ place)
        return (math.inf, place, spot.point) if point is None else (function(point), place, point)

    size = tangents.shape[1]
    vertices = [(spot.value, np.zeros(size), spot.point), *map(at, width * np.eye(size))]
    for _ in range(60 * size):
        vertices.sort(key=lambda x: x[0])
        best, worst = vertices[0], vertices[-1]
        if max(np.abs(x[1] - best[1]).max() for x in vertices) < 1e-7:
            return best, True
        if enough(best[0]):
            break
        centre = np.mean([x[1] for x in vertices[:-1]], axis=0)
        new = at(2 * centre - worst[1])
        if new[0] < best[0]:
            new = min(new, at(3 * centre - 2 * worst[1]), key=lambda x: x[0])
        elif new[0] >= vertices[-2][0]:
            outer = min(new, worst, key=lambda x: x[0])
            new = at((centre + outer[1]) / 2)
            if not new[0] < outer[0]:
                vertices[1:] = [at((best[1] + x[1]) / 2) for x in vertices[1:]]
                continue
        vertices[-1] = new
    return min(vertices, key=lambda x: x[0]), False
