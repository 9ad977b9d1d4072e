"""Upper bounds on the norms of the nested commutators of concrete parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeVar

import sympy as sp

from ..algebra.truncation import index_of
from ..errors import WordSeriesError
from .algebra import Operator
from .kinds import Cutoff, OperatorExpr
from .space import Space

T = TypeVar("T")
DENSE_SITES = 8  # on more two-level sites, a sum over the monomials stands for the spectral norm
MARGIN = 1e-12  # of the product of the parts' norms; far more than rounding can take away


def norms_of(space: Space, parts: Sequence[OperatorExpr], levels: Cutoff) -> Callable[[str], Any]:
    """For a word in the codes of the parts, the norm of its commutator nested to the right."""
    sites = space.sites
    if sites.symbols:
        raise WordSeriesError(
            f"The norm of {sites.symbols[0]} is unknown. For the prefactors of the norms, use the "
            "method's own error_bound()."
        )
    numeric = all(x.is_number for x in sites.scalars)
    if levels is not None or (numeric and not sites.bosons and len(sites.all) <= DENSE_SITES):
        return _spectral(space, parts, levels)
    algebra = space.algebra
    bracket = _nested(
        list(map(space.read, parts)), lambda x, y: algebra.total([algebra.commutator(x, y)])
    )
    return cache(lambda word: _sum_of_sizes(space, bracket(word)))


def _nested(parts: Sequence[T], commutator: Callable[[T, T], T]) -> Callable[[str], T]:
    @cache
    def bracket(word: str) -> T:
        first = parts[index_of(word[0])]
        return commutator(first, bracket(word[1:])) if word[1:] else first

    return bracket


def _spectral(space: Space, parts: Sequence[OperatorExpr], levels: Cutoff) -> Callable[[str], Any]:
    import numpy as np

    from .matrices import Basis

    basis = Basis(space.sites, levels)
    matrices = [basis.matrix(x) for x in parts]
    bracket = _nested(matrices, lambda x, y: x @ y - y @ x)
    sizes = [np.linalg.norm(x, 1) for x in matrices]

    def norm(word: str) -> Any:
        rounding = MARGIN * np.prod([sizes[index_of(x)] for x in word])
        return sp.Float(np.linalg.norm(bracket(word), 2) * (1 + MARGIN) + rounding)

    return cache(norm)


def _sum_of_sizes(space: Space, element: Operator) -> Any:
    """No monomial without bosons has a norm above 1.

    Nor has its sum with its adjoint, if it moves a ladder site or a row: the two then act between
    orthogonal states. A commutator of Hermitian parts has both, so that each counts half.
    """
    if any(key[4] or space.algebra.bosons_in(x) for key, x in element.items()):
        raise WordSeriesError(
            "A commutator of the parts has bosons, and so no finite norm. Pass levels=n to bound "
            "the error of the parts as matrices on the lowest n levels."
        )
    real = {x: sp.Dummy(real=True) for x in space.reality.assumed if x.is_Symbol}
    halves, ladders = Counter[Any](), ~space.algebra.shape.paulis
    for (row, column, up, down, *_), x in element.items():
        halves[space.ring.to_expr(x)] += 1 if row != column or (up ^ down) & ladders else 2
    total = sp.Add(*(count * abs(x.xreplace(real)) / 2 for x, count in halves.items()))
    return total.xreplace({y: x for x, y in real.items()})
