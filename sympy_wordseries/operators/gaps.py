"""The gaps of a diagonal H0, and the homological equation that divides by them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from ..scalars.numbers import Scalar
from ..settings import check_size
from .algebra import Key, Operator, bits, subsets
from .space import Space, demoted

EXACT_DIVISORS = 8  # in larger matrices of floats, exact denominators would pile up


class Transition(NamedTuple):
    """What a monomial does to the quantum numbers, and its wave in time."""

    row: int
    column: int
    raised: int
    lowered: int
    shift: int
    wave: int

    @property
    def is_diagonal(self) -> bool:
        return self.row == self.column and not any(self[2:])


class Gap:
    """[H0, V] = V value, where the sites `watched` are filled as in one of the masks `fillings`.

    The value is a function of the boson numbers before V acts.
    """

    def __init__(self, transition: Transition, value: Scalar, watched: int) -> None:
        self.transition, self.value, self.watched = transition, value, watched
        self.fillings: list[int] = []


def is_diagonal(space: Space, key: Key) -> bool:
    """Whether a monomial is a function of the quantum numbers."""
    row, column, up, down, shift, wave, word, _ = key
    paulis = space.algebra.shape.paulis
    return row == column and not (up & paulis or (up ^ down) & ~paulis or shift or wave or word)


class Levels:
    """A diagonal H0. A wave exp(i mu t) adds mu to the gap of its monomial.

    Levels that were `computed` from floats are uncertain by the rounding of the largest one.
    """

    def __init__(self, space: Space, unperturbed: Operator, computed: bool = False) -> None:
        self.space, self.ring = space, space.ring
        sizes = map(self.ring.magnitude, unperturbed.values() if computed else ())
        self._noise = 4 * max(sizes, default=0)
        self._energies: dict[int, dict[int, Scalar]] = defaultdict(dict)
        for key, x in unperturbed.items():
            self._energies[key[0]][key[2]] = x
        spectrum = space.waves.spectrum
        self._frequency = spectrum.combinations(self.ring, spectrum.basis)
        self.gaps = cache(self._gaps)

    def transition(self, key: Key) -> Transition:
        row, column, up, down, shift, wave, *_ = key
        moved = (up ^ down) & ~self.space.algebra.shape.paulis
        return Transition(row, column, up & moved, down & moved, shift, wave)

    def _changes(self, transition: Transition) -> dict[int, list[Scalar]]:
        """The terms of the gap, by the product of the n of other sites that they go with."""
        row, column, raised, lowered, shift, wave = transition
        shifted = self.space.algebra.shifter(shift) if shift else None
        terms = defaultdict(list)
        for mask, x in self._energies[row].items():
            if not mask & lowered:
                terms[mask & ~raised].append(shifted(x) if shifted else x)
        for mask, x in self._energies[column].items():
            if not mask & raised:
                terms[mask & ~lowered].append(-x)
        if wave:
            terms[0].append(self._frequency(wave))
        return terms

    def _gaps(self, transition: Transition) -> list[Gap]:
        ring = self.ring
        terms = {n: x for n, x in self._changes(transition).items() if ring.total(x)}
        watched = 0
        for mask in terms:
            watched |= mask
        check_size(4 ** watched.bit_count(), "terms", "Let H0 couple each site to fewer others")
        found: dict[str, Gap] = {}
        for filling in subsets(watched):
            parts = [x for mask, group in terms.items() if not mask & ~filling for x in group]
            value = ring.total(parts)
            scale = 0 if ring.precision is None else sum(map(ring.magnitude, parts))
            value = 0 if self.space.is_rounding(value, scale + self._noise) else demoted(value)
            gap = found.setdefault(self.name(value), Gap(transition, value, watched))
            gap.fillings.append(filling)
        return list(found.values())

    def name(self, value: Scalar) -> str:
        """Equal for equal values, which themselves cannot be hashed."""
        numerator, denominator = self.ring.parts(value)
        return f"{numerator} / {sorted((str(f.polynomial), k) for f, k in denominator.items())}"

    def by_gap(self, element: Operator) -> Iterator[tuple[Gap, Operator]]:
        """The parts that have one transition and one gap."""
        groups: dict[Transition, Operator] = defaultdict(dict)
        for key, x in element.items():
            groups[self.transition(key)][key] = x
        for transition, group in groups.items():
            gaps = self.gaps(transition)
            if len(gaps) == 1:
                yield gaps[0], group
                continue
            values = _transformed(self.space, group, gaps[0].watched, 1)
            for gap in gaps:
                chosen = {k: x for k, x in values.items() if k[2] & gap.watched in gap.fillings}
                if chosen:
                    yield gap, _transformed(self.space, chosen, gap.watched, -1)


def _transformed(space: Space, element: Operator, sites: int, sign: int) -> Operator:
    """From products of n to projectors on the fillings of these sites; with sign -1, back."""
    for site in bits(sites):
        bit = 1 << site
        filled = {
            (*key[:2], key[2] | bit, key[3] | bit, *key[4:]): x if sign > 0 else -x
            for key, x in element.items()
            if not key[2] & bit
        }
        element = space.algebra.total([element, filled])
    return element


class Homological:
    """The Lie algebra for the gauge's steps, which then give exp(S) H exp(-S).

    It notes the lowest grade at which it divides by each gap, and removes nothing above `reach`.
    With `from_zero`, each generator vanishes at t = 0.
    """

    def __init__(
        self,
        levels: Levels,
        is_kept: Callable[[Gap], bool],
        reach: int,
        from_zero: bool = False,
    ) -> None:
        self.levels, self.is_kept, self.reach, self._from_zero = levels, is_kept, reach, from_zero
        self.divided: dict[Gap, int] = {}
        self._algebra = algebra = levels.space.algebra
        self.scaled, self.total, self.commutator = algebra.scaled, algebra.total, algebra.commutator
        self._reciprocal = cache(self._inverse)

    def _inverse(self, gap: Gap) -> Scalar:
        ring = self.levels.ring
        inverse = ring.inverse(gap.value)
        if self._algebra.shape.size <= EXACT_DIVISORS or ring.parts(inverse)[1]:
            return inverse
        return demoted(ring.rounded(ring.polynomial(inverse)))

    def kept_part(self, element: Operator) -> Operator:
        return self.total([x for gap, x in self.levels.by_gap(element) if self.is_kept(gap)])

    def homological(self, element: Operator, grade: int) -> tuple[Operator, Operator]:
        if grade > self.reach:
            return {}, {}
        parts = [(gap, x) for gap, x in self.levels.by_gap(element) if not self.is_kept(gap)]
        for gap, _ in parts:
            self.divided.setdefault(gap, grade)
        generator = [self._algebra.times(x, self._reciprocal(gap)) for gap, x in parts]
        if self._from_zero:
            generator += [{(*k[:5], 0, *k[6:]): -x for k, x in part.items()} for part in generator]
        return self.total([x for _, x in parts]), self.total(generator)
