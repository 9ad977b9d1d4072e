"""Coefficient files: from a file's name to a method, and to what its report says of the file."""

from __future__ import annotations

import os
import warnings
from functools import cache, partial

from ..errors import ReadingWarning, WordSeriesError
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


def read_method(
    path: str | os.PathLike[str], *, reading: str | None = None, table: str | int | None = None
) -> Splitting:
    """A method from a table of coefficients, as it stands in a spreadsheet, a program or a paper.

    The text is parsed, never executed. A `ReadingWarning` says if the table was not taken as
    written, or if anything was left out. The method's `check` names the reading, better ones,
    and entries that seem mistyped.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "ruth.txt")
    ...     _ = path.write_text("a = 7/24, 3/4, -1/24\\nb = 2/3, -2/3, 1")
    ...     ws.read_method(path).order(), ws.read_method(path, reading="B first").order()
    (3, 1)

    Args:
        path: The file, in any usual encoding.
        reading: What the lists mean, such as ``"as written"``, ``"B first"`` or
            ``"Strang weights, half, from the centre"``. By default the order conditions decide.
        table: Which of several methods: its number from 1, its name, or the names of its lists
            with commas between them.

    Returns:
        A `Splitting`, or a `Composition` for weights.
    """
    expect(path, (str, os.PathLike), "path", "the name of a file")
    method, caution = read_file(path, reading, table)
    if caution:
        warnings.warn(caution, ReadingWarning, stacklevel=2)
    return method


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
