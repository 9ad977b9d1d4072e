import math

import pytest
import sympy as sp
from helpers import MODES, R, all_words, close, random_lie, t, w, w1, w2, x
from scipy.linalg import expm
from sympy import I, log, sqrt
from sympy.matrices.normalforms import hermite_normal_form as hermite

import sympy_wordseries as ws

PHI = (1 + sqrt(5)) / 2


@pytest.mark.parametrize(
    ("omega", "module"),
    [
        ((1, 70, 70, 70 * sqrt(2), 140), [(0, 1, -1, 0, 0), (0, 1, 1, 0, -1), (70, -1, 0, 0, 0)]),
        (
            (1.0, 70.0, 70.0, 70 * math.sqrt(2), 140.0),
            [(0, 1, -1, 0, 0), (0, 1, 1, 0, -1), (70, -1, 0, 0, 0)],
        ),
        ((1, PHI, PHI**2), [(1, 1, -1)]),
        ((sqrt(3 + 2 * sqrt(2)), 1, sqrt(2)), [(1, -1, -1)]),
        ((log(2), log(3), log(6)), [(1, 1, -1)]),
        ((sp.atan(R(1, 2)), sp.atan(R(1, 3)), sp.pi), [(4, 4, -1)]),
        ((0.1, 0.2, 0.1 + 0.2), [(1, 1, -1), (2, -1, 0)]),
        ((math.pi, math.e, math.pi + math.e), [(1, 1, -1)]),
        ((w1, w2, w1 - w2 / 2), [(2, -1, -2)]),
        ((sqrt(w**2 + 2 * w + 1), w + 1), [(1, -1)]),
        ((4, 6), [(3, -2)]),
        ((1, 0), [(0, 1)]),
        ((1, sqrt(2), sp.pi, w), []),
        ((1.0, math.sqrt(2), math.pi), []),
        ((1.0, 1.0 + 1e-12), []),
        ((sqrt(2), sqrt(2) + R(1, 10**30)), []),
    ],
)
def test_the_resonant_module(omega, module):
    found = ws.Modes([(0,) * len(omega)], omega).resonant_module
    assert len(found) == len(module)
    if module:  # two bases of one lattice have the same Hermite form
        assert hermite(sp.Matrix(found).T) == hermite(sp.Matrix(module).T)
        assert not ws.Modes(module, omega).is_oscillatory([module[0]])


def integral_by_matrix_exponential(frequencies, time):
    n = len(frequencies)
    partial_sums = [1j * sum(frequencies[k:]) for k in range(n + 1)]
    matrix = [
        [partial_sums[i] if i == j else float(j == i + 1) for j in range(n + 1)]
        for i in range(n + 1)
    ]
    return expm(time * sp.matrix2numpy(sp.Matrix(matrix), complex))[0, n]


@pytest.mark.parametrize("omega", [(1, sqrt(2)), (1.3, 1.3 + 1e-11), (1e-7, 2e-7)])
def test_the_flow_equals_the_exponential_of_a_triangular_matrix(omega):
    letters = [(1, 0), (0, -1), (0, 0)]
    alpha = ws.flow(ws.Modes(letters, omega), R(7, 10), length=3)
    for word in all_words(letters, 3)[1:]:
        frequencies = [float(k * omega[0] + n * omega[1]) for k, n in word]
        assert close(alpha[word], integral_by_matrix_exponential(frequencies, 0.7))


def test_the_flow_has_secular_terms_and_solves_its_equation():
    beta = random_lie(0, [-1, 0, 1], 3, [x]).family()
    alpha = ws.flow(MODES, t, beta=beta)
    assert alpha.vector == (t * w,) and alpha.in_group()
    assert alpha.family.diff(t) == alpha.family * MODES.Xi(t * w, beta)
    assert alpha.subs(t, 0) == beta**0
    assert alpha * alpha == alpha.subs(t, 2 * t) and alpha.inverse() == alpha.subs(t, -t)
    assert ws.flow(MODES, t, 2)[1, -1].has(w * t) and ws.flow(MODES, t, 2, scaled=True)[0, 0] == R(
        1, 2
    )


@pytest.mark.parametrize("seed", range(3))
def test_extended_group_and_algebra(seed):
    letters = [(1, 0), (-1, 1)]
    modes = ws.Modes(letters, (w1, w2))
    a, b, c = (
        ws.ExtendedFamily(v, random_lie(seed + n, letters, 3), modes)
        for n, v in enumerate([(w1, w2), (x, 1), (0, w2)])
    )
    assert a.bracket(b.bracket(c)) + b.bracket(c.bracket(a)) + c.bracket(a.bracket(b)) == 0
    g, k, m = (ws.ExtendedFamily(f.vector, f.family.exp(), modes) for f in (a, b, c))
    assert (g * k) * m == g * (k * m) and g * g.inverse() == g**0 and g**-2 == (g * g).inverse()
    assert a.change_variables(k).exp() == k * a.exp() * k.inverse() == a.exp().change_variables(k)
    assert modes.Xi((t * w1, t * w2), a.family).diff(t).subs(t, 0) == modes.xi((w1, w2), a.family)


@pytest.mark.parametrize(
    ("word", "kappa", "product", "exponential"),
    [
        ([0], 0, 1, 1),
        ([1], -I / w, 0, 0),
        ([0, 1], 1 / w**2, 0, 0),
        ([1, -1], 1 / (2 * w**2), -I / w, -I / w),
        ([1, -1, 0], 0, 1 / (2 * w**2), 1 / (2 * w**2)),
        ([1, -1, 1, -1], 11 / (8 * w**4), -I / w**3, -I / w**3),
        ([0, 0, 1, -1], -1 / w**4, 0, I / (2 * w**3)),
    ],
)
def test_reference_values_of_the_normal_form(word, kappa, product, exponential):
    for truncation in ({"length": 4}, {"words": [word]}):
        form = ws.normal_form(MODES, **truncation)
        assert (form.kappa[word], form.beta_hat[word]) == (kappa, product)
        assert (
            ws.normal_form(MODES, gauge="exponential", **truncation).beta_hat[word] == exponential
        )
    assert abs(ws.normal_form(MODES.subs(w, 1.3), 4).kappa[word] - sp.S(kappa).subs(w, 1.3)) < 1e-14


@pytest.mark.parametrize("omega", [(w1, w2), (1, 1), (1, sqrt(2))])
@pytest.mark.parametrize("standard", [True, False])
def test_the_normal_form_equation(omega, standard):
    letters = [(1, 0), (0, -1), (-1, 1)]
    modes = ws.Modes(letters, omega)
    beta = modes.beta(4) if standard else random_lie(7, letters, 4).family()
    forms = [ws.normal_form(modes, gauge=gauge, beta=beta) for gauge in ("product", "exponential")]
    for form in forms:
        assert modes.xi(omega, form.kappa) + form.beta_hat * form.kappa == form.kappa * beta
        assert form.kappa.in_group() and form.beta_hat.in_algebra()
        assert not any(modes.is_oscillatory(word) for word, _ in form.beta_hat.items())
    assert all(modes.is_oscillatory(word) for word, _ in forms[1].kappa.log().items())
    assert forms[0].beta_bar == forms[1].beta_bar
    quasiperiodic, averaged = forms[0].decomposition
    assert quasiperiodic.bracket(averaged) == 0
    assert quasiperiodic == forms[0].invariant(omega)


def test_correction_3_the_flow_through_the_normal_form():
    form, exact = ws.normal_form(MODES, 3), ws.flow(MODES, t, 3)
    slow = form.kappa.inverse() * (t * form.beta_hat).exp()
    assert form.flow(t) == exact and slow * MODES.Xi(t * w, form.kappa) == exact.family
    assert MODES.Xi(t * w, slow * form.kappa) != exact.family != slow * form.kappa


def test_beta_bar_is_the_logarithm_over_one_period():
    period = 2 * sp.pi / w
    assert ws.flow(MODES, period, 4).family.log() / period == ws.normal_form(MODES, 4).beta_bar


def test_generic_letters_give_the_general_formula():
    form = ws.normal_form(ws.Modes({"k": w1, "l": w2, "m": -w1 - w2}), words=["klm"])
    assert form.kappa["kl"] == -1 / (w1 * (w1 + w2))
    special = ws.normal_form(ws.Modes([1, 2, -3], w), words=[[1, 2, -3]])
    assert form.beta_hat["klm"].subs({w1: w, w2: 2 * w}) == special.beta_hat[1, 2, -3]


@pytest.mark.parametrize(
    "values", [{w1: w2}, {w1: 0}, {w1: PHI + 1, w2: PHI**2}, {w1: 0.1 + 0.2, w2: 0.3}]
)
def test_a_substitution_that_lands_on_a_resonance_says_so(values):
    modes = ws.Modes([(1, 0), (0, -1)], (w1, w2))
    for result in (ws.normal_form(modes, 2), ws.normal_form(modes, 2).kappa, ws.flow(modes, t, 2)):
        with pytest.raises(ws.ResonanceError, match="lands on a resonance"):
            result.subs(values)
        with pytest.raises(ws.ResonanceError):
            result.xreplace(values)


def test_a_near_resonance_warns_and_can_be_kept():
    modes = ws.Modes([(1, 0), (0, -1)], (1.0, 1.00001))
    with pytest.warns(ws.SmallDivisorWarning, match=r"\(1, -1\)"):
        ws.normal_form(modes, 2)
    form = ws.normal_form(modes, 3, keep=[(1, -1)])
    assert abs(form.beta_hat[(1, 0), (0, -1)]) == pytest.approx(1, abs=1e-4)
    defect = modes.xi(modes.omega, form.kappa) + form.beta_hat * form.kappa - form.kappa * form.beta
    assert all(abs(c) < 1e-14 for _, c in defect.items())


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: ws.Modes([1, -1]), "omega"),
        (lambda: ws.Modes([(1, 0)], w), "as many integers"),
        (lambda: ws.normal_form(MODES, 2, "Deprit"), "gauge must be"),
        (lambda: ws.normal_form(MODES, beta=MODES.beta(2).exp()), "Lie algebra"),
        (lambda: ws.normal_form(MODES, 3, beta=MODES.beta(2)), "known only"),
        (lambda: ws.flow(MODES, t, beta=ws.Family({}, "ab", 2)), "alphabets differ"),
        (lambda: ws.flow([1, -1], t, 2), "must be a Modes"),
        (lambda: ws.normal_form(ws.Modes([(1, -1)], (1, 1)), 1).invariant((1, 0)), "orthogonal"),
    ],
)
def test_bad_input_names_its_cause(mistake, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        mistake()


def test_floats_put_into_a_closed_form_keep_their_accuracy():
    word, alpha = [1, -1, 1, 0], ws.flow(MODES, t, 4)
    expected = integral_by_matrix_exponential([1e-5 * k for k in word], 1)
    assert close(alpha.subs({w: 1e-5, t: 1})[word], expected)
    assert close(alpha.n(subs={w: 1e-5, t: 1})[word], expected)
    assert alpha.n(30, subs={w: 0.5, t: 0.1})[0, 0] == sp.Float("0.005", 30)


def test_a_word_that_was_removed_still_guards_its_divisor():
    form = ws.normal_form(ws.Modes({"k": w1, "l": w2}), 2)
    for family in (form.beta_hat, form.beta_bar, (t * form.beta_hat).lie().subs(w1, 2 * w1)):
        with pytest.raises(ws.ResonanceError):
            family.subs(w1, 0)
    with pytest.raises(ws.ResonanceError):
        form.beta_hat.subs(w2, -w1)
    assert form.beta_hat.subs({w1: 1, w2: 2}) == 0
