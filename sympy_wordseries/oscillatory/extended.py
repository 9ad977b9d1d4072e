"""Coefficients of extended word series: a shift of the angles, and a family."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy as sp

from ..algebra.family import Family, FamilyExtension, FamilyLike, family_like, table_of
from ..algebra.letters import WordLike
from ..algebra.membership import ShuffleRelation
from ..algebra.symbolic import Edit, dictionary_code, edited
from ..algebra.vectors import from_levels, reciprocal
from ..algebra.word import Word
from ..errors import WordSeriesError, brief
from ..scalars.deciding import is_zero
from ..scalars.rings import canonical
from ..storage import Call, printed
from ..text.display import Block, Label, definitions
from ..text.parsing import as_expr
from .fourier_modes import Modes, as_modes, modes_after
from .mode_alphabet import AnglesLike
from .runs import exact_flow


class ExtendedFamily(FamilyExtension):
    """The pair (v, delta) over an alphabet of modes. ``*`` is the extended product, in time order.

    Indexing by a word gives its coefficient in delta. A plain family counts as (0, delta).

    Args:
        vector: The shift v, with one entry for each angle.
        family: delta, on the letters of `modes`.
        modes: The letters and their frequencies.

    >>> t, w = sp.symbols("t omega", positive=True)
    >>> modes = ws.Modes([-1, 1], omega=w)
    >>> turn = ws.ExtendedFamily(t * w, modes.beta(1) * 0 + 1, modes)
    >>> (turn * modes.beta(1).exp())[1]
    exp(I*omega*t)
    """

    __slots__ = ("_family", "_modes", "_vector")
    _vector: tuple[Any, ...]
    _family: Family
    _modes: Modes

    def __new__(cls, vector: AnglesLike, family: FamilyLike, modes: Modes) -> ExtendedFamily:
        obj = sp.Expr.__new__(cls)
        obj._start(vector, family, as_modes(modes))  # noqa: SLF001 (SymPy calls no __init__)
        return obj

    def _start(self, vector: object, family: object, modes: Modes) -> None:
        self._modes, self._vector = modes, modes.rep.direction(vector)
        self._family = modes.rep.own(family, "family")

    @property
    def vector(self) -> tuple[sp.Expr, ...]:
        """The shift v of the angles."""
        return self._vector

    @property
    def family(self) -> Family:
        """The family delta."""
        return self._family

    @property
    def modes(self) -> Modes:
        """The letters and their frequencies."""
        return self._modes

    def __getitem__(self, word: WordLike) -> sp.Expr:
        return self._family[word]

    def items(self) -> list[tuple[Word, sp.Expr]]:
        """The words of delta whose coefficient is not zero, each with it."""
        return self._family.items()

    def in_group(self) -> bool:
        """Whether delta is in the group."""
        return self._family.in_group()

    def in_algebra(self) -> bool:
        """Whether delta is in the Lie algebra."""
        return self._family.in_algebra()

    def failing_relation(self, of: str = "group") -> ShuffleRelation | None:
        """Why delta is not a member.

        Args:
            of: ``"group"`` or ``"algebra"``.

        Returns:
            A shuffle relation that fails, or None.
        """
        return self._family.failing_relation(of)

    def _like(self, vector: Any, family: Any) -> ExtendedFamily:
        return ExtendedFamily([canonical(sp.sympify(x)) for x in vector], family, self._modes)

    def _operand(self, other: Any) -> ExtendedFamily:
        if not isinstance(other, ExtendedFamily):
            return ExtendedFamily(0, family_like(self._family, other), self._modes)
        if _waves(self._modes) != _waves(other.modes):
            raise WordSeriesError(
                f"The modes differ: {brief(self._modes.letters)} and "
                f"{brief(other.modes.letters)}. Build both over the same Modes."
            )
        return other

    def _plus(self, other: Any) -> ExtendedFamily:
        other = self._operand(other)
        return self._like(map(sp.Add, self._vector, other.vector), self._family + other.family)

    def _scaled(self, factor: Any) -> ExtendedFamily:
        factor = as_expr(factor, "A factor")
        return self._like((factor * x for x in self._vector), factor * self._family)

    def _divided(self, divisor: Any) -> ExtendedFamily:
        return self._scaled(reciprocal(divisor))

    def _times(self, other: Any) -> ExtendedFamily:
        other = self._operand(other)
        vector = (
            self[()] * v + other[()] * u for u, v in zip(self._vector, other.vector, strict=True)
        )
        return self._like(vector, self._family * self._modes.Xi(self._vector, other.family))

    def _after_family(self, family: Family) -> ExtendedFamily:
        return self._operand(family) * self

    def inverse(self) -> ExtendedFamily:
        """The inverse in the extended group."""
        if not is_zero(self[()] - 1):
            raise WordSeriesError(
                f"inverse needs the coefficient 1 for the empty word; it is {self[()]}. "
                "For an element of the Lie algebra, take .exp() first."
            )
        back = [-x for x in self._vector]
        return self._like(back, self._modes.Xi(back, self._family.inverse()))

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        power = as_expr(exponent, "The exponent")
        if not power.is_Integer:
            raise WordSeriesError(
                f"The exponent must be an integer; got {power}. For a symbolic number of steps, "
                "see the argument steps of step and local_error."
            )
        base, result = self.inverse() if power < 0 else self, self._operand(1)
        for bit in bin(abs(int(power)))[2:]:
            result = result * result * base if bit == "1" else result * result
        return result

    def exp(self) -> ExtendedFamily:
        """The flow of this vector field over a unit of time."""
        moving = Modes(self._modes.args[0], self._vector)
        field = moving.rep.perturbation(self._family, None, None, None, None)
        phases, levels = exact_flow(moving, field, sp.S.One)
        family = from_levels(Family, phases.truncation, phases.ring, levels)
        return ExtendedFamily(self._vector, family, self._modes)

    def bracket(self, other: ExtendedFamily | FamilyLike) -> ExtendedFamily:
        """The bracket of the extended Lie algebra.

        Args:
            other: An element over the same modes.

        Returns:
            The commutator, whose vector is 0.
        """
        other, xi = self._operand(other), self._modes.xi
        turned = xi(self._vector, other.family) - xi(other.vector, self._family)
        return ExtendedFamily(0, turned + self._family.bracket(other.family), self._modes)

    def change_variables(self, kappa: ExtendedFamily | FamilyLike) -> ExtendedFamily:
        """This vector field, or this map, in the variables X of x = W_kappa(X).

        Args:
            kappa: An element of the group, over the same modes.

        Returns:
            The transformed element.
        """
        kappa, modes = self._operand(kappa), self._modes
        if self[()] != 0:
            return kappa * self * kappa.inverse()
        moved = kappa.family * modes.Xi(kappa.vector, self._family) - modes.xi(
            self._vector, kappa.family
        )
        return ExtendedFamily(self._vector, moved * kappa.family.inverse(), modes)

    def _edited(self, edit: Edit) -> ExtendedFamily:
        family, vector = edited(self._family, edit), [edit(x, "the vector") for x in self._vector]
        return ExtendedFamily(vector, family, modes_after(self._modes, edit))

    @property
    def free_symbols(self) -> set[Any]:
        return self._family.free_symbols.union(*(x.free_symbols for x in self._vector))

    def __bool__(self) -> bool:
        return bool(self._family) or not all(map(is_zero, self._vector))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, ExtendedFamily):
            shifts = zip(self._vector, other.vector, strict=True)
            same = _waves(self._modes) == _waves(other.modes) and all(
                is_zero(u - v) for u, v in shifts
            )
            return same and self._family == other.family
        return all(map(is_zero, self._vector)) and self._family == other

    def __hash__(self) -> int:
        return hash(self._family)

    def _build_args(self) -> tuple[Any, ...]:
        return sp.Tuple(*self._vector), self._family, self._modes

    def _letters_used(self) -> Iterable[object]:
        return self._modes.letters

    def _call(self) -> Call:
        return (list(self._vector), self._family, self._modes), {}

    def _code(self, printer: Any) -> str:
        """For ``lambdify``: the pair of the vector and the family."""
        vector = "".join(f"{printed(printer, x)}, " for x in self._vector)
        return f"(({vector}), {dictionary_code(self.items(), printer)})"

    def _blocks(self) -> list[Block]:
        shift = self._vector[0] if len(self._vector) == 1 else sp.Tuple(*self._vector)
        return [definitions((Label("v", "v"), shift)), table_of(self._family)]


def _waves(modes: Modes) -> dict[object, object]:
    return dict(zip(modes.letters, modes.vectors, strict=True))
