"""SymPy expressions on a tape."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import reduce

import sympy as sp

from ...errors import WordSeriesError, brief
from ...scalars.floating import evaluate
from .tape import Op, Tape, Traced


class Tracer:
    """Records expressions in these real variables."""

    def __init__(self, variables: Sequence[sp.Symbol]) -> None:
        self.tape = Tape(len(variables))
        self._known: dict[sp.Basic, Traced] = {
            x: self.tape.variable(n) for n, x in enumerate(variables)
        }

    def __call__(self, expr: sp.Basic) -> Traced:
        if expr not in self._known:
            self._known[expr] = self._traced(expr)
        return self._known[expr]

    def _traced(self, expr: sp.Basic) -> Traced:
        if expr.is_number:
            return self.tape.number(evaluate(expr, 53))
        if isinstance(expr, sp.Pow):
            return _power(self(expr.base), expr.exp, self(expr.exp))
        if expr.func in _FUNCTIONS:
            return _FUNCTIONS[expr.func](*map(self, expr.args))
        if expr.func in _OF_REALS and all(self(x).is_real for x in expr.args):
            return _OF_REALS[expr.func](*map(self, expr.args))
        if expr.is_Function:
            for form in (expr.rewrite(sp.exp), expr.rewrite(sp.log), expr.rewrite(sp.erf)):
                if not form.has(expr.func):
                    return self(form)
        raise WordSeriesError(
            f"A numerical search cannot evaluate {brief(expr)}. Put a new unknown in its place."
        )


def magnitude(z: Traced) -> Traced:
    """The absolute value."""
    if z.is_real:
        return z * z.through(Op.SIGN)
    return (z.real * z.real + z.imag * z.imag).through(Op.POWER, 0.5)


def _conjugate(z: Traced) -> Traced:
    return z.real + z.imag * -1j


def _reciprocal(z: Traced) -> Traced:
    if z.is_real:
        return z.through(Op.POWER, -1)
    return _conjugate(z) * (z.real * z.real + z.imag * z.imag).through(Op.POWER, -1)


def _exp(z: Traced) -> Traced:
    size = z.through(Op.EXP)
    return size if z.is_real else size * (z.imag.through(Op.COS) + z.imag.through(Op.SIN) * 1j)


def _log(z: Traced) -> Traced:
    if z.is_real:
        return z.through(Op.LOG)
    return magnitude(z).through(Op.LOG) + z.imag.through(Op.ANGLE, z.real) * 1j


def _power(base: Traced, written: sp.Expr, exponent: Traced) -> Traced:
    if written.is_Integer and abs(written) < 100:
        factor = base if written > 0 else _reciprocal(base)
        return reduce(Traced.__mul__, [factor] * abs(int(written)))
    if base.is_real and written.is_number and exponent.is_real:
        return base.through(Op.POWER, exponent)
    return _exp(exponent * _log(base))


def _sum(*terms: Traced) -> Traced:
    return reduce(Traced.__add__, terms)


def _product(*factors: Traced) -> Traced:
    return reduce(Traced.__mul__, factors)


def _larger(x: Traced, y: Traced) -> Traced:
    return (x + y + magnitude(x - y)) * 0.5


def _cathetus(x: Traced) -> Traced:
    return (-x * x + 1).through(Op.POWER, 0.5)


_FUNCTIONS: dict[type, Callable[..., Traced]] = {
    sp.Add: _sum,
    sp.Mul: _product,
    sp.exp: _exp,
    sp.log: _log,
    sp.Abs: magnitude,
    sp.conjugate: _conjugate,
    sp.re: lambda z: z.real,
    sp.im: lambda z: z.imag,
    sp.arg: lambda z: z.imag.through(Op.ANGLE, z.real),
}
_OF_REALS: dict[type, Callable[..., Traced]] = {
    sp.sin: lambda x: x.through(Op.SIN),
    sp.cos: lambda x: x.through(Op.COS),
    sp.tan: lambda x: x.through(Op.SIN) * _reciprocal(x.through(Op.COS)),
    sp.asin: lambda x: x.through(Op.ANGLE, _cathetus(x)),
    sp.acos: lambda x: -x.through(Op.ANGLE, _cathetus(x)) + math.pi / 2,
    sp.atan: lambda x: x.through(Op.ANGLE, 1),
    sp.atan2: lambda y, x: y.through(Op.ANGLE, x),
    sp.sign: lambda x: x.through(Op.SIGN),
    sp.erf: lambda x: x.through(Op.ERF),
    sp.gamma: lambda x: x.through(Op.GAMMA),
    sp.Max: lambda *values: reduce(_larger, values),
    sp.Min: lambda *values: -reduce(_larger, [-x for x in values]),
}
