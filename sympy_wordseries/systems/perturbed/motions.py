"""An unperturbed field taken apart: what stands still, what is carried, and the linear rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ...errors import WordSeriesError, brief
from ...scalars.rings import canonical
from ...scalars.seeds import TRIGONOMETRIC


class Motions:
    """`matrix` and `constant` are the linear rest, whose entries may have the `tuning` variables.

    A variable is *carried* if nothing depends on it and its rate has only variables that stand
    still. It is one of the `angles` if the perturbation is periodic in it, and else it `drifts`.
    """

    def __init__(
        self,
        field: Sequence[Any],
        variables: Sequence[Any],
        hamiltonian: bool,
        perturbation: Sequence[Any],
    ) -> None:
        self.variables, self.hamiltonian = list(variables), hamiltonian
        slopes = {
            x: {y: canonical(f.diff(y)) if f.has(y) else sp.S.Zero for y in variables}
            for x, f in zip(variables, field, strict=True)
        }
        rates = dict(zip(variables, field, strict=True))
        uses = {x: {y for y, slope in row.items() if slope != 0} for x, row in slopes.items()}
        self.still = [x for x in variables if not uses[x] and canonical(rates[x]) == 0]
        passive = set(variables).difference(self.still, *uses.values())
        carried = {x: rates[x] for x in variables if x in passive and uses[x] <= set(self.still)}
        moving = [x for x in variables if x not in self.still and x not in carried]
        self.tuning = [
            y for y in self.still if any(slopes[a][b].has(y) for a in moving for b in moving)
        ]
        # The momentum of a tuning variable is driven by the oscillators, and is seen to later.
        self.driven = {self.partner(y): rates[self.partner(y)] for y in self.tuning if hamiltonian}
        linear = [x for x in moving if x not in self.driven]
        free = [x for x in variables if x not in self.tuning]
        zero, origin = sp.S.Zero, dict.fromkeys(free, 0)
        self.matrix = [
            [slopes[x][y] if x in linear and y in free else zero for y in variables]
            for x in variables
        ]
        for x, row in zip(variables, self.matrix, strict=True):
            if any(entry.has(*free) for entry in row):
                raise self._not_linear(x, rates[x])
        self.constant = [rates[x].subs(origin) if x in linear else zero for x in variables]
        self._sort(carried, perturbation, bool(linear))

    def partner(self, x: Any) -> Any:
        """The momentum of a position, or the position of a momentum."""
        return self.variables[self.variables.index(x) - len(self.variables) // 2]

    def _sort(self, carried: dict[Any, Any], perturbation: Sequence[Any], oscillates: bool) -> None:
        """One that the perturbation leaves out goes with the rotors, if there are any."""
        varying = [x for x, rate in carried.items() if rate.has(*self.still)]
        periodic = [x for x in varying if any(_has_wave(f, x) for f in perturbation)]
        present = [x for x in varying if any(f.has(x) for f in perturbation)]
        are_rotors = bool(periodic) or not (oscillates or present or len(varying) < len(carried))
        self.drifts = {
            x: canonical(carried[x])
            for x in varying
            if x not in periodic and (x in present or not are_rotors)
        }
        self.angles = {x: rate for x, rate in carried.items() if x not in self.drifts}

    def require_plain_tuning(self, block: Sequence[Any], has_other_modes: bool) -> None:
        """`block` is a group of coupled variables."""
        places = [self.variables.index(x) for x in block]
        constant = [self.constant[n] for n in places]
        entries = [*constant, *(x for n in places for x in self.matrix[n])]
        tuning = [y for y in self.tuning if any(x.has(y) for x in entries)]
        if tuning and (has_other_modes or any(x != 0 for x in constant)):
            raise WordSeriesError(
                f"The linear part in {list(block)} depends on the slow variables {tuning}, so it "
                "must rest at 0, and have no zero mode or Hamiltonian saddle. Fix a value y0 of "
                "them, keep the linear part at y0, and put the rest in the perturbation."
            )

    def new_conjugate(
        self, y: Any, modes: Sequence[tuple[Any, Any, Any]], forward: Mapping[Any, Any]
    ) -> tuple[Any, Any]:
        """What y gains so as to commute with the modes, and the rate that they give the sum.

        A mode is (frequency, Q, P), where Q and P / frequency are a canonical pair.
        """
        slow, shift, rate = self.partner(y), sp.S.Zero, sp.S.Zero
        for frequency, Q, P in modes:
            position, momentum = forward[Q], forward[P] / frequency
            shift += (position * momentum.diff(slow) - momentum * position.diff(slow)) / 2
            rate -= frequency.diff(slow) * (Q**2 + (P / frequency) ** 2) / 2
        sign = 1 if self.variables.index(slow) < self.variables.index(y) else -1
        return sign * shift, sign * rate

    def _not_linear(self, x: Any, rate: Any) -> WordSeriesError:
        return WordSeriesError(
            f"The unperturbed part is not linear: it gives {x}' = {brief(rate)}. Move its "
            "nonlinear terms into the perturbation. If it is integrable, write the system in its "
            "actions and angles instead: the frequencies may depend on the actions."
        )


def _has_wave(expr: Any, x: Any) -> bool:
    return any(
        wave.has(x) and (not isinstance(wave, sp.exp) or wave.args[0].diff(x).has(sp.I))
        for wave in expr.atoms(sp.exp, *TRIGONOMETRIC)
    )
