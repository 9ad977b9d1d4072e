"""The gauge's steps on operators: the normal form, its generator, and other operators after it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ..oscillatory.gauge import Graded, lie_series, normalise
from ..settings import check_size
from .algebra import Operator, Operators
from .blocks import Kept, simple_gaps
from .divisors import warn_of_small_gaps
from .gaps import Gap, Homological
from .grading import Grading

STROBOSCOPIC = "stroboscopic"


class Steps:
    """`normal` is the normal form by grade, less H0.

    Where no two levels count as equal, it needs the generators of only half the grades (Wigner's
    2n + 1 rule) in whichever gauge is fastest. The others then wait until they are asked for.
    """

    def __init__(self, grading: Grading, gauge: str, kept: Kept) -> None:
        self.grading, self._gauge, self._kept = grading, gauge, kept
        top = grading.top
        check_size(top**4, "steps")
        driven = any(key[5] for x in grading.field.values() for key in x)
        shortcut = gauge != STROBOSCOPIC and not (driven and grading.problem.rotating)
        self._simple = simple_gaps(grading.levels, kept, grading.field, top) if shortcut else None
        if self._simple is None:
            self._algebra, self.normal, _ = self._complete
        else:
            self._algebra = Homological(grading.levels, kept, top // 2)
            field, _ = normalise(self._algebra, grading.field, top, "product")
            self.normal = {n: y for n, x in field.items() if (y := self._algebra.kept_part(x))}
        self.normal = {n: y for n, x in self.normal.items() if (y := self._joined(x))}
        warn_of_small_gaps(grading.space, self._algebra.divided)

    def _joined(self, element: Operator) -> Operator:
        """Terms that move bosons are added over their clusters, in case they cancel."""
        if not any(key[4] and key[7] for key in element):
            return element
        terms = [{(*key[:7], 0 if key[4] else key[7]): x} for key, x in element.items()]
        return self.grading.space.algebra.total(terms)

    @cached_property
    def _complete(self) -> tuple[Homological, Graded, list[Graded]]:
        grading, from_zero = self.grading, self._gauge == STROBOSCOPIC
        algebra = Homological(grading.levels, self._kept, grading.top, from_zero)
        gauge = "exponential" if from_zero else self._gauge
        return algebra, *normalise(algebra, grading.field, grading.top, gauge)

    @property
    def generators(self) -> list[Graded]:
        """Each S takes H to exp(S) H exp(-S), in turn."""
        return self._complete[2]

    @cached_property
    def generator(self) -> Graded:
        """The one S that does it all."""
        if len(self.generators) < 2:
            return self.generators[0] if self.generators else {}
        return _logarithm(self.grading.space.algebra, self.generators, self.grading.top)

    @property
    def gaps(self) -> list[Gap]:
        """All that the generator may divide by."""
        return list(self._algebra.divided) if self._simple is None else self._simple

    @property
    def gaps_of_levels(self) -> list[Gap]:
        """Those on the way from a state back to itself."""
        return [gap for gap, n in self._algebra.divided.items() if n <= self.grading.top // 2]


def _logarithm(algebra: Operators, steps: Sequence[Graded], top: int) -> Graded:
    """S with exp(S) = ... exp(second) exp(first), for steps of one grade each.

    With D multiplying by the grade, (D exp S) exp(-S) is the sum of ad(S)**k DS / (k + 1)!.
    """
    rate: Graded = {}
    for step in steps:
        rate = lie_series(algebra, algebra.commutator, step, rate, top)
        for n, x in step.items():
            rate[n] = algebra.total([rate.get(n, {}), algebra.scaled(x, n, 1)])
    generator: Graded = {}
    terms: list[Graded] = [{} for _ in range(top)]
    for grade in range(1, top + 1):
        for k in range(1, grade):
            pairs = [(x, terms[k - 1].get(grade - n)) for n, x in generator.items()]
            brackets = algebra.total([algebra.commutator(x, y) for x, y in pairs if y])
            terms[k][grade] = algebra.scaled(brackets, 1, k + 1)
        known = [algebra.scaled(terms[k][grade], -1, 1) for k in range(1, grade)]
        terms[0][grade] = algebra.total([rate.get(grade, {}), *known])
        generator[grade] = algebra.scaled(terms[0][grade], 1, grade)
    return {n: x for n, x in generator.items() if x}
