"""Coloured rooted trees, and the passage from words to them.

A tree is the code of its root's letter and the sorted tuple of its subtrees.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from ..progress import tracked
from ..scalars.base import Ring
from ..scalars.numbers import Scalar
from .truncation import Level

Tree = tuple[str, tuple["Tree", ...]]


def vertices(tree: Tree) -> str:
    """The letters, root first."""
    return tree[0] + "".join(map(vertices, tree[1]))


def height(tree: Tree) -> int:
    """The number of vertices on the longest path from the root."""
    return 1 + max(map(height, tree[1]), default=0)


def symmetry(tree: Tree) -> int:
    """The number of ways to permute the vertices and leave the tree as it is."""
    return math.prod(math.factorial(k) * symmetry(x) ** k for x, k in Counter(tree[1]).items())


def tree_count(weights: Sequence[int], bound: int) -> int:
    """The number of trees up to a weight, by Euler's transform: a tree is a root and a forest."""
    trees, forests, sums = [0], [1], [0]
    for n in range(1, bound + 1):
        trees.append(sum(forests[n - w] for w in weights if w <= n))
        sums.append(sum(d * trees[d] for d in range(1, n + 1) if n % d == 0))
        forests.append(sum(sums[k] * forests[n - k] for k in range(1, n + 1)) // n)
    return sum(trees)


def tree_coefficients(ring: Ring, values: Level) -> dict[Tree, Scalar]:
    """The sum of values[w] f_w over words that are not empty, in elementary differentials.

    f_aw is f_w' f_a, which hangs a leaf a on each vertex in turn. By Horner's rule, all words that
    start alike share that step.
    """

    @cache
    def grown(tree: Tree, letter: str) -> Counter[Tree]:
        return Counter(_with_leaf(tree, letter, grown))

    def total(level: Level) -> dict[Tree, Scalar]:
        sums: dict[Tree, Scalar] = {(w, ()): x for w, x in level.items() if len(w) == 1}
        longer = defaultdict[str, Level](dict)
        for code, x in level.items():
            if len(code) > 1:
                longer[code[0]][code[1:]] = x
        for first, rest in longer.items():
            smaller = total(rest)
            for tree in tracked(smaller, "Trees"):
                for larger, count in grown(tree, first).items():
                    term = smaller[tree] * count
                    sums[larger] = sums[larger] + term if larger in sums else term
        return ring.merge([sums])

    return total(values)


def _with_leaf(
    tree: Tree, letter: str, grown: Callable[[Tree, str], Counter[Tree]]
) -> Iterator[Tree]:
    root, children = tree
    yield root, tuple(sorted([*children, (letter, ())]))
    for n, child in enumerate(children):
        for larger in grown(child, letter).elements():
            yield root, tuple(sorted([*children[:n], larger, *children[n + 1 :]]))
