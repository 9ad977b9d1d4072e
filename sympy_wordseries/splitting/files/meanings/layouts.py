"""A table: the lists of one method, before it is known what they mean."""

from __future__ import annotations

import statistics
from dataclasses import dataclass, field
from functools import cached_property

from ....errors import WordSeriesError, brief
from ....scalars.floating import evaluate
from ..binary import binary_digits
from ..lists.numbers import Number, Source
from ..lists.sheets import NumberList

LARGEST = 1e30


@dataclass(eq=False)
class Table:
    """`lists` has the keys a, b and perhaps c and g; or w, for a single list.

    Where the file names the part of each entry of w, `parts` has those names.
    """

    lists: dict[str, NumberList]
    title: str = ""
    parts: list[str] | None = None
    pre: Table | None = None
    options: dict[str, object] = field(default_factory=dict)
    plain: bool = False  # in this package's own names and spelling, and so in its convention
    named: bool = False  # its names tell which part is A
    is_loose: bool = False  # numbers with a name each, whose order may mean nothing
    opening: str = ""
    notes: list[str] = field(default_factory=list)
    doubt: WordSeriesError | None = None

    @property
    def every_list(self) -> list[NumberList]:
        return [*self.lists.values(), *(self.pre.every_list if self.pre else ())]

    @property
    def entries(self) -> list[Number]:
        return [x for found in self.every_list for x in found.entries]

    @property
    def labels(self) -> list[str]:
        return [x for found in self.every_list for x in found.labels]

    @property
    def line(self) -> int:
        return min(x.line for x in self.every_list)

    @property
    def names(self) -> str:
        return ", ".join(x.name for x in self.lists.values())

    @property
    def error(self) -> WordSeriesError | None:
        return next((x.error for x in self.every_list if x.error), self.doubt)

    @property
    def sources(self) -> list[Source]:
        return list(dict.fromkeys(source for x in self.entries for source in x.slopes))

    def set_options(self, options: dict[str, object]) -> None:
        self.options = options
        vars(self).pop("places", None)

    def add_processor(self, processor: Table) -> None:
        self.pre = processor
        for name in ("values", "binary_digits", "places"):
            vars(self).pop(name, None)

    @cached_property
    def values(self) -> list[complex]:
        values = [evaluate(x.value, 53) for x in self.entries]
        for entry, label, value in zip(self.entries, self.labels, values, strict=True):
            if abs(value) > LARGEST:
                line = max((x.line for x in entry.slopes), default=0)
                raise WordSeriesError(
                    f"line {line}: " * bool(line)
                    + f"{brief(entry.text or label)} is absurdly large for a coefficient."
                )
        return list(map(complex, values))

    @cached_property
    def binary_digits(self) -> int | None:
        """16 if its decimals are doubles printed to more digits than they have; 7 for singles."""
        if "digits" in self.options:
            return None
        return binary_digits(x.text for x in self.sources if x.places and x.value.is_Float)

    @cached_property
    def places(self) -> int | None:
        """The decimal places that its rounded numbers can be trusted to; None if it has none."""
        if isinstance(given := self.options.get("digits"), int):
            return given
        places = {x.text.lstrip("-"): x.places for x in self.sources if x.places}
        return self.binary_digits or (statistics.median_low(places.values()) if places else None)
