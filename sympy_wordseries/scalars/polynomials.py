"""Long polynomials as SymPy expressions, without SymPy's own flattening and sorting."""

from __future__ import annotations

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import cache, cmp_to_key
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq_mpoly, fmpz

from .sizes import check_writing


class Ratio(NamedTuple):
    """FLINT's own rationals are slow to hash."""

    numerator: int
    denominator: int = 1


# A coefficient, and the (generator, exponent) pairs of a monomial.
Term = tuple[Ratio, tuple[tuple[int, int], ...]]
ordered_product = sp.Mul._from_args  # noqa: SLF001 (the constructor would sort again)
ordered_sum = sp.Add._from_args  # noqa: SLF001 (the constructor would sort again)
_in_sympy_order = cmp_to_key(sp.Basic.compare)


def sparse_terms(polynomial: fmpq_mpoly, limit: int | None = None) -> Iterator[Term]:
    count = min(len(polynomial), limit or len(polynomial))
    if count == len(polynomial) > 20:
        check_writing(polynomial)
        yield from _parsed_terms(str(polynomial))
        return
    for n in range(count):
        c, monomial = polynomial.coefficient(n), polynomial.monomial(n)
        yield Ratio(int(c.p), int(c.q)), tuple((i, int(k)) for i, k in enumerate(monomial) if k)


def _parsed_terms(text: str) -> Iterator[Term]:
    """FLINT prints a polynomial several times faster than it hands over its exponent vectors."""

    @cache
    def power(token: str) -> tuple[int, int]:
        index, _, exponent = token[1:].partition("^")
        return int(index), int(exponent or 1)

    @cache
    def number(token: str) -> Ratio:
        return Ratio(*(int(fmpz(part)) for part in token.split("/")))

    text = " + " + text.replace(" - ", " + -")
    for term in text.replace("+ x", "+ 1*x").replace("+ -x", "+ -1*x")[3:].split(" + "):
        coefficient, *powers = term.split("*")
        yield number(coefficient), tuple(map(power, powers))


class _CollectorPause:
    """Python's collector would scan all the new objects again and again, and free none.

    It has one switch for all threads, so the first to enter turns it off and the last restores it.
    """

    def __init__(self) -> None:
        self._lock, self._inside, self._was_enabled = threading.RLock(), 0, False

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._was_enabled = gc.isenabled()
                gc.disable()
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside and self._was_enabled:
                gc.enable()


_pause = _CollectorPause()


def without_collection() -> AbstractContextManager[None]:
    return _pause


def assemble(
    rows: list[Term], number: Callable[[Any], Any], power: Callable[[int, int], Any]
) -> sp.Expr:
    """The sum that `Add` and `Mul` would build, for powers that never combine with each other.

    Each distinct factor is compared once; after that, sorting is on integers.
    """
    if len(rows) == 1:
        factors = sorted((power(*pair) for pair in rows[0][1]), key=_in_sympy_order)
        lead = number(rows[0][0])
        return ordered_product(factors if lead is sp.S.One else [lead, *factors], True)
    with without_collection():
        numbers = {c: number(c) for c in {c for c, _ in rows}}
        powers = {pair: power(*pair) for pair in set().union(*(pairs for _, pairs in rows))}
        atoms = sorted({*powers.values(), *numbers.values()}, key=_in_sympy_order)
        rank = {atom: n for n, atom in enumerate(atoms)}
        power_rank = {pair: rank[atom] for pair, atom in powers.items()}
        lead = {c: [] if x is sp.S.One else [rank[x]] for c, x in numbers.items()}
        constant, products, singles = [], [], []
        for c, pairs in rows:
            ranks = lead[c] + sorted(map(power_rank.__getitem__, pairs))
            if not pairs:
                constant.append(numbers[c])
            elif len(ranks) == 1:
                singles.append(atoms[ranks[0]])
            else:
                products.append(ranks)
        products.sort()
        products.sort(key=len)
        built = [ordered_product(list(map(atoms.__getitem__, ranks)), True) for ranks in products]
        return _sum(constant, singles, built)


def _sum(constant: list[Any], singles: list[Any], products: list[Any]) -> Any:
    step = max(1, len(products) // 8)
    if any(products[n].compare(products[n + 1]) > 0 for n in range(0, len(products) - 1, step)):
        return sp.Add(*constant, *singles, *products)  # a SymPy that sorts in another way
    ordered = sorted(singles + products[:1], key=_in_sympy_order)
    if products:
        position = ordered.index(products[0])
        ordered[position : position + 1] = products
    return ordered_sum(constant + ordered, True)
