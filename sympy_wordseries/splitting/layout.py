"""How the coefficients of a method are shown."""

from __future__ import annotations

import sympy as sp

from ..scalars.numbers import approximate
from ..text.display import Block, Label, Row, formula_block, indexed_label, prose
from ..text.formula import Formula
from .theory.method_data import MethodData
from .theory.reordering import relations


def method_blocks(method: MethodData) -> list[Block]:
    rows = [_coefficient_row(label, x) for label, x in _named_entries(method)]
    title = [] if method.name is None else [formula_block(prose(method.name))]
    pre = [formula_block(prose("Processor")), *method_blocks(method.pre)] if method.pre else []
    return [*title, Block(rows, len(rows)), *relations(method.commuting), *pre]


def _named_entries(method: MethodData) -> list[tuple[Label, sp.Expr]]:
    """Numbered as the unknowns are: a zero that only pads the table has no number."""
    if method.steps is not None and method.steps.base is None:
        return [(indexed_label("gamma", n), x) for n, x in enumerate(method.steps.gamma, 1)]
    named, counts = [], dict.fromkeys(method.parts, 0)
    for n, flow in enumerate(method.rows):
        pads = flow.time == flow.gradient == 0 and (n == 0 or len(method.parts) > 2)
        counts[flow.part] += not pads
        letter = flow.part.lower() if len(flow.part) == 1 else flow.part
        named.append((indexed_label(letter, counts[flow.part]), flow.time))
        named.append((indexed_label("g", counts[flow.part]), flow.gradient))
    return [(label, x) for label, x in named if x != 0]


def _coefficient_row(label: Label, value: sp.Expr) -> Row:
    if (
        not value.is_number
        or value.has(sp.Float)
        or all(x.is_Rational for x in value.as_coeff_Mul())
    ):
        return Row(label, Formula(value))
    return Row(label, Formula(value), Formula(approximate(value, 16, 60)), Label("~", r"\approx"))
