"""From a file's name to a method, and to what its report says of the file."""

from __future__ import annotations

import os
from functools import cache, partial

from ..errors import WordSeriesError
from ..settings import expect
from . import catalogue
from .building import from_record
from .files.decoding import text_of
from .files.finding import find_table
from .files.meanings.choosing import Choice, Record, record_of
from .files.meanings.findings import Findings, findings_of
from .files.meanings.layouts import Table
from .files.meanings.matching import Published
from .method import Splitting
from .theory.verdicts import checked_tolerance


def read_file(
    path: str | os.PathLike[str] | None,
    reading: str | None,
    table: str | int | None,
    tolerance: float | None = None,
) -> tuple[Splitting, str]:
    """The method of a file, or for None of the standard input, and what to warn of."""
    expect(reading, (str, type(None)), "reading", 'words such as "B first"')
    expect(table, (str, int, type(None)), "table", "a number or a name")
    place, tolerance = (
        "the input" if path is None else os.fspath(path),
        checked_tolerance(tolerance),
    )
    try:
        choice = Choice(find_table(text_of(path), table), _published, reading, tolerance)
        method = _built(choice.table, record_of(choice.table, choice.taken.reading))
    except WordSeriesError as error:
        raise type(error)(f"{place}: {error}") from None
    method.origin = partial(_findings, choice)
    cautions = choice.cautions()
    return method, f"{place}: {' '.join(cautions)}" if cautions else ""


@cache
def _published() -> list[Published]:
    return [
        Published(name, [(x.parts.index(part), time, g) for part, time, g in x.flows], x.digits)
        for name in catalogue.methods()
        for x in [catalogue.method(name)]
    ]


def _built(table: Table, record: Record) -> Splitting:
    """Entries worked out from short decimals are long, but no better for it."""
    method, places = from_record(record), table.places
    is_rounded = places and (places > 5 or sum(bool(x.places) for x in table.sources) > 1)
    if places and is_rounded and not table.plain and (method.digits or 0) > places + 1:
        return from_record({"digits": places} | record)
    return method


def _findings(choice: Choice, tolerance: float | None) -> Findings:
    def order_of(record: Record, problem: str) -> int | None:
        try:
            return _built(choice.table, record).order(problem, tolerance)
        except WordSeriesError:  # too few digits to tell, or no drift and kick
            return None

    return findings_of(choice, order_of)
