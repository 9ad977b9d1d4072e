"""Averaging a vector field that is periodic or quasiperiodic in time."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from ...algebra.exponential_polynomials import pack
from ...algebra.symbolic import Edit
from ...errors import WordSeriesError, brief
from ...oscillatory.gauge import GAUGES, Graded, inverse_steps, transformed
from ...oscillatory.spectrum import Spectrum
from ...scalars.deciding import has_real_constants, is_real
from ...scalars.seeds import TRIGONOMETRIC
from ...settings import one_of, whole_number
from ...storage import Call
from ...text.display import Block, Displayed, definitions
from ...text.formula import Formula
from ...text.verification import Verification
from ..arguments import FieldLike, PointLike, VariablesLike, as_field, as_variables
from ..kinds import Exprs, FieldKind, rate_label
from ..symbols import CheckedSubstitution, require_no_namesakes
from ..verifying import Claim, verify_claim
from .normalisation import normalised
from .perturbed_equations import PerturbedEquations


def average(
    f: FieldLike,
    x: VariablesLike,
    t: sp.Symbol,
    length: int,
    gauge: str = "stroboscopic",
    *,
    parameter: sp.Symbol | None = None,
) -> AveragedField:
    """The autonomous field that x' = f(x, t) follows, through `length` factors of f.

    Args:
        f: One trigonometric polynomial in t for each variable, with any frequencies.
        x: The variables.
        t: The time.
        length: The most factors of f, or the highest power of the parameter.
        gauge: The ``"stroboscopic"`` field has the same solution at t = 0 and after each period;
            the other gauges are those of `normal_form`.
        parameter: A small symbol, by whose powers the terms are ordered.

    Returns:
        The averaged field, with the change of variables that gives it.

    >>> x, t, eps = sp.symbols("x t epsilon")
    >>> ws.average([eps * (x * sp.cos(t) ** 2 + sp.sin(t))], x=[x], t=t, length=2)
    x' = epsilon*x/2 + epsilon**2/2
    """
    return AveragedField(f, x, t, length, gauge, parameter=parameter)


class AveragedField(CheckedSubstitution, Displayed):
    """The result of `average`: `field`, and the `change` of variables that depends on t.

    The arguments are those of `average`.

    >>> x, t = sp.symbols("x t")
    >>> ws.average([x * sp.cos(t)], x=[x], t=t, length=1).change
    {x: x*sin(t) + x}
    """

    def __init__(
        self,
        f: FieldLike,
        x: VariablesLike,
        t: sp.Symbol,
        length: int,
        gauge: str = "stroboscopic",
        *,
        parameter: sp.Symbol | None = None,
    ) -> None:
        self.variables, self.gauge = (
            as_variables(x, "x"),
            one_of(gauge, "gauge", ("stroboscopic", *GAUGES)),
        )
        self.t, self._parameter = (
            as_variables([*self.variables, t], "x and t together")[-1],
            parameter,
        )
        self._given = as_field(f, "f", self.variables, t)
        require_no_namesakes([*self._given, parameter], "f, with the parameter,")
        field, self._rates = _with_angles(self._given, t)
        variables, zeros = (*self.variables, *self._rates), [0] * len(self.variables)
        equations = PerturbedEquations(
            FieldKind(variables),
            as_field([*zeros, *self._rates.values()], "f0", variables),
            as_field([*field, *[0] * len(self._rates)], "f", variables),
            parameter,
        )
        self.length = whole_number(length, "length")
        self._form = normalised(
            equations, self.length, "product" if gauge == "stroboscopic" else gauge
        )
        self._form.spectrum.warn_of_small_divisors(self._form.divided)
        self._steps, self._normal = self._form.steps, self._form.normal
        if gauge == "stroboscopic":  # undo the change as it stands at t = 0
            algebra = self._form.space.algebra
            undo = inverse_steps(algebra, [self._at_start(step) for step in self._steps])
            self._steps = self._steps + undo
            self._normal = transformed(algebra, algebra.commutator, undo, self._normal, self.length)

    def _at_start(self, step: Graded) -> Graded:
        ring = self._form.space.ring
        pairs = zip(ring.generators.expressions, ring.generators.gens, strict=True)
        at_zero = ring.mapping(ring, [1 if x.has(*self._rates) else gen for x, gen in pairs])
        return {n: tuple(map(at_zero, element)) for n, element in step.items()}

    def _in_time(self, exprs: Sequence[Any]) -> Exprs:
        times = {angle: rate * self.t for angle, rate in self._rates.items()}
        return tuple(x.xreplace(times) for x in exprs[: len(self.variables)])

    @cached_property
    def field(self) -> sp.ImmutableMatrix:
        """The averaged field, as a column."""
        return sp.ImmutableMatrix(self._in_time(self._form.written(self._normal)))

    def _change(self, steps: Sequence[Graded]) -> dict[Any, Any]:
        return dict(
            zip(self.variables, self._in_time(list(self._form.change(steps).values())), strict=True)
        )

    @cached_property
    def change(self) -> dict[sp.Expr, sp.Expr]:
        """Each old variable in the averaged ones and t."""
        return self._change(self._steps)

    @cached_property
    def inverse_change(self) -> dict[sp.Expr, sp.Expr]:
        """Each averaged variable in the old ones and t."""
        return self._change(inverse_steps(self._form.space.algebra, self._steps))

    def verify(self, values: PointLike | None = None) -> Verification:
        """Check `field`, `change` and `inverse_change` against the given f, with numbers.

        Args:
            values: Numbers for some of the symbols; the others get generic ones.

        Returns:
            The residuals order by order, in a `Verification` that is true if all vanish.

        >>> x, t = sp.symbols("x t")
        >>> bool(ws.average([x**2 * sp.cos(t) + sp.sin(t)], x=[x], t=t, length=3).verify())
        True
        """
        regime = self._form.assumptions, self._form.equations.near or None
        if self._parameter is not None:
            return verify_claim(self._claim(), values, *regime)
        small = sp.Dummy("order", positive=True)  # it shows the orders, which the sum does not
        f = [small * x for x in self._given]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they were all given the first time
            twin = AveragedField(
                f, self.variables, self.t, self.length, self.gauge, parameter=small
            )
        return verify_claim(twin._claim(), values, *regime, summed=self._claim())

    def _claim(self) -> Claim:
        return Claim(
            self.variables,
            is_hamiltonian=False,
            length=self.length,
            small=self._parameter,
            old=self._given,
            new=tuple(self.field.flat()),
            change=tuple(self.change[x] for x in self.variables),
            inverse=tuple(self.inverse_change[x] for x in self.variables),
            time=self.t,
            starts_as_identity=self.gauge == "stroboscopic",
            symmetry=(sp.S.Zero,) * len(self.variables),
        )

    def _reserved(self) -> dict[Any, str]:
        advice = "Substitute for it in .field or .change instead."
        return dict.fromkeys([*self.variables, self.t], advice)

    def _edited(self, edit: Edit) -> AveragedField:
        f, parameter = [edit(x, "the field") for x in self._given], self._parameter
        if isinstance(parameter, sp.Symbol):
            parameter = edit(parameter, "the parameter")
            if not isinstance(parameter, sp.Symbol):
                raise WordSeriesError(
                    "The parameter orders the terms. Substitute for it in .field instead."
                )
        return AveragedField(
            f, self.variables, self.t, self.length, self.gauge, parameter=parameter
        )

    def _call(self) -> Call:
        return (list(self._given), list(self.variables), self.t, self.length, self.gauge), {
            "parameter": self._parameter
        }

    def _blocks(self) -> list[Block]:
        small = (
            {self._parameter} if self._parameter else self.field.free_symbols - set(self.variables)
        )
        rates = (Formula(x, small) for x in self.field.flat())
        return [definitions(*zip(map(rate_label, self.variables), rates, strict=True))]


def _is_real_rate(rate: Any) -> bool:
    """Symbols are taken where the rate is real, if there is such a place."""
    verdict = is_real(rate, symbols="real")
    return has_real_constants(rate) if verdict is None else verdict


def _with_angles(field: Exprs, t: sp.Symbol) -> tuple[Exprs, dict[Any, Any]]:
    """The field with t replaced by rationally independent angles, and the rate of each angle."""
    rates = {}
    for wave in sorted(
        {w for x in field for w in x.atoms(sp.exp, *TRIGONOMETRIC) if w.has(t)},
        key=sp.default_sort_key,
    ):
        rate = sp.expand(wave.args[0].diff(t) / (sp.I if isinstance(wave, sp.exp) else 1))
        if not rate.has(t) and _is_real_rate(rate):
            rates[wave] = rate
    spectrum = Spectrum(list(rates.values()) or [sp.S.One])
    angles = [sp.Dummy("theta") for _ in spectrum.basis]
    replaced = {}
    for n, wave in enumerate(rates):
        coordinates = spectrum.coordinates(spectrum.key([int(n == j) for j in range(len(rates))]))
        phase = sum(k * angle for k, angle in zip(coordinates, angles, strict=True))
        replaced[wave] = wave.func(
            wave.args[0].subs(t, 0) + phase * (sp.I if isinstance(wave, sp.exp) else 1)
        )
    result = tuple(x.xreplace(replaced) for x in field)
    if stray := [x for x in result if x.has(t)]:
        raise WordSeriesError(
            f"f must depend on {t} only through sines and cosines of multiples of it, with real "
            "frequencies; got "
            f"{brief(field[result.index(stray[0])])}. Make a slow time a variable of its own, or "
            "truncate a Fourier series."
        )
    units = [spectrum.frequency(pack([0] * n + [1])) for n in range(len(angles))]
    return result, dict(zip(angles, units, strict=True))
