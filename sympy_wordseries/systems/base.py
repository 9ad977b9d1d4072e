"""What all concrete systems share: their variables, and numerical evaluation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

import sympy as sp

from ..errors import WordSeriesError
from ..splitting.arguments import as_method
from ..splitting.method import Splitting
from ..text.display import Displayed
from .arguments import FieldLike, as_function
from .equations import Equations
from .kinds import Exprs, added
from .symbols import CheckedSubstitution

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

R = TypeVar("R", bound=Equations, covariant=True)
Flows: TypeAlias = "Mapping[str, Callable[[NDArray[Any], float], ArrayLike]]"
State: TypeAlias = "ArrayLike | Mapping[sp.Symbol, complex]"


class System(CheckedSubstitution, Displayed, Generic[R]):
    """A public system over its `rep`, the equations as plain data."""

    is_hamiltonian: bool

    def __init__(self, rep: R) -> None:
        self.rep = rep
        self.variables: Exprs = rep.kind.given(rep.variables)

    def function(
        self, expr: FieldLike | Mapping[sp.Expr, sp.Expr]
    ) -> Callable[[ArrayLike], NDArray[Any]]:
        """An expression, a column or a change of variables as a fast function of states.

        Args:
            expr: In the system's variables, with no other symbol.

        Returns:
            A function of a state, which lists the variables, positions first, and then the time
            if the system has one. An array of states has them on its last axis.
        """
        from .stepping import state_function  # loads NumPy

        state = self.rep.state
        given: Any = (
            [expr.get(x, x) for x in self.rep.kind.given(state)]
            if isinstance(expr, Mapping)
            else expr
        )
        alone = isinstance(given, str) or not isinstance(given, (Iterable, sp.MatrixBase))
        exprs = [as_function(x, "expr", state) for x in ([given] if alone else given)]
        return state_function(exprs, state, alone)

    def integrate(
        self, method: Splitting | str, x0: State, h: complex, steps: int, flows: Flows | None = None
    ) -> NDArray[Any]:
        """Take steps of a splitting method. Kicks, drifts and linear parts are solved exactly.

        Args:
            method: A `Splitting`, or a name in the catalogue.
            x0: The first state: a number for each variable, in order or in a dictionary. A
                system's time starts at 0 unless it is given too.
            h: The step.
            steps: How many to take.
            flows: For any other part, a function of state and time, as in
                ``flows={"B": lambda x, t: ...}``.

        Returns:
            The states after 0, 1, ..., `steps` steps, as the rows of an array.
        """
        from .stepping import Stepper

        return Stepper(self.rep, method, flows).trajectory(x0, h, steps)

    def energy_error(
        self,
        method: Splitting | str,
        x0: State,
        h: ArrayLike,
        time: float,
        flows: Flows | None = None,
    ) -> NDArray[Any]:
        """The change of a Hamiltonian system's energy, for each of some step sizes.

        Args:
            method: A `Splitting`, or a name in the catalogue.
            x0: The first state, as for `integrate`.
            h: The step sizes.
            time: The change is taken at the step nearest to this time.
            flows: As for `integrate`.

        Returns:
            The size of the change, in an array of the shape of `h`.
        """
        from .stepping import Stepper

        if not self.is_hamiltonian:
            raise WordSeriesError(
                f"energy_error needs a Hamiltonian system; got a {type(self).__name__}."
            )
        method = as_method(method)
        stepper, (energy,) = (
            Stepper(self.rep, method, flows),
            added(*self.rep.pieces(method).values()),
        )
        return stepper.changes(self.function(energy), x0, h, time)
