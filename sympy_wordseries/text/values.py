"""The values that a user gives to symbols, as in ``near=`` and ``values=``, read and completed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from random import Random
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from ..errors import WordSeriesError, brief
from ..scalars.numbers import rationalized
from ..scalars.points import Point, allows, nudged
from ..scalars.samples import ATTEMPTS, holds_at, sample_function, sample_number, suits, symbols_of
from .parsing import as_expr


def as_point(value: Any, name: str, unknowns: Sequence[Any]) -> Point:
    """A user's values for some of the unknowns, which may be given by name."""
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise WordSeriesError(
            f"{name} must be a dictionary from parameters to numbers; got {brief(value)}."
        )
    by_name, point = {str(x): x for x in unknowns}, {}
    for key, given in value.items():
        unknown = by_name.get(key) if isinstance(key, str) else key
        if unknown not in unknowns:
            namesake = " A symbol of that name has other assumptions." * (str(key) in by_name)
            raise WordSeriesError(
                f"{name} gives a value to {key}, which is none of the parameters "
                f"{brief(list(unknowns))}.{namesake}"
            )
        number = rationalized(as_expr(given, f"{name}[{key}]"))
        if not number.is_number:
            raise WordSeriesError(f"{name}[{key}] must be a number; got {brief(given)}.")
        if not allows(unknown, number) and not allows(unknown, nudged({unknown: number})[unknown]):
            raise WordSeriesError(
                f"{name}[{key}] = {given} contradicts the assumptions of the symbol {key}."
            )
        point[unknown] = number
    return point


def sampled_values(
    exprs: Iterable[sp.Expr],
    given: Any,
    assumptions: Sequence[Any] = (),
    near: Mapping[Any, Any] | None = None,
    varied: Sequence[Any] = (),
) -> dict[Any, Any]:
    """A number for each symbol and a formula for each undefined function, always the same ones.

    They extend those `given`, and satisfy the `assumptions` and each symbol's own. Symbols that
    the check itself varies get none.
    """
    exprs = [*exprs, *assumptions]
    found = {x for expr in exprs for x in symbols_of(expr)} - set(varied)
    symbols = sorted(found, key=sp.default_sort_key)
    assumptions = [x for x in assumptions if symbols_of(x) <= found]
    calls = {x.func: x for expr in exprs for x in expr.atoms(AppliedUndef)}
    chosen, random = _checked(given, [*symbols, *calls]), Random(0)
    for attempt in range(ATTEMPTS):
        values = {x: sample_number(x, (near or {}).get(x), attempt, random) for x in symbols}
        for f in sorted(calls, key=str):
            values[f] = sample_function(calls[f], (near or {}).get(calls[f]), attempt, random)
        values |= chosen
        failed = next((x for x in assumptions if not holds_at(x, values)), None)
        if failed is None:
            return values
        if symbols_of(failed) | {x.func for x in failed.atoms(AppliedUndef)} <= set(chosen):
            raise WordSeriesError(f"The result assumes {failed}, which fails at {brief(given)}.")
    raise WordSeriesError(
        f"No values were found at which {brief(list(assumptions), 200)} all hold. Give some as "
        "values={...}."
    )


def _checked(given: Any, unknowns: list[Any]) -> dict[Any, Any]:
    if not isinstance(given := {} if given is None else given, Mapping):
        raise WordSeriesError(f"values must be a dictionary; got {brief(given)}.")
    chosen, by_name = {}, {str(x): x for x in unknowns}
    for name, value in given.items():
        key = by_name.get(name, name) if isinstance(name, str) else name
        if key not in unknowns:
            listed = [x for x in unknowns if not isinstance(x, sp.Dummy)]
            raise WordSeriesError(
                f"values has {brief(key)}, which is none of {brief(listed)}, or has other "
                "assumptions than the one of that name."
            )
        if isinstance(key, UndefinedFunction):
            if not isinstance(value, sp.Lambda) or value.free_symbols:
                raise WordSeriesError(f"values[{key}] must be a Lambda without free symbols.")
            chosen[key] = value
            continue
        chosen[key] = number = rationalized(as_expr(value, f"values[{key}]"))
        if not number.is_number or not suits(number, key):
            raise WordSeriesError(
                f"values[{key}] must be a number that meets the symbol's assumptions; got "
                f"{brief(value)}."
            )
    return chosen
