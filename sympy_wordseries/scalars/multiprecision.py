"""SymPy expressions as mpmath functions. None of the rings takes part, so they can check them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Any

import sympy as sp

from ..errors import WordSeriesError, brief
from .numbers import decimal_value
from .samples import symbols_of

Point = Mapping[Any, Any]
SHAKE_BITS = 200
# These have the same name and branch in SymPy and in mpmath, whose own are much faster.
ELEMENTARY = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.cot, sp.sinh, sp.cosh, sp.tanh, sp.coth)


class Program:
    """A function from a point, a number for each symbol that is not `fixed`, to all the values.

    With `shake`, each term of each sum is off by a random factor within 2**-SHAKE_BITS of 1. What
    that does to a quantity tells how large the terms are that cancel in it.
    """

    def __init__(
        self, exprs: Sequence[sp.Expr], context: Any, fixed: Point, shake: Random | None = None
    ) -> None:
        self.context, self.fixed, self.shake = context, fixed, shake
        self._slots: dict[Any, int] = {}
        self._constants: list[Any] = []  # None in a slot that depends on the point
        self._inputs: dict[Any, int] = {}
        self._steps: list[tuple[int, Callable[..., Any], Sequence[int]]] = []
        self._results = [self._sum(sp.sympify(x)) for x in exprs]

    def __call__(self, point: Point) -> list[Any]:
        values = list(self._constants)
        for symbol, slot in self._inputs.items():
            values[slot] = self.context.convert(point[symbol])
        for slot, function, arguments in self._steps:
            values[slot] = function(*[values[n] for n in arguments])
        return [values[n] for n in self._results]

    def _new(self, constant: Any = None) -> int:
        self._constants.append(constant)
        return len(self._constants) - 1

    def _apply(self, function: Callable[..., Any], arguments: Sequence[int]) -> int:
        known = [self._constants[n] for n in arguments]
        if all(x is not None for x in known):
            return self._new(function(*known))
        self._steps.append((slot := self._new(), function, arguments))
        return slot

    def _slot(self, expr: sp.Expr) -> int:
        if expr not in self._slots:
            self._slots[expr] = self._compiled(expr)
        return self._slots[expr]

    def _compiled(self, expr: Any) -> int:
        context = self.context
        if expr.is_Rational or expr.is_Float:
            exact = decimal_value(expr) if expr.is_Float else expr
            return self._new(context.mpf(exact.numerator) / exact.denominator)
        if expr in self.fixed:
            return self._slot(self.fixed[expr])
        if expr.is_Symbol:
            return self._inputs.setdefault(expr, self._new())
        if expr.is_Add or expr.is_Mul:
            return self._sum(expr)
        if expr.is_Pow and expr.exp.is_Rational:
            p, q = expr.exp.p, expr.exp.q
            return self._apply(
                lambda x: (context.root(x, q) if q > 1 else x) ** p, [self._slot(expr.base)]
            )
        if expr.is_Pow or isinstance(expr, ELEMENTARY):
            function = getattr(context, "power" if expr.is_Pow else expr.func.__name__)
            return self._apply(function, [self._slot(x) for x in expr.args])
        symbols = list(symbols_of(expr))
        return self._apply(
            lambda *x: self._by_sympy(expr, dict(zip(symbols, x, strict=True))),
            [self._slot(x) for x in symbols],
        )

    def _sum(self, expr: sp.Expr) -> int:
        factors, monomials = zip(*map(self._term, sp.Add.make_args(expr)), strict=True)
        return self._apply(lambda *x: self.context.fdot(factors, x), monomials)

    def _term(self, term: sp.Expr) -> tuple[Any, int]:
        """Its constant factor, and the slot of the rest. Products share their beginnings."""
        slots = [self._slot(x) for x in sp.Mul.make_args(term)]
        factor = math.prod(x for n in slots if (x := self._constants[n]) is not None)
        if self.shake:
            factor += factor * self.context.ldexp(self.shake.uniform(-1, 1), -SHAKE_BITS)
        product, *rest = sorted(n for n in slots if self._constants[n] is None) or [
            self._slot(sp.S.One)
        ]
        for slot in rest:
            if (product, slot) not in self._slots:
                self._slots[product, slot] = self._apply(operator.mul, [product, slot])
            product = self._slots[product, slot]
        return self.context.convert(factor), product

    def _by_sympy(self, expr: sp.Expr, point: Point) -> Any:
        context = self.context

        def exactly(x: Any) -> Any:
            real, imaginary = (sp.Float(y, precision=context.prec) for y in (x.real, x.imag))
            return real + sp.I * imaginary if x.imag else real

        longer = {
            x: sp.Float(sp.Rational(decimal_value(x)), context.dps) for x in expr.atoms(sp.Float)
        }
        roots = {x: x.eval_approx(context.dps) for x in expr.atoms(sp.CRootOf)}
        number = expr.xreplace(longer | roots).subs({x: exactly(y) for x, y in point.items()})
        parts = number.evalf(context.dps).as_real_imag()
        if not all(x.is_Number and x.is_finite for x in parts):
            raise WordSeriesError(
                f"{brief(expr)} has no numerical value at the point of the check. Give others as "
                "values={...}."
            )
        real, imaginary = (context.mpf(sp.Float(x, context.dps)._mpf_) for x in parts)
        return context.mpc(real, imaginary) if imaginary else real
