"""Substitution into a coefficient, with a guard against divisors that vanish."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, runtime_checkable

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from ..errors import ResonanceError, WordSeriesError
from .deciding import is_zero
from .identities import is_zero_at_samples
from .numbers import is_finite, precision_of, rationalized
from .rings import ring_of

Pairs = list[tuple[Any, Any]]


@runtime_checkable
class HasItems(Protocol):
    """A dictionary of any kind; SymPy's ``Dict`` is no ``Mapping``."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


def pairs_in(args: tuple[Any, ...]) -> tuple[Pairs, bool]:
    """The arguments of ``subs`` as pairs, and whether SymPy is free to order them."""
    given = [args] if len(args) != 1 else args[0]
    try:
        pairs = [
            (old, new) for old, new in (given.items() if isinstance(given, HasItems) else given)
        ]
    except (TypeError, ValueError):
        raise WordSeriesError(
            f"subs takes (old, new), a dictionary or a list of pairs; got {args}."
        ) from None
    return pairs, isinstance(given, (Mapping, sp.Dict, set))


def at_values(expr: sp.Expr, values: Mapping[Any, Any]) -> sp.Expr:
    """All the symbols at once. Only where one may be bound does that need the slow ``subs``."""
    if not values:
        return expr
    if expr.has(sp.Derivative, sp.Subs, ExprWithLimits, sp.Limit, sp.Lambda):
        return expr.subs(values, simultaneous=True)
    return expr.xreplace({x: sp.sympify(y) for x, y in values.items()})


class GuardedChange:
    """Applies `subs` or `xreplace`, and says so where the formula has a pole.

    A closed form can cancel far more digits than a float has. So floats go in as exact decimals,
    and a number that comes out is rounded only then, to at least `bits`.
    """

    def __init__(self, apply: Callable[[Any, Pairs], Any], pairs: Pairs, bits: int = 0) -> None:
        pairs = [(old, sp.sympify(new)) for old, new in pairs]
        exact = [(old, rationalized(new)) for old, new in pairs]
        self.change = lambda x: sp.sympify(apply(x, pairs))
        self._exactly = lambda x: apply(rationalized(x), exact)
        precision = precision_of(*(new for _, new in pairs))
        self._bits = precision and max(precision, bits)
        self._harmless: set[Any] = set()

    @classmethod
    def subs(cls, args: tuple[Any, ...], options: dict[str, Any], bits: int = 0) -> GuardedChange:
        """From the arguments of SymPy's ``subs``, which orders a dictionary in its own way."""
        pairs, unordered = pairs_in(args)
        try:
            return cls(
                lambda x, rule: x.subs(dict(rule) if unordered else rule, **options), pairs, bits
            )
        except (TypeError, ValueError, AttributeError):
            raise WordSeriesError(
                f"subs takes (old, new), a dictionary or a list of pairs; got {args}."
            ) from None

    @classmethod
    def xreplace(cls, rule: HasItems) -> GuardedChange:
        return cls(lambda x, pairs: x.xreplace(dict(pairs)), list(rule.items()))

    def __call__(self, expr: sp.Expr, place: str) -> Any:
        self.require_nonzero(
            {x.base for x in expr.atoms(sp.Pow) if x.exp.is_negative}, f"{place} divides by"
        )
        result = self.change(expr)
        if not is_finite(result):
            raise WordSeriesError(
                f"This substitution makes {place} infinite or undefined. Choose other values."
            )
        if not (self._bits and result.is_number and expr.free_symbols):
            return result
        ring = ring_of([sp.Float(1, precision=max(self._bits, precision_of(expr) or 0))])
        return ring.to_expr(ring(self._exactly(expr)))

    def require_nonzero(self, divisors: Iterable[sp.Expr], role: str) -> None:
        for divisor in sorted(set(divisors) - self._harmless, key=sp.default_sort_key):
            if self._vanishes(divisor):
                raise ResonanceError(
                    f"This substitution lands on a resonance: {role} {divisor}, which becomes 0. "
                    "Compute again with these values given from the start."
                )
            self._harmless.add(divisor)

    def _vanishes(self, divisor: sp.Expr) -> bool:
        value = self.change(divisor)
        if value == divisor or not is_finite(value):
            return False
        precision = precision_of(value)
        if precision is None or value.is_zero or not value.is_number:
            return _may_be_zero(value)
        # Zero up to rounding: moving each input by a few units changes it by more than its size.
        nudge = 1 + sp.Rational(8, 2**precision)
        moved = [divisor.xreplace({x: x * nudge}) for x in divisor.free_symbols]
        return bool(abs(value.evalf()) <= sum(abs((self.change(x) - value).evalf()) for x in moved))


def _may_be_zero(value: Any) -> bool:
    verdict = is_zero(value)
    return bool(is_zero_at_samples(value)) if verdict is None else verdict
