"""A method as a sequence of flows, and the table of coefficients that lists it."""

from __future__ import annotations

import statistics
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import sympy as sp

from ...errors import WordSeriesError, brief
from ...scalars.numbers import at_common_precision, digits_of, precision_of, shortest_decimal
from ...settings import listed
from ...text.parsing import as_expr

SHORTEST_ROUNDED = 4  # a decimal with fewer places is taken to be exact


class Flow(NamedTuple):
    """exp(time h X + gradient h**3 [B,[A,B]]) for the part X."""

    part: str
    time: Any
    gradient: Any = sp.S.Zero

    def scaled(self, factor: Any) -> Flow:
        return Flow(self.part, self.time * factor, self.gradient * factor**3)


def column(values: Any, name: str) -> list[Any]:
    entries = listed(values, name, "a list of coefficients")
    return [as_expr(x, f"{name}[{n}]") for n, x in enumerate(entries)]


def from_columns(a: Any, b: Any, c: Any, g: Any) -> list[Flow]:
    columns = {
        name: column(x, name)
        for name, x in zip("abc", (a, b, c), strict=True)
        if name != "c" or x is not None
    }
    if c is None and len(columns["b"]) == len(columns["a"]) + 1:
        columns["a"].insert(0, sp.S.Zero)  # one more B than A: the method starts with B
    lengths = [len(x) for x in columns.values()]
    gradients = [] if g is None else column(g, "g")
    if not lengths[0] or lengths != sorted(lengths, reverse=True) or lengths[0] > lengths[-1] + 1:
        found = ", ".join(f"{len(x)} for {name}" for name, x in columns.items())
        raise WordSeriesError(
            f"The lists of coefficients must take turns, but their lengths are {found}. "
            "Write a 0 for each flow that is left out."
        )
    if g is not None and len(gradients) not in lengths[:2]:
        raise WordSeriesError(
            f"g needs one entry for each of the {lengths[1]} entries of b; got {len(gradients)}."
        )

    def entry(values: list[Any], row: int) -> Any:
        return values[row] if row < len(values) else sp.S.Zero

    return [
        Flow(name.upper(), entry(values, row), entry(gradients if name == "b" else [], row))
        for row in range(lengths[0])
        for name, values in columns.items()
    ]


def from_pairs(stages: Any) -> list[Flow]:
    flows = []
    for n, stage in enumerate(listed(stages, "stages", "a list of (part, coefficient) pairs")):
        named = isinstance(stage, (tuple, list)) and len(stage) in (2, 3) and stage[0]
        if not isinstance(named, str) or not named:
            raise WordSeriesError(
                f"stages[{n}] must be a part's name and a coefficient, such as ('A', '1/2'); "
                f"got {brief(stage)}."
            )
        flows.append(Flow(named, *(as_expr(x, f"stages[{n}]") for x in stage[1:])))
    return flows


def in_rows(flows: Sequence[Flow], parts: Sequence[str]) -> list[Flow]:
    """The same flows at one precision, with zeros added so that the parts take turns."""
    values = at_common_precision([x for flow in flows for x in flow[1:]])
    values = [sp.S.Zero if x.is_Float and x.is_zero else x for x in values]
    result: list[Flow] = []
    for flow, time, gradient in zip(flows, values[::2], values[1::2], strict=True):
        while (due := parts[len(result) % len(parts)]) != flow.part:
            result.append(Flow(due, sp.S.Zero))
        result.append(Flow(flow.part, time, gradient))
    return result + [
        Flow(part, sp.S.Zero) for part in parts[len(result) % len(parts) or len(parts) :]
    ]


def merged(flows: Iterable[Flow]) -> list[Flow]:
    """Without flows of length zero, and with neighbours of one part joined."""
    result: list[Flow] = []
    for flow in flows:
        if result and result[-1].part == flow.part and result[-1].gradient == flow.gradient == 0:
            flow = Flow(flow.part, sp.Add(*at_common_precision([result.pop().time, flow.time])))
        if not all(x.is_Number and x.is_zero for x in flow[1:]):
            result.append(flow)
    return result


def inverse(flows: Sequence[Flow]) -> list[Flow]:
    return [flow.scaled(-1) for flow in reversed(flows)]


def decimal_places(values: Iterable[Any]) -> list[int]:
    """Of each decimal in the expressions; one that recurs, with either sign, counts once."""
    decimals = {shortest_decimal(x).copy_abs() for value in values for x in value.atoms(sp.Float)}
    return [-int(x.as_tuple().exponent) for x in decimals]


def typed_digits(values: Sequence[Any]) -> int | None:
    """The decimal places that a table was typed with; None if it has no decimals.

    The median passes over short entries that are exact, and long ones worked out from the rest.
    """
    precision = precision_of(*values)
    if precision is None:
        return None
    places = [n for n in decimal_places(values) if n >= SHORTEST_ROUNDED]
    most = max(digits_of(precision), 15)
    return min(statistics.median_low(places), most) if places else most
