"""A seeded search for solutions from many starting points at once, in double precision."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...scalars.floating import BatchRing
from ...scalars.numeric import numpy_function
from ..theory.requests import Problem, System
from .descent import Landscape
from .unknowns import Coordinates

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


class Task(NamedTuple):
    """A problem in real variables."""

    problem: Problem
    coordinates: Coordinates
    tolerance: float

    def functions(self) -> tuple[Function, Function, Function]:
        """The conditions, the error terms and the walls."""
        variables = self.coordinates.variables
        walls = numpy_function(self.coordinates.walls, variables)
        return (
            scaled_residuals(self.problem.system, variables),
            scaled_residuals(self.problem.error_system, variables, leading_only=True),
            lambda points: np.reshape(walls(*points.T), (-1, len(points))).T,
        )

    def landscape(self) -> Landscape:
        conditions, errors, walls = self.functions()

        def rows(function: Function, point: Any) -> tuple[Any, Any]:
            values = function(point[None])[0]
            if not len(values):
                return values, np.zeros((0, len(point)))
            return values, jacobians(function, point[None])[0]

        def squared_error(point: Any) -> tuple[Any, Any]:
            values, matrix = rows(errors, point)
            return np.array([values @ values]), 2 * (values @ matrix)[None]

        return Landscape(
            partial(rows, conditions), partial(rows, walls), squared_error, self.tolerance
        )


def search_batch(task: Task, seed: int, batch: int, count: int) -> list[tuple[float, Any]]:
    """Error norms and points. They depend on the arguments alone, wherever this runs."""
    equations, errors, walls = task.functions()
    imaginary = np.array(task.coordinates.imaginary)
    random, size = np.random.default_rng([seed, batch]), len(imaginary)
    spread = np.exp(random.uniform(math.log(0.1), math.log(2), (count, 1)))
    points = np.where(imaginary, 0.5, 1) * spread * random.normal(size=(count, size))
    points += ~imaginary * 2 / len(task.problem.method.flows or "A")

    def conditions(points: Any) -> Any:
        return np.hstack([equations(points), np.minimum(walls(points), 0)])

    def penalised(weight: float, points: Any) -> Any:
        return np.hstack([conditions(points), weight * errors(points)])

    def is_solved(points: Any) -> Any:
        return np.linalg.norm(conditions(points), axis=1) < task.tolerance

    with np.errstate(all="ignore"):
        points = wander(conditions, points, random.uniform(0.2, 0.8, count), 200)
        points = least_squares(conditions, points, 60)
        points = points[is_solved(points)]
        if len(points) and has_free_parameters(equations, size):
            moved = points
            for weight in ERROR_WEIGHTS:
                moved = least_squares(partial(penalised, weight), moved, 60)
            moved = least_squares(conditions, moved, 60)
            # The weighted error may pull a point off the solutions for good.
            points = np.where(is_solved(moved)[:, None], moved, points)
        norms = np.linalg.norm(errors(points), axis=1).tolist() if len(points) else []
    return list(zip(norms, points, strict=True))


def distinct(found: list[tuple[float, Any]], radius: float) -> list[Any]:
    points: list[Any] = []
    for _, point in sorted(found, key=lambda pair: pair[0]):
        if not points or np.abs(np.array(points) - point).max(axis=1).min() > radius:
            points.append(point)
    return points
