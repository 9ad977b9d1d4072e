"""Trees evaluated on a given potential, one term of it at a time.

Each term is read as a function of a few linear or quadratic forms, such as a squared distance.
Nothing is expanded or put over a common denominator, so a sum over pairs stays one, and the result
shares its subexpressions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import sympy as sp

from ...progress import tracked
from .chain_rule import MOMENTUM, OPEN, Factor, Slots, chain_rule, derivative_of, slots_of
from .force_trees import KINETIC, POTENTIAL, Rooted, half_of

Vector = dict[int, sp.Expr]  # the components that are not zero
Matrix = dict[int, Vector]  # its rows


def _dot(left: Vector, right: Vector) -> sp.Expr:
    return sp.Add(*(x * right[i] for i, x in left.items() if i in right))


def _product(matrix: Matrix, vector: Vector) -> Vector:
    return {i: x for i, row in matrix.items() if (x := _dot(row, vector)) is not sp.S.Zero}


class Potential:
    """V(q), with the momenta and the inverse of the mass matrix."""

    def __init__(
        self, energy: sp.Expr, q: Sequence[sp.Symbol], p: Sequence[sp.Symbol], inverse: Matrix
    ) -> None:
        self._energy, self._inverse = energy, inverse
        self._covectors: dict[Rooted, Vector] = {MOMENTUM: dict(enumerate(p))}
        self._vectors: dict[Rooted, Vector] = {}
        places, outer = {x: n for n, x in enumerate(q)}, _Outer()
        groups = defaultdict[tuple[sp.Expr, ...], list[sp.Expr]](list)
        for term in _summands(energy, places):
            groups[tuple(sp.ordered(set(_inner_functions(term, places))))].append(term)
        self._terms = [
            _Term(sp.Add(*groups[inner]), inner, places, outer)
            for inner in tracked(groups, "Terms of V")
            if inner
        ]

    def value(self, tree: Rooted) -> sp.Expr:
        """The function of q and p that a tree stands for."""
        if tree == POTENTIAL:
            return self._energy
        half = MOMENTUM if tree == KINETIC else half_of(tree)
        if half is not None:
            return _dot(self._covector(half), self._vector(half))
        slots = slots_of(tree)
        vectors = {x: self._vector(x) for x in slots}
        return sp.Add(*(term.scalar(slots, vectors) for term in tracked(self._terms, "Terms of V")))

    def _vector(self, tree: Rooted) -> Vector:
        if tree not in self._vectors:
            self._vectors[tree] = _product(self._inverse, self._covector(tree))
        return self._vectors[tree]

    def _covector(self, tree: Rooted) -> Vector:
        if tree not in self._covectors:
            slots, parts = slots_of(tree), defaultdict[int, list[sp.Expr]](list)
            vectors = {x: self._vector(x) for x in slots}
            for term in tracked(self._terms, "Terms of V"):
                for i, x in term.gradient(slots, vectors):
                    parts[i].append(x)
            self._covectors[tree] = {i: sp.Add(*terms) for i, terms in parts.items()}
        return self._covectors[tree]


class _Outer:
    """The derivatives of outer functions, which all pairs of one kind share."""

    def __init__(self) -> None:
        self._arguments: dict[tuple[int, bool | None], sp.Dummy] = {}
        self._known: dict[tuple[sp.Expr, tuple[sp.Dummy, ...]], sp.Expr] = {}

    def argument(self, number: int, inner: sp.Expr) -> sp.Dummy:
        real = (all(x.is_real for x in inner.free_symbols) and inner.is_real) or None
        return self._arguments.setdefault((number, real), sp.Dummy(f"s{number}", real=real))

    def derivative(self, function: sp.Expr, by: tuple[sp.Dummy, ...]) -> sp.Expr:
        if by and (function, by) not in self._known:
            self._known[function, by] = self.derivative(function, by[:-1]).diff(by[-1])
        return self._known[function, by] if by else function


class _Term:
    """A constant times F(s1(q), s2(q), ...)."""

    def __init__(
        self,
        expr: sp.Expr,
        inner: Sequence[sp.Expr],
        places: Mapping[sp.Symbol, int],
        outer: _Outer,
    ) -> None:
        self._outer, self._inner = outer, {outer.argument(n, s): s for n, s in enumerate(inner)}
        self._constant, self._function = expr.xreplace(
            {s: name for name, s in self._inner.items()}
        ).as_independent(*self._inner, as_Add=False)
        self._forms = [_Form(s, places) for s in inner]
        self._degrees = tuple(form.degree for form in self._forms)
        self._derivatives: dict[tuple[int, ...], sp.Expr] = {}
        self._factors: dict[Factor, sp.Expr] = {}

    def _derivative(self, by: tuple[int, ...]) -> sp.Expr:
        if by not in self._derivatives:
            names = list(self._inner)
            x = self._outer.derivative(self._function, tuple(names[n] for n in by))
            x = (
                x.subs(list(self._inner.items()))
                if x.has(sp.Derivative)
                else x.xreplace(self._inner)
            )
            self._derivatives[by] = sp.Mul(self._constant, x, *(self._forms[n].scale for n in by))
        return self._derivatives[by]

    def _factor(self, factor: Factor, vectors: Mapping[Rooted, Vector]) -> sp.Expr:
        if factor not in self._factors:
            slots, inner = factor
            self._factors[factor] = self._forms[inner].scalar([vectors[x] for x in slots])
        return self._factors[factor]

    def _products(
        self, slots: Slots, vectors: Mapping[Rooted, Vector]
    ) -> Iterator[tuple[Factor, sp.Expr]]:
        """Each term of the chain rule: its first factor, and its value without an open factor."""
        for product, count in chain_rule(slots, self._degrees).items():
            if (slope := self._derivative(derivative_of(product))) is not sp.S.Zero:
                closed = (self._factor(x, vectors) for x in product if x[0][0] != OPEN)
                yield product[0], sp.Mul(count, slope, *closed)

    def scalar(self, slots: Slots, vectors: Mapping[Rooted, Vector]) -> sp.Expr:
        return sp.Add(*(x for _, x in self._products(slots, vectors)))

    def gradient(
        self, slots: Slots, vectors: Mapping[Rooted, Vector]
    ) -> Iterator[tuple[int, sp.Expr]]:
        by_direction = defaultdict[Factor, list[sp.Expr]](list)
        for factor, x in self._products((OPEN, *slots), vectors):
            by_direction[factor].append(x)
        for ((_, *others), inner), terms in by_direction.items():
            size = sp.Add(*terms)
            for i, factors in self._forms[inner].gradient([vectors[slot] for slot in others]):
                yield i, sp.Mul(size, *factors)


class _Form:
    """A sum of products of linear forms. Differences such as q1 - q2 are kept whole.

    Derivatives are divided by `scale`, so that a sum of squares brings no factors 2 into sums.
    """

    def __init__(self, expr: sp.Expr, places: Mapping[sp.Symbol, int]) -> None:
        self._products: list[tuple[sp.Expr, list[tuple[sp.Expr, Vector]]]] = []
        for term in _summands(expr, places):
            constant, rest = term.as_independent(*_variables(term, places), as_Add=False)
            powers = (x.as_base_exp() for x in sp.Mul.make_args(rest) if x != 1)
            linear = [
                (base, {places[x]: base.diff(x) for x in _variables(base, places)})
                for base, power in powers
                for _ in range(int(power))
            ]
            self._products.append((constant, linear))
        self.degree = max(len(linear) for _, linear in self._products)
        squares = (len(x) == 2 and x[0] == x[1] for _, x in self._products if x)
        self.scale = 2 if all(squares) else 1

    def _open(self, vectors: Sequence[Vector]) -> Iterator[tuple[Vector, list[sp.Expr]]]:
        """The derivative on these vectors and an open slot, as gradients with their factors."""
        for constant, linear in self._products:
            square = len(linear) == 2 and linear[0] == linear[1]
            for n, (_, slope) in enumerate(linear[:1] if square else linear):
                others = linear[:n] + linear[n + 1 :]
                if len(vectors) <= len(others):
                    rest = [_dot(row, vectors[0]) if vectors else x for x, row in others]
                    yield slope, [constant * ((1 + square) // self.scale), *rest]

    def scalar(self, vectors: Sequence[Vector]) -> sp.Expr:
        pairs = self._open(vectors[1:])
        return sp.Add(*(sp.Mul(_dot(slope, vectors[0]), *factors) for slope, factors in pairs))

    def gradient(self, vectors: Sequence[Vector]) -> Iterator[tuple[int, list[sp.Expr]]]:
        for slope, factors in self._open(vectors):
            yield from ((i, [x, *factors]) for i, x in slope.items())


def _variables(expr: sp.Basic, places: Mapping[sp.Symbol, int]) -> list[sp.Symbol]:
    return sorted(places.keys() & expr.free_symbols, key=places.__getitem__)


def _summands(expr: sp.Expr, places: Mapping[sp.Symbol, int]) -> Iterator[sp.Expr]:
    """The terms of a sum, also where a constant stands before it."""
    for term in sp.Add.make_args(expr):
        constant, rest = term.as_independent(*_variables(term, places), as_Add=False)
        yield from (constant * x for x in _summands(rest, places)) if rest.is_Add else [term]


def _degree(expr: sp.Basic, places: Mapping[sp.Symbol, int]) -> int:
    """The degree in the positions; 3 stands for any higher one, and for no polynomial."""
    if expr.is_Add or expr.is_Mul:
        degrees = [_degree(x, places) for x in expr.args]
        return min(3, max(degrees) if expr.is_Add else sum(degrees))
    if isinstance(expr, sp.Pow) and expr.exp.is_Integer and expr.exp > 0:
        return min(3, int(expr.exp) * _degree(expr.base, places))
    return 1 if expr in places else 3 * bool(_variables(expr, places))


def _inner_functions(expr: sp.Basic, places: Mapping[sp.Symbol, int]) -> Iterable[sp.Expr]:
    """The largest sums of degree one or two, and the positions that stand outside them."""
    if isinstance(expr, (sp.Symbol, sp.Add)) and _degree(expr, places) in (1, 2):
        return [expr]
    if isinstance(expr, (sp.Derivative, sp.Integral, sp.CRootOf)):  # these name their variables
        return _variables(expr, places)
    return [x for arg in expr.args for x in _inner_functions(arg, places)]
