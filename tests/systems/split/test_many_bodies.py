"""Systems whose sums stay whole, against numerical derivatives and the multiplied-out route."""

import functools
import itertools
import math
import pickle
import random

import mpmath
import numpy as np
import pytest
import sympy as sp
from helpers import STRANG, h, random_family, random_lie

import sympy_wordseries as ws
from sympy_wordseries.systems import many_bodies
from sympy_wordseries.systems.split import parts

U = sp.Function("U")
a, n = sp.symbols("a n", positive=True)
POTENTIALS = {
    "gravity": lambda r: -a / r,
    "Lennard-Jones": lambda r: 4 * ((a / r) ** 12 - (a / r) ** 6),
    "Morse": lambda r: (1 - sp.exp(-a * (r - 1))) ** 2,
    "Yukawa": lambda r: sp.exp(-r / a) / r,
    "any power": lambda r: r**-n + sp.log(r) + 2**r,
    "undefined": U,
    "floats": lambda r: 0.37 * r**-2.5 + 1.25 * sp.tanh(0.3 * r),
    "cut off": lambda r: sp.Piecewise(((9 - r) ** 4, r < 9), (0, True)),
}


def bodies(count, dimension, potential, masses=None):
    q, p = (sp.Matrix(sp.symarray(x, (count, dimension), real=True)) for x in "qp")
    masses = masses or sp.symbols(f"m:{count}", positive=True)
    kinetic = sum(p[i, :].dot(p[i, :]) / (2 * masses[i]) for i in range(count))
    pairs = itertools.combinations(range(count), 2)
    energy = sum((1 + i + j) * potential((q[i, :] - q[j, :]).norm()) for i, j in pairs)
    return {"A": kinetic, "B": energy}, list(q), list(p)


def number_for(symbol):
    return mpmath.mpf(random.Random(str(symbol)).uniform(0.5, 3))


def defined(expr):
    expr = expr.replace(U, lambda r: 1 / (1 + r**3))
    return expr.xreplace({x: x.doit() for x in expr.atoms(sp.Subs)})


@functools.cache
def value(expr):
    """At one point."""
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        operation = sum if expr.is_Add else math.prod if expr.is_Mul else lambda x: pow(*x)
        return operation(map(value, expr.args))
    return complex(defined(expr).xreplace({x: sp.Float(number_for(x)) for x in expr.free_symbols}))


def assert_agree(left, right):
    assert list(map(value, left)) == pytest.approx(list(map(value, right)), rel=1e-9, abs=1e-12)


def strang_by_differences(T, V, q, p):
    """The term in h**2 with the drift outermost: T''(V', V')/12 - V''(T', T')/24."""
    symbols = sorted((T + V).free_symbols, key=str)
    T, V = (sp.lambdify(symbols, defined(x), "mpmath") for x in (T, V))

    def along(f, direction, order):
        moved = lambda t: f(*(number_for(x) + t * direction.get(x, 0) for x in symbols))  # noqa: E731
        return mpmath.diff(moved, 0, order)

    velocity = {x: along(T, {y: 1}, 1) for x, y in zip(q, p, strict=True)}
    force = {y: along(V, {x: 1}, 1) for x, y in zip(q, p, strict=True)}
    return float(along(T, force, 2) / 12 - along(V, velocity, 2) / 24)


def rebuilt(expr):
    return (
        expr.func(*map(rebuilt, expr.args)) if expr.is_Add or expr.is_Mul or expr.is_Pow else expr
    )


def distinct_nodes(expr):
    seen, pending = set(), [expr]
    while pending:
        if (x := pending.pop()) not in seen:
            seen.add(x)
            pending += x.args
    return seen


@pytest.mark.parametrize("name", POTENTIALS)
def test_pair_potentials_agree_with_differences(name):
    given, q, p = bodies(3, 2, POTENTIALS[name])
    energy = ws.SplitHamiltonian(given, q, p).modified_hamiltonian(STRANG, h, 3)
    assert energy.coeff(h, 0) == sum(given.values())
    assert value(energy.coeff(h, 2)) == pytest.approx(strang_by_differences(*given.values(), q, p))
    assert rebuilt(energy) == energy


def test_angle_terms_agree_with_differences():
    given, q, p = bodies(3, 2, lambda r: (r - 1) ** 2)
    u, v = sp.Matrix(q[:2]) - sp.Matrix(q[2:4]), sp.Matrix(q[4:]) - sp.Matrix(q[2:4])
    given["B"] += a * (sp.acos(u.dot(v) / (u.norm() * v.norm())) - sp.pi / 3) ** 2
    energy = ws.SplitHamiltonian(given, q, p).modified_hamiltonian(STRANG, h, 3)
    assert value(energy.coeff(h, 2)) == pytest.approx(strang_by_differences(*given.values(), q, p))


def test_distances_stay_whole_and_the_formula_grows_with_the_pairs():
    sizes = []
    for count in (4, 8):
        given, q, p = bodies(count, 3, POTENTIALS["gravity"])
        energy = ws.SplitHamiltonian(given, q, p).modified_hamiltonian(STRANG, h, 5)
        nodes = distinct_nodes(energy)
        divisors = {x.base for x in nodes if x.is_Pow and x.exp < 0 and x.base.is_Add}
        assert divisors == {x.base for x in given["B"].atoms(sp.Pow) if x.exp < 0}
        sizes.append(len(nodes) / (count * (count - 1) / 2))
    assert sizes[1] < sizes[0]


def test_three_bodies_conserve_each_truncation_to_its_order():
    given, q, p = bodies(3, 3, lambda r: -1 / r, masses=[1, 2, sp.Rational(3, 2)])
    split = ws.SplitHamiltonian(given, q, p)
    start = [2, 0, 0.1, -1, 2, 0, -1, -2, 0.3, 0, 1, 0.2, -1, -0.5, 0, 1, -0.5, -0.2]
    for length in (3, 5):
        energy = split.modified_hamiltonian(STRANG, h, length)
        drifts = [
            np.ptp(split.function(energy.subs(h, 1 / k))(split.integrate(STRANG, start, 1 / k, k)))
            for k in (8, 16)
        ]
        assert np.log2(drifts[0] / drifts[1]) == pytest.approx(length + 1, abs=0.2)


def test_a_force_gradient_method_steps_with_its_order():
    given, q, p = bodies(3, 2, lambda r: -1 / r, masses=[1, 2, 3])
    split, start = ws.SplitHamiltonian(given, q, p), [2, 0, -1, 2, -1, -2, 0, 1, -1, -0.5, 1, -0.5]
    errors = split.energy_error("Chin 4A", start, [0.1, 0.05], 1)
    assert np.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.2)


x, y, z, v, w = sp.symbols("x y z v w")
SMALL = {
    "not separable": lambda: ws.SplitHamiltonian(
        {"A": v**2 * y + w**3 + x * v, "B": (x - y) ** 3 + v * w * x}, [x, y], [v, w]
    ),
    "Poisson": lambda: ws.SplitHamiltonian(
        {"A": x**2 + a * y * z, "B": (y - z) ** 3},
        x=[x, y, z],
        poisson=[[0, -z, y], [z, 0, -x], [-y, x, 0]],
    ),
    "field": lambda: ws.SplitField({"A": [y**2, (x - y) ** 2], "B": [x * y, a + x**2]}, [x, y]),
}


@pytest.mark.parametrize("name", SMALL)
def test_both_representations_agree(name, monkeypatch):
    def results():
        split = SMALL[name]()
        modified = split.modified_hamiltonian if split.is_hamiltonian else split.modified_equation
        word = split.H if split.is_hamiltonian else split.basis
        lie = random_lie(3, "AB", 4)
        found = [
            modified("Lie-Trotter", h, 5),
            modified(ws.Splitting.symbolic(2), sp.Rational(1, 3), 3),
            modified(ws.method("Strang").triple_jump(), h, 5),
            modified("S6", 0.25, 5),
            modified(STRANG, h, 3, evaluate=False).doit(),
            split.series(lie),
            split.series(lie.family() if split.is_hamiltonian else random_family(1, "AB", 3)),
            *map(word, ["A", "BA", "ABB", "BAAB"]),
        ]
        return type(split.rep), [c for x in found for c in ([x] if split.is_hamiltonian else x)]

    small, expected = results()
    monkeypatch.setattr(parts, "has_many_interactions", lambda *_: True)
    large, found = results()
    assert (small, large) == (parts.Parts, parts.ManyInteractions)
    assert_agree(found, expected)


def test_the_modified_field_of_bodies_is_that_of_the_modified_hamiltonian():
    given, q, p = bodies(3, 2, POTENTIALS["gravity"])
    split = pickle.loads(pickle.dumps(ws.SplitHamiltonian(given, q, p)))
    energy = split.modified_hamiltonian("Lie-Trotter", h, 3)
    field = split.field.modified_equation("Lie-Trotter", h, 3)
    assert_agree([field[0], field[-1]], [energy.diff(p[0]), -energy.diff(q[-1])])


def test_a_conserved_part_adds_no_brackets():
    given, q, p = bodies(3, 2, POTENTIALS["gravity"])
    given["A"] = a * sum(q[k] * p[k + 1] - q[k + 1] * p[k] for k in (0, 2, 4))
    split = ws.SplitHamiltonian(given, q, p)
    assert split.modified_hamiltonian(STRANG, h, 5) == sum(given.values())
    assert split.H("ABA") == 0


@pytest.mark.parametrize(
    ("expr", "many"),
    [
        (1 / sp.sqrt(x**2 + y**2 + z**2), False),
        (1 / (1 + x) + 1 / (2 + y) + sp.cos(x - y) + (x + y + z + v) ** 4, False),
        (1 / sp.sqrt((x - 1) ** 2 + y**2) + 1 / sp.sqrt((x + 1) ** 2 + y**2), True),
        (1 / sp.sqrt((x - y) ** 2 + (v - w) ** 2), True),
        (sum(sp.cos(i - j) for i, j in itertools.combinations((x, y, z, v, w), 2)), True),
    ],
)
def test_small_systems_are_still_multiplied_out(expr, many):
    assert many_bodies.has_many_interactions([expr], (x, y, z, v, w)) == many


def test_indexed_variables_come_back_as_they_were_given():
    given, q, p = bodies(3, 2, POTENTIALS["gravity"])
    indexed = {x: sp.IndexedBase("u", real=True)[k] for k, x in enumerate(q + p)}
    renamed = {letter: part.xreplace(indexed) for letter, part in given.items()}
    split = ws.SplitHamiltonian(renamed, [indexed[x] for x in q], [indexed[x] for x in p])
    found = split.modified_hamiltonian(STRANG, h, 3).xreplace({y: x for x, y in indexed.items()})
    assert_agree([found], [ws.SplitHamiltonian(given, q, p).modified_hamiltonian(STRANG, h, 3)])


def test_the_bracket_of_the_two_energies_has_a_term_for_each_pair():
    given, q, p = bodies(4, 3, POTENTIALS["gravity"])
    assert len(ws.SplitHamiltonian(given, q, p).H("AB").args) == 6


def test_a_long_word_is_refused_at_once():
    with pytest.raises(ws.LimitError, match="trees"):
        ws.SplitHamiltonian(*bodies(3, 2, POTENTIALS["gravity"])).H("AB" * 20)


def test_a_step_orders_the_display_though_the_potential_has_an_epsilon():
    given, q, p = bodies(3, 2, lambda r: sp.Symbol("epsilon") / r)
    text = str(ws.ordered(ws.SplitHamiltonian(given, q, p).modified_hamiltonian(STRANG, h, 3)))
    assert text.count("h**2") == 1
