"""Polynomials with complex floating-point coefficients, as integer polynomials on FLINT.

All coefficients of a polynomial share one binary exponent, which is chosen for the *smallest* of
them. So each is as accurate as a float of its own would be, in whatever units the variables come.
Sums and products are exact, and `FixedRing.total` rounds once for each sum of products.
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from flint import fmpz, fmpz_mpoly

from ...memory import watch_memory
from ...progress import tracked
from ..sizes import multiply

Monomial = tuple[Any, ...]
Row = tuple[Monomial, Any, Any]  # with the real and the imaginary part of its coefficient
BATCH = 5000  # terms that Python handles between two looks at the memory and the progress bar
UNSIZED_PAIRS = 500_000  # a product of so few pairs of terms needs under 100 MB


class Fixed:
    """(real + i imag) * 2**exponent. Arithmetic is raw: it gives an `Unsummed`."""

    def __init__(self, real: fmpz_mpoly, imag: fmpz_mpoly, exponent: int) -> None:
        self.real, self.imag, self.exponent = real, imag, exponent

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __len__(self) -> int:
        return max(len(self.real), len(self.imag))

    def __neg__(self) -> Fixed:
        return Fixed(-self.real, -self.imag, self.exponent)

    def __mul__(self, other: Any) -> Any:
        return Unsummed([(self, other)]) if self and other else 0

    def __add__(self, other: Any) -> Any:
        return Unsummed([(self, None)]) + other

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    __rmul__, __radd__ = __mul__, __add__

    @cached_property
    def span(self) -> tuple[int, int]:
        """The binary logarithms of the smallest and the largest real or imaginary part."""
        sizes = set(map(fmpz.bit_length, self.real.coeffs() + self.imag.coeffs()))
        return min(sizes) + self.exponent, max(sizes) + self.exponent

    @cached_property
    def sizes(self) -> Fixed:
        """The absolute value of each real and each imaginary part."""
        rows = ((m, abs(a), abs(b)) for m, a, b in self.terms("Sizes"))
        return Fixed(*from_rows(self.real.context(), rows), self.exponent)

    def merged(self) -> Fixed:
        """The sum of the two parts."""
        return Fixed(self.real + self.imag, self.real.context().constant(0), self.exponent)

    def derivative(self, index: int) -> Fixed:
        result = Fixed(self.real.derivative(index), self.imag.derivative(index), self.exponent)
        if result:
            result.span = self.span  # near enough, and it saves a pass
        return result

    def at_exponent(self, exponent: int) -> Fixed:
        """Exactly, for an exponent that is no larger."""
        if exponent == self.exponent:
            return self
        factor = fmpz(1) << self.exponent - exponent
        return Fixed(self.real * factor, self.imag * factor, exponent)

    def terms(self, description: str) -> Iterator[Row]:
        """Each monomial with the two parts of its coefficient, under a progress bar."""
        support = self.real or self.imag
        columns: list[Any] = [
            part.coeffs() or [0] * len(support) for part in (self.real, self.imag)
        ]
        if self.real and self.imag:
            # One polynomial holds both parts, so that monomials are fetched and matched only once.
            width = max(map(fmpz.bit_length, columns[1])) + 1
            support, half = self.real * (fmpz(1) << width) + self.imag, fmpz(1) << width - 1
            packed = support.coeffs()
            columns[0] = [c + half >> width for c in packed]
            columns[1] = [c - (a << width) for c, a in zip(packed, columns[0], strict=True)]
        for start in tracked(range(0, len(support), BATCH), description):
            batch = slice(start, start + BATCH)
            monomials = map(support.monomial, range(len(support))[batch])
            yield from zip(monomials, columns[0][batch], columns[1][batch], strict=True)


Product = tuple[Fixed, Fixed | None]  # None stands for 1


class Unsummed:
    """A sum of products that is not worked out yet, so that its terms can still be sized."""

    def __init__(self, products: list[Product]) -> None:
        self.products = products

    def __neg__(self) -> Unsummed:
        return Unsummed([(-x, y) for x, y in self.products])

    def __add__(self, other: Any) -> Unsummed:
        return Unsummed(self.products + products_in(other))

    def __sub__(self, other: Any) -> Unsummed:
        return self + -other

    def __rsub__(self, other: Any) -> Unsummed:
        return -self + other

    __radd__ = __add__


def products_in(x: Any) -> list[Product]:
    return x.products if type(x) is Unsummed else [(x, None)] if x else []


class RunningSum:
    """Adds like a binary counter, so that a long sum is not copied once for each short term."""

    def __init__(self, zero: fmpz_mpoly) -> None:
        self._stack = [zero]

    def add(self, x: Any) -> None:
        while self._stack and len(self._stack[-1]) <= 2 * len(x):
            x = x + self._stack.pop()
        self._stack.append(x)

    def value(self) -> Any:
        return sum(reversed(self._stack[:-1]), self._stack[-1])


def in_batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """A monomial takes far more memory in Python than in FLINT, so few are held at once."""
    rows = iter(rows)
    while batch := list(itertools.islice(rows, BATCH)):
        watch_memory()
        yield batch


def from_rows(context: Any, rows: Iterable[Row]) -> tuple[Any, Any]:
    """The real and the imaginary part, from what `Fixed.terms` gives."""
    real, imag = RunningSum(context.constant(0)), RunningSum(context.constant(0))
    for batch in in_batches(rows):
        real.add(context.from_dict({m: a for m, a, _ in batch if a}))
        imag.add(context.from_dict({m: b for m, _, b in batch if b}))
    return real.value(), imag.value()


def _times(x: fmpz_mpoly, y: fmpz_mpoly) -> Any:
    return x * y if len(x) * len(y) < UNSIZED_PAIRS else multiply(x, y)


def add_product(
    real: RunningSum, imag: RunningSum, x: Sequence[Any], y: Sequence[Any], square: int
) -> None:
    """Of two pairs of a real and an imaginary part. The `square` of i is -1, or for sizes 1."""
    for part, u, v in ((real, x[0], y[0]), (imag, x[0], y[1]), (imag, x[1], y[0])):
        if u and v:
            part.add(_times(u, v))
    if x[1] and y[1]:
        real.add(_times(x[1], square * y[1]))


def exact_sum(products: Sequence[Product], square: int = -1) -> Fixed:
    """Of at least one product. Complex ones take three real products each."""
    exponent = min(x.exponent + (y.exponent if y is not None else 0) for x, y in products)
    zero = products[0][0].real.context().constant(0)
    real, imag, of_reals, of_imags = (RunningSum(zero) for _ in range(4))
    for x, y in tracked(products, "Products") if len(products) > 2 else products:
        if y is None:
            x = x.at_exponent(exponent)
            real.add(x.real)
            imag.add(x.imag)
            continue
        x, y = (x, y) if len(x) <= len(y) else (y, x)
        x = x.at_exponent(exponent - y.exponent)
        if x.real and x.imag and y.real and y.imag:
            of_reals.add(_times(x.real, y.real))
            of_imags.add(_times(x.imag, y.imag))
            imag.add(_times(x.real + x.imag, y.real + y.imag))
        else:
            add_product(real, imag, (x.real, x.imag), (y.real, y.imag), square)
    first, second = of_reals.value(), of_imags.value()
    if first or second:
        real.add(first - second if square < 0 else first + second)
        imag.add(-(first + second))
    return Fixed(real.value(), imag.value(), exponent)


def above(x: Fixed, bound: Fixed, bits: int) -> Fixed:
    """Without the parts of coefficients that are at most 2**-bits of those of `bound`.

    The bound is positive wherever x is not zero. A real one serves for both parts.
    """
    shift = bound.exponent - bits - x.exponent

    def kept(part: fmpz_mpoly, support: fmpz_mpoly) -> fmpz_mpoly:
        if not part:
            return part
        floors = (c << shift if shift > 0 else c >> -shift for c in support.coeffs())
        values = _aligned(part, support)
        return _selected(part, map(operator.gt, map(abs, values), floors), support, values)

    return Fixed(kept(x.real, bound.real), kept(x.imag, bound.imag or bound.real), x.exponent)


def restricted(bound: Fixed, x: Fixed) -> Fixed:
    """A real bound at the monomials of x alone."""
    support = bound.real
    if len(x) == len(support):
        return bound
    wanted = map(any, zip(_aligned(x.real, support), _aligned(x.imag, support), strict=True))
    return Fixed(_selected(support, wanted, support, support.coeffs()), bound.imag, bound.exponent)


def larger_terms(x: fmpz_mpoly, y: fmpz_mpoly) -> fmpz_mpoly:
    """The terms of x that are larger than those of y at the same monomial."""
    support = x * _unit_above(y.coeffs()) + y  # it has every monomial of either
    values, others = _aligned(x, support), _aligned(y, support)
    return _selected(x, map(operator.gt, map(abs, values), map(abs, others)), support, values)


def _selected(x: fmpz_mpoly, wanted: Iterable[bool], support: Any, values: list[Any]) -> fmpz_mpoly:
    """Some terms of x, whose coefficients at the monomials of `support` are `values`."""
    places = list(itertools.compress(itertools.count(), wanted))
    if len(places) == len(x):
        return x
    return from_rows(x.context(), ((support.monomial(n), values[n], 0) for n in places))[0]


def _unit_above(values: list[Any]) -> fmpz:
    return fmpz(1) << max(map(fmpz.bit_length, values), default=0)


def _aligned(x: fmpz_mpoly, support: Any) -> list[Any]:
    """The coefficient of x at each monomial of `support`, without a look at the monomials."""
    values = x.coeffs()
    if len(values) in (0, len(support)):
        return values or [0] * len(support)
    raised = support * _unit_above(values)
    return list(map(operator.sub, (raised + x).coeffs(), raised.coeffs()))
