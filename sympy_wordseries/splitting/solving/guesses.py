"""Starting points from known methods, which may have more stages than the ansatz, or fewer."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
import sympy as sp
from numpy.random import Generator

from ...errors import WordSeriesError
from ...scalars.floating import evaluate
from ..theory.flows import Flow
from ..theory.method_data import MethodData
from ..theory.verdicts import is_palindrome
from . import kernel
from .moves import Layout
from .options import Guess
from .tape import Array
from .tracing import Tracer
from .unknowns import Coordinates

VARIANTS = 12
Stages = list[np.ndarray]  # for each stage, its time and its gradient weight


def starting_points(
    guesses: Sequence[Guess], ansatz: MethodData, coordinates: Coordinates, layout: Layout
) -> list[Array]:
    """`ansatz` is in the real coordinates."""
    fitter = cache(partial(_Fitter, coordinates.variables, layout.centre))
    points: list[Array] = []
    for guess in guesses:
        if isinstance(guess, MethodData):
            exprs, variants = _entries(guess, ansatz)
        else:
            exprs = [coordinates.rule[x] for x in guess]
            variants = [[complex(evaluate(x, 53)) for x in guess.values()]]
        points += map(fitter(tuple(exprs)), variants)
    return points


def _entries(guess: MethodData, ansatz: MethodData) -> tuple[list[sp.Expr], list[list[complex]]]:
    """The entries of the ansatz, and the ways in which the guess can fill them."""
    guess.require_numbers("A guess")
    if guess.parts != ansatz.parts or not guess.kernel.flows:
        raise WordSeriesError(
            f"A guess must have flows of the parts {ansatz.parts}; got one of {guess.parts}."
        )
    given, wanted = guess.kernel.flows, ansatz.kernel.flows
    if guess.steps and ansatz.steps and guess.steps.alternates == ansatz.steps.alternates:
        given, wanted = ([Flow("", x) for x in y.gamma] for y in (guess.steps, ansatz.steps))
    exprs = [x for flow in wanted for x in flow[1:]]
    variants = _aligned(given, wanted, is_palindrome(wanted))
    if guess.pre and guess.pre.flows and ansatz.pre and ansatz.pre.flows:
        more, (values, *_) = _entries(guess.pre, ansatz.pre)
        return exprs + more, [x + values for x in variants]
    return exprs, variants


class _Fitter:
    """Finds the variables at which these expressions come nearest to given values."""

    def __init__(
        self, variables: Sequence[sp.Symbol], centre: Array, exprs: Sequence[sp.Expr]
    ) -> None:
        trace = Tracer(variables)
        traced = [trace(x) for x in exprs]
        self._program = trace.tape.program([x.real for x in traced] + [x.imag for x in traced])
        self._start = centre + 0.01 * np.arange(1, len(centre) + 1) / len(centre)

    def __call__(self, values: Sequence[complex]) -> Array:
        point, target = self._start, np.concatenate([np.real(values), np.imag(values)])
        for _ in range(30):
            reached, matrix = kernel.evaluate(self._program, point)
            step = np.linalg.lstsq(np.nan_to_num(matrix), np.nan_to_num(target - reached))[0]
            point = point + step
            if np.abs(step).max() < 1e-13:
                break
        return point


def _aligned(guess: Sequence[Flow], ansatz: Sequence[Flow], symmetric: bool) -> list[list[complex]]:
    """The guess's entries in the places of the ansatz: in one way if it fits, else in several.

    Both run through their parts in the same turns. A stage is put in with length zero, which
    leaves the method as it was, or a short one is taken out.
    """
    period = len({x.part for x in ansatz})
    stages = [np.array([complex(evaluate(x, 53)) for x in flow[1:]]) for flow in guess]
    if guess[0].part != ansatz[0].part:
        stages = [0 * stages[0], *stages, 0 * stages[0]]
    if symmetric and len(stages) % 2 != len(ansatz) % 2 and period > 1:
        symmetric = False  # the fit then averages the two halves
    if len(stages) == len(ansatz):
        return [np.ravel(stages).tolist()]
    random, variants = np.random.default_rng(0), []
    for _ in range(VARIANTS):
        if symmetric:
            half = stages[: (len(stages) + 1) // 2]
            half[-1] = half[-1] / (1 + len(stages) % 2)
            half = _resized(half, (len(ansatz) + 1) // 2, period, random)
            middle = [2 * half.pop()] if len(ansatz) % 2 else []
            variants.append(tuple(np.ravel(half + middle + half[::-1]).tolist()))
        else:
            variants.append(tuple(np.ravel(_resized(stages, len(ansatz), period, random)).tolist()))
    return [list(x) for x in dict.fromkeys(variants)]


def _resized(stages: Stages, count: int, period: int, random: Generator) -> Stages:
    stages, zero = list(stages), 0 * stages[0]
    while len(stages) + period <= count:
        n, share = int(random.integers(len(stages))), random.random() * (period > 1)
        stages[n : n + 1] = [share * stages[n], *[zero] * (period - 1), (1 - share) * stages[n]]
    while len(stages) - period >= count and len(stages) > period:
        windows = range(len(stages) - period)
        lost = [np.abs(stages[n + (period > 1) : n + max(period, 1)]).sum() for n in windows]
        n = int(np.argmin(np.array(lost) * random.uniform(0.2, 1, len(lost))))
        stages[n : n + period + 1] = [stages[n] + stages[n + period]]
    return (stages + [zero] * period)[:count]
