"""Systems whose right-hand side is a sum of named parts."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeVar, overload

import sympy as sp

from ...algebra.family import FamilyLike, LieElement, as_family
from ...algebra.letters import Letter, WordLike, as_alphabet, subscripted
from ...algebra.symbolic import Edit
from ...errors import WordSeriesError, brief
from ...scalars.numbers import ExprLike
from ...splitting.arguments import as_method
from ...splitting.method import Splitting
from ...storage import Call
from ...text.display import Block, definitions
from ..arguments import (
    FieldLike,
    VariablesLike,
    as_canonical_variables,
    as_field,
    as_function,
    as_variables,
)
from ..base import System
from ..bracket_series import BracketSeries
from ..conjugates import with_conjugates
from ..kinds import FieldKind, HamiltonianKind
from ..poisson import PoissonKind
from .parts import Parts, parts_of, with_step

T = TypeVar("T")


def _as_parts(parts: object, read: Callable[[object, str], T]) -> dict[Letter, T]:
    if not isinstance(parts, Mapping) or not parts:
        raise WordSeriesError(
            "parts must be a dictionary from letters, such as 'A' and 'B', to the parts; got "
            f"{brief(parts)}."
        )
    pairs = zip(as_alphabet(list(parts), "parts"), parts.values(), strict=True)
    return {letter: read(x, f"parts[{letter!r}]") for letter, x in pairs}


def _hamiltonian_kind(q: object, p: object, x: object, poisson: object) -> HamiltonianKind:
    if x is None and poisson is None and q is not None and p is not None:
        return HamiltonianKind(as_canonical_variables(q, p))
    if q is None and p is None and x is not None and poisson is not None:
        return PoissonKind(as_variables(x, "x"), poisson)
    raise WordSeriesError(
        "Give either the positions and momenta, as q and p, or the variables x with their matrix "
        "of brackets, as poisson."
    )


class SplitSystem(System[Parts]):
    @property
    def parts(self) -> dict[Letter, sp.Expr]:
        """The Hamiltonian of each letter, or its field as a column."""
        return {letter: self.rep.kind.shaped(x) for letter, x in self.rep.parts.items()}

    def series(self, coefficients: FamilyLike) -> sp.Expr:
        """The word series of a family; for Hamiltonians, the sum of beta_w H_w.

        Args:
            coefficients: A family or a Lie element, whose letters are among the parts.

        Returns:
            A column, or a Hamiltonian.
        """
        if isinstance(coefficients, LieElement):
            return self.rep.kind.shaped(self.rep.evaluated(coefficients))
        return self.rep.kind.shaped(self.rep.series(as_family(coefficients, "coefficients")))

    def _modified(
        self, method: Splitting | str, h: ExprLike, length: int, evaluate: bool
    ) -> sp.Expr | BracketSeries:
        method = as_method(method)
        self.rep.pieces(method)
        step, logarithm = self.rep.step_size(h), method.logarithm(length)
        self.rep.require_no_namesakes(step, *logarithm.free_symbols)
        if not evaluate:
            return BracketSeries(self, with_step(logarithm, step))
        return self.rep.kind.shaped(self.rep.modified(logarithm, step))

    def _reserved(self) -> dict[Any, str]:
        letters = {sp.Symbol(x) for x in self.rep.parts if isinstance(x, str)} - self._symbols()
        return dict.fromkeys(letters, "It names a part: build a system with the new parts.")

    def _edited(self, edit: Edit) -> Any:
        parts = {
            letter: self.rep.kind.shaped([edit(x, f"the part {letter}") for x in part])
            for letter, part in self.rep.parts.items()
        }
        construct: Callable[..., SplitSystem] = type(self)
        keywords = self.rep.kind.keywords()
        if rows := keywords.get("poisson"):
            keywords["poisson"] = [[edit(b, "the matrix poisson") for b in row] for row in rows]
        return construct(parts, **keywords)

    def _letters_used(self) -> Iterable[object]:
        return self.rep.parts

    def _call(self) -> Call:
        kind = self.rep.kind
        return ({letter: kind.stored(x) for letter, x in self.rep.parts.items()},), kind.keywords()

    def _blocks(self) -> list[Block]:
        kind, parts = self.rep.kind, self.rep.parts.items()
        rows = [(subscripted(kind.part_symbol, k), kind.shown(x)) for k, x in parts]
        if isinstance(kind, PoissonKind):
            rows += kind.shown_brackets()
        return [definitions(*rows)]


class SplitField(SplitSystem):
    """x' = the sum of the parts, each a vector field.

    Args:
        parts: A dictionary from letters to lists of smooth expressions, one for each variable.
        x: The variables.

    >>> x, v, h = sp.symbols("x v h")
    >>> field = ws.SplitField({"A": [v, 0], "B": [0, -sp.sin(x)]}, x=[x, v])
    >>> list(field.basis("AB"))
    [0, -v*cos(x)]
    >>> list(field.modified_equation(ws.method("Lie-Trotter"), h, length=2))
    [h*sin(x)/2 + v, -h*v*cos(x)/2 - sin(x)]
    """

    is_hamiltonian = False

    def __init__(self, parts: Mapping[Any, FieldLike], x: VariablesLike) -> None:
        named = _as_parts(parts, lambda value, name: (name, value))
        variables, columns = with_conjugates(dict(named.values()), x)
        fields = {
            letter: as_field(column, name, variables)
            for (letter, (name, _)), column in zip(named.items(), columns, strict=True)
        }
        super().__init__(parts_of(FieldKind(variables), fields))

    def basis(self, word: WordLike) -> sp.Expr:
        """The word basis function f_w.

        Args:
            word: A word in the letters of the parts.

        Returns:
            A column.
        """
        return self.rep.kind.shaped(self.rep.word_function(self.rep.alphabet.encode(word)))

    @overload
    def modified_equation(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: Literal[True] = True
    ) -> sp.Expr: ...

    @overload
    def modified_equation(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: Literal[False]
    ) -> BracketSeries: ...

    @overload
    def modified_equation(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: bool
    ) -> sp.Expr | BracketSeries: ...

    def modified_equation(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: bool = True
    ) -> sp.Expr | BracketSeries:
        """The field whose flow is the method's step, through h**(length - 1).

        Args:
            method: A `Splitting`, or a name in the catalogue.
            h: The step, a symbol or a number.
            length: The most letters in a bracket.
            evaluate: Whether to work the brackets out.

        Returns:
            A column, or with ``evaluate=False`` a `BracketSeries`.
        """
        return self._modified(method, h, length, evaluate)


class SplitHamiltonian(SplitSystem):
    """H = the sum of the parts, each a Hamiltonian.

    Args:
        parts: A dictionary from letters to smooth expressions in `q` and `p`.
        q: The positions.
        p: The momenta.
        x: In place of `q` and `p`, the variables of a Poisson system.
        poisson: Its matrix B, so that {F, G} = grad F . B grad G and x' = B grad H. It must be
            antisymmetric and obey the Jacobi identity.

    >>> q, p, h = sp.symbols("q p h")
    >>> split = ws.SplitHamiltonian({"A": p**2 / 2, "B": sp.Function("V")(q)}, q=[q], p=[p])
    >>> split.H("AB")
    p*Derivative(V(q), q)/2
    >>> split.modified_hamiltonian(ws.method("Lie-Trotter"), h, length=2)
    h*p*Derivative(V(q), q)/2 + p**2/2 + V(q)
    """

    is_hamiltonian = True

    def __init__(
        self,
        parts: Mapping[Any, ExprLike],
        q: VariablesLike | None = None,
        p: VariablesLike | None = None,
        *,
        x: VariablesLike | None = None,
        poisson: sp.MatrixBase | Iterable[Iterable[ExprLike]] | None = None,
    ) -> None:
        kind = _hamiltonian_kind(q, p, x, poisson)
        variables = kind.variables
        functions = _as_parts(parts, lambda value, name: (as_function(value, name, variables),))
        for letter, (part,) in functions.items():
            if part.free_symbols and not part.has(*variables):
                warnings.warn(
                    f"The part {letter} is a constant: {part} has none of the variables "
                    f"{list(variables)}.",
                    stacklevel=2,
                )
        super().__init__(parts_of(kind, functions))

    @property
    def field(self) -> SplitField:
        """The same system as vector fields, in `x` or in the positions and then the momenta."""
        fields = {letter: self.rep.vector_field(x) for letter, x in self.rep.parts.items()}
        return SplitField(fields, self.variables)

    def H(self, word: WordLike) -> sp.Expr:
        """The Hamiltonian of a word.

        Args:
            word: A word a1 ... an in the letters of the parts.

        Returns:
            H_w = {H_an, {..., {H_a2, H_a1}}} / n.
        """
        if not (code := self.rep.alphabet.encode(word)):
            raise WordSeriesError(
                "The empty word has no Hamiltonian. Give a word of one letter or more."
            )
        return self.rep.kind.shaped(self.rep.word_function(code))

    @overload
    def modified_hamiltonian(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: Literal[True] = True
    ) -> sp.Expr: ...

    @overload
    def modified_hamiltonian(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: Literal[False]
    ) -> BracketSeries: ...

    @overload
    def modified_hamiltonian(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: bool
    ) -> sp.Expr | BracketSeries: ...

    def modified_hamiltonian(
        self, method: Splitting | str, h: ExprLike, length: int, *, evaluate: bool = True
    ) -> sp.Expr | BracketSeries:
        """The Hamiltonian whose flow is the method's step, through h**(length - 1).

        Args:
            method: A `Splitting`, or a name in the catalogue.
            h: The step, a symbol or a number.
            length: The most letters in a bracket.
            evaluate: Whether to work the brackets out.

        Returns:
            An expression, or with ``evaluate=False`` a `BracketSeries`.
        """
        return self._modified(method, h, length, evaluate)
