"""A composition's error in the parts, from its few residuals in the terms of the basic method."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ...algebra.convolution import Convolution
from ...algebra.lyndon import expander
from ...algebra.truncation import Truncation, index_of
from ...scalars.floating import BatchRing, evaluate
from ...scalars.rings import ring_of
from ..theory.flows import Flow
from ..theory.residuals import Theory, kinds_of
from ..theory.rkn import Form
from ..theory.sweep import Sweep

Matrix = NDArray[np.inexact]


def error_matrix(
    graded: Theory, step: Sequence[Flow], parts: Theory, forms: Mapping[str, Form], order: int
) -> Matrix:
    """Takes the residuals of `graded` at this order to those of `forms`, if no lower one is left.

    The error is then a Lie element. Its coordinates follow from its Lyndon words, and each
    bracket is written out in the parts by the logarithm of the basic `step`.
    """
    letters, expansion = len(parts.letters), cast("Callable[[str], Form]", expander(ring_of()))
    terms = _logarithm(step, parts, order)
    words = list(graded.forms(order))
    on_words = np.array([[float(expansion(u).get(v, 0)) for u in words] for v in words])
    brackets = np.zeros((letters**order, len(words)), np.complex128)
    for n, u in enumerate(words):
        for word, x in expansion(u).items():
            factors = (terms[graded.weights[index_of(letter)]] for letter in word)
            brackets[:, n] = brackets[:, n] + float(x) * reduce(np.kron, factors)
    on_forms = [
        sum(float(x) * brackets[_place(word, letters)] for word, x in form.items())
        for form in forms.values()
    ]
    return np.real_if_close(np.array(on_forms) @ np.linalg.inv(on_words))


def _logarithm(step: Sequence[Flow], parts: Theory, order: int) -> list[Matrix]:
    """For each length, the coefficients of all its words."""
    truncation, ring, letters = Truncation(parts.letters, order), BatchRing(), len(parts.letters)
    values = [(complex(evaluate(x.time, 53)), complex(evaluate(x.gradient, 53))) for x in step]
    family = Sweep(kinds_of(step, parts.letters), truncation.nonempty_words()).run(ring, values)
    terms = [np.zeros(letters**n, complex) for n in range(order + 1)]
    for level in Convolution(truncation, ring).log(truncation.levels(family)):
        for word, x in level.items():
            terms[len(word)][_place(word, letters)] = x
    return terms


def _place(word: str, letters: int) -> int:
    return reduce(lambda place, x: place * letters + index_of(x), word, 0)
