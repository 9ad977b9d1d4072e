"""The normal form of a field, and centre manifolds, for the command normal-form."""

from __future__ import annotations

from typing import Any

from ..errors import WordSeriesError, brief
from ..systems.kinds import rate_label
from ..systems.perturbed.birkhoff import poincare_dulac
from ..systems.perturbed.layout import presented
from ..systems.perturbed.perturbed_systems import PerturbedField
from ..systems.perturbed.system_normal_form import SystemNormalForm
from ..text.display import Label
from ..text.formula import latex
from . import values
from .results import Result


def of_field(arguments: Any, keep: list[Any]) -> SystemNormalForm:
    unused = ("letters", "omega", "word", "q", "p", "invariants")
    values.refuse_unused(arguments, "with --field", *unused)
    field = _given_rates(arguments.field, "--field")
    near = values.settings([arguments.near], "--near") if arguments.near else None
    if is_at_equilibrium(arguments, "--field"):
        return poincare_dulac(
            list(field.values()),
            list(field),
            arguments.degree,
            at=values.settings([arguments.at], "--at") if arguments.at else None,
            near=near,
            gauge=arguments.gauge,
            keep=keep,
        )
    small = _given_rates(arguments.perturbation, "--perturbation")
    if strangers := [x for x in small if x not in field]:
        raise WordSeriesError(
            f"--perturbation has a rate of {strangers[0]}, and --field has none. Give it the rate "
            "0 there."
        )
    parts = list(field.values()), [small.get(x, 0) for x in field]
    system = PerturbedField(*parts, list(field), near=near, **perturbation_options(arguments))
    return system.normal_form(arguments.length, arguments.gauge, keep=keep)


def _given_rates(text: str, flag: str) -> dict[Any, Any]:
    rows = [entry.partition(":") for entry in values.entries(text)]
    rates = {values.symbol(x, flag): values.formula(y, flag) for x, colon, y in rows if colon}
    if len(rates) != len(rows):
        raise WordSeriesError(
            f'{flag} takes each variable with its rate, once, as in "x: y; y: -x"; got '
            f"{brief(text)}."
        )
    return rates


def is_at_equilibrium(arguments: Any, given: str) -> bool:
    """Whether the flags ask for a degree, and not for a perturbation with its length."""
    by_degree = arguments.degree is not None
    if any((x is None) != by_degree for x in (arguments.length, arguments.perturbation)):
        raise WordSeriesError(
            f"With {given}, give a --degree, or else a --perturbation and a --length."
        )
    if by_degree and arguments.time is not None:
        raise WordSeriesError(
            "--degree expands an autonomous system. With --time, give the terms that are small, "
            "and all that depend on the time, as a --perturbation with a --length."
        )
    if by_degree:
        values.refuse_unused(arguments, "with --degree", "parameter", "truncate")
    else:
        values.refuse_unused(arguments, "with --perturbation", "at")
    return by_degree


def perturbation_options(arguments: Any) -> dict[str, Any]:
    named = {"parameter": (arguments.parameter, "--parameter"), "t": (arguments.time, "--time")}
    symbols = {key: values.symbol(*x) for key, x in named.items() if x[0] is not None}
    return symbols | {"truncate": arguments.truncate}


def field_shown(form: SystemNormalForm, arguments: Any) -> Result:
    rates: Any = form.in_actions() if arguments.actions else _rates(form.system.variables, form)
    return _result(form, {"field": rates, "change": form.change if arguments.change else {}})


def manifold_shown(form: SystemNormalForm, arguments: Any) -> Result:
    """With --actions it is the normal form on the manifold, and else the manifold as a graph."""
    values.refuse_unused(arguments, "with --centre-manifold", "invariants")
    manifold, is_hamiltonian = form.centre_manifold(), form.system.rep.kind.is_hamiltonian
    if arguments.actions:
        parts = {"hamiltonian" if is_hamiltonian else "field": manifold.in_actions()}
        parts["change"] = manifold.embedding() if arguments.change else {}
    else:
        values.refuse_unused(arguments, "with --centre-manifold, unless with --actions", "change")
        parts = {"field": _rates(manifold.variables, manifold), "graph": manifold.graph}
    if manifold.is_hopf and form.length > 1 and not is_hamiltonian:
        parts["lyapunov_coefficient"] = manifold.lyapunov_coefficient
    return _result(form, parts)


def _rates(variables: Any, result: Any) -> dict[Any, Any]:
    return dict(zip(variables, result.field, strict=True))


def _label(name: str, x: Any) -> Label:
    if name == "field":
        return rate_label(x) if x.is_Atom else Label(f"({x})'", rf"\left({latex(x)}\right)'")
    if name == "change":
        return Label(f"old {x}", rf"{{{latex(x)}}}^{{\mathrm{{old}}}}")
    return Label(str(x), latex(x))


def _result(form: SystemNormalForm, parts: dict[str, Any]) -> Result:
    """Each part is an expression, or a dictionary of them. An empty one is left out."""
    labels = {"hamiltonian": Label("H", r"\widehat{H}"), "lyapunov_coefficient": Label("l1", "l_1")}
    parts = {name: part for name, part in parts.items() if part != {}}
    groups, data = [], dict[str, Any]()
    for name, part in parts.items():
        is_single = name in labels
        rows = [(labels[name], part)] if is_single else [(_label(name, x), part[x]) for x in part]
        groups.append(rows)
        data[name] = str(part) if is_single else {str(x): str(y) for x, y in part.items()}
    main = "change" if "change" in parts else next(iter(parts))
    return Result(
        presented(form.rep, groups),
        lambda: data | summary_of(form),
        (main, parts[main]),
    )


def summary_of(form: SystemNormalForm) -> dict[str, Any]:
    """What the JSON of every normal form of a system has."""
    return {
        "gauge": form.gauge,
        "frequencies": list(map(str, form.system.rep.frame.omega)),
        "resonant_module": form.resonant_module,
        **({"assumptions": list(map(str, form.assumptions))} if form.assumptions else {}),
    }
