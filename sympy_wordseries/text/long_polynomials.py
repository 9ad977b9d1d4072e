"""Long polynomials in plain symbols as text, from FLINT's own printer."""

from __future__ import annotations

from typing import Any

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from ..scalars.base import Ring
from ..scalars.exact import ExactRing
from ..scalars.numbers import Scalar
from ..scalars.sizes import check_writing

FEW_TERMS = 20


def polynomial_terms(ring: Ring, value: Scalar) -> list[str] | None:
    """The terms as ``str`` would write and order them; None if it is no such polynomial."""
    if type(value) is not fmpq_mpoly or len(value) <= FEW_TERMS or not (names := _names(ring)):
        return None
    check_writing(value)
    named = fmpq_mpoly_ctx.get(names, "lex")
    text = str(value.project_to_context(named, dict(enumerate(range(len(names))))))
    terms = text.replace(" - ", " + -").replace("^", "**").split(" + ")
    return [_with_divisor_last(term) if "/" in term else term for term in terms]


def _with_divisor_last(term: str) -> str:
    """FLINT's 3/2*x as 3*x/2."""
    number, star, rest = term.partition("*")
    above, _, below = number.partition("/")
    if not star:
        return term
    return f"{above[:-1]}{rest}/{below}" if above in ("1", "-1") else f"{above}*{rest}/{below}"


def _names(ring: Any) -> tuple[str, ...]:
    """Those of the generators, if all are symbols that FLINT can name."""
    if not isinstance(ring, ExactRing) or ring.precision is not None:
        return ()
    symbols = ring.generators.expressions
    names = tuple(x.name for x in symbols if type(x) is sp.Symbol)
    plain = {x for x in names if x.isascii() and x.isidentifier() and x not in ("i", "I")}
    return names if len(plain) == len(symbols) else ()
