from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp
from helpers import R, x

import sympy_wordseries as ws
from sympy_wordseries.splitting.solving import search

Splitting = ws.Splitting
THREE_STAGES = ws.order_conditions(Splitting.symbolic(3, symmetric=True), 4)
SEVEN_STEPS = ws.order_conditions(ws.Composition.symbolic(7, symmetric=True), 6)


def test_the_triple_jump_is_derived_exactly():
    (real,), both = THREE_STAGES.solve(), THREE_STAGES.solve(complex=True)
    assert real.b[0] == 1 / (2 - sp.cbrt(2)) and real.order() == 4
    assert both.complete and len(both) == 3 and ws.method("Complex triple jump 4") in both
    assert abs(THREE_STAGES.solve(digits=60)[0].b[0] - real.b[0]).n(70) < 1e-59


def test_published_methods_are_derived():
    assert ws.order_conditions(Splitting.symbolic(3).subs("b3", 1), 3).solve() == [
        ws.method("Ruth 3")
    ]
    chin = Splitting.symbolic(3, True, first="B", gradient=True).subs("g1", 0)
    assert ws.order_conditions(chin, 4, "rkn").solve() == [ws.method("Chin 4A")]
    kernel = ws.order_conditions(Splitting.symbolic(1, True, gradient=True), 4, effective=True)
    assert kernel.solve() == [ws.method("Takahashi-Imada").kernel]
    assert ws.saba(3) in ws.order_conditions(Splitting.symbolic(3, True), (6, 2)).solve()


def test_one_method_is_listed_once():
    assert ws.order_conditions(Splitting([x**2, 1 - x**2], [1]), 2).solve() == [ws.method("Strang")]


def test_none_found_is_not_none_exists():
    two_steps = ws.order_conditions(ws.Composition.symbolic(2), 3)
    proved, searched = two_steps.solve(), two_steps.solve(exact=False, starts=16)
    assert (proved, proved.complete) == ([], True) and "No real solution exists" in proved.verdict
    assert (searched, searched.complete) == ([], False) and "None found" in searched.verdict
    assert ws.method("Chambers complex 3") in two_steps.solve(complex=True)
    assert len(two_steps.solve(complex=True, exact=False, starts=16)) == 2


def test_the_search_finds_yoshidas_three_solutions():
    found = SEVEN_STEPS.solve(digits=50, starts=128)
    assert sorted(round(float(m.gamma[0]), 6) for m in found) == [0.784514, 1.439848, 1.447783]
    assert all(m.order(tolerance=1e-45) == 6 for m in found)
    assert abs(found[0].gamma[0] - ws.method("Yoshida 6A (40 digits)").gamma[0]) < 1e-39


def test_free_parameters_minimise_the_error_norm():
    (found,) = ws.order_conditions(Splitting.symbolic(2, True), 2).solve(starts=8)
    assert abs(found.a[0] - ws.method("McLachlan S2").a[0]) < 1e-7


def test_a_large_system_never_enters_a_groebner_basis():
    conditions = ws.order_conditions(Splitting.symbolic(9, True), 6)
    with pytest.raises(ws.WordSeriesError, match="too large for a Groebner basis"):
        conditions.solve(exact=True)


def test_parameters_stay_symbolic():
    conditions = ws.order_conditions(
        Splitting.symbolic(2).subs("b2", x), 2, unknowns=sp.symbols("a1 a2 b1")
    )
    (family,) = conditions.solve()
    assert family.order() == 2 and family.subs(x, R(1, 4)).order() == 2


@pytest.mark.parametrize("name", ["Yoshida 6A", "Omelyan 6MN7FV", "ABA(8,4)", "PMLF4"])
def test_a_table_is_refined_to_fifty_digits(name):
    table = ws.method(name)
    refined = table.refine(50)
    assert refined.order("rkn", tolerance=1e-47) == table.order("rkn")
    assert refined.generalized_order(tolerance=1e-47) == table.generalized_order()
    assert max(abs(new - old) for new, old in zip(refined.b, table.b, strict=True)) < 1e-12


def test_an_interrupt_keeps_what_was_found(monkeypatch):
    batch = search.search_batch

    def interrupted(*job):
        if job[2] == 1:
            raise KeyboardInterrupt
        return batch(*job)

    monkeypatch.setattr(search, "search_batch", interrupted)
    found = SEVEN_STEPS.solve()
    assert found and found[0].order() == 6
    assert "64 starts, before the search was interrupted" in found.verdict


def test_any_executor_gives_the_same_results():
    from distributed import Client, LocalCluster

    options = {"starts": 130, "seed": 5}
    alone = SEVEN_STEPS.solve(**options)
    with ThreadPoolExecutor(2) as threads:
        assert SEVEN_STEPS.solve(executor=threads, **options) == alone
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        LocalCluster(dashboard_address="127.0.0.1:0", **settings) as cluster,
        Client(cluster) as client,
    ):
        assert SEVEN_STEPS.solve(executor=client.get_executor(), **options) == alone
