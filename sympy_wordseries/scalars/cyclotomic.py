"""Cyclotomic factors in an exponential, joined again into the binomials that make sines."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection
from typing import Any

from flint import fmpq_mpoly, fmpz_poly

Factors = list[tuple[Any, int]]


def regrouped(factors: Factors, exponentials: Collection[int]) -> Factors:
    """(z - 1)(z + 1) reads better as z**2 - 1, which is a multiple of one sine."""
    result: Factors = []
    powers: dict[tuple[int, ...], Counter[int]] = {}
    polynomials = {}
    for polynomial, power in factors:
        found = _recognise(polynomial, exponentials)
        if found is None:
            result.append((polynomial, power))
        else:
            powers.setdefault(found[0], Counter())[found[1]] += power
            polynomials[found] = polynomial
    for direction, remaining in powers.items():
        while remaining := +remaining:
            group = _largest_group(set(remaining))
            power = min(remaining[n] for n in group)
            remaining.subtract(dict.fromkeys(group, power))
            result.append((math.prod(polynomials[direction, n] for n in group), power))
    return result


def uncancelled(
    numerator: fmpq_mpoly, below: Factors, exponentials: Collection[int]
) -> tuple[Any, Factors] | None:
    """The fraction with its sines made whole again, if that halves a long numerator.

    sin(70 x)/sin(x) is shorter than the 35 cosines that it cancels to.
    """
    if len(numerator) < 12:
        return None
    indices: dict[tuple[int, ...], Counter[int]] = {}
    for polynomial, power in below:
        if found := _recognise(polynomial, exponentials):
            indices.setdefault(found[0], Counter())[found[1]] += power
    context, best = numerator.context(), (numerator, below)
    for direction, remaining in indices.items():
        missing = []
        while remaining := +remaining:
            sine = [d for d in range(1, max(remaining) + 1) if max(remaining) % d == 0]
            missing += [d for d in sine if not remaining[d]]
            remaining.subtract(sine)
        trials = [
            [(_cyclotomic(context, direction, n), 1) for n in missing + [1, 2] * extra]
            for extra in range(4)
        ]
        options = [
            (math.prod((f for f, _ in more), start=best[0]), best[1] + more) for more in trials
        ]
        best = min([best, *options], key=lambda option: len(option[0]))
    return best if 2 * len(best[0]) <= len(numerator) else None


def _cyclotomic(context: Any, direction: tuple[int, ...], n: int) -> fmpq_mpoly:
    coefficients = fmpz_poly.cyclotomic(n).coeffs()
    lowest = [max(-d, 0) * (len(coefficients) - 1) for d in direction]
    return context.from_dict(
        {
            tuple(a + k * d for a, d in zip(lowest, direction, strict=True)): c
            for k, c in enumerate(coefficients)
            if c
        }
    )


def _largest_group(present: set[int]) -> set[int]:
    n = max(present)
    sine = {d for d in range(1, n + 1) if n % d == 0}
    cosine = {d for d in sine if n % 2 or (n // 2) % d}
    even_powers_only = {n, n // 2} if n % 4 == 2 else {n}
    return next(group for group in (sine, cosine, even_powers_only, {n}) if group <= present)


def _recognise(
    polynomial: fmpq_mpoly, exponentials: Collection[int]
) -> tuple[tuple[int, ...], int] | None:
    """The monomial z, by its exponents, and n, if this is the nth cyclotomic polynomial in z."""
    degrees = polynomial.degrees()
    if len(polynomial) < 2 or any(k > 0 and i not in exponentials for i, k in enumerate(degrees)):
        return None
    terms = [([int(k) for k in monomial], c) for monomial, c in polynomial.terms()]
    lowest = terms[-1][0]
    span = [k - low for k, low in zip(terms[0][0], lowest, strict=True)]
    degree = math.gcd(*span)
    if degree > 1000:
        return None
    direction = tuple(k // degree for k in span)
    places = {
        tuple(a + k * d for a, d in zip(lowest, direction, strict=True)): k
        for k in range(degree + 1)
    }
    coefficients = [0] * (degree + 1)
    for monomial, c in terms:
        if tuple(monomial) not in places or c.q != 1:
            return None
        coefficients[places[tuple(monomial)]] = int(c.p)
    n = int(fmpz_poly(coefficients).is_cyclotomic())
    return (direction, n) if n else None
