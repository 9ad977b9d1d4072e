"""The one number whose change would raise a table's order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from ....scalars.floating import context_with
from .conventions import ABSCISSAS, STRANG
from .screening import Candidate, Screen, precise_residuals, residuals, stacked
from .slips import Change, Precise, Spot, all_spots, entry_spots, together

if TYPE_CHECKING:
    from .screening import Array

MAX_SEARCHED = 160  # entries
_NODES = (0, 1, -1, 2)  # a condition of order 3 is a cubic in any one entry


@dataclass(frozen=True)
class Typo:
    candidate: Candidate
    change: Change
    order: int  # after the change, as far as the screen sees
    slip: str | None  # the right text, where the change is a slip of the hand

    @property
    def mended(self) -> Array:
        """The candidate's values after the change, as a column."""
        slots, change = self.candidate.slots, self.change
        move = slots[:, 1:] @ [float(x) for x in change.spot.slopes]
        return (slots[:, 0] + complex(change.shift) * move)[:, None]

    @property
    def is_telling(self) -> bool:
        """Whether so good a result of one change shows that the reading is the right one."""
        reading = self.candidate.reading
        if self.slip or abs(self.change.shift) < 1e-6:
            return self.order > 2 or not reading.forces_sums
        is_pliant = ABSCISSAS in reading or (STRANG in reading and reading.forces_sums)
        return self.order > (4 if is_pliant else 2)


def find_typos(screen: Screen, candidates: Sequence[Candidate]) -> list[Typo]:
    """For each candidate, the changes that raise its order most, if they raise it by two."""
    import numpy as np

    is_searched = candidates and len(screen.table.entries) <= MAX_SEARCHED
    if not (spots := _spots_of(candidates) if is_searched else []):
        return []
    slopes, typos = np.array([x.slopes for x in spots], float).T, list[Typo]()
    before = dict(zip(candidates, screen.orders_of(candidates, deepest=3), strict=True))
    for parts in {x.parts for x in candidates}:
        group = [x for x in candidates if x.parts == parts and before[x] < 3]
        # To make an entry zero is to find a shorter method in the table, not to mend it.
        trials = [
            x
            for x in _trials(screen, group, slopes)
            if abs(complex(spots[x[1]].value) + x[3]) > 1e-9
        ]
        after = screen.orders([x.values + t * move for x, _, move, t in trials], parts)
        best = {x[0]: n for n, x in sorted(zip(after, trials, strict=True), key=lambda x: x[0])}
        for (x, n, _, shift), order in zip(trials, after, strict=True):
            if order == best[x] >= before[x] + 2 and (
                order > 2 or len(candidates) == 1 or not x.reading.forces_sums
            ):
                change = Change(spots[n], context_with(80).mpmathify(shift), 14)
                typos.append(
                    Typo(x, change, order, change.as_slip(30 * screen.entry_error + 1e-13))
                )
    return typos


def _spots_of(candidates: Sequence[Candidate]) -> list[Spot]:
    return all_spots(candidates[0].table) + (
        _leading_spots(candidates[0]) if len(candidates) == 1 else []
    )


def _leading_spots(candidate: Candidate) -> list[Spot]:
    """A table may have been printed by a program that had the slip, and made the sums 1.

    So move a symmetric pair together with the middle, and in a composition with the times of the
    other part, which are the means of its weights.
    """
    import numpy as np

    times, slopes = candidate.values[::2], candidate.slots[::2, 1:].real
    flows = np.flatnonzero(times)
    if candidate.parts > 2 or abs(times[flows] - times[flows[::-1]]).max(initial=0) > 1e-3:
        return []
    inverse, spots, entries = np.linalg.pinv(slopes), [], entry_spots(candidate.table)
    is_composition = abs(_with_means(times, flows[1::2]) - times).max() < 1e-3
    for own in [flows[1::2]] + [flows[::2]] * (not is_composition):
        middle = own[(len(own) - 1) // 2 : len(own) // 2 + 1]
        for n in range((len(own) - 1) // 2):
            move: Array = np.zeros(len(times))
            move[[own[n], own[-1 - n]]], move[middle] = 1, -2 / len(middle)
            move = _with_means(move, own) if is_composition else move
            shifts = inverse @ move
            moved = [
                x
                for x in entries
                if (slopes[[own[n], own[-1 - n]]] @ np.array(x.slopes, float)).any()
            ]
            if moved and abs(slopes @ shifts - move).max() < 1e-9:
                exact = tuple(Fraction(x).limit_denominator(64) for x in shifts.tolist())
                is_unit = all(
                    x.value == moved[0].value and exact[x.slopes.index(1)] == 1 for x in moved
                )
                spots += [replace(together(moved), slopes=exact, has_followers=True)] * is_unit
    known = {x.slopes for x in all_spots(candidate.table)}
    return [x for x in spots if x.slopes not in known]


def _with_means(times: Array, weights: Array) -> Array:
    """The times of Strang steps whose lengths stand at these places."""
    result = times * 0
    result[weights] = times[weights]
    result[weights - 1] += times[weights] / 2
    result[(weights + 1) % len(times)] += times[weights] / 2
    return result


def _trials(
    screen: Screen, candidates: Sequence[Candidate], slopes: Array
) -> list[tuple[Candidate, int, Array, complex]]:
    """For each spot, the shifts that mend the first condition which fails."""
    import numpy as np

    trials, neutral = [], []
    for x in candidates:
        moves = x.slots[:, 1:] @ slopes
        gains = residuals(moves, x.parts, 1) + 1
        excess = residuals(x.values[:, None], x.parts, 1)[:, 0]
        wrong = abs(excess) > screen.limit(1, len(moves) // 2)
        worst = int(abs(excess).argmax())
        for n in np.flatnonzero(moves.any(0) & (wrong == (abs(gains) > 1e-9).T).all(1)).tolist():
            if wrong.any():
                trials.append((x, n, moves[:, n], complex(-excess[worst] / gains[worst, n])))
            else:
                neutral.append((x, n, moves[:, n]))
    if neutral:
        batch = stacked([x.values + t * move for x, _, move in neutral for t in _NODES])
        samples = np.vstack([residuals(batch, candidates[0].parts, n) for n in (2, 3)])
        cubics = samples.reshape(len(samples), -1, len(_NODES)) @ np.linalg.inv(np.vander(_NODES)).T
        for k, (x, n, move) in enumerate(neutral):
            trials += [
                (x, n, move, t) for t in _roots(cubics[:, k], screen.limit(3, len(move) // 2))
            ]
    is_real = not any(x.imag for x in screen.table.values)
    return [
        (x, n, move, t.real if is_real else t)
        for x, n, move, t in trials
        if abs(t) < 1e4 and not (is_real and abs(t.imag) > 1e-7)
    ]


def _roots(cubics: Array, limit: float) -> list[complex]:
    import numpy as np

    failing = [x for x in cubics if abs(x[-1]) > limit]
    if not failing or not np.isfinite(cubics).all():
        return []
    return list(np.roots(np.where(abs(failing[0]) > 1e-12, failing[0], 0)).astype(complex).tolist())


def nearly_met_order(candidate: Candidate) -> int:
    """The order up to which the residuals are all small, and of much the same size."""
    column, floor = candidate.values[:, None], 1e-14
    for order in range(1, 8 if candidate.parts == 2 else 5):
        size = abs(residuals(column, candidate.parts, order)).max()
        if size > (1e-7 if order <= 3 else 300 * floor):
            return order - 1
        floor = max(floor, size) if order <= 3 else floor
    return order


def find_faint_typos(screen: Screen, candidate: Candidate) -> list[Typo]:
    """As `find_typos`, for a mistake too small for doubles to tell one entry from another."""
    import numpy as np

    if len(screen.table.entries) > MAX_SEARCHED or (order := nearly_met_order(candidate)) < 2:
        return []
    fit, spots = _Fit(screen, candidate, order), _spots_of([candidate])
    errors = np.array([complex(x) for x in fit.residuals(None, 0)])
    typos = []
    for spot, slope in zip(spots, fit.slopes(spots, 0).T, strict=True):
        if (size := np.vdot(slope, slope).real) > 1e-12:
            shift = -np.vdot(slope, errors) / size
            left = abs(errors + shift * slope).max()
            if left <= min(
                1e-5 * abs(errors).max() + screen.entry_error * len(errors), abs(errors).max() / 30
            ):
                typos.append(
                    Typo(candidate, Change(spot, context_with(80).mpf(0), 14), order, None)
                )
    return typos[:6]


def polished(screen: Screen, typo: Typo) -> Typo:
    """With the new value to all the table's digits, by Newton's method."""
    import numpy as np

    fit, spot = _Fit(screen, typo.candidate, min(typo.order, 3)), typo.change.spot
    context = context_with(fit.bits)
    shift = context.mpmathify(typo.change.shift)
    slope = fit.slopes([spot], complex(shift))[:, 0]
    if not slope.any():
        return typo
    weights = (slope.conj() / np.vdot(slope, slope)).tolist()
    for _ in range(1 + min(fit.digits, 120) // 7):
        shift -= context.fdot(weights, fit.residuals(spot, shift))
    change = Change(spot, shift, fit.digits)
    return Typo(typo.candidate, change, typo.order, change.as_slip(30 * screen.entry_error))


class _Fit:
    """The residuals through one order as functions of a spot's shift."""

    def __init__(self, screen: Screen, candidate: Candidate, order: int) -> None:
        self.candidate, self.orders = candidate, range(1, order + 1)
        self.digits = screen.table.places or 30
        self.bits = 4 * max(self.digits, 15) + 20
        self.values = candidate.precise(self.bits)

    def residuals(self, spot: Spot | None, shift: Precise) -> list[Precise]:
        values, context = self.values, context_with(self.bits)
        if spot is not None:
            own = [
                (k, context.mpf(x.numerator) / x.denominator)
                for k, x in enumerate(spot.slopes)
                if x
            ]
            rows = self.candidate.slots[:, 1:].real.tolist()
            values = [
                x + shift * sum(y * row[k] for k, y in own)
                for x, row in zip(values, rows, strict=True)
            ]
        return [
            x
            for n in self.orders
            for x in precise_residuals(values, self.candidate.parts, n, self.bits)
        ]

    def slopes(self, spots: Sequence[Spot], shift: complex) -> Array:
        import numpy as np

        step, candidate = 1e-5, self.candidate
        moves = candidate.slots[:, 1:] @ np.array([x.slopes for x in spots], float).T
        up, down = (
            np.vstack(
                [
                    residuals(candidate.values[:, None] + t * moves, candidate.parts, n)
                    for n in self.orders
                ]
            )
            for t in (shift + step, shift - step)
        )
        return (up - down) / (2 * step)
