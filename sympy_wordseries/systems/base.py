"""What all concrete systems share: checked variables, and numerical evaluation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from ..algebra.family import LieElement
from ..errors import WordSeriesError, brief
from ..scalars.exact import ExactRing
from ..settings import listed
from ..splitting.arguments import as_method
from ..splitting.method import Splitting
from ..storage import refuse_unless_stored
from ..text.display import Displayed
from ..text.parsing import as_expr
from .realisations import Element
from .symbols import CheckedSubstitution, require_no_namesakes, warn_of_time

Exprs = tuple[Any, ...]  # a vector field's components, or a Hamiltonian alone
# Not differentiable in a complex variable, which a symbol is unless it is declared real.
NOT_HOLOMORPHIC = (sp.conjugate, sp.Abs, sp.re, sp.im, sp.arg, sp.sign)


def as_variables(value: Any, name: str) -> Exprs:
    if isinstance(value, sp.MatrixExpr) and not all(sp.sympify(n).is_Integer for n in value.shape):
        raise WordSeriesError(
            f"{name} has the symbolic size {value.shape}. List the variables one by one."
        )
    symbols = [value] if isinstance(value, sp.Symbol) else listed(value, name, "a list of symbols")
    if (
        not symbols
        or not all(isinstance(x, sp.Symbol) for x in symbols)
        or len(set(symbols)) < len(symbols)
    ):
        raise WordSeriesError(f"{name} must be a list of distinct symbols; got {brief(value)}.")
    require_no_namesakes(symbols, name)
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
    require_no_namesakes([expr], name)
    if expr.has(sp.Order):
        refuse_unless_stored(
            f"{name} has an order term, so it is known only in part. Give the whole function, or "
            "use .removeO()."
        )
    expr = _with_whole_powers(expr.doit() if expr.has(sp.Sum, sp.Derivative) else expr)
    _require_holomorphic(expr, name, [x for x in variables if not x.is_real])
    return expr


def _with_whole_powers(expr: Any) -> Any:
    """q**4.0 is a polynomial."""
    return expr.replace(
        lambda x: x.is_Pow and x.exp.is_Float and (x.exp - int(x.exp)).is_zero,
        lambda x: x.base ** int(x.exp),
    )


def _require_holomorphic(expr: Any, name: str, complex_variables: Sequence[Any]) -> None:
    for atom in sorted(expr.atoms(*NOT_HOLOMORPHIC), key=sp.default_sort_key):
        if inside := [x for x in complex_variables if atom.has(x)]:
            refuse_unless_stored(
                f"{name} uses {brief(atom)}, which has no Taylor series or derivative if "
                f"{inside[0]} is complex. Create {inside[0]} with real=True; or make its "
                "conjugate a variable of its own, with its own equation."
            )


def as_field(value: Any, name: str, variables: Exprs, *times: Any) -> Exprs:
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
    arguments = (*variables, *times)
    field = tuple(as_function(x, f"{name}[{n}]", arguments) for n, x in enumerate(components))
    require_no_namesakes(field, name)
    return field


def as_constant(value: Any, name: str, variables: Exprs) -> Any:
    expr = as_function(value, name, variables)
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


class System(CheckedSubstitution, Displayed):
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
        self._require_no_namesakes(*coefficients.free_symbols)

    def _check_symbols(self) -> None:
        require_no_namesakes(self._symbols(), "The system")
        warn_of_time(self._symbols(), self.variables)

    def _step_size(self, h: Any) -> Any:
        step = as_constant(h, "h", self.variables)
        self._require_no_namesakes(step)
        return step

    def _require_no_namesakes(self, *exprs: Any) -> None:
        require_no_namesakes([*self._symbols(), *exprs], "The system, with what it is given,")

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

    def integrate(
        self, method: Splitting | str, x0: Any, h: Any, steps: int, flows: Any = None
    ) -> Any:
        """The states after 0, 1, ..., `steps` steps, as the rows of an array.

        Kicks, drifts and linear parts are solved exactly. For any other part, `flows` gives a
        function of state and time, as in ``flows={"B": lambda x, t: ...}``.
        """
        from .stepping import Stepper

        return Stepper(self, method, flows).trajectory(x0, h, steps)

    def energy_error(
        self, method: Splitting | str, x0: Any, h: Any, time: float, flows: Any = None
    ) -> Any:
        """For each step size in `h`, the change of the energy at the step nearest to `time`."""
        from .stepping import Stepper

        if not self.is_hamiltonian:
            raise WordSeriesError(
                f"energy_error needs a Hamiltonian system; got a {type(self).__name__}."
            )
        method = as_method(method)
        stepper = Stepper(self, method, flows)
        return stepper.changes(self.function(added(*self._pieces(method).values())[0]), x0, h, time)
