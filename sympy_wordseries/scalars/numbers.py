"""Single numbers on their way between Python, SymPy and FLINT."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, Protocol, TypeAlias

import sympy as sp
from flint import fmpq, fmpz
from mpmath import libmp

from ..settings import PRECISION_LOCK

# What a user may give for a number or a formula. Text is parsed.
ExprLike: TypeAlias = sp.Expr | int | float | complex | Fraction | Decimal | str
MpfParts = tuple[int, int, int, int]
NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)


class Scalar(Protocol):
    """An element of a ring: an int, fmpq, fmpq_mpoly, Quotient, mpf or mpc.

    Only elements of one ring, and integers, combine. Types cannot say so, hence the ``Any``.
    """

    def __add__(self, other: Any, /) -> Any: ...
    def __radd__(self, other: Any, /) -> Any: ...
    def __sub__(self, other: Any, /) -> Any: ...
    def __rsub__(self, other: Any, /) -> Any: ...
    def __mul__(self, other: Any, /) -> Any: ...
    def __rmul__(self, other: Any, /) -> Any: ...
    def __neg__(self) -> Any: ...


def bits_of(number: sp.Float) -> int:
    """The precision of a Float."""
    return number._prec  # noqa: SLF001 (SymPy has no public name for it)


def float_of(parts: MpfParts, precision: int) -> sp.Float:
    """The Float of mpmath's (sign, mantissa, exponent, bits)."""
    return sp.Float._new(parts, precision)  # noqa: SLF001 (Float() would check and round again)


def subexpressions(expr: Any, is_opened: Callable[[Any], bool] = lambda _: True) -> set[Any]:
    """Each distinct one. SymPy's own traversals visit every copy, of which there may be many."""
    found, pending = {expr}, [expr]
    while pending:
        if is_opened(node := pending.pop()):
            fresh = set(node.args) - found
            found |= fresh
            pending += fresh
    return found


def _is_arithmetic(expr: Any) -> bool:
    return bool(expr.is_Add or expr.is_Mul or expr.is_Pow)


def _operands(expr: Any) -> list[Any]:
    return [x for x in subexpressions(expr, _is_arithmetic) if not _is_arithmetic(x)]


def free_symbols_of(expr: Any) -> set[Any]:
    """``free_symbols``, in a time that copies of a subexpression do not add to."""
    return set().union(*(x.free_symbols for x in _operands(expr)))


def is_finite(expr: Any) -> bool:
    if expr.is_Atom:
        return not any(expr is bad for bad in NOT_FINITE)
    if _is_arithmetic(expr):
        return all(map(is_finite, _operands(expr)))
    return not expr.has(sp.nan, sp.zoo)  # an integral may well run to infinity


def to_rational(number: Any) -> sp.Rational:
    if type(number) is int:
        return sp.Integer(number)
    return sp.Rational.from_coprime_ints(int(number.numerator), int(number.denominator))


def to_fmpq(number: Any) -> fmpq:
    """A SymPy Rational or Float, or a Fraction, exactly."""
    if isinstance(number, sp.Float):
        number = decimal_value(number)
    return fmpq(number.numerator, number.denominator)


def dyadic(parts: MpfParts) -> fmpq:
    """The exact value of mpmath's (sign, mantissa, exponent, bits)."""
    sign, mantissa, exponent, _ = parts
    return fmpq(fmpz(-int(mantissa) if sign else int(mantissa))) * fmpq(2) ** int(exponent)


def decimal_value(number: sp.Float) -> Fraction:
    """The shortest decimal that rounds to a Float: what its author typed, such as 1/10."""
    return Fraction(shortest_decimal(number))


def shortest_decimal(number: sp.Float) -> Decimal:
    return _shortest_decimal(number._mpf_, bits_of(number))


@lru_cache(maxsize=4096)
def _shortest_decimal(parts: MpfParts, precision: int) -> Decimal:
    low, high = 1, libmp.repr_dps(precision) + 1
    while low < high:
        digits = (low + high) // 2
        if libmp.from_str(libmp.to_str(parts, digits), precision, "n") == parts:
            high = digits
        else:
            low = digits + 1
    return Decimal(libmp.to_str(parts, low))


def rationalized(expr: sp.Expr) -> Any:
    return expr.xreplace({x: sp.Rational(decimal_value(x)) for x in expr.atoms(sp.Float)})


def precision_of(*exprs: sp.Expr) -> int | None:
    """Bits of the most precise Float, as SymPy itself combines them; None when all is exact."""
    return max((bits_of(x) for expr in exprs for x in expr.atoms(sp.Float)), default=None)


def at_common_precision(exprs: Sequence[sp.Expr]) -> list[Any]:
    """So that 0.1 loses nothing when it is added to a number of 30 digits."""
    precision = precision_of(*exprs) or 0
    floats = {x for expr in exprs for x in expr.atoms(sp.Float) if bits_of(x) < precision}
    longer = {x: to_float(decimal_value(x), precision) for x in floats}
    return [expr.xreplace(longer) for expr in exprs]


def digits_of(precision: int) -> int:
    return int(libmp.prec_to_dps(precision))


def to_float(number: Any, precision: int) -> sp.Float:
    parts = libmp.from_rational(int(number.numerator), int(number.denominator), precision, "n")
    return float_of(parts, precision)


def approximate(expr: sp.Expr, digits: int, max_digits: int) -> sp.Expr:
    """``evalf``, but roots of polynomials by the secant method: bisection takes minutes."""
    with PRECISION_LOCK:  # SymPy changes mpmath's global precision as it goes
        roots = {root: root.eval_approx(max_digits) for root in expr.atoms(sp.CRootOf)}
        return expr.xreplace(roots).evalf(digits, maxn=max_digits)
