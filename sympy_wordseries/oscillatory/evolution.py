"""The exact flow, a splitting method's step, and their difference. Nothing is expanded in h."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from ..algebra.family import Family, FamilyLike
from ..algebra.letters import Weights, WordLike
from ..algebra.truncation import Levels, Truncation
from ..algebra.vectors import from_levels
from ..errors import WordSeriesError
from ..scalars.deciding import is_zero
from ..scalars.numbers import ExprLike
from ..splitting.method import Splitting
from ..text.parsing import as_expr
from .extended import ExtendedFamily
from .fourier_modes import Modes, as_modes
from .phases import Phases
from .runs import Run, exact_flow


def flow(
    modes: Modes,
    t: ExprLike,
    length: int | None = None,
    *,
    beta: FamilyLike | None = None,
    scaled: bool = False,
    words: Iterable[WordLike] | None = None,
    weights: Weights | None = None,
    weight: int | None = None,
) -> ExtendedFamily:
    """(t omega, alpha(t)): the exact flow in closed form, secular terms included.

    Args:
        modes: The letters and their frequencies.
        t: The time, a symbol or a number.
        length: Keep the words of up to this many letters.
        words: Or keep only these words and their factors.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.
        beta: Any element of the Lie algebra, held constant in time; by default, 1 on each letter.
        scaled: Whether to divide by t for each letter, which gives the paper's A_w.

    Returns:
        The shift of the angles, and the family.

    >>> t, w = sp.symbols("t omega", positive=True)
    >>> ws.flow(ws.Modes([-1, 0, 1], omega=w), t, length=2)[1]
    -I*(exp(I*omega*t) - 1)/omega
    """
    field = as_modes(modes).rep.perturbation(beta, length, words, weights, weight)
    time = as_expr(t, "t")
    phases, levels = exact_flow(modes, field, time)
    return _result(phases, time, levels, scaled)


def step(
    method: Splitting | str,
    modes: Modes,
    h: ExprLike,
    length: int | None = None,
    *,
    steps: ExprLike = 1,
    scaled: bool = False,
    words: Iterable[WordLike] | None = None,
    weights: Weights | None = None,
    weight: int | None = None,
) -> ExtendedFamily:
    """(h a omega, alpha~(h)): one step, with A the unperturbed flow and B the perturbation.

    Args:
        method: A `Splitting`, or a name in the catalogue. A is the unperturbed flow.
        modes: The letters and their frequencies.
        h: The step, a symbol or a number.
        length: Keep the words of up to this many letters.
        words: Or keep only these words and their factors.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.
        steps: A number of steps, or a symbol for it.
        scaled: Whether to divide by h for each letter.

    Returns:
        The shift of the angles, and the family.

    >>> h, w = sp.symbols("h omega", positive=True)
    >>> ws.step(ws.method("Strang"), ws.Modes([-1, 1], omega=w), h, length=1)[1]
    h*exp(I*h*omega/2)
    """
    truncation = Truncation.of(as_modes(modes).letters, length, words, weights, weight)
    run = Run(method, modes, h, truncation, steps)
    return _result(run.phases, run.steps * run.h * run.advance, run.numerical(), scaled)


def local_error(
    method: Splitting | str,
    modes: Modes,
    h: ExprLike,
    length: int | None = None,
    *,
    steps: ExprLike = 1,
    scaled: bool = False,
    words: Iterable[WordLike] | None = None,
    weights: Weights | None = None,
    weight: int | None = None,
) -> ExtendedFamily:
    """`step` less `flow`. Its vector is the shift of an inconsistent method.

    Args:
        method: A `Splitting`, or a name in the catalogue. A is the unperturbed flow.
        modes: The letters and their frequencies.
        h: The step, a symbol or a number.
        length: Keep the words of up to this many letters.
        words: Or keep only these words and their factors.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.
        steps: A number of steps, or a symbol for it.
        scaled: Whether to divide by h for each letter.

    Returns:
        The error after that many steps.

    >>> m = sp.Symbol("m", integer=True, positive=True)
    >>> ws.local_error(ws.method("Strang"), ws.Modes([1], omega=1), 2 * sp.pi, length=1, steps=m)[1]
    -2*pi*m
    """
    truncation = Truncation.of(as_modes(modes).letters, length, words, weights, weight)
    run = Run(method, modes, h, truncation, steps)
    error = run.algebra.subtract(run.numerical(), run.exact())
    return _result(run.phases, run.steps * run.h * (run.advance - 1), error, scaled)


def _result(phases: Phases, time: sp.Expr, levels: Levels, scaled: bool) -> ExtendedFamily:
    ring = phases.ring
    if scaled:
        if is_zero(phases.h):
            raise WordSeriesError("scaled=True divides by the time step, which is 0. Give another.")
        unit = ring.inverse(ring(phases.h))
        levels = [
            ring.merge([{w: x * ring.power(unit, len(w)) for w, x in level.items()}])
            for level in levels
        ]
    return ExtendedFamily(
        [time * x for x in phases.modes.omega],
        from_levels(Family, phases.truncation, ring, levels),
        phases.modes,
    )
