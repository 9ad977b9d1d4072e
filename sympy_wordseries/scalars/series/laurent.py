"""Laurent series in one variable, each of which knows how far it is right."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import sympy as sp

from ..exact import ExactRing
from ..numbers import Scalar
from ..rings import exact_ring_of

ROUNDING_BITS = 3
_SPARE = sp.Dummy("s")  # makes the ring an exact one, and is no namesake of a user's symbol


class Laurent(NamedTuple):
    """The sum of terms[n] s**n, and an error of the order s**known."""

    ring: ExactRing
    terms: dict[int, Scalar]
    known: int

    @property
    def lowest(self) -> int:
        return min(self.terms, default=self.known)


class TooFewTermsError(Exception):
    """All the terms that are known cancel, and the first that does not is needed."""


class LaurentArithmetic:
    """Operations cut at the power `top`, in a ring that grows with each new constant."""

    def __init__(self, exprs: Sequence[sp.Expr]) -> None:
        self.ring = exact_ring_of([_SPARE, *exprs])
        self._lifters: dict[ExactRing, Callable[[Scalar], Scalar]] = {}

    def scalars(self, *exprs: Any) -> list[Scalar]:
        if (ring := exact_ring_of(exprs, self.ring)) is not self.ring:
            self.ring, self._lifters = ring, {}
        return [ring(x) for x in exprs]

    def terms(self, x: Laurent) -> dict[int, Scalar]:
        """The terms in the ring as it is now."""
        if x.ring is self.ring:
            return x.terms
        if x.ring not in self._lifters:
            self._lifters[x.ring] = self.ring.lifter(x.ring)
        return {n: y for n, c in x.terms.items() if (y := self._lifters[x.ring](c))}

    def series(self, terms: dict[int, Any], known: int) -> Laurent:
        """From SymPy expressions."""
        values = zip(terms, self.scalars(*terms.values()), strict=True)
        return Laurent(self.ring, {n: c for n, c in values if c and n < known}, known)

    def coefficient(self, x: Laurent, power: int) -> sp.Expr:
        if power >= x.known:
            raise TooFewTermsError
        return x.ring.to_expr(x.terms.get(power, 0))

    def _collected(self, groups: dict[int, list[Scalar]], known: int) -> Laurent:
        totals = {n: c for n in sorted(groups) if n < known and (c := self.ring.total(groups[n]))}
        return Laurent(self.ring, totals, known)

    def total(self, parts: Sequence[Laurent]) -> Laurent:
        groups = defaultdict(list)
        for part in parts:
            for n, c in self.terms(part).items():
                groups[n].append(c)
        result = self._collected(groups, min(x.known for x in parts))
        while result.terms and self._cancelled(result.terms[result.lowest], groups[result.lowest]):
            del result.terms[result.lowest]
        return result

    def _cancelled(self, total: Scalar, parts: list[Scalar]) -> bool:
        """A leading term that is zero in disguise, or only rounding, would be taken for a pole."""
        ring = self.ring
        if len(parts) == 1:
            return False
        if ring.precision is None:
            return ring.is_zero(total)
        rounding = min(map(ring.magnitude, parts)) / 2 ** (ring.precision - ROUNDING_BITS)
        return bool(ring.magnitude(total) <= rounding)

    def product(self, x: Laurent, y: Laurent, top: int) -> Laurent:
        known, groups = min(x.known + y.lowest, y.known + x.lowest, top), defaultdict(list)
        right = self.terms(y)
        for m, a in self.terms(x).items():
            for n, b in right.items():
                if m + n < known:
                    groups[m + n].append(a * b)
        return self._collected(groups, known)

    def whole_power(self, x: Laurent, exponent: int, top: int) -> Laurent:
        """For an exponent of 1 or more. It divides by nothing."""
        if exponent == 1:
            return x
        half = self.whole_power(x, exponent // 2, top)
        square = self.product(half, half, top)
        return self.product(square, x, top) if exponent % 2 else square

    def power(
        self, x: Laurent, exponent: sp.Expr, leading: sp.Expr, shift: int, top: int
    ) -> Laurent:
        """x**exponent, whose first term is leading s**shift, from x y' = exponent x' y."""
        alpha, first = self.scalars(exponent, leading)
        ring, terms = self.ring, self.terms(x)
        inverse = ring.inverse(terms[x.lowest])
        ratios = {n - x.lowest: ring.tidy(c * inverse) for n, c in terms.items() if n > x.lowest}
        count, y = min(x.known - x.lowest, top - shift), [ring.rational(1)]
        for n in range(1, count):
            parts = (((alpha + 1) * k - n) * c * y[n - k] for k, c in ratios.items() if k <= n)
            y.append(ring.tidy(sum(parts) * ring.rational(1, n)))
        return self._collected({n + shift: [first * c] for n, c in enumerate(y)}, count + shift)

    def derivative(self, x: Laurent) -> Laurent:
        return Laurent(x.ring, {n - 1: c * n for n, c in x.terms.items() if n}, x.known - 1)

    def integral(self, x: Laurent) -> Laurent:
        """Of a series without a pole."""
        terms = {n + 1: c * x.ring.rational(1, n + 1) for n, c in x.terms.items()}
        return Laurent(x.ring, terms, x.known + 1)
