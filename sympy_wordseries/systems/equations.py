"""The equations of a system as plain data. A public system holds them as its `rep`."""

from __future__ import annotations

import sympy as sp

from ..algebra.family import LieElement
from ..algebra.matching import symbols_in
from ..algebra.vectors import WordVector
from ..errors import WordSeriesError, brief
from ..splitting.method import Splitting
from ..text.display import Combination
from .arguments import as_constant
from .kinds import Exprs, FieldKind
from .symbols import require_no_namesakes, warn_of_time


class Equations:
    """`given` is all that the user gave beside the variables, in nested tuples.

    A `state` lists the variables, and then the `time` if there is one.
    """

    def __init__(self, kind: FieldKind, given: object, time: sp.Expr | None = None) -> None:
        self.kind, self.variables, self.time = kind, kind.variables, time
        self.state = kind.variables if time is None else (*kind.variables, time)
        self.symbols = symbols_in((given, self.state, kind.structure))
        require_no_namesakes(self.symbols, "The system")
        if time is None:
            warn_of_time(self.symbols, self.variables)

    def pieces(self, method: Splitting) -> dict[str, Exprs]:
        """What each part of a method stands for."""
        raise NotImplementedError

    def vector_field(self, exprs: Exprs) -> Exprs:
        """That of a piece."""
        return self.kind.vector_field(exprs)

    def evaluated(self, coefficients: LieElement) -> Exprs:
        """A sum of brackets of the parts, or of the perturbation's modes."""
        raise NotImplementedError

    def brackets(self, coefficients: LieElement) -> Combination:
        """The same sum as it is shown."""
        raise NotImplementedError

    def require_constant(self, coefficients: WordVector) -> None:
        if shared := coefficients.free_symbols & set(self.state):
            raise WordSeriesError(
                f"The coefficients depend on the variables {brief(shared)}. Use other "
                "symbols in them."
            )
        self.require_no_namesakes(*coefficients.free_symbols)

    def step_size(self, h: object) -> sp.Expr:
        step = as_constant(h, "h", self.state)
        self.require_no_namesakes(step)
        return step

    def require_no_namesakes(self, *exprs: sp.Basic) -> None:
        require_no_namesakes([*self.symbols, *exprs], "The system, with what it is given,")
