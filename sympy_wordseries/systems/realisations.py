"""Realisations: what the letters of a word can stand for, and sums over words in any of them.

Vector fields and Hamiltonians are here; an element of theirs is a tuple of scalars, the components
of a field or a map, or one Hamiltonian, and the empty tuple is zero. Operators are a third.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

from ..algebra.lyndon import bracketing
from ..algebra.truncation import Level
from ..progress import tracked
from ..scalars.calculus import Derivation
from ..scalars.exact import ExactRing
from ..scalars.numbers import Scalar
from ..scalars.sizes import multiply

Element = tuple[Scalar, ...]
E = TypeVar("E")


class Realisation(Protocol[E]):
    """A Lie algebra over a ring. The steps in `oscillatory.gauge`, and the sums below, take any.

    `commutator` and `along` may leave their results raw. `total` tidies, and gives a falsy zero.
    """

    ring: ExactRing

    def times(self, element: E, factor: Scalar) -> E: ...

    def scaled(self, element: E, numerator: int, denominator: int) -> E: ...

    def total(self, parts: Sequence[E]) -> E: ...

    def commutator(self, left: E, right: E) -> E: ...

    def along(self, element: E, functions: E) -> E:
        """How a generator acts on what is observed: on functions, or on other operators."""


def lyndon_sums(
    algebra: Realisation[E], levels: Iterable[Level], parts: Mapping[str, E]
) -> list[E]:
    """Each level of coordinates in the Lyndon basis. All share their inner brackets."""
    bracket = bracketing(parts.__getitem__, lambda u, v: algebra.total([algebra.commutator(u, v)]))
    return [
        algebra.total([algebra.times(bracket(w), level[w]) for w in tracked(level, "Brackets")])
        for level in levels
    ]


def dynkin_sum(algebra: Realisation[E], values: Level, parts: Mapping[str, E]) -> E:
    """A family in the Lie algebra by Dynkin's formula, with brackets nested to the right."""
    weighted = {code: x * algebra.ring.rational(1, len(code)) for code, x in values.items()}
    return _nested(algebra, weighted, parts, lambda code, x: algebra.commutator(parts[code], x))


def _nested(
    algebra: Realisation[E], values: Level, leaves: Mapping[str, E], apply: Callable[[str, E], E]
) -> E:
    """Horner's rule: all words that start alike share one application of that letter."""
    terms, longer = [], defaultdict[str, Level](dict)
    for code, x in values.items():
        if len(code) > 1:
            longer[code[0]][code[1:]] = x
        else:
            terms.append(algebra.times(leaves[code], x))
    terms += [
        apply(first, _nested(algebra, longer[first], leaves, apply))
        for first in tracked(longer, "Brackets")
    ]
    return algebra.total(terms)


class Fields:
    """Vector fields in these variables, as a `Realisation`."""

    def __init__(self, ring: ExactRing, variables: Sequence[Any]) -> None:
        self.ring, self.partials = ring, [Derivation(ring, x) for x in variables]

    def element(self, exprs: Iterable[Any]) -> Element:
        return self.total([tuple(map(self.ring, exprs))])

    def times(self, element: Element, factor: Scalar) -> Element:
        return tuple(multiply(x, factor) for x in element)

    def scaled(self, element: Element, numerator: int, denominator: int) -> Element:
        return self.times(element, self.ring.rational(numerator, denominator))

    def total(self, parts: Sequence[Element]) -> Element:
        sums = tuple(map(self.ring.total, zip(*filter(None, parts), strict=True)))
        return sums if any(sums) else ()

    def velocity(self, element: Element) -> Element:
        """The components of the vector field that an element stands for."""
        return element

    def along(self, element: Element, functions: Element) -> Element:
        """The derivative of each function along a field."""
        pairs = [
            (v, partial)
            for v, partial in zip(self.velocity(element), self.partials, strict=False)
            if v
        ]
        return tuple(
            sum(multiply(v, slope) for v, partial in pairs if (slope := partial(g)))
            for g in functions
        )

    def commutator(self, left: Element, right: Element) -> Element:
        """[f, g] = g'f - f'g."""
        if not (left and right):
            return ()
        return tuple(
            x - y for x, y in zip(self.along(left, right), self.along(right, left), strict=True)
        )

    def word_series(
        self, values: Level, parts: Mapping[str, Element], functions: Element
    ) -> Element:
        """The sum of each word's coefficient times its differential operator on the functions."""
        first = {code: self.total([self.along(part, functions)]) for code, part in parts.items()}
        return _nested(
            self, values, {"": functions, **first}, lambda code, x: self.along(parts[code], x)
        )

    def extended_word(self, of_word: Callable[[str], Element], code: str) -> Element:
        """f_w from that of its suffix, for a word of two letters or more."""
        return self.total([self.along(of_word(code[0]), of_word(code[1:]))])

    def word_divisor(self, code: str) -> int:
        """What `extended_word` must be divided by."""
        return 1


class Hamiltonians(Fields):
    """The variables are the positions and then the momenta; {q[j], p[j]} = weights[j], or 1."""

    def __init__(
        self, ring: ExactRing, variables: Sequence[Any], weights: Sequence[Scalar] = ()
    ) -> None:
        super().__init__(ring, variables)
        halves = list(weights) or [1] * (len(variables) // 2)
        self._signed_weights = [*halves, *(-w for w in halves)]
        self._velocities: dict[int, tuple[Element, Element]] = {}

    def velocity(self, element: Element) -> Element:
        """A generator acts many times, so the latest velocities are kept."""
        if id(element) not in self._velocities:
            if len(self._velocities) > 64:
                self._velocities.clear()
            slopes = [d(x) for d in self.partials for x in element]
            self._velocities[id(element)] = element, self.from_gradient(slopes)
        return self._velocities[id(element)][1]

    def from_gradient(self, slopes: Sequence[Scalar]) -> Element:
        """The vector field of a Hamiltonian that has this gradient."""
        half = len(self.partials) // 2
        turned = zip([*slopes[half:], *slopes[:half]], self._signed_weights, strict=False)
        return tuple(self.ring.tidy(x * w) for x, w in turned)

    def commutator(self, left: Element, right: Element) -> Element:
        """[f, g] has the Hamiltonian {G, F}: the paper prints the opposite sign."""
        return self.along(left, right)

    def extended_word(self, of_word: Callable[[str], Element], code: str) -> Element:
        """n H_w from that of its prefix."""
        return self.total([self.commutator(of_word(code[:-1]), of_word(code[-1]))])

    def word_divisor(self, code: str) -> int:
        return len(code)
