"""The two kinds of classical system. All that differs between them is said here, once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import sympy as sp

from ..algebra.family import Family, require_algebra
from ..algebra.lie import commutator_label
from ..algebra.truncation import Level
from ..scalars.exact import ExactRing
from ..text.display import Label
from ..text.ordering import rate_label
from .realisations import Element, Fields, Hamiltonians, dynkin_sum
from .stand_ins import restored

T = TypeVar("T")
Exprs = tuple[sp.Expr, ...]  # a vector field's components, or a Hamiltonian alone


class FieldKind:
    """A system that is given by the components of its vector field."""

    is_hamiltonian = False
    linear_degree = 1  # of the terms that make the system linear
    part_symbol, perturbation_symbol = "f", "f"
    unperturbed_label = Label("f0", "f^{(0)}")
    structure: Exprs = ()  # what the bracket is made of, beside derivatives

    def __init__(self, variables: Exprs) -> None:
        self.variables, self.size = variables, len(variables)

    def keywords(self) -> dict[str, Any]:
        """The variables, as a constructor takes them."""
        return {"x": self.given(list(self.variables))}

    def given(self, value: T) -> T:
        """In the variables as the user gave them, where symbols stand in for those."""
        return restored(value, self.variables)

    def shaped(self, exprs: Sequence[sp.Expr]) -> sp.Expr:
        """As a user gets it: a field as a column, and a Hamiltonian as an expression."""
        return sp.ImmutableMatrix(self.given(list(exprs)))

    def stored(self, exprs: Exprs) -> sp.Expr | list[sp.Expr]:
        """As a constructor takes it."""
        return self.given(list(exprs))

    def shown(self, exprs: Exprs) -> sp.Basic:
        return sp.Tuple(*exprs)

    def vector_field(self, exprs: Exprs) -> Exprs:
        return exprs

    def poisson_entries(self) -> dict[tuple[int, int], sp.Expr]:
        """The brackets of the variables, by their places, where they are not zero."""
        return {}

    def algebra(self, ring: ExactRing) -> Fields:
        return Fields(ring, self.variables)

    def require_family(self, family: Family) -> None:
        """Refuses a family that has no `series`."""

    def series(self, algebra: Fields, values: Level, parts: Mapping[str, Element]) -> Element:
        """The word series; for Hamiltonians, the sum of beta_w H_w."""
        return algebra.word_series(values, parts, algebra.element(self.variables))

    def bracket_label(self, left: Label, right: Label) -> Label:
        return commutator_label(left, right)

    def result_labels(self) -> list[Label]:
        """What stands before each expression of a normal form."""
        return list(map(rate_label, self.variables))


class HamiltonianKind(FieldKind):
    """A system that is given by its Hamiltonian, in the positions and then the momenta."""

    is_hamiltonian = True
    linear_degree = 2
    part_symbol, perturbation_symbol = "H", "V"
    unperturbed_label = Label("H0", "H_0")

    def __init__(self, variables: Exprs) -> None:
        self.variables, self.size = variables, 1

    def keywords(self) -> dict[str, Any]:
        x, half = self.given(list(self.variables)), len(self.variables) // 2
        return {"q": x[:half], "p": x[half:]}

    def shaped(self, exprs: Sequence[sp.Expr]) -> sp.Expr:
        return self.given(exprs[0])

    stored = shaped

    def shown(self, exprs: Exprs) -> sp.Basic:
        return exprs[0]

    def vector_field(self, exprs: Exprs) -> Exprs:
        return hamiltonian_field(exprs[0], self.variables)

    def poisson_entries(self) -> dict[tuple[int, int], sp.Expr]:
        half = len(self.variables) // 2
        upper: dict[tuple[int, int], sp.Expr] = {(n, half + n): sp.S.One for n in range(half)}
        return upper | {(j, i): -x for (i, j), x in upper.items()}

    def algebra(self, ring: ExactRing) -> Fields:
        return Hamiltonians(ring, self.variables)

    def require_family(self, family: Family) -> None:
        require_algebra(family, "The family of a Hamiltonian")

    def series(self, algebra: Fields, values: Level, parts: Mapping[str, Element]) -> Element:
        return dynkin_sum(algebra, values, parts)

    def bracket_label(self, left: Label, right: Label) -> Label:
        """The commutator [f, g] has the Hamiltonian {G, F}."""
        return Label(f"{{{right.plain},{left.plain}}}", rf"\{{{right.latex},{left.latex}\}}")

    def result_labels(self) -> list[Label]:
        return [Label("H", r"\widehat{H}")]


def hamiltonian_field(hamiltonian: sp.Expr, variables: Exprs) -> Exprs:
    half = len(variables) // 2
    return (
        *(hamiltonian.diff(p) for p in variables[half:]),
        *(-hamiltonian.diff(q) for q in variables[:half]),
    )


def expressions(ring: ExactRing, element: Element, variables: Exprs, size: int) -> Exprs:
    return (
        tuple(ring.writer.collected(x, variables) for x in element)
        if element
        else (sp.S.Zero,) * size
    )


def added(*vectors: Sequence[sp.Expr | int]) -> Exprs:
    return tuple(sp.Add(*column) for column in zip(*vectors, strict=True))
