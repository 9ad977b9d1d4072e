"""The modal space of a polynomial system with floats, where every step is rounded.

Exact arithmetic would lengthen the coefficients with each bracket. It is the same Lie algebra over
`scalars.fixed`, in the modal variables alone, so the gauge's steps do not tell the two apart.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import Any

from flint import fmpz

from ...oscillatory.spectrum import Vector
from ...progress import tracked
from ...scalars.fixed.crossing import Crossing, has_fixed_form
from ...scalars.fixed.polynomials import Fixed, Monomial, Row, exact_sum, from_rows, in_batches
from ...scalars.fixed.ring import FixedRing
from ...scalars.fixed.substitution import Substitution
from ...scalars.numbers import Scalar
from ..kinds import Exprs
from ..realisations import Element, Fields, Hamiltonians
from .modal_space import ModalSpace
from .rounding import NOISE_BITS, FixedNoise

HARMLESS_BITS = 4  # a divisor this far below the largest frequency needs no further guard bits


class _Fields(Fields):
    def __init__(self, ring: Any, variables: Sequence[int]) -> None:
        self.ring = ring
        self.partials: list[Any] = [partial(Fixed.derivative, index=n) for n in variables]

    def scaled(self, element: Element, numerator: int, denominator: int) -> Element:
        if abs(numerator) == denominator:
            return element if numerator > 0 else tuple(-x for x in element)
        return self.total([super().scaled(element, numerator, denominator)])


class _Hamiltonians(Hamiltonians, _Fields):
    pass


def rounded_space(space: ModalSpace, elements: Iterable[Element]) -> FloatSpace | None:
    """If there are floats, the frequencies are numbers, and all else is polynomial."""
    ring = space.ring
    if space.frame.angles or not has_fixed_form(ring, itertools.chain(*elements)):
        return None
    rates = space.unit_rates
    linear = [x for images in space.stages for x in images.values()]
    if not has_fixed_form(
        ring, [*rates, *linear, *space.modal_coordinates.values(), *space.weights]
    ):
        return None
    return FloatSpace(space) if all(ring.to_expr(x).is_number for x in rates) else None


class FloatSpace:
    """It stands in for a `ModalSpace` during a normalisation, and in changes of variables."""

    def __init__(self, space: ModalSpace) -> None:
        self.space, frame = space, space.frame
        moving = {*space.variables, *frame.variables, *frame.forward}
        self._constants = [x for x in space.ring.generators.expressions if x.is_Symbol]
        self._constants = [x for x in self._constants if x not in moving]
        self.modal, self._user = self._crossing(space.variables), self._crossing(frame.variables)
        self.ring, places = self.modal.ring, range(len(space.variables))
        self.algebra: Fields = _Fields(self.ring, places)
        if frame.hamiltonian:
            weights = list(map(self.modal.rounded, space.weights))
            self.algebra = _Hamiltonians(self.ring, places, weights)  # type: ignore[arg-type]
        self.noise = FixedNoise(self.ring)

    def _crossing(self, variables: Iterable[Any]) -> Crossing:
        return Crossing(self.space.ring, [*variables, *self._constants])

    def lifted(self, element: Element) -> Element:
        """From the exact space."""
        return tuple(map(self.modal.rounded, element))

    def exact(self, element: Element) -> Element:
        return tuple(map(self.modal.exact, element))  # type: ignore[arg-type]

    @cached_property
    def coordinates(self) -> dict[Any, Scalar]:
        return {x: self.modal.rounded(y) for x, y in self.space.coordinates.items()}

    @cached_property
    def _stages(self) -> list[Substitution]:
        frame, (linear, modal) = self.space.frame, self.space.stages
        kept = [x for x in frame.variables if x not in frame.backward]
        between = self._crossing([*frame.forward, *kept])
        return [Substitution(self._user, linear, between), Substitution(between, modal, self.modal)]

    def into_modes(self, element: Element) -> Element:
        """Noise is dropped on the way: a mode that a symmetry forbids must not be expanded."""

        def converted(x: Fixed) -> Fixed:
            bound = x.sizes.merged()
            for stage in self._stages:
                x, bound = stage.bounded(x, bound, self.ring.precision - NOISE_BITS)
            return x

        return self.algebra.total([tuple(converted(self._user.rounded(x)) for x in element)])

    @cached_property
    def _way_back(self) -> Substitution:
        images = {x: y for x, y in self.space.modal_coordinates.items() if x not in self._user}
        return Substitution(self.modal, images, self._user)

    def to_user(self, element: Element, field: bool = False, size: int = 1) -> Exprs:
        """As `ModalSpace.to_user`."""
        if field:
            moved = self.algebra.along(element, tuple(self.coordinates.values()))
            element, size = self.algebra.total([moved]), len(self.coordinates)

        def converted(x: Any) -> Scalar:
            if not self.space.frame.growths:
                return self._user.exact(self._way_back(x))
            # Conjugate modes are rounded alike, and cancel exactly. A saddle's two are not.
            bits = self.ring.precision - NOISE_BITS
            return self._user.exact(self._way_back.bounded(x, x.sizes.merged(), bits)[0])

        return self.space.expressions(tuple(map(converted, tracked(element, "Writing"))), size)

    def written(self, element: Element) -> Exprs:
        return self.to_user(element, field=not self.space.frame.hamiltonian)

    def extent(self, x: Any) -> tuple[int, int, set[int]]:
        """As `ModalSpace.extent`."""
        count, parts = len(self.space.variables), [y for y in (x.real, x.imag) if y]
        degree = max(
            max(sum(m[:count]) for m in y.monoms()) if self._constants else y.total_degree()
            for y in parts
        )
        used = {n for y in parts for n, k in enumerate(y.degrees()[:count]) if k > 0}
        return sum(map(len, parts)), int(degree), used

    def homological(self, is_kept: Callable[[Vector], bool], top: int) -> FloatHomological:
        return FloatHomological(self, is_kept, top)


class FloatHomological:
    """As `Homological`, one term at a time. Each divisor is exact, as a Gaussian integer."""

    def __init__(self, rounded: FloatSpace, is_kept: Callable[[Vector], bool], top: int) -> None:
        space, algebra = rounded.space, rounded.algebra
        self.scaled, self.total, self.commutator = algebra.scaled, algebra.total, algebra.commutator
        self.is_kept, self.divided, self._top = is_kept, set[Vector](), top
        self._ring: FixedRing = rounded.ring
        self._guard, self._is_hamiltonian = self._ring.guard, space.frame.hamiltonian
        rates = list(map(rounded.modal.number, space.unit_rates))
        self._scale = math.lcm(*(int(x.q) for rate in rates for x in rate))
        self._rates = [[int(x * self._scale) for x in rate] for rate in rates]
        waves = (space.waves.get(n, ()) for n in rounded.modal.indices)
        self._waves = [[(j, k) for j, k in enumerate(wave) if k] for wave in waves]

    def homological(self, element: Element, grade: int) -> tuple[Element, Element]:
        pairs = [self._solved(x, place, grade) for place, x in enumerate(element)]
        return self.total([tuple(x for x, _ in pairs)]), self.total([tuple(x for _, x in pairs)])

    def _mode(self, monomial: Monomial, start: Sequence[int]) -> Vector:
        mode = list(start)
        for n in itertools.compress(itertools.count(), monomial):
            for j, k in self._waves[n]:
                mode[j] += k * int(monomial[n])
        return tuple(mode)

    def _divisor(self, mode: Vector) -> tuple[int, int]:
        real = imag = 0
        for k, (x, y) in itertools.compress(zip(mode, self._rates, strict=True), mode):
            real, imag = real + k * x, imag + k * y
        return real, imag

    def _solved(self, x: Any, place: int, grade: int) -> tuple[Fixed, Fixed]:
        """A field's component along z counts less the mode of z itself."""
        own = {} if self._is_hamiltonian else dict(self._waves[place])
        start = [-own.get(j, 0) for j in range(len(self._rates))]
        kept, generator = [], []
        for batch in in_batches(x.terms("Divisors")):
            removed = []
            for row in batch:
                if self.is_kept(mode := self._mode(row[0], start)):
                    kept.append(row)
                else:
                    self.divided.add(mode)
                    removed.append((row, self._divisor(mode)))
            if removed:
                self._make_room(min(max(map(abs, y)) for _, y in removed).bit_length(), grade)
                generator.append((self._quotients(removed, x.exponent), None))
        if not generator:
            return self._ring.zero, self._ring.zero
        real, imag = from_rows(self._ring.context, kept)
        return Fixed(x.real - real, x.imag - imag, x.exponent), exact_sum(generator)

    def _quotients(self, terms: list[tuple[Row, tuple[int, int]]], exponent: int) -> Fixed:
        real, imag = dict[Monomial, Any](), dict[Monomial, Any]()
        reliable = self._ring.precision + self._ring.guard
        for (monomial, a, b), (c, d) in terms:
            norm = fmpz(c * c + d * d)
            for part, u, v in ((real, a * c, b * d), (imag, b * c, -a * d)):
                if abs(value := u + v) > abs(u) >> reliable:
                    part[monomial] = value * self._scale, norm
        return self._ring.from_ratios([real, imag], exponent)

    def _make_room(self, divisor_bits: int, grade: int) -> None:
        """Terms in the powers of a small divisor may cancel, so each power gets its own bits."""
        loss = max(abs(x).bit_length() for rate in self._rates for x in rate) - divisor_bits
        wanted = self._guard + (loss - HARMLESS_BITS) * (self._top // grade)
        self._ring.guard = max(self._ring.guard, wanted)
