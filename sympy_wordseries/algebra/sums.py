"""What sums over trees and over commutators share: a SymPy coefficient for each named term."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Generic, Literal, TypeVar

import sympy as sp

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.deciding import is_zero
from ..scalars.numbers import ExprLike
from ..storage import Stored, call_of
from ..text.display import Block, Cell, Combination, Displayed, Label, formula_block
from ..text.formula import Continued, Formula, joined
from ..text.parsing import as_expr
from ..text.series import in_brackets
from .symbolic import Edit, Substitutable
from .vectors import reciprocal

K = TypeVar("K", bound=Hashable)
S = TypeVar("S", bound="TermSum")  # type: ignore[type-arg]


class TermSum(Substitutable, Stored, Displayed, Generic[K]):
    """A subclass says how its terms are spelled, ordered and shown."""

    _op_priority = 20.0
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

    def _is_like(self, other: object) -> bool:
        """Whether all but the coefficients is the same."""
        if not isinstance(other, type(self)):
            return False
        return call_of(self.with_terms({})) == call_of(other.with_terms({}))

    def __add__(self: S, other: S | Literal[0]) -> S:
        if not isinstance(other, TermSum) and other == 0:
            return self
        if not (isinstance(other, TermSum) and self._is_like(other)):
            raise WordSeriesError(
                f"A {type(self).__name__} adds only to another with the same truncation, and the "
                f"same letters and basis or step and mass; got {brief(other)}."
            )
        (_, *args), keywords = self._call()
        construct: Callable[..., S] = type(self)
        return construct(self.items() + other.items(), *args, **keywords)

    __radd__ = __add__

    def __mul__(self: S, factor: ExprLike) -> S:
        expr = as_expr(factor, "A factor")
        terms = {key: expr * x for key, x in self.terms.items()}
        return self.with_terms({} if _vanishes(expr) else terms)

    __rmul__ = __mul__

    def __truediv__(self: S, divisor: ExprLike) -> S:
        return self * reciprocal(divisor)

    def __neg__(self: S) -> S:
        return self * -1

    def __sub__(self: S, other: S) -> S:
        return self + -other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TermSum) or self.terms.keys() != other.terms.keys():
            return False
        same = (x == other.terms[k] or _vanishes(x - other.terms[k]) for k, x in self.terms.items())
        return self._is_like(other) and all(same)

    def __hash__(self) -> int:
        return hash(frozenset(self.terms))

    def _combination(self) -> Cell:
        return combination(self.terms, self.label)

    def _blocks(self) -> list[Block]:
        return [formula_block(self._combination())]


def combination(terms: Mapping[K, sp.Expr], label: Callable[[K], Label]) -> Combination:
    """The sum of each coefficient times its label."""
    return Combination(len(terms), lambda: ((Formula(x), label(key)) for key, x in terms.items()))


class Graded(Generic[K]):
    """A sum by rising order. Each group is a factor, such as a power of h, and its terms."""

    def __init__(
        self, groups: Iterable[tuple[sp.Expr, dict[K, sp.Expr]]], label: Callable[[K], Label]
    ) -> None:
        self._groups, self._label = [(x, terms) for x, terms in groups if x != 0], label

    @property
    def size(self) -> int:
        return sum(len(terms) for _, terms in self._groups)

    def terms(self, typeset: bool, limit: int | None = None) -> list[str]:
        texts: list[str] = []
        for factor, terms in self._groups:
            if (room := None if limit is None else limit - len(texts)) == 0:
                break
            first, *rest = self._written(factor, terms, typeset, room)
            texts += [first, *map(Continued, rest)]
        return texts

    def _written(
        self, factor: sp.Expr, terms: dict[K, sp.Expr], typeset: bool, room: int | None
    ) -> list[str]:
        """As in any series, a bracket starts with a positive term."""

        def times(x: sp.Expr) -> list[str]:
            shown = {key: x * y for key, y in itertools.islice(terms.items(), room)}
            return combination(shown, self._label).terms(typeset, room and max(room, 8))

        if len(terms) == 1 or factor.is_number or factor.is_Add:
            return times(factor)
        sign = sp.Integer(-1 if next(iter(terms.values())).as_coeff_Mul()[0] < 0 else 1)
        outer = joined(Formula(sign * factor).terms(typeset))
        return in_brackets(outer, times(sign), len(terms), typeset)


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
