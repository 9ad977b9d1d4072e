"""The part that families, Lie elements and shuffle elements share: a coefficient for each word."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias, TypeVar

import sympy as sp

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.base import Ring
from ..scalars.deciding import is_zero
from ..scalars.exact import ExactRing
from ..scalars.numbers import ExprLike, Scalar
from ..scalars.rings import canonical, ring_of
from ..scalars.substitution import GuardedChange
from ..settings import listed
from ..storage import Call
from ..text.display import Block, Combination, Label, formula_block
from ..text.formula import Formula, RingFormula
from ..text.parsing import as_expr
from .convolution import Convolution
from .letters import (
    AlphabetLike,
    Letters,
    Weights,
    WordLike,
    as_alphabet,
    word_label,
    word_labeller,
)
from .rep import Rep, shown_expr
from .symbolic import Edit, Linear, Opaque, Symbolic
from .truncation import Levels, Truncation

V = TypeVar("V", bound="WordVector")
# What a user may give: a dictionary from words, its pairs, or a word or sum of words.
Coefficients: TypeAlias = Mapping[Any, ExprLike] | Iterable[tuple[WordLike, ExprLike]] | Linear


class WordVector(Symbolic):
    """Coefficients live in a ring, and become SymPy expressions one at a time, on demand."""

    __slots__ = ("_given", "_levels", "_ring", "_truncation")
    _truncation: Truncation
    _ring: Ring
    _levels: Levels
    _given: dict[str, sp.Expr]  # expressions as the user wrote them, or factored or expanded them

    def __new__(
        cls: type[V],
        coefficients: Coefficients,
        alphabet: AlphabetLike | Opaque | None = None,
        length: int | None = None,
        *,
        words: Iterable[WordLike] | None = None,
        weights: Weights | None = None,
        weight: int | None = None,
        nonzero: Iterable[ExprLike] = (),
    ) -> V:
        if isinstance(alphabet, Opaque):
            truncation = alphabet.value
        else:
            truncation = Truncation.of(as_alphabet(alphabet), length, words, weights, weight)
        divisors = [as_expr(x, "nonzero") for x in listed(nonzero, "nonzero", "a list")]
        return cls._from_pairs(truncation, pairs_of(coefficients), divisors)

    @classmethod
    def _from_pairs(
        cls: type[V],
        truncation: Truncation,
        pairs: Iterable[tuple[Any, Any]],
        nonzero: Iterable[Any] = (),
    ) -> V:
        given: dict[str, sp.Expr] = {}
        for word, value in pairs:
            code = cls._locate(truncation, word)
            expr = as_expr(value, f"The coefficient of {brief(word)}")
            given[code] = given[code] + expr if code in given else expr
        return cls._from_exprs(truncation, given, nonzero)

    @classmethod
    def _from_exprs(
        cls: type[V], truncation: Truncation, given: dict[str, sp.Expr], nonzero: Iterable[Any] = ()
    ) -> V:
        ring = ring_of(given.values(), nonzero=nonzero)
        values = {code: ring(given[code]) for code in tracked(given, "Coefficients")}
        levels = truncation.levels({k: x for k, x in values.items() if not ring.is_zero(x)})
        return cls._new(truncation, ring, levels, given)

    @classmethod
    def _new(
        cls: type[V],
        truncation: Truncation,
        ring: Ring,
        levels: Levels,
        given: dict[str, sp.Expr] | None = None,
    ) -> V:
        obj = sp.Expr.__new__(cls)
        obj._truncation, obj._ring = truncation, ring  # noqa: SLF001 (a new instance)
        obj._levels, obj._given = levels, given or {}  # noqa: SLF001 (a new instance)
        return obj

    @classmethod
    def _locate(cls, truncation: Truncation, word: WordLike) -> str:
        return truncation.locate(word)

    @property
    def rep(self) -> Rep:
        """The internal form of the coefficients. It may change from one release to the next.

        :meta private:
        """
        return Rep(self._truncation, self._ring, self._levels, self._given)

    @property
    def _algebra(self) -> Convolution:
        return Convolution(self._truncation, self._ring)

    def _with(self: V, levels: Levels) -> V:
        return self._new(self._truncation, self._ring, levels)

    def _codes(self) -> Iterator[str]:
        return (code for level in self._levels for code in sorted(level))

    def _size(self) -> int:
        return sum(map(len, self._levels))

    def _value(self, code: str) -> Scalar:
        return self._levels[self._truncation.weight(code)].get(code, 0)

    def _expr(self, code: str) -> sp.Expr:
        return shown_expr(self._ring, self._given, code, self._value(code))

    def _formula(self, code: str) -> Formula:
        if code in self._given:
            return Formula(self._given[code])
        return RingFormula(self._ring, self._value(code))

    def _formulas(self) -> Iterator[Formula]:
        """One for each code. Words that share a coefficient share its formula."""
        known: dict[int, Formula] = {}
        for level in self._levels:
            for code in sorted(level):
                if code in self._given:
                    yield self._formula(code)
                    continue
                if (key := id(level[code])) not in known:
                    known[key] = RingFormula(self._ring, level[code])
                yield known[key]

    def _labeller(self) -> Callable[[str], Label]:
        return word_labeller({code: x for x, code in self._truncation.codes.items()})

    def __getitem__(self, word: WordLike) -> sp.Expr:
        """The coefficient of `word`. A word outside the truncation is an error."""
        return self._expr(self._locate(self._truncation, word))

    def items(self) -> list[tuple[Any, sp.Expr]]:
        """The pairs of basis element and coefficient; see `word.WordSum`."""
        raise NotImplementedError

    def __bool__(self) -> bool:
        return next(self._support(), None) is not None

    def _support(self) -> Iterator[str]:
        """Arithmetic keeps a coefficient such as cosh(x)**2 - sinh(x)**2 - 1; this does not."""
        is_zero = self._ring.is_zero
        return (code for level in self._levels for code, x in level.items() if not is_zero(x))

    def _moved(self, truncation: Truncation, ring: Ring) -> Levels:
        return self.rep.moved(truncation, ring)

    def _shared_truncation(self, other: WordVector) -> Truncation:
        return self._truncation.common(other._truncation)

    def _beside(self, other: WordVector) -> tuple[Convolution, Levels, Levels]:
        truncation = self._shared_truncation(other)
        ring = self._ring if self._ring is other._ring else ring_of((), self._ring, other._ring)
        left, right = self._moved(truncation, ring), other._moved(truncation, ring)
        return Convolution(truncation, ring), left, right

    def _operand(self: V, other: Any) -> V:
        """The other side of a sum, as an object of this class."""
        if type(other) is type(self):
            return other
        if isinstance(other, (int, sp.Integer)) and other == 0:
            return self._with(self._truncation.empty())
        raise WordSeriesError(
            f"A {type(self).__name__} cannot be combined with the {type(other).__name__} "
            f"{brief(other)}. Convert one of them first."
        )

    def _plus(self, other: Any) -> Any:
        algebra, left, right = self._beside(self._operand(other))
        return self._new(algebra.truncation, algebra.ring, algebra.add(left, right))

    def _scaled(self, factor: object) -> Any:
        expr = as_expr(factor, "A factor")
        algebra = Convolution(self._truncation, ring_of([expr], self._ring))
        levels = self._moved(self._truncation, algebra.ring)
        return self._new(self._truncation, algebra.ring, algebra.scale(levels, algebra.ring(expr)))

    def _divided(self, divisor: object) -> Any:
        return self._scaled(reciprocal(divisor))

    def _edited(self: V, edit: Edit) -> V:
        def changed(code: str) -> Any:
            place = f"the coefficient of {word_label(self._truncation.decode(code)).plain}"
            return as_expr(edit(self._expr(code), place), f"T{place[1:]}")

        codes = tracked(list(self._codes()), "Coefficients")
        exprs, nonzero = {code: changed(code) for code in codes}, self._ring.needs.nonzero
        if isinstance(edit, GuardedChange):
            edit.require_nonzero(nonzero, "this result assumes a divisor")
            nonzero = frozenset(map(edit.change, nonzero))
        return self._from_exprs(self._truncation, exprs, nonzero)

    @property
    def free_symbols(self) -> set[sp.Basic]:
        """The symbols in the coefficients."""
        ring = self._ring
        if not isinstance(ring, ExactRing):
            return set()
        unseen, found = dict(enumerate(ring.generators.expressions)), set()
        for level in self._levels:
            for x in level.values():
                numerator, denominator = ring.parts(x)
                for polynomial in (numerator, *(factor.polynomial for factor in denominator)):
                    for i in [i for i in unseen if ring.generators.uses(polynomial, [i])]:
                        found |= unseen.pop(i).free_symbols
        return found

    def _same_words(self, other: WordVector) -> bool:
        mine, theirs = self._truncation, other._truncation
        return set(mine.letters) == set(theirs.letters) and mine == theirs.over(mine.letters)

    def __eq__(self, other: object) -> bool:
        if self is other or (isinstance(other, (int, sp.Integer)) and other == 0):
            return self is other or not self
        if not isinstance(other, WordVector) or type(other) is not type(self):
            return NotImplemented  # an extended family without a shift knows its plain equal
        if not self._same_words(other):
            return False
        if not (self and other) or (self._ring.precision is None) != (
            other._ring.precision is None
        ):
            return not (self or other)
        if self._ring.precision is not None:  # what shows counts, and the guard bits do not
            return self._rounded() == other._rounded()
        algebra, left, right = self._beside(other)
        rest = algebra.subtract(left, right)
        return all(algebra.ring.is_zero(x) for level in rest for x in level.values())

    def _rounded(self) -> dict[Letters, sp.Expr]:
        """Each coefficient as it would be after storing and loading."""
        decode, shown = self._truncation.decode, self._ring.to_expr
        return {decode(code): canonical(shown(self._value(code))) for code in self._codes()}

    def __hash__(self) -> int:
        # Equal coefficients have many forms, so only the words with a coefficient can be hashed.
        if self._mhash is None:
            support = list(map(self._truncation.decode, self._support()))
            self._mhash = hash(frozenset(support)) if support else 0
        return self._mhash

    def _build_args(self) -> tuple[Any, ...]:
        return sp.Tuple(*(sp.Tuple(*pair) for pair in self.items())), Opaque(self._truncation)

    def _stored_pairs(self) -> list[tuple[Any, Any]]:
        return [(list(word.letters), x) for word, x in self.items()]

    def _call(self) -> Call:
        truncation = self._truncation
        nonzero = sorted(self._ring.needs.nonzero, key=sp.default_sort_key)
        keywords = truncation.keywords() | ({"nonzero": nonzero} if nonzero else {})
        return (self._stored_pairs(), list(truncation.letters)), keywords

    def _label(self, code: str) -> Label:
        return word_label(self._truncation.decode(code))

    def _combination(self) -> Combination:
        return Combination(
            self._size(),
            lambda: ((self._formula(code), self._label(code)) for code in self._codes()),
        )

    def _blocks(self) -> list[Block]:
        return [formula_block(self._combination())]


def from_levels(kind: type[V], truncation: Truncation, ring: Ring, levels: Levels) -> V:
    """A vector of this class, from tidy coefficients without zeros. Nothing is checked."""
    return kind._new(truncation, ring, levels)  # noqa: SLF001 (this file's class)


def from_exprs(kind: type[V], truncation: Truncation, exprs: dict[str, sp.Expr]) -> V:
    """A vector of this class, from an expression for each code."""
    return kind._from_exprs(truncation, exprs)  # noqa: SLF001 (this file's class)


def combination_of(vector: WordVector) -> Combination:
    """The vector as a sum of coefficients times labels, for display."""
    return vector._combination()  # noqa: SLF001 (this file's class)


def reciprocal(divisor: object) -> Any:
    expr = as_expr(divisor, "A divisor")
    if is_zero(expr):
        raise WordSeriesError(f"Cannot divide by {expr}, which is zero.")
    return 1 / expr


def pairs_of(coefficients: Any) -> list[tuple[Any, Any]]:
    if isinstance(coefficients, Linear) and coefficients.is_Atom:  # a word
        return [(coefficients, 1)]
    try:
        has_items = isinstance(coefficients, (Mapping, sp.Dict, WordVector))
        return [(word, x) for word, x in (coefficients.items() if has_items else coefficients)]
    except (TypeError, ValueError):
        raise WordSeriesError(
            "coefficients must be a dictionary from words to coefficients, such as {'ab': 1}; "
            f"got {brief(coefficients)}."
        ) from None
