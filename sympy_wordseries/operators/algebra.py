"""Operators as sums of monomials, with their product and commutator.

A monomial is |row><column|, times one operator on each two-level site, times E**shift p(N) for the
bosons, where a† = E and a = N/E, times a wave in time, times a word in plain symbols. The function
p(N) is part of the coefficient, so E**k p(N) E**l q(N) = E**(k + l) p(N + l) q(N).

Two bit masks give the two-level sites. A *ladder* site, a fermion or a spin, holds 1, a raising
operator (`up`), a lowering one (`down`) or their product n (both). A *Pauli* site holds
X**up Z**down, so that Y = iXZ and no product brings an i.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from flint import fmpq_mpoly

from ..algebra.exponential_polynomials import unpack
from ..scalars.exact import ExactRing
from ..scalars.numbers import Scalar
from ..scalars.quotient import Factor, Quotient
from ..scalars.sizes import multiply
from ..settings import check_size


class Monomial(NamedTuple):
    """`shift` and `wave` are packed integer vectors, which add when monomials are multiplied.

    `cluster` is no factor. It is a mask of the bosons that the terms behind this one acted on, and
    keeps apart fractions in the N of distant modes, whose common denominator would be vast.
    """

    row: int = 0
    column: int = 0
    up: int = 0
    down: int = 0
    shift: int = 0
    wave: int = 0
    word: str = ""
    cluster: int = 0


class Shape(NamedTuple):
    """The rows of a matrix, the masks of Pauli and fermion sites, and the generator of each N."""

    size: int
    paulis: int
    fermions: int
    numbers: tuple[int, ...]
    has_symbols: bool


Key = tuple[int, int, int, int, int, int, str, int]  # a Monomial; the plain tuple is faster to make
Operator = dict[Key, Scalar]
Term = tuple[Key, Scalar]
Sums = dict[Key, list[Scalar]]
_ODD = -1  # in the place of a site: terms with an odd number of fermions anticommute from afar


class Operators:
    """The algebra of one shape, as a `Realisation`. `product` is raw, like `commutator`.

    The bracket is the plain commutator, which keeps i out of the arithmetic. So generators are
    anti-Hermitian, and a bracket of n letters needs the factor i**(n - 1) to be a Hamiltonian.
    """

    def __init__(self, ring: ExactRing, shape: Shape) -> None:
        self.ring, self.shape = ring, shape
        self.shifter = cache(self._shifter)

    def times(self, element: Operator, factor: Scalar) -> Operator:
        """The factor stands on the right, which matters if it depends on N."""
        return {key: multiply(x, factor) for key, x in element.items()}

    def scaled(self, element: Operator, numerator: int, denominator: int) -> Operator:
        if numerator == denominator:
            return element
        return self.times(element, self.ring.rational(numerator, denominator))

    def total(self, parts: Sequence[Operator]) -> Operator:
        sums: Sums = defaultdict(list)
        for part in parts:
            for key, x in part.items():
                sums[key].append(x)
        tidy = self.ring.tidy
        return {key: y for key, terms in sums.items() if (y := tidy(_added(terms)))}

    def product(self, left: Operator, right: Operator) -> Operator:
        sums: Sums = defaultdict(list)
        self._multiply(sums, left, right, False)
        return _collected(sums)

    def commutator(self, left: Operator, right: Operator) -> Operator:
        """left right - right left."""
        sums: Sums = defaultdict(list)
        if self.shape.size > 1 or self.shape.has_symbols:
            self._multiply(sums, left, right, False)
            self._multiply(sums, right, left, True)
        elif self.shape.numbers or any((k[2] | k[3]) & ~self.shape.paulis for k in [*left, *right]):
            for first, others in self._neighbours(left, right):
                for second in others:
                    self._add_product(sums, first, second, False)
                    self._add_product(sums, second, first, True)
        else:
            self._commute_strings(sums, left, right)
        return _collected(sums)

    def along(self, element: Operator, functions: Operator) -> Operator:
        """A generator acts on observables as it does on the Hamiltonian."""
        return self.commutator(element, functions)

    def _multiply(self, sums: Sums, left: Operator, right: Operator, negated: bool) -> None:
        check_size(len(left) * len(right) / self.shape.size, "products", "Ask for a smaller length")
        rows: dict[int, list[Term]] = defaultdict(list)
        for term in right.items():
            rows[term[0][0]].append(term)
        for first in left.items():
            for second in rows[first[0][1]]:
                self._add_product(sums, first, second, negated)

    def _add_product(self, sums: Sums, first: Term, second: Term, negated: bool) -> None:
        (row, _, up, down, shift, wave, word, cluster), x = first
        (_, column, up2, down2, shift2, wave2, word2, cluster2), y = second
        products = self._site_product(up, down, up2, down2)
        if products:
            value = multiply(self.shifter(shift2)(x) if shift2 else x, y)
            rest = shift + shift2, wave + wave2, word + word2, cluster | cluster2
            for u, d, negative in products:
                sums[(row, column, u, d, *rest)].append(-value if negative != negated else value)

    def _site_product(
        self, up: int, down: int, up2: int, down2: int
    ) -> list[tuple[int, int, bool]]:
        """The masks of each term, and whether it is negative. Sites stand in rising order."""
        if not (up or down) or not (up2 or down2):
            return [(up | up2, down | down2, False)]
        paulis, fermions = self.shape.paulis, self.shape.fermions
        ladders = ~paulis
        if (up & ~down & up2 | down & down2 & ~up2) & ladders:
            return []
        swaps = (down & up2 & paulis).bit_count()
        odd = (up ^ down) & fermions
        for site in bits((up2 ^ down2) & fermions) if odd else ():
            swaps += (odd >> site + 1).bit_count()
        met = down & up2 & ladders  # there the lowering and the raising operator cancel
        u = (up ^ up2) & paulis | (up | up2 & ~met) & ladders
        d = (down ^ down2) & paulis | (down & ~met | down2) & ladders
        holes = met & ~up & ~down2  # and leave 1 - n if they stood alone
        return [(u | n, d | n, bool((swaps + n.bit_count()) & 1)) for n in subsets(holes)]

    def _commute_strings(self, sums: Sums, left: Operator, right: Operator) -> None:
        """Two Pauli strings either commute or anticommute."""
        for ((_, _, up, down, _, wave, _, _), x), others in self._neighbours(left, right):
            signed = 2 * x, -2 * x
            for (_, _, up2, down2, _, wave2, _, _), y in others:
                swaps = (down & up2).bit_count() & 1
                if swaps != (up & down2).bit_count() & 1:
                    sums[0, 0, up ^ up2, down ^ down2, 0, wave + wave2, "", 0].append(
                        signed[swaps] * y
                    )

    def _neighbours(self, left: Operator, right: Operator) -> Iterator[tuple[Term, Iterable[Term]]]:
        """Each term on the left, with those on the right that share a site with it."""
        terms, index, pairs = list(right.items()), defaultdict(list), 0
        for n, term in enumerate(terms):
            for site in self._support(term):
                index[site].append(n)
        for term in left.items():
            near = set[int]().union(*(index[site] for site in self._support(term)))
            check_size(pairs := pairs + len(near), "products", "Ask for a smaller length")
            yield term, map(terms.__getitem__, near)

    def _support(self, term: Term) -> list[int]:
        """Two-level sites by their bits, and bosons by numbers below -1."""
        (_, _, up, down, shift, *_), x = term
        sites = list(bits(up | down))
        if ((up ^ down) & self.shape.fermions).bit_count() & 1:
            sites.append(_ODD)
        if self.shape.numbers:
            moved, counted = self.shifts(shift), self.bosons_in(x)
            sites += [-2 - n for n, k in enumerate(moved) if k or n in counted]
        return sites

    def in_clusters(self, element: Operator) -> Operator:
        """With each term marked by the bosons that it acts on."""

        def marked(term: Term) -> Key:
            return (*term[0][:7], sum(1 << -2 - n for n in self._support(term) if n < _ODD))

        return {marked(term): term[1] for term in element.items()}

    def shifts(self, shift: int) -> list[int]:
        """The quanta that a monomial adds to each boson."""
        return unpack(shift, len(self.shape.numbers))

    def bosons_in(self, x: Scalar) -> set[int]:
        """The bosons on whose number a coefficient depends."""
        numerator, denominator = self.ring.parts(x)
        degrees = [p.degrees() for p in (numerator, *(f.polynomial for f in denominator))]
        return {n for row in degrees for n, i in enumerate(self.shape.numbers) if row[i] > 0}

    def _shifter(self, shift: int) -> Callable[[Scalar], Scalar]:
        """p(N) -> p(N + shift)."""
        images = list(self.ring.generators.gens)
        for index, k in zip(self.shape.numbers, self.shifts(shift), strict=True):
            images[index] = images[index] + k

        @cache
        def moved(factor: Factor) -> Factor:  # it stays irreducible, with the same leading term
            (image,) = self.ring.parts(self.ring.inverse(factor.polynomial.compose(*images)))[1]
            return image

        def apply(x: Scalar) -> Scalar:
            if type(x) is Quotient:
                below = {moved(f): k for f, k in x.denominator.items()}
                return Quotient(self.ring.polynomial(x.numerator).compose(*images), below)
            return x.compose(*images) if type(x) is fmpq_mpoly else x

        return apply


def bits(mask: int) -> Iterator[int]:
    """The places of the ones, rising."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def subsets(mask: int) -> Iterator[int]:
    """The masks that lie within this one, rising."""
    subset = 0
    yield subset
    while subset := (subset - mask) & mask:
        yield subset


def _collected(sums: Sums) -> Operator:
    return {key: x for key, terms in sums.items() if (x := _added(terms))}


def _added(terms: list[Scalar]) -> Scalar:
    """Fractions with one denominator are added first: each other sum costs two products."""
    if len(terms) < 3 or not any(type(x) is Quotient for x in terms):
        return sum(terms[1:], terms[0])
    groups: dict[frozenset[tuple[Factor, int]], Scalar] = {}
    for x in terms:
        below = frozenset(x.denominator.items() if type(x) is Quotient else ())
        groups[below] = groups[below] + x if below in groups else x
    first, *others = groups.values()
    return sum(filter(None, others), first)
