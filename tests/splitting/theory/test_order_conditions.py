import math
import random

import pytest
import sympy as sp
from helpers import STRANG, R, x

import sympy_wordseries as ws
from sympy_wordseries.splitting.theory.rkn import rkn_forms

Splitting, Composition = ws.Splitting, ws.Composition
TWO_PARTS = [2, 1, 2, 3, 6, 9, 18, 30, 56, 99]
COUNTS = [
    ({}, TWO_PARTS),
    ({"parts": 3}, [3, 3, 8, 18, 48, 116, 312, 810, 2184, 5880]),
    ({"problem": "rkn"}, [2, 1, 2, 2, 4, 5, 10, 14, 25, 39]),
    ({"kind": "adjoint"}, [1, *TWO_PARTS[1:]]),
    ({"kind": "composition"}, [1, 0, 1, 1, 2, 2, 4, 5, 8, 11]),
]


@pytest.mark.parametrize(("options", "counts"), COUNTS)
def test_published_counts(options, counts):
    assert ws.count_conditions(10, by_order=True, **options) == counts
    assert ws.count_conditions(10, symmetric=True, **options) == sum(counts[::2])


@pytest.mark.parametrize(
    ("order", "count"), [((8, 4), 6), ((10, 4), 7), ((8, 6, 4), 8), ((10, 6, 4), 9)]
)
def test_counts_for_generalized_orders(order, count):
    assert ws.count_conditions(order, symmetric=True) == count
    assert len(ws.order_conditions(Splitting.symbolic(4, symmetric=True), order)) == count


@pytest.mark.parametrize(("order", "count"), [(4, 3), (6, 6), (8, 15)])
def test_counts_for_effective_orders(order, count):
    assert ws.count_conditions(order, symmetric=True, effective=True) == count
    assert len(ws.order_conditions(Splitting.symbolic(3, True), order, effective=True)) == count


@pytest.mark.parametrize(
    ("method", "order", "options", "count"),
    [
        (Splitting.symbolic(5), 4, {}, 8),
        (Splitting.symbolic(9, True), 6, {}, 10),
        (Splitting.symbolic(6, parts=3), 3, {}, 14),
        (Splitting.symbolic(7), 5, {"problem": "rkn"}, 11),
        (Splitting.symbolic(8, True), (8, 6, 4), {}, 8),
        (Splitting.symbolic(3, gradient=True), 4, {"problem": "rkn"}, 7),
        (Splitting.symbolic(6, True), 6, {"effective": True}, 6),
        (Composition.symbolic(8), 6, {}, 7),
        (Composition.symbolic(8, adjoint=True), 4, {}, 7),
    ],
)
def test_conditions_are_independent(method, order, options, count):
    conditions, rng = ws.order_conditions(method, order, **options), random.Random(0)
    point = [R(rng.randint(1, 99), 37) for _ in conditions.unknowns]
    sides = [sp.Poly(c.lhs, *conditions.unknowns) for c in conditions]
    jacobian = sp.Matrix([[side.diff(u)(*point) for u in conditions.unknowns] for side in sides])
    assert len(conditions) == jacobian.to_DM().rank() == count


@pytest.mark.parametrize("gradient", [False, True])
def test_the_sweep_equals_the_product_of_exponentials(gradient):
    method = Splitting.symbolic(2, gradient=gradient)
    A, B = (ws.Family({letter: 1}, "AB", 6) for letter in "AB")
    G, product = B.bracket(A.bracket(B)), A**0
    for a, b, g in zip(method.a, method.b, method.g, strict=True):
        product = product * (a * A).exp() * (b * B + g * G).exp()
    assert method.family(6) == product
    for word, equation in ws.order_conditions(method, 6).items():
        assert equation == sp.Eq(product[word], R(1, math.factorial(len(word))))


def test_the_rkn_count_equals_the_rank_of_the_quotient():
    counted = ws.count_conditions(40, problem="rkn", by_order=True)
    assert [len(rkn_forms(n)) for n in range(1, 12)] == counted[:11]


def test_the_symmetric_method_of_three_stages():
    conditions = ws.order_conditions(Splitting.symbolic(3, symmetric=True), order=4)
    a1, a2, b1, b2 = conditions.unknowns
    assert [str(word) for word in conditions.words] == ["A", "B", "AAB", "ABB"]
    assert isinstance(conditions[0], sp.Eq) and conditions[0] == sp.Eq(2 * a1 + 2 * a2, 1)
    basis = sp.groebner([c.lhs - c.rhs for c in conditions], a1, a2, b2, b1, domain="QQ")
    assert basis[-1] == b1**3 - 2 * b1**2 + b1 - R(1, 6)


def test_identities_are_dropped_and_impossibilities_stay():
    method = Splitting([x, 1 - 2 * x, x], ["1/2", "1/2"])
    assert len(ws.order_conditions(method, 2)) == 0
    assert ws.order_conditions(Splitting([x], [2]), 1).items()[1][1].args == (2, 1)
    assert len(ws.order_conditions(ws.method("S6"), 4)) == 0
    assert len(ws.order_conditions(ws.method("S6"), 5)) == 6


def test_coefficients_may_be_any_expressions():
    method = Splitting([sp.cos(x) ** 2, sp.sin(x) ** 2], [sp.I, 1 - sp.I])
    assert ws.order_conditions(method, 2).words == [ws.Word("AB")]


@pytest.mark.parametrize(
    ("name", "order", "options"),
    [
        ("SRKN11b", 6, {"problem": "rkn"}),
        ("ABA(10,6,4)", (10, 6, 4), {}),
        ("Kahan-Li 8", 8, {}),
        ("McLachlan S5", 4, {}),
        ("PMLF6", 6, {"problem": "rkn", "effective": True}),
    ],
)
def test_published_methods_meet_the_conditions_of_their_class_and_no_more(name, order, options):
    assert len(ws.order_conditions(ws.method(name), order, **options)) == 0
    higher = order + 1 if isinstance(order, int) else (11, 6, 4)
    assert len(ws.order_conditions(ws.method(name), higher, **options)) > 0


def test_a_composition_of_a_fourth_order_method_needs_fewer_conditions():
    method = Composition.symbolic(3, symmetric=True, base=ws.method("yoshida4"))
    (found,) = ws.order_conditions(method, 6).solve()
    assert found == ws.method("yoshida4").triple_jump() and found.order() == 6


@pytest.mark.parametrize(("name", "order"), [("S10", 6), ("ABA(8,6,4)", (8, 6, 4))])
def test_published_methods_meet_the_sums_that_papers_print(name, order):
    sums = ws.quadrature_conditions(order)
    assert len(sums) == ws.count_conditions(order)
    assert all(abs(c.lhs - c.rhs) < 1e-14 for c in sums.explicit(ws.method(name)))
    assert any(abs(c.lhs - c.rhs) > 1e-6 for c in sums.explicit(ws.method("S6")))


def test_the_sums_generate_the_same_ideal_as_the_explicit_conditions():
    method = Splitting.symbolic(3)
    explicit, sums = ws.order_conditions(method, 3), ws.quadrature_conditions(3).explicit(method)
    first, second = (
        sp.groebner(
            [c.lhs - c.rhs for c in system], *explicit.unknowns, order="grevlex", domain="QQ"
        )
        for system in (explicit, sums)
    )
    assert first == second


def test_sympy_itself_can_put_in_the_number_of_stages():
    sums = ws.quadrature_conditions(4)
    for equation, written in zip(sums, sums.explicit(3), strict=True):
        assert sp.expand(equation.lhs.subs(sums.stages, 3).doit()) == written.lhs
    assert STRANG.quadrature() == [(1, R(1, 2))]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: ws.order_conditions(STRANG, 0), "order must be"),
        (lambda: ws.order_conditions(STRANG, (4, 6)), "must not increase"),
        (lambda: ws.order_conditions([1, 1], 2), "must be a Splitting"),
        (lambda: ws.order_conditions(STRANG, 2, "RKN"), "'general', 'rkn'"),
        (lambda: ws.order_conditions(Splitting.symbolic(2, parts=3), 2, "rkn"), "two parts"),
        (lambda: Splitting([1, 0, 0], [1]), "take turns"),
        (lambda: Splitting(["0.5O"], [1]), r"a\[0\]: cannot read"),
        (lambda: Splitting.symbolic(x), "quadrature_conditions"),
        (lambda: Splitting.symbolic(1, parts=27), "at most 26"),
    ],
)
def test_bad_input_names_its_cause(mistake, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        mistake()
