"""An element as a polynomial in some of its generators."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq_mpoly

from .arithmetic import Arithmetic
from .numbers import Scalar
from .quotient import Quotient
from .sizes import check_grouping


def grouped(polynomial: fmpq_mpoly, indices: Sequence[int]) -> dict[tuple[int, ...], Any]:
    """The coefficient of each monomial in the generators with these indices."""
    if not indices:
        return {(): polynomial}
    check_grouping(polynomial)
    groups: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
    for monomial, coefficient in polynomial.terms():
        rest = list(monomial)
        for i in indices:
            rest[i] = 0
        groups.setdefault(tuple(int(monomial[i]) for i in indices), {})[tuple(rest)] = coefficient
    return {key: polynomial.context().from_dict(terms) for key, terms in groups.items()}


def laurent_coefficients(
    ring: Arithmetic, x: Scalar, indices: Sequence[int]
) -> dict[tuple[int, ...], Scalar]:
    """As `grouped`, for a fraction that has these generators below only as a monomial."""
    numerator, denominator = ring.parts(x)
    below = {f.generator: power for f, power in denominator.items() if f.generator in indices}
    rest = {f: power for f, power in denominator.items() if f.generator not in indices}
    return {
        tuple(k - below.get(i, 0) for k, i in zip(key, indices, strict=True)): (
            ring.tidy(Quotient(part, rest)) if rest else part
        )
        for key, part in grouped(numerator, indices).items()
    }
