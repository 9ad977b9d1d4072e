"""Drives with infinitely many harmonics, as the first terms of their Fourier series."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ..errors import WordSeriesError
from ..settings import check_size, whole_number
from .arguments import edited_operator
from .kinds import OperatorExpr
from .reality import Reality, barred

_WAVES = (sp.sin, sp.cos)


def as_harmonics(harmonics: Any, t: sp.Symbol | None) -> int | None:
    if harmonics is not None and t is None:
        raise WordSeriesError("harmonics belongs to a drive. Name its time with t=.")
    return None if harmonics is None else whole_number(harmonics, "harmonics")


def truncated(operator: OperatorExpr, t: sp.Symbol | None, harmonics: int | None) -> OperatorExpr:
    """Each function of a sine or cosine keeps so many multiples of that one's angle."""
    if t is None or harmonics is None:
        return operator
    check_size(1000 * harmonics**2, "products", "Ask for fewer harmonics")

    def is_nested(x: Any) -> bool:
        outer = isinstance(x, (sp.exp, *_WAVES, sp.sign, sp.Abs))
        return outer and any(y.has(t) for y in x.args[0].atoms(*_WAVES))

    def edit(scalar: Any, _: str) -> Any:
        plain = Reality(barred([scalar], t)).plain(scalar)
        return plain.replace(is_nested, lambda x: _series(x, t, harmonics))

    return edited_operator(operator, edit, "H")


def _angle(wave: Any, t: sp.Symbol) -> Any:
    """That of which this is the sine, if it turns evenly."""
    if not isinstance(wave, _WAVES) or wave.args[0].diff(t).has(t):
        return None
    return wave.args[0] + (sp.pi / 2 if isinstance(wave, sp.cos) else 0)


def _series(function: Any, t: sp.Symbol, count: int) -> Any:
    """What has no known series is left for the reader of waves to refuse."""
    (argument,) = function.args
    if isinstance(function, (sp.sign, sp.Abs)):
        size, wave = argument.as_independent(t, as_Add=False)
        if (angle := _angle(wave, t)) is None:
            return function
        if isinstance(function, sp.sign):
            terms = [4 * sp.sin(m * angle) / m for m in range(1, count + 1, 2)]
        else:
            terms = [2, *(4 * sp.cos(m * angle) / (1 - m**2) for m in range(2, count + 1, 2))]
        return function.func(size) * sp.Add(*terms) / sp.pi
    if isinstance(function, sp.exp):
        cosine, sine = _cosine_and_sine(argument / sp.I, t, count)
        return cosine + sp.I * sine
    return _cosine_and_sine(argument, t, count)[isinstance(function, sp.sin)]


def _cosine_and_sine(phase: Any, t: sp.Symbol, count: int) -> tuple[Any, Any]:
    """The Jacobi-Anger expansion of each sine in the phase, joined by the addition theorem."""
    rest, cosine, sine = sp.S.Zero, sp.S.One, sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(phase)):
        size, wave = term.as_independent(t, as_Add=False)
        if (angle := _angle(wave, t)) is None:
            rest += term
            continue
        terms = [
            (2 if m else 1) * sp.besselj(m, size) * (sp.sin if m % 2 else sp.cos)(m * angle)
            for m in range(count + 1)
        ]
        cosine, sine = _turned(cosine, sine, sp.Add(*terms[::2]), sp.Add(*terms[1::2]))
    return _turned(cosine, sine, sp.cos(rest), sp.sin(rest))


def _turned(cosine: Any, sine: Any, other_cosine: Any, other_sine: Any) -> tuple[Any, Any]:
    return cosine * other_cosine - sine * other_sine, sine * other_cosine + cosine * other_sine
