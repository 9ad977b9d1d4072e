"""Fractions whose denominator stays factored, so that sums need no polynomial gcd."""

from __future__ import annotations

from typing import Any

from flint import fmpq_mpoly

from .sizes import checked_power, multiply


class Factor:
    """A factor of denominators. A ring keeps one object for each, so identity is equality."""

    __slots__ = ("__weakref__", "constrained", "degree", "generator", "polynomial")

    def __init__(self, polynomial: fmpq_mpoly, constrained: bool) -> None:
        self.polynomial = polynomial
        self.degree = int(polynomial.total_degree())
        self.generator = polynomial.degrees().index(1) if len(polynomial) == 1 else None
        self.constrained = constrained  # it has generators that obey relations


Denominator = dict[Factor, int]


class Quotient:
    """Arithmetic here cancels nothing; the ring's `tidy` does, once for a whole sum."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: fmpq_mpoly, denominator: Denominator) -> None:
        self.numerator = numerator
        self.denominator = denominator

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __neg__(self) -> Quotient:
        return Quotient(-self.numerator, self.denominator)

    def __mul__(self, other: Any) -> Quotient:
        if type(other) is not Quotient:
            if type(other) is fmpq_mpoly and len(other) > 1:
                return Quotient(multiply(self.numerator, other), self.denominator)
            return Quotient(self.numerator * other, self.denominator)
        denominator = dict(self.denominator)
        for factor, power in other.denominator.items():
            denominator[factor] = denominator.get(factor, 0) + power
        return Quotient(multiply(self.numerator, other.numerator), denominator)

    __rmul__ = __mul__

    def __add__(self, other: Any) -> Quotient:
        if type(other) is not Quotient:
            if not other:
                return self
            other = Quotient(other, {})
        if self.denominator == other.denominator:
            return Quotient(self.numerator + other.numerator, self.denominator)
        common = dict(self.denominator)
        for factor, power in other.denominator.items():
            if power > common.get(factor, 0):
                common[factor] = power
        return Quotient(self.numerator_over(common) + other.numerator_over(common), common)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Quotient:
        return self + -other

    def __rsub__(self, other: Any) -> Quotient:
        return -self + other

    def numerator_over(self, common: Denominator) -> fmpq_mpoly:
        cofactor: Any = None
        for factor, power in common.items():
            missing = power - self.denominator.get(factor, 0)
            if missing:
                raised = (
                    factor.polynomial if missing == 1 else checked_power(factor.polynomial, missing)
                )
                cofactor = raised if cofactor is None else multiply(cofactor, raised)
        return self.numerator if cofactor is None else multiply(self.numerator, cofactor)


def term_count(x: Any) -> int:
    """The terms of a scalar's numerator."""
    x = x.numerator if type(x) is Quotient else x
    return len(x) if type(x) is fmpq_mpoly else 1
