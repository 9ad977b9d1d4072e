import itertools
import random
from collections import Counter

import pytest
import sympy as sp
from helpers import R, all_words, close, data, random_family, random_lie, t, w, x, y

import sympy_wordseries as ws

SEEDS = range(4)
EXPANSIONS = data("expansions.json")


def random_word(rng, longest=3):
    return ws.Word(rng.choices("abc", k=rng.randint(0, longest)))


def as_table(lie):
    return {str(word): str(c) for word, c in lie.items()}


@pytest.mark.parametrize("seed", range(10))
def test_shuffle_counts_every_interleaving(seed):
    rng = random.Random(seed)
    u, v = random_word(rng, 5).letters, random_word(rng, 4).letters
    expected = Counter()
    for places in itertools.combinations(range(len(u + v)), len(u)):
        left, right = iter(u), iter(v)
        expected[ws.Word([next(left if n in places else right) for n in range(len(u + v))])] += 1
    assert dict(ws.shuffle(u, v).items()) == expected


@pytest.mark.parametrize("seed", range(10))
def test_hopf_axioms(seed):
    rng = random.Random(seed)
    u, v, z = (x * random_word(rng) + random_word(rng) for _ in range(3))
    assert ws.shuffle(u, v) == ws.shuffle(v, u)
    assert ws.shuffle(ws.shuffle(u, v), z) == ws.shuffle(u, ws.shuffle(v, z))
    assert ws.shuffle(u, "") == u
    assert ws.shuffle(u, v).antipode() == ws.shuffle(u.antipode(), v.antipode())
    assert (u * v).antipode() == v.antipode() * u.antipode()
    folded = sum(c * ws.shuffle(a.antipode(), b) for (a, b), c in u.deconcatenation().items())
    assert folded == u[""] * ws.Word("")
    product = Counter()
    for ((a, b), c), ((d, e), f) in itertools.product(
        *(k.deconcatenation().items() for k in (u, v))
    ):
        for (left, m), (right, n) in itertools.product(
            ws.shuffle(a, d).items(), ws.shuffle(b, e).items()
        ):
            product[left, right] += sp.expand(c * f * m * n)
    assert ws.shuffle(u, v).deconcatenation() == product


def test_lyndon_words_are_smaller_than_their_rotations():
    for alphabet, n in [("AB", 7), ("ABC", 4), ("A", 1), ("A", 3), ("AB", 0)]:
        words = map("".join, itertools.product(alphabet, repeat=n))
        expected = [u for u in words if u and all(u < u[k:] + u[:k] for k in range(1, n))]
        assert [str(word) for word in ws.lyndon_words(alphabet, n)] == expected
    assert ws.lyndon_words([1, -1], 2) == [ws.Word([1, -1])]


@pytest.mark.parametrize("seed", SEEDS)
def test_convolution_is_the_sum_over_cuts(seed):
    a, b = random_family(seed, symbols=[x]), random_family(seed + 9, symbols=[sp.sqrt(2), 1 / y])
    product = a * b
    for word in all_words("ab", 4):
        assert (
            sp.expand(product[word] - sum(a[word[:n]] * b[word[n:]] for n in range(len(word) + 1)))
            == 0
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_group_axioms(seed):
    X, Y, Z = (random_lie(seed + n, "abc", 4, [x, sp.I]).family() for n in (0, 10, 20))
    g, k, m = X.exp(), Y.exp(), Z.exp()
    assert (g * k) * m == g * (k * m)
    assert g * g.inverse() == g**0 == 0 * g + 1
    assert g.log() == X and (g * k).log().exp() == g * k
    assert (g * k).in_group() and (g * k).log().in_algebra() and X.bracket(Y).in_algebra()
    assert not g.in_algebra() and not X.in_group()
    assert g**-3 == (-3 * X).exp() and (g ** R(1, 2)) ** 2 == g
    assert X.bracket(Y.bracket(Z)) + Y.bracket(Z.bracket(X)) + Z.bracket(X.bracket(Y)) == 0
    assert X.change_variables(k).exp() == k * g * k.inverse()
    assert sp.expand(g[ws.shuffle("ab", "ca")] - g["ab"] * g["ca"]) == 0
    assert g.inverse()["abc"] == g[ws.Word("abc").antipode()]


@pytest.mark.parametrize("scale", [1, 0.1, 1e-9])
def test_the_failing_relation_is_named(scale):
    terms = {word: c * scale ** len(word) for word, c in random_lie(1).items()}
    g = ws.LieElement(terms, "ab", 4).exp()
    assert g.in_group() and g.failing_relation() is None
    spoiled = g + ws.Family({"aab": scale**3 / 1000}, "ab", 4)
    relation = spoiled.failing_relation()
    assert not spoiled.in_group()
    assert (relation.left, relation.right) == (ws.Word("a"), ws.Word("ab"))
    assert close(relation.found, spoiled[ws.shuffle("a", "ab")])
    assert close(relation.required, spoiled["a"] * spoiled["ab"])


@pytest.mark.parametrize(
    "truncation", [{"words": ["abab", "bba"]}, {"weights": {"a": 1, "b": 2}, "weight": 4}]
)
def test_a_coefficient_depends_only_on_its_factors(truncation):
    g, k = random_lie(3).exp(), random_lie(4).exp()
    small = g.truncated(**truncation)
    assert (small * k.inverse()).log() == (g * k.inverse()).log().truncated(**truncation)
    assert small.in_group() and not (small + ws.Family({"ab": 1}, "ab", 4)).in_group()


@pytest.mark.parametrize(
    ("alphabet", "length"), [("ab", 9), ("abc", 6), ("dcba", 4), ([1, 0, -1], 4)]
)
def test_lyndon_coordinates_invert_the_expansion_of_brackets(alphabet, length):
    lie = random_lie(length, alphabet, length, [x])
    assert lie.family().lie() == lie == lie.dynkin().lie()


def test_a_lyndon_word_stands_for_its_standard_bracketing():
    A, B = (ws.LieElement({letter: 1}, "AB", 5) for letter in "AB")
    lie = A.bracket(A.bracket(B)).bracket(A.bracket(B))
    assert lie.items() == [(ws.Word("AABAB"), 1)]
    assert str(lie) == "[[A,[A,B]],[A,B]]"
    assert ws.LieElement({"BA": 1}, "BA", 5) + A.bracket(B) == 0


def test_bch_reproduces_the_tables_of_casas_and_murua():
    assert as_table(ws.bch(9)) == EXPANSIONS["bch"]
    assert as_table(ws.bch(9, symmetric=True)) == EXPANSIONS["symmetric"]
    counts = Counter(len(word) for word, _ in ws.bch(16).items())
    assert [counts[n] for n in range(1, 17)] == EXPANSIONS["bch_nonzero_by_degree"][:16]


def test_zassenhaus_reproduces_the_table():
    assert {str(n): as_table(c) for n, c in ws.zassenhaus(7).items()} == EXPANSIONS["zassenhaus"]


@pytest.mark.parametrize(("alphabet", "length"), [("AB", 11), ("XYZ", 5)])
def test_bch_is_the_logarithm_of_the_product(alphabet, length):
    product = sp.prod(ws.Family({letter: 1}, alphabet, length).exp() for letter in alphabet)
    assert ws.bch(length, alphabet).family() == product.log()


@pytest.mark.parametrize(
    "rate", [t**2, sp.cos(w * t), t * sp.exp(-t), 1 / (1 + t), sp.sin(0.5 * t)]
)
@pytest.mark.parametrize("start", [0, 1])
def test_iterated_integrals_solve_their_equation(rate, start):
    beta = ws.Family({"a": rate, "b": 1, "ab": t, "ba": -t}, "ab", 2)
    alpha = ws.iterated_integrals(beta, t, start=start)
    point = {t: R(7, 10), w: 3}
    for difference, at in [(alpha.diff(t) - alpha * beta, point), (alpha - 1, point | {t: start})]:
        assert all(abs(c.subs(at).n()) < 1e-13 for _, c in difference.items())
    assert alpha.in_group()


def test_magnus_of_unknown_functions_is_the_double_integral():
    f, g = sp.symbols("f g", cls=sp.Function)
    term = ws.magnus({"A": f(t), "B": g(t)}, t, length=2)["AB"]
    assert sp.expand(term.replace(f, lambda s: 1).replace(g, lambda s: s).doit()) == t**3 / 12
    assert ws.iterated_integrals({"a": f(t), "b": g(t)}, t, 3).in_group()


A = ws.Family({"a": 1}, "ab", 3)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: A * ws.Family({"a": 1}, "ac", 3), "alphabets differ"),
        (lambda: A.log(), "has the coefficient 1; it has 0"),
        (lambda: A.inverse(), "take .exp"),
        (lambda: A.exp().lie(), "must be in the Lie algebra"),
        (lambda: A["aaaa"], r"aaaa is past the truncation \(length=3\)"),
        (lambda: A.truncated(4), "known only for"),
        (lambda: A.lie()["ba"], "not a Lyndon word"),
        (lambda: ws.Family({}, "ab", -1), "length must be .* got -1"),
        (lambda: ws.Family({}, "ab"), "exactly one truncation"),
        (lambda: ws.Family({}, "aa", 1), "each letter once"),
        (lambda: ws.Family({"a": sp.nan}, "a", 1), "finite"),
        (lambda: ws.Family({"a": A}, "a", 1), "commutative"),
        (lambda: ws.Word([0.5]), "A letter must be"),
        (lambda: A + ws.Word("a"), "cannot be combined"),
        (lambda: ws.Family({}, ["a", "b", "ab"], 2)["ab"], "both a letter and a word"),
        (lambda: ws.iterated_integrals({"a": 1 / t}, t, 1), "diverges"),
    ],
)
def test_bad_input_names_its_cause(mistake, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        mistake()


@pytest.mark.parametrize(
    "job",
    [
        lambda: ws.Family({}, "ab", 10**9),
        lambda: ws.Family({}, "a", 10**6),
        lambda: ws.lyndon_words("ABC", 40),
        lambda: ws.shuffle("abcdefghijklmnopqrst", "ABCDEFGHIJKLMNOPQRST"),
        lambda: ws.normal_form(ws.Modes([-1, 0, 1], w), 30),
        lambda: ws.order_conditions(ws.Splitting.symbolic(30), 12),
        lambda: ws.resonances(ws.Modes([1], 70), 1e9),
        lambda: ws.birkhoff(x**2 + y**2 + x**3, [x], [y], 10**6),
        lambda: ws.count_conditions(100, problem="rkn", effective=True),
        lambda: ws.saba(300),
        lambda: ws.PerturbedHamiltonian(x**2 + y**2, x**100000, [x], [y]),
        lambda: ws.method("Strang").triple_jump(200),
    ],
)
def test_a_job_too_large_is_refused_with_its_size(job):
    with pytest.raises(ws.LimitError, match=r"needs .*\d.*configure\(limit"):
        job()
