"""The outcome of checking a result with numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ..storage import Call, StoredValue
from .display import Block, Displayed, Label, Row, formula_block, prose
from .formula import Formula


class Verification(StoredValue, Displayed):
    """What ``verify()`` returns. It is true if every residual is within the tolerance.

    Args:
        residuals: For each check, its residual at the orders 0, 1, 2, ..., relative to the terms
            that should cancel there. One below 1e-30 is given as 0.
        tolerance: The largest residual that passes.
        values: What was put in for the symbols.

    >>> outcome = ws.Verification({"conjugacy": [0, 0, 0.25]}, 1e-20)
    >>> bool(outcome), outcome.failures
    (False, [('conjugacy', 2)])
    >>> outcome
    NOT VERIFIED: conjugacy fails at order 2 (tolerance 1e-20).
    <BLANKLINE>
    check      relative residual at order 0, 1, ...
    conjugacy  0, 0, 2.5e-01
    """

    def __init__(
        self,
        residuals: Mapping[str, Sequence[float]],
        tolerance: float,
        values: Mapping[Any, Any] | None = None,
    ) -> None:
        self.residuals = {name: [float(x) for x in row] for name, row in residuals.items()}
        self.tolerance, self.values = float(tolerance), dict(values or {})

    @property
    def failures(self) -> list[tuple[str, int]]:
        """Each check that fails, with the first order at which it does."""
        failing = {
            name: [n for n, x in enumerate(row) if not x <= self.tolerance]
            for name, row in self.residuals.items()
        }
        return [(name, orders[0]) for name, orders in failing.items() if orders]

    def __bool__(self) -> bool:
        return not self.failures

    def _call(self) -> Call:
        return (self.residuals, self.tolerance, self.values), {}

    def _blocks(self) -> list[Block]:
        failures = ", ".join(f"{name} fails at order {n}" for name, n in self.failures)
        verdict = f"NOT VERIFIED: {failures}" if failures else "Verified"
        rows = [Row(prose(name), _numbers(row)) for name, row in self.residuals.items()]
        heading = prose("check"), prose("relative residual at order 0, 1, ...")
        values = [
            Row(Label(str(x), sp.latex(x)), Formula(value.evalf(6) if value.is_number else value))
            for x, value in self.values.items()
            if not isinstance(value, sp.Lambda)
        ]
        return [
            formula_block(prose(f"{verdict} (tolerance {self.tolerance:.0e}).")),
            Block(rows, len(rows), heading=heading, whole=True),
            *([Block(values, len(values))] if values else []),
        ]


def _numbers(row: Sequence[float]) -> Label:
    texts = [f"{x:.1e}" if x else "0" for x in row]
    parts = (text.partition("e") for text in texts)
    typeset = (
        rf"{digits} \cdot 10^{{{int(power)}}}" if power else digits for digits, _, power in parts
    )
    return Label(", ".join(texts), r",\ ".join(typeset))
