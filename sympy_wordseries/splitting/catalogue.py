"""Published methods and the package's own, found by name."""

from __future__ import annotations

import difflib
import json
import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib import resources
from typing import Any

from ..errors import WordSeriesError
from ..progress import tracked
from ..settings import expect, one_of, whole_number
from ..storage import Call, Stored
from ..text.display import Block, Displayed, Row, prose
from .arguments import as_method
from .building import from_record
from .gauss import saba, sbab
from .measured import MEASURES
from .method import Splitting

RANKS = (*MEASURES, "cost", "size", "stability")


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
    """A method by its name. Case, spaces and punctuation do not matter; `methods` has the names.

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


def methods(
    kind: str | None = None,
    order: int | None = None,
    *,
    max_cost: int | None = None,
    rank: str | None = None,
) -> Catalogue:
    """The names of the methods in the catalogue, shown with their classes and stated orders.

    >>> ws.methods()[:2]
    ['Lie-Trotter', 'Strang']
    >>> ws.methods("RKN", order=4, rank="stability")[0]
    'Blanes-Moan SRKN6b'

    Args:
        kind: Only the classes that have this in their name, such as ``"RKN"`` or ``"Strang"``.
        order: Only the methods of this stated order.
        max_cost: Only those with at most this many flows of B.
        rank: Sort each order, best first: by the efficiency in a measure of `Splitting.error_norm`,
            or by ``"cost"``, ``"size"`` or ``"stability"``. Those without that measure come last.
    """
    chosen = records()
    if kind is not None:
        expect(kind, str, "kind", "a string")
        classes = list(dict.fromkeys(x["class"] for x in chosen))
        if not (chosen := [x for x in chosen if _key(kind) in _key(x["class"])]):
            raise WordSeriesError(f"No class is called {kind!r}. The classes are {classes}.")
    if order is not None:
        chosen = [x for x in chosen if x["order"] == whole_number(order, "order", 1)]
    if max_cost is not None:
        most = whole_number(max_cost, "max_cost", 1)
        chosen = [x for x in chosen if method(x["name"]).cost() <= most]
    if rank is not None:
        sign = 1 if one_of(rank, "rank", RANKS) in ("cost", "size") else -1
        scores = {x["name"]: score(x["name"], rank) for x in tracked(chosen, "Methods")}
        chosen = sorted(
            chosen,
            key=lambda x: (x["order"], (y := scores[x["name"]]) is None, sign * (y or 0)),
        )
    return Catalogue([x["name"] for x in chosen], rank=rank)


@lru_cache(maxsize=1024)
def score(name: str, rank: str) -> float | None:
    """On the problems that the method's class is for; None if it has no such measure."""
    found, kind = method(name), record_of(name)["class"]
    plain = {"cost": found.cost, "size": found.total_size, "stability": found.stability_interval}
    problem = "rkn" if "RKN" in kind else "general"
    try:
        if rank in plain:
            return plain[rank]()
        effective = kind == "kernel" or found.pre is not None
        return found.efficiency(problem, measure=rank, effective=effective)
    except WordSeriesError:
        return None


def record_of(name: str) -> dict[str, Any]:
    return _by_key()[_key(name)]


class Catalogue(Stored, Displayed, list[str]):
    """A list of names for `method`.

    >>> ws.methods().source("Ruth 3")
    'Ruth 1983, IEEE Trans. Nucl. Sci. 30, 2669. Digits from SciML/OrdinaryDiffEq.jl...'

    Args:
        iterable: The names.
        rank: The measure that is shown beside them; see `methods`.
    """

    def __init__(self, iterable: Iterable[str] = (), *, rank: str | None = None) -> None:
        list.__init__(self, iterable)
        self.rank = None if rank is None else one_of(rank, "rank", RANKS)

    def source(self, name: str) -> str:
        """The article that a method is credited to, and the code that its digits were read from.

        Args:
            name: As for `method`.
        """
        record = _by_key().get(_key(method(name).name or ""))
        if record is None:
            return "Computed from its quadrature rule."
        return f"{record['reference']}. Digits from {record['digits_from']}."

    def _call(self) -> Call:
        return (list(self),), {"rank": self.rank} if self.rank else {}

    def _summary(self, name: str) -> str:
        record = record_of(name)
        text = f"{record['class']}, {tuple(record.get('generalized_order', ())) or record['order']}"
        if self.rank is None:
            return text
        value = score(name, self.rank)
        return f"{text}; {method(name).cost()}; {'none' if value is None else f'{value:.4g}'}"

    def _blocks(self) -> list[Block]:
        rows = [Row(prose(name), prose(self._summary(name))) for name in self]
        measure = f"{self.rank} efficiency" if self.rank in MEASURES else self.rank
        title = "class and stated order" + (f"; cost; {measure}" if measure else "")
        return [Block(rows, len(rows), heading=(prose("name"), prose(title)), whole=True)]
