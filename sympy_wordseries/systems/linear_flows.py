"""The exact flow of a part that is linear in the variables that it moves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..scalars.numeric import numpy_function

# The variables run along the first axis. A second one, if any, runs over step sizes.
Map = Callable[[Any], Any]
Flow = Callable[[Any], Map]  # from a time
TAYLOR_TERMS = 10  # enough for double precision where the norm is below 1/8


def linear_flow(field: Sequence[Any], variables: Sequence[Any]) -> Flow | None:
    """For x' = M x + c. M and c may depend on the variables that stand still, as for a spin."""
    moving = [x for x, rate in zip(variables, field, strict=True) if rate != 0]
    rows = [[sp.expand(rate.diff(x)) for x in variables] for rate in field]
    is_constant = not any(entry.has(*variables) for row in rows for entry in row)
    used = variables if is_constant else moving
    rows = [
        [b if x in used else sp.S.Zero for b, x in zip(r, variables, strict=True)] for r in rows
    ]
    if any(entry.has(*moving) for row in rows for entry in row):
        return None
    origin, size = dict.fromkeys(used, 0), len(variables) + 1
    entries = [b for row, rate in zip(rows, field, strict=True) for b in (*row, rate.subs(origin))]
    values = numpy_function([*entries, *[sp.S.Zero] * size], variables)

    def gain(x: Any, t: Any) -> Any:
        """exp(t A) - 1, where A is M with c as a further column."""
        matrix = np.stack(np.broadcast_arrays(t, *values(*x))[1:], axis=-1)
        return _expm1(
            matrix.reshape(*matrix.shape[:-1], size, size) * np.asarray(t)[..., None, None]
        )

    def flow(t: Any) -> Map:
        if not is_constant:
            return lambda x: _applied(gain(x, t), x)
        fixed = gain(np.zeros(size - 1), t)
        if fixed.ndim > 2:
            return lambda x: _applied(fixed, x)
        propagator, shift = np.eye(size - 1) + fixed[:-1, :-1], fixed[:-1, -1].copy()
        return lambda x: propagator @ x + shift

    return flow


def _applied(gain: Any, x: Any) -> Any:
    return x + ((gain[..., :-1, :-1] @ x.T[..., None])[..., 0] + gain[..., :-1, -1]).T


def _expm1(matrix: Any) -> Any:
    """By scaling and squaring. Leaving the identity out keeps the small terms' digits."""
    norms = np.abs(matrix).sum(axis=-1)
    halvings = max(int(np.frexp(norms[np.isfinite(norms)].max(initial=0))[1]) + 3, 0)
    small = result = matrix * 0.5**halvings
    for n in range(TAYLOR_TERMS, 1, -1):
        result = small + small @ result / n
    for _ in range(halvings):
        result = 2 * result + result @ result
    return result
