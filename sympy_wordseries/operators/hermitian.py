"""Refusing a Hamiltonian that is not Hermitian, and finding which of its symbols are real."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp

from ..errors import WordSeriesError
from ..scalars.series.taylor import taylor_coefficients
from .algebra import Operator
from .expansions import expanded
from .kinds import OperatorExpr
from .reality import Reality, barred
from .sites import Sites, quoted
from .space import Space
from .writing import Writer


def hermitian_space(
    named: Mapping[str, OperatorExpr],
    t: sp.Symbol | None = None,
    parameter: sp.Symbol | None = None,
    top: int = 2,
) -> Space:
    """A space in which each operator is Hermitian.

    A symbol is complex if its conjugate occurs, unless only real symbols make them Hermitian:
    ``Dagger`` puts a bar on every symbol without assumptions. Functions of operators are compared
    through the power `top` of the parameter, which is real.
    """
    sites = Sites(named.values())
    polynomials = {name: expanded(x, parameter, top) for name, x in named.items()}
    sites.warn_of_namesakes()
    if t is not None:
        _refuse_namesake(sites, t)
    under_bars = frozenset(barred(sites.scalars, t) - {parameter})
    for complex_symbols in dict.fromkeys([under_bars, frozenset()]):
        space = Space([*named.values(), *polynomials.values()], Reality(complex_symbols), t)
        parts = {name: space.unhermitian_part(x) for name, x in polynomials.items()}
        if parameter is not None and polynomials != named:
            parts = {name: _low_terms(space, x, parameter, top) for name, x in parts.items()}
        faults = [(name, x) for name, x in parts.items() if x]
        if not faults:
            return space
    name, difference = faults[0]
    raise WordSeriesError(
        f"{name} is not Hermitian: it differs from its adjoint by "
        f"{quoted(Writer(space).write((sp.S.One, difference)))}. Add the missing conjugate terms."
    )


def _low_terms(space: Space, element: Operator, parameter: sp.Symbol, top: int) -> Operator:
    return {
        key: x
        for key, x in element.items()
        if any(taylor_coefficients(space.ring.to_expr(x), parameter, top, "V"))
    }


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
