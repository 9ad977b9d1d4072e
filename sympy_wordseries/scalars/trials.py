"""The Taylor coefficients of a residual in a small parameter, from its values alone.

A residual that is of high order has low coefficients that vanish. Reading them off, by
interpolation at tiny values with many digits, tells more than a rate of decay: it names the order
that is wrong, and rounding at a low order does not hide the high ones.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import Any

import sympy as sp

from ..errors import ResonanceError
from .floating import context_with
from .multiprecision import SHAKE_BITS, Point, Program
from .numbers import bits_of
from .samples import with_functions

NODE_BITS = 100  # the small parameter is a few times 2**-NODE_BITS
SPARE_NODES = 2
RESOLUTION = 1e-30
EXACT_TOLERANCE = 1e-20
Function = Callable[[Point], list[Any]]
Path = Callable[[Any], Point]  # from the small parameter


def tolerance_for(exprs: Sequence[sp.Expr]) -> float:
    """Floats must agree in three fifths of the digits of the shortest."""
    bits = min((bits_of(x) for expr in exprs for x in expr.atoms(sp.Float)), default=None)
    return EXACT_TOLERANCE if bits is None else max(2 ** (-0.6 * bits), EXACT_TOLERANCE)


def relative(residual: Any, size: Any) -> float:
    ratio = float(abs(residual) / size) if residual else 0.0
    return 0.0 if ratio < RESOLUTION else ratio


def interpolated(values: Sequence[Any], step: Any) -> list[Any]:
    """The coefficients of the polynomial with these values at step, 2 step, 3 step, ..."""
    newton = list(values)
    for k in range(1, len(newton)):
        newton[k:] = [(b - a) / k for a, b in zip(newton[k - 1 :], newton[k:], strict=False)]
    coefficients: list[Any] = []
    for node, leading in reversed(list(enumerate(newton, 1))):
        pairs = zip([leading, *coefficients], [*coefficients, 0], strict=True)
        coefficients = [a - node * b for a, b in pairs]
    return [c / step**n for n, c in enumerate(coefficients)]


class Trial:
    """Evaluates with the `values` put in, accurately enough for coefficients up to `top`."""

    def __init__(self, values: Point, moving: Sequence[Any], top: int) -> None:
        self.values = values
        self._fixed = {x: value for x, value in values.items() if x not in moving}
        self._bits = NODE_BITS * (top + SPARE_NODES + 1) + SHAKE_BITS
        self.context = context_with(2 * self._bits)  # a difference quotient loses half
        self._is_shaken = False

    def _program(
        self, exprs: Sequence[sp.Expr], context: Any, shake: Random | None = None
    ) -> Program:
        concrete = [with_functions(sp.sympify(x), self.values) for x in exprs]
        try:
            return Program(concrete, context, self._fixed, shake)
        except ZeroDivisionError:
            raise self._pole() from None

    def _pole(self) -> ResonanceError:
        return ResonanceError(
            "A divisor vanishes at the values of the check. Give others as values={...}."
        )

    def given(self, exprs: Sequence[sp.Expr]) -> Function:
        """Expressions that are taken to be right as they stand."""
        return self._program(exprs, self.context)

    def claimed(self, exprs: Sequence[sp.Expr]) -> Function:
        """Expressions under test. Residuals are measured against what their terms contribute."""
        shakes = (None, Random(len(exprs)))
        programs = [self._program(exprs, self.context, shake) for shake in shakes]
        known: dict[Any, list[Any]] = {}

        def function(point: Point) -> list[Any]:
            if (key := (self._is_shaken, *point.items())) not in known:
                known[key] = programs[self._is_shaken](point)
            return known[key]

        return function

    def truncated(self, exprs: Sequence[sp.Expr], centre: Point, degree: int) -> Function:
        """The Taylor polynomials of given expressions."""
        context = context_with(self._bits * (degree + 4))
        program, step = self._program(exprs, context), context.ldexp(1, -self._bits)

        def function(point: Point) -> list[Any]:
            nearby = (
                {x: n * step * (point[x] - x0) + x0 for x, x0 in centre.items()}
                for n in range(1, degree + 2)
            )
            columns = zip(*(program({**point, **x}) for x in nearby), strict=True)
            return [+self.context.convert(sum(interpolated(x, step))) for x in columns]

        return function

    def along(self, function: Function, point: Point, velocity: Point) -> list[Any]:
        """The rate of change of a function."""
        step = self.context.ldexp(1, -self._bits)
        moved = function({**point, **{x: point[x] + step * v for x, v in velocity.items()}})
        return [(b - a) / step for a, b in zip(function(point), moved, strict=True)]

    def residuals(self, residual: Function, paths: Sequence[Path], top: int) -> list[float]:
        """For each power up to `top`, the largest coefficient, relative to the terms in it."""
        try:
            rows = [row for path in paths for row in self._on_path(residual, path, top)]
        except ZeroDivisionError:
            raise self._pole() from None
        return [max((row[n] for row in rows), default=0.0) for n in range(top + 1)]

    def _coefficients(self, residual: Function, path: Path, top: int, shaken: bool) -> list[Any]:
        self._is_shaken, step = shaken, self.context.ldexp(1, -NODE_BITS)
        values = [residual(path(n * step)) for n in range(1, top + SPARE_NODES + 2)]
        return [interpolated(column, step)[: top + 1] for column in zip(*values, strict=True)]

    def _on_path(self, residual: Function, path: Path, top: int) -> list[list[float]]:
        plain, shaken = (self._coefficients(residual, path, top, x) for x in (False, True))
        sizes = [
            [abs(b - a) * 2**SHAKE_BITS for a, b in zip(*rows, strict=True)]
            for rows in zip(plain, shaken, strict=True)
        ]
        floors = _floors([max(column) for column in zip(*sizes, strict=True)])
        return [
            [relative(c, max(size, floor)) for c, size, floor in zip(*rows, floors, strict=True)]
            for rows in zip(plain, sizes, strict=True)
        ]


def _floors(sizes: list[Any]) -> list[Any]:
    """An order or a component without terms of its own is measured against its neighbours."""
    largest = max(sizes, default=0) or 1
    padded = [0, *sizes, 0]
    return [
        largest if size < largest / 2**NODE_BITS / 2**50 else max(size, (a * b) ** 0.5) / 2**14
        for a, size, b in zip(padded, sizes, padded[2:], strict=False)
    ]
