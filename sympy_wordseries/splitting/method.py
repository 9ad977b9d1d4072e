"""Splitting methods and compositions as values. Each builds the other, so they share a file."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import sympy as sp

from ..algebra.commutation import Commuting
from ..algebra.symbolic import Edit, Substitutable
from ..errors import WordSeriesError
from ..scalars.deciding import is_zero
from ..scalars.numbers import ExprLike, rationalized
from ..settings import expect, whole_number
from ..storage import Call, Stored
from ..text.display import Block, Displayed
from ..text.parsing import as_expr
from .arguments import as_method
from .layout import method_blocks
from .measured import MeasuredMethod
from .report import MethodReport
from .solving.options import Options
from .solving.refining import refine
from .theory.constructions import in_unknowns, on_many_parts, raised, unknown_weights
from .theory.flows import column, from_columns, from_pairs, merged
from .theory.method_data import MethodData, Steps
from .theory.verdicts import checked_tolerance

if TYPE_CHECKING:
    from .files.meanings.findings import Findings

Stage: TypeAlias = tuple[str, ExprLike] | tuple[str, ExprLike, ExprLike]
M = TypeVar("M", bound="Splitting")


class Splitting(MeasuredMethod, Substitutable, Stored, Displayed):
    """Apply A for a[0] h, then B for b[0] h, then C for c[0] h if given, then A for a[1] h, ...

    Entries are expressions, numbers or strings such as ``"1/2"`` and ``"0.25+0.14j"``.

    >>> m = ws.Splitting(a=["1/2", "1/2"], b=[1, 0])
    >>> m.order(), m.is_symmetric()
    (2, True)
    >>> m.leading_error()
    -1/24*[A,[A,B]] + 1/12*[[A,B],B]

    Args:
        a: The coefficients of A.
        b: The coefficients of B.
        c: The coefficients of a third part.
        g: Force gradients: a B stage is then exp(b h B + g h**3 [B,[A,B]]).
        pre: A processor: the method is `pre`, the kernel, and the inverse of `pre`.
        name: What to call the method.
        reference: Where it was published.
        digits: To how many places the decimals are given, where that cannot be seen from them.
        stages: Instead of the lists; see `from_stages`.
        parts: See `from_stages`.
        commuting: See `with_commuting`.
    """

    # For a method that was read from a file: what its report says of that, given a tolerance.
    origin: Callable[[float | None], Findings] | None = None

    def __init__(
        self,
        a: Iterable[ExprLike] | None = None,
        b: Iterable[ExprLike] | None = None,
        c: Iterable[ExprLike] | None = None,
        *,
        g: Iterable[ExprLike] | None = None,
        pre: MethodLike | None = None,
        name: str | None = None,
        reference: str | None = None,
        digits: int | None = None,
        stages: Iterable[Stage] | None = None,
        parts: Sequence[str] | None = None,
        commuting: Commuting = (),
    ) -> None:
        if stages is None:
            flows = from_columns(a, b, c, g)
        elif any(x is not None for x in (a, b, c, g)):
            raise WordSeriesError("Give either the lists a and b, or stages; got both.")
        else:
            flows = from_pairs(stages)
        data = MethodData.of_flows(flows, parts, _data_of(pre, "pre"), _checked_digits(digits))
        self.rep = replace(data.with_commuting(commuting), name=name, reference=reference)

    @classmethod
    def from_stages(
        cls,
        stages: Iterable[Stage],
        parts: Sequence[str] | None = None,
        *,
        pre: MethodLike | None = None,
        name: str | None = None,
        reference: str | None = None,
        digits: int | None = None,
        commuting: Commuting = (),
    ) -> Splitting:
        """A method of any number of parts with any names.

        Args:
            stages: (part, coefficient) pairs in time order. A third entry is a stage's `g`.
            parts: The order of the alphabet, which is otherwise sorted. It says which part is A,
                the drift or unperturbed flow.
            pre: As for the class.
            name: As for the class.
            reference: As for the class.
            digits: As for the class.
            commuting: See `with_commuting`.
        """
        return Splitting(
            stages=stages,
            parts=parts,
            pre=pre,
            name=name,
            reference=reference,
            digits=digits,
            commuting=commuting,
        )

    @classmethod
    def symbolic(
        cls,
        stages: int,
        symmetric: bool = False,
        *,
        parts: int = 2,
        first: str = "A",
        gradient: bool = False,
    ) -> Splitting:
        """A method in the unknowns a1, b1, ...

        Args:
            stages: The number of flows of B, or of the last part.
            symmetric: Whether the second half mirrors the first.
            parts: The number of parts.
            first: The part that a step starts with, and that a symmetric one ends with.
            gradient: Give the stages of B the force gradients g1, g2, ...
        """
        return method_of(in_unknowns(stages, symmetric, parts, first, gradient))

    @property
    def pre(self) -> Splitting | None:
        """The processor, if there is one."""
        return None if self.rep.pre is None else method_of(self.rep.pre)

    @property
    def kernel(self) -> Splitting:
        """The method without its processor."""
        return self if self.rep.pre is None else method_of(self.rep.kernel)

    def evalf(self, n: int = 15, subs: Any = None, **options: Any) -> Splitting:
        """Decimal coefficients. A table gains no digits in this way; see `refine`.

        Args:
            n: The number of digits.
            subs: Values for the symbols.
            options: As for SymPy's ``evalf``.
        """
        decimal = super().evalf(n, subs, **options)
        return method_of(decimal.rep.with_digits(min(n, self.digits or n)))

    n = evalf

    def _edited(self, edit: Edit) -> Splitting:
        return method_of(self.rep.edited(edit))

    def _letters_used(self) -> Iterable[object]:
        return self.parts

    def with_commuting(self, commuting: Commuting) -> Splitting:
        """The same method for parts of which some commute. Orders, errors and conditions use that.

        Args:
            commuting: Groups of parts; those of one group commute with each other. They replace
                any earlier groups.

        >>> m = ws.Splitting(a=["1/2", "1/2"], b=[1, 0], c=[1, 0])
        >>> m.order(), m.with_commuting([("B", "C")]).order()
        (1, 2)
        """
        return method_of(self.rep.with_commuting(commuting))

    def adjoint(self) -> Splitting:
        """The inverse of the step with -h: the same flows in reverse order."""
        data = self.rep
        pre = data.pre and data.pre.scaled(sp.S.NegativeOne)
        return method_of(data.like(merged(data.rows[::-1]), pre))

    def scaled(self, factor: ExprLike) -> Splitting:
        """The step of another length.

        Args:
            factor: The new step is this times h.
        """
        return method_of(self.rep.scaled(as_expr(factor, "factor")))

    def then(self, other: MethodLike) -> Splitting:
        """This step, and then another; ``*`` does the same.

        Args:
            other: The second method.
        """
        wanted = "a Splitting or its name; to scale one, use .scaled()"
        expect(other, (Splitting, str), "The second method", wanted)
        second = as_method(other)
        parts = list(dict.fromkeys(self.parts + second.parts)) if self.rep.has_roles else None
        digits = min((m.digits for m in (self, second) if m.digits), default=None)
        stages, commuting = merged(self.flows + second.flows), self.commuting + second.commuting
        return Splitting(stages=stages, parts=parts, digits=digits, commuting=commuting)

    __mul__ = then

    def __rmul__(self, other: str) -> Splitting:
        return as_method(other).then(self) if isinstance(other, str) else NotImplemented

    def triple_jump(self, order: int | None = None) -> Composition:
        """Compose this symmetric method three times, again and again.

        Args:
            order: The even order to reach; by default two more.
        """
        return _holding(Composition, raised(self.rep, order, outer_steps=2))

    def suzuki(self, order: int | None = None) -> Composition:
        """As `triple_jump`, with Suzuki's five steps.

        Args:
            order: The even order to reach; by default two more.
        """
        return _holding(Composition, raised(self.rep, order, outer_steps=4))

    def for_parts(self, parts: int | Sequence[str]) -> Composition:
        """This method of two parts for more, by sweeping over them forwards and backwards.

        The general order is kept, and the RKN order is not.

        Args:
            parts: Their number, or their names.
        """
        return _holding(Composition, on_many_parts(self.rep, parts))

    def with_processor(
        self,
        order: int | Sequence[int] | None = None,
        problem: str = "general",
        *,
        stages: int | None = None,
        digits: int | None = None,
        starts: int = 128,
        seed: int = 0,
    ) -> Splitting:
        """This kernel with a processor that gives it its effective order; see `pre`.

        >>> ws.method("Lie-Trotter").with_processor().pre.flows
        [Flow(part='A', time=-1/2, gradient=0)]

        Args:
            order: A lower order to reach, or a generalized one.
            problem: As for `order`.
            stages: Of the processor; by default enough to leave room for a small error.
            digits: Of the processor; by default the kernel's. A small one is exact if that is.
            starts: As for `OrderConditions.solve`.
            seed: As for `OrderConditions.solve`.
        """
        from .solving.processing import processed  # loads NumPy

        options = Options(digits=digits, starts=starts, seed=seed, best=1).checked()
        return method_of(processed(self.rep, order, problem, stages, options))

    def check(self, tolerance: float | None = None) -> MethodReport:
        """All that can be said of the method, with the residuals behind the verdict.

        Args:
            tolerance: As for `order`.
        """
        if self.origin is None:
            return MethodReport(self, tolerance)
        return MethodReport(self, tolerance, findings=self.origin(checked_tolerance(tolerance)))

    def refine(self, digits: int = 50) -> Splitting:
        """The nearest method whose order conditions hold to more digits.

        Args:
            digits: How many.
        """
        digits = whole_number(digits, "digits", 1)
        self.rep.require_numbers("refine")
        return self.evalf(digits) if self.digits is None else method_of(refine(self.rep, digits))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Splitting) or _pattern(self) != _pattern(other):
            return False
        pairs = zip(
            *(itertools.chain(*(x[1:] for x in m.flows)) for m in (self, other)), strict=True
        )
        return all(x == y or is_zero(rationalized(x) - rationalized(y)) for x, y in pairs)

    def __hash__(self) -> int:
        return hash(_pattern(self))

    def _options(self) -> dict[str, object]:
        options = {
            "pre": self.pre,
            "name": self.name,
            "reference": self.reference,
            "digits": self.rep.stated_digits,
        }
        return {key: x for key, x in options.items() if x is not None}

    def _call(self) -> Call:
        stages = [tuple(flow if flow.gradient != 0 else flow[:2]) for flow in self.rep.rows]
        declared = {"commuting": list(self.commuting)} if self.commuting else {}
        return (), {
            "stages": stages,
            "parts": self.rep.ordered_parts,
            **self._options(),
            **declared,
        }

    def _blocks(self) -> list[Block]:
        return method_blocks(self.rep)


class Composition(Splitting):
    """Steps of Strang's method of lengths gamma[0] h, gamma[1] h, ...; usable as any `Splitting`.

    The order conditions of a composition hold for every basic method of its kind.

    >>> ws.Composition(["1/2", "1/2"]).a
    (1/4, 1/2, 1/4)
    >>> list(ws.order_conditions(ws.Composition.symbolic(3, symmetric=True), order=4))
    [Eq(2*gamma1 + gamma2, 1), Eq(2*gamma1**3 + gamma2**3, 0)]

    Args:
        gamma: The weights.
        adjoint: Take steps of the Lie-Trotter method and of its adjoint in turn.
        base: A method in place of Strang's, or of Lie-Trotter's.
        pre: As for `Splitting`.
        name: As for `Splitting`.
        reference: As for `Splitting`.
        digits: As for `Splitting`.
    """

    def __init__(
        self,
        gamma: Iterable[ExprLike],
        *,
        adjoint: bool = False,
        base: MethodLike | None = None,
        pre: MethodLike | None = None,
        name: str | None = None,
        reference: str | None = None,
        digits: int | None = None,
    ) -> None:
        steps = Steps(tuple(column(gamma, "gamma")), bool(adjoint), _data_of(base, "base"))
        if not steps.gamma:
            raise WordSeriesError("gamma must have at least one weight; got none.")
        data = MethodData.of_steps(steps, _data_of(pre, "pre"), _checked_digits(digits))
        self.rep = replace(data, name=name, reference=reference)

    @classmethod
    def symbolic(  # type: ignore[override]
        cls,
        stages: int,
        symmetric: bool = False,
        *,
        adjoint: bool = False,
        base: MethodLike | None = None,
    ) -> Composition:
        """A composition in the unknowns gamma1, gamma2, ...

        Args:
            stages: The number of basic steps.
            symmetric: Whether the second half mirrors the first.
            adjoint: As for the class.
            base: As for the class.
        """
        return cls(unknown_weights(stages, symmetric, adjoint), adjoint=adjoint, base=base)

    @property
    def _steps(self) -> Steps:
        assert self.rep.steps is not None
        return self.rep.steps

    @property
    def gamma(self) -> tuple[sp.Expr, ...]:
        """The weights of the basic steps."""
        return self._steps.gamma

    def _call(self) -> Call:
        gamma, alternates, base = self._steps
        structure = {"adjoint": alternates, "base": base and method_of(base)}
        return (list(gamma),), {k: x for k, x in structure.items() if x} | self._options()


MethodLike: TypeAlias = Splitting | str  # a method, or its name in the catalogue


def method_of(data: MethodData) -> Splitting:
    """The public object for what a kernel returned."""
    return _holding(Splitting if data.steps is None else Composition, data)


def _holding(kind: type[M], data: MethodData) -> M:
    method = object.__new__(kind)
    method.rep = data
    return method


@as_method.register(Splitting)
def _as_given(value: Splitting, name: str = "method") -> Splitting:
    return value


def _data_of(value: MethodLike | None, name: str) -> MethodData | None:
    return None if value is None else as_method(value, name).rep


def _checked_digits(digits: int | None) -> int | None:
    return None if digits is None else whole_number(digits, "digits", 1)


def _pattern(method: Splitting) -> tuple[object, ...]:
    return method.parts, method.commuting, tuple(flow.part for flow in method.flows)
