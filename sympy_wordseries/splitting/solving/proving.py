"""Proving that a method with true orders lies near a table of decimals."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, fmpq_mat, fmpq_mpoly

from ...scalars.base import Ring
from ...scalars.floating import evaluate
from ...scalars.numbers import Scalar, rationalized
from ...scalars.rings import ring_of
from ..theory.equations import Equations
from ..theory.flows import SHORTEST_ROUNDED, Flow, decimal_places, merged
from ..theory.method_data import MethodData, Steps
from ..theory.requests import Problem
from ..theory.residuals import EffectiveConditions
from ..theory.verdicts import STAND_IN_DIGITS, Judge, is_palindrome, trusted_error, values_in
from .krawczyk import DualRing, nearby_root

MOST_TERMS = 10_000  # of a condition that is written out, to compare it with the others


class Outcome(NamedTuple):
    """No entry is further than `distance` from a true solution's; None if that was not proved."""

    distance: float | None
    reason: str = ""


def prove(claims: Sequence[Problem], within: float) -> Outcome:
    """The claims are on one method, and one solution meets them all."""
    method = claims[0].method
    if Judge(method).digits is None:
        if all(_holds_exactly(claim) for claim in claims):
            return Outcome(0.0)
        return Outcome(None, "the entries are exact, and do not meet the conditions")
    if method.steps and method.steps.base and method.steps.base.digits:
        return _with_decimal_base(claims, method.steps.base, within)
    return _near_a_reading(claims, within)


def _with_decimal_base(claims: Sequence[Problem], base: MethodData, within: float) -> Outcome:
    """The weights' conditions hold for any basic method of its order, so each is proved alone."""
    method = claims[0].method
    if any(x.system[0].theory.letters == method.parts for x in claims):
        plain = method.like(method.rows, method.pre)
        return prove([replace(x, method=plain) for x in claims], within)
    problems = dict.fromkeys(x.problem for x in claims)
    inner = prove([Problem(base, (Judge(base).order(x),), x) for x in problems], within)
    outcomes = [inner, _near_a_reading(claims, within)]
    return max(outcomes, key=lambda x: math.inf if x.distance is None else x.distance)


def _near_a_reading(claims: Sequence[Problem], within: float) -> Outcome:
    method, outcome = claims[0].method, Outcome(None)
    bits = 8 * (method.digits or STAND_IN_DIGITS // 3) + 256
    for ansatz, start, gap in _readings(method):
        found = _proved([replace(x, method=ansatz) for x in claims], start, gap, bits)
        if found.distance is not None and found.distance <= within:
            return found
        if found.distance is not None:
            far = f"the solution found is {found.distance:.1e} away, which is beyond {within:.1e}"
            found = Outcome(None, far)
        outcome = outcome if outcome.reason else found
    return outcome


def _holds_exactly(claim: Problem) -> bool:
    """A composition may meet for its own basic method what it does not meet for every one."""
    in_parts = replace(claim, method=claim.method.like(claim.method.rows, claim.method.pre))
    return any(not Equations(x, ()).sides for x in (claim, in_parts))


Reading = tuple[MethodData, dict[sp.Symbol, sp.Expr], float]


def _readings(method: MethodData) -> Iterator[Reading]:
    """Ansatzes for the table, their unknowns there, and by how much that misses the entries.

    An ansatz must have the structure that makes some conditions hold of themselves.
    """
    yield _freed(method)
    flows = method.kernel.flows
    plain = method.steps is None and method.pre is None and len(method.parts) == 2
    if plain and len(flows) % 2 and len(flows) > 3:  # it may be Strang steps, written out
        ends, middle = flows[0].part, flows[1].part
        strang = [Flow(ends, sp.S.Half), Flow(middle, sp.S.One), Flow(ends, sp.S.Half)]
        base = MethodData.of_flows(strang, method.ordered_parts)
        steps = Steps(tuple(x.time for x in flows[1::2]), False, base)
        ansatz, start, gap = _freed(MethodData.of_steps(steps, None, method.digits))
        if [x.part for x in ansatz.flows] == [x.part for x in flows]:
            pairs = zip(_values(ansatz.flows), _values(flows), strict=True)
            yield ansatz, start, max(_gap(x.xreplace(start), y) for x, y in pairs)
    yield _freed(method, wholly=True)


def _values(flows: Sequence[Flow]) -> list[sp.Expr]:
    return [x for flow in flows for x in flow[1:]]


def _gap(x: sp.Expr, y: sp.Expr) -> float:
    """A bound on their distance."""
    difference = rationalized(x) - rationalized(y)
    return 0.0 if difference == 0 else max(1.01 * float(abs(evaluate(difference, 53))), 1e-300)


def _freed(method: MethodData, wholly: bool = False) -> Reading:
    """An unknown for each entry that is not a short rational, and one for a mirrored pair.

    `wholly` keeps no structure, so that conditions which it would tie together come apart.
    """
    start: dict[sp.Symbol, sp.Expr] = {}
    gaps, limit = [0.0], method.digits and trusted_error(method.digits)
    short = min(SHORTEST_ROUNDED - 1, (method.digits or 0) // 2)

    def unknown(x: sp.Expr) -> sp.Expr:
        exact = x.is_Rational or (x.is_Float and decimal_places([x])[0] <= short)
        if x == 0 or (exact and not wholly):
            return rationalized(x)
        start[symbol := sp.Dummy()] = rationalized(x)
        return symbol

    def free(flows: Sequence[Flow]) -> list[Flow]:
        count = len(flows) if wholly or not is_palindrome(flows, limit) else (len(flows) + 1) // 2
        new = [Flow(x.part, unknown(x.time), unknown(x.gradient)) for x in flows[:count]]
        images = flows[: len(flows) - count][::-1]
        gaps.extend(map(_gap, _values(flows[count:]), _values(images)))
        return new + new[: len(flows) - count][::-1]

    def rebuilt(data: MethodData) -> MethodData:
        pre = data.pre and rebuilt(data.pre)
        if data.steps is None:
            table = MethodData.of_flows(free(merged(data.rows)), data.ordered_parts, pre)
            return table.with_commuting(data.commuting)
        gamma, alternates, base = data.steps
        weights = tuple(x.time for x in free([Flow("", x) for x in gamma]))
        return MethodData.of_steps(Steps(weights, alternates, base), pre)

    return rebuilt(method), start, max(gaps)


def _proved(
    claims: Sequence[Problem], start: dict[sp.Symbol, sp.Expr], gap: float, bits: int
) -> Outcome:
    wanted = _distinct_words(claims)

    def equations(ring: Ring) -> list[Scalar]:
        rows = []
        for (conditions, flows), words in zip((x.system for x in claims), wanted, strict=True):
            found = conditions.residuals(ring, values_in(ring, flows)) if words else {}
            weight = conditions.theory.alphabet.weight
            rows += [found[w] * math.factorial(weight(w)) for w in words]
        return rows

    def on_balls(ring: DualRing) -> list[Any]:
        return [ring.total([x]) for x in equations(ring)]

    root = nearby_root(on_balls, start, bits)
    if root is None:
        return Outcome(None, "Krawczyk's test found no simple solution near the digits")
    if len(root.rows) < sum(map(len, wanted)):
        terms = math.comb(len(start) + max(x.orders[0] for x in claims), len(start))
        follow = terms <= MOST_TERMS and _span_all(equations(ring_of(start)), root.rows)
        if not follow:
            return Outcome(None, "some conditions were not shown to follow from the others")
    return Outcome(_rounded_up(root.distance + gap))


def _distinct_words(claims: Sequence[Problem]) -> list[list[str]]:
    """For each claim, the conditions that do not follow from those before it as they stand."""
    reached: dict[str, int] = {}  # the order that holds so far, for each class of problems
    seen, result = set(), []
    for claim in claims:
        conditions = claim.system[0]
        known, words = max(reached.get("general", 0), reached.get(claim.problem, 0)), []
        for word in conditions.targets:
            if conditions.theory.alphabet.weight(word) > known:
                plain = not isinstance(conditions, EffectiveConditions)
                form = frozenset(conditions.forms[word].items()) if plain else (claim, word)
                if (key := (conditions.theory.letters, form)) not in seen:
                    seen.add(key)
                    words.append(word)
        if not claim.effective:
            reached[claim.problem] = max(known, claim.orders[-1])
        result.append(words)
    return result


def _span_all(polynomials: Sequence[Any], rows: Sequence[int]) -> bool:
    """Whether every polynomial is a rational combination of those numbered `rows`."""
    if not all(type(x) is fmpq_mpoly or not x for x in polynomials):
        return False
    terms: list[dict[Any, Any]] = [x.to_dict() if x else {} for x in polynomials]
    monomials = {monomial for x in terms for monomial in x}
    if not monomials:
        return True
    return bool(fmpq_mat([[x.get(m, 0) for m in monomials] for x in terms]).rank() == len(rows))


def _rounded_up(distance: arb) -> float:
    """To two digits, and never down to zero."""
    value = max(float(distance.upper()), 1e-300) if distance > 0 else 0.0
    return float(f"{1.06 * value:.1e}")
