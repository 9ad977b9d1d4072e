"""Systems whose right-hand side is a sum of named parts."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp

from ...algebra.family import LieElement, as_family, require_algebra
from ...algebra.letters import as_alphabet, subscripted
from ...algebra.lyndon import bracketing
from ...algebra.symbolic import Edit
from ...algebra.truncation import Level, Truncation
from ...algebra.vectors import WordVector
from ...errors import WordSeriesError, brief
from ...progress import tracked
from ...scalars.base import Ring, add_up
from ...scalars.calculus import differential_ring
from ...settings import check_size
from ...splitting.arguments import as_method
from ...splitting.method import Splitting
from ...storage import Call
from ...text.display import Block, definitions
from ..base import (
    Exprs,
    System,
    added,
    as_canonical_variables,
    as_field,
    as_function,
    as_variables,
    expressions,
    hamiltonian_field,
)
from ..bracket_series import BracketSeries
from ..realisations import Element, Fields, Hamiltonians

REMEMBERED_WORDS = 4096


class SplitSystem(System):
    def __init__(self, parts: Any, variables: Exprs, read: Callable[[Any, str], Exprs]) -> None:
        if not isinstance(parts, Mapping) or not parts:
            raise WordSeriesError(
                "parts must be a dictionary from letters, such as 'A' and 'B', to the parts; got "
                f"{brief(parts)}."
            )
        self.variables, self._alphabet = variables, Truncation(as_alphabet(list(parts), "parts"), 0)
        self._parts = {
            letter: read(x, f"parts[{letter!r}]")
            for letter, x in zip(self._alphabet.letters, parts.values(), strict=True)
        }
        for letter, (first, *_) in self._parts.items() if self.is_hamiltonian else ():
            if first.free_symbols and not first.has(*variables):
                warnings.warn(
                    f"The part {letter} is a constant: {first} has none of the variables "
                    f"{list(variables)}.",
                    stacklevel=3,
                )
        self._check_symbols()
        self._depth, self._of_word = -1, self._remembering(0)

    @property
    def parts(self) -> dict[Any, Any]:
        return {letter: self._shaped(x) for letter, x in self._parts.items()}

    def _algebra(
        self, depth: int, letters: Truncation, *rings: Ring
    ) -> tuple[Fields, dict[str, Element]]:
        ring = differential_ring(
            (x for part in self._parts.values() for x in part), self.variables, depth, *rings
        )
        algebra = (Hamiltonians if self.is_hamiltonian else Fields)(ring, self.variables)
        return algebra, {code: algebra.element(self._parts[x]) for x, code in letters.codes.items()}

    def _remembering(self, depth: int) -> tuple[Fields, Callable[[str], Element]]:
        """f_w from that of its suffix, or n H_w from that of its prefix, each formed once."""
        algebra, parts = self._algebra(depth, self._alphabet)

        @lru_cache(maxsize=REMEMBERED_WORDS)
        def of_word(code: str) -> Element:
            if len(code) < 2:
                return parts[code] if code else algebra.element(self.variables)
            if self.is_hamiltonian:
                return algebra.total([algebra.commutator(of_word(code[:-1]), parts[code[-1]])])
            return algebra.total([algebra.along(parts[code[0]], of_word(code[1:]))])

        return algebra, of_word

    def _word_function(self, code: str) -> Any:
        check_size(len(code) ** 3, "steps")
        if len(code) > self._depth:
            self._depth = len(code) + 1
            self._of_word = self._remembering(self._depth)
        algebra, of_word = self._of_word
        element = algebra.scaled(of_word(code), 1, len(code) if self.is_hamiltonian else 1)
        return self._shaped(expressions(algebra.ring, element, self.variables, self._size))

    def _prepared(self, coefficients: WordVector) -> tuple[Fields, dict[str, Element], list[Level]]:
        truncation = coefficients.rep.truncation
        if not set(truncation.letters) <= set(self._parts):
            raise WordSeriesError(
                f"The alphabet {list(truncation.letters)} does not match the parts "
                f"{list(self._parts)}. Name both alike."
            )
        self._require_constant(coefficients)
        algebra, parts = self._algebra(truncation.bound, truncation, coefficients.rep.ring)
        return algebra, parts, coefficients.rep.moved(truncation, algebra.ring)

    def _by_weight(self, coefficients: LieElement) -> list[Exprs]:
        """Standard bracketings share their inner brackets."""
        algebra, parts, levels = self._prepared(coefficients)
        bracket = bracketing(
            parts.__getitem__, lambda u, v: algebra.total([algebra.commutator(u, v)])
        )
        sums = []
        for level in levels:
            terms = [
                algebra.times(bracket(w), level[w]) for w in tracked(level, "Brackets") if w[1:]
            ]
            nested = expressions(algebra.ring, algebra.total(terms), self.variables, self._size)
            sums.append(
                added(nested, *(self._as_typed(coefficients, w) for w in level if not w[1:]))
            )
        return sums

    def _as_typed(self, coefficients: LieElement, code: str) -> list[Any]:
        """A part on its own stays as the user wrote it."""
        factor, (letter,) = coefficients.rep.expr(code), coefficients.rep.truncation.decode(code)
        return [x if factor - 1 == 0 else factor * x for x in self._parts[letter]]

    def _unevaluated_sum(self, coefficients: LieElement) -> Any:
        return self._shaped(added(*self._by_weight(coefficients)))

    def series(self, coefficients: Any) -> Any:
        """The word series of a family; for Hamiltonians, the sum of beta_w H_w."""
        if isinstance(coefficients, LieElement):
            return self._unevaluated_sum(coefficients)
        family = as_family(coefficients, "coefficients")
        algebra, parts, levels = self._prepared(family)
        if self.is_hamiltonian:
            require_algebra(family, "The family of a Hamiltonian")
            element = algebra.lie_series(add_up(levels), parts)
        else:
            element = algebra.word_series(add_up(levels), parts, algebra.element(self.variables))
        return self._shaped(expressions(algebra.ring, element, self.variables, self._size))

    def _pieces(self, method: Splitting) -> dict[str, Exprs]:
        if set(method.parts) != set(self._parts):
            raise WordSeriesError(
                f"The method has the parts {list(method.parts)}, and the system "
                f"{list(self._parts)}. Name both alike."
            )
        return {part: self._parts[part] for part in method.parts}

    def _modified(self, method: Splitting | str, h: Any, length: int, evaluate: bool) -> Any:
        method = as_method(method)
        self._pieces(method)
        step, logarithm = self._step_size(h), method.logarithm(length)
        self._require_no_namesakes(step, *logarithm.free_symbols)
        if not evaluate:
            pairs = [(word, x * step ** (len(word) - 1)) for word, x in logarithm.items()]
            return BracketSeries(self, LieElement(pairs, method.parts, length))
        terms = [
            [x * step ** max(n - 1, 0) for x in term]
            for n, term in enumerate(self._by_weight(logarithm))
        ]
        return self._shaped(
            [sp.expand_mul(x, deep=False) if step.is_number else x for x in added(*terms)]
        )

    def _reserved(self) -> dict[Any, str]:
        letters = {sp.Symbol(x) for x in self._parts if isinstance(x, str)} - self._symbols()
        return dict.fromkeys(letters, "It names a part: build a system with the new parts.")

    def _edited(self, edit: Edit) -> Any:
        parts = {
            letter: self._shaped([edit(x, f"the part {letter}") for x in part])
            for letter, part in self._parts.items()
        }
        return type(self)(parts, **self._variable_keywords())

    def _call(self) -> Call:
        parts = {
            letter: x[0] if self.is_hamiltonian else list(x) for letter, x in self._parts.items()
        }
        return (parts,), self._variable_keywords()

    def _blocks(self) -> list[Block]:
        symbol = "H" if self.is_hamiltonian else "f"
        rows = [
            (subscripted(symbol, letter), part[0] if self.is_hamiltonian else sp.Tuple(*part))
            for letter, part in self._parts.items()
        ]
        return [definitions(*rows)]


class SplitField(SplitSystem):
    """x' = the sum of the parts, each a list of smooth expressions in the variables `x`.

    >>> x, v, h = sp.symbols("x v h")
    >>> field = ws.SplitField({"A": [v, 0], "B": [0, -sp.sin(x)]}, x=[x, v])
    >>> list(field.basis("AB"))
    [0, -v*cos(x)]
    >>> list(field.modified_equation(ws.method("Lie-Trotter"), h, length=2))
    [h*sin(x)/2 + v, -h*v*cos(x)/2 - sin(x)]
    """

    is_hamiltonian = False

    def __init__(self, parts: Mapping[Any, Any], x: Any) -> None:
        variables = as_variables(x, "x")
        super().__init__(parts, variables, lambda value, name: as_field(value, name, variables))

    def basis(self, word: Any) -> Any:
        """The word basis function f_w, as a column."""
        return self._word_function(self._alphabet.encode(word))

    def modified_equation(
        self, method: Splitting | str, h: Any, length: int, *, evaluate: bool = True
    ) -> Any:
        """The field whose flow is the method's step, through h**(length - 1)."""
        return self._modified(method, h, length, evaluate)


class SplitHamiltonian(SplitSystem):
    """H = the sum of the parts, each any smooth expression in `q` and `p`.

    >>> q, p, h = sp.symbols("q p h")
    >>> split = ws.SplitHamiltonian({"A": p**2 / 2, "B": sp.Function("V")(q)}, q=[q], p=[p])
    >>> split.H("AB")
    p*Derivative(V(q), q)/2
    >>> split.modified_hamiltonian(ws.method("Lie-Trotter"), h, length=2)
    h*p*Derivative(V(q), q)/2 + p**2/2 + V(q)
    """

    is_hamiltonian = True

    def __init__(self, parts: Mapping[Any, Any], q: Any, p: Any) -> None:
        variables = as_canonical_variables(q, p)
        super().__init__(
            parts, variables, lambda value, name: (as_function(value, name, variables),)
        )

    @property
    def field(self) -> SplitField:
        """The same system as vector fields, in the positions and then the momenta."""
        return SplitField(
            {letter: hamiltonian_field(x[0], self.variables) for letter, x in self._parts.items()},
            self.variables,
        )

    def H(self, word: Any) -> Any:
        """H_w = {H_an, {..., {H_a2, H_a1}}} / n, for the word a1 ... an."""
        if not (code := self._alphabet.encode(word)):
            raise WordSeriesError(
                "The empty word has no Hamiltonian. Give a word of one letter or more."
            )
        return self._word_function(code)

    def modified_hamiltonian(
        self, method: Splitting | str, h: Any, length: int, *, evaluate: bool = True
    ) -> Any:
        """The Hamiltonian whose flow is the method's step, through h**(length - 1)."""
        return self._modified(method, h, length, evaluate)
