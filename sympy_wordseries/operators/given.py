"""H0 and V as the user gives them: checked, stored, shown and substituted in."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

import sympy as sp

from ..algebra.symbolic import Edit, Substitutable
from ..errors import WordSeriesError
from ..storage import Call, StoredValue
from ..text.display import Block, Displayed, Label
from ..text.formula import latex
from ..text.parsing import as_expr
from .arguments import as_symbol, edited_operator, kept_symbol
from .eigenbasis import Eigenbasis
from .fourier import as_harmonics, truncated
from .grading import Grading, Problem
from .hermitian import hermitian_space, real_symbols
from .kinds import OperatorExpr, OperatorLike
from .layout import operator_block
from .sites import Sites, as_operator, quoted

P = TypeVar("P", bound="PerturbedBase")


class PerturbedBase(Substitutable, StoredValue, Displayed):
    """The data of a `PerturbedOperator`, which its results are built on."""

    def __init__(
        self,
        H0: OperatorLike,
        V: Any,
        t: sp.Symbol | None,
        parameter: sp.Symbol | None,
        harmonics: int | None,
    ) -> None:
        self.H0, self.t = as_operator(H0, "H0"), None if t is None else as_symbol(t, "t")
        self.parameter = None if parameter is None else as_symbol(parameter, "parameter")
        self.harmonics = as_harmonics(harmonics, t)
        self.V: OperatorExpr | dict[sp.Expr, OperatorExpr]
        by_gap = isinstance(V, Mapping)
        if by_gap:
            self.V = {as_expr(gap, "A gap in V"): as_operator(x, "V") for gap, x in V.items()}
            named = {f"V[{gap}]": x for gap, x in self.V.items()}
            _require_symbols(self.H0, self.V, t)
        else:
            self.V = as_operator(V, "V")
            named = {"V": truncated(self.V, t, self.harmonics)}
        require_constant(self.H0, "H0", {"t": self.t, "parameter": self.parameter})
        space = hermitian_space({"H0": self.H0, **named}, self.t, self.parameter)
        basis = None if by_gap else Eigenbasis(self.H0, space.reality, "H0")
        self.size, self._real = space.sites.size, real_symbols(space)
        self._real += basis.assumptions if basis else []
        V = self.V if by_gap else named["V"]
        self.problem = Problem(self.H0, V, self.t, self.parameter, space.reality, basis)

    @property
    def assumptions(self) -> list[sp.Rel]:
        """What was taken to be real or positive, as SymPy relations."""
        return list(self._real)

    def given_orders(self, top: int) -> dict[int, OperatorExpr]:
        """H0 and V as they were typed; with a parameter, V by its powers."""
        V = sp.Add(*self.V.values()) if isinstance(self.V, dict) else self.problem.perturbation
        if self.parameter is None:
            return {0: self.H0, 1: V}
        grading = Grading(self.problem, top)
        orders = {n: grading.write({n: x}) for n, x in grading.field.items()}
        return {0: grading.with_constant(self.H0)} | orders

    def _edited(self: P, edit: Edit) -> P:
        V: Any
        if isinstance(self.V, dict):
            V = {}
            for gap, x in self.V.items():
                new = edit(gap, "a gap")
                V[new] = V.get(new, 0) + edited_operator(x, edit, "V")
        else:
            V = edited_operator(self.V, edit, "V")
        t, parameter = (
            kept_symbol(self.t, edit, "the time"),
            kept_symbol(self.parameter, edit, "the parameter that orders the terms"),
        )
        H0 = edited_operator(self.H0, edit, "H0")
        return type(self)(H0, V, t=t, parameter=parameter, harmonics=self.harmonics)

    def _call(self) -> Call:
        options = {"t": self.t, "parameter": self.parameter, "harmonics": self.harmonics}
        return (self.H0, self.V), {key: x for key, x in options.items() if x is not None}

    def _blocks(self) -> list[Block]:
        if isinstance(self.V, dict):
            parts = [(Label(f"V[{k}]", f"V_{{{latex(k)}}}"), [x]) for k, x in self.V.items()]
        else:
            parts = [(Label("V", "V"), [self.V])]
        return [operator_block((Label("H0", "H_0"), [self.H0]), *parts)]


def require_constant(operator: OperatorExpr, name: str, symbols: Mapping[str, Any]) -> None:
    for role, symbol in symbols.items():
        if symbol is not None and any(x.has(symbol) for x in Sites([operator]).scalars):
            raise WordSeriesError(f"{name} depends on {role}={symbol}. Move those terms out of it.")


def _require_symbols(
    H0: OperatorExpr, parts: Mapping[Any, OperatorExpr], t: sp.Symbol | None
) -> None:
    sites = Sites([H0, *parts.values()])
    if t is not None or sites.is_matrix or not parts or not Sites([H0]).symbols:
        raise WordSeriesError(
            "V may be a dictionary of gaps only if H0 and its values are non-commuting symbols, "
            f"and without t; got H0 = {quoted(H0)}. For other operators, give the sum."
        )
