"""Zero, real and positive are proved or left unknown; radicals keep their values."""

import pickle

import pytest
import sympy as sp
from sympy import I, atan, cos, cosh, erf, exp, log, pi, sin, sinh, sqrt

import sympy_wordseries as ws
from sympy_wordseries.scalars.balls import enclosure
from sympy_wordseries.scalars.deciding import is_positive, is_real, is_zero, sign_at

R = sp.Rational
x, y, a, q, p, h, t, s, J = sp.symbols("x y a q p h t s J")
k, n, r = sp.Symbol("k", positive=True), sp.Symbol("n", integer=True), sp.Symbol("r", real=True)
f, strang = sp.Function("f"), ws.method("Strang")
A, B = (ws.Family({letter: 1}, "AB", 3) for letter in "AB")
HIDDEN_ZERO = cosh(x) ** 2 - sinh(x) ** 2 - 1


def family(c):
    return ws.Family({"A": c}, "AB", 2)


def close(got, want, at=()):
    got, want = (complex(sp.sympify(e).subs(at).evalf(30)) for e in (got, want))
    return abs(got - want) <= 1e-12 * abs(want)


@pytest.mark.parametrize(
    "zero",
    [
        HIDDEN_ZERO,
        sqrt(HIDDEN_ZERO),
        0.5 * HIDDEN_ZERO,
        log(1 + HIDDEN_ZERO),
        exp(1 / (1 + a)) * exp(a / (1 + a)) - sp.E,
        sin(pi / (1 + a) + pi * a / (1 + a)),
        atan(R(1, 2)) + atan(R(1, 3)) - pi / 4,
        log(3 + 2 * sqrt(2)) - 2 * log(1 + sqrt(2)),
        sin(2 * sp.acos(x)) - 2 * x * sqrt(1 - x**2),
        f((x + 1) ** 2) - f(x**2 + 2 * x + 1),
        sp.Derivative(x * f(x), x) - f(x) - x * f(x).diff(x),
        sqrt((1 + sqrt(2)) * (sqrt(2) - 1) - 1),
        sp.Pow(0, R(1, 2), evaluate=False),
    ],
    ids=str,
)
def test_a_hidden_zero_is_proved_and_never_inverted(zero):
    assert is_zero(zero) is True
    assert (family(zero) * 2)["A"] == 0
    with pytest.raises(ws.WordSeriesError):
        A / zero


@pytest.mark.parametrize(
    "expr",
    [
        sqrt(r**2) - r,
        sqrt(x) * sqrt(y) - sqrt(x * y),
        log(x**2) - 2 * log(x),
        sp.Max(r, 3) - 3,
        exp(441) * (1 - erf(21)),
        f(t, 0) - f(0, t),
        HIDDEN_ZERO + exp(-1000),
    ],
    ids=str,
)
def test_what_is_zero_only_at_first_sight_is_not(expr):
    assert is_zero(expr) is False
    assert family(expr)["A"] == expr


@pytest.mark.parametrize(
    "expr",
    [
        sp.Max(r, 1000) - 1000,
        sp.Max(sqrt(x - 1), y) + 1,
        sp.Product(s, (s, 1, y)) + 1,
        sp.MatrixSymbol("X", 2, 2)[0, 0] + sp.MatrixSymbol("X", 2, 2)[0, 1],
    ],
    ids=str,
)
def test_a_coefficient_is_kept_unless_it_is_proved_zero(expr):
    assert is_zero(expr) is not True
    assert family(expr)["A"] == expr


def test_real_and_positive_have_three_answers():
    reals = [1 / r, exp(I * r) + exp(-I * r), sqrt(k), sqrt(r), x, I * k, sqrt(1 - sqrt(3))]
    assert [is_real(e) for e in reals] == [True, True, True, None, None, False, False]
    assert is_real(x, "real") and is_real(sqrt(x), "real") is None and is_real(sqrt(x), "positive")
    signs = [k + 1, 1 - erf(21), 1 - k, r**2, -k, I, HIDDEN_ZERO]
    assert [is_positive(e) for e in signs] == [True, True, None, None, False, False, False]
    assert [sign_at(1 - sqrt(k), {k: v}) for v in (0.5, 1, 2, -1)] == [1, 0, -1, None]


@pytest.mark.parametrize(
    "function", [sqrt, log, sp.asin, sp.acos, atan, sp.acot, sp.asinh, sp.acosh, sp.atanh]
)
def test_balls_take_the_branches_that_sympy_takes(function):
    for z in (R(-7, 3), R(-1, 3), R(7, 3), 2 * I, -2 * I, R(1, 3) + I):
        assert abs(complex(enclosure(function(x), {x: z}, 80)) - complex(function(z))) < 1e-14


@pytest.mark.parametrize(
    "c",
    [
        sqrt(x / (1 + cosh(x))),
        1 / ((1 + sqrt(1 / x) * cos(y + pi / 4)) * (2 + sqrt(1 / x) * cos(y + pi / 4))),
        sqrt(1 / (1 + sqrt(x / (1 + y)))),
        1 / cos(x + pi / 3),
        sin(x + pi / 5) / cos(y + 1),
    ],
    ids=str,
)
def test_a_real_coefficient_keeps_its_value_and_needs_no_i(c):
    for factor in (1, 0.5, sqrt(y / (2 + x))):
        got = (family(c) * factor)["A"]
        assert close(got, c * factor, {x: 2, y: 1}) and not got.has(I)


def test_strang_for_a_nested_root_of_a_fraction():
    V = sqrt(q / (1 + sqrt(1 + q**2)))
    got = ws.SplitHamiltonian({"A": p**2 / 2, "B": V}, [q], [p]).modified_hamiltonian(strang, h, 3)
    assert close(got.coeff(h, 2), -(p**2) * V.diff(q, 2) / 24 + V.diff(q) ** 2 / 12, {q: 1, p: 2})


def test_a_bracket_with_floats_is_written_without_i():
    got = ws.SplitHamiltonian({"A": p**2 / 2, "B": 0.5 / cos(q + 1)}, [q], [p]).H("AB")
    assert not got.has(I)
    assert close(abs(got), abs(p * (0.5 / cos(q + 1)).diff(q)) / 2, {q: 1, p: 2})


def test_a_small_imaginary_part_is_no_noise():
    assert (family(0.5 * x + 1e-30 * I * y) * 2)["A"] == 1.0 * x + 2e-30 * I * y


def test_integrals_are_not_judged_on_samples():
    M = ws.magnus({"A": f(t, 0), "B": f(0, t)}, t, length=2)
    assert M["AB"] != 0 and pickle.loads(pickle.dumps(M))["AB"] != 0


def test_shuffle_relations_among_integrals_are_proved():
    for other in (sp.Function("g")(t), 1, cos(t)):
        alpha = ws.iterated_integrals({"a": f(t), "b": other}, t, length=3)
        assert alpha.in_group()
        assert not (alpha + ws.Family({"ab": alpha["a"]}, "ab", 3)).in_group()


def test_cancellation_is_not_zero():
    tail = family(exp(x**2) * (1 - erf(x)))
    assert close(tail.subs(x, 21)["A"].rewrite(sp.erfc), exp(441) * sp.erfc(21))
    assert close(tail.subs(x, 40.0)["A"], exp(1600) * sp.erfc(40))


def test_equal_families_hash_alike():
    G = cosh(x) ** 2 * A - sinh(x) ** 2 * A - A + B
    assert G == B and hash(G) == hash(B) and G - B == 0


def test_a_hidden_zero_has_no_inverse():
    with pytest.raises(ws.WordSeriesError):
        (ws.Family({"": cosh(x) ** 2}, "AB", 2) - sinh(x) ** 2 - 1 + A).inverse()


def test_hidden_resonances_are_refused():
    beta = ws.modified_system(strang, ws.Modes([1, -1], omega=1 + a), h, length=1)
    with pytest.raises(ws.ResonanceError):
        beta.subs(h, 2 * pi / (1 + a))
    with pytest.raises(ws.ResonanceError):
        ws.modified_system(strang, ws.Modes([1, -1], omega=1), 2 * pi * n, length=1)


def test_a_constant_without_i_need_not_be_real():
    c = 0.5 * (-1) ** R(1, 3)
    assert close(ws.average([c * x], [x], t, 1).field[0], c * x, {x: 1})
    for rate in (sqrt(1 - sqrt(3)), sqrt(-1 - k)):
        with pytest.raises(ws.WordSeriesError, match="real frequencies"):
            ws.average([x * cos(rate * t)], [x], t, 1)
    with pytest.raises(ws.WordSeriesError, match="must be real"):
        ws.birkhoff(p**2 / 2 + (-1) ** R(1, 3) * q**2, [q], [p], 2)


def test_a_real_hamiltonian_with_floats_is_not_called_complex():
    V = 1 / (2 * sin(q) ** 2) - (8 / 9) * cos(q)
    got = ws.birkhoff(p**2 / 2 + V, [q], [p], 4, at={q: pi / 3}).in_actions([J])
    assert close(got, -31 * J**2 / 196 + 2 * sqrt(7) * J / 3 + R(2, 9), {J: 1})


def test_the_logarithm_of_a_hidden_zero_is_refused():
    y = sp.Symbol("y")
    for zero in (sp.cosh(y) ** 2 - sp.sinh(y) ** 2 - 1, sp.log(6) - sp.log(2) - sp.log(3)):
        with pytest.raises(ws.WordSeriesError, match="is zero"):
            ws.Family({"A": sp.log(zero)}, "AB", 2)
        assert ws.Family({"A": sp.log(zero + y)}, "AB", 2)["A"].has(sp.log)
