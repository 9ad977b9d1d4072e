"""Symbolic normal forms of random systems, evaluated, against those of the numbers put in first.

The point of comparison is any that meets the result's assumptions, so these are tested too.
WORDSERIES_CASES and WORDSERIES_FIRST_SEED set how many systems are tried, and which.
"""

import os
import random
import warnings

import numpy as np
import pytest
import sympy as sp

import sympy_wordseries as ws

FIRST = int(os.environ.get("WORDSERIES_FIRST_SEED", "0"))
COUNT = int(os.environ.get("WORDSERIES_CASES", "16"))
Q, P, J, THETA = (sp.symbols(f"{name}1:4") for name in ("q", "p", "J", "theta"))
KINDS = ({}, {}, {"real": True}, {"positive": True}, {"negative": True})


def coefficient(rng, symbols):
    a, b, n = rng.choice(symbols), rng.choice(symbols), rng.randint(1, 4)
    return rng.choice([a, -a, n - a, n + a, a**2, (n - a) ** 2, a * b, n / a, a**2 - n, a + n * b])


def quadratic_part(rng, symbols):
    """A Hamiltonian, and its number of degrees of freedom."""
    (x, y, z), (px, py, pz) = Q, P
    c, d, n = coefficient(rng, symbols), coefficient(rng, symbols), sp.Integer(rng.randint(1, 3))
    a, kinetic, turn = symbols[0], (px**2 + py**2) / 2, x * py - y * px
    linear = rng.choice([a, n - a, a / 2])
    return rng.choice(
        [
            (px**2 / (2 * c) + d * x**2 / 2, 1),
            (px**2 / 2 + linear * x * px + d * x**2 / 2, 1),
            (kinetic + c * x**2 / 2 + d * y**2 / 2, 2),
            (kinetic + c * (x**2 + n**2 * y**2) / 2, 2),
            (c * (px**2 + x**2) / 2 + d * (py**2 + y**2) / 2, 2),
            (kinetic + n * (x**2 + y**2) / 2 + c * (x - y) ** 2 / 2, 2),
            (kinetic + (x**2 + (n + 1) * y**2) / 2 + linear * x * y, 2),
            ((px**2 - py**2 + x**2 - (n + 1) * y**2) / 2 + linear * x * y, 2),
            (kinetic + c * (x**2 + y**2) / 2 - n * turn, 2),
            (kinetic + d * (x**2 + y**2) / 2 - linear * turn, 2),
            (kinetic + (linear * x**2 + n * y**2) / 2 - turn, 2),
            (kinetic + (pz**2 + n**2 * (x**2 + y**2 + 4 * z**2)) / 2 - linear * turn, 3),
            (kinetic + (pz**2 + c * (x**2 + y**2) + 4 * z**2) / 2 - turn, 3),
            (
                kinetic + (pz**2 + (n - a) ** 2 * x**2 + (n + a) ** 2 * y**2) / 2 + 2 * n**2 * z**2,
                3,
            ),
        ]
    )


def random_point(rng, symbols):
    def value(x):
        sign = 1 if x.is_positive else -1 if x.is_negative else rng.choice([1, 1, -1])
        return sign * sp.Rational(rng.randint(1, 10**6) * rng.choice([1, 5]), 1000003)

    return {x: value(x) for x in symbols}


def signed_frequencies(hessian, point):
    """By NumPy, each with the sign of its mode's energy. None unless clearly elliptic."""
    S = np.array(hessian.xreplace(point), dtype=float)
    size = len(S) // 2
    values, vectors = np.linalg.eig(np.vstack([S[size:], -S[:size]]))
    if max(abs(values.real)) > 1e-9 or min(abs(values)) < 1e-3:
        return None
    modes = [(w, v) for w, v in zip(values.imag, vectors.T, strict=True) if w > 0]
    return sorted(w * np.sign((v.conj() @ S @ v).real) for w, v in modes)


def random_case(seed):
    """A system with a regime in which it is elliptic, and a point of that regime."""
    rng = random.Random(seed)
    while True:
        symbols = [sp.Symbol(name, **rng.choice(KINDS)) for name in "ab"[: rng.choice([1, 1, 2])]]
        H0, size = quadratic_part(rng, symbols)
        symbols, variables = [x for x in symbols if H0.has(x)], Q[:size] + P[:size]
        hessian = sp.hessian(H0, variables)
        points = (random_point(rng, symbols) for _ in range(8))
        if inside := next((x for x in points if signed_frequencies(hessian, x)), None):
            break
    degree = 3 if size == 3 else 4
    terms = [sp.Mul(*rng.choices(variables, k=rng.randint(3, degree))) for _ in range(2)]
    terms += [Q[0] * Q[1] * Q[2]] if size == 3 else []
    H = H0 + sum(rng.choice([-2, -1, 1, 3]) * x for x in terms)
    return rng, H, hessian, degree, inside


def number(expr, point):
    value = complex(sp.sympify(expr).xreplace(point).evalf(25))
    assert abs(value.imag) <= 1e-12 * abs(value)
    return value.real


def energy(form, point, actions):
    """With the actions and angles given out in the order of the signed frequencies."""
    omega = [number(w, point) for w in form.system.frequencies]
    order, size = np.argsort(np.round(omega, 9), kind="stable"), len(omega)
    values = {J[j]: actions[n] for n, j in enumerate(order)}
    values |= {THETA[j]: 3 * actions[n] for n, j in enumerate(order)}
    return number(form.in_actions(J[:size], THETA[:size]), point | values)


@pytest.mark.parametrize("seed", range(FIRST, FIRST + COUNT))
def test_symbols_then_numbers_equals_numbers_first(seed):
    rng, H, hessian, degree, inside = random_case(seed)
    size, near = hessian.rows // 2, rng.choice([inside, inside, None])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if near is None else "error", ws.AssumptionWarning)
        general = ws.birkhoff(H, Q[:size], P[:size], degree, near=near)

    points = [
        *(random_point(rng, list(inside)) for _ in range(20)),
        general.system.rep.near or inside,
    ]
    point = next(x for x in points if all(c.xreplace(x) for c in general.assumptions))
    assert near is None or all(c.xreplace(near) for c in general.assumptions)
    omega = sorted(number(w, point) for w in general.system.frequencies)
    expected = signed_frequencies(hessian, point)
    if min(map(abs, omega)) > 2e-3 and len(set(np.round(np.abs(omega), 6))) == size:
        assert omega == pytest.approx(expected, rel=1e-6), (H, point)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ws.SmallDivisorWarning)
        floats = {x: sp.Float(value, 40) for x, value in point.items()}
        special = ws.birkhoff(H.xreplace(floats), Q[:size], P[:size], degree)
    actions = [sp.Rational(rng.randint(50, 150), 100) for _ in range(size)]
    got, right = energy(general, point, actions), energy(special, {}, actions)
    assert got == pytest.approx(right, rel=1e-9), (H, point)
