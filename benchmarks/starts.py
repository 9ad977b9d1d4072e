"""Jobs whose time includes the import."""

import contextlib
import io
import zlib


def package():
    import sympy_wordseries  # noqa: F401


def sympy():
    import sympy  # noqa: F401


def command(*arguments):
    from sympy_wordseries.cli import main

    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(arguments) == 0
    return lambda: zlib.crc32(output.getvalue().encode())
