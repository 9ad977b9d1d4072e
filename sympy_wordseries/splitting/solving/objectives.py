"""What a design is to make small: the terms that guide a search, and the order of its results."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...scalars.floating import BatchRing, evaluate
from ..theory.measures import ON_MATRICES, error_size, error_terms
from ..theory.method_data import STRANG, MethodData
from ..theory.requests import Problem, System
from ..theory.verdicts import Judge
from .graded import Matrix, error_matrix
from .options import Objective, Options

SIZE_POWER = 2  # the error of the next order is about the leading one times the size squared
MODERATE = 1.25  # times the size of the solution with the least such product


class Errors(NamedTuple):
    """The terms whose 2-norm is to be small: `matrix` times the residuals of the highest order.

    Each residual is scaled by the factorial of its order.
    """

    system: System
    matrix: Matrix | None = None


def errors_for(problem: Problem, options: Options) -> Errors:
    """A function is guided by the default norm."""
    objective, epsilon = options.objective, options.epsilon
    measure = objective if isinstance(objective, str) and objective != "size" else "lyndon"
    conditions, _ = system = problem.error_system
    theory, order, matrix = conditions.theory, problem.error_order, None
    if measure != "lyndon" or problem.effective or epsilon:
        matrix = error_terms(theory, order, measure, problem.effective, epsilon or 1)
        matrix = matrix / math.factorial(order)
    graded = problem.graded_error_system
    if graded is None:
        return Errors(system, matrix)
    base = problem.method.steps and problem.method.steps.base
    step = base.flows if base else STRANG
    in_parts = error_matrix(graded[0].theory, step, theory, conditions.forms, order)
    return Errors(graded, in_parts if matrix is None else matrix @ in_parts)


def is_quadratic(objective: Objective) -> bool:
    """Whether it is the norm of the terms that guide the search."""
    return objective in (None, "lyndon", "omelyan")


def value_of(problem: Problem, options: Options, method: MethodData) -> float:
    """The objective, for a solution of the problem."""
    objective, epsilon = options.objective, options.epsilon
    if callable(objective):
        return objective(method)
    if objective == "size":
        return size_of(method)
    if objective in ON_MATRICES:
        judge = Judge(method.kernel if problem.effective else method)
        return error_size(judge, problem.problem, objective, problem.effective, epsilon)[1]
    theory, order = problem.error_system[0].theory, problem.error_order
    conditions, flows = replace(problem, method=method).errors_of_order(order)
    values = [(complex(evaluate(x.time, 53)), complex(evaluate(x.gradient, 53))) for x in flows]
    found: dict[str, Any] = conditions.residuals(BatchRing(), values)
    leading = [complex(x) for word, x in found.items() if len(word) == order]
    if objective != "omelyan" and not problem.effective and not epsilon:
        return math.factorial(order) * float(np.linalg.norm(leading))
    matrix = error_terms(theory, order, objective or "lyndon", problem.effective, epsilon or 1)
    return float(np.linalg.norm(matrix @ leading))


def size_of(method: MethodData) -> float:
    """Of all entries of a step, the processor's too."""
    return float(sum(abs(evaluate(x, 53)) for flow in method.flows for x in flow[1:]))


def moderate(errors: Sequence[float], sizes: Sequence[float]) -> list[bool]:
    """Which solutions a person would use. Large entries that nearly cancel spoil a finite step."""
    pairs = zip(errors, sizes, strict=True)
    _, usual = min(((error * size**SIZE_POWER, size) for error, size in pairs), default=(0, 0))
    return [size <= MODERATE * usual for size in sizes]
