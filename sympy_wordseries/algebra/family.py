"""Coefficient families: the coefficients of a word series."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sympy as sp

from ..errors import WordSeriesError
from ..scalars.numbers import as_expr
from ..settings import check_size, one_of
from ..text.display import Block, Label, Row, prose
from .letters import Letters
from .membership import Membership, ShuffleRelation
from .shuffles import ShuffleElement
from .symbolic import Linear
from .truncation import Truncation
from .vectors import WordVector

if TYPE_CHECKING:
    from .lie import LieElement


class Family(WordVector):
    """A coefficient for each word of a truncation. ``*`` is the convolution, in time order.

    Truncate by ``length=``, by ``weights={letter: n}`` with ``weight=``, or to the factors of
    ``words=[...]``. An operation on two families keeps the words that both have. `nonzero` lists
    divisors that the coefficients assume but do not show; ``subs`` refuses to make one vanish.

    >>> A, B = (ws.Family({x: 1}, alphabet="AB", length=3) for x in "AB")
    >>> Z = (A.exp() * B.exp()).log()
    >>> Z["AB"], Z.in_algebra()
    (1/2, True)
    >>> A.bracket(B)
    word  coefficient
    AB    1
    BA    -1
    """

    __slots__ = ()

    @property
    def alphabet(self) -> Letters:
        return self._truncation.letters

    @property
    def length(self) -> int:
        """The length of the longest words."""
        return self._truncation.bound // min(self._truncation.weights or (1,))

    def __getitem__(self, word: Any) -> Any:
        """A word's coefficient; for a sum of words, the same sum of coefficients."""
        if not isinstance(word, ShuffleElement):
            return super().__getitem__(word)
        algebra, left, right = self._beside(self._from_pairs(self._truncation, word.items()))
        terms = (
            x * b[code]
            for a, b in zip(left, right, strict=True)
            for code, x in a.items()
            if code in b
        )
        return algebra.ring.to_expr(algebra.ring.total(terms))

    def truncated(self, length: int | None = None, **truncation: Any) -> Family:
        """The same family on fewer words."""
        return self._on(Truncation.of(self.alphabet, length, **truncation))

    def _on(self, truncation: Truncation) -> Family:
        if truncation.common(self._truncation).size() < truncation.size():
            raise WordSeriesError(
                f"The family is known only for {self._truncation.keywords()}, and is needed for "
                f"{truncation.keywords()}. Build it with the larger truncation."
            )
        return self._new(truncation, self._ring, self._moved(truncation, self._ring))

    def _operand(self, other: Any) -> Family:
        if isinstance(other, Linear):
            return super()._operand(other._as_family() if hasattr(other, "_as_family") else other)
        return self._from_pairs(self._truncation, [((), other)])

    def _times(self, other: Any) -> Any:
        if hasattr(other, "_after_family"):
            return other._after_family(self)
        algebra, left, right = self._beside(self._operand(other))
        return self._new(algebra.truncation, algebra.ring, algebra.product(left, right))

    def bracket(self, other: Any) -> Family:
        """The commutator for the convolution."""
        algebra, left, right = self._beside(self._operand(other))
        return self._new(algebra.truncation, algebra.ring, algebra.bracket(left, right))

    def inverse(self) -> Family:
        """The inverse for the convolution."""
        if not self._levels[0]:
            raise WordSeriesError(
                "inverse needs a family whose empty word has a coefficient other than 0. "
                "For an element of the Lie algebra, take .exp() first."
            )
        return self._with(self._algebra.inverse(self._levels))

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        power = as_expr(exponent, "The exponent")
        if not power.is_Integer or (abs(power) > 1000 and self[()] == 1):
            return (power * self.log()).exp()
        check_size(abs(int(power)) if self._levels[0] else 0, "digits")
        base = self.inverse() if power < 0 else self
        return self._with(self._algebra.power(base._levels, abs(int(power))))

    def exp(self) -> Family:
        """The exponential for the convolution; it maps the Lie algebra onto the group."""
        series = self._with(self._algebra.exp(self._levels))
        return series * sp.exp(self[()]) if self._levels[0] else series

    def log(self) -> Family:
        """The inverse of `exp`."""
        if not self._ring.is_zero(self._value("") - 1):
            raise WordSeriesError(
                f"log needs a family whose empty word has the coefficient 1; it has {self[()]}. "
                "Add the unit, or divide by that coefficient."
            )
        return self._with(self._algebra.log(self._levels))

    def change_variables(self, kappa: Family) -> Family:
        """The vector field, or the map, in the variables X of x = W_kappa(X)."""
        kappa = self._operand(kappa)
        return kappa * self * kappa.inverse()

    def in_group(self) -> bool:
        """Whether the shuffle relations hold, as far as the truncation reaches."""
        return Membership(self._algebra, self._levels, group=True).holds()

    def in_algebra(self) -> bool:
        """Whether every shuffle of two words sums to zero, as far as the truncation reaches."""
        return Membership(self._algebra, self._levels, group=False).holds()

    def failing_relation(self, of: str = "group") -> ShuffleRelation | None:
        """A shortest relation of the ``"group"`` or the ``"algebra"`` that fails, if any does."""
        group = one_of(of, "of", ("group", "algebra")) == "group"
        return Membership(self._algebra, self._levels, group).failing_relation()

    def _require_algebra(self, name: str) -> None:
        relation = None if self.in_algebra() else self.failing_relation("algebra")
        if relation is not None:
            raise WordSeriesError(
                f"{name} must be in the Lie algebra, but its sum over the shuffle of "
                f"{relation.left} and {relation.right} is {relation.found}, not 0. "
                "For an element of the group, take .log() first."
            )

    def lie(self) -> LieElement:
        """The same element of the Lie algebra, in the Lyndon basis."""
        from .lie import LieElement  # Lie elements are built on families

        self._require_algebra("The family")
        return LieElement._from_family(self)

    def _table(self, name: Label | None = None) -> Block:
        rows = (Row(self._label(code), self._formula(code)) for code in self._codes())
        heading = (prose("word"), name or prose("coefficient"))
        if not self:
            return Block([Row(prose("all"), Label("0", "0"))], 1, heading=heading)
        return Block(rows, self._size(), heading=heading)

    def _blocks(self) -> list[Block]:
        return [self._table()]


def as_family(value: Any, name: str) -> Family:
    family = value._as_family() if hasattr(value, "_as_family") else value
    if not isinstance(family, Family):
        raise WordSeriesError(
            f"{name} must be a Family or a LieElement; got a {type(value).__name__}."
        )
    return family
