"""Checks with numbers: both sides of an identity act on random states, order by order.

The operators come from the SymPy expressions that the user sees, through `matrices`.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ResonanceError
from ..scalars.samples import with_functions
from ..scalars.trials import tolerance_for
from ..settings import check_size
from ..splitting.theory.flows import Flow
from ..text.values import sampled_values
from ..text.verification import Verification
from .kinds import OperatorExpr
from .matrices import Array, Basis, number
from .sites import Sites, entries, entrywise, is_bracket

TOLERANCE = 1e-9  # in double precision
LOW_LEVELS = 3  # of each boson, on which the states start
SYMBOL_SIZE = 4
Series = Mapping[int, Any]  # by order, whatever acts on states with @
Orders = Mapping[int, OperatorExpr]


class States:
    """A power series of states, with the largest size that each order has had on the way."""

    def __init__(self, terms: Sequence[Array], sizes: Sequence[float] = ()) -> None:
        self.terms = list(terms)
        now = [float(np.linalg.norm(x)) for x in terms]
        self.sizes = [max(pair) for pair in zip(now, sizes or now, strict=True)]

    def __add__(self, other: States) -> States:
        terms = [x + y for x, y in zip(self.terms, other.terms, strict=True)]
        return States(terms, [max(pair) for pair in zip(self.sizes, other.sizes, strict=True)])

    def under(self, operator: Series, factor: complex = 1) -> States:
        parts = [
            [factor * (x @ self.terms[n - k]) for k, x in operator.items() if k <= n]
            for n in range(len(self.terms))
        ]
        sizes = [sum(float(np.linalg.norm(x)) for x in group) for group in parts]
        return States([sum(group, 0 * self.terms[0]) for group in parts], sizes)

    def exponential(self, operator: Series, factor: complex = 1, size: float = 0) -> States:
        """`size` bounds the norm of the term of order 0, if there is one."""
        result, pieces = self, max(1, math.ceil(size * abs(factor) / 2))
        check_size(3000 * pieces, "steps", "Verify at a smaller step")
        for _ in range(pieces):
            term = result
            for k in range(1, len(self.terms) + 24 * bool(size)):
                term = term.under(operator, factor / pieces / k)
                result = result + term
        return result

    def residuals(self, other: States) -> list[float]:
        rows = zip(self.terms, other.terms, self.sizes, other.sizes, strict=True)
        found = [float(np.linalg.norm(x - y)) / (max(a, b) or 1) for x, y, a, b in rows]
        if not all(map(math.isfinite, found)):
            raise ResonanceError(
                "A divisor vanishes at one of the low levels on which the result is checked. Keep "
                "a symbol in H0, or give other values."
            )
        return found


class Laboratory:
    """Numbers for the symbols, matrices for the operators, and low states to act on.

    `reach` is how many quanta the operators can add to a boson on the way. The states start
    from the level `lowest`.
    """

    def __init__(
        self,
        operators: Sequence[OperatorExpr],
        given: Any,
        assumptions: Sequence[Any],
        reach: int,
        scalars: Sequence[Any] = (),
        lowest: int = 0,
    ) -> None:
        self._lowest = lowest
        self.sites = sites = Sites(operators)
        scalars = [*sites.scalars, *scalars]
        symbols = set().union(*(x.free_symbols for x in scalars))
        relevant = [x for x in assumptions if x.rel_op == "!=" and x.free_symbols <= symbols]
        self.values = sampled_values(scalars, given, relevant)
        self.tolerance = max(TOLERANCE, tolerance_for(scalars))
        self._numbers = {x: y for x, y in self.values.items() if not isinstance(y, sp.Lambda)}
        self._random = np.random.default_rng(0)
        self.symbols: dict[Any, Array] = {}
        self.symbol_size = SYMBOL_SIZE
        self._basis = (
            None if sites.symbols else Basis(sites, lowest + LOW_LEVELS + reach, self._numbers)
        )

    def number(self, scalar: sp.Expr) -> complex:
        return number(with_functions(scalar, self.values), self._numbers)

    def noise(self, *shape: int) -> Array:
        return self._random.normal(size=shape) + 1j * self._random.normal(size=shape)

    def start(self, top: int) -> States:
        basis = self._basis
        vectors = self.noise(basis.size if basis else self.sites.size * self.symbol_size, 2)
        for place in range(len(self.sites.bosons)) if basis else ():
            level = basis.digits(place + 1) - self._lowest  # type: ignore[union-attr]
            vectors[(level < 0) | (level >= LOW_LEVELS)] = 0
        return States([vectors, *[0 * vectors] * top])

    def operator(self, operator: OperatorExpr) -> Any:
        operator = entrywise(operator, lambda x: with_functions(x, self.values))
        if self._basis is not None:
            return self._basis.sparse(operator)
        blocks, size = [self._dense(x) for x in entries(operator)], self.sites.size
        if not operator.is_Matrix:
            return np.kron(np.eye(size), blocks[0])
        return np.block([blocks[n : n + size] for n in range(0, size**2, size)])

    def series(self, orders: Orders) -> Series:
        return {n: self.operator(x) for n, x in orders.items()}

    def size_of(self, operator: Any) -> float:
        """A bound on the norm."""
        if isinstance(operator, np.ndarray):
            return float(np.linalg.norm(operator, 2))
        return float(sum(abs(x).max() for _, x in operator.terms))

    def _dense(self, expr: Any) -> Array:
        if expr in self.symbols:
            return self.symbols[expr]
        if expr.is_commutative:
            return self.number(expr) * np.eye(self.symbol_size)
        if expr.is_Add:
            return np.sum([self._dense(x) for x in expr.args], axis=0)
        if expr.is_Mul:
            return np.linalg.multi_dot([self._dense(x) for x in expr.args])
        if expr.is_Pow and expr.exp.is_Integer:
            return np.linalg.matrix_power(self._dense(expr.base), int(expr.exp))
        if is_bracket(expr):
            x, y = map(self._dense, expr.args)
            return x @ y + (-1 if type(expr).__name__ == "Commutator" else 1) * (y @ x)
        return self.symbols.setdefault(expr, self.noise(self.symbol_size, self.symbol_size) / 3)

    def impose_gaps(self, unperturbed: Any, parts: Mapping[Any, Any], top: int) -> None:
        """Matrices for symbols with [H0, V] = gap V, on the levels that one walk passes."""
        gaps = {x: self.number(gap).real for gap, x in parts.items()}
        walk = np.cumsum([0, *self._random.choice(list(gaps.values()), 4 * top + 4)])
        levels = np.concatenate([walk, walk[:top] + next(iter(gaps.values()))])
        self.symbol_size = len(levels)
        self.symbols[unperturbed] = np.diag(levels) + 0j
        for part, gap in gaps.items():
            bridged = np.isclose(levels[:, None] - levels, gap)
            for symbol in Sites([part]).symbols:
                self.symbols[symbol] = self.noise(len(levels), len(levels)) * bridged / 3

    def verdict(self, residuals: Mapping[str, Sequence[float]]) -> Verification:
        return Verification(residuals, self.tolerance, self.values)


def degree(expr: Any) -> int:
    """A bound on the quanta that an operator adds to a boson."""
    if expr.is_Matrix or expr.is_Add:
        return max(map(degree, entries(expr) if expr.is_Matrix else expr.args))
    if type(expr).__name__ == "BosonOp":
        return int(not expr.is_annihilation)
    if expr.is_Pow and expr.exp.is_Integer:
        return max(int(expr.exp), 0) * degree(expr.base)
    return 0 if expr.is_commutative or expr.is_Atom else sum(map(degree, expr.args))


def conjugacy(
    lab: Laboratory,
    old: Orders,
    new: Orders,
    generator: Orders,
    unit: complex,
    top: int,
    t: sp.Symbol | None,
) -> list[float]:
    """exp(S) (old - i d/dt) = (new - i d/dt) exp(S), where S is `unit` times the generator."""
    states, S = lab.start(top), {n: _Scaled(x, unit) for n, x in lab.series(generator).items()}
    moved = states.exponential(S)
    left = states.under(lab.series(old)).exponential(S)
    if t is not None:
        rate = lab.series({n: entrywise(x, lambda y: _rate(y, t)) for n, x in generator.items()})
        term, slope = states, States([0 * x for x in states.terms])
        for k in range(1, top + 1):
            slope = slope.under(S, 1 / k) + term.under(rate, 1j * unit / k)
            term, left = term.under(S, 1 / k), left + slope
    return left.residuals(moved.under(lab.series(new)))


def _rate(expr: Any, t: sp.Symbol | None) -> Any:
    """The derivative of a sum of scalars times constant operators."""
    pairs = (term.args_cnc() for term in sp.Add.make_args(expr))
    return sp.Add(*(sp.Mul(sp.Mul(*scalars).diff(t), *operators) for scalars, operators in pairs))


def commutes(lab: Laboratory, unperturbed: OperatorExpr, new: Orders, top: int) -> list[float]:
    states, H0, H = lab.start(top), lab.series({0: unperturbed}), lab.series(new)
    return states.under(H0).under(H).residuals(states.under(H).under(H0))


def rotation(
    lab: Laboratory, H: OperatorExpr, frame: OperatorExpr, new: OperatorExpr, t: sp.Symbol
) -> list[float]:
    """exp(iRt) (H - R) = new exp(iRt)."""
    states, R, turn = lab.start(0), lab.series({0: frame}), 1j * lab.number(t)
    size = lab.size_of(R[0])
    left = (states.under(lab.series({0: H})) + states.under(R, -1)).exponential(R, turn, size)
    right = states.exponential(R, turn, size).under({0: lab.operator(new)})
    return left.residuals(right)


def trotter(
    lab: Laboratory, flows: Sequence[Flow], parts: Mapping[str, OperatorExpr], new: Orders, top: int
) -> list[float]:
    """The product of the flows against exp(-i h H), where H has the orders `new` in h."""
    states = product = lab.start(top)
    A, B, *_ = parts.values()
    for part, time, gradient in flows:
        orders = {1: _Scaled(lab.operator(parts[part]), lab.number(time))}
        if gradient != 0:
            orders[3] = _Scaled(
                _DoubleBracket(*map(lab.operator, (A, B, B))), -lab.number(gradient)
            )
        product = product.exponential(orders, -1j)
    return product.residuals(
        states.exponential({n + 1: x for n, x in lab.series(new).items()}, -1j)
    )


def kicked(
    lab: Laboratory, flows: Sequence[Flow], old: Orders, new: Orders, h: sp.Expr, top: int
) -> list[float]:
    """`flows` name the parts 0 for H0, which is old[0], and 1 for the perturbation."""
    states = product = lab.start(top)
    series, step = lab.series(old), -1j * lab.number(h)
    size = lab.size_of(series[0])
    small = {n: x for n, x in series.items() if n}
    for part, time, gradient in flows:
        if not part:
            product = product.exponential({0: series[0]}, step * lab.number(time), size)
            continue
        terms = {n: [_Scaled(x, lab.number(time))] for n, x in small.items()}
        for n, m in itertools.product(small if gradient != 0 else (), repeat=2):
            bracket = _DoubleBracket(series[0], small[n], small[m])
            terms.setdefault(n + m, []).append(_Scaled(bracket, -lab.number(gradient * h**2)))
        product = product.exponential({n: _Sum(x) for n, x in terms.items()}, step)
    return product.residuals(states.exponential(lab.series(new), step, size))


class _Scaled:
    def __init__(self, operator: Any, factor: complex) -> None:
        self.operator, self.factor = operator, factor

    def __matmul__(self, vectors: Array) -> Any:
        return self.factor * (self.operator @ vectors)


class _Sum:
    def __init__(self, operators: Sequence[Any]) -> None:
        self.operators = operators

    def __matmul__(self, vectors: Array) -> Any:
        return sum(x @ vectors for x in self.operators)


class _DoubleBracket:
    """[C,[A,B]]."""

    def __init__(self, A: Any, B: Any, C: Any) -> None:
        self.A, self.B, self.C = A, B, C

    def __matmul__(self, v: Array) -> Any:
        A, B, C = self.A, self.B, self.C
        return C @ (A @ (B @ v) - B @ (A @ v)) - A @ (B @ (C @ v)) + B @ (A @ (C @ v))
