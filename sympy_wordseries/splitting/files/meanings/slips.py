"""The places where a table can be mistyped, and the changes that a slip of the hand makes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import sympy as sp

from ....scalars.floating import context_with, evaluate
from .layouts import Table

Precise: TypeAlias = Any  # an mpmath number, whose class each context makes anew


@dataclass(frozen=True)
class Spot:
    """One typed number, or several equal ones, with the slope of each entry of the table in it."""

    labels: tuple[str, ...]
    lines: tuple[int, ...]
    text: str
    value: sp.Expr
    places: int | None
    slopes: tuple[Fraction, ...]
    has_followers: bool = False  # entries that seem to have been worked out from it

    def __str__(self) -> str:
        lines = list(dict.fromkeys(str(x) for x in self.lines if x))
        where = f" (line{'s' * (len(lines) > 1)} {in_words(lines)})" if lines else ""
        return in_words(self.labels) + where


@dataclass(frozen=True)
class Change:
    spot: Spot
    shift: Precise  # what its value lacks
    digits: int  # to which that is known

    @property
    def bits(self) -> int:
        return 4 * max(self.digits, 15) + 20

    @property
    def value(self) -> Precise:
        return evaluate(self.spot.value, self.bits) + self.shift

    def as_slip(self, error: float) -> str | None:
        """The new value as one slip away from the typed text, if it is that within `error`."""
        text, size = self.spot.text, abs(self.shift)
        if not re.fullmatch(r"[-+]?[0-9]*\.[0-9]{3,60}(?:e[-+]?[0-9]{1,2})?", text):
            return None
        context, wanted = context_with(self.bits), self.value
        rough, error = complex(wanted), min(error, size / 300)
        near = (x for x in _slips(text) if abs(float(x) - rough) <= error + 1e-15)
        gap, best = min(((abs(context.mpf(x) - wanted), x) for x in near), default=(1e99, ""))
        return best if gap <= error else None

    def written(self) -> str:
        """The new value, to the places of the old."""
        context, value = context_with(self.bits), self.value
        places = min(self.spot.places or 16, self.digits)
        real, imaginary = (
            Decimal(context.nstr(x, self.digits + 10)) for x in (value.real, value.imag)
        )
        fraction = Fraction(real).limit_denominator(10**4)
        if not self.spot.places and abs(
            context.mpf(fraction.numerator) / fraction.denominator - value
        ) < max(10.0**-self.digits, 1e-13):
            return str(fraction)
        has_imaginary = abs(imaginary) > 10.0**-places
        return f"{real:.{places}f}" + (f"{imaginary:+.{places}f}j" if has_imaginary else "")


def in_words(items: tuple[str, ...] | list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def _slips(text: str) -> Iterator[str]:
    """A sign lost; the point moved; a digit changed, lost, added, or exchanged with the next."""
    yield text[1:] if text[0] == "-" else "-" + text.lstrip("+")
    yield from (f"{Decimal(text + 'e' + str(n)):f}" for n in (-1, 1) if "e" not in text)
    for n, char in enumerate(text.partition("e")[0]):
        if char.isdigit():
            yield from (text[:n] + x + text[n + k :] for x in "0123456789" for k in (0, 1))
            yield text[:n] + text[n + 1 :]
            if text[n + 1 : n + 2].isdigit():
                yield text[:n] + text[n + 1] + char + text[n + 2 :]


def typed_spots(table: Table) -> list[Spot]:
    """The typed numbers that the entries follow linearly."""
    spots = []
    for source in table.sources:
        slopes = [x.slopes.get(source, Fraction()) for x in table.entries]
        linear = tuple(x for x in slopes if x is not None)
        if len(linear) == len(slopes) and any(linear) and not source.value.is_zero:
            label = source.label or source.text
            spots.append(
                Spot((label,), (source.line,), source.text, source.value, source.places, linear)
            )
    return spots


def entry_spots(table: Table) -> list[Spot]:
    """The entries themselves, whether typed or worked out."""
    spots, size = [], len(table.entries)
    for n, (entry, label) in enumerate(zip(table.entries, table.labels, strict=True)):
        source = next(iter(entry.slopes), None)
        is_typed = source is not None and len(entry.slopes) == 1 and source.value == entry.value
        slopes = tuple(Fraction(k == n) for k in range(size))
        if source and is_typed:
            line = source.line * (source.label == label)
            spots.append(Spot((label,), (line,), source.text, entry.value, source.places, slopes))
        elif not entry.value.is_zero:
            text = str(
                entry.value if entry.value.is_Rational else entry.value.evalf(table.places or 16)
            )
            spots.append(Spot((label,), (0,), text, entry.value, table.places, slopes))
    return spots


def together(spots: list[Spot]) -> Spot:
    first = spots[0]
    slopes = tuple(sum(x, Fraction()) for x in zip(*(x.slopes for x in spots), strict=True))
    labels, lines = (sum((getattr(x, name) for x in spots), ()) for name in ("labels", "lines"))
    return Spot(labels, lines, first.text, first.value, first.places, slopes)


def all_spots(table: Table) -> list[Spot]:
    """Each typed number and each entry, alone and together with those equal to it."""
    found: dict[tuple[Fraction, ...], Spot] = {}
    for spots in (typed_spots(table), entry_spots(table)):
        equal: dict[sp.Expr, list[Spot]] = {}
        for spot in spots:
            equal.setdefault(spot.value, []).append(spot)
        pairs = [
            [x, y]
            for group in equal.values()
            for x, y in zip(group, group[::-1][: len(group) // 2], strict=False)
        ]
        for spot in [*spots, *map(together, [*equal.values(), *pairs])]:
            found.setdefault(spot.slopes, spot)
    return list(found.values())
