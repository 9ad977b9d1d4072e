"""Averaging a vector field or a Hamiltonian that is periodic or quasiperiodic in time."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from ...algebra.symbolic import Edit
from ...errors import WordSeriesError
from ...oscillatory.gauge import GAUGES, Graded, inverse_steps, transformed
from ...scalars.numbers import ExprLike
from ...settings import listed, one_of, whole_number
from ...storage import Call
from ...text.display import Block, Displayed
from ...text.verification import Verification
from ..arguments import (
    FieldLike,
    PointLike,
    VariablesLike,
    as_canonical_variables,
    as_constant,
    as_field,
    as_function,
    with_time,
)
from ..conjugates import require_declared, with_conjugates
from ..kinds import Exprs, FieldKind, HamiltonianKind
from ..symbols import CheckedSubstitution, require_no_namesakes
from ..verifying import Claim, verify_claim
from .layout import as_orders, presented
from .normalisation import normalised
from .perturbed_equations import PerturbedEquations


def average(
    f: FieldLike,
    x: VariablesLike | None = None,
    t: sp.Symbol | None = None,
    length: int | None = None,
    gauge: str = "stroboscopic",
    *,
    parameter: sp.Symbol | None = None,
    q: VariablesLike | None = None,
    p: VariablesLike | None = None,
    slow: Iterable[ExprLike] = (),
) -> AveragedField:
    """The system that x' = f(x, t) follows on average, through `length` factors of f.

    Args:
        f: One trigonometric polynomial in t for each variable, with any frequencies; or, with `q`
            and `p`, a Hamiltonian.
        x: The variables of a field.
        t: The time.
        length: The most factors of f, or the highest power of the parameter.
        gauge: The ``"stroboscopic"`` field has the same solution at t = 0 and after each period;
            the other gauges are those of `normal_form`.
        parameter: A small symbol, by whose powers the terms are ordered.
        q: The positions of a Hamiltonian.
        p: Its momenta.
        slow: Frequencies that stay in the result, and are never divided by. So do the rational
            combinations of symbols in this list, and all numbers up to the largest in it.

    Returns:
        The averaged field or Hamiltonian, with the change of variables that gives it.

    >>> x, t, eps = sp.symbols("x t epsilon")
    >>> ws.average([eps * (x * sp.cos(t) ** 2 + sp.sin(t))], x=[x], t=t, length=2)
    x' = epsilon*x/2 + epsilon**2/2
    """
    return AveragedField(f, x, t, length, gauge, parameter=parameter, q=q, p=p, slow=slow)


class AveragedField(CheckedSubstitution, Displayed):
    """The result of `average`: `field` or `hamiltonian`, and the `change` that depends on t.

    The arguments are those of `average`.

    >>> x, t = sp.symbols("x t")
    >>> ws.average([x * sp.cos(t)], x=[x], t=t, length=1).change
    {x: x*sin(t) + x}
    """

    def __init__(
        self,
        f: FieldLike,
        x: VariablesLike | None = None,
        t: sp.Symbol | None = None,
        length: int | None = None,
        gauge: str = "stroboscopic",
        *,
        parameter: sp.Symbol | None = None,
        q: VariablesLike | None = None,
        p: VariablesLike | None = None,
        slow: Iterable[ExprLike] = (),
    ) -> None:
        if (x is None) == (q is None and p is None):
            raise WordSeriesError(
                "Give either the variables x of a field, or the q and p of a Hamiltonian."
            )
        if t is None:
            raise WordSeriesError("Give the time to average over, as t.")
        self.gauge = one_of(gauge, "gauge", ("stroboscopic", *GAUGES))
        self.t, self._parameter = t, parameter
        if x is None:
            self._kind: FieldKind = HamiltonianKind(as_canonical_variables(q, p))
            self._given: Exprs = (as_function(f, "H", with_time(self._kind.variables, t)),)
        else:
            variables, (column,) = with_conjugates({"f": f}, x, t, parameter)
            require_declared(x, variables, column)
            self._kind, self._given = FieldKind(variables), as_field(column, "f", variables, t)
        self.variables = self._kind.given(self._kind.variables)
        state = with_time(self._kind.variables, t)
        rates = [slow] if isinstance(slow, (str, int, float, sp.Expr)) else slow
        self._slow = [as_constant(y, "slow", state) for y in listed(rates, "slow", "a list")]
        require_no_namesakes([*self._given, *self._slow, parameter], "f, with the parameter,")
        for rate in self._slow:
            if not rate.is_number and not any(y.has(*rate.free_symbols) for y in self._given):
                warnings.warn(f"slow names {rate}, which the system does not have.", stacklevel=3)
        zeros = (sp.S.Zero,) * self._kind.size
        equations = PerturbedEquations(
            self._kind, zeros, self._given, parameter, time=t, slow=self._slow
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
        angles = self._form.space.frame.angles
        at_zero = ring.mapping(ring, [1 if x.has(*angles) else gen for x, gen in pairs])
        return {n: tuple(map(at_zero, element)) for n, element in step.items()}

    @cached_property
    def _averaged(self) -> Exprs:
        return self._form.written(self._normal)

    @cached_property
    def field(self) -> sp.ImmutableMatrix:
        """The averaged field, as a column."""
        return sp.ImmutableMatrix(self._kind.given(self._kind.vector_field(self._averaged)))

    @cached_property
    def hamiltonian(self) -> sp.Expr:
        """The averaged Hamiltonian, which matters up to terms without the variables."""
        if not self._kind.is_hamiltonian:
            raise WordSeriesError(
                "Only a Hamiltonian, given with q and p, has an averaged Hamiltonian. See .field."
            )
        return self._kind.shaped(self._averaged)

    @property
    def assumptions(self) -> list[sp.Rel]:
        """The signs that the frequencies were taken to have, and the divisors, as SymPy relations.

        >>> x, t, a, b = sp.symbols("x t a b")
        >>> ws.average([x * sp.cos(a * t) * sp.cos(b * t)], x=[x], t=t, length=1).assumptions
        [Ne(a - b, 0), Ne(a + b, 0)]
        """
        return self._kind.given(list(self._form.assumptions))

    @cached_property
    def change(self) -> dict[sp.Expr, sp.Expr]:
        """Each old variable in the averaged ones and t."""
        return self._kind.given(self._form.change(self._steps))

    @cached_property
    def inverse_change(self) -> dict[sp.Expr, sp.Expr]:
        """Each averaged variable in the old ones and t."""
        steps = inverse_steps(self._form.space.algebra, self._steps)
        return self._kind.given(self._form.change(steps))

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
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they were all given the first time
            twin = self._with([small * x for x in self._given], small, self._slow)
        return verify_claim(AveragedField._claim(twin), values, *regime, summed=self._claim())

    def _claim(self) -> Claim:
        return Claim(
            self._kind.variables,
            is_hamiltonian=self._kind.is_hamiltonian,
            length=self.length,
            small=self._parameter,
            old=self._given,
            new=(self.hamiltonian,) if self._kind.is_hamiltonian else tuple(self.field.flat()),
            change=tuple(self.change[x] for x in self.variables),
            inverse=tuple(self.inverse_change[x] for x in self.variables),
            time=self.t,
            starts_as_identity=self.gauge == "stroboscopic",
            symmetry=() if self._slow else (sp.S.Zero,) * len(self.variables),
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
        return self._with(f, parameter, [edit(x, "slow") for x in self._slow])

    def _with(self, f: Sequence[Any], parameter: Any, slow: Sequence[Any]) -> AveragedField:
        (_, *arguments), keywords = self._call()
        changed = keywords | {"parameter": parameter, "slow": slow}
        construct: Callable[..., AveragedField] = AveragedField
        return construct(self._kind.shaped(f), *arguments, **changed)

    def _call(self) -> Call:
        keywords = self._kind.keywords() | {"parameter": self._parameter}
        keywords |= {"slow": self._slow} if self._slow else {}
        given, x = self._kind.stored(self._given), keywords.pop("x", None)
        return (given, x, self.t, self.length, self.gauge), keywords

    def _blocks(self) -> list[Block]:
        sums: Sequence[Any] = (
            self._averaged if self._parameter else as_orders(self._form, self._normal)
        )
        named = list(zip(self._kind.result_labels(), sums, strict=True))
        signs = [x for x in self.assumptions if not isinstance(x, sp.Ne)]  # divisors are in sight
        return presented(self._form, [named], signs)
