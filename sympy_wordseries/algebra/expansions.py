"""The Baker-Campbell-Hausdorff and Zassenhaus expansions."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpq_poly

from ..errors import WordSeriesError, brief
from ..memory import require_memory
from ..progress import tracked
from ..scalars.rings import ring_of
from .convolution import Convolution, negated
from .family import Family, LieElement, lie_of
from .letters import AlphabetLike, as_alphabet
from .truncation import Levels, Truncation, code_of
from .vectors import from_levels


def bch(length: int, alphabet: AlphabetLike = "AB", *, symmetric: bool = False) -> LieElement:
    """log(exp(A) exp(B) ...), with one factor for each letter, through words of this length.

    With `symmetric`, the product is exp(A/2) exp(B) exp(A/2), and likewise for more letters.

    Args:
        length: The most letters in a commutator.
        alphabet: The letters in their order, as a string or a list.
        symmetric: Whether to take the symmetric product.

    Returns:
        The logarithm, in the Lyndon basis.

    >>> ws.bch(3)
    A + B + 1/2*[A,B] + 1/12*[A,[A,B]] + 1/12*[[A,B],B]
    >>> ws.bch(3, symmetric=True)
    A + B - 1/24*[A,[A,B]] + 1/12*[[A,B],B]
    """
    algebra = _algebra(alphabet, length)
    count = len(algebra.truncation.letters)
    if count == 2 and not symmetric:
        return _two_factors(algebra.truncation)
    flows = [(n, fmpq(1)) for n in range(count)]
    if symmetric:
        halves = [(n, fmpq(1, 2)) for n in range(count - 1)]
        flows = halves + flows[-1:] + halves[::-1]
    product = algebra.unit()
    for letter, time in flows:
        product = algebra.product(product, _flow(algebra, [letter], time))
    return lie_of(from_levels(Family, algebra.truncation, algebra.ring, algebra.log(product)))


def zassenhaus(length: int, alphabet: AlphabetLike = "AB") -> dict[int, LieElement]:
    """The exponents C[n] of exp(A + B) = exp(A) exp(B) exp(C[2]) exp(C[3]) ..., up to `length`.

    Args:
        length: The last n.
        alphabet: The letters in their order, as a string or a list.

    Returns:
        A dictionary from each n, starting at 2, to C[n].

    >>> ws.zassenhaus(3)
    {2: -1/2*[A,B], 3: 1/6*[A,[A,B]] - 1/3*[[A,B],B]}
    """
    algebra = _algebra(alphabet, length)
    truncation, letters = algebra.truncation, list(range(len(algebra.truncation.letters)))
    rest, exponents = _flow(algebra, letters, fmpq(1)), {}
    for letter in letters:
        rest = algebra.product(_flow(algebra, [letter], fmpq(-1)), rest)
    for n in tracked(range(2, truncation.bound + 1), "Zassenhaus"):
        lowest = truncation.levels(rest[n])
        exponents[n] = lie_of(from_levels(Family, truncation, algebra.ring, lowest))
        rest = algebra.product(algebra.exp([negated(level) for level in lowest]), rest)
    return exponents


def _algebra(alphabet: AlphabetLike, length: int) -> Convolution:
    letters = as_alphabet(alphabet)
    if not letters:
        raise WordSeriesError(f"alphabet must have at least one letter; got {brief(alphabet)}.")
    return Convolution(Truncation.of(letters, length), ring_of())


def _flow(algebra: Convolution, letters: list[int], time: fmpq) -> Levels:
    field = {code_of(n): time for n in letters if algebra.truncation.bound}
    return algebra.exp(algebra.truncation.levels(field))


def _two_factors(truncation: Truncation) -> LieElement:
    """A word's coefficient depends only on its run lengths, in any order (Goldberg)."""
    import numpy as np

    from .elimination import BYTES_PER_LETTER, lyndon_coordinates

    require_memory(BYTES_PER_LETTER * truncation.bound * 2**truncation.bound / 2)
    batches, denominators = [], {}
    for n in range(1, truncation.bound + 1):
        numbers = np.arange(2 ** (n - 1) + (n == 1))
        rows = np.stack([(numbers >> k & 1).astype("i1") for k in reversed(range(n))], axis=1)
        _, first, kind = np.unique(_run_signatures(rows), return_index=True, return_inverse=True)
        values = [_goldberg(rows[i].tolist()) for i in first]
        denominators[n] = math.lcm(*(int(x.q) for x in values))
        batches.append((rows, np.array([int(x * denominators[n]) for x in values], object)[kind]))
    coordinates: dict[str, Any] = lyndon_coordinates(batches, 2)
    levels = truncation.levels({w: fmpq(x, denominators[len(w)]) for w, x in coordinates.items()})
    return from_levels(LieElement, truncation, ring_of(), levels)


def _run_signatures(rows: Any) -> Any:
    """One integer for each multiset of run lengths, with a digit that counts each length."""
    import numpy as np

    size, n = rows.shape
    digit = np.cumprod([1, 1, *(n // k + 1 for k in range(1, n))])
    signature, run = np.zeros(size, "i8"), np.ones(size, "i8")
    for k in range(1, n):
        ends = rows[:, k] != rows[:, k - 1]
        signature += ends * digit[run]
        run = np.where(ends, 1, run + 1)
    return signature + digit[run]


def _goldberg(word: list[int]) -> fmpq:
    """The coefficient of a word that starts with A."""
    ends = [k for k in range(1, len(word) + 1) if k == len(word) or word[k] != word[k - 1]]
    t, runs = fmpq_poly([0, 1]), len(ends)
    integrand = t ** (runs // 2) * (t - 1) ** ((runs - 1) // 2)
    for begin, end in zip([0, *ends], ends, strict=False):
        integrand *= _run_polynomial(end - begin)
    return fmpq(integrand.integral()(1))


@lru_cache(maxsize=64)
def _run_polynomial(length: int) -> fmpq_poly:
    if length == 1:
        return fmpq_poly([1])
    return (fmpq_poly([0, -1, 1]) * _run_polynomial(length - 1)).derivative() / length
