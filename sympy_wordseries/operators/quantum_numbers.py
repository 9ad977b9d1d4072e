"""A normal form as a function of the quantum numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..errors import ResonanceError, WordSeriesError, brief
from ..oscillatory.gauge import Graded
from ..settings import listed
from ..text.parsing import as_expr
from .algebra import Operator
from .grading import Grading
from .kinds import OperatorExpr
from .sites import BOSON, FERMION, SPIN, Site, Sites, entrywise, site_of
from .space import number_symbol


def as_numbers(given: Any, sites: Sites) -> dict[Site, Any]:
    """A list gives the bosons, and may go on with the fermions; a dictionary names its sites."""
    if given is None:
        return {x: sp.Symbol(f"n_{x.name}", integer=True, nonnegative=True) for x in sites.bosons}
    if isinstance(given, Mapping):
        named = {(site_of(x) or [x])[0]: value for x, value in given.items()}
        if unknown := [x for x, site in zip(given, named, strict=False) if site not in sites.all]:
            raise WordSeriesError(
                f"numbers has {brief(unknown[0])}, which is no mode or spin here."
            )
    else:
        modes = [x for x in sites.all if x.kind != SPIN]
        values = (
            [given] if isinstance(given, (sp.Expr, int)) else listed(given, "numbers", "a list")
        )
        if len(values) not in (len(sites.bosons), len(modes)):
            raise WordSeriesError(
                f"numbers needs one entry for each of the modes {[x.name for x in modes]}, or for "
                f"each boson among them; got {brief(given)}. Name spins in a dictionary."
            )
        named = dict(zip(modes, values, strict=False))
    return {site: _checked(site, as_expr(x, "numbers"), sites) for site, x in named.items()}


def _checked(site: Site, value: Any, sites: Sites) -> Any:
    allowed = {FERMION: (0, 1), SPIN: (-1, 1)}.get(site.kind)
    if value.is_number and not (value in allowed if allowed else value.is_Integer and value >= 0):
        wanted = f"{allowed[0]} or 1" if allowed else "a whole number, 0 or more"
        raise WordSeriesError(f"The number of a {site.kind} must be {wanted}; got {value}.")
    return value


def boson_numbers(numbers: Mapping[Site, Any]) -> dict[Any, Any]:
    return {number_symbol(site): x for site, x in numbers.items() if site.kind == BOSON}


def in_numbers(grading: Grading, graded: Graded, numbers: Mapping[Site, Any]) -> OperatorExpr:
    space = grading.space
    fermions = {space.bit[site]: x for site, x in numbers.items() if site.kind == FERMION}
    parts = []
    for order, element in graded.items():
        _require_conserved(grading, element, numbers)
        groups = defaultdict(list)
        for (row, column, up, down, *rest), x in element.items():
            filled = [bit for bit in fermions if up & bit]
            count, factor = sp.Mul(*(fermions[n] for n in filled)).as_coeff_Mul(rational=True)
            key = row, column, up - sum(filled), down - sum(filled), *rest
            groups[factor].append({key: x * space.scalar(count)})
        parts += [(grading.power(order) * y, space.algebra.total(x)) for y, x in groups.items()]
    written = grading.writer.write(*parts, numbers=boson_numbers(numbers))
    spins = {space.sites.operator(s, "Z"): x for s, x in numbers.items() if s.kind == SPIN}
    return entrywise(written, lambda x: x.xreplace(spins)) if spins else written


def _require_conserved(grading: Grading, element: Operator, numbers: Mapping[Site, Any]) -> None:
    space = grading.space
    paulis = space.algebra.shape.paulis
    for key, x in element.items():
        flipped, shifts = (
            key[2] & paulis | (key[2] ^ key[3]) & ~paulis,
            space.algebra.shifts(key[4]),
        )
        moved = [site for site, k in zip(space.sites.bosons, shifts, strict=True) if k]
        moved += [site for site, bit in space.bit.items() if bit & flipped]
        if changed := [site for site in moved if site in numbers]:
            raise ResonanceError(
                f"The normal form keeps {brief(grading.writer.write((sp.S.One, {key: x})))}, which "
                f"changes the number of the {changed[0].kind} {changed[0].name}. Diagonalise "
                ".hamiltonian on the levels that it joins."
            )
