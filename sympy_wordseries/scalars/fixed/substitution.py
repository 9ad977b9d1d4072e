"""Rounded polynomials in other variables, without what rounding leaves of terms that cancel."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ...progress import tracked
from ..numbers import Scalar
from .crossing import Crossing, rearrangement
from .polynomials import Fixed, Monomial, RunningSum, above, add_product, exact_sum, restricted

BOUND_BITS = 8  # a bound on the noise need not be accurate
Factors = tuple[int, ...]  # the variables of a monomial, each as often as it occurs


def _start(word: Factors) -> Factors:
    """Without the last power, which many share. Of a pure power, which is long, a factor stays."""
    return word[: max(word.index(word[-1]), 1)] if word else word


class Substitution:
    """Some symbols of `source` become their `images` in `target`, and the others stay."""

    def __init__(self, source: Crossing, images: Mapping[Any, Scalar], target: Crossing) -> None:
        self._ring = target.ring
        self._images = {source.symbols.index(x): target.rounded(y) for x, y in images.items()}
        self._sizes = {n: self._rough(x.sizes) for n, x in self._images.items()}
        staying = [None if x in images else x for x in source.symbols]
        self._rest = rearrangement(staying, target.symbols)

    def _rough(self, bound: Fixed) -> Fixed:
        return self._ring.rounded(bound, BOUND_BITS)

    def __call__(self, x: Fixed) -> Fixed:
        """The image of x, in which a sum that cancels through the guard bits is zero."""
        if not x:
            return self._ring.zero
        bound = self._exactly(self._rough(x.sizes), self._sizes, square=1)
        reliable = self._ring.precision + self._ring.guard
        return self._ring.rounded(above(self._exactly(x, self._images), bound, reliable))

    def bounded(self, x: Fixed, bound: Fixed, bits: int) -> tuple[Fixed, Fixed]:
        """The image of x and of its real `bound`, the size of the terms behind each coefficient.

        For an input that has only so many `bits`: what is further below its bound is dropped.
        """
        if not x:
            return self._ring.zero, self._ring.zero
        bound = self._exactly(self._rough(bound), {n: y.merged() for n, y in self._sizes.items()})
        x = above(self._exactly(x, self._images), bound, bits)
        return self._ring.rounded(x), restricted(bound, x)

    def _exactly(self, x: Fixed, images: Mapping[int, Fixed], square: int = -1) -> Fixed:
        """By Horner's rule: all monomials that start alike share the product with that start."""
        groups = self._by_factors(x)
        exponents = {word: sum(images[n].exponent for n in word) for word in groups}
        lowest, context, zero = min(exponents.values()), self._ring.context, self._ring.zero.real
        path: list[int] = []
        sums = [(RunningSum(zero), RunningSum(zero))]  # for the start of the path, and each step

        one = self._ring.rational(1)
        powers = {n: [one] for n in images}

        def power(n: int, exponent: int) -> Fixed:
            while len(powers[n]) <= exponent:
                powers[n].append(exact_sum([(powers[n][-1], images[n])], square))
            return powers[n][exponent]

        def step_back() -> None:
            (a, b), image = (part.value() for part in sums.pop()), images[path.pop()]
            add_product(*sums[-1], (a, b), (image.real, image.imag), square)

        for word in tracked(sorted(groups, key=_start), "Coordinates"):
            start = _start(word)
            while tuple(path) != start[: len(path)]:
                step_back()
            for n in start[len(path) :]:
                path.append(n)
                sums.append((RunningSum(zero), RunningSum(zero)))
            unit = 1 << exponents[word] - lowest  # the images count as integers
            leaf = [context.from_dict(terms) * unit for terms in groups.pop(word)]
            end = power(word[-1], len(word) - len(start)) if word else one
            add_product(*sums[-1], leaf, (end.real, end.imag), square)
        while path:
            step_back()
        return Fixed(sums[0][0].value(), sums[0][1].value(), x.exponent + lowest)

    def _by_factors(self, x: Fixed) -> dict[Factors, tuple[dict[Monomial, Any], ...]]:
        """For each monomial in what is replaced, the two parts of its coefficient."""
        groups: dict[Factors, tuple[dict[Monomial, Any], ...]] = defaultdict(lambda: ({}, {}))
        for monomial, *parts in x.terms("Coordinates"):
            used = (n for n in itertools.compress(itertools.count(), monomial) if n in self._images)
            word, rest = tuple(n for n in used for _ in range(monomial[n])), self._rest(monomial)
            for terms, c in zip(groups[word], parts, strict=True):
                if c:
                    terms[rest] = c
        return groups
