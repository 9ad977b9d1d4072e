"""What makes an object with coefficients behave as SymPy users expect."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial, update_wrapper
from typing import Any, TypeVar

import sympy as sp

from ..errors import WordSeriesError
from ..scalars.numbers import rationalized
from ..scalars.substitution import GuardedChange
from ..storage import Stored
from .display import Displayed

S = TypeVar("S", bound="Substitutable")
# Takes an expression and a phrase that says where it stands, for error messages.
Edit = Callable[[Any, str], Any]


class Opaque(sp.Atom):
    """An argument that substitutions must not look into, such as an alphabet."""

    __slots__ = ("value",)
    value: Any

    def __new__(cls, value: Hashable) -> Opaque:
        obj = super().__new__(cls)
        obj.value = value
        return obj

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.value,)

    def _hashable_content(self) -> tuple[Any, ...]:
        return (repr(self.value),)

    @property
    def func(self) -> Any:
        return rebuilder(type(self), self.value)


def rebuilder(cls: type, value: Any) -> Any:
    """The ``func`` of an atom, which has no ``args`` to be rebuilt from."""
    return update_wrapper(partial(cls, value), cls, updated=())


class Substitutable:
    """Results whose coefficients can be edited, all at once."""

    __slots__ = ()

    def _edited(self: S, edit: Edit) -> S:
        raise NotImplementedError

    def applyfunc(self: S, function: Callable[[Any], Any]) -> S:
        """Apply a function, such as ``sympy.trigsimp``, to each coefficient that is not zero."""
        return self._edited(lambda x, _: function(x))

    def subs(self: S, *args: Any, **options: Any) -> S:
        """Substitute in the coefficients; landing on a pole is a `ResonanceError`."""
        return self._edited(GuardedChange.subs(args, options))

    def xreplace(self: S, rule: Any) -> S:
        return self._edited(GuardedChange.xreplace(rule))

    def evalf(self: S, n: int = 15, subs: Any = None, **options: Any) -> S:
        bits = sp.Float(1, n)._prec
        substituted = self if subs is None else self._edited(GuardedChange.subs((subs,), {}, bits))
        return substituted.applyfunc(
            lambda x: (
                rationalized(x).evalf(n, **{"maxn": 500} | options)
                if x.is_number
                else x.evalf(n, **options)
            )
        )

    n = evalf

    def expand(self: S, *args: Any, **hints: Any) -> S:
        return self.applyfunc(lambda x: x.expand(*args, **hints))

    def simplify(self: S, **options: Any) -> S:
        return self.applyfunc(lambda x: sp.simplify(x, **options))

    def factor(self: S, *args: Any, **options: Any) -> S:
        return self.applyfunc(lambda x: sp.factor(x, *args, **options))


class Linear(Stored, Displayed, sp.Expr):
    """An element of a vector space over SymPy expressions.

    SymPy's own operators would build unevaluated sums, and its ``coeff`` a silent zero, so every
    one of them is defined here.
    """

    __slots__ = ()
    is_commutative = False
    is_number = False
    _op_priority = 20.0
    _iterable = False
    __iter__ = None

    def _plus(self, other: Any) -> Any:
        raise NotImplementedError

    def _times(self, other: Any) -> Any:
        raise NotImplementedError

    def _scaled(self, factor: Any) -> Any:
        raise NotImplementedError

    def __getitem__(self, word: Any) -> Any:
        raise NotImplementedError

    def coeff(self, word: Any) -> Any:  # type: ignore[override]
        """The same as indexing by the word."""
        return self[word]

    def __add__(self, other: Any) -> Any:
        return self._plus(other)

    __radd__ = __add__

    def __neg__(self) -> Any:
        return self._scaled(-1)

    def __sub__(self, other: Any) -> Any:
        return self._plus(-other) if isinstance(other, Linear) else -((-self)._plus(other))

    def __rsub__(self, other: Any) -> Any:
        return (-self)._plus(other)

    def __mul__(self, other: Any) -> Any:
        return self._times(other) if isinstance(other, Linear) else self._scaled(other)

    def __rmul__(self, other: Any) -> Any:
        return other._times(self) if isinstance(other, Linear) else self._scaled(other)

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, Linear):
            raise WordSeriesError("The product is not commutative: multiply by .inverse() instead.")
        return self._divided(other)

    def _divided(self, divisor: Any) -> Any:
        raise NotImplementedError

    def __rtruediv__(self, other: Any) -> Any:
        return other * self**-1

    def _refuse(self, *_: Any) -> Any:
        raise WordSeriesError(
            f"A {type(self).__name__} has no such operation. Index it by a word, and work on that "
            "coefficient; or use .applyfunc()."
        )

    __pow__ = __rpow__ = __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = __abs__ = _refuse
    __divmod__ = __rdivmod__ = _refuse


class Symbolic(Substitutable, Linear):  # type: ignore[misc]
    """A linear object whose ``args`` are built only if SymPy asks for them."""

    __slots__ = ("_built_args",)
    _built_args: tuple[Any, ...] | None

    def _build_args(self) -> tuple[Any, ...]:
        raise NotImplementedError

    @property
    def _args(self) -> tuple[Any, ...]:
        if self._built_args is None:
            self._built_args = self._build_args()
        return self._built_args

    @_args.setter
    def _args(self, _: Any) -> None:
        self._built_args = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # SymPy has just deduced, for the whole class, that what does not commute is not zero.
        cls.is_zero = property(lambda self: not self)  # type: ignore[assignment]

    def _eval_Integral(self, *limits: Any, **options: Any) -> Any:
        return self.applyfunc(lambda x: sp.integrate(x, *limits, **options))

    def diff(self, *symbols: Any, **options: Any) -> Any:
        return self.applyfunc(lambda x: x.diff(*symbols, **options))

    def limit(self, *args: Any, **options: Any) -> Any:
        return self.applyfunc(lambda x: x.limit(*args, **options))

    def series(self, *args: Any, **options: Any) -> Any:
        """Each coefficient's series, without the order term."""
        return self.applyfunc(lambda x: x.series(*args, **options).removeO())

    def doit(self, **hints: Any) -> Any:
        return self.applyfunc(lambda x: x.doit(**hints))

    def _eval_derivative(self, symbol: Any) -> Any:
        return self.diff(symbol)

    def _eval_conjugate(self) -> Any:
        return self.applyfunc(sp.conjugate)

    def _eval_subs(self, old: Any, new: Any) -> Any:
        return self.subs(old, new)

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        return (rule[self] if self in rule else self.xreplace(rule)), True

    def _eval_evalf(self, precision: int) -> Any:
        return self.applyfunc(lambda x: x._evalf(precision))

    def _eval_simplify(self, **options: Any) -> Any:
        return self.simplify(**options)

    def _eval_factor(self, **options: Any) -> Any:
        return self.factor(**options)


def _evaluated(expr: Any) -> Any:
    """``Add(x, y)`` and ``Mul(x, y)`` give what ``x + y`` and ``x * y`` give."""
    result, *rest = expr.args
    for arg in rest:
        result = result + arg if expr.is_Add else result * arg
    return result


sp.Basic._constructor_postprocessor_mapping[Linear] = {"Add": [_evaluated], "Mul": [_evaluated]}
