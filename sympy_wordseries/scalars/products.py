"""Fractions in factored form, with exponentials of angles turned into sines and cosines."""

from __future__ import annotations

import math
from typing import Any

import sympy as sp
from flint import fmpq_mpoly

from .cyclotomic import Factors, regrouped, uncancelled
from .grouping import grouped
from .numbers import Scalar, digits_of, to_rational
from .polynomials import sparse_terms
from .powers import PowerWriter, with_one_exponential
from .seeds import IMAGINARY_UNIT
from .surds import with_conjugates_joined

MAX_FACTORED_TERMS = 400
Phase = tuple[int, ...]  # twice the exponents of the angular generators, as halves occur


class ProductWriter:
    """Each factor is centred on its mean phase, so that a real one comes out in real terms."""

    def __init__(self, writer: PowerWriter) -> None:
        self.writer, self.ring, self.generators = writer, writer.ring, writer.generators
        self.exponentials, self.angles = writer.exponentials, writer.angles
        units = [self.generators.index(IMAGINARY_UNIT), *writer.roots_of_unity]
        self._complex = [i for i in self.generators.field.relations if i in units]

    def expression(self, x: Scalar) -> sp.Expr:
        """A product of sines or exponentials is not always shorter than their sum: try both."""
        numerator, denominator = self.ring.parts(x)
        below = [(factor.polynomial, power) for factor, power in denominator.items()]
        shorter = uncancelled(numerator, below, self.exponentials)
        numerator, below = shorter or (numerator, below)
        content, above = self._numerator_factors(numerator, factor=shorter is None)
        factors = regrouped(above, self.exponentials)
        factors += [(f, -k) for f, k in regrouped(below, self.exponentials)]
        forms = [self._from_factors(content, factors)]
        varying = [(f, k) for f, k in factors if self.generators.uses(f, self.exponentials)]
        sums = [(f, k) for f, k in varying if len(f) > 1 and k > 0]
        shifts = [(f, k) for f, k in varying if len(f) == 1 and _index_of(f) not in self.angles]
        if sums and sum(k for _, k in sums) + len(shifts) > 1:
            product: Any = math.prod(f**k for f, k in sums)
            joined = self.generators.reduce(product)
            rest = [pair for pair in factors if pair not in sums + shifts]
            inside = sp.Mul(*(self.writer.power(_index_of(f), k) for f, k in shifts))
            forms.append(self._from_factors(content, [(joined, 1), *rest], inside))
        return min(forms, key=sp.count_ops) if len(forms) > 1 else forms[0]

    def _from_factors(self, content: Any, signed: Factors, inside: Any = sp.S.One) -> sp.Expr:
        """`inside` multiplies the terms of one sum in the numerator."""
        unit: Any = to_rational(content)
        shift, factors = [0] * len(self.angles), []
        for polynomial, power in self._paired_conjugates(signed):
            centre = self._centre(polynomial)
            shift = [s + power * c for s, c in zip(shift, centre, strict=True)]
            number, rest = self._primitive(self._fourier_series(polynomial, centre))
            unit *= number**power
            if inside != 1 and power == 1 and self.generators.uses(polynomial, self.exponentials):
                rest, inside = sp.Add(*(x * inside for x in sp.Add.make_args(rest))), sp.S.One
            factors.append(rest**power)
        if self.ring.precision is not None:
            unit = unit.evalf(digits_of(self.ring.precision))
        whole = with_conjugates_joined(factors, only_roots=True)
        return with_one_exponential(unit, inside, *whole, sp.exp(sp.I * self._angle(tuple(shift))))

    def _numerator_factors(self, numerator: fmpq_mpoly, factor: bool) -> tuple[Any, Factors]:
        small = len(numerator) <= MAX_FACTORED_TERMS and numerator.total_degree() <= 100
        # Factors in a root of unity would be complex, even those of a real number.
        real = not self.generators.uses(numerator, self.writer.roots_of_unity)
        if factor and small and real and self.ring.precision is None:
            content, factors = numerator.factor()
            return content, [(f, int(power)) for f, power in factors]
        monomial = numerator.term_content()
        powers = zip(self.generators.gens, monomial.degrees(), strict=True)
        return 1, [(numerator / monomial, 1), *((gen, int(k)) for gen, k in powers if k)]

    def _paired_conjugates(self, factors: Factors) -> Factors:
        """Real factors, as far as there are any, and one number for all that was taken out.

        5 + 4 cos(x) factors into two complex halves, which belong together again.
        """
        kept, lopsided, number = [], dict[int, Any](), self.ring.polynomial(1)
        for polynomial, power in factors:
            if turned := self._made_real(polynomial):
                kept.append((*turned, power))
            else:
                lopsided[power] = self.generators.reduce(lopsided.get(power, 1) * polynomial)
        for power, polynomial in lopsided.items():
            unit, rest = self._made_real(polynomial) or (1, polynomial)
            kept.append((unit, rest, power))
        for unit, _, power in kept:
            if unit != 1:
                number = self.generators.reduce(number * self.ring.power(unit, power))
        return [(f, k) for _, f, k in [*kept, (1, number, 1)] if f != 1]

    def _made_real(self, polynomial: fmpq_mpoly) -> tuple[Any, Any] | None:
        """A number, and the real or imaginary factor that it multiplies: as in cos(x + pi/3)."""
        suspects = [*self._complex, *(self.angles if len(polynomial) > 1 else ())]
        if not (self.ring.needs.trigonometric and self.generators.uses(polynomial, suspects)):
            return 1, polynomial
        phases = self._by_phase(polynomial, self._centre(polynomial))
        series: list[Any] = [c for c, _, _ in self._amplitudes(phases)]
        if self._is_real_or_imaginary(series):
            return 1, polynomial
        unit = self.generators.leading_number(series[0])
        reciprocal, reduce = self.generators.field.inverse(unit), self.generators.reduce
        if self._is_real_or_imaginary([reduce(c * reciprocal) for c in series]):
            return unit, reduce(polynomial * reciprocal)
        return None if self.generators.uses(polynomial, self.angles) else (1, polynomial)

    def _is_real_or_imaginary(self, coefficients: list[Any]) -> bool:
        if any(self.generators.uses(c, self.writer.roots_of_unity) for c in coefficients):
            return all(self._conjugate(c) == c for c in coefficients)
        i = self.generators.index(IMAGINARY_UNIT)
        return i is None or len({m[i] for c in coefficients for m in c.monoms()}) == 1

    def _conjugate(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """With i and the root of unity conjugated. It guides the looks of a result, no more."""
        images = list(self.generators.gens)
        for index in self._complex:
            images[index] = self.ring.polynomial(self.generators.field.inverse(images[index]))
        return self.generators.reduce(polynomial.compose(*images))

    def _centre(self, polynomial: fmpq_mpoly) -> Phase:
        if not self.angles:
            return ()
        lowest, highest = polynomial.term_content().degrees(), polynomial.degrees()
        return tuple(int(lowest[i] + highest[i]) for i in self.angles)

    def _angle(self, phase: Phase) -> sp.Expr:
        halves = zip(phase, self.angles.values(), strict=True)
        return self.writer.argument(sp.Add(*(sp.Rational(k, 2) * angle for k, angle in halves)))

    def _fourier_series(self, polynomial: fmpq_mpoly, centre: Phase) -> list[tuple[Any, Any]]:
        """Pairs of a polynomial and the sine or cosine that it multiplies."""
        waves = self.waves(self._by_phase(polynomial, centre))
        return [(self.ring.polynomial(c), wave) for c, wave in waves]

    def _by_phase(self, polynomial: fmpq_mpoly, centre: Phase) -> dict[Phase, Scalar]:
        return {
            tuple(2 * k - c for k, c in zip(key, centre, strict=True)): part
            for key, part in grouped(polynomial, list(self.angles)).items()
        }

    def waves(self, phases: dict[Phase, Scalar]) -> list[tuple[Scalar, Any]]:
        return [
            (c, wave(self._angle(phase)) if any(phase) else sp.S.One)
            for c, wave, phase in self._amplitudes(phases)
        ]

    def _amplitudes(self, phases: dict[Phase, Scalar]) -> list[tuple[Scalar, Any, Phase]]:
        found = []
        for phase in sorted({max(key, _opposite(key)) for key in phases}):
            if not any(phase):
                found.append((phases[phase], sp.cos, phase))
                continue
            up, down = phases.get(phase, 0), phases.get(_opposite(phase), 0)
            i = self.generators.roots[IMAGINARY_UNIT]
            found += [(up + down, sp.cos, phase), ((up - down) * i, sp.sin, phase)]
        return [(x, wave, phase) for c, wave, phase in found if (x := self.ring.tidy(c))]

    def _primitive(self, series: list[tuple[Any, Any]]) -> tuple[Any, Any]:
        """A sum as a constant times a sum without common factors."""
        coefficients = [c for part, _ in series for c in part.coeffs()]
        content: Any = sp.Rational(
            math.gcd(*(int(c.p) for c in coefficients)), math.lcm(*(int(c.q) for c in coefficients))
        )
        exact = self.ring.precision is None or max(map(abs, coefficients)) < 1000 * content
        if not exact:
            content = to_rational(max(map(abs, coefficients)))
        divisor, i = self.ring(content), self.generators.index(IMAGINARY_UNIT)
        plain = not any(self.generators.uses(c, self.writer.roots_of_unity) for c, _ in series)
        if i is not None and plain and all(m[i] for part, _ in series for m in part.monoms()):
            content, divisor = content * sp.I, divisor * self.generators.gens[i]
        parts = ((sparse_terms(part / divisor), wave) for part, wave in series)
        rest = sp.Add(*(self.writer.expanded(terms, exact) * wave for terms, wave in parts))
        return (-content, -rest) if rest.could_extract_minus_sign() else (content, rest)


def _index_of(generator: Any) -> int:
    return int(generator.degrees().index(1))


def _opposite(phase: Phase) -> Phase:
    return tuple(-k for k in phase)
