"""Which reading of a table is taken."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import sympy as sp

from ....errors import WordSeriesError
from .conventions import (
    ADJOINT,
    B_FIRST,
    HALF,
    STRANG,
    SWAPPED,
    Arrangement,
    Reading,
    as_written,
    named_reading,
    readings,
)
from .layouts import Table
from .matching import Match, Matcher, Published
from .screening import Candidate, Screen, candidate
from .typos import find_typos

Record = dict[str, object]
Catalogue = Callable[[], Sequence[Published]]


class Choice:
    """`taken` is the reading that is asked for, or else the one that the table bears out."""

    def __init__(
        self, table: Table, catalogue: Catalogue, wanted: str | None, tolerance: float | None
    ) -> None:
        self.table, self.screen = table, Screen(table, tolerance)
        self.matcher = Matcher(self.screen, catalogue)
        self.written = candidate(table, as_written(table))
        self.is_asked_for = wanted is not None
        if wanted is not None:
            self.taken = self._asked_for(named_reading(wanted))
        elif self.written and (
            table.options.get("commuting")  # the screen knows only parts that do not commute
            or (table.plain and self.screen.proven([self.written]))
        ):
            self.taken = self.written
        else:
            self.taken = self._best(self.candidates)

    def cautions(self) -> list[str]:
        """What a user who sees no report must be told."""
        reading = self.taken.reading
        is_expected = (
            self.is_asked_for
            or not reading.traits
            or (self.table.plain and reading == as_written(self.table))
        )
        named = f'It is read as "{reading}": {reading.meaning}. Its check says more.'
        return [named] * (not is_expected) + self.table.notes

    @cached_property
    def _every(self) -> list[Candidate]:
        return [x for reading in readings(self.table) if (x := candidate(self.table, reading))]

    @cached_property
    def candidates(self) -> list[Candidate]:
        """One for each distinct method. Strang steps are A, B, A unless the user says otherwise."""
        distinct: dict[bytes, Candidate] = {}
        for x in self._every:
            if not (STRANG in x.reading and B_FIRST in x.reading):
                distinct.setdefault((x.values.round(13) + 0).tobytes(), x)
        return list(distinct.values())

    @cached_property
    def proven(self) -> list[Candidate]:
        return self.screen.proven(self.candidates)

    def _asked_for(self, wanted: Reading) -> Candidate:
        exact = wanted if wanted.traits else as_written(self.table)
        fitting = [x for x in self._every if x.reading == exact]
        fitting = fitting or [
            x for x in self._every if wanted.traits and set(wanted.traits) <= set(x.reading.traits)
        ]
        if not fitting:
            raise WordSeriesError(f'the reading "{wanted}" does not fit {self._lengths()}.')
        return fitting[0] if len(fitting) == 1 else self._best(fitting, or_first=True)

    def _lengths(self) -> str:
        found = ", ".join(f"{len(x.entries)} for {x.name}" for x in self.table.lists.values())
        return f"its lists, whose lengths are {found}"

    def _best(self, candidates: list[Candidate], or_first: bool = False) -> Candidate:
        screen = self.screen
        proven = screen.proven(candidates)
        leaders = self._leaders(proven)
        if published := self._published_in_place_of(leaders, proven):
            return self._by_name(published)
        order = screen.orders([leaders[0].values], leaders[0].parts, deepest=3)[0] if leaders else 0
        if order == 3 or (order == 2 and any(not x.changes for x in self.matcher.nearest(leaders))):
            return self._by_name(leaders)
        # A mistyped table shows its reading by what it nearly is.
        candidates = candidates if or_first else self.plausible
        matches = self.matcher.nearest(candidates) or self._slips_of_published()
        if self.table.is_loose and not or_first:
            return self._of_loose_numbers(matches)
        if matches and not (leaders and len(matches[0].published.flows) <= 3):
            return self._by_name([x.candidate for x in matches])
        if found := self._by_typo(candidates, order):
            return found
        if leaders or or_first or self.written:
            return self._by_name(leaders) if leaders else candidates[0]
        raise WordSeriesError(
            f"no reading gives a method of {self._lengths()}. Is an entry missing? If it is half "
            "of a symmetric table, say so with --reading half."
        )

    def _published_in_place_of(
        self, leaders: list[Candidate], proven: list[Candidate]
    ) -> list[Candidate]:
        """A published method outranks an unknown one: a kernel's order says little of it."""
        if len(leaders) == len(proven) or self.matcher.nearest(leaders):
            return []
        matches = self.matcher.nearest(proven)
        return [x.candidate for x in matches if not x.changes and len(x.published.flows) > 9]

    def _slips_of_published(self) -> list[Match]:
        """One wrong digit can make half of a list sum to 1, and so look whole."""
        matches = [] if self.is_asked_for else self.matcher.nearest(self.candidates)
        return [x for x in matches if len(x.changes) == 1 and len(x.published.flows) > 9]

    @cached_property
    def plausible(self) -> list[Candidate]:
        """Those under which it may be mistyped. It lacks no middle if a list sums to 1 already."""
        limit = self.screen.limit(1, len(self.table.entries))
        lists = (x.values for x in self.table.lists.values() if len(x.entries) > 2)
        is_whole = any(abs(sum(x) - 1) <= limit for x in lists)
        return [
            x
            for x in self.candidates
            if not (is_whole and HALF in x.reading and x.reading.forces_sums)
        ]

    def _by_typo(self, candidates: list[Candidate], order: int) -> Candidate | None:
        typos = [x for x in find_typos(self.screen, candidates) if x.is_telling]
        best = max((x.order for x in typos), default=0)
        typos = [x for x in typos if x.order == best > order + 1]
        slips = [x for x in typos if x.slip] or typos
        leaders = self._leaders([replace(x.candidate, slots=x.mended) for x in slips])
        chosen = [x for x in candidates if x.reading in {y.reading for y in leaders}]
        return self._by_name(chosen) if chosen else None

    def _of_loose_numbers(self, matches: list[Match]) -> Candidate:
        """Their order in the text is no evidence, so no typo is looked for."""
        if matches and not matches[0].changes:
            return self._by_name([x.candidate for x in matches])
        holder = self.matcher.holder_of(self.table.values)
        raise WordSeriesError(
            f"it gives {self.table.names}, but not how a step uses them. Add the lists, or the "
            "code of the step." + (f" They are coefficients of {holder.name}." if holder else "")
        )

    def _leaders(self, candidates: list[Candidate]) -> list[Candidate]:
        """Those of the highest order; then RKN order; then order for a small B."""
        parts = min((x.parts for x in candidates), default=2)
        if any(x.parts > parts for x in candidates):
            orders = dict(zip(candidates, self.screen.orders_of(candidates), strict=True))
            parts = max(candidates, key=orders.__getitem__).parts
        candidates = [x for x in candidates if x.parts == parts]
        for problem in ("general", "rkn", "small") if parts == 2 else ("general",):
            candidates = self.screen.furthest(candidates, problem)
        return candidates

    def _by_name(self, equals: list[Candidate]) -> Candidate:
        """Among equals, go by the names of the lists, then by the catalogue, then by custom."""
        if self.table.named and self.written and equals[0].reading == self.written.reading:
            return equals[0]
        if self.table.named:
            equals = [x for x in equals if SWAPPED not in x.reading] or equals
        matches = self.matcher.nearest(equals) if len(equals) > 1 else []
        return matches[0].candidate if matches else equals[0]


def record_of(table: Table, reading: Reading, values: Sequence[sp.Expr] | None = None) -> Record:
    """The method as its constructor takes it. `values` replace the entries."""
    values = [x.value for x in table.entries] if values is None else values
    digits = max(15, *(x.digits for x in table.entries))
    typed = set(values)

    def rounded(x: sp.Expr) -> sp.Expr:
        if x.is_Float and x not in typed and abs(x) < sp.Float(10) ** (-digits - 10):
            return sp.S.Zero  # what is left of 1 - 0.3 - 0.7
        return x.xreplace({y: sp.Float(y, digits) for y in x.atoms(sp.Float)})

    arranged, record = Arrangement(table, reading, values, sp.S.One), dict(table.options)
    weights, record["adjoint"] = arranged.weights(), ADJOINT in reading
    if weights is not None and B_FIRST not in reading:
        record["gamma"] = list(map(rounded, weights))
    elif not reading.traits and not table.parts and table.plain:
        record |= {role: list(map(rounded, x)) for role, x in arranged.columns.items()}
    else:
        stages = arranged.stages() or []
        names = (
            sorted(set(table.parts))
            if table.parts
            else "ABC"[: max(2, *(x.part + 1 for x in stages))]
        )
        record["stages"] = [(names[part], rounded(time), rounded(g)) for part, time, g in stages]
        record["parts"] = record.get("parts") if table.parts else list(names)
    if table.pre is not None:
        own = sum(len(x.entries) for x in table.lists.values())
        record["pre"] = record_of(table.pre, as_written(table.pre), values[own:])
    if table.binary_digits:
        record.setdefault("digits", table.binary_digits)
    return record
