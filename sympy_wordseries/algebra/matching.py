"""What the left sides of a substitution mean, so that none misses in silence."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping
from typing import Any, Protocol, runtime_checkable

import sympy as sp

from ..errors import WordSeriesError, brief
from ..scalars.substitution import Pairs
from ..storage import Stored, call_of


@runtime_checkable
class HasSymbols(Protocol):
    """What lists its own symbols, as SymPy's expressions and matrices do."""

    @property
    def free_symbols(self) -> set[sp.Basic]: ...


def symbols_in(value: Any) -> set[Any]:
    """The free symbols of a stored result, or of nested lists and dictionaries."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, (list, tuple)):
        return set().union(*map(symbols_in, value))
    if isinstance(value, (sp.Basic, HasSymbols)):
        return set(value.free_symbols)
    return symbols_in(call_of(value)) if isinstance(value, Stored) else set()


def matched(pairs: Pairs, symbols: Collection[Any], letters: Collection[str]) -> Pairs:
    """The pairs, with text read in the given symbols. One that can only miss is refused.

    A symbol that merely does not occur is harmless, as it is in SymPy.
    """
    present, result, missed = set(symbols), [], []
    olds = symbols_in([old for old, _ in pairs])
    for old, new in pairs:
        names = {x.name: x for x in present if isinstance(x, sp.Symbol) and not x.is_Dummy}
        old = names.get(old, old) if isinstance(old, str) else old
        if _is_wordlike(old) or (isinstance(old, str) and _spells_a_word(old, letters)):
            raise _not_a_coefficient(old)
        for x in symbols_in(old) - present:
            if type(x) is sp.Symbol and x.name in names and names[x.name] not in olds:
                raise WordSeriesError(
                    f"subs was given a symbol {x} whose assumptions differ from those of the {x} "
                    f"that occurs here. Use the same symbol, or its name {x.name!r}."
                )
        new = _read(new, names) if isinstance(new, str) else new
        if isinstance(old, str) or (isinstance(old, sp.Symbol) and old not in present):
            missed.append((old, new))
        present |= symbols_in(new)
        result.append((old, new))
    for old, new in missed:
        _report(old, new, symbols, letters, alone=len(missed) == len(pairs))
    return result


def _report(
    old: Any, new: Any, symbols: Collection[Any], letters: Collection[str], alone: bool
) -> None:
    if str(old) in letters and _is_wordlike(new):
        raise _not_a_coefficient(old)
    if alone and isinstance(old, str):
        raise WordSeriesError(
            f"subs found no symbol called {old!r}; the symbols are "
            f"{brief(sorted(symbols, key=str))}."
        )
    if alone and str(old) in letters:
        warnings.warn(
            f"Nothing was substituted: {old} is a letter here, and subs acts on coefficients.",
            stacklevel=5,
        )


def _read(text: str, names: dict[str, Any]) -> Any:
    try:
        return sp.sympify(text, locals=dict(names))  # type: ignore[call-overload]
    except (sp.SympifyError, TypeError, AttributeError):
        raise WordSeriesError(f"subs cannot read the new value {brief(text)}.") from None


def _is_wordlike(value: Any) -> bool:
    return isinstance(value, sp.Expr) and value.is_commutative is False


def _spells_a_word(text: str, letters: Collection[str]) -> bool:
    return text in letters or (bool(text) and all(x in letters for x in text))


def _not_a_coefficient(old: Any) -> WordSeriesError:
    return WordSeriesError(
        f"subs acts on the symbols in the coefficients, and {brief(old)} stands for a letter or a "
        "word. For other letters, build it again over that alphabet; in a sum of words, a Word "
        "can be replaced."
    )
