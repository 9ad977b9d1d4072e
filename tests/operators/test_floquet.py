"""High-frequency expansions."""

import numpy as np
import pytest
import sympy as sp
from quantum_helpers import (
    A,
    B,
    F,
    W,
    X,
    Y,
    Z,
    a,
    ad,
    alpha,
    c,
    cd,
    d,
    dd,
    distance,
    g,
    hermitian,
    rate,
    same,
    t,
    w,
)
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from sympy.physics.quantum import Commutator

import sympy_wordseries as ws

HARMONICS = {m: sp.Symbol(f"H{m}", commutative=False) for m in range(-2, 3)}
DRIVE = sum(x * sp.exp(sp.I * m * w * t) for m, x in HARMONICS.items())
MOVING = [m for m in HARMONICS if m]


def H(m):
    return HARMONICS.get(m, sp.S.Zero)


def bracket(x, y):
    return x * y - y * x


def test_van_vleck_and_floquet_magnus_in_commutators():
    first = sum(bracket(H(m), H(-m)) / (m * w) for m in (1, 2))
    second = sum(bracket(bracket(H(m), H(0)), H(-m)) / (2 * m**2 * w**2) for m in MOVING)
    second += sum(
        bracket(H(-m), bracket(H(m - n), H(n))) / (3 * m * n * w**2)
        for m in MOVING
        for n in MOVING
        if n != m
    )
    found = ws.floquet(DRIVE, t, 3).hamiltonian
    assert found.has(Commutator) and same(found.doit(), H(0) + first + second)
    kick = sum(H(m) * sp.exp(sp.I * m * w * t) / (sp.I * m * w) for m in MOVING)
    assert sp.expand(ws.floquet(DRIVE, t, 1).kick - kick) == 0
    added = sum(bracket(H(0), H(m)) / (m * w) for m in MOVING)
    assert same(ws.floquet(DRIVE, t, 2, "stroboscopic").hamiltonian.doit(), H(0) + first + added)


def test_the_bloch_siegert_shift():
    driven = W * Z() / 2 + 2 * g * sp.cos(w * t) * X()
    found = sp.expand(ws.floquet(driven, t, 6, frame=w * Z() / 2).hamiltonian)
    slope = sp.numer(sp.together((found.coeff(X()) ** 2 + found.coeff(Z()) ** 2).diff(W)))
    resonance = sp.Poly(1 + g**2 + g**4 / 4 - 35 * g**6 / 32, g)
    in_powers = sp.Poly(slope.subs(W, 1), w).all_coeffs()[::-1]
    residual = sum(resonance**k * x for k, x in enumerate(in_powers))
    assert min(residual.monoms()) == (8,)


def test_the_driven_duffing_oscillator():
    driven = W * ad * a + alpha * (a + ad) ** 4 / 4 + F * sp.cos(w * t) * (a + ad)
    expansion = ws.floquet(driven, t, 2, frame=w * ad * a)
    expected = (F**2 + 21 * alpha**2) / 8 + 3 * F * alpha / 4 * (ad + ad**2 * a + a + ad * a**2)
    expected += alpha**2 * (18 * ad * a + 153 * ad**2 * a**2 / 8 + 17 * ad**3 * a**3 / 4)
    assert same(expansion.orders[2], -expected / w) and expansion.verify()


@pytest.mark.parametrize(
    "gauge, length, second",
    [
        ("exponential", 2, sp.sqrt(2)),
        ("exponential", 4, 2),
        ("stroboscopic", 2, 2),
        ("stroboscopic", 4, 2),
        ("product", 4, 2),
    ],
)
def test_the_propagator_of_random_matrices(gauge, length, second):
    waves = [1, sp.cos(t), sp.sin(t), sp.cos(second * t + sp.pi / 2)]
    driven = sum((sp.Matrix(hermitian(k, 2)) * x for k, x in enumerate(waves)), sp.zeros(2))
    expansion = ws.floquet(g * driven, t, length, gauge)
    at, kick = sp.lambdify(t, driven), sp.lambdify([g, t], expansion.kick)
    effective = sp.lambdify(g, expansion.hamiltonian)

    def error(x):
        def field(time, state):
            return (-1j * x * at(time) @ state.reshape(2, 2)).ravel()

        start = np.eye(2, dtype=complex).ravel()
        exact = solve_ivp(field, (0, 2), start, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
        predicted = expm(-1j * kick(x, 2)) @ expm(-2j * effective(x)) @ expm(1j * kick(x, 0))
        return distance(exact.reshape(2, 2), predicted)

    assert rate(error, 0.04) == pytest.approx(length + 1, abs=0.15)
    if gauge == "stroboscopic":
        assert np.allclose(kick(1, 0), 0)
    elif gauge == "exponential" and second == 2:
        assert np.allclose(sum(kick(1, 2 * np.pi * k / 20) for k in range(20)), 0)


@pytest.mark.parametrize(
    "driven, options",
    [
        (Z() + g * X() * sp.cos(w * t + alpha) + F * Y() * sp.sin(W * t), {}),
        (cd * d + dd * c + F * sp.cos(w * t) * cd * c + g * sp.sin(w * t) ** 2 * dd * d, {}),
        (W * X() + g * Z() * sp.cos(2 * W * t), {"frame": W * X()}),
        (
            0.5 * Z() + 0.2 * X() * sp.cos(3.0 * t) + 0.1 * Y() * sp.sin(6.0 * t),
            {"frame": 1.5 * Z()},
        ),
        (g * X() * sp.cos(t) + g**2 * Z(), {"parameter": g}),
        (sp.Matrix([[A, B * sp.cos(t)], [B * sp.cos(t), 0]]), {}),
    ],
)
def test_drives_of_every_kind_verify(driven, options):
    assert ws.floquet(driven, t, 3, **options).verify()


def test_an_observable_is_seen_through_the_kick():
    expansion = ws.floquet(F * sp.cos(w * t) * (a + ad), t, 2)
    assert sp.expand(
        (expansion.transform(a) - a).rewrite(sp.sin) + sp.I * F * sp.sin(w * t) / w
    ).equals(0)


@pytest.mark.parametrize(
    "driven, options, message",
    [
        (t * X(), {}, "only through sines"),
        (sp.exp(-t) * X(), {}, "only through sines"),
        (sp.cos(sp.Symbol("t")) * X(), {}, "assumptions differ"),
        (sp.exp(sp.I * t) * X(), {}, "H is not Hermitian"),
        (X(), {"frame": sp.cos(t) * Z()}, "frame depends on t"),
        (a + ad, {"frame": ad**2 * a**2}, "infinitely many frequencies"),
        (A + B * sp.cos(t), {"frame": A}, "cannot turn"),
        (X() + g * Z(), {"parameter": g}, "not small"),
    ],
)
def test_drives_outside_the_theory_are_refused(driven, options, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        ws.floquet(driven, t, 2, **options)
