"""Coefficients that depend on time, as sums of exp(i mu t)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import sympy as sp

from ..errors import WordSeriesError, brief
from ..oscillatory.spectrum import Spectrum
from ..scalars.exact import ExactRing
from ..scalars.numbers import Scalar
from ..scalars.seeds import TRIGONOMETRIC


def harmonics(scalar: Any, t: sp.Symbol | None) -> dict[Any, Any]:
    """The amplitude of each frequency."""
    if t is None or not scalar.has(t):
        return {sp.S.Zero: scalar}
    if scalar.is_Add:
        return _merged(pair for x in scalar.args for pair in harmonics(x, t).items())
    if scalar.is_Mul or (scalar.is_Pow and scalar.exp.is_Integer and scalar.exp > 0):
        result = {sp.S.Zero: sp.S.One}
        for factor in scalar.args if scalar.is_Mul else [scalar.base] * int(scalar.exp):
            pairs = harmonics(factor, t).items()
            result = _merged((mu + nu, x * y) for mu, x in result.items() for nu, y in pairs)
        return result
    if isinstance(scalar, (sp.exp, *TRIGONOMETRIC[:2])):
        phase = scalar.args[0] / (sp.I if isinstance(scalar, sp.exp) else 1)
        rate = sp.expand(phase.diff(t))
        if not rate.has(t, sp.I):
            up, down = (sp.exp(sign * sp.I * phase.subs(t, 0)) for sign in (1, -1))
            if isinstance(scalar, sp.exp):
                return {rate: up}
            unit = sp.I if isinstance(scalar, sp.sin) else 1
            return _merged([(rate, up / unit / 2), (-rate, down * unit / 2)])
    raise WordSeriesError(
        f"The Hamiltonian must depend on {t} only through sines, cosines and exponentials of real "
        f"multiples of it; got {brief(scalar)}. For a sine, cosine or exponential of a sine, or "
        "its sign or size, pass harmonics=n. Otherwise truncate a Fourier series, or hold a slow "
        "envelope constant."
    )


def _merged(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    groups = defaultdict(list)
    for frequency, amplitude in pairs:
        groups[frequency].append(amplitude)
    return {frequency: sp.Add(*group) for frequency, group in groups.items()}


def sines_of(scalars: Iterable[sp.Expr], t: sp.Symbol | None) -> set[Any]:
    """The sines and cosines of the time."""
    if t is None:
        return set()
    return {x for scalar in scalars for x in scalar.atoms(*TRIGONOMETRIC[:2]) if x.has(t)}


class Waves:
    """Frequencies as integer keys, which add as they do."""

    def __init__(self, frequencies: Iterable[sp.Expr]) -> None:
        signless = {-x if x.could_extract_minus_sign() else x for x in frequencies if not x.is_zero}
        listed = sorted(signless, key=sp.default_sort_key)
        self.spectrum = Spectrum(listed or [sp.S.One])
        self._keys = {
            x: self.spectrum.key([int(n == j) for j in range(len(listed))])
            for n, x in enumerate(listed)
        }

    def key(self, frequency: sp.Expr) -> int:
        if frequency.is_zero:
            return 0
        return self._keys[frequency] if frequency in self._keys else -self._keys[-frequency]

    def __contains__(self, frequency: sp.Expr) -> bool:
        return bool(frequency.is_zero) or frequency in self._keys or -frequency in self._keys


def real_waves(ring: ExactRing, up: Scalar, down: Scalar, angle: Any) -> list[tuple[Scalar, Any]]:
    """up exp(i angle) + down exp(-i angle), as amplitudes of a cosine and a sine.

    A phase that the two carry in opposite senses joins the angle.
    """
    for index, phase in ring.writer.angles.items():
        turns = _mean_power(ring, up, index)
        if turns.is_Integer and turns == -_mean_power(ring, down, index):
            unit = ring.generators.gens[index]
            up, down = up * ring.power(unit, -int(turns)), down * ring.power(unit, int(turns))
            angle += turns * phase
    pairs = (up + down, sp.cos(angle)), ((up - down) * ring(sp.I), sp.sin(angle))
    return [(y, wave) for x, wave in pairs if (y := ring.tidy(x))]


def _mean_power(ring: ExactRing, x: Scalar, index: int) -> Any:
    numerator, denominator = ring.parts(x)
    factors = [(numerator, 1), *((f.polynomial, -k) for f, k in denominator.items())]
    ends = (k * int(p.degrees()[index] + p.term_content().degrees()[index]) for p, k in factors)
    return sp.Rational(sum(ends), 2)
