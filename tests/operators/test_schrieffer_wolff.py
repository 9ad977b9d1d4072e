"""Normal forms of perturbed operators, and kicked systems."""

import itertools

import numpy as np
import pytest
import sympy as sp
from quantum_helpers import (
    A,
    B,
    C,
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
    alpha,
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
    n,
    rate,
    same,
    summed,
    t,
    w,
)
from scipy.linalg import expm
from sympy.physics.quantum import Commutator, Dagger
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.fermion import FermionOp

import sympy_wordseries as ws

R, half = sp.Rational, sp.S.Half
QUARTIC = ws.PerturbedOperator(ad * a, g * (a + ad) ** 4 / 4)
DISPERSIVE = w * ad * a + W * Z() / 2
RABI = ws.PerturbedOperator(DISPERSIVE, g * X() * (a + ad))
TRANSMON = ws.PerturbedOperator(
    w * ad * a + W * bd * b + alpha * bd**2 * b**2 / 2, g * (a + ad) * (b + bd)
)


def test_the_quartic_oscillator():
    shifts = [
        3 * (2 * n**2 + 2 * n + 1) / 4,
        -(2 * n + 1) * (17 * n**2 + 17 * n + 21) / 8,
        3 * (125 * n**4 + 250 * n**3 + 472 * n**2 + 347 * n + 111) / 16,
    ]
    expected = n + sum(g ** (k + 1) * x for k, x in enumerate(shifts))
    assert same(QUARTIC.normal_form(3).in_numbers([n]), expected)
    ground = QUARTIC.normal_form(10).in_numbers([0])
    assert [ground.coeff(g, k) for k in range(4, 11)] == [
        R(-30885, 128),
        R(916731, 256),
        R(-65518401, 1024),
        R(2723294673, 2048),
        R(-1030495099053, 32768),
        R(54626982511455, 65536),
        R(-6417007431590595, 262144),
    ]


@pytest.mark.parametrize("z", [1, -1])
def test_jaynes_cummings_and_rabi(z):
    state, gap, D = {a: n, Z(): z}, W - w, W**2 - w**2
    jc = ws.PerturbedOperator(DISPERSIVE, g * (Plus() * a + Minus() * ad))
    shift = (
        g**2 * ((n + half) * z + half) / gap - g**4 * ((n**2 + n + half) * z + n + half) / gap**3
    )
    assert same(jc.normal_form(4).in_numbers(state), w * n + W * z / 2 + shift)
    fourth = W * (3 * W**2 + w**2) * (2 * n**2 + 2 * n + 1) * z
    fourth += W**2 * (W**2 + 3 * w**2) * (2 * n + 1) / w
    shift = g**2 * (W * (2 * n + 1) * z + w) / D - g**4 * fourth / D**3
    assert sp.factor(RABI.normal_form(4).in_numbers(state) - w * n - W * z / 2 - shift) == 0


def test_the_dispersive_shift_of_a_transmon():
    level = TRANSMON.normal_form(2).in_numbers
    found = level([1, 1]) - level([1, 0]) - level([0, 1]) + level([0, 0])
    above = 4 * alpha * g**2 * (W**2 + alpha * W + w**2)
    assert sp.factor(found - above / ((W**2 - w**2) * ((W + alpha) ** 2 - w**2))) == 0


def test_the_exchange_of_the_hubbard_dimer():
    up1, down1, up2, down2 = (FermionOp(f"c{k}") for k in range(4))
    N = {x: Dagger(x) * x for x in (up1, down1, up2, down2)}
    hop = Dagger(up1) * up2 + Dagger(down1) * down2
    system = ws.PerturbedOperator(N[up1] * N[down1] + N[up2] * N[down2], -hop - Dagger(hop))
    flip = Dagger(up1) * down1 * Dagger(down2) * up2
    spins = (flip + Dagger(flip)) / 2 + (N[up1] - N[down1]) * (N[up2] - N[down2]) / 4
    singly = [0b1010, 0b1001, 0b0110, 0b0101]
    orders = system.normal_form(6).orders
    for order, exchange in {1: 0, 2: 4, 3: 0, 4: -16, 5: 0, 6: 128}.items():
        found, heisenberg = ws.to_matrix([orders.get(order, 0), spins - R(1, 4)])
        expected = exchange * heisenberg
        assert np.allclose((found - expected)[np.ix_(singly, singly)], 0)


@pytest.mark.parametrize("gauge", ["exponential", "product"])
@pytest.mark.parametrize("length", [2, 4])
@pytest.mark.parametrize("levels", [[0, 1, 2.5, 4.2], [0, 0, 1.5, 1.5]])
def test_random_matrices_are_conjugate_to_their_normal_form(gauge, length, levels):
    H0, V, seen = np.diag(levels), hermitian(1), hermitian(2)
    form = ws.PerturbedOperator(H0, g * sp.Matrix(V)).normal_form(length, gauge)
    H, S, moved = (
        sp.lambdify(g, x) for x in (form.hamiltonian, form.generator, form.transform(seen))
    )
    for old, new in [(lambda x: H0 + x * V, H), (lambda x: seen, moved)]:

        def error(x, old=old, new=new):
            return distance(expm(S(x)) @ old(x) @ expm(-S(x)), new(x))

        assert rate(error, 0.03) == pytest.approx(length + 1, abs=0.1)
    assert np.allclose(H(0.3) @ H0, H0 @ H(0.3)) and np.allclose(S(0.3), -S(0.3).conj().T)


def test_blocks_are_schrieffer_and_wolffs():
    """Their rotation is the square root of the product of two reflections."""
    H0, V = np.diag([0, 0.4, 2, 2.7]), hermitian(3)
    system, reflection = ws.PerturbedOperator(H0, V), np.diag([1, 1, -1, -1])
    orders = system.normal_form(4, blocks=[[0, 1], [2, 3]]).orders

    def error(x):
        vectors = np.linalg.eigh(H0 + x * V)[1]
        left, _, right = np.linalg.svd(
            np.eye(4) + reflection @ vectors @ reflection @ vectors.conj().T
        )
        rotation = left @ right
        return distance(rotation @ (H0 + x * V) @ rotation.conj().T, summed(orders, x))

    assert rate(error, 0.04) == pytest.approx(5, abs=0.1)
    assert system.normal_form(4, keep=[0.4, 0.7]).orders == orders
    assert system.normal_form(4, "product", blocks=[[0, 1], [2, 3]]).orders[4] != orders[4]


def test_blocks_keep_their_rows_when_h0_is_not_diagonal():
    system = ws.PerturbedOperator(sp.diag(sp.Matrix([[5, 1], [1, 5]]), 0), g * sp.ones(3))
    form = system.normal_form(3, blocks=[[0, 1], [2]])
    assert form.hamiltonian[2, :2] == sp.zeros(1, 2) and form.verify()
    with pytest.raises(ws.WordSeriesError, match="H0 joins the rows"):
        system.normal_form(3, blocks=[[0], [1, 2]])


def test_a_dense_h0_with_equal_levels():
    rotation = np.linalg.eigh(hermitian(4))[1]
    H0, V = rotation @ np.diag([0.01, 0.01, 2, 5]) @ rotation.conj().T, hermitian(5)
    orders = ws.PerturbedOperator(H0, V).normal_form(2).orders

    def error(x):
        return abs(np.linalg.eigvalsh(H0 + x * V) - np.linalg.eigvalsh(summed(orders, x))).max()

    assert rate(error, 0.01) == pytest.approx(3, abs=0.1)


def test_an_anharmonic_h0_gives_the_true_levels():
    system = TRANSMON.subs({w: 1, W: R(17, 10), alpha: R(-3, 29)})
    form = system.normal_form(4)
    H0, V = ws.to_matrix([system.H0, system.V.subs(g, 1)], levels=7)

    def error(x):
        predicted = ws.to_matrix(form.hamiltonian.subs(g, x), levels=3)[5, 5].real
        assert predicted == pytest.approx(float(form.in_numbers([1, 2]).subs(g, x)), 1e-13)
        return abs(np.linalg.eigvalsh(H0 + x * V) - predicted).min()

    assert rate(error, 0.02) == pytest.approx(6, abs=0.1)


def test_levels_at_which_a_divisor_vanishes_are_named():
    form = ws.PerturbedOperator(3 * ad * a - ad**2 * a**2 / 2, g * (a + ad)).normal_form(2)
    assert form.resonant_numbers([n]) == [sp.Eq(n, 3), sp.Eq(n, 4)]
    assert "n_a = 3" in str(form) and form.verify()
    assert form.in_numbers([0]) == -(g**2) / 3
    with pytest.raises(ws.ResonanceError, match="vanishes at the numbers"):
        form.in_numbers([4])
    pair = ws.PerturbedOperator(ad**2 * a**2 + bd**2 * b**2, g * (ad * b + bd * a)).normal_form(2)
    assert {abs(x.lhs.subs(n, 5)) for x in pair.resonant_numbers([n, 2])} == {2, 4}


def test_the_mott_insulator_on_a_long_chain():
    """Each bond gives -4 J**2/U at the filling 1, and an infinite chain 4 J**4/U**3 more."""

    def chain(sites):
        modes = [BosonOp(f"b{k}") for k in range(sites)]
        hop = sum(Dagger(x) * y for x, y in itertools.pairwise(modes))
        H0 = sum(Dagger(x) ** 2 * x**2 for x in modes) / 2
        return ws.PerturbedOperator(H0, -J * hop - J * Dagger(hop))

    assert chain(12).normal_form(2).in_numbers([1] * 12) == -44 * J**2
    longer, shorter = (chain(k).normal_form(4).in_numbers([1] * k) for k in (4, 3))
    assert longer - shorter == -4 * J**2 + 4 * J**4


def test_a_divisor_that_cancels_is_still_named():
    """At n = 0 the way down has the amplitude 0 and the gap 0, and the formula has no pole."""
    form = ws.PerturbedOperator(ad * a * (ad * a + 1) / 2, g * (a + ad)).normal_form(2)
    assert form.resonant_numbers([n]) == [sp.Eq(n, 0)]


def test_a_kept_gap_leaves_the_rotating_wave_terms():
    system = ws.PerturbedOperator(DISPERSIVE, g * (Plus() + Minus()) * (a + ad))
    by_gap, by_term = (system.normal_form(2, keep=[x]) for x in (W - w, Plus() * a))
    assert by_gap.orders == by_term.orders
    assert same(by_gap.orders[1], g * (a * Plus() + ad * Minus()))
    assert same(by_gap.orders[2], g**2 * ((ad * a + half) * Z() - half) / (W + w))
    assert system.normal_form(2).subs(W, w).orders[1] == by_gap.orders[1]
    with pytest.raises(ws.ResonanceError, match="changes the number of the boson a"):
        by_gap.in_numbers([n])


def test_symbols_with_gaps_give_the_expansion_in_commutators():
    form = ws.PerturbedOperator(A, {U: B, 0: C, -U: Dagger(B)}).normal_form(3)
    third = Commutator(Commutator(B, C), Dagger(B)) + Commutator(Commutator(Dagger(B), C), B)
    expected = A + C + Commutator(B, Dagger(B)) / U + third / (2 * U**2)
    assert same(form.hamiltonian.doit(), expected.doit()) and form.verify()


def test_a_parameter_orders_the_terms():
    form = ws.PerturbedOperator(ad * a, sp.sin(g) * (a + ad), parameter=g).normal_form(4)
    assert form.in_numbers([n]) == n - g**2 + g**4 / 3 and form.verify()


def test_a_drive_gives_the_stark_shift():
    form = ws.PerturbedOperator(W * Z() / 2, g * sp.cos(w * t) * X(), t=t).normal_form(4)
    assert same(form.orders[2], g**2 * W * Z() / (2 * (W**2 - w**2))) and form.verify()
    assert sp.Ne(W - w, 0) in form.assumptions


def test_observables_may_bring_new_modes_and_symbols():
    form, z = ws.PerturbedOperator(w * ad * a, g * (a + ad)).normal_form(3), sp.Symbol("z")
    assert same(form.generator, g * (ad - a) / w)
    assert same(form.transform(Dagger(z * a) * c), sp.conjugate(z) * (ad - g / w) * c)
    assert same(form.transform(a, inverse=True), a + g / w)


def test_fermion_numbers():
    system = ws.PerturbedOperator(w * cd * c + W * dd * d, g * (cd * d + dd * c))
    level = system.normal_form(2).in_numbers
    assert same(level([1, 0]), w + g**2 / (w - W)) and level([1, 1]) == w + W
    assert same(level({c: n, d: 0}), n * level([1, 0]))


@pytest.mark.parametrize(
    "H0, V",
    [
        (sp.diag(w * ad * a, w * ad * a + W), g * sp.Matrix([[a + ad, a], [ad, 0]])),
        (sp.diag(0, W), sp.Matrix([[A, B], [Dagger(B), C]])),
        (sp.Matrix([[w, J], [J, -w]]), sp.diag(g, 0)),
        (sp.Matrix([[0, 1, 1], [1, 0, 1], [1, 1, 0]]), sp.diag(g, 0, 2 * g)),
        (W * Y() + w * ad * a, g * Z() * (a + ad)),
        (J * (X(0) * X(1) + X(1) * X(2)), g * (Z(0) + Y(1) + Z(2))),
        (J * (Z(0) * Z(1) + Z(1) * Z(2)) + w * Z(1), g * (X(0) + X(1) * Y(3))),
        (w * (ad * a + bd * b) + J * (ad * b + bd * a), g * ad**2 * a**2),
        (J * sp.I * (cd * d - dd * c) + w * ad * a, g * cd * c * (a + ad)),
        (5 * ad * a + ad * a * Z() / 7 + U * cd * c, g * (a + ad) * X() + g * (c + cd) * Z()),
    ],
)
def test_systems_of_every_kind_verify(H0, V):
    assert ws.PerturbedOperator(H0, V).normal_form(3).verify()


@pytest.mark.parametrize("name, length", [("Lie-Trotter", 2), ("Ruth 3", 2), ("Lie-Trotter", 4)])
def test_a_kicked_matrix_follows_its_hamiltonian_at_a_large_step(name, length):
    method, H0, V = ws.method(name), np.diag([0, 1.0, 3.0]), hermitian(6, 3)
    found = ws.PerturbedOperator(H0, g * sp.Matrix(V)).effective_hamiltonian(method, 2.5, length)

    def error(x):
        step = np.eye(3)
        for part, time, _ in method.flows:
            step = expm(-2.5j * float(time) * (H0 if part == "A" else x * V)) @ step
        return distance(step, expm(-2.5j * ws.to_matrix(found.subs(g, x))))

    assert rate(error, 0.002) == pytest.approx(length + 1, abs=0.1)


def test_a_kicked_spin_in_closed_form():
    system = ws.PerturbedOperator(w * Z() / 2, g * X())
    found, angle = system.effective_hamiltonian("Strang", h, 2), w * h
    first = g * angle / (2 * sp.sin(angle / 2))
    second = -(g**2) * h * (angle - sp.sin(angle)) / (4 * sp.sin(angle / 2) ** 2)
    assert same(found, w * Z() / 2 + first * X() + second * Z())
    assert [x.h for x in system.subs(w, 2).resonances(7, 2)] == [sp.pi, 2 * sp.pi]
    with pytest.raises(ws.ResonanceError, match="gap"):
        system.effective_hamiltonian("Strang", 2 * sp.pi / w, 1)


@pytest.mark.parametrize(
    "system",
    [
        RABI,
        ws.PerturbedOperator(w * ad * a + alpha * ad**2 * a**2, g * (a + ad)),
        ws.PerturbedOperator(J * Z(0) * Z(1), g * (X(0) + Y(1))),
        ws.PerturbedOperator(X(), g * Z() + g**2 * Y(), parameter=g),
        ws.PerturbedOperator(A, {w: B, -w: C}),
    ],
)
def test_kicked_systems_verify(system):
    assert system.verify("Lie-Trotter", h, 2, {h: 0.3})
