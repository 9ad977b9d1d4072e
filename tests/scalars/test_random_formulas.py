"""Random formulas through the package, against plain SymPy at random points.

WORDSERIES_CASES and WORDSERIES_SEED set the number of cases and the first seed.
"""

import os
import random
import warnings

import mpmath
import pytest
import sympy as sp

import sympy_wordseries as ws

CASES = int(os.environ.get("WORDSERIES_CASES", 32))
FIRST_SEED = int(os.environ.get("WORDSERIES_SEED", 0))
R = sp.Rational
q, p, h, t, J = sp.symbols("q p h t J")
x, y = sp.symbols("x y")
k, r = sp.Symbol("k", positive=True), sp.Symbol("r", real=True)
mp = mpmath.MPContext()
mp.dps = 60


class Formulas:
    """`positive` and `real` say what a formula is where its symbols are positive."""

    def __init__(self, seed, symbols):
        self.random, self.symbols = random.Random(seed), symbols
        self.floats = self.random.random() < 0.25

    def number(self):
        if self.floats and self.random.random() < 0.6:
            return sp.Float(self.random.choice([0.5, 0.3, 1.25, 2.7]))
        return self.random.choice([R(1), R(1), R(2), R(3), R(1, 2), R(2, 3), sp.sqrt(2)])

    def angle(self):
        shift = self.random.choice([0, 0, 0, sp.pi / 4, sp.pi / 3, sp.pi / 5, 1, self.number()])
        return self.random.choice([1, 1, 2]) * self.random.choice(self.symbols) + shift

    def wave(self):
        return self.random.choice([sp.sin, sp.cos])(self.angle())

    def positive(self, depth):
        if depth == 0:
            return self.random.choice(self.symbols) + self.random.choice([0, 0, self.number()])
        a, b = self.positive(depth - 1), self.positive(self.random.randrange(depth))
        forms = [
            lambda: sp.sqrt(a / (self.number() + b)),
            lambda: sp.sqrt(1 / a),
            lambda: sp.sqrt(self.number() + a**2),
            lambda: (a / b) ** self.random.choice([R(1, 3), R(3, 2), R(-1, 2)]),
            lambda: self.number() * a + b,
            lambda: a / (1 + b),
            lambda: a * b,
            lambda: sp.log(1 + a),
            lambda: self.random.choice([sp.cosh, sp.sinh, sp.tanh, sp.exp])(self.positive(0)),
            lambda: 2 + self.wave(),
        ]
        return self.random.choice(forms)()

    def real(self, depth):
        a = self.positive(depth)
        forms = [
            lambda: a,
            lambda: a - self.number() * self.positive(depth - 1),
            lambda: a * self.wave(),
            lambda: self.positive(depth - 1) * self.wave() / self.wave(),
            lambda: self.number() / self.wave() + self.positive(depth - 1),
            lambda: sp.log(a) + self.number(),
        ]
        return self.random.choice(forms)()

    def point(self, anywhere=False):
        def coordinate(symbol):
            size = R(self.random.randrange(300, 2500), 1009)
            if not anywhere or symbol.is_positive:
                return size
            turn = R(self.random.randrange(-999, 999), 997) * sp.I * int(not symbol.is_real)
            return self.random.choice([-1, 1]) * size + turn

        return {symbol: coordinate(symbol) for symbol in (q, p, x, y, k, r, t)}


def value(expr, point):
    """By mpmath, with floats as their decimals."""
    if expr.is_Symbol:
        return value(point[expr], {})
    if expr.is_Number:
        return mp.mpf(expr.p) / expr.q if expr.is_Rational else mp.mpf(str(expr))
    if expr.is_Atom:
        return {sp.I: mp.j, sp.pi: +mp.pi, sp.E: +mp.e}[expr]
    known = {sp.Add: lambda *a: mp.fsum(a), sp.Mul: lambda *a: mp.fprod(a), sp.Pow: mp.power}
    function = known.get(expr.func) or getattr(mp, expr.func.__name__, abs)
    return function(*(value(argument, point) for argument in expr.args))


def agree(got, want, point, inputs):
    """`want` is a formula, or its value."""
    assert not got.has(sp.I), f"real input {inputs} gave {got}"
    exact = not any(expr.has(sp.Float) for expr in inputs)
    assert not (exact and got.has(sp.Float)), f"exact input {inputs} gave {got}"
    want = value(want, point) if isinstance(want, sp.Expr) else want
    error = abs(value(got, point) - want) / (1 + abs(want))
    assert error < (1e-30 if exact else 1e-7), f"{inputs} at {point} gave {got}"


def through_families(seed):
    formulas = Formulas(seed, random.Random(seed).sample([x, y, k, r], 2))
    a, b, c = inputs = formulas.real(2), formulas.real(1), formulas.positive(1)
    product = ws.Family({"A": a, "": 1}, "AB", 2) * ws.Family({"": c, "B": b}, "AB", 2).inverse()
    point = formulas.point(anywhere=True)
    # The side of a cut that a real number falls on is a matter of rounding.
    if any(_is_near_a_cut(expr, point) for expr in inputs):
        point = formulas.point()
    agree(product["A"], a / c, point, inputs)
    agree(product["AB"], -a * b / c**2, point, inputs)


def _is_near_a_cut(expr, point):
    roots = [z.base for z in expr.atoms(sp.Pow) if not z.exp.is_Integer]
    values = [value(z, point) for z in [*roots, *(z.args[0] for z in expr.atoms(sp.log))]]
    return any(z.real < 0 and abs(z.imag) < 1e-20 for z in values)


def through_modified_hamiltonians(seed):
    formulas = Formulas(seed, [q, q, random.Random(seed).choice([x, k, r])])
    V = formulas.real(formulas.random.choice([1, 1, 2])) + q
    system = ws.SplitHamiltonian({"A": p**2 / 2, "B": V}, [q], [p])
    got, point = system.modified_hamiltonian(ws.method("Strang"), h, 3), formulas.point()
    _, slope, curvature = mp.diffs(lambda z: _at(V, point, z), value(q, point), 2)
    want = value(p**2 / 2 + V, point) + (slope**2 / 12 - value(p, point) ** 2 * curvature / 24) / 4
    agree(got, want, point | {h: R(1, 2)}, [V])


def _at(expr, point, z):
    return value(expr, point | {q: R(*mpmath.libmp.to_rational(z._mpf_))})


def through_birkhoff(seed):
    formulas = Formulas(seed, random.Random(seed).sample([x, k, r], 2))
    square = Formulas(seed, [k]).positive(formulas.random.randrange(2))
    a, b = formulas.real(1), formulas.real(1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        form = ws.birkhoff(p**2 / 2 + square * q**2 / 2 + a * q**3 + b * q**4, [q], [p], 4)
    # Landau and Lifshitz's anharmonic oscillator.
    want = sp.sqrt(square) * J + (3 * b / (2 * square) - 15 * a**2 / (4 * square**2)) * J**2
    agree(form.in_actions([J]), want, formulas.point() | {J: R(2, 3)}, [square, a, b])


def through_averaging(seed):
    formulas = Formulas(seed, [x, x, random.Random(seed).choice([y, k, r])])
    a, b, c = formulas.real(1), formulas.positive(1), formulas.real(1)
    w = formulas.random.choice([R(1), R(3), k, sp.sqrt(2), formulas.number()])
    got = ws.average([a * sp.cos(w * t) + b * sp.sin(w * t) + c], [x], t, 2).field[0]
    # With u the integral of the oscillating part from 0: the mean of f' u - u' c.
    want = c + (b.diff(x) * a - a.diff(x) * b) / (2 * w) + (c.diff(x) * b - b.diff(x) * c) / w
    agree(got, want, formulas.point(), [a, b, c, w])


ROUTES = (through_families, through_modified_hamiltonians, through_birkhoff, through_averaging)


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + CASES))
def test_a_random_formula_keeps_its_value(seed):
    ROUTES[seed % len(ROUTES)](seed)
