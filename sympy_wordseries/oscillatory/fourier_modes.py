"""Alphabets of Fourier modes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra.family import Family, as_family, require_algebra, restricted
from ..algebra.letters import Letters, as_alphabet, letter_label
from ..algebra.symbolic import Edit, Opaque, Substitutable
from ..algebra.truncation import Truncation, index_of
from ..algebra.vectors import from_levels
from ..errors import WordSeriesError, brief
from ..scalars.base import Ring
from ..scalars.numbers import Scalar, rationalized
from ..scalars.rings import ring_of
from ..scalars.substitution import GuardedChange
from ..settings import check_size, expect
from ..storage import Call, Stored
from ..text.display import Block, Displayed, Label, Row, prose
from ..text.formula import Formula
from ..text.parsing import as_expr
from .spectrum import Spectrum, Vector


class Modes(Substitutable, Stored, Displayed, sp.Basic):
    """Letters k with the frequencies k . omega: integers, or tuples with a tuple `omega`.

    A dictionary gives generic letters by their frequencies; each is then a direction of its own.

    >>> modes = ws.Modes([(1, 0, 0), (0, -1, 0), (0, 0, 1)], omega=(70, 140, 70 * sp.sqrt(2)))
    >>> modes.resonant_module
    [(2, -1, 0)]
    >>> modes.frequency([(1, 0, 0), (0, -1, 0)])
    -70
    """

    args: tuple[Any, Any]

    def __new__(cls, letters: Any, omega: Any = None) -> Modes:
        if isinstance(letters, Opaque):
            return super().__new__(cls, letters, sp.Tuple(*omega))
        generic = isinstance(letters, Mapping)
        if generic == (omega is not None):
            raise WordSeriesError(
                "Give either letters and omega, as in Modes([-1, 0, 1], omega=w), or a dictionary "
                f"of frequencies alone; got {brief(letters)} and omega={brief(omega)}."
            )
        alphabet = as_alphabet(list(letters) if generic else letters, "letters")
        frequencies = as_vector(list(letters.values()) if generic else omega, "omega")
        if not alphabet or not frequencies:
            raise WordSeriesError("Modes needs at least one letter and one frequency; got none.")
        for letter in () if generic else alphabet:
            if isinstance(letter, str) or len(_as_tuple(letter)) != len(frequencies):
                raise WordSeriesError(
                    f"With {len(frequencies)} in omega, each letter needs as many integers; got "
                    f"{letter!r}. For named letters, give a dictionary of their frequencies."
                )
        return super().__new__(cls, Opaque((alphabet, generic)), sp.Tuple(*frequencies))

    @property
    def letters(self) -> Letters:
        return tuple(self.args[0].value[0])

    @property
    def omega(self) -> tuple[Any, ...]:
        return tuple(self.args[1])

    @cached_property
    def vectors(self) -> tuple[Vector, ...]:
        """The wave vector of each letter."""
        count = len(self.letters)
        if self.args[0].value[1]:
            return tuple(tuple(int(i == j) for j in range(count)) for i in range(count))
        return tuple(map(_as_tuple, self.letters))

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(self.omega)

    @property
    def resonant_module(self) -> list[Vector]:
        """A basis of the integer vectors k with k . omega = 0."""
        return list(self._spectrum.module)

    @cached_property
    def _key(self) -> Callable[[str], int]:
        """The key of a word's frequency, from its code."""
        codes = Truncation(self.letters, 0).codes.values()
        keys = dict(zip(codes, map(self._spectrum.key, self.vectors), strict=True))
        return lambda code: sum(map(keys.__getitem__, code))

    def _vector(self, code: str) -> Vector:
        return tuple(map(sum, zip(*(self.vectors[index_of(x)] for x in code), strict=True)))

    def _shortest_words(self, truncation: Truncation) -> dict[int, str]:
        """A shortest word for each frequency that is not zero, without listing all words."""
        found = {0: ""}
        if truncation.chosen is not None:
            for code in truncation.nonempty_words():
                found.setdefault(self._key(code), code)
        else:
            steps = [(x, self._key(x), truncation.weight(x)) for x in truncation.codes.values()]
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

    def frequency(self, word: Any) -> Any:
        """The sum of the frequencies of a word's letters."""
        return self._spectrum.frequency(self._key(Truncation(self.letters, 0).encode(word)))

    def is_oscillatory(self, word: Any) -> bool:
        return self._key(Truncation(self.letters, 0).encode(word)) != 0

    def beta(self, length: int | None = None, **truncation: Any) -> Family:
        """The perturbation itself: 1 on each letter, and 0 on every other word."""
        words = Truncation.of(self.letters, length, **truncation)
        return from_levels(
            Family,
            words,
            ring_of(),
            words.levels({x: 1 for x in words.codes.values() if x in words}),
        )

    def _field(self, beta: Any, length: int | None, truncation: dict[str, Any]) -> Family:
        """The perturbation that a function is given, or else the standard one."""
        if beta is None:
            return self.beta(length, **truncation)
        family = self._own(beta, "beta")
        if length is not None or truncation:
            family = family.truncated(length, **truncation)
        require_algebra(family, "beta")
        return family

    def _own(self, value: Any, name: str) -> Family:
        """A family over these letters, in this order."""
        family = as_family(value, name)
        Truncation(self.letters, 0).common(family.rep.truncation)
        return (
            family
            if family.alphabet == self.letters
            else restricted(family, family.rep.truncation.over(self.letters))
        )

    def Xi(self, v: Any, family: Any) -> Family:
        """Each word's coefficient times exp(i k . v), where k is the sum of its letters."""
        vector = self._direction(v)
        phases = [sp.exp(sp.I * rationalized(x)) for x in vector]

        def eigenvalue(ring: Ring, values: list[Scalar], k: Vector) -> Scalar:
            result = ring.rational(1)
            for x, power in zip(values, k, strict=True):
                result = result * ring.power(x, power)
            return result

        return self._diagonal(family, vector, phases, eigenvalue)

    def xi(self, v: Any, family: Any) -> Family:
        """Each word's coefficient times i k . v, where k is the sum of its letters."""
        vector = self._direction(v)
        spectrum = self._spectrum if vector == self.omega else Spectrum(vector)

        def eigenvalue(ring: Ring, values: list[Scalar], k: Vector) -> Scalar:
            return ring.total(
                n * x for n, x in zip(spectrum.coordinates(spectrum.key(k)), values, strict=True)
            )

        return self._diagonal(family, vector, [sp.I * x for x in spectrum.basis], eigenvalue)

    def _diagonal(
        self,
        value: Any,
        vector: Iterable[Any],
        exprs: list[Any],
        eigenvalue: Callable[[Ring, list[Scalar], Vector], Scalar],
    ) -> Family:
        family = self._own(value, "family")
        ring = ring_of(
            [*exprs, *(x for entry in vector for x in entry.atoms(sp.Float))], family.rep.ring
        )
        values, known = [ring(x) for x in exprs], dict[Vector, Scalar]()

        def factor(code: str) -> Scalar:
            k = self._vector(code) or (0,) * len(self.omega)
            if k not in known:
                known[k] = eigenvalue(ring, values, k)
            return known[k]

        levels = family.rep.moved(family.rep.truncation, ring)
        return from_levels(
            Family,
            family.rep.truncation,
            ring,
            [ring.merge([{w: x * factor(w) for w, x in level.items()}]) for level in levels],
        )

    def _direction(self, v: Any) -> tuple[Any, ...]:
        vector = as_vector(v, "v")
        if vector == (0,):
            return vector * len(self.omega)
        if len(vector) != len(self.omega):
            raise WordSeriesError(
                f"v needs one entry for each of the {len(self.omega)} angles; got {brief(v)}."
            )
        return vector

    def _edited(self, edit: Edit) -> Modes:
        return Modes(self.args[0], [as_expr(edit(x, "omega"), "omega") for x in self.omega])

    def _after(self, edit: Edit) -> Modes:
        """A substitution in coefficients changes their frequencies too; no other edit does."""
        return self._edited(edit) if isinstance(edit, GuardedChange) else self

    def _call(self) -> Call:
        if self.args[0].value[1]:
            return (dict(zip(self.letters, self.omega, strict=True)),), {}
        return (list(self.letters), list(self.omega)), {}

    def _blocks(self) -> list[Block]:
        frequency = self._spectrum.frequency
        rows = (
            Row(letter_label(x), Formula(frequency(self._spectrum.key(k))))
            for x, k in zip(self.letters, self.vectors, strict=True)
        )
        return [
            Block(
                rows,
                len(self.letters),
                heading=(prose("letter"), Label("frequency", r"k \cdot \omega")),
            )
        ]


def _as_tuple(letter: Any) -> Vector:
    return letter if isinstance(letter, tuple) else (letter,)


def as_vector(value: Any, name: str) -> tuple[Any, ...]:
    several = isinstance(value, (Iterable, sp.MatrixBase)) and not isinstance(
        value, (str, set, dict)
    )
    return tuple(as_expr(x, name) for x in (value if several else [value]))


def as_modes(value: Any) -> Modes:
    expect(value, Modes, "modes", "a Modes, such as Modes([-1, 0, 1], omega=w)")
    return value
