"""Gaussian elimination over any ring of this package that is a field."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .base import Ring
from .floating import FloatRing
from .numbers import Scalar

Vector = list[Scalar]
Rows = Sequence[Sequence[Scalar]]


def dot(ring: Ring, left: Sequence[Scalar], right: Sequence[Scalar]) -> Scalar:
    return ring.total(x * y for x, y in zip(left, right, strict=True) if x and y)


def transposed(rows: Rows) -> list[Vector]:
    return [list(column) for column in zip(*rows, strict=True)]


def times(ring: Ring, row: Sequence[Scalar], matrix: Rows) -> Vector:
    return [dot(ring, row, column) for column in transposed(matrix)]


def minus_multiple(
    ring: Ring, row: Sequence[Scalar], factor: Scalar, other: Sequence[Scalar]
) -> Vector:
    return [_difference(ring, x, factor * y) for x, y in zip(row, other, strict=True)]


def _difference(ring: Ring, x: Any, y: Scalar) -> Scalar:
    value: Any = ring.total([x, -y])
    if isinstance(ring, FloatRing):
        # Errors build up along an elimination, so half of the guard bits may be noise.
        return value if abs(value) > abs(x) * 2.0 ** -(ring.precision + ring.guard // 2) else 0
    return 0 if ring.is_zero(value) else value


def echelon(ring: Ring, rows: Rows) -> dict[int, Vector]:
    """The reduced row echelon form, as the row of each pivot column."""
    pivots: dict[int, Vector] = {}
    for row in rows:
        for column, pivot_row in pivots.items():
            row = minus_multiple(ring, row, row[column], pivot_row)
        lead = next((column for column, x in enumerate(row) if not ring.is_zero(x)), None)
        if lead is not None:
            scale = ring.inverse(row[lead])
            row = [ring.tidy(x * scale) for x in row]
            pivots = {c: minus_multiple(ring, r, r[lead], row) for c, r in pivots.items()}
            pivots[lead] = row
    return pivots


def nullspace(ring: Ring, rows: Rows) -> list[Vector]:
    pivots, width = echelon(ring, rows), len(rows[0])
    return [
        [-pivots[j][free] if j in pivots else ring.rational(int(j == free)) for j in range(width)]
        for free in range(width)
        if free not in pivots
    ]


def identity(ring: Ring, size: int) -> list[Vector]:
    return [[ring.rational(int(i == j)) for j in range(size)] for i in range(size)]


def inverse_matrix(ring: Ring, rows: Rows) -> list[Vector]:
    size = len(rows)
    pivots = echelon(ring, [[*a, *b] for a, b in zip(rows, identity(ring, size), strict=True)])
    return [pivots[i][size:] for i in range(size)]
