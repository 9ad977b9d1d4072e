"""What the unknowns of an ansatz may be: their assumptions, and real coordinates for a search."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ...errors import WordSeriesError
from ...scalars.floating import evaluate

MARGIN = sp.Rational(1, 10**6)  # how near a search takes a positive quantity to zero
DISCRETE = ("integer", "rational", "irrational", "algebraic", "transcendental")


class Coordinates:
    """One real variable for each real unknown, and two for each complex one.

    In them, ``conjugate``, ``re`` and ``Abs`` of an unknown are ordinary functions.
    """

    def __init__(self, unknowns: Sequence[sp.Symbol], complex_too: bool) -> None:
        self.variables: list[sp.Symbol] = []
        self.imaginary: list[bool] = []  # for each variable, whether it is an imaginary part
        self.rule: dict[sp.Symbol, sp.Expr] = {}
        self.walls: list[sp.Expr] = []  # none may be negative
        for unknown in unknowns:
            _refuse_discrete(unknown)
            value = sp.S.Zero if unknown.is_imaginary else self._variable(unknown, False)
            if unknown.is_extended_real is False or (complex_too and not unknown.is_extended_real):
                value += sp.I * self._variable(unknown, True)
            self.rule[unknown] = value
            if unknown.is_extended_nonnegative:
                self.walls.append(value - (MARGIN if unknown.is_extended_positive else 0))
            if unknown.is_extended_nonpositive:
                self.walls.append(-value - (MARGIN if unknown.is_extended_negative else 0))

    def _variable(self, unknown: sp.Symbol, imaginary: bool) -> sp.Expr:
        # Not a Dummy: the order of terms, and so the rounding, must be the same in every process.
        name = f"{unknown.name} {'im' if imaginary else 're'} {len(self.variables)}"
        self.variables.append(sp.Symbol(name, real=True))
        self.imaginary.append(imaginary)
        return self.variables[-1]

    def real(self, expr: sp.Expr) -> sp.Expr:
        """The real part of an expression in the unknowns."""
        value = expr.xreplace(self.rule)
        return sp.re(value) if value.has(sp.I) else value

    def values(self, point: Sequence[sp.Expr]) -> list[sp.Expr]:
        """The unknowns at these coordinates."""
        place = dict(zip(self.variables, point, strict=True))
        return [x.xreplace(place) for x in self.rule.values()]


def _refuse_discrete(unknown: sp.Symbol) -> None:
    for fact in DISCRETE:
        if unknown.assumptions0.get(fact):
            raise WordSeriesError(
                f"A numerical search cannot keep {unknown} {fact}. Give it a value with .subs(), "
                "or use a symbol without that assumption."
            )


def admits(unknowns: Sequence[sp.Symbol], values: Sequence[sp.Expr]) -> bool:
    """Whether no value contradicts the assumptions on its unknown.

    A value is a decimal, a rational, or an algebraic number that is known to be irrational.
    """
    for unknown, value in zip(unknowns, values, strict=True):
        if len(unknown.assumptions0) > 1:
            like = _representative(value)
            for fact, wanted in unknown.assumptions0.items():
                if getattr(like, f"is_{fact}", None) == (not wanted):
                    return False
    return True


def _representative(value: sp.Expr) -> sp.Expr:
    """A number of the same kind, about which SymPy knows everything."""
    if value.is_Rational:
        return value
    number = evaluate(value, 300)
    real, imaginary = (
        0 if abs(x) <= abs(number) * 1e-80 else 1 if x > 0 else -1
        for x in (number.real, number.imag)
    )
    return sp.sqrt(2) * real + sp.I * imaginary
