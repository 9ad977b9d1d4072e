"""A series as a cell of a display: the leading term first, and each order a group."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from ..progress import tracked_if_long
from ..scalars.shortening import Shortener, product_of
from .formula import Continued
from .orders import (
    Group,
    actions_among,
    angles_among,
    by_degree,
    common_factor,
    factors_of,
    opened,
    shifts_in,
    sorted_terms,
    with_like_terms_added,
)
from .terms import TermWriter

MOST_FACTORED = 12  # terms; more are hardly ever a product of differences


class Series:
    """A sum by rising powers of one small symbol, or by rising degree in variables.

    Each power of a small symbol stands once, before a bracket. `variables` are the symbols that
    are written after their coefficients; `by` is among them unless it is one symbol outside them.
    """

    def __init__(self, expr: Any, by: Collection[Any] = (), variables: Sequence[Any] = ()) -> None:
        self.expr, self._shown = expr, dict[Any, Any]()
        variables = [*variables, *actions_among(expr.free_symbols - set(variables))]
        variables += sorted(filter(_is_invariant, expr.free_symbols - set(variables)), key=str)
        if variables and len(by) == 1 and not set(by) & set(variables):
            divisors = {x.base for x in expr.atoms(sp.Pow) if x.exp.is_negative} - {*variables, *by}
            variables += [x for x in divisors if x.is_Symbol and x.name == "r"]  # a distance
        self._small = list(by) if len(by) == 1 and not set(by) & set(variables) else []
        self._by = list(by)
        self._variables = variables if self._small else list(dict.fromkeys([*by, *variables]))

    @cached_property
    def groups(self) -> list[Group]:
        expr, remainder, marks = self.expr.removeO(), self.expr.getO(), {}
        for x, shift in shifts_in(expr, self._variables).items():
            marks[x] = mark = sp.Dummy(x.name)
            self._shown[mark] = shift
            expr = expr.xreplace({shift: mark}).xreplace({x: mark - (shift - x)})
        self._variables += [mark for x, mark in marks.items() if x in self._variables]
        parts = by_degree(expr, [marks.get(x, x) for x in self._by])
        small = [marks.get(x, x) for x in self._small]
        groups = [self._group(x, small[0] ** k if small else sp.S.One) for k, x in parts.items()]
        return groups + [Group(sp.S.One, [remainder])] * (remainder is not None)

    def _group(self, part: Any, factor: Any) -> Group:
        if factor != 1:
            part = sp.Add(*(term / factor for term in opened(part, factor.free_symbols)))
        terms = opened(part, self._variables)
        if self._variables:
            terms = _as_powers(with_like_terms_added(terms, self._variables), self._variables)
        if factor != 1 and self._variables:
            terms = _with_differences(terms, self._variables)
        if factor != 1 and len(terms) > 1:  # a sum that every term has is written once
            common, rest = common_factor(terms, self._variables)
            if common.has(sp.Add):
                factor, terms = factor * common, rest
        terms = sorted_terms(terms, self._variables)
        is_plain = not actions_among(self._variables) and not any(
            map(_is_invariant, self._variables)
        )
        if factor != 1 and is_plain:
            terms = _by_rising_degree(terms, self._variables)
        return _tidy(factor, terms) if self._by else Group(factor, _positive_first(terms))

    @property
    def size(self) -> int:
        return sum(len(group.terms) for group in self.groups)

    def terms(self, typeset: bool, limit: int | None = None) -> list[str]:
        """A bracket opens in the first term of its group, and closes in the last."""
        groups, texts = self.groups, list[str]()
        angles = angles_among(self.expr.free_symbols)
        writer = TermWriter(typeset, self._variables, self._small, self._shown, angles)
        for group in groups:
            room = None if limit is None else limit - len(texts)
            if room == 0:
                break
            first, *rest = _written(group, writer, room)
            texts += [first, *map(Continued, rest)]
        return texts

    def summands(self) -> Iterator[Any]:
        """Each order as one expression, or as its terms where it has no bracket."""
        for factor, terms in self.groups:
            parts = terms if factor == 1 else [sp.Mul(factor, sp.Add(*terms))]
            yield from (x.xreplace(self._shown) for x in parts)


class Orders(Series):
    """A sum whose orders are given, though no one symbol counts them."""

    def __init__(self, orders: Iterable[Any], variables: Sequence[Any] = ()) -> None:
        self._orders = [x for x in map(sp.sympify, orders) if x != 0]
        super().__init__(sp.Add(*self._orders), (), variables)

    @cached_property
    def groups(self) -> list[Group]:
        variables = self._variables
        orders = (with_like_terms_added(opened(x, variables), variables) for x in self._orders)
        split = (common_factor(terms, variables) for terms in orders)
        return [_tidy(factor, sorted_terms(terms, variables)) for factor, terms in split if terms]


def _is_invariant(symbol: Any) -> bool:
    """|p| and (q·p) are variables wherever they stand."""
    return bool(re.fullmatch(r"\|p\||\(q·p\)", str(symbol)))


def _by_rising_degree(terms: list[Any], variables: Sequence[Any]) -> list[Any]:
    """Only a polynomial's terms."""
    degrees = []
    for term in terms:
        powers = [x.as_base_exp() for x in factors_of(term) if x.has(*variables)]
        if not all(x in variables and k.is_Integer and k > 0 for x, k in powers):
            return terms
        degrees.append(sum(int(k) for _, k in powers))
    return [terms[n] for n in sorted(range(len(terms)), key=degrees.__getitem__)]


def _positive_first(terms: list[Any]) -> list[Any]:
    """Only in a short sum, and not at the price of the order of actions or harmonics."""
    start = next((n for n, x in enumerate(terms) if not _is_negative(x)), 0)
    if not start or len(terms) > 3:
        return terms
    symbols = set().union(*(x.free_symbols for x in terms))
    is_fixed = actions_among(symbols) or angles_among(symbols)
    return terms if is_fixed else [terms[start], *terms[:start], *terms[start + 1 :]]


def _is_negative(term: Any) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def _as_powers(terms: list[Any], variables: Sequence[Any]) -> list[Any]:
    """Each degree in a position and its momentum on its own. Actions count as coefficients."""
    symbols = set().union(*(x.free_symbols for x in terms)).intersection(variables)
    own = list(symbols - set(actions_among(symbols)))
    is_pair = len(own) == 2 and sum(str(x).startswith("p") for x in own) == 1
    if not is_pair or not all(x.is_commutative and x.is_polynomial(*own) for x in terms):
        return _as_power(terms, variables)
    degrees: dict[Any, list[Any]] = {}
    for term in terms:
        degrees.setdefault(tuple(by_degree(term, own)), []).append(term)
    return [x for alike in degrees.values() for x in _as_power(alike, own)]


def _as_power(terms: list[Any], variables: Sequence[Any]) -> list[Any]:
    """One term for a power of a sum in two variables, such as an oscillator's energy."""
    total = sp.Add(*terms)
    own = total.free_symbols.intersection(variables)
    if len(terms) < 3 or len(own) != 2 or not total.is_commutative or total.has(sp.Float):
        return terms
    if not total.is_polynomial(*own) or len(by_degree(total, own)) > 1:
        return terms
    short = Shortener([total], {})(total)
    sums = [x for x in factors_of(short) if x.has(*own)]
    return [short] if len(sums) == 1 and sums[0].is_Pow and len(sums[0].base.args) == 2 else terms


def _with_differences(terms: list[Any], variables: Sequence[Any]) -> list[Any]:
    """(p1 - p2)**2 exp(q1 - q2) as one term: what multiplies a bond's function, if it is a product
    of linear forms."""
    bonds: dict[Any, list[Any]] = {}
    for term in terms:
        functions = sp.Mul(*(x for x in factors_of(term) if x.has(sp.Function)))
        is_bond = len(functions.free_symbols.intersection(variables)) > 1 and term.is_commutative
        bonds.setdefault(functions if is_bond else sp.S.One, []).append(term)
    found = bonds.pop(sp.S.One, [])
    for bond, own in bonds.items():
        rest = [sp.Mul(*(x for x in factors_of(term) if not x.has(sp.Function))) for term in own]
        if 3 <= len(own) <= MOST_FACTORED and not any(x.has(sp.Add, sp.Float) for x in rest):
            short = sp.factor(sp.Add(*rest))
            sums = [x.as_base_exp()[0] for x in factors_of(short) if x.has(sp.Add)]
            if all(len(x.args) == 2 for x in sums):
                own = [product_of(short, bond)]
        found += own
    return found


def _tidy(factor: Any, terms: list[Any]) -> Group:
    """One term needs no bracket, and a bracket starts with a positive term."""
    if len(terms) == 1:
        return Group(sp.S.One, [product_of(factor, terms[0])])
    terms = terms if factor == 1 else _positive_first(terms)
    if factor == 1 or not terms or not _is_negative(terms[0]):
        return Group(factor, terms)
    return Group(-factor, [product_of(-1, x) for x in terms])


def _written(group: Group, writer: TermWriter, room: int | None) -> list[str]:
    texts = [writer.term(x) for x in tracked_if_long(group.terms[:room], "Terms")]
    if group.factor == 1:
        return texts or ["0"]
    return in_brackets(writer.term(group.factor), texts, len(group.terms), writer.typeset)


def in_brackets(factor: str, shown: Sequence[str], size: int, typeset: bool) -> list[str]:
    """The first terms of a group of this size, behind their common factor."""
    texts = list(shown)
    if len(texts) < size:
        texts[-1] += r" + \cdots" if typeset else " + ..."
    left, right = "*(", ")"
    if typeset:
        height = r"\bigg" if any(r"\frac" in x for x in texts) else r"\big"
        left, right = rf" {height}l(", rf"{height}r)"
    texts[0] = factor + left + texts[0]
    texts[-1] += right
    return texts
