"""Guards against a symbol that would silently be taken for another."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any, TypeVar

import sympy as sp

from ..algebra.matching import symbols_in
from ..algebra.symbolic import Substitutable
from ..errors import WordSeriesError, brief
from ..scalars.substitution import Pairs, pairs_in
from ..storage import StoredValue, refuse_unless_stored

S = TypeVar("S", bound="CheckedSubstitution")


def require_no_namesakes(exprs: Iterable[Any], name: str) -> None:
    """SymPy takes symbols of one name and different assumptions as unrelated."""
    symbols = {x for expr in exprs for x in getattr(expr, "free_symbols", ())}
    names = sorted(x.name for x in symbols if isinstance(x, sp.Symbol) and not x.is_Dummy)
    if repeated := [x for x, following in zip(names, names[1:], strict=False) if x == following]:
        refuse_unless_stored(
            f"{name} has two symbols {repeated[0]} whose assumptions differ. Create the symbol "
            "once, and use it everywhere."
        )


def warn_of_time(symbols: Iterable[Any], variables: Iterable[Any]) -> None:
    if any(str(x) == "t" for x in set(symbols) - set(variables)):
        warnings.warn(
            "The system is autonomous, so t counts as a constant. If it is the time, pass t=t or "
            "--time to a perturbed system, or make it a variable with the rate 1; if not, give it "
            "another name.",
            stacklevel=4,
        )


class CheckedSubstitution(Substitutable, StoredValue):
    """A system, or a result that is computed again from one when it is edited."""

    def _symbols(self) -> set[Any]:
        return symbols_in(self._call())

    def _reserved(self) -> dict[Any, str]:
        """What must not be substituted for, each with the way out."""
        return {}

    def _matched(self, args: tuple[Any, ...]) -> tuple[Any, ...]:
        pairs, unordered = pairs_in(args)
        reserved, named = self._reserved(), {str(x): x for x in self._reserved()}
        for old, _ in pairs:
            if (key := named.get(old) if isinstance(old, str) else old) in reserved:
                raise WordSeriesError(f"{old} is no parameter. {reserved[key]}")
        return super()._matched((dict(pairs) if unordered else pairs,))

    def subs(self: S, *args: Any, **options: Any) -> S:
        """Substitute for parameters, and compute again. It warns if nothing matches."""
        pairs, unordered = pairs_in(args)
        return self._if_changed(super().subs(dict(pairs) if unordered else pairs, **options), pairs)

    def xreplace(self: S, rule: Any) -> S:
        """Replace whole subexpressions, and compute again. It warns if nothing matches."""
        self._matched((rule,))
        return self._if_changed(super().xreplace(rule), list(rule.items()))

    def _if_changed(self: S, result: S, pairs: Pairs) -> S:
        olds = [old for old, new in pairs if old != new]
        if olds and result == self:
            warnings.warn(
                f"Nothing was replaced: this {type(self).__name__} has none of {brief(olds)}. "
                f"Its symbols are {brief(sorted(self._symbols(), key=str))}.",
                stacklevel=3,
            )
        return result
