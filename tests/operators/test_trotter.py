"""Trotter Hamiltonians and their error bounds."""

import numpy as np
import pytest
import sympy as sp
from quantum_helpers import (
    A,
    B,
    J,
    X,
    Y,
    Z,
    a,
    ad,
    b,
    bd,
    c,
    cd,
    d,
    dd,
    distance,
    g,
    h,
    hermitian,
    rate,
    same,
)
from scipy.linalg import expm
from sympy.physics.quantum import Commutator

import sympy_wordseries as ws

SUZUKI = ws.method("Strang").suzuki(4)
ISING = {"A": J * (Z(0) * Z(1) + Z(1) * Z(2)), "B": g * (X(0) + X(1) + X(2))}
THREE = ws.Splitting.from_stages([("A", "1/3"), ("C", "1/4"), ("B", 1), ("C", "3/4"), ("A", "2/3")])


def step(method, parts, size):
    result = np.eye(len(parts["A"]))
    for part, time, _ in method.flows:
        result = expm(-1j * size * float(time) * parts[part]) @ result
    return result


def heisenberg(sites):
    bonds = [[s(k) * s(k + 1) for s in (X, Y, Z)] for k in range(sites - 1)]
    return {x: sp.Add(*(y for bond in bonds[k::2] for y in bond)) for k, x in enumerate("AB")}


def test_strang_in_commutators():
    found = ws.SplitOperator({"A": A, "B": B}).effective_hamiltonian("Strang", h, 4)
    error = Commutator(A, Commutator(A, B)) / 24 - Commutator(B, Commutator(B, A)) / 12
    assert sp.expand(found - A - B - h**2 * error) == 0


def test_strang_on_the_ising_chain():
    table = [
        (X(0) + X(2), J**2 * g / 6, J**2 * g * (7 * J**2 - 64 * g**2) / 360),
        (X(1), J**2 * g / 3, J**2 * g * (7 * J**2 - 16 * g**2) / 45),
        (Z(0) * X(1) * Z(2), J**2 * g / 3, J**2 * g * (7 * J**2 + 8 * g**2) / 45),
        (Z(0) * Z(1) + Z(1) * Z(2), -2 * J * g**2 / 3, -2 * J * g**2 * (5 * J**2 + 4 * g**2) / 45),
        (Y(0) * Y(1) + Y(1) * Y(2), 2 * J * g**2 / 3, J * g**2 * (13 * J**2 + 8 * g**2) / 45),
        (Y(0) * X(1) * Y(2), 0, -8 * J**2 * g**3 / 15),
    ]
    expected = sum(ISING.values()) + sum((h**2 * x + h**4 * y) * s for s, x, y in table)
    assert same(ws.SplitOperator(ISING).effective_hamiltonian("Strang", h, 5), expected)


def test_the_heisenberg_chain_of_100_sites():
    found = ws.SplitOperator(heisenberg(100)).effective_hamiltonian("Strang", h, 5)
    sizes = {0: [], 2: [], 4: []}
    for term in found.args:
        size, power = sp.Mul(*term.args_cnc()[0]).as_coeff_exponent(h)
        sizes[power].append(abs(size))
    assert [len(x) for x in sizes.values()] == [297, 1755, 10350]
    assert [sum(x) for x in sizes.values()] == [297, 972, sp.Rational(19782, 5)]


def test_long_sums_are_in_the_order_that_sympy_gives_them():
    found = ws.SplitOperator(heisenberg(12)).effective_hamiltonian("Lie-Trotter", h, 3)
    assert found == sp.Add(*(sp.Mul(*term.args) for term in found.args[::-1]))


@pytest.mark.parametrize(
    "method, length", [("Lie-Trotter", 2), ("Lie-Trotter", 4), ("Ruth 3", 4), (THREE, 4)]
)
def test_random_matrices_follow_the_step(method, length):
    method = ws.method(method) if isinstance(method, str) else method
    parts = {x: hermitian(seed) for seed, x in enumerate(method.parts)}
    found = ws.SplitOperator(parts).effective_hamiltonian(method, h, length)

    def error(size):
        H = ws.to_matrix(found.subs(h, size))
        return distance(expm(-1j * size * H), step(method, parts, size))

    assert rate(error, 0.05) == pytest.approx(length + 1, abs=0.1)


@pytest.mark.parametrize(
    "parts",
    [
        {"A": cd * d + dd * c + X(1) * Y(2), "B": cd * c * (Z(1) + dd * d) + c * d + dd * cd},
        {"A": ad * a + (ad * b + bd * a) * X(), "B": (a + ad) ** 3 + Z() * bd * b},
        {"A": c + cd + Z(), "B": sp.I * (d - dd) * X() + cd * c},
        {"A": sp.Matrix([[ad * a, a], [ad, cd * c]]), "B": sp.Matrix([[c + cd, 1], [1, a + ad]])},
        {"A": A**2 / 2, "B": B + g * A * B * A},
    ],
)
def test_mixtures_verify(parts):
    assert ws.SplitOperator(parts).verify("Lie-Trotter", 4)


def test_a_force_gradient_and_a_method_in_symbols_verify():
    split = ws.SplitOperator(ISING)
    assert split.verify(ws.Splitting(a=["1/2", "1/2"], b=[1], g=["1/24"]), 4)
    assert split.verify(ws.Splitting.symbolic(2), 3)


def test_the_prefactors_of_strang_and_suzuki():
    strang = ws.method("Strang").error_bound()
    assert strang.terms == {ws.Word("ABA"): sp.S(1) / 24, ws.Word("BBA"): sp.S(1) / 12}
    expected = [0.0047013343, 0.0057038188, 0.0046389101, 0.0073720566]
    expected += [0.0096896683, 0.0097261624, 0.0173281531, 0.0283734344]
    words = [x + y + z + "BA" for x in "AB" for y in "AB" for z in "AB"]
    for exact in (False, True):
        bound = SUZUKI.error_bound(exact=exact)
        assert bound.cut == 6 and bound["AAABA"].has(sp.Float) != exact
        assert [float(bound[x]) for x in words] == pytest.approx(expected, abs=6e-11)


def test_suzukis_bound_on_the_ising_chain():
    split = ws.SplitOperator(ISING).subs({J: 1, g: 1})
    parts = dict(zip("AB", ws.to_matrix(list(split.parts.values())), strict=True))
    true = distance(step(SUZUKI, parts, 0.1), expm(-0.1j * sum(parts.values())))
    assert f"{true:.1e} {float(split.error_bound(SUZUKI, 0.1)):.1e}" == "3.5e-06 2.0e-04"


@pytest.mark.parametrize(
    "method",
    [
        *map(ws.method, ["Lie-Trotter", "Strang", "Ruth 3", "Blanes-Moan S6", "Yoshida 6A"]),
        SUZUKI,
        SUZUKI.evalf(5),  # at small steps, its rounding is the larger error
        THREE,
        ws.Splitting.from_stages(
            [("A", "1/2"), ("B", "1/2"), ("C", 1), ("B", "1/2"), ("A", "1/2")]
        ),
    ],
)
def test_the_bound_is_never_below_the_error(method):
    for seed in range(3):
        parts = {x: hermitian(10 * seed + k, 2 + seed) for k, x in enumerate(method.parts)}
        bound = ws.SplitOperator(parts).error_bound(method, h)
        for size in (0.002, 0.03, 0.3, 1, 3):
            true = distance(step(method, parts, size), expm(-1j * size * sum(parts.values())))
            assert true <= bound.subs(h, size) + 1e-14


def test_the_bound_of_lie_trotter_is_sharp():
    parts = {"A": hermitian(0), "B": hermitian(1)}
    true = distance(step(ws.method("Lie-Trotter"), parts, 1e-3), expm(-1e-3j * sum(parts.values())))
    assert true / ws.SplitOperator(parts).error_bound("Lie-Trotter", 1e-3) == pytest.approx(1, 1e-4)


def test_the_bound_by_coefficients_holds_for_their_values():
    by_coefficients = ws.SplitOperator(ISING).error_bound("Strang", h)
    assert sp.expand(by_coefficients - h**3 * (J**2 * g + 8 * J * g**2 / 3)) == 0
    spectral = ws.SplitOperator(ISING).subs({J: 2, g: 3}).error_bound("Strang", 1)
    assert spectral <= by_coefficients.subs({J: 2, g: 3, h: 1})


def test_the_steps_for_an_accuracy_are_the_fewest_that_the_bound_allows():
    split = ws.SplitOperator(heisenberg(20))
    steps = split.steps_for("Strang", 2, 1e-3)
    fewer, enough = (k * split.error_bound("Strang", sp.S(2) / k) for k in (steps - 1, steps))
    assert enough <= 1e-3 < fewer


def test_bounds_that_do_not_exist_are_refused():
    bosons = ws.SplitOperator({"A": ad * a, "B": a + ad})
    with pytest.raises(ws.WordSeriesError, match="levels=n"):
        bosons.error_bound("Strang", 0.1)
    assert 0 < bosons.error_bound("Strang", 0.1, levels=5) < 0.01
    with pytest.raises(ws.WordSeriesError, match="norm of A is unknown"):
        ws.SplitOperator({"A": A, "B": B}).error_bound("Strang", h)
    with pytest.raises(ws.WordSeriesError, match="real coefficients"):
        ws.Splitting(a=["0.5+0.5j", "0.5-0.5j"], b=[1, 0]).error_bound()
    with pytest.raises(ws.WordSeriesError, match="sum to 1"):
        ws.Splitting(a=[2], b=[1]).error_bound()
    with pytest.raises(ws.WordSeriesError, match="needs values"):
        ws.SplitOperator(ISING).steps_for("Strang", 1, 0.1)
