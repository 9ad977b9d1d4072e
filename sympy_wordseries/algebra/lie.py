"""Between words and nested commutators: coordinates, expansions and labels."""

from __future__ import annotations

from collections.abc import Callable

from ..errors import WordSeriesError
from ..progress import tracked
from ..settings import check_size
from ..text.display import Label
from .bases import Bracket, expanded
from .letters import Letter, letter_label, subscripted
from .lyndon import bracketing
from .rep import Rep
from .truncation import Levels, Truncation


def commutator_label(left: Label, right: Label) -> Label:
    return Label(f"[{left.plain},{right.plain}]", f"[{left.latex},{right.latex}]")


def generator_label(letter: Letter) -> Label:
    """A name stands for itself; the mode k for the field f_k."""
    return letter_label(letter) if isinstance(letter, str) else subscripted("f", letter)


def require_all_words(truncation: Truncation) -> None:
    if truncation.chosen is not None:
        raise WordSeriesError(
            "Lyndon coordinates depend on all words with the same letters, and words=[...] keeps "
            "only factors. Truncate with length= instead."
        )


def lyndon_levels(rep: Rep) -> Levels:
    """The Lyndon coordinates of a family that is trusted to be in the Lie algebra."""
    from .elimination import lyndon_coordinates  # loads NumPy

    require_all_words(rep.truncation)
    values = lyndon_coordinates(rep.levels, len(rep.truncation.letters))
    return rep.truncation.levels(rep.ring.merge([values]))


def word_levels(rep: Rep) -> Levels:
    """The coefficients of words, from Lyndon coordinates."""
    ring, counts = rep.ring, rep.truncation.counts()
    check_size(sum(min(count, len(rep.levels[n]) * 2**n) for n, count in enumerate(counts)))
    bracket: Callable[[str], Bracket] = bracketing(lambda code: code, lambda u, v: (u, v))
    return [
        expanded(ring, ((bracket(code), x) for code, x in level.items()))
        for level in tracked(rep.levels, "Commutators")
    ]


def dynkin_levels(rep: Rep) -> Levels:
    """The coefficients of left-nested commutators, from those of words."""
    ring, levels = rep.ring, []
    for level in rep.levels:
        terms = {code: x * ring.rational(1, len(code)) for code, x in level.items()}
        rising = {w: x for w, x in terms.items() if len(w) == 1 or w[0] < w[1]}
        falling = {w[1::-1] + w[2:]: -x for w, x in terms.items() if w[1:] and w[0] > w[1]}
        levels.append(ring.merge([rising, falling]))
    return levels
