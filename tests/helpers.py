"""Seeded examples and independent numerical routes that several test files share."""

import itertools
import json
import random
from pathlib import Path

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

import sympy_wordseries as ws

h, t, w, w1, w2 = sp.symbols("h t omega omega1 omega2", positive=True)
x, y, q, p, q1, q2, p1, p2, eps = sp.symbols("x y q p q1 q2 p1 p2 epsilon")
J, J1, J2 = sp.symbols("J J1 J2", positive=True)
R = sp.Rational
STRANG = ws.method("Strang")
MODES = ws.Modes([-1, 0, 1], omega=w)
HARMONIC = (p1**2 + p2**2 + q1**2 + q2**2) / 2
HENON_HEILES = q1**2 * q2 - q2**3 / 3


def data(name):
    return json.loads((Path(__file__).parent / "data" / name).read_text())


def all_words(alphabet, length):
    return [list(u) for n in range(length + 1) for u in itertools.product(alphabet, repeat=n)]


def random_family(seed, alphabet="ab", length=4, symbols=()):
    rng = random.Random(seed)

    def value():
        return R(rng.randint(-9, 9), rng.randint(1, 5)) * rng.choice([1, *symbols])

    return ws.Family([(word, value()) for word in all_words(alphabet, length)], alphabet, length)


def random_lie(seed, alphabet="ab", length=4, symbols=()):
    rng = random.Random(seed)
    words = [word for n in range(1, length + 1) for word in ws.lyndon_words(alphabet, n)]
    terms = {
        u: R(rng.randint(1, 9), rng.randint(1, 5)) * rng.choice([1, -1, *symbols]) for u in words
    }
    return ws.LieElement(terms, alphabet, length)


def poisson(f, g, qs, ps):
    return sum(f.diff(a) * g.diff(b) - f.diff(b) * g.diff(a) for a, b in zip(qs, ps, strict=True))


def hamiltonian_field(H, qs, ps):
    return sp.Matrix([*(H.diff(b) for b in ps), *(-H.diff(a) for a in qs)])


def solve(field, variables, start, time, **options):
    """The flow by SciPy's Runge-Kutta code, which shares nothing with the package."""
    f = sp.lambdify([t, list(variables)], list(field), cse=True)
    return solve_ivp(f, (0, time), start, "DOP853", rtol=1e-13, atol=1e-15, **options).y


def rate(errors, ratio=2):
    return np.log(errors[0] / errors[1]) / np.log(ratio)


def close(a, b, tolerance=1e-12):
    return abs(complex(sp.N(a, 30)) - complex(b)) <= tolerance * abs(complex(b))


def five_oscillators():
    qs, ps = sp.symbols("q1:6"), sp.symbols("p1:6")
    omega = [1, 70, 70, 70 * sp.sqrt(2), 140]
    H0 = sum(b**2 + f**2 * a**2 for a, b, f in zip(qs, ps, omega, strict=True)) / 2
    U = (qs[0] * qs[1]) ** 2 / 8 + (R(1, 20) + qs[1] + qs[2] + qs[3] + R(5, 2) * qs[4]) ** 4
    q0 = [1, R(3, 700), R(4, 350), -11 * sp.sqrt(2) / (10 * omega[3]), R(7, 700)]
    p0 = [R(-1, 5), R(3, 5), R(7, 10), R(-9, 10), R(4, 5)]
    return ws.PerturbedHamiltonian(H0, U, q=qs, p=ps), H0, q0 + p0
