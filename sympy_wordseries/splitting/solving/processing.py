"""A processor for a given kernel."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from ...errors import WordSeriesError
from ...scalars.deciding import is_real
from ...scalars.numbers import rationalized
from ...settings import whole_number
from ..theory.equations import Equations
from ..theory.flows import Flow
from ..theory.method_data import MethodData, Steps
from ..theory.requests import Problem, System
from ..theory.residuals import Conditions, Theory, as_orders, conjugation, most_kicks
from ..theory.rkn import Form
from ..theory.verdicts import Judge
from .options import Options
from .specification import Specification
from .strategy import solve

MOST_EXACT_CONDITIONS = 4  # a Groebner basis of more is slow, and its solution unreadable


@dataclass(frozen=True)
class ProcessorProblem(Problem):
    """Only the conditions that a processor can influence.

    The others hold as well as the kernel's digits allow, so these can be met exactly.
    """

    @cached_property
    def system(self) -> System:
        whole, flows = Problem(_in_basic_steps(self.method), self.orders, self.problem).system
        return Conditions(
            whole.theory, whole.sweep.kinds, _removable(whole.theory, self.orders)
        ), flows


def _removable(theory: Theory, orders: tuple[int, ...]) -> dict[str, Form]:
    forms: dict[str, Form] = {}
    for n in range(2, orders[0] + 1):
        kicks = most_kicks(orders, n)
        stay = conjugation(theory, n, kicks).remaining
        forms |= {word: x for word, x in theory.up_to(n, kicks).items() if word not in stay}
    return forms


def _in_basic_steps(method: MethodData) -> MethodData:
    """A processor of the kernel's own steps makes the whole one composition."""
    before = method.pre.steps if method.pre else None
    if before is None or method.steps is None:
        return method
    gamma, alternates, base = method.steps
    padding = (sp.S.Zero,) * (alternates and len(gamma) % 2)
    weights = (*before.gamma, *gamma, *padding, *(-x for x in reversed(before.gamma)))
    return MethodData.of_steps(Steps(weights, alternates, base))


def processed(
    method: MethodData, order: object, problem: str, stages: int | None, options: Options
) -> MethodData:
    kernel = replace(method, pre=None, name=None, reference=None)
    kernel.require_numbers("with_processor")
    reach = Judge(kernel).order(problem, effective=True)
    if not reach:
        raise WordSeriesError(f"No processor helps: {Judge(kernel).inconsistency()}.")
    orders = as_orders(reach if order is None else order)
    in_parts = kernel.like(kernel.rows, None)
    if not _meets(Problem(in_parts, orders, problem, effective=True)):
        raise WordSeriesError(
            f"No processor gives this kernel the order {order}; its effective order is {reach}. "
            "order_conditions(..., effective=True) shows the conditions that fail."
        )
    if _meets(Problem(in_parts, orders, problem)):
        return kernel
    own = Problem(kernel, orders, problem, effective=True)
    composes = own.system[0].theory.letters != kernel.parts and _meets(own)
    request = replace(own, method=(kernel if composes else in_parts).applyfunc(rationalized))
    options = options._replace(
        digits=options.digits or kernel.digits,
        complex_too=not all(map(is_real, kernel.entries)),
    )
    pre = _processor(request, stages, options, exactly=options.digits is None)
    pre = pre.with_digits(None) if kernel.digits else pre
    digits = min(filter(None, (kernel.digits, options.digits, pre.digits)), default=None)
    return replace(kernel, pre=pre, stated_digits=digits)


def _meets(problem: Problem) -> bool:
    return not Equations(problem, ()).sides


def _processor(kernel: Problem, stages: int | None, options: Options, exactly: bool) -> MethodData:
    """The shortest exact one if that is small; otherwise one with unknowns to spare."""
    needed = len(_removable(kernel.system[0].theory, kernel.orders))
    width = 1 if kernel.method.steps else len(kernel.method.parts)
    if stages is not None:
        sizes = [width * whole_number(stages, "stages", 1)]
    else:
        sizes = [width * -(-(needed * halves // 2 + 2) // width) for halves in (3, 5)]
    if exactly and needed <= MOST_EXACT_CONDITIONS and (stages is None or sizes[0] == needed):
        specification = _specification(kernel, needed)
        try:
            found = solve(specification, options._replace(exact=True)).methods
        except WordSeriesError:  # the kernel is irrational, or the solutions are not isolated
            found = {}
        for method in found:
            assert method.pre is not None
            return method.pre
    from .designing import Designer  # loads Numba

    for size in sizes:
        for method in Designer(_specification(kernel, size), options).run().methods:
            assert method.pre is not None
            return method.pre
    raise WordSeriesError(
        f"No processor with {sizes[-1]} coefficients was found for its {needed} conditions. Ask "
        "for more stages=, or more starts=."
    )


def _specification(kernel: Problem, size: int) -> Specification:
    method, unknowns = kernel.method, tuple(sp.symbols(f"z1:{size + 1}"))
    if method.steps:
        padding = (sp.S.Zero,) * (method.steps.alternates and size % 2)
        pre = MethodData.of_steps(method.steps._replace(gamma=(*unknowns, *padding)))
    else:
        pre = method.like(map(Flow, itertools.cycle(method.parts), unknowns), None)
    request = ProcessorProblem(replace(method, pre=pre), kernel.orders, kernel.problem)
    return Specification((Equations(request, unknowns),), (), unknowns)
