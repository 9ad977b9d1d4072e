"""Expressions with square roots as fractions of polynomials, modulo the relations of the roots.

A name for an expression with roots replaces the outermost of them. What remains of its definition
is a relation between the names and the parameters, by which one or the other can be eliminated.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from .surds import radicands


class Ratio(NamedTuple):
    above: Any
    below: Any

    def times(self, other: Ratio, power: int = 1) -> Ratio:
        above, below = other if power > 0 else other[::-1]
        return Ratio(self.above * above ** abs(power), self.below * below ** abs(power))

    def cancelled(self) -> Ratio:
        common = self.above.gcd(self.below)
        return Ratio(self.above / common, self.below / common)


def coefficients_in(polynomial: fmpq_mpoly, index: int) -> list[Any]:
    """Of the powers of one generator, lowest first."""
    x, found = polynomial.context().gen(index), []
    rest: Any = polynomial
    while rest:
        found.append(rest.subs({index: 0}))
        rest = (rest - found[-1]) / x
    return found


class Rule:
    """Lowers the degree in one generator by a polynomial that vanishes."""

    def __init__(self, index: int, relation: fmpq_mpoly) -> None:
        self.index, self.relation = index, relation
        self._x, self._parts = relation.context().gen(index), coefficients_in(relation, index)
        self.degree = len(self._parts) - 1

    @property
    def is_solvable(self) -> bool:
        """Whether it is linear or quadratic, in the generator or in its square."""
        return self.degree in (1, 2) or (self.degree == 4 and not any(self._parts[1::2]))

    def remainder(self, polynomial: Any) -> tuple[Any, int]:
        """The remainder, times the power of the leading coefficient that is returned with it."""
        if polynomial.degrees()[self.index] < self.degree:
            return polynomial, 0
        rest, (*lower, lead), count = coefficients_in(polynomial, self.index), self._parts, 0
        while len(rest) > self.degree:
            if top := rest.pop():
                rest, count = [c * lead for c in rest], count + 1
                for n, c in enumerate(lower, len(rest) - self.degree):
                    rest[n] -= top * c
        return sum((c * self._x**n for n, c in enumerate(rest)), 0 * polynomial), count

    def _reduced(self, x: Ratio) -> Ratio:
        (above, m), (below, n) = self.remainder(x.above), self.remainder(x.below)
        if not below:
            raise ZeroDivisionError
        return Ratio(above, below).times(Ratio(self._parts[-1], below**0), n - m)

    def __call__(self, x: Ratio) -> Ratio:
        """The same value, of low degree above the line, and without the generator below."""
        if max(x.above.degrees()[self.index], x.below.degrees()[self.index]) < 1:
            return x
        x = self._reduced(x).cancelled()
        while len(parts := coefficients_in(x.below, self.index)) > 1:
            if self.degree == 4 and any(parts[1::2]):
                other = sum(c * (-self._x) ** n for n, c in enumerate(parts))
            else:
                step = self.degree // 2
                middle, lead = self._parts[step], self._parts[-1]
                other = lead * parts[0] - parts[step] * (middle + lead * self._x**step)
            x = self._reduced(Ratio(x.above * other, x.below * other)).cancelled()
        return x


def reduced(x: Ratio, rules: Iterable[Rule]) -> Ratio:
    for rule in rules:
        x = rule(x)
    return x


def _leaves(expr: Any) -> Iterator[Any]:
    """The symbols, square roots and functions of which it is a rational function."""
    if expr.is_Add or expr.is_Mul:
        for x in expr.args:
            yield from _leaves(x)
    elif expr.is_Pow and expr.exp.is_Rational and expr.exp.q in (1, 2, 4):
        yield from _leaves(expr.base)
        if expr.exp.q > 1:
            yield _root(expr.base, 2)
        if expr.exp.q > 2:
            yield _root(expr.base, 4)
    elif not expr.is_Rational:
        yield expr


def _root(base: Any, order: int) -> Any:
    return sp.Pow(base, sp.Rational(1, order), evaluate=False)


class RootRing:
    """`rules` remove the roots that the names replace, and `relations` are what is left.

    `leaves` has the expression of each generator. Fourth roots count as independent symbols.
    """

    def __init__(self, exprs: Sequence[Any], names: Mapping[Any, Any]) -> None:
        found = {x for expr in [*exprs, *names.values()] for x in _leaves(expr)} - set(names)
        bases = [x for x in radicands(*found) if _root(x, 2) in found]
        bases.sort(key=lambda x: bool(x.free_symbols))
        roots = [sp.I] * (sp.I in found) + [_root(x, 2) for x in bases]
        others = sorted(found - set(roots), key=sp.default_sort_key)
        self.leaves: list[Any] = [*names, *others, *roots]
        self.names, self.roots = range(len(names)), range(len(self.leaves))[-len(roots) or None :]
        self.roots = self.roots if roots else range(0)
        self.context = fmpq_mpoly_ctx.get(("x", max(len(self.leaves), 1)), "degrevlex")
        self.one = self.context.constant(1)
        self._known = {x: Ratio(self.context.gen(n), self.one) for n, x in enumerate(self.leaves)}
        self._squares = {n: self._square(n) for n in reversed(self.roots)}
        self.rules: list[Rule] = []
        self.relations = [self._vanishing(name - value) for name, value in names.items()]
        for n in self._squares:
            self._settle(n)

    def __call__(self, expr: Any) -> Ratio:
        if expr not in self._known:
            self._known[expr] = self._converted(expr)
        return self._known[expr]

    def _converted(self, expr: Any) -> Ratio:
        if expr.is_Rational:
            return Ratio(self.one * fmpq(expr.p, expr.q), self.one)
        if expr.is_Add:
            above, below = 0 * self.one, self.one
            for x in map(self, expr.args):
                common = below.gcd(x.below)
                above = above * (x.below / common) + x.above * (below / common)
                below = below * (x.below / common)
            return Ratio(above, below)
        if expr.is_Mul:
            parts = [(x, 1) for x in expr.args]
        else:
            whole, quarters = divmod(int(4 * expr.exp), 4)
            roots = (_root(expr.base, 2), quarters // 2), (_root(expr.base, 4), quarters % 2)
            parts = [(expr.base, whole), *roots]
        product = Ratio(self.one, self.one)
        for x, power in parts:
            product = product.times(self(x), power) if power else product
        return product

    def _square(self, index: int) -> Rule:
        root = self.leaves[index]
        above, below = self(sp.S.NegativeOne if root is sp.I else root.base)
        return Rule(index, below * self.context.gen(index) ** 2 - above)

    def _vanishing(self, expr: Any) -> Any:
        return self._stripped(self(expr).above, self._squares.values())

    def _stripped(self, relation: Any, rules: Iterable[Rule]) -> Any:
        """Reduced, and without the factors that have no name and so cannot vanish."""
        for rule in rules:
            relation = rule.remainder(relation)[0]
        if not relation:
            return relation
        factors = [f for f, _ in relation.factor()[1] if len(f) > 1 and self.has_names(f)]
        product = self.one
        for f in factors:
            product *= f
        return product if factors else 0 * self.one

    def has_names(self, polynomial: fmpq_mpoly) -> bool:
        return any(polynomial.degrees()[n] > 0 for n in self.names)

    def _settle(self, index: int) -> None:
        """Solve a relation for this root if one has it, and else keep the root."""
        having = [x for x in self.relations if x.degrees()[index] > 0]
        if not having or self.leaves[index].is_number:
            self.rules.append(self._squares[index])
            return
        rule = Rule(index, min(having, key=len))
        self.rules.append(rule)
        rest = [x for x in self.relations if x is not rule.relation]
        rules = [rule, *(x for n, x in self._squares.items() if n < index)]
        rest = [self._stripped(x, rules) for x in [*rest, self._squares[index].relation]]
        self.relations = [x for x in rest if x]

    @cached_property
    def numbers(self) -> list[Rule]:
        return [x for x in self.rules if self.leaves[x.index].is_number]

    def eliminations(self, limit: int) -> list[list[Rule]]:
        """Ways to use each relation for one name or parameter, each as rules to apply in turn."""
        found: dict[frozenset[int], list[Rule]] = {}

        def extend(rules: list[Rule], relations: list[Any]) -> None:
            if not relations:
                found.setdefault(frozenset(x.index for x in rules), rules)
            for relation in relations[: 2 if len(self.relations) == 2 else 1]:
                for rule in self._choices(relation):
                    rest = [self._stripped(x, [rule]) for x in relations if x is not relation]
                    if len(found) < limit and all(x.degrees()[rule.index] < 1 for x in rest):
                        extend([*rules, rule], [x for x in rest if x])

        extend([], sorted(filter(None, self.relations), key=len))
        return list(found.values()) or [[]]

    def _choices(self, relation: Any) -> list[Rule]:
        used = [n for n, k in enumerate(relation.degrees()) if k > 0 and n not in self.roots]
        rules = (Rule(n, relation) for n in reversed(used) if self.leaves[n].is_Symbol)
        return sorted((x for x in rules if x.is_solvable), key=lambda x: x.degree)

    def expression(self, polynomial: fmpq_mpoly, leaf: Callable[[Any], Any]) -> Any:
        terms = []
        for monomial, c in polynomial.terms():
            powers = (leaf(self.leaves[n]) ** int(k) for n, k in enumerate(monomial) if k)
            terms.append(sp.Mul(sp.Rational(int(c.p), int(c.q)), *powers))
        return sp.Add(*terms)
