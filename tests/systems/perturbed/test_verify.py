"""verify() passes what is right, and finds a wrong coefficient at whatever order it is planted."""

import pickle
import random

import pytest
import sympy as sp
from sympy import Rational as R
from sympy import cos, exp, sin, sqrt

import sympy_wordseries as ws
from sympy_wordseries.systems.perturbed import expansions
from sympy_wordseries.systems.perturbed import normalisation as normalised

q, p, x, y, z, u, v, t, a, k, J, theta, eps = sp.symbols("q p x y z u v t a k J theta epsilon")
w = sp.Symbol("omega", positive=True)
OSCILLATOR = (p**2 + q**2) / 2
HENON_HEILES = (x**2 + y**2 + u**2 + v**2) / 2 + x**2 * y - y**3 / 3
f = sp.Function("f")


def at_l4(mu, degree):
    gravity = (1 - mu) / sqrt((x + mu) ** 2 + y**2) + mu / sqrt((x - 1 + mu) ** 2 + y**2)
    at = {x: R(1, 2) - mu, v: R(1, 2) - mu, y: sqrt(3) / 2, u: -sqrt(3) / 2}
    return ws.birkhoff((u**2 + v**2) / 2 + y * u - x * v - gravity, [x, y], [u, v], degree, at=at)


def oscillator(V, length, **options):
    return ws.PerturbedHamiltonian(OSCILLATOR, V, [q], [p], **options).normal_form(length)


def van_der_pol(length, **options):
    return ws.PerturbedField([v, -x], [0, eps * (1 - x**2) * v], [x, v], **options).normal_form(
        length
    )


RIGHT = {
    "pendulum": lambda: ws.birkhoff(p**2 / 2 + w * cos(q), [q], [p], 6, at={q: sp.pi}),
    "float pendulum": lambda: ws.birkhoff(p**2 / 2 + 9.81 * cos(q), [q], [p], 6, at={q: sp.pi}),
    "resonant": lambda: ws.birkhoff(HENON_HEILES, [x, y], [u, v], 4, gauge="exponential"),
    "kept": lambda: ws.birkhoff(HENON_HEILES + 1.502 * y**2, [x, y], [u, v], 4, keep=[(2, -1)]),
    "L4": lambda: at_l4(0.01, 4),
    "removable": lambda: ws.birkhoff(p**2 / 2 - sin(q) / q + q**5 * sp.gamma(q), [q], [p], 5),
    "SI units": lambda: ws.birkhoff(p**2 / 3e-26 + 1e-19 * (1 - exp(-2e10 * q)) ** 2, [q], [p], 6),
    "regime": lambda: ws.birkhoff(p**2 + (k - 40) * q**2 + q**3, [q], [p], 4, near={k: 41}),
    "function": lambda: oscillator(f(a) * q**3, 2),
    "indexed": lambda: oscillator(
        sp.IndexedBase("c")[1] * sp.MatrixSymbol("M", 2, 2)[0, 1] * q**3, 1
    ),
    "truncated": lambda: oscillator(eps * exp(q), 2, truncate=4),
    "parameter": lambda: oscillator(q * sin(eps) + cos(eps * q) - 1, 3, parameter=eps),
    "angle": lambda: ws.PerturbedHamiltonian(w * J, J**2 * cos(theta), [theta], [J]).normal_form(3),
    "slow": lambda: ws.PerturbedHamiltonian(
        OSCILLATOR, q**3 * cos(x) + u * q**2 * p, [q, x], [p, u], parameter="degree"
    ).normal_form(2),
    "field": lambda: van_der_pol(3),
    "complex": lambda: ws.PerturbedField(
        [sp.I * z], [z**2 + z**3], [z], parameter="degree"
    ).normal_form(3),
    "stroboscopic": lambda: ws.average([v, -(1 + a * cos(w * t)) * sin(x)], [x, v], t, 3),
    "quasiperiodic": lambda: ws.average(
        [eps * x**2 * cos(t) + 0.3 * eps * sin(sqrt(2) * t)], [x], t, 3, "product", parameter=eps
    ),
}


@pytest.mark.parametrize("build", RIGHT.values(), ids=RIGHT)
def test_right_results_pass(build):
    outcome = build().verify()
    assert outcome, str(outcome)


@pytest.mark.filterwarnings("ignore::sympy_wordseries.SmallDivisorWarning")
@pytest.mark.parametrize("seed", range(3))
def test_floats_raise_no_false_alarm(seed):
    number = random.Random(seed).uniform
    H = (u**2 + v**2) / 2 - number(1, 2) * cos(x - 0.3) - number(2, 5) * cos(y - x + 0.3)
    outcome = ws.birkhoff(H + number(0, 1) * y**3, [x, y], [u, v], 4, at={x: 0.3}).verify()
    assert outcome and 0 < max(outcome.residuals["conjugacy"]) < 1e-12


@pytest.mark.parametrize(("order", "one"), [(0, 1), (1, 1.0), (2, 1), (3, 1), (3, 1.0)])
def test_a_wrong_coefficient_is_found_at_its_order(order, one):
    nf = ws.birkhoff(p**2 / 2 + one * (exp(q) - q), [q], [p], 5)
    slip, degree = R(1, 10**6), order + 2
    right = nf._normal_form
    nf._normal_form = (right[0] + slip * q**degree,)
    assert ("conjugacy", degree) in nf.verify().failures
    nf._normal_form = right
    for change, check in ((nf.change, "conjugacy"), (nf.inverse_change, "inverse")):
        change[q] += slip * p ** (degree - 1)
        assert (check, degree - (check == "inverse")) in nf.verify().failures
        change[q] -= slip * p ** (degree - 1)


def test_each_check_finds_its_own_fault():
    def build():
        return ws.birkhoff(OSCILLATOR + q**4, [q], [p], 4)

    nf = build()  # a turn by an angle that depends on the phase keeps H, but no areas
    nf.change |= {q: nf.change[q] + q**2 * p, p: nf.change[p] - q**3}
    assert ("canonical", 2) in nf.verify().failures
    nf = build()  # the system itself is conjugate to itself, but no normal form
    nf._normal_form, nf.change = (OSCILLATOR + q**4,), {q: q, p: p}
    assert dict(nf.verify().failures).keys() & {"conjugacy", "commutes"} == {"commutes"}
    nf = build()
    nf.invariants[0] += q**4
    assert nf.verify().failures == [("invariants", 4)]
    nf = build()
    nf.in_actions = lambda actions, angles: actions[0] + 2 * actions[0] ** 2
    assert nf.verify().failures == [("in_actions", 2)]


def test_the_original_hamiltonian_is_used(monkeypatch):
    expand = expansions.homogeneous_parts
    monkeypatch.setattr(expansions, "homogeneous_parts", lambda *args: expand(*args)[:-1])
    nf = ws.birkhoff(p**2 / 2 - w * cos(q), [q], [p], 6)
    assert nf.verify().failures == nf.subs(w, 4).verify().failures == [("conjugacy", 6)]


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("parameter", [eps, None])
def test_a_wrong_field_is_found(order, parameter):
    wrong = ("conjugacy", order) if parameter else ("sum of the orders", 0)
    nf = van_der_pol(3, parameter=parameter)
    nf._normal_form = (nf._normal_form[0] + eps**order * x / 1000, nf._normal_form[1])
    assert wrong in nf.verify().failures
    averaged = ws.average([eps * (x**2 * cos(t) + sin(t))], [x], t, 3, parameter=parameter)
    averaged.field += sp.ImmutableMatrix([eps**order / 1000])
    assert wrong in averaged.verify().failures


def test_a_fault_of_the_algorithm_is_found_without_a_parameter(monkeypatch):
    normalise = normalised.normalise
    monkeypatch.setattr(normalised, "normalise", lambda a, f, top, g: normalise(a, f, top - 1, g))
    assert ("conjugacy", 3) in oscillator(q**4, 3).verify().failures


def test_values_meet_the_assumptions_or_are_refused():
    nf = RIGHT["regime"]()
    assert nf.verify().values[k] > 40 and nf.verify({k: 50.5}).values[k] == R(101, 2)
    for values, message in (({k: 1}, "assumes"), ({a: 1}, "none of"), ({k: a}, "a number")):
        with pytest.raises(ws.WordSeriesError, match=message):
            nf.verify(values)
    assert RIGHT["function"]().verify({f: sp.Lambda(x, x**2)})


def test_a_substitution_in_the_series_alone_raises_no_false_alarm():
    nf = ws.birkhoff(OSCILLATOR + q**3 * f(q), [q], [p], 3)
    assert nf.verify() and nf.subs(f(0), 2).verify()


def test_the_outcome_is_shown_and_stored():
    outcome = RIGHT["float pendulum"]().verify()
    assert str(outcome).startswith("Verified") and r"\cdot 10^{" in sp.latex(outcome)
    names = {**vars(sp), **vars(ws)}
    assert pickle.loads(pickle.dumps(outcome)) == eval(sp.srepr(outcome), names) == outcome


UNIVERSAL = {
    "symbolic": lambda: ws.normal_form(ws.Modes([-1, 0, 1], omega=w), 4),
    "floats": lambda: ws.normal_form(ws.Modes([-2, 1, 0], omega=0.7), 4, "exponential"),
    "chosen": lambda: ws.normal_form(ws.Modes({"k": a, "l": k, "m": -a - k}), words=["klmk"]),
    "kept": lambda: ws.normal_form(ws.Modes([(2, 0), (0, -1)], omega=(1, 2.01)), 3, keep=[(2, -1)]),
}


@pytest.mark.parametrize("build", UNIVERSAL.values(), ids=UNIVERSAL)
def test_universal_coefficients_pass(build):
    nf = build()
    assert nf.verify() and pickle.loads(pickle.dumps(nf)).verify()


@pytest.mark.parametrize("word", [(0,), (1,), (1, -1), (0, 1), (0, 0, 0), (1, 0, -1), (1, 1, 0)])
def test_a_wrong_universal_coefficient_is_found(word):
    nf = ws.normal_form(ws.Modes([-1, 0, 1], omega=w), 3)
    slip = ws.Family({word: R(1, 10**9)}, nf.kappa.alphabet, 3)
    for kappa, beta_hat in ((nf.kappa + slip, nf.beta_hat), (nf.kappa, nf.beta_hat + slip)):
        outcome = ws.NormalForm(nf.modes, nf.beta, kappa, beta_hat, nf.gauge).verify()
        assert min(order for _, order in outcome.failures) == len(word)
