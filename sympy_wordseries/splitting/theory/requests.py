"""A request for order conditions: the ansatz, the order, and the class of problems."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...errors import WordSeriesError
from .flows import Flow
from .method_data import MethodData, Steps
from .residuals import (
    Conditions,
    EffectiveConditions,
    Theory,
    basic_steps,
    kinds_of,
    required_forms,
)
from .sweep import Kind
from .verdicts import Judge, is_palindrome

System = tuple[Conditions, list[Flow]]  # conditions, and the stages that they are evaluated on


@dataclass(frozen=True)
class Problem:
    method: MethodData
    orders: tuple[int, ...]
    problem: str = "general"
    effective: bool = False

    def __reduce__(self) -> tuple[Any, ...]:  # a worker builds its own sweeps
        return Problem, (self.method, self.orders, self.problem, self.effective)

    @cached_property
    def _stepper(self) -> MethodData:
        return self.method.kernel if self.effective else self.method

    @cached_property
    def _is_symmetric(self) -> bool:
        return is_palindrome(self._stepper.reordered_flows)

    @cached_property
    def system(self) -> System:
        if len(self.orders) > 1:
            self.method.require_roles("A generalized order")
        if self.problem == "rkn":
            self.method.require_roles('problem="rkn"')
        theory, kinds, flows = self._as_composition() or self._as_splitting()
        symmetric = self._is_symmetric and (bool(theory.swaps) or is_palindrome(flows))
        if self.method.steps and self.method.steps.alternates and theory.weights[-1] > 1:
            symmetric = is_palindrome(flows) and len(flows) % 2 == 0
        if self.effective:
            orders = range(1, self.orders[0] + 1, 2 if symmetric else 1)
            return EffectiveConditions(theory, kinds, orders, self.orders), flows
        return Conditions(theory, kinds, required_forms(theory, self.orders, symmetric)), flows

    @cached_property
    def error_order(self) -> int:
        """The length of the words of the leading error."""
        return self.orders[-1] + 1 + (self._is_symmetric and self.orders[-1] % 2)

    @cached_property
    def error_system(self) -> System:
        """The residuals that make up the error norm."""
        return self.errors_of_order(self.error_order)

    def errors_of_order(self, order: int) -> System:
        theory, kinds, flows = self._as_splitting()
        if self.effective:
            step = 2 if order % 2 and self._is_symmetric else 1
            return EffectiveConditions(theory, kinds, range(1, order + 1, step)), flows
        return Conditions(theory, kinds, theory.forms(order)), flows

    @cached_property
    def graded_error_system(self) -> System | None:
        """For a composition of a known symmetric method: the far fewer residuals in its terms."""
        steps = self.method.steps
        if steps is None or steps.alternates or (steps.base and steps.base.free_symbols):
            return None
        if self.effective or self._as_composition() is None:
            return None
        theory = Theory.of_composition(self.error_order, self._base_order(steps), False)
        kinds, forms = basic_steps(theory, len(steps.gamma), False), theory.forms(self.error_order)
        return (Conditions(theory, kinds, forms), self.system[1]) if forms else None

    def _as_splitting(self) -> tuple[Theory, list[Kind], list[Flow]]:
        flows = self._stepper.flows
        return (
            self.method.theory(self.problem),
            kinds_of(flows, self.method.parts),
            flows,
        )

    def _as_composition(self) -> tuple[Theory, list[Kind], list[Flow]] | None:
        """The letters of a basic method cannot tell A from B, nor hold a processor."""
        method, rkn = self.method, self.method.theory(self.problem).rkn
        steps = method.steps
        if steps is None or len(self.orders) > 1:
            return None
        if (method.pre is not None and not self.effective) or (rkn and steps.alternates):
            return None
        theory = Theory.of_composition(self.orders[0], self._base_order(steps), steps.alternates)
        kinds = basic_steps(theory, len(steps.gamma), steps.alternates)
        return theory, kinds, [Flow("", weight) for weight in steps.gamma]

    def _base_order(self, steps: Steps) -> int:
        base = steps.base
        if base is None:
            return 1 if steps.alternates else 2
        judge = Judge(base)
        order = judge.order(self.problem)
        if not order or not (steps.alternates or judge.is_symmetric()):
            raise WordSeriesError(
                "base must be consistent, and symmetric unless adjoint=True. For the conditions in "
                "A and B, pass Splitting.from_stages(composition.flows)."
            )
        return order
