"""The letters of a `Modes` as plain data, with the frequency of each word."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, TypeAlias

import sympy as sp

from ..algebra.family import Family, as_family, require_algebra, restricted
from ..algebra.letters import Letters, Weights, WordLike
from ..algebra.truncation import Truncation, index_of
from ..algebra.vectors import from_levels
from ..errors import WordSeriesError, brief
from ..scalars.numbers import ExprLike
from ..scalars.rings import ring_of
from ..settings import check_size
from ..text.parsing import as_expr
from .spectrum import Spectrum, Vector

AnglesLike: TypeAlias = ExprLike | Iterable[ExprLike] | sp.MatrixBase  # one entry for each angle


class ModeAlphabet:
    """Each of the `letters` has one of the wave `vectors`. Words are given by their codes."""

    def __init__(
        self, letters: Letters, vectors: tuple[Vector, ...], omega: tuple[sp.Expr, ...]
    ) -> None:
        self.letters, self.vectors, self.omega = letters, vectors, omega

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum(self.omega)

    @cached_property
    def key(self) -> Callable[[str], int]:
        """The key of a word's frequency, from its code."""
        codes = Truncation(self.letters, 0).codes.values()
        keys = dict(zip(codes, map(self.spectrum.key, self.vectors), strict=True))
        return lambda code: sum(map(keys.__getitem__, code))

    def vector(self, code: str) -> Vector:
        return tuple(map(sum, zip(*(self.vectors[index_of(x)] for x in code), strict=True)))

    def shortest_words(self, truncation: Truncation) -> dict[int, str]:
        """A shortest word for each frequency that is not zero, without listing all words."""
        found = {0: ""}
        if truncation.chosen is not None:
            for code in truncation.nonempty_words():
                found.setdefault(self.key(code), code)
        else:
            steps = [(x, self.key(x), truncation.weight(x)) for x in truncation.codes.values()]
            levels = [dict(found)]
            for n in range(1, truncation.bound + 1):
                check_size(len(found) * len(steps), "frequencies")
                levels.append({})
                for letter, shift, weight in steps:
                    for key, code in levels[n - weight].items() if weight <= n else ():
                        if key + shift not in found:
                            levels[n][key + shift] = found[key + shift] = code + letter
        del found[0]
        return found

    def perturbation(
        self,
        beta: object,
        length: int | None,
        words: Iterable[WordLike] | None,
        weights: Weights | None,
        weight: int | None,
    ) -> Family:
        """The `beta` that a function is given; by default, 1 on each letter."""
        if beta is None:
            truncation = Truncation.of(self.letters, length, words, weights, weight)
            ones = truncation.levels({x: 1 for x in truncation.codes.values() if x in truncation})
            return from_levels(Family, truncation, ring_of(), ones)
        family = self.own(beta, "beta")
        if any(x is not None for x in (length, words, weights, weight)):
            family = family.truncated(length, words=words, weights=weights, weight=weight)
        require_algebra(family, "beta")
        return family

    def own(self, value: Any, name: str) -> Family:
        """A family over these letters, in this order."""
        family = as_family(value, name)
        Truncation(self.letters, 0).common(family.rep.truncation)
        return (
            family
            if family.alphabet == self.letters
            else restricted(family, family.rep.truncation.over(self.letters))
        )

    def direction(self, v: object) -> tuple[sp.Expr, ...]:
        """A vector with one entry for each angle; 0 stands for zeros."""
        vector = as_vector(v, "v")
        if vector == (0,):
            return vector * len(self.omega)
        if len(vector) != len(self.omega):
            raise WordSeriesError(
                f"v needs one entry for each of the {len(self.omega)} angles; got {brief(v)}."
            )
        return vector


def as_vector(value: Any, name: str) -> tuple[sp.Expr, ...]:
    several = isinstance(value, (Iterable, sp.MatrixBase)) and not isinstance(
        value, (str, set, dict)
    )
    return tuple(as_expr(x, name) for x in (value if several else [value]))
