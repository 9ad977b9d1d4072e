"""A Hamiltonian or a vector field, left unevaluated as a sum of brackets."""

from __future__ import annotations

import sympy as sp

from ..algebra.family import LieElement
from ..algebra.symbolic import Edit, edited
from ..storage import Call
from ..text.display import Block, Displayed, formula_block
from .base import System
from .equations import Equations
from .symbols import CheckedSubstitution


class BracketSeries(CheckedSubstitution, Displayed):
    """A sum of coefficients times nested brackets, as ``evaluate=False`` returns it.

    Args:
        system: The system whose parts, or whose modes, the letters stand for.
        coefficients: The sum, in the Lyndon basis. `doit` evaluates it.

    >>> q, p, h = sp.symbols("q p h")
    >>> split = ws.SplitHamiltonian({"A": p**2 / 2, "B": q**4}, q=[q], p=[p])
    >>> series = split.modified_hamiltonian(ws.method("Lie-Trotter"), h, length=2, evaluate=False)
    >>> series
    H_A + H_B + h/2*{H_B,H_A}
    >>> series.doit()
    2*h*p*q**3 + p**2/2 + q**4
    """

    def __init__(self, system: System[Equations], coefficients: LieElement) -> None:
        self.system, self.coefficients = system, coefficients

    def doit(self) -> sp.Expr:
        """The sum with its brackets worked out: a Hamiltonian, or a field as a column."""
        equations = self.system.rep
        return equations.kind.shaped(equations.evaluated(self.coefficients))

    def _edited(self, edit: Edit) -> BracketSeries:
        return BracketSeries(edited(self.system, edit), edited(self.coefficients, edit))

    def _call(self) -> Call:
        return (self.system, self.coefficients), {}

    def _blocks(self) -> list[Block]:
        return [formula_block(self.system.rep.brackets(self.coefficients))]
