"""Taylor coefficients against Cauchy's integral, and what has none."""

import mpmath
import pytest
import sympy as sp
from sympy import Rational as R
from sympy import cos, exp, log, sin, sqrt

import sympy_wordseries as ws
from sympy_wordseries.scalars.series.taylor import homogeneous_parts, taylor_coefficients

q, p, a, J, eps = sp.symbols("q p a J epsilon")
x, y = sp.symbols("x y", real=True)
OSCILLATOR = (p**2 + q**2) / 2


@pytest.mark.parametrize(
    "f",
    [
        q**5 * sp.coth(q),
        q**2 * sp.gamma(q - 1),
        q**2 * sp.polygamma(1, q),
        1 / sin(q) ** 2 - 1 / q**2,
        q / (exp(q) - 1),
        log(sin(q) / q),
        (sp.tan(q) - sin(q)) / (q - sp.atan(q)),
        q**12 / (cos(q) - 1 + q**2 / 2) ** 3,
        q * sp.tan(q + sp.pi / 2),
        cos(sqrt(q)),
        sp.asin(sqrt(q)) ** 2,
        (1 + q) ** (1 / q),
        (2 + q) ** sp.pi * sp.tanh(1 + q),
        sqrt(1 + sqrt(2 + q)) / cos(1 + q),
        sp.besselj(1, q) / q + sp.erf(q) + sp.Si(q) + sp.sinc(q),
        sp.LambertW(q) + sp.elliptic_k(q) + sp.polylog(2, q),
        q**4.0 + (1 + q) ** 0.3,
        q**2 / (sin(q + 0.5) - sin(0.5)),
        q**2 / (sp.cosh(1) ** 2 - sp.sinh(1) ** 2 - 1 + q),
    ],
    ids=str,
)
def test_coefficients_are_those_of_cauchys_integral(f):
    function = sp.lambdify(q, f, "mpmath")
    with mpmath.workdps(40):
        circle = [z / 10 for z in mpmath.unitroots(24)]
        values = [function(z) for z in circle]
        for n, c in enumerate(taylor_coefficients(f, q, 5, "f")):
            want = sum(v / z**n for v, z in zip(values, circle, strict=True)) / 24
            assert complex(c) == pytest.approx(complex(want), rel=1e-8, abs=1e-8)


def test_even_functions_of_a_radius_are_analytic():
    r, square = sqrt(q**2 + p**2), q**2 + p**2
    got = homogeneous_parts(sin(r) / r, {q: 0, p: 0}, 4, "f")
    assert got == [1, 0, sp.expand(-square / 6), 0, sp.expand(square**2 / 120)]


def test_symbols_functions_and_integrals():
    V = sp.Function("V")
    assert taylor_coefficients((1 + q) ** a, q, 2, "f") == [1, a, a**2 / 2 - a / 2]
    got = homogeneous_parts(V(q), {q: a}, 2, "f")
    assert got == [V(a), q * V(a).diff(a), q**2 * V(a).diff(a, 2) / 2]
    integral = sp.Integral(exp(-(a**2)), (a, 0, q))
    assert taylor_coefficients(integral, q, 3, "f") == [0, 1, 0, R(-1, 3)]
    assert homogeneous_parts(1 / abs(x - 1), {x: 0}, 2, "f") == [1, x, x**2]
    positive = sp.Symbol("e", positive=True)
    assert taylor_coefficients(sqrt(positive**2 + positive**3), positive, 2, "f") == [0, 1, R(1, 2)]


@pytest.mark.parametrize(
    ("f", "cause"),
    [
        (x**4 * sp.sign(x), "kink"),
        (abs(x) ** 3, "kink"),
        (sp.SingularityFunction(x, 0, 4), "SingularityFunction"),
        (x**3 * sp.frac(x), "frac"),
        ((x**2 + y**2) ** R(3, 2), "no polynomial"),
        (x**6 / (x**2 + y**2), "no polynomial"),
        (x ** R(7, 2), "fractional power"),
        (x ** (2 * sp.Symbol("n", integer=True, positive=True)), "exponent"),
        (x**3 * log(x), "singular"),
        (exp(-1 / x**2), "singular"),
        (sp.coth(x), "pole"),
        (x**4 * sp.acot(x), "branch cut"),
        (x**3 * sqrt(-1 + sp.I * x), "branch cut"),
        (sp.atan2(y, x - 1), "branch cut"),
        (abs(x - y**2 + sp.Symbol("b", real=True)), "sign of b"),
        (cos(x).series(x, 0, 6), "order term"),
    ],
    ids=str,
)
def test_what_has_no_series_is_refused(f, cause):
    with pytest.raises(ws.WordSeriesError, match=f"no Taylor series.*{cause}"):
        homogeneous_parts(f, {x: 0, y: 0}, 4, "f")


@pytest.mark.parametrize("V", [q**5 * sp.gamma(q), q**5 * sp.coth(q), q**4.0], ids=str)
def test_quartic_terms_in_disguise_reach_the_normal_form(V):
    assert ws.birkhoff(OSCILLATOR + V, [q], [p], 4).in_actions([J]) == J + 3 * J**2 / 2
