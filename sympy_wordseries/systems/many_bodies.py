"""Sums over words for systems of many interactions, in which a sum over pairs stays one.

A ring would put all distances over one denominator. Here words become rooted trees, and each
tree is a derivative of one part along the vectors of its subtrees. A component of such a vector,
as the force on a body is, stays whole and is formed once.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

import sympy as sp

from ..algebra.lyndon import bracketing, commutator, left_normed
from ..algebra.trees import Tree, tree_coefficients, tree_count, vertices
from ..algebra.truncation import Level
from ..progress import tracked, tracked_if_long
from ..scalars.base import Ring
from ..scalars.nested.atoms import ONE, Atoms, Sum, add_multiple
from ..scalars.nested.derivatives import Calculus, Derivative
from ..scalars.nested.expressions import NestedWriter
from ..scalars.numbers import Scalar
from ..scalars.polynomials import without_collection
from ..scalars.rings import exact_ring_of
from ..settings import check_size
from .kinds import Exprs, FieldKind

Vector = dict[int, Sum]  # the components that are not zero; a Hamiltonian is the component 0
# A small system is multiplied out, which gives a normal form. These are the most that it has.
FEW_SUMS, FEW_DIVISORS, FEW_VARIABLES_IN_DIVISOR = 8, 3, 3
_SYMBOL = sp.Dummy()


def has_many_interactions(exprs: Iterable[sp.Expr], variables: Exprs) -> bool:
    """Whether multiplying out, over one denominator, would make the formulas far longer."""
    moving, sums, divisors = set(variables), set[Any](), dict[Any, int]()

    @cache
    def inner_sums(expr: Any) -> frozenset[Any]:
        found = frozenset().union(*map(inner_sums, expr.args))
        if expr.is_Add and not moving.isdisjoint(expr.free_symbols):
            return found | {expr}
        if found and not expr.is_Mul:
            sums.update(x for arg in expr.args for x in outer_sums(arg))
            if _divides(expr):
                divisors[expr.args[0]] = len(moving & expr.args[0].free_symbols)
        return found

    def outer_sums(expr: Any) -> list[Any]:
        return [x for x in sp.Mul.make_args(expr) if x in inner_sums(x)]

    for term in (term for expr in exprs for term in sp.Add.make_args(expr)):
        inner_sums(term)
        if (
            len(sums) > FEW_SUMS
            or len(divisors) > FEW_DIVISORS
            or sum(count > 1 for count in divisors.values()) > 1
            or max(divisors.values(), default=0) > FEW_VARIABLES_IN_DIVISOR
        ):
            return True
    return False


def _divides(expr: Any) -> bool:
    """Whether it, or its derivative, is a fraction."""
    if expr.is_Pow:
        return not (expr.exp.is_Integer and expr.exp > 0) and not expr.base.is_number
    return isinstance(expr, (sp.log, sp.tan, sp.cot, sp.sec, sp.csc, sp.atan, sp.asin, sp.acos))


class ElementaryDifferentials:
    """The trees of one job, worked out for the `parts`, with coefficients from the `rings`."""

    def __init__(self, kind: FieldKind, parts: Mapping[str, Exprs], *rings: Ring) -> None:
        self.kind, self.atoms = kind, Atoms(kind.variables)
        self.ring = exact_ring_of([_SYMBOL], *rings)  # beside a symbol, floats cancel exactly
        self.calculus, self.writer = Calculus(self.atoms), NestedWriter(self.atoms)
        self._values: dict[Tree, Vector] = {}
        self._velocities: dict[Tree, Vector] = {}
        self._derivatives: dict[Tree, Derivative] = {}
        with without_collection():
            self.poisson = [
                (i, j, self.atoms.term_of(x)) for (i, j), x in kind.poisson_entries().items()
            ]
            for code, part in parts.items():
                sums = map(self.atoms.sum_of, tracked_if_long(part, "Reading"))
                self._values[code, ()] = {n: x for n, x in enumerate(sums) if x}
        self._interactions = {code: self._count_interactions(code) for code in parts}
        self._expanded: Callable[[str], Level] = bracketing(
            lambda code: {code: 1}, self._commutator
        )

    def lyndon_sum(self, level: Level) -> Exprs:
        """Coordinates in the Lyndon basis."""
        self._check_length(max(map(len, level), default=0))
        with without_collection():
            words = [{u: x * k for u, k in self._expanded(w).items()} for w, x in level.items()]
        return self.series(self.ring.merge(words))

    def word_function(self, code: str) -> Exprs:
        """f_w, or H_w."""
        self._check_length(len(code))
        if not self.kind.is_hamiltonian:
            return self.series({code: 1})
        if len(code) > 1 and self._commute(code[0], code[1]):
            return self.series({})
        return self.series(left_normed(self.ring, {code: self.ring.rational(1, len(code))}))

    def vector_field(self, code: str) -> Exprs:
        """That of one part."""
        with without_collection():
            field, places = self._velocity((code, ())), range(len(self.kind.variables))
            rows = tracked_if_long([field.get(n, {}) for n in places], "Writing")
            return tuple(self.writer.expression(x, self.atoms.precision) for x in rows)

    def series(self, values: Level) -> Exprs:
        """The word series; for Hamiltonians, that of a Lie element's words."""
        self._check_length(max(map(len, values), default=0))
        with without_collection():
            trees, totals = self._trees(values), [Sum() for _ in range(self.kind.size)]
            for total, x in zip(totals, self.kind.variables, strict=False) if "" in values else ():
                self._add(total, self.atoms.sum_of(x), values[""])
            for tree in tracked(trees, "Trees"):
                for n, terms in self._value(tree).items():
                    self._add(totals[n], terms, trees[tree])
            precision = max(self.atoms.precision or 0, self.ring.precision or 0) or None
            rows = tracked_if_long(totals, "Writing")
            return tuple(self.writer.expression(x, precision) for x in rows)

    def _check_length(self, length: int) -> None:
        check_size(tree_count([1] * len(self._interactions), min(length, 40)), "trees")

    def _add(self, total: Sum, terms: Sum, coefficient: Scalar) -> None:
        """A number is multiplied in; any other coefficient stands before the whole sum."""
        factor = self.atoms.term_of(self.ring.to_expr(coefficient))
        add_multiple(total, dict([self.atoms.whole(terms)]) if factor[0] else terms, factor)

    def _trees(self, values: Level) -> dict[Tree, Scalar]:
        """With a constant Poisson matrix, all rootings of a tree have one Hamiltonian up to its
        sign. The field of that rooted at the centre has this rooting once, and so its coefficient.
        """
        if not self.kind.is_hamiltonian:
            return tree_coefficients(self.ring, values)
        if any(self.atoms.moving_atoms(monomial) for _, _, (monomial, _) in self.poisson):
            dynkin = {w: x * self.ring.rational(1, len(w)) for w, x in values.items()}
            return tree_coefficients(self.ring, dynkin)
        return {
            t: x for t, x in tree_coefficients(self.ring, values).items() if self._is_central(t)
        }

    def _is_central(self, tree: Tree) -> bool:
        """Of two centres, the one that gives the shorter formula: a bracket of two parts is a sum
        over the interactions, and a longer one a sum over the components of two vectors.
        """
        root, children = tree
        size = len(vertices(tree))

        def rank(half: Tree) -> tuple[int, Tree]:
            length = self._interactions[half[0]]
            return -length if size == 2 else length, half

        for n, child in enumerate(children):
            if (excess := 2 * len(vertices(child)) - size) >= 0:
                return not excess and rank((root, children[:n] + children[n + 1 :])) < rank(child)
        return True

    def _count_interactions(self, code: str) -> int:
        """The terms of a Hamiltonian that are no monomials in the variables."""
        count = len(self.kind.variables)
        factors = map(self.atoms.moving_atoms, self._values[code, ()].get(0, ()))
        return sum(any(atom >= count for atom, _ in pairs) for pairs in factors)

    def _commutator(self, left: Level, right: Level) -> Level:
        words = [*left, *right]
        if len(words) == 2 and len("".join(words)) == 2 and self._commute(*words):
            return {}
        return commutator(self.ring, left, right)

    def _commute(self, a: str, b: str) -> bool:
        """Whether that is plain to see. The trees of their brackets would cancel only in sums."""
        forward = self._value((a, ((b, ()),)))
        if self.kind.is_hamiltonian:
            return self._is_zero(forward.get(0, {})) or self._is_zero(
                self._value((b, ((a, ()),))).get(0, {})
            )
        backward = self._value((b, ((a, ()),)))
        return forward.keys() == backward.keys() and all(
            self._is_zero(forward[n], backward[n]) for n in forward
        )

    def _is_zero(self, terms: Sum, *subtracted: Sum) -> bool:
        difference = dict(terms)
        for other in subtracted:
            add_multiple(difference, other, ((), -ONE))
        first = dict(itertools.islice(difference.items(), 1))  # it mostly tells, at far less cost
        return all(self.writer.expression(x, None) == 0 for x in (first, difference))

    def _value(self, tree: Tree) -> Vector:
        """The root's part, differentiated along the velocity of each subtree."""
        if tree not in self._values:
            root, children = tree
            before = self._value((root, children[:-1]))
            self._values[tree] = self._differentiated(before, children[-1])
        return self._values[tree]

    def _differentiated(self, vector: Vector, tree: Tree) -> Vector:
        if not (vector and self._velocity(tree)):
            return {}
        if tree not in self._derivatives:
            self._derivatives[tree] = self.calculus.along(self._velocity(tree))
        along = self._derivatives[tree]
        rates = ((n, along(vector[n])) for n in tracked_if_long(vector, "Derivatives"))
        return {n: x[0] for n, x in rates if x}

    def _velocity(self, tree: Tree) -> Vector:
        if not self.kind.is_hamiltonian:
            return self._value(tree)
        if tree not in self._velocities:
            self._velocities[tree] = self._first_velocity(*tree)
        return self._velocities[tree]

    def _first_velocity(self, root: str, children: tuple[Tree, ...]) -> Vector:
        if children:
            before = self._velocity((root, children[:-1]))
            return self._differentiated(before, children[-1])
        slopes, field = self.calculus.gradient(self._values[root, ()].get(0, {})), Vector()
        for i, j, entry in self.poisson:
            add_multiple(field.setdefault(i, {}), slopes.get(j, {}), entry)
        return {n: x for n, x in field.items() if x}
