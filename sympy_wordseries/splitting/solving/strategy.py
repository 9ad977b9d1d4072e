"""Choosing between exact and numerical solution, and saying what the answer proves."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq_mpoly

from ...errors import WordSeriesError
from ...progress import tracked
from ...scalars.exact import ExactRing
from ...scalars.floating import evaluate
from ...scalars.numbers import approximate, is_finite
from ...settings import check_size, expect, whole_number
from ..theory.equations import Equations
from ..theory.method_data import MethodData
from ..theory.requests import Problem
from ..theory.verdicts import sensitivities, trusted_error
from . import search
from .descent import TOUCHING, Array, Spot, separate, settle
from .groebner import GaveUp, solve_exactly
from .refining import polish, polish_with_decimals, with_values
from .unknowns import Coordinates, admits

DEFAULT_DIGITS = 20
READABLE_DEGREE = 12
CONTRADICTION = "None exists: the conditions contradict each other."


class Found(NamedTuple):
    """`complete` says that there are no other methods, and `verdict` says why."""

    methods: list[MethodData]
    verdict: str
    complete: bool


def solve(
    conditions: Equations,
    digits: Any,
    complex_too: bool,
    exact: bool | None,
    starts: Any,
    seed: Any,
    best: Any,
    executor: Any,
) -> Found:
    digits = None if digits is None else whole_number(digits, "digits", 1)
    starts, seed, best = (
        whole_number(starts, "starts", 1),
        whole_number(seed, "seed"),
        whole_number(best, "best", 1),
    )
    check_size(starts, "starting points")
    if executor is not None:
        expect(executor, Executor, "executor", "a concurrent.futures.Executor")
    ring, unknowns = conditions.ring, conditions.unknowns
    if not conditions.sides:
        return Found([conditions.method], "The method meets every condition as it stands.", True)
    if any(_is_constant(ring, side) for side in conditions.sides.values()):
        return Found([], CONTRADICTION, True)
    if conditions.method.free_symbols - set(unknowns):
        return _with_parameters(conditions)
    if exact is not False:
        try:
            return _exactly(conditions, digits, complex_too, 100 if exact else READABLE_DEGREE)
        except GaveUp as reason:
            if exact:
                raise WordSeriesError(
                    f"No exact solution: {reason}. Fix some unknowns with .subs(), or leave out "
                    "exact=True for a numerical search."
                ) from None
    return _by_search(
        conditions, digits or DEFAULT_DIGITS, complex_too, starts, seed, best, executor
    )


def _is_constant(ring: Any, side: Any) -> bool:
    if not isinstance(ring, ExactRing):
        return True
    symbolic = [i for i, x in enumerate(ring.generators.expressions) if x.free_symbols]
    numerator, denominator = ring.parts(side)
    return not denominator and not ring.generators.uses(numerator, symbolic)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _exactly(
    conditions: Equations, digits: int | None, complex_too: bool, max_degree: int
) -> Found:
    ring, unknowns = conditions.ring, conditions.unknowns
    residuals: list[Any] = [conditions.residual(*pair) for pair in conditions.sides.items()]
    variables = ring.generators.expressions if isinstance(ring, ExactRing) else []
    polynomial = all(type(x) is fmpq_mpoly for x in residuals) and set(variables) == set(unknowns)
    if ring.precision is not None or not polynomial:
        raise GaveUp("the conditions are not polynomials with rational coefficients")
    if sum(map(len, residuals)) > 5000:
        raise GaveUp("the system is too large for a Groebner basis")
    if not complex_too and any(x.is_extended_real is False for x in unknowns):
        raise GaveUp("some unknowns are real and others are not; pass complex=True")
    found, total = solve_exactly(residuals, complex_too, max_degree)
    if not total:
        return Found([], CONTRADICTION, True)
    excluded = len(found) - len(found := [x for x in found if admits(variables, x)])
    errors = search.scaled_residuals(conditions.problem.error_system, variables, leading_only=True)
    found.sort(
        key=lambda values: round(
            float(np.linalg.norm(errors(np.array([[complex(evaluate(x, 53)) for x in values]])))), 9
        )
    )
    if digits is not None:
        found = [
            [x if x.is_Rational else approximate(x, digits, 3 * digits + 30) for x in values]
            for values in found
        ]
    methods = [with_values(conditions.method, variables, values, digits) for values in found]
    methods, complex_ones = list(dict.fromkeys(methods)), total - len(found) - excluded
    left_out = [_counted(complex_ones, "complex one")] * bool(complex_ones)
    left_out += [f"{excluded} against the assumptions on the unknowns"] * bool(excluded)
    others = f"{' and '.join(left_out)} left out" if left_out else "and no other"
    noun = "solution" if complex_too else "real solution"
    if not methods:
        return Found([], f"No {'admissible ' * bool(excluded)}{noun} exists; {others}.", True)
    return Found(methods, f"{_counted(len(methods), noun)}, {others}.", True)


def _with_parameters(conditions: Equations) -> Found:
    """Only for systems so small that SymPy's solver is sure to finish."""
    unknowns = conditions.unknowns
    residuals = (
        [x.lhs - x.rhs for x in map(conditions.equation, conditions.sides)]
        if len(conditions.sides) <= len(unknowns) <= 6
        else []
    )
    polynomial = residuals and all(x.is_polynomial(*unknowns) for x in residuals)
    if not polynomial or math.prod(sp.Poly(x, *unknowns).total_degree() for x in residuals) > 4:
        parameters = sorted(conditions.method.free_symbols - set(unknowns), key=str)
        raise WordSeriesError(
            f"The system is too large to solve for all values of {parameters}. Give them values "
            "with .subs(), or count them among the unknowns."
        )
    rules = [x for x in sp.solve(residuals, unknowns, dict=True) if all(map(is_finite, x.values()))]
    verdict = f"{_counted(len(rules), 'solution')} for general values of the parameters."
    return Found([conditions.method.xreplace(rule) for rule in rules], verdict, False)


def _by_search(
    conditions: Equations,
    digits: int,
    complex_too: bool,
    starts: int,
    seed: int,
    best: int,
    executor: Any,
) -> Found:
    coordinates = Coordinates(conditions.unknowns, complex_too)
    problem = replace(conditions.problem, method=conditions.method.xreplace(coordinates.rule))
    task = search.Task(problem, coordinates, _tolerance(problem))
    sizes = [min(search.BATCH, starts - n) for n in range(0, starts, search.BATCH)]
    found, tried = _run([(task, seed, *job) for job in enumerate(sizes)], executor)
    free = search.has_free_parameters(task.functions()[0], len(coordinates.variables))
    points, land = search.distinct(found, 1e-2 if free else 1e-5), task.landscape()
    spots = [Spot(float(land.objective(x)[0][0]), x, int(free), not free) for x in points[:best]]
    methods: dict[MethodData, Spot] = {}
    interrupted = tried < starts
    try:
        with np.errstate(all="ignore"):
            spots = separate([settle(land, x.point) for x in tracked(spots, "Minima")])
        for spot in tracked(list(spots), "Solutions"):
            if method := _polished(conditions, task, spot.point, digits):
                methods.setdefault(method, spot)
            del spots[0]
    except KeyboardInterrupt:  # the rest stay in double precision
        interrupted = True
        for spot in separate(spots):
            values = coordinates.values([sp.Float(x) for x in spot.point])
            methods.setdefault(
                with_values(conditions.method, conditions.unknowns, values, 10), spot
            )
    verdict = _counted(len(methods), "solution") if methods else "None"
    verdict += f" found from {_counted(tried, 'start')}"
    verdict += f", the best of {len(points)}" * (len(points) > best and not free)
    verdict += _on_free_parameters(list(methods.values()))
    verdict += ", before the search was interrupted" * interrupted
    verdict += f". {'Others' if methods else 'Solutions'} may exist."
    if (fewest := min((m.digits or digits for m in methods), default=digits)) < digits:
        verdict += f" The conditions hold as far as {fewest} digits can tell."
    return Found(list(methods), verdict, False)


def _on_free_parameters(spots: list[Spot]) -> str:
    if not any(x.freedom for x in spots):
        return ""
    if not any(x.settled for x in spots):
        return ", with free parameters along which the error norm still falls"
    text = ", with free parameters at a least error norm to about 8 digits"
    text += " (but for the first, where it still falls)" * (not spots[0].settled)
    return text + ", one for each valley of equal errors" * any(x.flat for x in spots)


def _tolerance(problem: Problem) -> float:
    """How nearly the conditions can hold, when the decimals of the ansatz are rounded."""
    if problem.method.digits is None:
        return search.SOLVED
    slopes = sensitivities(*problem.system)
    weight = problem.system[0].theory.alphabet.weight
    total = math.hypot(*(x * math.factorial(weight(word)) for word, x in slopes.items()))
    return search.SOLVED + min(float(trusted_error(problem.method.digits)) * total, 0.05)


def _polished(
    conditions: Equations, task: search.Task, point: Array, digits: int
) -> MethodData | None:
    coordinates, start = task.coordinates, point.tolist()
    gaps = task.functions()[2](point[None])[0]
    touched = [x for x, gap in zip(coordinates.walls, gaps, strict=True) if gap < TOUCHING]
    found = polish([task.problem.system], coordinates.variables, start, digits, touched)
    if found is None:
        found = polish_with_decimals(task.problem, coordinates.variables, start, touched)
        digits = min(digits, conditions.method.digits or digits)
    if found is None or not admits(conditions.unknowns, values := coordinates.values(found)):
        return None
    return with_values(conditions.method, conditions.unknowns, values, digits)


def _run(jobs: list[tuple[Any, ...]], executor: Any) -> tuple[list[Any], int]:
    """What the batches found, in their order, and the number of starts; an interrupt ends it."""
    results, futures = {}, []
    try:
        if executor is not None:
            futures = [executor.submit(search.search_batch, *job) for job in jobs]
        for n in tracked(range(len(jobs)), "Search"):
            results[n] = futures[n].result() if futures else search.search_batch(*jobs[n])
    except KeyboardInterrupt:
        for n, future in enumerate(futures):
            if future.done() and not future.cancelled() and future.exception() is None:
                results[n] = future.result()
    finally:
        for future in futures:
            future.cancel()
    return [x for n in sorted(results) for x in results[n]], sum(jobs[n][-1] for n in results)
