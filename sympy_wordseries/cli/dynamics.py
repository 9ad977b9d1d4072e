"""The commands normal-form and modified."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ..algebra.family import table_of
from ..errors import WordSeriesError
from ..oscillatory import normal_forms
from ..oscillatory.modified import modified_system
from ..splitting.method import Splitting
from ..systems.bracket_series import BracketSeries
from ..systems.perturbed.birkhoff import birkhoff
from ..systems.perturbed.layout import in_orders, presented
from ..systems.perturbed.perturbed_systems import PerturbedHamiltonian
from ..systems.perturbed.system_normal_form import SystemNormalForm
from ..systems.split.separable import modified_hamiltonian
from ..systems.split.split_systems import SplitHamiltonian
from ..text.display import Block, Label, definitions, indexed_label
from ..text.formula import latex
from ..text.orders import by_degree
from ..text.presenting import Presentation
from ..text.series import Orders, Series
from . import reductions, values
from .results import Result, coefficients

_MODIFIED = Label("H", r"\widetilde{H}")


def normal_form(arguments: Any) -> Result:
    keep = [values.integers(x, "--keep") for x in arguments.keep]
    texts = [x for x in (arguments.text, arguments.hamiltonian) if x is not None]
    if len(texts) > 1:
        raise WordSeriesError("Give the Hamiltonian once.")
    if texts:
        values.refuse_unused(arguments, "with a Hamiltonian", "field")
        form, show = _normalised(texts[0], arguments, keep), _shown
    elif arguments.field is not None:
        form, show = reductions.of_field(arguments, keep), reductions.field_shown
    else:
        return _universal(arguments, keep)
    return (reductions.manifold_shown if arguments.centre_manifold else show)(form, arguments)


def _universal(arguments: Any, keep: list[Any]) -> Result:
    unused = (
        "degree",
        "at",
        "near",
        "perturbation",
        "parameter",
        "truncate",
        "time",
        "actions",
        "change",
        "invariants",
        "centre_manifold",
        "q",
        "p",
    )
    values.refuse_unused(arguments, "without a Hamiltonian", *unused)
    if (arguments.length is None) == (arguments.word is None):
        raise WordSeriesError(
            "Give a --length or a --word for kappa and beta-hat, or a Hamiltonian and its --degree."
        )
    words = arguments.word and [values.word(x, "--word") for x in arguments.word]
    form = normal_forms.normal_form(
        values.modes(arguments.letters, arguments.omega),
        arguments.length,
        arguments.gauge,
        keep=keep,
        words=words,
    )
    return Result(
        [form],
        lambda: {
            "gauge": form.gauge,
            "kappa": coefficients(form.kappa),
            "beta_hat": coefficients(form.beta_hat),
        },
    )


def _normalised(text: str, arguments: Any, keep: list[Any]) -> SystemNormalForm:
    values.refuse_unused(arguments, "with a Hamiltonian", "letters", "omega", "word")
    parts = [values.formula(text, "The Hamiltonian")]
    parts += (
        []
        if arguments.perturbation is None
        else [values.formula(arguments.perturbation, "--perturbation")]
    )
    variables = values.canonical_variables(parts, arguments.q, arguments.p)
    near = values.settings([arguments.near], "--near") if arguments.near else None
    if reductions.is_at_equilibrium(arguments, "a Hamiltonian"):
        at = arguments.at and values.settings([arguments.at], "--at")
        return birkhoff(
            parts[0],
            variables["q"],
            variables["p"],
            arguments.degree,
            at=at or None,
            gauge=arguments.gauge,
            keep=keep,
            near=near,
        )
    options = reductions.perturbation_options(arguments)
    system = PerturbedHamiltonian(
        parts[0], parts[1], variables["q"], variables["p"], near=near, **options
    )
    return system.normal_form(arguments.length, arguments.gauge, keep=keep)


def _time(arguments: Any) -> Any:
    return None if arguments.time is None else values.symbol(arguments.time, "--time")


def _shown(form: SystemNormalForm, arguments: Any) -> Result:
    energy: Any = form.in_actions() if arguments.actions else form.hamiltonian
    (shown,) = [energy] if arguments.actions else in_orders(form.rep, form.rep.normal, (energy,))
    change, invariants = (
        form.change if arguments.change else {},
        form.invariants if arguments.invariants else [],
    )
    groups: list[list[tuple[Label, Any]]] = [
        [(Label("H", r"\widehat{H}"), shown)],
        [(Label(f"old {x}", rf"{{{latex(x)}}}^{{\mathrm{{old}}}}"), y) for x, y in change.items()],
        [(indexed_label("I", n), x) for n, x in enumerate(invariants, 1)],
    ]
    return Result(
        presented(form.rep, groups),
        lambda: {
            "hamiltonian": str(energy),
            **reductions.summary_of(form),
            **({"change": {str(x): str(y) for x, y in change.items()}} if change else {}),
            **({"invariants": list(map(str, invariants))} if arguments.invariants else {}),
        },
        ("change", change) if change else ("hamiltonian", energy),
    )


def modified(arguments: Any) -> Result:
    method, h = values.named_or_read(arguments.method), values.formula(arguments.step, "--step")
    if arguments.any_dimension or arguments.central is not None:
        return _without_components(method, h, arguments)
    values.refuse_unused(arguments, "without --any-dimension or --central", "mass")
    if arguments.letters is not None or arguments.omega is not None:
        values.refuse_unused(
            arguments, "with --letters", "A", "B", "C", "q", "p", "brackets", "time"
        )
        family = modified_system(
            method, values.modes(arguments.letters, arguments.omega), h, arguments.length
        )
        return Result(
            [table_of(family, Label("beta_tilde", r"\widetilde{\beta}_w"))],
            lambda: {"beta_tilde": coefficients(family)},
        )
    texts = {"A": arguments.A or "p^2/2", "B": arguments.B or "V(q)", "C": arguments.C}
    parts = {name: values.formula(x, f"--{name}") for name, x in texts.items() if x is not None}
    variables = values.canonical_variables(list(parts.values()), arguments.q, arguments.p)
    system: SplitHamiltonian | PerturbedHamiltonian
    if arguments.oscillatory:
        values.refuse_unused(arguments, "with --oscillatory", "C")
        system = PerturbedHamiltonian(
            parts["A"], parts["B"], variables["q"], variables["p"], t=_time(arguments)
        )
    else:
        values.refuse_unused(arguments, "without --oscillatory", "time")
        system = SplitHamiltonian(parts, variables["q"], variables["p"])
    energy = system.modified_hamiltonian(
        method, h, arguments.length, evaluate=not arguments.brackets
    )
    if isinstance(energy, BracketSeries):
        return Result([energy], lambda: {"brackets": coefficients(energy.coefficients)})
    return Result(
        _in_powers(energy, h, system),
        lambda: {"hamiltonian": str(energy)},
        ("hamiltonian", energy),
    )


def _in_powers(energy: Any, h: Any, system: SplitHamiltonian | PerturbedHamiltonian) -> list[Block]:
    """At a large step h is not small: H0 then comes first, and the rest by its degree."""
    variables = system.variables
    if isinstance(system, PerturbedHamiltonian):
        (H0,) = system.rep.unperturbed
        orders = [H0, *by_degree(energy - H0, variables).values()]
        return [definitions((_MODIFIED, Orders(orders, variables)))]
    shown = Presentation([energy], h.free_symbols, variables)
    return [definitions((_MODIFIED, shown.cells[0])), *shown.where()]


def _without_components(method: Splitting, h: sp.Expr, arguments: Any) -> Result:
    unused = ("A", "B", "C", "q", "p", "letters", "omega", "oscillatory", "brackets")
    values.refuse_unused(arguments, "with --any-dimension or --central", *unused)
    mass = values.formula(arguments.mass or "1", "--mass")
    if str(mass) == "matrix":
        mass = sp.MatrixSymbol("M", sp.Symbol("n"), sp.Symbol("n"))
    trees = modified_hamiltonian(method, h, arguments.length, mass=mass)
    if arguments.central is None:
        terms = [{"term": term, "coefficient": str(x)} for term, x in trees.items()]
        return Result(trees.named(_MODIFIED), lambda: {"hamiltonian": str(trees), "terms": terms})
    V, (r, p2, qp) = values.formula(arguments.central, "--central"), sp.symbols("r p2 qp")
    if r not in V.free_symbols or V.free_symbols & {*sp.symbols("q p"), p2, qp}:
        raise WordSeriesError(f"--central takes a potential in the distance r; got {V}.")
    plain = trees.central(V, r, p2=p2, qp=qp)
    shown = definitions((_MODIFIED, Series(trees.central(V, r), h.free_symbols)))
    return Result([shown], lambda: {"hamiltonian": str(plain)}, ("hamiltonian", plain))
