"""What the bracket with the unperturbed part does to a mode, beside multiplying it by its rate."""

from __future__ import annotations

from collections.abc import Sequence

from ...scalars.numbers import Scalar
from ..realisations import Element, Fields


class ModalDrift:
    """The nilpotent N in [f0, g] = i k . omega g + N g.

    `velocity` is that of the variables that drift. For vector fields, each component of f0 is a
    rate times a factor in `components`; a field that moves the slow variables changes that rate.
    """

    def __init__(
        self, fields: Fields, velocity: Element, components: Sequence[tuple[Scalar, Scalar]] = ()
    ) -> None:
        self._fields, self._velocity = fields, velocity
        self._rates, self._factors = ([x[n] for x in components] for n in (0, 1))

    def __call__(self, element: Element) -> Element:
        fields = self._fields
        parts = [fields.along(self._velocity, element)]
        if self._rates and element:
            changes = fields.along(element, tuple(self._rates))
            parts.append(tuple(-x * y for x, y in zip(changes, self._factors, strict=True)))
        return fields.total(parts)

    def powers(self, element: Element) -> list[Element]:
        """g, N g, N N g, ..., as far as they are not zero."""
        found = [element]
        while following := self(found[-1]):
            found.append(following)
        return found
