"""What all concrete systems share: checked variables, and numerical evaluation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from ..algebra.display import Displayed
from ..algebra.lie import LieElement
from ..algebra.symbolic import Substitutable
from ..errors import WordSeriesError, brief
from ..scalars.exact import ExactRing
from ..scalars.numbers import as_expr
from ..settings import listed
from ..splitting.method import Splitting
from ..storage import StoredValue
from .brackets import Element

Exprs = tuple[Any, ...]  # a vector field's components, or a Hamiltonian alone


def as_variables(value: Any, name: str) -> Exprs:
    symbols = [value] if isinstance(value, sp.Symbol) else listed(value, name, "a list of symbols")
    if (
        not symbols
        or not all(isinstance(x, sp.Symbol) for x in symbols)
        or len(set(symbols)) < len(symbols)
    ):
        raise WordSeriesError(f"{name} must be a list of distinct symbols; got {brief(value)}.")
    return tuple(symbols)


def as_canonical_variables(q: Any, p: Any) -> Exprs:
    positions, momenta = as_variables(q, "q"), as_variables(p, "p")
    if len(positions) != len(momenta):
        raise WordSeriesError(f"q and p must be equally long; got {brief(q)} and {brief(p)}.")
    return as_variables(positions + momenta, "q and p together")


def as_function(value: Any, name: str, variables: Exprs) -> Any:
    """Text uses the variables by name. A namesake would silently count as a constant."""
    expr, by_name = as_expr(value, name), {x.name: x for x in variables}
    namesakes = {
        x: by_name[str(x)]
        for x in expr.free_symbols - set(variables)
        if getattr(x, "name", None) in by_name and not x.is_Dummy
    }
    if namesakes and not isinstance(value, str):
        raise WordSeriesError(
            f"{name} has a symbol {next(iter(namesakes))} whose assumptions differ from those of "
            "the variable of that name. Create the symbol once, and use it for both."
        )
    expr = expr.xreplace(namesakes)
    return expr.doit() if expr.has(sp.Sum, sp.Derivative) else expr


def as_field(value: Any, name: str, variables: Exprs) -> Exprs:
    alone = len(variables) == 1 and (
        isinstance(value, str) or not isinstance(value, (Iterable, sp.MatrixBase))
    )
    components = (
        [value] if alone else listed(value, name, "a list with one entry for each variable")
    )
    if len(components) != len(variables):
        raise WordSeriesError(
            f"{name} needs one component for each of the variables {list(variables)}; got "
            f"{len(components)}."
        )
    return tuple(as_function(x, f"{name}[{n}]", variables) for n, x in enumerate(components))


def as_constant(value: Any, name: str, variables: Exprs) -> Any:
    expr = as_expr(value, name)
    if expr.has(*variables):
        raise WordSeriesError(
            f"{name} must not depend on the variables {list(variables)}; got {expr}."
        )
    return expr


def hamiltonian_field(hamiltonian: Any, variables: Exprs) -> Exprs:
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


def added(*vectors: Sequence[Any]) -> Exprs:
    return tuple(sp.Add(*column) for column in zip(*vectors, strict=True))


class System(Substitutable, StoredValue, Displayed):
    variables: Exprs
    is_hamiltonian: bool

    @property
    def _size(self) -> int:
        return 1 if self.is_hamiltonian else len(self.variables)

    def _shaped(self, exprs: Sequence[Any]) -> Any:
        """A Hamiltonian as an expression, and a field as a column."""
        return exprs[0] if self.is_hamiltonian else sp.ImmutableMatrix(exprs)

    def _variable_keywords(self) -> dict[str, Any]:
        x, half = list(self.variables), len(self.variables) // 2
        return {"q": x[:half], "p": x[half:]} if self.is_hamiltonian else {"x": x}

    def _vector_field(self, exprs: Exprs) -> Exprs:
        return hamiltonian_field(exprs[0], self.variables) if self.is_hamiltonian else exprs

    def _pieces(self, method: Splitting) -> dict[str, Exprs]:
        """What each part of a method stands for."""
        raise NotImplementedError

    def _unevaluated_sum(self, coefficients: LieElement) -> Any:
        raise NotImplementedError

    def _require_constant(self, coefficients: Any) -> None:
        if shared := coefficients.free_symbols & set(self.variables):
            raise WordSeriesError(
                f"The coefficients depend on the variables {brief(shared)}. Use other "
                "symbols in them."
            )

    def function(self, expr: Any) -> Callable[[Any], Any]:
        """An expression, a column or a change of variables as a fast function of states.

        A state lists the variables, positions first; an array of states has them on its last axis.
        """
        from .stepping import state_function  # loads NumPy

        if isinstance(expr, Mapping):
            expr = [expr.get(x, x) for x in self.variables]
        alone = isinstance(expr, str) or not isinstance(expr, (Iterable, sp.MatrixBase))
        exprs = [as_function(x, "expr", self.variables) for x in ([expr] if alone else expr)]
        return state_function(exprs, self.variables, alone)

    def integrate(self, method: Splitting, x0: Any, h: Any, steps: int, flows: Any = None) -> Any:
        """The states after 0, 1, ..., `steps` steps, as the rows of an array.

        Kicks, drifts and linear parts are solved exactly. For any other part, `flows` gives a
        function of state and time, as in ``flows={"B": lambda x, t: ...}``.
        """
        from .stepping import Stepper

        return Stepper(self, method, flows).trajectory(x0, h, steps)

    def energy_error(
        self, method: Splitting, x0: Any, h: Any, time: float, flows: Any = None
    ) -> Any:
        """For each step size in `h`, the change of the energy at the step nearest to `time`."""
        from .stepping import Stepper

        if not self.is_hamiltonian:
            raise WordSeriesError(
                f"energy_error needs a Hamiltonian system; got a {type(self).__name__}."
            )
        stepper = Stepper(self, method, flows)
        return stepper.changes(self.function(added(*self._pieces(method).values())[0]), x0, h, time)
