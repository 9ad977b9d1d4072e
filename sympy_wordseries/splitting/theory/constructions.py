"""Methods made by a rule: those in unknowns, and those of higher order from a symmetric one."""

from __future__ import annotations

import string

import sympy as sp

from ...errors import WordSeriesError
from ...settings import check_size, one_of, whole_number
from .flows import Flow
from .method_data import STRANG, MethodData, Steps
from .verdicts import Judge


def in_unknowns(stages: int, symmetric: bool, parts: int, first: str, gradient: bool) -> MethodData:
    if isinstance(stages, sp.Symbol):
        raise WordSeriesError(
            f"stages must be a number; for the symbol {stages}, see quadrature_conditions."
        )
    count = whole_number(stages, "stages", 1)
    check_size(1000 * count, "steps")
    names = list(string.ascii_uppercase[: whole_number(parts, "parts", 2)])
    if len(names) < parts:
        raise WordSeriesError(
            f"parts must be at most {len(names)}, one for each of A to Z; got {parts}. For "
            "more, name them in Splitting.from_stages."
        )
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
