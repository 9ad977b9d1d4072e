"""Derivatives of F(s1(q), s2(q), ...), for inner functions of degree two at most, on vectors."""

from __future__ import annotations

from collections import Counter
from functools import lru_cache

from .force_trees import Rooted

MOMENTUM: Rooted = (-2, ())  # the vector p, beside the vectors that subtrees stand for
OPEN: Rooted = (-3, ())  # a slot that is left open; it sorts first
Slots = tuple[Rooted, ...]
Factor = tuple[Slots, int]  # an inner function's derivative on one vector or on two, and its number
Product = tuple[Factor, ...]  # sorted; it multiplies the derivative of F by those inner functions


def slots_of(tree: Rooted) -> Slots:
    """The vectors that the derivative at the root is applied to, in order."""
    return (MOMENTUM,) * tree[0] + tree[1]


def derivative_of(product: Product) -> tuple[int, ...]:
    """The arguments by which F is differentiated in this term."""
    return tuple(sorted(inner for _, inner in product))


@lru_cache(maxsize=4096)
def chain_rule(slots: Slots, degrees: tuple[int, ...]) -> Counter[Product]:
    """Faa di Bruno's formula: the vectors are split into singles and pairs in every way."""
    if not slots:
        return Counter([()])
    first, rest, total = slots[0], slots[1:], Counter[Product]()
    for inner, degree in enumerate(degrees):
        splits: list[tuple[Slots, Slots]] = [((first,), rest)]
        if degree > 1:
            splits += [((first, x), rest[:n] + rest[n + 1 :]) for n, x in enumerate(rest)]
        for (block, others), ways in Counter(splits).items():
            for product, count in chain_rule(others, degrees).items():
                total[tuple(sorted([(block, inner), *product]))] += ways * count
    return total
