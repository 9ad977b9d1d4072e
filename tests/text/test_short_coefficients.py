"""Named frequencies, distances and the user's own angles. What is shown is read back."""

import random
import re
from functools import cache

import pytest
import sympy as sp
from helpers import J1, J2, STRANG, J, R, eps, h, p, p1, p2, q, q1, q2, t, x, y

import sympy_wordseries as ws
from sympy_wordseries.output.breaking import breakable
from sympy_wordseries.scalars.own_angles import OwnAngles

mu, a, b, k, nu, g, m1, m2, l1, l2 = sp.symbols("mu a b k nu g m1 m2 l1 l2", positive=True)
KINETIC = (p1**2 + p2**2) / 2


def read_back(shown, symbols):
    """The first formula, with the definitions of its "where" line put in."""
    text = str(shown).replace("|p|**2", "speed**2").replace("|p|", "speed").replace("(q·p)", "qp")
    first, *lines = text.partition("assuming")[0].splitlines()
    known = {s.name: s for s in symbols}
    value = sp.sympify(first.removeprefix("H = ").replace("lambda", "rate"), known)
    for line in lines:
        if match := re.fullmatch(r"(?:where|and): +(\S+) = (.*)", line):
            name, meaning = (sp.sympify(z.replace("lambda", "rate"), known) for z in match.groups())
            value = value.subs(name, meaning)
    return value


def assert_equal_at(left, right, point):
    assert abs(sp.N((left - right).subs(point), 30, chop=1e-40)) < 1e-20


@cache
def lagrange_point():
    H = KINETIC + y * p1 - x * p2
    H -= (1 - mu) / sp.sqrt((x + mu) ** 2 + y**2) + mu / sp.sqrt((x - 1 + mu) ** 2 + y**2)
    at = {x: R(1, 2) - mu, y: sp.sqrt(3) / 2, p1: -sp.sqrt(3) / 2, p2: R(1, 2) - mu}
    return ws.birkhoff(H, [x, y], [p1, p2], 4, at=at, near={mu: 0.01})


def deprit():
    root = sp.sqrt(1 - 27 * mu * (1 - mu))
    s, l = (1 + root) / 2, (1 - root) / 2  # noqa: E741

    def f(u, v):
        return v * (81 - 696 * u + 124 * u**2) / (144 * (1 - 2 * u) ** 2 * (1 - 5 * u))

    below = 6 * (1 - 2 * s) * (1 - 2 * l) * (1 - 5 * s) * (1 - 5 * l)
    mixed = sp.sqrt(s * l) * (43 + 64 * s * l) / below
    return sp.sqrt(s) * J2 - sp.sqrt(l) * J1 + f(s, l) * J2**2 + f(l, s) * J1**2 - mixed * J1 * J2


def test_l4_is_short_and_equals_deprits_form():
    form = lagrange_point()
    plain = form.in_actions([J1, J2])
    assert plain.free_symbols == {mu, J1, J2}
    for shown in (form, ws.ordered(plain)):
        assert max(len(str(shown)), len(sp.latex(shown)), len(ws.to_latex(shown))) < 1500
        assert "(124*omega1**4 - 696*omega1**2 + 81)" in str(shown)
        energy = read_back(shown, [mu, J1, J2]) - plain.subs({J1: 0, J2: 0})
        for mass in (R(1, 100), R(1, 1047), R(3, 100)):
            assert_equal_at(energy, deprit(), {mu: mass, J1: R(2, 7), J2: R(5, 3)})
    assert len(str(plain)) < 1500


def double_pendulum(m1, m2, l1, l2, g):
    T = m2 * l2**2 * p1**2 + (m1 + m2) * l1**2 * p2**2
    T -= 2 * m2 * l1 * l2 * p1 * p2 * sp.cos(q1 - q2)
    T /= 2 * m2 * l1**2 * l2**2 * (m1 + m2 * sp.sin(q1 - q2) ** 2)
    H = T - (m1 + m2) * g * l1 * sp.cos(q1) - m2 * g * l2 * sp.cos(q2)
    return ws.birkhoff(H, [q1, q2], [p1, p2], 4)


def test_the_double_pendulum_in_symbols_equals_the_one_in_numbers():
    values = {m1: 2, m2: 3, l1: R(1, 2), l2: R(5, 3), g: 7}
    shown = str(double_pendulum(*values))
    assert len(shown) < 1200 and "assuming" in shown
    expected = double_pendulum(*values.values()).in_actions([J1, J2])
    assert_equal_at(read_back(shown, [*values, J1, J2]), expected, values | {J1: 2, J2: 3})


@pytest.mark.parametrize(
    ("V", "near", "wanted"),
    [
        ((a * q1**2 + b * q2**2) / 2 + k * q1 * q2 + q1**4, {a: 1, b: 3, k: 1}, "omega2 = "),
        ((b * q2**2 - a * q1**2) / 2 + k * q1 * q2 + q1**4, {a: 1, b: 3, k: 1}, "lambda1 = "),
        ((a - b) * (q1**2 + 4 * q2**2) / 2 + q1**2 * q2, {a: 3, b: 1}, "omega = sqrt(a - b)"),
        ((a * q1**2 / k + b * q2**2) / 2 + q1 * q2**2, {a: 1, b: 3, k: 1}, "omega1 = sqrt(a/k)"),
    ],
)
def test_a_normal_form_in_names_keeps_its_value(V, near, wanted):
    form = ws.birkhoff(KINETIC + V, [q1, q2], [p1, p2], 4, near=near)
    angles = sp.symbols("theta1 theta2")
    point = near | dict(zip([q1, q2, p1, p2, J1, J2, *angles], range(2, 10), strict=True))
    plain = form.in_actions([J1, J2], angles)
    expected = plain if "in the actions" in str(form) else form.hamiltonian
    assert wanted in str(form) + str(ws.ordered(plain))
    assert_equal_at(read_back(form, point), expected, point)
    assert_equal_at(read_back(ws.ordered(plain), point), plain, point)


@pytest.mark.parametrize("seed", range(6))
def test_any_formula_in_the_roots_keeps_its_value(seed):
    rng, root = random.Random(seed), sp.sqrt((a - b) ** 2 + 4 * k**2)
    slow, fast = sp.sqrt((a + b - root) / 2), sp.sqrt((a + b + root) / 2)
    pieces = [slow, fast, a, k, root, slow + 2 * fast, a - fast**2, sp.sqrt(fast), sp.sqrt(3) + b]
    expr = slow * J1 + fast * J2
    for monomial in (J1**2, J1 * J2, J2**2):
        expr += monomial * sp.Mul(*(z ** rng.choice([-1, 1, 2]) for z in rng.sample(pieces, 3)))
    point = {a: 3, b: 7, k: R(5, 4), J1: 2, J2: 3}
    assert_equal_at(read_back(ws.ordered(expr), point), expr, point)


def test_differences_stay_whole():
    H = KINETIC + (a * q1**2 + b * q2**2) / 2 + q1 * q2**2
    plain = ws.birkhoff(H, [q1, q2], [p1, p2], 4).in_actions([J1, J2])
    assert plain.coeff(J1 * J2) == 2 / (sp.sqrt(a * b) * (a - 4 * b))
    assert str(ws.ordered(J**2 / (a - 2 * b) / (a + 2 * b))) == "J**2/(a**2 - 4*b**2)"
    roots = sp.sqrt(5 - sp.sqrt(7)) * sp.sqrt(5 + sp.sqrt(7))
    assert str(ws.ordered(roots * J)) == "3*sqrt(2)*J"


def test_names_are_the_users_or_else_new():
    w, s = sp.symbols("omega s")
    expr = sp.sqrt(a - 4 * b) * J + w * J**2 / (a - 4 * b)
    assert str(ws.ordered(expr)).startswith("Omega*J + omega*J**2/Omega**2\n")
    assert str(ws.ordered(expr, where={s: a - 4 * b})).endswith("where: s = a - 4*b")
    for where in ({w: a}, {"s": a}, {s: 0.5 * a}, 3):
        with pytest.raises(ws.WordSeriesError, match="where"):
            ws.ordered(expr, where=where)


@pytest.mark.parametrize(
    ("V", "wanted"),
    [
        (-1 / sp.sqrt(q1**2 + q2**2), "(q·p)**2/(8*r**5) - |p|**2/(24*r**3) + 1/(12*r**4)"),
        (-1 / sp.sqrt(q1**2 + q2**2) + k * q1, "k*q1/(6*r**3)"),
        (sp.log(q1**2 + q2**2) / 2, "log(r)"),
        (-1 / sp.sqrt((q1 - 1) ** 2 + q2**2) - k / sp.sqrt((q1 + 1) ** 2 + q2**2), "r2 = sqrt("),
    ],
)
def test_distances_have_names(V, wanted):
    split = ws.SplitHamiltonian({"A": KINETIC, "B": V}, [q1, q2], [p1, p2])
    energy, point = (
        split.modified_hamiltonian(STRANG, h, 3),
        {q1: 2, q2: 3, p1: 5, p2: 7, h: 1, k: 3},
    )
    shown = ws.ordered(energy)
    assert wanted in str(shown) and "q1**2" not in str(shown).splitlines()[0]
    assert_equal_at(read_back(shown, point), energy, point)


def test_results_keep_the_users_sines_and_cosines():
    pendulum = ws.SplitHamiltonian({"A": p**2 / 2, "B": -sp.cos(q)}, [q], [p])
    energy = pendulum.modified_hamiltonian(STRANG, h, 7)
    assert energy.atoms(sp.sin, sp.cos) == {sp.sin(q), sp.cos(q)}
    H = p**2 / 2 - (g - a * nu**2 * sp.cos(nu * t)) * sp.cos(q)
    averaged = ws.average(H, q=[q], p=[p], t=t, length=3, gauge="exponential")
    assert str(averaged) == "H = p**2/2 - g*cos(q) + a**2*nu**2*sin(q)**2/4"


@pytest.mark.parametrize("seed", range(5))
def test_own_angles_keep_the_value(seed):
    rng = random.Random(seed)
    own = OwnAngles([sp.cos(x - y + 1), sp.sin(2 * y)], [x, y, t], [t])
    multiples = ([rng.randint(-2, 2) for _ in range(3)] for _ in range(6))
    waves = [
        rng.choice([sp.sin, sp.cos])(i * (x - y + 1) + 2 * j * y + n * t) for i, j, n in multiples
    ]
    expr = (
        p * waves[0] - waves[1] * waves[2] / (3 + waves[3]) ** 2 + sp.sin(y) * waves[4] + waves[5]
    )
    assert_equal_at(own(expr), expr, {x: R(2, 7), y: R(3, 5), t: R(5, 3), p: 2})
    assert {z.args[0] for z in own(expr).atoms(sp.sin, sp.cos) if z.has(x)} <= {x - y + 1}


def test_harmonics_that_the_user_wrote_stay():
    expr = sp.cos(3 * q) + sp.sin(2 * q)
    assert OwnAngles([sp.cos(q) + sp.cos(2 * q)], [q])(expr) == expr


def test_orders_that_no_symbol_counts_still_rise():
    action, theta = sp.symbols("I theta")
    rotor = ws.PerturbedHamiltonian(action**2 / 2, sp.cos(theta), q=[theta], p=[action])
    assert str(rotor.normal_form(4)).startswith("H = I**2/2 + 1/(4*I**2) + 5/(64*I**6)\n")
    duffing = ws.PerturbedHamiltonian((p**2 + q**2) / 2, eps * q**4, [q], [p]).normal_form(1)
    assert str(duffing) == "H = p**2/2 + q**2/2 + 3*epsilon*(p**2 + q**2)**2/8"


def test_a_long_fraction_breaks_in_one_style():
    long = " + ".join(f"a_{{{n}}}" for n in range(20))
    for above, below, ending in [
        (long, "2 b", r"\bigr)"),
        ("1", rf"2 b \left({long}\right)", "^{-1}"),
    ]:
        text = breakable(rf"\frac{{{above}}}{{{below}}}")
        assert text.startswith(r"\frac{1}{2 b}") and text.endswith(ending) and "/" not in text


def test_floats_keep_the_users_angles_and_leave_no_noise():
    def energy(g):
        pendulum = ws.SplitHamiltonian({"A": p**2 / 2, "B": -g * sp.cos(q)}, [q], [p])
        return sp.expand(pendulum.modified_hamiltonian(STRANG, h, 9)).as_coefficients_dict()

    rounded, exact = energy(9.81), energy(R(981, 100))
    assert set(rounded) == set(exact)
    assert all(abs(rounded[term] / c - 1) < 1e-12 for term, c in exact.items())


def test_roots_of_a_cubic_are_named():
    roots = sp.Poly(4 * x**3 - 28 * x**2 + 54 * x - 27).real_roots()
    expr = sp.sqrt(roots[0]) * J1 + sp.sqrt(roots[1]) * J2 + roots[1] * roots[2] * J1**2
    first, _, *lines = str(ws.ordered(expr)).splitlines()
    assert first == "omega1*J1 + omega2*J2 + omega2**2*zeta*J1**2"
    values = dict(line[7:].split(" ~ ") for line in lines if "~" in line)
    shown = sp.sympify(first, {name: sp.Float(value) for name, value in values.items()})
    assert abs((shown.subs({"J1": 2, "J2": 3}) - expr.subs({J1: 2, J2: 3})).n()) < 1e-12
    assert "4*omega_j**6 - 28*omega_j**4 + 54*omega_j**2 - 27 = 0" in "".join(lines)
