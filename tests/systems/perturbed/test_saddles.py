"""Normal forms whose linear part has real or complex eigenvalues."""

import pickle
import random

import mpmath
import pytest
import sympy as sp
from sympy import Rational as R
from sympy import cos, exp, sqrt

import sympy_wordseries as ws

q, p, x, y, z, px, py, pz, a, h = sp.symbols("q p x y z p_x p_y p_z a h")
I, J, K, phi, theta = sp.symbols("I J K phi theta")  # noqa: E741
lam, w, mu = sp.symbols("lambda omega mu", positive=True)
KINETIC, TURN = (px**2 + py**2) / 2, y * px - x * py


def two(H, degree=4, **options):
    return ws.birkhoff(H, [x, y], [px, py], degree, **options)


def three_bodies(mu):
    r1, r2 = (sqrt((x - x0) ** 2 + y**2 + z**2) for x0 in (-mu, 1 - mu))
    return KINETIC + pz**2 / 2 + TURN - (1 - mu) / r1 - mu / r2


def coefficients(energy, *actions):
    return {k: complex(c) for k, c in sp.Poly(energy, *actions).terms()}


def is_real(form):
    exprs = [form.field, *form.change.values(), *form.inverse_change.values()]
    return not any(expr.has(sp.I) for expr in exprs)


def test_the_pendulum_upside_down():
    form = ws.birkhoff(p**2 / 2 + cos(q) - 1, [q], [p], 8)
    assert form.in_actions([I]) == I + I**2 / 16 - I**3 / 256 + 5 * I**4 / 8192
    assert form.frequencies([I]) == [form.in_actions([I]).diff(I)]
    assert form.system.frequencies == (-sp.I,)
    assert pickle.loads(pickle.dumps(form)) == form


def test_the_rate_of_a_saddle_is_positive_whatever_the_sign_of_the_energy():
    for H0 in (p**2 / 2 - 2 * q**2, 2 * q**2 - p**2 / 2, 2 * q * p, -2 * q * p):
        form = ws.birkhoff(H0 + q**3 + p**3, [q], [p], 4)
        assert form.in_actions([I]).coeff(I) == 2
        assert form.verify()


def test_a_resonant_node():
    form = ws.PerturbedField([x, 2 * y], [x * y, x**2 + y**2], [x, y]).normal_form(2)
    assert list(form.field) == [x, 2 * y + x**2]
    assert form.in_actions() == {x: x, y: 2 * y + x**2}
    assert form.resonant_module == [(2, -1)]
    assert form.verify()


def test_a_hopf_point_with_a_stable_direction():
    form = ws.PerturbedField([-y, x, -z], [x * z, y * z, x**2], [x, y, z]).normal_form(2)
    rate = form.in_actions([J], [theta])[J]
    r = sp.Symbol("r")
    assert rate.subs(J, r**2 / 2) / r == r**3 / 2


def test_the_collinear_point_of_earth_and_moon():
    at = {x: 0.8369151258197124, py: 0.8369151258197124}
    form = ws.birkhoff(three_bodies(0.0121505856), [x, y, z], [px, py, pz], 4, at=at)
    found = coefficients(form.in_actions([I, J, K]), I, J, K)
    del found[0, 0, 0]
    linear = {(1, 0, 0): 2.93205593, (0, 1, 0): 2.33438589, (0, 0, 1): 2.26883109}
    quartic = {(2, 0, 0): -9.6295968, (1, 1, 0): -33.0870666, (1, 0, 1): -30.2558081}
    quartic |= {(0, 2, 0): -7.1155896, (0, 1, 1): -3.1874987, (0, 0, 2): -6.3597520}
    assert found == pytest.approx(linear | quartic, abs=5e-8)


@pytest.mark.parametrize("mass", [0.01, 0.03])
def test_the_triangular_point_has_deprits_form(mass):
    at = {x: 0.5 - mass, py: 0.5 - mass, y: sqrt(3) / 2, px: -sqrt(3) / 2}
    form = two(three_bodies(mass).subs({z: 0, pz: 0}), at=at)
    s, l = ((1 + sign * (1 - 27 * mass * (1 - mass)) ** 0.5) / 2 for sign in (1, -1))  # noqa: E741

    def f(s, l):  # noqa: E741
        return l * (81 - 696 * s + 124 * s**2) / (144 * (1 - 2 * s) ** 2 * (1 - 5 * s))

    below = 6 * (1 - 2 * s) * (1 - 2 * l) * (1 - 5 * s) * (1 - 5 * l)
    mixed = -((s * l) ** 0.5) * (43 + 64 * s * l) / below
    expected = s**0.5 * J - l**0.5 * K + f(s, l) * J**2 + f(l, s) * K**2 + mixed * J * K
    found = coefficients(form.in_actions([K, J]), J, K)
    del found[0, 0]
    assert found == pytest.approx(coefficients(expected, J, K), rel=1e-10)


def test_a_saddle_is_an_oscillator_of_imaginary_frequency():
    V = x * y**2 + x**3 + x**2 * y
    oscillators = two(KINETIC + (mu**2 * x**2 + w**2 * y**2) / 2 + V).in_actions([K, J])
    form = two(KINETIC + (w**2 * y**2 - lam**2 * x**2) / 2 + V)
    continued = oscillators.subs({mu: -sp.I * lam, K: sp.I * I})
    assert sp.cancel(form.in_actions([I, J]) - continued) == 0
    assert is_real(form)
    assert form.assumptions == []


def test_saddles_come_first_whatever_the_order_of_the_variables():
    assert two(KINETIC + x**2 / 2 - 2 * y**2, 2).in_actions([I, J]) == 2 * I + J


def test_resonant_saddles_keep_real_exponentials_of_their_angles():
    form = two(x * px + 2 * y * py + x**2 * py + x**3, 3)
    assert form.hamiltonian == x * px + 2 * y * py + x**2 * py
    assert form.in_actions([I, J], [phi, theta]) == I + 2 * J + J * exp(2 * phi - theta)
    assert form.verify()


def test_a_complex_saddle_has_a_dilation_and_a_rotation_for_actions():
    dilation, rotation = x * px + y * py, x * py - y * px
    H = lam * dilation + w * rotation + dilation**2 + 3 * dilation * rotation + x**4
    form = two(H)
    assert form.in_actions([I, J]) == lam * I + w * J + I**2 + 3 * I * J
    assert form.system.frequencies == (-sp.I * lam, w)
    assert form.frequencies([I, J]) == [lam + 2 * I + 3 * J, w + 3 * I]
    assert is_real(form)


def test_symbols_floats_and_exact_numbers_agree_at_a_complex_saddle():
    H = KINETIC + w * TURN - lam**2 * (x**2 + y**2) / 2 + x**3
    general, values = two(H), {w: R(3, 2), lam: R(1, 2)}
    exact = coefficients(two(H.subs(values)).in_actions([I, J]), I, J)
    assert coefficients(general.in_actions([I, J]).subs(values), I, J) == pytest.approx(exact)
    floats = two(H.subs({w: 1.5, lam: 0.5}))
    assert coefficients(floats.in_actions([I, J]), I, J) == pytest.approx(exact)
    assert is_real(floats)


def test_near_chooses_between_a_saddle_and_an_oscillator():
    H = p**2 / 2 + (1 - mu) * q**2 / 2 + q**4
    form = ws.birkhoff(H, [q], [p], 4, near={mu: 2})
    assert form.assumptions == [mu - 1 > 0]
    assert form.in_actions([I]).subs(mu, 5) == 2 * I + 3 * I**2 / 8
    assert form.subs(mu, R(3, 4)).in_actions([J]) == J / 2 + 6 * J**2


def test_without_near_as_many_modes_oscillate_as_can():
    with pytest.warns(ws.AssumptionWarning):
        form = two(KINETIC - x**2 / 2 + (mu - 3) * y**2 / 2, 2)
    assert form.in_actions([I, J]) == I + sqrt(mu - 3) * J


def test_a_damped_oscillator_is_linearised_in_both_regimes():
    for damping, frequencies in [(R(1, 2), 2), (2, 2)]:
        system = ws.PerturbedField(
            [y, -x - 2 * mu * y], [0, x**2], [x, y], parameter="degree", near={mu: damping}
        )
        form = system.normal_form(1)
        assert list(form.field) == [y, -x - 2 * mu * y]
        assert len(system.frequencies) == frequencies
        assert (1 - mu > 0 if damping < 1 else mu - 1 > 0) in form.assumptions
        assert is_real(form)
        assert form.verify()


def test_keep_unfolds_a_hopf_bifurcation():
    system = ws.PerturbedField([a * x - y, x + a * y], [-(x**3), x**2], [x, y], parameter="degree")
    assert system.frequencies == (-sp.I * a, 1)
    assert system.normal_form(2).in_actions([J], [theta])[J] == 2 * a * J
    unfolded = system.normal_form(2, keep=[(1, 0)])
    critical = system.subs(a, 0).normal_form(2).in_actions([J], [theta])
    assert {k: v.subs(a, 0) for k, v in unfolded.in_actions([J], [theta]).items()} == critical


def test_a_kept_mode_brings_its_conjugate():
    form = two(KINETIC - x**2 / 2 + y**2 / 2 + x**2 * y + x * y**2, 3, keep=[(1, 2)])
    assert is_real(form)
    assert form.verify()


def test_a_complex_field_may_have_any_eigenvalues():
    form = ws.PerturbedField([(1 + sp.I) * x, (2 + 2 * sp.I) * y], [y**2, x**2], [x, y])
    assert list(form.normal_form(1).field) == [(1 + sp.I) * x, (2 + 2 * sp.I) * y + x**2]


def test_the_change_of_variables_carries_true_solutions():
    form = ws.PerturbedField([y, -x - y], [0, x**2], [x, y], parameter="degree").normal_form(4)
    new = sp.lambdify([x, y], [form.inverse_change[x], form.inverse_change[y]], "mpmath")
    end = mpmath.odefun(lambda _, u: [u[1], -u[0] - u[1] + u[0] ** 2], 0, [0.01, 0.02])(1)
    linear = mpmath.expm(mpmath.matrix([[0, 1], [-1, -1]])) * mpmath.matrix(new(0.01, 0.02))
    assert mpmath.norm(mpmath.matrix(new(*end)) - linear) < 1e-9


def random_polynomial(generator, variables, degrees):
    def term(n):
        return generator.choice([-2, -1, 1, 3]) * sp.Mul(*generator.choices(variables, k=n))

    return sp.Add(*map(term, degrees))


QUADRATIC = {
    "saddle and centre": 2 * x * px + (y**2 + 9 * py**2) / 2,
    "two saddles": 2 * x * px + 3 * y * py,
    "equal saddles": x * px + y * py,
    "irrational saddles": KINETIC - x**2 - y**2 / 2,
    "complex saddle": x * px + y * py + 2 * TURN,
}


@pytest.mark.parametrize("number", [R, lambda n, d: n / d], ids=["exact", "float"])
@pytest.mark.parametrize("kind", QUADRATIC)
def test_random_hamiltonians_verify(kind, number):
    generator = random.Random(kind)
    b, c, d = (number(generator.randint(1, 7), 4) for _ in range(3))
    H0 = QUADRATIC[kind].subs({px: px + b * y, py: py + b * x + c * y}, simultaneous=True)
    H0 = sp.expand(H0.subs({x: x + d * py, y: y + d * px}, simultaneous=True))
    gauge = generator.choice(["product", "exponential"])
    form = two(H0 + random_polynomial(generator, [x, y, px, py], [3, 3, 3, 4]), gauge=gauge)
    assert is_real(form)
    assert not form.in_actions().has(sp.I)
    assert form.verify()


MATRICES = {
    "resonant node": sp.diag(-1, -2, -3),
    "saddle with a slow direction": sp.diag(1, -1, 0),
    "star": sp.diag(1, 1, 2),
    "saddle and focus": sp.diag(sp.Matrix([[-1, -3], [3, -1]]), 2),
    "hopf": sp.diag(sp.Matrix([[0, -2], [1, 0]]), -1),
}


@pytest.mark.parametrize("one", [1, 1.0], ids=["exact", "float"])
@pytest.mark.parametrize("kind", MATRICES)
def test_random_fields_verify(kind, one):
    generator, variables = random.Random(kind), [x, y, z]
    lower = sp.Matrix(3, 3, lambda i, j: generator.choice([-1, 1]) if i > j else int(i == j))
    mixing = lower * lower.T
    f0 = one * mixing * MATRICES[kind] * mixing.inv() * sp.Matrix(variables)
    f = [random_polynomial(generator, variables, [2, 3]) for _ in variables]
    form = ws.PerturbedField(list(f0), f, variables, parameter="degree").normal_form(2)
    assert is_real(form)
    assert form.verify()


def test_eigenvalues_from_an_irreducible_cubic_stay_exact():
    system = ws.PerturbedField([y, z, -x - 2 * y - z], [0, 0, x**2], [x, y, z], parameter="degree")
    growth, turn, real = (complex(sp.N(sp.I * omega)) for omega in system.frequencies)
    assert all(abs(s**3 + s**2 + 2 * s + 1) < 1e-12 for s in (growth + turn, real))
    assert not sp.Tuple(*system.frequencies).has(sp.Float)


@pytest.mark.parametrize(
    ("mistake", "eigenvalue"),
    [
        (lambda: ws.PerturbedField([x + y, y], [0, x**2], [x, y]), "1"),
        (lambda: ws.PerturbedField([y, -x - 2.0 * y], [0, x**2], [x, y]), "-1.0+"),
        (lambda: two(KINETIC + TURN + x**3), "I"),
        (lambda: two(2 * x * px + 2 * y * py + x * py + x**3), "2"),
    ],
)
def test_a_jordan_block_is_refused_by_name(mistake, eigenvalue):
    with pytest.raises(ws.WordSeriesError, match=f"eigenvalue {eigenvalue} has a Jordan") as error:
        mistake()
    assert "perturbation" not in str(error.value)


def test_a_saddle_has_a_modified_hamiltonian_and_no_resonant_step():
    system = ws.PerturbedHamiltonian(KINETIC + (y**2 - x**2) / 2, x + y, [x, y], [px, py])
    force = system.modified_hamiltonian("Strang", h, 1).diff(x).subs({x: 0, h: 3})
    assert float(force) == pytest.approx(float(1.5 / mpmath.sinh(1.5)))
    assert [step.h for step in system.resonances(7)] == [2 * sp.pi]


def test_a_complex_saddle_with_nested_roots_agrees_with_numbers():
    H = KINETIC + TURN + a * (x**2 + y**2) / 2 + x * y + x**4
    general = two(H, near={a: -0.3}).in_actions([I, J]).subs(a, -0.4).evalf()
    special = two(H.subs(a, -0.4)).in_actions([I, J])
    assert coefficients(general, I, J) == pytest.approx(coefficients(special, I, J))
