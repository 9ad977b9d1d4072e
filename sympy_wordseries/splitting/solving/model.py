"""A design problem, from conditions and expressions to the programs that a search runs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..theory.flows import Flow
from ..theory.requests import System
from . import kernel
from .descent import Landscape
from .graded import Matrix
from .moves import Layout
from .objectives import Errors
from .tape import Array, Op, Program, Traced, real_parts
from .tracing import Tracer, magnitude
from .unknowns import Coordinates

SOLVED = 1e-8  # the norm of the scaled residuals at a solution, before it is polished
SAMPLES = 32


class Design(NamedTuple):
    """What is asked for, in real coordinates."""

    coordinates: Coordinates
    systems: Sequence[System]
    zeros: Sequence[sp.Expr]  # further expressions that must vanish
    walls: Sequence[sp.Expr]  # real expressions that may not be negative
    errors: Errors
    flows: Sequence[Flow]  # one step of the method, in its parts
    slack: float  # what the rounding of decimals may leave of the residuals
    size_power: int  # solutions compete by their error times this power of their size


class Slope(NamedTuple):
    """One form of the equations, with the walls after them."""

    guided: Program  # the error terms follow
    bare: Program
    ends: tuple[int, int]  # of the equations, and of the walls
    scale: float  # the factor on the error terms


class Model(NamedTuple):
    """Plain data, which any worker can take."""

    slopes: tuple[Slope, Slope]  # the equations as they are, and relative to the entries' size
    merits: Program  # the squares of the error, and of what is left of equations and walls
    size: Program
    layout: Layout
    slack: float
    size_power: int
    isolated: bool  # the solutions have no free parameters

    def size_at(self, point: Array) -> float:
        """The sum of the entries' absolute values."""
        return min(float(kernel.values_at(self.size, point)[0]), 1e50)

    def handicap(self, point: Array) -> float:
        """What a solution's error is multiplied by when it competes."""
        return max(self.size_at(point), 1) ** self.size_power

    def landscape(self) -> Landscape:
        """The squared error on the set of solutions."""
        _, bare, (count, _), _ = self.slopes[0]
        equations = bare._replace(outputs=bare.outputs[:count])
        walls = bare._replace(outputs=bare.outputs[count:])
        error = self.merits._replace(outputs=self.merits.outputs[:1])
        return Landscape(
            lambda x: kernel.evaluate(equations, x),
            lambda x: kernel.evaluate(walls, x) if len(walls.outputs) else (x[:0], x[None][:0]),
            lambda x: kernel.evaluate(error, x),
            1e-10 + self.slack,
        )


def compiled(design: Design) -> Model:
    """Record everything once, and scale it at points like those that the search will meet."""
    trace, layout = Tracer(design.coordinates.variables), _layout(design)
    tape, times = trace.tape, [trace(x.time) for x in design.systems[0][1]]
    graded = [row for system in design.systems for row in _scaled_residuals(trace, system)]
    graded += [(1, trace(x)) for x in design.zeros]
    plain, walls = real_parts([x for _, x in graded]), [trace(x) for x in design.walls]
    # Many small steps nearly meet any conditions. Relative to their size they do not, which
    # keeps a search for a high order out of that trap.
    quartic = tape.total(y * y for y in (_squared(trace, [x]) for x in times))
    relative = real_parts([x * quartic.through(Op.POWER, (1 - n) / 4) for n, x in graded])
    errors, slopes = _error_terms(trace, design.errors), []
    for rows in (plain, relative):
        points = _pilot_points(tape.program(rows), layout)
        rows = rows if design.slack > SOLVED else _balanced(trace, rows, points)
        steep = np.median([np.linalg.norm(x) for x in _jacobians(tape.program(errors), points)])
        scale = float(1 / steep) if steep > 1e-12 else 1.0
        guides = [x * scale for x in errors]
        bare, ends = rows + walls, (len(rows), len(rows) + len(walls))
        slopes.append(Slope(tape.program(bare + guides), tape.program(bare), ends, scale))
    size = tape.total(magnitude(trace(x)) for flow in design.flows for x in flow[1:])
    misses = plain + [x - magnitude(x) for x in walls]
    merits = tape.program([_squared(trace, errors), _squared(trace, misses)])
    programs = (slopes[0], slopes[1]), merits, tape.program([size])
    isolated = _rank(tape.program(plain), layout) == len(layout.centre)
    return Model(*programs, layout, design.slack, design.size_power, isolated)


def _rank(equations: Program, layout: Layout) -> int:
    """Of the Jacobian at a general point."""
    matrices = _jacobians(equations, _scattered(layout))[:3]
    rows = [x / (np.linalg.norm(x, axis=1, keepdims=True) + 1e-3) for x in matrices]
    return max(int(np.linalg.matrix_rank(x, tol=1e-10)) if x.size else 0 for x in rows)


def _scaled_residuals(trace: Tracer, system: System) -> list[tuple[int, Traced]]:
    """Each with its order, and times the factorial of that."""
    conditions, flows = system
    found = conditions.residuals(trace.tape, [(trace(x.time), trace(x.gradient)) for x in flows])
    orders = map(conditions.theory.alphabet.weight, found)
    return [
        (n, trace.tape.number(x) * math.factorial(n))
        for n, x in zip(orders, found.values(), strict=True)
    ]


def _error_terms(trace: Tracer, errors: Errors) -> list[Traced]:
    """Real numbers with the norm of the error."""
    rows = _scaled_residuals(trace, errors.system)
    highest = max((n for n, _ in rows), default=0)
    leading = [x for n, x in rows if n == highest]
    if errors.matrix is not None and errors.matrix.size:
        leading = _times(trace, errors.matrix, leading)
    return real_parts(leading)


def _times(trace: Tracer, matrix: Array | Matrix, vector: Sequence[Traced]) -> list[Traced]:
    """A vector with the norm of the product, for which a triangle of the matrix is enough."""
    matrix = np.asarray(np.linalg.qr(matrix, mode="r"))
    return [
        trace.tape.total(x * c for x, c in zip(vector, row, strict=True)) for row in matrix.tolist()
    ]


def _squared(trace: Tracer, vector: Sequence[Traced]) -> Traced:
    return trace.tape.total(x * x for x in real_parts(vector))


def _layout(design: Design) -> Layout:
    coordinates, stages = design.coordinates, design.systems[0][1]
    place: dict[sp.Basic, int] = {x: n for n, x in enumerate(coordinates.variables)}
    unknowns = [sorted(place[x] for x in y.free_symbols) for y in coordinates.rule.values()]
    centre, chains = np.zeros(len(place)), []
    for part in dict.fromkeys(x.part for x in stages):
        times = [x.time for x in stages if x.part == part]
        used = [n for x in times for n in sorted(place[y] for y in x.free_symbols)]
        rows = [row for n in dict.fromkeys(used) for row in unknowns if row[0] == n]
        centre[used] = 1 / len(times)
        for width in (1, 2):
            chains.append(np.array([row for row in rows if len(row) == width], np.intp))
    return Layout(centre * ~np.array(coordinates.imaginary), [x for x in chains if len(x) > 1])


def _scattered(layout: Layout) -> Array:
    return layout.centre + 0.4 * np.random.default_rng(0).normal(size=(SAMPLES, len(layout.centre)))


def _pilot_points(equations: Program, layout: Layout) -> Array:
    points = _scattered(layout)
    for point in points:
        kernel.minimise(equations, (len(equations.outputs),) * 2, 0.0, point, 40, math.inf)
    return points


def _jacobians(program: Program, points: Array) -> list[Array]:
    """At the points where they are finite, without the largest quarter."""
    found = [kernel.evaluate(program, x)[1] for x in points]
    finite = sorted((x for x in found if np.isfinite(x).all()), key=np.linalg.norm)
    return finite[: 3 * SAMPLES // 4] or [np.eye(*found[0].shape)]


def _balanced(trace: Tracer, rows: list[Traced], points: Array) -> list[Traced]:
    """Combinations of the equations whose gradients are orthonormal on average.

    Order conditions are as nearly dependent as the powers of x. A combination with no gradient
    anywhere is left out; `Model.merits` still sees it.
    """
    nearby = points + 0.01 * np.random.default_rng(1).normal(size=points.shape)
    matrices = _jacobians(trace.tape.program(rows), nearby)
    norms = np.array([np.linalg.norm(x) for x in matrices]) + 1e-300
    stacked = np.hstack([x / norm for x, norm in zip(matrices, norms, strict=True)])
    left, singular, _ = np.linalg.svd(stacked, full_matrices=False)
    kept = singular > 1e-12 * singular.max(initial=0)
    if not kept.any():
        return rows
    weights = (left[:, kept] / singular[kept]).T * math.sqrt(len(matrices)) / np.median(norms)
    return _times(trace, weights, rows)
