"""Integer relations among numbers, and lattices of integer vectors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat, fmpz_mat
from sympy.core.function import AppliedUndef

from ..errors import WordSeriesError
from .floating import context_with, evaluate
from .numbers import precision_of, rationalized
from .quotient import Quotient
from .rings import exact_ring_of, is_zero

Lattice = list[tuple[int, ...]]
ROUNDING_UNITS = 4  # how far a few operations may have moved a float
CHANCE = 1e-6  # the accepted risk that floats meet a relation by coincidence


def integer_kernel(rows: Sequence[Sequence[Any]], width: int) -> Lattice:
    """A short basis of all integer vectors that are orthogonal to the rational `rows`."""
    if not rows:
        return [tuple(int(i == j) for j in range(width)) for i in range(width)]
    matrix, _ = fmpq_mat([list(row) for row in rows]).numer_denom()
    hermite, transform = matrix.transpose().hnf(True)
    kernel = [
        k for k, image in zip(transform.tolist(), hermite.tolist(), strict=True) if not any(image)
    ]
    short = [tuple(map(int, k)) for k in fmpz_mat(kernel).lll().tolist()] if kernel else []
    signed = [max(k, tuple(-x for x in k)) for k in short]
    return sorted(signed, key=lambda k: (sum(map(abs, k)), [-x for x in k]))


def saturated(vectors: Sequence[Sequence[int]], width: int) -> Lattice:
    """All integer vectors in the rational span."""
    return integer_kernel(integer_kernel(vectors, width), width)


def integer_relations(values: Sequence[Any]) -> Lattice:
    """A basis of the integer vectors k for which the sum of k[j] * values[j] vanishes."""
    inexact = [j for j, value in enumerate(values) if value.has(sp.Float)]
    exact = [j for j in range(len(values)) if j not in inexact]
    found = _placed(_exact_relations([values[j] for j in exact]), exact, len(values))
    if inexact:
        precision = min(precision_of(values[j]) or 0 for j in inexact)
        found += _rounded_relations(values, precision, found)
    return saturated(found, len(values))


def _placed(vectors: Lattice, places: Sequence[int], width: int) -> Lattice:
    rows = (dict(zip(places, k, strict=True)) for k in vectors)
    return [tuple(row.get(j, 0) for j in range(width)) for row in rows]


def _exact_relations(values: Sequence[Any]) -> Lattice:
    ring = exact_ring_of(values)
    parts = [ring.parts(ring(value)) for value in values]
    common = {f: max(d.get(f, 0) for _, d in parts) for _, below in parts for f in below}
    terms = [
        ring.generators.reduce(Quotient(*part).numerator_over(common)).to_dict() for part in parts
    ]
    monomials = {monomial for column in terms for monomial in column}
    rows = [[column.get(monomial, fmpq()) for column in terms] for monomial in monomials]
    found = integer_kernel(rows, len(values))
    if ring.generators.opaque and not any(value.has(AppliedUndef) for value in values):
        bits = 100 * len(values) + 100
        for k in _candidates(_samples(values, 2 * bits), bits):
            small = max(map(abs, k)) < 2**40
            if small and is_zero(sp.Add(*(c * x for c, x in zip(k, values, strict=True)))):
                found.append(k)
    return found


def _samples(values: Sequence[Any], bits: int) -> list[list[Any]]:
    """The values as rows of real numbers, one row for each of a few points."""
    symbols = sorted(
        set().union(*(value.free_symbols for value in values)), key=sp.default_sort_key
    )
    rows = []
    for trial in range(len(values) if symbols else 1):
        point = {
            x: sp.log(sp.prime(20 + trial * len(symbols) + n)) / 7 for n, x in enumerate(symbols)
        }
        try:
            numbers = [evaluate(rationalized(value).subs(point), bits) for value in values]
        except WordSeriesError:
            continue
        rows += [row for row in ([x.real for x in numbers], [x.imag for x in numbers]) if any(row)]
    return rows


def _candidates(rows: list[list[Any]], bits: int) -> Lattice:
    """Short integer vectors that nearly annihilate the rows, by lattice reduction."""
    if not rows:
        return []
    width = len(rows[0])
    scaled = [[int(x * 2**bits / max(map(abs, row))) for x in row] for row in rows]
    basis = [
        [*(int(i == j) for j in range(width)), *(row[i] for row in scaled)] for i in range(width)
    ]
    return [tuple(map(int, row[:width])) for row in fmpz_mat(basis).lll().tolist()]


def _rounded_relations(values: Sequence[Any], precision: int, known: Lattice) -> Lattice:
    """Relations that hold up to rounding, and are too short to be a coincidence."""
    width, rows = len(values), _samples(values, precision + 64)
    error = ROUNDING_UNITS * context_with(53).ldexp(1, 1 - precision)
    found: Lattice = []
    for places in _subsets_to_search(width):
        part = [[row[j] for j in places] for row in rows if any(row[j] for j in places)]
        near = _candidates(part, precision - 4) if part else integer_kernel([], len(places))
        for k in _placed(near, places, width):
            terms = [[c * x for c, x in zip(k, row, strict=True)] for row in rows]
            holds = all(abs(sum(row)) <= error * sum(map(abs, row)) for row in terms)
            if holds and k not in known and (sum(map(abs, k)) <= 6 or _rivals(k) * error < CHANCE):
                found.append(k)
    return found


def _subsets_to_search(width: int) -> list[list[int]]:
    """Among many numbers, coincidences are shorter than a true 1:1000; pairs have none."""
    pairs = [[i, j] for j in range(width) for i in range(j)] if 2 < width <= 40 else []
    return [list(range(width)), *pairs]


def _rivals(k: tuple[int, ...]) -> int:
    """About how many integer vectors are as simple as this one."""
    used = [abs(x) for x in k if x]
    return math.comb(len(k), len(used)) * math.prod(2 * x for x in used)
