"""Frequencies that depend on actions or on slow variables."""

import pickle
from random import Random

import mpmath
import pytest
import sympy as sp

import sympy_wordseries as ws

A, B, a, b, eps, q, p, x, y, J = sp.symbols("A B a b epsilon q p x y J")
GAUGES = ["product", "exponential"]


def rotor():
    return ws.PerturbedHamiltonian(A**2 / 2, eps * sp.cos(a), q=[a], p=[A])


@pytest.mark.parametrize("gauge", GAUGES)
def test_the_rotor(gauge):
    nf = rotor().normal_form(4, gauge)
    assert nf.hamiltonian == A**2 / 2 + eps**2 / (4 * A**2) + 5 * eps**4 / (64 * A**6)
    assert nf.frequencies() == [nf.hamiltonian.diff(A)]
    assert nf.smallest_divisors[0] == ((1,), A)
    assert nf.assumptions == [sp.Ne(A, 0)]
    assert "A != 0" in str(nf)
    assert nf.verify()
    assert pickle.loads(pickle.dumps(nf)) == nf


def test_the_rotor_against_its_action_integral():
    action = mpmath.quad(lambda u: mpmath.sqrt(2 * (2 - mpmath.cos(u) / 20)), [0, mpmath.pi])
    values = {A: float(action / mpmath.pi), eps: 0.05}
    errors = [abs(rotor().normal_form(n).hamiltonian.subs(values) - 2) for n in (2, 4, 6)]
    assert errors[0] > 1e3 * errors[1] > 1e6 * errors[2]


def test_the_second_order_for_any_functions():
    H0, size = sp.Function("H0")(A), sp.Function("a")(A)
    nf = ws.PerturbedHamiltonian(H0, eps * size * sp.cos(b), [b], [A]).normal_form(2)
    assert sp.simplify(nf.hamiltonian - H0 + eps**2 / 4 * (size**2 / H0.diff(A)).diff(A)) == 0


def test_a_resonance_is_kept():
    V = eps * (sp.cos(a - b) + sp.cos(a))
    system = ws.PerturbedHamiltonian((A**2 + B**2) / 2, V, [a, b], [A, B])
    assert system.frequencies == (A, B)
    assert sp.Ne(A - B, 0) in system.normal_form(1).assumptions
    nf = system.normal_form(2, keep=[(1, -1)])
    assert nf.hamiltonian == (A**2 + B**2) / 2 + eps * sp.cos(a - b) + eps**2 / (4 * A**2)
    assert nf.resonant_module == [(1, -1)]
    assert sp.Ne(A - B, 0) not in nf.assumptions
    assert nf.verify()


def test_frequencies_that_are_always_in_resonance():
    V = eps * (A * sp.cos(a - b) + sp.sin(b))
    nf = ws.PerturbedHamiltonian((A + B) ** 2 / 2, V, [a, b], [A, B]).normal_form(2)
    assert nf.resonant_module == [(1, -1)]
    assert nf.verify()


@pytest.mark.parametrize("seed", range(3))
def test_random_rotors_beside_an_oscillator(seed):
    random = Random(seed)
    number = lambda: sp.Rational(random.randint(1, 5), 3) * (1.0 if seed == 2 else 1)  # noqa: E731
    H0 = number() * A ** (2 + seed % 2) + (p**2 + 4 * q**2) / 2
    V = eps * (number() * A * sp.cos(a) + number() * q * sp.sin(a) + number() * p * q)
    system = ws.PerturbedHamiltonian(H0, V, [a, q], [A, p], parameter=eps)
    assert system.normal_form(2, GAUGES[seed % 2]).verify()


@pytest.mark.parametrize("seed", range(2))
def test_random_fields_with_a_slow_variable(seed):
    random = Random(seed)
    terms = [1, y, sp.cos(a), y * sp.sin(a), q, p * q]
    f = [eps * sum(random.randint(1, 3) * u for u in random.sample(terms, 2)) for _ in range(4)]
    f0 = [3 * y, 0, p, -(y**2 if seed else 2) * q]
    system = ws.PerturbedField(f0, f, [a, y, q, p], parameter=eps)
    assert system.normal_form(2, GAUGES[seed % 2]).verify()


def test_the_action_of_a_slowly_tuned_oscillator_is_an_adiabatic_invariant():
    w = sp.Function("omega", positive=True)(x)
    field = ws.PerturbedField([p, -(w**2) * q, 0], [0, 0, eps], [q, p, x]).normal_form(2)
    rates = field.in_actions([J], [a])
    assert rates[J] == 0
    H0 = (p**2 + w**2 * q**2) / 2
    nf = ws.PerturbedHamiltonian(H0, eps * y, [q, x], [p, y]).normal_form(2)
    # The second approximation of Liouville and Green.
    frequency = w + eps**2 * (3 * w.diff(x) ** 2 / (8 * w**3) - w.diff(x, 2) / (4 * w**2))
    frequency += (eps**2 * w.diff(x) / (4 * w**2)).diff(x)  # their phase is measured otherwise
    assert sp.simplify(nf.frequencies([J])[0] - frequency) == 0
    assert sp.simplify(rates[a] - frequency) == 0


@pytest.mark.parametrize("swapped", [False, True])
def test_a_particle_in_a_channel_of_varying_width(swapped):
    H0 = p**2 / (2 * x) + x**3 * q**2 / 2 + x**2
    variables = ([q, y], [p, x]) if swapped else ([q, x], [p, y])
    nf = ws.PerturbedHamiltonian(H0, eps * (y**2 / 2 + q**2), *variables).normal_form(2)
    assert nf.system.frequencies == (x,)
    assert nf.verify()


def test_what_has_no_universal_coefficients_says_so():
    with pytest.raises(ws.WordSeriesError, match="no universal"):
        _ = rotor().normal_form(2).kappa
    with pytest.raises(ws.WordSeriesError, match="constant frequencies"):
        rotor().modified_hamiltonian("Strang", 0.1, 2)
    with pytest.raises(ws.WordSeriesError, match="actions and angles"):
        ws.PerturbedHamiltonian((p**2 + q**2) ** 2, eps * q, [q], [p])
