"""Telling the terms of a float system from what rounding leaves of terms that cancel.

A small coefficient may well be meant, so none is judged by its size beside other coefficients.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from flint import fmpq, fmpq_mpoly

from ...oscillatory.gauge import Graded
from ...scalars.calculus import substitution
from ...scalars.exact import ExactRing
from ...scalars.fixed.polynomials import Fixed, from_rows, larger_terms
from ...scalars.fixed.ring import FixedRing
from ...scalars.numbers import Scalar
from ...scalars.quotient import Quotient

NOISE_BITS = 5  # what the rounding of a few factors can spoil
SHAKE_BITS = 10  # enough to swamp that noise almost surely
Normalised = tuple[Graded, list[Graded]]


def substitution_without_noise(
    ring: ExactRing, images: Mapping[Any, Scalar]
) -> Callable[[Scalar], Scalar]:
    """A coefficient is dropped if it is below the rounding error of the terms that sum to it."""
    exactly = substitution(ring, images)
    if ring.precision is None or any(type(x) is Quotient for x in images.values()):
        return exactly
    generators, unit = ring.generators, fmpq(2) ** (NOISE_BITS - ring.precision)
    numbers = [i for i, x in enumerate(generators.expressions) if x.is_number]  # only i

    def majorant(x: Scalar) -> Any:
        terms = ring.polynomial(x).terms()
        return ring.context.from_dict({m: abs(c) for m, c in terms}).subs(dict.fromkeys(numbers, 1))

    pairs = zip(generators.expressions, generators.gens, strict=True)
    bounds = [majorant(images.get(x, gen)) for x, gen in pairs]

    def substituted(x: Scalar) -> Scalar:
        if type(x) is not fmpq_mpoly or type(result := exactly(x)) is not fmpq_mpoly:
            return exactly(x)
        noise = (majorant(x).compose(*bounds) * unit).to_dict()

        def floor(monomial: tuple[int, ...]) -> Any:
            return noise.get(tuple(0 if i in numbers else k for i, k in enumerate(monomial)), 0)

        return ring.context.from_dict({m: c for m, c in result.terms() if abs(c) > floor(m)})

    return substituted


class ExactNoise:
    """What `without_noise` needs of the scalars of an exact ring. Fractions are left alone."""

    def __init__(self, ring: ExactRing) -> None:
        self.ring = ring

    def sizes(self, x: Scalar) -> Iterable[int]:
        """Binary logarithms of coefficients, the smallest and the largest among them."""
        numbers = x.coeffs() if type(x) is fmpq_mpoly else ()
        return (c.p.bit_length() - c.q.bit_length() for c in numbers)

    def shaken(self, x: Scalar, draw: Callable[[], int], bits: int) -> Scalar:
        """Each coefficient times 1 + draw() / 2**bits."""
        if type(x) is not fmpq_mpoly:
            return x
        unit = fmpq(2) ** -bits
        return self.ring.context.from_dict({m: c * (1 + unit * draw()) for m, c in x.terms()})

    def steady(self, x: Scalar, y: Scalar) -> Scalar:
        """The terms of x that are larger than their change on the way to y."""
        if type(x) is not fmpq_mpoly or type(y) is not fmpq_mpoly:
            return x
        change: dict[Any, Any] = (x - y).to_dict()
        return self.ring.context.from_dict(
            {m: c for m, c in x.terms() if abs(c) > abs(change.get(m, 0))}
        )


class FixedNoise:
    """The same for rounded polynomials."""

    def __init__(self, ring: FixedRing) -> None:
        self.ring = ring

    def sizes(self, x: Fixed) -> Iterable[int]:
        return x.span if x else ()

    def shaken(self, x: Fixed, draw: Callable[[], int], bits: int) -> Fixed:
        one = 1 << max(bits, 0)
        rows = ((m, a * (one + draw()), b * (one + draw())) for m, a, b in x.terms("Noise"))
        parts = from_rows(self.ring.context, rows)
        return self.ring.rounded(Fixed(*parts, x.exponent - max(bits, 0)))

    def steady(self, x: Fixed, y: Fixed) -> Fixed:
        exponent = min(x.exponent, y.exponent)
        x, y = x.at_exponent(exponent), y.at_exponent(exponent)
        real, imag = (larger_terms(u, u - v) for u, v in ((x.real, y.real), (x.imag, y.imag)))
        return self.ring.rounded(Fixed(real, imag, exponent))


def without_noise(
    noise: ExactNoise | FixedNoise, field: Graded, normalise: Callable[[Graded], Normalised]
) -> Normalised:
    """Normalise; if a coefficient looks like noise, do it again with the last bits shaken.

    What changes by more than its own size then has no correct digit, and is dropped.
    """
    (normal, steps), precision = normalise(field), noise.ring.precision
    if precision is None or not _has_suspect(noise.sizes, precision, field, normal):
        return normal, steps
    draw, bits = partial(random.Random(0).randint, -256, 256), precision + 8 - SHAKE_BITS

    def compared(first: Graded, second: Graded) -> Graded:
        kept = {n: tuple(map(noise.steady, x, second.get(n) or x)) for n, x in first.items()}
        return {n: x for n, x in kept.items() if any(x)}

    shaken = {n: tuple(noise.shaken(y, draw, bits) for y in x) for n, x in field.items()}
    other, other_steps = normalise(shaken)
    if [set(x) for x in steps] == [set(x) for x in other_steps]:
        steps = [x for x in map(compared, steps, other_steps) if x]
    return compared(normal, other), steps


def _has_suspect(
    sizes: Callable[[Any], Iterable[int]], precision: int, field: Graded, normal: Graded
) -> bool:
    """Whether a term that came from brackets is tiny for its order. This only saves time."""

    def by_order(graded: Graded) -> Iterable[tuple[int, int]]:
        return ((n, size) for n, element in graded.items() for x in element for size in sizes(x))

    growth = max((size / n for n, size in by_order(field)), default=0)
    return any(size < n * growth - 2 * precision // 3 for n, size in by_order(normal) if n > 1)
