"""The steps of a normalisation, written once for words, Hamiltonians and vector fields.

Everything is graded, and held as a dictionary from grade to element. A change of variables is a
list of generators whose exponentials are applied in turn, so kappa = ... * exp(second) *
exp(first).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from ..progress import tracked

GAUGES = ("product", "exponential")
Graded = dict[int, Any]
Action = Callable[[Any, Any], Any]


class Space(Protocol):
    """Elements are falsy when `total` finds them to be zero."""

    def scaled(self, element: Any, numerator: int, denominator: int) -> Any: ...

    def total(self, parts: Sequence[Any]) -> Any: ...


class LieAlgebra(Space, Protocol):
    def commutator(self, left: Any, right: Any) -> Any: ...

    def homological(self, element: Any, grade: int) -> tuple[Any, Any]:
        """The part to be removed, and the generator that removes it: the part over i k . omega."""


def normalise(
    algebra: LieAlgebra, field: Graded, top: int, gauge: str
) -> tuple[Graded, list[Graded]]:
    """The normal form of the unperturbed field plus `field`, and the generators that give it."""
    return (_product if gauge == "product" else _exponential)(algebra, field, top)


def _product(algebra: LieAlgebra, field: Graded, top: int) -> tuple[Graded, list[Graded]]:
    """One exponential for each grade."""
    steps = []
    for grade in tracked(range(1, top + 1), "Normal form"):
        removed, generator = algebra.homological(field.get(grade, algebra.total([])), grade)
        if generator:
            steps.append({grade: generator})
            unperturbed = {grade: algebra.scaled(removed, -1, 1)}
            field = lie_series(algebra, algebra.commutator, steps[-1], field, top, unperturbed)
    return field, steps


def _exponential(algebra: LieAlgebra, field: Graded, top: int) -> tuple[Graded, list[Graded]]:
    """A single exponential. terms[k] holds ad^k / k! of the whole field, as far as it is known."""
    generator: Graded = {}
    terms, result = [field, *({} for _ in range(top))], {}
    for grade in tracked(range(1, top + 1), "Normal form"):
        for k in range(1, grade + 1):
            pairs = [(x, terms[k - 1].get(grade - n)) for n, x in generator.items()]
            brackets = algebra.total([algebra.commutator(x, y) for x, y in pairs if y])
            terms[k][grade] = algebra.scaled(brackets, 1, k)
        known = algebra.total([term[grade] for term in terms if term.get(grade)])
        removed, newest = algebra.homological(known, grade)
        if newest:
            generator[grade], change = newest, algebra.scaled(removed, -1, 1)
            terms[1][grade] = algebra.total([terms[1][grade], change])
            known = algebra.total([known, change])
        if known:
            result[grade] = known
    return result, [generator] if generator else []


def lie_series(
    space: Space,
    act: Action,
    generator: Graded,
    element: Graded,
    top: int,
    first: Graded | None = None,
) -> Graded:
    """The sum of act^k / k! on an element. `first` is what one action on a hidden part adds.

    By Horner's rule, x + act(x + act(x + ...) / 2): the top grade, the dearest, is reached once.
    """
    first, lowest, inner = first or {}, min(generator, default=top + 1), dict[int, Any]()
    depth = (top - min([*element, *(n - lowest for n in first)], default=top)) // lowest
    for k in tracked(range(max(depth, 0) + 1, 0, -1), "Lie series"):
        reach, parts = top - (k - 1) * lowest, defaultdict[int, list[Any]](list)
        for n, x in first.items():
            if n <= reach:
                parts[n].append(space.scaled(x, 1, k) if k > 1 else x)
        for step, x in generator.items():
            reachable = {n: y for n, y in inner.items() if n + step <= reach}
            factor = space.scaled(x, 1, k) if reachable and k > 1 else x
            for n, y in reachable.items():
                parts[n + step].append(act(factor, y))
        inner = {n: x for n, x in element.items() if n <= reach or k == 1}
        for n in tracked(parts, "Grades"):
            inner[n] = space.total([inner[n], *parts[n]] if inner.get(n) else parts[n])
        inner = {n: x for n, x in sorted(inner.items()) if x}
    return inner


def transformed(
    space: Space, act: Action, steps: Sequence[Graded], element: Graded, top: int
) -> Graded:
    for generator in tracked(steps, "Change of variables"):
        element = lie_series(space, act, generator, element, top)
    return element


def inverse_steps(space: Space, steps: Sequence[Graded]) -> list[Graded]:
    return [{n: space.scaled(x, -1, 1) for n, x in step.items()} for step in reversed(steps)]
