"""From a file's name to its text."""

from __future__ import annotations

import codecs
import os
import stat
import sys

from ...errors import WordSeriesError

MAX_BYTES = 1_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def text_of(path: str | os.PathLike[str] | None) -> str:
    """The text of a file in any usual encoding; for None, that of the standard input."""
    try:
        data = _pasted() if path is None else _contents(path)
    except (OSError, UnicodeError) as error:
        raise WordSeriesError(f"cannot open it: {getattr(error, 'strerror', error)}.") from None
    if len(data) > MAX_BYTES:
        raise WordSeriesError(
            f"it has more than {MAX_BYTES:,} bytes, far too many for a table of coefficients."
        )
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise WordSeriesError("this is a workbook, document or archive. Save the table as CSV.")
    return _decoded(data)


def _pasted() -> bytes:
    if sys.stdin is None:
        return b""
    if hasattr(sys.stdin, "buffer"):
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    return sys.stdin.read(MAX_BYTES + 1).encode()


def _contents(path: str | os.PathLike[str]) -> bytes:
    if stat.S_ISDIR(os.stat(path).st_mode):
        raise WordSeriesError("this is a folder. Name a file in it.")
    with open(path, "rb") as file:
        return file.read(MAX_BYTES + 1)


def _decoded(data: bytes) -> str:
    encodings = [name for mark, name in _MARKS.items() if data.startswith(mark)][:1]
    if not encodings and data.count(0) > len(data) // 4:
        encodings = ["utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"]
    # Digits are the same in every code page, so a wrong guess can only garble a title.
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            return data.decode(encoding).replace("\ufeff", "").rstrip("\x1a\x00")
        except UnicodeDecodeError:
            continue
    raise WordSeriesError(f"it starts as {encodings[0]} but does not go on so. Save it as UTF-8.")
