"""The sizes of a method's leading error that the literature uses, in double precision."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algebra.lyndon import bracketing, commutator, expander
from ...algebra.truncation import Level, code_of
from ...errors import WordSeriesError, brief
from ...scalars.floating import evaluate
from ...scalars.rings import ring_of
from ...settings import check_size
from .residuals import Theory, conjugation, require_two_parts
from .rkn import Form
from .sweep import A, B
from .verdicts import Judge

Array = NDArray[Any]
# XYZ is [X,[Y,Z]]. The basis has these brackets, and their images when A and B are exchanged.
OMELYAN_BRACKETS = {
    3: "AAB",
    5: "AAAAB AABAB BAAAB",
    7: "AAAAAAB AABAAAB ABAAAAB BAAAAAB AABABAB ABAABAB ABBAAAB BABAAAB BAAABAB",
}
ON_MATRICES = ("spectral", "eigenvalue")
MATRIX_SIZE, MATRIX_SAMPLES = 64, 24
# What shifts no eigenvalue at the leading order does so at a finite step, once it is huge.
OFF_DIAGONAL_SHARE = 3e-4


def error_size(
    judge: Judge, problem: str, measure: str, effective: bool, epsilon: float | None
) -> tuple[int, float]:
    """The order, and the size of the error of the next one."""
    judge.method.require_numbers(f'The measure "{measure}"')
    if epsilon is not None:
        judge.method.require_roles("epsilon")
        epsilon = _checked_epsilon(epsilon)
    # Conjugation leaves the eigenvalues as they are.
    effective = effective or measure == "eigenvalue"
    theory = judge.method.theory(problem)
    verdict = judge.verdicts(problem, effective)[-1]
    length = verdict.order
    found = {w: complex(evaluate(judge.ring.to_expr(x), 53)) for w, x in verdict.residuals.items()}
    words, matrix = _least_error(theory, length, measure, effective, epsilon or 1)
    error = matrix @ np.array([found[w] for w in words])
    if measure in ON_MATRICES:
        return length - 1, _on_random_matrices(theory, length, error, measure, epsilon or 1)
    scale = math.factorial(length) if measure == "lyndon" else 1
    return length - 1, scale * float(np.linalg.norm(error))


def error_terms(
    theory: Theory, length: int, measure: str, effective: bool, epsilon: float
) -> Array:
    """Takes the residuals of this length to numbers whose 2-norm is the measure.

    On random matrices it is the root of the mean square of the entries, or of the eigenvalues'
    shifts: a smooth stand-in for the measure.
    """
    _, matrix = _least_error(theory, length, measure, effective, epsilon)
    if measure not in ON_MATRICES:
        return matrix * (math.factorial(length) if measure == "lyndon" else 1)
    _require_free_parts(theory, measure)
    forms, gram = theory.forms(length), np.zeros((len(matrix),) * 2)
    check_size(len(forms) * MATRIX_SIZE**2, "matrix entries")
    shares = 1 if measure == "spectral" else np.eye(MATRIX_SIZE).clip(OFF_DIAGONAL_SHARE)
    for parts in _random_parts(len(theory.letters)):
        vectors = _eigenvectors(parts, epsilon)
        turned = {code_of(n): vectors.conj().T @ x @ vectors for n, x in enumerate(parts)}
        bracket = bracketing(turned.__getitem__, lambda x, y: x @ y - y @ x)
        rows = np.array([(bracket(word) * shares).ravel() for word in forms])
        gram += (rows.conj() @ rows.T).real / (MATRIX_SAMPLES * MATRIX_SIZE)
    squares, axes = np.linalg.eigh(gram)
    brackets = _matrix(list(forms.values()), list(map(expander(ring_of()), forms)))
    return np.asarray((axes * np.sqrt(squares.clip(0))).T @ np.linalg.solve(brackets, matrix))


def _least_error(
    theory: Theory, length: int, measure: str, effective: bool, epsilon: float
) -> tuple[list[str], Array]:
    """The words of the residuals, and the matrix that takes those to the error's coordinates."""
    forms = theory.forms(length)
    if measure == "omelyan":
        labels, to_residuals = omelyan_basis(theory, length)
    else:
        labels, to_residuals = list(forms), np.eye(len(forms))
    weights = np.array([epsilon ** word.count(B) for word in labels])
    kept = conjugation(theory, length).remaining if effective else {w: {w: 1} for w in forms}
    # The least error that the processor can leave; without one, the system is square.
    system = _matrix(list(kept.values()), [{w: 1} for w in forms]) @ to_residuals / weights
    return list(kept), np.linalg.pinv(system, rcond=0)


def _checked_epsilon(epsilon: Any) -> float:
    try:
        if 0 < float(epsilon) < math.inf:
            return float(epsilon)
    except (TypeError, ValueError):
        pass
    raise WordSeriesError(f"epsilon must be a positive number; got {brief(epsilon)}.")


def _matrix(forms: Sequence[Mapping[str, Any]], elements: Sequence[Mapping[str, Any]]) -> Array:
    """The value of each form on each sum of words."""
    rows = [
        [float(sum(c * x[w] for w, c in form.items() if w in x)) for x in elements]
        for form in forms
    ]
    return np.array(rows).reshape(len(forms), len(elements))


def omelyan_basis(theory: Theory, length: int) -> tuple[list[str], Array]:
    """The brackets, and the matrix that takes their coefficients to the residuals."""
    require_two_parts(theory.letters, 'The measure "omelyan"')
    listed = OMELYAN_BRACKETS.get(length, "").split()
    codes = [x.translate(str.maketrans("AB", order)) for order in (A + B, B + A) for x in listed]
    forms: list[Form] = list(theory.forms(length).values())
    matrix = _matrix(forms, list(map(_right_nested, codes)))
    used = matrix.any(axis=0)  # for a drift and a kick, some brackets vanish
    if used.sum() != len(forms):
        reach = "2 and 4 of a drift and a kick" if theory.rkn else "2, 4 and 6"
        raise WordSeriesError(
            f"Omelyan's basis is known for the orders {reach}, and this method has order "
            f'{length - 1}. Use measure="lyndon".'
        )
    return list(itertools.compress(codes, np.atleast_1d(used))), matrix[:, used]


def _right_nested(code: str) -> Level:
    ring = ring_of()
    letters: Iterator[Level] = ({x: ring.rational(1)} for x in reversed(code))
    return reduce(lambda inner, letter: commutator(ring, letter, inner), letters)


def _on_random_matrices(
    theory: Theory, length: int, residuals: Array, measure: str, epsilon: float
) -> float:
    """The geometric mean of the error's norm, or of the largest shift of an eigenvalue."""
    _require_free_parts(theory, measure)
    count, forms, expansion = len(theory.letters), theory.forms(length), expander(ring_of())
    check_size(count**length * 100, "steps")
    brackets: list[Mapping[str, Any]] = [expansion(word) for word in forms]
    coordinates = np.linalg.solve(_matrix(list(forms.values()), brackets), residuals)
    words = map("".join, itertools.product(map(code_of, range(count)), repeat=length))
    place, error = {word: n for n, word in enumerate(words)}, np.zeros(count**length, complex)
    for c, bracket in zip(coordinates, brackets, strict=True):
        error[[place[word] for word in bracket]] += c * np.array(list(map(float, bracket.values())))
    logarithms = []
    for parts in _random_parts(count):
        matrix = _evaluated(error, parts, length)
        if measure == "spectral":
            size = np.linalg.norm(matrix, 2)
        else:  # the residuals hold the powers of epsilon already, and the sum does not
            vectors = _eigenvectors(parts, epsilon)
            size = np.abs((vectors.conj() * (matrix @ vectors)).sum(axis=0)).max()
        logarithms.append(math.log(size))
    return math.exp(sum(logarithms) / len(logarithms))


def _require_free_parts(theory: Theory, measure: str) -> None:
    if theory.swaps:
        raise WordSeriesError(
            f'The measure "{measure}" is taken on random matrices, which do not commute. Use '
            'measure="lyndon".'
        )
    if theory.rkn:
        raise WordSeriesError(
            f'The measure "{measure}" is taken on random matrices, which are no drift and kick. '
            'Leave out problem="rkn".'
        )


def _eigenvectors(parts: Array, epsilon: float) -> Array:
    return np.linalg.eigh(parts.sum(axis=0) + (epsilon - 1) * parts[1])[1]


@lru_cache(maxsize=2)
def _random_parts(count: int) -> Array:
    """Hermitian and of norm 1. NumPy promises the same stream from its legacy generator."""
    shape = (2, MATRIX_SAMPLES, count, MATRIX_SIZE, MATRIX_SIZE)
    real, imaginary = np.random.RandomState(0).standard_normal(shape)
    parts = real + real.swapaxes(-1, -2) + 1j * (imaginary - imaginary.swapaxes(-1, -2))
    return np.asarray(parts / np.abs(np.linalg.eigvalsh(parts)).max(axis=-1)[..., None, None])


def _evaluated(coefficients: Array, parts: Array, length: int) -> Array:
    """A sum over all words, each cut in the middle, so that few products are formed."""
    products = [np.eye(MATRIX_SIZE)[None]]
    for _ in range((length + 1) // 2):
        products.append((products[-1][:, None] @ parts).reshape(-1, MATRIX_SIZE, MATRIX_SIZE))
    left, right = products[length // 2], products[-1]
    sums = np.tensordot(coefficients.reshape(len(left), len(right)), right, 1)
    return np.asarray((left @ sums).sum(axis=0))
