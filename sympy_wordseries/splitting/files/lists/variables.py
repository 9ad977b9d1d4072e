"""The names that a program has given values to."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ....errors import WordSeriesError
from .vectors import Value, Vector


@dataclass(eq=False)
class Variable:
    name: str
    value: Value
    line: int
    position: int  # of the statement that first gave it a value
    scope: str
    brackets: str = ""  # those of its subscripts, if its entries were given one by one
    lines: dict[int, int] = field(default_factory=dict)  # where each such entry was given
    was_read: bool = False
    was_changed: bool = False
    has_decimals: bool = False


class Variables:
    """Those of the current sheet hide those of earlier ones. Case counts only where it must."""

    def __init__(self, base: int | None) -> None:
        self.base, self.work, self.is_program = base, 0, False
        self.has_own_names = False  # a, b or gamma has been given
        self.current: dict[str, Variable] = {}
        self.earlier: dict[str, Variable] = {}
        self.counters: dict[str, Value] = {}
        self.read: set[Variable] = set()
        self.notes: list[tuple[int, str]] = []  # by line
        self._spellings: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return self.get(name, mark=False) is not None

    def add(self, variable: Variable) -> None:
        key = name_key(variable.name)
        self.current[key] = variable
        self._spellings[key.lower()] = self._spellings[last_part(key).lower()] = key

    def rename(self, variable: Variable, name: str) -> None:
        del self.current[name_key(variable.name)]
        variable.name = name
        self.add(variable)

    def find(self, name: str) -> Variable | None:
        key = name_key(name)
        for spelling in (key, self._spellings.get(key.lower(), "")):
            if found := self.current.get(spelling) or self.earlier.get(spelling):
                return found
        return None

    def get(self, name: str, mark: bool = True) -> Value | None:
        """Where there is a list a and no a1, that name means its first entry."""
        if name.lower() in self.counters:
            return self.counters[name.lower()]
        variable, family = self.find(name), numbered(name)
        value = variable.value if variable else None
        if variable is None and family and (variable := self.find(family[0])):
            whole = (
                variable.value if isinstance(variable.value, Vector) else Vector([variable.value])
            )
            n = family[1] - (1 if whole.base is None or not variable.lines else whole.base)
            value = whole.items[n] if 0 <= n < len(whole.items) else None
        if variable and mark:
            self.read.add(variable)
            variable.was_read = True
        return value

    def base_of(self, whole: Vector, bracket: str) -> int:
        if whole.base is not None:
            return whole.base
        return 1 if bracket == "(" else self.base or 0

    def require_base(self, whole: Vector, bracket: str, name: str) -> None:
        if whole.base is None and bracket == "[" and self.base is None:
            raise WordSeriesError(
                f"{name}[...] may count from 0 or from 1. Write {name}1 for the first entry"
            )


def name_key(name: str) -> str:
    return re.sub(r"^(?:self|this|cls)(?:\.|->|%)|_(?=[0-9]+$)", "", name)


def last_part(name: str) -> str:
    return re.split(r"\.|->|%|::", name)[-1]


def numbered(name: str) -> tuple[str, int] | None:
    """The family and the index of a name such as a1, SPLIT_B_2 or c1_ruth."""
    if found := re.fullmatch(r"(.*?[^0-9_])_?([0-9]{1,6})", name):
        return found[1], int(found[2])
    found = re.fullmatch(r"([A-Za-z]|alpha|beta|gamma)_?([0-9]{1,2})(_\w*|hat)", name)
    return found and (found[1] + found[3], int(found[2]))
