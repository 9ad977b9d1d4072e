"""The zero modes of a matrix of floats, to which rounding would give a tiny frequency."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq, fmpq_mat

from ...scalars.floating import evaluate
from ...scalars.numbers import dyadic, to_fmpq, to_rational

NOISE_BITS = 4  # what an entry may have lost in the sums that made it


def with_exact_rank(matrix: list[list[Any]], precision: int, hamiltonian: bool) -> list[list[Any]]:
    """A real matrix, changed within its rounding so that it is singular if it may be."""
    if not all(x.is_real for row in matrix for x in row):
        return matrix
    half = len(matrix) // 2
    # A Hamiltonian's second derivatives must stay symmetric.
    rows = [*(_negated(x) for x in matrix[half:]), *matrix[:half]] if hamiltonian else matrix
    exact = [[_as_fraction(x, 2 * precision) for x in row] for row in rows]
    kept, columns = _pivots(exact, fmpq(2) ** (NOISE_BITS - precision))
    columns = kept if hamiltonian else columns
    if len(kept) in (len(rows), fmpq_mat(exact).rank()):
        return matrix
    every = range(len(rows))

    def part(down: Sequence[int], across: Sequence[int]) -> Any:
        return fmpq_mat([[exact[i][j] for j in across] for i in down])

    nearest = part(every, columns) * part(kept, columns).solve(part(kept, every))
    rows = [list(map(to_rational, row)) for row in nearest.tolist()]
    return [*rows[half:], *map(_negated, rows[:half])] if hamiltonian else rows


def has_zero_mode(matrix: list[list[Any]], precision: int) -> bool:
    """Whether a matrix of real numbers is singular, as far as this many bits tell."""
    exact = [[_as_fraction(x, 2 * precision) for x in row] for row in matrix]
    return len(_pivots(exact, fmpq(2) ** (NOISE_BITS - precision))[0]) < len(matrix)


def _negated(row: Sequence[Any]) -> list[Any]:
    return [-x for x in row]


def _as_fraction(x: Any, bits: int) -> Any:
    return to_fmpq(x) if x.is_Rational else fmpq(dyadic(evaluate(x, bits).real._mpf_))


def _pivots(matrix: list[list[Any]], unit: Any) -> tuple[list[int], list[int]]:
    """By elimination, in which an entry is zero if it is below the rounding of its terms."""
    done: list[tuple[int, dict[int, tuple[Any, Any]]]] = []
    kept = []
    for n, given in enumerate(matrix):
        row = {j: (x, abs(x)) for j, x in enumerate(given) if x}  # each with the size of its terms
        for column, pivot in done:
            if column in row:
                factor = row.pop(column)[0] / pivot[column][0]
                for j, (y, bound) in pivot.items():
                    x, size = row.get(j, (0, 0))
                    if j != column:
                        row[j] = x - factor * y, size + abs(factor) * bound
        if row := {j: (x, size) for j, (x, size) in row.items() if abs(x) > unit * size}:
            done.append((max(row, key=lambda j: abs(row[j][0])), row))
            kept.append(n)
    return kept, [column for column, _ in done]
