"""Float systems round at every step. That must cost no digit which exact steps would keep."""

import warnings

import pytest
import sympy as sp

import sympy_wordseries as ws
from sympy_wordseries.systems.perturbed import normalisation
from sympy_wordseries.systems.perturbed.float_space import FloatSpace

x, y, z, u, v, w, eps = sp.symbols("x y z u v w epsilon")


def errors(found, wanted):
    """The relative error of each coefficient. Both must have the same terms."""
    found, wanted = (sp.expand(f).as_coefficients_dict() for f in (found, wanted))
    assert set(found) == set(wanted)
    return [abs(sp.Rational(found[m]) / sp.Rational(c) - 1) for m, c in wanted.items()]


def with_exact_steps(monkeypatch, job):
    with monkeypatch.context() as patch:
        patch.setattr(normalisation, "rounded_space", lambda *_: None)
        return job()


def three_bodies(point, digits, degree):
    mu, height = sp.Float("0.0121505856", digits), sp.sqrt(3) / 2
    H = (u**2 + v**2 + w**2) / 2 + y * u - x * v
    for mass, place in ((1 - mu, -mu), (mu, 1 - mu)):
        H -= mass / sp.sqrt((x - place) ** 2 + y**2 + z**2)
    at = {x: sp.S.Half - mu, y: height, u: -height, v: sp.S.Half - mu}
    if point == "L1":
        force = H.diff(x).subs({y: 0, z: 0, v: x}).xreplace({mu: sp.Rational("0.0121505856")})
        at = dict.fromkeys([x, v], sp.nsolve(force, x, 0.83, prec=digits + 10).evalf(digits))
    return ws.birkhoff(H, [x, y, z], [u, v, w], degree, at=at)


@pytest.mark.parametrize("point", ["L4", "L1"])
def test_libration_points_are_as_accurate_as_with_exact_steps(monkeypatch, point):
    form = three_bodies(point, 15, 6)
    assert isinstance(form.rep.work, FloatSpace)
    found, better = form.in_actions(), three_bodies(point, 40, 6).in_actions()
    exact_steps = with_exact_steps(monkeypatch, lambda: three_bodies(point, 15, 6).in_actions())
    assert max(errors(found, exact_steps)) < 3e-16
    assert max(errors(found, better)) < 1e-10


@pytest.mark.parametrize("gauge", ["product", "exponential"])
@pytest.mark.parametrize(("digits", "gap"), [(15, 2), (15, 12), (50, 2), (50, 40)])
def test_every_digit_is_right_beside_a_small_divisor(digits, gap, gauge):
    def form(number):
        omega = number(2 + sp.Rational(1, 10**gap))
        H0 = (u**2 + x**2) / 2 + omega * (v**2 + y**2) / 2
        V = eps * (x**2 * y + number(sp.Rational(3, 10)) * y**3)
        return ws.PerturbedHamiltonian(H0, V, [x, y], [u, v]).normal_form(6, gauge).in_actions()

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = form(lambda c: sp.Float(c, digits))
    assert any(x.category is ws.SmallDivisorWarning for x in caught) == (gap > 3)
    assert max(errors(found, form(sp.Rational))) < 10.0 ** (1 - digits)  # the masses are rounded


def test_tiny_terms_and_exact_zeros_come_through_all_results():
    def results(number):
        H0 = (u**2 + v**2 + x**2 + y**2) / 2
        V = number("0.3") * x**2 * y + number("1e-40") * y**4
        form = ws.PerturbedHamiltonian(H0, V, [x, y], [u, v], parameter="degree").normal_form(3)
        return form.hamiltonian, form.change[x], form.inverse_change[v], *form.invariants

    for found, wanted in zip(results(sp.Float), results(sp.Rational), strict=True):
        assert max(errors(found, wanted)) < 1e-15


def test_a_damped_field_agrees_with_exact_steps(monkeypatch):
    def form():
        f0, f = [-0.25 * x + v, -x - 0.25 * v, -1.37 * z], [x * z, 0.1 * x**2, eps * x * v]
        return ws.PerturbedField(f0, f, [x, v, z]).normal_form(3)

    found, wanted = form(), with_exact_steps(monkeypatch, form)
    assert isinstance(found.rep.work, FloatSpace)
    assert max(max(errors(found.change[s], wanted.change[s])) for s in (x, v, z)) < 3e-16


def test_a_chain_has_the_known_quartic_terms():
    """Sines with the mean squares s have the mean fourth power 3 (sum s)**2 - 3 sum(s**2)/2."""
    n, b = 7, 0.1
    q, p, J = (sp.symbols(f"{name}:{n}") for name in "qpJ")
    stretches = [right - left for left, right in zip([0, *q], [*q, 0], strict=True)]
    H = sum(m**2 for m in p) / 2 + sum(d**2 / 2 + b * d**4 / 4 for d in stretches)
    # The mode k stretches the spring j by omega Q sqrt(2/(n + 1)) cos(k pi (j + 1/2)/(n + 1)).
    wanted, angle = 0, sp.pi.evalf(30) / (n + 1)
    energies = [2 * sp.sin((k + 1) * angle / 2) * J[k] for k in range(n)]
    for j in range(n + 1):
        shapes = (sp.cos((k + 1) * angle * (j + sp.S.Half)) for k in range(n))
        squares = [2 * c**2 * E / (n + 1) for c, E in zip(shapes, energies, strict=True)]
        wanted += b / 4 * (3 * sum(squares) ** 2 - 3 * sum(s**2 for s in squares) / 2)
    found = ws.birkhoff(H, q, p, 4).in_actions(J)
    assert max(errors(found, sum(energies) + wanted)) < 1e-13


def test_a_faint_damping_survives_beside_a_shift_of_the_frequency():
    def rates(number):
        f = [0, number("0.3") * x**2 - number("1e-40") * x**2 * v]
        return ws.PerturbedField([v, -x], f, [x, v], parameter="degree").normal_form(4).in_actions()

    found, wanted = rates(sp.Float), rates(sp.Rational)
    J = sp.Symbol("J")
    assert max(errors(found[J], wanted[J])) < 1e-15
