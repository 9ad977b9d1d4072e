"""Operators, and matrices built from Kronecker products, for the tests of operators."""

import math

import numpy as np
import sympy as sp
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.fermion import FermionOp
from sympy.physics.quantum.pauli import SigmaMinus, SigmaPlus, SigmaX, SigmaY, SigmaZ

import sympy_wordseries as ws

X, Y, Z, Plus, Minus = SigmaX, SigmaY, SigmaZ, SigmaPlus, SigmaMinus
a, b, c, d = BosonOp("a"), BosonOp("b"), FermionOp("c"), FermionOp("d")
ad, bd, cd, dd = map(Dagger, (a, b, c, d))
g, h, t, w, W, alpha, J, U, F = sp.symbols("g h t omega Omega alpha J U F", positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
A, B, C = sp.symbols("A B C", commutative=False)


def hermitian(seed, size=4):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(size, size)) + 1j * random.normal(size=(size, size))
    return (matrix + matrix.conj().T) / 4


def distance(left, right):
    return np.linalg.norm(left - right, 2)


def rate(error, small):
    """The power of its argument at which an error falls."""
    return math.log2(error(small) / error(small / 2))


def summed(orders, small):
    return sum(small**k * ws.to_matrix(x) for k, x in orders.items())


def same(left, right):
    """For sums whose operators stand in the same order."""
    terms = {}
    for term in sp.Add.make_args(sp.expand(left - right, commutator=True)):
        scalars, operators = term.args_cnc()
        terms.setdefault(tuple(operators), []).append(sp.Mul(*scalars))
    return all(sp.cancel(sp.Add(*x)) == 0 for x in terms.values())
