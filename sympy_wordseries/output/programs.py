"""Results as functions for a program."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, cast

import sympy as sp

from ..errors import WordSeriesError, brief
from ..settings import expect, listed, one_of
from ..splitting.conditions import OrderConditions
from ..systems.bracket_series import BracketSeries
from ..systems.perturbed.system_normal_form import SystemNormalForm
from ..systems.split.separable import TreeHamiltonian
from ..text.ordering import Ordered
from ..text.parsing import as_expr
from .routines import Argument, Names, Routine, inputs_of, straight_line, wished_name

LANGUAGES = ("python", "c", "fortran", "julia")
_ORDERED = (sp.Piecewise, sp.Max, sp.Min, sp.Heaviside, sp.floor, sp.ceiling, sp.sign, sp.atan2)
Group = sp.Basic | tuple[sp.Basic, ...]  # a scalar argument, or the entries of an array


def to_code(
    result: object,
    language: str = "python",
    name: str = "f",
    *,
    arguments: Sequence[object] | Mapping[str, object] | None = None,
    complex: bool = False,
) -> str:
    """A result as the source of one function, in double precision, with common subexpressions.

    Args:
        result: An expression, an equation (for its residual), a list or matrix of them, order
            conditions, or a change of variables given as a dictionary.
        language: ``"python"``, ``"c"``, ``"fortran"`` or ``"julia"``.
        name: The name of the function.
        arguments: A list of symbols, each a scalar argument, and of lists of symbols, each an
            array; or a dictionary of these by name. By default the unknowns of order conditions,
            or the variables of a change, are an array, and the other symbols follow in
            alphabetical order. The values of undefined functions and of their derivatives are
            arguments too.
        complex: Declare the variables of C or Fortran complex, though the result has no imaginary
            unit.

    Returns:
        The source text. In C and Fortran, several values are written to a last argument.

    >>> q, p, h = sp.symbols("q p h")
    >>> print(ws.to_code(p**2 / 2 + h * sp.sin(q) ** 2 + sp.sin(q), "c", "H", arguments=[q, p, h]))
    #include <math.h>
    <BLANKLINE>
    double H(double q, double p, double h)
    {
        const double t1 = sin(q);
        return h*pow(t1, 2) + (1.0/2.0)*pow(p, 2) + t1;
    }
    """
    from . import languages  # SymPy's code printers take a while to load

    target = languages.LANGUAGES[one_of(language, "language", LANGUAGES)]
    expect(name, str, "name", "a name for the function")
    names, job = Names(target.reserved, target.ignores_case), _job(result)
    if names.new(name) != name:
        raise WordSeriesError(
            f"name must be letters, digits and inner underscores, and not a word that {language} "
            f"needs; got {brief(name)}."
        )
    groups = _groups(arguments, job.variables, inputs_of(job.values))
    variables = {x: names.new(wished_name(x)) for _, group in groups for x in _members(group)}
    signature = [_argument(wish, group, variables, names) for wish, group in groups]
    output = names.new("out")
    steps, values = straight_line(job.values, variables, names)
    computed = [*values, *(x for _, x in steps)]
    is_complex = complex or any(x.has(sp.I) for x in computed)
    if is_complex and any(x.has(*_ORDERED) for x in computed):
        raise WordSeriesError(
            "The result compares numbers, and complex numbers have no order. Export its real and "
            "imaginary parts."
        )
    routine = Routine(name, signature, steps, output, values, job.shape, is_complex, job.notes)
    return "\n".join(target.write(routine)) + "\n"


class _Job(NamedTuple):
    values: list[sp.Expr]
    shape: tuple[int, ...]
    variables: tuple[sp.Basic, ...] = ()
    notes: Sequence[str] = ()


def _job(result: object) -> _Job:
    if isinstance(result, TreeHamiltonian):
        raise WordSeriesError("A program needs a potential. Call .evaluate() or .central() first.")
    if isinstance(result, SystemNormalForm):
        raise WordSeriesError("Say what to export: .hamiltonian, .in_actions() or .change.")
    if isinstance(result, (BracketSeries, Ordered)):
        return _job(result.doit())
    if isinstance(result, OrderConditions):
        names = [*map(str, result.words), *["the further ones"] * (len(result) > len(result.words))]
        note = f"The residuals of the conditions {', '.join(names)}."
        return _job(list(result))._replace(variables=result.unknowns, notes=[note])
    if isinstance(result, Mapping):
        note = f"The values of {', '.join(map(str, result))}."
        variables = tuple(x for x in result if isinstance(x, sp.Symbol))
        return _job(list(result.values()))._replace(variables=variables, notes=[note])
    if isinstance(result, str) or not isinstance(result, (Iterable, sp.MatrixBase)):
        return _Job([_value(result)], ())
    entries = result.flat() if isinstance(result, sp.MatrixBase) else result
    values = [_value(x) for x in listed(entries, "result", "a list")]
    if not values:
        raise WordSeriesError("There is nothing to compute: the result has no entries.")
    if isinstance(result, sp.MatrixBase) and result.cols > 1:
        return _Job(values, result.shape, notes=[f"A {result.rows} by {result.cols} matrix."])
    return _Job(values, (len(values),))


def _value(value: object) -> sp.Expr:
    if isinstance(value, sp.Eq):
        return value.lhs - value.rhs
    return (
        value if isinstance(value, sp.Expr) and value.is_commutative else as_expr(value, "result")
    )


def _group(value: object) -> Group:
    """Not yet checked."""
    entries = value.flat() if isinstance(value, sp.MatrixBase) else value
    return cast(Group, tuple(entries) if isinstance(entries, Iterable) else entries)


def _members(group: Group) -> tuple[sp.Basic, ...]:
    return group if isinstance(group, tuple) else (group,)


def _groups(
    arguments: object, variables: tuple[sp.Basic, ...], inputs: set[sp.Basic]
) -> list[tuple[str | None, Group]]:
    """Each argument, with the name that the user gave it."""
    if arguments is None:
        pairs: Iterable[tuple[str | None, object]] = [(None, variables)] if variables else []
    elif isinstance(arguments, Mapping):
        pairs = ((str(key), x) for key, x in arguments.items())
    else:
        pairs = ((None, x) for x in listed(arguments, "arguments", "a list of symbols or of lists"))
    groups = [(key, _group(x)) for key, x in pairs]
    given = [x for _, group in groups for x in _members(group)]
    valid = all(isinstance(x, sp.Basic) and inputs_of([x]) == {x} for x in given)
    if not valid or len(set(given)) < len(given) or any(group == () for _, group in groups):
        raise WordSeriesError(
            f"arguments must be distinct symbols, alone or in lists; got {brief(arguments)}."
        )
    others = sorted(inputs - set(given), key=_natural_place)
    if arguments is not None and (missing := [x for x in others if x.is_Symbol]):
        raise WordSeriesError(
            f"The result also depends on {brief(missing)}. Add them to arguments."
        )
    return groups + [(None, x) for x in others]


def _natural_place(value: sp.Basic) -> tuple[object, ...]:
    pieces = re.split("([0-9]+)", wished_name(value))
    name = [int(x) if n % 2 else x for n, x in enumerate(pieces)]
    return not value.is_Symbol, name, sp.default_sort_key(value)


def _argument(
    wish: str | None, group: Group, variables: dict[sp.Basic, str], names: Names
) -> Argument:
    if isinstance(group, tuple):
        entries = tuple(variables[x] for x in group)
        return Argument(names.new(wish or "x"), entries, ", ".join(map(str, group)))
    if wish not in (None, variables[group]):
        variables[group] = names.new(wish)
    return Argument(variables[group], None, "" if variables[group] == str(group) else str(group))
