"""A perturbation by its orders of smallness, and its Fourier modes as an alphabet."""

from __future__ import annotations

import itertools
from collections import defaultdict
from typing import Any, NamedTuple

import sympy as sp

from ...errors import WordSeriesError, brief
from ...oscillatory.fourier_modes import Modes
from ...oscillatory.spectrum import Spectrum, Vector
from ...scalars.base import Ring
from ...scalars.deciding import is_zero
from ...scalars.series.taylor import homogeneous_parts, taylor_coefficients
from ...scalars.substitution import at_values
from ...settings import check_size, whole_number
from ..kinds import Exprs
from ..realisations import Element
from .modal_space import ModalSpace
from .normal_modes import Frame

BY_DEGREE = "degree"


class Alphabet(NamedTuple):
    """Modes of one frequency and one order are merged, and named after the simplest of them."""

    modes: Modes
    truncation: dict[str, Any]
    parts: dict[Any, Element]
    successors: dict[Any, Any]  # where the unperturbed part's drift takes each letter


class Perturbation:
    def __init__(self, frame: Frame, exprs: Exprs, parameter: Any, truncate: int | None) -> None:
        if not (
            parameter in (None, BY_DEGREE)
            or (
                isinstance(parameter, sp.Symbol)
                and parameter not in (*frame.variables, frame.clocks.time)
            )
        ):
            raise WordSeriesError(
                'parameter must be a symbol other than the variables, or "degree"; got '
                f"{brief(parameter)}."
            )
        self.frame, self.parameter, self.spectrum = frame, parameter, Spectrum(frame.omega)
        shift = {x: x + x0 for x, x0 in frame.origin.items()}
        self.exprs = tuple(at_values(x, shift) for x in exprs)
        if truncate is not None:
            centre, degree = dict.fromkeys(frame.expanded, 0), whole_number(truncate, "truncate")
            self.exprs = tuple(
                sp.Add(*homogeneous_parts(x, centre, degree, "The perturbation"))
                for x in self.exprs
            )

    def by_order(self, top: int) -> dict[int, Exprs]:
        """Without the powers of the parameter. By degree, the first order is one above H0 or f0."""
        if self.parameter is None:
            return {1: self.exprs} if top else {}
        if self.parameter == BY_DEGREE:
            lowest, centre = 1 + self.frame.hamiltonian, dict.fromkeys(self.frame.expanded, 0)
            series = [
                homogeneous_parts(x, centre, top + lowest, "The perturbation") for x in self.exprs
            ]
        else:
            lowest, series = (
                0,
                [
                    taylor_coefficients(x, self.parameter, top, "The perturbation")
                    for x in self.exprs
                ],
            )
        if large := [x for column in series for x in column[: lowest + 1] if not is_zero(x)]:
            if self.parameter == BY_DEGREE and (self.frame.drifts or self.frame.zero_pairs):
                raise WordSeriesError(
                    "Degrees count from where the free particles and zero modes are 0, and there "
                    f"the higher terms have the part {brief(large[0])}. Give the equilibrium as "
                    "at={...}."
                )
            raise WordSeriesError(
                f"The perturbation has the term {brief(large[0])}, which is not small in "
                f"parameter={self.parameter}. Move it to the unperturbed part, or leave the "
                "parameter out."
            )
        orders = {n: tuple(column[n + lowest] for column in series) for n in range(1, top + 1)}
        return {n: exprs for n, exprs in orders.items() if any(x != 0 for x in exprs)}

    def power(self, order: int) -> Any:
        return self.parameter**order if isinstance(self.parameter, sp.Symbol) else sp.S.One

    def checked(
        self, top: int, *rings: Ring, with_powers: bool = False
    ) -> tuple[ModalSpace, dict[int, Element]]:
        """A space for the orders up to `top`, and each order, ready for its `into_modes`."""
        check_size(top**4, "steps")
        orders = self.by_order(top)
        if with_powers:
            orders = {n: tuple(self.power(n) * x for x in exprs) for n, exprs in orders.items()}
        space = ModalSpace(
            self.frame,
            self.spectrum,
            [x for exprs in orders.values() for x in exprs],
            top + 1,
            *rings,
        )
        return space, {n: space.checked(exprs) for n, exprs in orders.items()}

    def require_modes(self) -> None:
        """Refuses at once what is outside the theory. Only angles need the modes themselves."""
        (self.merged_modes if self.frame.angles else self.checked)(1)

    def all_modes(self, *rings: Ring, depth: int = 0) -> tuple[ModalSpace, Alphabet]:
        """Each Fourier mode as a letter of its own, whatever its order."""
        space = ModalSpace(self.frame, self.spectrum, self.exprs, depth, *rings)
        return space, self._alphabet(space.by_mode(space.from_user(self.exprs)), {})

    def merged_modes(self, top: int, *rings: Ring) -> tuple[ModalSpace, Alphabet]:
        """If orders differ, each letter ends in its order, which is also its weight.

        Before that stands a j if the unperturbed part drifts: the letter is then N**j of its mode.
        """
        space, orders = self.checked(top, *rings, with_powers=True)
        orders = {n: y for n, x in orders.items() if (y := space.into_modes(x))}
        groups: dict[tuple[int, int], dict[Vector, Element]] = defaultdict(dict)
        for order, element in orders.items():
            for k, x in space.by_mode(element).items():
                groups[order, self.spectrum.key(k)][k] = x
        weighted = not set(orders) <= {1}
        parts, successors = dict[Vector, Element](), dict[Vector, Vector]()
        drifts = bool(self.frame.drifts) and not self.frame.has_varying_frequencies
        for (order, _), group in groups.items():
            simplest = min(group, key=lambda k: (sum(map(abs, k)), [-abs(n) for n in k]))
            mode = space.algebra.total(list(group.values()))
            chain = {
                simplest + (j,) * drifts + (order,) * weighted: x
                for j, x in enumerate(space.drift.powers(mode) if drifts else [mode])
            }
            parts |= chain
            successors |= dict(itertools.pairwise(chain))
        weights = {"weights": {k: k[-1] for k in parts}, "weight": top}
        alphabet = self._alphabet(parts, weights if weighted else {"length": top})
        return space, alphabet._replace(successors=successors)

    def _alphabet(self, parts: dict[Vector, Element], truncation: dict[str, Any]) -> Alphabet:
        omega = self.frame.omega
        omega += (0,) * (max(map(len, parts), default=0) - len(omega))
        letters = {
            k if len(k) > 1 else k[0]: x
            for k, x in sorted((parts or {(0,) * len(omega): ()}).items())
        }
        return Alphabet(Modes(list(letters), omega), truncation, letters, {})
