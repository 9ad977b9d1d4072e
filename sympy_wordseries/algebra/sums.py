"""What sums over trees and over commutators share: a SymPy coefficient for each named term."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Generic, TypeVar

import sympy as sp

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.deciding import is_zero
from ..storage import Stored
from ..text.display import Block, Cell, Combination, Displayed, Label, formula_block
from ..text.formula import Formula
from ..text.parsing import as_expr
from .symbolic import Edit, Substitutable

K = TypeVar("K", bound=Hashable)
S = TypeVar("S", bound="TermSum")  # type: ignore[type-arg]


class TermSum(Substitutable, Stored, Displayed, Generic[K]):
    """A subclass says how its terms are spelled, ordered and shown."""

    terms: dict[K, sp.Expr]  # in the order in which they are shown, and without zeros

    def locate(self, term: object) -> K:
        """The key of a term as a user spells it; an error if the sum cannot have that term."""
        raise NotImplementedError

    def spelling(self, key: K) -> Hashable:
        """What `locate` takes."""
        raise NotImplementedError

    def label(self, key: K) -> Label:
        """How a term is shown."""
        raise NotImplementedError

    def read(self, coefficients: object) -> dict[K, sp.Expr]:
        """A user's dictionary or pairs, by key and without zeros."""
        sums: dict[K, sp.Expr] = {}
        for term, value in _pairs(coefficients):
            key, expr = self.locate(term), as_expr(value, f"The coefficient of {brief(term)}")
            sums[key] = sums[key] + expr if key in sums else expr
        return {key: x for key, x in sums.items() if not _vanishes(x)}

    def with_terms(self: S, terms: dict[K, sp.Expr]) -> S:
        """A sum of the same kind with these terms, which are trusted."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), terms=terms)
        return twin

    def __getitem__(self, term: object) -> sp.Expr:
        return self.terms.get(self.locate(term), sp.S.Zero)

    __iter__ = None

    def items(self) -> list[tuple[Hashable, sp.Expr]]:
        """The pairs of term and coefficient that are not zero, in rising order."""
        return [(self.spelling(key), x) for key, x in self.terms.items()]

    def __bool__(self) -> bool:
        return bool(self.terms)

    @property
    def free_symbols(self) -> set[sp.Basic]:
        """The symbols in the coefficients."""
        return set().union(*(x.free_symbols for x in self.terms.values()))

    def _edited(self: S, edit: Edit) -> S:
        terms = {}
        for key in tracked(self.terms, "Coefficients"):
            place = f"the coefficient of {self.label(key).plain}"
            terms[key] = as_expr(edit(self.terms[key], place), "T" + place[1:])
        return self.with_terms({key: x for key, x in terms.items() if not _vanishes(x)})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)) or self.terms.keys() != other.terms.keys():
            return False
        (_, *mine), keywords = self._call()
        (_, *theirs), other_keywords = other._call()
        same = (x == other.terms[k] or _vanishes(x - other.terms[k]) for k, x in self.terms.items())
        return (mine, keywords) == (theirs, other_keywords) and all(same)

    def __hash__(self) -> int:
        return hash(frozenset(self.terms))

    def _combination(self) -> Cell:
        return combination(self.terms, self.label)

    def _blocks(self) -> list[Block]:
        return [formula_block(self._combination())]


def combination(terms: Mapping[K, sp.Expr], label: Callable[[K], Label]) -> Combination:
    """The sum of each coefficient times its label."""
    return Combination(len(terms), lambda: ((Formula(x), label(key)) for key, x in terms.items()))


def _vanishes(x: sp.Expr) -> bool:
    return bool(is_zero(x))


def _pairs(coefficients: object) -> list[tuple[object, object]]:
    given = coefficients.items() if isinstance(coefficients, Mapping) else coefficients
    if isinstance(given, Iterable) and not isinstance(given, str):
        pairs = list(given)
        if all(isinstance(pair, (tuple, list)) and len(pair) == 2 for pair in pairs):
            return pairs
    raise WordSeriesError(
        f"coefficients must be a dictionary from terms to coefficients; got {brief(coefficients)}."
    )
