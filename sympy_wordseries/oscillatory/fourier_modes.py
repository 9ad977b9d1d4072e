"""Alphabets of Fourier modes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import sympy as sp

from ..algebra.family import Family, FamilyLike
from ..algebra.letters import AlphabetLike, Letters, Weights, WordLike, as_alphabet, letter_label
from ..algebra.symbolic import Edit, Opaque, Substitutable, edited
from ..algebra.truncation import Truncation
from ..algebra.vectors import from_levels
from ..errors import WordSeriesError, brief
from ..scalars.base import Ring
from ..scalars.numbers import ExprLike, Scalar, rationalized
from ..scalars.rings import ring_of
from ..scalars.substitution import GuardedChange
from ..settings import expect
from ..storage import Call, Stored
from ..text.display import Block, Displayed, Label, Row, prose
from ..text.formula import Formula
from ..text.parsing import as_expr
from .mode_alphabet import AnglesLike, ModeAlphabet, as_vector
from .spectrum import Spectrum, Vector


class Modes(Substitutable, Stored, Displayed, sp.Basic):
    """Letters k with the frequencies k . omega: integers, or tuples with a tuple `omega`.

    Args:
        letters: The wave vectors. Or a dictionary of generic letters and their frequencies; each is
            then a direction of its own.
        omega: The frequencies, unless `letters` is a dictionary.

    >>> modes = ws.Modes([(1, 0, 0), (0, -1, 0), (0, 0, 1)], omega=(70, 140, 70 * sp.sqrt(2)))
    >>> modes.resonant_module
    [(2, -1, 0)]
    >>> modes.frequency([(1, 0, 0), (0, -1, 0)])
    -70
    """

    args: tuple[Any, Any]

    def __new__(
        cls, letters: AlphabetLike | Mapping[Any, ExprLike] | Opaque, omega: Any = None
    ) -> Modes:
        if isinstance(letters, Opaque):
            return super().__new__(cls, letters, sp.Tuple(*omega))
        given: Any = letters
        generic = isinstance(letters, Mapping)
        if generic == (omega is not None):
            raise WordSeriesError(
                "Give either letters and omega, as in Modes([-1, 0, 1], omega=w), or a dictionary "
                f"of frequencies alone; got {brief(letters)} and omega={brief(omega)}."
            )
        alphabet = as_alphabet(list(given) if generic else given, "letters")
        frequencies = as_vector(list(given.values()) if generic else omega, "omega")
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
        """The alphabet, in its order."""
        return tuple(self.args[0].value[0])

    @property
    def omega(self) -> tuple[sp.Expr, ...]:
        """The frequency of each angle."""
        return tuple(self.args[1])

    @cached_property
    def vectors(self) -> tuple[Vector, ...]:
        """The wave vector of each letter."""
        count = len(self.letters)
        if self.args[0].value[1]:
            return tuple(tuple(int(i == j) for j in range(count)) for i in range(count))
        return tuple(map(_as_tuple, self.letters))

    @cached_property
    def rep(self) -> ModeAlphabet:
        """The same as plain data, for the algorithms."""
        return ModeAlphabet(self.letters, self.vectors, self.omega)

    @property
    def resonant_module(self) -> list[Vector]:
        """A basis of the integer vectors k with k . omega = 0."""
        return list(self.rep.spectrum.module)

    def frequency(self, word: WordLike) -> sp.Expr:
        """The frequency of a word.

        Args:
            word: A word in these letters.

        Returns:
            The sum of the frequencies of its letters.
        """
        return self.rep.spectrum.frequency(self.rep.key(Truncation(self.letters, 0).encode(word)))

    def is_oscillatory(self, word: WordLike) -> bool:
        """Whether a word oscillates.

        Args:
            word: A word in these letters.

        Returns:
            True if its frequency is not zero.
        """
        return self.rep.key(Truncation(self.letters, 0).encode(word)) != 0

    def beta(
        self,
        length: int | None = None,
        *,
        words: Iterable[WordLike] | None = None,
        weights: Weights | None = None,
        weight: int | None = None,
    ) -> Family:
        """The perturbation itself.

        Args:
            length: Keep the words of up to this many letters.
            words: Or keep only these words and their factors.
            weights: A positive whole weight for each letter; it goes with `weight`.
            weight: Or keep the words of up to this total weight.

        Returns:
            The family that is 1 on each letter, and 0 on every other word.
        """
        return self.rep.perturbation(None, length, words, weights, weight)

    def Xi(self, v: AnglesLike, family: FamilyLike) -> Family:
        """Each word's coefficient times exp(i k . v), where k is the sum of its letters.

        Args:
            v: One entry for each angle.
            family: A family on these letters.

        Returns:
            A family on the same words.
        """
        vector = self.rep.direction(v)
        phases = [sp.exp(sp.I * rationalized(x)) for x in vector]

        def eigenvalue(ring: Ring, values: list[Scalar], k: Vector) -> Scalar:
            result = ring.rational(1)
            for x, power in zip(values, k, strict=True):
                result = result * ring.power(x, power)
            return result

        return self._diagonal(family, vector, phases, eigenvalue)

    def xi(self, v: AnglesLike, family: FamilyLike) -> Family:
        """Each word's coefficient times i k . v, where k is the sum of its letters.

        Args:
            v: One entry for each angle.
            family: A family on these letters.

        Returns:
            A family on the same words.
        """
        vector = self.rep.direction(v)
        spectrum = self.rep.spectrum if vector == self.omega else Spectrum(vector)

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
        family = self.rep.own(value, "family")
        ring = ring_of(
            [*exprs, *(x for entry in vector for x in entry.atoms(sp.Float))], family.rep.ring
        )
        values, known = [ring(x) for x in exprs], dict[Vector, Scalar]()

        def factor(code: str) -> Scalar:
            k = self.rep.vector(code) or (0,) * len(self.omega)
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

    def _edited(self, edit: Edit) -> Modes:
        return Modes(self.args[0], [as_expr(edit(x, "omega"), "omega") for x in self.omega])

    def _letters_used(self) -> Iterable[object]:
        return self.letters

    def _call(self) -> Call:
        if self.args[0].value[1]:
            return (dict(zip(self.letters, self.omega, strict=True)),), {}
        return (list(self.letters), list(self.omega)), {}

    def _blocks(self) -> list[Block]:
        frequency = self.rep.spectrum.frequency
        rows = (
            Row(letter_label(x), Formula(frequency(self.rep.spectrum.key(k))))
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


def as_modes(value: Any) -> Modes:
    expect(value, Modes, "modes", "a Modes, such as Modes([-1, 0, 1], omega=w)")
    return value


def modes_after(modes: Modes, edit: Edit) -> Modes:
    """A substitution in coefficients changes their frequencies too; no other edit does."""
    return edited(modes, edit) if isinstance(edit, GuardedChange) else modes
