"""A Hamiltonian or a vector field, left unevaluated as a sum of brackets."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..algebra.family import LieElement, brackets_of
from ..algebra.letters import subscripted
from ..algebra.lie import commutator_label
from ..algebra.symbolic import Edit, edited
from ..storage import Call
from ..text.display import Block, Displayed, Label, formula_block
from .base import System
from .symbols import CheckedSubstitution


class BracketSeries(CheckedSubstitution, Displayed):
    """A sum of coefficients times nested brackets, as ``evaluate=False`` returns it.

    `coefficients` is the sum in the Lyndon basis, and `doit` evaluates it.

    >>> q, p, h = sp.symbols("q p h")
    >>> split = ws.SplitHamiltonian({"A": p**2 / 2, "B": q**4}, q=[q], p=[p])
    >>> series = split.modified_hamiltonian(ws.method("Lie-Trotter"), h, length=2, evaluate=False)
    >>> series
    H_A + H_B + h/2*{H_B,H_A}
    >>> series.doit()
    2*h*p*q**3 + p**2/2 + q**4
    """

    def __init__(self, system: System, coefficients: LieElement) -> None:
        self.system, self.coefficients = system, coefficients

    def doit(self) -> Any:
        return self.system._unevaluated_sum(self.coefficients)

    def _edited(self, edit: Edit) -> BracketSeries:
        return BracketSeries(edited(self.system, edit), edited(self.coefficients, edit))

    def _call(self) -> Call:
        return (self.system, self.coefficients), {}

    def _blocks(self) -> list[Block]:
        hamiltonian, perturbed = self.system.is_hamiltonian, hasattr(self.system, "frequencies")
        symbol = ("V" if perturbed else "H") if hamiltonian else "f"
        terms = brackets_of(
            self.coefficients,
            partial(subscripted, symbol),
            _poisson_label if hamiltonian else commutator_label,
        )
        first = Label("H0", "H_0") if hamiltonian else Label("f0", r"f^{(0)}")
        return [formula_block(terms.after(first) if perturbed else terms)]


def _poisson_label(left: Label, right: Label) -> Label:
    """The commutator [f, g] has the Hamiltonian {G, F}."""
    return Label(f"{{{right.plain},{left.plain}}}", rf"\{{{right.latex},{left.latex}\}}")
