"""Parts that are declared to commute, and their flows in one standard order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ...algebra.commutation import Pairs, as_pairs
from ...algebra.letters import Letter, Letters, letter_label
from ...errors import WordSeriesError
from ...text.display import Block, Label, formula_block
from .flows import Flow, merged


def as_commuting(commuting: object, parts: Letters) -> Pairs:
    """The pairs of parts that a user declares to commute."""
    pairs = as_pairs(commuting, parts)
    if pairs and 2 * len(pairs) == len(parts) * (len(parts) - 1):
        raise WordSeriesError(
            "If all parts commute, every consistent method is exact, and has no order. Leave out "
            "the pairs that do not commute."
        )
    return pairs


def require_commuting(commuting: Pairs, commute: Callable[[Letter, Letter], bool]) -> None:
    """A system must keep what its method declares."""
    for a, b in commuting:
        if not commute(a, b):
            raise WordSeriesError(
                f"The method declares that {a} and {b} commute, but these parts do not commute. "
                "Take the declaration back with .with_commuting([])."
            )


def relations(commuting: Pairs) -> list[Block]:
    """The line [O,H] = 0, if there is anything to say."""
    pairs = [tuple(map(letter_label, pair)) for pair in commuting]
    plain = "".join(f"[{a.plain},{b.plain}] = " for a, b in pairs)
    latex = "".join(f"[{a.latex},{b.latex}] = " for a, b in pairs)
    return [formula_block(Label(plain + "0", latex + "0"))] if pairs else []


def mirrored(flows: Sequence[Flow], commuting: Pairs) -> Sequence[Flow]:
    """Flows that read the same backwards if these do once commuting parts change places."""
    if not commuting:
        return flows
    return _standard(flows, commuting) + _standard(flows[::-1], commuting)[::-1]


def _standard(flows: Iterable[Flow], commuting: Pairs) -> list[Flow]:
    """Flows of one part are joined wherever they can meet; then the parts rise where they can."""
    joined: list[Flow] = []
    for flow in flows:
        start = max(_earliest(joined, flow, commuting) - 1, 0)
        if joined and joined[start].part == flow.part:
            joined[start : start + 1] = merged([joined[start], flow])
        else:
            joined.append(flow)
    ordered: list[Flow] = []
    for flow in joined:
        places = range(_earliest(ordered, flow, commuting), len(ordered))
        ordered.insert(next((n for n in places if ordered[n].part > flow.part), len(ordered)), flow)
    return ordered


def _earliest(flows: Sequence[Flow], flow: Flow, commuting: Pairs) -> int:
    """How far back a further flow could move. A force gradient holds two parts, and stays put."""
    for n in range(len(flows), 0, -1):
        pair = flows[n - 1].part, flow.part
        plain = flows[n - 1].gradient == flow.gradient == 0
        if not (plain and (pair in commuting or pair[::-1] in commuting)):
            return n
    return 0
