"""From a solution of the equations, along the set of solutions, to a true local minimum."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .tape import Array

Rows = Callable[[Array], tuple[Array, Array]]  # values at a point, and their Jacobian
TOUCHING = 1e-9
SAME_POINT = 1e-5


class Landscape(NamedTuple):
    """Minimise `objective`, a single row, where `equations` vanish and no wall is negative."""

    equations: Rows
    walls: Rows
    objective: Rows
    tolerance: float  # the norm up to which the equations count as met


class Spot(NamedTuple):
    """A solution, and what is known of the solutions around it."""

    value: float
    point: Array
    freedom: int = 0  # the dimension of the set of solutions there
    settled: bool = True  # false if the descent had not come to rest
    flat: bool = False  # it lies in a valley of equally good points


def settle(land: Landscape, point: Array, iterations: int = 60) -> Spot:
    """Newton's method in the tangent space, in a trust region. Every iterate is a solution."""
    value, radius = float(land.objective(point)[0][0]), 0.1
    freedom = tangents_at(land, point).shape[1]
    for _ in range(iterations if freedom else 0):
        held = _pressed_walls(land, point)
        tangents, slope, curvatures = _quadratic_model(land, point, held)
        if not (np.isfinite(slope).all() and np.isfinite(curvatures).all()):
            break
        floor = 1e-7 * max(np.abs(curvatures).max(initial=0), 1e-8)
        newton = slope / np.maximum(np.abs(curvatures), floor)
        length = float(np.linalg.norm(newton))
        at_rest = length < 1e-5 or float(slope @ newton) <= 1e-12 * abs(value) + 1e-22
        if at_rest and (curvatures > -100 * floor).all():
            last = projected(land, point - tangents @ newton, held) if length < 1e-5 else None
            point = point if last is None else last
            flat = bool((curvatures < 10 * floor).any())
            return Spot(float(land.objective(point)[0][0]), point, freedom, True, flat)
        if at_rest:  # a saddle: leave it along its steepest way down
            slope = slope + radius * curvatures[0] * np.eye(len(slope))[0]
        while radius > 1e-9:
            step = _bounded_step(slope, np.maximum(np.abs(curvatures), floor), radius)
            trial = projected(land, point - tangents @ step, held)
            if trial is not None and (lower := float(land.objective(trial)[0][0])) < value:
                point, value, radius = trial, lower, min(2 * radius, 0.5)
                break
            radius = float(np.linalg.norm(step)) / 4
        else:
            break
    return Spot(value, point, freedom, not freedom)


def _bounded_step(slope: Array, curvatures: Array, radius: float) -> Array:
    shift = 0.0
    while np.linalg.norm(step := slope / (curvatures + shift)) > radius:
        shift = max(2 * shift, curvatures.min() / 4)
    return step


def _constraints(land: Landscape, point: Array, held: Sequence[int]) -> tuple[Array, Array]:
    (values, matrix), (gaps, normals) = land.equations(point), land.walls(point)
    return np.concatenate([values, gaps[list(held)]]), np.vstack([matrix, normals[list(held)]])


def projected(land: Landscape, point: Array, held: Sequence[int] = ()) -> Array | None:
    """A solution near the point that lies on the `held` walls and crosses none, if one is found."""
    held, best, least = list(held), None, np.inf
    for _ in range(25):
        crossed = [int(n) for n in np.flatnonzero(land.walls(point)[0] < -1e-13) if n not in held]
        if crossed:
            held, best, least = held + crossed, None, np.inf
        values, matrix = _constraints(land, point, held)
        size = np.linalg.norm(values)
        if not (size < least / (2 if least < land.tolerance else 1) and np.isfinite(matrix).all()):
            break
        best, least = point, float(size)
        if size < 1e-15:
            break
        point = point - np.linalg.lstsq(matrix, values, rcond=1e-11)[0]
    return best if least < land.tolerance else None


def tangents_at(land: Landscape, point: Array) -> Array:
    """Orthonormal columns along the set of solutions."""
    return _tangents(land.equations(point)[1])


def _tangents(matrix: Array) -> Array:
    if not len(matrix):
        return np.eye(matrix.shape[1])
    _, singular, right = np.linalg.svd(np.nan_to_num(matrix))
    return right[int((singular > 1e-9 * max(singular[0], 1)).sum()) :].T


def _multipliers(land: Landscape, point: Array, held: Sequence[int]) -> tuple[Array, Array, Array]:
    """Lagrange's multipliers, the gradient that they leave, and the constraints' Jacobian."""
    matrix, gradient = _constraints(land, point, held)[1], land.objective(point)[1][0]
    weights = np.linalg.lstsq(np.nan_to_num(matrix.T), np.nan_to_num(gradient), rcond=1e-9)[0]
    return weights, gradient - weights @ matrix, matrix


def _pressed_walls(land: Landscape, point: Array) -> list[int]:
    """The walls that the point touches, less those that a descent would leave."""
    held = [int(n) for n in np.flatnonzero(land.walls(point)[0] < TOUCHING)]
    while held and (pressure := _multipliers(land, point, held)[0][-len(held) :]).min() < 0:
        del held[int(pressure.argmin())]
    return held


def _quadratic_model(
    land: Landscape, point: Array, held: Sequence[int]
) -> tuple[Array, Array, Array]:
    """The principal tangent directions, with the slope and the curvature along each."""
    weights, gradient, matrix = _multipliers(land, point, held)
    tangents, step = _tangents(matrix), 1e-5

    def pull(x: Array) -> Array:
        return land.objective(x)[1][0] - weights @ _constraints(land, x, held)[1]

    changes = [pull(point + step * x) - pull(point - step * x) for x in tangents.T]
    hessian = np.reshape(changes, tangents.T.shape) @ tangents / (2 * step)
    curvatures, axes = np.linalg.eigh(np.nan_to_num(hessian + hessian.T) / 2)
    return tangents @ axes, gradient @ tangents @ axes, curvatures


def separate(spots: Sequence[Spot]) -> list[Spot]:
    """Best first, each minimum or valley once. A point in motion stays only as the best of all."""
    kept: list[Spot] = []
    for spot in sorted(spots, key=lambda x: x.value):
        if not any(_alike(spot, x) for x in kept) and (spot.settled or not kept):
            kept.append(spot)
        elif spot.settled and not kept[0].settled and _alike(spot, kept[0]):
            kept[0] = spot
    return kept


def _alike(one: Spot, other: Spot) -> bool:
    level = abs(one.value - other.value) <= 1e-7 * abs(one.value) + 1e-16
    if level and any(x.flat or not x.settled for x in (one, other)):
        return True
    return bool(np.abs(one.point - other.point).max() < (1e-2 if level else 0) + SAME_POINT)
