"""Long polynomials as SymPy expressions, without SymPy's own flattening and sorting."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cmp_to_key
from typing import Any

import sympy as sp

# A coefficient, and the (generator, exponent) pairs of a monomial.
Term = tuple[Any, tuple[tuple[int, int], ...]]
_in_sympy_order = cmp_to_key(sp.Basic.compare)


def sparse_terms(polynomial: Any, limit: int | None = None) -> Iterator[Term]:
    for position in range(min(len(polynomial), limit or len(polynomial))):
        monomial = polynomial.monomial(position)
        yield (
            polynomial.coefficient(position),
            tuple([(i, int(k)) for i, k in enumerate(monomial) if k]),
        )


@contextmanager
def without_collection() -> Iterator[None]:
    """Python's collector would scan all the new objects again and again, and free none."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def assemble(
    terms: Iterable[Term], number: Callable[[Any], Any], power: Callable[[int, int], Any]
) -> Any:
    """The sum that `Add` and `Mul` would build, for powers that never combine with each other.

    Each distinct factor is compared once; after that, sorting is on integers.
    """
    with without_collection():
        rows = list(terms)
        numbers = {c: number(c) for c in {c for c, _ in rows}}
        powers = {pair: power(*pair) for pair in {pair for _, pairs in rows for pair in pairs}}
        atoms = sorted({*powers.values(), *numbers.values()}, key=_in_sympy_order)
        rank = {atom: n for n, atom in enumerate(atoms)}
        power_rank = {pair: rank[atom] for pair, atom in powers.items()}
        lead = {c: [] if x is sp.S.One else [rank[x]] for c, x in numbers.items()}
        constant, products, singles = [], [], []
        for c, pairs in rows:
            ranks = lead[c] + sorted([power_rank[pair] for pair in pairs])
            if not pairs:
                constant.append(numbers[c])
            elif len(ranks) == 1:
                singles.append(atoms[ranks[0]])
            else:
                products.append(ranks)
        products.sort()
        products.sort(key=len)
        built = [sp.Mul._from_args([atoms[n] for n in ranks], True) for ranks in products]
        return _sum(constant, singles, built)


def _sum(constant: list[Any], singles: list[Any], products: list[Any]) -> Any:
    step = max(1, len(products) // 8)
    if any(products[n].compare(products[n + 1]) > 0 for n in range(0, len(products) - 1, step)):
        return sp.Add(*constant, *singles, *products)  # a SymPy that sorts in another way
    ordered = sorted(singles + products[:1], key=_in_sympy_order)
    if products:
        position = ordered.index(products[0])
        ordered[position : position + 1] = products
    return sp.Add._from_args(constant + ordered, True)
