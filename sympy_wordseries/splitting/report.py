"""The report on a method."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

from ..algebra.vectors import combination_of
from ..errors import WordSeriesError
from ..scalars.floating import context_with
from ..storage import Call, StoredValue
from ..text.display import Block, Cell, Displayed, Label, Row, formula_block, prose
from .arguments import as_method
from .measured import MeasuredMethod
from .theory.flows import decimal_places
from .theory.method_data import MethodData
from .theory.reordering import relations
from .theory.verdicts import Judge, TooFewDigitsError, Verdict

if TYPE_CHECKING:
    from .files.meanings.findings import Findings

T = TypeVar("T")


class MethodReport(StoredValue, Displayed):
    """What `Splitting.check` finds. `residuals` has (order, largest residual, limit) rows.

    The RKN, generalized and effective orders are None if the table has too few digits to tell them.

    >>> report = ws.method("Yoshida 8A").check()
    >>> report.order, report.accurate_digits, report.symmetric
    (8, 12, True)

    Args:
        method: A `Splitting`, or its name.
        tolerance: The largest residual that counts as zero.
        findings: What `read_method` found in the method's file; `check` passes it on.

    Attributes:
        reading: How the file was read, in the words that `read_method` takes; None without one.
        other_readings: Those that do better, and the table as written if that is a method too,
            each with its ``"reading"``, ``"order"`` and ``"rkn_order"``.
        published: The name of the catalogue's method that the file's table is, or nearly is.
        corrections: What seems mistyped, each with its ``"entries"``, their ``"lines"``, the
            text ``"found"`` and the text ``"expected"``.
        notes: The same in words, and what was left out of the file.
    """

    def __init__(
        self,
        method: MeasuredMethod | str,
        tolerance: float | None = None,
        *,
        findings: Findings | None = None,
    ) -> None:
        self._findings = findings
        self.reading = findings["reading"] if findings else None
        self.other_readings = findings["other_readings"] if findings else []
        self.published = findings["published"] if findings else None
        self.corrections = findings["corrections"] if findings else []
        self.notes = findings["notes"] if findings else []
        self.method = as_method(method)
        data: MethodData = self.method.rep
        judge = Judge(data, tolerance)
        self.tolerance = judge.tolerance
        self.order, self.symmetric, self.cost = judge.order(), judge.is_symmetric(), data.cost
        self.reason = judge.inconsistency()
        kernel = judge if data.pre is None else Judge(data.kernel, tolerance)
        self._untold: list[str] = []
        self.effective_order = self._told("effective", partial(kernel.order, effective=True))
        two_parts, numeric = data.is_drift_and_kick, not data.free_symbols
        self.rkn_order = self._told("RKN", partial(judge.order, "rkn")) if two_parts else None
        self.generalized_order = (
            self._told("generalized", judge.generalized_order) if two_parts else None
        )
        self.leading_error = judge.leading_error("general")
        self.error_norm = judge.error_norm("general") if numeric else None
        self.efficiency = judge.efficiency("general") if numeric else None
        self.residuals = [_residual_row(judge, verdict) for verdict in judge.verdicts()]
        self.exact = judge.digits is None and tolerance is None
        self.accurate_digits = (
            None if self.exact or not self.order else self._accuracy(judge.digits)
        )

    def _told(self, kind: str, order: Callable[[], T]) -> T | None:
        try:
            return order()
        except TooFewDigitsError:
            self._untold.append(f"{kind} order")
            return None

    @cached_property
    def hints(self) -> list[str]:
        """Other readings of the table, under which it has a higher order."""
        method, hints = self.method, list[str]()
        is_plain = method.rep.is_drift_and_kick and method.pre is None
        if not is_plain or method.free_symbols or any(method.g):
            return hints
        a, b = method.parts
        swapped = [
            x
            for pair in zip(method.b, method.a, strict=True)
            for x in zip((b, a), pair, strict=True)
        ]
        other = Judge(method.from_stages(swapped, method.parts).rep, self.tolerance)
        with suppress(TooFewDigitsError):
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

    def _measured(self, measure: Callable[[], float]) -> float | None:
        try:
            return measure()
        except WordSeriesError:  # such as a stability interval, for complex coefficients
            return None

    @cached_property
    def omelyan_efficiency(self) -> float | None:
        """See `Splitting.efficiency`; None but for two parts and the orders 2, 4 and 6."""
        efficiency = partial(self.method.efficiency, tolerance=self.tolerance, measure="omelyan")
        return self._measured(efficiency) if self.order in (2, 4, 6) else None

    @cached_property
    def effective_error(self) -> float | None:
        """The error norm that the best processor would leave, if that raises the order."""
        norm = partial(self.method.error_norm, tolerance=self.tolerance, effective=True)
        return self._measured(norm) if (self.effective_order or 0) > self.order > 0 else None

    @cached_property
    def total_size(self) -> float | None:
        """See `Splitting.total_size`; None for a method with symbols."""
        return self._measured(self.method.total_size)

    @cached_property
    def stability_interval(self) -> float | None:
        """See `Splitting.stability_interval`; None unless a real drift and kick are consistent."""
        return self._measured(self.method.stability_interval) if self.order else None

    def _accuracy(self, digits: int | None) -> int | None:
        largest = max(size for _, size, _ in self.residuals[:-1])
        seen = [int(-context_with(53).log10(largest) + 0.5)] if largest else []
        return min(seen + [digits] * (digits is not None), default=None)  # type: ignore[type-var]

    def _call(self) -> Call:
        return (self.method, self.tolerance), {"findings": self._findings} if self._findings else {}

    def _verdict(self) -> str:
        if self.reason:
            return f"0 ({self.reason})"
        digits = self.accurate_digits
        return f"{self.order}, " + ("exactly" if digits is None else f"to about {digits} digits")

    def _blocks(self) -> list[Block]:
        omelyan = f"; Omelyan's {self.omelyan_efficiency:.4g}" if self.omelyan_efficiency else ""
        facts = {
            "order": self._verdict(),
            "note": " ".join(self._hints_shown()) or None,
            "RKN order": self.rkn_order,
            "generalized order": self.generalized_order,
            "effective order": self.effective_order,
            "symmetric": "yes" if self.symmetric else "no",
            "cost": self.cost,
            "error norm": self.error_norm and f"{self.error_norm:.6g}",
            "efficiency": self.efficiency and f"{self.efficiency:.4g}{omelyan}",
            "effective error": self.effective_error and f"{self.effective_error:.6g}",
            "sum of sizes": self.total_size and f"{self.total_size:.4g}",
            "stable up to": self.stability_interval and f"h = {self.stability_interval:.5g}",
            "reference": self.method.reference,
        }
        facts |= dict.fromkeys(self._untold, "too few digits to tell")
        cells: dict[str, Cell] = {name: prose(str(x)) for name, x in facts.items() if x is not None}
        error = self.leading_error if self.exact else self.leading_error.evalf(6)
        cells["leading error"] = combination_of(error)
        rows = [Row(prose(name), cell) for name, cell in cells.items()]
        table = [
            Row(Label(str(n), str(n)), prose(self._judged(n, size, limit)))
            for n, size, limit in self.residuals
        ]
        rows[1:1] = self._rows_on_file()
        title = [] if self.method.name is None else [formula_block(prose(self.method.name))]
        title += relations(self.method.commuting)
        heading = (prose("order"), prose("largest residual"))
        return [*title, Block(rows, len(rows), ":"), Block(table, len(table), heading=heading)]

    def _hints_shown(self) -> list[str]:
        """The other readings of a file have rows of their own."""
        return [x for x in self.hints if not (self.other_readings and "in each row" in x)]

    def _rows_on_file(self) -> list[Row]:
        if self._findings is None:
            return []
        meaning = self._findings["meaning"]
        facts = [("reading", f"{self.reading} ({meaning})" if meaning else str(self.reading))]
        for other in self.other_readings:
            rkn = f", RKN order {other['rkn_order']}" if other["rkn_order"] else ""
            facts.append(("other reading", f'"{other["reading"]}" has order {other["order"]}{rkn}'))
        facts += [("note", x) for x in self.notes]
        return [Row(prose(name), prose(text)) for name, text in facts]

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
