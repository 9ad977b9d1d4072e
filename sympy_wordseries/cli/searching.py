"""The flags of conditions --solve that steer a search."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import sympy as sp

from ..errors import WordSeriesError, brief
from ..splitting.building import from_record
from ..splitting.conditions import OrderConditions
from ..splitting.method import Splitting
from . import values

FLAGS = ("seconds", "target", "objective", "epsilon", "bounds", "guess")
RELATIONS = {"<=": sp.Le, ">=": sp.Ge, "==": sp.Eq, "=": sp.Eq, "<": sp.Lt, ">": sp.Gt}


def with_further(conditions: OrderConditions, texts: list[str]) -> OrderConditions:
    relations = [_relation(text) for text in texts]
    for text, relation in zip(texts, relations, strict=True):
        if strangers := relation.free_symbols - set(conditions.unknowns):
            raise WordSeriesError(
                f"--also {brief(text)} names {min(strangers, key=str)}, but the unknowns are "
                f"{list(conditions.unknowns)}."
            )
    return conditions.also(relations) if relations else conditions


def _relation(text: str) -> Any:
    left, *rest = re.split(f"({'|'.join(RELATIONS)})", text)
    if len(rest) != 2:
        raise WordSeriesError(f"--also takes one equation or inequality; got {brief(text)}.")
    sides = (values.formula(x, "--also") for x in (left, rest[1]))
    return RELATIONS[rest[0]](*sides, evaluate=False)


def options(arguments: Any) -> dict[str, Any]:
    """The keywords of ``solve``."""
    plain = ("digits", "complex", "starts", "seed", "best", *FLAGS)
    return {name: getattr(arguments, name) for name in plain} | {
        "bounds": None if arguments.bounds is None else _bounds(arguments.bounds),
        "guess": [x for text in arguments.guess for x in _guesses(text)],
    }


def _bounds(text: str) -> list[Any]:
    ends = values.entries(text)
    if len(ends) != 2:
        raise WordSeriesError(f"--bounds takes LOW,HIGH, and one may be empty; got {brief(text)}.")
    return [values.formula(x, "--bounds") if x else None for x in ends]


def _guesses(text: str) -> list[Splitting]:
    """All solutions of an earlier run's JSON, or else one method."""
    try:
        return [from_record(x) for x in json.loads(Path(text).read_bytes())["solutions"]]
    except (OSError, ValueError, LookupError, TypeError):
        return [values.named_or_read(text)]
