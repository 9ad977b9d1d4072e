"""Frequencies in integer coordinates, so that deciding k . omega = 0 takes only integers."""

from __future__ import annotations

import math
import operator
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import compress
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat

from ..algebra.exponential_polynomials import pack, unpack
from ..errors import SmallDivisorWarning, WordSeriesError, brief
from ..scalars.base import Ring
from ..scalars.floating import evaluate
from ..scalars.lattices import Lattice, integer_kernel, integer_relations
from ..scalars.numbers import Scalar, digits_of, precision_of, rationalized
from ..scalars.rings import ring_of
from ..settings import listed

SMALL_DIVISOR = 1e-3  # of the lowest frequency
HIGH_ORDER = 30  # of a resonance; 1.0 and 1.37 obey a relation too, but no one means it
Vector = tuple[int, ...]
VectorsLike = Iterable[int | Iterable[int]]  # wave vectors, as a user lists them


class Spectrum:
    """Each k . omega is an integer combination, its *key*, of rationally independent frequencies.

    Floats are replaced by the decimals that they print as; `floats` remembers their precision.
    """

    def __init__(self, omega: Sequence[Any]) -> None:
        self.omega, self.precision = tuple(omega), precision_of(*omega)
        self.floats = ring_of(x for w in omega for x in w.atoms(sp.Float))
        self.module: Lattice = integer_relations(omega)
        # Express floats by exact frequencies, and late ones by early ones.
        order = sorted(range(len(omega)), key=lambda j: (not omega[j].has(sp.Float), -j))
        reduced = (
            fmpq_mat([[k[j] for j in order] for k in self.module]).rref()[0].tolist()
            if self.module
            else []
        )
        rows = [{j: x for j, x in zip(order, row, strict=True) if x} for row in reduced]
        bound = {next(iter(row)): row for row in rows}
        self.basis, columns = [], []
        for free in sorted(set(order) - set(bound)):
            column = [
                -bound[j].get(free, fmpq()) if j in bound else fmpq(int(j == free))
                for j in range(len(omega))
            ]
            denominator = math.lcm(*(int(x.q) for x in column))
            self.basis.append(rationalized(omega[free]) / denominator)
            columns.append([int(x * denominator) for x in column])
        self._keys = [pack([column[j] for column in columns]) for j in range(len(omega))]

    def key(self, vector: Sequence[int]) -> int:
        return sum(k * key for k, key in compress(zip(vector, self._keys, strict=True), vector))

    def coordinates(self, key: int) -> list[int]:
        return unpack(key, len(self.basis))

    def exact_frequency(self, key: int) -> Any:
        return sp.Add(*(k * x for k, x in zip(self.coordinates(key), self.basis, strict=True)))

    def frequency(self, key: int) -> Any:
        exact = self.exact_frequency(key)
        return exact if self.precision is None else exact.evalf(digits_of(self.precision))

    def combinations(self, ring: Ring, values: Sequence[Any]) -> Callable[[int], Scalar]:
        """Each key's combination of values that stand for the basis."""
        elements = [ring(x) for x in values]
        return cache(
            lambda key: ring.total(
                k * x for k, x in zip(self.coordinates(key), elements, strict=True)
            )
        )

    def numbers(self, factor: Any = sp.S.One) -> Callable[[int], Any]:
        """Each key's frequency times a factor, as an mpmath number; None if that has symbols."""
        bits = 2 * (self.precision or 53) + 64
        products = [x * factor for x in self.basis]
        values: list[Any] = [evaluate(x, bits) if x.is_number else None for x in products]

        def number(key: int) -> Any:
            terms = [(k, x) for k, x in zip(self.coordinates(key), values, strict=True) if k]
            return None if any(x is None for _, x in terms) else sum(k * x for k, x in terms)

        return cache(number)

    def vectors(self, given: Any, name: str) -> list[Vector]:
        """Wave vectors as a user lists them."""
        try:
            vectors = [
                tuple(map(operator.index, k if isinstance(k, Iterable) else [k]))
                for k in listed(given, name, "a list")
            ]
        except TypeError:
            vectors = [()]
        if any(len(k) != len(self.omega) for k in vectors):
            raise WordSeriesError(
                f"{name} must be a list of modes, each with {len(self.omega)} integers, such as "
                f"[{(1, -1, *[0] * len(self.omega))[: len(self.omega)]}]; got {brief(given)}."
            )
        return vectors

    def kept(self, near_resonances: Sequence[Vector]) -> Callable[[Vector], bool]:
        """Whether a mode is resonant, or counts as such beside these near-resonances.

        Their combinations do, and so does any mode with the same small frequency as one of those.
        The combination may be no longer than the mode: ten times the gap 1.1 - 1 is a frequency of
        the system, and no near-resonance.
        """
        normals = integer_kernel(near_resonances, len(self.omega))
        gaps = [self.key(k) // math.gcd(*k) for k in near_resonances if any(k)]

        @cache
        def sums_of_gaps(count: int) -> frozenset[int]:
            shorter = sums_of_gaps(count - 1) if count else frozenset([0])
            return shorter | {
                x + sign * gap for x in shorter for gap in gaps for sign in (1, -1) if count
            }

        def is_kept(k: Vector) -> bool:
            if not gaps:
                return not self.key(k)
            spanned = not any(sum(map(operator.mul, normal, k)) for normal in normals)
            return spanned or self.key(k) in sums_of_gaps(min(sum(map(abs, k)), HIGH_ORDER))

        return cache(is_kept)

    def warn_of_small_divisors(self, modes: Iterable[Vector]) -> None:
        if self.precision is None:
            return
        number = self.numbers()
        lowest = min((abs(x) for key in self._keys if (x := number(key))), default=0)
        if lowest and None not in (rates := list(map(number, self._keys))):
            # Of many thousand modes, plain floats tell the few that are worth a closer look.
            rough = [complex(x / lowest) for x in rates]
            reach = 2 * SMALL_DIVISOR + 1e-12 * max(map(abs, rough))
            modes = (k for k in modes if not abs(sum(map(operator.mul, k, rough))) > reach)
        sizes = [
            (abs(x), sum(map(abs, k)), [-n for n in k], k)
            for k in modes
            if (x := number(self.key(k)))
        ]
        if sizes and min(sizes)[0] < SMALL_DIVISOR * lowest:
            size, *_, mode = min(sizes)
            warnings.warn(
                f"The mode {mode} has the tiny divisor {float(size):.3g}. Pass keep=[{mode}] to "
                "keep it in the normal form rather than divide by it.",
                SmallDivisorWarning,
                stacklevel=4,
            )
