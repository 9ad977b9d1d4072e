"""Problems from the literature, shown as a paper would, and equal to the plain result."""

import re

import sympy as sp
from helpers import h, p, p1, p2, q, q1, q2

import sympy_wordseries as ws

a, k, m, mu, q0 = sp.symbols("a k m mu l", positive=True)


def modified(kinetic, potential, positions, momenta):
    system = ws.SplitHamiltonian({"A": kinetic, "B": potential}, positions, momenta)
    return system.modified_hamiltonian("Strang", h, 3)


def checked_text(expr):
    """The formula without its "where" lines, once it has been read back with them at a point."""
    text = str(ws.ordered(expr))
    symbols = sorted(expr.free_symbols, key=str)
    point = {x: sp.N(1 + sp.sin(n * n + 1) / 2, 30) for n, x in enumerate(symbols)}
    values = {x.name: value for x, value in point.items()}
    readable = text.replace("|p|**2", "P2").replace("(q·p)", "QP")
    body, *rows = re.split(r"\n+(?:where|and): +", readable)
    for name, meaning in (row.split(" = ") for row in rows):
        values[name] = sp.sympify(meaning, dict(values))
    assert abs(sp.sympify(body, values) / expr.xreplace(point) - 1) < 1e-20
    return text.split("\n")[0]


def test_an_oblate_planet_comes_in_axial_invariants():
    (x, y, z), momenta, J2 = sp.symbols("x y z"), sp.symbols("p_x p_y p_z"), sp.Symbol("J_2")
    r = sp.sqrt(x**2 + y**2 + z**2)
    potential = -mu / r + mu * J2 * (3 * z**2 / r**2 - 1) / (2 * r**3)
    text = checked_text(modified(sum(v**2 for v in momenta) / 2, potential, [x, y, z], momenta))
    assert "omega" not in text and not re.search("[xy]", text) and "p_z**2" in text


def test_a_moment_of_inertia_is_no_action():
    text = checked_text(modified(p**2 / (2 * sp.Symbol("I_1")), -k * sp.cos(q), [q], [p]))
    assert text.startswith("p**2/(2*I_1) - k*cos(q)")


def test_morse_keeps_its_exponent_whole():
    energy = modified(p**2 / (2 * m), (1 - sp.exp(-a * (q - q0))) ** 2, [q], [p])
    exponents = set(re.findall(r"exp\((.*?\))\)", checked_text(energy)))
    assert exponents == {"-a*(q - l)", "-2*a*(q - l)", "-3*a*(q - l)", "-4*a*(q - l)"}
    assert r"\frac{p^{2}}{2 m}" in ws.to_latex(energy)


def test_toda_comes_in_differences():
    Q, P = sp.symbols("q1:4"), sp.symbols("p1:4")
    potential = sum(sp.exp(Q[i - 1] - Q[i]) for i in range(3))
    text = checked_text(modified(sum(v**2 for v in P) / 2, potential, Q, P))
    assert "(p1 - p2)**2*exp(q1 - q2)/24" in text and "(p1 - p3)**2*exp(q3 - q1)/24" in text


def test_a_bond_angle_has_a_name():
    Q, P = sp.symbols("x1 y1 x2 y2"), sp.symbols("p_x1 p_y1 p_x2 p_y2")
    x1, y1, x2, y2 = Q
    lengths = sp.sqrt(x1**2 + y1**2) * sp.sqrt((x2 - x1) ** 2 + (y2 - y1) ** 2)
    angle = sp.acos((x1 * (x1 - x2) + y1 * (y1 - y2)) / lengths)
    text = checked_text(modified(sum(v**2 for v in P) / 2, k * (angle - a) ** 2 / 2, Q, P))
    assert "sin(theta)" in text and "acos" not in text and "sqrt" not in text


def test_resonances_are_excluded_in_the_named_frequencies():
    H = p1**2 / 2 + p2**2 / (2 * m) + a * q1**2 / 2 + k * (q1 - q2) ** 2 / 2 + q1**4
    text = str(ws.birkhoff(H, [q1, q2], [p1, p2], 4, near={m: 2, a: 1, k: 1}))
    assert "(3*omega1 - omega2)*(omega1 - 3*omega2) != 0" in text


def test_a_system_does_not_say_that_omega_is_omega():
    w = sp.Symbol("omega", positive=True)
    texts = [str(ws.PerturbedHamiltonian((p**2 + x**2 * q**2) / 2, q**4, [q], [p])) for x in (w, k)]
    assert "omega =" not in texts[0] and "omega = k" in texts[1]


def test_each_degree_of_an_order_is_a_power_of_the_energy():
    action, eps = sp.symbols("J epsilon")
    order = sp.expand((p**2 + q**2) ** 2 / action**2 - 17 * (p**2 + q**2) ** 3 / k)
    text = checked_text(action**2 / 2 + eps**2 * order)
    assert "(p**2 + q**2)**2/J**2" in text and "17*(p**2 + q**2)**3/k" in text
