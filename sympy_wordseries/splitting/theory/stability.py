"""A method of a drift and a kick on the harmonic oscillator q' = p, p' = -q."""

from __future__ import annotations

import itertools
import math
from typing import cast

import sympy as sp
from flint import acb, fmpq, fmpq_poly

from ...errors import WordSeriesError
from ...scalars.floating import evaluate
from ...scalars.numbers import approximate, rationalized, to_fmpq
from .method_data import MethodData
from .verdicts import Judge, trusted_error

DIGITS = 40  # for exact entries that are not rational
X = fmpq_poly([0, 1])  # the square of the step size


def has_real_entries(method: MethodData) -> bool:
    return not any(evaluate(x, 53).imag for x in method.entries)


def _step_matrix(method: MethodData, subject: str) -> list[fmpq_poly]:
    """A, B/h, C/h and D of [[A, B], [C, D]], as polynomials in h**2."""
    method.require_roles(subject)
    method.require_numbers(subject)
    if not has_real_entries(method):
        raise WordSeriesError(f"{subject} is for real coefficients, and these are complex.")
    a, b, c, d = (fmpq_poly([x]) for x in (1, 0, 0, 1))
    for part, time, gradient in method.flows:
        if part == method.parts[0]:
            drift = _rational(time)
            a, b = a + drift * X * c, b + drift * d
        else:  # here [B,[A,B]] is the field (0, 2q)
            kick = 2 * _rational(gradient) * X - _rational(time)
            c, d = c + kick * a, d + kick * X * b
    return [a, b, c, d]


def _rational(entry: sp.Expr) -> fmpq:
    exact = rationalized(entry)
    return to_fmpq(exact if exact.is_Rational else sp.re(approximate(exact, DIGITS, 3 * DIGITS)))


def _positive_roots(polynomial: fmpq_poly) -> list[fmpq]:
    found = cast("list[tuple[acb, int]]", polynomial.complex_roots())
    roots = (z.real.mid() for z, _ in found if z.imag.is_zero() and z.real > 0)
    return sorted(fmpq(int(m)) * fmpq(2) ** int(e) for m, e in (x.man_exp() for x in roots))


def stability_interval(method: MethodData) -> float:
    """Where |A + D|/2 first exceeds 1. A gap that rounding of the entries can open is none."""
    a, _, _, d = _step_matrix(method.kernel, "The stability interval")
    half_trace, width = (a + d) / 2, max(10 * float(trusted_error(method.digits or DIGITS)), 1e-13)
    marks = [fmpq(0), *sorted(_positive_roots(half_trace - 1) + _positive_roots(half_trace + 1))]
    for left, right in itertools.pairwise([*marks, 2 * marks[-1] + 1]):
        if abs(half_trace((left + right) / 2)) > 1 and float(right - left) > width * float(right):
            return math.sqrt(float(left))
    return math.inf


def largest_rho(method: MethodData, h_max: sp.Expr) -> float:
    """(B + C)**2 / (2 (1 - A**2)) depends on B/C alone, so its maxima are where that turns."""
    _, b, c, _ = _step_matrix(method, "rho")
    if not Judge(method).is_symmetric():
        raise WordSeriesError("rho bounds the energy error of symmetric methods; this is not one.")
    if not (h_max.is_number and h_max.is_positive):
        raise WordSeriesError(f"h_max must be a positive number; got {h_max}.")
    if h_max >= stability_interval(method) * (1 - 1e-14):
        return math.inf
    common, end = b.gcd(c), _rational(h_max) ** 2
    b, c = b // common, c // common
    turns = _positive_roots(b.derivative() * c - b * c.derivative())
    values = ((b(x), c(x)) for x in [*(x for x in turns if x < end), end])
    return max(float(-((y + z) ** 2) / (2 * y * z)) for y, z in values)
