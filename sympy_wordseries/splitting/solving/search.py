"""A seeded search that keeps a pool of its best points, and starts again from changed copies.

Starts run in batches, and batches in rounds. A batch depends only on the seed, its number and the
pool before its round, so the result is the same wherever the batches run.
"""

from __future__ import annotations

import itertools
import math
import time
import zlib
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...progress import tracked
from . import kernel, moves
from .model import SOLVED, Model
from .tape import Array

BATCH = 64
POOL = 40
WEIGHTS = (1e-3, 1.0)  # the range of the error's first weight beside the equations
STAGES, FALL, STEPS = 4, 8, 60  # the weight falls by this factor from one stage to the next
WANDERING = 150  # Newton steps of a start that the error does not guide
PATIENCE = 1024  # the fewest starts without progress before the pool is given up


class Member(NamedTuple):
    """A solution, or a point near to being one."""

    merit: float  # the error with its handicap, or else what is left of the equations
    point: Array
    solved: bool
    slope: int  # the form of the equations that led to it
    error: float = math.inf
    guided: bool = True  # the error had a say in where it went


@dataclass
class Pool:
    """The best solutions, and the best failures, which serve as long as solutions are few."""

    capacity: int
    isolated: bool  # the solutions have no free parameters
    solved: list[Member] = field(default_factory=list)
    near: tuple[list[Member], list[Member]] = field(default_factory=lambda: ([], []))  # by slope

    def copy(self) -> Pool:
        return replace(self, solved=[*self.solved], near=([*self.near[0]], [*self.near[1]]))

    def add(self, new: Member) -> None:
        """It takes the place of any like it that are worse."""
        members = self.solved if new.solved else self.near[new.slope]
        if len(members) == self.capacity and new.merit >= members[-1].merit:
            return
        alike = self._alike(new, members) if members else []
        if all(new.merit < x.merit for x in itertools.compress(members, alike)):
            others = [x for x, like in zip(members, alike, strict=True) if not like]
            members[:] = sorted([*others, new], key=lambda x: x.merit)[: self.capacity]

    def _alike(self, new: Member, members: list[Member]) -> list[bool]:
        """One long valley would fill the pool. Its points are told by their signs."""
        points = np.array([x.point for x in members])
        gaps = np.abs(points - new.point).max(axis=1)
        if self.isolated and new.solved:
            return list(gaps < 1e-4)
        same_signs = (points * new.point >= 0).all(axis=1)
        return list(gaps < np.where(same_signs, 0.6, 0.15) * np.abs(new.point).mean())

    def bar(self) -> float:
        """The merit that a solution must beat."""
        return self.solved[-1].merit if len(self.solved) == self.capacity else math.inf

    def parent(self, random: np.random.Generator) -> Member | None:
        """Seven starts in ten have one, and the better members more often."""
        count, near = len(self.solved), self.near[random.integers(2)]
        members = self.solved if random.random() < count / (count + 4) else near or self.solved
        if not members or random.random() > 0.7:
            return None
        return members[int(len(members) * random.random() ** 2)]

    def standing(self) -> float:
        """A figure that falls while the search makes progress."""
        leaders = self.solved[:5] or self.near[0][:2] + self.near[1][:2]
        logarithms = sum(math.log(x.merit + 1e-30) - 100 for x in leaders)
        return logarithms + 1000 * (not self.solved)


def descend(model: Model, point: Array, slope: int, weight: float, bar: float) -> Member | None:
    """Minimise equations and weighted error together, with ever less weight, and at last none.

    The least sum of squares bounds the error of the solutions nearby from below, so a start is
    dropped as soon as it cannot beat `bar`.
    """
    guided, bare, ends, scale = model.slopes[slope]

    def goal() -> float:
        error = min(bar / model.handicap(point), 1e100)
        return (error * weight * scale) ** 2 + model.slack**2

    for stage in range(STAGES if weight else 0):
        hoped = goal() * (1 if stage else 10)  # the entries may yet shrink
        if not kernel.minimise(guided, ends, weight, point, STEPS, hoped) < goal():
            return None
        weight /= FALL
    before = point.copy()
    cost = kernel.minimise(bare, ends, 0.0, point, 100, 1e-20 + model.slack**2)
    error, miss = np.sqrt(kernel.values_at(model.merits, point)).tolist()
    if miss < SOLVED + model.slack and (cost < 1e-18 or model.slack) and math.isfinite(error):
        return Member(error * model.handicap(point), point, True, slope, error, weight > 0)
    left = kernel.minimise(guided, ends, 1e-3, before, 0, 0.0)
    return Member(left, before, False, slope) if math.isfinite(left) else None


def search_batch(
    model: Model, pool: Pool, batch: int, seed: Sequence[int], count: int, deadline: float
) -> list[Member | None]:
    """What came of each start. Later ones build on earlier ones, in a copy of the pool."""
    pool = pool.copy()
    random, found = np.random.default_rng([*seed, batch]), list[Member | None]()
    while len(found) < count and time.time() < deadline:
        parent, weight = pool.parent(random), moves.log_uniform(random, *WEIGHTS)
        if parent is None:
            point, slope = moves.fresh(model.layout, random), int(random.random() < 0.4)
            if random.random() < (0.5 if model.isolated else 0.2):
                # The error would keep a start from large solutions.
                (_, bare, ends, _), weight = model.slopes[slope], 0.0
                steps = 0 if random.random() < 0.2 else WANDERING
                kernel.wander(bare, ends, point, steps, random.uniform(0.15, 0.7))
        else:
            point = moves.changed(model.layout, parent.point, random)
            slope = parent.slope ^ (parent.solved and random.random() < 0.15)
            weight *= not model.isolated or random.random() < 0.7
        found.append(member := descend(model, point, slope, weight, pool.bar()))
        if member is not None:
            pool.add(member)
    return found


class Search:
    """`run` may be interrupted at any time: `found` and `tried` then hold what was done."""

    def __init__(
        self, model: Model, seed: int, keep: int, guesses: Sequence[Array], with_strays: bool
    ) -> None:
        self.model, self.guesses, self.tried = model, guesses, 0
        self.strays: list[Array] = []  # solutions that the error has not drawn to its minima
        self._most_strays = POOL * (with_strays and not model.isolated)
        # A search that resumes must not repeat the starts of the one before it.
        self._seed = [seed, zlib.crc32(np.round(guesses, 6).tobytes())]
        self._archive = Pool(max(POOL, 2 * keep), model.isolated)
        self._pool = Pool(POOL, model.isolated)
        self._born = self._improved = self._batches = 0
        self._standing = math.inf

    @property
    def found(self) -> list[Member]:
        """The best solutions of all pools."""
        return self._archive.solved

    @property
    def is_full(self) -> bool:
        """Whether there may have been more solutions than are kept."""
        return self._archive.bar() < math.inf

    def run(
        self, starts: float, seconds: float, executor: Executor | None, done: Callable[[], bool]
    ) -> None:
        """Every guess is tried, and counts as a start. `done` is asked after each batch."""
        begun = time.time()
        for guess in self.guesses:
            for slope, weight in ((0, 0.0), (0, WEIGHTS[0]), (1, WEIGHTS[0]), (1, 0.03)):
                self._take(descend(self.model, guess.copy(), slope, weight, math.inf))
            self.tried += 1
        with closing(self._run_batches(starts, begun + seconds, executor)) as batches:
            for percent in tracked(range(1, 101), "Search"):
                while max(self.tried / starts, (time.time() - begun) / seconds) < percent / 100:
                    if done() or next(batches, None) is None:
                        return

    def _run_batches(
        self, starts: float, deadline: float, executor: Executor | None
    ) -> Generator[int, None, None]:
        while self.tried < starts:
            self._renew()
            # Early rounds are short, so that a small search too builds on what it finds.
            count = min(1 + (self.tried - self._born) // (4 * BATCH), 8)
            left = [starts - self.tried - n * BATCH for n in range(count)]
            pool = self._pool.copy()
            jobs = [
                (self.model, pool, self._batches + n, self._seed, int(min(x, BATCH)), deadline)
                for n, x in enumerate(left)
                if x > 0
            ]
            self._batches += len(jobs)
            futures: list[Future[list[Member | None]]] = []
            try:
                futures += [executor.submit(search_batch, *job) for job in jobs] if executor else []
                for n, job in enumerate(jobs):
                    for member in futures[n].result() if futures else search_batch(*job):
                        self._take(member)
                        self.tried += 1
                    yield self.tried
            finally:
                for future in futures:
                    future.cancel()

    def _take(self, member: Member | None) -> None:
        if member is not None:
            self._pool.add(member)
            if member.solved:
                self._archive.add(member)
                if not member.guided and len(self.strays) < self._most_strays:
                    self.strays.append(member.point)

    def _renew(self) -> None:
        """A pool that has stood still for half of its life gives way to an empty one."""
        if (standing := self._pool.standing()) < self._standing - 0.05:
            self._standing, self._improved = standing, self.tried
        elif self.tried - self._improved > max(PATIENCE, self._improved - self._born):
            self._pool, self._standing = Pool(POOL, self.model.isolated), math.inf
            self._born = self._improved = self.tried
