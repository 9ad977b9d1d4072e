"""Short lists of conditions, each of which says that something is positive, or not zero."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import sympy as sp

from .deciding import is_positive, sign_at
from .points import between_roots, rational_polynomial, unknowns_of
from .surds import radicands


def is_implied(expr: sp.Expr, positive: Sequence[sp.Expr]) -> bool:
    """Whether `expr` is sure to be positive where all of `positive` are, and its roots are real."""
    if expr in positive:
        return True
    marks = {}
    for x in unknowns_of(expr):
        if x in positive or -x in positive:
            marks[x] = sp.Dummy(positive=True) * (1 if x in positive else -1)
    bases = [x for x in radicands(expr) if x.free_symbols]
    marks |= {
        x: sp.Dummy(positive=True)
        for x in expr.atoms(sp.Pow)
        if x.base in bases and x.exp.is_Rational and not x.exp.is_Integer
    }
    return _has_positive_terms(expr.xreplace(marks)) or _on_the_line(expr, positive, signed=True)


def _has_positive_terms(expr: sp.Expr) -> bool:
    """A polynomial in real symbols is judged term by term, which is far quicker than in general."""
    if not (
        expr.free_symbols and expr.is_polynomial() and all(x.is_Symbol for x in unknowns_of(expr))
    ):
        return bool(is_positive(expr, "real"))
    signs = {_sign_of_term(term) for term in sp.Add.make_args(sp.expand(expr))}
    return 1 in signs and signs <= {0, 1}


def _sign_of_term(term: sp.Expr) -> int | None:
    """1 or -1 if that is its sign, 0 if it is positive or zero, and else None."""
    number, monomial = term.as_independent(*term.free_symbols, as_Add=False)
    sign, may_vanish = sign_at(number, {}), False
    for x, power in monomial.as_powers_dict().items():
        if not (x.is_positive or x.is_negative):
            may_vanish = True
        if not sign or (power % 2 and not (x.is_nonnegative or x.is_nonpositive)):
            return None
        sign = -sign if power % 2 and x.is_nonpositive else sign
    return 0 if may_vanish and sign == 1 else sign


def _on_the_line(expr: sp.Expr, positive: Sequence[sp.Expr], signed: bool) -> bool:
    """For polynomials in one symbol, the roots decide whether it is positive, or not zero."""
    if len(unknowns := unknowns_of(expr)) != 1:
        return False
    x = unknowns[0]
    if not (own := rational_polynomial(expr, x)):
        return False
    conditions = [*positive, *([x] if x.is_positive else [-x] if x.is_negative else [])]
    known = [y for condition in conditions if (y := rational_polynomial(condition, x))]
    samples = between_roots([own, *known])
    inside = [all(y(value) > 0 for y in known) for value in samples]
    if signed and any(ok and own(value) < 0 for value, ok in zip(samples, inside, strict=True)):
        return False
    # A root is inside the region if its neighbours are, and it is no root of a condition.
    own //= own.gcd(own.derivative())
    for y in known:
        own //= own.gcd(y)
    changes = (own(a) * own(b) < 0 for a, b in itertools.pairwise(samples))
    return not any(ok and change for ok, change in zip(inside, changes, strict=False))


def without_implied(
    positive: Sequence[sp.Expr], nonzero: Sequence[sp.Expr]
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """Both lists, simplest first, without the conditions that plainly follow from the others."""
    kept = _simplest_first(positive)
    for expr in reversed(list(kept)):
        others = [x for x in kept if x != expr]
        if is_implied(expr, others):
            kept = others
    signless = _simplest_first([-x if x.could_extract_minus_sign() else x for x in nonzero])
    return kept, [
        x
        for x in signless
        if not (is_implied(x, kept) or is_implied(-x, kept) or _on_the_line(x, kept, signed=False))
    ]


def _simplest_first(exprs: Sequence[sp.Expr]) -> list[sp.Expr]:
    return sorted(set(exprs), key=lambda x: (sp.count_ops(x), sp.default_sort_key(x)))


def as_relation(expr: Any, signed: bool, digits: int | None = None) -> Any:
    """``expr > 0``, or else ``expr != 0``. With `digits`, long integers are floats again."""
    if digits and any(abs(x.p) > 1000 for x in expr.atoms(sp.Rational)):
        largest = max(abs(x.as_coeff_Mul()[0]) for x in sp.Add.make_args(expr))
        expr = sp.nfloat(expr / largest, digits)
    if not signed:
        return sp.Ne(expr, 0)
    return sp.Lt(-expr, 0) if expr.is_Mul and expr.args[0] == -1 else sp.Gt(expr, 0)
