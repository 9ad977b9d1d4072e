"""The compiled loops of the search: a tape with its derivatives, and Levenberg-Marquardt on it.

Numba caches them beside this file. A row of derivatives is padded to a multiple of LANES, and
is worked on that many at a time.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from .tape import Array, Op, Program

LANES = 8
FUSED = ("contract",)
Function = TypeVar("Function", bound=Callable[..., object])


def _compiled(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(function, cache=True, nogil=True, error_model="numpy"))
    except RuntimeError:  # no folder can be written, so each process compiles
        return cast(Function, numba.njit(function, nogil=True, error_model="numpy"))


def _combination(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    array, *places, x, y = arguments
    data = context.make_array(signature.args[0])(context, builder, array).data
    vector = ir.VectorType(ir.DoubleType(), LANES)
    target, *sources = (
        builder.bitcast(builder.gep(data, [n]), vector.as_pointer()) for n in places
    )
    total, *rows = (builder.load(place, align=8) for place in sources)
    first_lane = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
    for row, factor in zip(rows, (x, y), strict=True):
        single = builder.insert_element(ir.Constant(vector, None), factor, ir.IntType(32)(0))
        spread = builder.shuffle_vector(single, single, first_lane)
        total = builder.fadd(total, builder.fmul(row, spread, flags=FUSED), flags=FUSED)
    builder.store(total, target, align=8)


def _typed_combination(_: Any, rows: Any, to: Any, c: Any, a: Any, b: Any, x: Any, y: Any) -> Any:
    """rows[to:] = rows[c:] + x*rows[a:] + y*rows[b:] on LANES entries.

    Written as vectors, since the compiler leaves so short a loop scalar.
    """
    return numba.void(rows, *[numba.intp] * 4, numba.float64, numba.float64), _combination


_combine: Callable[..., None] = intrinsic(_typed_combination)


@_compiled
def _function(op: int, a: float, b: float) -> tuple[float, float, float]:
    """The value, and its slopes in a and in b."""
    if op == Op.POWER:
        return a**b, b * a ** (b - 1), 0.0
    if op == Op.EXP:
        return math.exp(a), math.exp(a), 0.0
    if op == Op.LOG:
        return math.log(a), 1 / a, 0.0
    if op == Op.SIN:
        return math.sin(a), math.cos(a), 0.0
    if op == Op.COS:
        return math.cos(a), -math.sin(a), 0.0
    if op == Op.ANGLE:
        return math.atan2(a, b), b / (a * a + b * b), -a / (a * a + b * b)
    if op == Op.ERF:
        return math.erf(a), 2 * math.exp(-a * a) / math.sqrt(math.pi), 0.0
    if op == Op.GAMMA:
        return math.gamma(a), (math.gamma(a + 1e-5) - math.gamma(a - 1e-5)) / 2e-5, 0.0
    return np.sign(a), 0.0, 0.0


@_compiled
def _memory(program: Program, size: int) -> tuple[Array, Array, int]:
    """The slots' values, their rows of derivatives, and the width of a row."""
    width = -(-size // LANES) * LANES
    values, rows = np.zeros(program.slots), np.zeros(program.slots * width + LANES)
    rows = rows[-(np.intp(rows.ctypes.data) // 8) % LANES :]  # at the start of a cache line
    for n in range(len(program.constants)):
        values[size + n] = program.constants[n]
    for n in range(size):
        rows[n * width + n] = 1.0
    return values, rows, width


@numba.njit(inline="always")
def _run(code: NDArray[np.uint32], values: Array, rows: Array, width: int) -> None:
    for n in range(len(code)):
        to, c, a, b = code[n, 1], code[n, 2], code[n, 3], code[n, 4]
        x, y = values[b], values[a]
        value = values[c] + x * y
        if code[n, 0]:
            value, x, y = _function(code[n, 0], y, x)
        values[to] = value
        for k in range(0, width, LANES):
            _combine(rows, to * width + k, c * width + k, a * width + k, b * width + k, x, y)


@_compiled
def _replay(program: Program, point: Array, values: Array, rows: Array, width: Any) -> None:
    """With a width of 0, the values alone. Each usual width gets a loop compiled for it."""
    for n in range(len(point)):
        values[n] = point[n]
    if width == 0:
        _run(program.code, values, rows, 0)
    elif width == LANES:
        _run(program.code, values, rows, LANES)
    elif width == 2 * LANES:
        _run(program.code, values, rows, 2 * LANES)
    elif width == 3 * LANES:
        _run(program.code, values, rows, 3 * LANES)
    else:
        _run(program.code, values, rows, width)


@_compiled
def evaluate(program: Program, point: Array) -> tuple[Array, Array]:
    """The outputs at a point, and their Jacobian."""
    values, rows, width = _memory(program, len(point))
    _replay(program, point, values, rows, width)
    outputs, matrix = np.empty(len(program.outputs)), np.empty((len(program.outputs), len(point)))
    for i, slot in enumerate(program.outputs):
        outputs[i] = values[slot]
        for j in range(len(point)):
            matrix[i, j] = rows[slot * width + j]
    return outputs, matrix


@_compiled
def values_at(program: Program, point: Array) -> Array:
    """The outputs alone."""
    values, outputs = np.zeros(program.slots), np.empty(len(program.outputs))
    for n in range(len(program.constants)):
        values[len(point) + n] = program.constants[n]
    _replay(program, point, values, values, np.intp(0))
    for i, slot in enumerate(program.outputs):
        outputs[i] = values[slot]
    return outputs


@_compiled
def _read(
    program: Program, values: Array, ends: tuple[int, int], weight: float, out: Array
) -> float:
    """Equations, crossed walls and weighted errors, which `ends` divides; returns their squares."""
    cost = 0.0
    for i, slot in enumerate(program.outputs):
        x = values[slot]
        out[i] = x if i < ends[0] else weight * x if i >= ends[1] else 0.0 if x > 0 else x
        cost += out[i] * out[i]
    return cost


@_compiled
def _read_rows(
    program: Program, rows: Array, ends: tuple[int, int], weight: float, read: Array, out: Array
) -> None:
    """The derivatives of what was `read`."""
    width = out.shape[1]
    for i, slot in enumerate(program.outputs):
        scale = 1.0 if i < ends[0] else weight if i >= ends[1] else 1.0 * (read[i] < 0)
        for j in range(width):
            out[i, j] = scale * rows[slot * width + j]


@_compiled
def _factor(gram: Array, width: int, damping: float, lower: Array) -> None:
    """Cholesky's factor of the damped matrix, with the reciprocals of its diagonal."""
    for i in range(len(lower)):
        for j in range(i + 1):
            total = gram[i * width + j]
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            if i == j:
                lower[i, i] = 1 / math.sqrt(max(total, 1e-15 * gram[i * width + i]) + damping)
            else:
                lower[i, j] = total * lower[j, j]


@_compiled
def _step(lower: Array, matrix: Array, residuals: Array, out: Array) -> float:
    """The damped least-squares step against the residuals; returns its squared length."""
    size, length = len(out), 0.0
    for j in range(size):
        out[j] = 0.0
    for i in range(len(residuals)):
        for j in range(size):
            out[j] -= matrix[i, j] * residuals[i]
    for i in range(size):
        for k in range(i):
            out[i] -= lower[i, k] * out[k]
        out[i] *= lower[i, i]
    for i in range(size - 1, -1, -1):
        out[i] *= lower[i, i]
        length += out[i] * out[i]
        for k in range(i):
            out[k] -= lower[i, k] * out[i]
    return length


@_compiled
def _normal_matrix(work: Array, matrix: Array, size: int) -> None:
    """`work` has the rows of the Gram matrix, and after them those of `matrix`."""
    count, width = matrix.shape
    for n in range(size * width):
        work[n] = 0.0
    for i in range(0, count, 2):
        a = (size + i) * width
        for j in range(size):
            for k in range(0, j + 1, LANES):
                to = j * width + k
                _combine(work, to, to, a + k, a + width + k, matrix[i, j], matrix[i + 1, j])


@_compiled
def wander(
    program: Program, ends: tuple[int, int], point: Array, steps: int, stride: float
) -> None:
    """Newton steps of bounded length, in place. Unlike a descent, they leave a local minimum."""
    size, count = len(point), len(program.outputs)
    values, rows, width = _memory(program, size)
    work = np.zeros((size + count + count % 2) * width)
    matrix = work[size * width :].reshape(count + count % 2, width)
    residuals, lower, step = np.zeros(count), np.zeros((size, size)), np.zeros(size)
    for _ in range(steps):
        _replay(program, point, values, rows, width)
        cost = _read(program, values, ends, 0.0, residuals)
        if not 1e-12 < cost < 1e30:
            break
        _read_rows(program, rows, ends, 0.0, residuals, matrix)
        _normal_matrix(work, matrix, size)
        _factor(work, width, 1e-10, lower)
        length, reach = math.sqrt(_step(lower, matrix, residuals, step)), 0.0
        for j in range(size):
            reach += point[j] * point[j]
        share = min(1.0, stride * (1 + math.sqrt(reach)) / length)
        for j in range(size):
            point[j] += share * step[j]


@_compiled
def minimise(
    program: Program, ends: tuple[int, int], weight: float, point: Array, steps: int, goal: float
) -> float:
    """Levenberg-Marquardt in place, with a second-order correction that follows curved valleys.

    Returns the sum of squares. It stops early when its pace would not take that below `goal`.
    """
    size, count = len(point), len(program.outputs)
    values, rows, width = _memory(program, size)
    work = np.zeros((size + count + count % 2) * width)
    matrix = work[size * width :].reshape(count + count % 2, width)
    residuals, ahead, lower = np.zeros(count), np.zeros(count), np.zeros((size, size))
    step, bend, trial = np.zeros(size), np.zeros(size), np.zeros(size)
    _replay(program, point, values, rows, width)
    cost = earlier = _read(program, values, ends, weight, ahead)
    damping, moved = min(cost, 1e6) + 1e-30, True
    for n in range(1, steps + 1):
        if not 1e-29 < cost < 1e60:
            break
        if moved:
            for i in range(count):
                residuals[i] = ahead[i]
            _read_rows(program, rows, ends, weight, residuals, matrix)
            _normal_matrix(work, matrix, size)
        _factor(work, width, damping, lower)
        length = _step(lower, matrix, residuals, step)
        for j in range(size):
            trial[j] = point[j] + step[j]
        _replay(program, trial, values, rows, np.intp(0))
        _read(program, values, ends, weight, ahead)
        for i in range(count):
            ahead[i] -= residuals[i]
            for j in range(size):
                ahead[i] -= matrix[i, j] * step[j]
        lower_cost = math.inf
        if _step(lower, matrix, ahead, bend) < length:
            for j in range(size):
                trial[j] += bend[j]
            _replay(program, trial, values, rows, width)
            lower_cost = _read(program, values, ends, weight, ahead)
        moved = lower_cost < cost
        damping *= 0.25 if moved else 4.0
        if moved:
            gain, cost = cost - lower_cost, lower_cost
            for j in range(size):
                point[j] = trial[j]
            if gain < 1e-6 * cost:
                break
        if length < 1e-26:
            break
        if n % 10 == 0:
            if cost > goal and cost * (cost / earlier) ** ((steps - n) / 10) > goal:
                break
            earlier = cost
    return cost
