"""Short lists of conditions, each of which says that something is positive, or not zero."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp

from .deciding import is_positive
from .points import between_roots, unknowns_of
from .surds import radicands


def is_implied(expr: Any, positive: Sequence[Any]) -> bool:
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
    return bool(is_positive(expr.xreplace(marks))) or _on_the_line(expr, positive, signed=True)


def _on_the_line(expr: Any, positive: Sequence[Any], signed: bool) -> bool:
    """For polynomials in one symbol, the roots decide whether it is positive, or not zero."""
    if len(unknowns := unknowns_of(expr)) != 1 or not _is_rational_in(expr, x := unknowns[0]):
        return False
    known = [y for y in positive if _is_rational_in(y, x)]
    known += [x] if x.is_positive else [-x] if x.is_negative else []
    if not known:
        return False
    samples = between_roots([expr, *known], x)
    inside = [all(y.xreplace({x: value}) > 0 for y in known) for value in samples]
    if signed and any(
        ok and expr.xreplace({x: v}) < 0 for v, ok in zip(samples, inside, strict=True)
    ):
        return False
    # A root is inside the region if both its neighbours are, and it is no root of a condition.
    own = sp.Poly(expr, x).sqf_part()
    own = own.quo(own.gcd(sp.Poly(sp.Mul(*known), x)))
    changes = (own.eval(a) * own.eval(b) < 0 for a, b in zip(samples, samples[1:], strict=False))
    return not any(ok and change for ok, change in zip(inside, changes, strict=False))


def _is_rational_in(expr: Any, x: Any) -> bool:
    polynomial = expr.as_poly(x)
    return polynomial is not None and (polynomial.domain.is_ZZ or polynomial.domain.is_QQ)


def without_implied(positive: Sequence[Any], nonzero: Sequence[Any]) -> tuple[list[Any], list[Any]]:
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


def _simplest_first(exprs: Sequence[Any]) -> list[Any]:
    return sorted(set(exprs), key=lambda x: (sp.count_ops(x), sp.default_sort_key(x)))


def as_relation(expr: Any, signed: bool, digits: int | None = None) -> Any:
    """``expr > 0``, or else ``expr != 0``. With `digits`, long integers are floats again."""
    if digits and any(abs(x.p) > 1000 for x in expr.atoms(sp.Rational)):
        largest = max(abs(x.as_coeff_Mul()[0]) for x in sp.Add.make_args(expr))
        expr = sp.nfloat(expr / largest, digits)
    if not signed:
        return sp.Ne(expr, 0)
    return sp.Lt(-expr, 0) if expr.is_Mul and expr.args[0] == -1 else sp.Gt(expr, 0)
