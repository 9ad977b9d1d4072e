"""What every ring of coefficients offers to the algorithms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import sympy as sp

from ..memory import watch_memory
from ..progress import tracked_if_long
from .numbers import Scalar
from .quotient import Quotient
from .seeds import Needs
from .sizes import check_digits, check_squares, multiply

K = TypeVar("K")


class Ring:
    """Elements are plain numbers or polynomials with their own + - and *.

    That arithmetic is raw. `tidy`, `total` and `merge` bring a result to the form in which zero is
    falsy; algorithms call them once for each coefficient.
    """

    needs: Needs
    precision: int | None = None  # bits that results are rounded to; None in an exact ring
    guard: int = 0  # further bits carried while computing

    def __call__(self, expr: sp.Expr) -> Scalar:
        raise NotImplementedError

    def to_expr(self, x: Scalar) -> sp.Expr:
        raise NotImplementedError

    def rational(self, numerator: int, denominator: int = 1) -> Scalar:
        raise NotImplementedError

    def inverse(self, x: Scalar) -> Scalar:
        raise NotImplementedError

    def magnitude(self, x: Scalar) -> Any:
        """A rough size, to tell rounding errors from values."""
        raise NotImplementedError

    def lifter(self, source: Ring) -> Callable[[Scalar], Scalar]:
        """The map into this ring from one that it contains."""
        raise NotImplementedError

    def tidy(self, x: Scalar) -> Scalar:
        return x

    def is_zero(self, x: Scalar) -> bool:
        """The thorough test, for a verdict."""
        return not self.tidy(x)

    def total(self, parts: Iterable[Scalar]) -> Scalar:
        watch_memory()
        return self.tidy(sum(parts))

    def merge(self, parts: Sequence[dict[K, Scalar]]) -> dict[K, Scalar]:
        """Add sparse vectors, and drop the zeros."""
        tidy = self.tidy
        return {key: y for key, x in _entries(add_up(parts)) if (y := tidy(x))}

    def power(self, x: Scalar, exponent: int) -> Scalar:
        if exponent < 0:
            x, exponent = self.inverse(x), -exponent
        result = self.rational(1)
        while exponent:
            if exponent & 1:
                result = self.tidy(multiply(result, x))
            exponent >>= 1
            if exponent:
                check_digits(_top(x), 2 * exponent)
                root, x = x, self.tidy(multiply(x, x))
                check_squares(_top(root), _top(x), exponent)
        return result


def _top(x: Scalar) -> Scalar:
    return x.numerator if type(x) is Quotient else x


def _entries(vector: dict[K, Scalar]) -> Iterable[tuple[K, Scalar]]:
    """Fractions are so dear to add and to cancel that one vector of them can take minutes."""
    has_fractions = type(next(reversed(vector.values()), None)) is Quotient
    return tracked_if_long(vector.items(), "Sums") if has_fractions else vector.items()


def add_up(parts: Sequence[dict[K, Scalar]]) -> dict[K, Scalar]:
    if len(parts) == 1:
        return parts[0]
    sums = dict(parts[0]) if parts else {}
    for part in parts[1:]:
        for key, x in _entries(part):
            sums[key] = sums[key] + x if key in sums else x
    return sums
