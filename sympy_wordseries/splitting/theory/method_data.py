"""A method as plain data: what the public classes hold as ``rep``, and the kernels take."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from ...algebra.commutation import Pairs
from ...algebra.symbolic import Edit
from ...errors import WordSeriesError, brief
from ...scalars.numbers import at_common_precision
from ...scalars.substitution import GuardedChange
from ...settings import listed
from .flows import Flow, column, from_pairs, in_rows, inverse, merged, typed_digits
from .reordering import as_commuting, mirrored
from .residuals import Theory, require_two_parts

STRANG = (Flow("A", sp.S.Half), Flow("B", sp.S.One), Flow("A", sp.S.Half))
LIE_TROTTER = (Flow("A", sp.S.One), Flow("B", sp.S.One))


class Steps(NamedTuple):
    """The basic steps of a composition; if it `alternates`, every second one is the adjoint."""

    gamma: tuple[sp.Expr, ...]
    alternates: bool
    base: MethodData | None  # None for Strang's method, or Lie-Trotter's if it alternates


@dataclass(frozen=True)
class MethodData:
    """Build it with `of_flows` or `of_steps`. Equality is by the fields, not by value."""

    parts: tuple[str, ...]
    rows: tuple[Flow, ...]  # the kernel, padded with zeros so that the parts take turns
    has_roles: bool  # whether parts[0] is known to be the drift, or the unperturbed flow
    pre: MethodData | None = None
    steps: Steps | None = None
    stated_digits: int | None = None
    name: str | None = None
    reference: str | None = None
    commuting: Pairs = ()  # a composition has those of its base

    @classmethod
    def of_flows(
        cls,
        flows: Sequence[Flow],
        parts: Iterable[str] | None = None,
        pre: MethodData | None = None,
        digits: int | None = None,
    ) -> MethodData:
        """Without `parts`, they are sorted, and have roles only if their names tell."""
        names = _checked_parts(flows, parts)
        if pre is not None and pre.parts != names:
            raise WordSeriesError(
                f"pre must be a Splitting of the parts {names}; got one of {pre.parts}."
            )
        has_roles = parts is not None or names in (("A", "B"), ("drift", "kick"))
        return cls(names, tuple(in_rows(flows, names)), has_roles, pre, stated_digits=digits)

    @classmethod
    def of_steps(
        cls, steps: Steps, pre: MethodData | None = None, digits: int | None = None
    ) -> MethodData:
        gamma, alternates, base = tuple(at_common_precision(steps.gamma)), *steps[1:]
        step = list(LIE_TROTTER if alternates else STRANG) if base is None else base.flows
        flows = [
            flow.scaled(weight)
            for n, weight in enumerate(gamma)
            for flow in (step[::-1] if alternates and n % 2 else step)
        ]
        table = cls.of_flows(merged(flows), base.ordered_parts if base else "AB", pre, digits)
        commuting = base.commuting if base else ()
        return replace(table, steps=Steps(gamma, alternates, base), commuting=commuting)

    def with_commuting(self, commuting: object) -> MethodData:
        """With these groups of commuting parts, in place of any earlier ones."""
        pairs, steps = as_commuting(commuting, self.parts), self.steps
        if steps and steps.base:
            steps = Steps(steps.gamma, steps.alternates, steps.base.with_commuting(pairs))
        return replace(self, steps=steps, commuting=pairs)

    def theory(self, problem: str = "general") -> Theory:
        return Theory.of_parts(self.parts, problem, self.commuting)

    @property
    def reordered_flows(self) -> Sequence[Flow]:
        """What reads the same backwards if the method is symmetric."""
        return mirrored(self.flows, self.commuting)

    def column(self, index: int) -> tuple[sp.Expr, ...]:
        """The times of one part."""
        rows = self.rows[index :: len(self.parts)] if index < len(self.parts) else ()
        return tuple(flow.time for flow in rows)

    @property
    def gradients(self) -> tuple[sp.Expr, ...]:
        return tuple(flow.gradient for flow in self.rows[1 :: len(self.parts)])

    @property
    def flows(self) -> list[Flow]:
        """One step in time order, the processor included."""
        before = [] if self.pre is None else self.pre.flows
        return merged([*before, *self.rows, *inverse(before)])

    @property
    def kernel(self) -> MethodData:
        return self if self.pre is None else self.like(self.rows, None)

    @property
    def entries(self) -> list[sp.Expr]:
        """The coefficients as they were given."""
        if self.steps is None:
            own = [x for flow in self.rows for x in flow[1:]]
        else:
            own = [*self.steps.gamma, *(self.steps.base.entries if self.steps.base else ())]
        return own + ([] if self.pre is None else self.pre.entries)

    @cached_property
    def digits(self) -> int | None:
        """The decimal places that the coefficients are given to; None if they are exact."""
        typed, base = typed_digits(self.entries), self.steps.base if self.steps else None
        own = typed and (self.stated_digits or typed)
        return min(own, base.digits) if own and base and base.digits else own

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return set().union(*(x.free_symbols for x in self.entries))

    @property
    def ordered_parts(self) -> list[str] | None:
        """The argument ``parts`` that gives a method with the same roles, or with none."""
        return list(self.parts) if self.has_roles else None

    @property
    def is_drift_and_kick(self) -> bool:
        """Whether there are two parts, and it is known which is which."""
        return len(self.parts) == 2 and self.has_roles

    @property
    def cost(self) -> int:
        """Flows of B in a step of a long run; a force gradient counts as one more."""
        once, twice = (merged(self.rows * n) for n in (1, 2))
        costs = [
            sum(1 + (x.gradient != 0) for x in run if x.part == self.parts[1])
            for run in (once, twice)
        ]
        shared = len(once) > 1 and once[0] == once[-1] and once[0].gradient != 0
        return costs[1] - costs[0] - 2 * shared

    def require_roles(self, subject: str) -> None:
        require_two_parts(self.parts, subject)
        if not self.has_roles:
            raise WordSeriesError(
                f"{subject} needs to know which of {self.parts} is A, the drift or unperturbed "
                "flow. Build the method with parts=[A, B]."
            )

    def require_numbers(self, subject: str) -> None:
        if self.free_symbols:
            raise WordSeriesError(
                f"{subject} needs values for {brief(self.free_symbols)}. Use .subs() first."
            )

    def like(self, flows: Iterable[Flow], pre: MethodData | None) -> MethodData:
        """Other flows of the same parts, known to as many digits."""
        table = self.of_flows(list(flows), self.ordered_parts, pre, self.digits)
        return replace(table, commuting=self.commuting)

    def scaled(self, factor: sp.Expr) -> MethodData:
        flows = (x.scaled(factor) for x in self.rows)
        return self.like(flows, self.pre and self.pre.scaled(factor))

    def with_digits(self, digits: int | None) -> MethodData:
        return replace(self, stated_digits=digits)

    def edited(self, edit: Edit) -> MethodData:
        """With each entry changed; that is another method, so it has no name."""
        pre = self.pre and self.pre.edited(edit)
        if self.steps is not None:
            gamma, alternates, base = self.steps
            gamma = tuple(column([edit(x, "a weight") for x in gamma], "gamma"))
            base = base.edited(edit) if base and base.free_symbols else base
            return self.of_steps(Steps(gamma, alternates, base), pre, self.stated_digits)
        stages = [
            (part, *(x if x == 0 else edit(x, f"a coefficient of {part}") for x in values))
            for part, *values in self.rows
        ]
        table = self.of_flows(from_pairs(stages), self.ordered_parts, pre, self.stated_digits)
        return replace(table, commuting=self.commuting)

    def applyfunc(self, function: Callable[[sp.Expr], sp.Expr]) -> MethodData:
        return self.edited(lambda x, _: function(x))

    def xreplace(self, rule: Mapping[sp.Symbol, sp.Expr]) -> MethodData:
        return self.edited(GuardedChange.xreplace(rule))


def _checked_parts(flows: Sequence[Flow], parts: Iterable[str] | None) -> tuple[str, ...]:
    used = sorted({flow.part for flow in flows})
    names = used if parts is None else listed(tuple(parts), "parts", "a list of names")
    valid = all(isinstance(x, str) and x for x in names) and len(set(names)) == len(names)
    if not valid or len(names) < 2 or not set(used) <= set(names):
        raise WordSeriesError(
            f"A method needs two or more parts, each named once in parts=; the stages use {used}, "
            f"and parts is {brief(parts)}."
        )
    if any(flow.gradient != 0 and flow.part != names[1] for flow in flows):
        raise WordSeriesError(f"Only the stages of {names[1]} can have a force gradient g.")
    return tuple(names)
