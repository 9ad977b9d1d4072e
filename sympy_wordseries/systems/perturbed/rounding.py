"""Telling the terms of a float system from what rounding leaves of terms that cancel.

A small coefficient may well be meant, so none is judged by its size beside other coefficients.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping
from typing import Any

from flint import fmpq, fmpq_mpoly

from ...oscillatory.gauge import Graded
from ...scalars.calculus import substitution
from ...scalars.exact import ExactRing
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


def without_noise(
    ring: ExactRing, field: Graded, normalise: Callable[[Graded], Normalised]
) -> Normalised:
    """Normalise; if a coefficient looks like noise, do it again with the last bits shaken.

    What changes by more than its own size then has no correct digit, and is dropped.
    """
    normal, steps = normalise(field)
    if ring.precision is None or not _has_suspect(ring, field, normal):
        return normal, steps
    generator, unit = random.Random(0), fmpq(2) ** (SHAKE_BITS - 8 - ring.precision)

    def shaken(x: Scalar) -> Scalar:
        if type(x) is not fmpq_mpoly:
            return x
        terms = {m: c * (1 + unit * generator.randint(-256, 256)) for m, c in x.terms()}
        return ring.context.from_dict(terms)

    def steady(x: Scalar, y: Scalar) -> Scalar:
        if type(x) is not fmpq_mpoly or type(y) is not fmpq_mpoly:
            return x
        change: dict[Any, Any] = (x - y).to_dict()
        return ring.context.from_dict(
            {m: c for m, c in x.terms() if abs(c) > abs(change.get(m, 0))}
        )

    def compared(first: Graded, second: Graded) -> Graded:
        kept = {n: tuple(map(steady, x, second.get(n) or x)) for n, x in first.items()}
        return {n: x for n, x in kept.items() if any(x)}

    other, other_steps = normalise({n: tuple(map(shaken, x)) for n, x in field.items()})
    if [set(x) for x in steps] == [set(x) for x in other_steps]:
        steps = [x for x in map(compared, steps, other_steps) if x]
    return compared(normal, other), steps


def _has_suspect(ring: ExactRing, field: Graded, normal: Graded) -> bool:
    """Whether a term that came from brackets is tiny for its order. This only saves time."""

    def bits(element: Any) -> list[int]:
        numbers = (c for x in element if type(x) is fmpq_mpoly for c in x.coeffs())
        return [c.p.bit_length() - c.q.bit_length() for c in numbers]

    growth = max((size / n for n, x in field.items() for size in bits(x)), default=0)
    margin = 2 * (ring.precision or 0) // 3
    return any(size < n * growth - margin for n, x in normal.items() if n > 1 for size in bits(x))
