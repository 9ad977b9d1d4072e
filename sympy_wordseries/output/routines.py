"""Expressions as a straight-line routine: safe names, shared subexpressions, short statements."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, cast

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.simplify.cse_main import tree_cse

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.numbers import approximate, is_finite

LONGEST_SUM = 24  # Fortran limits continuation lines, and Python the depth of an expression
LONGEST_NAME = 40
MOST_MATCHED = 1500  # subexpressions; finding the factors that products share is quadratic
_GIVEN = (AppliedUndef, sp.Derivative, sp.Subs, sp.Indexed)


class Argument(NamedTuple):
    """A scalar, or an array whose entries have names of their own."""

    name: str
    entries: tuple[str, ...] | None
    meaning: str


class Routine(NamedTuple):
    """Every symbol in the expressions has the name of a variable."""

    name: str
    arguments: list[Argument]
    steps: list[tuple[str, sp.Expr]]
    result: str
    values: list[sp.Expr]
    shape: tuple[int, ...]  # empty for a scalar; the values go row by row
    is_complex: bool
    notes: Sequence[str]


class Names:
    """Identifiers that differ from each other and from the reserved ones, whatever their case."""

    def __init__(self, reserved: Iterable[str], ignore_case: bool) -> None:
        self._key = str.lower if ignore_case else str
        self._taken = set(map(self._key, reserved))

    def new(self, wish: str) -> str:
        """The nearest free name."""
        stem = _identifier(wish)
        tries = itertools.chain([stem, stem + "_"], (f"{stem}_{n}" for n in itertools.count(2)))
        name = next(x for x in tries if self._key(x) not in self._taken)
        self._taken.add(self._key(name))
        return name


def _identifier(text: str) -> str:
    def spelled(char: str) -> str:
        words = unicodedata.name(char, "").replace("LAMDA", "LAMBDA").split()
        if words[:1] == ["GREEK"]:
            return words[-1].capitalize() if "CAPITAL" in words else words[-1].lower()
        return "" if unicodedata.combining(char) else {"·": "_dot_", "'": "_prime"}.get(char, char)

    plain = "".join(
        map(spelled, unicodedata.normalize("NFKD", re.sub(r"^\|(.*)\|$", r"norm_\1", text)))
    )
    stem = "_".join(re.findall("[A-Za-z0-9]+", plain))[:LONGEST_NAME]
    return stem if stem[:1].isalpha() else "x" + stem


def inputs_of(exprs: Iterable[sp.Basic]) -> set[sp.Basic]:
    """The symbols, and the values of undefined functions."""
    return {x for x in _nodes(exprs) if x.is_Symbol or isinstance(x, _GIVEN)}


def _nodes(exprs: Iterable[sp.Basic]) -> set[sp.Basic]:
    """A shared subexpression is read once."""
    seen, pending = set(), list(exprs)
    while pending:
        expr = pending.pop()
        if isinstance(expr, (sp.Integral, sp.Sum, sp.Product)):
            raise WordSeriesError(f"A program cannot evaluate {brief(expr)}. Use .doit() first.")
        if expr not in seen and not isinstance(expr, (*_GIVEN, sp.CRootOf)):
            pending += expr.args
        seen.add(expr)
    return seen


def wished_name(value: sp.Basic) -> str:
    """For a derivative of V, such as V_qq, or V_2 for the second at a point."""
    if isinstance(value, sp.Subs) and isinstance(value.expr, sp.Derivative):
        return f"{wished_name(value.expr.expr)}_{value.expr.derivative_count}"
    if isinstance(value, sp.Derivative):
        return f"{wished_name(value.expr)}_{''.join(map(str, value.variables))}"
    return str(value.func if isinstance(value, AppliedUndef) else getattr(value, "name", value))


def straight_line(
    exprs: Sequence[sp.Expr], variables: dict[sp.Basic, str], names: Names
) -> tuple[list[tuple[str, sp.Expr]], list[sp.Expr]]:
    """The assignments, and the values in terms of them."""
    nodes = _nodes(exprs)
    known: dict[sp.Basic, sp.Basic] = {x: sp.Dummy() for x in nodes if isinstance(x, _GIVEN)}
    known |= {x: _decimal(x) for x in nodes if isinstance(x, sp.CRootOf)}

    @cache
    def replaced(expr: sp.Basic) -> sp.Basic:
        """As xreplace, but once for each shared subexpression."""
        if expr in known or not expr.args:
            return known.get(expr, expr)
        return expr.func(*map(replaced, expr.args))

    find = sp.cse if len(nodes) <= MOST_MATCHED else tree_cse
    plain = list(map(replaced, exprs) if known else exprs)
    shared, values = find(plain, sp.numbered_symbols(cls=sp.Dummy), order="none")
    writer = _Statements({known.get(x, x): sp.Symbol(y) for x, y in variables.items()}, names)
    for symbol, expr in tracked(shared, "Statements"):
        writer.define(symbol, expr)
    return writer.steps, [cast(sp.Expr, writer.written(x)) for x in values]


class _Statements:
    """Expressions in the program's variables and in decimals, cut into short statements."""

    def __init__(self, rule: dict[sp.Basic, sp.Basic], names: Names) -> None:
        self._rule, self._names = rule, names
        self.steps: list[tuple[str, sp.Expr]] = []

    def define(self, symbol: sp.Basic, expr: sp.Basic) -> None:
        self._rule[symbol] = self._assigned(self.written(expr))

    def written(self, expr: sp.Basic) -> sp.Basic:
        if expr in self._rule or expr.is_Number or expr is sp.I:
            return self._rule.get(expr, expr)
        if isinstance(expr, sp.Expr) and expr.is_number:
            return _decimal(expr)
        args = [self._assigned(x) if _is_long(x) else x for x in map(self.written, expr.args)]
        while expr.is_Add and len(args) > LONGEST_SUM:
            args = [self._assigned(expr.func(*chunk)) for chunk in _chunks(args)]
        return expr.func(*args) if args else expr

    def _assigned(self, expr: sp.Basic) -> sp.Basic:
        if not (isinstance(expr, sp.Expr) and expr.args):  # a condition stays where it is used
            return expr
        self.steps.append((self._names.new(f"t{len(self.steps) + 1}"), expr))
        return sp.Symbol(self.steps[-1][0])


def _is_long(expr: sp.Basic) -> bool:
    return any(itertools.islice(enumerate(sp.preorder_traversal(expr)), 2 * LONGEST_SUM, None))


def _decimal(number: sp.Expr) -> sp.Expr:
    value = approximate(number, 17, 200)
    if not is_finite(value):
        raise WordSeriesError(f"A program cannot hold the number {brief(number)}.")
    return value


def _chunks(terms: list[sp.Basic]) -> Iterator[list[sp.Basic]]:
    return (terms[n : n + LONGEST_SUM] for n in range(0, len(terms), LONGEST_SUM))
