"""Whether a perturbation is a finite sum of modes along the unperturbed flow, and if not, why."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import sympy as sp

from ...errors import WordSeriesError
from ...scalars.exact import ExactRing
from ..realisations import Element
from .normal_modes import Frame


def require_finitely_many_modes(
    ring: ExactRing, frame: Frame, waves: Collection[int], element: Element
) -> None:
    """`waves` are the generators that the flow only multiplies."""
    generators, polynomial = ring.generators, [*frame.backward, *frame.drifts]
    moving = [i for i, x in enumerate(generators.expressions) if x.has(*polynomial, *frame.angles)]
    for numerator, denominator in map(ring.parts, element):
        bad = [
            generators.expressions[i]
            for i in moving
            if i not in waves
            and generators.expressions[i] not in polynomial
            and generators.uses(numerator, [i])
        ]
        below = [f.polynomial for f in denominator if generators.uses(f.polynomial, moving)]
        bad += [1 / ring.to_expr(f) for f in below if len(f) > 1 or not generators.uses(f, waves)]
        if bad:
            is_wave = _is_wave(frame, bad[0])
            raise wrong_period(frame) if is_wave else WordSeriesError(_reason(frame, bad[0]))


def wrong_period(frame: Frame) -> WordSeriesError:
    return WordSeriesError(
        f"The perturbation must have the period 2*pi in the angles {list(frame.motions.angles)}. "
        "Rescale them: for a wave such as cos(k*q), take k*q as the angle"
        + (", and p/k as its action." if frame.hamiltonian else ".")
    )


def _is_wave(frame: Frame, term: Any) -> bool:
    """Whether it is exp(i k q) for an angle q and a constant k."""
    slopes = [term.exp.diff(x) for x in frame.motions.angles] if isinstance(term, sp.exp) else []
    return any(k.has(sp.I) and not k.has(*frame.variables, *frame.angles) for k in slopes)


def _reason(frame: Frame, term: Any) -> str:
    # A divisor in an angle comes with the wave that made it a polynomial.
    factors = [x for x in sp.Mul.make_args(term) if not (x.is_number or isinstance(x, sp.exp))]
    shown = frame.clocks.in_time(sp.Mul(*factors) if factors else term)
    if drifting := [x for x in frame.variables if term.has(x) and frame.is_drifting(x)]:
        way = "Pass truncate=n or --truncate" if drifting[0] in frame.expanded else "Expand it"
        return (
            f"The perturbation has {shown}, which is no polynomial in {drifting}, which the "
            f"unperturbed part moves without bound. {way} to use its Taylor polynomial, or move "
            "that drift into the perturbation."
        )
    if term.has(*frame.backward):
        return (
            f"The perturbation has infinitely many Fourier modes, as {shown} is no "
            "polynomial in the oscillators. Pass truncate=n or --truncate to use its "
            "Taylor polynomial of degree n."
        )
    angles = {frame.clocks.time if x in frame.clocks.rates else x: None for x in frame.angles}
    return (
        f"The perturbation is no trigonometric polynomial in {list(angles)}, because of "
        f"{shown}. If it is periodic, it has infinitely many Fourier modes: truncate "
        "them with sympy.fourier_series(...).truncate(n), or expand in a small parameter=."
    )
