"""Operators as NumPy matrices, straight from SymPy's trees, with no arithmetic of the rest."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ResonanceError, WordSeriesError, brief
from ..settings import check_size, whole_number
from .kinds import Cutoff, OperatorExpr, Values
from .sites import BOSON, FERMION, Site, Sites, is_bracket, is_identity, quoted, site_of

Array = np.ndarray[Any, Any]


class Sparse:
    """A sum of matrices that each take the state n to targets[n], with amplitudes[n]."""

    def __init__(self, terms: Iterable[tuple[Array, Array]]) -> None:
        merged: dict[bytes, tuple[Array, Array]] = {}
        for targets, amplitudes in terms:
            key = targets.tobytes()
            merged[key] = targets, amplitudes + merged[key][1] if key in merged else amplitudes
        self.terms = list(merged.values())

    def after(self, first: Sparse) -> Sparse:
        """The product. A state that `first` annihilates meets no pole of this one."""
        return Sparse(
            (later[targets], np.where(x == 0, 0, y[targets] * x))
            for later, y in self.terms
            for targets, x in first.terms
        )

    def __matmul__(self, vectors: Array) -> Array:
        result = np.zeros(vectors.shape, complex)
        for targets, amplitudes in self.terms:  # targets is a permutation
            result[targets] += np.where(vectors == 0, 0, amplitudes[:, None] * vectors)
        return result


class Basis:
    """States by matrix row, bosons, fermions and spins, each by name; the last runs fastest."""

    def __init__(self, sites: Sites, levels: Cutoff, values: Values | None = None) -> None:
        if sites.symbols:
            raise WordSeriesError(f"The symbol {sites.symbols[0]} has no matrix. Substitute one.")
        self.sites, self._values = sites, values or {}
        counts = _levels(sites, levels)
        self.shape = [sites.size, *(counts.get(x, 2) for x in sites.all)]
        self.size = math.prod(self.shape)
        check_size(16 * self.size, "numbers", "Use fewer sites or levels")
        self._states = np.arange(self.size)
        self._known: dict[Any, Sparse] = {}

    def digits(self, place: int) -> Array:
        """The quantum number of each state on one tensor factor."""
        return self._states // math.prod(self.shape[place + 1 :]) % self.shape[place]

    def _moved(self, place: int, step: int) -> Array:
        now = self.digits(place)
        stride = math.prod(self.shape[place + 1 :])
        return self._states + ((now + step) % self.shape[place] - now) * stride

    def sparse(self, operator: OperatorExpr) -> Sparse:
        with np.errstate(all="ignore"):
            if not isinstance(operator, sp.MatrixBase):
                return self._entry(operator)
            rows = self.digits(0)
            units = (
                (Sparse([(self._moved(0, i - j), (rows == j) + 0j)]), x)
                for (i, j), x in operator.todok().items()
            )
            return Sparse(term for unit, x in units for term in self._entry(x).after(unit).terms)

    def _entry(self, expr: Any) -> Sparse:
        if expr not in self._known:
            self._known[expr] = self._convert(expr)
        return self._known[expr]

    def _convert(self, expr: Any) -> Sparse:
        if expr.is_commutative or is_identity(expr):
            value = number(expr, self._values) if expr.is_commutative else 1
            return Sparse([(self._states, np.full(self.size, value, complex))])
        if located := site_of(expr):
            return self._basic(*located)
        if expr.is_Add:
            return Sparse(term for x in expr.args for term in self._convert(x).terms)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
            factors = expr.args if expr.is_Mul else [expr.base] * int(expr.exp)
            return reduce(lambda x, y: y.after(x), map(self._entry, factors[::-1]))
        if is_bracket(expr):
            sign = -1 if type(expr).__name__ == "Commutator" else 1
            return self._convert(sp.Mul(*expr.args) + sign * sp.Mul(*expr.args[::-1]))
        if isinstance(expr, sp.adjoint):
            terms = ((np.argsort(k), x) for k, x in self._entry(expr.args[0]).terms)
            return Sparse((back, x[back].conj()) for back, x in terms)
        return self._function(expr)

    def _function(self, expr: Any) -> Sparse:
        arguments = [self._entry(x).terms for x in expr.args]
        if any(len(x) != 1 or (x[0][0] != self._states).any() for x in arguments):
            raise WordSeriesError(
                f"{quoted(expr)} is a function of an operator that is not diagonal. Apply the "
                "function to the matrix of its argument."
            )
        unknowns = [sp.Dummy() for _ in arguments]
        function = sp.lambdify(unknowns, expr.func(*unknowns), "numpy")
        return Sparse([(self._states, function(*(x[0][1] for x in arguments)))])

    def _basic(self, site: Site, letter: str) -> Sparse:
        place = 1 + self.sites.all.index(site)
        n = self.digits(place)
        if site.kind in (BOSON, FERMION):
            top = self.shape[place] - 1
            amplitudes = np.sqrt((n + 1) * (n < top) if letter == "+" else n) + 0j
            for before, other in enumerate(self.sites.all[: place - 1], 1):
                if site.kind == other.kind == FERMION:
                    amplitudes *= 1 - 2 * self.digits(before)
            return Sparse([(self._moved(place, 1 if letter == "+" else -1), amplitudes)])
        up, down = {"X": (1, 1), "Y": (1j, -1j), "Z": (1, -1), "+": (0, 1), "-": (1, 0)}[letter]
        return Sparse([(self._moved(place, int(letter != "Z")), np.where(n, down, up) + 0j)])

    def matrix(self, operator: OperatorExpr, sparse: bool = False) -> Any:
        terms = self.sparse(operator).terms
        if not all(np.isfinite(x).all() for _, x in terms):
            raise ResonanceError(
                "The operator divides by zero at one of these levels. Use fewer levels, or treat "
                "the resonant ones as a matrix."
            )
        if sparse:
            return self._compressed(terms)
        check_size(self.size**2, "entries", "Ask for sparse=True")
        result = np.zeros((self.size, self.size), complex)
        for targets, amplitudes in terms:
            result[targets, self._states] += amplitudes
        return result

    def _compressed(self, terms: Sequence[tuple[Array, Array]]) -> Any:
        try:
            from scipy.sparse import csr_array  # type: ignore[import-untyped]
        except ImportError:
            raise WordSeriesError("sparse=True needs SciPy: pip install scipy.") from None
        shape = self.size, self.size
        parts = (csr_array((x[x != 0], (k[x != 0], self._states[x != 0])), shape) for k, x in terms)
        return sum(parts, csr_array(shape, dtype=complex))


def number(scalar: sp.Expr, values: Mapping[Any, Any]) -> complex:
    real, rest = scalar.as_coeff_Add()
    imaginary, unit = rest.as_coeff_Mul()
    if unit is sp.I:  # evalf would take a millisecond
        return complex(float(real), float(imaginary))
    try:
        return complex(scalar.evalf(17, subs=dict(values)) if values else scalar)
    except TypeError:
        raise WordSeriesError(
            f"A matrix needs a value for {brief(scalar.free_symbols or scalar)}. Use .subs() first."
        ) from None


def _levels(sites: Sites, levels: Cutoff) -> dict[Site, int]:
    if not isinstance(levels, Mapping):
        levels = {} if levels is None else {sites.operator(x, "-"): levels for x in sites.bosons}
    counts = {
        located[0]: whole_number(count, "levels", 1)
        for operator, count in levels.items()
        if (located := site_of(operator)) and located[0].kind == BOSON
    }
    if missing := [x for x in sites.bosons if x not in counts]:
        raise WordSeriesError(
            f"The boson {missing[0].name} has infinitely many levels. Say how many to keep, as in "
            "levels=20 or levels={a: 20, b: 5}."
        )
    return counts
