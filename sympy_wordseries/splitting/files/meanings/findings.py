"""What a report says about a file: how it was read, how else it could be, and what is amiss."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypedDict

import sympy as sp

from .choosing import Choice, Record, record_of
from .matching import Match
from .screening import Candidate, entry_error
from .slips import Change, in_words
from .typos import Typo, find_faint_typos, find_typos, nearly_met_order, polished

Order = Callable[[Record, str], int | None]  # of a method, for a kind of problem


class OtherReading(TypedDict):
    reading: str
    order: int
    rkn_order: int | None


class Correction(TypedDict):
    entries: list[str]
    lines: list[int]
    found: str
    expected: str


class Findings(TypedDict):
    """Plain data, so that a report can be stored."""

    reading: str
    meaning: str
    other_readings: list[OtherReading]
    published: str | None  # the catalogue's method that the table is, or nearly is
    corrections: list[Correction]
    notes: list[str]


def findings_of(choice: Choice, order_of: Order) -> Findings:
    """`order_of` is the judge, whose word counts where the screen only suspects."""
    inquiry, taken = _Inquiry(choice, order_of), choice.taken
    found = Findings(
        reading=str(taken.reading),
        meaning=taken.reading.meaning,
        other_readings=inquiry.other_readings(),
        published=None,
        corrections=[],
        notes=[],
    )
    inquiry.add_match(found)
    if not found["corrections"]:
        inquiry.add_typos(found)
    found["notes"] += inquiry.on_digits(found) + inquiry.on_low_order(found) + choice.table.notes
    return found


class _Inquiry:
    def __init__(self, choice: Choice, order_of: Order) -> None:
        self.choice, self.table, self.screen = choice, choice.table, choice.screen
        self.taken, self.order_of = choice.taken, order_of
        self.is_complete = False  # every digit is known to be that of a published method

    def _order(self, candidate: Candidate, problem: str = "general") -> int | None:
        return self.order_of(record_of(self.table, candidate.reading), problem)

    @cached_property
    def order(self) -> int:
        return self._order(self.taken) or 0

    def other_readings(self) -> list[OtherReading]:
        """Those that do better; and the table as written, if that is a method too."""
        found, screen, written = list[OtherReading](), self.screen, self.choice.written

        proven = [self.taken, *self.choice.proven]
        own, *others = zip(screen.orders_of(proven), screen.orders_of(proven, "rkn"), strict=True)
        for x, rough in zip(proven[1:], others, strict=True):
            is_written = written is not None and x.reading == written.reading
            is_same = (
                x.values.shape == self.taken.values.shape
                and abs(x.values - self.taken.values).max() < 1e-13
            )
            if is_same or not (is_written or any(m > n for m, n in zip(rough, own, strict=True))):
                continue
            order, rkn = self._order(x) or 0, self._order(x, "rkn")
            if order and (
                is_written
                or order > self.order
                or (rkn or 0) > (self._order(self.taken, "rkn") or 0)
            ):
                found.append(OtherReading(reading=str(x.reading), order=order, rkn_order=rkn))
        return sorted(found, key=lambda x: (-x["order"], -(x["rkn_order"] or 0)))

    def _under(self, candidate: Candidate) -> str:
        return "" if candidate.reading == self.taken.reading else f'read as "{candidate.reading}", '

    def add_match(self, found: Findings) -> None:
        matcher, places = self.choice.matcher, self.table.places or 0
        matches = matcher.nearest([self.taken])
        if not matches and self.order < 3:
            matches = [
                x for x in matcher.nearest(self.choice.plausible) if len(x.published.flows) > 3
            ]
        if not matches:
            return
        match = matcher.precisely(matches[0]) if places > 14 or matches[0].changes else matches[0]
        found["published"] = match.published.name
        found["notes"].append(self._about(match))
        found["corrections"] = [self._correction(x, self._right(x, match)) for x in match.changes]
        self.is_complete = (
            match.candidate is self.taken and (match.published.digits or 9999) >= places
        )

    def _right(self, change: Change, match: Match) -> str:
        return (
            change.as_slip(
                entry_error(match.published.digits) + 10.0 ** -(change.spot.places or 15)
            )
            or change.written()
        )

    def _about(self, match: Match) -> str:
        name = match.published.name + f", {match.form}" * bool(match.form)
        differences = [
            f"{x.spot} is {x.spot.text}, and should be {self._right(x, match)}"
            for x in match.changes
        ]
        sentence = f"{self._under(match.candidate)}this is {name}"
        if differences:
            labels = in_words([label for x in match.changes for label in x.spot.labels])
            sentence += f", but for {labels}: {'; '.join(differences)}"
        return _sentence(sentence)

    def _correction(self, change: Change, right: str) -> Correction:
        lines = list(dict.fromkeys(x for x in change.spot.lines if x))
        return Correction(
            entries=list(change.spot.labels), lines=lines, found=change.spot.text, expected=right
        )

    def _suspects(self) -> list[Typo]:
        if self.is_complete:
            return []
        own, nearly = find_typos(self.screen, [self.taken]), nearly_met_order(self.taken)
        if nearly > max(self.order + 1, *(x.order for x in own), 0):
            return find_faint_typos(self.screen, self.taken)
        if self.order > 2 or any(x.is_telling and x.order > 2 for x in own):
            return own
        every = find_typos(self.screen, self.choice.plausible)
        others = [x for x in every if x.is_telling and x.order > 2]
        best = min(others, key=lambda x: (-x.order, x.candidate.reading.price), default=None)
        return [x for x in others if best and x.candidate is best.candidate] or own

    def add_typos(self, found: Findings) -> None:
        suspects = self._suspects()
        suspects = [x for x in suspects if x.slip] or suspects
        if len(suspects) > 6:
            return  # any of them would do, so none is the culprit
        mended = [(x, self._order_with(x)) for x in (polished(self.screen, x) for x in suspects)]
        best = max((order for _, order in mended), default=0)
        typos = [x for x, order in mended if order == best >= self.order + 2]
        for typo in [x for x in typos if x.slip] or (typos if len(typos) == 1 or best > 4 else []):
            spot, right = typo.change.spot, typo.slip or typo.change.written()
            followers = ", and the entries that follow from it worked out anew" * spot.has_followers
            found["notes"].append(
                _sentence(
                    f"{self._under(typo.candidate)}with {right} in place of {spot.text} for "
                    f"{spot}{followers}, the order is {best}"
                )
            )
            found["corrections"].append(self._correction(typo.change, right))

    def _order_with(self, typo: Typo) -> int:
        change = typo.change
        real, imaginary = (
            sp.Float(x, change.digits + 20) for x in (change.shift.real, change.shift.imag)
        )
        values: Sequence[sp.Expr] = [
            x.value + (real + sp.I * imaginary) * sp.Rational(slope.numerator, slope.denominator)
            if slope
            else x.value
            for x, slope in zip(self.table.entries, change.spot.slopes, strict=True)
        ]
        record = record_of(self.table, typo.candidate.reading, values)
        return self.order_of(record | {"digits": self.table.places or 14}, "general") or 0

    def on_digits(self, found: Findings) -> list[str]:
        table = self.table
        if digits := table.binary_digits:
            kind = "doubles" if digits > 7 else "single-precision numbers"
            return [
                f"The entries are {kind} printed to more digits than they have; {digits} count."
            ]
        if (
            found["corrections"]
            or (table.places or 0) < 15
            or nearly_met_order(self.taken) <= self.order
        ):
            return []
        order = self.order_of(record_of(table, self.taken.reading) | {"digits": 14}, "general") or 0
        note = f"If only 14 of the {table.places} decimals are right, the order is {order}."
        return [note] * (order > self.order)

    def on_low_order(self, found: Findings) -> list[str]:
        if self.order > 2 or found["published"] or found["corrections"]:
            return []
        if shared := self.choice.matcher.sharing(self.taken):
            published, common, total = shared
            return [
                f"It has {common} of the {total} coefficients of {published.name}, but another "
                "number of stages. Is an entry missing, doubled or merged?"
            ]
        if "w" in self.table.lists and self.table.lists["w"].role in tuple("abcd"):
            return [f"{self.table.names} is the only list. Is its partner missing?"]
        if self.taken.reading.forces_sums and self.taken not in self.choice.proven:
            return ["This reading gives any numbers that order, so it proves nothing."]
        if self.order or found["other_readings"] or self.choice.is_asked_for:
            return []
        return [
            "No other reading is borne out. If this is half of a symmetric method of order 2, "
            "without its middle, say so with --reading half."
        ]


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:] + "."
