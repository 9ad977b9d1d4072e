"""A numerical search from end to end: the model, the starts, the minima and their digits."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np
import sympy as sp

from ...progress import tracked
from ..theory.method_data import MethodData
from ..theory.requests import Problem
from ..theory.verdicts import sensitivities, trusted_error
from .descent import TOUCHING, Spot, separate, settle
from .guesses import starting_points
from .model import Design, compiled
from .objectives import SIZE_POWER, errors_for, is_quadratic, moderate, value_of
from .options import Found, Options, counted
from .refining import polish, polish_with_decimals, with_values
from .search import Search
from .simplex import crawl
from .specification import Specification, Values
from .tape import Array
from .unknowns import Coordinates, admits

DEFAULT_DIGITS = 20
UNPOLISHED_DIGITS = 10
CRAWLERS = 3  # how many solutions follow a function down, which takes hundreds of calls each


class Designer:
    def __init__(self, specification: Specification, options: Options) -> None:
        self.specification, self.options = specification, options
        self.coordinates = coordinates = Coordinates(specification.unknowns, options.complex_too)
        self.problems = [
            replace(x.problem, method=x.method.xreplace(coordinates.rule))
            for x in specification.conditions
        ]
        first, objective = self.problems[0], options.objective
        self.design = Design(
            coordinates,
            [x.system for x in self.problems],
            [x.xreplace(coordinates.rule) for x in specification.zeros],
            coordinates.walls + [coordinates.real(x) for x in specification.walls],
            errors_for(first, options),
            (first.method.kernel if first.effective else first.method).flows,
            math.hypot(*map(_slack, self.problems)),
            0 if objective in ("lyndon", "omelyan", "spectral", "eigenvalue") else SIZE_POWER,
        )
        self.crawls = callable(objective) or objective == "size"
        self._values: dict[bytes, float] = {}

    def run(self) -> Found:
        options, first = self.options, self.problems[0].method
        with np.errstate(all="ignore"):
            self.model = compiled(self.design)
            guesses = starting_points(options.guesses, first, self.coordinates, self.model.layout)
            self.search = Search(self.model, options.seed, options.best, guesses, self.crawls)
            self.land, self.interrupted = self.model.landscape(), False
            seconds = options.seconds or math.inf
            self.deadline = time.time() + seconds
            try:
                starts = math.inf if options.starts is None else options.starts
                self.search.run(starts, seconds / (1 + self.crawls), options.executor, self._done)
            except KeyboardInterrupt:
                self.interrupted = True
            return self._finished()

    def _done(self) -> bool:
        if (target := self.options.target) is None or not (spots := self._spots()):
            return False
        if not is_quadratic(self.options.objective):
            return min(self._value(x.point) for x in spots[:CRAWLERS]) <= target
        return math.sqrt(self._tiers(spots)[0][0].value) <= target

    def _spots(self) -> list[Spot]:
        free = not self.model.isolated
        return [Spot(x.error**2, x.point, int(free), not free) for x in self.search.found]

    def _tiers(self, spots: list[Spot]) -> list[list[Spot]]:
        """Each by its error. By default, those with large entries come after the others."""
        spots = sorted(spots, key=lambda x: x.value)
        if self.options.objective is not None:
            return [spots]
        errors, sizes = [x.value**0.5 for x in spots], [self.model.size_at(x.point) for x in spots]
        marked = list(zip(spots, moderate(errors, sizes), strict=True))
        return [[x for x, usable in marked if usable == wanted] for wanted in (True, False)]

    def _rough(self, point: Array, digits: int) -> tuple[MethodData, Values]:
        """In double precision, of which `digits` are to be trusted."""
        place = self._place([sp.Float(x) for x in point])
        return self.specification.method.xreplace(place).with_digits(digits), place

    def _place(self, point: list[sp.Expr]) -> Values:
        values = self.coordinates.values(point)
        return dict(zip(self.specification.unknowns, values, strict=True))

    def _known(self, digits: int) -> int:
        """A solution has no more digits than the decimals of the ansatz."""
        return min(digits, *(x.method.digits or digits for x in self.problems))

    def _value(self, point: Array) -> float:
        if self.options.objective == "size":
            return self.model.size_at(point)
        if (key := point.tobytes()) not in self._values:
            method, _ = self._rough(point, self._known(UNPOLISHED_DIGITS + 2))
            self._values[key] = value_of(self.problems[0], self.options, method)
        return self._values[key]

    def _minima(self, spots: list[Spot]) -> list[Spot]:
        objective, best = self.options.objective, self.options.best
        if self.crawls:
            return self._crawled(spots + [spots[0]._replace(point=x) for x in self.search.strays])
        chosen = [x for tier in self._tiers(spots) for x in tier][: best + 2]
        settled = [settle(self.land, x.point) for x in tracked(chosen, "Minima")]
        first, *rest = map(separate, self._tiers(settled))
        spots = first + [x for tier in rest for x in tier if x.settled]
        if not is_quadratic(objective):
            spots.sort(key=lambda x: self._value(x.point))
        return spots[:best]

    def _crawled(self, spots: list[Spot]) -> list[Spot]:
        spots = [x._replace(value=self._value(x.point)) for x in tracked(spots, "Objective")]
        spots.sort(key=lambda x: x.value)
        if not self.model.isolated:
            target = -math.inf if self.options.target is None else self.options.target

            def enough(value: float) -> bool:
                return value <= target or time.time() > self.deadline

            leaders = spots[: min(self.options.best, CRAWLERS)]
            spots = [crawl(self.land, self._value, x, enough) for x in tracked(leaders, "Minima")]
        return separate(spots)[: self.options.best]

    def _finished(self) -> Found:
        digits, spots = self.options.digits or DEFAULT_DIGITS, self._spots()
        candidates, kept = len(spots), list[Spot]()
        methods: dict[MethodData, Values] = {}
        try:
            spots = self._minima(spots) if spots else []
            for spot in tracked(list(spots), "Solutions"):
                if (found := self._polished(spot.point, digits)) and found[0] not in methods:
                    methods[found[0]] = found[1]
                    kept.append(spot)
                del spots[0]
        except KeyboardInterrupt:  # the rest stay in double precision
            self.interrupted = True
            rest = [x for tier in self._tiers(spots) for x in tier][: self.options.best]
            methods |= dict(self._rough(x.point, UNPOLISHED_DIGITS) for x in rest)
            kept += rest
        verdict = counted(len(methods), "solution") if methods else "None"
        verdict += f" found from {counted(self.search.tried, 'start')}"
        if candidates > self.options.best and self.model.isolated:
            verdict += f", the best of {'at least ' * self.search.is_full}{candidates}"
        verdict += _on_free_parameters(kept, self.options)
        verdict += ", before the search was interrupted" * self.interrupted
        verdict += f". {'Others' if methods else 'Solutions'} may exist."
        if (fewest := min((m.digits or digits for m in methods), default=digits)) < digits:
            verdict += f" The conditions hold as far as {fewest} digits can tell."
        return Found(methods, verdict, False)

    def _polished(self, point: Array, digits: int) -> tuple[MethodData, Values] | None:
        design, variables, start = self.design, self.coordinates.variables, point.tolist()
        gaps = self.land.walls(point)[0]
        touched = [x for x, gap in zip(design.walls, gaps, strict=True) if gap < TOUCHING]
        zeros = [*design.zeros, *touched]
        found = polish(design.systems, variables, start, digits, zeros)
        if found is None:
            found = polish_with_decimals(self.problems, variables, start, zeros)
            digits = self._known(digits)
        if found is None:
            return None
        place, unknowns = self._place(found), self.specification.unknowns
        values = list(place.values())
        if not admits(unknowns, values):
            return None
        return with_values(self.specification.method, unknowns, values, digits), place


def _on_free_parameters(spots: list[Spot], options: Options) -> str:
    if not any(x.freedom for x in spots):
        return ""
    if spots[0].value == math.inf:
        return ", none of them with a finite objective"
    smooth = is_quadratic(options.objective)
    subject = "error norm" if smooth else "objective"
    if options.objective in ("spectral", "eigenvalue"):
        subject, smooth = "mean square error on the matrices", True
    if not any(x.settled for x in spots):
        return f", with free parameters along which the {subject} still falls"
    text = f", with free parameters at a least {subject}" + " to about 8 digits" * smooth
    text += " (but for the first, where it still falls)" * (not spots[0].settled)
    return text + ", one for each valley of equal errors" * any(x.flat for x in spots)


def _slack(problem: Problem) -> float:
    """How nearly the conditions can hold, when the decimals of the ansatz are rounded."""
    if problem.method.digits is None:
        return 0.0
    slopes = sensitivities(*problem.system)
    weight = problem.system[0].theory.alphabet.weight
    total = math.hypot(*(x * math.factorial(weight(word)) for word, x in slopes.items()))
    return min(float(trusted_error(problem.method.digits)) * total, 0.05)
