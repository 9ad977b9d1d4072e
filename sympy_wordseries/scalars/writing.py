"""Elements of an exact ring as the SymPy expressions that a person would write."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .cyclotomic import Factors, regrouped
from .numbers import Scalar, digits_of, to_float, to_rational, vanishes
from .polynomials import Term, assemble, sparse_terms, without_collection
from .quotient import Quotient
from .seeds import ALGEBRAIC, EXPONENTIAL, FREE, IMAGINARY_UNIT, ROOT_OF_UNITY

if TYPE_CHECKING:
    from .exact import ExactRing

MAX_FACTORED_TERMS = 400
Phase = tuple[int, ...]  # twice the exponents of the angular generators, as halves occur


class Writer:
    """Polynomials come out expanded; fractions and trigonometric forms, factored."""

    def __init__(self, ring: ExactRing) -> None:
        self.ring, self.generators = ring, ring.generators
        seeds = self.generators.seeds
        self.exponentials = [i for i, seed in enumerate(seeds) if seed.kind == EXPONENTIAL]
        self.angles = {
            i: angle * sp.Rational(ring.needs.units[seeds[i]])
            for i in (self.exponentials if ring.needs.trigonometric else ())
            if (angle := seeds[i].base.as_coefficient(sp.I)) is not None
        }
        self.inert = {i for i in range(len(seeds)) if self._is_inert(i)}
        self.inert.update([i for i, s in enumerate(seeds) if _is_prime_radical(s)][:1])
        self._scaled = [i for i, scale in enumerate(self.generators.scales) if scale != 1]

    def _is_inert(self, index: int) -> bool:
        """Whether SymPy leaves the generator's powers alone in any product."""
        seed, expr = self.generators.seeds[index], self.generators.expressions[index]
        plain = seed.base.is_Symbol or isinstance(seed.base, (AppliedUndef, sp.Derivative))
        return expr is sp.I or bool(seed.kind == FREE and plain and not seed.base.is_integer)

    def number(self, value: Any) -> Any:
        precision = self.ring.precision
        return to_rational(value) if precision is None else to_float(value, precision)

    def power(self, index: int, exponent: int) -> Any:
        seed = self.generators.seeds[index]
        fraction = self.ring.needs.units[seed] * exponent
        if seed == ROOT_OF_UNITY:
            angle = sp.pi * sp.Rational(fraction)
            return sp.cos(angle) + sp.I * sp.sin(angle)
        if seed.kind == EXPONENTIAL:
            return sp.exp(self._argument(sp.Rational(fraction) * seed.base))
        return seed.power(fraction)

    def _argument(self, argument: Any) -> Any:
        """A ratio such as 7974/10000 in an argument was a float on the way in."""
        if self.ring.precision is None:
            return argument
        pairs: Any = (term.as_coeff_Mul() for term in sp.Add.make_args(argument))
        digits = digits_of(self.ring.precision)
        return sp.Add(*((c if max(abs(c.p), c.q) <= 12 else c.evalf(digits)) * x for c, x in pairs))

    def expanded(self, terms: Iterable[Term], exact: bool = False) -> Any:
        with without_collection():
            rows, number = list(terms), to_rational if exact else self.number
        used = {index for index, _ in set().union(*(pairs for _, pairs in rows))}
        if len(rows) > 2 and used <= self.inert:
            return assemble(rows, number, self.power)
        total = sp.Add(*(sp.Mul(number(c), *(self.power(*x) for x in pairs)) for c, pairs in rows))
        if self.generators.index(ROOT_OF_UNITY) in used and total.is_number:
            real, imaginary = (0 if vanishes(x) else x for x in sp.expand(total).as_real_imag())
            return real + sp.I * imaginary
        return total

    def laurent_terms(self, x: Scalar, limit: int | None = None) -> Iterable[Term] | None:
        """The terms of a polynomial or monomial that `expression` would write just so."""
        numerator, denominator = self.ring.parts(x)
        if denominator and (len(numerator) > 1 or any(len(f.polynomial) > 1 for f in denominator)):
            return None
        special = [*self.angles, *self._scaled]
        polynomials = [numerator, *(factor.polynomial for factor in denominator)]
        if any(self.generators.uses(polynomial, special) for polynomial in polynomials):
            return None
        if not denominator:
            return sparse_terms(numerator, limit)
        below = tuple((_index_of(f.polynomial), -k) for f, k in denominator.items())
        return [(c, pairs + below) for c, pairs in sparse_terms(numerator)]

    def expression(self, x: Scalar) -> Any:
        if not x:
            return sp.S.Zero
        terms = self.laurent_terms(x)
        return self._product(*self._unscaled(x)) if terms is None else self.expanded(terms)

    def _unscaled(self, x: Scalar) -> tuple[Any, Factors]:
        """Numerator and denominator, with each radical's generator read as the radical itself."""
        numerator, denominator = self.ring.parts(x)
        below = [(factor.polynomial, power) for factor, power in denominator.items()]
        for index in self._scaled:
            images = list(self.generators.gens)
            images[index] *= self.ring.polynomial(self.ring(self.generators.scales[index]))
            numerator, below = (
                numerator.compose(*images),
                [(f.compose(*images), k) for f, k in below],
            )
            for n, (factor, power) in enumerate(below):
                while power and not numerator % factor:
                    numerator, power = numerator / factor, power - 1
                below[n] = (factor, power)
        return numerator, [(factor, power) for factor, power in below if power]

    def _product(self, numerator: Any, below: Factors) -> Any:
        """A product of sines or exponentials is not always shorter than their sum: try both."""
        content, above = self._numerator_factors(numerator)
        factors = regrouped(above, self.exponentials)
        factors += [(f, -k) for f, k in regrouped(below, self.exponentials)]
        forms = [self._from_factors(content, factors)]
        varying = [(f, k) for f, k in factors if self.generators.uses(f, self.exponentials)]
        sums = [(f, k) for f, k in varying if len(f) > 1 and k > 0]
        shifts = [(f, k) for f, k in varying if len(f) == 1 and _index_of(f) not in self.angles]
        if sums and sum(k for _, k in sums) + len(shifts) > 1:
            joined = self.generators.reduce(math.prod(f**k for f, k in sums))
            rest = [pair for pair in factors if pair not in sums + shifts]
            inside = sp.Mul(*(self.power(_index_of(f), k) for f, k in shifts))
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
        return sp.Mul(unit, inside, *factors, sp.exp(sp.I * self._angle(tuple(shift))))

    def _numerator_factors(self, numerator: Any) -> tuple[Any, Factors]:
        small = len(numerator) <= MAX_FACTORED_TERMS and numerator.total_degree() <= 100
        if small and self.ring.precision is None:
            content, factors = numerator.factor()
            return content, [(factor, int(power)) for factor, power in factors]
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
        return self._argument(sp.Add(*(sp.Rational(k, 2) * angle for k, angle in halves)))

    def _fourier_series(self, polynomial: Any, centre: Phase) -> list[tuple[Any, Any]]:
        """Pairs of a polynomial and the sine or cosine that it multiplies."""
        groups = grouped(polynomial, list(self.angles))
        phases = {
            tuple(2 * k - c for k, c in zip(key, centre, strict=True)): part
            for key, part in groups.items()
        }
        return [(self.ring.polynomial(c), wave) for c, wave in self._waves(phases)]

    def _waves(self, phases: dict[Phase, Scalar]) -> list[tuple[Scalar, Any]]:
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
        rest = sp.Add(*(self.expanded(terms, exact) * wave for terms, wave in parts))
        return (-content, -rest) if rest.could_extract_minus_sign() else (content, rest)

    def collected(self, x: Scalar, variables: Collection[Any]) -> Any:
        """A sum over the monomials in whatever depends on `variables`, each coefficient tidy."""
        expr = self._collected(x, variables)
        if self.ring.precision is None:
            return expr
        pairs = (term.as_coeff_Mul() for term in sp.Add.make_args(expr))
        return sp.Add(*((int(c) if abs(c) - 1 == 0 else c) * rest for c, rest in pairs))  # no 1.0*q

    def _collected(self, x: Scalar, variables: Collection[Any]) -> Any:
        uses, (numerator, denominator) = self.generators.uses, self.ring.parts(x)
        if uses(numerator, self._scaled) or not (denominator or uses(numerator, self.angles)):
            return self.expression(x)
        # Generators in a sum below the line stay inside the coefficients.
        sums = [factor.polynomial for factor in denominator if factor.generator is None]
        moving = [i for i, gen in enumerate(self.generators.expressions) if gen.has(*variables)]
        bound = {i for i in moving if any(uses(f, [i]) for f in sums)}
        bound |= set(self.angles) if bound & set(self.angles) else set()
        moving = [i for i in moving if i not in bound]
        by_monomial: dict[Any, dict[Phase, Scalar]] = {}
        for key, coefficient in laurent_coefficients(self.ring, x, moving).items():
            exponents = dict(zip(moving, key, strict=True))
            pairs = tuple((i, k) for i, k in exponents.items() if k and i not in self.angles)
            phase = tuple(2 * exponents.get(i, 0) for i in self.angles)
            by_monomial.setdefault(pairs, {})[phase] = coefficient
        terms = [
            sp.Mul(self.expression(c), wave, *(self.power(*pair) for pair in pairs))
            for pairs, phases in by_monomial.items()
            for c, wave in self._waves(phases)
        ]
        return sp.Add(*terms)


def grouped(polynomial: Any, indices: Sequence[int]) -> dict[tuple[int, ...], Any]:
    """The coefficients of a polynomial as one in the generators with these indices."""
    if not indices:
        return {(): polynomial}
    groups: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
    for monomial, coefficient in polynomial.terms():
        rest = list(monomial)
        for i in indices:
            rest[i] = 0
        groups.setdefault(tuple(int(monomial[i]) for i in indices), {})[tuple(rest)] = coefficient
    return {key: polynomial.context().from_dict(terms) for key, terms in groups.items()}


def laurent_coefficients(
    ring: ExactRing, x: Scalar, indices: Sequence[int]
) -> dict[tuple[int, ...], Scalar]:
    """As `grouped`, for a fraction that has these generators below only as a monomial."""
    numerator, denominator = ring.parts(x)
    below, rest = dict.fromkeys(indices, 0), {}
    for factor, power in denominator.items():
        if ring.generators.uses(factor.polynomial, indices):
            below[_index_of(factor.polynomial)] = power
        else:
            rest[factor] = power
    return {
        tuple(k - below[i] for k, i in zip(key, indices, strict=True)): (
            ring.tidy(Quotient(part, rest)) if rest else part
        )
        for key, part in grouped(numerator, indices).items()
    }


def _index_of(generator: Any) -> int:
    return int(generator.degrees().index(1))


def _opposite(phase: Phase) -> Phase:
    return tuple(-k for k in phase)


def _is_prime_radical(seed: Any) -> bool:
    return bool(seed.kind == ALGEBRAIC and seed.base.is_Integer and seed.base > 0)
