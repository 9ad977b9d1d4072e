"""The change of basis that makes H0 diagonal.

It mixes the rows of a matrix, turns each spin, mixes modes of one kind, and displaces and squeezes
bosons. It is a similarity, not a unitary map: eigenvectors are left without the square roots that
would normalise them.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from functools import reduce
from operator import methodcaller
from typing import Any

import sympy as sp
from sympy.matrices.exceptions import MatrixError

from ..errors import WordSeriesError
from ..scalars.floating import context_with
from ..scalars.numbers import dyadic, precision_of, rationalized, to_float
from ..scalars.rings import canonical
from .algebra import Key, Monomial, Operator
from .gaps import is_diagonal
from .kinds import OperatorExpr
from .quadratic import Bogoliubov
from .reality import Reality
from .sites import BOSON, FERMION, SPIN, Site, entrywise, quoted
from .space import Space
from .writing import Writer

_PAULIS = {
    "X": sp.ImmutableMatrix([[0, 1], [1, 0]]),
    "Y": sp.ImmutableMatrix([[0, -sp.I], [sp.I, 0]]),
    "Z": sp.ImmutableMatrix([[1, 0], [0, -1]]),
    "+": sp.ImmutableMatrix([[0, 1], [0, 0]]),
    "-": sp.ImmutableMatrix([[0, 0], [1, 0]]),
}
Similarity = tuple[Any, Any]  # a matrix of eigenvectors, and its inverse


class Eigenbasis:
    """`diagonal` is H0 in the new basis, which is written with the same operators as the old."""

    def __init__(self, unperturbed: OperatorExpr, reality: Reality, name: str) -> None:
        self._reality, self._name, self._given = reality, name, unperturbed
        self._space = space = Space([], reality, diagonal=[unperturbed])
        self._rows: Similarity | None = None
        self.coupled_rows: list[list[int]] = []
        self._mixed: list[tuple[list[Site], Similarity]] = []
        self.diagonal, element = unperturbed, space.read(unperturbed)
        if space.sites.symbols:
            raise WordSeriesError(
                f"{name} has the symbol {space.sites.symbols[0]}, whose levels are unknown. Give V "
                "as a dictionary from each gap mu to the part with [H0, V] = mu V."
            )
        first = {key: x for key, x in element.items() if key[:4] == (0, 0, 0, 0)}
        self._bosons = Bogoliubov(space, first, name)
        self.assumptions = self._bosons.assumptions
        if not all(is_diagonal(space, key) for key in element):
            self._find(element)
            self.diagonal = self._diagonalised()

    @property
    def is_trivial(self) -> bool:
        return self._rows is None and not self._mixed and self.keeps_quanta

    @property
    def keeps_quanta(self) -> bool:
        """Whether no boson is displaced or squeezed."""
        return not self._bosons.forward

    def _find(self, element: Operator) -> None:
        space = self._space
        if any(key[0] != key[1] for key in element):
            self._mix_rows(element)
        first = {key: x for key, x in element.items() if key[:2] == (0, 0)}
        for site in space.sites.two_level:
            if site.kind == SPIN and (axis := self._axis(first, space.bit[site])) is not None:
                self._mixed.append(([site], self._eigenvectors(axis, falling=True)))
        for kind in (BOSON, FERMION):
            sites = [x for x in space.sites.all if x.kind == kind]
            hopping = self._hopping(first, sites)
            for group in hopping.connected_components() if sites else ():
                if len(group) > 1:
                    vectors = self._eigenvectors(hopping.extract(group, group))
                    self._mixed.append(([sites[n] for n in group], vectors))

    def _mix_rows(self, element: Operator) -> None:
        """Each group of coupled rows keeps its place, so that blocks of rows keep their meaning."""
        space, size = self._space, self._space.sites.size
        matrices: dict[tuple[Any, ...], Any] = defaultdict(lambda: sp.zeros(size))
        for key, x in element.items():
            value = space.ring.to_expr(x).xreplace(dict.fromkeys(space.numbers, 0))
            matrices[key[2:]][key[:2]] = value
        pattern = sp.SparseMatrix(size, size, {key[:2]: 1 for key in element})
        self.coupled_rows = [sorted(x) for x in pattern.connected_components() if len(x) > 1]
        self._rows = sp.eye(size), sp.eye(size)
        for rows in self.coupled_rows:
            blocks = (x.extract(rows, rows) for x in matrices.values())
            block = next((x for x in blocks if not x.is_diagonal()), sp.eye(len(rows)))
            for whole, part in zip(self._rows, self._eigenvectors(block), strict=True):
                for (i, row), (j, column) in itertools.product(enumerate(rows), repeat=2):
                    whole[row, column] = part[i, j]

    def _axis(self, element: Operator, bit: int) -> Any:
        """What H0 does to one spin, up to a factor that acts on the others."""
        space = self._space
        flips = [key for key in element if key[2] & bit and not key[3] & bit]
        if not flips:
            return None
        row, column, up, down, *rest = flips[0]

        def entry(u: int, d: int) -> Any:
            key: Key = (row, column, up & ~bit | u, down | d, *rest)  # type: ignore[assignment]
            return space.ring.to_expr(element.get(key, 0)).xreplace(dict.fromkeys(space.numbers, 1))

        half, raising, lowering = entry(bit, bit) / 2, entry(bit, 0), entry(0, bit)
        return None if lowering == 0 else sp.Matrix([[half, raising], [lowering, -half]])

    def _hopping(self, element: Operator, sites: list[Site]) -> Any:
        """The matrix of H0 on the states of one particle, less the energy of the vacuum."""
        space, ring = self._space, self._space.ring
        matrix = sp.zeros(len(sites))
        vacuum = dict.fromkeys(space.numbers, 0)
        for i, target in enumerate(sites):
            for j, source in enumerate(sites):
                move = space.algebra.product(space.basic(target, "+"), space.basic(source, "-"))
                ((key, unit),) = move.items()
                filled = vacuum | dict.fromkeys(ring.to_expr(unit).free_symbols, 1)
                value = ring.to_expr(element.get(key, 0))
                rest = value.xreplace(vacuum) if key == Monomial() else 0
                matrix[i, j] = (value.xreplace(filled) - rest) / ring.to_expr(unit).xreplace(filled)
        return matrix

    def _eigenvectors(self, matrix: Any, falling: bool = False) -> Similarity:
        """By rising eigenvalue, where that is known."""
        precision = precision_of(*matrix)
        if precision is not None and not matrix.free_symbols:
            vectors = _float_eigenvectors(matrix, precision)
            vectors = vectors[:, ::-1] if falling else vectors
            return vectors, vectors.H
        try:
            found = _exact_eigenvectors(matrix.applyfunc(rationalized))
        except (MatrixError, NotImplementedError):
            found = []
        if len(found) != matrix.rows:
            raise WordSeriesError(
                f"{self._name} cannot be diagonalised in closed form: {quoted(matrix.tolist())} "
                "has eigenvalues beyond square roots. Give it in floats, or in its eigenbasis."
            )
        vectors = sp.Matrix.hstack(*(found[::-1] if falling else found)).applyfunc(_tidy)
        return vectors, _inverse(vectors).applyfunc(_tidy)

    def _diagonalised(self) -> OperatorExpr:
        space, element = self._changed(self._given, 1, [], None, diagonal=True)
        if not all(is_diagonal(space, key) for key in element):
            raise WordSeriesError(
                f"{self._name} = {quoted(self._given)} cannot be diagonalised by mixing rows, "
                "turning each spin, mixing or displacing modes, or squeezing single ones. Move the "
                "terms that change the quantum numbers into the perturbation, or give a matrix."
            )
        return Writer(space).write((sp.S.One, element))

    def forward(self, operator: OperatorExpr, t: sp.Symbol | None) -> OperatorExpr:
        """An operator in the new basis."""
        return self._written(operator, 1, [], t)

    def backward(
        self, operator: OperatorExpr, like: list[OperatorExpr], t: sp.Symbol | None
    ) -> OperatorExpr:
        """An operator in the user's basis, with its spins written as they are in `like`."""
        return self._written(operator, -1, like, t)

    def _written(
        self, operator: OperatorExpr, direction: int, like: list[OperatorExpr], t: sp.Symbol | None
    ) -> OperatorExpr:
        if self.is_trivial:
            return operator
        space, element = self._changed(operator, direction, like, t)
        return Writer(space).write((sp.S.One, element))

    def _changed(
        self,
        operator: OperatorExpr,
        direction: int,
        like: list[OperatorExpr],
        t: sp.Symbol | None,
        diagonal: bool = False,
    ) -> tuple[Space, Operator]:
        images: dict[sp.Expr, sp.Expr] = {}
        for sites, similarity in self._mixed:
            images |= self._images(sites, *similarity[::direction])
        affine = self._bosons.forward if direction > 0 else self._bosons.backward
        for step in filter(None, (affine, images)[::direction]):
            operator = entrywise(operator, methodcaller("xreplace", step))
        factors = [operator]
        if self._rows is not None:
            vectors, inverse = map(sp.ImmutableMatrix, self._rows[::direction])
            factors = [inverse, *factors, vectors]
        space = Space([*factors, *like], self._reality, t, diagonal=[self._given] * diagonal)
        element = space.algebra.total([reduce(space.algebra.product, map(space.read, factors))])
        return space, space.without_rounding(element) if space.ring.precision else element

    def _images(self, sites: list[Site], vectors: Any, inverse: Any) -> dict[Any, Any]:
        operator = self._space.sites.operator
        if sites[0].kind == SPIN:
            return {
                operator(sites[0], letter): sum(
                    canonical((inverse * matrix * vectors * _PAULIS[x]).trace() / 2)
                    * operator(sites[0], x)
                    for x in "XYZ"
                )
                for letter, matrix in _PAULIS.items()
            }
        images: dict[sp.Expr, sp.Expr] = {}
        for letter, matrix in (("-", vectors), ("+", inverse.T)):
            column = [operator(site, letter) for site in sites]
            images |= dict(zip(column, matrix * sp.Matrix(column), strict=True))
        return images


def _exact_eigenvectors(matrix: Any) -> list[Any]:
    """SymPy's own search spends minutes on zero tests, so the columns come from projectors."""
    x, size = sp.Dummy("x"), matrix.rows
    _, factors = sp.factor_list(sp.Poly(matrix.charpoly().all_coeffs(), x).as_expr(), x)
    if any(sp.degree(f, x) > 2 for f, _ in factors):
        return []
    values = [(root, count) for f, count in factors for root in _roots(sp.Poly(f, x))]
    if all(root.is_number for root, _ in values):
        values.sort(key=lambda pair: complex(pair[0]).real)
    vectors = []
    for root, count in values:
        projector = sp.eye(size)
        for other, _ in values:
            if other != root:
                projector = (projector * (matrix - other * sp.eye(size))).applyfunc(canonical)
        vectors += _independent_columns(projector, count)
    return vectors


def _tidy(entry: sp.Expr) -> Any:
    """Without roots below the line, which would not cancel later."""
    return canonical(sp.radsimp(canonical(entry)))


def _roots(polynomial: Any) -> list[Any]:
    coefficients = [x / polynomial.LC() for x in polynomial.all_coeffs()]
    if len(coefficients) < 3:
        return [-x for x in coefficients[1:]]
    _, b, c = coefficients
    root = sp.sqrt(sp.factor(b**2 - 4 * c))
    root = root.replace(sp.Abs, lambda x: x)  # either sign will do
    return [(-b - root) / 2, (-b + root) / 2]


def _independent_columns(matrix: Any, count: int) -> list[Any]:
    """Each is scaled to have a 1, and is cleared from the others at that place."""
    found = []
    for _ in range(count):
        pivot = next((n for n in range(matrix.rows) if matrix[n, n] != 0), None)
        if pivot is None:
            break
        found.append((matrix[:, pivot] / matrix[pivot, pivot]).applyfunc(canonical))
        matrix = (matrix - found[-1] * matrix[pivot, :]).applyfunc(canonical)
    return found


def _inverse(matrix: Any) -> Any:
    """Gauss-Jordan elimination, with the rings' test for zero."""
    size = matrix.rows
    rows = [list(row) for row in matrix.row_join(sp.eye(size)).tolist()]
    for n in range(size):
        pivot = next(m for m in range(n, size) if rows[m][n] != 0)
        rows[n], rows[pivot] = rows[pivot], rows[n]
        rows[n] = lead = [canonical(x / rows[n][n]) for x in rows[n]]
        for m in (m for m in range(size) if m != n and rows[m][n] != 0):
            rows[m] = [canonical(x - rows[m][n] * y) for x, y in zip(rows[m], lead, strict=True)]
    return sp.Matrix(rows)[:, size:]


def _float_eigenvectors(matrix: Any, precision: int) -> Any:
    context = context_with(precision + 20)
    numbers = context.matrix(
        [[context.convert(x.evalf(precision // 3 + 5)) for x in row] for row in matrix.tolist()]
    )
    _, vectors = context.eigh(numbers)

    def rounded(z: Any) -> Any:
        real, imaginary = (to_float(dyadic(x._mpf_), precision) for x in (z.real, z.imag))
        return real + sp.I * imaginary

    return sp.Matrix(*matrix.shape, lambda i, j: rounded(vectors[int(i), int(j)]))
