"""The guess and the objective that ``solve`` is given, as the solver's plain data."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import sympy as sp

from ..errors import WordSeriesError, brief
from ..scalars.numbers import ExprLike
from ..settings import listed, one_of
from ..text.parsing import as_expr
from .arguments import as_method
from .measured import MEASURES
from .method import MethodLike, Splitting, method_of
from .solutions import Solutions
from .solving.options import Guess, Objective
from .solving.specification import Values
from .theory.method_data import MethodData

GuessLike: TypeAlias = "MethodLike | Solutions | Mapping[Any, ExprLike]"
OBJECTIVES = (*MEASURES, "size")


def as_objective(objective: Any) -> Objective:
    if objective is None:
        return None
    if not callable(objective):
        return one_of(objective, "objective, unless it is a function,", OBJECTIVES)

    def value(method: MethodData) -> float:
        result = objective(method_of(method))
        try:
            return math.inf if math.isnan(result) else float(result)
        except TypeError:
            raise WordSeriesError(
                f"The objective must return a real number; got {brief(result)}."
            ) from None

    return value


def as_guesses(
    guess: GuessLike | Iterable[GuessLike] | None, ansatz: Splitting, unknowns: Sequence[sp.Symbol]
) -> list[Guess]:
    if guess is None:
        return []
    if isinstance(guess, (str, Splitting)):
        return [as_method(guess, "guess").rep]
    if isinstance(guess, Mapping):
        return [_as_values(guess, unknowns)]
    hidden = set(unknowns) - ansatz.free_symbols  # a method does not tell their values
    if (
        hidden
        and isinstance(guess, Solutions)
        and [set(x) for x in guess.values[:1]] == [{*unknowns}]
    ):
        return [_as_values(x, unknowns) for x in guess.values]
    entries = listed(guess, "guess", "a method, a dictionary of values, Solutions, or a list")
    return [x for entry in entries for x in as_guesses(entry, ansatz, unknowns)]


def _as_values(guess: Mapping[Any, ExprLike], unknowns: Sequence[sp.Symbol]) -> Values:
    names = {str(x): x for x in unknowns}
    values = {names.get(str(x), x): as_expr(y, f"The guess for {x}") for x, y in guess.items()}
    if not values or not all(x in unknowns and y.is_number for x, y in values.items()):
        raise WordSeriesError(
            f"A guess must give numbers for some of {brief(list(unknowns))}; got {brief(guess)}."
        )
    return values
