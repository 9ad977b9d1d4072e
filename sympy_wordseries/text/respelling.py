"""Long polynomials as text or LaTeX, by respelling what FLINT prints.

Cut at its stars, that text has few distinct pieces. Each is respelled once, and no loop of Python's
runs over the terms.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import cache

from flint import fmpq, fmpq_mpoly

from ..scalars.sizes import check_writing

CUT = "\0"  # a term is spelled as CUT, its ending, CUT, and the rest


def polynomial_terms(
    polynomial: fmpq_mpoly,
    power: Callable[[int, int], str],
    term: Callable[[fmpq, list[str], list[str]], str],
    times: str,
) -> list[str]:
    """The terms. `term` writes a number times factors, between which it puts `times`."""
    check_writing(polynomial)
    last = len(polynomial) - 1
    if not any(polynomial.monomial(last)):
        constant = polynomial.coefficient(last)
        others = polynomial_terms(polynomial - constant, power, term, times)
        return [*others, term(constant, [], [])]
    respelled = cache(lambda piece: _respelled(piece, power, term, times))
    parts = "".join(map(respelled, f" + {polynomial}".split("*"))).split(CUT)
    parts[-1] = parts[-1].removesuffix(times)
    return list(map(operator.add, parts[2::2], parts[1::2]))


def _respelled(
    piece: str,
    power: Callable[[int, int], str],
    term: Callable[[fmpq, list[str], list[str]], str],
    times: str,
) -> str:
    """A piece such as ``x3^2``, or ``x7 - 3/2`` where one term ends and the next begins."""

    def factor(text: str) -> str:
        index, _, exponent = text.partition("x")[2].partition("^")
        return power(int(index), int(exponent or 1)) if index else ""

    first, *starts = piece.replace(" - ", " + -").split(" + ")
    texts = [factor(first)]
    for start in starts:
        number = fmpq(-1 if start[0] == "-" else 1) if "x" in start else fmpq(start)
        opening, ending = term(number, [CUT], []).split(CUT)
        texts.append(f"{CUT}{ending}{CUT}{opening}{factor(start)}")
    return "".join(texts) + times * ("x" in (starts or [first])[-1])
