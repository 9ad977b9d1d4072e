"""Sums that stay whole, as the SymPy expressions that `Add` and `Mul` would build.

Those constructors compare and question their arguments all the way down, each time anew. Here a
subexpression gets one key for sorting, and is one object wherever it occurs.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy as sp
from flint import fmpq
from sympy.core.basic import ordering_of_classes

from ...progress import tracked_if_long
from ..numbers import to_float, to_fmpq, to_rational
from ..polynomials import ordered_product, ordered_sum
from .atoms import ONE, SHORT_INTEGER, UNIT, Atoms, Monomial, Sum

Factors = tuple[Any, ...]  # in SymPy's order, without a number
_RANKS = {name: n for n, name in enumerate(ordering_of_classes)}


class NestedWriter:
    """Writes sums in these atoms."""

    def __init__(self, atoms: Atoms) -> None:
        self.atoms = atoms
        self._written: dict[int, Any] = {}
        self._powers: dict[tuple[Any, int], tuple[Any, Any]] = {}
        self._keys: dict[Any, tuple[Any, ...]] = {}

    def expression(self, terms: Sum, precision: int | None) -> sp.Expr:
        """With its outer coefficients as floats of that many bits, or else exact."""
        totals: dict[Factors, fmpq] = {}
        for monomial in tracked_if_long(terms, "Writing"):
            for factors, c in self._products(monomial):
                totals[factors] = totals.get(factors, 0) + c * terms[monomial]
        constant = [_number(c, precision)] if (c := totals.pop((), fmpq())) else []
        products = [
            ordered_product(x if c == 1 else (_number(c, precision), *x), True)
            for x, c in totals.items()
            if c
        ]
        return ordered_sum(constant + sorted(products, key=self._key), True)

    def _products(self, monomial: Monomial) -> Iterator[tuple[Factors, fmpq]]:
        exponents: dict[Any, int] = {}
        for atom, k in monomial:
            base = self._atom(max(atom, ~atom))
            exponents[base] = exponents.get(base, 0) + k
        powers = [self._power(base, k) for base, k in exponents.items() if k]
        factors, bases = [x for x, _ in powers], {base for _, base in powers}
        if None in bases or len(bases) < len(powers) or (len(powers) == 1 and factors[0].is_Add):
            for term in sp.Add.make_args(sp.Mul(*factors)):
                c, rest = term.as_coeff_Mul()
                yield (() if rest is sp.S.One else sp.Mul.make_args(rest)), to_fmpq(c)
        else:
            yield tuple(sorted(factors, key=self._key)), ONE

    def _atom(self, atom: int) -> Any:
        if (given := self.atoms.given[atom]) is not None:
            return given
        if atom not in self._written:
            terms = self.atoms.sums[atom] or {}
            short = all(c.q == 1 and abs(c) < SHORT_INTEGER for c in terms.values())
            self._written[atom] = self.expression(terms, None if short else self.atoms.precision)
        return self._written[atom]

    def _power(self, base: Any, k: int) -> tuple[Any, Any]:
        """The power, and a base that alone could combine with it; None if more could happen."""
        if (base, k) not in self._powers:
            exponent = sp.Rational(k, UNIT)
            if base.is_Add and not base.is_number:
                found = base if k == UNIT else sp.Pow(base, exponent, evaluate=False), base
            else:
                power = base**exponent
                root = power.as_base_exp()[0]
                plain = root.is_Symbol or root.is_Function or isinstance(root, sp.Subs)
                found = power, root if (plain or root is sp.E) and not power.is_number else None
            self._powers[base, k] = found
        return self._powers[base, k]

    def _key(self, expr: Any) -> tuple[Any, ...]:
        """Keys compare as ``Basic.compare`` does."""
        key = self._keys.get(expr)
        if key is None:
            name = type(expr).__name__
            content = expr._hashable_content()  # noqa: SLF001 (what Basic.compare reads)
            parts = (sp.Basic(*x) if isinstance(x, frozenset) else x for x in content)
            inner = [self._key(x) if isinstance(x, sp.Basic) else x for x in parts]
            key = self._keys[expr] = (_RANKS.get(name, len(_RANKS)), name, len(inner), *inner)
        return key


def _number(c: fmpq, precision: int | None) -> sp.Expr:
    return to_rational(c) if precision is None or abs(c) == 1 else to_float(c, precision)
