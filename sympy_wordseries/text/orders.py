"""A sum by rising order: which symbols count the order, and which terms make each group."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp

from ..progress import tracked_if_long
from ..scalars.numbers import subexpressions
from ..scalars.shortening import product_of
from .names import is_greek

_INDEX = r"(?:_?\{?\d+\}?|_\{?\w+\}?|[xyz])?"
_SMALL = re.compile(r"\\?(?:(?:var)?epsilon|eps|ε|ϵ)|h|\\?tau|τ|dt|\\?Delta[_ ]?t")
_ACTION = re.compile(rf"[IJ]{_INDEX}")
_ANGLE = re.compile(rf"\\?(?:(?:var)?(?:theta|phi)|psi|[θφϕψ]){_INDEX}|t")
_CANONICAL = re.compile(rf"[pq]{_INDEX}\d*|[xyz]_?\d*|\|\w+\||\(\w+·\w+\)")


class Group(NamedTuple):
    """One order: `factor` times the sum of the terms."""

    factor: Any
    terms: list[Any]


@lru_cache(maxsize=4096, typed=True)
def text_of(expr: Any) -> str:
    """``str``, which sets up a printer even for a symbol."""
    return str(expr)


@lru_cache(maxsize=4096, typed=True)
def natural_key(symbol: Any) -> tuple[Any, ...]:
    """J2 comes before J10."""
    return tuple(
        int(x) if x.isdigit() else x for x in re.split(r"(\d+)", text_of(symbol).lstrip("|("))
    )


def _named(pattern: re.Pattern[str], symbols: Iterable[Any]) -> list[Any]:
    return sorted((x for x in symbols if pattern.fullmatch(text_of(x))), key=natural_key)


def actions_among(symbols: Iterable[Any]) -> list[Any]:
    return _named(_ACTION, symbols)


def canonical_among(symbols: Iterable[Any]) -> list[Any]:
    """Those that are named as positions and momenta are."""
    return _named(_CANONICAL, symbols)


def angles_among(symbols: set[Any]) -> set[Any]:
    """Those in which a sine is a harmonic: beside actions, any."""
    actions = actions_among(symbols)
    return symbols - set(actions) if actions else set(_named(_ANGLE, symbols))


def evident_order(exprs: Sequence[Any], variables: Collection[Any] = ()) -> list[Any]:
    """The symbols in which these are series: a step or a small parameter, or else the actions, or
    else the variables. It is empty if nothing tells."""
    symbols, bound = set[Any](), set[Any]()
    for expr in exprs:
        _scan(expr, symbols, bound)
    free = symbols - bound
    small = sorted(_named(_SMALL, free - set(variables)), key=lambda x: not is_greek(text_of(x)))
    if len(small) > 1:  # one that stands before the brackets, as h in h**2*(epsilon*x + y)
        factors = (x for expr in exprs for term in sp.Add.make_args(expr) for x in factors_of(term))
        inside = {x for factor in factors if factor.is_Add for x in subexpressions(factor)}
        small.sort(key=inside.__contains__)
    if found := small[:1] or _collected_in(exprs, free - set(variables)) or actions_among(free):
        return found
    if variables:
        return [x for x in variables if x.is_Symbol] if bound.isdisjoint(variables) else []
    if canonical := canonical_among(symbols):
        return canonical if set(canonical) <= free else []
    return _with_linear_terms(exprs, free)


def _scan(expr: Any, symbols: set[Any], bound: set[Any]) -> None:
    """Bound symbols stand inside a function, or in a sum under a root or below the line."""
    if expr.is_Symbol:
        symbols.add(expr)
    elif expr.is_Add or expr.is_Mul:
        for x in expr.args:
            _scan(x, symbols, bound)
    elif expr.is_Pow and expr.exp.is_Rational and (expr.base.is_Symbol or _is_whole(expr.exp)):
        _scan(expr.base, symbols, bound)
    elif expr.is_commutative:
        symbols |= expr.free_symbols
        bound |= expr.free_symbols


def _is_whole(power: Any) -> bool:
    return bool(power.is_Integer and power > 0)


def _collected_in(exprs: Sequence[Any], free: set[Any]) -> list[Any]:
    """The one symbol whose powers stand before brackets, and nowhere within them."""
    terms = [term for expr in exprs for term in sp.Add.make_args(expr)]
    outside, inside = set[Any](), set[Any]()
    for term in terms:
        factors = factors_of(term)
        if sums := [x for x in factors if x.is_Add]:
            inside |= set().union(*(x.free_symbols for x in sums))
            rest = [x for x in factors if not x.is_Add and not x.is_number]
            if len(sums) > 1 or len(rest) != 1 or not _is_whole(rest[0].as_base_exp()[1]):
                return []
            outside.add(rest[0].as_base_exp()[0])
    return list(outside) if len(outside) == 1 and outside <= free - inside else []


def _with_linear_terms(exprs: Sequence[Any], free: set[Any]) -> list[Any]:
    """Actions under any name: nothing divides by them, and each has a term of its own.

    Or else a coupling: the one symbol with powers, by which nothing divides.
    """
    terms = [dict(_powers(term)) for expr in exprs for term in sp.Add.make_args(expr)]
    plain = {x for x in free if not is_greek(text_of(x)) and all(t.get(x, 0) >= 0 for t in terms)}
    monomials = [{x: k for x, k in term.items() if x in plain} for term in terms]
    if plain and all({x: 1} in monomials for x in plain):
        return sorted(plain, key=natural_key)
    rising = [x for x in free if all(t.get(x, 0) >= 0 for t in terms)]
    graded = [x for x in rising if max(t.get(x, 0) for t in terms) > 1]
    return graded if len(graded) == 1 else []


def factors_of(term: Any) -> tuple[Any, ...]:
    return sp.Mul.make_args(term)


def _powers(term: Any) -> Iterator[tuple[Any, Any]]:
    for factor in factors_of(term):
        base, power = factor.args if factor.is_Pow and factor.exp.is_Rational else (factor, 1)
        yield base, power


def shifts_in(expr: Any, variables: Collection[Any]) -> dict[Any, Any]:
    """x - x0 for each variable x that is multiplied only in that form."""
    found: dict[Any, set[Any]] = {x: set() for x in variables}
    for term in sp.Add.make_args(expr):
        moving = [(x, k) for x, k in _powers(term) if x.free_symbols & found.keys()]
        for base, power in moving:
            if base.is_Add or power != 1 or len(moving) > 1:
                for x in base.free_symbols & found.keys():
                    found[x].add(base)
    only = {x: next(iter(forms)) for x, forms in found.items() if len(forms) == 1}
    shifts = {x: y for x, y in only.items() if y.is_Add and not (y - x).has(*variables)}
    return shifts if expr.is_Add else {}


def _degree(factor: Any, by: Collection[Any]) -> Any:
    """None for a polynomial with terms of several degrees."""
    if factor in by:
        return 1
    if factor.is_Pow and factor.exp.is_Rational:
        inner = _degree(factor.base, by)
        if inner is None:
            return None if _is_whole(factor.exp) else 0
        return inner * factor.exp
    if not (factor.is_Add or factor.is_Mul):
        return 0
    degrees = [_degree(x, by) for x in factor.args]
    if None in degrees or (factor.is_Add and len(set(degrees)) > 1):
        return None
    return degrees[0] if factor.is_Add else sum(degrees)


def _homogeneous(expr: Any, by: Collection[Any]) -> Iterator[tuple[Any, Any]]:
    """Terms with their degrees. Only brackets that mix degrees are multiplied out."""
    for term in sp.Add.make_args(expr):
        factors = factors_of(term)
        degrees = [_degree(x, by) for x in factors]
        if None not in degrees:
            yield sum(degrees), term
            continue
        n = degrees.index(None)
        mixed = factors[n] if factors[n].is_Add else sp.expand_multinomial(factors[n], deep=False)
        if not mixed.is_Add:
            yield 0, term
            continue
        for part in mixed.args:
            yield from _homogeneous(sp.Mul(*factors[:n], part, *factors[n + 1 :]), by)


def by_degree(expr: Any, by: Collection[Any]) -> dict[Any, Any]:
    """The part of each degree, lowest first."""
    parts: dict[Any, list[Any]] = {}
    for degree, term in _homogeneous(expr, frozenset(by)):
        parts.setdefault(degree, []).append(term)
    sums = {degree: sp.Add(*parts[degree]) for degree in sorted(parts)}
    return {degree: x for degree, x in sums.items() if x != 0}


def opened(expr: Any, variables: Collection[Any]) -> list[Any]:
    """The terms, with a lone bracket multiplied out if it holds all that varies."""
    terms = []
    for term in tracked_if_long(sp.Add.make_args(expr), "Ordering"):
        factors = factors_of(term)
        moving = [x for x in factors if not x.is_commutative or x.has(*variables)]
        if len(moving) == 1 and moving[0].is_Add:
            rest = sp.Mul(*(x for x in factors if x is not moving[0]))
            terms += [y for x in moving[0].args for y in opened(rest * x, variables)]
        else:
            terms.append(term)
    return terms


def with_like_terms_added(terms: Sequence[Any], variables: Collection[Any]) -> list[Any]:
    """One term for each product of a monomial in the variables and a harmonic."""
    angles = angles_among(set().union(*(term.free_symbols for term in terms)))
    coefficients: dict[Any, list[Any]] = {}
    for term in tracked_if_long(terms, "Ordering"):
        constant, moving = list[Any](), list[Any]()
        for x in factors_of(term):
            moves = not x.is_commutative or x.has(*variables) or is_wave(x, angles)
            (moving if moves else constant).append(x)
        coefficients.setdefault(sp.Mul(*moving), []).append(sp.Mul(*constant))
    products = (_product(sp.Add(*parts), monomial) for monomial, parts in coefficients.items())
    return [term for term in products if term != 0]


def _product(coefficient: Any, rest: Any) -> Any:
    """A sum gives up its common factor, which would else be repeated in every term."""
    if not coefficient.is_Add:
        return coefficient * rest
    common, terms = common_factor(coefficient.args)
    number, inner = sp.Add(*terms).primitive()
    if all(x.could_extract_minus_sign() for x in inner.args):
        number, inner = -number, -inner
    return product_of(number, common, inner, rest)


def common_factor(terms: Sequence[Any], excluded: Collection[Any] = ()) -> tuple[Any, list[Any]]:
    """The commuting factors, other than numbers, that all the terms have, and what is left."""
    shared: dict[Any, Any] | None = None
    for term in terms:
        own = {x: k for x, k in _powers(term) if x.is_commutative and not x.is_Number}
        if shared is None:
            shared = {x: k for x, k in own.items() if not x.has(*excluded)}
        shared = {x: min(k, own[x], key=abs) for x, k in shared.items() if k * own.get(x, 0) > 0}
    common = sp.Mul(*(x**k for x, k in (shared or {}).items()))
    return common, [term if common == 1 else term / common for term in terms]


def sorted_terms(terms: Sequence[Any], variables: Sequence[Any] = ()) -> list[Any]:
    """By harmonic, then by rising degree in actions, then as in a dictionary: p before q."""
    symbols = set().union(*(term.free_symbols for term in terms))
    actions = actions_among(symbols)
    angles = angles_among(symbols)
    harmonics = _by_harmonic(terms, angles) if angles else None
    if harmonics is None:
        return _lexical(terms, variables, actions)
    ordered = _lexical(harmonics.pop(sp.S.One, []), variables, actions)
    for wave in sorted(harmonics, key=lambda x: _harmonic_key(x, angles)):
        ordered.append(_product(sp.Add(*harmonics[wave]), wave))
    return [x for x in ordered if x != 0]


def is_wave(factor: Any, angles: set[Any]) -> bool:
    turns = isinstance(factor, (sp.sin, sp.cos)) or (factor.func == sp.exp and factor.has(sp.I))
    return turns and bool(factor.free_symbols & angles)


def _by_harmonic(terms: Sequence[Any], angles: set[Any]) -> dict[Any, list[Any]] | None:
    """None unless each term has at most one sine or cosine of the angles, as in a Fourier sum."""
    found: dict[Any, list[Any]] = {}
    for term in terms:
        waves = [(x, k) for x, k in _powers(term) if is_wave(x, angles)]
        if len(waves) > 1 or any(k != 1 for _, k in waves) or not term.is_commutative:
            return None
        wave = waves[0][0] if waves else sp.S.One
        found.setdefault(wave, []).append(term / wave if waves else term)
    return found


def _harmonic_key(wave: Any, angles: set[Any]) -> tuple[Any, ...]:
    phase = sp.expand_mul(wave.args[0] / (sp.I if wave.func == sp.exp else 1))
    parts = sorted((x.as_coeff_Mul() for x in sp.Add.make_args(phase)), key=lambda x: str(x[1]))
    size = sum(abs(k) for k, x in parts if x.has(*angles))
    return size, [(natural_key(x), -k) for k, x in parts], wave.func == sp.sin


def _factor_key(factor: Any) -> tuple[Any, ...]:
    """SymPy's key does not tell the sites of Pauli operators apart."""
    if factor.is_commutative:
        return 0, sp.default_sort_key(factor)
    return 1, type(factor).__name__, natural_key(sp.srepr(factor.args))


def _lexical(terms: Sequence[Any], variables: Collection[Any], actions: Sequence[Any]) -> list[Any]:
    if len(terms) < 2:
        return list(terms)
    powers, variables = [dict(_powers(term)) for term in terms], set(variables)
    bases = {x for term in powers for x in term if not (x.is_number and x.is_commutative)}
    families: dict[tuple[Any, ...], list[Any]] = {}
    for x in sorted(bases, key=lambda x: natural_key(x) if x.is_Symbol else ()):
        if x.is_Symbol:
            rank = 0 if x in variables or x in actions else 1 + is_greek(text_of(x))
            letter = re.sub(r"^\||^\(\w+·", "", text_of(x))[0]  # |p| and q.p go with p
            families.setdefault((rank, letter), []).append(x)
    ranked = [families[key] for key in sorted(families)]
    others = sorted((x for x in bases if not x.is_Symbol), key=_factor_key)
    moving, count = {x for x in others if x.has(*variables)}, sum(not rank for rank, _ in families)
    places = {x: n for n, x in enumerate(others)}

    def key(term: dict[Any, Any]) -> tuple[Any, ...]:
        rows = [[-float(max(term.get(x, 0), 0)) for x in family] for family in ranked]
        rest = sorted((places[x], -k) for x, k in term.items() if x in places)
        operators = sum(k for x, k in term.items() if not x.is_commutative)
        rising = sum(term.get(x, 0) for x in actions)
        below = [-float(term.get(x, 0)) for family in ranked for x in family]
        waves = sum(k for x, k in term.items() if x in moving and k > 0)
        is_bare = len(term) == 1 and any(k == 1 and x in variables for x, k in term.items())
        return (
            rising,
            operators,
            not is_bare,
            [*map(sum, rows[:1])],
            rows[:count],
            waves,
            rows[count:],
            not rest,
            rest,
            sum(below),
            [-k for k in below],
        )

    return [terms[n] for n in sorted(range(len(terms)), key=lambda n: key(powers[n]))]
