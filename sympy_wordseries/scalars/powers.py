"""Powers of generators, and expanded sums of their products, as SymPy expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .arithmetic import Arithmetic
from .numbers import digits_of, to_float, to_rational
from .polynomials import Term, assemble, without_collection
from .rational_angles import independent_cosines
from .seeds import ALGEBRAIC, EXPONENTIAL, FREE, ROOT_OF_UNITY


class PowerWriter:
    """For a ring without scales, whose generators are the expressions that are written."""

    def __init__(self, ring: Arithmetic, is_zero: Callable[[Any], bool]) -> None:
        self.ring, self.generators, self._is_zero = ring, ring.generators, is_zero
        seeds = self.generators.seeds
        self.exponentials = [i for i, seed in enumerate(seeds) if seed.kind == EXPONENTIAL]
        self.angles = {
            i: angle * sp.Rational(ring.needs.units[seeds[i]])
            for i in (self.exponentials if ring.needs.trigonometric else ())
            if (angle := seeds[i].base.as_coefficient(sp.I)) is not None
        }
        self.inert = {i for i in range(len(seeds)) if self._is_inert(i)}
        self.inert.update([i for i, s in enumerate(seeds) if _is_prime_radical(s)][:1])
        self.power = lru_cache(maxsize=1024)(self._power)
        self.roots_of_unity = [i for i, seed in enumerate(seeds) if seed == ROOT_OF_UNITY]

    def _is_inert(self, index: int) -> bool:
        """Whether SymPy leaves the generator's powers alone in any product."""
        seed, expr = self.generators.seeds[index], self.generators.expressions[index]
        plain = seed.base.is_Symbol or isinstance(seed.base, (AppliedUndef, sp.Derivative))
        return expr is sp.I or bool(seed.kind == FREE and plain and not seed.base.is_integer)

    def number(self, value: Any) -> Any:
        precision = self.ring.precision
        return to_rational(value) if precision is None else to_float(value, precision)

    def _power(self, index: int, exponent: int) -> Any:
        seed = self.generators.seeds[index]
        fraction = self.ring.needs.units[seed] * exponent
        if seed == ROOT_OF_UNITY:
            angle = sp.pi * sp.Rational(fraction)
            return sp.cos(angle) + sp.I * sp.sin(angle)
        if seed.kind == EXPONENTIAL:
            return sp.exp(self.argument(sp.Rational(fraction) * seed.base))
        return seed.power(fraction)

    def argument(self, argument: sp.Expr) -> Any:
        """A ratio such as 7974/10000 in an argument was a float on the way in."""
        if self.ring.precision is None:
            return argument
        pairs: Any = (term.as_coeff_Mul() for term in sp.Add.make_args(argument))
        digits = digits_of(self.ring.precision)
        return sp.Add(*((c if max(abs(c.p), c.q) <= 12 else c.evalf(digits)) * x for c, x in pairs))

    def expanded(self, terms: Iterable[Term], exact: bool = False) -> sp.Expr:
        number = to_rational if exact else self.number
        with without_collection():
            rows = list(terms)
        used = {index for index, _ in set().union(*(pairs for _, pairs in rows))}
        if used <= self.inert:
            return assemble(rows, number, self.power)
        products = (
            with_one_exponential(number(c), *(self.power(*x) for x in pairs)) for c, pairs in rows
        )
        total = sp.Add(*products)
        if used.intersection(self.roots_of_unity):
            return _without_hidden_zeros(total, self._is_zero)
        return total


def with_one_exponential(*factors: Any) -> sp.Expr:
    """SymPy would leave exp(x)*exp(-y) as two factors."""
    arguments = [x.exp for x in factors if isinstance(x, sp.exp)]
    others = [x for x in factors if not isinstance(x, sp.exp)]
    return sp.Mul(*others, sp.exp(sp.Add(*arguments))) if arguments else sp.Mul(*others)


def _without_hidden_zeros(total: sp.Expr, is_zero: Callable[[Any], bool]) -> sp.Expr:
    """The sines that a real sum of roots of unity brings along cancel, but not for SymPy."""
    numbers: dict[Any, Any] = {}
    products = (sp.expand_mul(x, deep=False) for x in sp.Add.make_args(total))
    for term in sp.Add.make_args(sp.Add(*products)):
        number, rest = term.as_independent(*total.free_symbols, sp.Dummy(), as_Add=False)
        numbers[rest] = numbers.get(rest, 0) + number
    return sp.Add(
        *(
            unit * part * rest
            for rest, number in numbers.items()
            for unit, part in zip((1, sp.I), _parts(number), strict=True)
            if part != 0 and not is_zero(part)
        )
    )


@lru_cache(maxsize=4096)
def _parts(number: sp.Expr) -> tuple[sp.Expr, ...]:
    """Term by term, for a long result has the same few sines in all its coefficients."""
    terms = [x.as_coeff_Mul() for x in sp.Add.make_args(number)]
    if len(terms) == 1 and terms[0][0] == 1:
        return number.as_real_imag()
    return tuple(independent_cosines(sp.Add(*(c * _parts(x)[n] for c, x in terms))) for n in (0, 1))


def _is_prime_radical(seed: Any) -> bool:
    return bool(seed.kind == ALGEBRAIC and seed.base.is_Integer and seed.base > 0)
