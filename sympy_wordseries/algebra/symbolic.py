"""What makes an object with coefficients behave as SymPy users expect."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import partial, update_wrapper
from typing import Any, TypeVar

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.printer import Printer
from sympy.sets.setexpr import SetExpr

from ..errors import WordSeriesError
from ..scalars.numbers import ExprLike, bits_of, is_finite, rationalized
from ..scalars.substitution import GuardedChange, HasItems, pairs_in
from ..storage import Stored, printed
from ..text.display import Displayed
from .habits import Collector, FailedLimit, arguments_of, asked_by_function
from .letters import Spelled, WordLike
from .matching import matched, symbols_in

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

    def applyfunc(self: S, function: Callable[[sp.Expr], ExprLike]) -> S:
        """Apply a function, such as ``sympy.trigsimp``, to each coefficient that is not zero.

        Args:
            function: From an expression to an expression.

        Returns:
            A result of the same kind.
        """
        return self._edited(lambda x, _: function(x))

    def subs(self: S, *args: Any, **options: Any) -> S:
        """Substitute in the coefficients; landing on a pole is a `ResonanceError`.

        Text stands for the symbols of those names. A letter, a word, or a symbol that differs from
        one here only in its assumptions, is refused.

        Args:
            args: ``old, new``, a dictionary, or a list of pairs.
            options: As for SymPy's ``subs``.

        Returns:
            A result of the same kind.
        """
        return self._edited(GuardedChange.subs(self._matched(args), options))

    def _matched(self, args: tuple[Any, ...]) -> tuple[Any, ...]:
        pairs, unordered = pairs_in(args)
        pairs = matched(pairs, symbols_in(self), [str(x) for x in self._letters_used()])
        return (dict(pairs) if unordered else pairs,)

    def _letters_used(self) -> Iterable[object]:
        """The letters or parts, which `subs` must not mistake for symbols."""
        for owner in (self, getattr(self, "modes", None)):
            for name in ("alphabet", "parts", "letters"):
                if hasattr(owner, name):
                    return getattr(owner, name)
        return ()

    def xreplace(self: S, rule: Any) -> S:
        """Replace exact subexpressions in the coefficients; a pole is a `ResonanceError`.

        Args:
            rule: A dictionary from old to new expressions.

        Returns:
            A result of the same kind.
        """
        if given := arguments_of(sp.nsimplify):
            options = ("constants", "tolerance", "full", "rational", "rational_conversion")
            return self.nsimplify(*(given[name] for name in options))
        if not isinstance(rule, HasItems):  # such as SymPy's Transform
            return self.applyfunc(lambda x: x.xreplace(rule))
        return self._edited(GuardedChange.xreplace(rule))

    def evalf(self: S, n: int = 15, subs: Any = None, **options: Any) -> S:
        """Evaluate each coefficient in floating point.

        Args:
            n: The number of digits.
            subs: A dictionary of values to put in first.
            options: As for SymPy's ``evalf``.

        Returns:
            A result of the same kind.
        """
        bits = bits_of(sp.Float(1, n))
        change = subs is not None and GuardedChange.subs(self._matched((subs,)), {}, bits)
        return (self._edited(change) if change else self).applyfunc(
            lambda x: (
                rationalized(x).evalf(n, **{"maxn": 500} | options)
                if x.is_number
                else x.evalf(n, **options)
            )
        )

    n = evalf

    def expand(self: S, *args: Any, **hints: Any) -> S:
        """The result with ``sympy.expand`` applied to each coefficient, with these arguments."""
        return self.applyfunc(lambda x: x.expand(*args, **hints))

    def simplify(self: S, **options: Any) -> S:
        """The result with ``sympy.simplify`` applied to each coefficient, with these arguments."""
        return self.applyfunc(lambda x: sp.simplify(x, **options))

    def factor(self: S, *args: Any, **options: Any) -> S:
        """The result with ``sympy.factor`` applied to each coefficient, with these arguments."""
        return self.applyfunc(lambda x: sp.factor(x, *args, **options))

    def collect(self: S, *args: Any, **options: Any) -> S:
        """The result with ``sympy.collect`` applied to each coefficient, with these arguments."""
        return self.applyfunc(lambda x: sp.collect(x, *args, **options))

    def nsimplify(self: S, *args: Any, **options: Any) -> S:
        """The result with ``sympy.nsimplify`` applied to each coefficient, with these arguments."""
        return self.applyfunc(lambda x: sp.nsimplify(x, *args, **options))

    def limit(self: S, *args: Any, **options: Any) -> S:
        """The limit of each coefficient, as in ``.limit(x, 0)``. All must be finite.

        Args:
            args: The symbol, the point and, if wanted, the side.
            options: As for SymPy's ``limit``.

        Returns:
            A result of the same kind.
        """

        def limit(x: Any, place: str) -> Any:
            value = x.limit(*args, **options)
            if not is_finite(value) or value.has(sp.AccumBounds):
                raise WordSeriesError(f"There is no finite limit: {place} tends to {value}.")
            return value

        return self._edited(limit)


def edited(result: S, edit: Edit) -> S:
    """The result with an edit made to each of its coefficients."""
    return result._edited(edit)  # noqa: SLF001 (the hook of this file's class)


def dictionary_code(items: Iterable[tuple[Spelled, sp.Expr]], printer: Printer) -> str:
    """Python source for the dictionary from these words to their coefficients."""
    entries = []
    for word, x in items:
        short = all(isinstance(a, str) and len(a) == 1 for a in word.letters)
        key = "".join(map(str, word.letters)) if short else word.letters
        entries.append(f"{key!r}: {printed(printer, x)}")
    return "{" + ", ".join(entries) + "}"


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

    def coeff(self, word: WordLike) -> sp.Expr:  # type: ignore[override]
        """The coefficient of `word`: the same as indexing by it."""
        return self[word]

    def __add__(self, other: Any) -> Any:
        return other if isinstance(other, Collector) else self._plus(other)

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

    def _eval_power(self, exponent: Any) -> Any:
        return self**exponent

    def _code(self, printer: Printer) -> str:
        """For ``lambdify``: a dictionary from words, as the constructors read it."""
        return dictionary_code(self.items(), printer)  # type: ignore[attr-defined]

    def _pythoncode(self, printer: Printer) -> str:
        return self._code(printer)

    _numpycode = _mpmathcode = _lambdacode = _pythoncode


class Symbolic(Substitutable, Linear, SetExpr):  # type: ignore[misc]
    """A linear object whose ``args`` are built only if SymPy asks for them.

    ``SetExpr`` is the one class that ``sympy.exp`` and ``sympy.log`` leave their work to.
    """

    __slots__ = ("_built_args",)
    _built_args: tuple[Any, ...] | None

    precedence = PRECEDENCE["Add"]

    def __setattr__(self, name: str, value: Any) -> None:
        if not hasattr(type(self), name):  # SetExpr has no slots
            raise AttributeError(f"A {type(self).__name__} cannot be changed.")
        object.__setattr__(self, name, value)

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

    def diff(self: S, *symbols: Any, **options: Any) -> S:
        """The derivative of each coefficient by `symbols`, with the `options` of ``sympy.diff``."""
        return self.applyfunc(lambda x: x.diff(*symbols, **options))

    def series(self: S, *args: Any, **options: Any) -> S:
        """Each coefficient's series, without the order term; the arguments are SymPy's."""
        return self.applyfunc(lambda x: x.series(*args, **options).removeO())

    def doit(self: S, **hints: Any) -> S:
        """The result with integrals and the like evaluated, by the `hints` of SymPy's ``doit``."""
        return self.applyfunc(lambda x: x.doit(**hints))

    def _eval_derivative(self, symbol: Any) -> Any:
        return self.diff(symbol)

    def _eval_conjugate(self) -> Any:
        return self.applyfunc(sp.conjugate)

    def _eval_subs(self, old: Any, new: Any) -> Any:
        # The rule is for a larger expression, and may well mean something elsewhere in it.
        return self._edited(GuardedChange.subs((old, new), {}))

    def _eval_func(self, function: Any) -> Any:
        method = getattr(self, function.__name__, None) if function in (sp.exp, sp.log) else None
        if method is None:
            raise WordSeriesError(
                f"{function} is not defined on this {type(self).__name__}: a Family has exp and "
                f"log, and a LieElement has exp. For each coefficient, use .applyfunc({function})."
            )
        return method()

    def could_extract_minus_sign(self) -> Any:
        """SymPy's odd and even functions ask this first, and would then stay unevaluated.

        :meta private:
        """
        return self._refuse() if asked_by_function() else False

    def __rpow__(self, base: Any) -> Any:
        return self._eval_func(sp.exp) if base is sp.E else self._refuse()

    def is_meromorphic(self, x: Any, a: Any) -> Any:
        """Sends ``sympy.limit`` on to `leadterm`.

        :meta private:
        """
        return True if arguments_of(sp.Limit.doit) else None

    def leadterm(self, x: Any, logx: Any = None, cdir: Any = 0) -> Any:
        """For ``sympy.limit``: the limit, as the coefficient of the power 0.

        :meta private:
        """
        given = arguments_of(sp.Limit.doit) or self._refuse()
        original, symbol, point, side = given["self"].args
        whole = original if isinstance(original, Symbolic) else original.doit()
        try:
            return whole.limit(symbol, point, str(side)), sp.S.Zero
        except WordSeriesError as error:
            return None, FailedLimit(error)

    def getO(self) -> Any:
        """How ``sympy.collect`` begins.

        :meta private:
        """
        given = arguments_of(sp.collect)
        if given and (given["func"] or not given["evaluate"]):
            raise WordSeriesError(
                f"sympy.collect takes neither func nor evaluate=False for a {type(self).__name__}. "
                "Use .collect(symbols, func), or collect one coefficient."
            )
        return given and Collector(self.collect(given["syms"], exact=given["exact"]))

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        return (rule[self] if self in rule else self.xreplace(rule)), True

    def _eval_evalf(self, precision: int) -> Any:
        return self.applyfunc(lambda x: x._evalf(precision))  # noqa: SLF001 (evalf in bits)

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


_POSTPROCESSORS = sp.Basic._constructor_postprocessor_mapping  # noqa: SLF001 (SymPy's only hook)
_POSTPROCESSORS[Linear] = {"Add": [_evaluated], "Mul": [_evaluated]}
