"""The algebra that holds given operators, and the way into it from SymPy's trees.

SymPy's own normal ordering leaves products of sums alone, and commutes different modes only on
request, so the trees are read here.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from typing import Any

import sympy as sp
from flint import fmpq_mpoly

from ..algebra.exponential_polynomials import pack
from ..algebra.truncation import code_of
from ..errors import WordSeriesError
from ..scalars.base import Ring
from ..scalars.numbers import Scalar
from ..scalars.rings import exact_ring_of
from .algebra import Monomial, Operator, Operators, Shape
from .kinds import OperatorExpr
from .reality import Reality
from .sites import (
    BOSON,
    FERMION,
    Site,
    Sites,
    factors_of,
    is_bracket,
    is_identity,
    is_symbol,
    quoted,
    site_of,
)
from .waves import Waves, harmonics, sines_of

_SPARE = sp.Dummy("spare")  # with a symbol in the ring, floats are held as exact decimals
_ADJOINT = {"+": "-", "-": "+"}


class Space:
    """Holds the `operators`, and the further `scalars`, `frequencies` and `rings` of a job.

    The spins that `diagonal` acts on are ladder sites, so that each monomial has a gap under it.
    """

    def __init__(
        self,
        operators: Sequence[OperatorExpr],
        reality: Reality,
        t: sp.Symbol | None = None,
        *,
        diagonal: Sequence[OperatorExpr] = (),
        scalars: Iterable[sp.Expr] = (),
        frequencies: Iterable[sp.Expr] = (),
        rings: Iterable[Ring] = (),
    ) -> None:
        self.sites = sites = Sites([*operators, *diagonal])
        self.reality, self.t = Reality(reality.complex), t  # it notes what this space assumes
        self._harmonics = cache(self._split)
        waves = [self._harmonics(x, adjoint) for x in sites.scalars for adjoint in (False, True)]
        self.waves = Waves([*frequencies, *(mu for wave in waves for mu in wave)])
        self.numbers = [number_symbol(site) for site in sites.bosons]
        amplitudes = [x for wave in waves for x in wave.values()]
        constants = [sp.I, _SPARE, *self.numbers, *self.waves.spectrum.omega]
        sines = sines_of(sites.scalars, t)
        self.has_sines = bool(sines)
        phases = any(x.subs(t, 0).has(sp.cos, sp.sin) for x in sines)
        self.ring = exact_ring_of([*amplitudes, *scalars, *constants], *rings, trigonometric=phases)
        self.i = self.ring(sp.I)
        self.bit = {site: 1 << n for n, site in enumerate(sites.two_level)}
        ladders = {*Sites(diagonal).all, *filter(sites.uses_ladders, sites.two_level)}
        shape = Shape(
            sites.size,
            sum(b for x, b in self.bit.items() if x.kind != FERMION and x not in ladders),
            sum(b for x, b in self.bit.items() if x.kind == FERMION),
            tuple(map(self.ring.generators.expressions.index, self.numbers)),
            bool(sites.symbols),
        )
        self.algebra = Operators(self.ring, shape)
        self.letters: dict[Any, str] = {}  # the code of each symbol, in the order of their meeting
        self._known: dict[tuple[Any, bool], Operator] = {}

    @property
    def in_commutators(self) -> bool:
        """Whether a product of symbols counts as one letter, so that results are Lie elements."""
        return bool(self.sites.symbols) and not self.sites.is_matrix

    def _split(self, scalar: sp.Expr, adjoint: bool) -> dict[Any, Any]:
        plain = self.reality.plain(scalar)
        return harmonics(self.reality.conjugate(plain) if adjoint else plain, self.t)

    def scalar(self, expr: Any) -> Scalar:
        """A rational number stays one, which is faster than a constant polynomial."""
        return demoted(self.ring(expr))

    def read(self, operator: OperatorExpr, adjoint: bool = False) -> Operator:
        """An expression beside matrices stands for a multiple of the identity."""
        size = self.sites.size
        if isinstance(operator, sp.MatrixBase):
            places = operator.todok().items()
        else:
            places = [((n, n), operator) for n in range(size)]
        return {
            (j if adjoint else i, i if adjoint else j, *key[2:]): demoted(x)
            for (i, j), entry in places
            for key, x in self._entry(entry, adjoint).items()
        }

    def _entry(self, expr: Any, adjoint: bool) -> Operator:
        if (expr, adjoint) not in self._known:
            self._known[expr, adjoint] = self.algebra.total([self._convert(expr, adjoint)])
        return self._known[expr, adjoint]

    def _convert(self, expr: Any, adjoint: bool) -> Operator:
        if expr.is_commutative:
            pairs = self._harmonics(expr, adjoint).items()
            return self.algebra.total(
                [{Monomial(wave=self.waves.key(mu)): self.scalar(x)} for mu, x in pairs]
            )
        if located := site_of(expr):
            site, letter = located
            return self.basic(site, _ADJOINT.get(letter, letter) if adjoint else letter)
        if is_identity(expr):
            return {Monomial(): 1}
        if expr.is_Add:
            return self.algebra.total([self._entry(x, adjoint) for x in expr.args])
        if expr.is_Mul:
            scalar, operators = factors_of(expr)
            if self.in_commutators and len(operators) > 1:
                product = self._letter(sp.Mul(*operators))
                return self.algebra.product(self._entry(scalar, adjoint), product)
            return self._product([scalar, *operators], adjoint)
        if is_symbol(expr) or (self.in_commutators and type(expr).__name__ != "Commutator"):
            return self._letter(expr)
        return self._compound(expr, adjoint)

    def _compound(self, expr: Any, adjoint: bool) -> Operator:
        if isinstance(expr, sp.adjoint):
            return self._entry(expr.args[0], not adjoint)
        if is_bracket(expr):
            forward, backward = (self._product(expr.args[::n], adjoint) for n in (1, -1))
            sign = -1 if type(expr).__name__ == "Commutator" else 1
            return self.algebra.total([forward, self.algebra.scaled(backward, sign, 1)])
        if expr.is_Pow and expr.exp.is_Integer:
            if expr.exp >= 0:
                return self._product([expr.base] * int(expr.exp), adjoint)
            base = self._entry(expr.base, adjoint)
            if list(base) == [Monomial()]:
                return {Monomial(): self.ring.power(base[Monomial()], int(expr.exp))}
        raise WordSeriesError(
            f"{quoted(expr)} cannot be ordered: it is neither a polynomial in the operators nor a "
            "rational function of boson numbers. Name a small factor of its argument as "
            "parameter=, or use its Taylor polynomial or a matrix."
        )

    def _product(self, factors: Sequence[Any], adjoint: bool) -> Operator:
        elements = [self._entry(x, adjoint) for x in (factors[::-1] if adjoint else factors)]
        return reduce(self.algebra.product, elements or [{Monomial(): 1}])

    def _letter(self, expr: Any) -> Operator:
        if self.t is not None and expr.has(self.t):
            raise WordSeriesError(
                f"{quoted(expr)} depends on {self.t}. Write it as a sum of constant operators, "
                "each times a sine, cosine or exponential."
            )
        return {Monomial(word=self.letters.setdefault(expr, code_of(len(self.letters)))): 1}

    def basic(self, site: Site, letter: str) -> Operator:
        """One of + - X Y Z on a site, in the first entry of the matrix."""
        if site.kind == BOSON:
            place = self.sites.bosons.index(site)
            unit = pack([0] * place + [1])
            if letter == "+":
                return {Monomial(shift=unit): 1}
            return {Monomial(shift=-unit): self.ring(self.numbers[place])}
        bit, i, half = self.bit[site], self.i, self.ring.rational(1, 2)
        table: Mapping[str, Mapping[tuple[int, int], Scalar]]
        if bit & self.algebra.shape.paulis:
            table = {
                "X": {(1, 0): 1},
                "Y": {(1, 1): i},
                "Z": {(0, 1): 1},
                "+": {(1, 0): half, (1, 1): -half},
                "-": {(1, 0): half, (1, 1): half},
            }
        else:
            table = {
                "X": {(1, 0): 1, (0, 1): 1},
                "Y": {(1, 0): -i, (0, 1): i},
                "Z": {(1, 1): 2, (0, 0): -1},
                "+": {(1, 0): 1},
                "-": {(0, 1): 1},
            }
        return {Monomial(up=u * bit, down=d * bit): x for (u, d), x in table[letter].items()}

    def is_rounding(self, x: Scalar, scale: Any) -> bool:
        """Whether x is zero or, with floats, no more than the rounding of numbers of this size."""
        ring = self.ring
        if ring.precision is None or not x:
            return ring.is_zero(x)
        return bool(ring.magnitude(x) <= 16 * scale * 2.0**-ring.precision)

    def without_rounding(self, element: Operator) -> Operator:
        """Less the terms that are rounding errors beside the largest one."""
        scale = 4 * self.sites.size * max(map(self.ring.magnitude, element.values()), default=0)
        return {key: x for key, x in element.items() if not self.is_rounding(x, scale)}

    def unhermitian_part(self, operator: OperatorExpr) -> Operator:
        """Where an operator differs from its adjoint. Of symbols, nothing is known."""
        if self.sites.symbols:
            return {}
        element, adjoint = self.read(operator), self.read(operator, adjoint=True)
        difference = self.algebra.total([element, self.algebra.scaled(adjoint, -1, 1)])
        scale = 16 * max(map(self.ring.magnitude, element.values())) if difference else 0
        return {key: x for key, x in difference.items() if not self.is_rounding(x, scale)}


@cache
def _number_symbol(name: str) -> Any:
    return sp.Dummy(f"n_{name}", integer=True, nonnegative=True)


def number_symbol(site: Site) -> Any:
    """What stands for the number operator of a boson in coefficients."""
    return _number_symbol(site.name)


def demoted(x: Scalar) -> Scalar:
    return x.leading_coefficient() if type(x) is fmpq_mpoly and x and x.is_constant() else x
