"""The displacement and the squeezing that take the terms a + a† and a**2 + a†**2 out of H0."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ..errors import WordSeriesError, brief
from ..scalars.deciding import is_positive, is_zero
from ..scalars.rings import canonical
from .algebra import Monomial, Operator
from .kinds import Substitution
from .space import Space


class Bogoliubov:
    """The images of the bosons' operators, `forward` into the new basis and `backward` out of it.

    They keep the commutators, but not the adjoint: that would take a second square root.
    """

    def __init__(self, space: Space, element: Operator, name: str) -> None:
        self.forward: Substitution = {}
        self.backward: Substitution = {}
        self.assumptions: list[sp.Rel] = []
        self._name = name
        if not any(sum(space.algebra.shifts(key[4])) for key in element):
            return
        ladders = [(site, x) for site in space.sites.bosons for x in "-+"]
        rates, force = _equations(space, element, [space.basic(*x) for x in ladders])
        centre = self._equilibrium(rates, force)
        for n in range(0, len(ladders), 2):
            pair: Any = sp.Matrix([space.sites.operator(*x) for x in ladders[n : n + 2]])
            shift, matrix = centre[n : n + 2, :], self._squeezing(rates[n : n + 2, n : n + 2])
            self.forward |= zip(pair, matrix * pair + shift, strict=True)
            self.backward |= zip(pair, matrix.adjugate() * (pair - shift), strict=True)

    def _equilibrium(self, rates: Any, force: Any) -> Any:
        centre = 0 * force
        for rows in rates.connected_components():
            block, push = rates.extract(rows, rows), force.extract(rows, [0])
            if push.is_zero_matrix:
                continue
            if is_zero(determinant := canonical(block.det(method="berkowitz"))):
                raise WordSeriesError(
                    f"{self._name} cannot be diagonalised: a force acts on a mode of frequency 0. "
                    "Move the force into the perturbation."
                )
            for row, x in zip(rows, block.adjugate() * push, strict=True):
                centre[row] = canonical(-x / determinant)
        return centre

    def _squeezing(self, rates: Any) -> Any:
        """Its determinant is 1. The new frequency has the sign of the old."""
        old, up, down, _ = rates
        if up == 0:
            return sp.eye(2)
        square = sp.factor(canonical(old**2 + up * down))
        if old == 0 or is_zero(square) or is_positive(-square):
            raise WordSeriesError(
                f"{self._name} cannot be diagonalised: its squeezing leaves the squared frequency "
                f"{brief(square)}, so it has no discrete levels."
            )
        if not is_positive(square):
            self.assumptions.append(sp.Gt(square, 0, evaluate=False))
        signs = (sign for sign in (1, -1) if is_positive(sign * old))
        sign = next(signs, None)
        new = sign * sp.sqrt(square) if sign else old * sp.sqrt(square / old**2)
        rows = [[1, -up / (2 * new)], [(new - old) / up, (old + new) / (2 * new)]]
        return sp.Matrix(rows).applyfunc(canonical)


def _equations(space: Space, element: Operator, ladders: list[Operator]) -> tuple[Any, Any]:
    """The linear and the constant part of [x, H0], for each of the ladder operators x."""
    brackets = [space.algebra.total([space.algebra.commutator(x, element)]) for x in ladders]
    vacuum = dict.fromkeys(space.numbers, 0)

    def coefficient(bracket: Operator, of: Operator) -> Any:
        ((key, unit),) = of.items()
        ratio = bracket.get(key, 0) * space.ring.inverse(unit)
        return space.ring.to_expr(space.ring.tidy(ratio)).xreplace(vacuum)

    return (
        sp.Matrix([[coefficient(x, y) for y in ladders] for x in brackets]),
        sp.Matrix([coefficient(x, {Monomial(): 1}) for x in brackets]),
    )
