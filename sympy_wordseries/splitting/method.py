"""A splitting method as a value."""

from __future__ import annotations

import itertools
import os
import string
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import sympy as sp

from ..algebra.family import Family, LieElement
from ..algebra.symbolic import Edit, Substitutable, edited
from ..algebra.truncation import Truncation
from ..errors import WordSeriesError, brief
from ..scalars.deciding import is_zero
from ..scalars.numbers import approximate, rationalized
from ..settings import check_size, expect, listed, one_of, whole_number
from ..storage import Call, Stored
from ..text.display import (
    Block,
    Displayed,
    Label,
    Row,
    blocks_of,
    formula_block,
    indexed_label,
    prose,
)
from ..text.formula import Formula
from ..text.parsing import as_expr
from . import quadrature
from .arguments import as_method
from .files import exporting
from .report import MethodReport
from .theory.flows import Flow, from_columns, from_pairs, in_rows, inverse, merged, typed_digits
from .theory.residuals import require_two_parts
from .theory.verdicts import Judge

if TYPE_CHECKING:
    from .composition import Composition


class Splitting(Substitutable, Stored, Displayed):
    """Apply A for a[0] h, then B for b[0] h, then C for c[0] h if given, then A for a[1] h, ...

    Entries are expressions, numbers or strings such as ``"1/2"`` and ``"0.25+0.14j"``. With `g`,
    a B stage is exp(b h B + g h**3 [B,[A,B]]). With a processor `pre`, the method is `pre`, the
    kernel, and the inverse of `pre`. `digits` says to how many places the decimals are given, where
    that cannot be seen from them.

    >>> m = ws.Splitting(a=["1/2", "1/2"], b=[1, 0])
    >>> m.order(), m.is_symmetric()
    (2, True)
    >>> m.leading_error()
    -1/24*[A,[A,B]] + 1/12*[[A,B],B]
    """

    def __init__(
        self,
        a: Any = None,
        b: Any = None,
        c: Any = None,
        *,
        g: Any = None,
        pre: Splitting | str | None = None,
        name: str | None = None,
        reference: str | None = None,
        digits: int | None = None,
        stages: Any = None,
        parts: Any = None,
    ) -> None:
        if stages is None:
            flows = from_columns(a, b, c, g)
        elif any(x is not None for x in (a, b, c, g)):
            raise WordSeriesError("Give either the lists a and b, or stages; got both.")
        else:
            flows = from_pairs(stages)
        self._parts = _checked_parts(flows, parts)
        # Which part is the drift, or the unperturbed flow, cannot be told from other names.
        self._has_roles = parts is not None or self._parts in (("A", "B"), ("drift", "kick"))
        self._flows = tuple(in_rows(flows, self._parts))
        pre = None if pre is None else as_method(pre, "pre")
        if pre is not None and pre.parts != self._parts:
            raise WordSeriesError(
                f"pre must be a Splitting of the parts {self._parts}; got {brief(pre)}."
            )
        self._pre, self._name, self._reference = pre, name, reference
        self._digits = None if digits is None else whole_number(digits, "digits", 1)

    @classmethod
    def from_stages(cls, stages: Any, parts: Any = None, **options: Any) -> Splitting:
        """From (part, coefficient) pairs in time order, for any number of parts with any names.

        `parts` orders the alphabet, which is otherwise sorted, and so says which part is A, the
        drift or unperturbed flow. A third entry is a stage's `g`.
        """
        return Splitting(stages=stages, parts=parts, **options)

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
        """A method in the unknowns a1, b1, ..., with `stages` flows of B, or of the last part.

        The symmetric form starts and ends with the part `first`. `gradient` adds g1, g2, ...
        """
        if isinstance(stages, sp.Symbol):
            raise WordSeriesError(
                f"stages must be a number; for the symbol {stages}, see quadrature_conditions."
            )
        count = whole_number(stages, "stages", 1)
        check_size(1000 * count, "steps")
        names = list(string.ascii_uppercase[: whole_number(parts, "parts", 2)])
        if len(names) < parts:
            raise WordSeriesError(
                f"parts must be at most {len(names)}, one for each of A to Z; got {parts}. For "
                "more, name them in Splitting.from_stages."
            )
        start = names.index(one_of(first, "first", names if len(names) == 2 else "A"))
        turn = names[start:] + names[:start]
        if not symmetric:
            sequence = turn * count
        else:
            sequence = (turn + turn[-2:0:-1]) * (count - start) + turn[:1]
        seen, flows = dict.fromkeys(names, 0), []
        for part in sequence[: (len(sequence) + 1) // 2] if symmetric else sequence:
            seen[part] += 1
            weight = sp.Symbol(f"g{seen[part]}") if gradient and part == "B" else sp.S.Zero
            flows.append(Flow(part, sp.Symbol(f"{part.lower()}{seen[part]}"), weight))
        return Splitting(stages=flows + (flows[-2::-1] if symmetric else []), parts=names)

    def _column(self, index: int) -> tuple[Any, ...]:
        rows = self._flows[index :: len(self._parts)] if index < len(self._parts) else ()
        return tuple(flow.time for flow in rows)

    @property
    def a(self) -> tuple[Any, ...]:
        return self._column(0)

    @property
    def b(self) -> tuple[Any, ...]:
        return self._column(1)

    @property
    def c(self) -> tuple[Any, ...]:
        """The coefficients of a third part; the abscissas are in `quadrature`."""
        return self._column(2)

    @property
    def g(self) -> tuple[Any, ...]:
        return tuple(flow.gradient for flow in self._flows[1 :: len(self._parts)])

    @property
    def parts(self) -> tuple[str, ...]:
        return self._parts

    @property
    def pre(self) -> Splitting | None:
        return self._pre

    @property
    def kernel(self) -> Splitting:
        """The method without its processor."""
        return self if self._pre is None else self._like(self._flows, None)

    @property
    def name(self) -> str | None:
        return self._name

    @property
    def reference(self) -> str | None:
        return self._reference

    @property
    def flows(self) -> list[Flow]:
        """One step as (part, time, gradient) in time order, the processor included."""
        before = [] if self._pre is None else self._pre.flows
        return merged([*before, *self._flows, *inverse(before)])

    def _entries(self) -> list[Any]:
        """The coefficients as they were given."""
        own = [x for flow in self._flows for x in flow[1:]]
        return own + ([] if self._pre is None else self._pre._entries())

    @property
    def digits(self) -> int | None:
        """The decimal places that the coefficients are given to; None if they are exact."""
        typed = typed_digits(self._entries())
        return typed and (self._digits or typed)

    @property
    def free_symbols(self) -> set[Any]:
        return set().union(*(x.free_symbols for x in self._entries()))

    @property
    def _ordered_parts(self) -> list[str] | None:
        return list(self._parts) if self._has_roles else None

    def _require_roles(self, subject: str) -> None:
        require_two_parts(self._parts, subject)
        if not self._has_roles:
            raise WordSeriesError(
                f"{subject} needs to know which of {self._parts} is A, the drift or unperturbed "
                "flow. Build the method with parts=[A, B]."
            )

    def _require_numbers(self, subject: str) -> None:
        if self.free_symbols:
            raise WordSeriesError(
                f"{subject} needs values for {brief(self.free_symbols)}. Use .subs() first."
            )

    def evalf(self, n: int = 15, subs: Any = None, **options: Any) -> Splitting:
        """Decimal coefficients. A table gains no digits in this way; see `refine`."""
        return super().evalf(n, subs, **options)._with_digits(min(n, self.digits or n))

    n = evalf

    def _with_digits(self, digits: int | None) -> Splitting:
        args, keywords = self._call()
        keywords["digits"] = digits
        return type(self)(*args, **keywords)

    def _like(self, flows: Iterable[Flow], pre: Splitting | None) -> Splitting:
        return Splitting(stages=list(flows), parts=self._ordered_parts, pre=pre, digits=self.digits)

    def _edited(self, edit: Edit) -> Splitting:
        flows = [
            (part, *(x if x == 0 else edit(x, f"a coefficient of {part}") for x in values))
            for part, *values in self._flows
        ]
        pre = None if self._pre is None else edited(self._pre, edit)
        return Splitting(stages=flows, parts=self._ordered_parts, pre=pre, digits=self._digits)

    def adjoint(self) -> Splitting:
        """The inverse of the step with -h: the same flows in reverse order."""
        return self._like(merged(self._flows[::-1]), self._pre and self._pre.scaled(-1))

    def scaled(self, factor: Any) -> Splitting:
        """The step of length factor * h."""
        factor = as_expr(factor, "factor")
        return self._like(
            (x.scaled(factor) for x in self._flows), self._pre and self._pre.scaled(factor)
        )

    def then(self, other: Splitting | str) -> Splitting:
        """This step, and then the other; ``*`` does the same."""
        wanted = "a Splitting or its name; to scale one, use .scaled()"
        expect(other, (Splitting, str), "The second method", wanted)
        other = as_method(other)
        parts = list(dict.fromkeys(self._parts + other._parts)) if self._has_roles else None
        digits = min((m.digits for m in (self, other) if m.digits), default=None)
        return Splitting(stages=merged(self.flows + other.flows), parts=parts, digits=digits)

    __mul__ = then

    def __rmul__(self, other: str) -> Splitting:
        return as_method(other).then(self) if isinstance(other, str) else NotImplemented

    def triple_jump(self, order: int | None = None) -> Composition:
        """Compose this symmetric method three times, again and again, up to an even `order`."""
        from .composition import raised  # compositions are built on this class

        return raised(self, order, outer_steps=2)

    def suzuki(self, order: int | None = None) -> Composition:
        """As `triple_jump`, with Suzuki's five steps."""
        from .composition import raised

        return raised(self, order, outer_steps=4)

    def family(self, length: int | None = None, h: Any = 1, **truncation: Any) -> Family:
        """The coefficients of one step's word series."""
        words = Truncation.of(self._parts, length, **truncation)
        return Judge(self.scaled(as_expr(h, "h"))).family(words)

    def logarithm(self, length: int) -> LieElement:
        """The modified vector field for h = 1. Terms that are only rounding error are left out."""
        return Judge(self).logarithm(Truncation.of(self._parts, length))

    def order(self, problem: str = "general", tolerance: float | None = None) -> int:
        """The order for any parts, or with ``problem="rkn"`` for a drift A and a kick B.

        Exact coefficients are judged exactly and decimals by their digits, unless `tolerance`
        bounds the residuals. `check` shows them.
        """
        return Judge(self, tolerance).order(problem)

    def generalized_order(self, tolerance: float | None = None) -> tuple[int, ...]:
        """(r1, r2, ...) for A + eps B: words with j letters B are exact through length r_j."""
        return Judge(self, tolerance).generalized_order()

    def effective_order(self, problem: str = "general", tolerance: float | None = None) -> int:
        """The order that the best processor would give."""
        return Judge(self.kernel, tolerance).order(problem, effective=True)

    def is_symmetric(self, tolerance: float | None = None) -> bool:
        return Judge(self, tolerance).is_symmetric()

    def leading_error(self, problem: str = "general", tolerance: float | None = None) -> LieElement:
        """The first terms by which the logarithm of a step differs from the sum of the parts."""
        return Judge(self, tolerance).leading_error(problem)

    def error_norm(
        self, problem: str = "general", tolerance: float | None = None, *, exact: bool = False
    ) -> Any:
        """(p+1)! times the 2-norm of the residuals of order p+1, as a float or an expression."""
        return Judge(self, tolerance).error_norm(problem, exact)

    def cost(self) -> int:
        """Flows of B in a step of a long run; a force gradient counts as one more."""
        once, twice = (merged(self._flows * n) for n in (1, 2))
        costs = [
            sum(1 + (x.gradient != 0) for x in run if x.part == self._parts[1])
            for run in (once, twice)
        ]
        shared = len(once) > 1 and once[0] == once[-1] and once[0].gradient != 0
        return costs[1] - costs[0] - 2 * shared

    def efficiency(self, problem: str = "general", tolerance: float | None = None) -> float:
        """1 / (cost * error_norm**(1/p)): among methods of order p, the step per unit of work."""
        return Judge(self, tolerance).efficiency(problem)

    def check(self, tolerance: float | None = None) -> MethodReport:
        """All that can be said of the method, with the residuals behind the verdict."""
        return MethodReport(self, tolerance)

    def refine(self, digits: int = 50) -> Splitting:
        """The nearest method whose order conditions hold to this many digits."""
        from .solving.refining import refine  # builds methods of this class

        return refine(self, whole_number(digits, "digits", 1))

    def quadrature(self, dimension: int = 1) -> list[tuple[Any, Any]]:
        """The (weight, abscissa) pairs of the associated rule on the unit interval or simplex."""
        return quadrature.associated_rule(self, whole_number(dimension, "dimension", 1))

    def export(self, format: str = "csv", digits: int | None = None) -> str:
        """As ``"csv"`` or ``"json"`` for `read_method`, or as constants for a program."""
        return exporting.export(self, format, digits)

    def write(self, path: str | os.PathLike[str], digits: int | None = None) -> None:
        """Save `export`'s text, in the format that the file's ending names."""
        exporting.write(self, path, digits)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Splitting) or self._pattern() != other._pattern():
            return False
        pairs = zip(
            *(itertools.chain(*(x[1:] for x in m.flows)) for m in (self, other)), strict=True
        )
        return all(x == y or is_zero(rationalized(x) - rationalized(y)) for x, y in pairs)

    def _pattern(self) -> tuple[Any, ...]:
        return self._parts, tuple(flow.part for flow in self.flows)

    def __hash__(self) -> int:
        return hash(self._pattern())

    def _options(self) -> dict[str, Any]:
        options = {"name": self._name, "reference": self._reference, "digits": self._digits}
        return {key: x for key, x in options.items() if x is not None}

    def _call(self) -> Call:
        stages = [tuple(flow if flow.gradient != 0 else flow[:2]) for flow in self._flows]
        pre = {} if self._pre is None else {"pre": self._pre}
        return (), {"stages": stages, "parts": self._ordered_parts, **pre, **self._options()}

    def _named_entries(self) -> list[tuple[Label, Any]]:
        """Numbered as `symbolic` names them: a zero that only pads the table has no number."""
        named, counts = [], dict.fromkeys(self._parts, 0)
        for n, flow in enumerate(self._flows):
            pads = flow.time == flow.gradient == 0 and (n == 0 or len(self._parts) > 2)
            counts[flow.part] += not pads
            letter = flow.part.lower() if len(flow.part) == 1 else flow.part
            named.append((indexed_label(letter, counts[flow.part]), flow.time))
            named.append((indexed_label("g", counts[flow.part]), flow.gradient))
        return [(label, x) for label, x in named if x != 0]

    def _blocks(self) -> list[Block]:
        rows = [_coefficient_row(label, x) for label, x in self._named_entries()]
        title = [] if self._name is None else [formula_block(prose(self._name))]
        pre = (
            [] if self._pre is None else [formula_block(prose("Processor")), *blocks_of(self._pre)]
        )
        return [*title, Block(rows, len(rows)), *pre]


@as_method.register(Splitting)
def _as_given(value: Splitting, name: str = "method") -> Splitting:
    return value


def _coefficient_row(label: Label, value: Any) -> Row:
    if (
        not value.is_number
        or value.has(sp.Float)
        or all(x.is_Rational for x in value.as_coeff_Mul())
    ):
        return Row(label, Formula(value))
    return Row(label, Formula(value), Formula(approximate(value, 16, 60)), Label("~", r"\approx"))


def _checked_parts(flows: list[Flow], parts: Any) -> tuple[str, ...]:
    used = sorted({flow.part for flow in flows})
    names = used if parts is None else listed(tuple(parts), "parts", "a list of names")
    valid = all(isinstance(x, str) and x for x in names) and len(set(names)) == len(names)
    if not valid or len(names) < 2 or not set(used) <= set(names):
        raise WordSeriesError(
            f"A method needs two or more parts, each named once in parts=; the stages use {used}, "
            f"and parts is {brief(parts)}."
        )
    if any(flow.gradient != 0 and flow.part != names[1] for flow in flows):
        raise WordSeriesError(f"Only the stages of {names[1]} can have a force gradient g.")
    return tuple(names)
