"""What a ring needs to hold given expressions.

Everything that is not a sum, a product or a whole power is written as a product of rational powers
of *seeds*. A ring takes one generator for each seed: the largest power that the others are whole
powers of. So exp(x/2), exp(3x) and 1/exp(x) share one generator, and so do m and sqrt(m).
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpz

from ..errors import WordSeriesError, brief
from .numbers import NOT_FINITE, bits_of, decimal_value

FREE = "free"  # a symbol, or any expression taken as independent of the rest
EXPONENTIAL = "exponential"  # exp(base)
RADICAL = "radical"  # a root of a compound expression with symbols
ALGEBRAIC = "algebraic"  # a root of a prime, of -1 or of another algebraic number

TRIGONOMETRIC = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)


class Seed(NamedTuple):
    kind: str
    base: Any

    def power(self, exponent: Fraction) -> Any:
        rational = sp.Rational(exponent.numerator, exponent.denominator)
        return sp.exp(rational * self.base) if self.kind == EXPONENTIAL else self.base**rational


IMAGINARY_UNIT = Seed(ALGEBRAIC, sp.I)
ROOT_OF_UNITY = Seed(ALGEBRAIC, sp.S.NegativeOne)
Powers = tuple[tuple[Seed, Fraction], ...]


@dataclass
class Needs:
    """The seeds met so far, each with the unit of its exponents."""

    units: dict[Seed, Fraction] = field(default_factory=dict)
    precision: int | None = None
    trigonometric: bool = False
    nonzero: frozenset[Any] = frozenset()  # frequencies that results assume not to vanish
    _seen: set[Any] = field(default_factory=set)

    def include(self, seed: Seed, exponent: Fraction) -> None:
        start = Fraction(0 if seed.kind == EXPONENTIAL else 1)
        old = self.units.get(seed, start)
        self.units[seed] = Fraction(
            math.gcd(old.numerator, exponent.numerator),
            math.lcm(old.denominator, exponent.denominator),
        )

    def merge(self, other: Needs) -> None:
        for seed, unit in other.units.items():
            self.include(seed, unit)
        self.note_precision(other.precision)
        self.trigonometric |= other.trigonometric
        self.nonzero |= other.nonzero

    def note_precision(self, precision: int | None) -> None:
        if precision is not None:
            self.precision = max(precision, self.precision or 0)

    def scan(self, exprs: Iterable[sp.Expr]) -> None:
        pending: list[Any] = list(exprs)
        while pending:
            expr = pending.pop()
            if expr.is_Rational:
                continue
            if expr.is_Float:
                self.note_precision(bits_of(expr))
            elif expr.is_Add or expr.is_Mul:
                pending += expr.args
            elif expr.is_Pow and expr.exp.is_Integer:
                pending.append(expr.base)
            elif expr not in self._seen:
                self._seen.add(expr)
                pending += self._scan_atom(expr)

    def _scan_atom(self, atom: sp.Expr) -> list[Any]:
        self.trigonometric |= isinstance(atom, TRIGONOMETRIC)
        for number in atom.atoms(sp.Float):
            self.note_precision(bits_of(number))
        cofactor, powers = decompose(atom)
        for seed, exponent in powers:
            self.include(seed, exponent)
        roots = [s.base for s, _ in powers if s.kind in (RADICAL, ALGEBRAIC) and s.base != atom]
        return [cofactor, *roots]


@lru_cache(maxsize=8192)
def decompose(atom: Any) -> tuple[Any, Powers]:
    """An atom as a simpler expression times powers of seeds."""
    if any(atom is bad for bad in NOT_FINITE) or not atom.is_commutative:
        raise WordSeriesError(f"A coefficient must be finite and commutative; got {brief(atom)}.")
    if isinstance(atom, sp.exp) or atom is sp.E:
        return _exponential(atom.as_base_exp()[1])
    if isinstance(atom, TRIGONOMETRIC):
        return _in_exponentials(atom), ()
    if atom.is_Pow:
        return _power(atom.base, atom.exp)
    if atom is sp.GoldenRatio:
        return (1 + sp.sqrt(5)) / 2, ()
    if isinstance(atom, sp.AlgebraicNumber):
        return atom.as_expr(), ()
    if isinstance(atom, sp.log):
        expanded = _expanded_logarithm(atom)
        if expanded != atom:
            return expanded, ()
    algebraic = atom is sp.I or atom is sp.TribonacciConstant or isinstance(atom, sp.CRootOf)
    return sp.S.One, ((Seed(ALGEBRAIC if algebraic else FREE, atom), Fraction(1)),)


def _fraction(number: Any) -> Fraction:
    return decimal_value(number) if number.is_Float else Fraction(number.p, number.q)


def _in_exponentials(atom: Any) -> sp.Expr:
    up, down = (sp.exp(sign * sp.I * atom.args[0], evaluate=False) for sign in (1, -1))
    sine, cosine = (up - down) / (2 * sp.I), (up + down) / 2
    forms = (sine, cosine, sine / cosine, cosine / sine, 1 / cosine, 1 / sine)
    return forms[TRIGONOMETRIC.index(type(atom))]


def _exponential(argument: sp.Expr) -> tuple[Any, Powers]:
    irrational_divisors = {
        x: sp.radsimp(x) for x in argument.atoms(sp.Pow) if x.is_number and x.base.is_Add
    }
    cofactor, powers = sp.S.One, list[tuple[Seed, Fraction]]()
    for term in sp.Add.make_args(sp.expand(argument.xreplace(irrational_divisors))):
        number, direction = term.as_coeff_Mul()
        if direction == sp.I * sp.pi:
            turn, unity = _root_of_unity(_fraction(number))
            cofactor *= turn
            powers += unity
        elif number:
            powers.append((Seed(EXPONENTIAL, direction), _fraction(number)))
    return cofactor, tuple(powers)


def _root_of_unity(half_turns: Fraction) -> tuple[Any, Powers]:
    if 12 % half_turns.denominator:
        return sp.S.One, ((ROOT_OF_UNITY, half_turns % 2),)
    angle = sp.pi * sp.Rational(half_turns)
    return sp.cos(angle) + sp.I * sp.sin(angle), ()


def _power(base: Any, exponent: Any) -> tuple[Any, Powers]:
    if not exponent.is_Rational:
        constant, rest = exponent.as_coeff_Add(rational=True)
        multiple, rest = rest.as_coeff_Mul(rational=True)
        seed = Seed(FREE, sp.Pow(base, rest / multiple.q))
        return base**constant, ((seed, Fraction(multiple.p)),)
    fraction = _fraction(exponent)
    if base == 0:
        return sp.S.Zero**exponent, ()
    if base is sp.I:
        return _root_of_unity(fraction / 2)
    if base.is_Rational:
        cofactor, powers = _root_of_unity(fraction) if base < 0 else (sp.S.One, ())
        primes = _prime_factors(abs(base))
        return cofactor, (*powers, *((Seed(ALGEBRAIC, p), k * fraction) for p, k in primes))
    if base.is_Symbol or base is sp.pi:
        return sp.S.One, ((Seed(FREE, base), fraction),)
    if base.is_Add and base.free_symbols and len(base.args) < 20 and not base.has(sp.Float):
        root = sp.factor(base) ** exponent  # sqrt(x**2 + 2*x + 1) is x + 1, for a positive x
        if root.is_rational_function() and not root.has(sp.Abs):
            return root, ()
    kind = ALGEBRAIC if _is_algebraic(base) else RADICAL
    return sp.S.One, ((Seed(kind, base), fraction),)


def _is_algebraic(expr: sp.Expr) -> bool:
    needs = Needs()
    needs.scan([expr])
    return needs.precision is None and all(seed.kind == ALGEBRAIC for seed in needs.units)


def _prime_factors(number: Any) -> list[tuple[Any, int]]:
    def factors(n: int) -> list[tuple[Any, int]]:
        # Beyond 128 bits a complete factorisation could take hours.
        return list(fmpz(n).factor() if n.bit_length() <= 128 else fmpz(n).factor_smooth(20))

    signed = factors(number.p) + [(p, -k) for p, k in factors(number.q)]
    return [(sp.Integer(int(p)), int(k)) for p, k in signed]


def _expanded_logarithm(atom: Any) -> sp.Expr:
    argument = atom.args[0]
    if argument.is_Rational and argument > 0:
        return sp.Add(*(k * sp.log(p) for p, k in _prime_factors(argument)))
    return sp.expand_log(atom, deep=False)
