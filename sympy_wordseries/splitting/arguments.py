"""What counts as a method. The class and the catalogue, which stand above, each add their type."""

from __future__ import annotations

from functools import singledispatch
from typing import Any

from ..errors import WordSeriesError, brief


@singledispatch
def as_method(value: object, name: str = "method") -> Any:
    """The `Splitting` that a user gave, as itself or by its name."""
    raise WordSeriesError(
        f'{name} must be a Splitting, or a name of the catalogue such as "Strang"; got '
        f"{brief(value)}."
    )
