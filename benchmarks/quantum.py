"""The jobs on operators, from SymPy input to SymPy output."""

import sympy as sp
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.pauli import SigmaX, SigmaY, SigmaZ

import sympy_wordseries as ws

from . import answers

g, h, t, omega, Omega, alpha = sp.symbols("g h t omega Omega alpha", positive=True)
a, b = BosonOp("a"), BosonOp("b")
POINT = {sp.Symbol(x, positive=True): sp.Rational(*y) for x, y in answers.QUANTUM_POINT.items()}


def _levels(H0, V, order, state, **options):
    form = ws.PerturbedOperator(H0, V, **options).normal_form(order)
    form.hamiltonian  # noqa: B018 (it is written when it is first read)

    def by_order():
        level = form.in_numbers(state).subs(POINT).expand()
        return [float(x) for n in range(1, order + 1) if (x := level.coeff(g, n))]

    return by_order


def quartic(order):
    by_order = _levels(Dagger(a) * a, g * (a + Dagger(a)) ** 4 / 4, order, {a: 3})
    return lambda: by_order()[: answers.QUARTIC_ORDERS]


def rabi(order):
    H0, V = omega * Dagger(a) * a + Omega * SigmaZ() / 2, g * SigmaX() * (a + Dagger(a))
    return _levels(H0, V, order, {a: 3, SigmaZ(): 1})


def driven_qubit(order):
    V = 2 * g * sp.cos(omega * t) * SigmaX()
    return _levels(Omega * SigmaZ() / 2, V, order, {SigmaZ(): 1}, t=t)


def transmon(order):
    H0 = omega * Dagger(a) * a + Omega * Dagger(b) * b + alpha * Dagger(b) ** 2 * b**2 / 2
    return _levels(H0, g * (a + Dagger(a)) * (b + Dagger(b)), order, {a: 3, b: 2})


def heisenberg(sites, length):
    bonds = [[s(n) * s(n + 1) for s in (SigmaX, SigmaY, SigmaZ)] for n in range(sites - 1)]
    parts = {x: sp.Add(*(y for bond in bonds[n::2] for y in bond)) for n, x in enumerate("AB")}
    H = ws.SplitOperator(parts).effective_hamiltonian("Strang", h, length)

    def fingerprint():
        pairs = (term.args_cnc() for term in H.args)
        strings = (
            ([(int(x.name), type(x).__name__[-1]) for x in operators], sp.Mul(*scalars))
            for scalars, operators in pairs
        )
        return answers.of_strings((string, float(c.coeff(h, 2))) for string, c in strings)

    return fingerprint
