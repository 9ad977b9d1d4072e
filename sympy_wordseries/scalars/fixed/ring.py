"""The ring of `Fixed` polynomials: how they are rounded, and when a sum counts as zero."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from flint import fmpq, fmpz, fmpz_mpoly_ctx

from ..base import Ring
from ..numbers import Scalar
from .polynomials import Fixed, Monomial, above, exact_sum, products_in

Terms = dict[Monomial, Any]
SPARE_BITS = 32  # below the guard bits, for the errors of many roundings to build up in


def _rounded_ratio(numerator: Any, denominator: Any, exponent: int) -> Any:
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
            self.context.from_dict({m: _rounded_ratio(p, q, exponent) for m, (p, q) in x.items()})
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
        products = [product for x in parts for product in products_in(x)]
        if len(products) == 1 and products[0][1] is None:
            return products[0][0]
        if not products or not (value := exact_sum(products)):
            return self.zero
        reliable = self.precision + self.guard
        largest = max(x.span[1] + (y.span[1] if y else 0) for x, y in products)
        if value.span[0] < largest - reliable:  # only then can a coefficient be noise
            bound = exact_sum([(x.sizes, y and y.sizes) for x, y in products], square=1)
            value = above(value, bound, reliable)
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
