"""Splitting methods on oscillatory problems, with nothing expanded in h."""

import math
import re

import numpy as np
import pytest
import sympy as sp
from helpers import (
    MODES,
    STRANG,
    R,
    all_words,
    close,
    five_oscillators,
    h,
    hamiltonian_field,
    p,
    q,
    rate,
    solve,
    w,
    w1,
    w2,
    x,
    y,
)
from sympy import I, pi, sin

import sympy_wordseries as ws

RUTH = ws.method("Ruth 3")
UNIT = MODES.subs(w, 1)


def product_of_stages(method, modes, length):
    beta = modes.beta(length)
    A, B = ws.ExtendedFamily(modes.omega, 0 * beta, modes), ws.ExtendedFamily(0, beta, modes)
    result = A**0
    for a, b, g in zip(method.a, method.b, method.g, strict=True):
        result = result * (a * h * A).exp() * (b * h * B + g * h**3 * B.bracket(A.bracket(B))).exp()
    return result


@pytest.mark.parametrize("method", [ws.Splitting.symbolic(2), RUTH, ws.method("Chin 4A")])
def test_the_step_is_the_product_of_its_stages(method):
    assert ws.step(method, MODES, h, 3) == product_of_stages(method, MODES, 3)


def test_correction_2_theorem_2_divides_by_the_factorials():
    method = ws.Splitting.symbolic(2)
    scaled = ws.step(method, MODES, h, 3, scaled=True)
    for word in all_words([-1, 0, 1], 3)[4:]:
        terms = [
            (b, sp.exp(I * w * h * sum(k * c for k, c in zip(word, nodes, strict=True))))
            for b, nodes in method.quadrature(len(word))
        ]
        assert sp.expand(scaled[word] - sum(b * phase for b, phase in terms)) == 0
    assert STRANG.quadrature(3) == [(R(1, 6), (R(1, 2),) * 3)]  # as printed, the weight would be 6


@pytest.mark.parametrize("step", [R(7, 10), 0.7])
@pytest.mark.parametrize(
    ("word", "alpha", "beta", "kappa"),
    [
        ([1], 0.6442176872377 + 0.2351578127155j, 1.020712271674, -0.02071227167433j),
        ([0, 1], 0.2157945683509 + 0.1088281561385j, -0.04202348396208j, -0.02131121228775),
        ([1, -1], 0.2351578127155 - 0.05578231276231j, 0.08302428586724j, 0.0002144990989556),
        ([1, 0, -1], 0.05304584337624 - 0.01936324436464j, -0.004121104890542, 0.0004414036186132j),
    ],
)
def test_reference_values_for_strang(step, word, alpha, beta, kappa):
    assert close(ws.flow(UNIT, step, 3)[word], alpha)
    assert close(ws.modified_system(STRANG, UNIT, step, 3)[word], beta)
    assert close(ws.processor(STRANG, UNIT, step, words=[word])[word], kappa)


def test_closed_forms_are_as_a_person_writes_them():
    beta, theta = ws.modified_system(STRANG, MODES, h, 2), w * h
    assert beta[1] == theta / (2 * sin(theta / 2))
    assert beta[1, -1] == I * h * (theta - sin(theta)) / (4 * sin(theta / 2) ** 2)
    assert r"\frac{h \omega}{2 \sin{\left(\frac{h \omega}{2} \right)}}" in sp.latex(beta)
    assert "e^" not in sp.latex(ws.modified_system(STRANG, MODES, h, 3))


@pytest.mark.parametrize(
    ("method", "modes", "length"),
    [
        (STRANG, MODES, 4),
        (RUTH, MODES, 2),
        (ws.Splitting([x, 1 - x], [y, 1 - y]), MODES, 2),
        (STRANG, ws.Modes({"k": w1, "l": w2}), 3),
    ],
)
def test_the_flow_of_the_modified_system_is_the_step(method, modes, length):
    beta = ws.modified_system(method, modes, h, length)
    assert beta.in_algebra()
    assert ws.flow(modes, h, beta=beta) == ws.step(method, modes, h, length)
    kappa = ws.processor(method, modes, h, length)
    processed = ws.ExtendedFamily(modes.omega, beta, modes).change_variables(kappa)
    assert kappa.in_group()
    assert not any(
        modes.is_oscillatory(word) for word, _ in (processed.family - modes.beta(length)).items()
    )


def test_correction_4_processing_matches_the_flow_through_two_letters_only():
    kappa, step, exact = (
        ws.processor(STRANG, MODES, h, 3),
        ws.step(STRANG, MODES, h, 3),
        ws.flow(MODES, h, 3),
    )
    left = [
        word
        for word, _ in (step.change_variables(kappa) - exact).items()
        if MODES.is_oscillatory(word)
    ]
    assert {len(word) for word in left} == {3}
    assert (
        sp.simplify((kappa[1] - (step[1] - exact[1]) / (sp.exp(I * w * h) - 1)).rewrite(sp.exp))
        == 0
    )


def test_as_omega_vanishes_the_ordinary_modified_equation_is_left():
    """With A = (omega, 0), the ordinary series is one in omega h, and so can be compared."""
    modes, length = ws.Modes([-1, 0, 2], R(1, 10**4)), 3
    B = ws.ExtendedFamily(0, modes.beta(length), modes)
    parts = {"A": ws.ExtendedFamily(modes.omega, 0 * B.family, modes), "B": B}
    ordinary = 0 * B
    for word, c in RUTH.logarithm(7).dynkin().items():
        if word.letters.count("B") <= length:
            term = parts[word.letters[0]]
            for letter in word.letters[1:]:
                term = term.bracket(parts[letter])
            ordinary += c * term
    beta = ws.modified_system(RUTH, modes, sp.Float(1, 40), length)
    assert max(abs(c) for _, c in (beta - ordinary.family).items()) < 1e-18
    assert max(abs(c) for _, c in (beta - B.family).items()) > 1e-7


@pytest.mark.parametrize(
    "omega", [(1.0, 1.0 + 1e-9), (1e-8, 3e-8), (2 * math.pi / 0.7 + 1e-6, 1.0)]
)
def test_floats_keep_their_accuracy_near_small_divisors(omega):
    letters, exact = [(1, 0), (0, -1)], [R(str(f)) for f in omega]
    general = ws.modified_system(STRANG, ws.Modes(letters, (w1, w2)), h, 3)
    numeric = ws.modified_system(STRANG, ws.Modes(letters, omega), 0.7, 3)
    for word, formula in general.items():
        value = formula.subs({w1: exact[0], w2: exact[1], h: R(7, 10)}).evalf(30, maxn=400)
        assert close(numeric[word], value, 1e-14)


def test_closed_forms_stay_short_and_real_for_awkward_numbers():
    beta = ws.modified_system(STRANG, ws.Modes([1, 70], 1), h, 2)[1, 70]
    general = ws.modified_system(STRANG, ws.Modes({"k": w1, "l": w2}), h, 2)["kl"]
    assert sp.count_ops(beta) < 50 and close(
        beta.subs(h, 0.3), general.subs({w1: 1, w2: 70, h: 0.3})
    )
    system = ws.PerturbedHamiltonian((p**2 + q**2) / 2, q**3, [q], [p])
    for step in (pi / 5, pi / 7):
        exact, numeric = (system.modified_hamiltonian(STRANG, x, 2) for x in (step, float(step)))
        assert not exact.has(I) and abs((exact - numeric).subs({q: 1, p: 2}).n()) < 1e-12


def test_a_decimal_method_with_a_symbolic_step():
    formula = ws.modified_system(ws.method("S6"), MODES, h, 1)[1]
    assert not formula.has(I)
    assert close(formula.subs({h: 0.7, w: 1}), ws.modified_system(ws.method("S6"), UNIT, 0.7, 1)[1])


@pytest.mark.parametrize(
    ("modes", "step"), [(UNIT, 2 * pi), (UNIT, 2 * math.pi), (MODES, 2 * pi / w)]
)
def test_a_real_obstruction_names_the_word_and_a_step_that_works(modes, step):
    with pytest.raises(ws.ResonanceError, match=r"word \(-1\)") as caught:
        ws.modified_system(STRANG, modes, step, 2)
    suggestion = sp.sympify(re.search(r"Try h = (.*)\.$", str(caught.value))[1], {"omega": w})
    assert ws.modified_system(STRANG, modes, suggestion, 2).in_algebra()


@pytest.mark.parametrize("step", [pi, math.pi])
def test_a_removable_resonance_obstructs_nothing(step):
    beta = ws.modified_system(STRANG, UNIT, step, 2)
    assert beta[1, 1] == 0 and close(beta[1], math.pi / 2)
    with pytest.raises(ws.ResonanceError):
        ws.modified_system(STRANG, UNIT, step, 3)


def test_a_symbolic_number_of_turns_gets_a_step_that_works():
    step = 2 * pi * sp.Symbol("n", integer=True, positive=True) / w
    with pytest.raises(ws.ResonanceError, match=r"Try h = 2\*pi\*n/omega \+ 1/omega"):
        ws.modified_system(STRANG, MODES, step, 1)
    assert ws.modified_system(STRANG, MODES, step + 1 / w, 1)[0] == 1


def test_the_error_after_many_steps():
    m = sp.Symbol("m", integer=True, positive=True)
    error = ws.local_error(RUTH, MODES, h, 2, steps=m)
    assert error.subs(m, 3) == ws.step(RUTH, MODES, h, 2) ** 3 - ws.flow(MODES, 3 * h, 2)
    assert ws.local_error(RUTH, MODES, h, 2, steps=3) == error.subs(m, 3)
    assert ws.local_error(STRANG, MODES, 2 * pi / w, 1, steps=m)[1] == -2 * pi * m / w
    assert ws.local_error(ws.Splitting([x], [1]), MODES, h, 1).vector == (h * w * (x - 1),)


def test_resonant_steps():
    found = ws.resonances(ws.Modes([(1, 0), (0, 1)], (10, 10 * sp.sqrt(2))), h_max=1, length=2)
    frequencies = {10: 1, 10 * 2**0.5: 1, 20: 2, 20 * 2**0.5: 2, 10 + 10 * 2**0.5: 2}
    expected = {}
    for f, order in frequencies.items():
        for j in range(1, int(f / (2 * math.pi)) + 1):
            expected.setdefault(round(2 * math.pi * j / f, 12), order)
    assert [(round(float(r), 12), r.order) for r in found] == sorted(expected.items())
    assert found.nearest(0.62).h == pi / 5 and found.nearest(0.62).modes == ((1, 0),)
    assert found.distance(0.62) == pytest.approx(math.pi / 5 - 0.62)
    safe = found.safe_step(math.pi / 5)
    assert found.distance(safe) > 0.005 and abs(safe - math.pi / 5) < 0.04


def test_the_forced_spring():
    F = R(3, 10)
    spring = ws.PerturbedHamiltonian((p**2 + w**2 * q**2) / 2, -F * q, [q], [p])
    printed = p**2 / 2 + w**2 * q**2 / 2 - q * w * h / (2 * sin(w * h / 2)) * F
    assert not sp.simplify(spring.modified_hamiltonian(STRANG, h, 3) - printed).has(q, p)
    spring = spring.subs(w, 10)
    states = spring.integrate(STRANG, [0, 1], 2.3, 500)
    assert np.ptp(spring.function(spring.modified_hamiltonian(STRANG, 2.3, 1))(states)) < 1e-12
    assert np.ptp(spring.function(spring.hamiltonian)(states)) > 1e-2
    step = 2 * math.pi / 10
    momenta = spring.integrate(STRANG, [0, 1], step, 50)[:, 1]
    assert np.allclose(momenta - 1, -np.arange(51) * step * float(F))


def test_theorem_4_the_remainder_does_not_grow_with_omega():
    theta, start = sp.Symbol("theta"), [0.3, 0.2]
    f, constants = [x**2 * sp.cos(theta) + sp.sin(theta), x * sp.sin(theta) + 1], []
    for omega in (1, 30, 1000):
        system, remainders = ws.PerturbedField([0, omega], f, [x, theta]), []
        flows = {"B": lambda z, time: solve(f, [x, theta], z, time)[:, -1]}
        for step in (0.04, 0.02):
            exact = solve([f[0], omega + f[1]], [x, theta], start, step)[:, -1]
            error = system.integrate(STRANG, start, step, 1, flows)[-1] - exact
            series = system.series(ws.local_error(STRANG, system.modes, step, 2).family)
            remainders.append(np.abs(error - system.function(series)(start)).max())
            constants.append(remainders[-1] / step**3)
        assert omega == 1000 or rate(remainders) > 2.7
    assert max(constants) < 0.5 and np.abs(error).max() > 100 * remainders[-1]


def test_the_five_oscillators():
    system, H0, start = five_oscillators()
    assert len(system.modes.letters) == 327
    assert len({system.modes.frequency([k]) for k in system.modes.letters}) == 79
    states = system.integrate(STRANG, start, 0.7974, int(500 / 0.7974))
    assert system.function(H0)(states[0]) == pytest.approx(4.225, abs=1e-14)
    energies = [
        system.hamiltonian,
        *(system.modified_hamiltonian(STRANG, 0.7974, n) for n in (1, 2)),
    ]
    reference = [
        (4.22503393654337, "1.6e-02"),
        (4.22353689933042, "1.2e-04"),
        (4.2235707088114, "2.3e-06"),
    ]
    for energy, (initial, drift) in zip(energies, reference, strict=True):
        values = system.function(energy)(states)
        assert not energy.has(I) and values[0] == pytest.approx(initial, abs=1e-13)
        assert f"{np.abs(values - values[0]).max():.1e}" == drift
    # Correction 1: with the printed sign, the second letter makes matters worse.
    printed = system.function(2 * energies[1] - energies[2])(states)
    assert np.abs(printed - printed[0]).max() > 1.3e-4


@pytest.mark.parametrize("length", [1, 2])
def test_modified_fields_and_processing_gain_a_power_for_each_letter(length):
    step, start, errors = 1.7, np.array([0.4, 0.3]), []
    for size in (R(1, 100), R(1, 200)):
        H0, V = (p**2 + 9 * q**2) / 2, size * (q**3 + q)
        system = ws.PerturbedHamiltonian(H0, V, [q], [p])
        field = ws.PerturbedField(*(hamiltonian_field(part, [q], [p]) for part in (H0, V)), [q, p])
        stepped = system.integrate(RUTH, start, step, 1)[-1]
        modified = hamiltonian_field(system.modified_hamiltonian(RUTH, step, length), [q], [p])
        assert np.allclose(
            *(
                field.function(f)(start)
                for f in (modified, field.modified_equation(RUTH, step, length))
            ),
            0,
            1e-14,
        )
        before, after = (
            system.function(system.processing_map(RUTH, step, length, inverse=back))
            for back in (False, True)
        )
        processed = after(system.integrate(RUTH, before(start), step, 1)[-1])
        exact = solve(hamiltonian_field(H0 + V, [q], [p]), [q, p], start, step)[:, -1]
        errors.append(
            [
                np.linalg.norm(solve(modified, [q, p], start, step)[:, -1] - stepped),
                np.linalg.norm(processed - exact),
            ]
        )
    assert rate(np.array(errors)) == pytest.approx([length + 1, 2], abs=0.15)


def test_energy_errors_side_by_side_equal_single_runs():
    system = ws.PerturbedHamiltonian((p**2 + 100 * q**2) / 2, q**3, [q], [p])
    steps, energy = [0.1, 0.11, 0.12, 0.7], system.function(system.hamiltonian)
    runs = [energy(system.integrate(STRANG, [0.1, 1], step, round(5 / step))) for step in steps]
    assert np.allclose(
        system.energy_error(STRANG, [0.1, 1], steps, 5), [abs(e[-1] - e[0]) for e in runs], 1e-9
    )
    marks = ws.plot_energy_error(system, STRANG, [0.1, 1], steps, 5).lines[1].get_xdata()
    assert np.allclose(marks, [2 * math.pi / 30, 4 * math.pi / 30, 2 * math.pi / 10])


def test_the_stepper_says_what_it_lacks():
    system = ws.PerturbedHamiltonian((p**2 + q**2) / 2, q**2 * p**2, [q], [p])
    with pytest.raises(ws.WordSeriesError, match="Supply it as flows="):
        system.integrate(STRANG, [1, 0], 0.1, 1)
    with pytest.raises(ws.WordSeriesError, match="values for x"):
        ws.PerturbedHamiltonian((p**2 + q**2) / 2, x * q**3, [q], [p]).integrate(
            STRANG, [1, 0], 0.1, 1
        )
    with pytest.raises(ws.WordSeriesError, match="not finite after step"):
        ws.PerturbedHamiltonian((p**2 + q**2) / 2, q**5, [q], [p]).integrate(STRANG, [9, 0], 1, 50)
