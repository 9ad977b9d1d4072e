"""Poisson systems, against their vector fields, a canonical realisation and their own steps."""

import pickle
from random import Random

import numpy as np
import pytest
import sympy as sp

import sympy_wordseries as ws

m1, m2, m3, h, c = sp.symbols("m1 m2 m3 h c")
M = [m1, m2, m3]
SPIN = sp.Matrix([[0, -m3, m2], [m3, 0, -m1], [-m2, m1, 0]])
BODY = {"A": m1**2 / 2, "B": m2**2 / 4, "C": m3**2 / 6}


def random_quadratic(random):
    return sum(random.randint(-2, 2) * x * y for x in M for y in [1, *M])


@pytest.mark.parametrize("seed", range(3))
def test_the_modified_hamiltonian_generates_the_modified_equation(seed):
    random = Random(seed)

    casimir = random_quadratic(random) + sp.exp(m1)
    B = SPIN.subs({x: casimir.diff(x) for x in M}, simultaneous=True)  # Nambu's bracket
    parts = {"A": random_quadratic(random), "B": random_quadratic(random)}
    system = ws.SplitHamiltonian(parts, x=M, poisson=B)
    energy = system.modified_hamiltonian("Lie-Trotter", h, 2)
    field = system.field.modified_equation("Lie-Trotter", h, 2)
    assert (B * sp.Matrix([energy.diff(x) for x in M]) - field).expand().is_zero_matrix


def test_a_spin_agrees_with_its_angular_momentum():
    q, p = sp.Matrix(sp.symbols("q1:4")), sp.Matrix(sp.symbols("p1:4"))
    momentum = dict(zip(M, p.cross(q), strict=True))
    parts = {"A": m1**2 + c * m2, "B": m3 * m2}
    spin = ws.SplitHamiltonian(parts, x=M, poisson=SPIN).modified_hamiltonian("Lie-Trotter", h, 3)
    canonical = ws.SplitHamiltonian({k: x.subs(momentum) for k, x in parts.items()}, q, p)
    assert sp.expand(spin.subs(momentum) - canonical.modified_hamiltonian("Lie-Trotter", h, 3)) == 0


def test_the_rigid_body_keeps_its_casimir_and_its_modified_hamiltonians():
    body = ws.SplitHamiltonian(BODY, x=M, poisson=SPIN)
    half = sp.S.Half
    method = ws.Splitting.from_stages(
        [("A", half), ("B", half), ("C", 1), ("B", half), ("A", half)]
    )
    states = body.integrate(method, [0.6, 0.7, -0.4], 0.2, 100)
    assert np.ptp((states**2).sum(axis=1)) < 1e-13
    drifts = [
        np.ptp(body.function(body.modified_hamiltonian(method, 0.2, n))(states)) for n in (1, 3, 5)
    ]
    assert drifts[0] > 100 * drifts[1] > 1e4 * drifts[2]
    errors = body.energy_error(method, [0.6, 0.7, -0.4], [0.1, 0.125], 2)
    assert errors[1] / errors[0] == pytest.approx(1.25**2, rel=0.01)


def test_the_matrix_is_part_of_the_system():
    system = ws.SplitHamiltonian({"A": m1**2, "B": m2}, x=M, poisson=c * SPIN)
    assert pickle.loads(pickle.dumps(system)) == system
    assert eval(sp.srepr(system), vars(sp) | vars(ws)) == system
    assert system.subs(c, 2) == ws.SplitHamiltonian(system.parts, x=M, poisson=2 * SPIN) != system
    assert system.H("AB") == c * m1 * m3
    assert "{m1,m2} = -c*m3" in str(system)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"x": M, "poisson": SPIN.subs({m1: m2, m2: m3, m3: m1}, simultaneous=True)}, "Jacobi"),
        ({"x": M, "poisson": SPIN.subs(m1, m1 + 1e-9 * m2)}, "Jacobi"),
        ({"x": M, "poisson": SPIN + sp.eye(3)}, r"antisymmetric; it has \{m1, m1\} = 1"),
        ({"x": M, "poisson": SPIN.applyfunc(lambda x: x**2)}, "antisymmetric"),
        ({"x": M, "poisson": sp.zeros(2)}, "3 by 3"),
        ({"x": M}, "Give either"),
        ({"q": [m1], "p": [m2], "poisson": SPIN}, "Give either"),
    ],
)
def test_what_is_no_bracket_is_refused(keywords, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        ws.SplitHamiltonian(BODY, **keywords)


def test_a_linear_part_need_not_be_diagonalisable():
    x, y, u, v = sp.symbols("x y u v")
    parts = {"A": (u**2 + v**2) / 2 + 1250 * (x - y) ** 2 + x + y, "B": 0}
    end = ws.SplitHamiltonian(parts, [x, y], [u, v]).integrate("Strang", [1, 0, 1, 1], 0.5, 4)[-1]
    assert end[0] + end[1] == pytest.approx(1 + 2 * 2 - 2**2, abs=1e-11)
    assert end[0] - end[1] == pytest.approx(np.cos(2 * 5000**0.5), abs=1e-11)
