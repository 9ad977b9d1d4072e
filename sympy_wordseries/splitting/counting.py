"""The number of independent order conditions, without forming them."""

from __future__ import annotations

import math
import string
from collections.abc import Sequence

import sympy as sp

from ..algebra.commutation import Commuting
from ..errors import WordSeriesError
from ..settings import one_of, whole_number
from .theory.reordering import as_commuting
from .theory.residuals import (
    Theory,
    as_orders,
    conjugation,
    lyndon_count,
    most_kicks,
    require_two_parts,
)
from .theory.rkn import check_rkn_size

KINDS = ("splitting", "composition", "adjoint")


def count_conditions(
    order: int | Sequence[int],
    kind: str = "splitting",
    *,
    parts: int = 2,
    symmetric: bool = False,
    problem: str = "general",
    effective: bool = False,
    by_order: bool = False,
    commuting: Commuting = (),
) -> int | list[int]:
    """How many independent conditions an order, or a generalized order, imposes.

    >>> ws.count_conditions(8, problem="rkn", by_order=True)
    [2, 1, 2, 2, 4, 5, 10, 14]
    >>> ws.count_conditions((10, 6, 4), symmetric=True)
    9

    Args:
        order: An order, or a generalized order.
        kind: ``"splitting"``, ``"composition"`` (of a symmetric method) or ``"adjoint"`` (method
            and adjoint).
        parts: The number of parts.
        symmetric: Count for a symmetric method, which needs the odd orders only.
        problem: ``"general"``, or ``"rkn"`` for a drift A and a kick B.
        effective: Count the conditions on the kernel of a processed method.
        by_order: List those that are new at each order, instead of their sum.
        commuting: Groups of the parts A, B, C, ... that commute, such as ``["BC"]``.
    """
    orders = as_orders(order)
    names = tuple(string.ascii_uppercase) + tuple(range(whole_number(parts, "parts", 2)))
    theory = Theory.of_parts(names[:parts], problem, as_commuting(commuting, names[:parts]))
    if len(orders) > 1:
        require_two_parts(theory.letters, "A generalized order")
    if one_of(kind, "kind", KINDS) != "splitting":
        if len(orders) > 1 or theory.rkn or theory.swaps:
            raise WordSeriesError(
                'The conditions of a composition know no parts: use kind="splitting" with a '
                'generalized order, with commuting parts or with problem="rkn".'
            )
        theory = Theory.of_composition(orders[0], 1 if kind == "adjoint" else 2, kind == "adjoint")
    if theory.rkn and (effective or len(orders) > 1):
        check_rkn_size(orders[0])
    counts = [
        0 if symmetric and n % 2 == 0 else _new_conditions(theory, orders, n, effective)
        for n in range(1, orders[0] + 1)
    ]
    return counts if by_order else sum(counts)


def _new_conditions(theory: Theory, orders: tuple[int, ...], n: int, effective: bool) -> int:
    if n > orders[-1] and effective:
        return len(conjugation(theory, n, most_kicks(orders, n)).remaining)
    if n > orders[-1]:
        kicks = [j for j, reach in enumerate(orders, 1) if n <= reach]
        return sum(
            len(theory.forms(n, j)) if theory.rkn else _two_letter_count(n, j) for j in kicks
        )
    if theory.rkn:
        return len(conjugation(theory, n).remaining) if effective else _rkn_count(n)
    if effective and n == 2 and theory.swaps:  # the field may be a sum of several that commute
        return len(conjugation(theory, n).remaining)
    # Bracketing with the vector field is one to one, but for the field itself.
    removable = theory.dimension(n - 1) - (n == 2) if effective else 0
    return theory.dimension(n) - removable


def _rkn_count(order: int) -> int:
    """The potentials, and the free Lie algebra on A and on the bracket of A with each of them.

    [U,[V,A]] is again a potential, and symmetric in U and V: so they count as binary trees do.
    """
    trees = [0, 1]  # by their number of leaves, each a letter B
    for n in range(2, order // 2 + 2):
        ordered = sum(trees[k] * trees[n - k] for k in range(1, n))
        trees.append((ordered + (0 if n % 2 else trees[n // 2])) // 2)
    generators = {1: 1} | {2 * n: count for n, count in enumerate(trees) if n}
    return lyndon_count(generators, order) + order % 2 * trees[(order + 1) // 2]


def _two_letter_count(length: int, kicks: int) -> int:
    divisors = sp.divisors(math.gcd(length, kicks))
    return sum(int(sp.mobius(d)) * math.comb(length // d, kicks // d) for d in divisors) // length
