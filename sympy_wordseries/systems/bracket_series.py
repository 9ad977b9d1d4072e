"""A Hamiltonian or a vector field, left unevaluated as a sum of brackets."""

from __future__ import annotations

import sympy as sp

from ..algebra.family import LieElement
from ..algebra.sums import Graded
from ..algebra.symbolic import Edit, edited
from ..storage import Call
from ..text.display import Block, Cell, Combination, Displayed, Label, formula_block
from ..text.orders import evident_order
from .base import System
from .equations import Equations
from .symbols import CheckedSubstitution

MAX_GROUPED = 5000  # terms; beyond that, only those that are shown become expressions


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
        return [formula_block(_by_powers(self.system.rep.brackets(self.coefficients)))]


def _by_powers(terms: Combination) -> Cell:
    """Each power of the step once, if every coefficient is a multiple of one."""
    pairs = [(x.expr, label) for x, label in terms.pairs()] if terms.size <= MAX_GROUPED else []
    small = evident_order([x for x, _ in pairs])
    groups: dict[sp.Expr, dict[Label, sp.Expr]] = {}
    for x, label in pairs if len(small) == 1 else ():
        rest, power = x.as_independent(*small, as_Add=False)
        if power != 1 and power.as_base_exp()[0] not in small:
            return terms
        groups.setdefault(power, {})[label] = rest
    return Graded(groups.items(), lambda label: label) if groups else terms
