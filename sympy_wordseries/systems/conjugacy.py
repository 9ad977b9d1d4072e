"""What a change of variables must do, as residuals at a point. It knows of no normal form."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Any

from ..scalars.multiprecision import Point
from ..scalars.trials import Function, Trial


def difference(left: Sequence[Any], right: Sequence[Any]) -> list[Any]:
    return [a - b for a, b in zip(left, right, strict=True)]


class Conjugacy:
    """`change` gives the old variables in the new ones. `time`, if any, has the rate 1."""

    def __init__(
        self, trial: Trial, variables: Sequence[Any], change: Function, time: Any = None
    ) -> None:
        self.trial, self.variables, self.change = trial, variables, change
        self._clock = {} if time is None else {time: 1}

    def named(self, components: Sequence[Any]) -> dict[Any, Any]:
        return dict(zip(self.variables, components, strict=True))

    def pulled_back(self, function: Function) -> Function:
        """A function of the old variables, in the new ones."""
        return lambda point: function({**point, **self.named(self.change(point))})

    def rate(self, function: Function, field: Function) -> Function:
        """The rate of change of a function along a field."""
        return lambda x: self.trial.along(function, x, self.named(field(x)) | self._clock)

    def hamiltonian_field(self, energy: Function) -> Function:
        half = len(self.variables) // 2

        def field(point: Point) -> list[Any]:
            slopes = [self.trial.along(energy, point, {x: 1})[0] for x in self.variables]
            return [*slopes[half:], *(-x for x in slopes[:half])]

        return field

    def of_functions(self, old: Function, new: Function) -> Function:
        return lambda x: difference(self.pulled_back(old)(x), new(x))

    def of_fields(self, old: Function, new: Function) -> Function:
        return self.of_functions(old, self.rate(self.change, new))

    def inverse(self, inverse: Function) -> Function:
        return self.of_functions(inverse, lambda point: [point[x] for x in self.variables])

    def commutator(self, left: Function, right: Function) -> Function:
        return lambda x: difference(self.rate(left, right)(x), self.rate(right, left)(x))

    def canonical(self, scales: Sequence[Any]) -> Function:
        """The change of the area between two random vectors, with components of these sizes."""
        random, half = Random(0), len(self.variables) // 2
        exact = self.trial.context.mpf
        vectors = [[x * exact(random.uniform(-1, 1)) for x in scales] for _ in range(2)]

        def area(u: Sequence[Any], v: Sequence[Any]) -> Any:
            return sum(u[n] * v[n + half] - v[n] * u[n + half] for n in range(half))

        def residual(point: Point) -> list[Any]:
            images = (self.trial.along(self.change, point, self.named(v)) for v in vectors)
            return [area(*images) - area(*vectors)]

        return residual
