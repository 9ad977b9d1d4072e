"""Products and powers that are sized before they are formed: FLINT aborts when memory runs out."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpz_mpoly

from ..memory import fits_in_memory, require_memory, watch_memory
from ..settings import check_size, setting

SMALL = 50_000  # pairs of terms whose product is not worth sizing
PAIRS_PER_STEP = 1000  # FLINT multiplies about this many terms while Python handles one word
WORKING_COPIES = 3  # arrays grow by doubling, and a sum or a reduction copies them
POLYNOMIALS = fmpq_mpoly, fmpz_mpoly
ADVICE = "Ask for less, or put numbers for some of the symbols"


def multiply(x: Any, y: Any) -> Any:
    """The product of two scalars, or a `LimitError`."""
    if type(x) not in POLYNOMIALS or type(y) is not type(x) or len(x) * len(y) < SMALL:
        return x * y
    pairs, degrees = len(x) * len(y), [a + b for a, b in zip(_spans(x), _spans(y), strict=True)]
    terms = min(pairs, _monomials(degrees, int(x.total_degree() + y.total_degree())))
    check_size(min(pairs, 1000 * terms) / PAIRS_PER_STEP, "steps", ADVICE)
    each = WORKING_COPIES * _term_bytes(len(degrees), max(degrees), _bits(x) + _bits(y))
    if terms <= setting("limit") and fits_in_memory(terms * each):
        return x * y
    longer, shorter = (x, y) if len(x) >= len(y) else (y, x)
    check_size(len(longer), "terms", ADVICE)
    require_memory(2 * len(longer) * each)
    if len(shorter) <= 2:
        return x * y
    return _in_halves(shorter, longer, each)


def _in_halves(split: fmpq_mpoly, other: fmpq_mpoly, each: float) -> fmpq_mpoly:
    """The bound on a product can be far too high, so its parts show what it really needs."""
    spans = _spans(split)
    index = spans.index(max(spans))
    cut = split.context().gen(index) ** (split.degrees()[index] - (spans[index] - 1) // 2)
    high = split // cut * cut
    first, second = multiply(high, other), multiply(split - high, other)
    require_memory((len(first) + len(second)) * each)
    total = first + second
    check_size(len(total), "terms", ADVICE)
    return total


def checked_power(x: fmpq_mpoly, exponent: int) -> fmpq_mpoly:
    """The power of a polynomial, or a `LimitError`."""
    if exponent > 1 and len(x) > 1:
        check_power(x, exponent)
    return x**exponent


def check_power(x: Any, exponent: int, reduced: Collection[int] = ()) -> None:
    """Refuse a power that is too large. Relations keep the generators `reduced` at low degree."""
    if type(x) in (int, fmpq):
        bits = math.log2(max(abs(int(x.numerator)), int(x.denominator)))
        check_size(0.3 * bits * min(exponent, 10**300), "digits")
    if type(x) is not fmpq_mpoly or not x or (exponent < 16 and len(x) ** exponent < SMALL):
        return
    exponent, spans = min(exponent, 10**30), _spans(x)
    free = [0 if n in reduced else k for n, k in enumerate(spans)]
    count = len(x) if free == spans else len(_projected(x, free))
    if count == 1:
        if not any(x.degrees()[n] for n in reduced):
            check_power(x.leading_coefficient(), exponent)
        return
    terms = min(
        _choices(count - 1, exponent),
        _monomials([k * exponent for k in free], int(x.total_degree()) * exponent),
    )
    check_size(terms, "terms", ADVICE)
    bits = exponent * (_bits(x) + math.log2(count)) / 2  # most are far below the largest
    require_memory(WORKING_COPIES * terms * _term_bytes(len(spans), max(free) * exponent, bits))


def check_digits(x: Any, exponent: int) -> None:
    """Refuse a power by its digits. Once numbers are long, they grow in step with the exponent."""
    if type(x) is fmpq_mpoly and x and (bits := x.leading_coefficient().height_bits()) > 1000:
        check_size(0.3 * min(bits * exponent, 10**300), "digits")
        require_memory(len(x) * bits * exponent)


def check_squares(root: Any, square: Any, exponent: int) -> None:
    """Refuse a power of `square` by the growth so far, which shows what relations do to it."""
    if type(square) is not fmpq_mpoly or len(square) < 2000 or exponent < 2:
        return
    if max(square.degrees()) >= 2 * max(root.degrees()) >= 16:  # no relation bounds this generator
        growth = (len(square) / len(root)) ** min(math.log2(exponent), 40)
        check_size(len(square) * growth, "terms", ADVICE)


def check_reduction(polynomial: fmpq_mpoly, relation: fmpq_mpoly) -> None:
    """Refuse to reduce by a relation if each term may become more terms than memory holds."""
    if (terms := len(polynomial) * len(relation)) > SMALL:
        bits = _bits(polynomial) + _bits(relation)
        require_memory(terms * _term_bytes(polynomial.context().nvars(), 1, bits))


def check_grouping(polynomial: fmpq_mpoly) -> None:
    """Refuse to take a polynomial apart in Python, one exponent at a time, if it is too long."""
    if len(polynomial) > 1000:
        exponents = len(polynomial) * polynomial.context().nvars()
        check_size(exponents, "steps", ADVICE)
        require_memory(80 * exponents + 300 * len(polynomial))


def check_writing(polynomial: fmpq_mpoly) -> None:
    """Refuse a polynomial that would not fit in memory as a SymPy expression."""
    if len(polynomial) > 1000:
        factors = sum(map(bool, polynomial.monomial(len(polynomial) // 2)))
        require_memory(len(polynomial) * (600 + 50 * factors + 2 * _bits(polynomial)))
    watch_memory()


def _projected(x: fmpq_mpoly, kept: Sequence[int]) -> set[tuple[int, ...]]:
    places = [n for n, k in enumerate(kept) if k]
    return {tuple(int(x.monomial(i)[n]) for n in places) for i in range(min(len(x), 2000))}


def _spans(x: fmpq_mpoly) -> list[int]:
    """For each generator, the number of steps from its lowest power to its highest."""
    lowest = x.term_content().degrees()
    return [int(high - low) for high, low in zip(x.degrees(), lowest, strict=True)]


def _monomials(degrees: Sequence[int], total: int) -> float:
    box = math.prod(float(min(k, 10**300) + 1) for k in degrees)
    return min(box, _choices(sum(map(bool, degrees)), total))


def _choices(a: int, b: int) -> float:
    """The binomial coefficient of a + b over a."""
    count = 1.0
    for n in range(1, min(a, b, 1100) + 1):
        count *= 1 + min(max(a, b), 10**300) / n
    return count


def _bits(x: fmpq_mpoly) -> int:
    """The length of the longest among a few coefficients."""
    return max(x.coefficient(n).height_bits() for n in range(0, len(x), len(x) // 5 + 1))


def _term_bytes(generators: int, degree: int, bits: float) -> float:
    exponents = 8 * math.ceil(generators * max(8, degree.bit_length() + 1) / 64)
    return exponents + (8 if bits < 62 else 48 + bits / 8)
