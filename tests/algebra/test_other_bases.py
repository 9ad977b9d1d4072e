"""Lie elements in the bases of published tables, and under other names."""

import ast
import pickle
import re
from collections import Counter

import pytest
import sympy as sp
from helpers import STRANG, R, random_lie, x

import sympy_wordseries as ws

BASES = ["hall", "right-nested"]
# Casas and Murua's table of 2009 begins so: the two factors of each element, and its coefficient.
HALL_TABLE = """2 1 -1/2, 3 1 1/12, 3 2 -1/12, 4 1 0, 4 2 1/24, 5 2 0, 6 1 -1/720, 6 2 -1/180,
    7 2 1/180, 8 2 1/720, 4 3 -1/120, 5 3 -1/360"""


def multiplied_out(text, like):
    """A printed commutator as a family, by the convolution alone."""

    def value(x):
        if isinstance(x, str):
            return ws.Family({x: 1}, like.alphabet, like.family().length)
        return value(x[0]).bracket(value(x[1]))

    return value(ast.literal_eval(re.sub(r"(\w)", r"'\1'", text)))


def test_bch_in_the_hall_basis_is_numbered_as_published():
    hall = ws.bch(5, "XY").in_basis("hall")
    names = hall.commutators
    for n, row in enumerate(HALL_TABLE.split(","), 3):
        left, right, value = row.split()
        assert names[n] == f"[{names[int(left)]},{names[int(right)]}]"
        assert hall[n] == hall[names[n]] == R(value)
    assert "E13 = [E4,E3]  -1/120" in str(hall.table())


def test_bch_is_the_logarithm_of_the_product():
    A, B = (ws.Family({letter: 1}, "AB", 10).exp() for letter in "AB")
    assert ws.bch(10).family() == (A * B).log()
    with pytest.raises(ws.LimitError, match="lower degree"):
        ws.bch(25)


def test_bch_in_right_nested_commutators():
    nested = ws.bch(4, "XY").in_basis("right-nested")
    assert str(nested) == (
        "X + Y + 1/2*[X,Y] + 1/12*[X,[X,Y]] - 1/12*[Y,[X,Y]] - 1/24*[Y,[X,[X,Y]]]"
    )
    chosen = ws.bch(4, "XY").in_basis("right-nested", prefer=["YYX", "XYXY"])
    assert (chosen["[Y,[Y,X]]"], chosen["[X,[Y,[X,Y]]]"]) == (R(1, 12), R(-1, 24))
    assert chosen.family() == nested.family()


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(("alphabet", "length"), [("a", 3), ("ab", 6), ("cab", 4)])
def test_the_printed_commutators_sum_to_the_element(basis, alphabet, length):
    lie = random_lie(1, alphabet, length, [x])
    other = lie.in_basis(basis)
    assert sum(c * multiplied_out(text, lie) for text, c in other.items()) == lie.family()
    assert other.family() == lie.family()
    sizes = Counter(len(re.findall(r"\w", text)) for text in other.commutators.values())
    assert all(sizes[n] == len(ws.lyndon_words(alphabet, n)) for n in range(1, length + 1))


@pytest.mark.parametrize("basis", BASES)
def test_long_weighted_and_decimal_elements_go_there_and_back(basis):
    weighted = ws.LieElement(
        {(1,): 1, (3,): 2, (1, 1, 3): x, (1, 3, 2): 5},
        [1, 3, 2],
        weights={1: 1, 2: 2, 3: 3},
        weight=6,
    )
    for lie in ws.bch(11), weighted, 0 * weighted, ws.bch(0):
        assert lie.in_basis(basis).family() == lie.family()
    exact, decimal = ws.bch(7).in_basis(basis), (ws.bch(7) * 1.0).in_basis(basis)
    assert dict(decimal.items()).keys() == dict(exact.items()).keys()
    assert all(abs(decimal[text] - c) < 1e-15 for text, c in exact.items())


@pytest.mark.parametrize(
    "options", [{"basis": "hall"}, {"basis": "right-nested", "prefer": ["bba"]}]
)
def test_a_sum_of_commutators_is_stored_and_edited(options):
    lie = random_lie(2, symbols=[x])
    value = lie.in_basis(**options)
    for twin in pickle.loads(pickle.dumps(value)), eval(sp.srepr(value), vars(sp) | vars(ws)):
        assert twin == value and hash(twin) == hash(value) and str(twin) == str(value)
    assert value.subs(x, 3) == lie.subs(x, 3).in_basis(**options) != value


@pytest.mark.parametrize("term", ["[A,B]", "[[[B,A],A],A]", 0, 6, "C", None])
def test_a_commutator_outside_the_basis_never_reads_as_zero(term):
    with pytest.raises(ws.WordSeriesError, match="not in the hall basis"):
        ws.bch(3).in_basis("hall")[term]


@pytest.mark.parametrize("prefer", [["AA"], ["AB", "BA"], ["AAAAB"], [""]])
def test_preferred_commutators_must_fit_in_a_basis(prefer):
    with pytest.raises(ws.WordSeriesError, match="zero|truncation"):
        ws.bch(4).in_basis("right-nested", prefer=prefer)


def test_letters_take_the_users_names():
    error = STRANG.leading_error()
    assert str(error.renamed({"A": "T", "B": "V"})) == "-1/24*[T,[T,V]] + 1/12*[[T,V],V]"
    assert ws.bch(5).renamed("YX") == ws.bch(5, "YX")
    assert ws.bch(3).renamed({"A": "B", "B": "A"}).family()["BA"] == R(1, 2)
    named = ws.bch(2).renamed([sp.Symbol("H_0"), r"\mathcal{L}"])
    assert r"[\mathcal{L},H_{0}]" in sp.latex(named.in_basis("hall"))
    for names in "X", "XX", {"C": "X"}, {"A": "B"}:
        with pytest.raises(ws.WordSeriesError, match="names"):
            error.renamed(names)
