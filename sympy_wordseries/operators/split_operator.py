"""A Hamiltonian that is a sum of named operators: its Trotter Hamiltonian and error bound."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from ..algebra.letters import Letter, as_alphabet, subscripted
from ..algebra.symbolic import Edit, Substitutable
from ..errors import WordSeriesError
from ..scalars.numbers import ExprLike
from ..splitting.arguments import as_method
from ..splitting.error_bound import Bounds
from ..splitting.method import Splitting
from ..splitting.theory.reordering import require_commuting
from ..storage import Call, StoredValue
from ..systems.realisations import lyndon_sums
from ..text.display import Block, Displayed
from ..text.parsing import as_expr
from ..text.verification import Verification
from .algebra import Operator
from .arguments import as_positive, edited_operator
from .hermitian import hermitian_space, real_symbols
from .kinds import Cutoff, OperatorExpr, OperatorLike, Values
from .layout import operator_block
from .norms import norms_of
from .sites import as_operator, quoted
from .space import Space, demoted
from .writing import Writer


class SplitOperator(Substitutable, StoredValue, Displayed):
    """H = the sum of the parts. A stage of a method is exp(-i a h H_A), with hbar = 1.

    Args:
        parts: A dictionary from letters, such as ``"A"`` and ``"B"``, to Hermitian operators:
            matrices, or expressions in ``BosonOp``, ``FermionOp`` and the Pauli operators, or in
            non-commuting symbols. With three or more, a method that is given by its name sweeps
            over them in this order; see ``Splitting.for_parts``.

    >>> A, B = sp.symbols("A B", commutative=False)
    >>> h = sp.Symbol("h")
    >>> ws.SplitOperator({"A": A, "B": B}).effective_hamiltonian("Lie-Trotter", h, length=2)
    I*h*[A,B]/2 + A + B
    """

    def __init__(self, parts: Mapping[str, OperatorLike]) -> None:
        if not isinstance(parts, Mapping) or not parts:
            raise WordSeriesError(
                "parts must be a dictionary from letters, such as 'A' and 'B', to operators; got "
                f"{quoted(parts)}."
            )
        pairs = zip(as_alphabet(list(parts), "parts"), parts.values(), strict=True)
        self._parts = {letter: as_operator(x, f"parts[{letter!r}]") for letter, x in pairs}
        self._space = hermitian_space({f"The part {x}": y for x, y in self._parts.items()})

    @property
    def parts(self) -> dict[Any, OperatorExpr]:
        """The operator of each letter."""
        return dict(self._parts)

    @property
    def assumptions(self) -> list[sp.Rel]:
        """What was taken to be real, as SymPy relations."""
        return real_symbols(self._space)

    def _method(self, method: Splitting | str) -> Splitting:
        by_name, method = isinstance(method, str), as_method(method)
        if by_name and len(method.parts) == 2 < len(self._parts):
            method = method.for_parts(list(self._parts))
        if set(method.parts) != set(self._parts):
            raise WordSeriesError(
                f"The method has the parts {list(method.parts)}, and the system "
                f"{list(self._parts)}. Name both alike, as method.for_parts(names) does."
            )
        if self._space.letters:  # of non-commuting symbols, only the method can tell
            return method
        if self._space.ring.precision:  # decimals commute only nearly, so nothing is left out
            return method.with_commuting([])
        require_commuting(method.commuting, self._commute)
        return method

    def _commute(self, a: Letter, b: Letter) -> bool:
        algebra, read = self._space.algebra, self._space.read
        bracket = algebra.total([algebra.commutator(read(self._parts[a]), read(self._parts[b]))])
        return all(map(algebra.ring.is_zero, bracket.values()))

    def _orders(self, method: Splitting, length: int) -> tuple[Writer, dict[int, Operator]]:
        """The coefficient of each power of h. A bracket [a,b] has the Hamiltonian i[H_a, H_b]."""
        logarithm, space = method.logarithm(length).rep, self._space
        truncation = logarithm.truncation
        if logarithm.ring.needs.units or logarithm.ring.precision:
            space = Space(list(self._parts.values()), space.reality, rings=[logarithm.ring])
        algebra, ring = space.algebra, space.ring
        parts = {code: space.read(self._parts[x]) for x, code in truncation.codes.items()}
        levels = [
            {word: demoted(ring.tidy(x * ring.power(space.i, n))) for word, x in level.items()}
            for n, level in enumerate(logarithm.moved(truncation, ring)[1:])
        ]
        orders = dict(enumerate(lyndon_sums(algebra, levels, parts)))
        return Writer(space), orders

    def effective_hamiltonian(
        self, method: Splitting | str, h: ExprLike, length: int
    ) -> OperatorExpr:
        """The Hamiltonian H(h) for which exp(-i h H(h)) is the method's step.

        Args:
            method: A `Splitting` of these parts, or a name in the catalogue.
            h: The step, a symbol or a number.
            length: The most parts in a commutator. The result is right through h**(length - 1).

        Returns:
            A matrix, a normal-ordered expression in the given operators, or for non-commuting
            symbols a sum of commutators.

        >>> from sympy.physics.quantum.pauli import SigmaX, SigmaZ
        >>> split = ws.SplitOperator({"A": SigmaZ(), "B": SigmaX()})
        >>> split.effective_hamiltonian("Lie-Trotter", sp.Symbol("h"), length=2)
        -h*SigmaY() + SigmaX() + SigmaZ()
        """
        step = as_expr(h, "h")
        writer, orders = self._orders(self._method(method), length)
        return writer.write(*((step**n, x) for n, x in orders.items()))

    def _bound(self, method: Splitting | str, levels: Cutoff) -> dict[int, Any]:
        """The coefficient of each power of h, at the cut that is best for these parts."""
        method = self._method(method)
        bounds = Bounds(method.rep)
        norm = norms_of(self._space, [self._parts[x] for x in method.parts], levels)
        sizes: dict[str, float] = {}

        def rough(word: str) -> float:
            if word not in sizes:
                sizes[word] = float(norm(word)) if norm(word).is_number else 1.0
            return sizes[word]

        powers: dict[int, Any] = {}
        for word, x in bounds.terms(bounds.best_cut(rough)).items():
            powers[len(word)] = powers.get(len(word), 0) + x * norm(word)
        return powers

    def error_bound(self, method: Splitting | str, h: ExprLike, *, levels: Cutoff = None) -> Any:
        """A rigorous bound on the spectral norm of one step less exp(-i h H).

        For matrices, and up to 8 spins or fermions, the commutators enter by their spectral norms.
        On more sites, or with symbols, they enter by the sum of the sizes of their coefficients.

        Args:
            method: A `Splitting` with real coefficients, or a name in the catalogue.
            h: The step, a symbol or a real number.
            levels: Bosons have no norm: the bound is then for matrices on so many of their levels.

        Returns:
            A SymPy number, or an expression if the step or the parts have symbols.

        >>> from sympy.physics.quantum.pauli import SigmaX, SigmaZ
        >>> split = ws.SplitOperator({"A": SigmaZ(), "B": SigmaX()})
        >>> round(float(split.error_bound("Strang", 0.1)), 8)
        0.0005
        """
        step = as_expr(h, "h")
        if step.is_real is False:
            raise WordSeriesError(f"h must be real, as the bound rests on unitarity; got {h}.")
        return sp.Add(*(x * abs(step) ** n for n, x in self._bound(method, levels).items()))

    def steps_for(
        self,
        method: Splitting | str,
        time: ExprLike,
        accuracy: ExprLike,
        *,
        levels: Cutoff = None,
    ) -> int:
        """The fewest steps for which `error_bound` guarantees an accuracy.

        Args:
            method: A `Splitting` with real coefficients, or a name in the catalogue.
            time: The time to be covered.
            accuracy: The largest spectral norm of the error at that time.
            levels: As for `error_bound`.

        Returns:
            The number of equal steps.

        >>> from sympy.physics.quantum.pauli import SigmaX, SigmaZ
        >>> ws.SplitOperator({"A": SigmaZ(), "B": SigmaX()}).steps_for("Strang", 10, 1e-3)
        708
        """
        span, goal = as_positive(time, "time"), as_positive(accuracy, "accuracy")
        powers = self._bound(method, levels)
        if unknown := sp.Add(*powers.values()).free_symbols:
            raise WordSeriesError(
                f"steps_for needs values for {quoted(unknown)}. Use .subs() first."
            )
        return _fewest_steps({n: float(x) for n, x in powers.items()}, span, goal)

    def verify(
        self, method: Splitting | str, length: int, values: Values | None = None
    ) -> Verification:
        """Check `effective_hamiltonian` against the product of exponentials, with numbers.

        Args:
            method: A `Splitting` of these parts, or a name in the catalogue.
            length: As for `effective_hamiltonian`.
            values: Numbers for some of the symbols; the others get generic ones.

        Returns:
            The residual at each power of h, in a `Verification` that is true if all vanish.

        >>> from sympy.physics.quantum.pauli import SigmaX, SigmaZ
        >>> bool(ws.SplitOperator({"A": SigmaZ(), "B": SigmaX()}).verify("Ruth 3", length=6))
        True
        """
        from . import checking  # loads NumPy

        method = self._method(method)
        writer, orders = self._orders(method, length)
        new = {n: writer.write((sp.S.One, x)) for n, x in orders.items()}
        parts = {x: self._parts[x] for x in method.parts}
        reach = length * max(map(checking.degree, parts.values()))
        times = [x for flow in method.flows for x in flow[1:]]
        lab = checking.Laboratory([*parts.values(), *new.values()], values, [], reach, times)
        return lab.verdict({"step": checking.trotter(lab, method.flows, parts, new, length)})

    def _edited(self, edit: Edit) -> SplitOperator:
        return SplitOperator(
            {x: edited_operator(y, edit, f"the part {x}") for x, y in self.parts.items()}
        )

    def _letters_used(self) -> Iterable[object]:
        return self._parts

    def _call(self) -> Call:
        return (self.parts,), {}

    def _blocks(self) -> list[Block]:
        return [operator_block(*((subscripted("H", x), [y]) for x, y in self._parts.items()))]


def _fewest_steps(powers: Mapping[int, float], time: float, accuracy: float) -> int:
    """The error of n steps is at most n times that of one, which falls as n grows."""

    def is_enough(steps: int) -> bool:
        return steps * math.fsum(x * (time / steps) ** n for n, x in powers.items()) <= accuracy

    if powers.get(1, 0) * time >= accuracy:
        raise WordSeriesError(
            f"The rounding of the method's coefficients alone may cost {powers[1] * time:.2g}, "
            "whatever the step. Use method.refine()."
        )
    too_few, enough = 0, 1
    while not is_enough(enough):
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
    return enough
