"""The measures against published figures, and against matrices that share no code with them."""

import math

import numpy as np
import pytest
import sympy as sp
from helpers import STRANG, R, data, hamiltonian_field, p, q, rate, solve, x
from scipy.linalg import expm

import sympy_wordseries as ws
from sympy_wordseries.splitting.theory import measures


@pytest.mark.parametrize("record", data("record_methods.json"), ids=lambda record: record["name"])
def test_the_records_have_their_stated_orders_and_errors(record):
    listed, typed = ws.method(record["name"]), ws.Splitting(record["a"], record["b"])
    for ours, theirs in zip(listed.a + listed.b, typed.a + typed.b, strict=True):
        assert abs((ours - theirs).n(40)) < 1e-14
    problem = "rkn" if record["family"] == "rkn" else "general"
    if record["order"] < 10:  # as a composition, order 10 takes a hundredth of the time
        assert listed.order(problem) == record["order"]
        assert listed.error_norm(problem) == pytest.approx(record["error_norm"], rel=1e-5)
    assert "effective_order" not in record or listed.effective_order() == record["effective_order"]
    assert not len(ws.order_conditions(listed, record["order"], problem))


@pytest.mark.parametrize(
    ("name", "efficiency", "digits"),
    [
        ("Strang", 10.73312629, 9),
        ("Omelyan 2MN", 29.23571217, 9),
        ("Forest-Ruth", 0.3146171553, 9),
        ("Blanes-Moan S6", 10.2163541, 8),
        ("Malezic-Ostmeyer q14 order 6", 0.762, 3),
    ],
)
def test_omelyans_efficiencies(name, efficiency, digits):
    assert ws.method(name).efficiency(measure="omelyan") == pytest.approx(efficiency, 10**-digits)


def test_omelyans_norms_are_those_in_the_files_of_malezic_and_ostmeyer():
    for name, norm in {"q6 order 4": 7.123810e-05, "q12 order 6": 5.040710e-07}.items():
        found = ws.method(f"Malezic-Ostmeyer {name}").error_norm(measure="omelyan")
        assert found == pytest.approx(norm, 1e-6)


def test_the_constants_of_morales_et_al_within_the_scatter_of_24_pairs():
    """Three standard deviations of the difference of two such means: one pair has 20% and 28%."""
    assert ws.method("Y8m10").error_norm(measure="spectral") == pytest.approx(6.2e-8, 0.17)
    assert ws.method("Y8m10b").error_norm(measure="eigenvalue") == pytest.approx(5.6e-10, 0.24)


@pytest.mark.parametrize(("name", "epsilon"), [("Ruth 3", 1), ("Strang", 0.1)])
def test_matrix_errors_are_those_of_matrix_exponentials(name, epsilon, monkeypatch):
    pairs, method, h = measures._random_parts(2)[:2], ws.method(name), 0.01
    monkeypatch.setattr(measures, "_random_parts", lambda count: pairs)
    norms, shifts = [], []
    for a, b in pairs * np.array([1, epsilon])[:, None, None]:
        step = np.eye(len(a))
        for part, time, _ in method.flows:
            step = expm(-1j * h * float(time) * (a if part == "A" else b)) @ step
        norms.append(np.linalg.norm(step - expm(-1j * h * (a + b)), 2))
        logarithms = 1j * np.log(np.linalg.eigvals(step))
        shifts.append(np.abs(np.sort(logarithms.real) - h * np.linalg.eigvalsh(a + b)).max())
    for measure, errors, order in [
        ("spectral", norms, method.order()),
        ("eigenvalue", shifts, method.effective_order()),
    ]:
        found = method.error_norm(measure=measure, epsilon=epsilon) * h ** (order + 1)
        assert found == pytest.approx(math.sqrt(errors[0] * errors[1]), 0.02)


def test_weights_in_epsilon_and_the_best_processor_for_strang():
    """The residuals are -1/24 and 1/12, and a processor adds any multiple of (1, -1)."""
    assert STRANG.error_norm(epsilon=0.1) == pytest.approx(6 * math.hypot(0.1 / 24, 0.01 / 12))
    assert STRANG.error_norm(effective=True) == pytest.approx(6 * (1 / 12 - 1 / 24) / math.sqrt(2))
    processed = ws.Splitting(STRANG.a, STRANG.b, pre=ws.Splitting(["1/3", "-1/3"], ["1/5", "-1/5"]))
    assert processed.error_norm(effective=True) == STRANG.error_norm(effective=True)


@pytest.mark.parametrize(
    ("name", "interval", "h_max", "rho"),
    [
        ("Strang", 2, 1, 1 / 24),
        ("Forest-Ruth", 1.5734, 2, math.inf),
        ("BCSS 2-stage", 2.6321, 2, 5.17e-4),
        ("BCSS 3-stage", 4.6618, 3, 7.42e-5),
    ],
)
def test_linear_stability(name, interval, h_max, rho):
    assert ws.method(name).stability_interval() == pytest.approx(interval, abs=1e-4)
    assert ws.method(name).rho(h_max) == pytest.approx(rho, 1e-3)


def test_the_two_stage_method_of_least_rho():
    def rho(a):
        return ws.Splitting([a, 1 - 2 * a, a], ["1/2", "1/2"]).rho(2)

    best = R(211781, 10**6)
    assert rho(best) == pytest.approx(3.99e-4, 2e-3)
    assert rho(best) < min(rho(best + R(n, 10**5)) for n in (-1, 1))


def test_stability_with_gradients_and_exact_touching():
    assert ws.method("PMLF4").stability_interval() == pytest.approx(2 * math.sqrt(3))
    assert ws.Composition([R(1, 5)] * 5).stability_interval() == pytest.approx(10)
    assert ws.Composition([R(1, 5)] * 5).rho(5) == pytest.approx(1 / 24)
    assert ws.method("Forest-Ruth").total_size() == pytest.approx(6.10724, 1e-5)


@pytest.mark.parametrize("name", ["Lie", "Ruth 3", "S6", "yoshida4", "SBAB2", "Omelyan 4MN5FV"])
def test_more_parts_keep_the_order(name):
    method = ws.method(name)
    assert method.for_parts(3).order() == method.order()
    assert method.for_parts(3).is_symmetric() == method.is_symmetric()
    assert method.for_parts(2).error_norm() == pytest.approx(method.error_norm())


def test_more_parts_lose_the_rkn_order_and_take_names():
    assert ws.method("SRKN11b").for_parts(["x", "y", "z"]).order() == 4
    assert STRANG.for_parts(3) == ws.method("Three-operator Strang")


def test_effective_with_generalized_order():
    """Wisdom's correctors remove the terms in epsilon, and not all of those in its square."""
    kernel = ws.method("Processed (7,6,4)").kernel
    assert not len(ws.order_conditions(STRANG, (10, 2), effective=True))
    assert len(ws.order_conditions(STRANG, (6, 4, 2), effective=True))
    assert not len(ws.order_conditions(kernel, (12, 6, 4), effective=True))
    assert len(ws.order_conditions(kernel, (8, 8, 4), effective=True))
    ansatz = ws.Splitting.symbolic(4, symmetric=True)
    count = ws.count_conditions((8, 6, 4), symmetric=True, effective=True)
    assert len(ws.order_conditions(ansatz, (8, 6, 4), effective=True)) == count == 4
    plain, doubled = (ws.order_conditions(ansatz, n, effective=True) for n in (4, (4, 4)))
    assert list(plain) == list(doubled)


def test_the_report_has_the_usual_measures():
    report = ws.method("BCSS 3-stage").check()
    assert report.stability_interval == pytest.approx(4.6618, abs=1e-4)
    assert report.total_size == pytest.approx(2)
    assert STRANG.check().omelyan_efficiency == pytest.approx(10.73312629)
    assert ws.method("Chambers complex 3").check().stability_interval is None
    assert ws.method("Ruth 3").check().omelyan_efficiency is None


def test_work_and_precision_against_another_integrator():
    parts = {"A": p**2 / 2, "B": -sp.cos(q)}
    system = ws.SplitHamiltonian(parts, [q], [p])
    exact = solve(hamiltonian_field(sum(parts.values()), [q], [p]), [q, p], [1.0, 0.5], 3)[:, -1]
    own, given = (
        ws.plot_work_precision(system, ["Strang", "S6"], [1, 0.5], 3, work=[60, 120], exact=truth)
        for truth in (None, exact)
    )
    for line, twin, order in zip(own.lines, given.lines, (2, 4), strict=True):
        assert list(line.get_xdata()) == [60, 120]
        assert line.get_ydata() == pytest.approx(twin.get_ydata(), 1e-4)
        assert rate(line.get_ydata()) == pytest.approx(order, abs=0.1)


def test_the_catalogue_is_filtered_and_ranked():
    ranked = ws.methods("splitting", 4, max_cost=6, rank="omelyan")
    values = [ws.method(name).efficiency(measure="omelyan") for name in ranked]
    assert values == sorted(values, reverse=True) and "Blanes-Moan S6" in ranked
    assert eval(sp.srepr(ranked), vars(ws)).rank == "omelyan" and "10.22" in str(ranked)
    assert ws.methods(order=3, rank="stability") == ["Ruth 3", "Chambers complex 3"]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: STRANG.error_norm(measure="norm"), "measure must be"),
        (lambda: STRANG.error_norm(epsilon=0), "positive"),
        (lambda: STRANG.error_norm("rkn", measure="spectral"), "no drift and kick"),
        (lambda: ws.method("Ruth 3").error_norm(measure="omelyan"), "has order 3"),
        (lambda: ws.method("Ruth 3").rho(1), "symmetric"),
        (lambda: ws.method("Chambers complex 3").stability_interval(), "complex"),
        (lambda: ws.method("Chin 4A").for_parts(3), "gradient"),
        (lambda: ws.Splitting([x], [1]).for_parts(3), "one sum"),
        (lambda: ws.methods("implicit"), "The classes are"),
    ],
)
def test_what_has_no_measure_is_refused(mistake, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        mistake()
