"""The Birkhoff normal form at an elliptic equilibrium."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from ...errors import WordSeriesError, brief
from ...oscillatory.spectrum import VectorsLike
from ...scalars.deciding import is_zero
from ...scalars.floating import evaluate
from ...scalars.numbers import ExprLike, digits_of, precision_of
from ...scalars.points import parameters_of
from ...scalars.series.taylor import homogeneous_parts
from ...scalars.substitution import at_values
from ...settings import check_size, whole_number
from ...text.values import as_point
from ..arguments import (
    FieldLike,
    PointLike,
    VariablesLike,
    as_canonical_variables,
    as_constant,
    as_field,
    as_function,
)
from ..kinds import Exprs
from ..symbols import require_no_namesakes
from .perturbed_equations import NoFrequencyError
from .perturbed_systems import PerturbedHamiltonian
from .small_terms import BY_DEGREE
from .system_normal_form import SystemNormalForm


def birkhoff(
    H: ExprLike,
    q: VariablesLike,
    p: VariablesLike,
    degree: int,
    *,
    at: PointLike | FieldLike | None = None,
    gauge: str = "product",
    keep: VectorsLike = (),
    near: PointLike | None = None,
) -> SystemNormalForm:
    """Expand an analytic Hamiltonian about an elliptic equilibrium, and normalise it.

    Args:
        H: The Hamiltonian.
        q: The positions.
        p: The momenta.
        degree: The highest degree, in `q` and `p`, of the normal form.
        at: The equilibrium, as a dictionary from variables to values; those left out are 0.
        gauge: ``"product"`` or ``"exponential"``, as for `normal_form`.
        keep: Modes, such as ``[(2, -1)]``, that are kept as if they were resonant.
        near: Values of parameters, which stay symbols. They choose the regime in which the result
            holds, and its `assumptions` say how far that reaches.

    Returns:
        The normal form, with the change of variables that gives it.

    >>> q, p, J = sp.symbols("q p J")
    >>> ws.birkhoff(p**2 / 2 + sp.cos(q), q=[q], p=[p], degree=6, at={q: sp.pi}).in_actions([J])
    -J**3/256 - J**2/16 + J - 1
    """
    variables, degree = as_canonical_variables(q, p), whole_number(degree, "degree", 2)
    check_size(degree**4, "steps")
    H, centre = as_function(H, "H", variables), _point(at, variables)
    require_no_namesakes([H, *centre.values()], "H, with at,")
    if precision := precision_of(H, *centre.values()):
        centre = {
            x: x0.evalf(digits_of(precision)) if not x0.is_Float else x0 for x, x0 in centre.items()
        }
    constant, linear, quadratic, *higher = homogeneous_parts(H, centre, degree, "H")
    if not is_zero(linear) and not _is_at_rest_up_to_rounding(H, centre):
        raise WordSeriesError(
            f"The point {brief(centre)} is no equilibrium: there H has the linear terms "
            f"{brief(linear)}. "
            "Give the equilibrium as at={...} or --at."
        )
    pairs = zip(variables, variables[len(variables) // 2 :], strict=False)
    if missing := [x for pair in pairs if not quadratic.has(*pair) for x in pair]:
        raise WordSeriesError(
            f"The equilibrium is not elliptic: the quadratic part of H leaves out {missing}. Use "
            "PerturbedHamiltonian, in which that degree of freedom is a slow one."
        )
    shift = {x: x - x0 for x, x0 in centre.items() if x0 != 0}
    H0, V = (constant + quadratic).xreplace(shift), sp.Add(*higher).xreplace(shift)
    # A parameter of H may be absent up to this degree, and f'(0) may have appeared.
    left = parameters_of([H0, V], variables)
    point = as_point(near, "near", parameters_of([H, *centre.values(), *left], variables))
    point = {x: value for x, value in point.items() if x in left}
    try:
        system = PerturbedHamiltonian(H0, V, q, p, parameter=BY_DEGREE, near=point)
    except NoFrequencyError:
        raise WordSeriesError(
            "The equilibrium is not elliptic or hyperbolic in any direction: all eigenvalues of "
            f"the quadratic part {brief(quadratic)} are zero, so no term can be removed."
        ) from None
    form = system.normal_form(degree - 2, gauge, keep=keep)
    form.rep.original = H
    return form


def _point(at: Any, variables: Exprs) -> dict[Any, Any]:
    require_no_namesakes(
        [*variables, *(at if isinstance(at, Mapping) else ())], "at, with q and p,"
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


def _is_at_rest_up_to_rounding(H: Any, centre: dict[Any, Any]) -> bool:
    """Each force is compared with what rounding does to that force, so units do not matter."""
    precision = precision_of(H, *centre.values())
    parameters = sorted(
        H.free_symbols.union(*(x.free_symbols for x in centre.values())) - set(centre), key=str
    )
    sample = {x: sp.Rational(sp.prime(n + 9), 37) for n, x in enumerate(parameters)}

    def size(expr: Any) -> Any:
        return abs(evaluate(at_values(at_values(expr, centre), sample), precision or 53))

    def reach(force: Any) -> Any:
        moved = sum(size(x * force.diff(x)) for x in centre)
        return moved + sum(map(size, sp.Add.make_args(force)))

    forces = (H.diff(x) for x in centre)
    return precision is not None and all(
        size(f) <= reach(f) * 2.0 ** (8 - precision) for f in forces
    )
