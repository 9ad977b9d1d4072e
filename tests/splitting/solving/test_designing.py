import pickle

import numpy as np
import pytest
import sympy as sp

import sympy_wordseries as ws
from sympy_wordseries.splitting.solving import kernel
from sympy_wordseries.splitting.solving.tracing import Tracer

Splitting, Composition = ws.Splitting, ws.Composition
TWO = ws.order_conditions(Splitting.symbolic(2, True), 2)
JUMP = ws.order_conditions(Composition.symbolic(3, True), 4)
NINE = ws.order_conditions(Composition.symbolic(9, True), 6)
a1, a2, b1 = TWO.unknowns


def test_the_tape_has_sympys_values_and_derivatives():
    x, y = sp.symbols("x y", real=True)
    z = x + sp.I * y
    exprs = [x**3 * y - 1 / y, sp.exp(z) / z, sp.sqrt(x) * sp.sin(y), sp.atan(x) * sp.cosh(y)]
    exprs += [sp.log(z), sp.Abs(x - y) + sp.Max(x, y) * sp.acos(x), x**y * sp.erf(y)]
    trace, place = Tracer([x, y]), {x: 0.3, y: 0.7}
    values, matrix = kernel.evaluate(trace.tape.program([*map(trace, exprs)]), np.array([0.3, 0.7]))
    expected = [[complex(f.subs(place)).real for f in (e, e.diff(x), e.diff(y))] for e in exprs]
    assert np.column_stack([values, matrix]) == pytest.approx(np.array(expected), rel=1e-12)


def test_the_published_method_of_order_8_6_4_is_found_first():
    conditions = ws.order_conditions(Splitting.symbolic(7, True), (8, 6, 4))
    found = conditions.solve(starts=20_000, target=0.0301, best=1)
    assert max(abs(x - y) for x, y in zip(found[0].a, ws.method("ABA864").a, strict=True)) < 1e-18


def test_the_first_answer_has_moderate_entries():
    conditions = ws.order_conditions(Splitting.symbolic(7, True), (10, 4))
    first = conditions.solve(starts=600, best=1)[0]
    assert first.total_size() < 4 and first.error_norm() < ws.method("ABA(10,4)").error_norm()


def test_a_guess_leads_to_its_own_solution():
    published = ws.method("Sofroniou-Spaletta s21 order 8")
    conditions = ws.order_conditions(Composition.symbolic(21, True), 8)
    (found,) = conditions.solve(guess=published.name, starts=1, best=1)
    assert found.order() == 8 and found.error_norm() <= published.error_norm()
    (real,) = JUMP.solve(guess={"gamma1": 1.3, "gamma2": -1.7}, starts=1, exact=False)
    assert abs(real.gamma[0] - ws.method("Yoshida 4").gamma[0]).n() < 1e-18


def test_a_guess_may_have_fewer_stages():
    found = NINE.solve(guess="Yoshida 6A", starts=1, best=1)
    assert found[0].order() == 6 and found[0].error_norm() < ws.method("Yoshida 6A").error_norm()


def test_saved_solutions_are_resumed():
    earlier = pickle.loads(pickle.dumps(NINE.solve(starts=100, best=2)))
    later = NINE.solve(guess=earlier, starts=2, seed=1, best=1)
    assert later[0].error_norm() <= earlier[0].error_norm() * (1 + 1e-9)
    assert NINE.method.subs(earlier.values[0]).gamma == earlier[0].gamma


def test_a_time_or_a_target_ends_the_search():
    hopeless = ws.order_conditions(Composition.symbolic(5, True), 6)
    assert hopeless.solve(seconds=0.05, exact=False).verdict.startswith("None found")
    assert "from 64 starts" in TWO.solve(starts=10**6, target=1).verdict


def test_bounds_hold_in_a_search_and_in_exact_solutions():
    (found,) = TWO.solve(bounds=("1/4", None), starts=8)
    assert abs(found.a[0] - 0.25) < 1e-19
    assert abs(TWO.solve(bounds={"a2": (0.7, 1)}, starts=8)[0].a[1] - 0.7) < 1e-15
    none = JUMP.solve(bounds=(0, None))
    assert not none and none.complete and "1 outside the bounds" in none.verdict


@pytest.mark.parametrize("exact", [None, False])
def test_positive_real_parts(exact):
    found = JUMP.solve(bounds=(0, None), complex=True, exact=exact, starts=64)
    published = complex(ws.method("Complex triple jump 4").gamma[0])
    assert len(found) == 2 and min(abs(complex(m.gamma[0]) - published) for m in found) < 1e-14


def test_an_abah_method_is_derived():
    ansatz, published = Splitting.symbolic(6, True), ws.method("ABAH844")
    conditions = ws.order_conditions(ansatz, (8, 4)).also(sp.Eq(sum(b**3 for b in ansatz.b), 0))
    found = conditions.solve(starts=1000, best=3)
    assert min(abs(m.a[0] - published.a[0]) for m in found) < 1e-18
    assert all(abs(sum(b**3 for b in m.b)) < 1e-17 for m in found)


def test_further_conditions_are_part_of_the_sequence():
    more = TWO.also(a1 - a2, a1 > 0)
    assert list(more) == [*TWO, sp.Eq(a1 - a2, 0), a1 > 0] and more[-1] == (a1 > 0)
    assert more.words == TWO.words and "a1 > 0" in str(more) and r"\ge" not in sp.latex(more)
    assert pickle.loads(pickle.dumps(more)) == more != TWO
    assert more.solve()[0].a == (sp.Rational(1, 3),) * 3
    assert more.subs(a1, -1).solve().verdict.startswith("None exists")


def test_an_embedded_pair_shares_its_first_stages():
    main, (x, y, z) = Splitting.symbolic(3, True), sp.symbols("x y z")
    cheap = Splitting([main.a[0], x, y], [main.b[0], z])
    found = ws.order_conditions(main, 4).also(ws.order_conditions(cheap, 2))
    for solutions in (found.solve(), found.solve(exact=False, starts=64)):
        partner = cheap.subs(solutions.values[0])
        assert (solutions[0].order(), partner.order()) == (4, 2)
        assert abs(partner.b[0] - solutions[0].b[0]).n() < 1e-18
    assert found.solve(guess=solutions, exact=False, starts=1) == solutions


def test_objectives_reach_their_published_minima():
    (omelyan,) = TWO.solve(objective="omelyan", starts=8)
    assert abs(omelyan.a[0] - ws.method("Omelyan 2MN").a[0]) < 1e-8
    best = TWO.solve(objective=lambda m: m.rho(2), starts=16, best=1)[0]
    assert abs(best.a[0] - 0.211781) < 1e-6
    assert TWO.solve(objective="size", starts=8)[0].total_size() == pytest.approx(2)


@pytest.mark.parametrize("measure", ["omelyan", "spectral", "eigenvalue"])
def test_a_named_objective_does_best_in_its_own_measure(measure):
    five = ws.order_conditions(Composition.symbolic(5, True), 4)
    own, default = (five.solve(objective=x, starts=64, best=1)[0] for x in (measure, None))
    assert own.error_norm(measure=measure) < default.error_norm(measure=measure)


def test_a_small_epsilon_removes_the_error_that_is_linear_in_it():
    (found,) = TWO.solve(epsilon=1e-4, starts=8, best=1)
    assert abs(found.a[0] - ws.saba(2).a[0]).n() < 1e-7


def test_a_kernel_minimises_its_effective_error():
    conditions = ws.order_conditions(Composition.symbolic(7, True), 4, effective=True)
    best = conditions.solve(starts=64, best=1)[0]
    moved = conditions.subs("gamma1", sp.Rational(str(best.gamma[0] + 0.01)))
    other = moved.solve(guess=best, starts=1, best=1)[0]
    assert best.error_norm(effective=True) < other.error_norm(effective=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": (1, 0)}, "bounds must be a pair"),
        ({"bounds": 3}, "bounds must be a pair"),
        ({"bounds": {"q": (0, 1)}}, "bounds names q"),
        ({"objective": "best"}, "must be one of"),
        ({"objective": lambda m: None}, "must return a real number"),
        ({"seconds": 0}, "seconds must be a positive number"),
        ({"epsilon": -1}, "epsilon must be a positive number"),
        ({"target": "low"}, "target must be a real number"),
        ({"guess": {"q": 1}}, "must give numbers for some of"),
        ({"guess": 3}, "guess must be a method"),
        ({"guess": "Three-operator Strang"}, "flows of the parts"),
        ({"guess": TWO.method}, "A guess needs values"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        TWO.solve(starts=8, **options)


def test_a_comparison_is_no_equation():
    with pytest.raises(ws.WordSeriesError, match=r"write sp\.Eq"):
        TWO.also(a1 == a2)
