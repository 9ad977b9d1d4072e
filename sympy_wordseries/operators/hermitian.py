"""Refusing a Hamiltonian that is not Hermitian, and finding which of its symbols are real."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp

from ..errors import WordSeriesError, brief
from .kinds import OperatorExpr
from .reality import Reality, barred
from .sites import Sites
from .space import Space
from .writing import Writer


def hermitian_space(named: Mapping[str, OperatorExpr], t: sp.Symbol | None = None) -> Space:
    """A space in which each operator is Hermitian.

    A symbol is complex if its conjugate occurs, unless only real symbols make them Hermitian:
    ``Dagger`` puts a bar on every symbol without assumptions.
    """
    operators = list(named.values())
    sites = Sites(operators)
    sites.warn_of_namesakes()
    if t is not None:
        _refuse_namesake(sites, t)
    for complex_symbols in dict.fromkeys([frozenset(barred(sites.scalars, t)), frozenset()]):
        space = Space(operators, Reality(complex_symbols), t)
        faults = [(name, x) for name, y in named.items() if (x := space.unhermitian_part(y))]
        if not faults:
            return space
    name, difference = faults[0]
    raise WordSeriesError(
        f"{name} is not Hermitian: it differs from its adjoint by "
        f"{brief(Writer(space).write((sp.S.One, difference)))}. Add the missing conjugate terms."
    )


def _refuse_namesake(sites: Sites, t: sp.Symbol) -> None:
    if any(str(x) == t.name and x != t for scalar in sites.scalars for x in scalar.free_symbols):
        raise WordSeriesError(
            f"The Hamiltonian has a symbol {t} whose assumptions differ from those of the time. "
            "Create the symbol once, and use it for both."
        )


def real_symbols(space: Space) -> list[sp.Rel]:
    """What was taken to be real, as relations."""
    assumed = set() if space.sites.symbols else space.reality.assumed - {space.t}
    return [
        sp.Eq(sp.im(x, evaluate=False), 0, evaluate=False)
        for x in sorted(assumed, key=sp.default_sort_key)
    ]
