import pytest

import sympy_wordseries as ws


@pytest.mark.parametrize(("name", "digits"), [("S6", 2), ("S6", 3), ("S10", 3), ("SRKN11b", 4)])
def test_rounding_is_not_taken_for_a_higher_order(name, digits):
    with pytest.raises(ws.WordSeriesError, match="too few digits"):
        ws.method(name).refine(digits).order()


@pytest.mark.parametrize(
    ("name", "digits", "order"), [("yoshida4", 2, 4), ("yoshida6", 3, 6), ("S6", 4, 4)]
)
def test_a_clear_error_needs_few_digits(name, digits, order):
    assert ws.method(name).refine(digits).order() == order


def test_a_report_leaves_open_what_it_cannot_tell():
    report = ws.method("S10").refine(6).check()
    assert (report.order, report.rkn_order, report.effective_order) == (6, 6, None)
    assert "effective order:   too few digits to tell" in str(report)


def test_a_symmetric_method_gets_no_odd_generalized_order():
    with pytest.raises(ws.WordSeriesError, match="too few digits"):
        ws.method("ABA864").refine(6).generalized_order()


def test_the_logarithm_keeps_an_error_that_rounding_could_hide():
    assert ws.method("S6").refine(3).logarithm(5)["AAAAB"] == pytest.approx(
        float(ws.method("S6").logarithm(5)["AAAAB"]), rel=0.1
    )
