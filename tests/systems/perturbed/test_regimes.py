"""Symbolic frequencies: their signs, their relations, and what is assumed for them."""

import json
import pickle
import warnings

import pytest
import sympy as sp
from sympy import Rational as R
from sympy import cos, sin, sqrt

import sympy_wordseries as ws
from sympy_wordseries.cli import main

pytestmark = pytest.mark.filterwarnings("error::sympy_wordseries.AssumptionWarning")
x, y, z, px, py, pz, q, p, a, b, m, w, t, J, K = sp.symbols("x y z px py pz q p a b m w t J K")
k, f = sp.Symbol("k", positive=True), sp.Function("f")
KINETIC = (px**2 + py**2) / 2
TURNING = KINETIC + y * px - x * py + (1 - k) * (x**2 + y**2) / 2


def one(H, degree=4, **options):
    return ws.birkhoff(H, [q], [p], degree, **options)


def two(H, degree=2, **options):
    return ws.birkhoff(H, [x, y], [px, py], degree, **options)


def three(H, **options):
    return ws.birkhoff(H, [x, y, z], [px, py, pz], 3, **options)


def value(expr, point):
    return complex(sp.sympify(expr).xreplace(point).evalf(30))


def holds(form, point):
    return all(condition.subs(point) for condition in form.assumptions)


def test_l4_with_a_symbolic_mass_ratio_is_deprits_form():
    mu = sp.Symbol("mu")
    H = KINETIC + y * px - x * py
    H -= (1 - mu) / sqrt((x + mu) ** 2 + y**2) + mu / sqrt((x - 1 + mu) ** 2 + y**2)
    at = {x: R(1, 2) - mu, py: R(1, 2) - mu, y: sqrt(3) / 2, px: -sqrt(3) / 2}
    form = two(H, 4, at=at, near={mu: 0.01})
    got = form.in_actions([K, J])

    def own(s, other):
        return other * (81 - 696 * s + 124 * s**2) / (144 * (1 - 2 * s) ** 2 * (1 - 5 * s))

    s, long = ((1 + sign * sqrt(1 - 27 * mu * (1 - mu))) / 2 for sign in (1, -1))
    below = 6 * (1 - 2 * s) * (1 - 2 * long) * (1 - 5 * s) * (1 - 5 * long)
    deprit = sqrt(s) * J - sqrt(long) * K + own(s, long) * J**2 + own(long, s) * K**2
    deprit += H.subs(at) - sqrt(s * long) * (43 + 64 * s * long) * J * K / below
    for ratio in (R(1, 1000), R(3, 100), R(99, 100)):
        point = {mu: ratio, J: R(2, 3), K: R(5, 7)}
        assert holds(form, point)
        assert value(got, point) == pytest.approx(value(deprit, point), rel=1e-13)
    assert sp.Gt(27 * mu**2 - 27 * mu + 1, 0) in form.assumptions  # Routh's criterion
    assert sp.Ne(675 * mu**2 - 675 * mu + 16, 0) in form.assumptions  # the resonance 1:2


def test_a_mode_of_negative_energy_has_a_negative_frequency():
    with pytest.warns(ws.AssumptionWarning, match="1 - k > 0") as caught:
        form = two(TURNING)
    assert caught[0].filename == __file__
    assert form.in_actions([J, K]).subs(k, R(3, 4)) == -J / 2 + 3 * K / 2


@pytest.mark.parametrize("near", [R(1, 2), 3])
def test_derived_frequencies_have_their_relations_in_every_regime(near):
    H = KINETIC + (pz**2 + x**2 + y**2 + 4 * z**2) / 2 - k * (x * py - y * px) + z * (x**2 + y**2)
    form = three(H, near={k: near})
    assert form.system.frequencies == (1 - k, 1 + k, 2)
    assert form.resonant_module == [(1, 1, -1)]


@pytest.mark.parametrize(("near", "relation"), [(R(1, 2), (1, 1, -1)), (3, (1, -1, 1))])
def test_a_relation_of_one_regime_is_found_there_and_assumed(near, relation):
    H = KINETIC + (pz**2 + (1 - k) ** 2 * x**2 + (1 + k) ** 2 * y**2 + 4 * z**2) / 2 + x * y * z
    form = three(H, near={k: near})
    assert form.resonant_module == [relation]
    assert [holds(form, {k: side}) for side in (R(2, 7), 7)] == [near < 1, near > 1]


def test_a_relation_among_nested_roots():
    square = 3 + 2 * sqrt(2 - k**2)  # of the sum of the other two frequencies
    H = KINETIC + (pz**2 + x**2 + 2 * y**2 + square * z**2) / 2 + k * x * y
    assert ws.birkhoff(H, [x, y, z], [px, py, pz], 2, near={k: 1}).resonant_module == [(1, 1, -1)]


def test_larmor_frequencies_are_denested():
    H = KINETIC + a * (y * px - x * py) + x**2 + y**2
    assert two(H, near={a: 2}).system.frequencies == (sqrt(2) - a, sqrt(2) + a)


def test_bead_on_a_turning_hoop():
    form = one(p**2 / 2 - cos(q) - k * sin(q) ** 2 / 2, at={q: sp.acos(1 / k)}, near={k: 2})
    right = sqrt(k - 1 / k) - (k**2 + 2) * J / (2 * k**2 - 2)
    assert value(form.frequencies([J])[0] - right, {k: 3, J: 1}) == pytest.approx(0, abs=1e-20)
    assert form.assumptions == [k - 1 > 0]


def test_plain_oscillators_list_their_assumptions_without_a_warning():
    assert one(p**2 / (2 * m) + m * w**2 * q**2 / 2 + a * q**4).assumptions == [m > 0, w > 0]
    assert one((p**2 + k * q**2) / 2 + q**4).assumptions == []
    form = one(p**2 / 2 + f(y) * q**2 / 2, 2)
    assert (form.in_actions([J]), form.assumptions) == (J * sqrt(f(y)), [f(y) > 0])


def test_divisors_are_assumed_and_shown():
    form = two(KINETIC + (a * x**2 + b * y**2) / 2 + x**2 * y, 3)
    assert form.assumptions == [a > 0, b > 0, sp.Ne(4 * a - b, 0)]
    assert str(form).endswith("assuming: a > 0\nand:      b > 0\nand:      4*a - b != 0")
    assert r"4 a - b \neq 0" in sp.latex(form)
    assert r"\neq" in ws.to_latex(form)
    assert form.subs(b, 4 * a).resonant_module == [(2, -1)]


@pytest.mark.parametrize(
    ("stiffness", "inside", "outside"),
    [
        (-a, -1, 1),
        ((a - 5) * (R(51, 10) - a), R(101, 20), 6),
        (a - 10**7, 10**8, 1),
        (sin(a) - R(9, 10), R(3, 2), 1),
    ],
)
def test_a_regime_in_which_the_theory_holds_is_found(stiffness, inside, outside):
    with pytest.warns(ws.AssumptionWarning):
        form = one(p**2 / 2 + stiffness * q**2 / 2, 2)
    assert holds(form, {a: inside})
    assert not holds(form, {a: outside})


def test_the_assumptions_of_symbols_are_respected():
    s, n = sp.Symbol("s", negative=True), sp.Symbol("n", integer=True)
    assert one((p**2 + s**2 * q**2) / 2, 2).system.frequencies == (-s,)
    v = sp.Symbol("v", imaginary=True)
    assert one((p**2 - v**2 * q**2) / 2, 2).in_actions([J]).subs(v, -2 * sp.I) == 2 * J
    for stiffness in (-k, s, n * (1 - n) - R(1, 8)):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ws.AssumptionWarning)
            (frequency,) = one((p**2 + stiffness * q**2) / 2, 2).system.frequencies
        assert frequency.has(sp.I)  # no value makes it oscillate, so it is a saddle
        assert sp.expand(frequency**2 - stiffness) == 0


def test_near_chooses_signs_for_hamiltonians_and_fields():
    H0 = (p**2 + w**2 * q**2) / 2
    assert ws.PerturbedHamiltonian(H0, q**4, [q], [p], near={"w": -2}).frequencies == (-w,)
    field = ws.PerturbedField([y, (1 - a) * x], [0, x**3], [x, y], near={a: 4})
    assert (field.frequencies, field.assumptions) == ((sqrt(a - 1),), [a - 1 > 0])
    upside_down = one((p**2 / m + a * q**2) / 2, 2, near={m: -1, a: -4})
    assert upside_down.in_actions([J]).subs({m: -1, a: -4}) == -2 * J


@pytest.mark.parametrize(
    ("near", "message"),
    [
        ({b: 1}, "none of the parameters"),
        ({q: 1}, "none of the parameters"),
        ({sp.Symbol("k"): 1}, "other assumptions"),
        ({k: -1}, "contradicts"),
        ({k: b}, "must be a number"),
        (0.5, "dictionary"),
    ],
)
def test_bad_near(near, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        one((p**2 + (1 - k) * q**2) / 2, near=near)


def test_near_on_a_border_does_not_choose():
    with pytest.warns(ws.AssumptionWarning):
        one((p**2 + (1 - k) * q**2) / 2, near={k: 1})


@pytest.mark.parametrize("near", [None, {a: -3}])
def test_the_regime_survives_storage_without_a_new_warning(near):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        form = two(KINETIC + a * (y * px - x * py) + (x**2 + y**2) / 2 + x**3, 3, near=near)
    for copy in (pickle.loads(pickle.dumps(form)), eval(sp.srepr(form), vars(sp) | vars(ws))):
        assert copy == form
        assert copy.assumptions == form.assumptions != []
        assert copy.system.frequencies == form.system.frequencies


def test_subs_follows_the_regime_recomputes_or_refuses():
    form = two(TURNING.subs(k, a), near={a: R(1, 2)})
    assert form.subs(a, -8).in_actions([J, K]) == 2 * J + 4 * K
    assert set(form.subs(a, b - 3).assumptions) == {b - 3 > 0, 4 - b > 0}
    assert form.subs(a, 2).system.frequencies == (-sp.I, 1)  # a complex saddle
    with pytest.raises(ws.WordSeriesError, match="Jordan block"):
        form.subs(a, 1)


def test_near_on_the_command_line(capsys):
    command = ["normal-form", "(p^2 + (a - 2)*q^2)/2", "--degree", "2", "--near", "a=3"]
    assert main([*command, "--format", "json"]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["assumptions"], err) == (["a - 2 > 0"], "")
    warnings.simplefilter("always")
    assert main(command[:-2]) == 0
    out, err = capsys.readouterr()
    assert "assuming: a - 2 > 0" in out
    assert "--near" in err


@pytest.mark.parametrize(
    ("omega", "module"),
    [
        ((2.4e15 + a, 2.4e15), []),
        ((1.5 * f(y), 2.5 * f(x)), []),
        ((1.5 * f(y), 3.0 * f(y)), [(2, -1)]),
        ((1.0 + 1e-30 * a, 1.0), []),
        ((sqrt(0.1 * 3 + a), sqrt(1.2 + 4 * a)), [(2, -1)]),
        ((1 / (0.1 + a), 1 / (0.1 * 3 + 3 * a)), [(1, -3)]),
        ((0.1 * 3 * a + sqrt(2), 0.6 * a + 2.0 * sqrt(2)), [(2, -1)]),
        ((1.0 * sqrt(a**2), 1.0 * a), []),
        ((0.5 * sp.cosh(a) ** 2, 0.5 * sp.sinh(a) ** 2, 0.5), [(1, -1, -1)]),
        ((sp.cosh(f(y)) ** 2, sp.sinh(f(y)) ** 2, 1), [(1, -1, -1)]),
    ],
)
def test_relations_are_not_read_off_samples(omega, module):
    assert ws.Modes(dict(zip("ABC", omega, strict=False))).resonant_module == module


def test_a_float_frequency_with_a_function_oscillates():
    got = ws.flow(ws.Modes([-1, 1], omega=1.5 * f(y)), t, length=1)[1].subs(f(y), 2)
    assert value(got, {t: 1}) == pytest.approx(value((sp.exp(3 * sp.I) - 1) / (3 * sp.I), {}))


def test_rounding_is_not_kept_as_a_resonant_term():
    qs, ps = sp.symbols("q1:9"), sp.symbols("p1:9")
    springs = [right - left for left, right in zip((0, *qs), (*qs, 0), strict=True)]
    V = sum(d**2 / 2 + 0.25 * d**3 / 3 + 0.1 * d**4 / 4 for d in springs)
    got = ws.birkhoff(sum(v**2 for v in ps) / 2 + V, qs, ps, 4).in_actions()
    assert min(abs(c) for c in got.atoms(sp.Float)) > 1e-12


def test_rounding_that_brackets_leave_is_dropped_but_small_terms_stay():
    morse = one(p**2 / 2 + 0.7 * (1 - sp.exp(-0.3 * q)) ** 2, 8)  # quadratic in its action
    assert sp.degree(morse.in_actions([J]), J) == 2
    faint = two(KINETIC + (x**2 + y**2) / 2 + 1.0 * x**4 + 1e-40 * x**2 * y**2, 4)
    assert sp.expand(faint.in_actions([J, K], [a, b])).coeff(cos(2 * a - 2 * b)) / (J * K) == 5e-41


def test_beta_hat_remembers_its_divisors_when_stored_alone():
    beta_hat = ws.normal_form(ws.Modes([(1, 0), (0, -1)], omega=(a, b)), length=2).beta_hat
    for copy in (
        pickle.loads(pickle.dumps(beta_hat)),
        eval(sp.srepr(beta_hat), vars(sp) | vars(ws)),
    ):
        assert copy == beta_hat
        with pytest.raises(ws.ResonanceError):
            copy.subs(a, b)
