"""The package's own methods beside the published ones of their class and cost, as Markdown.

With --find, each is searched for again by the call that the catalogue gives.
"""

import argparse
import math
import time

import numpy as np
import sympy as sp

import sympy_wordseries as ws
from sympy_wordseries.splitting.catalogue import records

from .__main__ import header, row

ECCENTRICITY, PERIODS, STEPS_IN_PERIOD = 0.5, 10, (12, 24, 48)
SIZE, PAIRS, MATRIX_STEPS = 64, 24, (0.5, 1, 2)


def kepler_errors(method):
    """The distance from the start after whole periods."""
    x, y, u, v = sp.symbols("x y u v", real=True)
    parts = {"A": (u**2 + v**2) / 2, "B": -1 / sp.sqrt(x**2 + y**2)}
    system, e = ws.SplitHamiltonian(parts, q=[x, y], p=[u, v]), ECCENTRICITY
    start = [1 - e, 0, 0, math.sqrt((1 + e) / (1 - e))]
    runs = (system.integrate(method, start, 2 * math.pi / n, PERIODS * n) for n in STEPS_IN_PERIOD)
    return [np.linalg.norm(run[-1] - start) for run in runs]


def random_pairs():
    """Hermitian and of norm 1, and not the ones that the measures use."""
    real, imaginary = np.random.default_rng(1).normal(size=(2, PAIRS, 2, SIZE, SIZE))
    pairs = real + real.swapaxes(-1, -2) + 1j * (imaginary - imaginary.swapaxes(-1, -2))
    return pairs / np.linalg.norm(pairs, 2, axis=(-2, -1), keepdims=True)


def unitary(decomposition, time):
    values, vectors = decomposition
    return (vectors * np.exp(-1j * time * values)) @ vectors.conj().T


def matrix_errors(method):
    """Geometric means of one step's error: in norm, and then in the eigenvalues."""
    flows, errors = [(x.part, float(x.time)) for x in method.flows], []
    for a, b in random_pairs():
        parts, whole = {"A": np.linalg.eigh(a), "B": np.linalg.eigh(b)}, np.linalg.eigh(a + b)
        for h in MATRIX_STEPS:
            step = np.linalg.multi_dot([unitary(parts[x], t * h) for x, t in reversed(flows)])
            shifts = np.sort(-np.angle(np.linalg.eigvals(step))) - h * whole[0]
            errors.append([np.linalg.norm(step - unitary(whole, h), 2), np.abs(shifts).max()])
    return np.exp(np.log(errors).reshape(PAIRS, -1, 2).mean(axis=0)).T


def groups():
    """Each of our methods with its rivals; ours of one class and cost stand together."""
    found = {}
    for ours in (x for x in records() if "beats" in x):
        found.setdefault(tuple(ours["beats"]), []).append(ours)
    return [(own, list(rivals)) for rivals, own in found.items()]


def figures(values):
    return ", ".join(f"{x:.1e}" for x in values)


def compare():
    header("method", "cost", "sum of sizes", "error norm", "spectral", "eigenvalue")
    for own, rivals in groups():
        problem = "rkn" if own[0]["class"] == "RKN" else "general"
        for method in map(ws.method, [x["name"] for x in own] + rivals):
            on_matrices = own[0]["class"] == "composition of Strang"
            constants = [
                f"{method.error_norm(measure=x):.2e}" if on_matrices else ""
                for x in ("spectral", "eigenvalue")
            ]
            sizes = f"{method.total_size():.2f}", f"{method.error_norm(problem):.3g}"
            row(method.name, str(method.cost()), *sizes, *constants)
    header("method", "Kepler", "matrices: norm", "matrices: eigenvalues")
    for own, rivals in groups():
        for method in map(ws.method, [x["name"] for x in own] + rivals):
            errors = [kepler_errors(method), *matrix_errors(method)]
            row(method.name, *map(figures, errors))


def find():
    header("method", "largest difference", "proved within", "CPU")
    for record in (x for own, _ in groups() for x in own):
        begun, listed = time.process_time(), ws.method(record["name"])
        found = eval(record["digits_from"], {"ws": ws})  # the package's own text
        spent = f"{time.process_time() - begun:.0f} s"
        gap = max(abs(x - y) for x, y in zip(found.a + found.b, listed.a + listed.b, strict=True))
        row(listed.name, f"{float(gap):.0e}", f"{listed.certify().distance:.0e}", spent)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.own_methods", description=__doc__)
    parser.add_argument("--find", action="store_true")
    find() if parser.parse_args().find else compare()
