"""Series by rising order. What is shown is read back, and must equal what was given."""

import pickle
import random

import pytest
import sympy as sp
from helpers import HARMONIC, HENON_HEILES, J1, J2, STRANG, J, R, eps, h, p, p1, p2, q, q1, q2, x, y

import sympy_wordseries as ws


def read_back(text, expr):
    return sp.sympify(text, {s.name: s for s in expr.free_symbols})


@pytest.mark.parametrize(
    ("expr", "by", "text"),
    [
        (J - J**2 / 16 - J**3 / 256, None, "J - J**2/16 - J**3/256"),
        ((1 + h) ** 3, h, "1 + 3*h + 3*h**2 + h**3"),
        (x + h * x + h * y - h**2 * x - h**2 * y, None, "x + h*(x + y) - h**2*(x + y)"),
        (x * (1 + h) / h, h, "x/h + x"),
        (h + 1 + sp.O(h**2), h, "1 + h + O(h**2)"),
        (eps**2 * J**3 + eps * J**2 + J, None, "J + epsilon*J**2 + epsilon**2*J**3"),
        (J2**2 + J1 * J2 + J1**2 + J2 + J1, [J1, J2], "J1 + J2 + J1**2 + J1*J2 + J2**2"),
        (sp.sin(h) * h**2 + h, h, "h + h**2*sin(h)"),
        ((q - 1) ** 4 + (q - 1) ** 2 + p**2, [q, p], "(q - 1)**2 + p**2 + (q - 1)**4"),
        (0, h, "0"),
    ],
)
def test_the_leading_term_comes_first(expr, by, text):
    shown = ws.ordered(expr, by=by)
    assert str(shown) == text and shown.doit() == expr


@pytest.mark.parametrize("seed", range(12))
def test_the_text_equals_the_expression(seed):
    rng = random.Random(seed)
    atoms = [h, x, y, J, 1 + h, x - y, sp.sin(x), 1 / (1 + y), sp.sqrt(J), sp.sqrt(2), sp.I, h**-2]
    expr = sum(
        R(rng.randint(-9, 9), rng.randint(1, 9)) * sp.Mul(*rng.choices(atoms, k=rng.randint(0, 4)))
        for _ in range(8)
    )
    point = {h: R(3, 7), x: R(5, 11), y: R(2, 13), J: R(7, 3)}
    for by in (None, h, [x, y], J, [h, J]):
        difference = read_back(str(ws.ordered(expr, by)), expr) - expr
        assert sp.expand(difference.subs(point)) == 0


def test_harmonics_are_collected_within_each_degree():
    form = ws.birkhoff(HARMONIC + HENON_HEILES, [q1, q2], [p1, p2], 6).in_actions([J1, J2])
    text = str(ws.ordered(form))
    assert text.startswith("J1 + J2 - 5*J1**2/12 + J1*J2/3 - 5*J2**2/12 - 7*J1*J2*cos(")
    assert text.count("cos") == 2 and sp.expand(read_back(text, form) - form) == 0


def test_to_latex_finds_the_order_under_any_name():
    k, A, B = sp.symbols("k A B")
    split = ws.SplitHamiltonian({"A": p**2 / 2, "B": q**4}, [q], [p])
    for step in (h, k):
        text = ws.to_latex(split.modified_hamiltonian(STRANG, step, 5))
        assert text.index("q^{4}") < text.index(f"{step}^{{2}}") < text.index(f"{step}^{{4}}")
        assert text.count(f"{step}^{{4}}") == 1
    assert "A + 2 B + A^{2} + B^{3}" in ws.to_latex(B**3 + A**2 + A + 2 * B)


def test_partial_derivatives_are_subscripts():
    V = sp.Function("V")(x, y)
    shown = ws.ordered(V + h * V.diff(x, x, y) * V.diff(y) ** 2)
    assert sp.latex(shown).startswith("V(x, y) + h ")
    assert "V_{x x y}" in sp.latex(shown) and "V_{y}^{2}" in sp.latex(shown)


def test_a_shortened_group_closes_its_bracket():
    shown = ws.ordered(1 + h * sp.expand((1 + x + y) ** 10), h)
    assert repr(shown).endswith("+ ...) + ... (27 more terms)")
    assert shown._repr_latex_().count(r"\bigl(") == shown._repr_latex_().count(r"\bigr)") == 1


@pytest.mark.parametrize(
    "value", [{q: q + h * p}, [h + 1, x], sp.ImmutableMatrix([h + 1, x]), sp.Eq(x, h + 1)]
)
def test_collections_are_shown_and_stored(value):
    shown = ws.ordered(value, h)
    assert shown.doit() == value and pickle.loads(pickle.dumps(shown)) == shown
    assert eval(sp.srepr(shown), {**vars(sp), **vars(ws)}) == shown
    assert "1 + h" in str(shown) or "q + h*p" in str(shown)


@pytest.mark.parametrize(
    ("expr", "by", "cause"),
    [
        (h, "h", "must be a symbol"),
        (h, h**2, "must be a symbol"),
        (h, sp.Symbol("h"), "other assumptions"),
        ("h + 1", h, "takes a SymPy expression"),
        (ws.bch(2), None, "in order as it is"),
    ],
)
def test_bad_input_is_named(expr, by, cause):
    with pytest.raises(ws.WordSeriesError, match=cause):
        ws.ordered(expr, by)


def test_a_narrow_matrix_is_exported_as_a_matrix():
    assert r"\begin{pmatrix} 1 + h & 0 \\[1ex] x & 2" in ws.to_latex(
        sp.Matrix([[h + 1, 0], [x, 2]])
    )
    assert "(2,2)" in ws.to_latex(sp.ones(2, 2) * sp.expand((1 + h) ** 9))


def test_brackets_are_grouped_by_the_step():
    split = ws.SplitHamiltonian({"A": p**2 / 2, "B": q**4}, [q], [p])
    text = str(split.modified_hamiltonian(STRANG, h, 5, evaluate=False))
    assert text.count("h**2") == text.count("h**4") == 1
