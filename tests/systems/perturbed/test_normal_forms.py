"""Normal forms and averaging of concrete systems."""

import itertools
import random

import numpy as np
import pytest
import sympy as sp
from helpers import (
    HARMONIC,
    HENON_HEILES,
    J1,
    J2,
    J,
    R,
    eps,
    hamiltonian_field,
    p,
    p1,
    p2,
    poisson,
    q,
    q1,
    q2,
    rate,
    solve,
    t,
    w,
    w1,
    w2,
    x,
    y,
)
from sympy import cos, sin, sqrt

import sympy_wordseries as ws

Q, P = [q1, q2], [p1, p2]
GAUGES = ["product", "exponential"]
theta, theta1, theta2 = sp.symbols("theta theta1 theta2")
OSCILLATOR = (p**2 + q**2) / 2


def test_the_quartic_oscillator_and_the_pendulum():
    quartic = ws.PerturbedHamiltonian(OSCILLATOR, eps * q**4, [q], [p]).normal_form(4)
    series = [1, R(3, 2), R(-17, 4), R(375, 16), R(-10689, 64)]
    assert quartic.in_actions([J]) == sum(c * eps**n * J ** (n + 1) for n, c in enumerate(series))
    pendulum = ws.birkhoff(p**2 / 2 + 1 - cos(q), [q], [p], degree=10)
    assert (
        pendulum.in_actions([J])
        == J - J**2 / 16 - J**3 / 256 - 5 * J**4 / 8192 - 33 * J**5 / 262144
    )
    assert pendulum.frequencies([J]) == [pendulum.in_actions([J]).diff(J)]


@pytest.mark.parametrize("gauge", GAUGES)
def test_henon_heiles(gauge):
    low, high = (ws.birkhoff(HARMONIC + HENON_HEILES, Q, P, n, gauge=gauge) for n in (4, 6))
    assert low.hamiltonian == sp.expand(
        HARMONIC - R(5, 12) * HARMONIC**2 + R(7, 12) * (q1 * p2 - q2 * p1) ** 2
    )
    sixth = (
        R(101, 432) * J1**3 - R(65, 16) * J1**2 * J2 + R(47, 16) * J1 * J2**2 - R(235, 432) * J2**3
    )
    sixth += (175 * J2 - 161 * J1) * J1 * J2 * cos(2 * theta1 - 2 * theta2) / 72
    assert high.in_actions([J1, J2]) - low.in_actions([J1, J2]) == sp.expand(sixth)
    assert high.resonant_module == [(1, -1)] and len(high.invariants) == 1
    assert high.smallest_divisors[0][1] == 1
    with pytest.raises(ws.ResonanceError, match="depend on the angles"):
        high.frequencies()


def test_van_der_pol():
    force = eps * (1 - (x * cos(t) + y * sin(t)) ** 2) * (-x * sin(t) + y * cos(t))
    field = ws.average([-force * sin(t), force * cos(t)], [x, y], t, length=2).field
    second = y * (21 * x**4 + 10 * x**2 * y**2 + 5 * y**4 - 88 * x**2 - 24 * y**2 + 32) / 256
    assert sp.expand(field[0] + eps * x * (x**2 + y**2 - 4) / 8 + eps**2 * second) == 0


@pytest.mark.parametrize("gauge", GAUGES)
def test_the_frequency_of_van_der_pols_limit_cycle(gauge):
    system = ws.PerturbedField([y, -x], [0, eps * (1 - x**2) * y], [x, y])
    rates, action = system.normal_form(5, gauge).in_actions([J], [theta]), sp.S(2)
    for n in (2, 4):
        action += sp.expand(rates[J].subs(J, action)).coeff(eps, n + 1) * eps**n
    frequency = sp.expand(rates[theta].subs(J, action))
    assert [frequency.coeff(eps, n) for n in range(5)] == [1, 0, R(-1, 16), 0, R(17, 3072)]


def test_kapitzas_pendulum():
    m, g, length, a = sp.symbols("m g l a", positive=True)
    torque = -m * length * (g - a * w**2 * cos(w * t)) * sin(q)
    field = ws.average([p / (m * length**2), torque], [q, p], t, 3, gauge="exponential").field
    potential = -m * g * length * cos(q) + m * a**2 * w**2 / 4 * sin(q) ** 2
    assert sp.simplify(field[1] + potential.diff(q)) == 0


@pytest.mark.parametrize("gauge", ["stroboscopic", *GAUGES])
def test_averaging_follows_a_quasiperiodic_field(gauge):
    f = [eps * (y * cos(t) ** 2 + x * y * sin(sqrt(2) * t + 1)), eps * (x**2 * cos(t) - sin(x))]
    result, start, errors = ws.average(f, [x, y], t, 2, gauge), {x: 0.5, y: 0.3}, []
    for size in (0.01, 0.005):
        first = [float(c.subs(start | {t: 0, eps: size})) for c in result.inverse_change.values()]
        last = solve(result.field.subs(eps, size), [x, y], first, 3)[:, -1]
        found = [
            float(c.subs({x: last[0], y: last[1], t: 3, eps: size})) for c in result.change.values()
        ]
        exact = solve(sp.Matrix(f).subs(eps, size), [x, y], [0.5, 0.3], 3)[:, -1]
        errors.append(np.linalg.norm(found - exact))
    assert rate(errors) == pytest.approx(3, abs=0.1)
    assert (
        sp.expand(result.change[x].subs(t, 0) - x).n(chop=True).subs(start | {eps: 1}).n(chop=1e-12)
        == 0
    ) == (gauge == "stroboscopic")


UNPERTURBED = {
    "1:1": HARMONIC,
    "1:2 with masses": p1**2 / 6 + 3 * q1**2 / 2 + p2**2 + q2**2,
    "nonresonant": HARMONIC + q2**2 / 2,
    "coupled": HARMONIC + (q1 - q2) ** 2 / 2,
    "coupled 1:2": HARMONIC + 3 * (q1 - q2) ** 2 / 4,
    "coupled 1:1": (q1**2 + (q1 + q2) ** 2 + (p1 - p2) ** 2 + p2**2) / 2,
    "gyroscopic": HARMONIC + (q1 * p2 - q2 * p1) / 3,
    "indefinite": (p1**2 + q1**2) - (p2**2 + q2**2) / 2,
    "shifted": HARMONIC - q1,
    "slow": (p1**2 + 4 * q1**2) / 2,
    "floats": HARMONIC + 0.3 * q1 * q2 + 0.7 * q2**2,
}


def random_polynomial(rng, degree):
    monomials = rng.sample(list(itertools.combinations_with_replacement(Q + P, degree)), 3)
    return sum(rng.randint(1, 3) * sp.prod(monomial) for monomial in monomials)


class Jets:
    """Power series in epsilon on SymPy's own polynomials, with numbers to 40 digits."""

    def __init__(self, length):
        self.length = length
        self.ring, *self.gens = sp.ring([eps, *Q, *P], sp.RealField(dps=40))

    def __call__(self, expr):
        return self.ring(sp.expand(expr).evalf(40))

    def cut(self, series):
        return self.ring({m: c for m, c in series.items() if m[0] <= self.length})

    def composed(self, expr, change):
        images, total = [self.gens[0], *(self(change[v]) for v in Q + P)], self.ring(0)
        for monomial, c in self(expr).items():
            term = self.ring(c)
            for image in (
                image for image, n in zip(images, monomial, strict=True) for _ in range(n)
            ):
                term = self.cut(term * image)
            total += term
        return total

    def bracket(self, f, g):
        return poisson(self(f), self(g), self.gens[1:3], self.gens[3:])

    def vanishes(self, series, tolerance):
        return all(abs(c) < tolerance for c in self.cut(series).values())


@pytest.mark.parametrize("name", UNPERTURBED)
@pytest.mark.parametrize("gauge", GAUGES)
def test_random_systems(name, gauge):
    rng, H0 = random.Random(name + gauge), UNPERTURBED[name]
    graded = gauge == "product"
    V = eps * random_polynomial(rng, 3) + int(graded) * eps**2 * random_polynomial(rng, 4)
    form = ws.PerturbedHamiltonian(H0, V, Q, P, parameter=eps if graded else None).normal_form(
        2, gauge
    )
    jets, small = Jets(2), 1e-11 if name == "floats" else 1e-30
    assert not form.hamiltonian.has(sp.I)
    assert jets.vanishes(jets.composed(H0 + V, form.change) - jets(form.hamiltonian), small)
    assert jets.vanishes(jets.bracket(H0, form.hamiltonian), small)
    for a, b in itertools.combinations(Q + P, 2):
        assert jets.vanishes(
            jets.bracket(form.change[a], form.change[b]) - jets.bracket(a, b), small
        )
    assert jets.vanishes(jets.composed(form.inverse_change[q1], form.change) - jets(q1), small)
    assert form.invariants and all(
        jets.vanishes(jets.bracket(H0 + V, f), small) for f in form.invariants
    )
    assert jets.vanishes(
        jets(sp.expand(form.brackets.doit() - form.hamiltonian).xreplace({sp.I: 1})), small
    )


@pytest.mark.parametrize("parameter", [None, eps])
def test_the_direct_route_equals_the_sum_over_words_where_gauges_differ(parameter):
    system = ws.PerturbedHamiltonian(
        (p1**2 + q1**2) / 2,
        eps * (q1 * q2**2 + p1**2 * p2 + q2**3) + eps**2 * q1**3,
        Q,
        P,
        parameter=parameter,
    )
    forms = [system.normal_form(4, gauge) for gauge in GAUGES]
    assert sp.expand(forms[0].hamiltonian - forms[1].hamiltonian) != 0
    for form in forms:
        assert sp.expand(form.brackets.doit() - form.hamiltonian) == 0
    if parameter is None:
        beta_hat = ws.normal_form(system.modes, 4).beta_hat
        assert sp.expand((p1**2 + q1**2) / 2 + system.series(beta_hat) - forms[0].hamiltonian) == 0


@pytest.mark.parametrize("gauge", GAUGES)
def test_fields_and_hamiltonians_have_one_normal_form(gauge):
    H0, V = UNPERTURBED["coupled 1:2"], eps * (q1**2 * p2 + q2**3)
    form = ws.PerturbedHamiltonian(H0, V, Q, P).normal_form(3, gauge)
    system = ws.PerturbedField(hamiltonian_field(H0, Q, P), hamiltonian_field(V, Q, P), Q + P)
    other = system.normal_form(3, gauge)
    assert sp.expand(other.field - form.field).is_zero_matrix
    assert sp.expand(other.brackets.doit() - form.field).is_zero_matrix
    assert all(sp.expand(other.change[v] - form.change[v]) == 0 for v in Q + P)


def test_a_field_whose_slow_direction_is_no_variable():
    z = sp.Symbol("z")
    f0, f = sp.Matrix([y - z, z - x, x - y]), sp.Matrix([eps * x * y, 0, eps * z**2])
    form = ws.PerturbedField(f0, f, [x, y, z]).normal_form(2)
    change = sp.Matrix([form.change[v] for v in (x, y, z)])
    defect = change.jacobian([x, y, z]) * form.field - (f0 + f).xreplace(form.change)
    assert form.system.frequencies == (sqrt(3),)
    assert all(sp.expand(c).coeff(eps, n) == 0 for c in defect for n in range(3))


def test_actions_and_angles_beside_a_slow_pair():
    W = sp.Function("W")
    V = eps * (sqrt(J) * W(q) * sin(theta) + J**2 * cos(2 * theta) + p**2 / 2)
    form = ws.PerturbedHamiltonian(w * J, V, [theta, q], [J, p]).normal_form(2)
    expected = w * J + eps * p**2 / 2 - eps**2 * (J**3 + W(q) ** 2 / 4) / w
    assert sp.expand(form.hamiltonian - expected) == 0
    assert sp.expand(form.frequencies()[0]) == w - 3 * eps**2 * J**2 / w
    drift = sp.expand(poisson(form.invariants[0], w * J + V, [theta, q], [J, p]))
    assert all(sp.simplify(drift.coeff(eps, n)) == 0 for n in range(3))


def test_the_extra_invariant_drifts_less_with_each_length():
    H = HARMONIC + HENON_HEILES
    direction, times = np.array([0.6, -0.3, 0.4, 0.62]), np.linspace(0, 20, 200)
    orbits = [
        solve(hamiltonian_field(H, Q, P), Q + P, a * direction, 20, t_eval=times).T
        for a in (0.04, 0.02)
    ]
    for length in (2, 3, 4, 5):  # through one letter, the invariant is H itself
        form = ws.birkhoff(H, Q, P, length + 2)
        invariant = form.system.function(form.invariants[0])
        assert rate([np.ptp(invariant(orbit)) for orbit in orbits]) == pytest.approx(
            length + 3, abs=0.25
        )


def test_symbolic_frequencies_come_back_readable():
    H = (p1**2 + p2**2 + w1**2 * q1**2 + w2**2 * q2**2) / 2 + HENON_HEILES
    form = ws.birkhoff(H, Q, P, 6)
    terms = form.in_actions([J1, J2]).args
    assert len(terms) == len({term.as_independent(J1, J2)[1] for term in terms}) == 9
    for term in terms + form.hamiltonian.args:
        assert not term.has(sp.I)
        assert all(
            sp.total_degree(f.as_base_exp()[0]) <= 1 for f in sp.Mul.make_args(sp.denom(term))
        )
    numeric = ws.birkhoff(H.subs({w1: 1.0, w2: 1.37}), Q, P, 6)
    difference = numeric.in_actions([J1, J2]) - form.in_actions([J1, J2]).subs(
        {w1: 1, w2: R(137, 100)}
    )
    assert abs(difference.subs({J1: 1, J2: 2})) < 1e-12 and len(numeric.invariants) == 2
    assert form.subs(w2, w1).resonant_module == [(1, -1)]


def test_a_near_resonance_warns_and_can_be_kept():
    H = HARMONIC + 1.50002 * q2**2 + HENON_HEILES
    with pytest.warns(ws.SmallDivisorWarning, match=r"\(2, -1\)"):
        assert ws.birkhoff(H, Q, P, 3).smallest_divisors[0][0] == (2, -1)
    form = ws.birkhoff(H, Q, P, 4, keep=[(2, -1)])
    assert form.resonant_module == [(2, -1)] and form.in_actions().has(sin(2 * theta1 - theta2))
    assert max(abs(c) for c in sp.Poly(form.change[q1], *Q, *P).coeffs()) < 2


@pytest.mark.parametrize("frequency", [R(11, 10), 1.1])
def test_keeping_a_mode_of_rational_frequencies_keeps_no_other(frequency):
    form = ws.birkhoff(
        HARMONIC + (frequency**2 - 1) * q2**2 / 2 + HENON_HEILES, Q, P, 4, keep=[(1, -1)]
    )
    assert form.in_actions().atoms(cos, sin) == {cos(2 * theta1 - 2 * theta2)}
    assert form.resonant_module == [(1, -1)] and len(form.invariants) == 1
    assert abs((form.brackets.doit() - form.hamiltonian).subs({q1: 1, q2: 2, p1: 3, p2: 1})) < 1e-12


def test_an_equilibrium_away_from_the_origin():
    form = ws.birkhoff(p**2 / 2 + 1 / (2 * q**2) - 1 / q, [q], [p], 8, at={q: 1})
    assert form.in_actions([J]) == sp.series(-1 / (2 * (1 + J) ** 2), J, 0, 5).removeO()  # Kepler
    assert form.change[q].subs({q: 1, p: 0}) == 1


def test_the_lagrange_point_in_floats():
    """In the restricted three-body problem, Arnold's stability determinant has a closed form."""
    mu = 0.005
    gravity = (1 - mu) / sqrt((q1 + mu) ** 2 + q2**2) + mu / sqrt((q1 - 1 + mu) ** 2 + q2**2)
    at = {q1: 0.5 - mu, q2: 3**0.5 / 2, p1: -(3**0.5) / 2, p2: 0.5 - mu}
    form = ws.birkhoff((p1**2 + p2**2) / 2 + q2 * p1 - q1 * p2 - gravity, Q, P, 4, at=at)
    slow, fast = form.system.frequencies
    assert slow < 0 < fast and slow**2 + fast**2 == pytest.approx(1)
    product = 27 * mu * (1 - mu) / 4
    determinant = (36 - 541 * product + 644 * product**2) / (
        16 * (1 - 4 * product) * (4 - 25 * product)
    )
    quartic = sum(
        term for term in form.in_actions([J1, J2]).args if sp.total_degree(term, J1, J2) == 2
    )
    assert quartic.subs({J1: fast, J2: -slow}) == pytest.approx(determinant, rel=1e-10)


def test_three_coupled_oscillators_without_radicals():
    H = HARMONIC + p**2 / 2 + q**2 + q * q1 / 3 + q1 * q2 / 2 + q**4
    exact, numeric = (
        ws.birkhoff(x, [q, *Q], [p, *P], 4).in_actions([J, J1, J2]) for x in (H, H.n())
    )
    assert not exact.has(sp.Float) and abs((exact.n() - numeric).subs({J: 1, J1: 2, J2: 3})) < 1e-12


def test_a_complex_linear_part():
    z, zbar = sp.symbols("z zbar")
    f0, f = sp.Matrix([sp.I * w * z, -sp.I * w * zbar]), eps * sp.Matrix([z**2 + z * zbar, 0])
    form = ws.PerturbedField(f0, f, [z, zbar]).normal_form(2)
    change = sp.Matrix(list(form.change.values()))
    defect = change.jacobian([z, zbar]) * form.field - (f0 + f).xreplace(form.change)
    assert all(sp.expand(c).coeff(eps, n) == 0 for c in defect for n in range(3))
    assert form.field[0] == sp.I * w * z + sp.I * eps**2 * z**2 * zbar / w


def test_infinitely_many_modes_can_be_truncated():
    system = ws.PerturbedHamiltonian(OSCILLATOR, eps * cos(q), [q], [p], truncate=4)
    assert system.normal_form(1).in_actions([J]) == sp.expand(J + eps * (1 - J / 2 + J**2 / 16))
    graded = ws.PerturbedHamiltonian(
        w * J, eps * J / (1 + eps * cos(theta)), [theta], [J], parameter=eps
    )
    assert sp.expand(graded.normal_form(3).hamiltonian) == w * J + eps * J + eps**3 * J / 2


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: ws.birkhoff(OSCILLATOR + q, [q], [p], 4), "no equilibrium"),
        (lambda: ws.birkhoff(p**2 + q**4, [q], [p], 4), "not elliptic"),
        (lambda: ws.birkhoff(OSCILLATOR + abs(q) ** 3, [q], [p], 4), "no Taylor series"),
        (lambda: ws.PerturbedField([y, -x - 2 * y], [0, x**2], [x, y]), "Jordan block"),
        (lambda: ws.PerturbedField([y, 0], [0, x**2], [x, y]), "not diagonalisable"),
        (lambda: ws.PerturbedField([p1, p2, -q1 + q2, -q2], [0] * 4, Q + P), "not diagonalisable"),
        (lambda: ws.PerturbedHamiltonian(J**3 + cos(theta), J, [theta], [J]), "not linear"),
        (
            lambda: ws.PerturbedHamiltonian(OSCILLATOR, cos(q), [q], [p]),
            "infinitely many.*truncate=",
        ),
        (lambda: ws.PerturbedHamiltonian(OSCILLATOR, 1 / q, [q], [p]), "infinitely many"),
        (lambda: ws.PerturbedHamiltonian(J, 1 / (2 + cos(theta)), [theta], [J]), "infinitely many"),
        (lambda: ws.PerturbedHamiltonian(J, theta, [theta], [J]), "no trigonometric polynomial"),
        (lambda: ws.PerturbedHamiltonian(J, cos(theta / 2), [theta], [J]), "period"),
        (lambda: ws.PerturbedHamiltonian(OSCILLATOR, q**3, [q], [p], parameter=eps), "not small"),
        (lambda: ws.average([x * t], [x], t, 1), "sines and cosines"),
    ],
)
def test_what_is_outside_the_theory_is_refused_with_its_cause(mistake, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        mistake()


def test_an_equilibrium_is_judged_alike_in_any_units():
    H = p**2 / (2 * 1.7e-27) + 7e-19 * (1 - sp.exp(-2e10 * (q - 1e-10))) ** 2
    (frequency,) = ws.birkhoff(H, [q], [p], 4, at={q: 1e-10}).system.frequencies
    assert frequency == pytest.approx(2e10 * (2 * 7e-19 / 1.7e-27) ** 0.5)
    for wrong, at in [(H, {q: 1.1e-10}), (p**2 / 2 + 1e-20 * q**2 + 1e-18 * q, None)]:
        with pytest.raises(ws.WordSeriesError, match="no equilibrium"):
            ws.birkhoff(wrong, [q], [p], 4, at=at)
    with pytest.raises(ws.WordSeriesError, match="not small"):
        ws.PerturbedHamiltonian(OSCILLATOR, 0.5 * q**2 + eps * 1e20 * q**4, [q], [p], parameter=eps)


@pytest.mark.parametrize("value", [R(1, 3), 3])
def test_a_frequency_of_unknown_sign_is_right_on_both_sides(value):
    system = ws.PerturbedHamiltonian(p**2 / 2 + (1 - w) ** 2 * q**2 / 2, q**4, [q], [p])
    general, special = (x.normal_form(2).in_actions([J]) for x in (system, system.subs(w, value)))
    assert sp.expand(general.subs(w, value)) == special


@pytest.mark.parametrize(
    "kink", [sp.Max(q, 0) ** 4, sp.Piecewise((q**2, q > 0), (0, True)), q**3 * sp.Heaviside(q)]
)
def test_a_piecewise_hamiltonian_is_refused(kink):
    with pytest.raises(ws.WordSeriesError, match="no Taylor series"):
        ws.birkhoff(OSCILLATOR + kink, [q], [p], 4)
