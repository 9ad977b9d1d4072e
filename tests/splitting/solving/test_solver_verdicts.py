import pytest
import sympy as sp

import sympy_wordseries as ws

x, y, z = sp.symbols("x y z")
k, u = sp.symbols("k u", positive=True)
JUMP = 1 / (2 - sp.cbrt(2))


def solve(ansatz, order, **options):
    return ws.order_conditions(ansatz, order).solve(**options)


def test_feasible_points_are_kept():
    found = solve(ws.Splitting.symbolic(7, True), (10, 4), starts=64, best=2)
    assert found[0].generalized_order()[0] == 10 and found[0].order() == 4


@pytest.mark.parametrize("outer", ["1.351207191959658", "1.35120719", "1.351207", "1.3512"])
def test_decimals_count_to_their_own_accuracy(outer):
    found, places = solve(ws.Composition([outer, x, outer]), 4, starts=8), len(outer) - 2
    assert len(found) == 1 and found[0].order() == 4 and found[0].digits <= places
    assert abs(found[0].gamma[1] - (1 - 2 * JUMP)) < 10 ** (1 - places)
    assert "digits can tell" in found.verdict


def test_a_wrong_decimal_is_not_forgiven():
    assert not solve(ws.Composition(["1.351207291959658", x, "1.351207291959658"]), 4, starts=8)


def test_a_decimal_that_fixes_a_free_parameter_is_taken_as_it_stands():
    (found,) = solve(ws.Splitting(["0.193183", x, "0.193183"], [y, y]), 2, starts=8, digits=30)
    assert found.order(tolerance=1e-28) == 2 and found.digits == 30


@pytest.mark.parametrize("exact", [None, False])
def test_signs_of_unknowns_are_honoured(exact):
    none = solve(ws.Composition([k, u, k]), 4, exact=exact, starts=16)
    assert not none and none.complete == (exact is None)
    back = sp.Symbol("back", negative=True)
    (found,) = solve(ws.Composition([k, back, k]), 4, exact=exact, starts=16, complex=True)
    assert abs(found.gamma[0] - JUMP).n() < 1e-18


def test_other_assumptions_are_honoured_or_refused():
    n, other = sp.Symbol("n", rational=True), sp.Symbol("w", real=False)
    assert "1 against the assumptions" in solve(ws.Composition([n, x, n]), 4).verdict
    with pytest.raises(ws.WordSeriesError, match="cannot keep n rational"):
        solve(ws.Composition([n, x, n]), 4, exact=False)
    assert len(solve(ws.Composition([other, x, other]), 4, complex=True)) == 2
    assert (
        len(solve(ws.Composition([other, x, other]), 4, complex=True, exact=False, starts=32)) == 2
    )


def test_a_minimum_may_lie_on_the_edge_of_the_assumptions():
    early = sp.Symbol("early", nonpositive=True)
    found = solve(ws.Splitting([early, x, early], [y, y]), 2, starts=16)
    assert [m.a[:2] for m in found] == [(0, sp.Float(1, 20))]


def test_an_unknown_may_be_conjugated():
    found = solve(ws.Composition([z, x, sp.conjugate(z)]), 4, complex=True, starts=64)
    root = sp.Rational(1, 4) + sp.I * sp.sqrt(15) / 12
    assert min(abs(m.gamma[0] - root).n() for m in found) < 1e-18
    assert all(m.order() == 4 and m.gamma[2] == m.gamma[0].conjugate() for m in found)


def test_a_valley_is_listed_once():
    # Only the sum of x and y matters, so every minimum is a line.
    found = solve(ws.Splitting([x + y, z, x + y], ["1/2", "1/2"]), 2, starts=16)
    assert len(found) == 1 and "valley" in found.verdict
    assert abs(found[0].a[0] - ws.method("McLachlan S2").a[0]) < 1e-7


def test_each_listed_point_is_a_minimum_of_its_own():
    conditions = ws.order_conditions(ws.Splitting.symbolic(4, True), 4)
    found, (a1, *rest) = conditions.solve(starts=16, best=4), conditions.unknowns
    norms = [m.error_norm() for m in found]
    assert len({round(x, 5) for x in norms}) == len(norms) > 1 and norms == sorted(norms)
    for method, norm in zip(found, norms, strict=True):
        for moved in (method.a[0] - 1e-4, method.a[0] + 1e-4):
            equations = [x.subs(a1, moved) for x in conditions]
            values = sp.nsolve(equations, rest, [*method.a[1:3], *method.b[:2]], prec=20)
            nearby = conditions.method.subs(dict(zip([a1, *rest], [moved, *values], strict=True)))
            assert nearby.order() == 4 and nearby.error_norm() > norm
