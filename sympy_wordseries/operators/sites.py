"""SymPy's operators: which kinds there are, and which degrees of freedom an expression acts on."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from types import ModuleType
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import WordSeriesError, brief
from ..scalars.numbers import is_finite
from ..text.formula import PlainPrinter
from .kinds import OperatorExpr

BOSON, FERMION, SPIN = "boson", "fermion", "spin"
SPIN_CLASSES = {"SigmaX": "X", "SigmaY": "Y", "SigmaZ": "Z", "SigmaPlus": "+", "SigmaMinus": "-"}


class Site(NamedTuple):
    """A mode or a spin. SymPy's adjoint makes the name of a mode text, so that is its name here."""

    kind: str
    name: Any

    def position(self) -> tuple[Any, ...]:
        """Bosons, fermions, spins; each by name, with a2 before a10."""
        chunks = re.split(r"(\d+)", "" if self.name is sp.false else str(self.name))
        natural = [int(x) if n % 2 else x for n, x in enumerate(chunks)]
        return self.kind, natural, str(type(self.name))


@cache
def quantum() -> ModuleType:
    """``sympy.physics.quantum``, which loads NumPy."""
    import sympy.physics.quantum.boson
    import sympy.physics.quantum.fermion
    import sympy.physics.quantum.pauli

    return sympy.physics.quantum


def quoted(value: object) -> str:
    """As `brief`, with the site of each spin."""
    has_spins = isinstance(value, (sp.Basic, sp.MatrixBase, list, tuple, dict))
    return brief(value, printer=PlainPrinter({"full_prec": False}).doprint if has_spins else repr)


def as_operator(value: Any, name: str) -> OperatorExpr:
    """What a user gave as an operator, checked."""
    is_array = hasattr(value, "shape") and not isinstance(value, (sp.Basic, sp.MatrixBase))
    if is_array:
        value = (value.toarray() if hasattr(value, "toarray") else value).tolist()
    result: Any
    try:
        if isinstance(value, (sp.MatrixBase, list)):
            result = sp.ImmutableMatrix(sp.sympify(sp.Matrix(value), strict=True))
        else:
            result = sp.sympify(value, strict=True)
    except (sp.SympifyError, ValueError, TypeError):
        result = None
    if isinstance(result, sp.MatrixExpr) and not result.has(sp.MatrixSymbol):
        result = result.as_explicit()
    if not all(isinstance(x, sp.Expr) and not x.is_Matrix for x in entries(result)):
        raise WordSeriesError(
            f"{name} must be a matrix, or an expression in BosonOp, FermionOp, the Pauli operators "
            f"or non-commuting symbols; got {quoted(value)}."
        )
    if result.is_Matrix and (not result.is_square or not result.rows):
        raise WordSeriesError(f"{name} must be a square matrix; its shape is {result.shape}.")
    if not all(map(is_finite, entries(result))):
        raise WordSeriesError(f"{name} must be finite; got {quoted(value)}.")
    if found := [x for x in result.atoms(sp.Symbol) if type(x).__name__ == "Pauli"]:
        raise WordSeriesError(
            f"{name} has {min(map(str, found))} from sympy.physics.paulialgebra, which has no "
            "sites. Use SigmaX, SigmaY and SigmaZ from sympy.physics.quantum.pauli."
        )
    return entrywise(result, _with_sums_done)


def _with_sums_done(expr: Any) -> Any:
    if isinstance(expr, sp.Sum):
        return expr if expr.is_commutative else expr.doit(deep=False)
    if (expr.is_Add or expr.is_Mul) and not expr.is_commutative:
        args = tuple(map(_with_sums_done, expr.args))
        return expr if args == expr.args else expr.func(*args)
    return expr


def rows_of(operator: OperatorExpr) -> int:
    """0 for what is no matrix."""
    return int(operator.rows) if isinstance(operator, sp.MatrixBase) else 0


def entries(operator: OperatorExpr) -> list[Any]:
    return list(operator.flat()) if isinstance(operator, sp.MatrixBase) else [operator]


def entrywise(operator: OperatorExpr, function: Callable[[sp.Expr], sp.Expr]) -> OperatorExpr:
    if not isinstance(operator, sp.MatrixBase):
        return function(operator)
    return sp.ImmutableMatrix(*operator.shape, [function(x) for x in operator.flat()])


def site_of(expr: Any) -> tuple[Site, str] | None:
    """For a basic operator: its site, and one of + - X Y Z."""
    kind = type(expr).__name__
    if kind in ("BosonOp", "FermionOp"):
        site = Site(BOSON if kind == "BosonOp" else FERMION, str(expr.name))
        return site, "-" if expr.is_annihilation else "+"
    if kind not in SPIN_CLASSES:
        return None
    if len(expr.args) > 1:
        raise WordSeriesError(
            f"SymPy reads only the first label of {kind}{expr.args}. Give the labels as one tuple."
        )
    return Site(SPIN, expr.name), SPIN_CLASSES[kind]


def is_symbol(expr: Any) -> bool:
    """Whether this is an operator of which nothing is known."""
    if isinstance(expr, sp.adjoint):
        return is_symbol(expr.args[0])
    plain = type(expr).__name__ in ("Operator", "HermitianOperator", "UnitaryOperator")
    undefined = isinstance(expr, AppliedUndef) and all(x.is_commutative for x in expr.args)
    return plain or (not expr.is_commutative and (expr.is_Symbol or undefined))


def is_identity(expr: Any) -> bool:
    return type(expr).__name__ == "IdentityOperator"


def factors_of(expr: Any) -> tuple[Any, list[Any]]:
    """The scalar factor of a product, and its operators in order."""
    scalars = [x for x in expr.args if x.is_commutative]
    return sp.Mul(*scalars), [x for x in expr.args if not x.is_commutative]


def leaves(expr: Any) -> Iterator[Any]:
    """The scalars and the basic operators that an expression is built from."""
    if expr.is_commutative or site_of(expr) or is_symbol(expr):
        yield expr
    elif expr.is_Mul:
        scalar, operators = factors_of(expr)
        yield scalar
        for x in operators:
            yield from leaves(x)
    elif isinstance(expr, (sp.Add, sp.Pow, sp.Function)) or is_bracket(expr):
        for x in expr.args:
            yield from leaves(x)
    elif not is_identity(expr):
        raise WordSeriesError(
            f"{quoted(expr)} is a {type(expr).__name__}, which cannot be ordered. Write it as a "
            "matrix, or with BosonOp, FermionOp and the Pauli operators, named by their sites."
        )


def is_bracket(expr: Any) -> bool:
    return type(expr).__name__ in ("Commutator", "AntiCommutator")


class Sites:
    """All that some operators are made of."""

    def __init__(self, operators: Iterable[OperatorExpr]) -> None:
        operators = list(operators)
        found = dict.fromkeys(y for x in operators for e in entries(x) for y in leaves(e))
        self.scalars = [x for x in found if x.is_commutative]
        self.symbols = [x for x in found if is_symbol(x)]
        self.letters: dict[Site, dict[str, Any]] = {}  # the operators that were met on each site
        for x in found:
            if located := site_of(x):
                self.letters.setdefault(located[0], {})[located[1]] = x
        self.all = sorted(self.letters, key=Site.position)
        self.bosons = [x for x in self.all if x.kind == BOSON]
        self.two_level = [x for x in self.all if x.kind != BOSON]
        sizes = sorted(set(filter(None, map(rows_of, operators))))
        self.is_matrix, self.size = bool(sizes), max(sizes, default=1)
        if len(sizes) > 1:
            raise WordSeriesError(f"The matrices must have one size; they have {sizes} rows.")
        if self.symbols and self.all:
            met, *_ = self.letters[self.all[0]].values()
            raise WordSeriesError(
                f"{self.symbols[0]} and {quoted(met)} cannot be ordered, as their commutator is "
                "unknown. Use symbols for all operators, or for none; a matrix may have symbols as "
                "its entries."
            )

    def warn_of_namesakes(self) -> None:
        spins: dict[str, Site] = {}
        for site in self.all:
            label = "0" if site.name is sp.false else str(site.name)
            if site.kind == SPIN and (other := spins.setdefault(label, site)) != site:
                first, second = (
                    "" if x.name is sp.false else _typed(x.name) for x in (other, site)
                )
                warnings.warn(
                    f"SigmaZ({first}) and SigmaZ({second}) act on different spins.", stacklevel=4
                )

    def operator(self, site: Site, letter: str) -> Any:
        """One of + - X Y Z on a site, as the user writes it."""
        known = self.letters[site]
        if letter in known:
            return known[letter]
        if site.kind != SPIN:
            return known["+" if letter == "-" else "-"].adjoint()
        (name,) = (name for name, x in SPIN_CLASSES.items() if x == letter)
        return getattr(quantum().pauli, name)(site.name)

    def uses_ladders(self, site: Site) -> bool:
        """Whether results on this site are written with + and -, rather than X and Y."""
        known = set(self.letters[site])
        return bool(known & {"+", "-"}) and not known & {"X", "Y"}


def _typed(name: Any) -> str:
    return repr(str(name)) if name.is_Symbol else str(name)
