"""All that a design must meet: order conditions of one or more methods, and further relations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import sympy as sp

from ...errors import WordSeriesError, brief
from ...text.parsing import as_expr
from ..theory.equations import Equations
from ..theory.method_data import MethodData
from .unknowns import MARGIN

Relation: TypeAlias = sp.Eq | sp.Le | sp.Lt | sp.Ge | sp.Gt
Values = dict[sp.Symbol, sp.Expr]


class Specification(NamedTuple):
    """The first conditions are those of the method that is sought."""

    conditions: tuple[Equations, ...]
    relations: tuple[Relation, ...]
    unknowns: tuple[sp.Symbol, ...]

    @property
    def method(self) -> MethodData:
        return self.conditions[0].method

    @property
    def symbols(self) -> set[sp.Basic]:
        used = [x.method.free_symbols for x in self.conditions]
        return set().union(*used, *(x.free_symbols for x in self.relations))

    @property
    def parameters(self) -> set[sp.Basic]:
        """The symbols that are to stay."""
        return self.symbols - set(self.unknowns)

    @property
    def zeros(self) -> list[sp.Expr]:
        """What the further equations ask to vanish."""
        return [x.lhs - x.rhs for x in self.relations if isinstance(x, sp.Eq)]

    @property
    def inequalities(self) -> list[sp.Le | sp.Lt | sp.Ge | sp.Gt]:
        return [x for x in self.relations if not isinstance(x, sp.Eq)]

    @property
    def walls(self) -> list[sp.Expr]:
        """A search keeps their real parts from being negative."""
        return [x.gts - x.lts - (MARGIN if is_strict(x) else 0) for x in self.inequalities]


def is_strict(inequality: Relation) -> bool:
    return isinstance(inequality, (sp.Lt, sp.Gt))


def as_relation(value: object) -> Relation | None:
    """None for one that always holds. An expression is to vanish."""
    if value is sp.true:
        return None
    if value is sp.false:
        return sp.Eq(sp.S.Zero, sp.S.One, evaluate=False)
    if isinstance(value, Relation):
        as_expr(value.lhs, "A side of a relation"), as_expr(value.rhs, "A side of a relation")
        return value
    if isinstance(value, sp.Expr):
        return as_relation(sp.Eq(as_expr(value, "A further condition"), 0))
    hint = " Python's == compares at once; write sp.Eq(left, right)." * isinstance(value, bool)
    raise WordSeriesError(
        "A further condition must be an equation, an inequality, an expression that is to vanish, "
        f"or other order conditions; got {brief(value)}.{hint}"
    )


def bounded(specification: Specification, bounds: object) -> Specification:
    """A pair is for each time of each method; a dictionary is for the expressions that it names."""
    if bounds is None:
        return specification
    unknowns = set(specification.unknowns)
    if isinstance(bounds, Mapping):
        pairs = {as_expr(x, "A key of bounds"): _pair(pair) for x, pair in bounds.items()}
        names = {str(x): x for x in unknowns}
        pairs = {x.xreplace(_by_name(x, names)): pair for x, pair in pairs.items()}
        if strangers := [x for x in pairs if not x.free_symbols or x.free_symbols - unknowns]:
            raise WordSeriesError(
                f"bounds names {strangers[0]}, but the unknowns are "
                f"{brief(list(specification.unknowns))}."
            )
    else:
        times = (x for system in specification.conditions for x in _times(system.method))
        pairs = dict.fromkeys((x for x in times if x.free_symbols & unknowns), _pair(bounds))
    walls: list[Relation] = [
        sp.Ge(x, low, evaluate=False) for x, (low, _) in pairs.items() if low.is_finite
    ]
    walls += [sp.Le(x, high, evaluate=False) for x, (_, high) in pairs.items() if high.is_finite]
    return specification._replace(relations=(*specification.relations, *walls))


def _by_name(expr: sp.Expr, names: Mapping[str, sp.Symbol]) -> dict[sp.Basic, sp.Symbol]:
    """A name in a string has no assumptions, and its unknown may have some."""
    return {x: names[str(x)] for x in expr.free_symbols if str(x) in names}


def _times(method: MethodData) -> list[sp.Expr]:
    own = [x.time for x in method.rows] if method.steps is None else list(method.steps.gamma)
    return own + ([] if method.pre is None else _times(method.pre))


def _pair(pair: object) -> tuple[sp.Expr, sp.Expr]:
    if isinstance(pair, Sequence) and not isinstance(pair, str) and len(pair) == 2:
        low, high = (
            end if x is None or x == end else as_expr(x, "A bound")
            for x, end in zip(pair, (-sp.oo, sp.oo), strict=True)
        )
        if all(x.is_number and x.is_extended_real for x in (low, high)) and low <= high:
            return low, high
    raise WordSeriesError(
        "bounds must be a pair (lowest, highest) of real numbers or None, or a dictionary of such "
        f"pairs; got {brief(pair)}."
    )
