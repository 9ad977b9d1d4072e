"""Complex conjugates of coefficients whose symbols may have no assumptions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from ..scalars.deciding import is_real
from ..scalars.seeds import TRIGONOMETRIC

_REAL_ON_REALS = (sp.Add, sp.Mul, sp.exp, HyperbolicFunction, *TRIGONOMETRIC)


class Reality:
    """Whatever is neither known to be complex nor among `complex` counts as real.

    `assumed` gathers what was taken to be real without being known to be.
    """

    def __init__(self, complex: Iterable[sp.Expr] = ()) -> None:
        self.complex = frozenset(complex)
        self.assumed: set[Any] = set()

    def plain(self, scalar: sp.Expr) -> Any:
        """Without the bars that ``Dagger`` puts on real symbols."""
        bars = [x for x in scalar.atoms(sp.conjugate) if not self._is_complex(x.args[0])]
        return scalar.xreplace({x: self.conjugate(x.args[0]) for x in bars}) if bars else scalar

    def conjugate(self, scalar: Any) -> Any:
        if scalar.is_number or self._is_complex(scalar):
            return scalar if scalar.is_Number else sp.conjugate(scalar)
        if isinstance(scalar, sp.conjugate):
            return self.plain(scalar.args[0])
        if isinstance(scalar, _REAL_ON_REALS) or (scalar.is_Pow and scalar.exp.is_Integer):
            return scalar.func(*map(self.conjugate, scalar.args))
        if isinstance(scalar, (sp.besselj, sp.besseli)) and scalar.order.is_Integer:
            return scalar.func(scalar.order, self.conjugate(scalar.argument))
        if scalar.is_real:
            return scalar
        if scalar.has(sp.I) or any(map(self._is_complex, scalar.free_symbols)):
            return sp.conjugate(scalar)
        follows = (
            not scalar.is_Symbol and not scalar.has(sp.Indexed) and is_real(scalar, symbols="real")
        )
        self.assumed |= {x for x in scalar.free_symbols if not x.is_real} if follows else {scalar}
        return scalar

    def _is_complex(self, scalar: sp.Basic) -> bool:
        return scalar in self.complex or (isinstance(scalar, sp.Symbol) and scalar.is_real is False)


def barred(scalars: Iterable[sp.Expr], t: sp.Symbol | None) -> set[Any]:
    """What stands under a bar, apart from the time and the frequencies, which are real."""
    found, real = set[sp.Basic](), set[sp.Basic]()
    for scalar in scalars:
        found |= {x.args[0] for x in scalar.atoms(sp.conjugate)}
        for wave in scalar.atoms(sp.exp, *TRIGONOMETRIC) if t is not None else ():
            phases = sp.Add.make_args(sp.expand(wave.args[0]))
            real = real.union(*(x.free_symbols for x in phases if x.has(t)))
    return found - real
