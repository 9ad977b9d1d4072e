"""Which published method a table is, or nearly is."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import sympy as sp

from ....scalars.floating import context_with, evaluate
from .conventions import Stage
from .screening import Candidate, Screen, entry_error, in_slots
from .slips import Change, Spot, entry_spots, typed_spots

if TYPE_CHECKING:
    from .screening import Array

EXCHANGED, REVERSED = "with A and B exchanged", "in reverse order"


@dataclass(eq=False)
class Published:
    """A method of the catalogue, as (number of the part, time, gradient weight) in time order."""

    name: str
    flows: list[tuple[int, sp.Expr, sp.Expr]]
    digits: int | None

    @cached_property
    def parts(self) -> int:
        return max(x[0] for x in self.flows) + 1

    @cached_property
    def forms(self) -> dict[str, Array]:
        return self.forms_to(53)

    def forms_to(self, bits: int) -> dict[str, Array]:
        """Its slots, and those of the methods that differ from it only in convention."""
        import numpy as np

        def number(x: sp.Expr) -> Array:
            return np.array([evaluate(x, bits)], complex if bits == 53 else object)

        own = [Stage(part, number(time), number(g)) for part, time, g in self.flows]
        forms = {"": own, REVERSED: own[::-1]}
        if self.parts == 2 and not any(g for _, _, g in self.flows):
            other = [x._replace(part=1 - x.part) for x in own]
            forms |= {EXCHANGED: other, f"{EXCHANGED}, {REVERSED}": other[::-1]}
        return {name: in_slots(x, self.parts)[:, 0] for name, x in forms.items()}


@dataclass(frozen=True)
class Match:
    candidate: Candidate
    published: Published
    form: str
    changes: tuple[Change, ...]

    @cached_property
    def distance(self) -> tuple[int, int, bool, int]:
        """Of two editions of one method, that with more digits tells more."""
        digits = min(self.published.digits or 9999, self.candidate.table.places or 9999)
        coarse = {x.spot.text for x in self.changes if abs(x.shift) > 1e-11}
        size = sum(float(abs(x.shift)) for x in self.changes)
        error = entry_error(digits if digits < 9999 else None) + 1e-15
        is_slip = len(coarse) != 1 or any(x.as_slip(error) for x in self.changes)
        return len(coarse), -digits, not is_slip, round(2 * math.log2(size + 1e-11))


class Matcher:
    """Compares the readings of one table with the catalogue."""

    def __init__(self, screen: Screen, catalogue: Callable[[], Sequence[Published]]) -> None:
        self.screen, self.table, self.catalogue = screen, screen.table, catalogue
        self._found: dict[Candidate, list[Match]] = {}

    def nearest(self, candidates: Sequence[Candidate]) -> list[Match]:
        """All that are equally near, in the order of the candidates."""
        for x in candidates:
            if x not in self._found:
                self._found[x] = list(self._matches(x, 53))
        found = [match for x in candidates for match in self._found[x]]
        least = min((x.distance for x in found), default=None)
        return sorted((x for x in found if x.distance == least), key=lambda x: len(x.form))

    def precisely(self, match: Match) -> Match:
        """With the differences in digits that a double does not have."""
        found = self._matches(match.candidate, 4 * max(self.table.places or 0, 20) + 20)
        return min(found, key=lambda x: (x.distance, len(x.form)), default=match)

    @cached_property
    def _forms(self) -> dict[tuple[int, int], list[tuple[Published, str, Array]]]:
        index: dict[tuple[int, int], list[tuple[Published, str, Array]]] = {}
        for published in self.catalogue():
            for form, slots in published.forms.items():
                index.setdefault((published.parts, len(slots)), []).append((published, form, slots))
        return index

    @cached_property
    def _spots(self) -> list[_Spots]:
        kinds = (typed_spots(self.table), entry_spots(self.table))
        return [_Spots(x, self.screen) for x in kinds if x]

    def _matches(self, candidate: Candidate, bits: int) -> Iterator[Match]:
        import numpy as np

        if candidate.slots.shape[1] == 1 or not self._spots:
            return
        values = candidate.values
        present, is_tiny = values != 0, len(self._spots[0].telling) < 2
        for published, form, slots in self._forms.get((candidate.parts, len(values)), ()):
            gaps = slots - values
            alike = (present & (abs(gaps) < 1e-3)).sum()
            if ((slots != 0) != present).any() or (4 * alike < present.sum() and not is_tiny):
                continue
            if bits > 53:
                gaps = published.forms_to(bits)[form] - np.array(candidate.precise(bits))
            for spots in self._spots:
                changes = spots.changes(candidate, published, gaps, bits)
                if changes is not None:
                    if spots.are_few(changes, published, candidate.reading.forces_sums):
                        yield Match(candidate, published, form, changes)
                    break

    def holder_of(self, values: Sequence[complex]) -> Published | None:
        """A method that has all these numbers among its coefficients."""
        found = (
            x for x in self.catalogue() if all(abs(x.forms[""] - y).min() < 1e-9 for y in values)
        )
        return next(found, None)

    def sharing(self, candidate: Candidate) -> tuple[Published, int, int] | None:
        """A longer or shorter method that has most of these flows; how many, and of how many."""

        def keys(values: Array) -> Counter[str]:
            return Counter(f"{x:.5f}" for x in values.tolist() if x)

        own, found = keys(candidate.values), []
        for published in self.catalogue():
            for theirs in map(keys, published.forms.values()):
                common, total = (own & theirs).total(), theirs.total()
                is_most = common >= 0.6 * max(total, own.total()) and len(own & theirs) >= 3
                found += [(published, common, total)] * (is_most and total != own.total())
        return max(found, key=lambda x: x[1], default=None)


class _Spots:
    """Independent numbers that make up a table."""

    def __init__(self, spots: list[Spot], screen: Screen) -> None:
        import numpy as np

        self.spots, self.screen = spots, screen
        self.slopes = np.array([x.slopes for x in spots], float).T
        self.errors = np.array([self._error(x) for x in spots])
        self.telling = {
            x.text.lstrip("-") for x in spots if abs(complex(x.value)) not in (0, 0.5, 1)
        }

    def _error(self, spot: Spot) -> float:
        table = self.screen.table
        places = table.binary_digits or spot.places or (15 if spot.value.has(sp.Float) else None)
        if spot.value.is_Float and not spot.places and len(spot.text) < 7:
            places = None
        if places and isinstance(given := table.options.get("digits"), int):
            places = min(places, given)
        return max(entry_error(places), self.screen.tolerance or 0)

    def changes(
        self, candidate: Candidate, published: Published, exact: Array, bits: int
    ) -> tuple[Change, ...] | None:
        """The shifts that close the gaps to a published method; None if none do."""
        import numpy as np

        gaps, moves = exact.astype(complex), candidate.slots[:, 1:].real @ self.slopes
        inverse = np.linalg.pinv(moves)
        shifts, rounding = inverse @ gaps, 1e-14 * abs(gaps).max() + 2.0 ** (8 - bits)
        noise = entry_error(published.digits) + abs(moves) @ self.errors + rounding
        if (abs(moves @ shifts - gaps) > 4 * noise.max()).any():
            return None
        changed, changes = np.flatnonzero(abs(shifts) > abs(inverse) @ noise).tolist(), []
        for n in changed:
            alone = np.flatnonzero((moves[:, n] != 0) & ((moves[:, changed] != 0).sum(1) == 1))
            row = min(alone.tolist(), key=lambda k: (moves[k] != 0).sum(), default=None)
            shift = shifts[n] if row is None else exact[row] / moves[row, n]
            digits = min(published.digits or 999, 15 if row is None or bits == 53 else bits // 4)
            changes.append(Change(self.spots[n], context_with(bits + 20).mpmathify(shift), digits))
        return tuple(changes)

    def are_few(self, changes: Sequence[Change], published: Published, is_forced: bool) -> bool:
        """Most of the telling numbers are the same, or the one that differs does so by a slip."""
        changed = {x.spot.text.lstrip("-") for x in changes}
        if len(changed) * (1 + is_forced) <= len(self.telling - changed):
            return True
        error = entry_error(published.digits) + self.screen.entry_error + 1e-15
        return len(changed) == 1 and all(abs(x.shift) < 1e-4 or x.as_slip(error) for x in changes)
