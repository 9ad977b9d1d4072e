"""Rings of floating-point numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp
from mpmath import libmp

from ..errors import WordSeriesError, brief
from .balls import accurate_parts
from .base import K, Ring, add_up
from .numbers import Scalar, approximate, bits_of, decimal_value, digits_of, float_of, rationalized
from .seeds import Needs


@lru_cache(maxsize=32)
def context_with(bits: int) -> Any:
    """A private mpmath context, so that the global precision is never touched."""
    context = mpmath.MPContext()
    context.prec = bits
    return context


def evaluate(expr: Any, bits: int) -> Any:
    """A constant expression as an mpmath number."""
    context = context_with(bits)
    if expr.is_Rational or expr.is_Float:
        exact = decimal_value(expr) if expr.is_Float else expr
        return context.mpf(exact.numerator) / exact.denominator
    if (middle := accurate_parts(expr, bits)) is not None:
        real, imaginary = (context.mpf(tuple(map(int, x.man_exp()))) for x in middle)
        return context.mpc(real, imaginary) if imaginary else real
    digits = digits_of(bits)
    parts: Any
    parts = approximate(rationalized(expr), digits + 3, 3 * digits + 300).as_real_imag()
    if not all(part.is_Number and part.is_finite for part in parts):
        raise WordSeriesError(f"{brief(expr)} has no finite numerical value.")
    # A Float of one bit is SymPy's way to say that the terms cancelled completely.
    if not any(x.is_Float and bits_of(x) > 1 for x in parts) and any(parts):
        raise WordSeriesError(f"{brief(expr)} cancels too far to be evaluated. Simplify it.")
    real, imaginary = (context.mpf(x._mpf_) if x.is_Float and bits_of(x) > 1 else 0 for x in parts)
    return context.mpc(real, imaginary) if imaginary else context.mpf(real)


class FloatRing(Ring):
    """mpmath numbers with guard bits. A sum that cancels down to those bits is zero."""

    precision: int

    def __init__(self, precision: int, guard: int) -> None:
        self.precision, self.guard = precision, guard
        self.needs = Needs(precision=precision)
        self.context = context_with(precision + guard)

    def __call__(self, expr: sp.Expr) -> Scalar:
        return evaluate(expr, self.context.prec)

    def trimmed(self, x: Scalar, bits: int) -> Scalar:
        """Rounded, and without a real or imaginary part that is only noise beside the other."""
        x = self.context.convert(x)
        floor = self.context.mag(x) - max(bits, self.precision + 12)
        parts = (y._mpf_ if self.context.mag(y) > floor else libmp.fzero for y in (x.real, x.imag))
        return self.context.make_mpc(tuple(libmp.mpf_pos(y, bits, "n") for y in parts))

    def to_expr(self, x: Any) -> sp.Expr:
        if not x:
            return sp.S.Zero
        x = self.trimmed(x, self.precision)
        real, imaginary = (float_of(y._mpf_, self.precision) for y in (x.real, x.imag))
        return real + imaginary * sp.I if x.imag else real

    def rational(self, numerator: int, denominator: int = 1) -> Scalar:
        return self.context.mpf(numerator) / denominator

    def inverse(self, x: Scalar) -> Scalar:
        return self.context.one / x

    def magnitude(self, x: Any) -> Any:
        return abs(x)

    def lifter(self, source: Ring) -> Callable[[Scalar], Scalar]:
        if isinstance(source, FloatRing):
            return self.context.convert
        return lambda x: self(source.to_expr(x))

    def total(self, parts: Iterable[Scalar]) -> Scalar:
        terms = [x for x in parts if x]
        if len(terms) < 2:
            return terms[0] if terms else self.context.zero
        value, size = self.context.fsum(terms), self.context.mag
        lost = not value or size(value) < max(map(size, terms)) - self.context.prec + 12
        return self.context.zero if lost else value

    def merge(self, parts: Sequence[dict[K, Scalar]]) -> dict[K, Scalar]:
        terms: dict[K, list[Scalar]] = {}
        for part in parts:
            for key, x in part.items():
                terms.setdefault(key, []).append(x)
        return {key: x for key, group in terms.items() if (x := self.total(group))}


class BatchRing(Ring):
    """NumPy arrays, to run one algorithm on many double-precision inputs at once."""

    def rational(self, numerator: int, denominator: int = 1) -> Scalar:
        return numerator / denominator

    def merge(self, parts: Sequence[dict[K, Scalar]]) -> dict[K, Scalar]:
        return add_up(parts)
