"""Rounded elements that are real but for their guard bits, made exactly real."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from flint import fmpq, fmpq_mpoly

from .arithmetic import Arithmetic
from .numbers import Scalar
from .quotient import Quotient
from .seeds import IMAGINARY_UNIT

NOISE_BITS = 12  # how far below the last bit of the result a part must be to count as noise


class NoiseFilter:
    """`angles` are the generators exp(i x), which conjugation inverts."""

    def __init__(self, ring: Arithmetic, angles: Collection[int]) -> None:
        self.ring, self.generators, self.angles = ring, ring.generators, angles
        self.i = self.generators.seeds.index(IMAGINARY_UNIT)
        self.noise = fmpq(1, 2 ** ((ring.precision or 0) + NOISE_BITS))

    def __call__(self, x: Scalar) -> Scalar:
        numerator, denominator = self.ring.parts(x)
        polynomials = [numerator, *(factor.polynomial for factor in denominator)]
        if not any(self.generators.uses(f, [self.i]) for f in polynomials):
            return x
        if (split := self._split(numerator)) is None:
            return x
        (number, numerator), below = split, dict[Any, int]()
        for factor, power in denominator.items():
            unit, real = self._split(factor.polynomial) or (1, factor.polynomial)
            if unit != 1:
                number = self.ring.tidy(number * self.ring.power(unit, -power))
            if real != factor.polynomial:
                factor = self.generators.factor(real)
            below[factor] = below.get(factor, 0) + power
        numerator = self.generators.reduce(numerator * self._trimmed(self.ring.polynomial(number)))
        return Quotient(numerator, below) if below else numerator

    def _trimmed(self, number: Any) -> Any:
        floor = self.noise * _size(number)
        return self.ring.context.from_dict({m: c for m, c in number.terms() if abs(c) > floor})

    def _split(self, polynomial: fmpq_mpoly) -> tuple[Any, Any] | None:
        """A number and a real polynomial, whose product is this one up to noise."""
        if not self.generators.uses(polynomial, [self.i]):
            return 1, polynomial
        unit = self._phase(polynomial)
        turned = self.generators.reduce(polynomial * self.ring.inverse(unit))
        imaginary = (turned - self._conjugate(turned)) / 2
        sizes: dict[Any, Any] = {}
        for monomial, c in turned.terms() if imaginary else ():
            key = self._without_phase(monomial)
            sizes[key] = max(sizes.get(key, 0), abs(c))
        if any(abs(c) > self.noise * sizes[self._without_phase(m)] for m, c in imaginary.terms()):
            return None
        return unit, turned - imaginary

    def _phase(self, polynomial: fmpq_mpoly) -> Any:
        """The direction in the complex plane of the largest sine's or cosine's coefficient."""
        largest = max(polynomial.terms(), key=lambda term: abs(term[1]))[0]
        mirrored = self._mirrored(largest, self._centre(polynomial))
        up, down = (self._coefficient(polynomial, m) for m in (largest, mirrored))
        i = self.generators.gens[self.i]
        unit = self._trimmed(max(up + down, self.generators.reduce(i * (up - down)), key=_size))
        return unit / max(unit.coeffs(), key=abs)

    def _coefficient(self, polynomial: fmpq_mpoly, monomial: tuple[int, ...]) -> Any:
        real, imaginary = (
            polynomial[(*monomial[: self.i], k, *monomial[self.i + 1 :])] for k in (0, 1)
        )
        return real + imaginary * self.generators.gens[self.i]

    def _conjugate(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        centre = self._centre(polynomial)
        return self.ring.context.from_dict(
            {self._mirrored(m, centre): -c if m[self.i] else c for m, c in polynomial.terms()}
        )

    def _centre(self, polynomial: fmpq_mpoly) -> dict[int, int]:
        lowest, highest = polynomial.term_content().degrees(), polynomial.degrees()
        return {i: lowest[i] + highest[i] for i in self.angles}

    def _mirrored(self, monomial: tuple[int, ...], centre: dict[int, int]) -> tuple[int, ...]:
        return tuple(centre[i] - k if i in centre else k for i, k in enumerate(monomial))

    def _without_phase(self, monomial: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(k for i, k in enumerate(monomial) if i != self.i and i not in self.angles)


def _size(polynomial: fmpq_mpoly) -> Any:
    return max(map(abs, polynomial.coeffs()), default=0)
