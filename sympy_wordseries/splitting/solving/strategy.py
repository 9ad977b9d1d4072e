"""Choosing between exact and numerical solution, and saying what the answer proves."""

from __future__ import annotations

import math
from typing import Any

import sympy as sp
from flint import fmpq_mpoly

from ...errors import WordSeriesError
from ...scalars.deciding import is_zero
from ...scalars.exact import ExactRing
from ...scalars.floating import evaluate
from ...scalars.numbers import approximate, is_finite
from ...scalars.rings import ring_of
from ..theory.method_data import MethodData
from .groebner import GaveUp, solve_exactly
from .objectives import moderate, size_of, value_of
from .options import Found, Options, counted
from .refining import with_values
from .specification import Specification, Values, is_strict
from .unknowns import admits

READABLE_DEGREE = 12
CONTRADICTION = "None exists: the conditions contradict each other."


def solve(specification: Specification, options: Options) -> Found:
    systems, method = specification.conditions, specification.method
    if options.epsilon:
        method.require_roles("epsilon")
    free_to_choose = specification.relations or (options.objective and specification.unknowns)
    if not any(x.sides for x in systems) and not free_to_choose:
        return Found({method: {}}, "The method meets every condition as it stands.", True)
    constant = any(_is_constant(x.ring, side) for x in systems for side in x.sides.values())
    if constant or any(x.is_number and not is_zero(x) for x in specification.zeros):
        return Found({}, CONTRADICTION, True)
    if specification.parameters:
        return _with_parameters(specification)
    if not specification.unknowns:
        raise WordSeriesError("There are no unknowns to solve for.")
    if options.exact is not False:
        try:
            return _exactly(specification, options, 100 if options.exact else READABLE_DEGREE)
        except GaveUp as reason:
            if options.exact:
                raise WordSeriesError(
                    f"No exact solution: {reason}. Fix some unknowns with .subs(), or leave out "
                    "exact=True for a numerical search."
                ) from None
    from .designing import Designer  # loads Numba

    return Designer(specification, options).run()


def _is_constant(ring: Any, side: Any) -> bool:
    if not isinstance(ring, ExactRing):
        return True
    symbolic = [i for i, x in enumerate(ring.generators.expressions) if x.free_symbols]
    numerator, denominator = ring.parts(side)
    return not denominator and not ring.generators.uses(numerator, symbolic)


def _residuals(specification: Specification) -> list[sp.Expr]:
    equations = (x.equation(code) for x in specification.conditions for code in x.sides)
    return [x.lhs - x.rhs for x in equations] + specification.zeros


def _polynomials(specification: Specification) -> tuple[list[Any], list[sp.Symbol]]:
    """The equations in one ring over the rationals, and its variables."""
    systems, ring = specification.conditions, specification.conditions[0].ring
    residuals: list[Any] = [x.residual(*pair) for x in systems for pair in x.sides.items()]
    if all(type(x) is fmpq_mpoly for x in residuals):
        if sum(map(len, residuals)) > 5000:
            raise GaveUp("the system is too large for a Groebner basis")
        if len(systems) > 1 or specification.zeros:
            ring = ring_of(exprs := _residuals(specification))
            residuals = list(map(ring, exprs))
    variables = ring.generators.expressions if isinstance(ring, ExactRing) else []
    decimal = ring.precision is not None or any(x.ring.precision is not None for x in systems)
    if not residuals or (not decimal and set(variables) < set(specification.unknowns)):
        raise GaveUp("the solutions have free parameters")
    polynomial = all(type(x) is fmpq_mpoly for x in residuals)
    if decimal or not polynomial or set(variables) != set(specification.unknowns):
        raise GaveUp("the conditions are not polynomials with rational coefficients")
    return residuals, list(variables)


def _exactly(specification: Specification, options: Options, max_degree: int) -> Found:
    (residuals, variables), digits = _polynomials(specification), options.digits
    if not options.complex_too and any(x.is_extended_real is False for x in variables):
        raise GaveUp("some unknowns are real and others are not; pass complex=True")
    found, total = solve_exactly(residuals, options.complex_too, max_degree)
    if not total:
        return Found({}, CONTRADICTION, True)
    admitted = [dict(zip(variables, x, strict=True)) for x in found if admits(variables, x)]
    places = [x for x in admitted if _is_within_bounds(specification, x)]
    methods: dict[MethodData, Values] = {}
    for place in _ranked(specification, options, places):
        values = [
            x if digits is None or x.is_Rational else approximate(x, digits, 3 * digits + 30)
            for x in place.values()
        ]
        method = with_values(specification.method, variables, values, digits)
        methods.setdefault(method, dict(zip(variables, values, strict=True)))
    complex_ones, excluded = total - len(found), len(found) - len(admitted)
    outside = len(admitted) - len(places)
    left_out = [counted(complex_ones, "complex one")] * bool(complex_ones)
    left_out += [f"{excluded} against the assumptions on the unknowns"] * bool(excluded)
    left_out += [f"{outside} outside the bounds"] * bool(outside)
    others = f"{' and '.join(left_out)} left out" if left_out else "and no other"
    noun = "solution" if options.complex_too else "real solution"
    if not methods:
        return Found({}, f"No {'admissible ' * bool(found)}{noun} exists; {others}.", True)
    return Found(methods, f"{counted(len(methods), noun)}, {others}.", True)


def _is_within_bounds(specification: Specification, place: Values) -> bool:
    """The values are algebraic numbers of small degree, so 80 digits tell a gap from none."""
    decimals = {x: approximate(value, 100, 300) for x, value in place.items()}
    for inequality in specification.inequalities:
        gap = evaluate((inequality.gts - inequality.lts).xreplace(decimals), 300).real
        if not gap > (1e-80 if is_strict(inequality) else -1e-80):
            return False
    return True


def _ranked(specification: Specification, options: Options, places: list[Values]) -> list[Values]:
    if len(places) < 2:
        return places
    problem, objective = specification.conditions[0].problem, options.objective
    rough = [{x: approximate(value, 20, 90) for x, value in y.items()} for y in places]
    methods = [specification.method.xreplace(x).with_digits(18) for x in rough]
    values = [float(f"{value_of(problem, options, x):.9e}") for x in methods]
    usable = moderate(values, list(map(size_of, methods))) if objective is None else None
    order = sorted(range(len(places)), key=lambda n: (bool(usable and not usable[n]), values[n]))
    return [places[n] for n in order]


def _with_parameters(specification: Specification) -> Found:
    """Only for systems so small that SymPy's solver is sure to finish."""
    unknowns, parameters = specification.unknowns, sorted(specification.parameters, key=str)
    advice = "Give them values with .subs(), or count them among the unknowns."
    if specification.inequalities:
        raise WordSeriesError(f"Bounds cannot be kept for all values of {parameters}. {advice}")
    count = sum(len(x.sides) for x in specification.conditions) + len(specification.zeros)
    residuals = _residuals(specification) if count <= len(unknowns) <= 6 else []
    polynomial = residuals and all(x.is_polynomial(*unknowns) for x in residuals)
    if not polynomial or math.prod(sp.Poly(x, *unknowns).total_degree() for x in residuals) > 4:
        raise WordSeriesError(
            f"The system is too large to solve for all values of {parameters}. {advice}"
        )
    rules = [x for x in sp.solve(residuals, unknowns, dict=True) if all(map(is_finite, x.values()))]
    methods = {specification.method.xreplace(rule): rule for rule in rules}
    verdict = f"{counted(len(methods), 'solution')} for general values of the parameters."
    return Found(methods, verdict, False)
