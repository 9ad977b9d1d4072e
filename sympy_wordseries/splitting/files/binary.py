"""Decimals that are binary floats printed to more digits than they have."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterable
from decimal import Decimal


def binary_digits(texts: Iterable[str]) -> int | None:
    """16 if the decimals among these numbers are such doubles, 7 for singles, or else None."""
    decimals = {
        Decimal(x) for x in texts if re.fullmatch(r"[-+]?[0-9]*\.[0-9]+(?:e[-+]?[0-9]+)?", x)
    }
    for kind, digits in (("f", 7), ("d", 16)):
        long = [x for x in decimals if _significant(x) >= digits + 4]
        hits = [x for x in long if _is_binary(x, kind)]
        evidence = sum(_significant(x) - digits - 1 for x in hits)
        if evidence >= 6 or (evidence >= 3 and len(hits) == len(long)):
            return digits
    return None


def _significant(x: Decimal) -> int:
    return len("".join(map(str, x.as_tuple().digits)).rstrip("0"))


def _is_binary(x: Decimal, kind: str) -> bool:
    if not 1e-30 < abs(x) < 1e30:
        return False
    nearest = Decimal(struct.unpack(kind, struct.pack(kind, float(x)))[0])
    return abs(nearest - x) <= Decimal(1).scaleb(x.adjusted() + 1 - _significant(x))
