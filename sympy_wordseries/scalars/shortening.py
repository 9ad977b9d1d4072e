"""Short forms of coefficients that have square roots, in names for some of them or without."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq

from .root_ring import Ratio, RootRing, Rule, coefficients_in, reduced
from .surds import radicands

MAX_ELIMINATIONS = 40
SAMPLES = 4  # the coefficients on which the eliminations are compared
MAX_FACTORED_TERMS = 3000
MAX_NESTED_TERMS = 120


class Product(NamedTuple):
    number: Any
    factors: list[tuple[Any, int]]

    def times(self, other: Product, power: int) -> Product:
        factors = list(self.factors)
        for f, k in other.factors:
            n = next((n for n, (g, _) in enumerate(factors) if g == f), None)
            factors.append((f, k * power + (0 if n is None else factors.pop(n)[1])))
        return Product(self.number * other.number**power, [(f, k) for f, k in factors if k])

    @property
    def length(self) -> float:
        """Roughly in characters."""
        return sum(_length(f) + 2 * (len(f) > 1) + 0.4 * (abs(k) > 1) for f, k in self.factors)


def _length(polynomial: Any) -> float:
    return float(
        sum(
            (len(polynomial) > 1)
            + (0.6 + 0.3 * c.height_bits() if abs(c) != 1 or not any(monomial) else 0)
            + sum(1.5 if k == 1 else 1.9 for k in monomial if k)
            for monomial, c in polynomial.terms()
        )
    )


class Shortener:
    """Writes each of some expressions in the `names`, reduced by the relations among them.

    Which parameters the relations eliminate is decided once, by what is shortest, so that all
    coefficients are in the same symbols.
    """

    def __init__(self, exprs: Sequence[Any], names: Mapping[Any, Any]) -> None:
        self._exprs, self._ring = list(exprs), RootRing(exprs, names)
        self._even = [*self._ring.names, *self._ring.roots]
        self._without_roots: dict[Any, Ratio] = {}
        self._shortcuts: dict[int, list[tuple[Product, Product]]] = {}
        self._leaves: dict[Any, Any] = {}

    def __call__(self, expr: Any) -> Any:
        forms = [x for rules in self._eliminations if (x := self._form(expr, rules)) is not None]
        return self._written(min(forms, key=lambda x: x.length)) if forms else expr

    @cached_property
    def _eliminations(self) -> list[list[Rule]]:
        ring = self._ring
        ways = ring.eliminations(MAX_ELIMINATIONS)
        if len(ways) == 1:
            return ways
        by_size = sorted(dict.fromkeys(self._exprs), key=size_of)
        long = [x for x in by_size if size_of(x) * 50 >= size_of(by_size[-1])]
        samples = long[:: -(-len(long) // SAMPLES)]
        alike: dict[frozenset[int], list[list[Rule]]] = {}
        for rules in ways:
            alike.setdefault(frozenset(x.index for x in rules) - set(ring.names), []).append(rules)
        best, shortest = ways[:1], float("inf")
        for parameters in sorted(alike, key=len, reverse=True):
            total = 0.0
            for x in samples:
                forms = (self._form(x, rules) for rules in alike[parameters])
                total += min((y.length for y in forms if y is not None), default=float("inf"))
                if total >= shortest:
                    break
            else:
                best, shortest = alike[parameters], total
        return best

    def _ratio(self, expr: Any) -> Ratio:
        """Factor by factor, as a denominator is rid of its roots most cheaply before its power."""
        ring = self._ring
        if expr not in self._without_roots:
            product = Ratio(ring.one, ring.one)
            factors: tuple[Any, ...] = sp.Mul.make_args(expr)
            for factor in factors:
                is_power = factor.is_Pow and factor.args[1].is_Integer
                base, power = factor.args if is_power else (factor, sp.S.One)
                part = ring(base) if int(power) > 0 else Ratio(*ring(base)[::-1])
                product = product.times(reduced(part, ring.rules), abs(int(power)))
                product = reduced(product, ring.rules).cancelled()
            self._without_roots[expr] = product
        return self._without_roots[expr]

    def _form(self, expr: Any, rules: list[Rule]) -> Product | None:
        """None if a relation splits, so that a denominator vanishes on one of its branches."""
        try:
            form = self._factored(reduced(self._ratio(expr), [*rules, *self._ring.numbers]))
        except ZeroDivisionError:
            return None
        while form.number:
            tried = [
                form.times(short, power).times(long, -power)
                for short, long in self._equal_products(rules)
                for power in _powers_to_try(form, long)
            ]
            best = min(tried, key=lambda x: x.length, default=form)
            if best.length >= form.length - 0.01:
                break
            form = best
        result = Product(form.number, [])
        for f, k in form.factors:
            others = (x for pair in self._equal_products(rules) for x in self._divided(f, *pair))
            result = result.times(
                min([Product(fmpq(1), [(f, 1)]), *others], key=lambda x: x.length), k
            )
        return result

    def _divided(self, factor: Any, short: Product, long: Product) -> list[Product]:
        """A short sum with one polynomial put for another, as in 1 - 5 l for 5 s - 4."""
        if not 1 < len(factor) <= 6 or any(k < 0 for _, k in [*short.factors, *long.factors]):
            return []
        new, old = (
            math.prod((f**k for f, k in x.factors), start=x.number * factor**0)
            for x in (short, long)
        )
        quotient, remainder = divmod(factor, old)
        return [self._factors(quotient * new + remainder)] if quotient and len(new) == 1 else []

    def _equal_products(self, rules: list[Rule]) -> list[tuple[Product, Product]]:
        """What was eliminated, and short sums of it, each with the product that it became."""
        if id(rules) not in self._shortcuts:
            ring, pairs = self._ring, []
            gone = [ring.context.gen(x.index) for x in rules]
            squares = [ring.context.gen(n) ** 2 for n in ring.names]
            sums = [x + s * y for n, x in enumerate(squares) for y in squares[:n] for s in (1, -1)]
            known = [x for f in ring.relations for x in self._short_factors(f)]
            for x in [*gone, *(x**2 for x in gone), *sums, *known]:
                given = Ratio(x, ring.one)
                try:
                    image = reduced(given, [*rules, *ring.numbers])
                except ZeroDivisionError:
                    continue
                if image != given and image.above:
                    pairs.append((self._factored(given), self._factored(image)))
            self._shortcuts[id(rules)] = pairs
        return self._shortcuts[id(rules)]

    def _short_factors(self, relation: Any) -> list[Any]:
        parts = [relation]
        for n in self._ring.names:
            parts = [c for part in parts for c in coefficients_in(part, n) if c]
        return [f for part in parts for f, _ in part.factor()[1] if len(f) > 1]

    def _factored(self, x: Ratio) -> Product:
        return self._factors(x.above).times(self._factors(x.below), -1)

    def _factors(self, polynomial: Any) -> Product:
        """A polynomial in the square of a name or root is factored in that square."""
        if not polynomial:
            return Product(fmpq(0), [])
        monomial, gens = polynomial.term_content(), self._ring.context.gens()
        rest = polynomial / monomial
        powers = [(gens[n], int(k)) for n, k in enumerate(monomial.degrees()) if k]
        strides = rest.deflation()[1]
        steps = [2 if n in self._even and k % 2 == 0 else 1 for n, k in enumerate(strides)]
        if len(rest) > MAX_FACTORED_TERMS:
            return Product(fmpq(1), [*powers, (rest, 1)])
        number, factors = rest.deflate(steps).factor()
        return Product(number, powers + [(f.inflate(steps), int(k)) for f, k in factors])

    def _written(self, form: Product) -> Any:
        number = sp.Rational(int(form.number.p), int(form.number.q))
        return product_of(number, *(self._nested(f)[1] ** k for f, k in form.factors))

    def _nested(self, polynomial: Any, depth: int = 2) -> tuple[float, Any]:
        """The length and the expression; collected in a symbol if that is much shorter."""
        length, best = _length(polynomial), None
        used = [n for n, k in enumerate(polynomial.degrees()) if k > 0]
        if depth and 3 < len(polynomial) <= MAX_NESTED_TERMS and len(used) > 1:
            for n in used:
                parts = [self._factors(c) for c in coefficients_in(polynomial, n)]
                total = sum(x.length + len(str(abs(x.number))) + 2.5 for x in parts if x.number)
                if total < 0.85 * length or (best is not None and total < length):
                    length, best = total, (n, parts)
        if best is None:
            return length, self._ring.expression(polynomial, self._leaf)
        x, terms = self._leaf(self._ring.leaves[best[0]]), []
        for power, part in enumerate(best[1]):
            factors = (self._nested(f, depth - 1)[1] ** k for f, k in part.factors)
            number = sp.Rational(int(part.number.p), int(part.number.q))
            terms.append(sp.Mul(number, x**power, *factors))
        return length, sp.Add(*terms)

    def _leaf(self, leaf: Any) -> Any:
        """A root that stays has its radicand in the names too."""
        if leaf not in self._leaves:
            self._leaves[leaf] = leaf.base**leaf.exp if leaf.is_Pow else leaf
            if self._ring.names and leaf.is_Pow and leaf.exp in (sp.S.Half, sp.S.Half / 2):
                inside = leaf.base if leaf.exp == sp.S.Half else sp.sqrt(leaf.base)
                if any(x.free_symbols for x in radicands(inside)):
                    self._leaves[leaf] = min(self._leaves[leaf], sp.sqrt(self(inside)), key=size_of)
        return self._leaves[leaf]


def _powers_to_try(form: Product, long: Product) -> set[int]:
    """Those that remove a factor of `long` from the form."""
    shared = ((k, j) for f, k in form.factors for g, j in long.factors if f == g)
    return {k // j if k % j == 0 else int(k / j) for k, j in shared} - {0}


def size_of(expr: Any) -> int:
    """The number of its symbols and numbers."""
    return sum(map(size_of, expr.args)) if expr.args else 1


def product_of(*factors: Any) -> Any:
    """A number stays outside a sum, into which SymPy would multiply it."""
    number, rest = sp.S.One, []
    for factor in (x for y in factors for x in sp.Mul.make_args(y)):
        if factor.is_Number:
            number *= factor
        else:
            rest.append(factor)
    extra, product = sp.Mul(*rest).as_coeff_Mul()
    if product.is_Add and number * extra not in (0, 1):
        return sp.Mul(number * extra, product, evaluate=False)
    return number * extra * product
