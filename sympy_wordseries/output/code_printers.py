"""SymPy's code printers, held to double precision."""

# SymPy's printers are changed through their private methods.
# ruff: noqa: SLF001

from __future__ import annotations

import math
from collections.abc import Callable

import sympy as sp
from sympy.printing import c, fortran, julia
from sympy.printing.codeprinter import CodePrinter
from sympy.printing.numpy import NumPyPrinter
from sympy.printing.precedence import precedence

from ..errors import WordSeriesError, brief


def _double(number: sp.Expr) -> str:
    """The shortest text of the nearest double."""
    top, bottom = number.as_numer_denom()
    value = int(top) / int(bottom) if _fits(number, 2**1000) else float(number)
    if not math.isfinite(value):
        raise WordSeriesError(f"The number {brief(sp.N(number))} does not fit double precision.")
    return repr(value)


def _fits(number: sp.Expr, bound: int = 2**31) -> bool:
    return bool(isinstance(number, sp.Rational) and max(abs(number.p), number.q) < bound)


class _Doubles(CodePrinter):
    """No quotient of integers, and no integer that could overflow."""

    def real(self, number: sp.Expr) -> str:
        return _double(number)

    def _print_Float(self, number: sp.Float) -> str:
        return self.real(number)

    def _print_Integer(self, number: sp.Integer) -> str:
        return str(number) if _fits(number) else self.real(number)

    def _print_Rational(self, number: sp.Rational) -> str:
        if not _fits(number, 2**53):
            return self.real(number)
        return "/".join(self.real(x) for x in number.as_numer_denom())


class PythonPrinter(_Doubles, NumPyPrinter):
    """Functions come from NumPy, so that arrays and complex numbers pass."""


class CPrinter(_Doubles, c.C99CodePrinter):
    """With tgmath.h, the same text serves for complex numbers."""

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "I"

    def _print_re(self, expr: sp.Expr) -> str:
        return f"creal({self._print(expr.args[0])})"

    def _print_im(self, expr: sp.Expr) -> str:
        return f"cimag({self._print(expr.args[0])})"

    def _print_conjugate(self, expr: sp.Expr) -> str:
        return f"conj({self._print(expr.args[0])})"


class FortranPrinter(_Doubles, fortran.FCodePrinter):
    """Intrinsics such as max want all their arguments of one type, so only powers are integers."""

    def real(self, number: sp.Expr) -> str:
        text = _double(number)
        return text.replace("e", "d") if "e" in text else text + "d0"

    def _print_Integer(self, number: sp.Integer) -> str:
        return self.real(number)

    _print_Zero = _print_Integer

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "(0d0, 1d0)"

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        if not (expr.exp.is_Integer and _fits(expr.exp)):
            return str(super()._print_Pow(expr))
        base = self.parenthesize(expr.base, precedence(expr))
        return f"{base}**{expr.exp}" if expr.exp > 0 else f"{base}**({expr.exp})"

    _print_Add, _print_Mul = CodePrinter._print_Add, CodePrinter._print_Mul

    def _print_Function(self, expr: sp.Expr) -> str:
        return str(CodePrinter._print_Function(self, expr))  # the base rounds to 15 digits

    def _format_code(self, lines: list[str]) -> list[str]:
        return lines


class JuliaPrinter(_Doubles, julia.JuliaCodePrinter):
    """The variables are scalars, so the operators need no dots."""

    _print_Mul = CodePrinter._print_Mul

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        if expr.exp == sp.S.Half:
            return f"sqrt({self._print(expr.base)})"
        level = precedence(expr)
        return "^".join(self.parenthesize(x, level) for x in expr.args)


def printed(printer: CodePrinter) -> Callable[[sp.Expr], str]:
    """Each expression on one line; what the language lacks is an error."""

    def text(expr: sp.Expr) -> str:
        try:
            return " ".join(str(printer.doprint(expr)).split())
        except (NotImplementedError, ValueError) as error:
            cause = str(error).splitlines()[0].rpartition(": ")[2]
            raise WordSeriesError(
                f"The language has nothing for part of {brief(expr)} ({cause}). Rewrite it "
                "in elementary functions."
            ) from None

    return text
