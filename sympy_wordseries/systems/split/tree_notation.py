"""Trees of a potential as V''(p,p), |V'|^2 and their like: written, and read again."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...algebra.b_series import applied
from ...errors import WordSeriesError, brief
from ...text.display import Label
from .force_trees import KINETIC, Rooted, canonical, half_of, joined, rootings, vertex_count

_V = Label("V", "V")
_TOKEN = re.compile(r"V\^\(\d{1,3}\)|V'*|\|(?:\^|\*\*)2|\S")


class Notation(NamedTuple):
    """With a mass matrix, each contraction holds its inverse, and v is that inverse times p."""

    matrix: bool = False

    def scalar(self, tree: Rooted) -> Label:
        """A square where it is one; otherwise the highest derivative stands outermost."""
        if tree == KINETIC:
            return self._square(Label("p", "p"))
        if (half := half_of(tree)) is not None:
            return self._square(self._vector(half))
        root = max(rootings(tree), key=lambda x: (x[0] + len(x[1]), x == tree, x))
        if root == (1, ()):
            (velocity,) = self._arguments(root)
            return Label(f"V' {velocity.plain}", rf"\nabla V\cdot {velocity.latex}")
        return applied(_V, self._arguments(root))

    def _vector(self, tree: Rooted) -> Label:
        arguments = self._arguments(tree)
        return applied(_V, arguments, free=1) if arguments else Label("V'", r"\nabla V")

    def _arguments(self, tree: Rooted) -> list[Label]:
        vectors = [self._vector(x) for x in sorted(tree[1], key=vertex_count)]
        if not self.matrix:
            return [Label("p", "p")] * tree[0] + vectors
        raised = [Label(f"M^-1 {plain}", f"M^{{-1}} {latex}") for plain, latex in vectors]
        return [Label("v", "v")] * tree[0] + raised

    def _square(self, vector: Label) -> Label:
        plain, latex = vector
        if not self.matrix:
            return Label(f"|{plain}|^2", rf"\lvert {latex}\rvert^{{2}}")
        left = Label(f"({plain})", f"({latex})") if " " in plain else vector
        return Label(f"{left.plain}^T M^-1 {plain}", f"{left.latex}^{{T}} M^{{-1}} {latex}")


def parsed(text: object) -> Rooted:
    """The tree that some text spells, in the notation without a mass and from any of its roots."""
    refusal = WordSeriesError(
        f'{brief(text)} is not a term in V and p. Write it as in "|p|^2", "V\'\'(p,p)", '
        '"|V\'\' p|^2" or "V^(4)(p,p,p,V\')".'
    )
    if not isinstance(text, str):
        raise refusal
    tokens = _TOKEN.findall(text.replace("∇V", "V'"))[::-1]

    def take(*wanted: str) -> None:
        if not tokens or tokens.pop() not in wanted:
            raise refusal

    def term(free: int) -> Rooted:
        name = tokens.pop() if tokens else ""
        order = int(name[3:-1]) if name.startswith("V^") else name.count("'")
        if not name.startswith("V") or order < free:
            raise refusal
        bracketed, vectors = order - free > 1 or tokens[-1:] == ["("], []
        for n in range(order - free):
            if bracketed:
                take("," if n else "(")
            if tokens[-1:] == ["p"]:
                tokens.pop()
            else:
                vectors.append(term(free=1))
        if bracketed:
            take(")")
        return joined(order - free - len(vectors), *vectors)

    if tokens[::-1] in (["|", "p", end] for end in ("|^2", "|**2")):
        return KINETIC
    if tokens[-1:] == ["|"]:
        tokens.pop()
        half = term(free=1)
        take("|^2", "|**2")
        tree = joined(half[0], *half[1], half)
    else:
        tree = term(free=0)
    if tokens:
        raise refusal
    return canonical(tree)
