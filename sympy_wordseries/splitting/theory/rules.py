"""A method of a drift and a kick as a quadrature rule."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable

import sympy as sp

from ...errors import WordSeriesError
from ...scalars.rings import canonical
from ...settings import check_size
from .flows import Flow
from .method_data import MethodData

Rule = list[tuple[sp.Expr, sp.Expr | tuple[sp.Expr, ...]]]


def timed_kicks(
    method: MethodData, reading: Callable[[sp.Expr], sp.Expr] = lambda time: time
) -> tuple[list[tuple[sp.Expr, Flow]], sp.Expr]:
    """Each flow of B with its abscissa, and the whole time of A, each time taken by `reading`."""
    kicks = []
    elapsed: sp.Expr = sp.S.Zero
    for flow in method.flows:
        if flow.part == method.parts[0]:
            elapsed = canonical(elapsed + reading(flow.time))
        else:
            kicks.append((elapsed, flow))
    return kicks, elapsed


def weights_and_abscissas(method: MethodData) -> list[tuple[sp.Expr, sp.Expr]]:
    method.require_roles("A quadrature rule")
    kicks, _ = timed_kicks(method)
    if any(flow.gradient != 0 for _, flow in kicks):
        raise WordSeriesError("A method with force gradients has no quadrature rule; use step().")
    return [(flow.time, abscissa) for abscissa, flow in kicks]


def associated_rule(method: MethodData, dimension: int) -> Rule:
    """A repeated abscissa divides the weight by the factorial of its count."""
    pairs = weights_and_abscissas(method)
    if dimension == 1:
        return list(pairs)
    check_size(math.comb(len(pairs) + dimension - 1, dimension), "points")
    return [
        (
            sp.Mul(*(pairs[j][0] ** n / sp.factorial(n) for j, n in Counter(chosen).items())),
            tuple(pairs[j][1] for j in chosen),
        )
        for chosen in itertools.combinations_with_replacement(range(len(pairs)), dimension)
    ]
