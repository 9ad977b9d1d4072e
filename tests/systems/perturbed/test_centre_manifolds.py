"""Centre manifolds, Lyapunov coefficients, and expansions about rough equilibria."""

import pickle
import random

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import Rational as R
from sympy import cos, sqrt

import sympy_wordseries as ws

q, p, x, y, z, px, py, pz, a, b, t = sp.symbols("q p x y z p_x p_y p_z a b t")
J, K, theta, phi, eps = sp.symbols("J K theta phi epsilon")
HOPF = [-y + x * z, x + y * z, -z + x**2]
MU = 0.0121505856
PLANAR = (px**2 + py**2) / 2 + y * px - x * py
PLANAR -= (1 - MU) / sqrt((x + MU) ** 2 + y**2) + MU / sqrt((x - 1 + MU) ** 2 + y**2)


def up_to(expr, degree, variables):
    terms = sp.Poly(expr, *variables).terms()
    return [c for powers, c in terms if sum(powers) <= degree and c != 0]


def test_the_textbook_reduction_with_a_zero_eigenvalue():
    form = ws.poincare_dulac([x * y, -y + a * x**2], [x, y], 5)
    manifold = form.centre_manifold()
    assert manifold.variables == (x,)
    assert manifold.graph == {y: a * x**2 - 2 * a**2 * x**4}
    assert list(manifold.field) == [a * x**3 - 2 * a**2 * x**5]
    assert form.verify()


def test_a_slow_variable_is_expanded_where_the_equilibrium_is():
    f = [(x - 2) * (y - 1), 1 - y + (x - 2) ** 2]
    form = ws.poincare_dulac(f, [x, y], 3, at={x: 2, y: 1})
    assert form.centre_manifold().graph == {y: 1 + (x - 2) ** 2}
    assert form.centre_manifold().in_actions() == {x - 2: (x - 2) ** 3}
    assert form.verify()
    assert pickle.loads(pickle.dumps(form)).field == form.field


def test_the_pitchfork_of_the_lorenz_system():
    sigma, beta = sp.symbols("sigma beta", positive=True)
    lorenz = [sigma * (y - x), x - y - x * z, x * y - beta * z]
    manifold = ws.poincare_dulac(lorenz, [x, y, z], 3).centre_manifold(over=[x])
    assert sp.cancel(manifold.field[0] + sigma * x**3 / (beta * (1 + sigma))) == 0
    assert manifold.graph[z] == x**2 / beta


def test_a_small_parameter_orders_the_graph():
    system = ws.PerturbedField([0, -y], [eps * y, eps * sp.sin(x)], [x, y], parameter=eps)
    manifold = system.normal_form(3).centre_manifold()
    expected = eps * sp.sin(x) - eps**3 * sp.sin(2 * x) / 2
    assert sp.expand((manifold.graph[y] - expected).rewrite(sp.exp)) == 0


def random_hopf(seed):
    generator, variables = random.Random(seed), [x, y, z]
    mixing = sp.Matrix(3, 3, lambda i, j: generator.randint(-2, 2) + 5 * (i == j))
    A = mixing * sp.diag(sp.Matrix([[0, -2], [1, 0]]), generator.choice([-1, 3])) * mixing.inv()

    def term(n):
        return generator.choice([-2, 1, 3]) * sp.Mul(*generator.choices(variables, k=n))

    return A, A * sp.Matrix(variables) + sp.Matrix([term(2) + term(2) + term(3) for _ in range(3)])


def by_projection(f, variables, point):
    """The first Lyapunov coefficient from the eigenvectors and the derivatives of the field."""
    tensors = [sp.Array(list(f))]
    for _ in range(3):
        tensors.append(sp.derive_by_array(tensors[-1], variables))
    A, B, C = (np.array(T.subs(point).tolist(), dtype=float).T for T in tensors[1:])
    values, vectors = np.linalg.eig(A)
    n = int(np.argmax(values.imag))
    omega, u, dual = values[n].imag, vectors[:, n], np.linalg.inv(vectors)[n]
    mean = np.linalg.solve(A, B @ u @ u.conj())
    double = np.linalg.solve(2j * omega * np.eye(len(A)) - A, B @ u @ u)
    total = C @ u @ u @ u.conj() - 2 * B @ u @ mean + B @ u.conj() @ double
    return (dual @ total).real / (2 * omega)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("one", [1, 1.1], ids=["exact", "float"])
def test_the_lyapunov_coefficient_agrees_with_the_projection_formula(seed, one):
    f = one * random_hopf(seed)[1]
    found = ws.poincare_dulac(list(f), [x, y, z], 3).centre_manifold().lyapunov_coefficient
    assert float(found) == pytest.approx(by_projection(f, [x, y, z], {x: 0, y: 0, z: 0}))


@pytest.mark.parametrize("over", [None, [y, z]])
def test_the_graph_is_invariant(over):
    f = dict(zip([x, y, z], random_hopf(5)[1], strict=True))
    manifold = ws.poincare_dulac(list(f.values()), [x, y, z], 3).centre_manifold(over)
    ((name, height),), kept = manifold.graph.items(), manifold.variables
    rates = dict(zip(kept, manifold.field, strict=True))
    rates[name] = sum(height.diff(u) * rates[u] for u in kept)
    assert not any(up_to(f[u].subs(name, height) - rates[u], 3, kept) for u in f)


def test_the_hopf_point_of_the_lorenz_system_is_subcritical():
    rho = 470 / 19
    f = [10 * (y - x), rho * x - y - x * z, x * y - 8 * z / 3]
    form = ws.poincare_dulac(f, [x, y, z], 3, at={x: 7.96, y: 7.96, z: 23.7})
    side = (8 * (rho - 1) / 3) ** 0.5
    point = {x: side, y: side, z: rho - 1}
    assert form.equilibrium == pytest.approx(point)
    found = form.centre_manifold().lyapunov_coefficient
    assert float(found) == pytest.approx(by_projection(f, [x, y, z], point))
    assert found > 0


def test_a_symbolic_lyapunov_coefficient():
    rate = sp.Symbol("k", positive=True)
    f = [-y + a * x * z, x + a * y * z, -rate * z + b * (x**2 + y**2)]
    manifold = ws.poincare_dulac(f, [x, y, z], 3).centre_manifold()
    assert manifold.lyapunov_coefficient == 2 * a * b / rate
    assert manifold.subs(rate, 4).lyapunov_coefficient == a * b / 2


def test_the_lyapunov_orbits_about_l1_are_periodic():
    form = ws.birkhoff(PLANAR, [x, y], [px, py], 7, at={x: 0.837, py: 0.837})
    assert form.equilibrium[x] == pytest.approx(0.8369151258197124, abs=1e-15)
    manifold, action = form.centre_manifold(), 1e-5
    energy = manifold.in_actions([J])
    assert float(energy.coeff(J, 2)) == pytest.approx(-7.1155896)
    orbit = [u.subs(J, action) for u in manifold.embedding([J], [theta]).values()]
    rates = [PLANAR.diff(px), PLANAR.diff(py), -PLANAR.diff(x), -PLANAR.diff(y)]
    f, u = sp.lambdify([x, y, px, py], rates), np.array([float(v.subs(theta, 0)) for v in orbit])
    h = float(2 / energy.diff(J).subs(J, action)) / 400
    for _ in range(400):
        stages = [np.array(f(*u))]
        for weight in (h / 2, h / 2, h):
            stages.append(np.array(f(*(u + weight * stages[-1]))))
        u = u + h * np.dot([1, 2, 2, 1], stages) / 6
    assert u == pytest.approx([float(v.subs(theta, 2)) for v in orbit], abs=1e-10)


def test_keep_leaves_the_oscillators_on_the_manifold_as_they_are():
    H = x * px + (y**2 + py**2) / 2 + y**3 + x * y**2 + px * y**2
    manifold = ws.birkhoff(H, [x, y], [px, py], 3, keep=[(0, 1)]).centre_manifold()
    expected = J + (sqrt(2 * J) * sp.sin(theta)) ** 3
    difference = (manifold.in_actions([J], [theta]) - expected).subs({J: 3, theta: 1})
    assert abs(difference.evalf(30, chop=True)) < 1e-25


def test_a_manifold_is_stored_and_shown():
    manifold = ws.poincare_dulac(HOPF, [x, y, z], 3).centre_manifold()
    assert pickle.loads(pickle.dumps(manifold)) == manifold
    assert eval(sp.srepr(manifold), vars(sp) | vars(ws)) == manifold
    assert [line.split()[0] for line in str(manifold).splitlines()] == ["z", "x'", "y'"]


def reduced(f, degree=3, **options):
    return ws.poincare_dulac(f, [x, y, z], degree, **options).centre_manifold


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: reduced([x, -y, -z])(), "only a point"),
        (lambda: reduced(HOPF)([x]), "over must be 2"),
        (lambda: reduced(HOPF)([x, z]).graph, "does not determine"),
        (lambda: reduced(HOPF, 2)().lyapunov_coefficient, "degree 3"),
        (lambda: reduced([x * y, -y, -z])().lyapunov_coefficient, "Hopf point"),
        (lambda: reduced(HOPF, keep=[(0, 1)])(), "drives the hyperbolic"),
        (lambda: reduced([-y, x, 1 - z]), r"no equilibrium.*one at \{z: 1.0"),
        (lambda: reduced([x**2, y**2, z**2]), "no eigenvalue other than zero"),
        (lambda: ws.PerturbedField([-y, x], [0, 0], [x, y], at={x: 1}), "no equilibrium"),
    ],
)
def test_what_has_no_reduction_is_refused(mistake, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        mistake()


def test_rounding_makes_neither_growth_nor_turning():
    mixing = sp.Matrix([[1, 0.3, 0.1], [0.7, 1, -0.2], [0.4, 0.9, 1.3]])

    def system(matrix):
        f0 = mixing * matrix * mixing.inv() * sp.Matrix([x, y, z])
        return ws.poincare_dulac([f0[0] + y**2, f0[1] + x * z, f0[2] + x**2], [x, y, z], 2)

    fold = system(sp.diag(0, -1, -3))
    assert len(fold.centre_manifold().variables) == 1
    assert fold.verify()
    for rate in (0.7, 1.1, 1.3):
        star = system(sp.diag(rate, rate, 2 * rate))
        assert len(star.resonant_module) == 2
        assert star.verify()
    with pytest.raises(ws.WordSeriesError, match="Within rounding.*Jordan"):
        system(sp.diag(sp.Matrix([[1, 1], [0, 1]]), 3))


def test_a_tiny_damping_that_is_meant_stays():
    system = ws.PerturbedField([y, -x - 2e-20 * y], [0, 0], [x, y])
    assert complex(system.frequencies[0]) == pytest.approx(1e-20j, abs=1e-30)


@pytest.mark.parametrize("rough", [3.1, 3.14, 3.1415, 3.14159265, sp.Float(3.1416, 5)])
def test_an_equilibrium_to_a_few_digits_is_refined(rough):
    g = sp.Symbol("g", positive=True)
    form = ws.birkhoff(p**2 / 2 + g * cos(q), [q], [p], 4, at={q: rough})
    assert form.equilibrium == pytest.approx({q: float(mpmath.pi), p: 0}, abs=1e-15)
    assert float(form.in_actions([J]).coeff(J, 2)) == pytest.approx(-1 / 16, abs=1e-14)


@pytest.mark.parametrize("wrong", [3.04, 2.5, 3, R(22, 7)])
def test_a_point_that_is_exact_or_far_off_is_not_moved(wrong):
    with pytest.raises(ws.WordSeriesError, match=r"no equilibrium.*one at \{q: 3.1415927"):
        ws.birkhoff(p**2 / 2 + cos(q), [q], [p], 4, at={q: wrong})


def test_a_parameter_may_have_the_name_of_an_action():
    J1, J2, K1, K2 = sp.symbols("J1 J2 K1 K2")
    H = (px**2 + py**2 + x**2 + 3 * y**2) / 2 + J2 * x**4
    form = ws.birkhoff(H, [x, y], [px, py], 4)
    assert form.in_actions() == K1 + sqrt(3) * K2 + 3 * J2 * K1**2 / 2
    assert form.frequencies() == [1 + 3 * J2 * K1, sqrt(3)]
    with pytest.raises(ws.WordSeriesError, match="J2 is a symbol of the system"):
        form.in_actions([J1, J2])


def test_a_frequency_without_a_numerical_value_is_named_as_such():
    with pytest.raises(ws.WordSeriesError, match="no numerical value"):
        ws.birkhoff(p**2 / 2 + sp.mathieuc(1, 2, 3) * q**2, [q], [p], 4)


@pytest.mark.parametrize("centre", [0, 1])
def test_an_undefined_function_is_expanded_about_a_number(centre):
    V, shifted = sp.Function("V"), q - centre
    H = (p**2 + shifted**2) / 2 + V(q) * shifted**3
    energy = ws.birkhoff(H, [q], [p], 4, at={q: centre}).in_actions([J])
    slope = V(x).diff(x).subs(x, centre)
    assert sp.expand(energy - J - J**2 * (6 * slope - 15 * V(centre) ** 2) / 4) == 0


def test_a_driven_manifold_moves_with_the_time():
    system = ws.PerturbedField([0, -y], [eps * y * cos(t), eps * x * cos(t)], [x, y], t=t)
    manifold = system.normal_form(2).centre_manifold()
    height = eps * x * (cos(t) + sp.sin(t)) / 2
    for found, expected in [
        (manifold.graph[y], height),
        (manifold.field[0], eps * height * cos(t)),
    ]:
        assert sp.expand((found - expected).rewrite(sp.exp)) == 0


def test_the_reduction_assumes_that_the_other_modes_grow_or_decay():
    f = [a * x - y + z**2, x + a * y, x * z]
    assert ws.poincare_dulac(f, [x, y, z], 2).centre_manifold().assumptions == [sp.Ne(a, 0)]
