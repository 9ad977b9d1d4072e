"""The mass in a kinetic energy: a scalar, or a constant symmetric matrix."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp
from sympy.matrices.exceptions import NonInvertibleMatrixError

from ...errors import WordSeriesError, brief
from ...scalars.deciding import is_zero
from ...settings import listed
from ...text.parsing import as_expr


def as_mass(value: object) -> sp.Expr:
    """A scalar, a `MatrixSymbol` or a matrix; a flat list is a diagonal."""
    if isinstance(value, sp.MatrixSymbol) and value.is_square:
        return value
    if isinstance(value, str) or not isinstance(value, (Iterable, sp.MatrixBase)):
        return _nonzero(value)
    rows = value.tolist() if isinstance(value, sp.MatrixBase) else listed(value, "mass", "a list")
    if not all(isinstance(row, Iterable) and not isinstance(row, str) for row in rows):
        diagonal = {(n, n): _nonzero(x) for n, x in enumerate(rows)}
        return sp.ImmutableSparseMatrix(len(rows), len(rows), diagonal)
    entries = [[as_expr(x, "An entry of mass") for x in row] for row in rows]
    if any(len(row) != len(rows) for row in entries) or not all(
        x == entries[j][i] or is_zero(x - entries[j][i])
        for i, row in enumerate(entries)
        for j, x in enumerate(row[:i])
    ):
        raise WordSeriesError(f"A mass matrix must be square and symmetric; got {brief(value)}.")
    return sp.ImmutableSparseMatrix(entries)


def _nonzero(value: object) -> sp.Expr:
    mass = as_expr(value, "mass")
    if is_zero(mass):
        raise WordSeriesError(f"A mass must not be zero; got {brief(value)}.")
    return mass


def inverse_rows(mass: sp.Expr, size: int) -> dict[int, dict[int, sp.Expr]]:
    """The entries of the inverse that are not zero, row by row."""
    if not mass.is_Matrix:
        return {n: {n: 1 / mass} for n in range(size)}
    if not isinstance(mass, sp.MatrixBase) or mass.rows != size:
        raise WordSeriesError(
            f"mass must be a scalar, a list of {size} masses or a {size} by {size} matrix with its "
            f"entries, one row for each coordinate; got {brief(mass)}."
        )
    rows = {}
    for block in mass.connected_components():
        try:
            inverse = sp.Matrix(mass.extract(block, block)).inv()
        except NonInvertibleMatrixError:
            raise WordSeriesError(f"The mass matrix has no inverse: {brief(mass)}.") from None
        for i, row in zip(block, inverse.tolist(), strict=True):
            rows[i] = {j: x for j, x in zip(block, row, strict=True) if x != 0}
    return rows
