"""The convolution algebra, on plain levels of coefficients."""

from __future__ import annotations

from collections.abc import Sequence

from ..progress import tracked
from ..scalars.base import Ring
from ..scalars.numbers import Scalar
from ..scalars.quotient import term_count
from ..scalars.sizes import multiply
from .growth import Forecast
from .truncation import Level, Levels, Truncation


def scaled(level: Level, factor: Scalar) -> Level:
    if term_count(factor) == 1:
        return {code: x * factor for code, x in level.items()}
    return {code: multiply(level[code], factor) for code in tracked(level, "Product")}


def negated(level: Level) -> Level:
    return {code: -x for code, x in level.items()}


class Convolution:
    def __init__(self, truncation: Truncation, ring: Ring) -> None:
        self.truncation, self.ring = truncation, ring

    def unit(self) -> Levels:
        return self.truncation.levels({"": self.ring.rational(1)})

    def add(self, *terms: Levels) -> Levels:
        return [self.ring.merge(parts) for parts in zip(*terms, strict=True)]

    def subtract(self, left: Levels, right: Levels) -> Levels:
        return self.add(left, [negated(level) for level in right])

    def scale(self, levels: Levels, factor: Scalar) -> Levels:
        return [self.ring.merge([scaled(level, factor)]) for level in levels]

    def level_of_product(self, left: Levels, right: Levels, weight: int) -> Level:
        pairs = ((left[m], right[weight - m]) for m in range(weight + 1))
        return self.ring.merge([self.truncation.concatenate(u, v) for u, v in pairs if u and v])

    def product(self, left: Levels, right: Levels, top: int | None = None) -> Levels:
        result = self.truncation.empty()
        for weight in tracked(range(len(result) if top is None else top + 1), "Product"):
            result[weight] = self.level_of_product(left, right, weight)
        return result

    def bracket(self, left: Levels, right: Levels) -> Levels:
        return self.subtract(self.product(left, right), self.product(right, left))

    def inverse(self, levels: Levels) -> Levels:
        result, first = self.truncation.empty(), self.ring.inverse(levels[0][""])
        result[0][""], forecast = first, Forecast(self.truncation)
        for weight in tracked(range(1, len(result)), "Inverse"):
            rest = self.level_of_product(levels, result, weight)
            result[weight] = self.ring.merge([scaled(rest, -first)])
            forecast.see(result[weight])
        return result

    def power(self, levels: Levels, exponent: int) -> Levels:
        if exponent < 0:
            levels, exponent = self.inverse(levels), -exponent
        if exponent > 2 and levels[0]:
            self.ring.power(levels[0][""], exponent)  # refused at once if it is too large
        result = self.unit()
        for bit in bin(exponent)[2:]:
            result = self.product(result, result)
            if bit == "1":
                result = self.product(result, levels)
        return result

    def exp(self, levels: Levels) -> Levels:
        """The empty word's coefficient is taken as 0."""
        terms = [self.ring.rational(1)]
        for n in range(1, len(levels)):
            terms.append(terms[-1] * self.ring.rational(1, n))
        return self._power_series(terms, levels)

    def log(self, levels: Levels) -> Levels:
        """The empty word's coefficient is taken as 1."""
        terms = [self.ring.rational((-1) ** (n + 1), n) for n in range(1, len(levels))]
        return self._power_series([0, *terms], levels)

    def _power_series(self, terms: Sequence[Scalar], levels: Levels) -> Levels:
        """By Horner's rule. Inner steps need only short words, so all cost about two products."""
        levels, bound = [{}, *levels[1:]], len(levels) - 1
        lowest = next((n for n, level in enumerate(levels) if level), bound + 1)
        result, forecast = self.truncation.empty(), Forecast(self.truncation)
        for n in range(bound // lowest, -1, -1):
            result = self.product(levels, result, bound - n * lowest)
            result[0] = {"": terms[n]} if terms[n] else {}
            forecast.see(result[bound - n * lowest])
        return result
