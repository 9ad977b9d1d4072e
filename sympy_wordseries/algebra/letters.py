"""Letters, the ways to spell a word, and how both are shown."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias, runtime_checkable

import sympy as sp

from ..errors import WordSeriesError, brief
from ..text.display import Label
from ..text.names import label_latex

Letter = str | int | tuple[int, ...]
Letters = tuple[Letter, ...]


@runtime_checkable
class Spelled(Protocol):
    """What has letters of its own, such as a word or an alphabet of modes."""

    @property
    def letters(self) -> Letters: ...


class SpelledAtom:
    """The base of `Word`. It is recognised far faster than a protocol, and indexing needs that."""

    __slots__ = ()

    @property
    def letters(self) -> Letters:
        raise NotImplementedError


# What a user may give. In a word or an alphabet, a string has one letter for each character.
LetterLike: TypeAlias = str | int | sp.Symbol | sp.Integer | Sequence[int]
WordLike: TypeAlias = str | int | Spelled | Iterable[LetterLike]
AlphabetLike: TypeAlias = str | Spelled | Iterable[LetterLike]
Weights: TypeAlias = Mapping[Any, int]  # by letter; a Mapping is invariant in its keys


def as_letter(value: Any) -> Letter:
    if isinstance(value, (str, sp.Symbol)) and str(value):
        return str(value)
    try:
        ordered = isinstance(value, Iterable) and not isinstance(value, (str, bytes, set, dict))
        return (tuple(map(_integer, value)) if ordered else ()) or _integer(value)
    except TypeError:
        raise WordSeriesError(
            f"A letter must be a name, an integer or a tuple of integers; got {brief(value)}."
        ) from None


def _integer(value: Any) -> int:
    if isinstance(value, bool):
        raise TypeError
    return operator.index(value)


def as_letters(value: object) -> Letters:
    """A string is read one character to a letter; a lone integer is a word of one letter."""
    if isinstance(value, SpelledAtom):
        return value.letters
    if type(value) not in (str, list, tuple, int) and isinstance(value, Spelled):
        return tuple(value.letters)
    if isinstance(value, Iterable) and not isinstance(value, (set, frozenset, dict, bytes)):
        return tuple(map(as_letter, value))
    return (as_letter(value),)


def as_alphabet(value: object, name: str = "alphabet") -> Letters:
    if isinstance(value, (set, frozenset)):
        value = sorted(map(as_letter, value), key=letter_order)
    if not isinstance(value, (Iterable, Spelled)):
        raise WordSeriesError(f"{name} must be a string or a list of letters; got {brief(value)}.")
    letters = as_letters(value)
    if len(set(letters)) < len(letters):
        raise WordSeriesError(f"{name} must list each letter once; got {brief(value)}.")
    return letters


def renamed_letters(letters: Letters, names: object) -> Letters:
    """From a dictionary of old and new letters, or from the new alphabet."""
    if isinstance(names, Mapping):
        rule = {as_letter(old): as_letter(new) for old, new in names.items()}
        names = [rule.get(x, x) for x in letters] if set(rule) <= set(letters) else []
    if len(renamed := as_alphabet(names, "names")) != len(letters):
        raise WordSeriesError(
            f"names must have a new letter for each of {brief(list(letters))}, or be a dictionary "
            "from some of these to new ones."
        )
    return renamed


def letter_order(letter: Letter) -> tuple[str, Letter]:
    return type(letter).__name__, letter


def letter_label(letter: Letter) -> Label:
    if isinstance(letter, str):
        return Label(letter, label_latex(letter))
    text = f"({','.join(map(str, letter))})" if isinstance(letter, tuple) else str(letter)
    return Label(text, text)


def subscripted(symbol: str, letter: Letter) -> Label:
    plain, latex = letter_label(letter)
    return Label(f"{symbol}_{plain}", f"{symbol}_{{{latex}}}")


def word_label(letters: Letters) -> Label:
    return _joined_label(list(map(letter_label, letters)), all(map(_needs_no_comma, letters)))


def word_labeller(names: Mapping[str, Letter]) -> Callable[[str], Label]:
    """`word_label` for many words, each given as a string of the letters' `names`."""
    labels = {name: letter_label(x) for name, x in names.items()}
    plain = {ord(name): f"{x.plain}," for name, x in labels.items()}
    typeset = {ord(name): f"{x.latex}," for name, x in labels.items()}
    close = "".join(name for name, x in names.items() if _needs_no_comma(x))

    def label(code: str) -> Label:
        if not code.strip(close):
            return _joined_label([labels[x] for x in code], True)
        text = f"({code.translate(plain)[:-1]})"
        return Label(text, text if plain == typeset else f"({code.translate(typeset)[:-1]})")

    return label


def _needs_no_comma(letter: Letter) -> bool:
    return isinstance(letter, tuple) or (
        isinstance(letter, str) and len(letter) == 1 and letter.isalpha()
    )


def _joined_label(labels: Sequence[Label], close: bool) -> Label:
    if not labels:
        return Label("()", r"\emptyset")
    plain, typeset = zip(*labels, strict=True)
    if close:
        return Label("".join(plain), " ".join(typeset))
    return Label(f"({','.join(plain)})", f"({','.join(typeset)})")
