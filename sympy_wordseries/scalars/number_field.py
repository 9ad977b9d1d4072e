"""Algebraic numbers as a tower of generators, each with a relation over those before it.

Reduced polynomials in the generators are then canonical, and still read as the user's radicals.
"""

from __future__ import annotations

import itertools
import math
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_mpoly

from .floating import evaluate

MAX_DEGREE = 200
_BITS = 1000


class NumberField:
    def __init__(self, context: Any) -> None:
        self.context = context
        self.relations: dict[int, Any] = {}  # generator -> monic relation, in the order adjoined
        self.degrees: dict[int, int] = {}
        self._numbers: dict[int, Any] = {}

    def reduce(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        for relation in reversed(self.relations.values()):
            polynomial %= relation
        return polynomial

    def adjoin(self, index: int, number: Any, relation: fmpq_mpoly) -> None:
        """Adjoin a number whose relation is known to be irreducible over the field so far."""
        self.relations[index] = relation
        self.degrees[index] = int(relation.degrees()[index])
        self._numbers[index] = number

    def adjoin_root(self, index: int, number: Any, relation: fmpq_mpoly) -> bool:
        """Adjoin a root of `relation`, which may factor. False if the field grows too large."""
        if math.prod(self.degrees.values()) * int(relation.degrees()[index]) > MAX_DEGREE:
            return False
        self.adjoin(index, number, relation)
        self.adjoin(index, number, self._minimal_relation(index))
        return True

    def inverse(self, element: fmpq_mpoly) -> fmpq_mpoly:
        under = self._generators_under(element)
        if under and self.degrees[top := under[-1]] == 2:
            # The norm lies in a field of half the degree, and the matrix is far dearer than that.
            root, images = self.context.gen(top), list(self.context.gens())
            images[top] = root - self.relations[top].derivative(top)
            conjugate = self.reduce(element.compose(*images))
            return self.reduce(conjugate * self.inverse(self.reduce(element * conjugate)))
        basis = self._basis(under)
        unit = fmpq_mat(len(basis), 1, [1] + [0] * (len(basis) - 1))
        return self._element(self._multiplication(element, basis).solve(unit).entries(), basis)

    def _generators_under(self, element: fmpq_mpoly) -> list[int]:
        used = {index for index, degree in enumerate(element.degrees()) if degree > 0}
        for index in reversed(self.relations):
            if index in used:
                used.update(i for i, d in enumerate(self.relations[index].degrees()) if d > 0)
        return [index for index in self.relations if index in used]

    def _basis(self, indices: list[int]) -> list[tuple[int, ...]]:
        """Reduced monomials, with the exponent of the latest generator changing slowest."""
        latest_first = indices[::-1]
        basis = []
        for exponents in itertools.product(*(range(self.degrees[i]) for i in latest_first)):
            chosen = dict(zip(latest_first, exponents, strict=True))
            basis.append(tuple(chosen.get(i, 0) for i in range(self.context.nvars())))
        return basis

    def _element(self, coordinates: list[fmpq], basis: list[tuple[int, ...]]) -> fmpq_mpoly:
        return self.context.from_dict(dict(zip(basis, coordinates, strict=True)))

    def _columns(self, elements: list[Any], basis: list[tuple[int, ...]]) -> fmpq_mat:
        terms = [self.reduce(element).to_dict() for element in elements]
        return fmpq_mat([[column.get(monomial, 0) for column in terms] for monomial in basis])

    def _multiplication(self, element: fmpq_mpoly, basis: list[tuple[int, ...]]) -> fmpq_mat:
        return self._columns([element * self.context.term(1, m) for m in basis], basis)

    def _minimal_relation(self, index: int) -> fmpq_mpoly:
        """With a reducible relation the tower is a product of fields: keep the right one."""
        basis = self._basis(list(self.relations))
        primitive, factor = self._primitive_element(basis)
        if factor.degree() == len(basis):
            return self.relations[index]
        vanishing = self.context.constant(0)
        for coefficient in reversed(factor.coeffs()):
            vanishing = self.reduce(vanishing * primitive + coefficient)
        degree = factor.degree() * self.degrees[index] // len(basis)
        lower, top = basis[: factor.degree()], self.context.gen(index) ** degree
        monomials = [self.context.term(1, monomial) for monomial in basis]
        columns = [*monomials[: len(lower)], *(vanishing * m for m in monomials), top]
        solved, _ = self._columns(columns, basis).rref()
        coordinates = [solved[row, len(columns) - 1] for row in range(len(lower))]
        return top - self._element(coordinates, lower)

    def _primitive_element(self, basis: list[tuple[int, ...]]) -> tuple[Any, Any]:
        """An element that generates the tower, and its minimal polynomial over the rationals."""
        for spread in itertools.count(2):
            weights = {index: spread**n for n, index in enumerate(self.relations)}
            element: Any = sum(weight * self.context.gen(i) for i, weight in weights.items())
            _, factors = self._multiplication(element, basis).charpoly().factor()
            if all(multiplicity == 1 for _, multiplicity in factors):
                break
        number = sum(weight * self._numbers[i] for i, weight in weights.items())
        if len(factors) == 1:
            return element, factors[0][0]
        value = evaluate(number, _BITS)
        return element, min((f for f, _ in factors), key=lambda f: _relative_size(f, value))


def _relative_size(polynomial: Any, value: Any) -> Any:
    terms = [int(c) * value**k for k, c in enumerate(polynomial.numer().coeffs())]
    return abs(sum(terms)) / (sum(map(abs, terms)) or 1)
