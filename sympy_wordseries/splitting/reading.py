"""Coefficient files: from bytes to a method. Their text is parsed, never executed."""

from __future__ import annotations

import codecs
import itertools
import json
import os
import re
import stat
from typing import Any

from ..errors import WordSeriesError, brief
from ..scalars.floating import evaluate
from ..settings import expect
from ..storage import check_format
from .files.assignments import read_assignments
from .files.cells import COLUMNS, Cell, Sheet, column_name, lines_of
from .files.tables import read_table
from .method import Composition, Splitting

MAX_BYTES = 1_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_method(path: str | os.PathLike[str]) -> Splitting:
    """A method from a file of coefficients: columns, assignments or JSON, in any usual encoding.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "ruth.txt")
    ...     _ = path.write_text("a = 7/24, 3/4, -1/24\\nb = 2/3, -2/3, 1")
    ...     ws.read_method(path).order()
    3
    """
    expect(path, (str, os.PathLike), "path", "the name of a file")
    try:
        text = _decoded(_contents(path))
        bare = re.sub(r"(?m)^[ \t]*(?:```|//|#).*", "", text)
        is_json = re.match(r'\s*(\{|\[\s*[\[{"])', bare)
        return from_record(_json_record(bare) if is_json else _text_record(text))
    except WordSeriesError as error:
        raise type(error)(f"{os.fspath(path)}: {error}") from None


def _contents(path: str | os.PathLike[str]) -> bytes:
    try:
        if stat.S_ISDIR(os.stat(path).st_mode):
            raise WordSeriesError("this is a folder. Name a file in it.")
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, UnicodeError) as error:
        raise WordSeriesError(f"cannot open it: {getattr(error, 'strerror', error)}.") from None
    if len(data) > MAX_BYTES:
        raise WordSeriesError(
            f"it has more than {MAX_BYTES:,} bytes, far too many for a table of coefficients."
        )
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise WordSeriesError("this is a workbook, document or archive. Save the table as CSV.")
    return data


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


def _text_record(text: str) -> dict[str, Any]:
    lines = lines_of(text)
    sheet = read_table(lines) or read_assignments(lines)
    notes = dict(re.findall(r"^# (name|reference|digits|adjoint): (.*?)\s*$", text, re.MULTILINE))
    record = sheet.record()
    if re.fullmatch("[0-9]{1,4}", notes.get("digits", "")):
        record["digits"] = int(notes["digits"])
    record |= {name: notes[name] for name in ("name", "reference") if name in notes}
    return record | {"adjoint": notes.get("adjoint", "").lower() == "true"}


def _json_record(text: str) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len({column_name(key) or key for key, _ in pairs}) < len(pairs):
            raise WordSeriesError(f"a key occurs twice among {brief([key for key, _ in pairs])}.")
        return dict(pairs)

    try:  # numbers stay text, so that no digit is lost
        data = json.loads(
            text,
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=without_repeats,
        )
        return _json_method(data)
    except json.JSONDecodeError as error:
        raise WordSeriesError(f"line {error.lineno}: this is not JSON: {error.msg}.") from None
    except RecursionError:
        raise WordSeriesError("the JSON is nested absurdly deep.") from None


def _json_method(data: Any) -> dict[str, Any]:
    if isinstance(data, list):
        data = _from_json_list(data)
    if not isinstance(data, dict):
        raise WordSeriesError(
            f"a method must be an object with the lists a and b; got {brief(data)}."
        )
    data = {column_name(key) or key.strip().lower(): x for key, x in data.items()}
    if "format" in data and str(data["format"]).isdecimal():
        check_format(int(data["format"][:9]), "It")
    for key in ("method", "coefficients", "solutions", "data"):
        if isinstance(data.get(key), (dict, list)) and not data.keys() & COLUMNS:
            return _json_method(data[key])
    sheet = Sheet()
    for name in data.keys() & COLUMNS:
        if data[name] is not None:
            sheet.columns[name] = _json_cells(data[name], name)
    for n, stage in enumerate(data["stages"] if isinstance(data.get("stages"), list) else []):
        if not (isinstance(stage, list) and len(stage) in (2, 3) and isinstance(stage[0], str)):
            raise WordSeriesError(
                f"stages[{n}] must be a part's name and a coefficient; got {brief(stage)}."
            )
        sheet.stages.append((stage[0], _json_cells(stage[1:], f"stages[{n}]")))
    record = sheet.record() | {
        key: data[key] for key in ("name", "reference") if isinstance(data.get(key), str)
    }
    record["adjoint"] = data.get("adjoint") is True
    if isinstance(data.get("parts"), list):
        record["parts"] = data["parts"]
    if re.fullmatch("[1-9][0-9]{0,3}", str(data.get("digits"))):
        record["digits"] = int(data["digits"])
    if data.get("pre") is not None:
        record["pre"] = _json_method(data["pre"])
    return record


def _from_json_list(rows: list[Any]) -> Any:
    """A list of stages, of rows, or with one method in it."""
    if not all(isinstance(row, dict) for row in rows):
        return {"stages": rows}
    if any(isinstance(x, list) for row in rows for x in row.values()):
        if len(rows) > 1:
            raise WordSeriesError(f"it has {len(rows)} methods. Keep one to a file.")
        return rows[0]
    keys = dict.fromkeys(key for row in rows for key in row)
    return {key: [row.get(key) for row in rows] for key in keys if column_name(key)}


def _json_cells(values: Any, name: str) -> list[Cell]:
    entries = values if isinstance(values, list) else [values]
    for n, x in enumerate(entries):
        if x is not None and not isinstance(x, str):
            raise WordSeriesError(f"{name}[{n}] must be a number or a formula; got {brief(x)}.")
    return [Cell(x or "", f"{name}[{n}]") for n, x in enumerate(entries)]


def from_record(record: dict[str, Any]) -> Splitting:
    options: dict[str, Any] = {
        key: record[key] for key in ("name", "reference", "digits") if key in record
    }
    if "pre" in record:
        options["pre"] = from_record(record["pre"])
    if "stages" in record:
        return Splitting.from_stages(record["stages"], record.get("parts"), **options)
    if "gamma" in record and not record.keys() & {"a", "b", "c", "g"}:
        return Composition(record["gamma"], adjoint=record.get("adjoint", False), **options)
    missing = [name for name in "ab" if not record.get(name)]
    if missing:
        raise WordSeriesError(
            f"it has no coefficients {' and '.join(missing)}. Name them in a header line 'a, b', "
            "in lines 'a = ...' and 'b = ...', or give the weights of Strang steps as "
            "'gamma = ...'."
        )
    method = Splitting(record["a"], record["b"], record.get("c"), g=record.get("g"), **options)
    _refuse_abscissas(method)
    return method


def _refuse_abscissas(method: Splitting) -> None:
    """Papers also use c for the running sums of a."""
    a, c = ([evaluate(x, 53) for x in column] for column in (method.a, method.c))
    if (
        len(c) > 1
        and abs(sum(c) - 1) > 1e-3
        and all(abs(x - y) < 1e-4 for x, y in zip(itertools.accumulate(a), c, strict=True))
    ):
        raise WordSeriesError(
            "c holds the running sums of a, but c is the name of a third part here. Remove "
            "that column."
        )
