"""A coefficient as text or LaTeX, term by term, so that showing a few terms costs only those."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ..scalars.base import Ring
from ..scalars.exact import ExactRing
from ..scalars.numbers import Scalar
from ..scalars.polynomials import Term
from ..scalars.quotient import Quotient
from ..scalars.seeds import FREE
from .names import base_latex, symbol_latex
from .respelling import polynomial_terms

FEW_TERMS = 50
MAX_SORTED_TERMS = 500  # SymPy's display order costs far more than the printing
SPINS = {"SigmaX": "x", "SigmaY": "y", "SigmaZ": "z", "SigmaPlus": "+", "SigmaMinus": "-"}


class Typesetter(LatexPrinter):
    """SymPy's LaTeX, with names made safe V'' for derivatives and V_{xy} for partial ones."""

    def _print(self, expr: Any, **options: Any) -> Any:
        """SymPy's quantum operators print themselves: without the site 0, and with raw names."""
        kind = type(expr).__name__
        if kind in SPINS and expr.name is not sp.false:
            return rf"{{\sigma_{SPINS[kind]}^{{({self._print(expr.name)})}}}}"
        if kind in ("BosonOp", "FermionOp"):
            name = f"{{{self._print(expr.name)}}}"
            return name if expr.is_annihilation else rf"{{{name}^\dagger}}"
        return super()._print(expr, **options)

    def _print_Symbol(self, expr: Any, style: str = "plain") -> str:
        return symbol_latex(expr.name)

    def _print_Function(self, expr: Any, exp: Any = None) -> str:
        if not isinstance(expr, AppliedUndef):
            return str(super()._print_Function(expr, exp))
        arguments = ", ".join(map(self._print, expr.args))
        power = "" if exp is None else f"^{{{exp}}}"
        return f"{base_latex(expr.func.__name__)}{_in_brackets(arguments)}{power}"

    def _print_Derivative(self, expr: Any) -> str:
        if _is_in_one_variable(expr):
            return self._primed(expr, expr.expr.args[0])
        if _is_partial(expr):
            indices = " ".join(map(self._print, expr.variables))
            return f"{base_latex(expr.expr.func.__name__)}_{{{indices}}}"
        return str(super()._print_Derivative(expr))

    def _print_Subs(self, subs: Any) -> str:
        if _is_in_one_variable(subs.expr) and subs.expr.expr.args == tuple(subs.variables):
            return self._primed(subs.expr, subs.point[0])
        return str(super()._print_Subs(subs))

    def _primed(self, derivative: Any, point: Any) -> str:
        count = derivative.derivative_count
        mark = "'" * int(count) if count.is_Integer and count < 4 else f"^{{({count})}}"
        name = base_latex(derivative.expr.func.__name__)
        return f"{name}{mark}{_in_brackets(self._print(point))}"

    def _print_Mul(self, expr: Any) -> str:
        number, rest = expr.as_coeff_Mul()
        if isinstance(rest, sp.Sum) and not number.is_Integer:  # not a sum over a long line
            return f"{self._print(number)} {self._print(rest)}"
        return str(super()._print_Mul(expr))

    def _print_Pow(self, expr: Any) -> str:
        base, power = expr.args
        primed = _is_in_one_variable(base.expr if isinstance(base, sp.Subs) else base)
        if (primed or _is_partial(base)) and power.is_Integer and power > 0:
            return f"{self._print(base)}^{{{power}}}"
        if base.is_Symbol and "^" in symbol_latex(base.name) and power.is_Integer and power > 0:
            return rf"\left({self._print(base)}\right)^{{{power}}}"
        return str(super()._print_Pow(expr))


class PlainPrinter(StrPrinter):
    """SymPy's text, with the site of each Pauli operator, which it leaves out."""

    def _print(self, expr: Any, **options: Any) -> Any:
        if type(expr).__name__ in SPINS and expr.name is not sp.false:
            return f"{type(expr).__name__}({self._print(expr.name)})"
        return super()._print(expr, **options)


def _is_in_one_variable(expr: Any) -> bool:
    function = expr.expr if isinstance(expr, sp.Derivative) else None
    return isinstance(function, AppliedUndef) and [x.is_Symbol for x in function.args] == [True]


def _is_partial(expr: Any) -> bool:
    """Whether a subscript tells the derivative, so that the arguments need not be written."""
    function = expr.expr if isinstance(expr, sp.Derivative) else None
    return (
        isinstance(function, AppliedUndef)
        and all(x.is_Symbol for x in function.args)
        and len(set(function.args)) == len(function.args) > 1
        and all(x.is_Symbol and n.is_Integer for x, n in expr.variable_count)
    )


def _in_brackets(text: str) -> str:
    is_low = len(text) < 40 and not re.search(r"\\(?:frac|sqrt|left)", text)
    return f"({text})" if is_low else rf"\left({text}\right)"


class Continued(str):
    """A term that is not the first of its group, so that a line had better not start with it."""

    __slots__ = ()


def latex(expr: sp.Expr) -> str:
    return str(Typesetter().doprint(expr))


class Formula:
    """An expression to be shown, in SymPy's order of terms."""

    def __init__(self, expr: Any) -> None:
        self._expr = expr

    @property
    def expr(self) -> Any:
        return self._expr

    @property
    def size(self) -> int:
        return len(sp.Add.make_args(self.expr))

    @property
    def bulk(self) -> int:
        """The number of terms, those inside brackets included."""
        return sum(len(x.args) for x in self.expr.atoms(sp.Add)) or 1

    def terms(self, typeset: bool, limit: int | None = None) -> list[str]:
        """The first terms; a negative one starts with its sign."""
        terms: Any = sp.Add.make_args(self.expr)
        if 1 < len(terms) <= MAX_SORTED_TERMS:
            terms = self.expr.as_ordered_terms()
        printer = Typesetter() if typeset else PlainPrinter({"full_prec": False})
        return [printer.doprint(term) for term in terms[:limit]]

    def sympy_text(self) -> str:
        """``str`` of the expression."""
        return str(self.expr)


class RingFormula(Formula):
    """An element of a ring. Polynomials are written straight from their terms."""

    def __init__(self, ring: Ring, value: Scalar) -> None:
        super().__init__(None)
        self.ring = ring
        self.value: Any = value
        self._only_term: dict[bool, str] = {}  # as text and typeset; many words may share it

    @property
    def expr(self) -> Any:
        if self._expr is None:
            self._expr = self.ring.to_expr(self.value)
        return self._expr

    def _plain_terms(self, limit: int | None) -> Iterable[Term] | None:
        ring = self.ring
        if not isinstance(ring, ExactRing) or ring.precision is not None or not self.value:
            return None
        if type(self.value) in (int, fmpq):
            return [(self.value, ())]
        return ring.writer.laurent_terms(self.value, limit) if _is_simple(ring) else None

    @property
    def size(self) -> int:
        if self._only_term:
            return 1
        if self._plain_terms(1) is not None:
            return self.bulk
        return 1 if type(self.value) is Quotient else super().size

    @property
    def bulk(self) -> int:
        if not isinstance(self.ring, ExactRing) or type(self.value) in (int, fmpq):
            return 1
        return len(self.ring.parts(self.value)[0]) or 1

    def terms(self, typeset: bool, limit: int | None = None) -> list[str]:
        if typeset in self._only_term and limit != 0:
            return [self._only_term[typeset]]
        terms = self._plain_terms(limit)
        if terms is None:
            return super().terms(typeset, limit)
        if type(self.value) is fmpq and not typeset:
            return [str(self.value)]
        power = _power_printer(self.ring, typeset)
        write = _typeset_term if typeset else _plain_term
        if limit is None and self._is_long_polynomial():
            return polynomial_terms(self.value, power, write, " " if typeset else "*")
        texts = [
            write(
                c,
                [power(i, k) for i, k in pairs if k > 0],
                [power(i, -k) for i, k in pairs if k < 0],
            )
            for c, pairs in terms
        ]
        if limit is None and len(texts) == 1:
            self._only_term[typeset] = texts[0]
        return texts

    def sympy_text(self) -> str:
        return joined(self.terms(False)) if self._is_long_polynomial() else str(self.expr)

    def _is_long_polynomial(self) -> bool:
        """In symbols alone, whose terms FLINT and SymPy put in one order. An i would go first."""
        ring = self.ring
        return (
            type(self.value) is fmpq_mpoly
            and len(self.value) > FEW_TERMS
            and isinstance(ring, ExactRing)
            and ring.precision is None
            and all(
                type(x) is sp.Symbol and x.name not in "iI" for x in ring.generators.expressions
            )
        )


def _is_simple(ring: ExactRing) -> bool:
    return all(seed.kind == FREE or seed.base is sp.I for seed in ring.generators.seeds)


@lru_cache(maxsize=8)
def _power_printer(ring: Any, typeset: bool) -> Callable[[int, int], str]:
    @lru_cache(maxsize=4096)
    def power(index: int, exponent: int) -> str:
        expr = ring.writer.power(index, exponent)
        return latex(expr) if typeset else str(expr)

    return power


def _split(
    coefficient: Any, above: list[str], below: list[str]
) -> tuple[str, list[str], list[str]]:
    numerator, denominator = int(coefficient.numerator), int(coefficient.denominator)
    if above and above[-1] in ("i", "I"):
        above = above[-1:] + above[:-1]
    if abs(numerator) != 1 or not above:
        above = [str(abs(numerator)), *above]
    return "-" * (numerator < 0), above, [str(denominator)] * (denominator != 1) + below


def _typeset_term(coefficient: Any, above: list[str], below: list[str]) -> str:
    sign, above, below = _split(coefficient, above, below)
    top = " ".join(above)
    return sign + (rf"\frac{{{top}}}{{{' '.join(below)}}}" if below else top)


def _plain_term(coefficient: Any, above: list[str], below: list[str]) -> str:
    sign, above, below = _split(coefficient, above, below)
    bottom = f"/({'*'.join(below)})" if len(below) > 1 else "".join(f"/{x}" for x in below)
    return sign + "*".join(above) + bottom


def joined(terms: Iterable[str], separator: str = " ") -> str:
    """Terms as a sum. An empty first term makes it continue an earlier one."""
    first, *rest = terms or ["0"]
    first = f"-{first[2:]}" if first.startswith("- ") else first
    if not rest:
        return first
    signed = "\0".join([first, *rest]).replace("\0- ", "\0-").replace("\0-", f"{separator}- ")
    return signed.replace("\0", f"{separator}+ ")
