"""The regime of a system's parameters: a point that settles signs, and what those signs assume.

Every sign that a formula depends on is asked of one `Regime`, which notes it. So the formula holds
wherever the noted relations do, and not only near the point.
"""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sympy as sp

from ...errors import AssumptionWarning, WordSeriesError, brief
from ...scalars.balls import enclosure
from ...scalars.deciding import is_zero, sign_at
from ...scalars.floating import evaluate
from ...scalars.inequalities import as_relation, is_implied, without_implied
from ...scalars.lattices import Lattice, suspected_relations, unproved_resonance
from ...scalars.numbers import digits_of, rationalized
from ...scalars.points import Point, candidates, nudged, unknowns_of
from ...scalars.surds import irreducible_factors, radicands, split_at_root

SIGN_BITS = 1024


class Regime:
    """A point in the space of the parameters, and the conditions that were read off at it."""

    def __init__(
        self, given: Sequence[Any], near: Point, wanted: Sequence[Any], precision: int | None
    ) -> None:
        """Complete `near` so that the roots in `given` are real, and all of `wanted` positive.

        If there seems to be no such point, it is the first one at which most of them are.
        `precision` is that of the input's floats.
        """
        self.given, self.near, self.unknowns = given, near, unknowns_of(*given)
        self.given_radicands = [x for x in radicands(*given) if x.free_symbols]
        self._positive: list[Any] = []
        self._nonzero: list[Any] = []
        self._digits = precision and digits_of(precision)
        conditions = [*self.given_radicands, *radicands(*wanted), *wanted]
        conditions = [x for x in dict.fromkeys(conditions) if x.free_symbols]
        self.point: Point = {}
        self.centre = self._best(candidates(self.unknowns, near, conditions), conditions)
        self.point = nudged(self.centre)
        self._is_default = self.centre == next(candidates(self.unknowns, {}, []))
        for radicand in self.given_radicands:
            if self.sign_here(radicand) != 1:
                raise WordSeriesError(
                    f"The unperturbed part has a root of {brief(radicand)}, which is not positive "
                    f"{self.whereabouts()}. Give values at which it is, as near={{...}} or --near."
                )
            self.sign(radicand)

    def _best(self, centres: Iterable[Point], conditions: Sequence[Any]) -> Point:
        """A root in the input that is not real counts for more than all else."""
        best, least = dict[Any, Any](), math.inf
        for centre in centres:
            point, faults = nudged(centre), 0
            for x in conditions:
                if faults < least and self.sign_here(x, point) != 1:
                    faults += len(conditions) if x in self.given_radicands else 1
            if faults < least:
                best, least = centre, faults
            if not faults:
                break
        return best

    def whereabouts(self) -> str:
        """Where something failed, for a message."""
        if set(self.unknowns) <= set(self.near):
            return f"near {self.near}"
        return "in any regime that was tried" + f" with {self.near}" * bool(self.near)

    def sign_here(self, expr: Any, point: Point | None = None) -> int | None:
        """The sign at the point, which nothing may depend on, for it is not noted.

        It is 0 where many digits do not tell: proving a zero at such a point could take hours.
        """
        value = rationalized(expr).xreplace(point or self.point)
        ball = enclosure(value, {}, SIGN_BITS)
        if ball is None:
            return _sign_from_digits(value)
        return 0 if ball.contains(0) else sign_at(value, {})

    def size(self, expr: Any) -> float:
        """The absolute value at the point, to order by. By default every symbol is 1 there."""
        ones = dict.fromkeys(self.unknowns, sp.S.One)
        size = abs(expr.xreplace(ones).evalf()) if self._is_default else sp.nan
        return float(size if size.is_finite else abs(expr.xreplace(self.point).evalf(30)))

    def sign(self, expr: Any) -> int:
        """The sign of a real quantity other than zero, which is assumed from now on."""
        sign = self._decided(expr)
        if expr.free_symbols:
            plain, others = self._oriented(expr)
            for base, power in plain + others:
                if power.is_Integer and power % 2 == 0:
                    self._nonzero.append(base)
            for base, power in plain:
                if power.is_Integer and power % 2:
                    self._positive.append(base)
            self._assume_positive(sp.Mul(*(x for x, power in others if power % 2)))
        return sign

    def _decided(self, expr: Any) -> int:
        if not (sign := self.sign_here(expr)):
            raise WordSeriesError(
                f"The sign of {brief(expr)} matters, and could not be decided"
                + (f" near {self.centre}. Give other values as near={{...}}." * bool(self.centre))
            )
        return sign

    def _real_factors(self, expr: Any) -> tuple[Any, Sequence[tuple[Any, Any]]]:
        number, factors = irreducible_factors(expr)
        if all(self.sign_here(base) for base, _ in factors):
            return number, factors
        return sp.S.One, [(expr, sp.S.One)]

    def _oriented(self, expr: Any) -> tuple[list[tuple[Any, Any]], list[tuple[Any, Any]]]:
        """The factors, each made positive here: those that plainly are so, and the others."""
        plain, others = list[tuple[Any, Any]](), list[tuple[Any, Any]]()
        for base, power in self._real_factors(expr)[1]:
            if not power.is_Integer:
                plain.append((base, power))
                continue
            base = base * self._decided(base)
            is_plain = base in self.unknowns or -base in self.unknowns or self._is_plain(base)
            (plain if is_plain else others).append((base, power))
        return plain, others

    def _is_plain(self, expr: Any) -> bool:
        """Whether it is positive as soon as the symbols are."""
        return expr.is_positive or is_implied(
            expr, [x for x in self.unknowns if not x.is_nonpositive]
        )

    def _assume_positive(self, expr: Any) -> None:
        """A root that the package took itself is squared away, so conditions are in the input."""
        if not expr.free_symbols:
            return
        if parts := self._split(expr):
            rational, coefficient, norm = parts
            self.sign(rational if self.sign(norm) > 0 else coefficient)
        else:
            self._positive.append(expr)

    def _split(self, expr: Any) -> tuple[Any, Any, Any] | None:
        """a, b and a**2 - b**2 c, for a + b sqrt(c) with a root that was not in the input."""
        parts = split_at_root(expr)
        if parts is None or parts[2] in self.given_radicands:
            return None
        a, b, radicand = parts
        norm = sp.expand(a**2 - b**2 * radicand)
        return (a, b, norm) if all(map(self.sign_here, (a, b, norm))) else None

    def require_nonzero(self, expr: Any) -> None:
        """Note that a formula divides by this."""
        self._nonzero.append(expr)

    def divisor(self, a: Any, b: Any) -> Any:
        """What must not be zero for a + i b not to be."""
        if a == 0 or b == 0:
            return a + b
        is_safe = any(next(self._vanishing_factors(x), None) is None for x in (a, b))
        return sp.S.One if is_safe else a**2 + b**2

    def _vanishing_factors(self, expr: Any) -> Iterator[Any]:
        """What must not be zero for `expr` not to be; a few roots are squared away."""
        for base, power in irreducible_factors(expr)[1] if expr.free_symbols else ():
            sign = self.sign_here(base)
            if power < 0 or (sign and is_implied(sign * base, self._positive)):
                continue
            roots = [x for x in radicands(base) if x.free_symbols]
            is_worth_it = len(roots) <= 2 or (len(roots) == 3 and radicands(*roots))
            if not power.is_Integer:
                yield from self._vanishing_factors(base)
            elif is_worth_it and (parts := self._split(base)):
                yield from self._vanishing_factors(parts[2])
            else:
                yield base

    def root(self, square: Any, *, is_sure: bool = False, is_signed: bool = False) -> Any:
        """The positive root. `is_sure` says that the square is positive by what is assumed.

        A square of open sign stays under the root, which is then right on both sides of its zero,
        unless `is_signed` says that the result depends on the side anyway.
        """
        if square.is_number:
            return sp.sqrt(square) if square.has(sp.CRootOf) else sp.sqrtdenest(sp.sqrt(square))
        plain, others = self._oriented(square)
        self._positive += [x for x, power in plain if power.is_Integer]
        outside, inside = plain, sp.S.One
        for base, power in others:
            if power % 2 == 0 and (is_signed or is_implied(base, self._positive)):
                self._assume_positive(base)
                outside.append((base, power))
            else:
                inside *= base**power
        if not is_sure:
            self.sign(inside)
        return _root(abs(self._real_factors(square)[0]), outside, inside)

    def root_as_assumed(self, square: Any) -> Any:
        """The root of what is known to be positive, taken apart only as far as is assumed."""
        if square.is_number:
            return self.root(square)
        number, factors = irreducible_factors(square)
        outside, inside = [], sp.S.One
        for base, power in factors:
            if not power.is_Integer or is_implied(base, self._positive):
                outside.append((base, power))
            elif is_implied(-base, self._positive):
                outside.append((-base, power))
                number *= (-1) ** power
            else:
                inside *= base**power
        return _root(abs(number), outside, sp.sign(number) * inside)

    def relations(self, values: Sequence[Any]) -> Lattice:
        """Integer relations that hold throughout the regime, though perhaps not beyond it."""
        points = [nudged(self.centre, trial) for trial in range(len(values))]
        return [
            k
            for k in suspected_relations(values, points)
            if self._holds(sp.Add(*(c * x for c, x in zip(k, values, strict=True))))
        ]

    def _holds(self, combination: Any) -> bool:
        """On a sum that is zero to many digits all about the point, and so must divide nothing."""
        if self._vanishes(combination):
            return True
        if not (unknowns := unknowns_of(combination)):
            return False  # no regime is involved, and the spectrum will judge it
        signed = {x: self.sign(x) * sp.Dummy(positive=True) for x in unknowns}
        if not is_zero(combination.xreplace(signed)):
            raise unproved_resonance(combination)
        return True

    def _vanishes(self, expr: Any) -> bool:
        """a + b sqrt(c) is zero if its norm is, and a and b have opposite signs."""
        kinks = {x: x.args[0] for x in expr.atoms(sp.Abs) if self.sign_here(x.args[0])}
        expr = expr.xreplace({x: self.sign(inner) * inner for x, inner in kinks.items()})
        if self.sign_here(expr):
            return False
        if (parts := split_at_root(expr)) is None:
            return bool(is_zero(expr))
        a, b, radicand = parts
        if not self.sign_here(a - b * sp.sqrt(radicand)):
            return self._vanishes(a) and self._vanishes(b)
        return self._vanishes(sp.expand(a**2 - b**2 * radicand)) and self.sign(a * b) < 0

    def assumptions(self, divisors: Iterable[Any] = ()) -> list[Any]:
        """What was noted, and that the divisors are not zero, less what follows from the rest."""
        factors = [y for x in {*self._nonzero, *divisors} for y in self._vanishing_factors(x)]
        positive, nonzero = without_implied(self._positive, factors)
        relations = [as_relation(x, True, self._digits) for x in positive]
        relations += [as_relation(x, False, self._digits) for x in nonzero]
        return [x for x in dict.fromkeys(relations) if x is not sp.true]

    def choices(self) -> list[Any]:
        """The signs that were assumed, and would not follow from the symbols being positive."""
        return [x for x in without_implied(self._positive, [])[0] if not self._is_plain(x)]

    def to_store(self) -> Point:
        """The `near` that gives this regime again, whatever a later release would choose."""
        matters = self.near or not self._is_default or self.choices()
        return self.centre | self.near if matters else {}

    def warn_of_choices(self) -> None:
        """Of the signs that `near` did not settle."""
        doubtful = [
            x
            for x in self.choices()
            if not set(unknowns_of(x)) <= set(self.near) or not self.sign_here(x, self.centre)
        ]
        if doubtful:
            listed = ", ".join(str(as_relation(x, True, self._digits)) for x in doubtful)
            example = ", ".join(f"{x}: ..." for x in unknowns_of(*doubtful))
            warnings.warn(
                f"The result depends on the regime of the parameters, and holds where {listed}. "
                f"Pass near={{{example}}} or --near, with values inside a regime, to choose it; "
                "see .assumptions.",
                AssumptionWarning,
                stacklevel=_depth_of_caller(),
            )


def _sign_from_digits(number: Any) -> int | None:
    """For a function that ball arithmetic does not know."""
    try:
        value = evaluate(number, 200)
    except WordSeriesError:
        return None
    return None if value.imag else (value > 0) - (value < 0)


def _depth_of_caller() -> int:
    """So that a warning names the user's line, and each such line gets its own."""
    frame, depth, package = inspect.currentframe(), 0, __name__.partition(".")[0] + "."
    while frame is not None and frame.f_globals.get("__name__", "").startswith(package):
        frame, depth = frame.f_back, depth + 1
    return depth


def _root(number: Any, outside: Iterable[tuple[Any, Any]], inside: Any) -> Any:
    whole = sp.expand(inside) if inside.is_polynomial() else inside
    return sp.sqrt(number) * sp.Mul(*(x ** (power / 2) for x, power in outside)) * sp.sqrt(whole)
