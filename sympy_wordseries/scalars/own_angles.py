"""Results in powers of the sines and cosines that the user wrote, not in multiple angles."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

import sympy as sp
from flint import fmpq_mpoly_ctx

from .numbers import digits_of, precision_of, to_fmpq
from .root_ring import coefficients_in
from .shortening import product_of

NOISY_BITS = 6
_WAVES = (sp.sin, sp.cos)


def _parts(angle: Any) -> dict[Any, Any]:
    return dict(sp.expand_mul(angle).as_coefficients_dict())


class OwnAngles:
    """Rewrites sines and cosines of sums of the angles that `given` has in the `variables`.

    Angles among `fast` keep their harmonics. Nothing changes if the user's own angles are
    related, as q and 2 q are, or mix the two kinds: that is a Fourier series already.
    """

    def __init__(
        self, given: Iterable[Any], variables: Collection[Any], fast: Collection[Any] = ()
    ) -> None:
        self._slow = [x for x in variables if x not in fast]
        waves = {x for expr in given for x in expr.atoms(*_WAVES, sp.tan, sp.cot, sp.sec, sp.csc)}
        found = {x.args[0] for x in waves if x.has(*self._slow)}
        self._angles = sorted(found, key=sp.default_sort_key)
        self._known: dict[Any, Any] = {}
        rows = list(map(_parts, self._angles))
        self._keys = sorted(
            {x for row in rows for x in row if x.has(*self._slow)}, key=sp.default_sort_key
        )
        self._rows = sp.Matrix([[row.get(x, 0) for x in self._keys] for row in rows])
        is_exact = not any(x.has(sp.Float, *_WAVES, *fast) for x in found)
        if not rows or not is_exact or self._rows.rank() < len(rows):
            self._angles = []
            return
        self._solver = (self._rows * self._rows.T).inv() * self._rows
        self._context = fmpq_mpoly_ctx.get(("x", 2 * len(rows)), "lex")
        self._leaves = [f(x) for x in self._angles for f in _WAVES]

    def __call__(self, expr: Any) -> Any:
        return self._rewritten(expr) if self._angles else expr

    def _rewritten(self, expr: Any) -> Any:
        if not expr.has(*_WAVES):
            return expr
        sums: dict[Any, Any] = {}
        floats: dict[Any, list[Any]] = {}
        for term in sp.Add.make_args(expr):
            number = term.as_coeff_Mul()[0]
            for rest, polynomial in self._split(term):
                sums[rest] = sums.get(rest, 0) + polynomial
                floats.setdefault(rest, []).extend([number] * number.is_Float)
        terms = ((x, floats[rest]) for rest, y in sums.items() for x in self._terms(y, rest))
        return sp.Add(*(_rounded(x, given) if given else x for x, given in terms))

    def _factor(self, factor: Any) -> Any:
        base, power = factor.as_base_exp()
        if not (base.is_Add and power.is_Integer and base.has(*_WAVES)):
            return factor
        if power != 1 and all(x.args[0] in self._angles for x in base.atoms(*_WAVES)):
            return factor
        number, rest = self._rewritten(base).primitive()
        return sp.Mul(number**power, rest**power, evaluate=False) if number != 1 else rest**power

    def _split(self, term: Any) -> list[tuple[Any, Any]]:
        """As a sum of other factors, each times a polynomial in the own sines and cosines."""
        number, product = term.as_coeff_Mul()
        pairs, others = [(sp.S.One, self._context.constant(to_fmpq(number)))], []
        for factor in sp.Mul.make_args(product):
            base, power = factor.as_base_exp()
            is_wave = isinstance(base, _WAVES) and power.is_Integer and power > 0
            if is_wave and (parts := self._wave(base)) is not None:
                for _ in range(int(power)):
                    pairs = [(a * b, x * y) for a, x in pairs for b, y in parts]
            else:
                others.append(self._factor(factor))
        signed = ((product_of(rest, *others), x) for rest, x in pairs)
        return [(-a, -x) if a.as_coeff_Mul()[0] == -1 else (a, x) for a, x in signed]

    def _wave(self, wave: Any) -> list[tuple[Any, Any]] | None:
        """None if its angle is no whole combination of the own ones and of something else."""
        if wave not in self._known:
            parts, self._known[wave] = _parts(wave.args[0]), None
            multiples = self._solver * sp.Matrix([parts.get(x, 0) for x in self._keys])
            rest = sp.expand_mul(wave.args[0] - multiples.dot(self._angles))
            if (
                any(multiples)
                and all(k.is_Integer for k in multiples)
                and not rest.has(*self._slow)
            ):
                sine, cosine = self._multiple(map(int, multiples))
                own = (sine, cosine) if isinstance(wave, sp.sin) else (cosine, -sine)
                pairs = zip((sp.cos(rest), sp.sin(rest)), own, strict=True)
                self._known[wave] = [(a, x) for a, x in pairs if a != 0]
        return self._known[wave]

    def _multiple(self, multiples: Iterable[int]) -> tuple[Any, Any]:
        gens, sine, cosine = (
            self._context.gens(),
            self._context.constant(0),
            self._context.constant(1),
        )
        for n, k in enumerate(multiples):
            s, c = gens[2 * n] * (1 if k > 0 else -1), gens[2 * n + 1]
            for _ in range(abs(k)):
                sine, cosine = sine * c + cosine * s, cosine * c - sine * s
        return sine, cosine

    def _terms(self, polynomial: Any, rest: Any) -> list[Any]:
        """For each angle, squares of its cosine become sines, unless the reverse is shorter."""
        gens = self._context.gens()
        for n in range(0, len(gens), 2):
            if max(polynomial.degrees()[n : n + 2]) > 1:
                forms = (_without_square(polynomial, n + j, n + 1 - j) for j in (1, 0))
                polynomial = min(forms, key=len)
        return [
            sp.Mul(
                sp.Rational(int(c.p), int(c.q)),
                rest,
                *(x ** int(k) for x, k in zip(self._leaves, monomial, strict=True) if k),
            )
            for monomial, c in polynomial.terms()
        ]


def _rounded(term: Any, floats: list[Any]) -> Any:
    """With the precision of the floats that it came from, or 0 if it is only their rounding."""
    number, rest = term.as_coeff_Mul()
    bits = precision_of(*floats) or 53
    is_noise = abs(number) < max(map(abs, floats)) * sp.Integer(2) ** (NOISY_BITS - bits)
    return sp.S.Zero if is_noise else number.evalf(digits_of(bits)) * rest


def _without_square(polynomial: Any, index: int, other: int) -> Any:
    x, y = (polynomial.context().gen(n) for n in (index, other))
    parts = coefficients_in(polynomial, index)
    return sum((c * x ** (k % 2) * (1 - y**2) ** (k // 2) for k, c in enumerate(parts)), 0 * x)
