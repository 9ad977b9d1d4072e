"""Whether a point is an equilibrium, and finding the one that a few digits stand for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ...errors import WordSeriesError, brief
from ...scalars.deciding import is_zero
from ...scalars.floating import context_with, evaluate
from ...scalars.multiprecision import Program
from ...scalars.numbers import digits_of, float_of, precision_of
from ...scalars.points import Point, parameters_of

NEWTON_STEPS = 40
DOUBLE = 53
# As parts of a coordinate: how far it may always be off, and how far at most.
ALWAYS, AT_MOST = 1e-3, 5e-2


def refined(forces: Sequence[Any], given: Point, precision: int) -> Point | None:
    """The zero of the forces that the floats in `given` stand for, if there is one.

    A float may be off by less than a unit of its last digit, or by a thousandth. Exact coordinates
    must be right.
    """
    found = nearest_equilibrium(forces, given, precision)
    if found is None or not all(_stands_for(given[x], found[x], precision) for x in given):
        return None
    return found


def _stands_for(given: Any, true: Any, precision: int) -> bool:
    if not (given.is_real and true.is_real):
        parts = zip(given.as_real_imag(), true.as_real_imag(), strict=True)
        return all(_stands_for(x, y, precision) for x, y in parts)
    error, size = abs(given - true).evalf(), abs(true)
    if not given.has(sp.Float):
        return bool(error <= size * 2.0 ** (8 - precision))
    decimals = given.evalf(min(digits_of(precision), 15))
    significand, _, exponent = f"{float(decimals):.14e}".partition("e")
    unit = 10.0 ** (int(exponent) - len(significand.partition(".")[2].rstrip("0")))
    return bool(error <= ALWAYS * size or error < min(0.999 * unit, AT_MOST * size))


def nearest_equilibrium(forces: Sequence[Any], start: Point, precision: int) -> Point | None:
    """By Newton's method, in floats. None if that fails, or the point depends on parameters."""
    is_complex = any(f.has(sp.I) for f in forces) or not all(x.is_real for x in start.values())
    if not all(x.is_number and x.is_finite for x in start.values()):
        return None
    variables, precision = list(start), max(precision, DOUBLE)
    context, fixed = context_with(4 * precision), _sample(forces, variables, 19)
    exprs = [x.xreplace(fixed) for f in forces for x in (f, *map(f.diff, variables))]
    try:
        program = Program(exprs, context, {})
        numbers = {x: evaluate(y, context.prec) for x, y in start.items()}
        point = _newton(program, numbers, is_complex)
    except (ArithmeticError, ValueError, KeyError):  # a pole, or a function without values
        return None
    if point is None:
        return None

    def rounded(x: Any) -> Any:
        return float_of(x._mpf_, precision) if x else sp.S.Zero

    found = {x: rounded(y.real) + sp.I * rounded(y.imag) for x, y in point.items()}
    return found if is_at_rest(forces, found, precision) else None


def _newton(program: Program, point: Point, is_complex: bool) -> Point | None:
    """Least squares with a trace of damping, for a family of equilibria makes it singular."""
    context, size = program.context, len(point)
    tiny, largest = context.ldexp(1, -context.prec // 2), dict.fromkeys(point, context.zero)
    for _ in range(NEWTON_STEPS):
        values = program(point)
        rows = [values[n : n + size + 1] for n in range(0, len(values), size + 1)]
        scaled = [[x / (max(map(abs, row[1:])) or 1) for x in row] for row in rows]
        slopes = context.matrix([row[1:] for row in scaled])
        normal = slopes.H * slopes + tiny * context.eye(size)
        steps = context.lu_solve(normal, slopes.H * context.matrix([row[0] for row in scaled]))
        if not is_complex and any(context.im(x) for x in steps):
            return None
        point = {x: y - step for (x, y), step in zip(point.items(), steps, strict=True)}
        largest = {x: max(largest[x], abs(y)) for x, y in point.items()}
        reach = max(largest.values()) * context.sqrt(tiny) / 2**16
        if max(map(abs, steps)) <= reach:
            return {
                x: context.mpc(*(z if abs(z) > reach else 0 for z in (y.real, y.imag)))
                for x, y in point.items()
            }
    return None


def _sample(exprs: Sequence[Any], variables: Sequence[Any], start: int) -> Point:
    unknowns = parameters_of(exprs, variables)
    return {x: sp.Rational(sp.prime(n + start), 37) for n, x in enumerate(unknowns)}


def is_at_rest(forces: Sequence[Any], point: Point, precision: int) -> bool:
    """Each force is compared with what rounding does to that force, so units do not matter."""
    sample = _sample([*forces, *point.values()], list(point), 9)

    def size(expr: Any) -> Any:
        return abs(evaluate(expr.xreplace(sample).subs(point).xreplace(sample), precision))

    def reach(force: Any) -> Any:
        moved = sum(size(x * force.diff(x)) for x in point)
        return moved + sum(map(size, sp.Add.make_args(force)))

    return all(size(f) <= reach(f) * 2.0 ** (8 - precision) for f in forces)


def no_equilibrium(forces: Sequence[Any], point: Point, evidence: str) -> WordSeriesError:
    """The refusal, with a better point if one is found."""
    found = nearest_equilibrium(forces, point, DOUBLE)
    shown = {x: y.evalf(8) for x, y in (found or {}).items() if y != 0}
    return WordSeriesError(
        f"The point {brief(point)} is no equilibrium: there {evidence}. Give the equilibrium as "
        "at={...} or --at." + f" There is one at {shown or 'the origin'}." * bool(found)
    )


def require_equilibrium(field: Sequence[Any], point: Point) -> None:
    values, precision = [x.subs(point) for x in field], precision_of(*field, *point.values())
    if not all(map(is_zero, values)) and not (precision and is_at_rest(field, point, precision)):
        raise no_equilibrium(field, point, f"f0 is {brief(values)}")
