"""Iterated integrals: the solution of alpha' = alpha * beta(t), and its logarithm."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..scalars.grouping import laurent_coefficients
from ..scalars.numbers import ExprLike, is_finite
from ..scalars.rings import exact_ring_of
from ..scalars.seeds import EXPONENTIAL
from ..scalars.substitution import GuardedChange
from ..settings import expect
from ..text.parsing import as_expr
from .exponential_polynomials import Solver, divided_power, integration_rule, pack, unpack
from .family import Family, FamilyLike, LieElement, as_family, lie_of, require_algebra
from .letters import Weights, WordLike, as_alphabet
from .symbolic import edited
from .truncation import Truncation
from .vectors import from_exprs, from_levels

Rates: TypeAlias = Mapping[Any, ExprLike] | FamilyLike  # the keys are letters


def iterated_integrals(
    rates: Rates,
    t: sp.Symbol,
    length: int | None = None,
    *,
    start: ExprLike = 0,
    words: Iterable[WordLike] | None = None,
    weights: Weights | None = None,
    weight: int | None = None,
) -> Family:
    """The family alpha(t) with alpha' = alpha * beta(t) that is the unit at t = `start`.

    Polynomials times exponentials, sines and cosines are integrated in closed form. Other
    functions go to SymPy, and what it cannot integrate stays an ``Integral``.

    Args:
        rates: A dictionary from each letter a to lambda_a(t), or a whole family beta(t), which
            needs no truncation.
        t: The time.
        start: The lower limit of the integrals.
        length: Keep the words of up to this many letters.
        words: Or keep only these words and their factors.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.

    Returns:
        The family alpha(t).

    >>> t = sp.Symbol("t")
    >>> alpha = ws.iterated_integrals({"a": 1, "b": sp.cos(t)}, t, length=2)
    >>> alpha["ab"]
    t*sin(t) + cos(t) - 1
    """
    expect(t, sp.Symbol, "t", "a Symbol")
    beta = _field(rates, t, length, words, weights, weight)
    start = _in_time(start, t, "start")
    if start.has(t):
        raise WordSeriesError(f"start must not depend on {t}; got {start}.")
    if start == 0:
        return _in_closed_form(beta, t) or _by_sympy(beta, t, start)
    shifted = _in_closed_form(_shifted(beta, t, start), t)
    return _shifted(shifted, t, -start) if shifted else _by_sympy(beta, t, start)


def magnus(
    rates: Rates,
    t: sp.Symbol,
    length: int | None = None,
    *,
    start: ExprLike = 0,
    words: Iterable[WordLike] | None = None,
    weights: Weights | None = None,
    weight: int | None = None,
) -> LieElement:
    """The Magnus expansion: the logarithm of `iterated_integrals`, in the Lyndon basis.

    Words read in time order, so for a matrix equation Y' = M(t) Y each bracket changes sign.

    Args:
        rates: A dictionary from each letter a to lambda_a(t), or a whole family beta(t), which
            needs no truncation.
        t: The time.
        start: The lower limit of the integrals.
        length: Keep the words of up to this many letters.
        weights: A positive whole weight for each letter; it goes with `weight`.
        weight: Or keep the words of up to this total weight.
        words: Refused, since a coordinate depends on all words with the same letters.

    Returns:
        The Lie element log(alpha(t)).

    >>> t = sp.Symbol("t")
    >>> ws.magnus({"A": 1, "B": t}, t, length=3)
    t*A + t**2/2*B + t**3/12*[A,B] + t**5/240*[[A,B],B]
    """
    expect(t, sp.Symbol, "t", "a Symbol")
    beta = _field(rates, t, length, words, weights, weight)
    require_algebra(beta, "rates")
    return lie_of(iterated_integrals(beta, t, start=start).log())


def _shifted(family: Family, t: sp.Symbol, by: sp.Expr) -> Family:
    return edited(family, GuardedChange.subs((t, t + by), {}))


def _in_time(value: object, t: sp.Symbol, name: str) -> sp.Expr:
    """Text uses the time by its name. A namesake would silently count as a constant."""
    expr = as_expr(value, name)
    if isinstance(value, str) and not t.is_Dummy:
        return expr.xreplace({sp.Symbol(t.name): t})
    _refuse_namesakes(expr, t, name)
    return expr


def _refuse_namesakes(value: Any, t: Any, name: str) -> None:
    if any(type(x) is type(t) is sp.Symbol and x.name == t.name for x in value.free_symbols - {t}):
        raise WordSeriesError(
            f"{name} has a symbol {t} whose assumptions differ from those of the time. Create the "
            "symbol once, and use it for both."
        )


def _field(
    rates: Rates,
    t: sp.Symbol,
    length: int | None,
    words: Iterable[WordLike] | None,
    weights: Weights | None,
    weight: int | None,
) -> Family:
    if isinstance(rates, Mapping):
        kept = Truncation.of(as_alphabet(list(rates), "rates"), length, words, weights, weight)
        values = [_in_time(rate, t, f"The rate of {x!r}") for x, rate in rates.items()]
        pairs = zip(kept.letters, values, strict=True)
        return from_exprs(Family, kept, {c: r for x, r in pairs if (c := kept.codes[x]) in kept})
    beta = as_family(rates, "rates, if not a dictionary,")
    _refuse_namesakes(beta, t, "rates")
    if beta[()] != 0:
        raise WordSeriesError(
            f"rates must have 0 for the empty word; it has {brief(beta[()])}. Subtract that."
        )
    if all(x is None for x in (length, words, weights, weight)):
        return beta
    return beta.truncated(length, words=words, weights=weights, weight=weight)


def _in_closed_form(beta: Family, t: Any) -> Family | None:
    """None unless every coefficient is an exponential polynomial."""
    given = exact_ring_of([t], beta.rep.ring).generators
    waves = [
        (seed, x)
        for seed, x in zip(given.seeds, given.expressions, strict=True)
        if x.has(t) and x != t
    ]
    rates = [sp.Rational(given.units[seed]) * seed.base / t for seed, _ in waves]
    if any(seed.kind != EXPONENTIAL for seed, _ in waves) or any(rate.has(t) for rate in rates):
        return None
    ring = exact_ring_of([t, *rates], beta.rep.ring)
    indices = [ring.generators.expressions.index(x) for x in (t, *(x for _, x in waves))]
    field = {}
    for level in beta.rep.moved(beta.rep.truncation, ring):
        for code, x in level.items():
            below = [
                f.polynomial
                for f in ring.parts(x)[1]
                if ring.generators.uses(f.polynomial, indices)
            ]
            if any(len(f) > 1 or ring.generators.uses(f, indices[:1]) for f in below):
                return None
            field[code] = {
                (pack(key), m): c * math.factorial(m)
                for (m, *key), c in laurent_coefficients(ring, x, indices).items()
            }
    slopes, gens = [ring(rate) for rate in rates], [ring.generators.gens[i] for i in indices[1:]]

    def rate(key: int) -> Any:
        return ring.total(k * x for k, x in zip(unpack(key, len(gens)), slopes, strict=True))

    def exponential(key: int) -> Any:
        return math.prod(map(ring.power, gens, unpack(key, len(gens))))

    solver = Solver(ring, integration_rule(ring, rate), exponential, divided_power(ring, ring(t)))
    return from_levels(Family, beta.rep.truncation, ring, solver.solve(beta.rep.truncation, field))


def _by_sympy(beta: Family, t: sp.Symbol, start: sp.Expr) -> Family:
    truncation = beta.rep.truncation
    alpha: dict[str, Any] = {"": sp.S.One}
    for word in tracked(truncation.nonempty_words(), "Integrals"):
        s = sp.Symbol(f"{t.name}_{len(word)}", **t.assumptions0)
        s = s.as_dummy() if s in beta.free_symbols | start.free_symbols else s
        integrand = sp.Add(*(alpha[word[:n]] * beta.rep.expr(word[n:]) for n in range(len(word))))
        integral = sp.Integral(integrand.subs(t, s), (s, start, t))
        symbolic = integrand.has(AppliedUndef, sp.Integral)
        alpha[word] = integral if symbolic else integral.doit(conds="none")
        if not is_finite(alpha[word]):
            raise WordSeriesError(
                f"The integral of {brief(integrand)} diverges at {t} = {start}. Give "
                "another start=."
            )
    return from_exprs(Family, truncation, alpha)
