"""Guards against a symbol that would silently be taken for another."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

import sympy as sp

from ..algebra.symbolic import Substitutable
from ..errors import WordSeriesError, brief
from ..storage import StoredValue

S = TypeVar("S", bound="CheckedSubstitution")


def require_no_namesakes(exprs: Iterable[Any], name: str) -> None:
    """SymPy takes symbols of one name and different assumptions as unrelated."""
    symbols = {x for expr in exprs for x in getattr(expr, "free_symbols", ())}
    names = sorted(x.name for x in symbols if isinstance(x, sp.Symbol) and not x.is_Dummy)
    if repeated := [x for x, following in zip(names, names[1:], strict=False) if x == following]:
        raise WordSeriesError(
            f"{name} has two symbols {repeated[0]} whose assumptions differ. Create the symbol "
            "once, and use it everywhere."
        )


def warn_of_time(symbols: Iterable[Any], variables: Iterable[Any]) -> None:
    if any(str(x) == "t" for x in set(symbols) - set(variables)):
        warnings.warn(
            "The system is autonomous, so t counts as a constant. If it is the time, make it a "
            "variable with the rate 1, or use average(); if not, give it another name.",
            stacklevel=4,
        )


def _symbols_in(value: Any) -> Iterator[Any]:
    if isinstance(value, CheckedSubstitution):
        yield from value._symbols()
    elif isinstance(value, (Mapping, list, tuple)):
        for entry in value.values() if isinstance(value, Mapping) else value:
            yield from _symbols_in(entry)
    else:
        yield from getattr(value, "free_symbols", ())


class CheckedSubstitution(Substitutable, StoredValue):
    """A system, or a result that is computed again from one when it is edited."""

    def _symbols(self) -> set[Any]:
        return set(_symbols_in(self._call()))

    def _reserved(self) -> dict[Any, str]:
        """What must not be substituted for, each with the way out."""
        return {}

    def subs(self: S, *args: Any, **options: Any) -> S:
        """Substitute for parameters, as SymPy does. It warns if nothing matches."""
        if len(args) == 1 and isinstance(args[0], Iterator):
            args = (list(args[0]),)
        olds = self._replaced([args] if len(args) != 1 else args[0])
        return self._if_changed(super().subs(*args, **options), olds)

    def xreplace(self: S, rule: Any) -> S:
        """Replace whole subexpressions, as SymPy does. It warns if nothing matches."""
        olds = self._replaced(rule)
        return self._if_changed(super().xreplace(rule), olds)

    def evalf(self: S, n: int = 15, subs: Any = None, **options: Any) -> S:
        self._replaced(subs or {})
        return super().evalf(n, subs, **options)

    n = evalf

    def _replaced(self, rule: Any) -> list[Any]:
        try:
            pairs = [(old, new) for old, new in (rule.items() if hasattr(rule, "items") else rule)]
        except (TypeError, ValueError):
            return []  # the substitution itself says what it takes
        olds = [sp.Symbol(x) if isinstance(x, str) else x for x, new in pairs if x != new]
        own, reserved = self._symbols(), self._reserved()
        by_name = {str(x): x for x in own}
        for old in olds:
            if old in reserved:
                raise WordSeriesError(f"{old} is no parameter. {reserved[old]}")
            for x in getattr(old, "free_symbols", set()) - own:
                if str(x) in by_name and by_name[str(x)] not in olds:
                    raise WordSeriesError(
                        f"The {x} to be replaced is not the {x} of this {type(self).__name__}: "
                        "their assumptions differ. Create the symbol once, and use it everywhere."
                    )
        return olds

    def _if_changed(self: S, result: S, olds: list[Any]) -> S:
        if olds and result == self:
            warnings.warn(
                f"Nothing was replaced: this {type(self).__name__} has none of {brief(olds)}. "
                f"Its symbols are {brief(sorted(self._symbols(), key=str))}.",
                stacklevel=3,
            )
        return result
