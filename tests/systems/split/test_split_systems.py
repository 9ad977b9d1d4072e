import numpy as np
import pytest
import sympy as sp
from helpers import (
    STRANG,
    h,
    hamiltonian_field,
    p,
    p1,
    p2,
    poisson,
    q,
    q1,
    q2,
    random_family,
    random_lie,
    rate,
    solve,
    x,
    y,
)

import sympy_wordseries as ws

V = sp.Function("V")(q)
V1, V2, V3, V4 = (V.diff(q, n) for n in range(1, 5))
MECHANICAL = ws.SplitHamiltonian({"A": p**2 / 2, "B": V}, q=[q], p=[p])
PARTS = {"a": [y**2, x], "b": [x * y, 1 + x**2]}


def test_reference_modified_hamiltonians():
    drift_kick = MECHANICAL.modified_hamiltonian(ws.method("Lie-Trotter"), h, 3)
    assert (
        sp.expand(drift_kick - (p**2 / 2 + V + h / 2 * p * V1 + h**2 / 12 * (p**2 * V2 + V1**2)))
        == 0
    )
    second = p**2 * V2 / 12 - V1**2 / 24
    fourth = -(p**4) * V4 / 720 + p**2 * V1 * V3 / 120 + p**2 * V2**2 / 60 - V1**2 * V2 / 240
    kick_drift_kick = ws.Splitting([0, 1], ["1/2", "1/2"])
    assert (
        MECHANICAL.modified_hamiltonian(kick_drift_kick, h, 5)
        == p**2 / 2 + V + h**2 * second + h**4 * fourth
    )
    unevaluated = MECHANICAL.modified_hamiltonian(kick_drift_kick, h, 5, evaluate=False)
    assert (
        sp.expand(unevaluated.doit() - MECHANICAL.modified_hamiltonian(kick_drift_kick, h, 5)) == 0
    )


def test_basis_functions_follow_their_recursion():
    field, (a, b) = ws.SplitField(PARTS, [x, y]), map(sp.Matrix, PARTS.values())
    assert field.basis("abb") == sp.expand((b.jacobian([x, y]) * b).jacobian([x, y]) * a)
    assert list(field.basis("")) == [x, y]


@pytest.mark.parametrize("seed", range(3))
def test_word_series_compose_by_convolution(seed):
    field = ws.SplitField({k: [h * c for c in part] for k, part in PARTS.items()}, [x, y])
    gamma, delta = random_lie(seed, "ab", 3).exp(), random_family(seed, "ab", 3)
    inner = [sp.Poly(c, x, y, h) for c in field.series(gamma)]
    for outer, expected in zip(field.series(delta), field.series(gamma * delta), strict=True):
        terms = sp.Poly(outer, x, y, h).terms()
        composed = sum(
            c * inner[0] ** i * inner[1] ** j * sp.Poly(h**n, x, y, h) for (i, j, n), c in terms
        )
        assert min(n for *_, n in (composed - expected).monoms()) > 3


@pytest.mark.parametrize(
    "parts",
    [
        {"a": p1**2 * q2 + p2**3, "b": q1**2 * q2 + p1 * p2},
        {"a": (p1**2 + p2**2) / 2, "b": -1 / sp.sqrt(q1**2 + q2**2)},
        {"a": p1**2 + sp.exp(p2) * q1, "b": sp.cos(q1 - q2) + sp.Function("W")(q1, q2)},
    ],
)
def test_correction_1_the_hamiltonian_field_of_the_sum_is_the_word_series(parts):
    split, beta = ws.SplitHamiltonian(parts, [q1, q2], [p1, p2]), random_lie(5, "ab", 3).family()
    hamiltonian = sum(c * split.H(word) for word, c in beta.items())
    printed = sum((-1) ** (len(word) - 1) * c * split.H(word) for word, c in beta.items())
    series = split.field.series(beta)

    def size(expr):
        concrete = expr.replace(sp.Function("W"), lambda a, b: a**4 * b**3).doit()
        return abs(concrete.subs({q1: 0.3, q2: 0.8, p1: -0.4, p2: 0.6}))

    assert all(size(c) < 1e-11 for c in hamiltonian_field(hamiltonian, [q1, q2], [p1, p2]) - series)
    assert any(size(c) > 1e-2 for c in hamiltonian_field(printed, [q1, q2], [p1, p2]) - series)
    assert (
        size(split.series(beta) - hamiltonian) + size(split.series(beta.lie()) - hamiltonian)
        < 1e-11
    )
    assert size(2 * split.H("ab") - poisson(parts["b"], parts["a"], [q1, q2], [p1, p2])) < 1e-12


@pytest.mark.parametrize(
    ("name", "length"), [("Lie-Trotter", 4), ("Ruth 3", 5), ("McLachlan-Atela 4", 5)]
)
def test_the_flow_of_the_modified_hamiltonian_is_the_step(name, length):
    split, method = ws.SplitHamiltonian({"A": p**2 / 2, "B": -sp.cos(q)}, [q], [p]), ws.method(name)
    field, errors = hamiltonian_field(split.modified_hamiltonian(method, h, length), [q], [p]), []
    assert all(
        abs(c.subs({q: 1, p: 2, h: 0.3})) < 1e-14
        for c in field - split.field.modified_equation(method, h, length)
    )
    for step in (0.2, 0.1):
        position, momentum = 1.0, 0.5
        for a, b in zip(method.a, method.b, strict=True):
            position += float(a) * step * momentum
            momentum -= float(b) * step * np.sin(position)
        errors.append(
            np.linalg.norm(
                solve(field.subs(h, step), [q, p], [1.0, 0.5], step)[:, -1] - [position, momentum]
            )
        )
    assert rate(errors) == pytest.approx(length + 1, abs=0.3)


def test_a_part_without_variables_is_pointed_out():
    with pytest.warns(UserWarning, match="The part B is a constant"):
        ws.SplitHamiltonian({"A": p**2 / 2, "B": x**4}, [q], [p])


def test_unevaluated_brackets_take_substitutions():
    series = MECHANICAL.modified_hamiltonian(STRANG, h, 3, evaluate=False)
    assert series.subs(h, 2).doit() == series.doit().subs(h, 2)


def test_a_decimal_table_leaves_no_rounding_terms():
    assert MECHANICAL.modified_hamiltonian(ws.method("S6"), h, 4) == p**2 / 2 + V


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: ws.SplitHamiltonian({"A": p}, [q], [p, x]), "equally long"),
        (
            lambda: ws.SplitHamiltonian({"A": sp.Symbol("q", real=True)}, [q], [p]),
            "assumptions differ",
        ),
        (lambda: ws.SplitField({"A": [x]}, [x, y]), "one component for each"),
        (lambda: ws.SplitField(PARTS, [x, y]).modified_equation(STRANG, h, 2), "Name both alike"),
        (lambda: MECHANICAL.H("AC"), "not in the alphabet"),
        (lambda: MECHANICAL.series(STRANG.family(2)), "Lie algebra"),
        (lambda: MECHANICAL.modified_hamiltonian(STRANG, q, 2), "h must not depend"),
        (lambda: MECHANICAL.modified_hamiltonian(STRANG, h, -1), "length must be"),
    ],
)
def test_bad_input_names_its_cause(mistake, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        mistake()
