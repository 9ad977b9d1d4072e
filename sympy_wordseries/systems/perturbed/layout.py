"""How normal forms and averaged systems are shown."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from ...oscillatory.gauge import Graded
from ...text.display import Block, Label, definitions, formula_block, prose
from ...text.formula import latex
from ...text.naming import frequency_names, numbered
from ...text.orders import actions_among
from ...text.presenting import Presentation
from ...text.series import Orders
from ..kinds import Exprs
from .normal_modes import Frame
from .normalisation import Normalisation

Named = Sequence[tuple[Label, Any]]


def presented(
    form: Normalisation, groups: Sequence[Named], assumptions: Sequence[Any] | None = None
) -> list[Block]:
    """Groups of named series, with one "where" line for all, and then the assumptions."""
    variables, small = form.equations.variables, form.small_symbols()
    exprs = [x for group in groups for _, x in group if not isinstance(x, Orders)]
    actions = actions_among(_symbols(exprs) - _symbols(_given(form)))
    by = [*actions, *small] if small == variables else small
    names = _frequency_names(form.space.frame, [*exprs, *actions, *variables])
    shown = Presentation(exprs, by, [*actions, *variables], names)
    cells = iter(shown.cells)
    blocks = [
        definitions(*((label, x if isinstance(x, Orders) else next(cells)) for label, x in group))
        for group in groups
        if group
    ]
    return [
        *blocks,
        *shown.where(),
        *shown.assuming(form.assumptions if assumptions is None else assumptions),
    ]


def _symbols(exprs: Sequence[Any]) -> set[Any]:
    return set().union(*(x.free_symbols for x in exprs))


def _given(form: Normalisation) -> Exprs:
    return form.equations.unperturbed + form.equations.given


def in_orders(form: Normalisation, normal: Graded, exprs: Exprs) -> Sequence[Any]:
    """The expressions, or their orders where neither a symbol nor the degree counts those."""
    equations, variables = form.equations, form.equations.variables
    is_polynomial = all(x.is_polynomial(*variables) for x in exprs)
    by_degree = is_polynomial and bool(form.space.frame.backward)
    if equations.parameter is not None or form.small_symbols() != variables or by_degree:
        return exprs
    return as_orders(form, normal)


def as_orders(form: Normalisation, normal: Graded) -> list[Orders]:
    orders = form.written_orders(normal)
    return [Orders(column, form.equations.variables) for column in zip(*orders, strict=True)]


def normal_form_blocks(form: Normalisation, written: Callable[[], Exprs]) -> list[Block]:
    """In actions if the modes mix the user's variables, in which nobody could read it.

    `written` gives the normal form in those variables, when it is called.
    """
    labels, frame = form.equations.kind.result_labels(), form.space.frame
    actions = _default_actions(form) if frame.hamiltonian and _mixes_variables(frame) else ()
    if not actions:
        return presented(
            form, [list(zip(labels, in_orders(form, form.normal, written()), strict=True))]
        )
    first, *rest = presented(form, [[(labels[0], form.in_actions(None, None))]])
    plain, typeset = (", ".join(map(write, actions)) for write in (str, latex))
    start, end = "in the actions ", " of the normal modes"
    note = Label(start + plain + end, prose(start).latex + typeset + prose(end).latex)
    return [first, formula_block(note)._replace(is_sentence=True), *rest]


def _default_actions(form: Normalisation) -> Exprs:
    """None if the system has other uses for their names."""
    if any(str(x).rstrip("0123456789") in ("J", "theta") for x in _symbols(_given(form))):
        return ()
    return form.names(None, "J", "actions")


def _mixes_variables(frame: Frame) -> bool:
    modes = [(x.Q, x.P) for x in frame.oscillators] + [(*x.x, *x.y) for x in frame.saddles]
    used = (set().union(*(frame.in_variables(z).free_symbols for z in mode)) for mode in modes)
    return any(len(x.intersection(frame.variables)) > 2 for x in used)


def _frequency_names(frame: Frame, exprs: Sequence[Any]) -> dict[Any, Any]:
    """A rate of growth is called lambda."""
    rates = [
        ("lambda", n, sp.I * omega) if x in frame.growths else ("omega", n, omega)
        for x, n, omega in zip(frame.turning, numbered(len(frame.omega)), frame.omega, strict=True)
        if not omega.has(*frame.variables)
    ]
    return frequency_names(rates, _symbols([*exprs, *frame.omega]))
