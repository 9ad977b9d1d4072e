"""What it means that these are SymPy objects, and that what users store opens again."""

import copy
import pickle
from pathlib import Path

import pytest
import sympy as sp
from helpers import MODES, STRANG, R, h, p, q, t, w, x, y

import sympy_wordseries as ws

NAMES = {**vars(sp), **vars(ws)}
BUILDERS = {
    "ShuffleElement": lambda c: c * ws.Word("ab") + ws.Word("ba"),
    "Family": lambda c: ws.Family({"ab": c, "b": 1}, "ab", 2),
    "weighted": lambda c: ws.Family({"ab": c}, "ab", weights={"a": 1, "b": 2}, weight=3),
    "chosen": lambda c: ws.Family({"ab": c}, "ab", words=["aab"]),
    "LieElement": lambda c: ws.LieElement({"ab": c, "a": 2}, "ab", 3),
    "DynkinForm": lambda c: ws.DynkinForm({"ab": c}, "ab", 3),
    "ExtendedFamily": lambda c: ws.ExtendedFamily(
        [y, 1], ws.Family({"ab": c}, "ab", 2), ws.Modes({"a": w, "b": 1})
    ),
}


def reopened(value):
    return [pickle.loads(pickle.dumps(value)), copy.deepcopy(value), eval(sp.srepr(value), NAMES)]


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
@pytest.mark.parametrize("computed", [False, True])
def test_every_class_keeps_the_laws(build, computed):
    c = (x**2 - 1) / 3
    value = build(c) * 2 / 2 if computed else build(c)
    assert isinstance(value, sp.Basic)
    for twin in [*reopened(value), value.func(*value.args), build((x - 1) * (x + 1) / 3)]:
        assert twin == value and hash(twin) == hash(value) and type(twin) is type(value)
    assert value != build(c + 1)
    assert value.subs(x, 2) == value.xreplace({x: 2}) == build(1)
    assert sp.Tuple(value).subs(x, 2)[0] == build(1)
    assert value.free_symbols - {y} == {x}
    assert sp.factor(value)["ab"] == sp.factor(c)
    assert sp.expand(sp.factor(value))["ab"] == sp.expand(c)
    assert sp.simplify(build(sp.sin(x) ** 2 + sp.cos(x) ** 2))["ab"] == 1
    assert sp.diff(value, x)["ab"] == 2 * x / 3
    assert sp.diff(value, t) == 0
    assert sp.N(value.subs(x, 0), 30)["ab"] == sp.N(R(-1, 3), 30)
    assert r"x^{2}" in sp.latex(value) and "x" in sp.pretty(value)
    assert value.coeff("ab") == value["ab"] == dict(value.items())[ws.Word("ab")]
    assert sp.Add(value, value) == 2 * value == sp.Mul(2, value)
    assert value - value == 0 and (value - value).is_zero and not value.is_zero
    assert sp.integrate(value, x).diff(x) == value
    with pytest.raises(AttributeError):
        value.anything = 1


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
@pytest.mark.parametrize(
    "c", [0.1, sp.Float("0.1", 40) * x, sp.sqrt(2) * sp.I, sp.sin(h) / (1 + w)]
)
def test_every_kind_of_coefficient_is_stored_whole(build, c):
    value = build(c) / 3
    assert all(twin == value and hash(twin) == hash(value) for twin in reopened(value))


@pytest.mark.parametrize("letters", ["", "ab", [1, -1], [(1, 0), (0, -1)], ["kick", "x"]])
def test_words_keep_the_laws(letters):
    word = ws.Word(letters)
    assert all(twin == word for twin in [*reopened(word), word.func(*word.args), sp.simplify(word)])
    assert word and word.is_Atom and not word.is_commutative
    assert word != ws.Word("q") and word == 1 * word and hash(word) == hash(1 * word)
    assert word.subs(1, 2) == word.subs(x, y) == sp.expand(word) == sp.factor(word) == word
    assert word.free_symbols == set()
    assert sp.Tuple(word, word)[0] == word


@pytest.mark.parametrize("name", list(BUILDERS)[1:])
@pytest.mark.parametrize("word", ["ac", "abababab"])
def test_a_word_outside_never_reads_as_zero(name, word):
    with pytest.raises(ws.WordSeriesError, match="alphabet|truncation"):
        BUILDERS[name](x)[word]


def test_exact_and_float_coefficients_together_equal_themselves():
    mixed = ws.Family({"a": R(1, 3), "b": 0.5}, "ab", 2)
    assert mixed == mixed * 1 == 0 - (0 - mixed)


def test_the_order_of_an_alphabet_does_not_change_a_family():
    forward, backward = (ws.Family({"ab": x}, letters, 2) for letters in ("ab", "ba"))
    assert forward == backward and hash(forward) == hash(backward)
    assert (forward + backward)["ab"] == 2 * x


def results():
    """What tests/data/format1 holds. Newer classes go in the test below."""
    osc = ws.PerturbedHamiltonian((p**2 + w**2 * q**2) / 2, q**3, q=[q], p=[p])
    split = ws.SplitHamiltonian({"A": p**2 / 2, "B": sp.Function("V")(q)}, q=[q], p=[p])
    conditions = ws.order_conditions(ws.Splitting.symbolic(3, symmetric=True), 4)
    found = ws.resonances(MODES.subs(w, 70), 0.2, length=2)
    return [
        *(build((x + 1) / 3) for build in BUILDERS.values()),
        *(ws.Word([(1, 0), (0, -1)]), MODES, ws.flow(MODES, t, 2), ws.normal_form(MODES, 2)),
        *(STRANG, ws.method("Yoshida 6A"), ws.method("PMLF4"), STRANG.check()),
        ws.Catalogue(ws.methods()[:53]),  # the catalogue only grows, at its end
        *(conditions, conditions.solve(), ws.quadrature_conditions(3), found, found[0]),
        *(split, split.field, split.modified_hamiltonian(STRANG, h, 3, evaluate=False)),
        *(osc, osc.normal_form(2), ws.PerturbedField([y, -x], [0, x**2 * y], [x, y])),
        ws.average([x * sp.cos(t) ** 2], [x], t, 2),
        ws.Family({"ab": 1}, "ab", 2).failing_relation("algebra"),
    ]


def test_every_public_class_is_stored_whole():
    values = [*results(), ws.normal_form(MODES, 2).verify()]
    values += [STRANG.family(2, h).b_series(), ws.bch(3).in_basis("hall")]
    values += [ws.modified_hamiltonian(STRANG, h, 3), ws.ordered(1 + h * x, h)]
    values += [ws.poincare_dulac([x * y, x**2 - y], [x, y], 3).centre_manifold()]
    X, Z = sp.Matrix([[0, 1], [1, 0]]), sp.diag(1, -1)
    perturbed = ws.PerturbedOperator(Z, x * X)
    values += [perturbed, perturbed.normal_form(2), ws.SplitOperator({"A": X, "B": Z})]
    values += [ws.floquet(Z + sp.cos(t) * X, t, 2), STRANG.error_bound()]
    values += [STRANG.certify(), ws.order_conditions(STRANG, 3).also(x > 0)]
    classes = {x for x in vars(ws).values() if isinstance(x, type) and not issubclass(x, Exception)}
    assert {type(value) for value in values} == classes
    for value in values:
        for twin in reopened(value):
            assert twin == value and sp.srepr(twin) == sp.srepr(value)


def test_what_format_1_stored_still_opens():
    """These files are never written again: a change that breaks them needs a migration."""
    folder, expected = Path(__file__).parent / "data" / "format1", results()
    assert pickle.loads((folder / "results.pickle").read_bytes()) == expected
    lines = (folder / "results.srepr").read_text().splitlines()
    assert [eval(line, NAMES) for line in lines] == expected
    for name in ("method.csv", "method.json", "check.json"):
        assert ws.read_method(folder / name) == ws.method("PMLF6")


def test_a_pickle_opens_whatever_the_limit_is():
    stored = pickle.dumps(ws.bch(6))
    with ws.configure(limit=10):
        assert pickle.loads(stored)["AAB"] == R(1, 12)
