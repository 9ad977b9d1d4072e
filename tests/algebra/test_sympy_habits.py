"""SymPy's functions work on results or are refused, and no input is taken for something else."""

import math
import pickle

import numpy as np
import pytest
import sympy as sp

import sympy_wordseries as ws
from sympy_wordseries.text.parsing import parse

x, y, z, h, q, p = sp.symbols("x y z h q p")
k = sp.Symbol("k", positive=True)
R, W = sp.Rational, ws.Word
A, B = (ws.Family({letter: 1}, "AB", 3) for letter in "AB")
MODES = ws.Modes([-1, 1], k)
BUILDERS = {
    "Family": lambda c: ws.Family({"AB": c}, "AB", 2),
    "LieElement": lambda c: ws.LieElement({"AB": c}, "AB", 2),
    "ShuffleElement": lambda c: W("AB") * c,
    "ExtendedFamily": lambda c: ws.ExtendedFamily(
        [0, 1], ws.Family({"AB": c}, "AB", 2), ws.Modes({"A": k, "B": 1})
    ),
}
F = BUILDERS["Family"]
every_class = pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)


def test_exp_log_and_powers_are_those_of_the_convolution():
    assert sp.exp(A).coeff(W("AA")) == R(1, 2) and sp.exp(0 * A) == 1 + 0 * A
    assert sp.log(sp.exp(A) * sp.E**B).lie() == ws.bch(3)
    assert sp.exp(ws.bch(3)) == A.exp() * B.exp()
    assert sp.sqrt(1 + A) ** 2 == 1 + A and sp.Pow(1 + A, -1) == (1 + A).inverse()
    for job in (
        lambda: sp.sin(A),
        lambda: sp.tanh(A),
        lambda: sp.log(A),
        lambda: sp.exp(2 * W("a")),
    ):
        with pytest.raises(ws.WordSeriesError):
            job()


@every_class
def test_limits(build):
    assert sp.limit(build(sp.sin(x) / x), x, 0) == build(1)
    assert sp.limit(build((x**2 - 1) / (x - 1)), x, 1) == build(2)
    assert sp.limit(build(3 * k / (1 + k)), k, sp.oo) == build(3)
    assert sp.limit(build(abs(x) / x), x, 0, "-") == build(-1)
    for c, point in [(1 / x, 0), (sp.sin(x), sp.oo)]:
        with pytest.raises(ws.WordSeriesError, match="no finite limit"):
            sp.limit(build(c), x, point)


def test_the_limit_of_a_flow_is_the_flow_without_oscillation():
    assert sp.limit(ws.flow(MODES, h, 2), k, 0)[1, -1] == h**2 / 2


@every_class
def test_collect_and_nsimplify(build):
    c = x * y**2 + x * y + z
    assert sp.collect(build(c), x)["AB"] == sp.collect(c, x) != c
    assert sp.collect(build(c), y, exact=True)["AB"] == sp.collect(c, y, exact=True)
    assert build(c).collect(x, sp.factor)["AB"] == x * y * (y + 1) + z
    with pytest.raises(ws.WordSeriesError, match=r"Use \.collect"):
        sp.collect(build(c), x, sp.factor)
    assert sp.nsimplify(build(math.sqrt(2)))["AB"] == sp.sqrt(2)
    assert sp.nsimplify(build(0.25 * x))["AB"] == x / 4
    assert sp.nsimplify(build(3.14159), [sp.pi], tolerance=1e-4)["AB"] == sp.pi
    assert sp.nsimplify(build(math.sqrt(2)), rational=True)["AB"].is_Rational


@pytest.mark.parametrize("module", ["math", "numpy", "mpmath"])
@pytest.mark.parametrize("cse", [False, True])
def test_lambdify_gives_what_a_constructor_reads(module, cse):
    function = sp.lambdify(x, F(sp.sin(x) + sp.sin(x) ** 2), module, cse=cse)
    assert function(1.0) == {"AB": pytest.approx(math.sin(1) + math.sin(1) ** 2)}


def test_lambdify_keeps_the_vector_of_an_extended_family():
    vector, values = sp.lambdify([k, h], ws.flow(MODES, h, 1))(2.0, 3.0)
    assert vector == (6.0,) and values[1,] == pytest.approx((np.exp(6j) - 1) / 2j)


def test_what_is_no_expression_is_refused_with_the_way_out():
    method = ws.Splitting([x, 1 - x], [sp.sin(y) / y, 0])
    conditions = ws.order_conditions(ws.Splitting.symbolic(1), 1)
    for value in (method, conditions):
        for job in (sp.exp, sp.log, sp.nsimplify):
            with pytest.raises(ws.WordSeriesError, match=r"its own \.subs"):
                job(value)
        for job in (lambda v: sp.limit(v, x, 0), lambda v: sp.collect(v, x)):
            with pytest.raises(ws.WordSeriesError, match=r"its own \.subs"):
                job(value)
        with pytest.raises(ws.WordSeriesError, match="work on"):
            sp.lambdify(x, value)
        assert x != value and sp.S.One != value
    assert method.limit(y, 0).subs(x, 0.5).nsimplify().a == (R(1, 2), R(1, 2))
    assert sp.solve(conditions) == dict.fromkeys(conditions.unknowns, 1)


def test_powers_print_with_brackets():
    total = W("a") + W("b")
    assert sp.Pow(total, 2) == total * total
    power = sp.Pow(total, 2, evaluate=False)
    assert sp.latex(power) == r"\left(a + b\right)^{2}" and str(power) == "(a + b)**2"
    assert "(a + b)" in sp.pretty(power)
    assert str(sp.Pow(W("ab"), 2, evaluate=False)) == "(ab)**2"
    assert str(sp.Pow(W("a"), 2, evaluate=False)) == "a**2"


def test_equal_objects_hash_equal():
    one, strang = sp.cosh(x) ** 2 - sp.sinh(x) ** 2, ws.method("Strang")
    plain = MODES.beta(2)
    pairs = [
        (W("ab"), one * W("ab") + (one - 1) * W("c")),
        (plain, ws.ExtendedFamily(one - 1, plain, MODES)),
        (0, ws.bch(2) * (one - 1)),
        (strang, ws.Composition([1])),
        (strang, ws.Splitting([0.5, one / 2], [1, 0])),
        (ws.order_conditions("Strang", 3), ws.order_conditions(strang, 3)),
        (ws.Modes([-1, 1], k), ws.Modes((-1, 1), (k,))),
    ]
    for left, right in pairs:
        assert left == right and right == left and hash(left) == hash(right)


def test_words_are_replaced_in_words():
    a, b, c, d = map(W, "abcd")
    assert (a * b + c).subs(c, d) == a * b + d
    assert W("aab").subs({a: b, b: a}) == W("bba") and W("ab").subs([(a, b), (b, a)]) == W("aa")
    assert (x * W("cab")).subs({W("ab"): a - b, x: 2}) == 2 * c * a - 2 * c * b
    assert sp.Tuple(a * b, a + b).subs(a, c) == sp.Tuple(c * b, c + b)


@pytest.mark.parametrize("old", ["A", "AB", W("A"), sp.Symbol("A", commutative=False), "nothing"])
def test_subs_refuses_letters_words_and_unknown_names(old):
    method = ws.Splitting.symbolic(1)
    for value in (ws.bch(2), F(x), method, ws.order_conditions(method, 1)):
        with pytest.raises(ws.WordSeriesError):
            value.subs({old: y})


def test_subs_and_namesakes():
    assert F(k).subs("k", 2) == F(2) and F(k + x).subs(x, "k") == F(2 * k)
    assert F(k).evalf(subs={"k": 2}) == F(2.0) and F(k).subs(y, 1) == F(k)
    for value in (F(k), MODES, ws.normal_form(MODES, 1), ws.Splitting([k], [1])):
        with pytest.raises(ws.WordSeriesError, match="assumptions"):
            value.subs(sp.Symbol("k"), 2)
    with pytest.warns(UserWarning, match="A is a letter"):
        ws.bch(2).subs(sp.Symbol("A"), 0)


def test_text_means_the_time_of_that_name():
    t = sp.Symbol("t", positive=True)
    assert ws.iterated_integrals({"a": "cos(t)"}, t, length=1)["a"] == sp.sin(t)
    assert ws.magnus({"a": "t"}, t, length=1)["a"] == t**2 / 2
    for rates in ({"a": sp.Symbol("t")}, ws.Family({"a": "t"}, "a", 1)):
        with pytest.raises(ws.WordSeriesError, match="assumptions"):
            ws.iterated_integrals(rates, t, length=1)
    with pytest.warns(UserWarning, match="Two different symbols are called twin"):
        F("twin") * sp.Symbol("twin", positive=True)


def test_underscores_never_drop_digits():
    assert parse("1_000") == 1000 and parse("x_1 + 2_000_000") == sp.Symbol("x_1") + 2_000_000
    assert float(parse("0.675_603")) == 0.675603 and float(parse("0.5_dp")) == 0.5
    assert parse("0.123_456_789_012_345_678_9") == parse("0.1234567890123456789")
    for text in ("0.50_8", "1_0", "2_x", "1e1_0", "1__000"):
        with pytest.raises(ws.WordSeriesError):
            parse(text)
    in_program = [parse(text, lookup={}.get) for text in ("0.50_8", "5d-1_mine", "0.500_000")]
    assert list(map(float, in_program)) == [0.5] * 3


SPLIT = ws.SplitHamiltonian({"A": p**2 / 2, "B": q**4}, [q], [p])
OSCILLATOR = ws.PerturbedHamiltonian((p**2 + q**2) / 2, q**3, [q], [p])
USES = [
    lambda m: ws.order_conditions(m, 3),
    lambda m: ws.MethodReport(m),
    lambda m: ws.Composition([x, 1 - x], base=m),
    lambda m: ws.Composition.symbolic(2, base=m),
    lambda m: ws.Splitting([1], [1], pre=m),
    lambda m: (ws.saba(2).then(m), ws.saba(2) * m, m * ws.saba(2)),
    lambda m: [f(m, MODES, h, 1) for f in (ws.step, ws.local_error, ws.modified_system)],
    lambda m: ws.processor(m, MODES, h, 1),
    lambda m: (SPLIT.modified_hamiltonian(m, h, 3), SPLIT.field.modified_equation(m, h, 3)),
    lambda m: (OSCILLATOR.modified_hamiltonian(m, h, 1), OSCILLATOR.processing_map(m, h, 1)),
    lambda m: [s.integrate(m, [1, 0], 0.1, 2).tolist() for s in (SPLIT, OSCILLATOR)],
    lambda m: [s.energy_error(m, [1, 0], 0.1, 1).tolist() for s in (SPLIT, OSCILLATOR)],
    lambda m: ws.plot_energy_error(OSCILLATOR, m, [0.1, 0], [0.1], 1).lines[0].get_label(),
    lambda m: ws.plot_drift(OSCILLATOR, m, [0.1, 0], 0.1, 1)[0].lines[0].get_ydata().tolist(),
]


@pytest.mark.parametrize("use", USES)
def test_a_name_serves_wherever_a_method_does(use):
    assert pickle.loads(pickle.dumps(use("verlet"))) == use(ws.method("Strang"))
    with pytest.raises(ws.WordSeriesError, match="No method is called"):
        use("Strong")
