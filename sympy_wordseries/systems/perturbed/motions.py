"""An unperturbed field taken apart: what stands still, what is carried, and the linear rest."""

from __future__ import annotations

from collections.abc import Sequence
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
