"""Saddles, fields and centre manifolds on the command line."""

import json

import pytest
import sympy as sp

from sympy_wordseries.cli import main

x, y, J = sp.symbols("x y J")


def run(capsys, *words):
    assert main(["normal-form", *words, "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_command_line(capsys):
    saddle = run(capsys, "p^2/2 + J2*q^4 - q^2/2", "--degree", "4", "--actions")
    assert sp.sympify(saddle["hamiltonian"]) == sp.sympify("J + 3*J2*J**2/2")
    field = ["--field", "x: -y + x*z; y: x + y*z; z: -z + x^2", "--degree", "3"]
    assert run(capsys, *field, "--actions")["field"]["J"] == "2*J**2"
    hopf = run(capsys, *field, "--centre-manifold")
    assert hopf["lyapunov_coefficient"] == "1"
    assert sp.sympify(hopf["graph"]["z"]) == (3 * x**2 + 2 * x * y + 2 * y**2) / 5
    H = "q1*p1 + (q2^2 + p2^2)/2 + q2^4"
    reduced = run(capsys, H, "--degree", "4", "--centre-manifold", "--actions")
    assert sp.sympify(reduced["hamiltonian"]) == J + 3 * J**2 / 2


def test_a_forced_field(capsys):
    """Van der Pol's oscillator has the amplitude 2, and a drive off resonance leaves that so."""
    words = ["--field", "x: y; y: -x", "--perturbation", "y: e*((1 - x^2)*y + cos(2*t))"]
    rates = run(capsys, *words, "--time", "t", "--length", "1", "--actions")["field"]
    assert sp.expand(sp.sympify(rates["J"]) - sp.Symbol("e") * J * (2 - J) / 2) == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["p^2 + q^2 + q^3*cos(t)", "--degree", "3", "--time", "t"], "as a --perturbation"),
        (["--field", "x: x", "--perturbation", "y: x", "--length", "1"], "--field has none"),
        (["--field", "x: x; x: 1", "--degree", "2"], "once"),
        (["--field", "y; -x", "--degree", "3"], "each variable with its rate"),
        (["--field", "x: y; y: -x"], "give a --degree"),
        (["--field", "x: y; y: -x", "--degree", "3", "--invariants"], "no meaning with --field"),
        (["--length", "2", "--centre-manifold"], "--centre-manifold has no meaning"),
        (["p^2 - q^2", "--degree", "3", "--centre-manifold"], "only a point"),
    ],
)
def test_mistakes_are_named(words, message, capsys):
    assert main(["normal-form", *words]) != 0
    assert message in capsys.readouterr().err
