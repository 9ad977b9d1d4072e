"""Methods made by a rule: in unknowns, of a higher order, or for more parts."""

from __future__ import annotations

import string
from collections.abc import Iterable, Sequence

import sympy as sp

from ...errors import WordSeriesError, brief
from ...scalars.deciding import is_zero
from ...scalars.floating import evaluate
from ...scalars.numbers import digits_of, precision_of, rationalized
from ...scalars.rings import canonical
from ...settings import check_size, one_of, whole_number
from .flows import Flow
from .method_data import STRANG, MethodData, Steps
from .residuals import require_two_parts
from .verdicts import Judge, trusted_error


def in_unknowns(stages: int, symmetric: bool, parts: int, first: str, gradient: bool) -> MethodData:
    if isinstance(stages, sp.Symbol):
        raise WordSeriesError(
            f"stages must be a number; for the symbol {stages}, see quadrature_conditions."
        )
    count = whole_number(stages, "stages", 1)
    check_size(1000 * count, "steps")
    names = part_names(parts)
    start = names.index(one_of(first, "first", names if len(names) == 2 else "A"))
    turn = names[start:] + names[:start]
    sequence = (turn + turn[-2:0:-1]) * (count - start) + turn[:1] if symmetric else turn * count
    seen, flows = dict.fromkeys(names, 0), []
    for part in sequence[: (len(sequence) + 1) // 2] if symmetric else sequence:
        seen[part] += 1
        weight = sp.Symbol(f"g{seen[part]}") if gradient and part == "B" else sp.S.Zero
        flows.append(Flow(part, sp.Symbol(f"{part.lower()}{seen[part]}"), weight))
    return MethodData.of_flows(flows + (flows[-2::-1] if symmetric else []), names)


def unknown_weights(stages: int, symmetric: bool, adjoint: bool) -> list[sp.Symbol]:
    count = whole_number(stages, "stages", 1)
    check_size(1000 * count, "steps")
    if symmetric and adjoint and count % 2:
        raise WordSeriesError(
            "A symmetric composition of method and adjoint needs an even number of stages; "
            f"got {count}."
        )
    numbers = (min(n, count + 1 - n) if symmetric else n for n in range(1, count + 1))
    return [sp.Symbol(f"gamma{n}") for n in numbers]


def raised(method: MethodData, order: int | None, outer_steps: int) -> MethodData:
    """Each round puts a backward step between equal forward ones, and gains two orders."""
    judge = Judge(method)
    start = judge.order()
    if not (start and judge.is_symmetric()):
        raise WordSeriesError(
            "Only a consistent, symmetric method gains order in this way. "
            "For any other m, start from m.scaled('1/2') * m.adjoint().scaled('1/2')."
        )
    target = start + 2 if order is None else whole_number(order, "order", start)
    if target % 2:
        raise WordSeriesError(
            f"order must be even, as that of any symmetric method is; got {target}. Use "
            f"{target + 1}."
        )
    check_size(2000 * (outer_steps + 1) ** min((target - start) // 2, 1000), "steps")
    gamma: list[sp.Expr] = [sp.S.One]
    for reached in range(start, target, 2):
        root = sp.root(outer_steps, reached + 1)
        side = [1 / (outer_steps - root)] * (outer_steps // 2)
        gamma = [
            weight * x for weight in (*side, -root / (outer_steps - root), *side) for x in gamma
        ]
    base = None if method.flows == list(STRANG) else method
    return MethodData.of_steps(Steps(tuple(gamma), False, base))


def on_many_parts(method: MethodData, parts: int | Sequence[str]) -> MethodData:
    """Any method of two parts alternates Lie-Trotter steps and their adjoints, and so extends."""
    require_two_parts(method.parts, "for_parts")
    names = part_names(parts) if not isinstance(parts, Iterable) else list(parts)
    if any(x != 0 for x in method.gradients):
        raise WordSeriesError("A force gradient belongs to a drift and a kick; it does not extend.")
    sweep = MethodData.of_flows([Flow(name, sp.S.One) for name in names], names)
    weights: list[sp.Expr] = []
    for flow in method.rows:
        weights.append(canonical(rationalized(flow.time) - sum(weights[-1:])))
    rounding = trusted_error(method.digits) * len(weights) if method.digits else 0

    def vanishes(x: sp.Expr) -> bool:
        return bool(is_zero(x) or (rounding and x.is_number and abs(evaluate(x, 53)) <= rounding))

    if not vanishes(weights[-1]):
        raise WordSeriesError(
            "for_parts needs the coefficients of A and of B to have one sum, in a processor too; "
            f"they differ by {brief(weights[-1])}."
        )
    while len(weights) > 1 and vanishes(weights[-1]):
        weights.pop()
    if precision := precision_of(*method.entries):
        weights = [x.evalf(digits_of(precision) + 2) for x in weights]
    pre = method.pre and on_many_parts(method.pre, names)
    return MethodData.of_steps(Steps(tuple(weights), True, sweep), pre, method.digits)


def part_names(count: int) -> list[str]:
    names = list(string.ascii_uppercase[: whole_number(count, "parts", 2)])
    if len(names) < count:
        raise WordSeriesError(
            f"parts must be at most {len(names)}, one for each of A to Z; got {count}. For "
            "more, name them, as in Splitting.from_stages."
        )
    return names
