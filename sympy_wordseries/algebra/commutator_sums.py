"""A Lie element in one of the bases that published tables use."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TypeVar

import sympy as sp

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.rings import ring_of
from ..settings import listed, one_of
from ..storage import Call
from ..text.display import Block, Displayed, Label, Row, indexed_label, prose
from ..text.formula import Formula
from .bases import Bracket, HallBasis, NestedBasis, expanded
from .letters import AlphabetLike, Letters, Weights, WordLike, as_alphabet, word_label
from .lie import commutator_label, generator_label
from .rep import Rep
from .sums import TermSum
from .truncation import Truncation

BASES = ("hall", "right-nested")
C = TypeVar("C", bound="Coordinates")


class Coordinates(TermSum[int]):
    """The part of `CommutatorSum` that knows no family. A key is a place in the basis."""

    def __init__(
        self,
        coefficients: Mapping[str | int, object] | Iterable[tuple[str | int, object]],
        alphabet: AlphabetLike,
        length: int | None = None,
        basis: str = "hall",
        *,
        prefer: Iterable[WordLike] = (),
        weights: Weights | None = None,
        weight: int | None = None,
    ) -> None:
        self._truncation = words = Truncation.of(
            as_alphabet(alphabet), length, None, weights, weight
        )
        self.basis = one_of(basis, "basis", BASES)
        self._preferred = [words.locate(x) for x in listed(prefer, "prefer", "a list of words")]
        self._basis = _built(self.basis, words, self._preferred)
        self._labels: dict[Bracket, Label] = {}
        self.terms = dict(sorted(self.read(coefficients).items()))

    @property
    def alphabet(self) -> Letters:
        """The letters."""
        return self._truncation.letters

    @property
    def commutators(self) -> dict[int, str]:
        """The whole basis, by number."""
        return {n + 1: self.spelling(n) for n in range(len(self._basis.brackets))}

    def in_words(self) -> Rep:
        """The commutators multiplied out.

        :meta private:
        """
        ring, brackets = ring_of(self.terms.values()), self._basis.brackets
        words = expanded(ring, ((brackets[n], ring(x)) for n, x in self.terms.items()))
        return Rep(self._truncation, ring, self._truncation.levels(words), {})

    def table(self) -> Displayed:
        """Every element of the basis with its number and its coefficient, zero or not.

        Returns:
            A view to print, or to give to `to_latex`.

        >>> ws.bch(3, "XY").in_basis("hall").table()
        element       coefficient
        E1 = X        1
        E2 = Y        1
        E3 = [E2,E1]  -1/2
        E4 = [E3,E1]  1/12
        E5 = [E3,E2]  -1/12
        """
        return _Table([self._row(n) for n in range(len(self._basis.brackets))])

    def _row(self, key: int) -> Row:
        """An element of Hall's basis is given by the numbers of its two factors."""
        name, value = indexed_label("E", key + 1), self.label(key)
        if isinstance(self._basis, HallBasis) and self._basis.factors[key][1] >= 0:
            value = commutator_label(*(indexed_label("E", n + 1) for n in self._basis.factors[key]))
        label = Label(f"{name.plain} = {value.plain}", f"{name.latex} = {value.latex}")
        return Row(label, Formula(self[key + 1]))

    @cached_property
    def _places(self) -> dict[str, int]:
        return {text.replace(" ", ""): n - 1 for n, text in self.commutators.items()}

    def locate(self, term: object) -> int:
        size = len(self._basis.brackets)
        if isinstance(term, (int, sp.Integer)) and 1 <= term <= size:
            return int(term) - 1
        if isinstance(term, str) and (place := self._places.get(term.replace(" ", ""))) is not None:
            return place
        raise WordSeriesError(
            f"{brief(term)} is not in the {self.basis} basis within the truncation "
            f"{self._truncation.keywords()}. Give a number from 1 to {size}, or a commutator as "
            ".commutators lists it."
        )

    def spelling(self, key: int) -> str:
        return self.label(key).plain

    def label(self, key: int) -> Label:
        return self._written(self._basis.brackets[key])

    def _written(self, bracket: Bracket) -> Label:
        if isinstance(bracket, str):
            return generator_label(self._truncation.decode(bracket)[0])
        if bracket not in self._labels:
            self._labels[bracket] = commutator_label(*map(self._written, bracket))
        return self._labels[bracket]

    def _call(self) -> Call:
        prefer = [list(self._truncation.decode(code)) for code in self._preferred]
        keywords = self._truncation.keywords() | {"basis": self.basis}
        numbered = {n + 1: x for n, x in self.terms.items()}
        return (numbered, list(self.alphabet)), keywords | ({"prefer": prefer} if prefer else {})

    def of_words(self: C, rep: Rep) -> C:
        """The coordinates in this basis of a family that is trusted to be in the Lie algebra.

        :meta private:
        """
        ring = rep.ring
        values = self._basis.coordinates(ring, rep.levels)
        kept = sorted(n for n, x in values.items() if not ring.is_zero(x))
        return self.with_terms({n: ring.to_expr(values[n]) for n in tracked(kept, "Expressions")})


class _Table(Displayed):
    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows

    def _blocks(self) -> list[Block]:
        return [
            Block(self._rows, len(self._rows), heading=(prose("element"), prose("coefficient")))
        ]


def _built(basis: str, words: Truncation, preferred: list[str]) -> HallBasis | NestedBasis:
    weights = [words.weight(code) for code in words.codes.values()]
    if basis == "hall":
        if preferred:
            raise WordSeriesError('prefer is for the basis "right-nested"; Hall\'s has no choices.')
        return HallBasis(weights, words.bound)
    nested = NestedBasis(weights, words.bound, preferred)
    if left_out := [code for code in preferred if code not in nested.words]:
        raise WordSeriesError(
            f"The commutator of {word_label(words.decode(left_out[0])).plain} in prefer is zero, "
            "or a combination of those before it. Leave it out."
        )
    return nested
