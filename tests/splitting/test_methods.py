import numpy as np
import pytest
import sympy as sp
from helpers import STRANG, R, data, hamiltonian_field, p, q, rate, solve, x

import sympy_wordseries as ws

PUBLISHED = data("published_methods.json")


def typed_in(record):
    pre = ws.Splitting(**record["pre"]) if "pre" in record else None
    return ws.Splitting(record["a"], record["b"], record.get("c"), g=record.get("g"), pre=pre)


@pytest.mark.parametrize("record", PUBLISHED, ids=lambda record: record["name"])
def test_published_methods_have_their_stated_orders(record):
    listed, typed = ws.method(record["name"]), typed_in(record)
    for name in "abcg":
        for ours, theirs in zip(getattr(listed, name), getattr(typed, name), strict=True):
            assert abs((ours - theirs).n(60)) < 10.0 ** (1 - min(typed.digits or 45, 38))
    problem = "rkn" if record["family"] == "rkn" or "RKN" in record["name"] else "general"
    for method in (listed, typed):
        assert method.order(problem) == record["order"]
        if "order_as_general_splitting" in record:
            assert method.order() == record["order_as_general_splitting"]
        if "generalized_order" in record:
            assert list(method.generalized_order()) == record["generalized_order"]
        if "error_norm" in record:
            assert method.error_norm() == pytest.approx(record["error_norm"], rel=1e-5)
        if "kernel_order_alone" in record:
            assert method.kernel.order(problem) == record["kernel_order_alone"]
            assert method.kernel.effective_order(problem) == record["order"]


@pytest.mark.parametrize("record", data("mistyped_methods.json"))
def test_mistyped_tables_get_their_real_order(record):
    assert typed_in(record).order() == record["order"] < record["claimed_order"]


PENDULUM = p**2 / 2 - sp.cos(q)


@pytest.mark.parametrize(
    ("name", "steps", "problem"),
    [
        *((name, 16, "general") for name in ("Ruth 3", "yoshida4", "McLachlan S5", "Chin 4A")),
        *((name, 16, "general") for name in ("ABA(8,4)", "PMLF4", "Three-operator Strang")),
        ("Complex triple jump 4", 16, "general"),
        ("Omelyan 6MN7FV", 6, "rkn"),
    ],
)
def test_measured_convergence_agrees(name, steps, problem):
    method = ws.method(name)
    parts = {"A": p**2 / 2, "B": -sp.cos(q), "C": p**4 / 8}
    parts = {part: parts[part] for part in method.parts}
    exact = solve(hamiltonian_field(sum(parts.values()), [q], [p]), [q, p], [1.0, 0.5], 3)[:, -1]
    system = ws.SplitHamiltonian(parts, [q], [p])
    ends = [system.integrate(method, [1, 0.5], 3 / n, n)[-1] for n in (steps, 2 * steps)]
    assert rate([np.linalg.norm(end - exact) for end in ends]) == pytest.approx(
        method.order(problem), abs=0.3
    )


def test_a_generalized_order_shows_in_a_weak_perturbation():
    H0, V = (p**2 + q**2) / 2, q**3 / 10**6
    exact = solve(hamiltonian_field(H0 + V, [q], [p]), [q, p], [1.0, 0.5], 3)[:, -1]
    system, method = ws.PerturbedHamiltonian(H0, V, [q], [p]), ws.saba(2)
    errors = [
        np.linalg.norm(system.integrate(method, [1, 0.5], 3 / n, n)[-1] - exact) for n in (8, 16)
    ]
    assert rate(errors) == pytest.approx(method.generalized_order()[0], abs=0.3)


def test_decimals_are_judged_by_their_digits():
    report = ws.method("Yoshida 8A").check()
    assert (report.order, report.accurate_digits) == (8, 12)
    assert [size <= limit for _, size, limit in report.residuals] == [True] * 8 + [False]
    assert ws.method("Yoshida 8A").order(tolerance=1e-14) < 8
    assert ws.method("Sofroniou-Spaletta").order(tolerance=1e-8) == 10
    assert ws.Splitting([0.5, 0.5], [1.0, 0.0]).order() == 2
    assert ws.Splitting([0.49, 0.51], [1.0, 0.0]).order() == 1
    assert ws.Splitting(["1/2", R(1, 2) + R(1, 10**60)], [1]).order() == 0
    assert ws.method("yoshida4").evalf(6).order() == 4


def test_digits_beyond_those_of_pythons_decimals_count():
    gamma = list(ws.method("Yoshida 6A (40 digits)").gamma)
    assert ws.Composition(gamma).digits == 39  # the median entry has 39 places
    nudge = sp.Float("1e-27", 45)
    assert ws.Composition([gamma[0] + nudge, *gamma[1:]]).order() == 0


def test_a_short_decimal_costs_the_long_ones_no_accuracy():
    assert ws.method("McLachlan SS9").check().accurate_digits == 20


def test_an_inconsistent_method_says_why():
    report = ws.Splitting(["1/2", "1/4"], [1]).check()
    assert (report.order, report.reason) == (0, "a sums to 3/4, not 1")


@pytest.mark.parametrize(
    "name", ["Lie-Trotter", "Ruth 3", "yoshida4", "Chin 4C", "Three-operator Strang"]
)
def test_the_leading_error_comes_from_the_logarithm(name):
    method = ws.method(name)
    order = method.order()
    field = ws.LieElement(dict.fromkeys(method.parts, 1), method.parts, order + 1)
    assert method.leading_error() == method.family(order + 1).log().lie() - field != 0


def test_the_rkn_error_is_the_same_on_a_mechanical_problem():
    method = ws.method("yoshida4")
    split = ws.SplitHamiltonian({"A": p**2 / 2, "B": sp.Function("V")(q)}, [q], [p])
    full, reduced = method.leading_error(), method.leading_error("rkn")
    assert len(reduced.items()) == 4 < len(full.items())
    assert sp.expand(split.series(full) - split.series(reduced)) == 0


def test_methods_as_values():
    euler, ruth = ws.method("Lie-Trotter"), ws.method("Ruth 3")
    assert euler.scaled("1/2") * euler.adjoint().scaled("1/2") == STRANG
    assert ruth.adjoint().family(4) == ruth.family(4, h=-1).inverse()
    assert (ruth * STRANG).family(4) == ruth.family(4) * STRANG.family(4)
    assert ws.method("Chin 4A").scaled(x).family(4) == ws.method("Chin 4A").family(4, h=x)
    assert STRANG.triple_jump() == ws.method("Forest-Ruth") and STRANG.suzuki() == ws.method(
        "suzuki4"
    )
    assert STRANG.triple_jump(6).order() == STRANG.suzuki(6).order() == 6
    assert STRANG.is_symmetric() and not ruth.is_symmetric()
    assert STRANG.error_norm(exact=True) == sp.sqrt(5) / 4
    assert ws.method("S6").efficiency() > ws.method("yoshida4").efficiency()
    assert [ws.method(name).cost() for name in ("Strang", "S6", "SBAB2", "Chin 4A")] == [1, 6, 2, 3]
    with pytest.raises(ws.WordSeriesError, match="must be even"):
        STRANG.triple_jump(5)
    with pytest.raises(ws.WordSeriesError, match="symmetric"):
        ruth.suzuki()


def test_stages_in_any_order_and_with_any_names():
    three = [("A", "1/2"), ("B", "1/2"), ("C", 1), ("B", "1/2"), ("A", "1/2")]
    assert ws.Splitting.from_stages(three) == ws.method("Three-operator Strang")
    named = ws.Splitting.from_stages([("kick", 0.5), ("drift", 1), ("kick", 0.5)])
    assert named.order() == 2 and named.parts == ("drift", "kick")
    assert ws.Splitting([1], ["1/2", "1/2"]) == ws.sbab(1)


@pytest.mark.parametrize("n", [1, 3, 5, 6])
def test_gauss_and_lobatto_families(n):
    nodes, weights = np.polynomial.legendre.leggauss(n)
    found = np.array(ws.saba(n).quadrature(), float)
    assert np.allclose(found, np.column_stack([weights / 2, (nodes + 1) / 2]))
    assert ws.saba(n).generalized_order() == ws.sbab(n).generalized_order() == (2 * n, 2)
    assert ws.sbab(n).digits is None and ws.method(f"sbab-{n + 6}").cost() == n + 6


def test_look_up_forgives_and_suggests():
    assert (
        ws.method("yoshida4") == ws.method("FOREST ruth") != ws.method("Störmer-Verlet") == STRANG
    )
    assert ws.method("Yoshida 6A").digits < ws.method("yoshida 6a 40 digits").digits
    with pytest.raises(ws.WordSeriesError, match="Did you mean 'Strang'"):
        ws.method("Strong")


def test_more_digits_shown_are_not_more_digits_known():
    assert ws.method("S6").n(30).order() == 4 and ws.method("Yoshida 8A").n(50).order() == 8


def test_the_roles_of_named_parts_are_never_guessed():
    a, b = ws.saba(2).a, ws.saba(2).b
    stages = [("turn", a[0]), ("kick", b[0]), ("turn", a[1]), ("kick", b[1]), ("turn", a[2])]
    assert ws.Splitting.from_stages(stages, parts=["turn", "kick"]).generalized_order() == (4, 2)
    unordered = ws.Splitting.from_stages(stages).adjoint()
    assert unordered.check().order == 2
    with pytest.raises(ws.WordSeriesError, match=r"parts=\[A, B\]"):
        unordered.generalized_order()
    with pytest.raises(ws.WordSeriesError, match=r"parts=\[A, B\]"):
        ws.modified_system(unordered, ws.Modes([1], 1), 1, 1)


def test_a_report_points_to_a_better_reading_of_the_table():
    kick_first = ws.Splitting(a=[1, 0], b=["1/2", "1/2"])
    assert kick_first.check().hints == ["With B before A in each row, the order is 2."]
    rounded = ws.Splitting([0.676, -0.176, -0.176, 0.676], [1.351, -1.702, 1.351])
    assert "the order is 4" in str(rounded.check()) and STRANG.check().hints == []
