"""The types of what users give and get."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias

import sympy as sp

from ..scalars.numbers import ExprLike


class ArrayLike(Protocol):
    """A NumPy array, or a SciPy sparse one."""

    @property
    def shape(self) -> tuple[int, ...]: ...


OperatorExpr: TypeAlias = sp.Expr  # an expression, or an immutable matrix of them
OperatorLike: TypeAlias = sp.Expr | sp.MatrixBase | ArrayLike | complex
Cutoff: TypeAlias = int | Mapping[sp.Expr, int] | None  # how many levels of the bosons to keep
Substitution: TypeAlias = dict[sp.Expr, sp.Expr]
Values: TypeAlias = Mapping[Any, ExprLike]  # by symbol, or by undefined function
