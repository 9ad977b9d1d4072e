"""A seeded search for solutions from many starting points at once, in double precision."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..scalars.floating import BatchRing
from ..scalars.numeric import numpy_function
from .problem import Problem, System

BATCH = 64
SOLVED = 1e-8
# The weight of the error terms beside the conditions falls to zero, which leads along the set of
# solutions to a least error.
ERROR_WEIGHTS = (0.3, 0.1, 0.03, 1e-2, 1e-3, 1e-4)
Function = Callable[[Any], Any]  # one point to a row, in and out


def scaled_residuals(
    system: System, unknowns: Sequence[Any], leading_only: bool = False
) -> Function:
    """Each times the factorial of its order, which makes them all of one size."""
    conditions, flows = system
    entries = numpy_function([x for flow in flows for x in flow[1:]], unknowns)
    weight = conditions.theory.alphabet.weight
    lowest = max(map(weight, conditions.targets), default=0) if leading_only else 0

    def residuals(points: Any) -> Any:
        values, ones = entries(*points.T), np.ones(len(points))
        found = conditions.residuals(BatchRing(), list(zip(values[::2], values[1::2], strict=True)))
        rows = [
            x * ones * float(math.factorial(weight(w)))
            for w, x in found.items()
            if weight(w) >= lowest
        ]
        table = np.array(rows or [0 * ones]).T
        split = np.iscomplexobj(table) and not np.iscomplexobj(points)
        return np.hstack([table.real, table.imag]) if split else table

    return residuals


def jacobians(function: Function, points: Any) -> Any:
    count, size = points.shape
    step = 1e-5 * np.eye(size)
    around = points[:, None, :] + np.vstack([step, -step])
    values = function(around.reshape(-1, size)).reshape(count, 2, size, -1)
    return (values[:, 0] - values[:, 1]).transpose(0, 2, 1) / 2e-5


def wander(function: Function, points: Any, strides: Any, iterations: int) -> Any:
    """Newton steps of bounded length. Unlike a descent, they leave a local minimum again."""
    points, active = points.copy(), np.arange(len(points))
    for _ in range(iterations):
        values = function(points[active])
        cost = np.linalg.norm(values, axis=1)
        going = (cost > 1e-6) & (cost < 1e15)
        active, values = active[going], values[going]
        if not len(active):
            break
        matrices = np.nan_to_num(jacobians(function, points[active]))
        steps = (np.linalg.pinv(matrices, 1e-10) @ values[:, :, None])[:, :, 0]
        reach = strides[active] * (1 + np.linalg.norm(points[active], axis=1))
        points[active] -= steps * np.minimum(1, reach / np.linalg.norm(steps, axis=1))[:, None]
    return points


def least_squares(function: Function, points: Any, iterations: int) -> Any:
    """Levenberg-Marquardt on every row."""
    points, values = points.copy(), function(points)
    damping, active = np.full(len(points), 1e-2), np.arange(len(points))
    for _ in range(iterations):
        cost = np.linalg.norm(values[active], axis=1)
        going = (cost > 1e-14) & (cost < 1e12) & (damping[active] < 1e9)
        active, cost = active[going], cost[going]
        if not len(active):
            break
        left, singular, right = np.linalg.svd(
            np.nan_to_num(jacobians(function, points[active])), full_matrices=False
        )
        gains = singular / (singular**2 + (damping[active] * cost**2)[:, None] + 1e-18)
        along = gains * np.einsum("nij,ni->nj", left.conj(), values[active])
        trial = points[active] - np.einsum("nji,nj->ni", right.conj(), along)
        trial_values = function(trial)
        better = np.linalg.norm(trial_values, axis=1) < cost
        points[active[better]], values[active[better]] = trial[better], trial_values[better]
        damping[active] *= np.where(better, 1 / 3, 8)
    return points


def has_free_parameters(function: Function, size: int) -> bool:
    points = np.random.default_rng(0).normal(1 / size, 0.3, (3, size))
    with np.errstate(all="ignore"):
        matrices = np.nan_to_num(jacobians(function, points))
    rows = matrices / (np.linalg.norm(matrices, axis=2, keepdims=True) + 1e-3)
    return bool(np.linalg.matrix_rank(rows, tol=1e-8).max() < size)


def search_batch(
    problem: Problem, unknowns: Sequence[Any], complex_too: bool, seed: int, batch: int, count: int
) -> list[tuple[float, Any]]:
    """Error norms and points. They depend on the arguments alone, wherever this runs."""
    conditions = scaled_residuals(problem.system, unknowns)
    errors = scaled_residuals(problem.error_system, unknowns, leading_only=True)
    random, size = np.random.default_rng([seed, batch]), len(unknowns)
    spread = np.exp(random.uniform(math.log(0.1), math.log(2), (count, 1)))
    points: Any = 2 / len(problem.method.flows or "A") + spread * random.normal(size=(count, size))
    if complex_too:
        points = points + 0.5j * spread * random.normal(size=(count, size))

    def penalised(weight: float, points: Any) -> Any:
        return np.hstack([conditions(points), weight * errors(points)])

    def solved(points: Any) -> Any:
        points = least_squares(conditions, points, 60)
        return points[np.linalg.norm(conditions(points), axis=1) < SOLVED]

    with np.errstate(all="ignore"):
        points = solved(wander(conditions, points, random.uniform(0.2, 0.8, count), 200))
        if len(points) and has_free_parameters(conditions, size):
            for weight in ERROR_WEIGHTS:
                points = least_squares(partial(penalised, weight), points, 60)
            points = solved(points)
        norms = np.linalg.norm(errors(points), axis=1).tolist() if len(points) else []
    return list(zip(norms, points, strict=True))


def distinct(found: list[tuple[float, Any]], radius: float) -> list[Any]:
    points: list[Any] = []
    for _, point in sorted(found, key=lambda pair: pair[0]):
        if not points or np.abs(np.array(points) - point).max(axis=1).min() > radius:
            points.append(point)
    return points
