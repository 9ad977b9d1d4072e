"""Rounded polynomials against the same computation in exact rationals."""

import random

import pytest
import sympy as sp

from sympy_wordseries.scalars.calculus import substitution
from sympy_wordseries.scalars.fixed import polynomials
from sympy_wordseries.scalars.fixed.crossing import Crossing
from sympy_wordseries.scalars.fixed.substitution import Substitution
from sympy_wordseries.scalars.rings import exact_ring_of

x, y, u, v, a = sp.symbols("x y u v a")
EXACT = exact_ring_of([x, y, u, v, a, sp.Float(1)])
OLD, NEW = Crossing(EXACT, [x, y, a]), Crossing(EXACT, [a, u, v])


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(polynomials, "BATCH", 3)


def polynomial(rng, symbols, terms=6, degree=3):
    """Its coefficients are real, imaginary or complex, and spread over 60 orders of magnitude."""

    def term():
        size = sp.Rational(rng.randint(-999, 999), 997) * sp.Integer(10) ** rng.randint(-30, 30)
        phase = rng.choice([1, sp.I, sp.Rational(2, 7) - sp.I])
        return size * phase * sp.Mul(*(s ** rng.randint(0, degree) for s in symbols))

    return EXACT(sp.Add(*(term() for _ in range(terms))))


def assert_close(rounded, exact):
    found, wanted = rounded.to_dict(), EXACT.tidy(exact).to_dict()
    assert set(found) == set(wanted)
    assert all(abs(found[m] - c) * 2**100 < abs(c) for m, c in wanted.items())


@pytest.mark.parametrize("seed", range(10))
def test_every_coefficient_of_a_sum_of_products_is_accurate(seed):
    rng = random.Random(seed)
    f, g, h = exact = [polynomial(rng, [x, y, a]) for _ in range(3)]
    F, G, H = map(OLD.rounded, exact)
    assert_close(OLD.exact(OLD.ring.total([F * G - H * H, G])), f * g - h * h + g)


@pytest.mark.parametrize("seed", range(10))
def test_every_coefficient_of_a_substitution_is_accurate(seed):
    rng = random.Random(seed)
    f = polynomial(rng, [x, y, a], terms=4, degree=2)
    images = {s: polynomial(rng, [u, v], terms=2, degree=4) for s in (x, y)}
    image = Substitution(OLD, images, NEW)(OLD.rounded(f))
    assert_close(NEW.exact(image), substitution(EXACT, images)(f))


def test_what_cancels_is_zero_and_what_is_small_stays():
    third, rest = OLD.rounded(EXACT(x / 3)), EXACT(y / 10**80)
    total = OLD.ring.total([third * OLD.ring.rational(3), OLD.rounded(rest - EXACT(x))])
    assert_close(OLD.exact(total), rest)


def test_opposite_numbers_are_rounded_alike():
    f = OLD.rounded(EXACT((x - y) * (sp.Rational(1, 3) + sp.I / 7)))
    product = OLD.ring.tidy(f * OLD.ring.rational(5, 11))
    assert sum(product.real.coeffs()) == sum(product.imag.coeffs()) == 0 < len(product)
