"""Systems that depend on the time, and their averages."""

import pickle
from itertools import pairwise
from random import Random

import numpy as np
import pytest
import sympy as sp

import sympy_wordseries as ws
from sympy_wordseries.cli import main

q, p, x, t, eps, J, theta = sp.symbols("q p x t epsilon J theta")
a, g, nu, slow = sp.symbols("a g nu Omega", positive=True)
H0 = (p**2 + q**2) / 2
KAPITZA = p**2 / 2 - (g - a * nu**2 * sp.cos(nu * t)) * sp.cos(q)


def test_a_forced_oscillator_has_the_exact_response():
    system = ws.PerturbedHamiltonian(H0, -eps * q * sp.cos(nu * t), [q], [p], t=t)
    nf = system.normal_form(2)
    assert system.frequencies == (1, nu)
    assert sp.simplify(nf.change[q] - q - eps * sp.cos(nu * t) / (1 - nu**2)) == 0
    assert sp.Ne(nu - 1, 0) in nf.assumptions
    assert nf.verify()
    assert pickle.loads(pickle.dumps(nf)) == nf
    assert nf.subs(nu, 1).resonant_module == [(1, -1)]


def test_mathieus_exponent_and_its_first_tongue():
    V = -eps * q**2 * sp.cos(2 * t)
    system = ws.PerturbedHamiltonian((p**2 + a**2 * q**2) / 2, V, [q], [p], t=t)
    exponent = system.normal_form(2).frequencies([J])[0]
    assert sp.simplify(exponent - a + eps**2 / (4 * a * (a**2 - 1))) == 0
    resonant = system.subs(a, 1).normal_form(1).in_actions([J], [theta])
    assert sp.simplify(resonant - J - eps * J * sp.cos(2 * theta - 2 * t) / 2) == 0


def test_a_rotor_in_a_wave():
    nf = ws.PerturbedHamiltonian(p**2 / 2, eps * sp.cos(q - nu * t), [q], [p], t=t).normal_form(2)
    assert sp.simplify(nf.hamiltonian - p**2 / 2 - eps**2 / (4 * (p - nu) ** 2)) == 0
    assert nf.verify()


@pytest.mark.parametrize("seed", range(4))
def test_random_drives(seed):
    random = Random(seed)
    rate = [sp.sqrt(2), 2, 1.37, nu][seed]

    def drive():
        waves = [1, sp.cos(rate * t), sp.sin(rate * t), sp.sin(3 * t)]
        terms = (
            sp.Mul(*random.choices([q, p], k=n)) * random.choice(waves) for n in (2, 3 - seed // 3)
        )
        return eps * (sum(terms) + q * waves[1])

    gauge = ["product", "exponential"][seed % 2]
    hamiltonian = ws.PerturbedHamiltonian(H0, drive(), [q], [p], t=t, parameter=eps)
    field = ws.PerturbedField([p, -q], [0, drive()], [q, p], t=t, parameter=eps)
    assert hamiltonian.normal_form(2, gauge).verify()
    assert field.normal_form(2 - seed // 2, gauge).verify()


def test_the_modified_hamiltonian_of_a_driven_system_generates_its_steps():
    system = ws.PerturbedHamiltonian(H0, q**2 * sp.cos(3 * t) / 20, [q], [p], t=t)
    end, errors = system.integrate("Strang", [1, 0.5], 0.3, 1)[-1], []
    assert end[2] == pytest.approx(0.3)
    for length in (0, 1, 2, 3):
        energy = system.modified_hamiltonian("Strang", 0.3, length)
        rate, y, dt = (
            system.function([energy.diff(p), -energy.diff(q), 1]),
            np.array([1, 0.5, 0]),
            0.003,
        )
        for _ in range(100):
            k1 = rate(y)
            k2 = rate(y + dt * k1 / 2)
            k3 = rate(y + dt * k2 / 2)
            y = y + dt * (k1 + 2 * k2 + 2 * k3 + rate(y + dt * k3)) / 6
        errors.append(np.abs(y - end).max())
    assert all(later < earlier / 5 for earlier, later in pairwise(errors))


def test_kapitzas_pendulum():
    averaged = ws.average(KAPITZA, q=[q], p=[p], t=t, length=3, gauge="exponential")
    expected = p**2 / 2 - g * sp.cos(q) + a**2 * nu**2 * sp.sin(q) ** 2 / 4
    assert not sp.simplify(averaged.hamiltonian - expected).has(q, p, t)
    assert averaged.verify()
    assert pickle.loads(pickle.dumps(averaged)) == averaged


@pytest.mark.parametrize("gauge", ["stroboscopic", "product"])
def test_the_averaged_hamiltonian_generates_the_averaged_field(gauge):
    H = KAPITZA + p * q * sp.sin(nu * t)
    averaged = ws.average(H, q=[q], p=[p], t=t, length=2, gauge=gauge)
    field = ws.average([H.diff(p), -H.diff(q)], [q, p], t, 2, gauge).field
    assert sp.simplify(averaged.field - field).is_zero_matrix
    assert averaged.verify()


@pytest.mark.parametrize(("fast", "rate"), [(nu, slow), (50, 1), (50.0, 0.5)])
@pytest.mark.parametrize("gauge", ["stroboscopic", "exponential"])
def test_slow_frequencies_stay(fast, rate, gauge):
    f = x * sp.cos(rate * t) + x**2 * sp.cos(fast * t) * (sp.sin(rate * t) + 2 * sp.cos(fast * t))
    first = ws.average([f], [x], t, 1, gauge, slow=[rate]).field[0]
    assert sp.simplify(first - x * sp.cos(rate * t) - x**2) == 0
    assert ws.average([f], [x], t, 2, gauge, slow=[rate]).verify()


def test_a_beat_is_slow():
    f = x * sp.cos(nu * t) * sp.cos((nu + 3 * slow) * t)
    averaged = ws.average([f], [x], t, 1, slow=[slow])
    assert averaged.field[0] == x * sp.cos(3 * slow * t) / 2
    assert averaged.subs(slow, g).field[0] == x * sp.cos(3 * g * t) / 2


def test_the_command_line(capsys):
    flags = ["--perturbation", "-eps*q*cos(2*t)", "--length", "2", "--time", "t", "--change"]
    main(["normal-form", "(p^2 + q^2)/2", *flags])
    assert "q - eps*cos(2*t)/3" in capsys.readouterr().out
    parts = ["--A", "(p^2 + q^2)/2", "--B", "q*cos(2*t)", "--oscillatory", "--step", "0.5"]
    main(["modified", *parts, "--length", "1", "--time", "t"])
    assert "p*sin(2*t)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ws.PerturbedHamiltonian(H0, t * q, [q], [p], t=t), "only through sines"),
        (lambda: ws.PerturbedHamiltonian(H0, sp.cos(q * t), [q], [p], t=t), "only through sines"),
        (lambda: ws.PerturbedHamiltonian(H0 * sp.cos(t), q, [q], [p], t=t), "depends on the time"),
        (lambda: ws.PerturbedHamiltonian(H0, q, [q], [p], t=q), "distinct"),
        (lambda: ws.PerturbedHamiltonian(H0, q / (2 + sp.cos(t)), [q], [p], t=t), r"in \[t\]"),
        (lambda: ws.average(KAPITZA, [q, p], t, 2, q=[q], p=[p]), "Give either"),
        (lambda: ws.average([x * sp.cos(t)], [x], t, 1).hamiltonian, "Only a Hamiltonian"),
        (lambda: ws.average([x * sp.cos(t)], [x], t, 1, slow=[x]), "must not depend"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        call()


def test_a_slow_frequency_that_the_system_lacks_is_pointed_out():
    with pytest.warns(UserWarning, match="slow names nu"):
        ws.average([x * sp.cos(t)], [x], t, 1, slow=[sp.Symbol("nu")])
