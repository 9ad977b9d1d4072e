"""Birkhoff normal forms of large float systems, from the Hamiltonian to a formula in actions."""

import itertools

import sympy as sp

import sympy_wordseries as ws


def _in_actions(H, q, p, degree, at=None):
    actions = sp.symbols(f"J:{len(q)}")
    form = ws.birkhoff(H, q, p, degree, at=at).in_actions(actions)

    def by_degree():
        sizes = [0.0] * (degree // 2 + 1)
        for term, c in form.as_coefficients_dict().items():
            sizes[sp.total_degree(term, *actions)] += abs(float(c))
        return sizes

    return by_degree


def l4(degree):
    """The spatial restricted three-body problem of the Earth and the Moon."""
    q, p = sp.symbols("x y z"), sp.symbols("p_x p_y p_z")
    (x, y, z), (px, py, pz), mu, height = q, p, 0.0121505856, sp.sqrt(3) / 2
    H = (px**2 + py**2 + pz**2) / 2 + y * px - x * py
    for mass, place in ((1 - mu, -mu), (mu, 1 - mu)):
        H -= mass / sp.sqrt((x - place) ** 2 + y**2 + z**2)
    return _in_actions(H, q, p, degree, {x: 0.5 - mu, y: height, px: -height, py: 0.5 - mu})


def chain(count):
    """Particles between fixed ends, on springs with a cubic and a quartic term."""
    q, p = sp.symbols(f"q:{count}"), sp.symbols(f"p:{count}")
    stretches = (right - left for left, right in itertools.pairwise([0, *q, 0]))
    springs = (d**2 / 2 + 0.25 * d**3 / 3 + 0.1 * d**4 / 4 for d in stretches)
    return _in_actions(sp.Add(*(x**2 / 2 for x in p), *springs), q, p, 4)
