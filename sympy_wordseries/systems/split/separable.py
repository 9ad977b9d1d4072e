"""Modified Hamiltonians of kinetic plus potential energy, in any dimension."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping

import sympy as sp

from ...algebra.family import LieElement
from ...algebra.sums import Graded, TermSum
from ...algebra.symbolic import Edit
from ...errors import WordSeriesError, brief
from ...progress import tracked
from ...scalars.calculus import differential_ring
from ...scalars.numbers import ExprLike
from ...settings import check_size, whole_number
from ...splitting.arguments import as_method
from ...splitting.method import MethodLike
from ...storage import Call
from ...text.display import Block, Cell, Label, Row, prose
from ..arguments import (
    VariablesLike,
    as_canonical_variables,
    as_constant,
    as_function,
    as_variables,
)
from ..stand_ins import restored
from ..symbols import require_no_namesakes
from .central_forces import CentralForce
from .force_trees import (
    KINETIC,
    POTENTIAL,
    Rooted,
    bracket_expander,
    edge_count,
    highest_derivative,
    letter_count,
    vertex_count,
)
from .masses import as_mass, inverse_rows
from .potentials import Potential
from .tree_notation import Notation, parsed

SPEED, RADIAL = sp.Symbol("|p|", nonnegative=True), sp.Symbol("(q·p)", real=True)


def modified_hamiltonian(
    method: MethodLike | LieElement, h: ExprLike, length: int, *, mass: object = 1
) -> TreeHamiltonian:
    """A method's modified Hamiltonian for p.p/(2 mass) + V(q), whatever V and the dimension are.

    Args:
        method: A method whose part A is the drift and B the kick. A Lie element in two such
            letters stands for the logarithm of a step of length 1.
        h: The step size.
        length: The word length: the result has the terms through h**(length - 1).
        mass: A scalar, a list with the mass of each coordinate, a symmetric matrix, or a
            ``MatrixSymbol``.

    Returns:
        The sum of terms such as V''(p,p) and the square of the gradient V'.

    >>> h = sp.Symbol("h")
    >>> ws.modified_hamiltonian(ws.Splitting(a=[0, 1], b=["1/2", "1/2"]), h, length=3)
    1/2*|p|^2 + V + h**2*(1/12*V''(p,p) - 1/24*|V'|^2)
    """
    empty = TreeHamiltonian({}, h, length, mass=mass)
    check_size(3 ** min(length, 1000), "steps")
    logarithm, exact_through = _logarithm(method, length)
    ring, expansion, terms = logarithm.rep.ring, bracket_expander(), dict[Rooted, sp.Expr]()
    for level in logarithm.rep.levels:
        kept = [w for w in level if len(w) == 1 or exact_through < len(w) <= length]
        parts = [
            {tree: level[w] * count for tree, count in expansion(w).items()}
            for w in tracked(kept, "Trees")
        ]
        terms |= {t: ring.to_expr(x) for t, x in ring.merge(parts).items() if not ring.is_zero(x)}
    for tree, share in ((KINETIC, sp.S.Half), (POTENTIAL, sp.S.One)):
        if tree in terms:
            terms[tree] = share if terms[tree] - 1 == 0 else share * terms[tree]
    return empty.with_terms(_in_order(terms))


def _logarithm(method: MethodLike | LieElement, length: int) -> tuple[LieElement, int]:
    """With the length through which the brackets of a decimal table are only rounding error."""
    if not isinstance(method, LieElement):
        given = as_method(method)
        given.rep.require_roles("A modified Hamiltonian in V and p")
        return given.logarithm(length), 0 if given.digits is None else given.order("rkn")
    bounds = method.rep.truncation.keywords()
    if len(method.alphabet) != 2 or bounds.get("length", -1) < length:
        raise WordSeriesError(
            f"The Lie element must have two letters, the drift and the kick, and be known to the "
            f"length {length}; it has {list(method.alphabet)} and {bounds}."
        )
    return method, 0


class TreeHamiltonian(TermSum[Rooted]):
    """A Hamiltonian in the derivatives of any potential, as `modified_hamiltonian` returns it.

    V'' p and V'''(p,p) are vectors, with one slot left open, and V' is the gradient. Indexing by a
    term, such as ``"V'''(p,p,V')"``, gives its coefficient without the powers of h and of the mass.

    Args:
        coefficients: A dictionary from terms to such coefficients.
        h: The step size.
        length: The word length, so that h**(length - 1) is the highest power that is known.
        mass: As for `modified_hamiltonian`.

    >>> h, m = sp.symbols("h m")
    >>> H = ws.modified_hamiltonian(ws.method("Strang"), h, length=3, mass=m)
    >>> H
    1/(2*m)*|p|^2 + V - h**2*(1/(24*m**2)*V''(p,p) - 1/(12*m)*|V'|^2)
    >>> H["|V'|^2"]
    1/12
    """

    def __init__(
        self,
        coefficients: Mapping[str, ExprLike] | Iterable[tuple[str, ExprLike]],
        h: ExprLike,
        length: int,
        *,
        mass: object = 1,
    ) -> None:
        self.h, self.length = as_constant(h, "h", ()), whole_number(length, "length")
        self.mass = as_mass(mass)
        self.terms = _in_order(self.read(coefficients))

    def evaluate(
        self, V: ExprLike, q: VariablesLike, p: VariablesLike, mass: object = None
    ) -> sp.Expr:
        """The Hamiltonian in components, for one potential.

        Each term of V is differentiated on its own and nothing is expanded, so a sum over pairs
        of bodies stays a sum over pairs.

        Args:
            V: The potential, any smooth expression in `q`.
            q: The positions.
            p: The momenta, in the same order.
            mass: Replaces the mass that the Hamiltonian was made with.

        Returns:
            An expression, grouped by the powers of h.

        >>> q, p, h = sp.symbols("q p h")
        >>> ws.modified_hamiltonian(ws.method("Strang"), h, 3).evaluate(-sp.cos(q), [q], [p])
        h**2*(-p**2*cos(q)/24 + sin(q)**2/12) + p**2/2 - cos(q)
        """
        positions, momenta = as_variables(q, "q"), as_variables(p, "p")
        variables = as_canonical_variables(positions, momenta)
        energy, masses = as_function(V, "V", variables), self._mass(mass, variables)
        if energy.has(*momenta):
            raise WordSeriesError(
                f"V must not depend on the momenta; got {brief(V)}. For any other Hamiltonian, "
                "use SplitHamiltonian."
            )
        potential = Potential(energy, positions, momenta, inverse_rows(masses, len(positions)))
        result = self._in_powers_of_h(
            (n, sp.Add(*(x * potential.value(tree) for tree, x in terms.items())))
            for n, terms in self._groups()
        )
        return restored(result, variables)

    def central(
        self,
        V: ExprLike,
        r: sp.Symbol,
        mass: ExprLike | None = None,
        *,
        p2: ExprLike = SPEED**2,
        qp: ExprLike = RADIAL,
    ) -> sp.Expr:
        """The Hamiltonian for a central force, in any dimension.

        Args:
            V: The potential, as an expression in `r`; an undefined function will do.
            r: The symbol for the distance from the centre.
            mass: A scalar, to replace the mass that the Hamiltonian was made with.
            p2: What to write for the square of the momentum.
            qp: What to write for the product of position and momentum.

        Returns:
            An expression in those three, grouped by the powers of h.

        >>> r, h = sp.symbols("r h")
        >>> ws.modified_hamiltonian(ws.method("Strang"), h, 3).central(-1 / r, r)
        h**2*((q·p)**2/(8*r**5) - |p|**2/(24*r**3) + 1/(12*r**4)) + |p|**2/2 - 1/r
        """
        (r,) = as_variables([r], "r")
        energy, m = as_function(V, "V", (r,)), self._mass(mass, (r,))
        square, radial = as_function(p2, "p2", (r,)), as_function(qp, "qp", (r,))
        if m.is_Matrix:
            raise WordSeriesError("A central force needs one scalar mass. Give it as mass=.")
        terms = self._over_mass(self.terms, m)
        ring = differential_ring([energy, square, radial, *terms.values()], [r], self.length)
        force, moving = CentralForce(ring, energy, r, square, radial), [r]
        moving += (square + radial).free_symbols
        typed = {KINETIC: square, POTENTIAL: energy}
        sums = []
        for n, group in self._groups():
            total = ring.total(force.value(t) * ring(terms[t]) for t in tracked(group, "Trees"))
            first = sp.Add(*(terms[t] * typed[t] for t in group if t in typed))
            sums.append((n, first if n == 1 else ring.writer.collected(total, moving)))
        return restored(self._in_powers_of_h(sums), [r])

    def _mass(self, mass: object, variables: tuple[sp.Expr, ...]) -> sp.Expr:
        value = self.mass if mass is None else as_mass(mass)
        constants = super().free_symbols | self.h.free_symbols | value.free_symbols
        require_no_namesakes([*constants, *variables], "The Hamiltonian")
        if shared := constants.intersection(variables):
            raise WordSeriesError(
                f"The step, the mass and the coefficients must be constant, but depend on "
                f"{brief(shared)}. Use other symbols in them."
            )
        return value

    def _over_mass(self, terms: dict[Rooted, sp.Expr], mass: sp.Expr) -> dict[Rooted, sp.Expr]:
        return {t: x if mass.is_Matrix else x / mass ** edge_count(t) for t, x in terms.items()}

    def _groups(self) -> list[tuple[int, dict[Rooted, sp.Expr]]]:
        groups = itertools.groupby(self.terms.items(), lambda pair: letter_count(pair[0]))
        return [(n, dict(pairs)) for n, pairs in groups]

    def _in_powers_of_h(self, sums: Iterable[tuple[int, sp.Expr]]) -> sp.Expr:
        return sp.Add(*(self.h ** (n - 1) * x for n, x in sums))

    @property
    def free_symbols(self) -> set[sp.Basic]:
        """The symbols in the coefficients, the step size and the mass."""
        return super().free_symbols | self.h.free_symbols | self.mass.free_symbols

    def locate(self, term: object) -> Rooted:
        tree = parsed(term)
        if letter_count(tree) > self.length:
            raise WordSeriesError(
                f"The term {term} comes with h**{letter_count(tree) - 1}, which is past the "
                f"truncation. Compute again with length={letter_count(tree)}."
            )
        return tree

    def spelling(self, key: Rooted) -> str:
        return Notation().scalar(key).plain

    def label(self, key: Rooted) -> Label:
        return Notation(self.mass.is_Matrix).scalar(key)

    def _edited(self, edit: Edit) -> TreeHamiltonian:
        mass = self.mass
        if isinstance(mass, sp.MatrixBase):
            mass = mass.applyfunc(lambda x: edit(x, "the mass"))
        elif mass != 1:
            mass = edit(mass, "the mass")
        empty = TreeHamiltonian({}, edit(self.h, "the step size"), self.length, mass=mass)
        return empty.with_terms(super()._edited(edit).terms)

    def _call(self) -> Call:
        mass = {} if self.mass == 1 else {"mass": self.mass}
        return (dict(self.items()), self.h, self.length), mass

    def _combination(self) -> Cell:
        groups = ((self.h ** (n - 1), self._over_mass(x, self.mass)) for n, x in self._groups())
        return Graded(groups, self.label)

    def _blocks(self) -> list[Block]:
        return self.named(None)

    def named(self, name: Label | None) -> list[Block]:
        """The layout, as the right side of an equation.

        :meta private:
        """
        blocks = [Block([Row(name, self._combination())], 1)]
        if self.mass.is_Matrix and any(edge_count(t) >= vertex_count(t) > 0 for t in self.terms):
            where = Label("where v = M^-1 p", prose("where ").latex + "v = M^{-1} p")
            blocks.append(Block([Row(None, where)], 1))
        return blocks


def _in_order(terms: dict[Rooted, sp.Expr]) -> dict[Rooted, sp.Expr]:
    """By the power of h, then the highest degree in p first, then the highest derivative."""

    def place(tree: Rooted) -> tuple[int, int, int, Rooted]:
        return letter_count(tree), vertex_count(tree), -highest_derivative(tree), tree

    return {tree: terms[tree] for tree in sorted(terms, key=place)}
