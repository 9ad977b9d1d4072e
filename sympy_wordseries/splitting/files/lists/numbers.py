"""The numbers of a coefficient file, each of which knows the typed numbers that it comes from."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import sympy as sp

from ....errors import WordSeriesError
from ....text.parsing import parse
from ...theory.flows import SHORTEST_ROUNDED

MAX_FORMULA = 2000  # operations in one closed form, with its names written out
_DECIMAL = re.compile(r"\.([0-9]*)(?:[eEdDqQ]([-+]?[0-9]{1,4}))?")


@dataclass(eq=False)
class Source:
    """A number as it was typed, or a formula of such numbers alone: where a slip can be."""

    text: str
    line: int
    value: sp.Expr
    label: str = ""

    @cached_property
    def places(self) -> int | None:
        """The decimal places of the rounded decimals in it; None if it has none."""
        places = (len(digits) - int(power or 0) for digits, power in _DECIMAL.findall(self.text))
        return max((n for n in places if n >= SHORTEST_ROUNDED), default=None)


Slopes = Mapping[Source, Fraction | None]  # None where the dependence is not linear


@dataclass(frozen=True, eq=False)
class Number:
    """A value, with its slope in each source."""

    value: sp.Expr
    slopes: Slopes = field(default_factory=dict)
    text: str = ""  # of a literal
    digits: int = 0  # significant digits of the longest literal behind it
    size: int = 1

    def sourced(self, text: str, line: int) -> Number:
        """Itself if it comes from other entries; else a new source."""
        if self.slopes:
            return self
        return replace(self, slopes={Source(self.text or text, line, self.value): Fraction(1)})

    def whole(self) -> int:
        if not (self.value.is_Number and abs(self.value) < 10**9 and self.value % 1 < 1e-30):
            raise WordSeriesError("a whole number is due")
        return int(self.value)


ZERO = Number(sp.S.Zero)


def integer(n: int) -> Number:
    return Number(sp.Integer(n))


def negated(x: Number) -> Number:
    text = x.text and (x.text[1:] if x.text[0] == "-" else "-" + x.text)
    return replace(x, value=-x.value, slopes=_scaled(x.slopes, Fraction(-1)), text=text)


def computed(formula: str, *arguments: Number) -> Number:
    """A formula in x and y, under the formula parser's limits on size."""
    values = dict(zip("xy", (x.value for x in arguments), strict=False))
    size = 1 + sum(x.size for x in arguments)
    if size > MAX_FORMULA:
        raise WordSeriesError("the formula is absurdly large")
    try:
        value = parse(formula, imaginary_unit=True, lookup=values.get)
    except WordSeriesError as error:
        raise WordSeriesError(cause_of(error)) from None
    digits = max((x.digits for x in arguments), default=0)
    return Number(value, _slopes(formula, arguments), "", digits, 1 if value.is_Atom else size)


def complex_of(x: Number, y: Number) -> Number:
    """Two typed parts make one source."""
    number, sources = computed("x+I*y", x, y), [*x.slopes, *y.slopes]
    if not (x.text and y.text and sources) or any(source.label for source in sources):
        return number
    return replace(number, slopes={}).sourced(f"({x.text}, {y.text})", sources[0].line)


def cause_of(error: WordSeriesError) -> str:
    """An error of the formula parser, without its quotation."""
    return str(error).rpartition(": ")[2].rstrip(".")


def simple_fraction(x: complex) -> Fraction | None:
    if x.imag or not abs(x) < 1e9:
        return None
    near = Fraction(x.real).limit_denominator(1000)
    return near if abs(near - x.real) <= 1e-15 * abs(x) else None


def _slopes(formula: str, arguments: tuple[Number, ...]) -> Slopes:
    curved: Slopes = {source: None for x in arguments for source in x.slopes}
    if not curved or len(arguments) != 2:
        return curved
    x, y = arguments
    if formula in ("x+y", "x-y"):
        total = dict(x.slopes)
        for source, slope in _scaled(y.slopes, Fraction(1 if "+" in formula else -1)).items():
            before = total.get(source, Fraction())
            total[source] = None if before is None or slope is None else before + slope
        return total
    if formula == "x*y" and (not x.slopes or _is_rounded(y)):
        x, y = y, x
    if formula not in ("x*y", "x/y") or _is_rounded(y) or not y.value.is_Number:
        return curved
    factor = simple_fraction(complex(y.value if formula == "x*y" else 1 / y.value))
    return {**_scaled(x.slopes, factor), **dict.fromkeys(y.slopes)}


def _is_rounded(x: Number) -> bool:
    return any(source.places for source in x.slopes)


def _scaled(slopes: Slopes, factor: Fraction | None) -> Slopes:
    return {s: None if x is None or factor is None else x * factor for s, x in slopes.items()}
