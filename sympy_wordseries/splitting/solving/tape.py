"""Recording a computation as a straight list of real operations, for the kernel to replay.

Any algorithm that is written over a ring runs once on `Tape`. What it did can then be repeated
at any point, with exact derivatives.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...scalars.base import K, Ring, add_up
from ...scalars.numbers import Scalar

Array = NDArray[np.float64]


class Op(IntEnum):
    """MULTIPLY_ADD is c + a*b. The others are functions of a, or of a and b."""

    MULTIPLY_ADD = 0
    POWER = 1
    EXP = 2
    LOG = 3
    SIN = 4
    COS = 5
    ANGLE = 6
    SIGN = 7
    ERF = 8
    GAMMA = 9


class Program(NamedTuple):
    """Operations on numbered slots: the variables, the constants (zero first), and the rest."""

    code: NDArray[np.uint32]  # rows of operation, target, c, a, b
    constants: Array
    outputs: NDArray[np.uint32]
    slots: int


class Tape(Ring):
    """Its elements are `Traced` numbers. A node is a variable, a constant or an operation."""

    def __init__(self, variables: int) -> None:
        self._count = self._variables = variables
        self._operations: dict[int, tuple[int, int, int, int]] = {}
        self._constants: dict[int, float] = {}
        self._nodes: dict[float | tuple[int, int, int, int], int] = {}
        self.zero, self.one = self.constant(0.0), self.constant(1.0)

    def variable(self, index: int) -> Traced:
        return Traced(self, index, self.zero)

    def number(self, x: Any) -> Traced:
        """A plain number, or a traced one as it is."""
        if isinstance(x, Traced):
            return x
        value = complex(x)
        return Traced(self, self.constant(value.real), self.constant(value.imag))

    def rational(self, numerator: int, denominator: int = 1) -> Traced:
        return self.number(numerator / denominator)

    def total(self, parts: Iterable[Scalar]) -> Traced:
        return self.number(sum(parts))

    def merge(self, parts: Sequence[dict[K, Scalar]]) -> dict[K, Scalar]:
        return add_up(parts)

    def constant(self, value: float) -> int:
        if value not in self._nodes:
            self._nodes[value], self._constants[self._count] = self._count, value
            self._count += 1
        return self._nodes[value]

    def record(self, op: int, c: int, a: int, b: int) -> int:
        """The node of this operation; one that was recorded before is used again."""
        key = (op, c, a, b)
        if key not in self._nodes:
            self._nodes[key], self._operations[self._count] = self._count, key
            self._count += 1
        return self._nodes[key]

    def times(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return self.zero
        if self.one in (a, b):
            return a + b - self.one
        if a in self._constants and b in self._constants:
            return self.constant(self._constants[a] * self._constants[b])
        return self.record(0, self.zero, min(a, b), max(a, b))

    def plus(self, x: int, y: int) -> int:
        if self.zero in (x, y):
            return x + y - self.zero
        if x in self._constants and y in self._constants:
            return self.constant(self._constants[x] + self._constants[y])
        for term, other in ((y, x), (x, y)):
            operation = self._operations.get(term)
            if operation and operation[:2] == (0, self.zero):  # a bare product takes the sum in
                return self.record(0, other, operation[2], operation[3])
        return self.record(0, x, y, self.one)

    def program(self, results: Sequence[Traced]) -> Program:
        """Only what their real parts need. Slots are used again, so that they fit in the cache."""
        outputs = [x.re for x in results]
        last_use = dict.fromkeys([self.zero, *outputs], self._count)
        for node in reversed(self._operations):
            if node in last_use:
                for operand in self._operations[node][1:]:
                    last_use.setdefault(operand, node)
        constants = [x for x in self._constants if x in last_use]
        slot = {x: n for n, x in enumerate([*range(self._variables), *constants])}
        code, free, slots = [], list[int](), len(slot)
        for node, (op, *operands) in self._operations.items():
            if node in last_use:
                ended = {x for x in operands if last_use[x] == node and x in self._operations}
                free += [slot[x] for x in sorted(ended)]
                slot[node], slots = (free.pop(), slots) if free else (slots, slots + 1)
                code.append((op, slot[node], *(slot[x] for x in operands)))
        return Program(
            np.array(code, np.uint32).reshape(-1, 5),
            np.array([self._constants[x] for x in constants]),
            np.array([slot[x] for x in outputs], np.uint32),
            slots,
        )


class Traced:
    """A complex number, as the nodes of its real and imaginary parts."""

    __slots__ = ("im", "re", "tape")

    def __init__(self, tape: Tape, re: int, im: int) -> None:
        self.tape, self.re, self.im = tape, re, im

    @property
    def is_real(self) -> bool:
        return self.im == self.tape.zero

    @property
    def real(self) -> Traced:
        return Traced(self.tape, self.re, self.tape.zero)

    @property
    def imag(self) -> Traced:
        return Traced(self.tape, self.im, self.tape.zero)

    def __add__(self, other: Any) -> Traced:
        tape, y = self.tape, self.tape.number(other)
        return Traced(tape, tape.plus(self.re, y.re), tape.plus(self.im, y.im))

    def __mul__(self, other: Any) -> Traced:
        tape, y = self.tape, self.tape.number(other)
        if self.im == y.im == tape.zero:
            return Traced(tape, tape.times(self.re, y.re), tape.zero)
        minus = tape.times(tape.constant(-1.0), y.im)
        re = tape.plus(tape.times(self.re, y.re), tape.times(self.im, minus))
        return Traced(tape, re, tape.plus(tape.times(self.re, y.im), tape.times(self.im, y.re)))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Traced:
        return self * -1

    def __sub__(self, other: Any) -> Traced:
        return self + -other

    def __rsub__(self, other: Any) -> Traced:
        return -self + other

    def through(self, op: Op, second: Traced | float = 0) -> Traced:
        """A real function of the real parts of this number and the second."""
        tape = self.tape
        node = tape.record(int(op), tape.zero, self.re, tape.number(second).re)
        return Traced(tape, node, tape.zero)


def real_parts(numbers: Sequence[Traced]) -> list[Traced]:
    """All real parts, and then the imaginary parts that are not zero."""
    return [x.real for x in numbers] + [x.imag for x in numbers if not x.is_real]
