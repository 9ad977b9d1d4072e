"""Fractions in factored form, with exponentials of angles turned into sines and cosines."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import sympy as sp

from .cyclotomic import Factors, regrouped, uncancelled
from .grouping import grouped
from .numbers import Scalar, digits_of, to_rational
from .polynomials import sparse_terms
from .seeds import IMAGINARY_UNIT

if TYPE_CHECKING:
    from .writing import Writer

MAX_FACTORED_TERMS = 400
Phase = tuple[int, ...]  # twice the exponents of the angular generators, as halves occur


class ProductWriter:
    """Each factor is centred on its mean phase, so that a real one comes out in real terms."""

    def __init__(self, writer: Writer) -> None:
        self.writer, self.ring, self.generators = writer, writer.ring, writer.generators
        self.exponentials, self.angles = writer.exponentials, writer.angles

    def _unscaled(self, x: Scalar) -> tuple[Any, Factors]:
        """Numerator and denominator, with each radical's generator read as the radical itself."""
        numerator, denominator = self.ring.parts(x)
        below = [(factor.polynomial, power) for factor, power in denominator.items()]
        for index in self.writer.scaled:
            images = list(self.generators.gens)
            images[index] *= self.ring.polynomial(self.ring(self.generators.scales[index]))
            numerator = numerator.compose(*images)
            below = [(f.compose(*images), k) for f, k in below]
            for n, (factor, power) in enumerate(below):
                while power and not numerator % factor:
                    numerator, power = numerator / factor, power - 1
                below[n] = (factor, power)
        return numerator, [(factor, power) for factor, power in below if power]

    def expression(self, x: Scalar) -> Any:
        """A product of sines or exponentials is not always shorter than their sum: try both."""
        numerator, below = self._unscaled(x)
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
            joined = self.generators.reduce(math.prod(f**k for f, k in sums))
            rest = [pair for pair in factors if pair not in sums + shifts]
            inside = sp.Mul(*(self.writer.power(_index_of(f), k) for f, k in shifts))
            forms.append(self._from_factors(content, [(joined, 1), *rest], inside))
        return min(forms, key=sp.count_ops) if len(forms) > 1 else forms[0]

    def _from_factors(self, content: Any, signed: Factors, inside: Any = sp.S.One) -> Any:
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
        return with_one_exponential(
            unit, inside, *factors, sp.exp(sp.I * self._angle(tuple(shift)))
        )

    def _numerator_factors(self, numerator: Any, factor: bool) -> tuple[Any, Factors]:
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
        """5 + 4 cos(x) factors into two complex halves, which belong together again."""
        kept, lopsided = [], dict[int, Any]()
        for polynomial, power in factors:
            if self._is_real_or_imaginary(polynomial):
                kept.append((polynomial, power))
            else:
                lopsided[power] = self.generators.reduce(lopsided.get(power, 1) * polynomial)
        return kept + [(polynomial, power) for power, polynomial in lopsided.items()]

    def _is_real_or_imaginary(self, polynomial: Any) -> bool:
        if not self.generators.uses(polynomial, self.angles):
            return True
        i = self.generators.index(IMAGINARY_UNIT)
        series = self._fourier_series(polynomial, self._centre(polynomial))
        return len({m[i] for c, _ in series for m in c.monoms()}) == 1

    def _centre(self, polynomial: Any) -> Phase:
        if not self.angles:
            return ()
        lowest, highest = polynomial.term_content().degrees(), polynomial.degrees()
        return tuple(int(lowest[i] + highest[i]) for i in self.angles)

    def _angle(self, phase: Phase) -> Any:
        halves = zip(phase, self.angles.values(), strict=True)
        return self.writer.argument(sp.Add(*(sp.Rational(k, 2) * angle for k, angle in halves)))

    def _fourier_series(self, polynomial: Any, centre: Phase) -> list[tuple[Any, Any]]:
        """Pairs of a polynomial and the sine or cosine that it multiplies."""
        groups = grouped(polynomial, list(self.angles))
        phases = {
            tuple(2 * k - c for k, c in zip(key, centre, strict=True)): part
            for key, part in groups.items()
        }
        return [(self.ring.polynomial(c), wave) for c, wave in self.waves(phases)]

    def waves(self, phases: dict[Phase, Scalar]) -> list[tuple[Scalar, Any]]:
        waves = []
        for phase in sorted({max(key, _opposite(key)) for key in phases}):
            if not any(phase):
                waves.append((phases[phase], sp.S.One))
                continue
            up, down = phases.get(phase, 0), phases.get(_opposite(phase), 0)
            angle = self._angle(phase)
            waves += [(up + down, sp.cos(angle)), ((up - down) * self.ring(sp.I), sp.sin(angle))]
        return [(x, wave) for c, wave in waves if (x := self.ring.tidy(c))]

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
        if i is not None and all(m[i] for part, _ in series for m in part.monoms()):
            content, divisor = content * sp.I, divisor * self.generators.gens[i]
        parts = ((sparse_terms(part / divisor), wave) for part, wave in series)
        rest = sp.Add(*(self.writer.expanded(terms, exact) * wave for terms, wave in parts))
        return (-content, -rest) if rest.could_extract_minus_sign() else (content, rest)


def with_one_exponential(*factors: Any) -> Any:
    """SymPy would leave exp(x)*exp(-y) as two factors."""
    arguments = [x.exp for x in factors if isinstance(x, sp.exp)]
    others = [x for x in factors if not isinstance(x, sp.exp)]
    return sp.Mul(*others, sp.exp(sp.Add(*arguments))) if arguments else sp.Mul(*others)


def _index_of(generator: Any) -> int:
    return int(generator.degrees().index(1))


def _opposite(phase: Phase) -> Phase:
    return tuple(-k for k in phase)
