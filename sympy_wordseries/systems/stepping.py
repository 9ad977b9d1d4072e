"""A small stepper, to try a formula on one's own problem."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.calculus import differential_ring
from ..scalars.floating import evaluate
from ..scalars.numeric import numpy_function
from ..settings import check_size, whole_number
from ..splitting.arguments import as_method
from ..splitting.method import Splitting
from .equations import Equations
from .kinds import Exprs, FieldKind, expressions
from .linear_flows import Flow, Map, linear_flow
from .many_bodies import ElementaryDifferentials, has_many_interactions
from .realisations import Fields, lyndon_sums
from .stand_ins import masked


def numbers(value: Any, name: str) -> Any:
    try:
        array = np.array(value, complex)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not np.isfinite(array).all():
        raise WordSeriesError(f"{name} must hold finite numbers; got {brief(value)}.")
    return array if array.imag.any() else array.real


def step_counts(h: Any, time: Any) -> Any:
    sizes, end = numbers(h, "h").ravel(), numbers(time, "time")
    if np.iscomplexobj(sizes * end) or end.ndim or end <= 0 or not sizes.size or (sizes <= 0).any():
        raise WordSeriesError(f"h and time must be positive; got {brief(h)} and {brief(time)}.")
    if sizes.max() > end:
        raise WordSeriesError(
            f"The step h = {sizes.max():g} is longer than time = {end:g}. Give step "
            "sizes, not counts."
        )
    check_size(float(end / sizes.min()), "steps")
    return np.maximum(np.rint(end / sizes), 1).astype(int)


def state_function(exprs: Sequence[Any], variables: Sequence[Any], alone: bool) -> Map:
    values = numpy_function(exprs, variables)

    def function(state: Any) -> Any:
        x = np.asarray(state)
        x = x if x.dtype.kind in "fc" else numbers(state, "A state")
        if x.shape[-1:] != (len(variables),):
            raise WordSeriesError(
                f"A state has the entries {list(variables)} on its last axis; got the "
                f"shape {x.shape}."
            )
        columns = np.broadcast_arrays(
            x[..., 0], *values(*np.ascontiguousarray(np.moveaxis(x, -1, 0)))
        )[1:]
        return columns[0] + 0.0 if alone else np.stack(columns, axis=-1)

    return function


class Stepper:
    def __init__(self, system: Equations, method: Splitting | str, supplied: Any) -> None:
        method = as_method(method)
        method.rep.require_numbers("Stepping")
        self.variables, self.stages = system.state, method.flows
        self.has_time = system.time is not None
        self.supplied = {} if supplied is None else supplied
        fields = {part: system.vector_field(x) for part, x in system.pieces(method).items()}
        if self.has_time:  # it passes during the first part
            fields = {x: (*f, sp.Integer(x == method.parts[0])) for x, f in fields.items()}
        if not (
            isinstance(self.supplied, Mapping)
            and set(self.supplied) <= set(fields)
            and all(map(callable, self.supplied.values()))
        ):
            raise WordSeriesError(
                f"flows must map some of the parts {list(fields)} to functions (x, t); got "
                f"{brief(supplied)}."
            )
        self.flows = {part: self._flow(part, field) for part, field in fields.items()}
        if any(stage.gradient != 0 for stage in self.stages):
            self.gradient = self._gradient_flow(*(fields[part] for part in method.parts[:2]))

    def _flow(self, part: str, field: Exprs) -> Flow:
        if part in self.supplied:
            return lambda t: lambda x: np.asarray(self.supplied[part](x.copy(), t))
        if _is_straight(field, self.variables):
            return _straight(numpy_function(field, self.variables))
        flow = linear_flow(field, self.variables)
        if flow is None:
            raise WordSeriesError(
                f"The part {part} is neither a kick, a drift nor linear, so its flow is unknown. "
                f"Supply it as flows={{{part!r}: lambda x, t: ...}}."
            )
        return flow

    def _gradient_flow(self, drift: Exprs, kick: Exprs) -> Flow:
        bracket = _bracket("ABB", drift, kick, self.variables, sign=-1)
        commutator = _bracket("AB", kick, bracket, self.variables)
        if any(x != 0 for x in commutator) or not _is_straight(bracket, self.variables):
            raise WordSeriesError(
                "A force gradient needs [B,[A,B]] to be a kick that commutes with B. Use "
                "another method."
            )
        return _straight(numpy_function(bracket, self.variables))

    def step(self, h: Any) -> Map:
        maps = []
        for part, time, gradient in self.stages:
            maps.append(self.flows[part](numbers(evaluate(time, 53), "time")[()] * h))
            if gradient != 0:
                maps.append(self.gradient(numbers(evaluate(gradient, 53), "g")[()] * h**3))

        def advance(x: Any) -> Any:
            for stage in maps:
                x = stage(x)
            return x

        return advance

    def _start(self, x0: Any) -> Any:
        if isinstance(x0, Mapping):
            times = dict.fromkeys(self.variables[-1:] if self.has_time else (), 0)
            x0 = [{**times, **masked(x0, self.variables)}.get(x) for x in self.variables]
        start = numbers(x0, "x0").ravel()
        if self.has_time and len(start) == len(self.variables) - 1:
            start = np.append(start, 0)
        if len(start) != len(self.variables):
            raise WordSeriesError(
                f"x0 needs a number for each of {list(self.variables)}; got {brief(x0)}."
            )
        return start

    def trajectory(self, x0: Any, h: Any, steps: int) -> Any:
        check_size(whole_number(steps, "steps"), "steps")
        size, states = numbers(h, "h"), [self._start(x0)]
        if size.ndim:
            raise WordSeriesError(f"h must be one number; got {brief(h)}.")
        advance = self.step(size[()])
        with np.errstate(all="ignore"):
            for _ in tracked(range(steps), "Steps"):
                states.append(advance(states[-1]))
        finite = np.isfinite(result := np.array(states)).all(axis=1)
        if not finite.all():
            raise WordSeriesError(
                f"The solution is not finite after step {finite.argmin()}. Try a smaller h."
            )
        return result

    def changes(self, function: Map, x0: Any, h: Any, time: Any) -> Any:
        """Step sizes that need about as many steps run side by side. A blow-up gives infinity."""
        sizes, start, counts = numbers(h, "h"), self._start(x0), step_counts(h, time)
        groups = np.arange(len(counts)) if self.supplied else np.log2(counts).astype(int)
        result = np.empty(len(counts))
        with np.errstate(all="ignore"):
            for group in tracked(np.unique(groups), "Step sizes"):
                chosen = (groups == group).nonzero()[0]
                finals = self._final_states(start, sizes.ravel()[chosen], counts[chosen])
                result[chosen] = np.abs(function(finals) - function(start))
        return np.where(np.isfinite(result), result, np.inf).reshape(sizes.shape)

    def _final_states(self, start: Any, sizes: Any, counts: Any) -> Any:
        alone = len(sizes) == 1
        advance, x = (
            self.step(sizes[0] if alone else sizes),
            start if alone else np.outer(start, np.ones(len(sizes))),
        )
        finals, due = dict[int, Any](), set(counts.tolist())
        for n in range(1, counts.max() + 1):
            x = advance(x)
            if n in due:
                finals |= {j: x if alone else x[:, j].copy() for j in (counts == n).nonzero()[0]}
        return np.array([finals[j] for j in range(len(sizes))])


def _is_straight(field: Exprs, variables: Exprs) -> bool:
    """Whether a field is constant along its own flow, as a kick or a drift is."""
    moved = {x for x, rate in zip(variables, field, strict=True) if rate != 0}
    if all(moved.isdisjoint(rate.free_symbols) for rate in field):
        return True
    if has_many_interactions(field, variables):
        trees = ElementaryDifferentials(FieldKind(variables), {"A": field})
        return all(x == 0 for x in trees.word_function("AA"))
    algebra = Fields(differential_ring(field, variables, 1), variables)
    element = algebra.element(field)
    return not algebra.total([algebra.along(element, element)])


def _bracket(word: str, a: Exprs, b: Exprs, variables: Exprs, sign: int = 1) -> Exprs:
    """That of a Lyndon word in the fields A and B."""
    if has_many_interactions([*a, *b], variables):
        trees = ElementaryDifferentials(FieldKind(variables), {"A": a, "B": b})
        return trees.lyndon_sum({word: sign})
    algebra = Fields(differential_ring([*a, *b], variables, len(word) - 1), variables)
    parts = {"A": algebra.element(a), "B": algebra.element(b)}
    (element,) = lyndon_sums(algebra, [{word: sign}], parts)
    return expressions(algebra.ring, element, variables, len(variables))


def _straight(velocity: Callable[..., list[Any]]) -> Flow:
    """The flow of a field that is constant along its own orbits."""

    def flow(t: Any) -> Map:
        def moved(x: Any) -> Any:
            values = velocity(*x)
            return np.array([u + t * v for u, v in zip(x, values, strict=True)]) if values else x

        return moved

    return flow
