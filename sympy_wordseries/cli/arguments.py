"""The commands and their flags."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from importlib import metadata
from typing import Any

from ..oscillatory.gauge import GAUGES
from ..output.programs import LANGUAGES
from ..splitting.catalogue import RANKS
from ..splitting.counting import KINDS
from ..splitting.files.exporting import FORMATS
from ..splitting.theory.residuals import PROBLEMS
from ..splitting.wishes import OBJECTIVES
from . import dynamics, splittings

EXAMPLES = """examples:
  wordseries conditions --stages 3 --symmetric --order 4 --solve
  wordseries check yoshida4
  wordseries normal-form --length 3
  wordseries normal-form "p^2/2 + 1 - cos(q)" --degree 8 --actions
  wordseries modified --method Strang --A "p^2/2" --B "V(q)" --length 5
  wordseries modified --method Strang --any-dimension --length 5"""


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="wordseries",
        description="Order conditions, normal forms and modified Hamiltonians, by word series.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=metadata.version("sympy_wordseries"))
    commands = parser.add_subparsers(required=True, metavar="command")
    for name, run, flags, summary in (
        (
            "conditions",
            splittings.conditions,
            _conditions,
            "derive, count or solve order conditions",
        ),
        ("methods", splittings.methods, _methods, "list, filter and rank the catalogue"),
        ("check", splittings.check, _check, "report on a published method or a coefficient file"),
        (
            "normal-form",
            dynamics.normal_form,
            _normal_form,
            "normalise a Hamiltonian or a field, or give the universal coefficients",
        ),
        ("modified", dynamics.modified, _modified, "give a method's modified Hamiltonian"),
    ):
        command = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            allow_abbrev=False,
        )
        command.set_defaults(run=run)
        flags(command.add_argument)
        languages = () if name in ("methods", "check") else LANGUAGES
        _common(command.add_argument_group("output").add_argument, languages)
    # argparse would take a value such as -1,0,1 or -cos(q) for a flag, unless it has a space.
    return parser.parse_args([f" {x}" if re.match("-(?!-|h$)", x) else x for x in argv])


def _common(add: Any, languages: tuple[str, ...]) -> None:
    add("--format", choices=("text", "latex", "json", *languages), default="text")
    add("--standalone", action="store_true", help="a whole LaTeX document")
    add("--limit", type=float, metavar="N", help="the largest job, in words or terms")
    add("--no-progress", action="store_true", help="never show a progress bar")


def _commuting(add: Any) -> None:
    add("--commuting", action="append", default=[], metavar="B,C", help="these parts commute")


def _conditions(add: Any) -> None:
    add("--order", required=True, help="an order, or a generalized order such as 10,6,4")
    add("--stages", help="flows of B, or basic steps; a name such as s gives sums in b_j and c_j")
    add("--symmetric", action="store_true", help="a method that is its own adjoint")
    add(
        "--kind",
        choices=KINDS,
        default="splitting",
        help="composition: of a symmetric method; adjoint: of method and adjoint",
    )
    add("--parts", type=int, default=2, metavar="N", help="the number of parts; 2 by default")
    _commuting(add)
    add("--first", choices=("A", "B"), default="A", help="the part that a step starts with")
    add("--problem", choices=PROBLEMS, default="general", help="rkn: A is a drift and B a kick")
    add("--gradient", action="store_true", help="give each B stage a force gradient")
    add("--effective", action="store_true", help="conditions on the kernel of a processed method")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="fix an unknown")
    add(
        "--also",
        action="append",
        default=[],
        metavar="RELATION",
        help='a further equation or inequality, such as "a1 = a2"',
    )
    add("--count", action="store_true", help="only count the conditions")
    add("--solve", action="store_true", help="solve them, exactly if the system is small")
    add("--complex", action="store_true", help="with --solve: complex solutions too")
    add("--digits", type=int, metavar="N", help="with --solve: decimals of this length")
    add(
        "--starts",
        type=int,
        metavar="N",
        help="with --solve: starting points of the search; 512 unless --seconds is given",
    )
    add("--seconds", type=float, help="with --solve: how long to search")
    add("--target", type=float, help="with --solve: stop once the objective is this small")
    add("--objective", choices=OBJECTIVES, help="with --solve: what free parameters minimise")
    add("--epsilon", type=float, help="with --solve: measure the error on A + epsilon B")
    add("--bounds", metavar="LOW,HIGH", help="with --solve: on every entry; 0, means 0 or more")
    add(
        "--guess",
        action="append",
        default=[],
        metavar="NAME|FILE",
        help="with --solve: start from a method, or from the JSON of an earlier search",
    )
    add("--seed", type=int, default=0, metavar="N", help="with --solve: of the random starts")
    add(
        "--best",
        type=int,
        default=20,
        metavar="N",
        help="with --solve: how many solutions of a search to keep",
    )


def _methods(add: Any) -> None:
    add("--kind", metavar="CLASS", help="only classes with this in their name, such as RKN")
    add("--order", type=int, metavar="N", help="only this stated order")
    add("--max-cost", type=int, metavar="N", help="at most this many flows of B")
    add("--rank", choices=RANKS, help="sort each order by this measure, best first")


def _check(add: Any) -> None:
    add("method", metavar="NAME|FILE", help="- reads a table from the standard input")
    add(
        "--reading",
        metavar="WORDS",
        help='what the lists mean, such as "as written", "B first" or "half, from the centre"',
    )
    add("--table", metavar="WHICH", help="of several methods: a number, a name, or lists as in c,d")
    _commuting(add)
    add("--tolerance", type=float, help="the largest residual that counts as zero")
    add("--refine", type=int, metavar="DIGITS", help="first refine the table to this many digits")
    add("--certify", action="store_true", help="prove that a true solution lies near the digits")
    add("--export", choices=FORMATS, help="print the coefficients instead of the report")


def _variables(add: Any) -> None:
    add("--q", help="positions, such as x,y; by default q, q1, q2, ... as they occur")
    add("--p", help="momenta, in the same order")
    add("--time", "--t", metavar="NAME", help="the time, if the perturbation depends on it")
    add("--letters", help="Fourier modes: -1,0,1 or (1,0),(0,-1); or generic ones, k=mu,l=nu")
    add("--omega", help="their frequencies, such as 1,sqrt(2); by default symbols")


def _normal_form(add: Any) -> None:
    add(
        "text",
        nargs="?",
        metavar="HAMILTONIAN",
        help="such as 'p^2/2 + 1 - cos(q)'; leave it out for kappa and beta-hat",
    )
    add("--hamiltonian", help="the same, as a flag")
    add("--degree", type=int, metavar="N", help="expand about an equilibrium to this degree")
    add("--at", metavar="q=VALUE,...", help="the equilibrium, if it is not 0")
    add("--near", metavar="NAME=VALUE,...", help="values that choose the regime of the parameters")
    add(
        "--perturbation",
        metavar="V",
        help="add V to the Hamiltonian or field, and normalise to a --length",
    )
    add("--truncate", type=int, metavar="N", help="use the Taylor polynomial of V, of this degree")
    add("--parameter", metavar="NAME", help="a small parameter, whose powers --length counts")
    add("--length", type=int, metavar="N", help="the word length")
    add("--word", action="append", help="only this word and its factors, such as 1,-1,0")
    add("--gauge", choices=GAUGES, default="product", help="product by default")
    add(
        "--keep",
        action="append",
        default=[],
        metavar="K",
        help="keep this near-resonance, such as 2,-1",
    )
    add("--field", metavar="RATES", help='a vector field instead, as "x: y; y: -x + x^2"')
    add("--centre-manifold", action="store_true", help="reduce to the centre manifold")
    add("--actions", action="store_true", help="in actions and angles")
    add("--change", action="store_true", help="the change of variables too")
    add("--invariants", action="store_true", help="the formal invariants too")
    _variables(add)


def _modified(add: Any) -> None:
    add("--method", default="Strang", metavar="NAME|FILE", help="Strang by default")
    add(
        "--length",
        type=int,
        required=True,
        metavar="N",
        help="the word length: terms through h^(N-1), or with --oscillatory up to N factors of B",
    )
    add("--A", help="the first part of the Hamiltonian; by default p^2/2")
    add("--B", help="the second; by default V(q)")
    add("--C", help="a third, for a method of three parts")
    add("--step", default="h", metavar="H", help="a value or a name for the step size")
    add(
        "--oscillatory",
        action="store_true",
        help="A holds oscillators, and nothing is expanded in h",
    )
    add("--any-dimension", action="store_true", help="in derivatives of any V, without components")
    add("--central", metavar="V", help="for a potential in r, such as -1/r, in any dimension")
    add("--mass", metavar="M", help="with those two: a value, a name, or the word matrix")
    add("--brackets", action="store_true", help="leave the Poisson brackets unevaluated")
    _variables(add)
