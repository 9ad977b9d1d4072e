"""What the short words of a job say about its long ones."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from flint import fmpq_mpoly

from ..memory import require_memory
from ..scalars.numbers import Scalar
from ..scalars.quotient import Quotient
from ..settings import check_size
from .truncation import Level, Truncation

SMALL_JOB = 2000  # words
SAMPLE = 50
OVERHEAD_TERMS = 4  # what a polynomial takes in memory apart from its terms
BYTES_PER_WORD, BYTES_PER_TERM = 100, 40


def bulk(x: Scalar) -> int:
    """The size of a coefficient, in terms."""
    if type(x) is Quotient:
        return bulk(x.numerator) + len(x.denominator)
    return OVERHEAD_TERMS + len(x) if type(x) is fmpq_mpoly else 1


class Forecast:
    """Refuses a job as soon as its coefficients show that the result will be too large.

    Once most words of two successive weights have a coefficient, the heavier words are taken to
    have one too, and no smaller a one.
    """

    def __init__(self, truncation: Truncation) -> None:
        self._truncation, self._counts = truncation, truncation.counts()
        self._seen = 1 if sum(self._counts) > SMALL_JOB else truncation.bound
        self._mean = 0.0

    def see(self, level: Level) -> None:
        """Take note of some coefficients, all of one weight."""
        if not level or (weight := self._truncation.weight(next(iter(level)))) <= self._seen:
            return
        if 2 * len(level) < self._counts[weight]:
            return
        sample = list(itertools.islice(level.values(), 0, None, len(level) // SAMPLE + 1))
        mean, earlier = sum(map(bulk, sample)) / len(sample), self._mean
        self._seen, self._mean = weight, mean
        if earlier and mean >= earlier:
            words = sum(self._counts[weight + 1 :]) * len(level) / self._counts[weight]
            check_size(
                words * mean,
                "terms",
                "Ask for shorter words or for words=[...] alone, or put numbers for the symbols",
            )
            require_memory(words * (BYTES_PER_WORD + BYTES_PER_TERM * mean))


class WatchedWords:
    """The words that are not empty, lightest first, for a loop that fills in their `values`."""

    def __init__(self, truncation: Truncation, values: Level) -> None:
        self._truncation, self._values = truncation, values

    def __len__(self) -> int:
        return sum(self._truncation.counts()[1:])

    def __contains__(self, code: object) -> bool:
        return isinstance(code, str) and bool(code) and code in self._truncation

    def __iter__(self) -> Iterator[str]:
        forecast, values = Forecast(self._truncation), self._values
        for weight in range(1, self._truncation.bound + 1):
            words = self._truncation.words(weight)
            yield from words
            if weight < self._truncation.bound:
                forecast.see({code: x for code in words if (x := values.get(code))})
