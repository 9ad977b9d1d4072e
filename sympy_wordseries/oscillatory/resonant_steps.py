"""The step sizes at which a splitting method resonates."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..algebra.letters import word_label
from ..algebra.truncation import Truncation
from ..algebra.word import Word, word_of
from ..errors import WordSeriesError, brief
from ..scalars.numbers import ExprLike, digits_of
from ..settings import check_size, whole_number
from ..storage import Call, Stored, StoredValue
from ..text.display import Block, Displayed, Label, Row, formula_block, prose
from ..text.formula import latex
from ..text.parsing import as_expr
from .fourier_modes import Modes, as_modes
from .safe_steps import safe_step


def resonances(modes: Modes, h_max: ExprLike, length: int = 1) -> Resonances:
    """Every h up to `h_max` at which a word of at most `length` letters has mu h = 2 pi j.

    Args:
        modes: The letters, with numbers for their frequencies.
        h_max: The longest step to list.
        length: The most letters of a resonant word.

    Returns:
        The resonances, by increasing step.

    >>> found = ws.resonances(ws.Modes([-1, 1], omega=70), h_max=0.1, length=2)
    >>> [(r.h, r.order) for r in found]
    [(pi/70, 2), (pi/35, 1)]
    >>> found.safe_step(0.09)
    0.09213
    """
    return Resonances(modes, h_max, length)


@dataclass(frozen=True, repr=False)
class Resonance(Stored, Displayed):
    """A resonant step.

    Args:
        h: The step.
        words: A shortest word for each frequency that resonates there.

    >>> ws.resonances(ws.Modes([1], omega=2), h_max=4)[0]
    h = pi: order 1, (1)
    """

    h: sp.Expr
    words: tuple[Word, ...]

    @property
    def order(self) -> int:
        """The length of a shortest resonant word."""
        return len(self.words[0])

    @property
    def modes(self) -> tuple[Any, ...]:
        """The letters of a shortest resonant word."""
        return self.words[0].letters

    def __float__(self) -> float:
        return float(self.h)

    def _call(self) -> Call:
        return (self.h, self.words), {}

    def _blocks(self) -> list[Block]:
        return [Block([_row(self)], 1, ":")]


class Resonances(StoredValue, Displayed):
    """A sequence of `Resonance`, by increasing step. The arguments are those of `resonances`.

    >>> found = ws.resonances(ws.Modes([-1, 1], omega=70), h_max=1)
    >>> found.nearest(0.8).h, round(found.distance(0.8), 4)
    (9*pi/35, 0.0078)
    """

    def __init__(self, modes: Modes, h_max: ExprLike, length: int = 1) -> None:
        self.modes, self.h_max, self.length = (
            as_modes(modes),
            as_expr(h_max, "h_max"),
            whole_number(length, "length"),
        )
        bound, self._truncation = _positive(h_max, "h_max"), Truncation(modes.letters, self.length)
        check_size(self.length**3, "steps")
        number, self._words, self._frequencies = (
            modes.rep.spectrum.numbers(),
            dict[int, str](),
            dict[int, float](),
        )
        for key, code in modes.rep.shortest_words(self._truncation).items():
            if number(key) is None:
                raise WordSeriesError(
                    f"resonances needs numbers for omega; got {brief(modes.omega)}. Use "
                    "modes.subs()."
                )
            if number(key).imag:  # a word that grows or decays never comes round
                continue
            positive = key if number(key) > 0 else -key
            if positive not in self._words or (
                key == positive and len(code) == len(self._words[key])
            ):
                self._words[positive], self._frequencies[positive] = code, float(abs(number(key)))
        check_size(
            10 * bound * sum(self._frequencies.values()) / (2 * math.pi), "steps", "Lower h_max"
        )
        self._steps = self._causes(
            {
                key: range(1, int(bound * x / (2 * math.pi) * (1 + 1e-14)) + 1)
                for key, x in self._frequencies.items()
            }
        )

    def _causes(self, turns: dict[int, Any]) -> list[list[tuple[int, int]]]:
        """For each step in order, the (key, j) that give it: those with the same key / j."""
        steps: dict[tuple[int, ...], list[tuple[int, int]]] = {}
        for key, counts in turns.items():
            coordinates = self.modes.rep.spectrum.coordinates(key)
            for j in counts:
                common = math.gcd(j, *coordinates)
                steps.setdefault((j // common, *(k // common for k in coordinates)), []).append(
                    (key, j)
                )
        return sorted(steps.values(), key=self._step)

    def _step(self, causes: list[tuple[int, int]]) -> float:
        key, j = causes[0]
        return 2 * math.pi * j / self._frequencies[key]

    def _resonance(self, causes: list[tuple[int, int]]) -> Resonance:
        (key, j), spectrum = causes[0], self.modes.rep.spectrum
        h = 2 * sp.pi * j / spectrum.exact_frequency(key)
        codes = sorted((self._words[key] for key, _ in causes), key=len)
        words = tuple(word_of(self._truncation.decode(code)) for code in codes)
        return Resonance(
            h if spectrum.precision is None else h.evalf(digits_of(spectrum.precision)), words
        )

    def __len__(self) -> int:
        return len(self._steps)

    def __iter__(self) -> Iterator[Resonance]:
        return map(self._resonance, self._steps)

    def __getitem__(self, index: Any) -> Any:
        found = self._steps[index]
        return (
            [self._resonance(x) for x in found]
            if isinstance(index, slice)
            else self._resonance(found)
        )

    def nearest(self, h: ExprLike) -> Resonance:
        """The resonance nearest to a step, even if it lies beyond `h_max`.

        Args:
            h: A positive number.

        Returns:
            That resonance.
        """
        step = _positive(h, "h")
        if not self._frequencies:
            raise WordSeriesError("No word is oscillatory, so no step is resonant.")
        turns = {
            key: [max(1, round(step * x / (2 * math.pi)))] for key, x in self._frequencies.items()
        }
        return self._resonance(
            min(self._causes(turns), key=lambda causes: abs(self._step(causes) - step))
        )

    def distance(self, h: ExprLike) -> float:
        """How far a step is from the nearest resonance.

        Args:
            h: A positive number.

        Returns:
            The distance; infinity if no step is resonant.
        """
        return abs(float(self.nearest(h)) - _positive(h, "h")) if self._frequencies else math.inf

    def safe_step(self, h: ExprLike, within: float = 0.05) -> float:
        """The step nearest to h whose smallest divisor is at least half the best `within` reach.

        Args:
            h: A positive number.
            within: How far to look, as a fraction of h.

        Returns:
            A short decimal.
        """
        return safe_step(
            list(self._frequencies.values()),
            _positive(h, "h"),
            min(_positive(within, "within"), 0.9),
        )

    def _call(self) -> Call:
        return (self.modes, self.h_max, self.length), {}

    def _blocks(self) -> list[Block]:
        if not self._steps:
            return [formula_block(prose(f"No step up to {self.h_max} is resonant."))]
        return [Block((_row(x) for x in self), len(self), ":")]


def _row(resonance: Resonance) -> Row:
    order, word = prose(f"order {resonance.order}, "), word_label(resonance.modes)
    step = Label(f"h = {sp.sstr(resonance.h, full_prec=False)}", f"h = {latex(resonance.h)}")
    return Row(step, Label(order.plain + word.plain, order.latex + word.latex))


def _positive(value: Any, name: str) -> float:
    expr = as_expr(value, name)
    if not (expr.is_number and expr.is_positive):
        raise WordSeriesError(f"{name} must be a positive number; got {brief(value)}.")
    return float(expr)
