"""The centre manifold as a graph over some of the variables, and the field on it.

The manifold is where the hyperbolic coordinates of the normal form vanish. That is solved for the
other variables order by order. Those occur only in polynomials, so it takes only products.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

from ...errors import WordSeriesError, brief
from ...scalars import linear
from ...scalars.exact import ExactRing
from ...scalars.grouping import laurent_coefficients
from ...scalars.numbers import Scalar
from ...settings import check_size

Series = dict[int, Scalar]  # by order


def best_to_eliminate(projector: Sequence[Sequence[complex]]) -> tuple[int, ...]:
    """The places of the largest principal minor, which no change of units alters.

    The minors of the projector's rank add up to 1, so it is not zero. Of equal ones it is the last.
    """
    import numpy as np

    matrix = np.array(projector)
    rank, places = round(matrix.trace().real), np.flatnonzero(matrix.any(axis=1)).tolist()
    check_size(100 * math.comb(len(places), rank), "steps", "Choose the variables with over=")

    def size(chosen: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        return round(float(abs(np.linalg.det(matrix[np.ix_(chosen, chosen)]))), 9), chosen

    return max(itertools.combinations(places, rank), key=size)


class Graph:
    """The `unknowns` as series in the other variables, on which all the `equations` vanish."""

    def __init__(
        self, ring: ExactRing, equations: Sequence[Series], unknowns: Sequence[Any], top: int
    ) -> None:
        self.ring, self.top = ring, top
        self._indices = [ring.generators.expressions.index(x) for x in unknowns]
        rows = [[ring.tidy(_slope(ring, x[0], i)) for i in self._indices] for x in equations]
        pivots = linear.echelon(ring, linear.transposed(rows)) if rows else {}
        if len(pivots) < len(unknowns):
            raise WordSeriesError(
                f"The centre manifold does not determine {brief(list(unknowns))}. Choose other "
                "variables for over=, or leave it out."
            )
        equations = [equations[n] for n in sorted(pivots)]
        self.inverse = linear.inverse_matrix(ring, [rows[n] for n in sorted(pivots)])
        self.values: list[Series] = [{} for _ in unknowns]
        for order in range(top + 1):
            residuals = [x.get(order, 0) for x in self.restricted(equations, order)]
            for series, row in zip(self.values, self.inverse, strict=True):
                if term := linear.dot(ring, row, residuals):
                    series[order] = -term

    def restricted(self, functions: Sequence[Series], top: int) -> list[Series]:
        """On the graph, as far as that is known."""
        ring = self.ring

        @cache
        def monomial(powers: tuple[int, ...]) -> Series:
            n = next((n for n, k in enumerate(powers) if k), None)
            if n is None:
                return {0: 1}
            lower = monomial((*powers[:n], powers[n] - 1, *powers[n + 1 :]))
            return _sum_of_products(ring, [(lower, self.values[n])], top)

        return [
            _sum_of_products(
                ring,
                [
                    ({order: c}, monomial(powers))
                    for order, x in function.items()
                    if x and order <= top
                    for powers, c in laurent_coefficients(ring, x, self._indices).items()
                ],
                top,
            )
            for function in functions
        ]


def _slope(ring: ExactRing, x: Scalar, index: int) -> Scalar:
    return laurent_coefficients(ring, x, [index]).get((1,), 0) if x else 0


def _sum_of_products(ring: ExactRing, pairs: Sequence[tuple[Series, Series]], top: int) -> Series:
    def part(order: int) -> Scalar:
        return ring.total(
            x * v[order - n] for u, v in pairs for n, x in u.items() if order - n in v
        )

    return {order: x for order in range(top + 1) if (x := part(order))}
