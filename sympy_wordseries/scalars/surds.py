"""Expressions with roots: their factors, and their parts beside the outermost square root."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sympy as sp


def _roots_in(*exprs: sp.Expr) -> list[Any]:
    powers = {x for expr in exprs for x in expr.atoms(sp.Pow)}
    roots = (x for x in powers if x.exp.is_Rational and not x.exp.is_Integer)
    return sorted(roots, key=lambda x: (sp.count_ops(x.base), sp.default_sort_key(x)))


def radicands(*exprs: sp.Expr) -> list[sp.Expr]:
    """What stands under a root, innermost first."""
    return list(dict.fromkeys(x.base for x in _roots_in(*exprs)))


def _multiplied_out(radicand: sp.Expr) -> sp.Expr:
    """The package expands a radicand that the input may have as c**2 + (a + b)**2."""
    is_short = all(x.exp.is_Integer and 0 < x.exp <= 4 for x in radicand.atoms(sp.Pow))
    return sp.expand(radicand) if is_short and radicand.is_Add else radicand


def _masked(expr: sp.Expr) -> tuple[Any, dict[Any, Any]]:
    """With a symbol for each root that has symbols, so that SymPy leaves its inside alone."""
    marks: dict[Any, Any] = {}
    rule, spellings = {}, dict[Any, Any]()
    for x in _roots_in(expr):
        if x.free_symbols:
            base = spellings.setdefault(_multiplied_out(x.base), x.base)
            mark = marks.setdefault(base ** sp.Rational(1, x.exp.q), sp.Dummy())
            rule[x] = mark**x.exp.p
    return expr.xreplace(rule), {mark: root for root, mark in marks.items()}


@lru_cache(maxsize=512)
def irreducible_factors(expr: sp.Expr) -> tuple[Any, tuple[tuple[Any, Any], ...]]:
    """A number, and the factors that have symbols, each with its rational power."""
    masked, roots = _masked(expr)
    number, powers = sp.S.One, dict[Any, Any]()
    factors: Any = sp.Mul.make_args(sp.factor(masked))
    for factor in factors:
        base, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, sp.S.One)
        if base in roots and roots[base].is_Pow:
            base, power = roots[base].base, power * roots[base].exp
        elif base.is_number:
            number *= factor
            continue
        base = base.xreplace(roots)
        powers[base] = powers.get(base, 0) + power
    return number, tuple((base, power) for base, power in powers.items() if power)


def split_at_root(expr: sp.Expr) -> tuple[Any, Any, Any] | None:
    """a, b and c such that a + b sqrt(c) has the sign of `expr`, at an outermost root with symbols.

    None if there is no such root. A denominator is multiplied away by its square.
    """
    roots = [x for x in _roots_in(expr) if x.free_symbols and x.exp.q % 2 == 0]
    if not roots:
        return None
    base = roots[-1].base
    order = sp.ilcm(2, *(x.exp.q for x in roots if x.base == base))
    mark, radicand = sp.Dummy(), base ** sp.Rational(2, order)
    rule = {x: mark ** (x.exp * order) for x in roots if x.base == base}
    above, below = sp.fraction(sp.together(expr.xreplace(rule)))
    polynomial = (above * below).as_poly(mark)
    if polynomial is None:
        return None
    parts = [sp.S.Zero, sp.S.Zero]
    for (power,), coefficient in polynomial.terms():
        parts[power % 2] += coefficient * radicand ** (power // 2)
    return sp.expand(parts[0]), sp.expand(parts[1]), radicand


def denested(square: sp.Expr) -> tuple[Any, Any, Any] | None:
    """u, v and b, where a + b sqrt(c) = u + v + 2 sign(b) sqrt(u v) with no root in u and v."""
    roots = sorted(radicands(square), key=lambda x: bool(x.free_symbols))
    if not roots:
        return None
    mirrored = square.xreplace(
        {x: (-1) ** x.exp.p * x for x in _roots_in(square) if x.base == roots[-1] and x.exp.q == 2}
    )
    a, surd = sp.expand((square + mirrored) / 2), sp.expand((square - mirrored) / 2)
    if a == 0 or surd == 0 or roots[-1] in radicands(a):
        return None
    number, factors = irreducible_factors(sp.expand(a**2 - surd**2))
    if not sp.sqrt(number).is_Rational or any(power % 2 for _, power in factors):
        return None
    gap = sp.sqrt(number) * sp.Mul(*(base ** (power / 2) for base, power in factors))
    return sp.cancel((a + gap) / 2), sp.cancel((a - gap) / 2), surd


def with_conjugates_joined(factors: Sequence[Any], only_roots: bool = False) -> list[Any]:
    """(a - b)(a + b) becomes a**2 - b**2, and so do their square roots if they are numbers."""
    kept, waiting = list[Any](), dict[Any, int]()
    for factor in factors:
        base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
        if _may_be_joined(base, power) and not (only_roots and not _roots_in(base)):
            a, b = base.args
            place = next(
                (waiting.pop(k) for k in [(a - b, power), (b - a, power)] if k in waiting), None
            )
            if place is not None:
                other = kept[place].base if kept[place].is_Pow else kept[place]
                kept[place] = ((a**2 - b**2) * (1 if other == a - b else -1)) ** power
                continue
            waiting[base, power] = len(kept)
        kept.append(factor)
    return kept


def _may_be_joined(base: Any, power: Any) -> bool:
    if not (base.is_Add and len(base.args) == 2 and base.is_commutative):
        return False
    return bool(power.is_Integer or (power.is_Rational and base.is_number and base.is_positive))
