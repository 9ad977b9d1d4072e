"""Variables, functions and fields as users give them, checked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import sympy as sp

from ..errors import WordSeriesError, brief
from ..progress import tracked_if_long
from ..scalars.numbers import ExprLike, free_symbols_of, subexpressions
from ..settings import listed
from ..storage import refuse_unless_stored
from ..text.parsing import as_expr
from .kinds import Exprs
from .stand_ins import as_symbol, in_stand_ins, originals
from .symbols import require_no_namesakes

VariablesLike: TypeAlias = sp.Expr | Iterable[sp.Expr] | sp.MatrixBase
FieldLike: TypeAlias = ExprLike | Iterable[ExprLike] | sp.MatrixBase
PointLike: TypeAlias = Mapping[Any, ExprLike]  # by symbol, or by undefined function
# Not differentiable in a complex variable, which a symbol is unless it is declared real.
NOT_HOLOMORPHIC = (sp.conjugate, sp.Abs, sp.re, sp.im, sp.arg, sp.sign)


def as_variables(value: Any, name: str) -> tuple[sp.Symbol, ...]:
    if isinstance(value, sp.MatrixExpr) and not all(sp.sympify(n).is_Integer for n in value.shape):
        raise WordSeriesError(
            f"{name} has the symbolic size {value.shape}. List the variables one by one."
        )
    if isinstance(value, sp.MatrixExpr):
        value = value.as_explicit()
    alone = isinstance(as_symbol(value), sp.Symbol)
    symbols = list(map(as_symbol, [value] if alone else listed(value, name, "a list of symbols")))
    if (
        not symbols
        or not all(isinstance(x, sp.Symbol) for x in symbols)
        or len(set(symbols)) < len(symbols)
    ):
        raise WordSeriesError(f"{name} must be a list of distinct symbols; got {brief(value)}.")
    require_no_namesakes(symbols, name)
    return tuple(symbols)


def as_canonical_variables(q: Any, p: Any) -> Exprs:
    positions, momenta = as_variables(q, "q"), as_variables(p, "p")
    if len(positions) != len(momenta):
        raise WordSeriesError(f"q and p must be equally long; got {brief(q)} and {brief(p)}.")
    return as_variables(positions + momenta, "q and p together")


def with_time(variables: Exprs, t: Any) -> Exprs:
    """The variables, and after them the time if there is one."""
    if t is not None and not isinstance(t, sp.Symbol):
        raise WordSeriesError(f"t must be a symbol; got {brief(t)}.")
    return variables if t is None else as_variables([*variables, t], "The variables and t together")


def as_function(value: Any, name: str, variables: Exprs) -> sp.Expr:
    """Text uses the variables by name. A namesake would silently count as a constant."""
    expr = as_expr(value, name)
    symbols = free_symbols_of(expr)
    strangers = {
        x.name: x for x in symbols - set(variables) if isinstance(x, sp.Symbol) and not x.is_Dummy
    }
    names = ((x.name if type(x) is sp.Symbol else str(x), x) for x in variables if strangers)
    namesakes = {strangers[text]: x for text, x in names if text in strangers}
    if namesakes and not isinstance(value, str):
        raise WordSeriesError(
            f"{name} has a symbol {next(iter(namesakes))} whose assumptions differ from those of "
            "the variable of that name. Create the symbol once, and use it for both."
        )
    expr = expr.xreplace(namesakes)
    require_no_namesakes(free_symbols_of(expr) if namesakes else symbols, name)
    if all(map(_is_elementary, subexpressions(expr))):  # as a long formula mostly is
        return in_stand_ins(expr, name, variables)
    if expr.has(sp.Order):
        refuse_unless_stored(
            f"{name} has an order term, so it is known only in part. Give the whole function, or "
            "use .removeO()."
        )
    expr = _with_whole_powers(expr.doit() if expr.has(sp.Sum, sp.Derivative) else expr)
    expr = in_stand_ins(expr, name, variables)
    _require_holomorphic(expr, name, [x for x in variables if not x.is_real])
    return expr


def _is_elementary(node: Any) -> bool:
    special = (sp.Order, sp.Sum, sp.Derivative, *NOT_HOLOMORPHIC)
    return not (isinstance(node, special) or (node.is_Pow and node.exp.is_Float))


def _with_whole_powers(expr: Any) -> Any:
    """q**4.0 is a polynomial."""
    return expr.replace(
        lambda x: x.is_Pow and x.exp.is_Float and (x.exp - int(x.exp)).is_zero,
        lambda x: x.base ** int(x.exp),
    )


def _require_holomorphic(expr: Any, name: str, complex_variables: Sequence[Any]) -> None:
    for atom in sorted(expr.atoms(*NOT_HOLOMORPHIC), key=sp.default_sort_key):
        if inside := [x for x in complex_variables if atom.has(x)]:
            refuse_unless_stored(
                f"{name} uses {brief(atom)}, which has no Taylor series or derivative if "
                f"{inside[0]} is complex. Create {inside[0]} with real=True; or list "
                f"conjugate({inside[0]}) among the variables, as a variable of its own."
            )


def as_components(value: Any, name: str, may_be_alone: bool) -> list[Any]:
    if may_be_alone and (
        isinstance(value, str) or not isinstance(value, (Iterable, sp.MatrixBase))
    ):
        return [value]
    return listed(value, name, "a list with one entry for each variable")


def as_field(value: Any, name: str, variables: Exprs, *times: Any) -> Exprs:
    components = as_components(value, name, len(variables) == 1)
    if len(components) != len(variables):
        raise WordSeriesError(
            f"{name} needs one component for each of the variables {list(variables)}; got "
            f"{len(components)}."
        )
    arguments = (*variables, *times)
    by_name = {} if originals(arguments) else {str(x): x for x in arguments}

    def relevant(component: Any) -> Exprs:
        """In a large system, each component names few of the variables."""
        if len(by_name) < len(arguments) or not (
            type(component) is int or isinstance(component, sp.Expr)
        ):
            return arguments
        symbols = free_symbols_of(sp.sympify(component))
        names = {x.name if type(x) is sp.Symbol else str(x) for x in symbols}
        return tuple(by_name[x] for x in sorted(names) if x in by_name)

    rows = enumerate(tracked_if_long(components, "Reading"))
    field = tuple(as_function(x, f"{name}[{n}]", relevant(x)) for n, x in rows)
    require_no_namesakes(field, name)
    return field


def as_constant(value: Any, name: str, variables: Exprs) -> sp.Expr:
    expr = as_function(value, name, variables)
    if expr.has(*variables):
        raise WordSeriesError(
            f"{name} must not depend on the variables {list(variables)}; got {expr}."
        )
    return expr
