"""Series as a paper presents them: by rising order, in short names, and then what those mean."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import sympy as sp

from .angles import with_angles
from .display import Block, Label, Row, prose
from .distances import with_distances
from .naming import (
    Abbreviations,
    defined,
    frequency_names,
    in_names,
    nested_root_names,
    numbered,
    root_names,
    symbolic_radicands,
)
from .orders import actions_among, canonical_among, evident_order
from .series import Series

SIGNS = {">": Label(">", ">"), "<": Label("<", "<"), "!=": Label("!=", r"\neq")}


class Presentation:
    """Expressions that share their order, their names and one "where" line.

    `frequencies` get names if they are derived; by default they are the coefficients of the
    actions. A dictionary gives them the user's names.
    """

    def __init__(
        self,
        exprs: Sequence[Any],
        by: Collection[Any] | None = None,
        variables: Sequence[Any] = (),
        frequencies: Sequence[Any] | Mapping[Any, Any] = (),
    ) -> None:
        self._symbols = set().union(*(x.free_symbols for x in exprs))
        self._by = list(evident_order(exprs, variables) if by is None else by)
        canonical = [x for x in canonical_among(self._symbols) if [x] != self._by]
        # Beside a momentum, a J or an I may well be an oblateness or a moment of inertia.
        has_momenta = any(str(x).startswith(("p", "|p|")) for x in canonical)
        is_in_actions = actions_among(self._by if has_momenta else self._symbols)
        if not variables and not (len(self._by) > 1 or is_in_actions):
            variables = canonical
        self._moving = {*self._by, *actions_among(self._symbols), *canonical * has_momenta}
        self._variables = list(variables)
        self._definitions: list[tuple[Any, Any]] = []
        self._names: Mapping[Any, Any] = {}
        small = [x for x in self._by if x not in self._variables]
        if len(self._by) == 1 == len(small) and not actions_among(small):
            exprs, self._definitions = with_distances(exprs, self._variables, small)
            exprs, angles = with_angles(exprs, self._variables)
            self._definitions += angles
            new = set().union(*(x.free_symbols for x in exprs)) - self._symbols
            self._variables += sorted(new, key=str)
        self._moving.update(self._variables)
        self._roots: list[tuple[Any, Label, Any]] = []
        if any(x.has(sp.CRootOf) for x in exprs):
            exprs = self._without_polynomial_roots(exprs)
        self.cells = [Series(x, self._by, self._variables) for x in exprs]
        if frequencies or symbolic_radicands(*exprs):
            self._abbreviate(frequencies)

    def _without_polynomial_roots(self, exprs: Sequence[Any]) -> list[Any]:
        frequencies = self._evident_frequencies(exprs, self._moving)
        rule, values, equations = root_names(exprs, frequencies, self._symbols)
        self._roots = [(x, Label("~", r"\approx"), value.evalf(15)) for x, value in values]
        for equation in equations:
            (name,) = equation.free_symbols
            alike = [x for x, y in values if abs(equation.evalf(30, {name: y})) < 1e-20]
            index = sp.Symbol(re.sub(r"\d+$", "_j", name.name)) if len(alike) > 1 else name
            self._roots.append((equation.xreplace({name: index}), Label("=", "="), sp.S.Zero))
        return [x.xreplace(rule) for x in exprs]

    def _abbreviate(self, frequencies: Sequence[Any] | Mapping[Any, Any]) -> None:
        moving = self._moving
        exprs = [sp.Add(*cell.summands()) for cell in self.cells]
        if isinstance(frequencies, Mapping):
            names = dict(frequencies)
        else:
            given = _numbered(frequencies)
            taken = self._symbols.union(*(x.free_symbols for x in frequencies))
            names = frequency_names(given or self._evident_frequencies(exprs, moving), taken)
            names = names or nested_root_names(exprs, moving)
        if not names and not any(
            x.is_Add and not x.has(*moving) for x in symbolic_radicands(*exprs)
        ):
            return
        short = list(map(Abbreviations(exprs, moving, names), exprs))
        self.cells = [Series(x, self._by, self._variables) for x in short]
        self._names = {name: x for name, x in names.items() if any(y.has(name) for y in short)}
        self._definitions += defined(self._names, self._symbols)

    def _evident_frequencies(
        self, exprs: Sequence[Any], moving: set[Any]
    ) -> list[tuple[str, str, Any]]:
        """What multiplies each action alone; or, in a list of rates, what has no action."""
        others = [x for x in self._by if x not in self._variables]
        actions = actions_among(self._symbols) or others * (len(others) > 1)
        if len(exprs) > 1:
            rates = [x.as_independent(*moving, as_Add=True)[0] for x in exprs if actions]
            return _numbered([x for x in rates if x != 0])
        linear = dict.fromkeys(actions, sp.S.Zero)
        for term in sp.Add.make_args(exprs[0]):
            constant, rest = term.as_independent(*moving, as_Add=False)
            if rest in linear:
                linear[rest] += constant
        pairs = zip(actions, numbered(len(actions)), strict=True)
        return [(*_name_for(x, n, actions), linear[x]) for x, n in pairs]

    def where(self) -> list[Block]:
        return clauses(
            "where", [*((x, Label("=", "="), y) for x, y in self._definitions), *self._roots]
        )

    def assuming(self, relations: Sequence[Any]) -> list[Block]:
        """The relations in the same names, without those that the names make evident."""
        short = dict.fromkeys(in_names(x, self._names) for x in relations)
        return assumed([x for x in short if x is not sp.true])


def _numbered(frequencies: Sequence[Any]) -> list[tuple[str, str, Any]]:
    return [("omega", n, x) for n, x in zip(numbered(len(frequencies)), frequencies, strict=True)]


def _name_for(action: Any, number: str, actions: Sequence[Any]) -> tuple[str, str]:
    """omega_y for J_y; and lambda for an I beside actions J, which is a saddle's."""
    match = re.fullmatch(r"([IJ])_?\{?(\w*)\}?", str(action))
    if match is None:
        return "omega", number
    is_saddle = match[1] == "I" and any(str(x).startswith("J") for x in actions)
    return "lambda" if is_saddle else "omega", "_" * match[2][:1].isalpha() + match[2]


def clauses(word: str, rows: Sequence[tuple[Any, Label, Any]]) -> list[Block]:
    """Relations after a word such as "where", if there are any."""
    shown = [
        Row(prose("and" if n else word), Series(left), Series(right), sign)
        for n, (left, sign, right) in enumerate(rows)
    ]
    return [Block(shown, len(shown), ":", is_sentence=True)] if shown else []


def assumed(relations: Sequence[Any]) -> list[Block]:
    """How a result shows its assumptions, if it has any."""
    return clauses("assuming", [(x.lhs, SIGNS[x.rel_op], x.rhs) for x in relations])
