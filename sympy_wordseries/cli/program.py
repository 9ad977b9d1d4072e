"""Running a command, and turning its result or its error into output."""

from __future__ import annotations

import io
import json
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from ..errors import WordSeriesError
from ..output.documents import to_latex
from ..output.programs import LANGUAGES, to_code
from ..settings import configure
from ..storage import FORMAT
from ..text.display import as_text, blocks_of
from .arguments import parse_arguments
from .results import Result


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    try:
        with (
            configure(limit=arguments.limit, progress=not arguments.no_progress),
            warnings.catch_warnings(),
        ):
            warnings.showwarning = _show_warning
            print(_formatted(arguments.run(arguments), arguments).rstrip("\n"), flush=True)
    except WordSeriesError as error:
        print(f"wordseries: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _show_warning(message: object, *_: Any, **__: Any) -> None:
    print(f"wordseries: warning: {message}", file=sys.stderr)


def _formatted(result: Result | str, arguments: Any) -> str:
    if isinstance(result, str):
        return result
    if arguments.format == "json":
        return json.dumps({"format": FORMAT, **result.record()}, indent=2)
    if arguments.format in LANGUAGES:
        if result.program is None:
            raise WordSeriesError(
                f"--format {arguments.format} is for the order conditions of some stages, a "
                "Hamiltonian with a given potential, or a change of variables."
            )
        name, value = result.program
        return to_code(value, arguments.format, name)
    if arguments.format == "latex" or arguments.standalone:
        return to_latex(result, arguments.standalone)
    return as_text(blocks_of(result))
