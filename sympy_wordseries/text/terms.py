"""A term as a paper writes it: the number, the parameters, the variables, then the functions."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cmp_to_key
from typing import Any

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from ..scalars.shortening import product_of
from ..scalars.surds import with_conjugates_joined
from .formula import PlainPrinter, Typesetter, joined
from .names import is_greek
from .orders import (
    angles_among,
    canonical_among,
    common_factor,
    factors_of,
    is_wave,
    natural_key,
    sorted_terms,
    text_of,
)

_BARE = {"sin", "cos", "tan", "cot", "sinh", "cosh", "tanh"}
# Only a tie needs the text of a sum, which may be long.
_by_text = cmp_to_key(lambda x, y: (text_of(x) > text_of(y)) - (text_of(x) < text_of(y)))


class TermWriter:
    """`variables`, and harmonics of `angles`, are set after their coefficient.

    `first` come before other parameters, and `shown` has the sums that some symbols stand for.
    """

    def __init__(
        self,
        typeset: bool,
        variables: Sequence[Any] = (),
        first: Collection[Any] = (),
        shown: dict[Any, Any] | None = None,
        angles: Collection[Any] = (),
    ) -> None:
        self.typeset, self._variables, self._first = typeset, variables, first
        self._shown, self._angles = shown or {}, set(angles)
        self._printer = Typesetter() if typeset else PlainPrinter({"full_prec": False})
        self._factors: dict[Any, tuple[tuple[Any, ...], bool, str]] = {}

    def term(self, term: Any) -> str:
        """A negative one starts with its sign."""
        if term.is_Add:
            return self.sum(term)
        number, rest = term.as_coeff_Mul()
        if not number.is_finite:
            return str(self._printer.doprint(term))
        above, below = list[Any](), list[Any]()
        factors = _with_one_exponential(with_conjugates_joined(factors_of(rest)))
        for factor in factors if rest != 1 else ():
            if factor.is_Mul or factor.is_Number:  # two roots have become one
                return self.term(product_of(number, *with_conjugates_joined(factors_of(rest))))
            is_below = factor.is_Pow and factor.is_commutative and _is_negative(factor.exp)
            (below if is_below else above).append(factor.base**-factor.exp if is_below else factor)
        top, bottom = (abs(number.p), number.q) if number.is_Rational else (abs(number), 1)
        write = self._typeset if self.typeset else self._plain
        return "-" * bool(number < 0) + write(self._row(top, above), self._row(bottom, below))

    def sum(self, expr: Any) -> str:
        """It starts with a positive term if it has one."""
        terms = (
            expr.as_ordered_terms()
            if expr.is_number and expr.is_commutative
            else sorted_terms(expr.args, self._variables)
        )
        texts = [self.term(x) for x in sorted(terms, key=_has_root)]
        start = next((n for n, x in enumerate(texts) if not x.startswith("-")), 0)
        return joined([texts[start], *texts[:start], *texts[start + 1 :]])

    def _row(self, number: Any, factors: list[Any]) -> list[tuple[Any, bool, str]]:
        """Each factor, whether it varies, and its text."""
        known = [(x, *self._factor(x)) for x in factors]
        row = [(x, varies, text) for x, _, varies, text in sorted(known, key=lambda x: x[1])]
        if number == 1 and isinstance(number, int):
            return row
        text = str(number) if isinstance(number, int) else self._printer.doprint(number)
        return [(sp.S.One, False, text), *row]

    def _factor(self, factor: Any) -> tuple[tuple[Any, ...], bool, str]:
        if factor not in self._factors:
            varies = factor.has(*self._variables) or is_wave(factor, self._angles)
            varies |= not factor.is_commutative
            self._factors[factor] = self._place(factor, varies), varies, self._text(factor)
        return self._factors[factor]

    def _place(self, factor: Any, varies: bool) -> tuple[Any, ...]:
        base = factor.base if factor.is_Pow else factor
        if not factor.is_commutative:
            return (9,)  # the sort is stable, so operators keep their order
        if factor.is_number:
            return 0, factor is sp.I, base.is_Add
        if base.is_Symbol:
            # Without known variables, the Latin letters are taken for them: omega q, but a omega q.
            rank = 0 if base in self._first else 1 + (is_greek(base.name) == bool(self._variables))
            rank = 3 if angles_among({base}) else rank
            root = factor.is_Pow and not factor.exp.is_Integer
            return 4 if varies else 1, root, rank, natural_key(base)
        if base.is_Add:
            return 5 if varies else 2, len(base.args), _by_text(base)
        rank = 6 if varies or not self._variables else 3
        if not _is_circular(base):
            return rank, False
        return rank, True, is_wave(base, self._angles), str(base.args[0]), base.func == sp.cos

    def _text(self, factor: Any) -> str:
        base, power = (
            factor.args if factor.is_Pow and factor.exp.is_Rational else (factor, sp.S.One)
        )
        if base.is_Add or base in self._shown:
            return self._power_of_sum(self._inside(base), power)
        if base.is_Mul and factor.is_commutative and factor.is_Pow:
            return self._power_of_sum(self.term(base), power)
        if self.typeset and _is_circular(base) and power.is_Integer:
            return self._circular(base, power)
        if _is_real_exponential(factor) and factor.has(sp.Add):
            exponent = self.term(factor.args[0])
            return f"e^{{{exponent}}}" if self.typeset else f"exp({exponent})"
        if self.typeset and isinstance(factor, (sp.asin, sp.acos, sp.atan)):
            name = type(factor).__name__.removeprefix("a")
            return rf"\arc{name}" + self._bracketed(self.term(factor.args[0]))
        if self.typeset and power.is_Rational and power.q > 1 and power != sp.S.Half:
            text = self._printer.doprint(base)
            plain = base.is_Atom and "^" not in text and "frac" not in text
            return f"{text if plain else self._bracketed(text)}^{{{power}}}"
        return str(self._printer.doprint(factor.xreplace(self._shown)))

    def _inside(self, base: Any) -> str:
        if base not in self._shown:
            return self.sum(base)
        (variable,) = (x for x in self._shown[base].args if x.is_Symbol and x.name == base.name)
        return joined(
            [self.term(x) for x in (variable, *sp.Add.make_args(self._shown[base] - variable))]
        )

    def _bracketed(self, text: str) -> str:
        return rf"\left({text}\right)" if self.typeset else f"({text})"

    def _power_of_sum(self, text: str, power: Any) -> str:
        if power == sp.S.Half:
            return rf"\sqrt{{{text}}}" if self.typeset else f"sqrt({text})"
        if power == 1:
            return self._bracketed(text)
        if self.typeset:
            return f"{self._bracketed(text)}^{{{power}}}"
        return f"({text})**{power if power.is_Integer else f'({power})'}"

    def _circular(self, function: Any, power: Any) -> str:
        (angle,) = function.args
        name = rf"\{type(function).__name__}" + (f"^{{{power}}}" if power != 1 else "")
        text = self.term(angle)
        if angle.is_Add or r"\left" in text:
            return name + (
                self._bracketed(text) if r"\frac" in text or r"\left" in text else f"({text})"
            )
        return f"{name} {text}"

    def _plain(self, above: list[tuple[Any, bool, str]], below: list[tuple[Any, bool, str]]) -> str:
        top, bottom = "*".join(x[2] for x in above) or "1", "*".join(x[2] for x in below)
        return top if not below else f"{top}/({bottom})" if len(below) > 1 else f"{top}/{bottom}"

    def _typeset(
        self, above: list[tuple[Any, bool, str]], below: list[tuple[Any, bool, str]]
    ) -> str:
        if not below:
            return _side_by_side(above) or "1"
        # Papers write p²/(2m), and not 1/(2m) times p².
        is_bare = all(varies and x.as_base_exp()[0].is_Symbol for x, varies, _ in above)
        is_light = is_bare and len(above) == 1 and not all(x.is_number for x, _, _ in below)
        is_light = is_light and not any(x.has(sp.Add) for x, _, _ in below)
        if is_light or any(varies for _, varies, _ in below):
            # A bracket with fractions of its own follows, and is not stacked on this one.
            tall = [x for x in above if x[1] and x[2].startswith(r"\left(") and r"\frac" in x[2]]
            above = sorted(above, key=lambda x: 2 if _trails(x[0]) else x in tall)
            split = next((n for n, x in enumerate(above) if _trails(x[0]) or x in tall), len(above))
        else:
            split = next((n for n, x in enumerate(above) if x[1] or _trails(x[0])), len(above))
        top, bottom = (_side_by_side(x, is_alone=True) for x in (above[:split], below))
        fraction = rf"\frac{{{top or 1}}}{{{bottom}}}"
        return fraction + (rf"\,{_side_by_side(above[split:])}" if above[split:] else "")


def _is_negative(power: Any) -> bool:
    return bool(power.is_Rational and power < 0)


def _is_real_exponential(factor: Any) -> bool:
    return isinstance(factor, sp.exp) and bool(factor.is_commutative) and not factor.has(sp.I)


def _with_one_exponential(factors: Sequence[Any]) -> list[Any]:
    """exp(a l) exp(-a q) is the exp(-a (q - l)) that it came from."""
    found = [x for x in factors if _is_real_exponential(x)]
    if len(found) < 2:
        return list(factors)
    exponent = sp.Add(*(x.args[0] for x in found))
    common, terms = common_factor(sp.Add.make_args(exponent))
    if common != 1 and len(terms) > 1:
        number, rest = sp.Add(*terms).primitive()
        sign = -1 if _starts_negative(rest) else 1
        exponent = product_of(sign * number, common, sign * rest)
    joint = [sp.exp(exponent, evaluate=False)] * (exponent != 0)
    return [*(x for x in factors if x not in found), *joint]


def _starts_negative(difference: Any) -> bool:
    """Whether a position is subtracted from something else, as in l - q."""
    own = [x for x in difference.args if canonical_among(x.free_symbols)]
    return len(own) == 1 and bool(own[0].could_extract_minus_sign())


def _has_root(term: Any) -> bool:
    return any(x.is_Pow and x.exp.is_Rational and x.exp.q > 1 for x in factors_of(term))


def _is_circular(expr: Any) -> bool:
    kinds = TrigonometricFunction, HyperbolicFunction
    return isinstance(expr, kinds) and type(expr).__name__ in _BARE


def _trails(factor: Any) -> bool:
    return not factor.is_commutative


def _side_by_side(row: list[tuple[Any, bool, str]], is_alone: bool = False) -> str:
    """A sum that fills one side of a fraction needs no brackets."""
    if is_alone and len(row) == 1 and row[0][0].is_Add:
        return row[0][2].removeprefix(r"\left(").removesuffix(r"\right)")
    text, is_open = "", False
    for factor, _, piece in row:
        is_circular = _is_circular(factor.base if factor.is_Pow else factor)
        if text and piece[0].isdigit():
            text += r" \cdot "
        elif text:
            text += r" \; " if is_open and not is_circular else " "
        text, is_open = text + piece, is_circular and not piece.endswith(")")
    return text
