"""The Hamiltonian that a splitting of H0 and V follows at any step: H0 + iR(beta~)."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import sympy as sp

from ..errors import WordSeriesError
from ..oscillatory.fourier_modes import Modes
from ..oscillatory.gauge import Graded
from ..oscillatory.modified import modified_system
from ..oscillatory.resonant_steps import Resonances
from ..scalars.numbers import ExprLike
from ..settings import check_size
from ..splitting.method import Splitting
from .algebra import Operator
from .grading import Grading

Word = tuple[str, ...]


class Words:
    """The words in the gaps whose operator is not zero. Each letter is named after its gap.

    A word stands for its nested commutator. If gaps depend on boson numbers it stands for its
    product, and each letter is the gap as a function of the numbers at the start.
    """

    def __init__(self, grading: Grading) -> None:
        self._grading, self._algebra = grading, grading.space.algebra
        self.frequencies: dict[str, Any] = {}
        self._names: dict[str, str] = {}
        self._parts = [
            (grade, gap.value, part)
            for grade, element in grading.field.items()
            for gap, part in grading.levels.by_gap(element)
        ]
        self.are_products = any(self._algebra.bosons_in(gap) for _, gap, _ in self._parts)
        self.letters = self._merged(0)

    def _merged(self, shift: int) -> dict[tuple[int, str], Operator]:
        """The parts by grade and gap, after the bosons have gained `shift`."""
        groups = defaultdict(list)
        for grade, gap, part in self._parts:
            value = self._algebra.shifter(shift)(gap) if shift else gap
            groups[grade, self._name(value)].append(part)
        return {label: self._algebra.total(group) for label, group in groups.items()}

    def _name(self, gap: Any) -> str:
        name = self._grading.levels.name(gap)
        if name not in self._names:
            frequency = self._algebra.ring.to_expr(gap)
            label = f"gap {frequency}"
            self._names[name] = label + "'" * len(self.frequencies) * (label in self.frequencies)
            self.frequencies[self._names[name]] = frequency
        return self._names[name]

    def operators(self) -> dict[tuple[int, Word], Operator]:
        """By grade and word."""
        latest: dict[tuple[int, Word], Operator]
        latest = {(grade, (name,)): x for (grade, name), x in self.letters.items()}
        found = dict(latest)
        while latest:
            check_size(1000 * len(found), "steps", "Ask for a smaller length")
            longer = defaultdict(list)
            for (grade, word), element in latest.items():
                for (step, name), x in self._extended(element, self._grading.top - grade):
                    longer[grade + step, (*word, name)].append(x)
            latest = {k: x for k, group in longer.items() if (x := self._algebra.total(group))}
            found |= latest
        return found

    def resonances(self, h_max: ExprLike) -> Resonances:
        """Each gap that a word bridges is a letter, so that only those count."""
        if self.are_products:
            raise WordSeriesError(
                "The gaps of an anharmonic H0 depend on the level, so its resonant steps are "
                "dense. Give the lowest levels as a matrix."
            )
        gaps: dict[Any, Word] = {}
        for _, word in sorted(self.operators(), key=lambda pair: len(pair[1])):
            gaps.setdefault(sp.Add(*(self.frequencies[x] for x in word)), word)
        modes = Modes({f"gap {gap}": gap for gap in gaps or [0]})
        return Resonances(modes, h_max)

    def _extended(self, element: Operator, room: int) -> list[tuple[tuple[int, str], Operator]]:
        algebra = self._algebra
        if not self.are_products:
            letters = self.letters.items()
            return [(k, algebra.commutator(element, x)) for k, x in letters if k[0] <= room]
        by_shift: dict[int, Operator] = defaultdict(dict)
        for key, x in element.items() if room else ():
            by_shift[key[4]][key] = x
        return [
            (label, algebra.product(x, part))
            for shift, part in by_shift.items()
            for label, x in self._merged(shift).items()
            if label[0] <= room
        ]


def kicked_hamiltonian(grading: Grading, method: Splitting, h: sp.Expr) -> tuple[Grading, Graded]:
    """By grade, in a larger space that holds the functions of h."""
    words = Words(grading)
    operators = words.operators()
    modes = Modes(words.frequencies or {"gap 0": 0})
    chosen = list({word: None for _, word in operators}) or [(str(modes.letters[0]),)]
    family = modified_system(method, modes, h, words=chosen).rep
    larger = Grading(grading.problem, grading.top, rings=[grading.space.ring, family.ring])
    space, ring = larger.space, larger.space.ring
    lift, values = ring.lifter(grading.space.ring), family.moved(family.truncation, ring)
    unit = -space.i if words.are_products else space.i
    sums = defaultdict(list)
    for (grade, word), element in operators.items():
        if beta := values[len(word)].get(family.truncation.encode(word)):
            weight = ring.rational(1, 1 if words.are_products else len(word))
            factor = ring.tidy(beta * ring.power(unit, len(word) - 1) * weight)
            sums[grade].append({key: lift(x) * factor for key, x in element.items()})
    return larger, {n: space.algebra.total(sums[n]) for n in sorted(sums)}
