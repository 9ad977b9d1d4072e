"""How operators are laid out: by rising order, and a matrix entry by entry."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ..text.display import Block, Label, Row, prose
from ..text.formula import Formula, latex
from ..text.series import Orders
from .kinds import OperatorExpr
from .sites import entries, rows_of


def operator_rows(name: Label, orders: Sequence[OperatorExpr]) -> list[Row]:
    """Of a matrix, only the entries that are not zero; they are numbered from 0."""
    size = max(map(rows_of, orders), default=0)
    if not size:
        return [Row(name, Orders(orders))]
    columns = enumerate(zip(*map(entries, orders), strict=True))
    cells = ((divmod(n, size), Orders(column)) for n, column in columns)
    rows = [
        Row(Label(f"{name.plain}[{i},{j}]", rf"\langle {i}|{name.latex}|{j}\rangle"), cell)
        for (i, j), cell in cells
        if cell.size
    ]
    return rows or [Row(name, Formula(sp.S.Zero))]


def operator_block(*named: tuple[Label, Sequence[OperatorExpr]]) -> Block:
    rows = [row for name, orders in named for row in operator_rows(name, orders)]
    return Block(rows, len(rows))


def exceptions_block(equations: Sequence[Any]) -> Block:
    """Names the quantum numbers at which a formula fails."""
    rows = [
        Row(prose("or" if n else "except where"), Label(f"{x.lhs} = {x.rhs}", latex(x)))
        for n, x in enumerate(equations)
    ]
    return Block(rows, len(rows), ":", is_sentence=True)
