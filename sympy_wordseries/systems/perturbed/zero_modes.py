"""The zero modes of coupled variables: coordinates that stand still or drift, and do not turn."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ...scalars import linear
from ...scalars.linear import Vector
from .linear_blocks import Block


class ZeroModes:
    """`rows` are in an order in which each coordinate's rate has only those before it.

    For a Hamiltonian they are canonical `pairs`, such as the centre of mass and its momentum.
    """

    def __init__(self, block: Block, count: int) -> None:
        """`count` is how many coordinates the other modes have left."""
        self._block, self._ring = block, block.ring
        self.pairs: list[tuple[Any, Any]] = []
        found = self._kernel(count)
        self.rows = self._canonical(found) if block.hamiltonian else self._named(found)

    def _kernel(self, count: int) -> list[Vector]:
        """The left kernels of M, M**2, ..., each basis extending the one before."""
        block, ring, found = self._block, self._ring, list[Vector]()
        power = block.matrix
        while len(found) < count:
            known = len(found)
            for row in block.left_eigenvectors(power, 0):
                if len(linear.echelon(ring, [*found, row])) > len(found):
                    found.append(row)
            if len(found) == known:
                break
            power = [linear.times(ring, row, block.matrix) for row in power]
        return found

    def _named(self, found: list[Vector]) -> dict[Any, Vector]:
        """A variable that is a zero mode by itself stays as it is."""
        rows = {}
        for row in found:
            involved = [x for x, c in zip(self._block.variables, row, strict=True) if c]
            rows[involved[0] if len(involved) == 1 else sp.Dummy("slow")] = row
        return rows

    def _canonical(self, found: list[Vector]) -> dict[Any, Vector]:
        """Each momentum is where the flow ends, up to the momenta before it."""
        block, ring = self._block, self._ring
        done: list[tuple[Vector, Vector, Any]] = []
        while found:
            pivots = linear.echelon(ring, found)
            found = [pivots[column] for column in sorted(pivots)]
            P = found[0]
            for _ in found:
                if any(rate := block.commuting_with(done, linear.times(ring, P, block.matrix))):
                    (P,) = linear.echelon(ring, [rate]).values()
            Q = next(row for row in found if block.poisson(row, P))
            scale = ring.inverse(block.poisson(Q, P))
            done.append(([ring.tidy(x * scale) for x in Q], P, None))
            found = [x for row in found if any(x := block.commuting_with(done, row))]
        self.pairs = [(sp.Dummy("X"), sp.Dummy("P")) for _ in done]
        named = list(zip(self.pairs, done, strict=True))
        return {x[1]: rows[1] for x, rows in named} | {x[0]: rows[0] for x, rows in named[::-1]}

    def drifts(self, columns: dict[Any, Vector]) -> dict[Any, Any]:
        """The rates that are not zero. `columns` are those of the inverse of all the rows."""
        block, ring, names, rates = self._block, self._ring, list(self.rows), {}
        for n, (x, row) in enumerate(self.rows.items()):
            velocity = linear.times(ring, row, block.matrix)
            slopes = [linear.dot(ring, velocity, columns[y]) for y in names[:n]]
            push = linear.dot(ring, row, block.constant)
            rates[x] = block.combination([*slopes, push], [*names[:n], 1])
        return {x: rate for x, rate in rates.items() if rate != 0}

    def force(self, columns: dict[Any, Vector]) -> Vector:
        """The part of the constant term that acts on these modes, as gravity on a free chain."""
        ring, constant = self._ring, self._block.constant
        sizes = [linear.dot(ring, row, constant) for row in self.rows.values()]
        force = linear.times(ring, sizes, [columns[x] for x in self.rows])
        return force or [0] * len(constant)
