import random

import mpmath
import pytest
import sympy as sp
from helpers import R, close, h, w, x, y
from sympy import I, cos, exp, log, pi, sin, sqrt

import sympy_wordseries as ws
from sympy_wordseries.scalars.calculus import Derivation, differential_ring
from sympy_wordseries.scalars.deciding import is_zero
from sympy_wordseries.scalars.numeric import numpy_function
from sympy_wordseries.scalars.rings import canonical, ring_of
from sympy_wordseries.text.parsing import parse

V = sp.Function("V")
PHI = (1 + sqrt(5)) / 2
ROOTS = [sp.CRootOf(x**3 - x - 1, n) for n in range(3)]
POINT = {x: R(3, 10), y: R(7, 11), h: R(2, 5), w: R(13, 10)}
ATOMS = [
    *(x, y, I, sqrt(2), sp.cbrt(3), sqrt(2 + sqrt(2)), pi, log(6), 1 / (x + sqrt(2) * y)),
    *(sin(x), cos(2 * x - y), sp.tan(y), exp(-x), exp(I * w * h / 2), sqrt(h), x**y, sp.erf(x)),
    *(sqrt(x**2 + y**2), sqrt(x / y + 1), 1 / (5 + 4 * cos(x)), sqrt(4 - sin(x) ** 2)),
]


@pytest.mark.parametrize("seed", range(40))
def test_ring_arithmetic_agrees_with_sympy(seed):
    rng = random.Random(seed)
    a, b, c, d = (rng.choice(ATOMS) + rng.randint(0, 2) for _ in range(4))
    expr = a * b**2 - c / d + (0.25 if seed % 4 == 0 else 3) / a
    assert close(canonical(expr).subs(POINT), expr.subs(POINT).n(30), 1e-11)
    ring = differential_ring([expr], [x], 1)
    slope = ring.to_expr(ring.tidy(Derivation(ring, x)(ring(expr))))
    assert abs((slope - expr.diff(x)).subs(POINT).n(30)) < 1e-9


@pytest.mark.parametrize(
    "zero",
    [
        PHI**2 - PHI - 1,
        sp.GoldenRatio - PHI,
        sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2),
        log(6) - log(2) - log(3),
        cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7) - R(1, 2),
        sum(ROOTS),
        sin(x) ** 2 + cos(x) ** 2 - 1,
        sin(2 * x) - 2 * sin(x) * cos(x),
        exp(I * x) - cos(x) - I * sin(x),
        sp.cosh(x) ** 2 - sp.sinh(x) ** 2 - 1,
        sp.atan(R(1, 2)) + sp.atan(R(1, 3)) - pi / 4,
        (x**2 - 2 * y**2) / (x + sqrt(2) * y) - x + sqrt(2) * y,
    ],
)
def test_hidden_zeros_are_found_and_near_misses_are_not(zero):
    assert is_zero(zero)
    assert not is_zero(zero + R(1, 10**40))
    with pytest.raises(ws.WordSeriesError, match="zero"):
        ws.Word("a") / zero


def test_long_polynomials_are_built_exactly_as_sympy_builds_them():
    expr = sp.expand((x - y + h + V(x) + V(x).diff(x) + I + sqrt(2) * w / 3 - 1) ** 4)
    assert canonical(expr) == expr
    assert sp.srepr(canonical(expr)) == sp.srepr(expr)


def test_floats_keep_their_precision_and_leave_mpmath_alone():
    third = sp.Float(1, 50) / 3
    value = (ws.Family({"a": third}, "a", 3).exp())["aaa"]
    assert value._prec == third._prec
    assert abs(value - R(1, 162)) < 1e-50
    assert mpmath.mp.dps == 15


def test_a_float_beside_a_symbol_stays_a_float():
    family = ws.Family({"a": 0.1 * x}, "a", 2).exp()
    assert family["aa"] == 0.005 * x**2


def test_huge_powers_of_one_exponential_cancel_at_once():
    z = exp(I * x * R(1234567890123456, 10**16))
    ring = ring_of([x, z, exp(I * x)])
    assert ring.to_expr(ring(z * x / exp(I * x)) * ring(exp(I * x))) == z * x


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^-1 - -x**2^1", R(1, 2) + x**2),
        ("−√2/3 + 2×10⁻³", -sqrt(2) / 3 + R(1, 500)),
        ("E*S*N + lambda", sp.Symbol("E") * sp.Symbol("S") * sp.Symbol("N") + sp.Symbol("lambda")),
        ("V(x) + sin(pi/6)", V(x) + R(1, 2)),
        ("1.5d0+0.25j", 1.5 + 0.25 * I),
    ],
)
def test_parser(text, value):
    assert parse(text) == value


@pytest.mark.parametrize(
    "text",
    [
        "9^9^9^9",
        "1e999999",
        "exp(exp(99))",
        "1/0",
        "0^-1",
        "(" * 500,
        "x y",
        "__import__('os')",
        "",
    ],
)
def test_parser_refuses(text):
    with pytest.raises(ws.WordSeriesError, match="cannot read"):
        parse(text)


def test_numpy_function_agrees_with_sympy():
    exprs = [
        sp.expand((x - 2 * y + 1) ** 7),
        sin(x) * y**2 / (1 + x) + I,
        sp.S.Zero,
        sqrt(2) + 0 * x,
    ]
    for value, expr in zip(numpy_function(exprs, [x, y])(0.3, 7 / 11), exprs, strict=True):
        assert abs(value - complex(expr.subs(POINT))) < 1e-11
