"""Sines and cosines of rational multiples of pi: as roots of polynomials, and in short sums."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import sympy as sp
from flint import fmpq_poly, fmpz, fmpz_poly

from .numbers import to_fmpq, to_rational

MAX_PERIOD = 2000


def cosine_roots(polynomial: sp.Poly) -> list[Any] | None:
    """The roots of an irreducible polynomial, of degree 3 or more, if they are a + b cos(2 pi k/n).

    a and b are rational in its coefficients. The eigenvalues of a uniform chain have this form.
    """
    polynomial, degree = polynomial.to_field().monic(), polynomial.degree()
    mean, centred = _centred(polynomial)
    found = []
    for n in range(7, 14 * degree):
        if fmpz(n).euler_phi() != 2 * degree:
            continue
        model = sp.Poly([int(c) for c in reversed(fmpz_poly.cos_minpoly(n).coeffs())], sp.Dummy())
        middle, target = _centred(model.to_field())
        for scale in _scales(centred, target):
            pairs = enumerate(zip(centred, target, strict=True))
            if all(sp.cancel(x - y * scale**k) == 0 for k, (x, y) in pairs):
                found.append((sp.factor(mean - scale * middle + 2 * scale), scale, n))
    if not found:
        return None
    # There are two ways to write them. That with the lower edge gives a chain its 4 sin**2.
    edge, scale, n = min(
        found, key=lambda x: (x[0] != 0, not x[1].could_extract_minus_sign(), x[2])
    )
    angles = (sp.pi * k / n for k in range(1, (n + 1) // 2) if math.gcd(k, n) == 1)
    return [edge - 4 * scale * sp.sin(x) ** 2 for x in angles]


def _centred(polynomial: sp.Poly) -> tuple[Any, list[Any]]:
    """The mean of the roots, and the coefficients once that has been moved to zero."""
    mean = -polynomial.all_coeffs()[1] / polynomial.degree()
    return mean, polynomial.shift(mean).all_coeffs()


def _scales(given: list[Any], target: list[Any]) -> Iterator[Any]:
    """Candidates for b, if the roots of one polynomial are b times those of the other."""
    number, factors = sp.factor(given[2] / target[2]).as_coeff_mul()
    powers = [x.as_base_exp() for x in factors]
    if sp.sqrt(number).is_Rational and all(k.is_even for _, k in powers):
        root = sp.sqrt(number) * sp.Mul(*(x ** (k / 2) for x, k in powers))
        yield from (root, -root)


def _half_turns(wave: Any) -> Any:
    """The r with wave = cos(r pi), or None."""
    if not isinstance(wave, (sp.cos, sp.sin)) or not (r := wave.args[0] / sp.pi).is_Rational:
        return None
    return abs(r) if isinstance(wave, sp.cos) else abs(sp.S.Half - r)


def independent_cosines(number: sp.Expr) -> sp.Expr:
    """A sum with such sines and cosines, written in cosines that no rational relation ties."""
    groups: dict[Any, dict[Any, Any]] = defaultdict(lambda: defaultdict(int))
    for term in sp.Add.make_args(number):
        c, rest = term.as_coeff_Mul(rational=True)
        waves = [x for x in sp.Mul.make_args(rest) if _half_turns(x) is not None]
        if len(waves) == 1:
            groups[rest / waves[0]][_half_turns(waves[0])] += c
        else:
            groups[rest][sp.S.Zero] += c
    products = (rest * x for rest, sums in groups.items() for x in _reduced(sums))
    shorter = sp.Add(*products)
    return shorter if len(sp.Add.make_args(shorter)) <= len(sp.Add.make_args(number)) else number


def _reduced(sums: dict[Any, Any]) -> list[Any]:
    """The terms of the sum of c cos(r pi), as a polynomial in 2 cos(pi/n) makes them unique."""
    n = math.lcm(*(r.q for r in sums))
    if n == 1 or 2 * n > MAX_PERIOD:
        return [c * sp.cos(r * sp.pi) for r, c in sums.items()]
    minimal, x = fmpq_poly(fmpz_poly.cos_minpoly(2 * n)), fmpq_poly([0, 1])
    cosines = [fmpq_poly([1]), x / 2 % minimal]
    while len(cosines) < 2 * n:
        cosines.append((x * cosines[-1] - cosines[-2]) % minimal)
    rest = sum((to_fmpq(c) * cosines[int(r * n) % (2 * n)] for r, c in sums.items()), fmpq_poly())
    terms = []
    while (top := rest.degree()) >= 0:
        # One cosine outside the basis may do for all that is left.
        alike = (k for k in range(top, n // 2 + 1) if cosines[k].degree() == top)
        k = next((k for k in alike if (rest % cosines[k]).degree() < 1), top)
        c = rest[top] / cosines[k][top]
        terms.append(to_rational(c) * sp.cos(sp.pi * k / n))
        rest -= c * cosines[k]
    return terms


def with_half_angles(square: sp.Expr) -> sp.Expr:
    """2 - 2 cos(2 pi/7) as 4 sin(pi/7)**2, so that its root needs no radical."""
    waves = [x for x in square.atoms(sp.cos, sp.sin) if _half_turns(x) is not None]
    if len(waves) != 1:
        return square
    (wave,) = waves
    constant, rest = sp.expand_mul(square).as_independent(wave, as_Add=True)
    sign, angle = sp.expand(rest / wave) / constant, sp.pi * _half_turns(wave) / 2
    if constant == 0 or sign not in (1, -1):
        return square
    return 2 * constant * sp.sin(angle if sign == -1 else sp.pi / 2 - angle) ** 2
