"""Equilibria in floats or in complex numbers, and exact ones whose eigenvalues need a cubic."""

import pytest
import sympy as sp

import sympy_wordseries as ws

x, y, z, q, p, k, t, J = sp.symbols("x y z q p k t J")
q1, q2, p1, p2 = sp.symbols("q1 q2 p1 p2")
zbar = sp.conjugate(z)


def coefficients(expr, *variables):
    return {m: complex(c) for m, c in sp.Poly(sp.expand(sp.N(expr)), *variables).terms()}


def test_a_rounded_point_leaves_a_hopf_point_neutral():
    f = [y, -x + y * sp.sin(z), sp.sin(z) + x**2]
    exact, rough = (ws.poincare_dulac(f, [x, y, z], 3, at={z: z0}) for z0 in (sp.pi, 3.14))
    assert exact.centre_manifold().lyapunov_coefficient == -sp.Rational(9, 20)
    assert float(rough.centre_manifold().lyapunov_coefficient) == pytest.approx(-0.45)


def test_a_small_term_that_is_meant_stays_at_a_rounded_point():
    form = ws.poincare_dulac([1e-20 * x, sp.sin(z)], [x, z], 2, at={z: 3.14})
    assert float(form.field[0] / x) == pytest.approx(1e-20, abs=0)


@pytest.mark.parametrize("top", [3.14, sp.pi])
def test_a_pendulum_on_a_cart_stays_upright_on_the_centre_manifold(top):
    kinetic = (p1**2 + p2**2 - sp.cos(q2) * p1 * p2) / (2 * (3 + sp.sin(q2) ** 2))
    form = ws.birkhoff(kinetic - 19.62 * sp.cos(q2), [q1, q2], [p1, p2], 4, at={q2: top})
    assert not form.in_actions([J]).diff(J).has(p1)
    manifold = form.centre_manifold()
    assert manifold.graph[q2] == form.equilibrium[q2]
    assert coefficients(manifold.graph[p2], p1) == pytest.approx({(1,): -0.5})
    assert coefficients(manifold.field[0], p1) == pytest.approx({(1,): 0.25})


def test_an_equilibrium_in_floats_stays_so_beside_symbols():
    g = sp.Symbol("g", positive=True)
    form = ws.birkhoff(p**2 / 2 - g * sp.cos(q), [q], [p], 4, at={q: 3.14})
    assert form.equilibrium[q].is_Float
    assert float(form.equilibrium[q]) == pytest.approx(float(sp.pi), rel=1e-14)
    assert max(x.q for x in form.change[q].atoms(sp.Rational)) < 1000


def test_a_saddle_in_floats_keeps_its_symmetry():
    """A double pendulum with its outer arm up is reversible, so positions are even in momenta."""
    d = q1 - q2
    H = (p1**2 + 2 * p2**2 - 2 * p1 * p2 * sp.cos(d)) / (2 + 2 * sp.sin(d) ** 2)
    H -= 2 * sp.cos(q1) + sp.cos(q2)
    exact, rough = (ws.birkhoff(H, [q1, q2], [p1, p2], 4, at={q2: top}) for top in (sp.pi, 3.14))
    graphs = [coefficients(form.centre_manifold().graph[q2], q1, p1) for form in (exact, rough)]
    assert graphs[1] == pytest.approx(graphs[0], rel=1e-12, abs=0)
    assert rough.change[q1].xreplace({p1: -p1, p2: -p2}) == rough.change[q1]


def test_a_change_in_floats_starts_with_the_identity():
    H = (p1**2 + 2 * p2**2 + 2.2 * q1**2 + q2**2) / 2 - p1 * p2
    assert ws.birkhoff(H, [q1, q2], [p1, p2], 3).change == {v: v for v in (q1, q2, p1, p2)}


def test_the_root_of_a_cubic_is_not_confused_with_a_variable_called_x():
    f = sp.Matrix([y - x + 1 + (x - 1) ** 2, z, 1 - x - 2 * y - 3 * z])
    form = ws.poincare_dulac(f, [x, y, z], 2, at={x: 1})
    change = sp.Matrix([form.change[v] for v in (x, y, z)]).evalf()
    moved = f.subs(dict(zip((x, y, z), change, strict=True)), simultaneous=True)
    for residual in change.jacobian([x, y, z]) * form.field.evalf() - moved:
        terms = coefficients(residual.subs(x, x + 1), x, y, z)
        assert all(abs(c) < 1e-12 for m, c in terms.items() if sum(m) <= 2)


@pytest.mark.parametrize("at", [{z: sp.I}, {zbar: -sp.I}, [sp.I]])
def test_the_conjugate_of_an_equilibrium_need_not_be_given(at):
    f = sp.I * (z - sp.I) + (z - sp.I) ** 2 * (zbar + sp.I)
    form = ws.poincare_dulac([f], [z], 3, at=at)
    assert form.equilibrium == {z: sp.I, zbar: -sp.I}
    assert sp.expand(form.field[0] - f) == 0


def test_a_complex_equilibrium_is_refined():
    """The Kerr resonator, whose intensity n solves n (1 + n**2) = 1."""
    f = 1 - z + sp.I * z * sp.Abs(z) ** 2
    found = ws.poincare_dulac([f], [z], 1, at={z: 0.68 + 0.47 * sp.I}).equilibrium
    n = sp.nsolve(x * (1 + x**2) - 1, 0.7)
    assert complex(found[z]) == pytest.approx(complex(1 / (1 - sp.I * n)), rel=1e-13)
    assert found[zbar] == sp.conjugate(found[z])
    with pytest.raises(ws.WordSeriesError, match="There is one at"):
        ws.poincare_dulac([f], [z], 1, at={z: 0.68 + 0.41 * sp.I})


@pytest.mark.parametrize("phase", [q / 2, k * q - t, 2 * sp.pi * q])
def test_a_wave_of_another_period_is_to_be_rescaled(phase):
    with pytest.raises(ws.WordSeriesError, match=r"period 2\*pi.*as the angle"):
        ws.PerturbedHamiltonian(p**2 / 2, sp.cos(phase), [q], [p], t=t).normal_form(1)
