"""From the variables of a program to its lists: a1, a2, ... are one, and a matrix is several."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

from ....errors import WordSeriesError
from .dialects import Code
from .numbers import ZERO, Number
from .remarks import Text
from .sheets import NumberList, Sheet, stem_and_role
from .targets import coefficient_name
from .variables import Variable, name_key, numbered
from .vectors import Failure, Value, Vector, as_number, flattened


def collect(sheet: Sheet, variables: list[Variable], text: Text, code: Code) -> None:
    """Fill the sheet's lists and scalars."""
    collector = _Collector(sheet, variables, text, code)
    families: dict[str, dict[int, Variable]] = {}
    for variable in sorted(variables, key=lambda x: x.position):
        value, family = variable.value, numbered(name_key(variable.name))
        if isinstance(value, Vector) and family and (value.is_pair or len(value.items) == 1):
            value = variable.value = _entry(value) or value
        if isinstance(value, Vector) and not (family and value.is_row):
            name = variable.scope if variable.name == "this" else variable.name
            collector.add_vector(name, value, variable)
        elif family:
            same = next((x for x in families if x.lower() == family[0].lower()), family[0])
            key = family[0] if family[1] in families.get(same, {}) else same
            families.setdefault(key, {})[family[1]] = variable
            label_source(value, variable.name)
        elif not isinstance(value, str):
            collector.add_scalar(variable)
    for name, members in families.items():
        rows = {n: x.value for n, x in members.items() if isinstance(x.value, Vector)}
        for k in range(
            max((len(x.items) for x in rows.values()), default=0)
        ):  # methods side by side
            column = {
                n: replace(members[n], value=x.items[k] or "")
                for n, x in rows.items()
                if k < len(x.items)
            }
            collector.add_family(name, column, f"column {k + 1}")
        if not rows or len(rows) < len(members):
            collector.add_family(name, members)
    sheet.lists.sort(key=lambda x: x.line)


def label_source(value: Value | None, label: str) -> None:
    """A typed number is called by the first name that it is given."""
    if isinstance(value, Number):
        for source in value.slopes:
            if not source.label and len(value.slopes) == 1:
                source.label = label


def _entry(value: Value | None) -> Value | None:
    is_number = isinstance(value, Vector) and all(isinstance(x, Number) for x in value.items)
    if isinstance(value, Vector) and is_number and (value.is_pair or len(value.items) == 1):
        return as_number(value)
    return value


class _Collector:
    def __init__(self, sheet: Sheet, variables: list[Variable], text: Text, code: Code) -> None:
        self.sheet, self.text, self.code = sheet, text, code
        self.failed = {name_key(x.name).lower() for x in variables if isinstance(x.value, Failure)}

    def _new(self, name: str, variable: Variable) -> NumberList:
        stem, role = stem_and_role(name) if " " not in name else ("", "")
        return NumberList(
            name, variable.line, scope=variable.scope, stem=stem, role=role,
            has_decimals=variable.has_decimals,
        )  # fmt: skip

    def _filled(
        self, found: NumberList, items: list[Value | None], labels: list[str]
    ) -> NumberList:
        for n, (item, label) in enumerate(zip(items, labels, strict=True)):
            item = _entry(item)
            if isinstance(item, Number) or (item is None and found.role in ("g", "pre_g")):
                label_source(item, label)
                found.entries.append(item or ZERO)
                found.labels.append(label)
            elif found.error is None:
                following = next((x for x in items[n:] if isinstance(x, Number)), ZERO)
                line = max((x.line for x in following.slopes), default=found.line)
                found.error = self._error(item, label, line)
        return found

    def _error(self, item: Value | None, label: str, line: int) -> WordSeriesError:
        if item is None:
            return WordSeriesError(f"line {line}: {label} is missing before this entry.")
        if not isinstance(item, Failure):
            return self.text.error(line, f"{label} is not a number")
        if name_key(item.unknown).lower() in self.failed:
            return self.text.error(
                item.line,
                f"{item.unknown} is defined through itself, or through what cannot be read",
            )
        return self.text.error(item.line, item.cause)

    def add_scalar(self, variable: Variable) -> None:
        found = self._filled(self._new(variable.name, variable), [variable.value], [variable.name])
        found.is_scalar = True
        is_listed = coefficient_name(variable.name) or (found.error and found.role)
        (self.sheet.lists if is_listed else self.sheet.scalars).append(found)

    def add_family(self, name: str, members: dict[int, Variable], column: str = "") -> None:
        ordered = sorted(members.values(), key=lambda x: x.position)
        first = min(*members, 1)
        is_own = coefficient_name(name) or (stem_and_role(name)[1] and len(members) > 1)
        if max(members) > 5000 or not (
            is_own or (min(members) <= 1 and max(members) < 2 * len(members))
        ):
            for variable in ordered:
                self.add_scalar(variable)
            return
        found = self._new(name, ordered[0])
        if column:
            found.name, found.stem = f"{name}, {column}", f"{found.stem} {column}"
        found.first, found.has_decimals = first, any(x.has_decimals for x in ordered)
        numbers = range(first, max(members) + 1)
        items = [members[n].value if n in members else None for n in numbers]
        labels = [members[n].name if n in members else f"{name}{n}" for n in numbers]
        self.sheet.lists.append(self._filled(found, items, labels))

    def add_vector(self, name: str, whole: Vector, variable: Variable) -> None:
        items = list(whole.items)
        while items and items[-1] is None:
            items.pop()
        if items and items[0] is None and whole.base == 0 and not whole.is_filled:
            whole, items = replace(whole, base=1), items[1:]
        rows = [x for x in items if isinstance(x, Vector)]
        is_own = coefficient_name(name)
        if rows and all(x.is_pair for x in rows) and (is_own or self.code.is_fortran):
            items, rows = list(map(_entry, items)), []
        elif rows and (len(rows) < len(items) or (is_own and (whole.is_wrapped or len(rows) == 1))):
            items, rows = flattened(*items), []
        if rows:
            self._add_matrix(name, rows, variable)
        elif any(isinstance(x, Number | Failure) for x in items):
            found = self._new(name, variable)
            found.first = whole.base if variable.lines else None
            items = [ZERO if x is None and whole.is_filled else x for x in items]
            labels = [self._label(name, n, whole, variable) for n in range(len(items))]
            self.sheet.lists.append(self._filled(found, items, labels))

    def _label(self, name: str, n: int, whole: Vector, variable: Variable) -> str:
        if " " in name:
            return f"entry {n + 1} of {name}"
        if variable.brackets:
            return f"{name}{variable.brackets[0]}{n + (whole.base or 0)}{variable.brackets[1]}"
        if self.code.base == 0:
            return f"{name}[{n}]"
        return f"{name}{n + 1}" if name.isalpha() else f"{name}({n + 1})"

    def _add_matrix(self, name: str, rows: list[Vector], variable: Variable) -> None:
        cells = [[x for x in row.items if x is not None] for row in rows]
        if steps := _labelled_steps(cells):
            self.sheet.steps = steps
            return
        stem, role = stem_and_role(name)
        is_flat = not any(isinstance(x, Vector) for row in cells for x in row)
        by_columns = is_flat and not role and _has_stages_in_rows(cells)
        lines = [list(x) for x in itertools.zip_longest(*cells)] if by_columns else cells
        if by_columns and _counts(lines[0]):
            lines = lines[1:]
        for n, line in enumerate(lines, self.code.base or 0):
            before = len(self.sheet.lists)
            part = (
                f"column {n + 1 - (self.code.base or 0)} of {name}"
                if by_columns
                else f"{name}[{n}]"
            )
            self.add_vector(part, Vector(list(line)), replace(variable, lines={}, brackets=""))
            for found in self.sheet.lists[before:] if is_flat else ():
                found.line = min(
                    (s.line for x in found.entries[:1] for s in x.slopes), default=found.line
                )
                is_own = not role and len(lines) in (2, 3)
                found.stem = name if is_own else f"{stem}[{n}]"
                found.role = str(n + 1 - (self.code.base or 0)) if is_own else role


def _counts(column: Sequence[Value | None]) -> bool:
    values = [x.value if isinstance(x, Number) else None for x in column]
    return len(values) > 2 and values in (list(range(len(values))), list(range(1, len(values) + 1)))


def _has_stages_in_rows(cells: list[list[Value]]) -> bool:
    width = len(cells[0])
    if (
        not (1 < width <= 4 and all(len(row) == width for row in cells[:-1]))
        or len(cells[-1]) > width
    ):
        return False
    if len(cells) > 3:
        return True
    first = [row[0] for row in cells if row]
    total = sum(complex(x.value) for x in first if isinstance(x, Number))
    return len(cells) > width or abs(total - 1) < 1e-3


def _labelled_steps(cells: list[list[Value]]) -> list[tuple[str, Number]] | None:
    """Rows such as ("kick", 0.5), or (0.5, 1) where the 1 numbers a part."""
    if len(cells) < 2 or any(len(row) != 2 for row in cells):
        return None
    for side in (0, 1):
        labels = [
            x if isinstance(x, str) else str(getattr(x, "value", "?"))
            for x in (row[side] for row in cells)
        ]
        weights = [x for row in cells if isinstance(x := row[1 - side], Number)]
        is_named = all(isinstance(row[side], str) for row in cells)
        is_counted = len(cells) > 2 and set(labels) in ({"0", "1"}, {"1", "2"}, {"0", "1", "2"})
        if len(weights) == len(cells) and (
            is_named or (is_counted and len(set(labels)) < len(labels))
        ):
            for n, x in enumerate(weights, 1):
                label_source(x, f"stage {n}")
            return list(zip(labels, weights, strict=True))
    return None
