"""Compositions of one basic method with different step sizes."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ..algebra.symbolic import Edit, edited
from ..errors import WordSeriesError
from ..scalars.numbers import at_common_precision
from ..settings import check_size, whole_number
from ..storage import Call
from ..text.display import Label, indexed_label
from .arguments import as_method
from .method import Splitting
from .theory.flows import Flow, column, merged

STRANG = (Flow("A", sp.S.Half), Flow("B", sp.S.One), Flow("A", sp.S.Half))
LIE_TROTTER = (Flow("A", sp.S.One), Flow("B", sp.S.One))


class Composition(Splitting):
    """Steps of Strang's method of lengths gamma[0] h, gamma[1] h, ...; usable as any `Splitting`.

    With `adjoint`, the steps are of the Lie-Trotter method and of its adjoint in turn. `base`
    replaces either. The order conditions of a composition hold for every such basic method.

    >>> ws.Composition(["1/2", "1/2"]).a
    (1/4, 1/2, 1/4)
    >>> list(ws.order_conditions(ws.Composition.symbolic(3, symmetric=True), order=4))
    [Eq(2*gamma1 + gamma2, 1), Eq(2*gamma1**3 + gamma2**3, 0)]
    """

    def __init__(
        self,
        gamma: Any,
        *,
        adjoint: bool = False,
        base: Splitting | str | None = None,
        **options: Any,
    ) -> None:
        self._gamma = tuple(at_common_precision(column(gamma, "gamma")))
        if not self._gamma:
            raise WordSeriesError("gamma must have at least one weight; got none.")
        if base is not None:
            base = as_method(base, "base")
        self._alternates, self._base = bool(adjoint), base
        step = list(LIE_TROTTER if adjoint else STRANG) if base is None else base.flows
        flows = [
            flow.scaled(weight)
            for n, weight in enumerate(self._gamma)
            for flow in (step[::-1] if adjoint and n % 2 else step)
        ]
        super().__init__(
            stages=merged(flows), parts=base._ordered_parts if base else "AB", **options
        )

    @classmethod
    def symbolic(  # type: ignore[override]
        cls,
        stages: int,
        symmetric: bool = False,
        *,
        adjoint: bool = False,
        base: Splitting | str | None = None,
    ) -> Composition:
        """A composition of `stages` basic steps in the unknowns gamma1, gamma2, ..."""
        count = whole_number(stages, "stages", 1)
        check_size(1000 * count, "steps")
        if symmetric and adjoint and count % 2:
            raise WordSeriesError(
                "A symmetric composition of method and adjoint needs an even number of stages; "
                f"got {count}."
            )
        numbers = (min(n, count + 1 - n) if symmetric else n for n in range(1, count + 1))
        return cls([sp.Symbol(f"gamma{n}") for n in numbers], adjoint=adjoint, base=base)

    @property
    def gamma(self) -> tuple[Any, ...]:
        return self._gamma

    def _entries(self) -> list[Any]:
        others = [m for m in (self._base, self._pre) if m is not None]
        return [*self._gamma, *(x for m in others for x in m._entries())]

    @property
    def digits(self) -> int | None:
        own = super().digits
        return min(own, self._base.digits) if own and self._base and self._base.digits else own

    def _edited(self, edit: Edit) -> Composition:
        gamma = [edit(x, "a weight") for x in self._gamma]
        pre, base = (m and edited(m, edit) for m in (self._pre, self._base))
        base = self._base if self._base and not self._base.free_symbols else base
        return Composition(gamma, adjoint=self._alternates, base=base, pre=pre, digits=self._digits)

    def _call(self) -> Call:
        structure = {"adjoint": self._alternates, "base": self._base, "pre": self._pre}
        return (list(self._gamma),), {k: x for k, x in structure.items() if x} | self._options()

    def _named_entries(self) -> list[tuple[Label, Any]]:
        if self._base is not None:
            return super()._named_entries()
        return [(indexed_label("gamma", n), x) for n, x in enumerate(self._gamma, 1)]


def raised(method: Splitting, order: int | None, outer_steps: int) -> Composition:
    """Each round puts a backward step between equal forward ones, and gains two orders."""
    start = method.order()
    if not (start and method.is_symmetric()):
        raise WordSeriesError(
            "Only a consistent, symmetric method gains order in this way. "
            "For any other m, start from m.scaled('1/2') * m.adjoint().scaled('1/2')."
        )
    target = start + 2 if order is None else whole_number(order, "order", start)
    if target % 2:
        raise WordSeriesError(
            f"order must be even, as that of any symmetric method is; got {target}. Use "
            f"{target + 1}."
        )
    check_size(2000 * (outer_steps + 1) ** min((target - start) // 2, 1000), "steps")
    gamma: list[Any] = [sp.S.One]
    for reached in range(start, target, 2):
        root = sp.root(outer_steps, reached + 1)
        side = [1 / (outer_steps - root)] * (outer_steps // 2)
        gamma = [
            weight * x for weight in (*side, -root / (outer_steps - root), *side) for x in gamma
        ]
    return Composition(gamma, base=None if method.flows == list(STRANG) else method)
