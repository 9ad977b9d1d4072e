"""A Hamiltonian or a field about an equilibrium: its linear part, and the terms above that."""

from __future__ import annotations

import random
from collections.abc import Mapping
from typing import Any

import sympy as sp

from ...errors import WordSeriesError, brief
from ...scalars.deciding import is_zero
from ...scalars.numbers import digits_of, precision_of
from ...scalars.points import Point, parameters_of
from ...scalars.series.taylor import homogeneous_parts
from ...settings import check_size
from ...text.values import as_point
from ..arguments import as_constant, as_field
from ..kinds import Exprs, FieldKind
from ..stand_ins import masked, originals
from ..symbols import require_no_namesakes
from .equilibria import DOUBLE, is_at_rest, no_equilibrium, refined
from .steady_terms import shaken, steady


class Expansion:
    """`linear` makes the system linear, and `higher` is the rest of its Taylor polynomial."""

    def __init__(self, kind: FieldKind, exprs: Exprs, degree: int, at: object) -> None:
        check_size(degree**4, "steps")
        self.exprs, self.variables, lowest = exprs, kind.variables, kind.linear_degree
        name, given = kind.part_symbol, as_equilibrium(at, kind.variables)
        require_no_namesakes([*exprs, *given.values()], f"{name}, with at,")
        precision = precision_of(*exprs, *given.values())
        if precision and not precision_of(*exprs):
            precision = max(precision, DOUBLE)  # a short float is a guess, and no limit

        def expanded(point: Point) -> list[list[Any]]:
            self.centre = {
                x: x0.evalf(digits_of(precision)) if precision and not x0.is_Float else x0
                for x, x0 in point.items()
            }
            return [_taylor_terms(x, self.centre, degree, name, precision) for x in exprs]

        parts = expanded(given)
        residuals = [x[lowest - 1] for x in parts]
        if not all(map(is_zero, residuals)):
            forces = kind.vector_field(exprs)
            if not (precision and is_at_rest(forces, self.centre, precision)):
                if not precision or (better := refined(forces, given, precision)) is None:
                    terms = "has the linear terms" if kind.is_hamiltonian else "is"
                    evidence = f"{name} {terms} {brief(kind.stored(tuple(residuals)))}"
                    raise no_equilibrium(forces, self.centre, evidence)
                parts = expanded(better)
        shift = {x: x - x0 for x, x0 in self.centre.items() if x0 != 0}
        self.leading = [x[lowest] for x in parts]
        # A Hamiltonian keeps its constant. The forces, or a field's constant, are only rounding.
        self.linear = [sp.Add(*x[: lowest - 1], x[lowest]).xreplace(shift) for x in parts]
        self.higher = [sp.Add(*x[lowest + 1 :]).xreplace(shift) for x in parts]

    def near(self, given: object) -> Point:
        """A parameter may be absent up to this degree, and f'(0) may have appeared."""
        left = parameters_of([*self.linear, *self.higher], self.variables)
        known = parameters_of([*self.exprs, *self.centre.values(), *left], self.variables)
        return {x: value for x, value in as_point(given, "near", known).items() if x in left}


def _taylor_terms(expr: Any, centre: Point, degree: int, name: str, bits: int | None) -> list[Any]:
    """By degree, without those that the rounding of the point has made, such as sin(3.14159...)."""
    parts, generator = homogeneous_parts(expr, centre, degree, name), random.Random(0)
    moved = {x: shaken(x0, generator, bits) for x, x0 in centre.items()}
    if moved == centre:
        return parts
    try:
        others = homogeneous_parts(expr, moved, degree, name)
    except WordSeriesError:  # a pole may cancel only at the point itself
        return parts
    return list(map(steady, parts, others))


def _with_conjugates(at: Any, variables: Exprs) -> Any:
    """The value of a complex variable gives that of its conjugate, and the other way round."""
    conjugates = {x: y for x, y in originals(variables).items() if isinstance(y, sp.conjugate)}
    own = [x for x in variables if x not in conjugates]
    if conjugates and isinstance(at, (list, tuple)) and len(at) == len(own):
        at = dict(zip(own, at, strict=True))
    if not isinstance(at, Mapping):
        return at
    pairs = [(x, masked(y.args[0], variables)) for x, y in conjugates.items()]
    implied = {
        x: sp.conjugate(as_constant(at[y], "at", variables))
        for pair in pairs
        for x, y in (pair, pair[::-1])
        if y in at
    }
    return implied | dict(at)


def as_equilibrium(at: Any, variables: Exprs) -> Point:
    """A dictionary, in which what is left out is 0, or a value for each variable."""
    at = _with_conjugates(masked(at, variables), variables)
    require_no_namesakes(
        [*variables, *(at if isinstance(at, Mapping) else ())], "at, with the variables,"
    )
    if isinstance(at, Mapping) and not set(at) <= set(variables):
        raise WordSeriesError(f"at must give values to some of {list(variables)}; got {brief(at)}.")
    values = (
        [(at or {}).get(x, 0) for x in variables]
        if at is None or isinstance(at, Mapping)
        else as_field(at, "at", variables)
    )
    return {
        x: as_constant(value, "at", variables) for x, value in zip(variables, values, strict=True)
    }
