"""The universal normal form: kappa and beta-hat, which depend on the frequencies alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import sympy as sp

from ..algebra.convolution import negated, scaled
from ..algebra.family import Family, FamilyLike, table_of
from ..algebra.growth import Forecast
from ..algebra.letters import Weights, WordLike
from ..algebra.symbolic import Edit, Substitutable, edited
from ..algebra.truncation import Level, Levels, Truncation
from ..algebra.vectors import from_levels
from ..errors import WordSeriesError, brief
from ..progress import tracked, tracked_if_long
from ..scalars.base import Ring, add_up
from ..scalars.floating import context_with
from ..scalars.lattices import saturated
from ..scalars.numbers import ExprLike, Scalar
from ..scalars.polynomials import without_collection
from ..scalars.rings import ring_of
from ..settings import one_of
from ..storage import Call, StoredValue
from ..text.display import Block, Displayed, Label
from ..text.parsing import as_expr
from ..text.verification import Verification
from .dense_words import dense_normal_form, suits_dense_words
from .drift import Drift, inverse_series
from .extended import ExtendedFamily
from .fourier_modes import Modes, as_modes, modes_after
from .gauge import GAUGES, Graded, normalise, transformed
from .mode_alphabet import AnglesLike
from .spectrum import Vector, VectorsLike
from .verifying import verify_coefficients


def normal_form(
    modes: Modes,
    length: int | None = None,
    gauge: str = "product",
    *,
    beta: FamilyLike | None = None,
    keep: VectorsLike = (),
    words: Iterable[WordLike] | None = None,
    weights: Weights | None = None,
    weight: int | None = None,
) -> NormalForm:
    """The change of variables kappa that leaves only the nonoscillatory words, in beta-hat.

    Args:
        modes: The letters and their frequencies.
        length: Keep the words of up to this many letters.
        words: Or keep only these words and their factors.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.
        gauge: In the ``"product"`` gauge kappa has one exponential for each length; in the
            ``"exponential"`` one, log(kappa) vanishes on nonoscillatory words.
        beta: Any element of the Lie algebra; by default, 1 on each letter.
        keep: Modes that count as resonant.

    Returns:
        kappa and beta-hat, with what follows from them.

    >>> w = sp.Symbol("omega", positive=True)
    >>> nf = ws.normal_form(ws.Modes([-1, 0, 1], omega=w), length=3)
    >>> nf.kappa[1], nf.beta_hat[1, -1], nf.beta_hat[1, -1, 0]
    (-I/omega, -I/omega, 1/(2*omega**2))
    """
    field = as_modes(modes).rep.perturbation(beta, length, words, weights, weight)
    near = modes.rep.spectrum.vectors(keep, "keep")
    is_kept = modes.rep.spectrum.kept(near)
    if modes.rep.spectrum.precision is not None:
        met = map(modes.rep.vector, modes.rep.shortest_words(field.rep.truncation).values())
        modes.rep.spectrum.warn_of_small_divisors(k for k in met if not is_kept(k))
    kept = (lambda code: is_kept(modes.rep.vector(code))) if near else None
    kappa, beta_hat = solve_homological(modes, field, one_of(gauge, "gauge", GAUGES), kept)
    return NormalForm(modes, field, kappa, beta_hat, gauge, keep=near)


def solve_homological(
    modes: Modes,
    field: Family,
    gauge: str,
    kept: Callable[[str], bool] | None = None,
    target: Family | None = None,
    drift: Drift | None = None,
) -> tuple[Family, Family]:
    """kappa, and the new field, which on the words that are not kept equals `target`, or 0."""
    spectrum, truncation = modes.rep.spectrum, field.rep.truncation
    # With letters alone, a word of n letters has the factor (i omega)**-n: leave that to the end.
    homogeneous = target is None and all(
        len(code) == 1 for level in field.rep.levels for code in level
    )
    factor = (
        sp.S.One
        if not homogeneous
        else sp.I * (spectrum.basis[0] if len(spectrum.basis) == 1 else 1)
    )
    rates = [sp.I * x / factor for x in spectrum.basis]
    ring = ring_of(rates, field.rep.ring, spectrum.floats, guard=_guard_bits(modes, truncation))
    rate = spectrum.combinations(ring, rates)
    inverse = cache(lambda key: ring.inverse(rate(key)) if key else None)

    def stays(code: str) -> bool:
        return bool(kept and kept(code)) or not modes.rep.key(code)

    def reciprocal(code: str) -> Scalar | None:
        return None if kept and kept(code) else inverse(modes.rep.key(code))

    graded = {n: level for n, level in enumerate(field.rep.moved(truncation, ring)) if level}
    rational = ring.precision is None and not (ring.needs.units or kept or drift)
    keys = modes.rep.shortest_words(truncation) if rational and homogeneous else {}
    if keys and suits_dense_words(truncation, graded.get(1, {}), list(map(inverse, keys))):
        reciprocals = {key: inverse(key) for key in keys}
        kappa, normal = dense_normal_form(truncation, graded[1], modes.rep.key, reciprocals, gauge)
    else:
        goal = truncation.empty() if target is None else target.rep.moved(truncation, ring)
        words = _Words(truncation, ring, reciprocal, goal, drift)
        direct = None if drift or target is not None else words.linearising(graded, stays)
        kappa, normal = (direct, {}) if direct else words.normalising(graded, gauge)
    # A word that was removed leaves no divisor in sight, though it would stay at a resonance.
    symbolic = any(x.free_symbols for x in spectrum.basis)
    divisors = (
        map(spectrum.exact_frequency, modes.rep.shortest_words(truncation))
        if symbolic and not kept
        else ()
    )
    final = ring_of([factor], ring, nonzero=divisors)
    lift, power = final.lifter(ring), cache(lambda n: final.power(final(factor), -n))
    finish = final.tidy if ring.needs.units else lambda x: x

    def finished(level: Level, offset: int) -> Level:
        known: dict[tuple[int, int], Scalar] = {}  # many words share a coefficient
        for w, x in tracked_if_long(level.items(), "Coefficients"):
            if (id(x), len(w)) not in known:
                known[id(x), len(w)] = finish(power(len(w) - offset) * lift(x))
        return {w: known[id(x), len(w)] for w, x in level.items()}

    def family(graded: dict[int, Level], offset: int) -> Family:
        levels = [finished(graded.get(n, {}), offset) for n in range(truncation.bound + 1)]
        return from_levels(Family, truncation, final, levels)

    with without_collection():
        return family(kappa, 0), family(normal, 1)


def _guard_bits(modes: Modes, truncation: Truncation) -> int:
    """Terms with small divisors can be far larger than their sum."""
    if modes.rep.spectrum.precision is None:
        return 0
    sizes = [
        context_with(53).mag(x)
        for x in map(modes.rep.spectrum.numbers(), modes.rep.shortest_words(truncation))
        if x
    ]
    return truncation.bound * (max(sizes, default=0) - min(sizes, default=0))


class _Words:
    """Homogeneous parts of families, as a Lie algebra."""

    def __init__(
        self,
        truncation: Truncation,
        ring: Ring,
        reciprocal: Callable[[str], Scalar | None],
        target: Levels,
        drift: Drift | None,
    ) -> None:
        self.truncation, self.concatenate = truncation, truncation.concatenate
        self.ring, self.drift = ring, drift
        self.reciprocal, self.target, self.forecast = reciprocal, target, Forecast(truncation)

    def normalising(self, field: Graded, gauge: str) -> tuple[Graded, Graded]:
        """kappa and beta-hat."""
        top, unit = self.truncation.bound, {0: {"": self.ring.rational(1)}}
        normal, steps = normalise(self, field, top, gauge)
        return transformed(self, self.concatenate, steps, unit, top), normal

    def linearising(self, field: Graded, stays: Callable[[str], bool]) -> Graded | None:
        """kappa, unless a word stays. No gauge is left then, and xi kappa = kappa * beta gives it.

        Its coefficients are far shorter than those of the exponentials that it is the product of.
        """
        kappa = {0: {"": self.ring.rational(1)}}
        for n in tracked(range(1, self.truncation.bound + 1), "Normal form"):
            if any(map(stays, self.truncation.words(n))):
                return None
            parts = [self.concatenate(kappa[n - m], x) for m, x in field.items() if m <= n]
            kappa[n] = self.homological(self.total(parts), n)[1]
        return kappa

    def scaled(self, element: Level, numerator: int, denominator: int) -> Level:
        return scaled(element, self.ring.rational(numerator, denominator))

    def total(self, parts: Sequence[Level]) -> Level:
        level = self.ring.merge(parts)
        self.forecast.see(level)
        return level

    def commutator(self, left: Level, right: Level) -> Level:
        parts = [self.concatenate(left, right), self.concatenate(right, negated(left))]
        return add_up(parts) if self.ring.precision is None else self.ring.merge(parts)

    def homological(self, element: Level, grade: int) -> tuple[Level, Level]:
        if self.target[grade]:
            element = self.total([element, negated(self.target[grade])])
        factors = {code: y for code in element if (y := self.reciprocal(code)) is not None}
        removed = {code: element[code] for code in factors}
        if not (drift := self.drift):
            return removed, self.total([{code: x * factors[code] for code, x in removed.items()}])
        return removed, inverse_series(
            removed,
            lambda level: {code: x * self.reciprocal(code) for code, x in level.items()},
            lambda level: negated(drift.applied(self.ring, level)),
            self.total,
        )


class NormalForm(Substitutable, StoredValue, Displayed):
    """The result of `normal_form`: x = W_kappa(X) takes (omega, beta) to (omega, beta_hat).

    Args:
        modes: The letters and their frequencies.
        beta: The perturbation.
        kappa: The change of variables.
        beta_hat: The normal form.
        gauge: The gauge that they are in.
        keep: The modes that counted as resonant; by default, those that oscillate in `beta_hat`.

    >>> nf = ws.normal_form(ws.Modes([-1, 1], omega=2), length=2)
    >>> quasiperiodic, averaged = nf.decomposition
    >>> quasiperiodic.bracket(averaged) == 0
    True
    """

    def __init__(
        self,
        modes: Modes,
        beta: Family,
        kappa: Family,
        beta_hat: Family,
        gauge: str,
        *,
        keep: VectorsLike | None = None,
    ) -> None:
        self.modes, self.beta, self.gauge = modes, beta, gauge
        self.kappa, self.beta_hat = kappa, beta_hat
        # Version 0.1.0 stored no `keep`.
        self.keep = self._modes_left if keep is None else modes.rep.spectrum.vectors(keep, "keep")

    @cached_property
    def _modes_left(self) -> list[Vector]:
        """A basis of the modes that oscillate and are in beta-hat all the same."""
        alphabet = self.modes.rep
        found = {alphabet.vector(w) for x in self.beta_hat.rep.levels for w in x if alphabet.key(w)}
        return saturated(sorted(found), len(self.modes.omega)) if found else []

    @cached_property
    def _inverse(self) -> Family:
        return self.kappa.inverse()

    @cached_property
    def beta_bar(self) -> Family:
        """The stroboscopically averaged field, which is the same in every gauge."""
        return self._inverse * (self.beta_hat * self.kappa)

    @property
    def decomposition(self) -> tuple[ExtendedFamily, ExtendedFamily]:
        """Two commuting fields, a quasiperiodic and an averaged one, that sum to (omega, beta)."""
        averaged = ExtendedFamily(0, self.beta_bar, self.modes)
        return ExtendedFamily(self.modes.omega, self.beta - self.beta_bar, self.modes), averaged

    def invariant(self, u: AnglesLike) -> ExtendedFamily:
        """A formal invariant.

        Args:
            u: A vector that is orthogonal to every resonant or kept mode.

        Returns:
            (u, rho), for which u . a + sum(rho_w H_w) is conserved.
        """
        vector = self.modes.rep.direction(u)
        if self.modes.xi(vector, self.beta_hat):
            raise WordSeriesError(
                f"u must be orthogonal to every resonant or kept mode; got {brief(u)}, and the "
                f"resonant module is {self.modes.resonant_module}."
            )
        return ExtendedFamily(vector, self._inverse * self.modes.xi(vector, self.kappa), self.modes)

    def flow(self, t: ExprLike) -> ExtendedFamily:
        """The exact flow, as the normal form's flow seen in the old variables.

        Args:
            t: The time, a symbol or a number.

        Returns:
            The shift of the angles, and the family.
        """
        t = as_expr(t, "t")
        field = ExtendedFamily(self.modes.omega, self.beta_hat, self.modes)
        return self._inverse * (t * field).exp() * self.kappa

    def verify(self, values: Mapping[Any, ExprLike] | None = None) -> Verification:
        """Check the coefficients against their defining equations, with numbers and mpmath alone.

        Args:
            values: Numbers for some of the symbols; the others get generic ones.

        Returns:
            The residuals for each length of word, in a `Verification` that is true if all vanish.

        >>> bool(ws.normal_form(ws.Modes([-1, 0, 1], omega=sp.Symbol("omega")), 3).verify())
        True
        """
        families = self.beta, self.kappa, self.beta_hat
        return verify_coefficients(self.modes, *families, bool(self.keep), values)

    @property
    def free_symbols(self) -> set[Any]:
        return self.modes.free_symbols | self.beta.free_symbols

    def _edited(self, edit: Edit) -> NormalForm:
        beta, kappa, beta_hat = (edited(x, edit) for x in (self.beta, self.kappa, self.beta_hat))
        return NormalForm(
            modes_after(self.modes, edit), beta, kappa, beta_hat, self.gauge, keep=self.keep
        )

    def _letters_used(self) -> Iterable[object]:
        return self.modes.letters

    def _call(self) -> Call:
        keywords = {"keep": self.keep} if self.keep or self._modes_left else {}
        return (self.modes, self.beta, self.kappa, self.beta_hat, self.gauge), keywords

    def _blocks(self) -> list[Block]:
        return [
            table_of(self.kappa, Label("kappa", r"\kappa_w")),
            table_of(self.beta_hat, Label("beta_hat", r"\widehat{\beta}_w")),
        ]
