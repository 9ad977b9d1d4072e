"""Long polynomials are written without SymPy, in the very text that SymPy would give."""

import json

import pytest
import sympy as sp

import sympy_wordseries as ws
from sympy_wordseries.cli import main
from sympy_wordseries.scalars.rings import ring_of
from sympy_wordseries.text.formula import RingFormula


@pytest.mark.parametrize(("stages", "order", "symmetric"), [(11, 3, False), (6, 5, True)])
def test_json_has_the_text_of_each_equation(stages, order, symmetric, capsys):
    flags = [f"--stages={stages}", f"--order={order}", *["--symmetric"] * symmetric]
    assert main(["conditions", *flags, "--format=json"]) == 0
    found = json.loads(capsys.readouterr().out)["conditions"]
    expected = ws.order_conditions(ws.Splitting.symbolic(stages, symmetric), order)
    assert [(x["lhs"], x["rhs"]) for x in found] == [(str(x.lhs), str(x.rhs)) for x in expected]


@pytest.mark.parametrize("names", ["x1 x10 x2", "x0 B a_b", "x y α", "x y i", "x y z'"])
def test_signs_fractions_constants_and_names(names):
    x, y, z = sp.symbols(names)
    expr = sp.expand(-((x - y / 2 + 3 * z - sp.Rational(1, 3)) ** 5)) + x**9 - y**7 * z
    formula = RingFormula(ring := ring_of([expr]), ring(expr))
    assert formula.sympy_text() == str(expr)
    for typeset in (False, True):
        assert formula.terms(typeset) == formula.terms(typeset, limit=1000)
