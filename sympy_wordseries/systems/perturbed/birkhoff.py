"""The normal forms at an equilibrium: Birkhoff's of a Hamiltonian, Poincaré–Dulac's of a field."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy as sp

from ...errors import WordSeriesError
from ...oscillatory.spectrum import VectorsLike
from ...progress import working
from ...scalars.numbers import ExprLike, precision_of
from ...scalars.points import parameters_of
from ...settings import whole_number
from ..arguments import (
    FieldLike,
    PointLike,
    VariablesLike,
    as_canonical_variables,
    as_field,
    as_function,
)
from ..conjugates import with_conjugates
from ..kinds import FieldKind, HamiltonianKind
from ..stand_ins import originals, restored
from .expansions import Expansion
from .perturbed_equations import NoFrequencyError
from .perturbed_systems import PerturbedField, PerturbedHamiltonian, PerturbedSystem
from .rounded_rank import has_zero_mode
from .small_terms import BY_DEGREE
from .system_normal_form import SystemNormalForm

EXACT_BITS = 200  # to which exact entries are compared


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
    """Expand an analytic Hamiltonian about an equilibrium, and normalise it.

    The equilibrium may have oscillators, saddles and complex saddles.

    Args:
        H: The Hamiltonian.
        q: The positions.
        p: The momenta.
        degree: The highest degree, in `q` and `p`, of the normal form.
        at: The equilibrium, as a dictionary from variables to values; those left out are 0.
            Floats that are right to a few digits are refined.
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
    series = Expansion(HamiltonianKind(variables), (as_function(H, "H", variables),), degree, at)
    pairs = zip(variables, variables[len(variables) // 2 :], strict=False)
    if missing := [x for pair in pairs if not series.leading[0].has(*pair) for x in pair]:
        raise WordSeriesError(
            f"The equilibrium is degenerate: the quadratic part of H leaves out {missing}. Use "
            "PerturbedHamiltonian, in which that degree of freedom is a slow one."
        )
    # With a zero mode, the quadratic part alone does not tell where the equilibrium is.
    is_open = any(x != 0 for x in series.centre.values()) and _may_be_singular(series)
    parts, centre = (series.linear[0], series.higher[0]), series.centre if is_open else None
    system = partial(PerturbedHamiltonian, *parts, q, p, at=centre)
    return _normalised(system, series, degree - 2, gauge, keep, near)


def poincare_dulac(
    f: FieldLike,
    x: VariablesLike,
    degree: int,
    *,
    at: PointLike | FieldLike | None = None,
    gauge: str = "product",
    keep: VectorsLike = (),
    near: PointLike | None = None,
) -> SystemNormalForm:
    """Expand an analytic vector field about an equilibrium, and normalise it.

    Args:
        f: The field, with one expression for each variable.
        x: The variables.
        degree: The highest degree, in `x`, of the normal form.
        at: As for `birkhoff`.
        gauge: As for `birkhoff`.
        keep: As for `birkhoff`.
        near: As for `birkhoff`.

    Returns:
        The normal form, with the change of variables that gives it.

    >>> x, y = sp.symbols("x y")
    >>> ws.poincare_dulac([x + x * y, 2 * y + x**2 + y**2], x=[x, y], degree=3)
    x' = x
    y' = 2*y + x**2
    """
    (variables, (field,)), degree = with_conjugates({"f": f}, x), whole_number(degree, "degree", 1)
    if any(isinstance(y, sp.conjugate) for y in originals(variables).values()):
        linear = Expansion(FieldKind(variables), as_field(field, "f", variables), 1, at).linear
        fields = {"f0": restored(linear, variables), "f": f}  # the parameters of f0 are real
        _, (_, field) = with_conjugates(fields, variables, real_in="f0")
    series = Expansion(FieldKind(variables), as_field(field, "f", variables), degree, at)
    system = partial(PerturbedField, series.linear, series.higher, variables, at=series.centre)
    return _normalised(system, series, degree - 1, gauge, keep, near)


def _may_be_singular(series: Expansion) -> bool:
    """Whether the quadratic part is degenerate, for generic parameters and within rounding."""
    (quadratic,), variables = series.leading, series.variables
    point = {
        x: sp.Rational(sp.prime(n + 9), 37)
        for n, x in enumerate(parameters_of([quadratic], variables))
    }
    hessian = sp.hessian(quadratic.xreplace(point), variables)
    return has_zero_mode(hessian.tolist(), precision_of(quadratic) or EXACT_BITS)


def _normalised(
    construct: Callable[..., PerturbedSystem],
    series: Expansion,
    length: int,
    gauge: str,
    keep: VectorsLike,
    near: PointLike | None,
) -> SystemNormalForm:
    with working("Normalising"):
        try:
            system = construct(parameter=BY_DEGREE, near=series.near(near))
        except NoFrequencyError:
            raise WordSeriesError(
                "The equilibrium is not elliptic or hyperbolic in any direction: its linear part "
                "has no eigenvalue other than zero, so no term oscillates, grows or decays. "
                "Normal forms of a nilpotent linear part, as at a Bogdanov-Takens point, are "
                "outside the theory."
            ) from None
        form = system.normal_form(length, gauge, keep=keep)
    form.rep.original = series.exprs
    return form
