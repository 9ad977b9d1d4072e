"""Words and Lie elements when some letters commute.

Words that differ by swaps of commuting neighbours form a class, and only the sum of their
coefficients has a meaning. The brackets of the Lyndon words that are the last of their class are a
basis (Lalonde). Each is its own class plus later ones, since it is its own word plus later ones.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.base import Ring
from ..scalars.numbers import Scalar
from ..settings import listed
from .letters import Letter, LetterLike, Letters, as_letters
from .lyndon import expander, is_lyndon, lyndon_codes
from .truncation import Level, code_of

Commuting = Iterable[Iterable[LetterLike]]  # what a user gives: groups that commute
Pairs = tuple[tuple[Letter, Letter], ...]
Swaps = frozenset[str]  # the codes of two letters that commute, in both orders


def as_pairs(commuting: object, letters: Letters) -> Pairs:
    """The pairs within each group that a user lists, in the order of the alphabet."""
    wanted = 'a list of groups that commute, such as [("O", "H")]'
    pairs: set[tuple[Letter, Letter]] = set()
    for group in [] if commuting is None else listed(commuting, "commuting", wanted):
        members = set(as_letters(list(group) if isinstance(group, (set, frozenset)) else group))
        if len(members) < 2 or not members <= set(letters):
            raise WordSeriesError(
                f"commuting must be {wanted}, each of two or more of {brief(list(letters))}; got "
                f"{brief(commuting)}."
            )
        pairs.update(itertools.combinations(sorted(members, key=letters.index), 2))
    return tuple(pair for pair in itertools.combinations(letters, 2) if pair in pairs)


def swaps_of(pairs: Pairs, letters: Letters) -> Swaps:
    """The same pairs as codes."""
    codes = ["".join(code_of(letters.index(x)) for x in pair) for pair in pairs]
    return frozenset(codes + [code[::-1] for code in codes])


def class_of(code: str, swaps: Swaps) -> set[str]:
    """All words that equal this one."""
    found, pending = {code}, [code]
    while pending:
        word = pending.pop()
        for n in range(len(word) - 1):
            if word[n : n + 2] in swaps:
                other = word[:n] + word[n + 1] + word[n] + word[n + 2 :]
                if other not in found:
                    found.add(other)
                    pending.append(other)
    return found


def last_of_class(code: str, swaps: Swaps) -> str:
    """Each letter in turn moves left, as far as it can and as makes the word later."""
    word = ""
    for letter in code:
        place = _place(word, letter, swaps)
        word = word[:place] + letter + word[place:]
    return word


def _place(word: str, letter: str, swaps: Swaps) -> int:
    place = len(word)
    for n in reversed(range(len(word))):
        if word[n] + letter not in swaps:
            break
        if word[n] < letter:
            place = n
    return place


def basis_codes(weights: Sequence[int], total: int, swaps: Swaps) -> Iterable[str]:
    """The Lyndon words of one weight that are the last of their class."""
    return lyndon_codes(weights, total, lambda w: _place(w[:-1], w[-1], swaps) == len(w) - 1)


def dimension(count: int, length: int, swaps: Swaps) -> int:
    """The size of that basis, by Witt's formula for 1 - letters + commuting pairs - triples..."""
    cliques, signed = [""], [1]
    while cliques and len(signed) <= length:
        cliques = [
            clique + x
            for clique in cliques
            for x in map(code_of, range(count))
            if all(y < x and y + x in swaps for y in clique)
        ]
        signed.append((-1) ** len(signed) * len(cliques))
    signed += [0] * length
    sums, sizes = [0], [0]
    for n in range(1, length + 1):
        sums.append(-n * signed[n] - sum(signed[k] * sums[n - k] for k in range(1, n)))
        sizes.append((sums[n] - sum(d * sizes[d] for d in range(1, n) if n % d == 0)) // n)
    return sizes[length]


def reduced(ring: Ring, level: Level, swaps: Swaps) -> Level:
    """Lyndon coordinates of one weight, rewritten on the words of the basis."""
    expansion, lasts = expander(ring), dict[str, str]()

    def on_classes(code: str, x: Scalar) -> Level:
        counts: dict[str, int] = {}
        for word, count in expansion(code).items():
            if word not in lasts:
                last = last_of_class(word, swaps)
                lasts[word] = last if is_lyndon(last) else ""
            counts[lasts[word]] = counts.get(lasts[word], 0) + count
        return {word: x * count for word, count in counts.items() if word and count}

    kept = {code: x for code, x in level.items() if last_of_class(code, swaps) == code}
    others = [code for code in level if code not in kept]
    rest = ring.merge([on_classes(code, level[code]) for code in tracked(others, "Commuting")])
    moved = {}
    while rest:
        code = min(rest)
        moved[code] = rest[code]
        for word, x in on_classes(code, -moved[code]).items():
            rest[word] = ring.total([rest.get(word, 0), x])
            if word == code or not rest[word]:
                del rest[word]
    return ring.merge([kept, moved])
