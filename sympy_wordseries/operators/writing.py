"""Operators as normal-ordered SymPy expressions, in the user's own operators."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cmp_to_key
from typing import Any

import sympy as sp
from flint import fmpq

from ..algebra.exponential_polynomials import pack
from ..algebra.lyndon import bracketing
from ..algebra.truncation import index_of
from ..scalars.grouping import laurent_coefficients
from ..scalars.numbers import Scalar
from ..scalars.polynomials import without_collection
from ..scalars.quotient import Quotient
from .algebra import Key, Operator, bits, subsets
from .kinds import OperatorExpr, Substitution
from .sites import quantum
from .space import Space, demoted
from .waves import real_waves

FACTORED = 300  # terms; a longer numerator is slow to factor, and seldom has factors
Factors = tuple[Any, ...]
Term = tuple[Any, Factors]  # a scalar, and the operators that it multiplies


class Writer:
    """Bosons stand first, then fermions, then spins; creators stand before annihilators."""

    def __init__(self, space: Space) -> None:
        self.space, self.ring, self.sites = space, space.ring, space.sites
        self.shape = space.algebra.shape
        self._operator = cache(lambda n, x: self.sites.operator(self.sites.two_level[n], x))
        self._power = cache(lambda n, x, k: self.sites.operator(self.sites.bosons[n], x) ** k)
        self._wave = cache(self._exponential)
        self._functions_of_numbers = [
            n
            for n, x in enumerate(self.ring.generators.expressions)
            if not x.is_Symbol and x.has(*space.numbers)
        ]
        self._ladder_spins = sum(space.bit.values()) & ~self.shape.paulis & ~self.shape.fermions
        self._as_ladders = sum(b for x, b in space.bit.items() if self.sites.uses_ladders(x))

    def write(self, *parts: tuple[Any, Operator], numbers: Any = None) -> OperatorExpr:
        """The sum of some factors, such as h**2, times operators.

        `numbers` maps the symbol for the N of some bosons to the value that it is given.
        """
        size = self.sites.size
        places: dict[tuple[int, int], list[Term]] = defaultdict(list)
        with without_collection():
            for factor, element in parts:
                for place, term in self._terms(element, factor, numbers or {}):
                    places[place].append(term)
            sums = [added(places[i, j]) for i in range(size) for j in range(size)]
        return sp.ImmutableMatrix(size, size, sums) if self.sites.is_matrix else sums[0]

    def _terms(
        self, element: Operator, factor: sp.Expr, numbers: Substitution
    ) -> Iterator[tuple[tuple[int, int], Term]]:
        known: dict[Any, Any] = {}

        def scalar(x: Scalar, wave: Any) -> Any:
            name = (int(x.p), int(x.q), wave) if type(x) is fmpq else None
            if name is None or name not in known:
                value = self._scalar(x).xreplace(numbers) if numbers else self._scalar(x)
                known[name] = sp.Mul(value, factor, wave)
            return known[name]

        for key, x, wave in self._oscillating(self._in_user_basis(element)):
            row, column, up, down, shift, _, word, _ = key
            sign, sites = self._two_level(up, down)
            for y, bosons in self._bosons(shift, x if sign > 0 else -x, numbers):
                operators = (*bosons, *sites, *self._symbols(word))
                yield (row, column), (scalar(demoted(y), wave), operators)

    def _oscillating(self, element: Operator) -> Iterator[tuple[Key, Scalar, Any]]:
        """Each term with its function of time. Opposite waves join if the user wrote sines."""
        for key, x in element.items():
            wave = key[5]
            y = element.get((*key[:5], -wave, *key[6:])) if wave and self.space.has_sines else None
            if y is None or self._divisors(x) != self._divisors(y):
                yield key, x, self._wave(wave)
            elif wave > 0:
                for amplitude, function in real_waves(self.ring, x, y, self._angle(wave)):
                    yield key, amplitude, function

    def _divisors(self, x: Scalar) -> set[Any]:
        return {f for f in self.ring.parts(x)[1] if f.generator is None}

    def _scalar(self, x: Scalar) -> Any:
        expr = self.ring.to_expr(x)
        if self.ring.precision is None:
            return expr
        number, rest = expr.as_coeff_Mul()
        return int(number) * rest if abs(number) - 1 == 0 else expr  # no 1.0*a

    def _exponential(self, wave: int) -> Any:
        if not wave or self.space.t is None:
            return sp.S.One
        return sp.exp(sp.I * self._angle(wave))

    def _angle(self, wave: int) -> Any:
        return self.space.waves.spectrum.frequency(wave) * self.space.t

    def _in_user_basis(self, element: Operator) -> Operator:
        """Spins in Pauli operators, with XZ read as Y; symbols in the Lyndon basis."""
        if self.space.in_commutators:
            return _lyndon_coordinates(self.space, element)
        if not self.shape.paulis | self._ladder_spins:
            return element
        turns = [1, -self.space.i, -1, self.space.i]
        parts = []
        for key, x in element.items():
            for up, down, weight in self._pauli_strings(key[2], key[3]):
                count = (up & down & ~self.shape.fermions & ~self._as_ladders).bit_count()
                parts.append({(*key[:2], up, down, *key[4:]): x * (weight * turns[count % 4])})
        return self.space.algebra.total(parts)

    def _pauli_strings(self, up: int, down: int) -> Iterator[tuple[int, int, Scalar]]:
        """n = (1 + Z)/2, and the ladder operators are X(1 -+ Z)/2 unless the user writes them."""
        counted = up & down & self._ladder_spins
        moved = (up ^ down) & self._ladder_spins & ~self._as_ladders
        changed = counted | moved
        weight = fmpq(1, 2 ** changed.bit_count())
        for z in subsets(changed):
            x = moved | z & self._as_ladders  # on a site with ladder operators, both bits mean Z
            negative = (z & moved & up).bit_count() & 1
            yield up & ~changed | x, down & ~changed | z, -weight if negative else weight

    def _two_level(self, up: int, down: int) -> tuple[int, Factors]:
        fermions, operator = self.shape.fermions, self._operator
        spins = []
        for n in bits((up | down) & ~fermions):
            letters = " +-Z" if self._as_ladders >> n & 1 else " XZY"
            spins.append(operator(n, letters[(up >> n & 1) + 2 * (down >> n & 1)]))
        if not (up | down) & fermions:
            return 1, tuple(spins)
        created, destroyed = list(bits(up & fermions)), list(bits(down & fermions))
        swaps = sum(m < n for m in destroyed for n in created) + math.comb(len(destroyed), 2)
        ordered = [operator(n, "+") for n in created] + [operator(n, "-") for n in destroyed[::-1]]
        return (-1) ** swaps, (*ordered, *spins)

    def _bosons(
        self, shift: int, x: Scalar, numbers: Substitution
    ) -> Iterator[tuple[Scalar, Factors]]:
        """E**k p(N) as creators, a function of N, and annihilators."""
        space, algebra = self.space, self.space.algebra
        if not space.numbers:
            yield x, ()
            return
        moves = algebra.shifts(shift)
        if self._functions_of_numbers and self._is_transcendental(x):
            yield 1, self._around(moves, {}, (self._transcendental(moves, x),))
            return
        x = self._between(moves, x)
        fractional = set[int]()
        if type(x) is Quotient:
            fractional = algebra.bosons_in(Quotient(self.ring.polynomial(1), x.denominator))
        free = [n for n in sorted(algebra.bosons_in(x)) if space.numbers[n] not in numbers]
        inside = [n for n in free if n in fractional]
        for counts, y in self._falling([n for n in free if n not in fractional], x):
            y, function = self._function(y, inside, numbers)
            yield y, self._around(moves, counts, function)

    def _around(self, moves: list[int], counts: dict[int, int], function: Factors) -> Factors:
        creators, annihilators = (
            [
                self._power(n, letter, k)
                for n, move in enumerate(moves)
                if (k := counts.get(n, 0) + max(sign * move, 0))
            ]
            for letter, sign in (("+", 1), ("-", -1))
        )
        return (*creators, *function, *annihilators)

    def _counted(self, n: int) -> Any:
        return self._power(n, "+", 1) * self._power(n, "-", 1)

    def _is_transcendental(self, x: Scalar) -> bool:
        numerator, denominator = self.ring.parts(x)
        factors = [numerator, *(f.polynomial for f in denominator)]
        return any(self.ring.generators.uses(f, self._functions_of_numbers) for f in factors)

    def _transcendental(self, moves: list[int], x: Scalar) -> Any:
        """As `_between`, for a function such as sin(h N), which the algebra cannot shift."""
        ring, numbers = self.ring, self.space.numbers
        for number, k in zip(numbers, moves, strict=True):
            for j in range(-k):
                x = x * ring.inverse(ring(number - j))
        shifted = {n: n + max(-k, 0) for n, k in zip(numbers, moves, strict=True)}
        expr = (
            ring.to_expr(ring.tidy(x)).xreplace(shifted).replace(lambda y: y.is_Add, sp.expand_mul)
        )
        return expr.xreplace({n: self._counted(m) for m, n in enumerate(numbers)})

    def _between(self, moves: list[int], x: Scalar) -> Scalar:
        """The function that stands between the creators and the annihilators."""
        if min(moves) >= 0:
            return x
        ring, gens = self.ring, self.ring.generators.gens
        x = self.space.algebra.shifter(pack([max(-k, 0) for k in moves]))(x)
        for index, k in zip(self.shape.numbers, moves, strict=True):
            for j in range(-k):
                x = x * ring.inverse(gens[index] + j + 1)
        return ring.tidy(x)

    def _falling(self, bosons: list[int], x: Scalar) -> Iterator[tuple[dict[int, int], Scalar]]:
        """Newton's series in the products N(N - 1)...(N - j + 1) = a†**j a**j."""
        if not bosons:
            yield {}, self.ring.tidy(x)
            return
        index = self.shape.numbers[bosons[0]]
        numerator, denominator = self.ring.parts(x)
        for j in itertools.count():
            if not numerator:
                return
            if value := numerator.subs({index: j}):
                for counts, y in self._falling(bosons[1:], Quotient(value, denominator)):
                    yield {bosons[0]: j, **counts}, y
            numerator = (numerator - value) / (self.ring.generators.gens[index] - j)

    def _function(
        self, x: Scalar, bosons: list[int], numbers: Substitution
    ) -> tuple[Scalar, Factors]:
        """A number and factors, in which the N of these bosons is an operator again."""
        if not bosons:
            return x, ()
        numerator, denominator = self.ring.parts(x)
        scalar, factors = numerator.factor() if len(numerator) < FACTORED else (1, [(numerator, 1)])
        below = sorted(denominator.items(), key=lambda pair: str(pair[0].polynomial))
        functions = []
        for factor, k in [*factors, *((f.polynomial, -k) for f, k in below)]:
            if self.space.algebra.bosons_in(factor).intersection(bosons):
                functions.append(self._collected(factor, bosons, numbers) ** int(k))
            else:
                functions.append(self._scalar(factor).xreplace(numbers) ** int(k))
        return scalar, tuple(functions)

    def _collected(self, polynomial: Scalar, bosons: list[int], numbers: Substitution) -> Any:
        """By powers of the number operators, as each product with one is slow to build."""
        moving = [self.shape.numbers[n] for n in bosons]
        return added(
            (
                self._scalar(x).xreplace(numbers),
                tuple(self._counted(n) ** k for n, k in zip(bosons, powers, strict=True) if k),
            )
            for powers, x in laurent_coefficients(self.ring, polynomial, moving).items()
        )

    def _symbols(self, word: str) -> Factors:
        if not word:
            return ()
        letters = list(self.space.letters)
        if not self.space.in_commutators:
            return (sp.Mul(*(letters[index_of(code)] for code in word)),)
        return (bracketing(lambda code: letters[index_of(code)], quantum().Commutator)(word),)


def _lyndon_coordinates(space: Space, element: Operator) -> Operator:
    from ..algebra.elimination import lyndon_coordinates  # loads NumPy

    by_wave: dict[int, dict[str, Scalar]] = defaultdict(dict)
    for key, x in element.items():
        by_wave[key[5]][key[6]] = x
    result: dict[Key, Scalar] = {key: x for key, x in element.items() if not key[6]}
    for wave, level in by_wave.items():
        for word, x in lyndon_coordinates([level], len(space.letters)).items():
            result[0, 0, 0, 0, 0, wave, word, 0] = x
    return space.algebra.total([result])


def added(terms: Iterable[Term]) -> Any:
    """What ``Add`` gives. It is handed the terms in its own order, as its comparisons are slow."""
    products = [_product(*term) for term in terms]
    if len(products) > 50:
        factors = list({x: None for product in products for x in sp.Mul.make_args(product)})
        factors.sort(key=cmp_to_key(sp.Basic.compare))
        rank = {x: n for n, x in enumerate(factors)}.__getitem__
        products.sort(key=lambda x: (len(x.args), [*map(rank, x.args)]) if x.is_Mul else (0, []))
    return sp.Add(*products)


def _product(scalar: sp.Expr, operators: Factors) -> Any:
    """``Mul`` itself takes a millisecond to look for bras and kets."""
    if not operators:
        return scalar
    if scalar is sp.S.Zero or not all(map(_is_final, operators)) or len(operators) == 1:
        return sp.Mul(scalar, *operators)
    lead = () if scalar is sp.S.One else sp.Mul.make_args(scalar)
    return sp.Mul._from_args((*lead, *operators), False)  # noqa: SLF001 (no public way)


def _is_final(factor: sp.Expr) -> bool:
    return not (factor.is_Mul or factor.is_Add or factor.is_commutative)
