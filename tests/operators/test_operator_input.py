"""Reading, ordering, storing and showing operators."""

import copy
import pickle
import random
from functools import reduce

import numpy as np
import pytest
import sympy as sp
from quantum_helpers import (
    A,
    B,
    Minus,
    Plus,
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
    g,
    h,
    n,
    same,
    t,
    w,
)
from sympy.physics import quantum
from sympy.physics.quantum import AntiCommutator, Commutator, Dagger, TensorProduct
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.fermion import FermionOp

import sympy_wordseries as ws

NAMES = {**vars(sp), **vars(quantum), **vars(quantum.pauli), **vars(ws)}
NAMES |= {"BosonOp": BosonOp, "FermionOp": FermionOp}
x, y = sp.symbols("x y")


def ordered(operator, H0=sp.S.Zero):
    return ws.PerturbedOperator(H0, 0).normal_form(0).transform(operator)


def test_matrices_are_kronecker_products():
    lower, sign, one = np.diag([1, 2**0.5], 1), np.diag([1, -1]), np.eye(2)
    found = ws.to_matrix([a, d, Y(10), Plus(2), c], levels=3)
    factors = [
        (lower, one, one, one, one),
        (np.eye(3), sign, lower[:2, :2], one, one),
        (np.eye(3), one, one, one, [[0, -1j], [1j, 0]]),
        (np.eye(3), one, one, [[0, 1], [0, 0]], one),
    ]
    assert all(np.allclose(m, reduce(np.kron, f)) for m, f in zip(found, factors, strict=False))
    block = sp.Matrix([[0, a], [2, 1 / (ad * a + 1)]])
    expected = np.block([[0 * lower, lower], [2 * np.eye(3), np.diag([1, 1 / 2, 1 / 3])]])
    assert np.allclose(ws.to_matrix(block, {a: 3}, sparse=True).toarray(), expected)


@pytest.mark.parametrize("seed", range(12))
def test_ordering_keeps_the_matrix(seed):
    pool = [a, ad, c, cd, d, dd, FermionOp("e"), X(1), Y(1), Z(1), Plus(2), Minus(2), Z(2), Y(3)]
    choose = random.Random(seed).sample
    operator = sp.Mul(*(sp.Add(*choose(pool, 3), 1) for _ in range(4)))
    found, given = ws.to_matrix([ordered(operator, Z(1) * (seed % 2)), operator], levels=6)
    low = len(given) // 3
    assert np.allclose(found[:, :low], given[:, :low])


def test_the_order_is_normal():
    assert ordered(a * (ad + a)) == 1 + ad * a + a**2
    assert ordered(b * a * bd) == a + bd * a * b
    assert ordered(d * c * dd * cd) == -1 + cd * c + dd * d - cd * dd * d * c
    assert ordered(Y(2) * X(1) * X(2)) == -sp.I * X(1) * Z(2)
    assert ordered(Commutator(a**2, ad) + AntiCommutator(c, cd)) == 2 * a + 1
    assert ordered(a / (ad * a + 1)) == 1 / (ad * a + 2) * a
    assert ordered(BosonOp(1) * Dagger(BosonOp(1))) == 1 + Dagger(BosonOp(1)) * BosonOp(1)


@pytest.mark.parametrize("first, second", [((1,), ("1",)), ((0,), ())])
def test_spins_that_look_alike_are_different(first, second):
    with pytest.warns(UserWarning, match="different spins"):
        split = ws.SplitOperator({"A": X(*first), "B": Z(*second)})
    assert split.effective_hamiltonian("Lie-Trotter", h, 3) == X(*first) + Z(*second)


def test_symbols_without_assumptions():
    real = ws.PerturbedOperator(y * ad * a, x * (a + ad)).normal_form(2)
    assert real.in_numbers([0]) == -(x**2) / y
    assert list(map(str, real.assumptions)) == ["Eq(im(x), 0)", "Eq(im(y), 0)", "Ne(y, 0)"]
    barred = ws.PerturbedOperator(w * ad * a, x * a + Dagger(x * a)).normal_form(2)
    assert barred.in_numbers([0]) == -x * sp.conjugate(x) / w and barred.assumptions == []
    assert barred.verify({x: 1 + 2 * sp.I})
    both = ws.PerturbedOperator(x * ad * a, x * a + Dagger(x * a)).normal_form(2)
    assert both.in_numbers([0]) == -x and str(both.assumptions[0]) == "Eq(im(x), 0)"
    time = sp.Symbol("t")
    wave = sp.exp(sp.I * y * time) * a
    assert ws.floquet(wave + Dagger(wave), time, 2).hamiltonian == 1 / y


def test_floats_that_differ_by_rounding_are_equal_levels():
    form = ws.PerturbedOperator(sp.diag(0.1 + 0.2, 0.3, 1), sp.ones(3)).normal_form(2)
    assert form.orders[1][0, 1] == 1
    with pytest.warns(ws.SmallDivisorWarning, match="keep="):
        ws.PerturbedOperator(sp.diag(0, 1e-9, 1), sp.ones(3)).normal_form(2)


def test_substitution_leaves_the_names_of_modes_alone():
    system = ws.PerturbedOperator(ad * a, sp.Symbol("a") * (a + ad)).subs(sp.Symbol("a"), 2)
    assert system.normal_form(2).in_numbers([n]) == n - 4


@pytest.mark.parametrize(
    "H0, V, message",
    [
        (ad * a, a, "V is not Hermitian"),
        (sp.I * Z(), X(), "H0 is not Hermitian"),
        (Z(), sp.Symbol("z", imaginary=True) * X(), "not Hermitian"),
        (sp.eye(2), sp.Matrix([[0, 1], [2, 0]]), "not Hermitian"),
        (ad * a + a**2 + ad**2, a + ad, "cannot be diagonalised"),
        (X(0) * X(1) + Y(0) * Y(1), Z(0), "cannot be diagonalised"),
        (sp.Matrix([[1, 1, 0], [1, 0, 1], [0, 1, 3]]), sp.eye(3), "cannot be diagonalised"),
        (ad * a, A * (a + ad), "cannot be ordered"),
        (ad * a, sp.cos(a + ad), "cannot be ordered"),
        (Z(), TensorProduct(X(), X()), "cannot be ordered"),
        (A, B, "dictionary"),
        (Z(), {1: X()}, "only if H0"),
        (sp.eye(2), sp.eye(3), "one size"),
        (sp.ones(2, 3), 0, "square"),
        (Z(), "X", "must be a matrix"),
        (Z(), sp.MatrixSymbol("M", 2, 2), "must be a matrix"),
        (Z(), sp.oo * X(), "finite"),
        (Z(1, 2), X(1, 3), "one tuple"),
    ],
)
def test_bad_operators_are_refused(H0, V, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        ws.PerturbedOperator(H0, V)


def test_bad_requests_are_refused():
    system = ws.PerturbedOperator(sp.diag(0, 0, 1), sp.ones(3))
    form = ws.PerturbedOperator(ad * a + Z(), g * (a + ad)).normal_form(2)
    for message, request in {
        "different blocks": lambda: system.normal_form(2, blocks=[[0], [1, 2]]),
        "each of the rows": lambda: system.normal_form(2, blocks=[[0, 1]]),
        "one entry for each": lambda: form.in_numbers([n, n]),
        "no mode or spin": lambda: form.in_numbers({b: 1}),
        "whole number": lambda: form.in_numbers([-1]),
        "-1 or 1": lambda: form.in_numbers({Z(): 0}),
        "infinitely many levels": lambda: ws.to_matrix(a),
        "needs a value": lambda: ws.to_matrix(g * X()),
        "divides by zero": lambda: ws.to_matrix(1 / (ad * a - 1), 3),
        "Name both alike": lambda: ws.SplitOperator({"T": A, "V": B}).verify("Strang", 2),
    }.items():
        with pytest.raises(ws.WordSeriesError, match=message):
            request()


def results():
    rabi = ws.PerturbedOperator(w * ad * a + W * Z(0) / 2, g * X(0) * (a + ad))
    matrices = ws.PerturbedOperator(sp.diag(0, 1, 3), g * sp.ones(3), parameter=g)
    return [
        ws.SplitOperator({"A": Z(1) * Z(2), "B": g * (X(1) + cd * c)}),
        rabi,
        rabi.normal_form(2, keep=[W - w]),
        matrices.normal_form(2, "product", blocks=[[0, 1], [2]]),
        ws.PerturbedOperator(A, {w: B, -w: Dagger(B)}).normal_form(2),
        ws.floquet(Z() + g * sp.cos(w * t) * X(), t, 2, "stroboscopic", frame=w * Z() / 2),
        ws.method("Ruth 3").error_bound(),
    ]


@pytest.mark.parametrize("result", results(), ids=lambda x: type(x).__name__)
def test_results_store_and_show(result):
    for twin in (
        pickle.loads(pickle.dumps(result)),
        copy.deepcopy(result),
        eval(sp.srepr(result), NAMES),
    ):
        assert twin == result and hash(twin) == hash(result) and str(twin) == str(result)
    assert sp.latex(result) and sp.pretty(result) and result._repr_latex_().startswith("$")
    assert r"\begin{document}" in ws.to_latex(result, standalone=True)


def test_results_show_their_sites_and_rising_orders():
    form = ws.PerturbedOperator(Z(0) + 2 * Z(1), g * X(0) + g**2 * Z(1), parameter=g).normal_form(4)
    assert str(form) == (
        "H = SigmaZ(0) + 2*SigmaZ(1) + g**2*(SigmaZ(0)/2 + SigmaZ(1)) - g**4*SigmaZ(0)/8"
    )
    assert r"\sigma_z^{(0)}" in sp.latex(form) and r"\sigma_z^{(0)}" in ws.to_latex(
        form.hamiltonian
    )


def test_verify_finds_a_wrong_term():
    form = ws.PerturbedOperator(w * ad * a + W * Z() / 2, g * X() * (a + ad)).normal_form(4)
    assert form.verify() and same(sum(form.orders.values()), form.hamiltonian)
    form._orders[4] += g**4 * Z() / 1000
    assert form.verify().failures == [("conjugacy", 4)]
