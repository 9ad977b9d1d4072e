"""Free particles and zero modes in the unperturbed part."""

from itertools import pairwise
from random import Random

import numpy as np
import pytest
import sympy as sp

import sympy_wordseries as ws

q, p, x, y, eps, h, J = sp.symbols("q p x y epsilon h J")
FREE = (y**2 + p**2 + q**2) / 2
KICK_DRIFT_KICK = ws.Splitting(a=[0, 1], b=["1/2", "1/2"])


def random_polynomial(random, variables, degree=3):
    return sum(
        random.randint(1, 3) * sp.Mul(*random.choices(variables, k=random.randint(2, degree)))
        for _ in range(3)
    )


def drifts(system, method, start, step, steps, lengths):
    states = system.integrate(method, start, step, steps)
    energies = (system.modified_hamiltonian(method, step, n) for n in lengths)
    return [np.ptp(system.function(energy)(states)) for energy in energies]


def test_a_linear_coupling_against_the_exact_frequency():
    nf = ws.PerturbedHamiltonian(FREE, eps * x * q, [x, q], [y, p]).normal_form(4)
    exact = sp.sqrt((1 + sp.sqrt(1 + 4 * eps**2)) / 2)
    assert nf.frequencies([J]) == [exact.series(eps, 0, 5).removeO()]
    assert nf.verify()


def test_it_is_the_limit_of_a_slow_oscillator():
    w = sp.Symbol("w", positive=True)
    free, bound = (
        ws.PerturbedHamiltonian(H0, x**2 * q, [x, q], [y, p]).modified_hamiltonian("Strang", 0.7, 2)
        for H0 in (FREE, (FREE + w**2 * x**2 / 2).subs(w, sp.Float("1e-6", 40)))
    )
    assert max(map(abs, sp.Poly(free - bound, x, y, q, p).coeffs())) < 1e-10


@pytest.mark.parametrize("method", ["Lie-Trotter", "Strang", "gradient"])
def test_small_steps_agree_with_the_series_in_h(method):
    if method == "gradient":
        method = ws.Splitting(a=["1/3", "2/3"], b=[1, 0], g=["1/5", 0])
    V, step = eps * (x**2 * q + x**3), sp.Float("1e-3", 30)
    large = ws.PerturbedHamiltonian(FREE, V, [x, q], [y, p]).modified_hamiltonian(method, step, 2)
    split = ws.SplitHamiltonian({"A": FREE, "B": V}, [x, q], [y, p])
    error = sp.Poly(large - split.modified_hamiltonian(method, step, 6), eps, x, y, q, p)
    assert max(abs(c) for powers, c in error.terms() if powers[0] < 3) < 1e-17


def test_a_symbolic_step():
    system = ws.PerturbedHamiltonian(FREE, x**2 + x * q, [x, q], [y, p])
    energy = system.modified_hamiltonian("Strang", h, 1)
    assert sp.simplify(energy.subs({q: 0, p: 0}) - (y**2 / 2 + x**2 - h**2 * y**2 / 12)) == 0
    brackets = system.modified_hamiltonian("Strang", h, 1, evaluate=False)
    assert sp.simplify((brackets.doit() - energy).rewrite(sp.exp)) == 0


@pytest.mark.parametrize("gauge", ["product", "exponential"])
def test_processing_leaves_the_oscillatory_terms_as_they_are_in_the_system(gauge):
    V = eps * x**2 * q
    system = ws.PerturbedHamiltonian(FREE, V, [x, q], [y, p])
    change = system.processing_map("Strang", 0.8, 2, gauge=gauge)
    energy = system.modified_hamiltonian("Strang", 0.8, 2).xreplace(change)
    first = sp.Poly(energy.diff(eps).subs(eps, 0) - V / eps, x, y, q, p)
    assert max(map(abs, first.coeffs())) < 1e-13


def stiff_and_soft_springs(slow_drift_is_perturbation=False):
    u, v, P = sp.symbols("u1:4"), sp.symbols("v1:4"), sp.symbols("P1:7")
    H0 = sum(x**2 for x in P) / 2 + 50**2 * sum(x**2 for x in v) / 2
    ends = [0, *(x for a, b in zip(u, v, strict=True) for x in (a - b, a + b)), 0]
    V = sum((ends[n + 1] - ends[n]) ** 4 for n in range(0, 8, 2)) / 4
    moved = sum(x**2 for x in P[:3]) / 2 if slow_drift_is_perturbation else 0
    return ws.PerturbedHamiltonian(H0 - moved, V + moved, [*u, *v], P)


CHAIN_START = [1, 0, 0, 1 / 50, 0, 0, 1, 0, 0, 1, 0, 0]


def test_the_impulse_method_on_a_chain_of_stiff_and_soft_springs():
    found = drifts(stiff_and_soft_springs(), KICK_DRIFT_KICK, CHAIN_START, 0.03, 300, range(3))
    assert all(later < earlier / 10 for earlier, later in pairwise(found))


def test_the_slow_drift_in_the_perturbation_describes_another_method():
    states = stiff_and_soft_springs().integrate(KICK_DRIFT_KICK, CHAIN_START, 0.03, 1000)
    other = stiff_and_soft_springs(slow_drift_is_perturbation=True)
    energies = (other.modified_hamiltonian(KICK_DRIFT_KICK, 0.03, n) for n in (1, 2, 3))
    found = [f"{np.ptp(other.function(energy)(states)):.1e}" for energy in energies]
    assert found == ["2.5e-03", "1.8e-03", "1.8e-03"]


def test_three_letters_on_one_stiff_spring():
    system = ws.PerturbedHamiltonian(
        (y**2 + p**2 + 2500 * q**2) / 2, (x - q) ** 2 + x**3, [x, q], [y, p]
    )
    found = drifts(system, KICK_DRIFT_KICK, [0.1, 0.02, 0.1, 1], 0.03, 100, range(4))
    assert all(later < earlier / 10 for earlier, later in pairwise(found))


@pytest.mark.parametrize("seed", range(4))
def test_rounding_gives_a_zero_mode_no_frequency(seed):
    random, Q, P = Random(seed), sp.symbols("q1:4"), sp.symbols("p1:4")
    masses, springs = ([random.uniform(1, 2) / 3 for _ in Q] for _ in range(2))
    U = sp.expand(sum(k * (Q[n] - Q[n - 1]) ** 2 for n, k in enumerate(springs)) / 2)
    H0 = sum(u**2 / (2 * m) for u, m in zip(P, masses, strict=True)) + U
    squares = np.linalg.eigvals(np.array(sp.hessian(U, Q), float) / masses)
    expected = pytest.approx(np.sqrt(np.sort(squares)[1:]), rel=1e-13)
    assert list(map(float, ws.PerturbedHamiltonian(H0, Q[0] ** 3, Q, P).frequencies)) == expected
    f0 = [*(H0.diff(u) for u in P), *(-H0.diff(u) for u in Q)]
    assert list(map(float, ws.PerturbedField(f0, [0] * 6, Q + P).frequencies)) == expected
    assert len(ws.PerturbedHamiltonian(H0 + 1e-11 * Q[0] ** 2, 0, Q, P).frequencies) == 3


def test_the_tune_shift_of_a_kicked_map():
    mu = sp.Symbol("mu", positive=True)
    ring = ws.PerturbedHamiltonian((p**2 + q**2) / 2, -(q**3) / (3 * mu), [q], [p])
    energy = ring.modified_hamiltonian("Lie-Trotter", mu, 2)
    tune = mu * ws.birkhoff(energy, [q], [p], 4).frequencies([J])[0]
    states = ring.subs(mu, 1.3).integrate("Lie-Trotter", [0.004, 0], 1.3, 2001)
    z = states[:, 1] + 1j * states[:, 0]
    weights = np.exp(-1 / (np.arange(1, 2002) * np.arange(2001, 0, -1) / 2002**2))
    measured = np.average(np.angle(z[1:] / z[:-1]), weights=weights)
    predicted = float(tune.subs({mu: 1.3, J: np.mean(abs(z) ** 2) / 2}))
    assert measured - 1.3 == pytest.approx(predicted - 1.3, rel=1e-2)


def test_zero_modes_of_coupled_variables_at_large_steps():
    H0 = p**2 / 2 + y**2 / 4 + 200 * (q - x) ** 2 + x / 3
    system = ws.PerturbedHamiltonian(H0, q**2 / 2 + x**3 / 5, [q, x], [p, y])
    found = drifts(system, "Strang", [0.3, 0.31, 0.2, 0], 0.05, 40, range(3))
    assert all(later < earlier / 10 for earlier, later in pairwise(found))


@pytest.mark.parametrize("spring", [1, 1.0])
def test_a_periodic_chain_is_the_chain_without_its_centre_of_mass(spring):
    Q, P = sp.symbols("q1:4"), sp.symbols("p1:4")
    gaps = [Q[n] - Q[n - 1] for n in range(3)]
    H = sum(x**2 for x in P) / 2 + spring * sum(sp.exp(x) - 1 - x for x in gaps)
    nf = ws.birkhoff(H, Q, P, 4)
    assert [float(x) for x in nf.system.frequencies] == pytest.approx([3**0.5] * 2)
    assert nf.verify()
    # In Jacobi's coordinates, with the centre of mass at rest.
    jacobi = sp.Matrix([[1, -1, 0], [1, 1, -2]])
    jacobi = sp.diag(1 / sp.sqrt(2), 1 / sp.sqrt(6)) * jacobi
    plane = dict(
        zip(Q + P, [*jacobi.T * sp.Matrix([q, x]), *jacobi.T * sp.Matrix([p, y])], strict=True)
    )
    reduced = ws.birkhoff(H.subs(plane), [q, x], [p, y], 4).hamiltonian
    difference = sp.Poly(sp.expand(nf.hamiltonian.subs(plane) - reduced).n(), q, x, p, y)
    assert max(map(abs, difference.coeffs())) < 1e-13
    at_rest = nf.in_actions().subs(dict.fromkeys(sp.symbols("J1 J2"), 0))
    assert max(map(abs, sp.Poly(at_rest - sum(P) ** 2 / 6, *P).coeffs())) < 1e-14


@pytest.mark.parametrize("seed", range(5))
def test_random_hamiltonians(seed):
    random, (u, v) = Random(seed), sp.symbols("u v")
    H0 = [
        FREE + 2 * x + v**2,  # it falls
        (p**2 + 3 * y**2 + v**2) / 2 + (q - x - 1) ** 2 / 2 + q,
        (p**2 + y**2 + v**2) / 2 + 0.7 * (q - x + 0.3 * u) ** 2,  # two zero modes
        ((q + x) ** 2 + (p + y) ** 2) / 2 + sp.sqrt(1 + v**2),
        (p - x) ** 2 / 2 + y**2 / 2 + v**2 / 2,  # a charge in a magnetic field
    ][seed]
    V = eps * (random_polynomial(random, [q, x, y, u], 3 - (seed in (1, 2))) + q * u)
    system = ws.PerturbedHamiltonian(H0, V, [q, x, u], [p, y, v], parameter=eps)
    assert system.normal_form(2, ["product", "exponential"][seed % 2]).verify()


@pytest.mark.parametrize("seed", range(3))
def test_random_fields(seed):
    random, variables = Random(seed), [q, p, x, y]
    f0 = [[p, -q, y, 0], [p, x - q, y, 1], [p, 0.4 * (x - q), y, 1.3 * (q - x)]][seed]
    f = [eps * random_polynomial(random, variables, 2) for _ in variables]
    assert ws.PerturbedField(f0, f, variables, parameter=eps).normal_form(2).verify()


def test_a_degree_counts_the_free_particle_too():
    nf = ws.birkhoff(FREE + x**2 * q + x**4 + x**6, [x, q], [y, p], 4)
    assert sp.Poly(nf.hamiltonian, x, y, q, p).total_degree() == 4
    assert nf.verify()
    system = ws.PerturbedHamiltonian(FREE, eps * q * sp.exp(x), [x, q], [y, p], truncate=3)
    assert system.normal_form(2).verify()


def test_a_free_particle_about_a_point_other_than_zero():
    H, shift = FREE + x**2 * q + x**4, {x: x - 2, y: y - 1}
    nf = ws.birkhoff(H.xreplace(shift), [x, q], [y, p], 4, at={x: 2, y: 1})
    plain = ws.birkhoff(H, [x, q], [y, p], 4)
    assert sp.expand(nf.in_actions() - plain.in_actions().xreplace(shift)) == 0
    assert nf.verify()
    for coupling in (x * q, x + q**2):
        f = sp.Matrix([p, coupling - q, y + q**2, q * y]).xreplace(shift)
        assert ws.poincare_dulac(f, [q, p, x, y], 2, at={x: 2, y: 1}).verify()
    with pytest.raises(ws.WordSeriesError, match="Leave at= out"):
        ws.PerturbedField([p, -(y**2) * q, 0], [0, q**2, 0], [q, p, y], at={y: 1})


@pytest.mark.parametrize(
    ("H0", "V", "message"),
    [
        (FREE, q / (1 + x**2), r"no polynomial in \[x\], which the unperturbed part moves"),
        (FREE, x * sp.cos(x), "no trigonometric polynomial"),
        (y**2 / 2, x**4, "only drifts"),
        (FREE + x**4, q, "not linear"),
    ],
)
def test_each_cause_has_its_own_message(H0, V, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        ws.PerturbedHamiltonian(H0, V, [x, q], [y, p])
