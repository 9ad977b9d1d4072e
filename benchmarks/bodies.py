"""Bodies in space, with symbolic masses, as plain SymPy input."""

import itertools

import sympy as sp

G, epsilon, sigma = sp.symbols("G epsilon sigma", positive=True)
POTENTIALS = {
    "gravity": lambda r, masses: -G * masses / r,
    "Lennard-Jones": lambda r, masses: 4 * epsilon * ((sigma / r) ** 12 - (sigma / r) ** 6),
}


def system(potential, count):
    """The kinetic and the potential energy, the positions and the momenta."""
    q = [sp.symbols(f"x{n} y{n} z{n}", real=True) for n in range(count)]
    p = [sp.symbols(f"px{n} py{n} pz{n}", real=True) for n in range(count)]
    m = sp.symbols(f"m:{count}", positive=True)

    def energy(i, j):
        distance = sp.sqrt(sum((x - y) ** 2 for x, y in zip(q[i], q[j], strict=True)))
        return POTENTIALS[potential](distance, m[i] * m[j])

    T = sp.Add(*(x**2 / (2 * m[n]) for n in range(count) for x in p[n]))
    V = sp.Add(*itertools.starmap(energy, itertools.combinations(range(count), 2)))
    return T, V, sum(q, ()), sum(p, ())
