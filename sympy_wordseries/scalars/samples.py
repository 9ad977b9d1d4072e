"""Numbers for the symbols of a formula that is to be checked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from random import Random
from typing import Any

import sympy as sp
from sympy.core.assumptions import assumptions as facts_of
from sympy.core.assumptions import failing_assumptions
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.matrices.expressions.matexpr import MatrixElement

from ..errors import WordSeriesError, brief
from .numbers import as_expr, rationalized

ATTEMPTS = 600


def sampled_values(
    exprs: Iterable[Any],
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
        values = {x: _number(x, (near or {}).get(x), attempt, random) for x in symbols}
        for f in sorted(calls, key=str):
            values[f] = _function(calls[f], (near or {}).get(calls[f]), attempt, random)
        values |= chosen
        failed = next((x for x in assumptions if not _holds(x, values)), None)
        if failed is None:
            return values
        if symbols_of(failed) | {x.func for x in failed.atoms(AppliedUndef)} <= set(chosen):
            raise WordSeriesError(f"The result assumes {failed}, which fails at {brief(given)}.")
    raise WordSeriesError(
        f"No values were found at which {brief(list(assumptions), 200)} all hold. Give some as "
        "values={...}."
    )


def symbols_of(expr: Any) -> set[Any]:
    """The free symbols, where a[1] or M[0, 1] is one of its own."""
    entries = expr.atoms(sp.Indexed, MatrixElement)
    masks = {x: sp.Dummy() for x in entries}
    return set(entries | expr.xreplace(masks).free_symbols - set(masks.values()))


def with_functions(expr: Any, values: Mapping[Any, Any]) -> Any:
    """With formulas in place of the undefined functions."""
    functions = {f: x for f, x in values.items() if isinstance(f, UndefinedFunction)}
    for f, formula in functions.items():
        expr = expr.replace(f, formula)
    return expr.doit() if functions else expr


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
        if not number.is_number or not _suits(number, key):
            raise WordSeriesError(
                f"values[{key}] must be a number that meets the symbol's assumptions; got "
                f"{brief(value)}."
            )
    return chosen


def _suits(number: Any, symbol: Any) -> bool:
    return all(x is None for x in failing_assumptions(number, **facts_of(symbol)).values())


def _fraction(random: Random) -> Any:
    return sp.Rational(random.randrange(4000, 14000), 10007)


def _number(symbol: Any, near: Any, attempt: int, random: Random) -> Any:
    """Close to `near`, or else of the size 1; later attempts try other sizes and signs."""
    number = _fraction(random)
    if near is not None and attempt < ATTEMPTS // 2:
        centre = rationalized(sp.sympify(near))
        options = [centre + (abs(centre) or 1) * (number - 1) / 2 ** (4 + attempt % 30), centre]
    else:
        reach = min(attempt // 4, 12)
        sign = random.choice([1, -1]) if attempt > ATTEMPTS // 2 else 1
        options = [sign * number * sp.Integer(2) ** random.randint(-reach, reach)]
    whole = sp.Integer(random.randint(2, 6 + attempt))
    options += [options[0] * sp.sqrt(2), whole, whole + 1, sp.nextprime(whole), sp.S.Zero]
    return next(
        (unit * x for x in options for unit in (1, -1, sp.I) if _suits(unit * x, symbol)), number
    )


def _function(call: Any, near: Any, attempt: int, random: Random) -> Any:
    """Positive, with derivatives that obey no simple relation."""
    arguments = [sp.Dummy("x") for _ in call.args]
    waves = (sp.sin(sum(_fraction(random) * x for x in (1, *arguments))) for _ in range(2))
    size = _number(sp.Dummy(), near, attempt, random)
    return sp.Lambda(tuple(arguments), size * (1 + sum(waves) / (3 if near is None else 100)))


def _holds(relation: Any, values: Mapping[Any, Any]) -> bool:
    numbers = {x: value for x, value in values.items() if not isinstance(x, UndefinedFunction)}
    gap = rationalized(with_functions(relation.lhs - relation.rhs, values)).subs(numbers).evalf(40)
    if not gap.is_finite or (gap.is_Float and gap._prec < 10):
        return False
    return bool(gap != 0 if relation.rel_op == "!=" else gap.is_real and relation.func(gap, 0))
