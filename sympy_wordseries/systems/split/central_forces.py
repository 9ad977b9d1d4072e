"""Trees evaluated on a potential V(r), in r, |p|**2 and q.p: every vector is a q + b p."""

from __future__ import annotations

import math
from functools import cache

import sympy as sp

from ...scalars.calculus import Derivation
from ...scalars.exact import ExactRing
from ...scalars.numbers import Scalar
from .chain_rule import MOMENTUM, OPEN, Product, Slots, chain_rule, slots_of
from .force_trees import KINETIC, Rooted

Vector = tuple[Scalar, Scalar]
_POSITION: Vector = (1, 0)


class CentralForce:
    """V is a function of s = |q|**2/2, whose derivatives on vectors are q.u and u.v."""

    def __init__(
        self, ring: ExactRing, energy: sp.Expr, r: sp.Symbol, square: sp.Expr, radial: sp.Expr
    ) -> None:
        self._ring, self._slope, self._reciprocal = ring, Derivation(ring, r), ring(1 / r)
        self._gram = [[ring(r**2), ring(radial)], [ring(radial), ring(square)]]
        self._derivatives = [ring(energy)]
        self._vector, self._factor = cache(self._new_vector), cache(self._new_factor)

    def value(self, tree: Rooted) -> Scalar:
        """The function that a tree stands for, with unit mass."""
        if tree == KINETIC:
            return self._gram[1][1]
        terms = chain_rule(slots_of(tree), (2,))
        return self._ring.total(self._closed(product) * count for product, count in terms.items())

    def _derivative(self, order: int) -> Scalar:
        while len(self._derivatives) <= order:
            slope = self._slope(self._derivatives[-1])
            self._derivatives.append(self._ring.tidy(slope * self._reciprocal))
        return self._derivatives[order]

    def _closed(self, product: Product) -> Scalar:
        factors = (self._factor(slots) for slots, _ in product if slots[0] != OPEN)
        return math.prod(factors, start=self._derivative(len(product)))

    def _new_factor(self, slots: Slots) -> Scalar:
        u, v = [*map(self._vector, slots), _POSITION][:2]
        return self._ring.total(u[i] * self._gram[i][j] * v[j] for i in (0, 1) for j in (0, 1))

    def _new_vector(self, tree: Rooted) -> Vector:
        if tree == MOMENTUM:
            return 0, 1
        terms = []
        for product, count in chain_rule((OPEN, *slots_of(tree)), (2,)).items():
            partner, size = product[0][0][1:], self._closed(product) * count
            terms.append([size * x for x in (self._vector(*partner) if partner else _POSITION)])
        along_q, along_p = map(self._ring.total, zip(*terms, strict=True))
        return along_q, along_p
