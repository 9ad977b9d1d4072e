"""The jobs, done by this package. Each ends with an answer that can be read; see `measure`."""

import sympy as sp

import sympy_wordseries as ws

from . import answers
from .bodies import system as system_of_bodies

h, w, w1, w2 = sp.symbols("h omega omega1 omega2", positive=True)
q, p, q1, q2, p1, p2, J1, J2, theta1, theta2 = sp.symbols("q p q1 q2 p1 p2 J1 J2 theta1 theta2")


def _of_conditions(items):
    return answers.of_words((str(u), answers.of_polynomial(c.lhs)) for u, c in items)


def conditions(stages, order):
    items = ws.order_conditions(ws.Splitting.symbolic(stages), order).items()
    return lambda: _of_conditions(items)


def conditions_as_text(stages, order):
    found = ws.order_conditions(ws.Splitting.symbolic(stages), order)
    str(found)
    return lambda: _of_conditions(found.items())


def henon_heiles(squares, degree):
    """The exponential gauge is that of the peer."""
    first, second = (w1**2, w2**2) if squares is None else squares
    H = (p1**2 + p2**2 + first * q1**2 + second * q2**2) / 2 + q1**2 * q2 - q2**3 / 3
    form = ws.birkhoff(H, [q1, q2], [p1, p2], degree, gauge="exponential")
    form.hamiltonian  # noqa: B018 (it is written when it is first read)

    def by_degree():
        point = dict(zip((J1, J2, theta1, theta2), answers.ACTIONS + answers.ANGLES, strict=True))
        scaled = form.in_actions([J1, J2]).subs({J1: h * J1, J2: h * J2}).subs(point)
        return [float(scaled.coeff(h, n)) for n in range(2, degree // 2 + 1)]

    return by_degree if squares else None


def bch(degree):
    lie = ws.bch(degree)
    str(lie)

    def fingerprint():
        return answers.of_words((str(word), c) for word, c in lie.family().items())

    return fingerprint if degree <= 16 else None


def shuffle(left, right):
    product = ws.shuffle(left, right)
    str(product)

    def fingerprint():
        return answers.of_words((str(word), c) for word, c in product.items())

    return fingerprint


def normal_form(length):
    ws.to_latex(ws.normal_form(ws.Modes([-1, 0, 1], w), length))


def general_formula():
    """With six free frequencies beta-hat vanishes, so the word whose sum is zero is done too."""
    mu = sp.symbols("mu1:7")
    forms = [
        ws.normal_form(ws.Modes(dict(zip("abcdef", x, strict=True))), words=["abcdef"])
        for x in (mu, [*mu[:5], -sum(mu[:5])])
    ]
    ws.to_latex(forms)


def modified_system(length):
    beta = ws.modified_system(ws.method("Strang"), ws.Modes([-1, 0, 1], w), h, length)
    ws.to_latex(beta)


def five_oscillators():
    Q, P, omega = sp.symbols("q1:6"), sp.symbols("p1:6"), [1, 70, 70, 70 * sp.sqrt(2), 140]
    H0 = sum(P[j] ** 2 + omega[j] ** 2 * Q[j] ** 2 for j in range(5)) / 2
    U = (Q[0] * Q[1]) ** 2 / 8 + (sp.Rational(1, 20) + Q[1] + Q[2] + Q[3] + 5 * Q[4] / 2) ** 4
    system = ws.PerturbedHamiltonian(H0, U, Q, P)
    energy = system.modified_hamiltonian(ws.method("Strang"), 0.7974, length=2)
    start = [1, 3 / 700, 4 / 350, -11 / 700, 1 / 100, -0.2, 0.6, 0.7, -0.9, 0.8]
    assert abs(system.function(energy)(start) - 4.2235707088114) < 1e-12


def modified_hamiltonian(length):
    split = ws.SplitHamiltonian({"A": p**2 / 2, "B": sp.Function("V")(q)}, [q], [p])
    energy = split.modified_hamiltonian(ws.method("Strang"), h, length)
    return lambda: answers.of_polynomial(sp.expand(energy))


def bodies(potential, count, length):
    T, V, positions, momenta = system_of_bodies(potential, count)
    split = ws.SplitHamiltonian({"A": T, "B": V}, positions, momenta)
    energy = split.modified_hamiltonian(ws.method("Strang"), h, length)
    return lambda: answers.by_power(energy, h)


def order_of_table():
    table = ws.method("Sofroniou-Spaletta")
    assert ws.Splitting(table.a, table.b).order() == 10


def seven_steps():
    found = ws.order_conditions(ws.Composition.symbolic(7, symmetric=True), 6).solve(digits=50)
    assert [method.order(tolerance=1e-45) for method in found] == [6, 6, 6]
    str(found)


def six_stages():
    best = ws.order_conditions(ws.Splitting.symbolic(6, symmetric=True), 4).solve()[0]
    assert best.order() == 4 and best.error_norm() <= 0.01364
    str(best)
