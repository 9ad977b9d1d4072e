"""Which conditions a class of methods must meet, and their residuals in any ring."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, cast

from flint import fmpq, fmpq_mat

from ...algebra.commutation import Pairs, Swaps, basis_codes, class_of, dimension, swaps_of
from ...algebra.convolution import Convolution, negated, scaled
from ...algebra.letters import Letters
from ...algebra.lyndon import commutator, expander, lyndon_codes
from ...algebra.truncation import Level, Levels, Truncation, code_of, index_of
from ...errors import WordSeriesError, brief
from ...scalars.base import Ring
from ...scalars.numbers import Scalar
from ...scalars.rings import ring_of
from ...settings import check_size, one_of, whole_number
from .flows import Flow
from .rkn import Form, check_rkn_size, rkn_forms
from .sweep import A, B, BasicStep, GradientFlow, Kind, PlainFlow, Sweep

PROBLEMS = ("general", "rkn")
Values = Sequence[tuple[Scalar, Scalar]]


@dataclass(frozen=True)
class Theory:
    """The letters are the parts, or the terms Y1, Y3, ... in the logarithm of a basic method."""

    letters: Letters
    weights: tuple[int, ...]
    rkn: bool = False
    swaps: Swaps = frozenset()  # of the parts that commute

    @classmethod
    def of_parts(cls, parts: Letters, problem: str, commuting: Pairs = ()) -> Theory:
        rkn = one_of(problem, "problem", PROBLEMS) == "rkn"
        if rkn:
            require_two_parts(parts, 'problem="rkn"')
        return cls(parts, (1,) * len(parts), rkn, swaps_of(commuting, parts))

    @classmethod
    def of_composition(cls, order: int, base_order: int, alternates: bool) -> Theory:
        weights = (1, *range(base_order + 1, order + 1, 1 if alternates else 2))
        return cls(weights, weights)

    @property
    def alphabet(self) -> Truncation:
        """For spelling and weighing words."""
        return Truncation(self.letters, 0, self.weights)

    def truncation(self, order: int) -> Truncation:
        return Truncation.of(
            self.letters, weights=dict(zip(self.letters, self.weights, strict=True)), weight=order
        )

    def exact_coefficient(self, word: str) -> fmpq:
        """In the exact flow, which is the exponential of the letters of weight one."""
        inside = all(self.weights[index_of(x)] == 1 for x in set(word))
        return fmpq(int(inside), math.factorial(len(word)))

    def forms(self, order: int, kicks: int | None = None) -> dict[str, Form]:
        """The conditions that are new at this order; with `kicks`, for that many letters B."""
        if self.rkn:
            forms = rkn_forms(order)
            return {w: form for w, form in forms.items() if kicks in (None, w.count(B))}
        if self.swaps:
            check_size(len(self.letters) ** order)
            basis = basis_codes(self.weights, order, self.swaps)
            return {w: dict.fromkeys(sorted(class_of(w, self.swaps)), fmpq(1)) for w in basis}
        if kicks is None:
            check_size(order * lyndon_count(self.weights, order))
            return {word: {word: fmpq(1)} for word in lyndon_codes(self.weights, order)}
        check_size(math.comb(order, kicks))
        few = lyndon_codes(
            self.weights, order, lambda w: w.count(B) <= kicks and w.count(A) <= order - kicks
        )
        return {word: {word: fmpq(1)} for word in few}

    def dimension(self, order: int) -> int:
        """The number of `forms`, for any parts but a drift and a kick."""
        if self.swaps:
            return dimension(len(self.letters), order, self.swaps)
        return lyndon_count(self.weights, order)

    def up_to(self, order: int, kicks: int | None) -> dict[str, Form]:
        """As `forms`, for at most that many letters B."""
        if kicks is None:
            return self.forms(order)
        counts = range(order > 1, min(kicks, order) + 1)
        return {word: form for j in counts for word, form in self.forms(order, j).items()}


def most_kicks(generalized: tuple[int, ...], length: int) -> int | None:
    """How many letters B a word of this length may have and still be exact; None for any."""
    if not generalized or length <= generalized[-1]:
        return None
    return sum(length <= reach for reach in generalized)


def _with_few_kicks(theory: Theory, kicks: Mapping[int, int | None]) -> Truncation:
    if kicks[max(kicks)] is None:
        return theory.truncation(max(kicks))
    words = [""]
    for word in words:  # grows as it is read
        most = kicks.get(len(word) + 1, -1)
        words += [x for x in (word + A, word + B) if most is None or x.count(B) <= most]
        check_size(len(words))
    return Truncation.of(theory.letters, words=[theory.alphabet.decode(x) for x in words[1:]])


def require_two_parts(parts: Letters, subject: str) -> None:
    if len(parts) != 2:
        raise WordSeriesError(f"{subject} is for methods of two parts; this has {len(parts)}.")


def as_orders(order: Any) -> tuple[int, ...]:
    """An order, or a generalized order, as a tuple."""
    entries = order if isinstance(order, (tuple, list)) else [order]
    orders = tuple(whole_number(x, "order", 1) for x in entries)
    if not orders or list(orders) != sorted(orders, reverse=True):
        raise WordSeriesError(
            f"A generalized order must not increase, as in (10, 6, 4); got {brief(order)}."
        )
    check_size(orders[0] ** 3, "steps")
    return orders


def lyndon_count(weights: Sequence[int] | Mapping[int, int], total: int) -> int:
    """By Witt's formula, from the power sums of the reciprocal roots of 1 - sum x**weight.

    A mapping gives the number of letters of each weight.
    """
    letters, sums, counts = Counter(weights), [0], [0]
    for n in range(1, total + 1):
        sums.append(sum(k * (n if w == n else sums[n - w]) for w, k in letters.items() if w <= n))
        counts.append((sums[n] - sum(d * counts[d] for d in range(1, n) if n % d == 0)) // n)
    return counts[total]


def kinds_of(flows: Iterable[Flow], parts: Letters) -> list[Kind]:
    return [
        PlainFlow(code_of(parts.index(x.part))) if x.gradient == 0 else GradientFlow()
        for x in flows
    ]


def basic_steps(theory: Theory, count: int, alternates: bool) -> list[Kind]:
    return [BasicStep(theory.weights, alternates and n % 2 == 1) for n in range(count)]


def apply_form(ring: Ring, form: Form, values: Level) -> Scalar:
    terms = [(c, values[word]) for word, c in form.items() if word in values]
    if len(terms) == 1 and terms[0][0] == 1:
        return terms[0][1]
    return ring.total(ring.rational(int(c.p), int(c.q)) * x for c, x in terms)


def residual(ring: Ring, side: Scalar, target: fmpq) -> Scalar:
    return ring.total([side, -ring.rational(int(target.p), int(target.q))])


class Conditions:
    """Each says that a linear form in a step's coefficients has its exact value."""

    def __init__(self, theory: Theory, kinds: Sequence[Kind], forms: dict[str, Form]) -> None:
        self.theory, self.forms = theory, forms
        self.targets = {word: self._target(form) for word, form in forms.items()}
        words = {word for form in forms.values() for word in form}
        check_size(len(words) * len(kinds), "steps")
        self.sweep = Sweep(kinds, words)

    def _target(self, form: Form) -> fmpq:
        return sum((c * self.theory.exact_coefficient(word) for word, c in form.items()), fmpq())

    def left_sides(self, ring: Ring, values: Values) -> dict[str, Scalar]:
        step = self.sweep.run(ring, values)
        return {word: apply_form(ring, form, step) for word, form in self.forms.items()}

    def residuals(self, ring: Ring, values: Values) -> dict[str, Scalar]:
        sides = self.left_sides(ring, values)
        return {word: residual(ring, x, self.targets[word]) for word, x in sides.items()}


class EffectiveConditions(Conditions):
    """Order by order, conjugation removes what it can of the error; the rest must vanish."""

    def __init__(
        self,
        theory: Theory,
        kinds: Sequence[Kind],
        orders: Sequence[int],
        generalized: tuple[int, ...] = (),
    ) -> None:
        """With a `generalized` order, words with more letters B than it asks for are ignored."""
        self.theory, self.orders = theory, orders
        kicks = {n: most_kicks(generalized, n) for n in range(1, max(orders) + 1)}
        self.truncation = _with_few_kicks(theory, kicks)
        check_size(self.truncation.size() * len(kinds), "steps")
        self.rules = {n: conjugation(theory, n, kicks[n]) for n in orders}
        self.targets = {word: fmpq() for n in orders for word in self.rules[n].remaining}
        self.sweep = Sweep(kinds, self.truncation.nonempty_words())
        self._ordinary = {
            n: [(w, form, self._target(form)) for w, form in theory.up_to(n, kicks[n]).items()]
            for n in orders
        }

    def left_sides(self, ring: Ring, values: Values) -> dict[str, Scalar]:
        algebra, result = Convolution(self.truncation, ring), {}
        step = self.truncation.empty()  # not levels(): a batch of numbers has no truth value
        for word, x in self.sweep.run(ring, values).items():
            step[self.truncation.weight(word)][word] = x
        for n in self.orders:
            rule, error = self.rules[n], self._error(ring, step, n)
            result.update(
                {word: apply_form(ring, form, error) for word, form in rule.remaining.items()}
            )
            if n < max(self.orders) and rule.generator:
                generator = self.truncation.empty()
                generator[n - 1] = ring.merge(
                    [{word: apply_form(ring, form, error) for word, form in rule.generator.items()}]
                )
                undo = algebra.exp([negated(level) for level in generator])
                step = algebra.product(algebra.product(undo, step), algebra.exp(generator))
        return result

    def _error(self, ring: Ring, step: Levels, order: int) -> Level:
        """The residuals of the ordinary conditions."""
        return {
            word: residual(ring, apply_form(ring, form, step[order]), target)
            for word, form, target in self._ordinary[order]
        }


@dataclass(frozen=True)
class Conjugation:
    """Linear forms in the residuals of one order."""

    generator: dict[str, Form]  # each word's coefficient in P, for exp(-P) step exp(P)
    remaining: dict[str, Form]  # what that leaves of the residuals


@lru_cache(maxsize=64)
def conjugation(theory: Theory, order: int, kicks: int | None = None) -> Conjugation:
    ring, forms, expansion = ring_of(), theory.up_to(order, kicks), expander(ring_of())
    field: Level = {code_of(n): fmpq(1) for n, weight in enumerate(theory.weights) if weight == 1}
    basis = list(theory.up_to(order - 1, kicks)) if order > 1 else []
    check_size(len(basis) * len(forms), "matrix entries")
    # Reducing [the residuals of [X, P] | P] on the left gives a P for each pivot residual.
    brackets = [commutator(ring, field, expansion(word)) for word in basis]
    rows: list[list[Any]] = [
        [
            *(apply_form(ring, form, bracket) for form in forms.values()),
            *(int(u == v) for v in basis),
        ]
        for u, bracket in zip(basis, brackets, strict=True)
    ]
    generator: dict[str, Form] = {}
    remaining = {word: {word: fmpq(1)} for word in forms}
    for row in fmpq_mat(rows).rref()[0].tolist() if rows else []:
        image = {word: x for word, x in zip(forms, row, strict=False) if x}
        if image:
            pivot = min(image)
            del remaining[pivot], image[pivot]
            for word, x in image.items():
                remaining[word][pivot] = -x
            coordinates = zip(basis, row[len(forms) :], strict=True)
            words = ring.merge([scaled(expansion(u), c) for u, c in coordinates if c])
            for word, x in cast(Form, words).items():
                generator.setdefault(word, {})[pivot] = -x
    return Conjugation(generator, remaining)


def required_forms(theory: Theory, orders: tuple[int, ...], symmetric: bool) -> dict[str, Form]:
    check_size(orders[-1] * lyndon_count(theory.weights, orders[-1]))
    if theory.rkn:
        check_rkn_size(orders[0])
    forms: dict[str, Form] = {}
    for n in range(1, orders[0] + 1, 2 if symmetric else 1):
        forms |= theory.up_to(n, most_kicks(orders, n))
    return forms
