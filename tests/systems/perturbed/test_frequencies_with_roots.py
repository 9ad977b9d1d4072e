import warnings

import pytest
import sympy as sp

import sympy_wordseries as ws

x, t, r, z, pr, pz, J1, J2 = sp.symbols("x t r z p_r p_z J1 J2")
u = sp.Symbol("u", real=True)
v, w = sp.symbols("v w")


@pytest.mark.parametrize(
    ("first", "second", "signs"),
    [
        (u, abs(u), [u > 0]),
        (v, sp.sqrt(v**2), [v > 0]),
        (v, sp.cbrt(v**3), [v > 0]),
        (0.3 * u, 0.3 * abs(u), [u > 0]),
        (1, sp.sign(u), [u > 0]),
        (sp.sqrt(v * w), sp.sqrt(v) * sp.sqrt(w), [v > 0, w > 0]),
    ],
)
def test_frequencies_that_agree_in_a_regime_leave_no_time(first, second, signs):
    averaged = ws.average([x * sp.cos(first * t) * sp.cos(second * t)], [x], t, 1)
    assert averaged.field[0] - x / 2 == 0
    assert averaged.assumptions == signs and "assuming" in str(averaged)


def test_the_other_regime_is_reached_by_substitution():
    averaged = ws.average([x * sp.sin(u * t) * sp.sin(abs(u) * t)], [x], t, 1)
    assert (averaged.field[0], averaged.subs(u, -2).field[0]) == (x / 2, -x / 2)


def test_oscillators_resonate_through_a_cube_root():
    H = (v * (pr**2 + r**2) + 2 * sp.cbrt(v**3) * (pz**2 + z**2)) / 2 + r**2 * z
    nf = ws.birkhoff(H, [r, z], [pr, pz], 3)
    assert (nf.resonant_module, nf.assumptions) == ([(2, -1)], [v > 0])


def test_a_sum_that_vanishes_throughout_the_regime_is_no_divisor():
    with pytest.raises(ws.ResonanceError, match="could not be proved"):
        ws.average([x * sp.cos(u * t) * sp.cos(sp.acos(sp.cos(u)) * t)], [x], t, 1)


def miyamoto_nagai(a, b, radius, degree):
    """At the circular orbit of this radius."""
    spin = radius**4 / (radius**2 + (a + b) ** 2) ** sp.Rational(3, 2)
    potential = -1 / sp.sqrt(r**2 + (a + sp.sqrt(z**2 + b**2)) ** 2)
    H = (pr**2 + pz**2 + spin / r**2) / 2 + potential
    return ws.birkhoff(H, [r, z], [pr, pz], degree, at={r: radius})


def test_two_spellings_of_a_root_make_no_assumption():
    a, b, c = sp.symbols("a b c", positive=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        nf = miyamoto_nagai(a, b, c, 2)
    epicyclic = (c**2 + 4 * (a + b) ** 2) / (c**2 + (a + b) ** 2) ** sp.Rational(5, 2)
    assert nf.assumptions == []
    assert abs((nf.system.frequencies[0] ** 2 - epicyclic).subs({a: 1, b: 2, c: 5}).n(30)) < 1e-25


def test_a_tall_tower_of_roots_agrees_with_floats():
    exact = miyamoto_nagai(sp.Rational(13, 2), sp.Rational(13, 50), sp.Integer(8), 4)
    floats = miyamoto_nagai(6.5, 0.26, 8.0, 4)
    gap = (exact.in_actions([J1, J2]) - floats.in_actions([J1, J2])).subs({J1: 2, J2: 1})
    assert abs(gap.n(20)) < 1e-12
