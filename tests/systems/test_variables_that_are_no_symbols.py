"""Indexed symbols, matrix elements, functions of time and conjugates, against plain symbols."""

import pickle

import numpy as np
import pytest
import sympy as sp
from sympy.physics.mechanics import dynamicsymbols

import sympy_wordseries as ws

PLAIN = q1, q2, p1, p2 = sp.symbols("q1 q2 p1 p2")
h, eps, z, w, n = sp.symbols("h epsilon z w n")
t, c = dynamicsymbols._t, sp.Symbol("c")
Q, X, (u, v) = sp.IndexedBase("q"), sp.MatrixSymbol("X", 4, 1), dynamicsymbols("u v")
KINDS = {
    "indexed": [Q[0], Q[1], Q[2], Q[3]],
    "matrix": [X[j, 0] for j in range(4)],
    "dynamic": [u, v, u.diff(t), v.diff(t)],
}
H0, V = (p1**2 + p2**2 + q1**2 + 9 * q2**2) / 2, c * q1**2 * q2


def results(variables, own):
    q, p, rule = variables[:2], variables[2:], dict(zip(PLAIN, variables, strict=True))
    A, B = H0.xreplace(rule), V.xreplace(rule)
    split = ws.SplitHamiltonian({"A": A, "B": sp.Function("V")(*q)}, q, p)
    nf = ws.birkhoff((A + B).xreplace({q[0]: q[0] - 1}), q, p, 4, at={q[0]: 1})
    rotor = ws.PerturbedHamiltonian(p[0] ** 2, eps * sp.cos(q[0] - t), q[:1], p[:1], t=t)
    averaged = ws.average([p[0], q[0] ** 2 * sp.cos(t)], [q[0], p[0]], t, 3)
    own += [split, nf, rotor, averaged]
    return [
        *(split.modified_hamiltonian("Strang", h, 3), split.H("AB"), split.parts["A"]),
        *(split.variables, split.field.basis("A"), nf.hamiltonian, nf.field, nf.change),
        *(nf.inverse_change, nf.invariants, nf.in_actions(), nf.subs(c, 2).hamiltonian),
        *(
            nf.system.hamiltonian,
            nf.system.processing_map("Strang", 0.5, 1),
            nf.system.mode((2, 1)),
        ),
        *(rotor.frequencies, rotor.normal_form(2).frequencies(), rotor.normal_form(2).assumptions),
        *(rotor.normal_form(1).smallest_divisors, averaged.field, averaged.change),
    ]


@pytest.fixture(scope="module")
def expected():
    return results(PLAIN, [])


@pytest.mark.parametrize("kind", KINDS)
def test_results_are_those_for_symbols(kind, expected):
    variables, objects = KINDS[kind], []
    rule = dict(zip(variables, PLAIN, strict=True))
    for found, wanted in zip(results(variables, objects), expected, strict=True):
        if isinstance(found, dict):
            found, wanted = (list(x.items()) for x in (found, wanted))
        found, wanted = (sp.flatten([x]) for x in (found, wanted))
        for x, y in zip(found, wanted, strict=True):
            x = sp.sympify(x).xreplace(rule)
            assert x == y or sp.simplify(x.doit() - y) == 0
    _, nf, rotor, averaged = objects
    assert nf.verify()
    assert rotor.normal_form(2).verify({variables[2]: 3})
    assert averaged.verify()
    assert {"indexed": "q}_{0}", "matrix": "X}_{0,0}", "dynamic": "u(t)"}[kind] in sp.latex(nf)
    for x in objects:
        assert pickle.loads(pickle.dumps(x)) == x
        assert "StandIn" not in sp.srepr(x)
    system = nf.system.subs(c, 1)
    states = system.integrate("Strang", dict.fromkeys(variables, 0.9), 0.01, 5)
    assert np.ptp(system.function(system.hamiltonian)(states)) < 1e-3
    assert system.function(nf.subs(c, 1).change)(states).shape == states.shape


def test_indexed_actions_and_a_centre_manifold():
    x, y, u = Q[0], Q[1], Q[2]
    manifold = ws.poincare_dulac([-y + x * u, x + y * u, -u + x**2], [x, y, u], 3).centre_manifold()
    assert manifold.variables == (x, y)
    assert manifold.graph == {u: (3 * x**2 + 2 * x * y + 2 * y**2) / 5}
    assert manifold.in_actions([Q[5]], [Q[6]]) == {Q[5]: 2 * Q[5] ** 2, Q[6]: 1}
    assert set(manifold.embedding()) == {x, y, u}
    assert manifold.field.has(x)


def test_sums_and_matrix_products_are_written_out():
    parts = {"A": sp.Sum(Q[n] ** 2, (n, 2, 3)), "B": Q[0] * Q[7]}
    assert ws.SplitHamiltonian(parts, [Q[0], Q[1]], [Q[2], Q[3]]).H("AB") == Q[2] * Q[7]
    q, p = sp.MatrixSymbol("q", 2, 1), sp.MatrixSymbol("p", 2, 1)
    system = ws.SplitHamiltonian({"A": (p.T * p)[0, 0], "B": sp.Trace(q * q.T)}, q, p)
    assert system.H("AB") == 2 * q[0, 0] * p[0, 0] + 2 * q[1, 0] * p[1, 0]


@pytest.mark.parametrize("variables", [[z], [z, sp.conjugate(z)]])
def test_a_complex_variable_with_its_conjugate(variables):
    a, zbar = sp.Symbol("a"), sp.conjugate(z)
    f = eps * (a * z**2 + sp.Abs(z) ** 2 + zbar**2)
    system = ws.PerturbedField([sp.I * w * z], [f], variables, parameter=eps)
    nf = system.normal_form(2)
    # The cubic coefficient of a Hopf bifurcation, for g20 = 2 a, g11 = 1 and g02 = 2.
    cubic = sp.I / (2 * w) * (2 * a - 2 - sp.Rational(4, 3))
    assert sp.expand(nf.field[0] - sp.I * w * z - eps**2 * cubic * z**2 * zbar) == 0
    assert nf.field[1].has(sp.conjugate(a))
    assert list(nf.change) == [z, zbar]
    assert nf.verify()
    assert pickle.loads(pickle.dumps(nf)) == nf


def test_a_conjugate_near_an_equilibrium():
    nf = ws.poincare_dulac([sp.I * w * z + sp.conjugate(z) ** 2], [z], 3)
    assert nf.field[0] == sp.I * w * z - 2 * sp.I * z**2 * sp.conjugate(z) / (3 * w)


def test_a_conjugate_in_split_and_averaged_fields():
    zbar = sp.conjugate(z)
    kerr = ws.SplitField({"A": [sp.I * z**2 * zbar], "B": [1]}, [z])
    assert sp.expand(kerr.basis("BA")[0] - sp.I * (2 * z * zbar + z**2)) == 0
    assert (
        list(ws.average([sp.re(z * sp.exp(sp.I * t)) * sp.cos(t)], [z], t, 1).field)
        == [z / 4 + zbar / 4] * 2
    )


@pytest.mark.parametrize(
    ("part", "variables", "message"),
    [
        (Q[n], [Q[0], Q[1]], "may or may not be"),
        (u.diff(t), [u, v], "none of the variables"),
        (u.diff(t, 2), [u, u.diff(t)], "none of the variables"),
        (sp.Function("f")(sp.conjugate(z)), [z, sp.conjugate(z)], "symbol of its own"),
        (z, [z, z + 1], "distinct symbols"),
    ],
)
def test_what_would_count_as_a_constant_is_refused(part, variables, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        ws.SplitField({"A": [part, 0]}, variables)
