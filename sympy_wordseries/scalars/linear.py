"""Gaussian elimination over any ring of this package that is a field."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress, count

from ..progress import tracked_if_long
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
    zero, terms = ring.total([]), defaultdict[int, list[Scalar]](list)
    for x, other in compress(zip(row, matrix, strict=True), row):
        for column in compress(count(), other):
            terms[column].append(x * other[column])
    width = len(matrix[0]) if matrix else 0
    return [ring.total(terms[column]) if column in terms else zero for column in range(width)]


def minus_multiple(
    ring: Ring, row: Sequence[Scalar], factor: Scalar, other: Sequence[Scalar]
) -> Vector:
    if not isinstance(ring, FloatRing):
        values = (ring.total([x, -factor * y]) for x, y in zip(row, other, strict=True))
        return [0 if ring.is_zero(x) else x for x in values]
    # Errors build up along an elimination, so half of the guard bits may be noise.
    result, size, reliable = list(row), ring.context.mag, ring.precision + ring.guard // 2
    for column in compress(count(), other) if factor else ():  # large matrices are mostly sparse
        x = row[column]
        value = x - factor * other[column]
        result[column] = value if value and size(value) > size(x) - reliable else 0
    return result


def echelon(ring: Ring, rows: Rows) -> dict[int, Vector]:
    """The reduced row echelon form, as the row of each pivot column."""
    pivots: dict[int, Vector] = {}
    for row in tracked_if_long(rows, "Elimination"):
        for column, pivot_row in pivots.items():
            row = minus_multiple(ring, row, row[column], pivot_row)
        lead = next((column for column, x in enumerate(row) if x and not ring.is_zero(x)), None)
        if lead is not None:
            scale = ring.inverse(row[lead])
            row = [ring.tidy(x * scale) if x else 0 for x in row]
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
    one = ring.rational(1)
    return [[one if i == j else 0 for j in range(size)] for i in range(size)]


def inverse_matrix(ring: Ring, rows: Rows) -> list[Vector]:
    size = len(rows)
    pivots = echelon(ring, [[*a, *b] for a, b in zip(rows, identity(ring, size), strict=True)])
    return [pivots[i][size:] for i in range(size)]
