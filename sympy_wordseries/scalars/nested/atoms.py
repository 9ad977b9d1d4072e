"""Sums of monomials in atoms, where an atom may itself be such a sum.

The distance of two bodies is an atom, and so is the force on one. Equal sums are one atom, so like
terms combine, but there is no normal form: a sum that is not empty may still be zero.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp
from flint import fmpq

from ...errors import WordSeriesError, brief
from ..numbers import bits_of, is_finite, to_fmpq

UNIT = 720_720  # exponents are whole multiples of 1/UNIT; any other power is an atom of its own
SHORT_INTEGER = 1000

# Sorted pairs of an atom's number and its exponent. ~n is the atom n, held constant.
Monomial = tuple[tuple[int, int], ...]
Term = tuple[Monomial, fmpq]
Sum = dict[Monomial, fmpq]
ONE = fmpq(1)


def product(left: Monomial, right: Monomial) -> Monomial:
    """The product of two monomials."""
    if not (left and right):
        return left or right
    exponents = dict(left)
    for atom, k in right:
        if total := exponents.get(atom, 0) + k:
            exponents[atom] = total
        else:
            del exponents[atom]
    return tuple(sorted(exponents.items()))


def add_term(total: Sum, monomial: Monomial, coefficient: fmpq) -> None:
    """Add in place, and keep no zero."""
    if monomial in total:
        coefficient = coefficient + total.pop(monomial)
    if coefficient:
        total[monomial] = coefficient


def add_multiple(total: Sum, terms: Sum, factor: Term) -> None:
    """Add a term times a sum, in place."""
    for monomial, c in terms.items():
        add_term(total, product(monomial, factor[0]), c * factor[1])


class Atoms:
    """The atoms of one job, by number. The variables come first."""

    def __init__(self, variables: Sequence[sp.Expr]) -> None:
        self.variables = variables
        self.given: list[Any] = []  # the expression that an atom was read from, if any
        self.sums: list[Sum | None] = []
        self.moves: list[bool] = []  # whether it depends on the variables
        self.precision: int | None = None
        self._variable_set = set(variables)
        self._read: dict[Any, Term] = {x: (self._new(x, None, True), ONE) for x in variables}
        self._multiples: dict[object, Term] = {}
        self._bases: dict[Any, Monomial] = {}

    def _new(self, expr: Any, terms: Sum | None, moves: bool) -> Monomial:
        self.given.append(expr)
        self.sums.append(terms)
        self.moves.append(moves)
        return ((len(self.moves) - 1, UNIT),)

    def _new_sum(self, expr: Any, terms: Sum) -> Monomial:
        return self._new(expr, terms, any(map(self.moving_atoms, terms)))

    def moving_atoms(self, monomial: Monomial) -> list[tuple[int, int]]:
        """The factors that have a derivative."""
        return [pair for pair in monomial if pair[0] >= 0 and self.moves[pair[0]]]

    def whole(self, terms: Sum) -> Term:
        """A sum as one term, with its common constants taken out."""
        if len(terms) < 2:
            return self._as_atom(terms, None)
        first, *others = terms
        common = set(first).intersection(*others).difference(self.moving_atoms(first))
        if common:
            terms = {tuple(x for x in key if x not in common): c for key, c in terms.items()}
        if any(key and key[0][0] < 0 for key in terms) and not any(map(self.moving_atoms, terms)):
            monomial, c = self.held(_released(terms))  # so that it is the atom of any equal sum
        else:
            monomial, c = self._as_atom(terms, None)
        return product(monomial, tuple(sorted(common))), c

    def _as_atom(self, terms: Sum, expr: sp.Expr | None) -> Term:
        """All multiples of a sum share an atom."""
        if len(terms) < 2:
            return next(iter(terms.items()), ((), fmpq()))
        monomials = sorted(terms)
        lead = terms[monomials[0]]
        ratios = [terms[x] / lead for x in monomials]
        key = tuple(monomials), tuple(map(str, ratios))  # FLINT's rationals are slow to hash
        if key not in self._multiples:
            first = lead if expr is not None else _short_multiple(ratios) or lead
            scaled = {x: c * first for x, c in zip(monomials, ratios, strict=True)}
            self._multiples[key] = self._new_sum(expr, scaled), first
        monomial, first = self._multiples[key]
        return monomial, lead / first

    def held(self, terms: Sum) -> Term:
        """A sum as one term, which counts as a constant from now on."""
        monomial, c = self.whole(terms)
        moving = self.moving_atoms(monomial)
        rest = tuple(pair for pair in monomial if pair not in moving)
        return product(rest, tuple((~atom, k) for atom, k in reversed(moving))), c

    def sum_of(self, expr: sp.Expr) -> Sum:
        """An expression, term by term. Constants are multiplied into the sums after them."""
        total: Sum = {}
        for term in sp.Add.make_args(expr):
            monomial, c = self.term_of(term)
            moving = self.moving_atoms(monomial)
            if len(moving) == 1 and moving[0][1] == UNIT and (inner := self.sums[moving[0][0]]):
                add_multiple(total, inner, (tuple(x for x in monomial if x not in moving), c))
            else:
                add_term(total, monomial, c)
        return total

    def term_of(self, expr: Any) -> Term:
        """An expression as one term."""
        if expr not in self._read:
            self._read[expr] = self._first_reading(expr)
        return self._read[expr]

    def _first_reading(self, expr: Any) -> Term:
        if expr.is_Rational or expr.is_Float:
            self._note_floats([expr])
            return (), to_fmpq(expr)
        if expr.is_Add:
            return self._as_atom(self.sum_of(expr), expr)
        if expr.is_Mul:
            monomial: Monomial = ()
            number = ONE
            for factor, c in map(self.term_of, expr.args):
                monomial, number = product(monomial, factor), number * c
            return monomial, number
        if expr.is_Pow and (power := self._power(*expr.args)):
            return power
        if not (is_finite(expr) and expr.is_commutative):
            raise WordSeriesError(f"A formula must be finite and commutative; got {brief(expr)}.")
        self._note_floats(expr.atoms(sp.Float))
        return self._new(expr, None, not self._variable_set.isdisjoint(expr.free_symbols)), ONE

    def _power(self, base: Any, exponent: Any) -> Term | None:
        if not (exponent.is_Rational or exponent.is_Float) or base.is_number:
            return None
        steps, (monomial, c) = to_fmpq(exponent) * UNIT, self.term_of(base)
        self._note_floats([exponent])
        if not c and steps < 0:
            raise WordSeriesError(f"{brief(base**exponent)} divides by zero.")
        if exponent.is_Integer:
            return tuple((atom, k * int(exponent)) for atom, k in monomial), c ** int(exponent)
        if steps.q != 1:
            return None
        if c != 1 or len(monomial) != 1 or monomial[0][1] != UNIT:  # roots do not distribute
            if base not in self._bases:
                self._bases[base] = self._new_sum(base, {monomial: c})
            monomial = self._bases[base]
        return ((monomial[0][0], int(steps.p)),), ONE

    def _note_floats(self, numbers: Iterable[Any]) -> None:
        for x in numbers:
            if x.is_Float:
                self.precision = max(bits_of(x), self.precision or 0)


def _released(terms: Sum) -> Sum:
    total: Sum = {}
    for monomial, c in terms.items():
        held = tuple((~atom, k) for atom, k in reversed(monomial) if atom < 0)
        add_term(total, product(held, monomial[len(held) :]), c)
    return total


def _short_multiple(ratios: Sequence[fmpq]) -> fmpq | None:
    """The least factor that makes them integers, if those are short."""
    factor = math.lcm(*(int(x.q) for x in ratios))
    return fmpq(factor) if max(map(abs, ratios)) * factor < SHORT_INTEGER else None
