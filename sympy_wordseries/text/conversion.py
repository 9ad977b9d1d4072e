"""The error for a result that SymPy is asked to take as one expression."""

from __future__ import annotations

from typing import NoReturn

import sympy as sp

from ..errors import WordSeriesError


class NotAnExpression(WordSeriesError, sp.SympifyError, TypeError):
    """What ``sympify`` raises for a result that is no SymPy expression, such as a method."""

    def __init__(self, message: str) -> None:
        ValueError.__init__(self, message)
        self.expr, self.base_exc = message, None

    def __str__(self) -> str:
        return str(self.args[0])


def refuse_conversion(result: object, *_: object) -> NoReturn:
    """``sympify`` tries ``float``, and ``lambdify`` asks for ``atoms``."""
    name = type(result).__name__
    own = [x for x in ("subs", "limit", "collect", "nsimplify", "applyfunc") if x in dir(result)]
    ways = [f"use its own {', '.join(f'.{x}()' for x in own)}"] if own else []
    if name.endswith("Conditions"):
        ways.append("work on [e.lhs - e.rhs for e in conditions]")
    else:
        ways.append("work on the expressions in it")
    raise NotAnExpression(
        f"This {name} is neither a number nor one SymPy expression: {'; or '.join(ways)}."
    )
