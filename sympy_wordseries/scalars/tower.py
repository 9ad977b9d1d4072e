"""Finding the relations and scales of generators, from the innermost root outwards."""

from __future__ import annotations

from typing import Any

import sympy as sp
from flint import fmpq_mpoly, fmpz_poly

from .arithmetic import Arithmetic
from .generators import Generators, depth, is_named_number
from .numbers import to_fmpq
from .quotient import Quotient
from .seeds import ALGEBRAIC, IMAGINARY_UNIT, RADICAL, ROOT_OF_UNITY, Needs

MAX_ROOT_OF_UNITY = 1000


def generators_for(needs: Needs, guard: int) -> Generators:
    """The arithmetic used on the way keeps no state, and is thrown away."""
    generators = Generators(needs)
    scaffold = Arithmetic(needs, guard, generators)
    for index, seed in reversed(list(enumerate(generators.seeds))):
        if seed.kind == RADICAL:
            _adjoin_radical(scaffold, index)
        elif seed.kind == ALGEBRAIC and not _adjoin_number(scaffold, index):
            generators.opaque.add(index)
            generators.may_vanish.add(index)
    return generators


def _adjoin_number(ring: Arithmetic, index: int) -> bool:
    generators, relation = ring.generators, _relation_of_number(ring, index)
    if relation is None:
        return False
    field, number = generators.field, generators.expressions[index]
    if len(relation) == 1:  # a root of zero
        field.adjoin(index, sp.S.Zero, generators.gens[index])
    elif depth(generators.seeds[index]) <= 0:  # real roots of primes, and i, are independent
        field.adjoin(index, number, relation)
    elif not field.adjoin_root(index, number, relation):
        return False
    generators.impose(index, field.relations[index])
    return True


def _relation_of_number(ring: Arithmetic, index: int) -> fmpq_mpoly | None:
    """None if it is too large to compute with."""
    generators = ring.generators
    seed, gen = generators.seeds[index], generators.gens[index]
    degree = generators.units[seed].denominator
    if seed == IMAGINARY_UNIT:
        return gen**2 + 1
    if seed == ROOT_OF_UNITY:
        if degree > MAX_ROOT_OF_UNITY:
            return None
        return _univariate(fmpz_poly.cyclotomic(2 * degree).coeffs(), gen)
    if is_named_number(seed.base):
        minimal = sp.minimal_polynomial(seed.base, polys=True).monic().all_coeffs()
        return _univariate([to_fmpq(c) for c in reversed(minimal)], gen**degree)
    radicand = ring(seed.base)
    if type(radicand) is Quotient or generators.uses(ring.polynomial(radicand), generators.opaque):
        return None
    return gen**degree - radicand


def _adjoin_radical(ring: Arithmetic, index: int) -> None:
    generators = ring.generators
    seed, gen = generators.seeds[index], generators.gens[index]
    degree = generators.units[seed].denominator
    radicand, denominator = ring.parts(ring(seed.base))
    if denominator:
        scale = generators.reduce(Quotient(ring.polynomial(1), {}).numerator_over(denominator))
        radicand = generators.reduce(radicand * scale ** (degree - 1))
        generators.roots[seed] = Quotient(gen, denominator)
        generators.scales[index] = generators.as_expr(scale)
        generators.scale_polynomials[index] = scale
    generators.radicands[index] = radicand
    generators.impose(index, gen**degree - radicand if radicand else gen)


def _univariate(coefficients: list[Any], variable: fmpq_mpoly) -> Any:
    return sum(c * variable**k for k, c in enumerate(coefficients))
