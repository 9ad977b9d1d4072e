"""Checking with numbers that a change of variables takes one system to another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..progress import tracked
from ..scalars.multiprecision import Point
from ..scalars.trials import Function, Path, Trial, tolerance_for
from ..text.values import sampled_values
from ..text.verification import Verification
from .conjugacy import Conjugacy, difference
from .kinds import Exprs, hamiltonian_field
from .stand_ins import masked

# Orders that a sum no longer shows stand out at one amplitude or another.
AMPLITUDES = (2.0**-16, 1, 2.0**16)
Check = tuple[str, Function, int]  # a name, a residual, and the last power that must vanish in it


@dataclass
class Claim:
    """That `change` takes the system `old` to `new` through `length` orders, as plain expressions.

    A system is a Hamiltonian alone, or the components of a field. Orders are powers of `small`,
    or without it of the distance from `centre`, above that of the linear system.
    """

    variables: Exprs
    is_hamiltonian: bool
    length: int
    small: Any
    old: Exprs
    new: Exprs
    change: Exprs
    inverse: Exprs
    time: Any = None
    starts_as_identity: bool = False  # at the time 0
    symmetry: Exprs = ()  # a field that `new` commutes with
    invariants: Exprs = ()
    # The variables in which the result is polynomial: where they are at rest, and a typical step.
    centre: Mapping[Any, Any] = field(default_factory=dict)
    displacement: Mapping[Any, Any] = field(default_factory=dict)
    # To be added to `old`: the Taylor polynomials of these about `centre`, and their degree.
    truncated: tuple[Exprs, int] = ((), 0)
    # Further coordinates, such as actions and angles, as functions of the variables.
    coordinates: Mapping[Any, Any] = field(default_factory=dict)
    energy: Exprs = ()  # `new` in those coordinates
    rates: Mapping[Any, Any] = field(default_factory=dict)  # of functions of those coordinates

    @property
    def results(self) -> Exprs:
        shown = (self.new, self.change, self.inverse, self.invariants, self.energy)
        return (*(x for exprs in shown for x in exprs), *self.rates.values())


def verify_claim(
    claim: Claim,
    given: Any,
    assumptions: Sequence[Any] = (),
    near: Point | None = None,
    summed: Claim | None = None,
) -> Verification:
    """`summed` is a result that does not show its orders; `claim` must give it at small = 1."""
    variables = claim.variables
    given, assumptions, near = (masked(x, variables) for x in (given, assumptions, near))
    claim, summed = _masked(claim), summed and _masked(summed)
    exprs = [
        *(*claim.variables, *claim.old, *claim.truncated[0], *claim.results),
        *(*claim.centre.values(), *claim.displacement.values()),
        *(summed.results if summed else ()),
    ]
    varied = [claim.small, *claim.centre, *claim.coordinates]
    values = sampled_values(exprs, given, assumptions, near, varied)
    bench = _Bench(claim, values)
    residuals = {
        name: bench.trial.residuals(residual, [bench.path], top)
        for name, residual, top in tracked(list(bench.checks()), "Verifying")
    }
    if summed:
        residuals["sum of the orders"] = bench.compared_with(summed)
    return Verification(residuals, tolerance_for(exprs), values)


def _masked(claim: Claim) -> Claim:
    """Results are read as users get them, and so in the variables that they gave."""
    return Claim(**{name: masked(x, claim.variables) for name, x in vars(claim).items()})


class _Bench:
    def __init__(self, claim: Claim, values: Point) -> None:
        self.claim = claim
        # By degree, the linear system itself has the degree 1, and its Hamiltonian 2.
        self.top, self.offset = claim.length, int(claim.small is None)
        moving = [*claim.variables, *([] if claim.time is None else [claim.time])]
        self.trial = trial = Trial(values, moving, self.top + 2 * self.offset)
        free = [x for x in moving if x not in claim.centre]
        self.rest = self._at({x: values.get(x, 1) for x in free} | dict(claim.centre), {})
        self.step = self._at(claim.displacement, self.rest)
        self.new, self.change = trial.claimed(claim.new), trial.claimed(claim.change)
        self.conjugacy = Conjugacy(trial, claim.variables, self.change, claim.time)
        self._coordinates = trial.given(list(claim.coordinates.values()))

    def _at(self, exprs: Mapping[Any, Any], point: Point) -> dict[Any, Any]:
        return dict(zip(exprs, self.trial.given(list(exprs.values()))(point), strict=True))

    def _point(self, amplitude: Any, small: Any) -> Point:
        moved = {x: self.rest[x] + amplitude * step for x, step in self.step.items()}
        return self.rest | moved | ({} if self.claim.small is None else {self.claim.small: small})

    def path(self, size: Any) -> Point:
        return self._point(size if self.claim.small is None else 1, size)

    def _in_coordinates(self, function: Function) -> Function:
        names = self.claim.coordinates
        return lambda x: function({**x, **dict(zip(names, self._coordinates(x), strict=True))})

    def _old(self) -> Function:
        whole, (exprs, degree) = self.trial.given(self.claim.old), self.claim.truncated
        if not exprs:
            return whole
        rest = self.trial.truncated(exprs, {x: self.rest[x] for x in self.step}, degree)
        return lambda x: [a + b for a, b in zip(whole(x), rest(x), strict=True)]

    def checks(self) -> Iterator[Check]:
        claim, top = self.claim, self.top + self.offset
        yield from self._of_hamiltonian() if claim.is_hamiltonian else self._of_field()
        yield "inverse", self.conjugacy.inverse(self.trial.claimed(claim.inverse)), top
        if claim.starts_as_identity:
            identity = self.conjugacy.inverse(lambda x: [x[y] for y in claim.variables])
            yield "stroboscopic", lambda x: identity({**x, claim.time: 0}), top
        if claim.energy or claim.rates:
            yield "in_actions", self._in_actions(), top + self.offset

    def _of_field(self) -> Iterator[Check]:
        conjugacy, top = self.conjugacy, self.top + self.offset
        yield "conjugacy", conjugacy.of_fields(self._old(), self.new), top
        if symmetry := self.claim.symmetry:
            yield "commutes", conjugacy.commutator(self.new, self.trial.given(symmetry)), top

    def _of_hamiltonian(self) -> Iterator[Check]:
        claim, conjugacy, top = self.claim, self.conjugacy, self.top + 2 * self.offset
        if claim.time is None:
            yield "conjugacy", conjugacy.of_functions(self._old(), self.new), top
        else:  # a change that depends on the time adds to the Hamiltonian, so compare the fields
            old = conjugacy.hamiltonian_field(self._old())
            yield "conjugacy", conjugacy.of_fields(old, self._flow()), self.top + self.offset
        scales = [abs(self.step.get(x, 1)) for x in claim.variables]
        yield "canonical", conjugacy.canonical(scales), self.top
        if claim.symmetry:
            yield "commutes", conjugacy.rate(self.new, self.trial.given(claim.symmetry)), top
        if claim.invariants:
            invariants = conjugacy.pulled_back(self.trial.claimed(claim.invariants))
            yield "invariants", conjugacy.rate(invariants, self._flow()), top

    def _flow(self) -> Function:
        claim = self.claim
        if not claim.is_hamiltonian:
            return self.new
        return self.trial.claimed(hamiltonian_field(claim.new[0], claim.variables))

    def _in_actions(self) -> Function:
        claim, trial = self.claim, self.trial
        stated = self._in_coordinates(trial.claimed([*claim.energy, *claim.rates.values()]))
        moving = self._in_coordinates(trial.given(list(claim.rates)))
        rates = self.conjugacy.rate(moving, self._flow())
        return lambda x: difference(stated(x), [*self.new(x)[: len(claim.energy)], *rates(x)])

    def compared_with(self, summed: Claim) -> list[float]:
        left, right = (
            self._in_coordinates(self.trial.claimed(x.results)) for x in (summed, self.claim)
        )

        def at(amplitude: float) -> Path:
            return lambda _: self._point(amplitude, 1)

        paths = [at(x) for x in (AMPLITUDES if self.step else [1])]
        return self.trial.residuals(lambda x: difference(left(x), right(x)), paths, 0)
