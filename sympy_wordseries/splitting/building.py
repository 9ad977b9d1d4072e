"""A method from a record of its coefficients, as the catalogue and the reader of files have it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .method import Composition, Splitting


def from_record(record: Mapping[str, Any]) -> Splitting:
    """The keys are the constructors' keywords; others are passed over."""
    options = {key: record[key] for key in ("name", "reference", "digits") if key in record}
    if commuting := record.get("commuting"):
        return from_record({**record, "commuting": ()}).with_commuting(commuting)
    if "pre" in record:
        options["pre"] = from_record(record["pre"])
    if "stages" in record:
        return Splitting.from_stages(record["stages"], record.get("parts"), **options)
    if "a" not in record:
        return Composition(record["gamma"], adjoint=record.get("adjoint", False), **options)
    return Splitting(record["a"], record["b"], record.get("c"), g=record.get("g"), **options)
