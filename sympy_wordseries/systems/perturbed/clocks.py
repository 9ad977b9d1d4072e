"""The time in a perturbation, as angles that turn uniformly and that no equation acts on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ...algebra.exponential_polynomials import pack
from ...errors import WordSeriesError, brief
from ...oscillatory.spectrum import Spectrum
from ...scalars.deciding import has_real_constants, is_real, is_zero
from ...scalars.numbers import rationalized
from ...scalars.seeds import TRIGONOMETRIC
from ..kinds import Exprs


class Clocks:
    """`exprs` has angles for the time; `rates` are theirs. Slow waves have angles of their own."""

    def __init__(
        self, exprs: Exprs, time: Any, variables: Exprs, slow: Sequence[Any] | None
    ) -> None:
        """With a list `slow`, there is an angle even if nothing depends on the time."""
        self.time, self.slow, self.rates = time, list(slow or ()), dict[Any, Any]()
        waves = _waves(exprs, time, variables)
        slow_waves = {wave: rate for wave, rate in waves.items() if self.is_slow(rate)}
        replaced = self._with_angles({x: y for x, y in waves.items() if x not in slow_waves})
        if not waves and slow is not None:
            self.rates[sp.Dummy("theta")] = sp.S.One
        self.fast = list(self.rates)
        replaced |= self._with_angles(slow_waves)
        self.exprs = tuple(x.xreplace(replaced) for x in exprs) if replaced else exprs
        if stray := [
            x for x, y in zip(exprs, self.exprs, strict=True) if time is not None and y.has(time)
        ]:
            raise WordSeriesError(
                f"The system must depend on {time} only through sines and cosines of multiples of "
                f"it, with constant, real frequencies; got {brief(stray[0])}. Make a slow time "
                "a variable of its own, or truncate a Fourier series."
            )

    def _with_angles(self, waves: dict[Any, Any]) -> dict[Any, Any]:
        """Each wave in new angles, whose rates are rationally independent."""
        if not waves:
            return {}
        spectrum, replaced = Spectrum(list(waves.values())), {}
        units = [spectrum.frequency(pack([0] * n + [1])) for n in range(len(spectrum.basis))]
        signs = [-1 if x.could_extract_minus_sign() else 1 for x in units]
        angles = [sp.Dummy("theta") for _ in units]
        for n, wave in enumerate(waves):
            mode = spectrum.coordinates(spectrum.key([int(n == j) for j in range(len(waves))]))
            phase = sum(k * s * x for k, s, x in zip(mode, signs, angles, strict=True))
            replaced[wave] = wave.func(wave.args[0].subs(self.time, 0) + phase * _unit(wave))
        self.rates |= {x: s * rate for x, s, rate in zip(angles, signs, units, strict=True)}
        return replaced

    def adopt(self, settled: dict[Any, Any]) -> None:
        """Take the rates as a regime writes them, such as u for Abs(u), so that phases cancel."""
        for x, rate in self.rates.items():
            if rate.free_symbols and rationalized(settled[x]) != rationalized(rate):
                self.rates[x] = settled[x]

    def is_slow(self, rate: Any) -> bool:
        """A number no larger than a slow one, or a rational combination of slow symbols."""
        if not self.slow:
            return False
        numbers = [abs(rationalized(x)) for x in self.slow if x.is_number]
        if rate.is_number:
            return is_zero(rate) or any(abs(rationalized(rate)) <= x for x in numbers)
        symbolic = [x for x in self.slow if not x.is_number]
        return any(k[0] for k in Spectrum([rate, *symbolic]).module)

    def stays(self, mode: Sequence[int]) -> bool:
        """Whether a mode, which ends in these angles, is slow."""
        own = mode[len(mode) - len(self.rates) :]
        pairs = zip(own, self.fast, strict=False)
        return self.is_slow(sp.expand(sp.Add(*(k * rationalized(self.rates[x]) for k, x in pairs))))

    def in_time(self, expr: Any) -> Any:
        if not self.rates:
            return expr
        times = {x: rate * self.time for x, rate in self.rates.items()}
        waves = (x for x in expr.atoms(sp.exp, *TRIGONOMETRIC) if x.has(*times))
        phases = {x: sp.collect(sp.expand(x.args[0].xreplace(times)), self.time) for x in waves}
        return expr.xreplace(times | {x: x.func(phase) for x, phase in phases.items()})


def _unit(wave: Any) -> Any:
    return sp.I if isinstance(wave, sp.exp) else 1


def _waves(exprs: Exprs, time: Any, variables: Exprs) -> dict[Any, Any]:
    """The sines, cosines and exponentials whose phase grows at a constant real rate."""
    if time is None:
        return {}
    found = {x for expr in exprs for x in expr.atoms(sp.exp, *TRIGONOMETRIC) if x.has(time)}
    rates = {
        x: sp.expand(x.args[0].diff(time) / _unit(x))
        for x in sorted(found, key=sp.default_sort_key)
    }
    return {x: y for x, y in rates.items() if not y.has(time, *variables) and _is_real_rate(y)}


def _is_real_rate(rate: Any) -> bool:
    """Symbols are taken where the rate is real, if there is such a place."""
    verdict = is_real(rate, symbols="real")
    return has_real_constants(rate) if verdict is None else verdict
