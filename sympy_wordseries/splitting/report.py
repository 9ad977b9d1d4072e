"""The report on a method."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from ..algebra.vectors import combination_of
from ..scalars.floating import context_with
from ..storage import Call, StoredValue
from ..text.display import Block, Cell, Displayed, Label, Row, formula_block, prose
from .arguments import as_method
from .measured import MeasuredMethod
from .theory.flows import decimal_places
from .theory.method_data import MethodData
from .theory.verdicts import Judge, Verdict


class MethodReport(StoredValue, Displayed):
    """What `Splitting.check` finds. `residuals` has (order, largest residual, limit) rows.

    >>> report = ws.method("Yoshida 8A").check()
    >>> report.order, report.accurate_digits, report.symmetric
    (8, 12, True)

    Args:
        method: A `Splitting`, or its name.
        tolerance: The largest residual that counts as zero.
    """

    def __init__(self, method: MeasuredMethod | str, tolerance: float | None = None) -> None:
        self.method = as_method(method)
        data: MethodData = self.method.rep
        judge = Judge(data, tolerance)
        self.tolerance = judge.tolerance
        self.order, self.symmetric, self.cost = judge.order(), judge.is_symmetric(), data.cost
        self.reason = judge.inconsistency()
        kernel = judge if data.pre is None else Judge(data.kernel, tolerance)
        self.effective_order = kernel.order(effective=True)
        two_parts, numeric = data.is_drift_and_kick, not data.free_symbols
        self.rkn_order = judge.order("rkn") if two_parts else None
        self.generalized_order = judge.generalized_order() if two_parts else None
        self.leading_error = judge.leading_error("general")
        self.error_norm = judge.error_norm("general") if numeric else None
        self.efficiency = judge.efficiency("general") if numeric else None
        self.residuals = [_residual_row(judge, verdict) for verdict in judge.verdicts()]
        self.exact = judge.digits is None and tolerance is None
        self.accurate_digits = (
            None if self.exact or not self.order else self._accuracy(judge.digits)
        )

    @cached_property
    def hints(self) -> list[str]:
        """Other readings of the table, under which it has a higher order."""
        method, hints = self.method, list[str]()
        if self.rkn_order is None or method.free_symbols or method.pre is not None or any(method.g):
            return hints
        a, b = method.parts
        swapped = [
            x
            for pair in zip(method.b, method.a, strict=True)
            for x in zip((b, a), pair, strict=True)
        ]
        other = Judge(method.from_stages(swapped, method.parts).rep, self.tolerance)
        if self.order < 6 and other.order() > self.order:
            hints.append(f"With {b} before {a} in each row, the order is {other.order()}.")
        places = max(decimal_places(method.rep.entries), default=0)
        if (
            places == 3
            and self.tolerance is None
            and (rounded := method.order(tolerance=1e-3)) > self.order
        ):
            hints.append(
                f"Three decimals count as exact; with a tolerance of 1e-3 the order is {rounded}."
            )
        return hints

    def _accuracy(self, digits: int | None) -> int | None:
        largest = max(size for _, size, _ in self.residuals[:-1])
        seen = [int(-context_with(53).log10(largest) + 0.5)] if largest else []
        return min(seen + [digits] * (digits is not None), default=None)  # type: ignore[type-var]

    def _call(self) -> Call:
        return (self.method, self.tolerance), {}

    def _verdict(self) -> str:
        if self.reason:
            return f"0 ({self.reason})"
        digits = self.accurate_digits
        return f"{self.order}, " + ("exactly" if digits is None else f"to about {digits} digits")

    def _blocks(self) -> list[Block]:
        facts = {
            "order": self._verdict(),
            "note": " ".join(self.hints) or None,
            "RKN order": self.rkn_order,
            "generalized order": self.generalized_order,
            "effective order": self.effective_order,
            "symmetric": "yes" if self.symmetric else "no",
            "cost": self.cost,
            "error norm": self.error_norm and f"{self.error_norm:.6g}",
            "efficiency": self.efficiency and f"{self.efficiency:.4g}",
            "reference": self.method.reference,
        }
        cells: dict[str, Cell] = {name: prose(str(x)) for name, x in facts.items() if x is not None}
        error = self.leading_error if self.exact else self.leading_error.evalf(6)
        cells["leading error"] = combination_of(error)
        rows = [Row(prose(name), cell) for name, cell in cells.items()]
        table = [
            Row(Label(str(n), str(n)), prose(self._judged(n, size, limit)))
            for n, size, limit in self.residuals
        ]
        title = [] if self.method.name is None else [formula_block(prose(self.method.name))]
        heading = (prose("order"), prose("largest residual"))
        return [*title, Block(rows, len(rows), ":"), Block(table, len(table), heading=heading)]

    def _judged(self, order: int, size: Any, limit: Any) -> str:
        number = context_with(53).nstr
        shown = number(size, 2) if size else "0"
        if self.method.free_symbols and size:
            shown = "not identically 0"
        bound = "" if limit is None else f" (limit {number(context_with(53).mpf(limit), 2)})"
        return f"{shown}{bound}, {'holds' if order <= self.order else 'fails'}"


def _residual_row(judge: Judge, verdict: Verdict) -> tuple[int, Any, Any]:
    sizes = (judge.size(x) for x in verdict.residuals.values() if x)
    return verdict.order, max(sizes, default=0), verdict.limit
