"""The Poisson brackets of |p|**2/2 and V(q) in any dimension, as trees.

A vertex is a derivative of V. Its slots hold the momentum p, or are contracted with a slot of
another vertex. A tree has no root: it is kept as the least of its rooted forms about its centre.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache

from ...algebra.lyndon import bracketing
from ...algebra.truncation import code_of

Rooted = tuple[int, tuple["Rooted", ...]]  # the number of momenta at the root, and its subtrees
Sum = dict[Rooted, int]
KINETIC: Rooted = (-1, ())  # |p|**2, which has no vertex
POTENTIAL: Rooted = (0, ())


def joined(momenta: int, *children: Rooted) -> Rooted:
    """A root with these subtrees."""
    return momenta, tuple(sorted(children))


def vertex_count(tree: Rooted) -> int:
    """The degree in V."""
    return 0 if tree == KINETIC else 1 + sum(map(vertex_count, tree[1]))


def edge_count(tree: Rooted) -> int:
    """The degree in the inverse mass: the contractions, those with a momentum included."""
    return 1 if tree == KINETIC else tree[0] + sum(1 + edge_count(x) for x in tree[1])


def letter_count(tree: Rooted) -> int:
    """The length of the brackets that give this tree."""
    return vertex_count(tree) + edge_count(tree)


def highest_derivative(tree: Rooted) -> int:
    """The most slots that any vertex has."""
    return max(momenta + len(children) for momenta, children in rootings(tree))


def rootings(tree: Rooted) -> Iterator[Rooted]:
    """The same tree, seen from each of its vertices."""

    def below(node: Rooted, *above: Rooted) -> Iterator[Rooted]:
        momenta, children = node
        yield joined(momenta, *children, *above)
        for n, child in enumerate(children):
            yield from below(child, joined(momenta, *children[:n], *children[n + 1 :], *above))

    return below(tree)


def canonical(tree: Rooted) -> Rooted:
    """The one form that all rootings share: the root moves to the centroid."""
    size = vertex_count(tree)
    momenta, children = tree
    for n, child in enumerate(children):
        if (excess := 2 * vertex_count(child) - size) >= 0:
            moved = joined(child[0], *child[1], (momenta, children[:n] + children[n + 1 :]))
            return canonical(moved) if excess else min(tree, moved)
    return tree


def half_of(tree: Rooted) -> Rooted | None:
    """The vector whose square a canonical tree is, if there is one."""
    momenta, children = tree
    for n, child in enumerate(children):
        if child == (momenta, children[:n] + children[n + 1 :]):
            return child
    return None


def bracket_expander() -> Callable[[str], Sum]:
    """The Hamiltonian of each Lyndon word's bracket, for the drift A and the kick B.

    So that all are integers, the coefficient of `KINETIC` here is that of half of it.
    """
    views, centred = cache(lambda tree: Counter(rootings(tree))), cache(canonical)

    def slopes(function: Sum) -> Counter[Rooted]:
        """The gradient in q, as vectors: trees with one more slot at the root."""
        found = Counter[Rooted]()
        for tree, x in function.items():
            for view, count in views(tree).items() if tree != KINETIC else ():
                found[view] += x * count
        return found

    def along(field: Sum, function: Sum) -> Iterator[tuple[Rooted, int]]:
        """The gradient of `function` in q times that of `field` in p."""
        targets = slopes(function).items()
        if KINETIC in field:
            yield from (((k + 1, rest), x * field[KINETIC]) for (k, rest), x in targets)
        for (momenta, children), y in slopes(field).items():
            if momenta:
                for vector, x in targets:
                    yield joined(momenta - 1, *children, vector), x * y * momenta

    def commutator(left: Sum, right: Sum) -> Sum:
        """[f, g] has the Hamiltonian {G, F}."""
        total = Counter[Rooted]()
        for sign, terms in ((1, along(left, right)), (-1, along(right, left))):
            for tree, x in terms:
                total[centred(tree)] += sign * x
        return {tree: x for tree, x in total.items() if x}

    return bracketing(lambda code: {KINETIC if code == code_of(0) else POTENTIAL: 1}, commutator)
