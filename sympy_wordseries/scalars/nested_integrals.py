"""Polynomials in nested integrals as linear combinations of iterated ones, to prove identities."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import Any

import sympy as sp

from .seeds import TRIGONOMETRIC

# The word (f, g) stands for the integral of g times the integral of f, each from the one start.
Combination = dict[tuple[Any, ...], Any]


class _OtherFormError(Exception):
    """An integral has other limits, or stands inside a function."""


def coefficients_of_integrals(expr: sp.Expr) -> list[sp.Expr] | None:
    """Expressions without integrals; if all vanish, so does `expr`. None if it has another form."""
    outermost = _outermost(expr)
    if len(ranges := {x.limits[-1][1:] for x in outermost}) != 1 or len(min(ranges)) != 2:
        return None
    ((start, end),) = ranges
    if not end.is_Symbol or start.has(end):
        return None
    try:
        return list(_Expansion(start, end).of(expr).values())
    except _OtherFormError:
        return None


def _outermost(expr: Any) -> set[Any]:
    return {expr} if isinstance(expr, sp.Integral) else set().union(*map(_outermost, expr.args))


class _Expansion:
    def __init__(self, start: sp.Expr, t: sp.Expr) -> None:
        self.start, self.t = start, t

    def of(self, expr: Any) -> Combination:
        if not expr.has(sp.Integral):
            return {(): expr.rewrite(list(TRIGONOMETRIC), sp.exp)}
        if expr.is_Add:
            return _added(pair for term in expr.args for pair in self.of(term).items())
        if expr.is_Mul:
            return reduce(_product, map(self.of, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return reduce(_product, [self.of(expr.base)] * int(expr.exp))
        if not isinstance(expr, sp.Integral) or expr.limits[-1][1:] != (self.start, self.t):
            raise _OtherFormError
        *inner, (variable, _, _) = expr.limits
        integrand = sp.Integral(expr.function, *inner) if inner else expr.function
        if variable != self.t and self.t in integrand.free_symbols:
            raise _OtherFormError
        return self._integral(self.of(integrand.subs(variable, self.t)))

    def _integral(self, integrand: Combination) -> Combination:
        pairs = []
        for word, coefficient in integrand.items():
            for term in sp.Add.make_args(sp.expand(coefficient)):
                constant, letter = term.as_independent(self.t, as_Add=False)
                pairs += [(w, constant * c) for w, c in self._appended(word, letter).items()]
        return _added(pairs)

    def _appended(self, word: tuple[Any, ...], letter: sp.Expr) -> Combination:
        """A letter with an elementary integral is removed by parts."""
        if not all(map(self._is_elementary, sp.Mul.make_args(letter))):
            return {(*word, letter): sp.S.One}
        primitive = self._primitive(letter)
        primitive -= primitive.subs(self.t, self.start)
        rest = self._integral({word[:-1]: -primitive * word[-1]}) if word else {}
        return _added([(word, primitive), *rest.items()])

    def _primitive(self, letter: sp.Expr) -> Any:
        """Of t**m exp(c t)."""
        wave = sp.Mul(*(x for x in sp.Mul.make_args(letter) if isinstance(x, sp.exp)))
        power = letter / wave
        m, c = sp.degree(power, self.t), sp.expand(wave.diff(self.t) / wave)
        if c == 0:
            return letter * self.t / (m + 1)
        return wave * sum((-1) ** j * power.diff(self.t, j) / c ** (j + 1) for j in range(m + 1))

    def _is_elementary(self, factor: Any) -> bool:
        if isinstance(factor, sp.exp):
            return not factor.exp.diff(self.t).has(self.t)
        base, power = factor.as_base_exp()
        return bool(base in (self.t, 1) and power.is_Integer and power > 0)


def _added(pairs: Iterable[tuple[tuple[Any, ...], Any]]) -> Combination:
    total: Combination = {}
    for word, coefficient in pairs:
        total[word] = total.get(word, 0) + coefficient
    return total


def _product(left: Combination, right: Combination) -> Combination:
    return _added(
        (word, a * b) for u, a in left.items() for v, b in right.items() for word in _shuffles(u, v)
    )


def _shuffles(u: tuple[Any, ...], v: tuple[Any, ...]) -> list[tuple[Any, ...]]:
    if not (u and v):
        return [u + v]
    return [(*w, u[-1]) for w in _shuffles(u[:-1], v)] + [(*w, v[-1]) for w in _shuffles(u, v[:-1])]
