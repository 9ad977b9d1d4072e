"""Models as physicists write them: functions of operators, strong drives, squeezed oscillators."""

import pickle

import numpy as np
import pytest
import sympy as sp
from quantum_helpers import (
    F,
    J,
    Minus,
    Plus,
    U,
    W,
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
    n,
    rate,
    same,
    t,
    w,
)
from scipy.integrate import quad
from scipy.linalg import cosm, expm
from sympy.physics.paulialgebra import Pauli
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.fermion import FermionOp

import sympy_wordseries as ws

phi, K = sp.symbols("phi K", real=True)
x = a + ad
LOWER = np.diag(np.sqrt(np.arange(1, 60)), 1)
POSITION, NUMBER = LOWER + LOWER.T, LOWER.T @ LOWER


def test_the_ground_state_of_an_ising_chain():
    spins = range(20)
    bonds = J * sum(X(j) * X((j + 1) % 20) for j in spins)
    form = ws.PerturbedOperator(-g * sum(map(Z, spins)), bonds).normal_form(4)
    up = {Z(j): 1 for j in spins}
    # The series of the mean of -sqrt(g**2 + J**2 + 2 g J cos k).
    assert form.in_numbers(up) == -20 * (g + J**2 / (4 * g) + J**4 / (64 * g**3))
    with pytest.raises(ws.ResonanceError, match=r"SigmaX\(\d+\).*spin SigmaZ\(\d+\)"):
        form.in_numbers(up | {Z(7): -1})


def test_states_that_the_kept_terms_leave_alone():
    exchange = ws.PerturbedOperator(ad * a + Z() / 2, g * X() * x).normal_form(2)
    assert exchange.in_numbers({a: 0, Z(): -1}) == -sp.S.Half - g**2 / 2
    hopping = ws.PerturbedOperator(U * cd * c * dd * d, g * (cd * d + dd * c)).normal_form(2)
    assert (hopping.in_numbers([0, 0]), hopping.in_numbers([1, 1])) == (0, U)
    flipped = ws.PerturbedOperator(ad * a, X(0) * (1 - Z(1)) + Z(0) + 2 * Z(1)).normal_form(1)
    assert flipped.in_numbers({a: n, Z(0): -1, Z(1): 1}) == n + 1
    assert flipped.in_numbers({a: n, Z(1): -1}) == n + 2 * X(0) + Z(0) - 2
    for form, numbers in [
        (exchange, {a: 1, Z(): -1}),
        (exchange, {a: n, Z(): -1}),
        (exchange, {a: 0}),
        (hopping, [1, 0]),
        (hopping, [n, n]),
        (flipped, {Z(0): 1, Z(1): -1}),
    ]:
        with pytest.raises(ws.ResonanceError, match="changes the number"):
            form.in_numbers(numbers)


def test_errors_name_the_site():
    for H0, V in [(Z(3), Plus(3)), (X(3) * X(4) + Y(3) * Y(4), 0), (Z(3), sp.cos(X(3)))]:
        with pytest.raises(ws.WordSeriesError, match=r"Sigma\w+\(3\)"):
            ws.PerturbedOperator(H0, V)


def test_the_other_pauli_class_is_refused():
    for request in [
        lambda: ws.PerturbedOperator(Pauli(3), g * Pauli(1)),
        lambda: ws.floquet(Pauli(3) + sp.cos(t) * Pauli(1), t, 2),
        lambda: ws.SplitOperator({"A": sp.Matrix([[Pauli(3)]]), "B": 1}),
    ]:
        with pytest.raises(ws.WordSeriesError, match="paulialgebra.*Use SigmaX"):
            request()


def test_a_drive_in_sines_gives_sines():
    H = W * Z() + g * sp.cos(w * t + phi) * X()
    stroboscopic = ws.floquet(H, t, 2, "stroboscopic")
    assert stroboscopic.orders[2] == -2 * W * g * sp.sin(phi) * Y() / w
    angle = w * t + phi
    kick = g * sp.sin(angle) * X() / w - 2 * W * g * sp.cos(angle) * Y() / w**2
    assert ws.floquet(H, t, 2).kick == kick
    assert ws.floquet(H + F * sp.sin(U * t - 2 * phi) * Y(), t, 3, "stroboscopic").verify()
    wave = sp.exp(sp.I * w * t)
    assert not ws.floquet((wave + 1 / wave) * X(), t, 1).kick.has(sp.sin)


def test_the_transmon():
    form = ws.PerturbedOperator(ad * a, -sp.cos(g * x), parameter=g).normal_form(6)
    assert form.orders[0] == ad * a - 1 and form.verify()

    def error(small):
        exact = np.linalg.eigvalsh(NUMBER - cosm(small * POSITION))[1]
        return abs(exact - float(form.in_numbers([1]).subs(g, small)))

    assert rate(error, 0.05) == pytest.approx(8, abs=0.1)


def test_a_pole_or_a_root_of_the_parameter_takes_more_terms():
    # Mathieu's levels: the Josephson energy is 1/(2 g), and the charging energy g/4.
    V = (1 - sp.cos(sp.sqrt(g) * x) - g * x**2 / 2) / (2 * g)
    level = ws.PerturbedOperator(ad * a, V, parameter=g).normal_form(2).in_numbers([n])
    assert same(
        level, n - g * (2 * n**2 + 2 * n + 1) / 16 - g**2 * (2 * n + 1) * (n**2 + n + 1) / 128
    )


def test_the_lamb_dicke_expansion():
    recoil = Plus() * sp.exp(sp.I * g * x)
    V = g * (recoil + Minus() * sp.exp(-sp.I * g * x))
    form = ws.PerturbedOperator(ad * a + Z() / 3, V, parameter=g).normal_form(5)

    def error(small):
        raising = small * np.kron(expm(1j * small * POSITION), [[0, 1], [0, 0]])
        H = np.kron(NUMBER, np.eye(2)) + np.kron(np.eye(60), np.diag([1, -1])) / 3
        level = form.in_numbers({a: 0, Z(): -1}).subs(g, small)
        return abs(np.linalg.eigvalsh(H + raising + raising.conj().T)[0] - float(level))

    assert rate(error, 0.04) == pytest.approx(6, abs=0.1)
    with pytest.raises(ws.WordSeriesError, match="not Hermitian"):
        ws.PerturbedOperator(ad * a, g**3 * recoil + g**3 * Minus(), parameter=g).normal_form(4)
    with pytest.raises(ws.WordSeriesError, match="cannot be ordered"):
        ws.PerturbedOperator(ad * a, g * sp.cos(x), parameter=g)


def test_a_strong_drive_renormalises_the_tunnelling():
    phase = sp.exp(sp.I * K * sp.sin(w * t) + sp.I * w * t)
    assisted = ws.floquet(J * (phase * ad * b + bd * a / phase), t, 1, harmonics=2)
    assert same(assisted.hamiltonian, -J * sp.besselj(1, K) * (ad * b + bd * a))
    turned = J * (sp.cos(K * sp.sin(w * t)) * X() + sp.sin(K * sp.sin(w * t)) * Y())
    result = ws.floquet(turned, t, 3, harmonics=3)
    assert result.orders[1] == J * sp.besselj(0, K) * X() and result.verify()
    assert result.assumptions == [] and pickle.loads(pickle.dumps(result)) == result
    assert result.subs(K, 0).hamiltonian == J * X()
    with pytest.raises(ws.WordSeriesError, match="harmonics=n"):
        ws.floquet(turned, t, 1)


@pytest.mark.parametrize(
    "drive",
    [
        sp.sign(sp.cos(t)),
        sp.Abs(2 * sp.sin(t)),
        sp.exp(sp.cos(t) / 2),
        sp.sin(sp.cos(t + 1) + t),
        sp.cos(sp.sin(t) / 5 - sp.cos(2 * t) / 4 + 1),
    ],
    ids=str,
)
def test_fourier_series_match_quadrature(drive):
    result = ws.floquet(drive * X(), t, 1, harmonics=5)
    series = result.hamiltonian.coeff(X()) + sp.expand(result.kick).coeff(X()).diff(t)
    for wave in (1, sp.cos(t), sp.sin(t), sp.cos(2 * t), sp.sin(3 * t)):
        error = sp.lambdify(t, (series.evalf() - drive) * wave)
        found, _ = quad(
            lambda s, f=error: np.real(f(s)), 0, 2 * np.pi, points=np.pi / 2 * np.r_[1:4]
        )
        assert abs(found) < 1e-7


def test_a_squeezed_and_displaced_oscillator():
    free = ws.PerturbedOperator(w * ad * a + U * (a**2 + ad**2) / 2 + F * x, 0).normal_form(0)
    root = sp.sqrt(w**2 - U**2)
    exact = root * (n + sp.S.Half) - w / 2 - F**2 / (w + U)
    assert sp.simplify((free.in_numbers([n]) - exact).subs({w: 5, U: 4})) == 0
    assert [r.subs({w: 1, U: 2}) for r in free.assumptions] == [False]
    H0 = ad * a + (sp.I * a**2 - sp.I * ad**2) / 5 + x / 3
    form = ws.PerturbedOperator(H0, g * x**4).normal_form(2)
    inverted = ws.PerturbedOperator(-H0, -g * x**4).normal_form(2)
    assert form.verify() and same(inverted.in_numbers([1]), -form.in_numbers([1]))

    def error(small):
        exact = np.linalg.eigvalsh(ws.to_matrix(H0 + small * x**4, 60))[1]
        return abs(exact - float(form.in_numbers([1]).subs(g, small)))

    assert rate(error, 2e-4) == pytest.approx(3, abs=0.1)


def test_displaced_modes_that_also_mix():
    H0 = 2 * ad * a + 2 * bd * b + (ad * b + bd * a) / 3 + x / 2
    form = ws.PerturbedOperator(H0, g * ad**2 * a**2).normal_form(1)

    def error(small):
        exact = np.linalg.eigvalsh(ws.to_matrix(H0 + small * ad**2 * a**2, 12))[1]
        return abs(exact - float(form.in_numbers([1, 0]).subs(g, small)))

    assert form.verify() and rate(error, 0.01) == pytest.approx(2, abs=0.1)
    for H0, message in [(x, "frequency 0"), (x**2, "no discrete"), (ad**2 * a**2 + ad * a + x, "")]:
        with pytest.raises(ws.WordSeriesError, match=f"cannot be diagonalised.*{message}"):
            ws.PerturbedOperator(H0, 0)


def test_a_named_method_sweeps_over_three_parts():
    split = ws.SplitOperator({"x": X(), "y": Y(), "z": Z()})
    x_, y, z = (expm(-0.05j * m) for m in ws.to_matrix([X(), Y(), Z()]))
    found = ws.to_matrix(split.effective_hamiltonian("Strang", 0.1, 5))
    assert distance(expm(-0.1j * found), x_ @ y @ z @ z @ y @ x_) < 1e-7


def test_a_hop_and_its_adjoint_count_once_in_a_bound():
    f = [FermionOp(f"f{j}") for j in range(4)]
    hops = [Dagger(p) * q + Dagger(q) * p for p, q in zip(f, f[1:], strict=False)]
    for parts in [(hops[0], Dagger(f[0]) * f[0]), (hops[0] + hops[2], hops[1])]:
        split = ws.SplitOperator({"A": J * parts[0], "B": parts[1]})
        summed = float(split.error_bound("Lie-Trotter", h).subs({J: 1, h: 1}))
        assert summed == pytest.approx(float(split.subs(J, 1).error_bound("Lie-Trotter", 1)))


def test_a_kick_with_a_force_gradient():
    system = ws.PerturbedOperator(Z(), g * X() + g**2 * Y(), parameter=g)
    assert system.verify("Chin 4A (force gradient)", sp.S.Half, 4)
    found = system.effective_hamiltonian("Chin 4A (force gradient)", 1, 3)

    def error(small):
        H0, V = ws.to_matrix([Z(), small * X() + small**2 * Y()])
        inner = H0 @ V - V @ H0
        middle = 2 * V / 3 - (V @ inner - inner @ V) / 72
        half = expm(-1j * V / 6), expm(-1j * H0 / 2)
        step = half[0] @ half[1] @ expm(-1j * middle) @ half[1] @ half[0]
        return distance(step, expm(-1j * ws.to_matrix(found.subs(g, small))))

    assert rate(error, 0.02) == pytest.approx(4, abs=0.1)


def test_verify_follows_squeezing_and_displacement():
    kerr = ws.PerturbedOperator(ad * a + (a**2 + ad**2) * 3 / 10, g * ad**2 * a**2)
    assert kerr.normal_form(2).verify() and kerr.verify("Strang", sp.S.Half, 1)
    assert ws.floquet(
        w * ad * a + F * x + g * ad**2 * a**2, t, 1, frame=w * ad * a + F * x
    ).verify()


def test_a_drive_inside_a_junction():
    H = w * ad * a - J * sp.cos(g * (x + F * sp.cos(w * t)))
    result = ws.floquet(H, t, 2, frame=w * ad * a, parameter=g)
    mean = J * g**2 * (ad * a + sp.S.Half + F * x / 2 + F**2 / 4)
    assert same(result.hamiltonian, mean - J) and result.verify()


def test_a_shaken_lattice_in_symbols_without_assumptions():
    size, frequency, time = sp.symbols("K nu t")
    hop = sp.exp(sp.I * size * sp.cos(frequency * time)) * cd * d
    result = ws.floquet(hop + Dagger(hop), time, 1, harmonics=2)
    assert same(result.hamiltonian, sp.besselj(0, size) * (cd * d + dd * c))


def test_an_excited_quartic_level_follows_rayleigh_and_schroedinger():
    # On the states ad**k |0>, which are not normalised, the position has whole entries.
    position = sp.SparseMatrix(32, 32, lambda i, j: {1: 1, -1: j}.get(i - j, 0))
    V, resolvent = (
        position**4 / 4,
        sp.diag(*(0 if k == 3 else sp.S.One / (3 - k) for k in range(32))),
    )
    states, energies = [sp.eye(32)[:, 3]], [3]
    for order in range(1, 7):
        pushed = V * states[-1]
        energies.append(pushed[3])
        for j in range(1, order):
            pushed -= energies[j] * states[order - j]
        states.append(resolvent * pushed)
    level = ws.PerturbedOperator(ad * a, g * x**4 / 4).normal_form(6).in_numbers([3])
    assert sp.Poly(level, g).all_coeffs()[::-1] == energies
