"""What is found in a coefficient file, before anything is made of it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ....errors import LimitError, WordSeriesError
from ....scalars.floating import evaluate
from .numbers import Number, Source

MAX_ENTRIES = 5000
MAX_LISTS = 1000
MAX_WORDS = 100_000
COLUMNS = frozenset(
    f"{prefix}{name}" for prefix in ("", "pre_") for name in ("a", "b", "c", "g", "gamma")
)
ROLES = {"drift": "a", "kick": "b"}
_ROLE_WORDS = {
    word: words[0]
    for words in (
        ("a", "as", "aa", "alpha", "alphas", "drift", "drifts", "pos", "position", "q"),
        ("b", "bs", "bb", "beta", "betas", "kick", "kicks", "vel", "velocity", "momentum", "p"),
        ("b", "ahat"),
        ("c", "cs", "cc"),
        ("d", "ds", "dd"),
        ("g",),
        ("gamma", "gammas", "gam"),
    )
    for word in words
}


@dataclass(eq=False)
class NumberList:
    """A list of numbers under the file's own name for it, or the reason why it cannot be read."""

    name: str
    line: int
    entries: list[Number] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    first: int | None = None  # the first index, where the entries are given one by one
    scope: str = ""  # the function, case or heading that it stands under
    error: WordSeriesError | None = None
    stem: str = ""  # its name without the part that tells its role
    role: str = ""  # such as a, b, c, d or gamma; 1, 2, 3 in a matrix
    has_decimals: bool = True  # False if it failed and has no number of its own
    is_scalar: bool = False
    is_column: bool = False

    @property
    def is_void(self) -> bool:
        """It is something else in the program that happens to have a coefficient's name."""
        return bool(self.error) and not self.has_decimals

    @property
    def sources(self) -> set[Source]:
        return {source for x in self.entries for source in x.slopes}

    @property
    def values(self) -> list[complex]:
        return [complex(evaluate(x.value, 53)) for x in self.entries]


class Skipped(NamedTuple):
    """A statement that was not followed, and the variables that it mentions."""

    line: int
    names: frozenset[str]
    has_decimals: bool


@dataclass
class Sheet:
    """A stretch of a file in which each name has one meaning."""

    lists: list[NumberList] = field(default_factory=list)
    stages: list[tuple[str, list[Number]]] = field(default_factory=list)
    scalars: list[NumberList] = field(default_factory=list)
    steps: list[tuple[str, Number]] = field(default_factory=list)  # of code that takes a step
    options: dict[str, object] = field(default_factory=dict)  # keywords of the method
    pre: Sheet | None = None
    title: str = ""
    opening: str = ""  # why a new sheet starts here
    plain: bool = True  # a bare table, as opposed to a piece of a program with its own convention
    skipped: list[Skipped] = field(default_factory=list)
    divisions: list[tuple[int, str]] = field(default_factory=list)  # such as 1/2 in C, by line
    notes: list[tuple[int, str]] = field(default_factory=list)  # by line


def column_name(text: str) -> str | None:
    """The coefficient that a heading such as A, b_j, $a_i$ or "a (drift)" names."""
    plain = re.sub(r"[$\\{}\"'*:]", "", text).strip().lower().replace("γ", "gamma")
    plain = ROLES.get(plain, plain)
    found = re.fullmatch(r"((?:pre[_ .]?)?)(gamma|[abcg])(?:_?[ijkn]|\s*[(\[][a-z ]*[)\]])?", plain)
    return found and ("pre_" * bool(found[1]) + found[2])


def stem_and_role(name: str) -> tuple[str, str]:
    """("planet", "a") for planet_a, aPlanet or planet.drift."""
    words = [x.lower() for x in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|[0-9]+", name)]
    for n in reversed(range(len(words))):
        if words[n] in _ROLE_WORDS:
            role, rest = _ROLE_WORDS[words[n]], words[:n] + words[n + 1 :]
            for word, changed in (("hat", "b"), ("pre", f"pre_{role}")):
                if word in rest:
                    role, rest = changed, [x for x in rest if x != word]
            return "_".join(rest), role
    return "_".join(words), ""


def check_count(count: int, what: str = "entries", most: int = MAX_ENTRIES) -> None:
    if count > most:
        raise LimitError(f"it has more than {most:,} {what}, far too many for a method.")
