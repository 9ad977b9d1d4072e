"""A normal form as a function of the quantum numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..errors import ResonanceError, WordSeriesError
from ..oscillatory.gauge import Graded
from ..scalars.deciding import is_zero
from ..scalars.numbers import is_finite
from ..settings import listed
from ..text.parsing import as_expr
from .algebra import Key, Monomial, Operator, bits
from .grading import Grading
from .kinds import OperatorExpr
from .sites import BOSON, FERMION, SPIN, Site, Sites, entrywise, quoted, site_of
from .space import Space, number_symbol


def as_numbers(given: Any, sites: Sites) -> dict[Site, Any]:
    """A list gives the bosons, and may go on with the fermions; a dictionary names its sites."""
    if given is None:
        return {x: sp.Symbol(f"n_{x.name}", integer=True, nonnegative=True) for x in sites.bosons}
    if isinstance(given, Mapping):
        named = {(site_of(x) or [x])[0]: value for x, value in given.items()}
        if unknown := [x for x, site in zip(given, named, strict=False) if site not in sites.all]:
            raise WordSeriesError(
                f"numbers has {quoted(unknown[0])}, which is no mode or spin here."
            )
    else:
        modes = [x for x in sites.all if x.kind != SPIN]
        values = (
            [given] if isinstance(given, (sp.Expr, int)) else listed(given, "numbers", "a list")
        )
        if len(values) not in (len(sites.bosons), len(modes)):
            raise WordSeriesError(
                f"numbers needs one entry for each of the modes {[x.name for x in modes]}, or for "
                f"each boson among them; got {quoted(given)}. Name spins in a dictionary."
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
    """A term that changes one of the numbers must vanish on the states that have them."""
    space, bosons = grading.space, boson_numbers(numbers)
    spins = {x: value for x, value in numbers.items() if x.kind == SPIN and not value.is_number}
    values = {space.bit[x]: y for x, y in numbers.items() if x.kind != BOSON and x not in spins}
    spin_bits = sum(space.bit[x] for x in numbers if x.kind == SPIN)
    fillings = {n: (x + 1) / 2 if n & spin_bits else x for n, x in values.items()}
    parts = []
    for order, element in graded.items():
        for factor, part in _on_state(space, element, fillings).items():
            moving = {key: x for key, x in part.items() if _changed(space, key, numbers)}
            _require_vanishing(grading, moving, numbers)
            rest = {key: x for key, x in part.items() if key not in moving}
            parts.append((grading.power(order) * factor, rest))
    written = grading.writer.write(*parts, numbers=bosons)
    symbols = {space.sites.operator(site, "Z"): x for site, x in spins.items()}
    return entrywise(written, lambda x: x.xreplace(symbols)) if symbols else written


def _on_state(space: Space, element: Operator, fillings: Mapping[int, Any]) -> dict[Any, Operator]:
    """With each n and Z of these sites evaluated, by the factor that symbolic fillings bring."""
    paulis, known = space.algebra.shape.paulis, sum(fillings)
    full, empty = (sum(n for n, x in fillings.items() if x == value) for value in (1, 0))
    groups: dict[Any, list[Any]] = defaultdict(list)
    for (row, column, up, down, *rest), x in element.items():
        if (up & ~down & full | down & empty) & ~paulis:
            continue
        counted = up & down & known & ~paulis
        factor = sp.Mul(*(fillings[1 << n] for n in bits(counted & ~full)))
        key = row, column, up & ~counted, down & ~counted & ~(known & paulis), *rest
        groups[factor].append({key: -x if (down & empty & paulis).bit_count() & 1 else x})
    return {factor: space.algebra.total(group) for factor, group in groups.items()}


def _changed(space: Space, key: Key, numbers: Mapping[Site, Any]) -> list[Site]:
    """The sites whose given number a monomial changes."""
    paulis, sites = space.algebra.shape.paulis, space.sites
    moved = [x for x, k in zip(sites.bosons, space.algebra.shifts(key[4]), strict=True) if k]
    moved += [sites.two_level[n] for n in bits(key[2] & paulis | (key[2] ^ key[3]) & ~paulis)]
    return [site for site in moved if site in numbers]


def _require_vanishing(grading: Grading, moving: Operator, numbers: Mapping[Site, Any]) -> None:
    space, bosons = grading.space, boson_numbers(numbers)
    unclustered: list[Operator] = [{Monomial(*key[:7]): x} for key, x in moving.items()]
    for key, x in space.algebra.total(unclustered).items():
        value = space.ring.to_expr(x).xreplace(bosons)
        if not is_finite(value) or not is_zero(value):
            site, *_ = _changed(space, key, numbers)
            name = space.sites.operator(site, "Z" if site.kind == SPIN else "-")
            raise ResonanceError(
                f"The normal form keeps {quoted(grading.writer.write((sp.S.One, {key: x})))}, "
                f"which changes the number of the {site.kind} {quoted(name)}. Diagonalise "
                ".hamiltonian on the levels that it joins."
            )
