"""Integer relations among numbers, and lattices of integer vectors."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat, fmpz_mat

from ..errors import AssumptionWarning, ResonanceError, WordSeriesError, brief
from .deciding import is_zero
from .exact import ExactRing
from .floating import context_with, evaluate
from .numbers import precision_of, rationalized
from .points import Point, unknowns_of
from .quotient import Quotient
from .rings import exact_ring_of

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
        if any(x.free_symbols for value in values for x in value.atoms(sp.Function)):
            identities = _exact_relations([rationalized(value) for value in values])
            found += [k for k in identities if _is_no_coincidence(k, precision)]
    return saturated(found, len(values))


def _placed(vectors: Lattice, places: Sequence[int], width: int) -> Lattice:
    rows = (dict(zip(places, k, strict=True)) for k in vectors)
    return [tuple(row.get(j, 0) for j in range(width)) for row in rows]


def _coefficients(ring: ExactRing, values: Sequence[Any]) -> list[list[fmpq]]:
    """A row for each monomial of the values, over their common denominator."""
    parts = [ring.parts(ring(value)) for value in values]
    common = {f: max(d.get(f, 0) for _, d in parts) for _, below in parts for f in below}
    terms = [
        ring.generators.reduce(Quotient(*part).numerator_over(common)).to_dict() for part in parts
    ]
    monomials = sorted({monomial for column in terms for monomial in column})
    return [[column.get(monomial, fmpq()) for column in terms] for monomial in monomials]


def _exact_relations(values: Sequence[Any]) -> Lattice:
    ring = exact_ring_of(values)
    found = integer_kernel(_coefficients(ring, values), len(values))
    if ring.generators.opaque:
        unknowns = unknowns_of(*values)
        points = [
            {
                x: sp.log(sp.prime(20 + trial * len(unknowns) + n)) / 7
                for n, x in enumerate(unknowns)
            }
            for trial in range(len(values) if unknowns else 1)
        ]
        for k in suspected_relations(values, points):
            if _holds(sp.Add(*(c * x for c, x in zip(k, values, strict=True)))):
                found.append(k)
    return found


def unproved_resonance(combination: sp.Expr) -> ResonanceError:
    return ResonanceError(
        f"The frequencies seem to be resonant, but {brief(combination)} = 0 could not be "
        "proved. Write them so that the relation shows, or give their symbols assumptions."
    )


def _holds(combination: sp.Expr) -> bool:
    """The verdict on a sum of frequencies that is zero to many digits wherever it was tried."""
    if (verdict := is_zero(combination)) is not None:
        return verdict
    if not combination.is_number:
        raise unproved_resonance(combination)
    warnings.warn(
        f"{brief(combination)} vanishes to 60 digits or more, and is taken to be a resonance.",
        AssumptionWarning,
        stacklevel=2,
    )
    return True


def suspected_relations(values: Sequence[Any], points: Sequence[Point]) -> Lattice:
    """The relations that hold to many digits at all the points. That proves none of them."""
    bits = 100 * len(values) + 100
    rows = []
    for point in points:
        try:
            numbers = [evaluate(value.xreplace(point), 2 * bits) for value in values]
        except WordSeriesError:
            continue
        rows += [row for row in ([x.real for x in numbers], [x.imag for x in numbers]) if any(row)]

    def cancels(k: Sequence[int], row: list[Any]) -> bool:
        terms = [c * x for c, x in zip(k, row, strict=True)]
        return bool(abs(sum(terms)) * 2 ** (3 * bits // 2) <= sum(map(abs, terms)))

    return [
        k
        for k in _candidates(rows, bits)
        if max(map(abs, k)) < 2**40 and all(cancels(k, row) for row in rows)
    ]


def _coefficient_rows(values: Sequence[Any], precision: int) -> list[list[Any]]:
    """Rows of real numbers that a relation must annihilate, one for each term in the symbols.

    Values at a point would not do: beside 2.4e15, a symbol of size 1 is lost in the rounding.
    """
    bits = precision + 64
    if all(value.is_number for value in values):
        numbers = [evaluate(value, bits) for value in values]
        return [row for row in ([x.real for x in numbers], [x.imag for x in numbers]) if any(row)]
    alike = _with_like_floats(values, precision)
    ring, context = exact_ring_of([*alike, sp.Float(1, precision=precision)]), context_with(bits)
    return [[context.mpf(int(x.p)) / int(x.q) for x in row] for row in _coefficients(ring, alike)]


def _with_like_floats(values: Sequence[Any], precision: int) -> list[sp.Expr]:
    """So that roots, fractions and functions that differ by a factor or by rounding are one."""
    seen: list[Any] = []

    def representative(x: Any) -> Any:
        close = (y for y in seen if abs(x - y) * 2 ** (precision - 1) <= ROUNDING_UNITS * abs(y))
        seen.append(next(close, x))
        return seen[-1]

    def is_compound(x: Any) -> bool:
        return bool(x.free_symbols and (x.is_Function or (x.is_Pow and x.base.is_Add)))

    def standard(x: Any) -> Any:
        scale = sp.S.One
        if x.is_Pow and x.exp.is_number:
            terms = [term.as_coeff_Mul() for term in x.base.args]
            size = abs(max(terms, key=lambda term: sp.default_sort_key(term[1]))[0])
            floats = (sp.Float(c / size, precision=precision) * rest for c, rest in terms)
            scale, x = size**x.exp, sp.Add(*floats) ** x.exp
        return scale * x.xreplace({y: representative(y) for y in x.atoms(sp.Float)})

    return [value.replace(is_compound, standard) for value in values]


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
    width, rows = len(values), _coefficient_rows(values, precision)
    error = ROUNDING_UNITS * context_with(53).ldexp(1, 1 - precision)
    found: Lattice = []
    for places in _subsets_to_search(width):
        part = [[row[j] for j in places] for row in rows if any(row[j] for j in places)]
        near = _candidates(part, precision - 4) if part else integer_kernel([], len(places))
        for k in _placed(near, places, width):
            terms = [[c * x for c, x in zip(k, row, strict=True)] for row in rows]
            holds = all(abs(sum(row)) <= error * sum(map(abs, row)) for row in terms)
            if holds and k not in known and _is_no_coincidence(k, precision):
                found.append(k)
    return found


def _is_no_coincidence(k: tuple[int, ...], precision: int) -> bool:
    error = ROUNDING_UNITS * context_with(53).ldexp(1, 1 - precision)
    return bool(sum(map(abs, k)) <= 6 or _rivals(k) * error < CHANCE)


def _subsets_to_search(width: int) -> list[list[int]]:
    """Among many numbers, coincidences are shorter than a true 1:1000; pairs have none."""
    pairs = [[i, j] for j in range(width) for i in range(j)] if 2 < width <= 40 else []
    return [list(range(width)), *pairs]


def _rivals(k: tuple[int, ...]) -> int:
    """About how many integer vectors are as simple as this one."""
    used = [abs(x) for x in k if x]
    return math.comb(len(k), len(used)) * math.prod(2 * x for x in used)
