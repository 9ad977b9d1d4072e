"""What was proved about a table of decimals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..errors import WordSeriesError
from ..settings import one_of
from ..storage import Call, StoredValue
from ..text.display import Block, Displayed, formula_block, prose
from .solving.options import checked_number
from .solving.refining import problems_met
from .theory.method_data import MethodData
from .theory.requests import Problem
from .theory.residuals import PROBLEMS, as_orders
from .theory.verdicts import Judge


class Certificate(StoredValue, Displayed):
    """The result of `Splitting.certify`. It is true only if the proof succeeded.

    >>> proof = ws.method("Yoshida 6A").certify()
    >>> bool(proof), proof.claims, proof.distance < 1e-13
    (True, ('order 6',), True)

    Args:
        claims: The orders in question.
        distance: No entry differs by more from that of a method which has these orders exactly.
            None if that was not proved.
        reason: Why it was not.
    """

    def __init__(self, claims: Iterable[str], distance: float | None, reason: str = "") -> None:
        self.claims, self.distance, self.reason = tuple(claims), distance, reason

    def __bool__(self) -> bool:
        return self.distance is not None

    def _call(self) -> Call:
        return (self.claims, self.distance, self.reason), {}

    def _blocks(self) -> list[Block]:
        orders = " and ".join(self.claims) or "any order"
        if self.distance is None:
            text = f"Not proved for {orders}: {self.reason}."
        elif self.distance:
            text = f"Proved: a method of {orders} lies within {self.distance:.1e} of every entry."
        else:
            text = f"Proved: the method has {orders} exactly."
        return [formula_block(prose(text))]


def certify(
    method: MethodData,
    order: int | Sequence[int] | None,
    problem: str,
    effective: bool,
    within: float | None,
) -> Certificate:
    from .solving.proving import prove  # loads NumPy

    method.require_numbers("certify")
    limit = checked_number(within, "within", "a positive number", 0)
    if order is not None:
        claims = [
            Problem(method, as_orders(order), one_of(problem, "problem", PROBLEMS), effective)
        ]
    elif problem != "general" or effective:
        raise WordSeriesError(
            "problem and effective say which order is meant; give that order too."
        )
    elif (judge := Judge(method)).order():
        claims = problems_met(judge, method)
    else:
        return Certificate((), None, judge.inconsistency() or "")
    limit = limit or 10.0 ** -(min(method.digits or 30, 600) / 2)
    distance, reason = prove(claims, limit)
    if distance is None and order is not None and method.digits:
        reason += _shortfall(claims[0])
    return Certificate(map(_described, claims), distance, reason)


def _shortfall(claim: Problem) -> str:
    """The likely cause of a failure, if the table itself does not show the order."""
    try:
        shown = Judge(claim.method).order(claim.problem, claim.effective)
    except WordSeriesError:  # too few digits to tell
        return ""
    return f"; the digits show only order {shown}" * (shown < claim.orders[-1])


def _described(claim: Problem) -> str:
    kind = "effective " * claim.effective + "RKN " * (claim.problem == "rkn")
    if len(claim.orders) > 1:
        return f"{kind}generalized order {claim.orders}"
    return f"{kind}order {claim.orders[0]}"
