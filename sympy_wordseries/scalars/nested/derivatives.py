"""The chain rule on sums that stay whole. Its cost is in step with the number of distinct terms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import sympy as sp
from flint import fmpq
from sympy.core.function import ArgumentIndexError

from ...progress import tracked_if_long
from .atoms import ONE, UNIT, Atoms, Sum, Term, add_term, product

Rates = dict[int, Term]  # the derivatives along some numbered directions, where they are not zero


class Calculus:
    """The derivatives of sums in these atoms."""

    def __init__(self, atoms: Atoms) -> None:
        self.atoms = atoms
        self._slopes: dict[int, list[tuple[Term, Term]]] = {}
        self.gradient = Derivative(self, {n: {n: ((), ONE)} for n in range(len(atoms.variables))})

    def along(self, direction: Mapping[int, Sum]) -> Derivative:
        """The derivative along a vector that is held constant, as the direction number 0."""
        return Derivative(self, {n: {0: self.atoms.held(x)} for n, x in direction.items()})

    def slopes(self, atom: int) -> list[tuple[Term, Term]]:
        """Each argument of a function, with the function's derivative by it."""
        if atom not in self._slopes:
            pairs = _slopes(self.atoms.given[atom], set(self.atoms.variables))
            self._slopes[atom] = [(self.atoms.term_of(x), self.atoms.term_of(y)) for x, y in pairs]
        return self._slopes[atom]


def _slopes(expr: Any, variables: set[Any]) -> list[tuple[Any, Any]]:
    def moves(x: Any) -> bool:
        return not variables.isdisjoint(x.free_symbols)

    if expr.is_Pow:
        base, exponent = expr.args
        pairs = [(base, exponent * expr / base), (exponent, expr * sp.log(base))]
        return [pair for pair in pairs if moves(pair[0])]
    if isinstance(expr, sp.Subs) and not moves(sp.Lambda(expr.variables, expr.expr)):
        return [
            (x, sp.Subs(expr.expr.diff(dummy), expr.variables, expr.point))
            for dummy, x in zip(expr.variables, expr.point, strict=True)
            if moves(x)
        ]
    if _obeys_the_chain_rule(expr):
        try:
            return [(x, expr.fdiff(n)) for n, x in enumerate(expr.args, 1) if moves(x)]
        except ArgumentIndexError:
            pass
    return [(x, expr.diff(x)) for x in sorted(variables & expr.free_symbols, key=str)]


def _obeys_the_chain_rule(expr: Any) -> bool:
    """Abs, Piecewise and some others have rules of their own."""
    rule = type(expr)._eval_derivative  # noqa: SLF001 (SymPy has no public way to ask)
    plain = rule is sp.Function._eval_derivative  # noqa: SLF001 (likewise)
    return plain and all(isinstance(x, sp.Expr) for x in expr.args)


class Derivative:
    """The derivatives along several directions at once, given those of the variables."""

    def __init__(self, calculus: Calculus, of_variables: dict[int, Rates]) -> None:
        self._calculus, self._atoms, self._rates = calculus, calculus.atoms, of_variables

    def __call__(self, terms: Sum) -> dict[int, Sum]:
        totals = defaultdict[int, Sum](dict)
        for monomial in tracked_if_long(terms, "Derivatives"):
            for atom, k in self._atoms.moving_atoms(monomial):
                if rates := self._of_atom(atom):
                    lowered = product(monomial, ((atom, -UNIT),))
                    c = terms[monomial] * fmpq(k, UNIT)
                    for direction, (factor, x) in rates.items():
                        add_term(totals[direction], product(lowered, factor), c * x)
        return {direction: total for direction, total in totals.items() if total}

    def _of_atom(self, atom: int) -> Rates:
        if atom not in self._rates:
            self._rates[atom] = {
                n: self._atoms.whole(x) for n, x in self._opened(atom).items() if x
            }
        return self._rates[atom]

    def _opened(self, atom: int) -> dict[int, Sum]:
        if atom < len(self._atoms.variables):
            return {}
        if (terms := self._atoms.sums[atom]) is not None:
            return self(terms)
        totals = defaultdict[int, Sum](dict)
        for argument, (slope, c) in self._calculus.slopes(atom):
            for direction, rate in self(dict([argument])).items():
                factor, x = self._atoms.whole(rate)
                add_term(totals[direction], product(slope, factor), c * x)
        return totals
