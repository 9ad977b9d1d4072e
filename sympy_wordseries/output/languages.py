"""A routine as a function in Python, C, Fortran or Julia. SymPy prints the expressions."""

from __future__ import annotations

import itertools
import keyword
import textwrap
from collections.abc import Callable, Iterator
from typing import NamedTuple

from sympy.printing import c

from .code_printers import CPrinter, FortranPrinter, JuliaPrinter, PythonPrinter, printed
from .routines import Argument, Routine

WIDTH = 96
_FUNCTIONS = """abs fabs sqrt cbrt pow exp exp2 expm1 log log2 log10 log1p sin cos tan asin acos
    atan atan2 sinh cosh tanh asinh acosh atanh erf erfc floor ceil hypot max min sign"""


def _folded(statement: str, indent: int, mark: str = "") -> str:
    """Lines break after an operator or a comma, where every language reads on."""
    lines, rest = [], " " * indent + statement
    while len(rest) > WIDTH:
        cuts = [
            n + 1
            for n in range(indent + 8, len(rest) - 1)[: 4 * WIDTH]
            if rest[n : n + 2] in ("+ ", "- ", ", ")
            or (rest[n] in "*/" and rest[n - 1] not in "*/" and rest[n + 1] not in "*/=")
        ]
        if not cuts:
            break
        early = [n for n in cuts if n <= WIDTH - 2] or cuts[:1]
        cut = max(early, key=lambda n: n + WIDTH // 2 * (rest[n] == " "))
        lines.append(rest[:cut] + mark)
        rest = " " * (indent + 4) + rest[cut:].lstrip()
    return "\n".join([*lines, rest])


def _comments(routine: Routine, mark: str) -> list[str]:
    """No character of a user's name can end a comment, or continue it."""
    notes = [*routine.notes, *(f"{x.name}: {x.meaning}" for x in routine.arguments if x.meaning)]
    plain = [x.replace("·", ".").encode("ascii", "replace").decode() for x in notes]
    lines = [line for note in plain for line in textwrap.wrap(note.replace("\\", ""), WIDTH - 4)]
    return [f"{mark} {line.replace('??', '? ?')}" for line in lines]


def _entries(routine: Routine) -> Iterator[tuple[str, Argument, int]]:
    """The entries of the arrays that are used."""
    exprs = [*(x for _, x in routine.steps), *routine.values]
    used = {str(symbol) for x in exprs for symbol in x.free_symbols}
    for array in routine.arguments:
        yield from ((x, array, n) for n, x in enumerate(array.entries or ()) if x in used)


def _python(routine: Routine) -> list[str]:
    text = printed(PythonPrinter({"strict": True}))
    body = [f"{name} = {array.name}[{n}]" for name, array, n in _entries(routine)]
    body += [f"{name} = {text(x)}" for name, x in routine.steps]
    values = list(map(text, routine.values))
    if routine.shape:
        body.append(f"{routine.result} = [None] * {len(values)}")
        body += [f"{routine.result}[{n}] = {x}" for n, x in enumerate(values)]
        stacked = f"numpy.array(numpy.broadcast_arrays(*{routine.result}))"
        if len(routine.shape) > 1:
            stacked = f"numpy.array(numpy.split({stacked}, {routine.shape[0]}))"
        values = [stacked]
    modules = ["functools"] * any("functools." in x for x in body + values)
    modules += ["math"] * any("math." in x for x in body + values)
    return [
        *(f"import {x}" for x in [*modules, "numpy"]),
        "",
        "",
        *_comments(routine, "#"),
        _folded(f"def {routine.name}({', '.join(x.name for x in routine.arguments)}):", 0),
        *(_folded(x, 4, " \\") for x in [*body, f"return {values[0]}"]),
    ]


def _c(routine: Routine) -> list[str]:
    text = printed(CPrinter({"strict": True, "math_macros": {}}))
    kind = "double complex" if routine.is_complex else "double"
    arguments = [
        f"{kind} {x.name}" if x.entries is None else f"const {kind} {x.name}[{len(x.entries)}]"
        for x in routine.arguments
    ]
    body = [f"const {kind} {name} = {array.name}[{n}];" for name, array, n in _entries(routine)]
    body += [f"const {kind} {name} = {text(x)};" for name, x in routine.steps]
    if routine.shape:
        arguments.append(f"{kind} {routine.result}[{len(routine.values)}]")
        body += [f"{routine.result}[{n}] = {text(x)};" for n, x in enumerate(routine.values)]
    else:
        body.append(f"return {text(routine.values[0])};")
    returns = "void" if routine.shape else kind
    return [
        "#include <tgmath.h>" if routine.is_complex else "#include <math.h>",
        "",
        *_comments(routine, "//"),
        _folded(f"{returns} {routine.name}({', '.join(arguments) or 'void'})", 0),
        "{",
        *(_folded(x, 4) for x in body),
        "}",
    ]


def _fortran(routine: Routine) -> list[str]:
    settings = {"strict": True, "standard": 2008, "source_format": "free", "name_mangling": False}
    text = printed(FortranPrinter(settings))
    kind = f"{'complex' if routine.is_complex else 'real'}(kind(1d0))"

    def sized(name: str, shape: tuple[int, ...]) -> str:
        return f"{name}({', '.join(map(str, shape))})" if shape else name

    body = ["implicit none"]
    for x in routine.arguments:
        body.append(
            f"{kind}, intent(in) :: {sized(x.name, () if x.entries is None else (len(x.entries),))}"
        )
    body.append(
        f"{kind}{', intent(out)' * bool(routine.shape)} :: {sized(routine.result, routine.shape)}"
    )
    assignments = [(name, f"{array.name}({n + 1})") for name, array, n in _entries(routine)]
    assignments += [(name, text(x)) for name, x in routine.steps]
    for n in range(0, len(assignments), 10):
        body.append(f"{kind} :: {', '.join(name for name, _ in assignments[n : n + 10])}")
    places = itertools.product(*(range(1, n + 1) for n in routine.shape))
    assignments += [
        (sized(routine.result, n), text(x)) for n, x in zip(places, routine.values, strict=True)
    ]
    unit, names = "subroutine" if routine.shape else "function", [x.name for x in routine.arguments]
    ending = "" if routine.shape else f" result({routine.result})"
    names += [routine.result] * bool(routine.shape)
    return [
        *_comments(routine, "!"),
        _folded(f"pure {unit} {routine.name}({', '.join(names)}){ending}", 0, " &"),
        *(_folded(x, 2, " &") for x in [*body, *(f"{a} = {b}" for a, b in assignments)]),
        f"end {unit} {routine.name}",
    ]


def _julia(routine: Routine) -> list[str]:
    text = printed(JuliaPrinter({"strict": True}))
    body = [f"{name} = {array.name}[{n + 1}]" for name, array, n in _entries(routine)]
    body += [f"{name} = {text(x)}" for name, x in routine.steps]
    lines, values = [_folded(x, 4) for x in body], list(map(text, routine.values))
    if routine.shape:
        rows, columns = (*routine.shape, 0)[:2]
        before, after = ("permutedims(reshape([", f"], {columns}, {rows}))") if columns else "[]"
        lines += [f"    return {before}", *(_folded(f"{x},", 8) for x in values), f"    {after}"]
    else:
        lines.append(_folded(f"return {values[0]}", 4))
    heading = f"function {routine.name}({', '.join(x.name for x in routine.arguments)})"
    return [*_comments(routine, "#"), _folded(heading, 0), *lines, "end"]


class Language(NamedTuple):
    """How a routine is written, and the names that it must not use."""

    write: Callable[[Routine], list[str]]
    reserved: list[str]
    ignores_case: bool = False


_IN_C = """I complex imaginary main NAN INFINITY NULL creal cimag conj carg fmax fmin fmod tgamma
    lgamma inline restrict bool true false asm typeof linux unix HUGE_VAL M_PI M_E M_SQRT2"""
_IN_FORTRAN = "kind real complex cmplx aimag conjg merge modulo gamma log_gamma ceiling dsign isign"
_IN_JULIA = """baremodule begin break catch const continue do else elseif end export false finally
    for function global if import in isa let local macro module quote return struct true try using
    where while im pi real imag conj mod reshape permutedims"""
LANGUAGES = {
    "python": Language(_python, [*keyword.kwlist, "numpy", "math", "functools", "abs"]),
    "c": Language(_c, [*c.reserved_words, *_IN_C.split(), *_FUNCTIONS.split()]),
    "fortran": Language(_fortran, [*_IN_FORTRAN.split(), *_FUNCTIONS.split()], ignores_case=True),
    "julia": Language(_julia, [*_IN_JULIA.split(), *_FUNCTIONS.split()]),
}
