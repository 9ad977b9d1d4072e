"""Uniform chains, whose frequencies are sines of rational angles."""

import itertools

import pytest
import sympy as sp
from sympy import cos, pi, sin, sqrt

import sympy_wordseries as ws
from sympy_wordseries.scalars.rational_angles import cosine_roots, independent_cosines

k, m, g = sp.symbols("k m g", positive=True)


def chain(n, degree, spring=1, mass=1, site=0, is_free=False):
    q, p = sp.symbols(f"q:{n}"), sp.symbols(f"p:{n}")
    gaps = [b - a for a, b in itertools.pairwise([0, *q] + [0] * (not is_free))]
    H = sum(x**2 for x in p) / (2 * mass) + site * sum(x**2 for x in q) / 2
    return ws.birkhoff(H + sum(spring * x**2 / 2 + x**4 / 4 for x in gaps), q, p, degree)


def test_six_masses_have_the_known_frequencies_and_quartic_terms():
    form, J = chain(6, 4), sp.symbols("J:6")
    omega = [2 * sin(j * pi / 14) for j in range(1, 7)]
    assert list(form.system.frequencies) == omega
    energy = sp.Poly(form.in_actions(J), *J)
    for i, j in itertools.combinations_with_replacement(range(6), 2):
        # The mean of the fourth powers of the gaps; modes j and n + 1 - j overlap less.
        weight = sp.Rational(9, 4) if i == j else 3 if i + j == 5 else 6
        expected = weight * omega[i] * omega[j] / 28
        assert abs(sp.N(energy.coeff_monomial(J[i] * J[j]) - expected, 30)) < 1e-25


def test_a_chain_with_symbols_and_a_free_end():
    form = chain(3, 4, k, m, is_free=True)
    assert form.system.frequencies == tuple(2 * sqrt(k / m) * sin(j * pi / 14) for j in (1, 3, 5))
    assert not form.in_actions().has(sp.I, sp.CRootOf)
    on_springs = chain(3, 2, k, site=g, is_free=True).system.frequencies
    assert on_springs == tuple(sqrt(g + 4 * k * sin(j * pi / 14) ** 2) for j in (1, 3, 5))


def test_frequencies_that_are_given_as_sines_stay_sines():
    q, p = sp.symbols("q p")
    form = ws.birkhoff(p**2 / 2 + 2 * sin(2 * pi / 7) ** 2 * q**2 + q**3, [q], [p], 4)
    assert form.system.frequencies == (2 * sin(2 * pi / 7),)
    assert form.verify()


@pytest.mark.parametrize("n", [7, 9, 11, 13, 16, 21])
def test_shifted_cosines_are_recognised(n):
    x = sp.Symbol("x")
    polynomial = sp.minimal_polynomial(3 + 5 * cos(2 * pi / n), x, polys=True)
    roots = sorted(float(root) for root in cosine_roots(polynomial))
    assert roots == pytest.approx([float(root) for root in polynomial.nroots(30)])
    assert cosine_roots(polynomial + 1) is None


def test_sums_of_cosines_lose_their_relations():
    assert independent_cosines(cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7)) == sp.S.Half
    assert independent_cosines(cos(pi / 7) + sin(5 * pi / 14)) == 2 * cos(pi / 7)
