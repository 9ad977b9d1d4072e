"""The jobs on operators, done by pymablock and openfermion."""

import sympy as sp
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.pauli import SigmaX, SigmaZ

from . import answers

g, omega, Omega, alpha = sp.symbols("g omega Omega alpha", positive=True)
a, b = BosonOp("a"), BosonOp("b")
POINT = {sp.Symbol(x, positive=True): sp.Rational(*y) for x, y in answers.QUANTUM_POINT.items()}


def _levels(H, order, state, compared=None):
    """`state` has the number of each mode by name; the spin has none, and is up."""
    from pymablock import block_diagonalize
    from pymablock.number_ordered_form import NumberOperator

    def level(expr):
        numbers = {x: state.get(str(x.name), 1) for x in expr.atoms(NumberOperator)}
        return float(expr.xreplace(numbers).subs(POINT).subs(g, 1))

    def work():
        series, *_ = block_diagonalize(H, symbols=[g])
        terms = [series[0, 0, n] for n in range(1, order + 1)]
        exprs = [x.as_expr() for x in terms if isinstance(x, sp.Expr)]
        return lambda: [x for x in map(level, exprs) if x][:compared]

    return work


def quartic(order):
    H = Dagger(a) * a + g * (a + Dagger(a)) ** 4 / 4
    return _levels(H, order, {"a": 3}, answers.QUARTIC_ORDERS)


def rabi(order):
    H = omega * Dagger(a) * a + Omega * SigmaZ("s") / 2 + g * SigmaX("s") * (a + Dagger(a))
    return _levels(H, order, {"a": 3})


def driven_qubit(order):
    from pymablock.number_ordered_form import LadderOp, NumberOperator

    m = LadderOp("m")  # the harmonic of the drive
    H = omega * NumberOperator(m) + Omega * SigmaZ("s") / 2 + g * SigmaX("s") * (m + Dagger(m))
    return _levels(H, order, {"m": 0})


def transmon(order):
    H0 = omega * Dagger(a) * a + Omega * Dagger(b) * b + alpha * Dagger(b) ** 2 * b**2 / 2
    return _levels(H0 + g * (a + Dagger(a)) * (b + Dagger(b)), order, {"a": 3, "b": 2})


def heisenberg(sites, length):
    from openfermion import QubitOperator, error_operator

    def work():
        bonds = [*range(1, sites - 1, 2), *range(0, sites - 1, 2)]  # the last term is outermost
        terms = [QubitOperator(((n, x), (n + 1, x))) for n in bonds for x in "XYZ"]
        error = error_operator(terms, length - 1)
        str(error)
        return lambda: answers.of_strings((k, x.real) for k, x in error.terms.items())

    return work
