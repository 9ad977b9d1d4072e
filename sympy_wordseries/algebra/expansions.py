"""The Baker-Campbell-Hausdorff and Zassenhaus expansions."""

from __future__ import annotations

from flint import fmpq

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.rings import ring_of
from ..settings import whole_number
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
    letters, length = as_alphabet(alphabet), whole_number(length, "length")
    if len(letters) == 2 and not symmetric:
        from .goldberg import bch_levels  # loads NumPy

        return from_levels(LieElement, Truncation(letters, length), ring_of(), bch_levels(length))
    algebra, count = _algebra(letters, length), len(letters)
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
