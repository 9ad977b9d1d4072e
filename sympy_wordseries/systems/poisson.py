"""Hamiltonian systems whose bracket is {F, G} = grad F . B grad G, for a given matrix B."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.calculus import differential_ring
from ..scalars.exact import ExactRing
from ..scalars.numbers import Scalar
from ..scalars.sizes import multiply
from ..text.display import Label
from ..text.formula import latex
from .arguments import as_function
from .kinds import Exprs, HamiltonianKind
from .realisations import Element, Fields, Hamiltonians

ROUNDING_BITS = 8  # what the floats of a matrix may have lost


class PoissonKind(HamiltonianKind):
    """`structure` holds the entries of B, row after row."""

    def __init__(self, variables: Exprs, matrix: object) -> None:
        super().__init__(variables)
        self.rows = _as_rows(matrix, variables)
        self.structure = tuple(itertools.chain(*self.rows))
        _require_bracket(self.rows, variables)

    def keywords(self) -> dict[str, Any]:
        return self.given({"x": list(self.variables), "poisson": [list(row) for row in self.rows]})

    def vector_field(self, exprs: Exprs) -> Exprs:
        slopes = [exprs[0].diff(x) for x in self.variables]
        return tuple(
            sp.Add(*(b * slope for b, slope in zip(row, slopes, strict=True))) for row in self.rows
        )

    def poisson_entries(self) -> dict[tuple[int, int], sp.Expr]:
        return {(i, j): b for i, row in enumerate(self.rows) for j, b in enumerate(row) if b != 0}

    def algebra(self, ring: ExactRing) -> Fields:
        return PoissonAlgebra(ring, self.variables, self.rows)

    def shown_brackets(self) -> list[tuple[Label, sp.Basic]]:
        """Those of the variables that are not zero."""
        return [
            (Label(f"{{{x},{y}}}", rf"\{{{latex(x)},{latex(y)}\}}"), self.rows[i][j])
            for (i, x), (j, y) in itertools.combinations(enumerate(self.variables), 2)
            if self.rows[i][j] != 0
        ]


class PoissonAlgebra(Hamiltonians):
    """Functions under the bracket of a matrix."""

    def __init__(self, ring: ExactRing, variables: Exprs, rows: Sequence[Exprs]) -> None:
        super().__init__(ring, variables)
        self._rows = [[(j, ring(b)) for j, b in enumerate(row) if b != 0] for row in rows]

    def from_gradient(self, slopes: Sequence[Scalar]) -> Element:
        return tuple(
            self.ring.total([multiply(b, slopes[j]) for j, b in row if slopes and slopes[j]])
            for row in self._rows
        )


def _as_rows(matrix: Any, variables: Exprs) -> list[Exprs]:
    size = len(variables)
    if isinstance(matrix, sp.MatrixExpr) and matrix.shape == (size, size):
        matrix = matrix.as_explicit()
    rows = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    if not (
        isinstance(rows, (list, tuple))
        and len(rows) == size
        and all(isinstance(row, (list, tuple)) and len(row) == size for row in rows)
    ):
        raise WordSeriesError(
            f"poisson must be a {size} by {size} matrix, with the bracket of each two of "
            f"{list(variables)}; got {brief(matrix)}."
        )
    return [
        tuple(as_function(b, f"poisson[{i}, {j}]", variables) for j, b in enumerate(row))
        for i, row in enumerate(rows)
    ]


def _require_bracket(rows: Sequence[Exprs], variables: Exprs) -> None:
    ring = differential_ring(itertools.chain(*rows), variables, 1)
    fields, matrix = Fields(ring, variables), [tuple(map(ring, row)) for row in rows]
    for i, j in itertools.combinations_with_replacement(range(len(rows)), 2):
        if not _cancel(ring, [matrix[i][j], matrix[j][i]]):
            x, y = variables[i], variables[j]
            mirror = "" if i == j else f" and {{{y}, {x}}} = {brief(rows[j][i])}"
            raise WordSeriesError(
                f"poisson must be antisymmetric; it has {{{x}, {y}}} = {brief(rows[i][j])}{mirror}."
            )
    for i, j, k in tracked(list(itertools.combinations(range(len(rows)), 3)), "Jacobi identity"):
        terms = [
            fields.along(matrix[a], (matrix[b][c],))[0]
            for a, b, c in ((i, j, k), (j, k, i), (k, i, j))
            if matrix[b][c]
        ]
        if not _cancel(ring, terms):
            x, y, z = (variables[n] for n in (i, j, k))
            raise WordSeriesError(
                f"poisson fails the Jacobi identity: {{{x}, {{{y}, {z}}}}} "
                f"and its cyclic shifts sum to {brief(ring.to_expr(ring.total(terms)))}. Such a "
                "system has no modified Hamiltonian; give its vector fields to SplitField."
            )


def _cancel(ring: ExactRing, terms: Iterable[Scalar]) -> bool:
    """Whether the sum is zero; with floats, up to their rounding."""
    total = ring.total(terms := list(terms))
    if ring.is_zero(total) or ring.precision is None:
        return ring.is_zero(total)
    rounding = sum(map(ring.magnitude, terms)) * 2.0 ** (ROUNDING_BITS - ring.precision)
    return bool(ring.magnitude(total) <= rounding)
