import pytest
import sympy as sp

import sympy_wordseries as ws

JUMP = 1 / (2 - sp.cbrt(2))


@pytest.mark.parametrize("digits", [6, 12, 40])
def test_the_distance_bounds_that_to_the_known_solution(digits):
    exact = [JUMP, 1 - 2 * JUMP, JUMP]
    typed = [str(x.n(digits)) for x in exact]
    proof = ws.Composition(typed).certify()
    true = max(abs(sp.Rational(x) - y).n(60) for x, y in zip(typed, exact, strict=True))
    assert proof and proof.claims == ("order 4",)
    assert true <= proof.distance < 10 ** (2 - digits)


def test_wrong_last_digits_show_in_the_distance():
    table = ws.method("Yoshida 8A")
    true = max(abs(x - y) for x, y in zip(table.gamma, table.refine(40).gamma, strict=True))
    assert 1e-13 < true <= table.certify().distance < 1.2 * true
    assert "beyond 1.0e-14" in table.certify(within=1e-14).reason


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("Blanes-Moan SRKN11b", "RKN order 6"),
        ("ABA(10,6,4)", "generalized order (10, 6, 4)"),
        ("Blanes-Casas-Escorihuela kernel s8", "effective order 6"),
        ("Complex symmetric s7 order 6", "order 6"),
        ("Omelyan ABACABA", "order 4"),
        ("Processed (7,6,4)", "generalized order (7, 6, 4)"),
    ],
)
def test_each_class_is_proved(name, claim):
    proof = ws.method(name).certify()
    assert proof and claim in proof.claims and proof.distance < 1e-14


def test_a_composition_is_proved_when_written_out_or_over_a_decimal_base():
    yoshida = ws.method("Yoshida 6A")
    assert ws.Splitting(yoshida.a, yoshida.b).certify().distance < 1e-13
    raised = ws.method("Blanes-Moan S6").triple_jump()
    assert raised.certify(6).distance >= ws.method("Blanes-Moan S6").certify().distance


def test_small_residuals_are_no_proof():
    # The cubes of positive weights cannot cancel, though here they are below the tolerance.
    table = ws.Composition(["0.0625000001", "0.0624999999"] * 4 + ["0.5"])
    assert not table.certify(4) and not table.certify(3, within=0.01)
    # Two stages have no order 3, and three symmetric ones no order 6.
    assert not ws.method("Omelyan 2MN").certify(3, within=10)
    assert not ws.method("Yoshida 4").evalf(20).certify(6, within=10)


def test_conditions_that_all_but_agree_are_not_proved():
    """The weights fix the first condition, which then misses by less than the digits show."""
    table = ws.Splitting(["0.193183327504", "0.613633344992", "0.193183327504"], ["1/2", "1/2"])
    assert table.certify(2) and "Not proved for order 4" in str(table.certify(4))
    off = ws.Splitting(["1/2", "1/2"], [1 + sp.Rational(1, 10**40)])
    assert not off.certify(2) and not off.certify()


def test_exact_entries_are_decided():
    assert ws.method("Yoshida 4").certify().distance == 0
    assert "do not meet" in ws.method("Strang").certify(3).reason


def test_bad_requests():
    with pytest.raises(ws.WordSeriesError, match="needs values"):
        ws.Splitting.symbolic(2).certify()
    with pytest.raises(ws.WordSeriesError, match="within must be a positive number"):
        ws.method("Strang").certify(within=0)
    with pytest.raises(ws.WordSeriesError, match="give that order too"):
        ws.method("Strang").certify(problem="rkn")


def test_a_failure_tells_the_order_that_the_digits_show():
    assert ws.method("Blanes-Moan S6").certify(6).reason.endswith("the digits show only order 4")
