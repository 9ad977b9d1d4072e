"""The commands conditions, methods and check."""

from __future__ import annotations

import warnings
from typing import Any, cast

from ..errors import ReadingWarning, WordSeriesError
from ..progress import tracked
from ..scalars.numbers import rationalized
from ..splitting import catalogue
from ..splitting.conditions import order_conditions
from ..splitting.counting import count_conditions
from ..splitting.files.exporting import as_record
from ..splitting.method import Composition, Splitting
from ..splitting.quadrature import quadrature_conditions
from ..text.display import Block, Row, blocks_of, prose
from . import searching, values
from .results import Result, coefficients


def conditions(arguments: Any) -> Result:
    order = values.integers(arguments.order, "--order")
    if not arguments.solve:
        values.refuse_unused(arguments, "without --solve", "complex", "digits", *searching.FLAGS)
    if arguments.count:
        return _count(arguments, order)
    if arguments.stages is None:
        raise WordSeriesError(
            "Give the number of --stages, or a name such as s; or ask only for the --count."
        )
    if arguments.stages.isidentifier():
        return _sums(arguments, order)
    found = order_conditions(
        _ansatz(arguments), order, arguments.problem, effective=arguments.effective
    )
    found = searching.with_further(found, arguments.also)
    if not arguments.solve:
        names = list(map(str, found.unknowns))
        return Result([found], lambda: _record(found, unknowns=names), ("residuals", found))
    solutions = found.solve(**searching.options(arguments))
    verdict = {"verdict": solutions.verdict, "complete": solutions.complete}
    return Result(
        [found, solutions],
        lambda: _record(
            found,
            unknowns=list(map(str, found.unknowns)),
            solutions=[as_record(method.rep) for method in solutions],
            **verdict,
        ),
    )


def _record(found: Any, **more: Any) -> dict[str, Any]:
    rows: Any = [row for block in blocks_of(found) for row in block.rows] if found.words else []
    conditions = [
        {"word": word.letters, "lhs": row.value.sympy_text(), "rhs": row.equals.sympy_text()}
        for word, row in zip(found.words, tracked(rows, "JSON"), strict=False)
    ]
    if len(found) > len(conditions):
        further = found[len(conditions) :]
        more["also"] = [{"lhs": str(x.lhs), "sign": x.rel_op, "rhs": str(x.rhs)} for x in further]
    return {"conditions": conditions, **more}


def _ansatz(arguments: Any) -> Splitting:
    stages, *more = values.integers(arguments.stages, "--stages")
    if more:
        raise WordSeriesError(f"--stages takes one number; got {arguments.stages}.")
    if arguments.kind == "splitting":
        options = {name: getattr(arguments, name) for name in ("parts", "first", "gradient")}
        method = Splitting.symbolic(stages, arguments.symmetric, **options)
    elif arguments.parts != 2 or arguments.first != "A" or arguments.gradient:
        raise WordSeriesError(
            "--parts, --first and --gradient have no meaning for a composition. Leave them out."
        )
    else:
        method = Composition.symbolic(
            stages, arguments.symmetric, adjoint=arguments.kind == "adjoint"
        )
    method = method.with_commuting(_commuting(arguments))
    fixed = values.settings(arguments.set, "--set")
    if strangers := set(fixed) - method.free_symbols:
        raise WordSeriesError(
            f"--set names {strangers.pop()}, but the unknowns are "
            f"{sorted(method.free_symbols, key=str)}."
        )
    return method.subs({x: rationalized(value) for x, value in fixed.items()}) if fixed else method


def _commuting(arguments: Any) -> list[list[str]]:
    return [values.entries(group) for group in arguments.commuting]


def _count(arguments: Any, order: tuple[int, ...]) -> Result:
    values.refuse_unused(arguments, "with --count", "solve", "set", "also")
    options = {
        name: getattr(arguments, name) for name in ("parts", "symmetric", "problem", "effective")
    }
    options["commuting"] = _commuting(arguments)
    counts = cast(list[int], count_conditions(order, arguments.kind, by_order=True, **options))
    rows = [
        Row(prose(str(n)), prose(str(x))) for n, x in [*enumerate(counts, 1), ("all", sum(counts))]
    ]
    table = Block(rows, len(rows), heading=(prose("order"), prose("conditions")))
    return Result([table], lambda: {"count": sum(counts), "by_order": counts})


def _sums(arguments: Any, order: tuple[int, ...]) -> Result:
    values.refuse_unused(
        arguments,
        "for a symbolic number of stages",
        "solve",
        "set",
        "also",
        "gradient",
        "effective",
        "commuting",
    )
    if (arguments.kind, arguments.parts, arguments.problem) != ("splitting", 2, "general"):
        raise WordSeriesError(
            "A symbolic number of --stages is for general splittings of two parts. Give a number."
        )
    found = quadrature_conditions(
        order, values.symbol(arguments.stages, "--stages"), symmetric=arguments.symmetric
    )
    return Result([found], lambda: _record(found))


def methods(arguments: Any) -> Result:
    keys = ("name", "class", "order", "generalized_order", "reference", "digits_from")
    names = catalogue.methods(
        arguments.kind, arguments.order, max_cost=arguments.max_cost, rank=arguments.rank
    )

    def entry(name: str) -> dict[str, object]:
        record = catalogue.record_of(name)
        ranked = {"score": catalogue.score(name, names.rank)} if names.rank else {}
        return {key: record[key] for key in keys if key in record} | ranked

    return Result([names], lambda: {"methods": list(map(entry, names))})


def _checked_method(arguments: Any) -> Splitting:
    if not values.names_file(arguments.method):
        values.refuse_unused(arguments, "for a method of the catalogue", "reading", "table")
        return catalogue.method(arguments.method)
    method, caution = values.from_file(
        arguments.method, arguments.reading, arguments.table, arguments.tolerance
    )
    if arguments.export or arguments.refine is not None:  # no report will speak of the file
        found = method.origin(arguments.tolerance) if method.origin else None
        typos = found["notes"][:1] if found and found["corrections"] else []
        for message in filter(None, [caution, *typos]):
            warnings.warn(message, ReadingWarning, stacklevel=1)
    return method


def check(arguments: Any) -> Result | str:
    method = _checked_method(arguments)
    if arguments.commuting:
        method = method.with_commuting(_commuting(arguments))
    if arguments.refine is not None:
        method = method.refine(arguments.refine)
    if arguments.export:
        values.refuse_unused(arguments, "with --export", "certify")
        return method.export(arguments.export, arguments.refine)
    report = method.check(arguments.tolerance)
    facts = (
        "order",
        "exact",
        "accurate_digits",
        "reason",
        "hints",
        "reading",
        "other_readings",
        "published",
        "corrections",
        "notes",
        "rkn_order",
        "generalized_order",
        "effective_order",
        "symmetric",
        "cost",
        "error_norm",
        "efficiency",
        "omelyan_efficiency",
        "effective_error",
        "total_size",
        "stability_interval",
    )
    residuals = [
        {"order": n, "largest": float(size), "limit": limit and float(limit)}
        for n, size, limit in report.residuals
    ]
    proofs = [method.certify()] if arguments.certify else []
    return Result(
        [report, *proofs],
        lambda: {
            **{name: getattr(report, name) for name in facts},
            **({"certificate": vars(proofs[0])} if proofs else {}),
            "residuals": residuals,
            "leading_error": coefficients(report.leading_error),
            "method": as_record(method.rep),
        },
    )
