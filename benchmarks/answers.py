"""Fingerprints, so that answers from different programs can be compared."""

import functools
import itertools
import math
import zlib
from fractions import Fraction

PRIME = 2**61 - 1
ACTIONS, ANGLES = (0.013, 0.021), (0.4, 1.5)
QUANTUM_POINT = {"omega": (1, 1), "Omega": (17, 10), "alpha": (-3, 29)}  # as fractions
# At order 5, pymablock 2.2.1 gives the quartic oscillator's level n the degree 9 in place of 6, and
# differs from Rayleigh and Schrödinger's recursion. So that order is timed, and not compared.
QUARTIC_ORDERS = 4


def value_of(name):
    """The number that stands for an unknown or a word."""
    return zlib.crc32(name.encode())


def residue(number):
    number = Fraction(str(number))
    return number.numerator * pow(number.denominator, -1, PRIME) % PRIME


def of_words(pairs):
    """A sum over (word, rational or residue), modulo a large prime."""
    return sum(value_of(word) * residue(c) for word, c in pairs) % PRIME


def of_polynomial(expr):
    """An expanded SymPy polynomial at the values of its unknowns."""
    terms = expr.args if expr.is_Add else [expr]
    return sum(math.prod(map(_of_factor, x.args if x.is_Mul else [x])) for x in terms) % PRIME


@functools.cache
def _of_factor(factor):
    if factor.is_Rational:
        return residue(factor)
    base, power = factor.as_base_exp()
    return pow(value_of(str(base)), int(power), PRIME)


def by_power(expr, h):
    """The coefficients of a SymPy polynomial in h, as floats at the values of their unknowns."""

    @functools.cache
    def value(x):
        if x.is_Symbol:
            return 1 + value_of(x.name * 7) % 1009 / 250
        if x.is_Add or x.is_Mul:
            return (sum if x.is_Add else math.prod)(map(value, x.args))
        return value(x.base) ** value(x.exp) if x.is_Pow else float(x)

    sums = {}
    for term in expr.args:
        power = next(
            (x for x in (term.args if term.is_Mul else ()) if x.as_base_exp()[0] == h), h**0
        )
        sums[power] = sums.get(power, 0) + value(term)
    return [sums[x] for x in sorted(sums, key=str)]


def of_strings(pairs):
    """Two weighted sums over (Pauli string, coefficient); a string lists (site, letter)."""
    weighted = [(value_of(str(list(string))) / 2**32, c) for string, c in pairs]
    return [sum(w * c for w, c in weighted), sum(abs(c) for _, c in weighted)]


def lyndon_words(longest):
    words = ("".join(w) for n in range(1, longest + 1) for w in itertools.product("AB", repeat=n))
    return [w for w in words if all(w < w[k:] for k in range(1, len(w)))]


def agree(ours, theirs):
    if isinstance(ours, list):
        return all(abs(x - y) <= 1e-7 * abs(x) for x, y in zip(ours, theirs, strict=True))
    return ours == theirs
