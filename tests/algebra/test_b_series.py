"""Word series over coloured rooted trees."""

import math
import pickle
from collections import Counter
from functools import cache

import pytest
import sympy as sp
from helpers import STRANG, R, h, random_family, x, y

import sympy_wordseries as ws

PARTS = {"a": [x * y**2, x**3 - y], "b": [y**3, x**2 * y]}


@cache
def elementary_differential(tree):
    if not tree:
        return sp.Matrix([x, y])
    value, held = sp.Matrix(PARTS[tree[0]]), {}
    for child in tree[1:]:
        direction = sp.Matrix([sp.Dummy(), sp.Dummy()])
        value = value.jacobian([x, y]) * direction
        held |= dict(zip(direction, elementary_differential(child), strict=True))
    return value.xreplace(held)


def size(tree):
    return 1 + sum(map(size, tree[1:]))


def density(tree):
    return size(tree) * math.prod(map(density, tree[1:]))


@pytest.mark.parametrize("weights", [None, {"a": 1, "b": 2}])
def test_the_b_series_is_the_word_series(weights):
    family = random_family(3)
    family = family.truncated(weights=weights, weight=4) if weights else family
    terms = (c * elementary_differential(tree) for tree, c in family.b_series().items())
    difference = sum(terms, -ws.SplitField(PARTS, [x, y]).series(family))
    assert difference.expand() == sp.zeros(2, 1)


def test_the_papers_example():
    series = ws.Family({"cba": 1}, "abc", 3).b_series()
    assert str(series) == "f_a''(f_b,f_c) + f_a' f_b' f_c"
    assert sp.latex(series) == "f_{a}''(f_{b},f_{c}) + f_{a}' f_{b}' f_{c}"
    assert series["a[c,b]"] == series["a", "b", "c"] == series["a", ("b", "c")] == 1
    assert series["a[c[b]]"] == series[()] == 0


@pytest.mark.parametrize(
    ("alphabet", "counts"), [("A", [1, 1, 2, 4, 9, 20, 48, 115]), ("AB", [2, 4, 14, 52, 214])]
)
def test_the_exact_flow_has_butchers_weights_on_every_tree(alphabet, counts):
    flow = ws.Family(dict.fromkeys(alphabet, 1), alphabet, len(counts)).exp().b_series()
    trees = [tree for tree, _ in flow.items() if tree]
    assert list(Counter(map(size, trees)).values()) == counts
    assert all(flow.elementary_weight(tree) == R(1, density(tree)) for tree in trees)


def test_each_power_of_the_step_stands_once():
    shown = "x + h*(f_A + f_B) + h**2*(1/2*f_A' f_A + f_B' f_A + 1/2*f_B' f_B)"
    assert str(ws.method("Lie-Trotter").family(2, h).b_series()) == shown


def test_letters_may_be_modes():
    series = ws.Family([([(1, 0), (0, -1)], h)], [(1, 0), (0, -1)], 2).b_series()
    assert series["(0,-1)[(1,0)]"] == series[(0, -1), ((1, 0),)] == h
    assert ws.Family([([-1, 1], 2)], [-1, 1], 2).b_series()["1[-1]"] == 2


def test_a_b_series_is_stored_and_edited():
    series = STRANG.family(3, h).b_series()
    for twin in pickle.loads(pickle.dumps(series)), eval(sp.srepr(series), vars(sp) | vars(ws)):
        assert twin == series and hash(twin) == hash(series) and str(twin) == str(series)
    assert series.subs(h, 1) == STRANG.family(3).b_series() != series
    assert str(series.subs(h, 0)) == "x" and series.free_symbols == {h}


@pytest.mark.parametrize("tree", ["A[A[A]]", "C", "A[B", "A[]", "AB", ("A", ("C",))])
def test_a_tree_outside_never_reads_as_zero(tree):
    with pytest.raises(ws.WordSeriesError, match="truncation|not a tree|alphabet"):
        STRANG.family(2).b_series()[tree]


def test_chosen_words_do_not_determine_a_tree():
    with pytest.raises(ws.WordSeriesError, match="length="):
        STRANG.family(words=["ABA"]).b_series()
