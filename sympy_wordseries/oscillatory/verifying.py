"""A numerical check of universal coefficients, word by word, against their definition."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import sympy as sp

from ..algebra.family import Family
from ..progress import tracked
from ..scalars.trials import Trial, relative, tolerance_for
from ..text.values import sampled_values
from ..text.verification import Verification
from .fourier_modes import Modes

Letters = tuple[Any, ...]
Table = dict[Letters, Any]
ALL_SHUFFLES = 5  # longer words are only split after their first letter


def verify_coefficients(
    modes: Modes, beta: Family, kappa: Family, beta_hat: Family, kept: bool, given: Any
) -> Verification:
    """`kept` says that some modes stay although they oscillate."""
    tables = [{word.letters: c for word, c in x.items()} for x in (beta, kappa, beta_hat)]
    exprs = [*modes.omega, *(c for table in tables for c in table.values())]
    values, tolerance = sampled_values(exprs, given), tolerance_for(exprs)
    trial, truncation = Trial(values, (), 0), kappa.rep.truncation
    words = [tuple(truncation.decode(code)) for code in truncation.nonempty_words()]
    old, change, new = (
        dict.fromkeys([(), *words], 0)
        | dict(zip(x, trial.given(list(x.values()))({}), strict=True))
        for x in tables
    )
    rates = trial.given([sp.I * x for x in modes.omega])({})
    vectors = dict(zip(modes.letters, modes.vectors, strict=True))

    def frequency(word: Letters) -> list[Any]:
        mode = map(sum, zip(*(vectors[x] for x in word), strict=True))
        return [k * rate for k, rate in zip(mode, rates, strict=True)]

    def equation(word: Letters) -> list[Any]:
        splits = [(word[:n], word[n:]) for n in range(len(word) + 1)]
        return [
            *(x * change[word] for x in frequency(word)),
            *(new[u] * change[v] for u, v in splits),
            *(-change[u] * old[v] for u, v in splits),
        ]

    checks = {
        "conjugacy": ((w, equation(w)) for w in tracked(words, "Verifying")),
        "shuffle relations": _shuffle_relations(change, words),
        "gauge": ((w, [change[w]]) for w in words if len(w) == 1 and new[w] and not kept),
        "commutes": ((w, [x * new[w] for x in frequency(w)]) for w in words if not kept),
    }
    top = max(map(len, words), default=0)
    residuals = {name: _by_length(sums, top) for name, sums in checks.items()}
    residuals["shuffle relations"][0] = relative(change[()] - 1, 1)
    if kept:
        del residuals["gauge"], residuals["commutes"]
    return Verification(residuals, tolerance, values)


def _by_length(sums: Iterable[tuple[Letters, list[Any]]], top: int) -> list[float]:
    worst = [0.0] * (top + 1)
    for word, terms in sums:
        worst[len(word)] = max(worst[len(word)], relative(sum(terms), sum(map(abs, terms))))
    return worst


def _shuffle_relations(kappa: Table, words: list[Letters]) -> Iterator[tuple[Letters, list[Any]]]:
    for word in words:
        for n in range(1, len(word) // 2 + 1 if len(word) <= ALL_SHUFFLES else 2):
            u, v = word[:n], word[n:]
            if all(w in kappa for w in _shuffled(u, v)):
                mixed = (count * kappa[w] for w, count in _shuffled(u, v).items())
                yield word, [-kappa[u] * kappa[v], *mixed]


@lru_cache(maxsize=4096)
def _shuffled(u: Letters, v: Letters) -> Counter[Letters]:
    """Apart from the package's own shuffle, which is among the things under test."""
    if not u or not v:
        return Counter([u + v])
    first = Counter({u[:1] + w: n for w, n in _shuffled(u[1:], v).items()})
    return first + Counter({v[:1] + w: n for w, n in _shuffled(u, v[1:]).items()})
