"""Polynomials with complex floating-point coefficients, as integer polynomials on FLINT.

All coefficients of a polynomial share one binary exponent, which is chosen for the *smallest* of
them. So each is as accurate as a float of its own would be, in whatever units the variables come.
Sums and products are exact, and `FixedRing.total` rounds once for each sum of products.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from flint import fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from ..progress import tracked
from .base import Ring
from .numbers import Scalar
from .sizes import multiply

Monomial = tuple[Any, ...]
Terms = dict[Monomial, Any]
SPARE_BITS = 32  # below the guard bits, for the errors of many roundings to build up in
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
    def majorant(self) -> Fixed:
        """Each coefficient as the sum of the sizes of its two parts."""
        rows = ((m, abs(a) + abs(b), 0) for m, a, b in self.terms("Sizes"))
        return Fixed(*from_rows(self.real.context(), rows), self.exponent)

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

    def terms(self, description: str) -> Iterator[tuple[Monomial, Any, Any]]:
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
        return Unsummed(self.products + _products(other))

    def __sub__(self, other: Any) -> Unsummed:
        return self + -other

    def __rsub__(self, other: Any) -> Unsummed:
        return -self + other

    __radd__ = __add__


def _products(x: Any) -> list[Product]:
    return x.products if type(x) is Unsummed else [(x, None)] if x else []


class _Sum:
    """Adds like a binary counter, so that a long sum is not copied once for each short term."""

    def __init__(self, zero: fmpz_mpoly) -> None:
        self._stack = [zero]

    def add(self, x: Any) -> None:
        while self._stack and len(self._stack[-1]) <= 2 * len(x):
            x = x + self._stack.pop()
        self._stack.append(x)

    def value(self) -> Any:
        return sum(reversed(self._stack[:-1]), self._stack[-1])


def from_rows(context: Any, rows: Iterable[tuple[Monomial, Any, Any]]) -> tuple[Any, Any]:
    """The real and the imaginary part, from what `Fixed.terms` gives. Few rows are held at once."""
    real, imag, rows = _Sum(context.constant(0)), _Sum(context.constant(0)), iter(rows)
    while batch := list(itertools.islice(rows, BATCH)):
        real.add(context.from_dict({m: a for m, a, _ in batch if a}))
        imag.add(context.from_dict({m: b for m, _, b in batch if b}))
    return real.value(), imag.value()


def _times(x: fmpz_mpoly, y: fmpz_mpoly) -> Any:
    return x * y if len(x) * len(y) < UNSIZED_PAIRS else multiply(x, y)


def exact_sum(products: Sequence[Product]) -> Fixed:
    """Of at least one product. Complex ones take three real products each."""
    exponent = min(x.exponent + (y.exponent if y is not None else 0) for x, y in products)
    zero = products[0][0].real.context().constant(0)
    real, imag, of_reals, of_imags = (_Sum(zero) for _ in range(4))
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
            continue
        for part, u, v in (
            (real, x.real, y.real),
            (real, -x.imag, y.imag),
            (imag, x.real, y.imag),
            (imag, x.imag, y.real),
        ):
            if u and v:
                part.add(_times(u, v))
    first, second = of_reals.value(), of_imags.value()
    if first or second:
        real.add(first - second)
        imag.add(-(first + second))
    return Fixed(real.value(), imag.value(), exponent)


def substituted(x: Fixed, images: Mapping[int, Fixed]) -> Fixed:
    """Exactly, by Horner's rule in one variable after another. No image has any of them."""
    context, degrees = x.real.context(), list(map(max, x.real.degrees(), x.imag.degrees()))
    for index in tracked([n for n in images if degrees[n] > 0], "Coordinates"):
        variable, coefficients = context.gen(index), []
        while x:
            (real, real_rest), (imag, imag_rest) = (divmod(y, variable) for y in (x.real, x.imag))
            coefficients.append(Fixed(real_rest, imag_rest, x.exponent))
            x = Fixed(real, imag, x.exponent)
        x = coefficients.pop() if coefficients else x
        for c in reversed(coefficients):
            x = exact_sum([(x, images[index]), *_products(c)])
    return x


def rounded_ratio(numerator: Any, denominator: Any, exponent: int) -> Any:
    """In units of 2**exponent, for a positive denominator. Opposite numbers stay opposite."""
    size = abs(numerator)
    size = (size << -exponent if exponent < 0 else size >> exponent) // denominator
    return -size if numerator < 0 else size


class FixedRing(Ring):
    """Polynomials in `size` variables. A sum that cancels through all the guard bits is zero.

    Rounding treats opposite numbers alike, so conjugate terms stay exactly conjugate. `guard` may
    be raised while a job runs.
    """

    precision: int

    def __init__(self, size: int, precision: int, guard: int) -> None:
        self.precision, self.guard = precision, guard
        self.context: Any = fmpz_mpoly_ctx.get(("x", size), "lex")
        self.zero = Fixed(self.context.constant(0), self.context.constant(0), 0)

    @property
    def bits(self) -> int:
        """How many every coefficient keeps."""
        return self.precision + self.guard + SPARE_BITS

    def from_ratios(
        self, parts: Sequence[Mapping[Monomial, tuple[Any, Any]]], scale: int = 0
    ) -> Fixed:
        """2**scale times a numerator over a denominator, for each real and each imaginary term."""
        sizes = (p.bit_length() - q.bit_length() for x in parts for p, q in x.values())
        exponent = min(sizes, default=0) - self.bits
        real, imag = (
            self.context.from_dict({m: rounded_ratio(p, q, exponent) for m, (p, q) in x.items()})
            for x in parts
        )
        return Fixed(real, imag, exponent + scale)

    def from_rationals(self, parts: Sequence[Terms]) -> Fixed:
        """Short binary fractions, such as 1/2, stay short."""
        below = max((c.q for x in parts for c in x.values()), default=fmpz(1))
        if any(2**15 % c.q for x in parts for c in x.values()):
            return self.from_ratios([{m: (c.p, c.q) for m, c in x.items()} for x in parts])
        real, imag = (
            self.context.from_dict({m: (c * below).p for m, c in x.items()}) for x in parts
        )
        return Fixed(real, imag, 1 - below.bit_length())

    def rational(self, numerator: int, denominator: int = 1) -> Fixed:
        return self.from_rationals(
            [{(0,) * self.context.nvars(): fmpq(numerator, denominator)}, {}]
        )

    def tidy(self, x: Scalar) -> Fixed:
        return self.total([x])

    def total(self, parts: Iterable[Scalar]) -> Fixed:
        products = [product for x in parts for product in _products(x)]
        if len(products) == 1 and products[0][1] is None:
            return products[0][0]
        if not products or not (value := exact_sum(products)):
            return self.zero
        reliable = self.precision + self.guard
        largest = max(x.span[1] + (y.span[1] if y else 0) for x, y in products)
        if value.span[0] < largest - reliable:  # only then can a coefficient be noise
            bound = exact_sum([(x.majorant, y and y.majorant) for x, y in products])
            value, _ = self.renamed_above(value, bound, reliable)
        return self.rounded(value)

    def rounded(self, x: Fixed, bits: int | None = None) -> Fixed:
        shift = x.span[0] - (bits or self.bits) - x.exponent if x else 0
        if shift <= 0:
            return x
        unit = fmpz(1) << shift
        real, imag = (y // unit - -y // unit for y in (x.real, x.imag))  # FLINT may round down
        result = Fixed(real, imag, x.exponent + shift - 1)
        result.span = x.span
        return result

    def renamed(self, x: Fixed, rename: Callable[[Monomial], Monomial]) -> Fixed:
        """From a ring with other variables."""
        rows = ((rename(m), a, b) for m, a, b in x.terms("Coordinates"))
        return Fixed(*from_rows(self.context, rows), x.exponent)

    def renamed_above(
        self, x: Fixed, bound: Fixed, bits: int, rename: Callable[[Monomial], Monomial] = tuple
    ) -> tuple[Fixed, Fixed]:
        """Without the parts of coefficients that are at most 2**-bits of their `bound`.

        The bound is positive at every monomial of x. It comes back with those that are left.
        """
        support, shift = bound.real, bound.exponent - bits - x.exponent
        sizes = support.coeffs()
        floors = [c << shift if shift > 0 else c >> -shift for c in sizes]
        columns: list[Any] = []
        for part in (x.real, x.imag):
            values = _aligned(part, support, sizes)
            columns.append([c if abs(c) > y else 0 for c, y in zip(values, floors, strict=True)])
        left = [n for n, (a, b) in enumerate(zip(*columns, strict=True)) if a or b]
        sums = [_Sum(self.zero.real) for _ in range(3)]
        for start in tracked(range(0, len(left), BATCH), "Noise"):
            batch = [(rename(support.monomial(n)), n) for n in left[start : start + BATCH]]
            for total, column in zip(sums, [*columns, sizes], strict=True):
                total.add(self.context.from_dict({m: column[n] for m, n in batch if column[n]}))
        real, imag, size = (total.value() for total in sums)
        return Fixed(real, imag, x.exponent), Fixed(size, self.zero.imag, bound.exponent)


def _aligned(x: fmpz_mpoly, support: Any, sizes: list[fmpz]) -> list[Any]:
    """The coefficient of x at each monomial of `support`, without a look at the monomials."""
    values = x.coeffs()
    if len(values) in (0, len(sizes)):
        return values or [0] * len(sizes)
    unit = fmpz(1) << max(map(fmpz.bit_length, values))
    return [c - y * unit for c, y in zip((support * unit + x).coeffs(), sizes, strict=True)]


def larger_terms(x: fmpz_mpoly, y: fmpz_mpoly) -> fmpz_mpoly:
    """The terms of x that are larger than those of y at the same monomial."""
    unit = fmpz(1) << max(map(fmpz.bit_length, y.coeffs()), default=0)
    support = x * unit + y  # it has every monomial of either
    sizes = support.coeffs()
    pairs = zip(_aligned(x, support, sizes), _aligned(y, support, sizes), strict=True)
    small = {support.monomial(n): a for n, (a, b) in enumerate(pairs) if a and abs(a) <= abs(b)}
    return x - x.context().from_dict(small)
