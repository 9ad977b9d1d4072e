"""Modified Hamiltonians without components."""

import itertools
import pickle
import random

import pytest
import sympy as sp
from helpers import STRANG, R, h

import sympy_wordseries as ws

Q, P = sp.symbols("q1:4"), sp.symbols("p1:4")
r, m = sp.symbols("r m", positive=True)
U = sp.Function("U")
KICK_DRIFT_KICK = ws.Splitting(a=[0, 1], b=["1/2", "1/2"])
MASS = sp.Matrix([[2, 1, 0], [1, 3, -1], [0, -1, 5]])


def in_components(method, length, V, mass=None, q=Q, p=P):
    momenta = sp.Matrix(p)
    kinetic = momenta.dot(momenta if mass is None else mass.inv() * momenta) / 2
    return ws.SplitHamiltonian({"A": kinetic, "B": V}, q, p).modified_hamiltonian(method, h, length)


def agree(left, right, seed=0):
    """At a random rational point, to 40 digits."""
    rng, symbols = random.Random(seed), sorted(right.free_symbols, key=str)
    point = {x: sp.Float(R(rng.randint(50, 150), 97), 60) for x in symbols}
    a, b = left.xreplace(point), right.xreplace(point)
    return abs(a - b) < 1e-40 * abs(b)


def test_kick_drift_kick_has_the_known_terms():
    H = ws.modified_hamiltonian(KICK_DRIFT_KICK, h, 5)
    assert str(H) == (
        "1/2*|p|^2 + V + h**2*(1/12*V''(p,p) - 1/24*|V'|^2) - h**4*(1/720*V^(4)(p,p,p,p) "
        "- 1/120*V'''(p,p,V') - 1/60*|V'' p|^2 + 1/240*V''(V',V'))"
    )
    assert H["V''(p, V''(p))"] == H["|V''p|**2"] == R(1, 60) and H["V' p"] == 0
    assert H["V'(V'''(p,p))"] == H["V'''(∇V,p,p)"] == R(1, 120)
    assert r"\frac{1}{24}\,\lvert \nabla V\rvert^{2}" in sp.latex(H)


def test_it_equals_the_form_in_components_on_a_random_potential():
    rng, ring = random.Random(5), sp.ring([*Q, *P, h], sp.QQ)[0]
    powers = [k for k in itertools.product(range(7), repeat=3) if 1 < sum(k) <= 6]
    chosen = rng.sample(powers, 9)
    V = sum(rng.randint(1, 9) * sp.prod(x**k for x, k in zip(Q, ks, strict=True)) for ks in chosen)
    method = ws.Splitting(a=["1/3", "2/3"], b=["3/5", "2/5"])
    H = ws.modified_hamiltonian(method, h, 7)
    assert len(H.items()) == 2 + 1 + 2 + 2 + 4 + 5 + 10  # every tree occurs
    assert ring(H.evaluate(V, Q, P)) == ring(in_components(method, 7, V))


@pytest.mark.parametrize(
    ("V", "mass"),
    [
        (sp.cos(Q[0] - 2 * Q[1]) * Q[2] + sp.exp(Q[0] * Q[1] + 1), sp.diag(m, m, 3)),
        (
            m * (Q[0] ** 3 + 1 / sp.sqrt(3 * (Q[0] - Q[1]) ** 2 + (Q[2] - 1) ** 2)) + 7,
            sp.eye(3) / 2,
        ),
        ((Q[0] ** 3 + Q[1]) ** 2 * (Q[0] - Q[2]) + Q[1] * (Q[1] + Q[2]), MASS),
    ],
)
def test_any_potential_with_a_mass_matrix(V, mass):
    method = ws.Splitting(a=["1/3", "2/3"], b=["3/5", "2/5"], g=["1/7", 0])
    found = ws.modified_hamiltonian(method, h, 5, mass=mass).evaluate(V, Q, P)
    assert agree(found, in_components(method, 5, V, mass))


@pytest.mark.parametrize("V", [U(*Q), U(Q[0] - Q[1]) + U(Q[1] - Q[2]), U(Q[0] ** 2 + Q[1] ** 2)])
def test_undefined_potentials(V):
    found = ws.modified_hamiltonian(STRANG, h, 5).evaluate(V, Q, P, mass=[1, 2, m])
    concrete = (
        sp.Lambda(Q, Q[0] ** 3 * Q[1] * Q[2] ** 2)
        if V.func == U and V.args == Q
        else sp.Lambda(r, r**5)
    )
    expected = in_components(STRANG, 5, V.replace(U, concrete), sp.diag(1, 2, m))
    assert agree(found.replace(U, concrete).doit(), expected)


def test_a_symbolic_method_with_force_gradients():
    method, V = ws.Splitting.symbolic(3, True, gradient=True), Q[0] ** 3 * Q[1] ** 2 + Q[2] ** 5
    found = ws.modified_hamiltonian(method, h, 5, mass=m).evaluate(V, Q, P)
    assert agree(found, in_components(method, 5, V, m * sp.eye(3)))


def test_a_decimal_table_leaves_no_rounding_errors():
    record = ws.method("Blanes-Moan SRKN11b")  # of order 6 only for this kind of problem
    assert len(ws.modified_hamiltonian(record, h, 6).items()) == 2
    assert str(ws.modified_hamiltonian(record, h, 7)).startswith("1/2*|p|^2 + V - h**6*(")


def test_keplers_problem():
    p2, qp = sp.symbols("p2 qp")
    found = ws.modified_hamiltonian(KICK_DRIFT_KICK, h, 3).central(-1 / r, r, p2=p2, qp=qp)
    second = (p2 / r**3 - 3 * qp**2 / r**5) / 12 - 1 / (24 * r**4)
    assert sp.expand(found - (p2 / 2 - 1 / r + h**2 * second)) == 0
    shown = ws.to_latex(ws.modified_hamiltonian(STRANG, h, 3).central(-1 / r, r))
    assert r"(q\cdot p)^{2}" in shown and r"\lvert p\rvert^{2}" in shown
    shown = str(ws.ordered(ws.modified_hamiltonian(STRANG, h, 3).central(-m / r, r)))
    assert shown.startswith("|p|**2/2 - m/r + h**2*(m*(q·p)**2/(8*r**5)")


@pytest.mark.parametrize("V", [-1 / r, sp.exp(-r) / r + r**4])
def test_a_central_force_equals_its_form_in_components(V):
    q, p, (p2, qp) = sp.Matrix(Q), sp.Matrix(P), sp.symbols("p2 qp")
    H = ws.modified_hamiltonian(ws.Splitting(a=["1/3", "2/3"], b=[1, 0]), h, 6, mass=m)
    components = {r: sp.sqrt(q.dot(q)), p2: p.dot(p), qp: q.dot(p)}
    found = H.central(V, r, p2=p2, qp=qp).xreplace(components)
    assert agree(found, H.evaluate(V.xreplace(components), Q, P))


def test_a_sum_over_pairs_stays_one():
    def size(bodies):
        q, p = (sp.Matrix(bodies, 3, sp.symbols(f"{x}:{3 * bodies}")) for x in "qp")
        gaps = [q[i, :] - q[j, :] for i, j in itertools.combinations(range(bodies), 2)]
        V = sum(4 * (x.dot(x) ** -6 - x.dot(x) ** -3) for x in gaps)
        steps, values = sp.cse(
            ws.modified_hamiltonian(STRANG, h, 5).evaluate(V, q, p), order="none"
        )
        return sp.count_ops([x for _, x in steps] + values) / len(gaps)

    assert size(4) < 1.1 * size(3) < 250


def test_two_methods_are_compared_by_their_difference():
    first, second = (ws.modified_hamiltonian(x, h, 3) for x in (STRANG, KICK_DRIFT_KICK))
    assert str(8 * (second - first) / m) == "h**2*(1/m*V''(p,p) - 1/m*|V'|^2)"
    assert h * first == first * h and not first - first and sum([first, first]) == 2 * first
    with pytest.raises(ws.WordSeriesError, match="same truncation"):
        first + ws.modified_hamiltonian(STRANG, h, 5)


def test_a_lie_element_stands_for_a_logarithm():
    error = ws.modified_hamiltonian(STRANG.leading_error(), h, 3)
    assert error.items() == ws.modified_hamiltonian(STRANG, h, 3).items()[2:]


@pytest.mark.parametrize("mass", [1, m, [m, 2], MASS, sp.MatrixSymbol("M", 3, 3)])
def test_it_is_stored_and_edited(mass):
    H = ws.modified_hamiltonian(ws.Splitting(a=[r, 1 - r], b=[1, 0]), h, 7, mass=mass)
    names = vars(sp) | vars(ws) | {"Str": sp.core.symbol.Str}
    for twin in pickle.loads(pickle.dumps(H)), eval(sp.srepr(H), names):
        assert twin == H and hash(twin) == hash(H) and str(twin) == str(H)
    assert H.subs({r: R(1, 2), h: 2}) == ws.modified_hamiltonian(STRANG, 2, 7, mass=mass) != H


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda H: H["V^(4)(p,p,p,p)"], "length=5"),
        (lambda H: H["V''(p)"], "not a term"),
        (lambda H: H.evaluate(P[0] * Q[0], Q, P), "momenta"),
        (lambda H: H.evaluate(Q[0], Q, P, mass=Q[1]), "constant"),
        (lambda H: H.evaluate(Q[0], Q, P, mass=[1, 2]), "3 masses"),
        (lambda H: H.evaluate(Q[0], Q, P, mass=[1, 0, 1]), "zero"),
        (lambda H: H.evaluate(Q[0], Q, P, mass=sp.ones(3)), "no inverse"),
        (lambda H: H.evaluate(Q[0], Q[:2], P[:2], mass=[[1, 2], [0, 1]]), "symmetric"),
        (lambda H: H.central(1 / r, r, MASS), "scalar mass"),
        (lambda H: ws.modified_hamiltonian(ws.Splitting.symbolic(1, parts=3), h, 2), "two parts"),
        (lambda H: ws.modified_hamiltonian(ws.bch(2), h, 3), "length 3"),
        (lambda H: ws.modified_hamiltonian(STRANG, h, 40), "limit"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ws.WordSeriesError, match=cause):
        call(ws.modified_hamiltonian(STRANG, h, 3))
