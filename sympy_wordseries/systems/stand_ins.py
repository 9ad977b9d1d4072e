"""Variables that are no symbols: q[0], X[1, 0], q(t), its derivative, and conjugate(z).

Each is replaced by a symbol on the way in, where no kernel meets one, and put back on the way out.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement
from sympy.printing.printer import Printer

from ..errors import WordSeriesError, brief
from ..storage import printed


class StandIn(sp.Symbol):
    """A symbol that is shown as the `original`, and has its sign and reality."""

    __slots__ = ("original",)
    original: Any

    def __new__(cls, original: Any) -> StandIn:
        facts = ("real", "positive", "negative")
        known = {x: True for x in facts if getattr(original, f"is_{x}")}
        symbol = sp.Symbol.__xnew__(cls, str(original), **known)
        symbol.original = original
        return symbol

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.original,), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*super()._hashable_content(), self.original)

    def _latex(self, printer: Printer) -> str:
        return f"{{{printed(printer, self.original)}}}"


def as_symbol(x: Any) -> Any:
    """The stand-in of what can be a variable; anything else stays as it is."""
    return StandIn(x) if _is_compound_variable(x) else x


def _is_compound_variable(x: Any) -> bool:
    if isinstance(x, sp.conjugate):
        return isinstance(x.args[0], sp.Symbol) or _is_compound_variable(x.args[0])
    if isinstance(x, sp.Derivative):
        return isinstance(x.expr, AppliedUndef) and _is_compound_variable(x.expr)
    if isinstance(x, AppliedUndef):
        return len(x.args) == 1 and isinstance(x.args[0], sp.Symbol)
    return isinstance(x, (sp.Indexed, MatrixElement))


def originals(variables: Iterable[Any]) -> dict[Any, Any]:
    return {x: x.original for x in variables if isinstance(x, StandIn)}


def restored(value: Any, variables: Iterable[Any]) -> Any:
    """An expression, or a collection of them, in the user's own variables."""
    return _replaced(value, originals(variables))


def unmasked(value: Any) -> Any:
    """As `restored`, for a result that may have further stand-ins, such as indexed actions."""
    parts = value.items() if isinstance(value, Mapping) else value
    return restored(
        value, (sp.Tuple(*parts) if isinstance(value, (Mapping, list)) else value).atoms(StandIn)
    )


def masked(value: Any, variables: Iterable[Any]) -> Any:
    """The reverse of `restored`."""
    return _replaced(value, {y: x for x, y in originals(variables).items()})


def _replaced(value: Any, rule: Mapping[Any, Any]) -> Any:
    if not rule:
        return value
    if isinstance(value, Mapping):
        return {_replaced(key, rule): _replaced(x, rule) for key, x in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_replaced(x, rule) for x in value)
    return value.xreplace(rule) if isinstance(value, (sp.Basic, sp.MatrixBase)) else value


def in_stand_ins(expr: Any, name: str, variables: Iterable[Any]) -> Any:
    """A user's function. It is refused if some of it would wrongly count as a constant."""
    given = list(originals(variables).values())
    if not given:
        return expr
    matrices = {x.parent for x in given if isinstance(x, MatrixElement)}
    if explicit := {x: x.as_explicit() for x in matrices if all(n.is_Integer for n in x.shape)}:
        expr = expr.xreplace(explicit).doit()
    conjugates = [x for x in given if isinstance(x, sp.conjugate)]
    if conjugates:
        expr = in_conjugates(expr, [x.args[0] for x in conjugates])
    expr = masked(expr, variables)
    for x in sorted(expr.atoms(sp.Derivative), key=sp.default_sort_key):
        if any(
            isinstance(y, StandIn) and y.original.has(*x.variables) for y in x.expr.free_symbols
        ):
            raise WordSeriesError(
                f"{name} has {brief(x)}, which is none of the variables. List it among them, or "
                "write it in them."
            )
    for x in sorted(expr.atoms(sp.Indexed, MatrixElement), key=sp.default_sort_key):
        if alike := [y for y in given if _may_be_same(x, y)]:
            raise WordSeriesError(
                f"{name} has {x}, which may or may not be the variable {alike[0]}. Give its index "
                "a value, and any sum its limits."
            )
    for x in expr.atoms(AppliedUndef):
        if x.has(*map(StandIn, conjugates)):
            raise WordSeriesError(
                f"{name} has {brief(x)}, and SymPy cannot write a derivative with respect to a "
                "conjugate. Use a symbol of its own for the conjugate."
            )
    return expr


def _may_be_same(x: Any, y: Any) -> bool:
    if type(x) is not type(y) or x.args[0] != y.args[0] or len(x.args) != len(y.args):
        return False
    return not any((i - j).is_zero is False for i, j in zip(x.args[1:], y.args[1:], strict=True))


def in_conjugates(expr: Any, variables: list[Any]) -> Any:
    """Without Abs, re and im of these variables."""
    forms = {
        sp.Abs: lambda u: sp.sqrt(u * sp.conjugate(u)),
        sp.re: lambda u: (u + sp.conjugate(u)) / 2,
        sp.im: lambda u: (u - sp.conjugate(u)) / (2 * sp.I),
    }
    return expr.replace(
        lambda x: x.func in forms and x.has(*variables), lambda x: forms[x.func](x.args[0])
    )
