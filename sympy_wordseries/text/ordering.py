"""Any expression, shown as the package shows its own series."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from ..errors import WordSeriesError, brief
from ..storage import Call, StoredValue
from .display import Block, Displayed, Label, Row, prose
from .formula import latex
from .orders import actions_among, angles_among
from .presenting import Presentation

Shown = sp.Basic | sp.MatrixBase | Mapping[Any, Any] | Sequence[Any] | complex
Named = Mapping[sp.Symbol, sp.Expr] | Sequence[sp.Expr]


def ordered(
    expr: Shown, by: sp.Symbol | Iterable[sp.Symbol] | None = None, *, where: Named | None = None
) -> Ordered:
    """Show an expression with its leading term first, and each order as a group.

    Args:
        expr: An expression or an equation; or a matrix, list or dictionary of expressions.
        by: A symbol, for its rising powers, or several, for the rising degree in them. By default
            it is a step or small parameter such as h or epsilon, or else the actions, or else the
            variables.
        where: Frequencies to be called omega1, omega2, ..., or a dictionary from your own names
            to expressions. By default, the derived frequencies that multiply the actions.

    Returns:
        An `Ordered`, which prints so as text, as LaTeX and in a notebook. Its ``doit()`` is `expr`.

    >>> q, p, h = sp.symbols("q p h")
    >>> ws.ordered(h**2 * p**2 / 12 - h**2 * q**2 / 24 + p**2 / 2 + q**2 / 2, by=h)
    p**2/2 + q**2/2 + h**2*(p**2/12 - q**2/24)
    """
    return Ordered(expr, by, where=where)


class Ordered(StoredValue, Displayed):
    """The result of `ordered`, whose arguments it takes.

    >>> J = sp.Symbol("J")
    >>> shown = ws.ordered(J - J**2 / 16)
    >>> shown, shown.doit()
    (J - J**2/16, -J**2/16 + J)
    """

    def __init__(
        self,
        expr: Shown,
        by: sp.Symbol | Iterable[sp.Symbol] | None = None,
        *,
        where: Named | None = None,
    ) -> None:
        self._value = _checked(expr.doit() if isinstance(expr, Ordered) else expr)
        self._by = None if by is None else as_order(by, "by")
        present = {x for _, expr in _entries(self._value) for x in expr.free_symbols}
        self._where = _as_names(where, present)
        for x in self._by or ():
            if x not in present and x.name in map(str, present):
                raise WordSeriesError(
                    f"by has the symbol {x}, and the expression has another of that name, with "
                    "other assumptions. Create the symbol once, and use it everywhere."
                )

    def doit(self, **hints: object) -> Any:
        """The expression as it was given.

        Args:
            hints: Ignored; SymPy passes them.
        """
        return self._value.copy() if isinstance(self._value, (dict, list)) else self._value

    def _call(self) -> Call:
        return (self._value, self._by), {"where": self._where} if self._where else {}

    def _blocks(self) -> list[Block]:
        return series_blocks(self._value, self._by, self._where)


def as_order(by: object, name: str) -> list[sp.Symbol]:
    symbols: list[Any] = list(by) if isinstance(by, Iterable) and not isinstance(by, str) else [by]
    if not all(isinstance(x, sp.Symbol) for x in symbols):
        raise WordSeriesError(f"{name} must be a symbol or a list of symbols; got {brief(by)}.")
    return list(dict.fromkeys(symbols))


def _as_names(where: Any, present: set[Any]) -> Any:
    values = list(where.values()) if isinstance(where, Mapping) else where or []
    if not isinstance(values, (list, tuple)) or not all(map(is_expression, values)):
        raise WordSeriesError(
            "where must be a list of frequencies, or a dictionary from symbols to expressions; "
            f"got {brief(where)}."
        )
    if not isinstance(where, Mapping):
        return list(values)
    used = {str(x) for x in present.union(*(x.free_symbols for x in values))}
    for name, value in where.items():
        if not isinstance(name, sp.Symbol) or name.name in used:
            raise WordSeriesError(f"where must have new symbols as its keys; got {brief(name)}.")
        if value.has(sp.Float):
            raise WordSeriesError(f"where[{name}] must be exact; got {brief(value)}.")
    return dict(where)


def _checked(value: Any) -> Any:
    if isinstance(value, sp.MatrixBase):
        return sp.ImmutableMatrix(value)
    if isinstance(value, Mapping):
        return {key: _expression(x) for key, x in value.items()}
    if isinstance(value, (list, tuple, sp.Tuple)):
        return [_expression(x) for x in value]
    return value if isinstance(value, sp.Eq) else _expression(value)


def is_expression(value: object) -> bool:
    """Whether it is a number or a formula, and not a result with a display of its own."""
    if not isinstance(value, sp.Expr) or value.is_Matrix:
        return False
    factors = (x for term in sp.Add.make_args(value) for x in sp.Mul.make_args(term))
    return not any(isinstance(x, Displayed) for x in factors)


def _expression(value: Any) -> sp.Expr:
    expr = sp.sympify(value) if isinstance(value, (int, float, complex)) else value
    if not is_expression(expr):
        advice = " It is shown in order as it is." * isinstance(value, Displayed)
        raise WordSeriesError(
            "ordered takes a SymPy expression or equation, or a matrix, list or dictionary of "
            f"expressions; got {brief(value)}.{advice}"
        )
    return expr


def rate_label(variable: sp.Expr) -> Label:
    return Label(f"{variable}'", rf"\mathrm{{d}}{latex(variable)}/\mathrm{{d}}t")


def key_label(key: Any) -> Label:
    return prose(key) if isinstance(key, str) else Label(str(key), latex(key))


def _entries(value: Any) -> list[tuple[Label | None, Any]]:
    if isinstance(value, Mapping):
        return [(key_label(key), x) for key, x in value.items()]
    if isinstance(value, sp.MatrixBase) and value.cols > 1:
        places = (f"({i + 1},{j + 1})" for i in range(value.rows) for j in range(value.cols))
        return list(zip(map(prose, places), value.flat(), strict=True))
    if isinstance(value, (sp.MatrixBase, list)):
        return [(prose(f"({n + 1})"), value[n]) for n in range(len(value))]
    return [(None, x) for x in (value.args if isinstance(value, sp.Eq) else [value])]


def series_blocks(value: Any, by: Sequence[Any] | None, where: Any = ()) -> list[Block]:
    """The layout of what `ordered` takes."""
    labels, exprs = [x for x, _ in _entries(value)], [x for _, x in _entries(value)]
    keys = [x for x in value if isinstance(x, sp.Symbol)] if isinstance(value, Mapping) else []
    is_change = any(_starts_with(value[x], x) for x in keys)
    shown = Presentation(exprs, by, keys if is_change else (), where)
    if isinstance(value, sp.Eq):
        return [Block([Row(None, shown.cells[0], shown.cells[1])], 1), *shown.where()]
    if not is_change and _are_actions_and_angles(keys) and len(keys) == len(exprs):
        labels = list(map(rate_label, keys))  # as in_actions() gives them for a field
        keys = []
    rows = [Row(label, cell) for label, cell in zip(labels, shown.cells, strict=True)]
    is_rates = not is_change and any(expr.has(*keys) for expr in exprs)
    joint = (
        ":" if isinstance(value, (sp.MatrixBase, list)) or is_rates else "->" if is_change else "="
    )
    return [Block(rows, len(rows), joint), *shown.where()]


def _are_actions_and_angles(keys: list[Any]) -> bool:
    actions = actions_among(keys)
    return bool(actions and angles_among(set(keys) - set(actions)))


def _starts_with(expr: Any, variable: Any) -> bool:
    """Whether it is near the identity, as a change of variables is."""
    return variable in sp.Add.make_args(expr)
