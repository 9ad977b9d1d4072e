"""The public way in to coefficient files."""

from __future__ import annotations

import os
import warnings

from ..errors import ReadingWarning
from ..settings import expect
from .method import Splitting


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
    from .file_methods import read_file  # the reader is slow to load

    expect(path, (str, os.PathLike), "path", "the name of a file")
    method, caution = read_file(path, reading, table)
    if caution:
        warnings.warn(caution, ReadingWarning, stacklevel=2)
    return method
