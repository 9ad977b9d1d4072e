"""Parts that are declared to commute."""

import itertools
import pickle

import numpy as np
import pytest
import sympy as sp
from helpers import R, h, p, q, random_lie, rate, x
from scipy.linalg import expm

import sympy_wordseries as ws

HALF = R(1, 2)
STAGES = [("V", HALF), ("R", HALF), ("O", 1), ("H", 1), ("R", HALF), ("V", HALF)]
FREE = ws.Splitting.from_stages(STAGES)
VROHRV = ws.Splitting.from_stages(STAGES, commuting=[("O", "H")])


def matrices(letters, pairs, seed=0):
    """Each pair that does not commute acts on a factor of its own in a direct sum."""
    rng = np.random.default_rng(seed)
    free = [set(x) for x in itertools.combinations(letters, 2) if set(x) not in map(set, pairs)]
    found = {letter: np.zeros((4 * len(letters),) * 2) for letter in letters}
    for n, letter in enumerate(letters):  # block n holds as many parts as may differ there
        members = [letter]
        for other in rng.permutation(list(letters)):
            members += [other] * all({other, x} in free for x in members)
        for member in letters:
            block = rng.normal(size=(4, 4)) if member in members else rng.normal() * np.eye(4)
            found[member][4 * n : 4 * n + 4, 4 * n : 4 * n + 4] = block / 2
    return found


def value(lie, parts):
    words = lie.family().items()
    unit = np.eye(len(parts[lie.alphabet[0]]))
    return sum(float(c) * np.linalg.multi_dot([unit, *map(parts.get, w.letters)]) for w, c in words)


def local_error(method, parts, step):
    flows = [expm(float(flow.time) * step * parts[flow.part]) for flow in method.flows]
    return np.linalg.multi_dot(flows) - expm(step * sum(parts.values()))


def test_the_order_depends_on_whether_two_parts_commute():
    assert (FREE.order(), FREE.is_symmetric(), str(FREE.leading_error())) == (
        1,
        False,
        "-1/2*[H,O]",
    )
    assert (VROHRV.order(), VROHRV.is_symmetric(), VROHRV.check().order) == (2, True, 2)
    assert FREE.with_commuting(["HO"]) == VROHRV != FREE == VROHRV.with_commuting([])
    assert FREE.with_commuting([("R", "V")]).order() == 1
    assert VROHRV.evalf().order() == VROHRV.adjoint().order() == 2
    assert VROHRV.triple_jump().order() == 4 and "[H,O] = 0" in str(VROHRV)


def test_the_leading_error_is_that_of_matrices():
    parts, error = matrices("HORV", ["OH"]), VROHRV.leading_error()
    rest = [
        np.abs(local_error(VROHRV, parts, t) - t**3 * value(error, parts)).max()
        for t in (0.02, 0.01)
    ]
    assert rate(rest) == pytest.approx(4, abs=0.1)
    logarithm = VROHRV.logarithm(4)
    assert logarithm.items()[4:] == error.items()


@pytest.mark.parametrize("pairs", [["ab"], ["ac"], ["bc", "ad"], ["ab", "bc", "cd"], ["abd"]])
def test_a_lie_element_keeps_its_value_on_a_basis(pairs):
    lie = random_lie(4, "abcd", 5)
    fewer = lie.with_commuting(pairs)
    parts = matrices("abcd", [x for group in pairs for x in itertools.combinations(group, 2)])
    np.testing.assert_allclose(value(fewer, parts), value(lie, parts), atol=1e-9)
    count = ws.count_conditions(5, parts=4, commuting=[x.upper() for x in pairs])
    assert 0.9 * count < len(fewer.items()) <= count and fewer.with_commuting(pairs) == fewer
    some = random_lie(5, "abcd", 5, [x])
    zero = some.bracket(ws.LieElement({pairs[0][:2]: 1}, "abcd", 5)).bracket(lie)
    assert zero != 0 and zero.with_commuting(pairs) == 0


def test_counts_are_those_of_known_algebras():
    def counts(parts, commuting=()):
        return np.array(ws.count_conditions(9, parts=parts, commuting=commuting, by_order=True))

    assert list(counts(4, ["AC", "AD", "BC", "BD"])) == list(2 * counts(2))
    assert list(counts(3, ["AC", "BC"])[1:]) == list(counts(2)[1:])


@pytest.mark.parametrize("effective", [False, True])
def test_order_conditions_are_as_many_as_counted_and_independent(effective):
    method = ws.Splitting.symbolic(5, parts=3).with_commuting(["BC"])
    conditions = ws.order_conditions(method, 3, effective=effective)
    count = ws.count_conditions(3, parts=3, commuting=["BC"], effective=effective)
    ring, *gens = sp.ring(conditions.unknowns, sp.QQ)
    point = [sp.prime(n + 1) % 17 for n in range(len(gens))]
    slopes = [[side.diff(g)(*point) for g in gens] for side in (ring(c.lhs) for c in conditions)]
    assert sp.Matrix(slopes).to_DM().rank() == len(conditions) == count
    assert count < ws.count_conditions(3, parts=3, effective=effective)


def test_a_solved_method_has_its_order_on_matrices():
    a1, a2, b1, b2 = sp.symbols("a1 a2 b1 b2")
    times = [a1, b1, b1, a2, b2, b2, a2, b1, b1, a1]
    ansatz = ws.Splitting.from_stages(zip("ABCABCABCA", times, strict=True), commuting=["BC"])
    (method,) = ws.order_conditions(ansatz, 4).solve()
    parts = matrices("ABC", ["BC"])
    errors = [np.abs(local_error(method, parts, t)).max() for t in (0.04, 0.02)]
    assert method.order() == 4 and rate(errors) == pytest.approx(5, abs=0.2)
    assert method.evalf(12).refine(30).order() == 4
    assert VROHRV.triple_jump().evalf(20).certify() and VROHRV.certify()
    assert method.error_norm(effective=True) < method.error_norm()
    with pytest.raises(ws.WordSeriesError, match="do not commute"):
        method.error_norm(measure="spectral")


def test_the_declaration_is_stored(tmp_path):
    three = ws.Splitting.symbolic(1, True, parts=3).with_commuting(["BC"]).applyfunc(lambda _: HALF)
    for method in VROHRV, VROHRV.triple_jump(), three:
        method.write(tmp_path / "m.json")
        stored = pickle.loads(pickle.dumps(method)), eval(sp.srepr(method), vars(sp) | vars(ws))
        for twin in *stored, ws.read_method(tmp_path / "m.json"):
            assert twin == method and twin.commuting == method.commuting != ()
    with pytest.raises(ws.WordSeriesError, match="json"):
        three.export("csv")


def test_a_system_must_keep_the_declaration():
    stages = [("A", HALF), ("B", 1), ("C", 1), ("A", HALF)]
    method = ws.Splitting.from_stages(stages, commuting=["BC"])
    split = ws.SplitHamiltonian({"A": p**2, "B": q**3, "C": sp.exp(q)}, [q], [p])
    free = method.with_commuting([])
    assert split.modified_hamiltonian(method, h, 5) == split.modified_hamiltonian(free, h, 5)
    with pytest.raises(ws.WordSeriesError, match="do not commute"):
        split.modified_hamiltonian(free.with_commuting(["AC"]), h, 3)


def test_operators_must_keep_the_declaration():
    X, Z = sp.Matrix([[0, 1], [1, 0]]), sp.diag(1, -1)
    free = ws.Splitting(a=[HALF, HALF], b=[1, 0], c=[1, 0])
    method, split = free.with_commuting(["BC"]), ws.SplitOperator({"A": X, "B": Z, "C": x * Z})
    assert split.effective_hamiltonian(method, h, 3) == split.effective_hamiltonian(free, h, 3)
    with pytest.raises(ws.WordSeriesError, match="do not commute"):
        split.effective_hamiltonian(free.with_commuting(["AC"]), h, 3)


def test_the_error_bound_has_the_higher_order():
    method = ws.Splitting(a=[HALF, HALF], b=[1, 0], c=[1, 0], commuting=["BC"])
    parts, size = {name: m + m.T for name, m in matrices("ABC", ["BC"]).items()}, 0.0
    for word, c in method.error_bound().terms.items():
        a, b, d = map(parts.get, word.letters)
        size += float(c) * np.linalg.norm(a @ (b @ d - d @ b) - (b @ d - d @ b) @ a, 2)
    assert size / 20 < np.linalg.norm(local_error(method, parts, 0.01j), 2) / 0.01**3 < size


@pytest.mark.parametrize("commuting", [["O", "H"], [("O", "X")], "OH", [("O", "O")], ["VROH"]])
def test_bad_declarations_are_refused(commuting):
    with pytest.raises(ws.WordSeriesError, match="commut"):
        FREE.with_commuting(commuting)
