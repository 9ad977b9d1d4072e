"""Numbers for the symbols of a formula that is to be checked."""

from __future__ import annotations

from collections.abc import Mapping
from random import Random
from typing import Any

import sympy as sp
from sympy.core.assumptions import assumptions as facts_of
from sympy.core.assumptions import failing_assumptions
from sympy.core.function import UndefinedFunction
from sympy.matrices.expressions.matexpr import MatrixElement

from .numbers import bits_of, rationalized

ATTEMPTS = 600


def symbols_of(expr: sp.Expr) -> set[Any]:
    """The free symbols, where a[1] or M[0, 1] is one of its own."""
    entries = expr.atoms(sp.Indexed, MatrixElement)
    masks = {x: sp.Dummy() for x in entries}
    return set(entries | expr.xreplace(masks).free_symbols - set(masks.values()))


def with_functions(expr: Any, values: Mapping[Any, Any]) -> sp.Expr:
    """With formulas in place of the undefined functions."""
    functions = {f: x for f, x in values.items() if isinstance(f, UndefinedFunction)}
    for f, formula in functions.items():
        expr = expr.replace(f, formula)
    return expr.doit() if functions else expr


def suits(number: Any, symbol: Any) -> bool:
    return all(x is None for x in failing_assumptions(number, **facts_of(symbol)).values())


def _fraction(random: Random) -> sp.Expr:
    return sp.Rational(random.randrange(4000, 14000), 10007)


def sample_number(symbol: sp.Expr, near: Any, attempt: int, random: Random) -> sp.Expr:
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
        (unit * x for x in options for unit in (1, -1, sp.I) if suits(unit * x, symbol)), number
    )


def sample_function(call: Any, near: Any, attempt: int, random: Random) -> Any:
    """Positive, with derivatives that obey no simple relation."""
    arguments = [sp.Dummy("x") for _ in call.args]
    waves = (sp.sin(sum(_fraction(random) * x for x in (1, *arguments))) for _ in range(2))
    size = sample_number(sp.Dummy(), near, attempt, random)
    return sp.Lambda(tuple(arguments), size * (1 + sum(waves) / (3 if near is None else 100)))


def holds_at(relation: Any, values: Mapping[Any, Any]) -> bool:
    numbers = {x: value for x, value in values.items() if not isinstance(x, UndefinedFunction)}
    gap = rationalized(with_functions(relation.lhs - relation.rhs, values)).subs(numbers).evalf(40)
    if not gap.is_finite or (gap.is_Float and bits_of(gap) < 10):
        return False
    return bool(gap != 0 if relation.rel_op == "!=" else gap.is_real and relation.func(gap, 0))
