"""Krawczyk's test: a proof, in ball arithmetic, that polynomial equations have a root in a box."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import acb, acb_mat, arb, ctx, fmpq

from ...errors import WordSeriesError, brief
from ...scalars.balls import enclosure, working_bits
from ...scalars.base import K, Ring, add_up
from ...scalars.numbers import Scalar

NEWTON_STEPS = 12


class Dual:
    """Balls around a value and its gradient. A constant has no gradient."""

    __slots__ = ("gradient", "value")

    def __init__(self, value: acb, gradient: acb_mat | None = None) -> None:
        self.value, self.gradient = value, gradient

    def __add__(self, other: Dual | int) -> Dual:
        y = other if isinstance(other, Dual) else Dual(acb(other))
        return Dual(self.value + y.value, _sum(self.gradient, y.gradient))

    def __mul__(self, other: Dual | int) -> Dual:
        y = other if isinstance(other, Dual) else Dual(acb(other))
        left = None if self.gradient is None else self.gradient * y.value
        right = None if y.gradient is None else y.gradient * self.value
        return Dual(self.value * y.value, _sum(left, right))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Dual:
        return self * -1

    def __sub__(self, other: Dual | int) -> Dual:
        return self + -other

    def __rsub__(self, other: int) -> Dual:
        return -self + other


def _sum(x: acb_mat | None, y: acb_mat | None) -> acb_mat | None:
    return y if x is None else x if y is None else x + y


class DualRing(Ring):
    """Polynomials in some symbols, evaluated on a box."""

    def __init__(self, place: Mapping[sp.Symbol, Dual]) -> None:
        self._place: dict[sp.Expr, Dual] = dict(place.items())

    def __call__(self, expr: sp.Expr) -> Dual:
        if expr in self._place:
            return self._place[expr]
        if expr.is_number and (ball := enclosure(expr, {}, ctx.prec)) is not None:
            return Dual(ball)
        if isinstance(expr, sp.Add):
            return self.total(map(self, expr.args))
        if isinstance(expr, sp.Mul):
            return math.prod(map(self, expr.args), start=self.rational(1))
        if isinstance(expr, sp.Pow) and expr.exp.is_Integer and expr.exp > 0:
            return math.prod([self(expr.base)] * int(expr.exp), start=self.rational(1))
        raise WordSeriesError(f"No interval is known that holds {brief(expr)}.")

    def rational(self, numerator: int, denominator: int = 1) -> Dual:
        return Dual(acb(fmpq(numerator, denominator)))

    def total(self, parts: Iterable[Any]) -> Dual:
        return sum(parts, self.rational(0))

    def merge(self, parts: Sequence[dict[K, Scalar]]) -> dict[K, Scalar]:
        return add_up(parts)


Equations = Callable[[DualRing], list[Dual]]


class Root(NamedTuple):
    """A proved root of the equations numbered `rows`. The others depend on them at the start."""

    distance: arb  # no coordinate is further than this from the start
    rows: list[int]


def nearby_root(equations: Equations, start: Mapping[sp.Symbol, sp.Expr], bits: int) -> Root | None:
    """None if the test fails, which proves nothing.

    Free parameters stay at the start, and Newton's method finds the centre of the box. If the
    start and the equations are real, so is the root: the box is symmetric about the real axis,
    and holds only one.
    """
    with working_bits(bits):
        origin = {x: DualRing({})(value).value for x, value in start.items()}
        rows, unknowns = _square_part(equations, origin)
        if not rows:
            return Root(arb(0), [])

        def system(box: Sequence[acb]) -> tuple[acb_mat, acb_mat]:
            found = _evaluated(equations, origin, dict(zip(unknowns, box, strict=True)))
            values, gradients = zip(*(found[n] for n in rows), strict=True)
            return acb_mat([[x] for x in values]), acb_mat(list(gradients))

        radius = arb(2) ** (-bits // 2)
        try:
            centre = _newton(system, [origin[x].mid() for x in unknowns], radius / 2**20)
            if centre is None or not _contracts(system, centre, radius):
                return None
        except ZeroDivisionError:  # a singular Jacobian
            return None
        gaps = (abs(x - origin[y]).upper() for x, y in zip(centre, unknowns, strict=True))
        return Root((max(gaps) + 2 * radius).upper(), rows)


Square = Callable[[Sequence[acb]], tuple[acb_mat, acb_mat]]  # values, and the Jacobian


def _evaluated(
    equations: Equations, fixed: Mapping[sp.Symbol, acb], free: Mapping[sp.Symbol, acb]
) -> list[tuple[acb, list[acb]]]:
    place = {x: Dual(value) for x, value in fixed.items()}
    for x, value in free.items():
        place[x] = Dual(value, acb_mat([[int(x == y) for y in free]]))
    return [
        (x.value, [acb(0)] * len(free) if x.gradient is None else x.gradient.entries())
        for x in equations(DualRing(place))
    ]


def _square_part(
    equations: Equations, origin: Mapping[sp.Symbol, acb]
) -> tuple[list[int], list[sp.Symbol]]:
    """Independent equations and as many unknowns, by elimination with complete pivoting."""
    gradients = [[complex(x.mid()) for x in row] for _, row in _evaluated(equations, {}, origin)]
    matrix, rows, columns = np.array(gradients), [], []
    floor = 1e-12 * np.abs(matrix).max(initial=1)
    while np.abs(matrix).max(initial=0) > floor:
        i, j = np.unravel_index(np.abs(matrix).argmax(), matrix.shape)
        rows.append(int(i))
        columns.append(list(origin)[j])
        matrix = matrix - np.outer(matrix[:, j], matrix[i] / matrix[i, j])
    return rows, columns


def _newton(system: Square, point: list[acb], accuracy: arb) -> list[acb] | None:
    for _ in range(NEWTON_STEPS):
        values, jacobian = system(point)
        step = jacobian.mid().solve(values.mid()).entries()
        point = [(x - dx).mid() for x, dx in zip(point, step, strict=True)]
        if all(abs(dx) < accuracy for dx in step):
            return point
    return None


def _contracts(system: Square, centre: list[acb], radius: arb) -> bool:
    """Whether x - Y f(x) maps the box strictly into itself, for Y near the Jacobian's inverse."""
    size, side = len(centre), arb(0, radius)
    values, jacobian = system(centre)
    inverse, offsets = jacobian.mid().inv().mid(), acb_mat([[acb(side, side)]] * size)
    slopes = system([x + acb(side, side) for x in centre])[1]
    identity = acb_mat([[int(i == j) for j in range(size)] for i in range(size)])
    image = (identity - inverse * slopes) * offsets - inverse * values
    return all(abs(x) < radius for x in image.entries())
