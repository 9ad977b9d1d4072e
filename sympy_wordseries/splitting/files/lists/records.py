"""Coefficient files in JSON."""

from __future__ import annotations

import json
import re

from ....errors import WordSeriesError, brief
from ....storage import check_format
from .entries import Cell, number_lists
from .sheets import COLUMNS, Sheet, check_count, column_name


def read_json(content: str) -> list[Sheet] | None:
    """None if the text is no JSON, or none with this package's keys: a program's, say."""
    text = re.sub(r"(?m)^[ \t]*(?:```|//|#).*", "", content)
    if not re.match(r'\s*(\{|\[\s*[\[{"])', text):
        return None
    try:  # numbers stay text, so that no digit is lost
        data = json.loads(
            text,
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=_without_repeats,
        )
        return _sheets(data, "") or None
    except json.JSONDecodeError as error:
        is_cut = sum(map(text.count, "[{")) != sum(map(text.count, "]}"))
        if re.match(r'[\s\[]*\{\s*"', text) and (is_cut or re.search(", *]", text)):
            raise WordSeriesError(f"line {error.lineno}: this is not JSON: {error.msg}.") from None
        return None
    except RecursionError:
        raise WordSeriesError("the JSON is nested absurdly deep.") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len({column_name(key) or key for key, _ in pairs}) < len(pairs):
        raise WordSeriesError(f"a key occurs twice among {brief([key for key, _ in pairs])}.")
    return dict(pairs)


def _sheets(data: object, title: str) -> list[Sheet]:
    if isinstance(data, list):
        return _from_list(data, title)
    if not isinstance(data, dict):
        return []
    fields = {column_name(key) or key.strip().lower(): x for key, x in data.items()}
    if str(fields.get("format")).isdecimal():
        check_format(int(str(fields["format"])[:9]), "It")
    if not fields.keys() & COLUMNS:
        for key in ("method", "coefficients", "solutions", "data"):
            if isinstance(fields.get(key), dict | list):
                return _sheets(fields[key], title)
        if not isinstance(fields.get("stages"), list):
            return [x for key, value in data.items() for x in _sheets(value, key)]
    if any(isinstance(fields.get(key), dict) for key in COLUMNS):
        return []
    return [_sheet(fields, title)]


def _from_list(rows: list[object], title: str) -> list[Sheet]:
    """A list of stages, of rows, or of methods."""
    objects = [x for x in rows if isinstance(x, dict)]
    if len(objects) < len(rows):
        is_named = isinstance(rows[0], list) and re.match(r"\[['\"][^\W\d]", str(rows[0][:1]))
        return [_sheet({"stages": rows}, title)] if is_named else []
    if any(isinstance(x, list | dict) for row in objects for x in row.values()):
        check_count(len(rows), "methods", 500)
        return [x for row in rows for x in _sheets(row, title)]
    keys = dict.fromkeys(key for row in objects for key in row)
    return _sheets(
        {key: [row.get(key) for row in objects] for key in keys if column_name(key)}, title
    )


def _sheet(fields: dict[str, object], title: str) -> Sheet:
    names = [x for x in fields if x in COLUMNS and fields[x] is not None]
    sheet = Sheet(number_lists({x: _cells(fields[x], x) for x in names}))
    stages = fields.get("stages")
    for n, stage in enumerate(stages if isinstance(stages, list) else []):
        if not (isinstance(stage, list) and len(stage) in (2, 3) and isinstance(stage[0], str)):
            raise WordSeriesError(
                f"stages[{n}] must be a part's name and a coefficient; got {brief(stage)}."
            )
        check_count(n)
        found = number_lists({f"stages[{n}]": _cells(stage[1:], f"stages[{n}]")})
        if not found or found[0].error:
            raise (found and found[0].error) or WordSeriesError(f"stages[{n}] is blank.")
        sheet.stages.append((stage[0], found[0].entries))
    sheet.options = {x: fields[x] for x in ("name", "reference") if isinstance(fields.get(x), str)}
    sheet.options["adjoint"] = fields.get("adjoint") is True
    sheet.title = str(sheet.options.get("name", title))
    if isinstance(fields.get("parts"), list):
        sheet.options["parts"] = fields["parts"]
    if fields.get("commuting") is not None:
        sheet.options["commuting"] = fields["commuting"]
    if re.fullmatch("[1-9][0-9]{0,3}", str(fields.get("digits"))):
        sheet.options["digits"] = int(str(fields["digits"]))
    if fields.get("pre") is not None:
        processors = _sheets(fields["pre"], "pre")
        if len(processors) != 1:
            raise WordSeriesError(
                f"pre must be an object with the lists a and b; got {brief(fields['pre'])}."
            )
        sheet.pre = processors[0]
    return sheet


def _cells(values: object, name: str) -> list[Cell]:
    entries = values if isinstance(values, list) else [values]
    for n, x in enumerate(entries):
        if x is not None and not isinstance(x, str):
            raise WordSeriesError(f"{name}[{n}] must be a number or a formula; got {brief(x)}.")
    return [Cell(str(x or ""), 0, f"{name}[{n}]") for n, x in enumerate(entries)]
