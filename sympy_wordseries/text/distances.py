"""Distances by name, and what turns with the axes in r, |p| and q.p rather than in components."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import sympy as sp

from ..progress import tracked_if_long
from ..scalars.numbers import subexpressions
from ..scalars.root_ring import Ratio, RootRing, Rule, reduced
from .naming import fresh_names, numbered
from .orders import by_degree, factors_of, natural_key


def _is_square(term: Any) -> bool:
    number, rest = term.as_coeff_Mul()
    return bool(number > 0 and (rest == 1 or all(_is_even(x) for x in factors_of(rest))))


def _is_even(factor: Any) -> bool:
    return bool(factor.is_Pow and factor.exp == 2)


def _is_squared_distance(base: Any, variables: Collection[Any]) -> bool:
    """A polynomial of degree 2 in several of the variables, with the square of each."""
    own = sorted(base.free_symbols.intersection(variables), key=natural_key)
    if not base.is_Add or len(own) < 2 or not base.is_polynomial(*own):
        return False
    polynomial = sp.Poly(base, *own)
    squares = (polynomial.coeff_monomial(x**2) for x in own)
    return polynomial.total_degree() == 2 and all(x.is_positive for x in squares)


def _roots_and_divisors(expr: Any, found: Counter[Any]) -> None:
    if expr.is_Pow and expr.base.is_Add and expr.exp.is_Rational:
        found[expr.base] += not (expr.exp.is_Integer and expr.exp > 0)
    for x in expr.args:
        _roots_and_divisors(x, found)


def _indices(squares: Sequence[Any], variables: Collection[Any]) -> list[str]:
    """r12 is between the bodies whose coordinates end in 1 and 2, if the names say so."""
    found = []
    for square in squares:
        ends = (re.search(r"\d+$", str(x)) for x in square.free_symbols.intersection(variables))
        counts = Counter(int(x[0]) if x else -1 for x in ends)
        is_clear = len(counts) <= 2 and -1 not in counts and min(counts.values()) > 1
        separator = "_" * (max(counts) > 9)
        found.append(separator.join(map(str, sorted(counts))) if is_clear else "")
    return found if all(found) and len(set(found)) == len(found) else numbered(len(squares))


def _as_squares(square: Any, variables: Collection[Any]) -> Any:
    """With its squares completed, if they were multiplied out."""
    if all(map(_is_square, square.args)):
        return square
    rest, terms = sp.expand(square), []
    for x in sorted(square.free_symbols.intersection(variables), key=natural_key):
        if (lead := rest.coeff(x, 2)) != 0:
            terms.append(lead * (x + sp.expand(rest.coeff(x, 1) / (2 * lead))) ** 2)
            rest = sp.expand(rest - terms[-1])
    return sp.Add(*terms, sp.factor(rest))


def with_distances(
    exprs: Sequence[Any], variables: Collection[Any], small: Collection[Any]
) -> tuple[list[Any], list[tuple[Any, Any]]]:
    """The expressions with a name for each distance that recurs, and what the names stand for."""
    counts = Counter[Any]()
    for expr in exprs:
        _roots_and_divisors(expr, counts)
    bases = tracked_if_long([x for x, n in counts.items() if n], "Distances")
    squares = [x for x in bases if _is_squared_distance(x, variables)]
    if sum(counts[x] for x in squares) <= len(squares):
        return list(exprs), []
    squares.sort(key=lambda x: (sorted(map(natural_key, x.free_symbols)), sp.count_ops(x), str(x)))
    taken = set().union(*(x.free_symbols for x in exprs))
    names = fresh_names("r", _indices(squares, variables), taken)
    rule: dict[Any, Any] = {x: r**2 for x, r in zip(squares, names, strict=True)}
    logarithms = (x for expr in exprs for x in subexpressions(expr) if isinstance(x, sp.log))
    rule |= {x: 2 * sp.log(rule[x.args[0]].args[0]) for x in logarithms if x.args[0] in rule}
    named = [x.xreplace(rule) for x in exprs]
    rows: list[tuple[Any, Any]]
    rows = [(r, sp.sqrt(_as_squares(x, variables))) for x, r in zip(squares, names, strict=True)]
    if len(squares) == 1 and all(_is_even(x) and x.args[0].is_Symbol for x in squares[0].args):
        centre = _Centre(names[0], squares[0], taken.intersection(variables))
        named = [sp.Add(*map(centre, by_degree(x, small).values())) for x in named]
        rows += [(x, y) for x, y in centre.meanings if any(expr.has(x) for expr in named)]
    return named, rows


class _Centre:
    """A distance from the origin, with the momenta whose names match the coordinates."""

    def __init__(self, r: Any, square: Any, variables: set[Any]) -> None:
        self.r, self.q = r, sorted(square.free_symbols, key=natural_key)
        others = sorted(variables - set(self.q), key=natural_key)
        self.p = others if len(others) == len(self.q) else []
        q, p = (_stem(x, default) for x, default in [(self.q, "q"), (self.p, "p")])
        self.speed, self.radial = sp.Symbol(f"|{p}|"), sp.Symbol(f"({q}·{p})")
        self.meanings = [
            (self.speed**2, sp.Add(*(x**2 for x in self.p))),
            (self.radial, sp.Add(*(x * y for x, y in zip(self.q, self.p, strict=False)))),
        ]

    def __call__(self, part: Any) -> Any:
        """One order of a series; its terms that no rotation changes are in the invariants."""
        if not self.p or part.has(sp.Float):
            return part
        if (whole := self._invariant(part)) is not None:
            return whole
        kinds: dict[Any, list[Any]] = {}
        for term in sp.Add.make_args(sp.expand_mul(part)):
            constant, rest = term.as_independent(self.r, *self.q, *self.p, as_Add=False)
            kinds.setdefault(constant.as_coeff_Mul()[1], []).append(term)
        if len(kinds) == 1:
            return part
        sums = [sp.Add(*terms) for terms in kinds.values()]
        return sp.Add(*(x if (y := self._invariant(x)) is None else y for x in sums))

    def _invariant(self, expr: Any) -> Any:
        """In the invariants of all rotations, or else of those about the third axis."""
        if self._is_equal(value := self._spherical(expr), expr):
            return value
        if len(self.q) != 3 or expr.has(sp.Function) or not self._may_be_axial(expr):
            return None
        value = self._axial(expr)
        is_shorter = len(sp.Add.make_args(value)) < len(sp.Add.make_args(expr))
        return value if is_shorter and self._is_equal(value, expr) else None

    def _spherical(self, expr: Any) -> Any:
        """Its value where q lies on the first axis and p in the first plane."""
        r, q, p = self.r, self.q, self.p
        across = sp.sqrt(self.speed**2 - self.radial**2 / r**2)
        point = dict.fromkeys([*q, *p], sp.S.Zero) | {q[0]: r, p[0]: self.radial / r, p[1]: across}
        return _multiplied_out(expr.xreplace(point))

    def _may_be_axial(self, expr: Any) -> bool:
        """A quick trial of one rotation at one point."""
        plane = [*self.q[:2], *self.p[:2]]
        points = (map(sp.Integer, x) for x in [(5, 10, 15, -20), (-5, 10, 25, 0)])
        before, after = (expr.xreplace(dict(zip(plane, x, strict=True))) for x in points)
        return bool(_multiplied_out(before - after) == 0)

    def _axial(self, expr: Any) -> Any:
        """Its value where y = 0. Lowering the powers of z clears x from the denominators."""
        (x, y, z), (px, py, pz) = self.q, self.p
        along = (self.radial - z * pz) / x
        point = {y: sp.S.Zero, px: along, py: sp.sqrt(self.speed**2 - pz**2 - along**2)}
        value = _multiplied_out(expr.xreplace(point))
        value = _without_square(value, z, self.r**2 - x**2)
        return _without_square(value, x, self.r**2 - z**2)

    def _is_equal(self, value: Any, expr: Any) -> bool:
        r, q = self.r, self.q
        back = value.xreplace(
            {self.speed: sp.sqrt(self.meanings[0][1]), self.radial: self.meanings[1][1]}
        )
        if not value.is_polynomial(self.speed, self.radial) or value.has(sp.zoo, sp.nan):
            return False
        square = r**2 - sp.Add(*(x**2 for x in q))
        ring = RootRing([back, expr, square], {})
        difference = Ratio(ring(back - expr).above, ring.one)
        rule = Rule(ring.leaves.index(q[-1]), ring(square).above)
        return not reduced(difference, [*ring.rules, rule]).above


def _multiplied_out(expr: Any) -> Any:
    return sp.expand(expr, power_base=False, log=False, power_exp=False)


def _without_square(expr: Any, x: Any, square: Any) -> Any:
    powers = (y for y in expr.atoms(sp.Pow) if y.base == x and y.exp.is_Integer and y.exp > 1)
    rule = {y: square ** (y.exp // 2) * x ** (y.exp % 2) for y in powers}
    return _multiplied_out(expr.xreplace(rule))


def _stem(symbols: Sequence[Any], default: str) -> str:
    stems = {str(x)[0] for x in symbols}
    return stems.pop() if len(stems) == 1 and str(symbols[0])[0].isalpha() else default
