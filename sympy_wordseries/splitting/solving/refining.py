"""Polishing an approximate solution of order conditions to any number of digits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from ...errors import WordSeriesError
from ...progress import tracked
from ...scalars.floating import FloatRing, evaluate
from ...scalars.numbers import bits_of, dyadic, rationalized, to_rational
from ...settings import check_size
from ..theory.flows import SHORTEST_ROUNDED, decimal_places
from ..theory.method_data import MethodData
from ..theory.requests import Problem, System
from ..theory.verdicts import Judge, trusted_error

MAX_STEPS = 60


def polish(
    systems: Sequence[System],
    unknowns: Sequence[Any],
    start: Sequence[Any],
    digits: int,
    zeros: Sequence[sp.Expr] = (),
) -> list[Any] | None:
    """Gauss-Newton steps of least length, as Floats; None if they do not converge.

    The expressions `zeros` must vanish too.
    """
    check_size(digits**2, "steps", "Ask for fewer digits")
    result = FloatRing(bits_of(sp.Float(1, digits)), 0)
    ring = FloatRing(2 * result.precision + 150, 0)
    context, real = ring.context, not any(x.imag for x in start)
    entries = [[rationalized(x) for flow in flows for x in flow[1:]] for _, flows in systems]

    def residuals(point: Any) -> Any:
        exact = (
            to_rational(dyadic(x.real._mpf_)) + sp.I * to_rational(dyadic(x.imag._mpf_))
            for x in point
        )
        rule = dict(zip(unknowns, exact, strict=True))
        rows: list[Any] = [ring(x.xreplace(rule)) for x in zeros]
        for (conditions, _), exprs in zip(systems, entries, strict=True):
            values, weight = (
                [ring(x.xreplace(rule)) for x in exprs],
                conditions.theory.alphabet.weight,
            )
            found = conditions.residuals(ring, list(zip(values[::2], values[1::2], strict=True)))
            rows += [context.convert(x) * math.factorial(weight(w)) for w, x in found.items()]
        return [x.real for x in rows] + [x.imag for x in rows if real] if real else rows

    point, step = [context.convert(x) for x in start], context.ldexp(1, -context.prec // 2)
    sizes = []
    for _ in tracked(range(MAX_STEPS), "Polishing"):
        values = residuals(point)
        sizes.append(size := context.norm(values))
        if len(sizes) > 4 and abs(size - sizes[-3]) < size / 1000:
            break  # a least residual that is not zero
        if size < context.mpf(10) ** -(digits + 8):
            floor = context.mpf(10) ** -(digits + 2)
            return [result.to_expr(context.chop(x, floor)) for x in point]
        moved = (
            residuals([x + step * (i == j) for i, x in enumerate(point)]) for j in range(len(point))
        )
        columns = [
            [(y - x) / step for x, y in zip(values, column, strict=True)] for column in moved
        ]
        normal = context.matrix(
            [[context.fdot(v, u, conjugate=True) for v in columns] for u in columns]
        )
        gradient = [context.fdot(values, u, conjugate=True) for u in columns]
        # The damping keeps the step out of the directions in which the solution is free.
        change = context.lu_solve(normal + size**1.5 * context.eye(len(point)), gradient)
        point = [x - dx for x, dx in zip(point, change, strict=True)]
    return None


def polish_with_decimals(
    problems: Sequence[Problem],
    unknowns: Sequence[Any],
    start: Sequence[float],
    zeros: Sequence[sp.Expr],
) -> list[Any] | None:
    """The unknowns of a true solution whose other entries are the ansatz's, to their accuracy."""
    digits = min(filter(None, (x.method.digits for x in problems)), default=None)
    entries = (x for problem in problems for flow in problem.method.flows for x in flow[1:])
    if digits is None or max(decimal_places(entries), default=0) < SHORTEST_ROUNDED:
        return None
    rounded: dict[sp.Expr, sp.Symbol] = {}

    def freed(x: sp.Float) -> sp.Expr:
        if decimal_places([x])[0] < SHORTEST_ROUNDED:
            return rationalized(x)
        return sp.sign(x) * rounded.setdefault(rationalized(abs(x)), sp.Dummy(real=True))

    def with_freed(entry: sp.Expr) -> sp.Expr:
        return entry.xreplace({x: freed(x) for x in entry.atoms(sp.Float)})

    values = polish(
        [replace(x, method=x.method.applyfunc(with_freed)).system for x in problems],
        [*unknowns, *rounded.values()],
        [*start, *(evaluate(x, 4 * digits + 64) for x in rounded)],
        digits + 5,
        zeros,
    )
    if values is None:
        return None
    moves = (abs(x - y) for x, y in zip(values[len(unknowns) :], rounded, strict=True))
    return values[: len(unknowns)] if all(x <= trusted_error(digits) for x in moves) else None


def refine(method: MethodData, digits: int) -> MethodData:
    """Equal entries stay equal, short decimals stay as they are, and every order found is kept."""
    judge, unknowns = Judge(method), dict[Any, Any]()
    if not judge.order():
        raise WordSeriesError(f"The method has no order to refine: {judge.inconsistency()}.")

    def unknown(x: Any) -> Any:
        if max(decimal_places([x]), default=0) <= min(SHORTEST_ROUNDED, (method.digits or 0) // 2):
            return rationalized(x)
        return unknowns.setdefault(rationalized(x), sp.Dummy())

    ansatz = method.applyfunc(unknown)
    systems = [problem.system for problem in problems_met(judge, ansatz)]
    values = (
        polish(
            systems,
            list(unknowns.values()),
            [evaluate(x, 4 * digits + 64) for x in unknowns],
            digits,
        )
        if unknowns
        else []
    )
    if values is None:
        raise WordSeriesError("No exact solution of the order conditions lies near this table.")
    return with_values(ansatz, list(unknowns.values()), values, digits)


def problems_met(judge: Judge, ansatz: MethodData) -> list[Problem]:
    order = judge.order()
    problems = [Problem(ansatz, (order,))]
    two_parts = ansatz.is_drift_and_kick
    if two_parts:
        generalized, rkn = judge.generalized_order(), judge.order("rkn")
        problems += [Problem(ansatz, generalized)] * (generalized[0] > order)
        problems += [Problem(ansatz, (rkn,), "rkn")] * (rkn > order)
    effective = 0  # what holds for general problems holds for a drift and a kick
    for problem in ("general", "rkn")[: 1 + two_parts]:
        known, effective = max(effective, judge.order(problem)), judge.order(problem, True)
        if effective > known:
            problems.append(Problem(ansatz, (effective,), problem, effective=True))
    return problems


def with_values(
    ansatz: MethodData, unknowns: Sequence[Any], values: Sequence[Any], digits: int | None
) -> MethodData:
    method = ansatz.xreplace(dict(zip(unknowns, values, strict=True)))
    if digits is not None:
        method = method.applyfunc(lambda x: x if x.is_Rational else rationalized(x).evalf(digits))
    return method.with_digits(digits)
