"""Formulas typed as text, read by a small grammar of arithmetic. Nothing is ever executed."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import sympy as sp

from ..errors import WordSeriesError, brief
from ..scalars.numbers import is_finite

MAX_DIGITS = 4000  # just below what Python converts between text and integers
MAX_RADICAND_DIGITS = 200  # SymPy factors what stands under a root
MAX_EXPONENT = 1000
MAX_DEPTH = 40

FUNCTIONS: dict[str, Any] = {
    name: getattr(sp, name)
    for name in (
        *("exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan"),
        *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "erf"),
    )
} | {"ln": sp.log}
ROOTS = {"sqrt": 2, "cbrt": 3, "√": 2, "∛": 3}
_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\u00d7\u00b7\u22c5\u2217", "*")
    | {chr(ord(char) + 0xFEE0): char for char in "0123456789.,+()"}  # full-width forms
    | dict.fromkeys("\u2044\u2215\u00f7", "/")
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_FRACTIONS = {"½": "(1/2)", "⅓": "(1/3)", "⅔": "(2/3)", "¼": "(1/4)", "¾": "(3/4)", "⅙": "(1/6)"}
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdDqQ][-+]?[0-9]+)?)"
    r"(?P<imaginary>(?:im|[ijJ])(?!\w))?"
    r"|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|[-+*/^(),√∛]))"
)
_UNDERSCORED = re.compile(
    r"(?<![\w.])(?P<digits>\.?[0-9][0-9.]*(?:_[0-9][0-9.]*)*(?:[eEdDqQ][-+]?[0-9]+(?:_[0-9]+)?)?)"
    r"(?:_(?P<kind>[A-Za-z]\w*))?"
)
_GROUPED = re.compile(
    r"(?:[0-9]*|[0-9]{1,3}(?:_[0-9]{3})+)"
    r"(?:\.(?:[0-9]*|[0-9]{3,}(?:_[0-9]{3,})+(?:_[0-9]{1,2})?))?(?:[eEdDqQ][-+]?[0-9]+)?"
)
_KIND_NUMBER = re.compile(r"([^_]*)_(?:4|8|10|16)")
_KIND_NAME = re.compile(
    r"(?i)[dswqxer]p|[rw]k\w*|[rdq][0-9]*|\w*(?:real|kind|prec|double|float|dbl|quad)\w*"
)


def plain_signs(text: str) -> str:
    """Typeset minus signs, products and raised or lowered digits, as a keyboard has them."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda m: f"^({m[0].translate(_RAISED)})", text)
    text = re.sub("(?<![0-9])[½⅓⅔¼¾⅙]", lambda m: _FRACTIONS[m[0]], text)
    return text.translate(_SIGNS).translate(_LOWERED)


def parse(
    text: str,
    *,
    imaginary_unit: bool = False,
    lookup: Callable[[str], Any] | None = None,
    digits: int = 15,
) -> sp.Expr:
    """Read a formula. Names are plain symbols, unless `lookup` gives their values.

    All its decimals get the precision of the longest, or `digits`, so that a short one costs a sum
    no accuracy. Underscores may group digits, as in 1_000. A Fortran kind such as _dp is dropped;
    with `lookup`, which reads programs, so is a kind of any name, and _4, _8, _10 or _16.
    """
    return _Parser(text, imaginary_unit, lookup, max(digits, longest_decimal(text))).whole()


def longest_decimal(text: str) -> int:
    """The number of significant digits of the longest number in a text."""
    joined = re.sub("(?<=[0-9])_(?!(?:4|8|10|16)\\b)(?=[0-9])", "", text)
    numbers = re.findall(r"[0-9]+\.?[0-9]*|\.[0-9]+", joined)
    return min(max((len(x.replace(".", "").lstrip("0")) for x in numbers), default=0), MAX_DIGITS)


class _Parser:
    def __init__(
        self, text: str, imaginary_unit: bool, lookup: Callable[[str], Any] | None, digits: int
    ) -> None:
        self.text, self.lookup, self.digits, self.depth = text, lookup, digits, 0
        self.constants: dict[str, Any] = {"pi": sp.pi, "π": sp.pi}
        if imaginary_unit:
            self.constants["I"] = sp.I
        self.tokens = self._tokens(_UNDERSCORED.sub(self._bare, plain_signs(text).strip()))[::-1]

    def _error(self, cause: str) -> WordSeriesError:
        return WordSeriesError(f"cannot read {brief(self.text.strip())}: {cause}.")

    def _bare(self, number: re.Match[str]) -> str:
        """A number without its underscores, each of which must have only one reading."""
        digits, kind, in_program = number["digits"], number["kind"], self.lookup is not None
        if kind and not (in_program or _KIND_NAME.fullmatch(kind)):
            raise self._error(f"_{kind} after a number has no meaning (a product needs its *)")
        if "_" not in digits or _GROUPED.fullmatch(digits):
            return digits.replace("_", "")
        if in_program and not kind and (numbered := _KIND_NUMBER.fullmatch(digits)):
            return numbered[1]
        raise self._error(
            f"the underscore in {brief(digits)} may group digits or give a Fortran kind. Write the "
            "number without it"
        )

    def _tokens(self, text: str) -> list[tuple[str, str]]:
        tokens, position = [], 0
        while position < len(text):
            match = _TOKEN.match(text, position)
            if match is None:
                raise self._error(f"{text[position:].lstrip()[0]!r} has no meaning in a formula")
            tokens += [(kind, token) for kind, token in match.groupdict().items() if token]
            position = match.end()
        return tokens

    def _take(self, *signs: str) -> str | None:
        if self.tokens and self.tokens[-1][1] in signs:
            return self.tokens.pop()[1]
        return None

    def _unexpected(self) -> WordSeriesError:
        if not self.tokens:
            return self._error("it ends too early")
        kind, token = self.tokens[-1]
        return self._error(
            f"unexpected {brief(token)}"
            + ("" if kind == "sign" and token != "(" else " (a product needs its *)")
        )

    def whole(self) -> sp.Expr:
        value = self._sum()
        if self.tokens:
            raise self._unexpected()
        if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
            raise self._error("it divides by zero, or is not finite")
        return value

    def _sum(self) -> Any:
        terms = [self._product()]
        while sign := self._take("+", "-"):
            terms.append(self._product() * (1 if sign == "+" else -1))
        if sum(_digits(term) for term in terms) > 50 * MAX_DIGITS:
            raise self._error("it is absurdly large")
        return self._bounded(sp.Add(*terms))

    def _product(self) -> Any:
        value = self._signed()
        while True:
            sign = self._take("*", "/")
            if sign is None and not (self.tokens and self.tokens[-1][1] in ("√", "∛")):
                return value
            factor = self._signed()
            if sign == "/" and factor.is_Number and factor.is_zero:
                raise self._error("it divides by zero")
            value = self._bounded(value / factor if sign == "/" else value * factor)

    def _signed(self) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self._error("it is nested too deeply")
        if sign := self._take("+", "-"):
            value = self._signed() * (1 if sign == "+" else -1)
        elif sign := self._take("√", "∛"):
            value = self._power(self._signed(), sp.Rational(1, ROOTS[sign]))
        else:
            value = self._atom()
            if self._take("^", "**"):
                value = self._power(value, self._signed())
        self.depth -= 1
        return value

    def _power(self, base: sp.Expr, exponent: Any) -> Any:
        if exponent.is_number:
            size = self._size(exponent)
            denominator = exponent.q if exponent.is_Rational else 1
            if max(size, denominator) > MAX_EXPONENT or size * _digits(base) > MAX_DIGITS:
                raise self._error("the power is absurdly large")
            if not exponent.is_Integer and _digits(base) > MAX_RADICAND_DIGITS:
                raise self._error("the number under the root is absurdly large")
            if base.is_Number and base.is_zero and not exponent.is_nonnegative:
                raise self._error("it divides by zero")
        return self._bounded(base**exponent)

    def _size(self, number: Any) -> float:
        try:
            size = abs(complex(number))
        except (TypeError, OverflowError, ZeroDivisionError):
            size = math.nan
        if math.isnan(size):
            raise self._error("it is not finite")
        return size

    def _bounded(self, value: Any) -> Any:
        powers = (abs(x.exp) for x in value.atoms(sp.Pow) if x.exp.is_Rational)
        if _digits(value) > MAX_DIGITS or max(powers, default=0) > MAX_EXPONENT:
            raise self._error("it is absurdly large")
        return value

    def _atom(self) -> Any:
        if self._take("("):
            return self._arguments(1)[0]
        if not self.tokens or self.tokens[-1][0] == "sign":
            raise self._unexpected()
        kind, token = self.tokens.pop()
        if kind == "number":
            value = self._number(token)
            imaginary = self.tokens and self.tokens[-1][0] == "imaginary" and self.tokens.pop()
            return value * sp.I if imaginary else value
        if self._take("("):
            return self._call(token)
        if token in self.constants:
            return self.constants[token]
        return sp.Symbol(token) if self.lookup is None else self._looked_up(self.lookup, token)

    def _looked_up(self, lookup: Callable[[str], Any], name: str) -> Any:
        value = lookup(name)
        if value is None:
            raise self._error(f"{brief(name)} is neither a number nor a known name")
        return value

    def _number(self, token: str) -> Any:
        mantissa, _, exponent = re.sub("[EdDqQ]", "e", token).partition("e")
        if len(token) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_EXPONENT:
            raise self._error("the number is absurdly large or long")
        if token.isdigit():
            return sp.Integer(token)
        return sp.Float(f"{mantissa}e{exponent or 0}", self.digits)

    def _arguments(self, count: int | None) -> list[Any]:
        arguments = [self._sum()]
        while len(arguments) != count and self._take(","):
            arguments.append(self._sum())
        if not self._take(")"):
            raise self._unexpected()
        return arguments

    def _call(self, name: str) -> Any:
        known = name.lower()
        if known in ROOTS:
            return self._power(self._arguments(1)[0], sp.Rational(1, ROOTS[known]))
        if name == "CRootOf":
            return self._polynomial_root()
        if known in FUNCTIONS:
            (argument,) = self._arguments(1)
            if argument.is_number and self._size(argument) > MAX_EXPONENT:
                raise self._error(f"the argument of {name} is absurdly large")
            return self._bounded(FUNCTIONS[known](argument))
        if self.lookup is not None:
            raise self._error(f"{brief(name)} is not a known function")
        return sp.Function(name)(*self._arguments(None))

    def _polynomial_root(self) -> Any:
        lookup, self.lookup = self.lookup, None
        arguments = self._arguments(2)
        self.lookup = lookup
        try:
            if any(not x.base.is_Symbol for x in arguments[0].atoms(sp.Pow)):
                raise ValueError
            polynomial = sp.Poly(arguments[0], domain=sp.QQ)
            if polynomial.degree() > 100 or not arguments[1].is_Integer:
                raise ValueError
            return sp.CRootOf(polynomial, arguments[1])
        except (sp.BasePolynomialError, ValueError, IndexError, TypeError):
            raise self._error(
                "CRootOf takes an expanded rational polynomial and the index of a root"
            ) from None


def _digits(value: Any) -> float:
    """Decimal digits of the largest number in a formula."""
    bits = [max(x.p.bit_length(), x.q.bit_length()) - 1 for x in value.atoms(sp.Rational)]
    bits += [abs(x._mpf_[2] + x._mpf_[3]) for x in value.atoms(sp.Float)]
    return 0.302 * max(bits, default=0)


def as_expr(value: object, name: str) -> sp.Expr:
    """What a user gave as a coefficient, checked. Text is parsed, never executed."""
    expr: Any
    try:
        if isinstance(value, str):
            expr = parse(value, imaginary_unit=True)
        else:
            expr = parse(str(value)) if isinstance(value, Decimal) and value.is_finite() else value
            expr = sp.sympify(expr, strict=True)
    except WordSeriesError as error:
        raise WordSeriesError(f"{name}: {error}") from None
    except (sp.SympifyError, ValueError, TypeError):
        expr = None
    if not isinstance(expr, sp.Expr) or expr.is_Matrix or not expr.is_commutative:
        raise WordSeriesError(
            f"{name} must be a number or a commutative SymPy expression; got {brief(value)}."
        )
    if not is_finite(expr):
        raise WordSeriesError(f"{name} must be finite; got {brief(value)}.")
    return expr
