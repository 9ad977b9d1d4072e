"""The modified system of a splitting method, and the processor that it leads to."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import sympy as sp

from ..algebra.exponential_polynomials import Terms
from ..algebra.family import Family
from ..algebra.growth import WatchedWords
from ..algebra.letters import Weights, WordLike, word_label
from ..algebra.truncation import Level, Truncation
from ..algebra.vectors import from_levels
from ..errors import ResonanceError, WordSeriesError
from ..progress import tracked
from ..scalars.deciding import is_zero
from ..scalars.numbers import ExprLike, Scalar
from ..scalars.rings import ring_of
from ..settings import one_of
from ..splitting.method import Splitting
from ..splitting.theory.verdicts import trusted_error
from .drift import DefiniteIntegrals, Drift, Successors
from .fourier_modes import Modes, as_modes
from .gauge import GAUGES
from .normal_forms import solve_homological
from .runs import Run
from .safe_steps import safe_step


def modified_system(
    method: Splitting | str,
    modes: Modes,
    h: ExprLike,
    length: int | None = None,
    *,
    words: Iterable[WordLike] | None = None,
    weights: Weights | None = None,
    weight: int | None = None,
) -> Family:
    """beta~(h): the flow of (omega, beta~) over the time h is the method's step.

    Args:
        method: A `Splitting`, or a name in the catalogue. A is the unperturbed flow.
        modes: The letters and their frequencies.
        h: The step, a symbol or a number.
        length: Keep the words of up to this many letters.
        words: Or keep only these words and their factors.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.

    Returns:
        A family in the Lie algebra.

    Raises:
        ResonanceError: If h is a numerical resonance of one of the words.

    >>> h, w = sp.symbols("h omega", positive=True)
    >>> beta = ws.modified_system(ws.method("Strang"), ws.Modes([-1, 0, 1], omega=w), h, length=2)
    >>> beta[1]
    h*omega/(2*sin(h*omega/2))
    >>> beta[1, -1]
    I*h*(h*omega - sin(h*omega))/(4*sin(h*omega/2)**2)
    """
    truncation = Truncation.of(as_modes(modes).letters, length, words, weights, weight)
    return modified_family(method, modes, h, truncation)


def modified_family(
    method: Splitting | str,
    modes: Modes,
    h: ExprLike,
    truncation: Truncation,
    successors: Successors | None = None,
) -> Family:
    """As `modified_system`, for letters that may drift."""
    run = Run(method, modes, h, truncation, trigonometric=True, successors=successors)
    if run.advance != 1:
        raise WordSeriesError(
            f"A modified system needs the coefficients a to sum to 1; they sum to {run.advance}. "
            "Substitute for one of them, or scale omega by that sum."
        )
    if is_zero(run.h):
        raise WordSeriesError(
            "h must not be 0; as h tends to 0, the modified system tends to beta."
        )
    return from_levels(
        Family,
        run.truncation,
        run.ring,
        run.truncation.levels(_coefficients(run, run.method.digits)),
    )


def _coefficients(run: Run, digits: int | None) -> Level:
    """Word by word: beta~_w enters its own word's flow linearly, and no shorter word's."""
    ring, truncation, target = run.ring, run.truncation, run.one_step()
    solver, field, values = run.phases.integrator(), dict[str, Terms](), Level()
    response = cache(lambda key: solver.antiderivative({(key, 0): ring.rational(1)}))
    reciprocal = cache(lambda key: ring.inverse(solver.value(response(key))))
    definite = DefiniteIntegrals(solver, field)
    for code in tracked(WatchedWords(truncation, values), "Modified system"):
        weight, key = truncation.weight(code), run.modes.rep.key(code)
        if run.drift:
            field[code] = run.drift.inherited(ring, code, key, field)
        is_final = bool(run.drift) and weight == truncation.bound
        terms = {} if is_final else solver.integral(code, field)
        reached = definite(code) if is_final else solver.value(terms)
        missing = ring.total([target[weight].get(code, 0), -reached])
        if run.phases.is_resonant(key):
            if not _vanishes(run, missing, code, values, digits):
                raise _obstruction(run, code)
        elif missing:
            values[code] = x = ring.tidy(missing * reciprocal(key))
            field.setdefault(code, {})[key, 0] = x
            if weight < truncation.bound:
                terms = ring.merge([terms, {term: c * x for term, c in response(key).items()}])
        if weight < truncation.bound:
            solver.alpha[code] = terms
    return values


def _vanishes(run: Run, missing: Scalar, code: str, values: Level, digits: int | None) -> bool:
    """At a resonance the equation reads 0 = missing; with floats, up to their rounding."""
    ring = run.ring
    if ring.precision is None or not missing:
        return ring.is_zero(missing)
    angles = [abs(run.phases.angle(run.modes.rep.key(x)) or 0) for x in code]
    error = max(
        2.0**-ring.precision * 256 * (1 + sum(angles)),
        0 if digits is None else trusted_error(digits),
    )
    scale = ring.magnitude(ring(run.phases.h)) ** len(code)
    for letter in code:
        scale *= max(1, ring.magnitude(values.get(letter, 0)))
    return bool(ring.magnitude(missing) <= error * scale)


def _obstruction(run: Run, code: str) -> ResonanceError:
    spectrum, word = run.modes.rep.spectrum, word_label(run.truncation.decode(code)).plain
    keys = run.modes.rep.shortest_words(run.truncation)
    angles = [sp.cancel(spectrum.exact_frequency(key) * run.phases.h) for key in keys]
    numbers = [abs(complex(x)) for x in angles if x.is_number]
    if run.h.is_number and run.h.is_positive:
        safe = safe_step([x / float(run.h) for x in numbers], float(run.h))
    elif numbers:
        safe = run.h * sp.Rational(str(safe_step(numbers, 1.0)))
    else:  # a symbolic number of turns: move on by a fraction of the shortest period
        safe = run.h + 1 / (
            run.truncation.bound
            * sp.Add(*(abs(x) for x in run.modes.omega))
            * max(sum(map(abs, k)) for k in run.modes.vectors)
        )
    return ResonanceError(
        f"h = {sp.sstr(run.h, full_prec=False)} is a numerical resonance of the word {word}: its "
        f"frequency times h is a multiple of 2*pi, and no modified system exists. Try h = {safe}."
    )


def processor(
    method: Splitting | str,
    modes: Modes,
    h: ExprLike,
    length: int | None = None,
    gauge: str = "product",
    *,
    words: Iterable[WordLike] | None = None,
    weights: Weights | None = None,
    weight: int | None = None,
) -> Family:
    """kappa(h): after x = W_kappa(X), the modified field equals beta on all oscillatory words.

    The processed method is ``step(...).change_variables(kappa)``, and its modified field is
    ``ExtendedFamily(omega, modified_system(...), modes).change_variables(kappa)``.

    Args:
        method: A `Splitting`, or a name in the catalogue. A is the unperturbed flow.
        modes: The letters and their frequencies.
        h: The step, a symbol or a number.
        length: Keep the words of up to this many letters.
        words: Or keep only these words and their factors.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.
        gauge: As for `normal_form`.

    Returns:
        A family in the group.

    >>> h, w = sp.symbols("h omega", positive=True)
    >>> ws.processor(ws.method("Strang"), ws.Modes([-1, 1], omega=w), h, length=1)[1]
    -I*(h*omega - 2*sin(h*omega/2))/(2*omega*sin(h*omega/2))
    """
    truncation = Truncation.of(as_modes(modes).letters, length, words, weights, weight)
    return processor_family(method, modes, h, truncation, gauge=gauge)


def processor_family(
    method: Splitting | str,
    modes: Modes,
    h: ExprLike,
    truncation: Truncation,
    successors: Successors | None = None,
    gauge: str = "product",
) -> Family:
    """As `processor`, for letters that may drift."""
    one_of(gauge, "gauge", GAUGES)
    field = modified_family(method, modes, h, truncation, successors)
    drift = Drift(truncation, successors)
    ones = {x: 1 for x, depth in drift.depths.items() if x in truncation and not depth}
    target = from_levels(Family, truncation, ring_of(), truncation.levels(ones))
    return solve_homological(modes, field, gauge, target=target, drift=drift)[0]
