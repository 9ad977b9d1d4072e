"""Published methods, found by name."""

from __future__ import annotations

import difflib
import json
import re
import unicodedata
from functools import cache
from importlib import resources
from typing import Any

from ..errors import WordSeriesError
from ..settings import expect
from ..storage import Call, Stored
from ..text.display import Block, Displayed, Row, prose
from .arguments import as_method
from .building import from_record
from .gauss import saba, sbab
from .method import Splitting


@cache
def records() -> list[dict[str, Any]]:
    text = resources.files(__package__).joinpath("catalogue.json").read_text(encoding="utf-8")
    return list(json.loads(text))


def _key(name: str) -> str:
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", name).lower())


@cache
def _by_key() -> dict[str, dict[str, Any]]:
    """Full names first; then aliases, and names less their remarks where that leaves no doubt."""
    short: dict[str, list[dict[str, Any]]] = {}
    for record in records():
        plain = re.sub(r" \(.*\)$", "", record["name"])
        names = [plain, *re.split(" [/=] ", plain), *re.split(" [/=] ", record["name"])]
        for key in {_key(name) for name in [*names, *record.get("aliases", [])]}:
            short.setdefault(key, []).append(record)
    unique = {key: found[0] for key, found in short.items() if len(found) == 1}
    return unique | {_key(record["name"]): record for record in records()}


def method(name: str) -> Splitting:
    """A published method. Case, spaces and punctuation do not matter; `methods` has the names.

    >>> ws.method("yoshida4").b[0]
    1/(2 - 2**(1/3))
    >>> ws.method("verlet") == ws.method("Strang")
    True
    """
    expect(name, str, "name", "a string")
    key, known = _key(name), _by_key()
    record = known.get(key)
    family = re.fullmatch(
        "(saba|sbab)([0-9]{1,6})", _key(record["rule"]) if record and "rule" in record else key
    )
    if family:
        built = (saba if family[1] == "saba" else sbab)(int(family[2]))
        return built if record is None else from_record(record | {"a": built.a, "b": built.b})
    if record is None:
        nearest = [x for x in known if key and key in x] or difflib.get_close_matches(
            key, known, 5, 0.4
        )
        names = list(dict.fromkeys(repr(known[x]["name"]) for x in nearest))[:5]
        hint = f" Did you mean {' or '.join(names)}?" if names else ""
        raise WordSeriesError(
            f"No method is called {name!r}.{hint} methods() or `wordseries methods` lists them."
        )
    return from_record(record)


@as_method.register(str)
def _named(value: str, name: str = "method") -> Splitting:
    return method(value)


def methods() -> Catalogue:
    """The names of the published methods, shown with their classes and stated orders.

    >>> len(ws.methods()), ws.methods()[:2]
    (53, ['Lie-Trotter', 'Strang'])
    """
    return Catalogue([record["name"] for record in records()])


class Catalogue(Stored, Displayed, list[str]):
    """A list of names for `method`.

    >>> ws.methods().source("Ruth 3")
    'Ruth 1983, IEEE Trans. Nucl. Sci. 30, 2669. Digits from SciML/OrdinaryDiffEq.jl...'
    """

    def source(self, name: str) -> str:
        """The article that a method is credited to, and the code that its digits were read from."""
        record = _by_key().get(_key(method(name).name or ""))
        if record is None:
            return "Computed from its quadrature rule."
        return f"{record['reference']}. Digits from {record['digits_from']}."

    def _call(self) -> Call:
        return (list(self),), {}

    def _blocks(self) -> list[Block]:
        rows = [Row(prose(name), prose(_summary(_by_key()[_key(name)]))) for name in self]
        return [
            Block(
                rows,
                len(rows),
                heading=(prose("name"), prose("class and stated order")),
                whole=True,
            )
        ]


def _summary(record: dict[str, Any]) -> str:
    return f"{record['class']}, {tuple(record.get('generalized_order', ())) or record['order']}"
