"""A word series written over coloured rooted trees."""

from __future__ import annotations

import itertools
import re
from collections.abc import Hashable, Iterable, Mapping

import sympy as sp

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.base import add_up
from ..settings import check_size
from ..storage import Call
from ..text.display import Cell, Label
from ..text.orders import common_factor
from .letters import (
    AlphabetLike,
    Letters,
    Weights,
    as_alphabet,
    as_letter,
    letter_label,
    subscripted,
)
from .rep import Rep
from .sums import Graded, TermSum
from .trees import Tree, height, symmetry, tree_coefficients, tree_count, vertices
from .truncation import Truncation

_EMPTY: Tree = ("", ())


class BSeries(TermSum[Tree]):
    """A sum of coefficients times elementary differentials, as `Family.b_series` returns it.

    A tree is spelled ``"A[B,B[A]]"``, the root before its subtrees, or as the nested tuples
    ``("A", ("B",), ("B", ("A",)))``; it stands for f_A''(f_B, f_B' f_A). The empty tree ``()``
    stands for x. Indexing gives the number that multiplies the elementary differential.

    Args:
        coefficients: A dictionary from trees to coefficients.
        alphabet: The colours.
        length: The largest number of vertices.
        weights: The weight of each colour, to truncate by `weight` instead.
        weight: The largest sum of weights.

    >>> series = ws.method("Lie-Trotter").family(2).b_series()
    >>> series
    x + f_A + f_B + 1/2*f_A' f_A + f_B' f_A + 1/2*f_B' f_B
    >>> series["B[A]"], series["A[B]"]
    (1, 0)
    """

    def __init__(
        self,
        coefficients: Mapping[Hashable, object] | Iterable[tuple[object, object]],
        alphabet: AlphabetLike,
        length: int | None = None,
        *,
        weights: Weights | None = None,
        weight: int | None = None,
    ) -> None:
        self._truncation = Truncation.of(as_alphabet(alphabet), length, None, weights, weight)
        self.terms = _in_order(self.read(coefficients), self._truncation)

    @property
    def alphabet(self) -> Letters:
        """The colours of the vertices."""
        return self._truncation.letters

    def elementary_weight(self, tree: object) -> sp.Expr:
        """The coefficient a(tree) in Butcher's normalisation, the sum of a(t) F(t) / sigma(t).

        Args:
            tree: A tree, spelled as for indexing.

        Returns:
            The coefficient times the tree's symmetry. For the exact flow that is 1/gamma(tree).

        >>> flow = ws.Family({"A": 1}, "A", 3).exp().b_series()
        >>> flow["A[A,A]"], flow.elementary_weight("A[A,A]")
        (1/6, 1/3)
        """
        return self[tree] * symmetry(self.locate(tree))

    def locate(self, term: object) -> Tree:
        if isinstance(term, (str, tuple, list)) and not term:
            return _EMPTY
        tree = self._encoded(_parsed(term, self.alphabet) if isinstance(term, str) else term)
        if vertices(tree) not in self._truncation:
            bounds = ", ".join(f"{k}={brief(x)}" for k, x in self._truncation.keywords().items())
            raise WordSeriesError(
                f"The tree {brief(term)} is past the truncation ({bounds}). Compute again with a "
                "truncation that includes it."
            )
        return tree

    def _encoded(self, tree: object) -> Tree:
        root, *children = tree if isinstance(tree, (tuple, list)) and tree else [tree]
        return self._truncation.encode([as_letter(root)]), tuple(
            sorted(map(self._encoded, children))
        )

    def spelling(self, key: Tree) -> tuple[Hashable, ...]:
        return (*self._truncation.decode(key[0]), *map(self.spelling, key[1]))

    def label(self, key: Tree) -> Label:
        if key == _EMPTY:
            return Label("x", "x")
        name = subscripted("f", self._truncation.decode(key[0])[0])
        children = sorted(key[1], key=lambda tree: len(vertices(tree)))
        return applied(name, [self.label(child) for child in children])

    def _combination(self) -> Cell:
        """What the coefficients of one order share, such as a power of h, stands before them."""
        groups = []
        for _, group in itertools.groupby(
            self.terms, lambda t: self._truncation.weight(vertices(t))
        ):
            trees = list(group)
            factor, rest = common_factor([self.terms[tree] for tree in trees])
            groups.append((factor, dict(zip(trees, rest, strict=True))))
        return Graded(groups, self.label)

    def _call(self) -> Call:
        return (self.items(), list(self.alphabet)), self._truncation.keywords()


def b_series_of(rep: Rep) -> BSeries:
    """The B-series of a family."""
    truncation, ring, levels, _ = rep
    if truncation.chosen is not None:
        raise WordSeriesError(
            "A tree's coefficient depends on every order of its letters, and words=[...] keeps "
            "only factors. Truncate with length= instead."
        )
    weights = [truncation.weight(code) for code in truncation.codes.values()]
    check_size(10 * tree_count(weights, truncation.bound), "steps")
    values = tree_coefficients(ring, add_up(levels[1:])) | {_EMPTY: levels[0].get("", 0)}
    terms = {
        tree: ring.to_expr(values[tree])
        for tree in tracked(values, "Expressions")
        if not ring.is_zero(values[tree])
    }
    empty = BSeries({}, truncation.letters, **truncation.keywords())
    return empty.with_terms(_in_order(terms, truncation))


def derivative(name: Label, order: int) -> Label:
    """A function's name with primes, or from the fourth derivative on with their number."""
    if order < 4:
        return Label(name.plain + "'" * order, name.latex + "'" * order)
    return Label(f"{name.plain}^({order})", f"{name.latex}^{{({order})}}")


def applied(name: Label, arguments: list[Label], free: int = 0) -> Label:
    """A derivative applied to vectors, with `free` further slots left open."""
    plain, latex = derivative(name, len(arguments) + free)
    if not arguments:
        return Label(plain, latex)
    if len(arguments) == 1:
        return Label(f"{plain} {arguments[0].plain}", f"{latex} {arguments[0].latex}")
    return Label(
        f"{plain}({','.join(x.plain for x in arguments)})",
        f"{latex}({','.join(x.latex for x in arguments)})",
    )


def _in_order(terms: dict[Tree, sp.Expr], truncation: Truncation) -> dict[Tree, sp.Expr]:
    """By order, and bushy trees before tall ones, as tables list them."""

    def place(tree: Tree) -> tuple[int, int, int, str, Tree]:
        letters = vertices(tree)
        return truncation.weight(letters), height(tree), -len(tree[1]), letters, tree

    return {tree: terms[tree] for tree in sorted(terms, key=place)}


def _parsed(text: str, alphabet: Letters) -> list[object]:
    """Nested lists, from text such as A[B,B[A]]."""
    letters = {letter_label(x).plain.replace(" ", ""): x for x in alphabet}
    names = "|".join(map(re.escape, sorted(letters, key=len, reverse=True)))
    tokens = re.findall(f"{names}|.", text.replace(" ", ""))[::-1]
    refusal = WordSeriesError(
        f"{brief(text)} is not a tree in the letters {brief(list(alphabet))}. Write the root "
        'before its subtrees, as in "A[B,B[A]]".'
    )

    def tree() -> list[object]:
        if not tokens or tokens[-1] not in letters:
            raise refusal
        found: list[object] = [letters[tokens.pop()]]
        while tokens[-1:] == ["[" if len(found) == 1 else ","]:
            tokens.pop()
            found.append(tree())
        if len(found) > 1 and (not tokens or tokens.pop() != "]"):
            raise refusal
        return found

    result = tree()
    if tokens:
        raise refusal
    return result
