"""Modes that an unperturbed flow not only turns, but also carries along, as a free particle does.

The bracket with the unperturbed part is then i k . omega plus a nilpotent N. Each N**j V_k is a
letter of its own, and along the flow V is the sum of them times t**j/j! exp(i k . omega t).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from ..algebra.exponential_polynomials import Solver, Terms
from ..algebra.letters import Letter
from ..algebra.truncation import Level, Truncation
from ..scalars.base import Ring
from ..scalars.numbers import Scalar

E = TypeVar("E")
Successors = Mapping[Letter, Letter]  # N takes each key to its value, which is a later letter


class Drift:
    """N on the codes of words, where it acts on one letter at a time. It is falsy if it is zero."""

    def __init__(self, truncation: Truncation, successors: Successors | None = None) -> None:
        codes = truncation.codes
        self._next = {codes[x]: codes[y] for x, y in (successors or {}).items()}
        self._previous = {y: x for x, y in self._next.items()}
        self.depths: dict[str, int] = {}  # the j of each letter
        for code in codes.values():
            self.depths[code] = (
                self.depths[self._previous[code]] + 1 if code in self._previous else 0
            )

    def __bool__(self) -> bool:
        return bool(self._next)

    def applied(self, ring: Ring, level: Level) -> Level:
        return ring.merge([{v: x} for w, x in level.items() for v in _neighbours(w, self._next)])

    def inherited(self, ring: Ring, code: str, key: int, field: Mapping[str, Terms]) -> Terms:
        """What the coefficients of earlier words add to this one's, along the unperturbed flow."""
        earlier = (field.get(w, {}) for w in _neighbours(code, self._previous))
        return ring.merge([{(key, m + 1): x for (_, m), x in terms.items()} for terms in earlier])


def _neighbours(code: str, step: Mapping[str, str]) -> Iterator[str]:
    return (code[:n] + step[x] + code[n + 1 :] for n, x in enumerate(code) if x in step)


def inverse_series(
    element: E,
    divided: Callable[[E], E],
    minus_drift: Callable[[E], E],
    total: Callable[[Sequence[E]], E],
) -> E:
    """The solution g of (rate + N) g = element. The sum ends because N is nilpotent."""
    terms = []
    while element:
        terms.append(divided(element))
        element = minus_drift(terms[-1])
    return total(terms)


class DefiniteIntegrals:
    """The values of a solver's longest words, whose many powers of t are never written out."""

    def __init__(self, solver: Solver, field: Mapping[str, Terms]) -> None:
        self._solver, self._field, self._ring = solver, field, solver.ring
        self._known: dict[Any, Scalar] = {}

    def __call__(self, code: str) -> Scalar:
        own = (c * self._of_term(term) for term, c in self._field.get(code, {}).items())
        others = (
            c * self._of_product(term, code[cut:])
            for cut in range(1, len(code))
            for term, c in self._solver.alpha[code[:cut]].items()
        )
        return self._ring.total([*own, *others])

    def _of_term(self, term: tuple[int, int]) -> Scalar:
        if term not in self._known:
            integral = self._solver.antiderivative({term: self._ring.rational(1)})
            self._known[term] = self._solver.value(integral)
        return self._known[term]

    def _of_product(self, term: tuple[int, int], code: str) -> Scalar:
        if (term, code) not in self._known:
            key, m = term
            self._known[term, code] = self._ring.total(
                c * self._of_term((key + shift, m + n)) * math.comb(m + n, n)
                for (shift, n), c in self._field.get(code, {}).items()
            )
        return self._known[term, code]
