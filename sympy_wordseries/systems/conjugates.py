"""A complex variable's conjugate as a further variable, whose equation need not be given."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ..scalars.points import unknowns_of
from ..scalars.seeds import TRIGONOMETRIC
from ..storage import refuse_unless_stored
from ..text.parsing import as_expr
from .arguments import as_components, as_variables
from .kinds import Exprs
from .stand_ins import in_conjugates, restored
from .symbols import require_no_namesakes


def with_conjugates(
    fields: Mapping[str, Any],
    x: object,
    t: object = None,
    parameter: object = None,
    real_in: str | None = None,
) -> tuple[Exprs, list[list[Any]]]:
    """The variables, and the fields with an equation for each conjugate among them.

    If the fields need the conjugates and `x` lists none, they join it. Symbols are conjugated too,
    except the time, its frequencies, the `parameter`, and those of the field named `real_in`.
    """
    variables = as_variables(x, "x")
    given = restored(list(variables), variables)
    own = [y for y in given if not isinstance(y, sp.conjugate)]
    columns = {name: as_components(f, name, len(own) == 1) for name, f in fields.items()}
    if len(own) == len(given) and _needs_conjugates(sp.flatten(columns.values()), own):
        given += [sp.conjugate(y) for y in own if not y.is_real]
    if len(own) == len(given):
        return variables, list(columns.values())
    columns = {name: [as_expr(f, name) for f in column] for name, column in columns.items()}
    require_no_namesakes([*own, t, *sp.flatten(columns.values())], "The system")
    paired = [y for y in own if sp.conjugate(y) in given]
    real = [t, parameter, *own, *_rates(sp.flatten(columns.values()), t)]
    real += unknowns_of(*columns[real_in]) if real_in else []
    hidden = {
        y: y if y in paired else sp.Dummy(real=True)  # z(t) must not change with t
        for y in real
        if isinstance(y, sp.Expr) and not y.is_real
    }

    def completed(column: list[Any]) -> list[Any]:
        rates = [in_conjugates(f.xreplace(hidden), paired) for f in column]
        if len(column) == len(own):
            known = dict(zip(own, rates, strict=True))
            rates = [
                known[y] if y in known else sp.conjugate(known.get(y.args[0], 0)) for y in given
            ]
        return [f.xreplace({new: old for old, new in hidden.items()}) for f in rates]

    return as_variables(given, "x"), list(map(completed, columns.values()))


def require_declared(x: object, variables: Exprs, column: Sequence[Any]) -> None:
    """If conjugates joined `x` unasked, a plain symbol may have been meant as real."""
    count = len(as_variables(x, "x"))
    if len(variables) == count:
        return
    own = restored(list(variables), variables)
    added, typed = (
        {y.args[0] for f in part for y in sp.sympify(f).atoms(sp.conjugate)}
        for part in (column[count:], column[:count])
    )
    plain = sorted(str(y) for y in added - typed - set(own) if y.is_Symbol and not y.is_complex)
    if plain:
        refuse_unless_stored(
            f"The field needs its conjugate, so the result depends on whether {plain[0]} is real. "
            "Declare it with real=True or complex=True, or pass it as parameter=."
        )


def _needs_conjugates(components: Sequence[Any], variables: Sequence[Any]) -> bool:
    """Abs(x) alone may be meant for a real x that was not declared so; beside i it is not."""
    exprs = [f for f in components if isinstance(f, sp.Expr)]
    is_complex = any(f.has(sp.I) for f in exprs)
    signs = (sp.conjugate, sp.Abs, sp.re, sp.im) if is_complex else (sp.conjugate,)
    unknown = [x for x in variables if not x.is_real]
    return any(atom.has(*unknown) for f in exprs for atom in f.atoms(*signs))


def _rates(exprs: Sequence[Any], t: object) -> list[Any]:
    """The symbols in the frequencies of a drive."""
    if not isinstance(t, sp.Symbol):
        return []
    return unknowns_of(*(x.args[0].diff(t) for f in exprs for x in f.atoms(sp.exp, *TRIGONOMETRIC)))
