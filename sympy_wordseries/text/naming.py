"""Names for derived frequencies, and the definitions that a "where" line gives them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import sympy as sp

from ..scalars.shortening import Shortener, product_of, size_of
from ..scalars.surds import radicands
from .orders import factors_of

LONG_RADICAND = 10  # symbols and numbers; one that definitions share then gets its own name
_OTHER_STEMS = {
    "omega": ("Omega", "nu", "varpi"),
    "lambda": ("Lambda", "kappa"),
    "Delta": ("D",),
    "r": ("rho", "R"),
    "zeta": ("xi", "chi"),
    "theta": ("phi", "psi", "vartheta"),
    "rho": ("sigma", "s"),
}


def fresh_names(stem: str, indices: Sequence[str], taken: Iterable[Any]) -> list[sp.Symbol]:
    """With a stem that none of the symbols has, so that omega1 never stands beside omega."""
    used = {re.sub(r"\d*(_.*)?$", "", str(x)).lstrip("\\") for x in taken}
    primed = (stem + "prime" * n for n in itertools.count(1))
    free = next(x for x in itertools.chain([stem], _OTHER_STEMS[stem], primed) if x not in used)
    return [sp.Symbol(free + index, positive=True) for index in indices]


def numbered(count: int) -> list[str]:
    return [str(n + 1) if count > 1 else "" for n in range(count)]


def symbolic_radicands(*exprs: Any) -> list[Any]:
    return [x for x in radicands(*exprs) if x.free_symbols]


def is_derived(frequency: Any) -> bool:
    """Whether it has more than one symbol's root, so that a name is shorter."""
    roots = symbolic_radicands(frequency)
    simple = len(frequency.free_symbols) == 1 and all(x.is_Symbol for x in roots)
    return bool(roots) and not simple and not frequency.has(sp.Float)


def frequency_names(
    frequencies: Sequence[tuple[str, str, Any]], taken: Collection[Any]
) -> dict[Any, Any]:
    """From a stem, an index and a value for each. Multiples of one value share a name."""
    multiples: dict[Any, list[tuple[str, str, Any]]] = {}
    for stem, index, value in frequencies:
        if is_derived(value):
            number, rest = value.as_independent(*value.free_symbols, as_Add=False)
            multiples.setdefault(rest, []).append((stem, index, number))
    names = {}
    for rest, ((stem, index, number), *others) in multiples.items():
        if any(not (x / number).is_Rational for _, _, x in others):
            number = sp.S.One
        if others and len(others) + 1 == len(frequencies):
            index = ""
        (name,) = fresh_names(stem, [index], taken)
        if name not in names:
            names[name] = (-number if number.is_negative else number) * rest
    return names


def nested_root_names(exprs: Sequence[Any], moving: Collection[Any]) -> dict[Any, Any]:
    """For a formula that does not tell its frequencies: the roots of sums that have roots."""
    nested = [x for x in symbolic_radicands(*exprs) if symbolic_radicands(x) and not x.has(*moving)]
    taken = set().union(*(x.free_symbols for x in exprs))
    first = nested[:2] if not any(x.has(sp.Float) for x in nested) else []
    return dict(
        zip(fresh_names("rho", numbered(len(first)), taken), map(sp.sqrt, first), strict=True)
    )


def root_names(
    exprs: Sequence[Any], frequencies: Sequence[tuple[str, str, Any]], taken: Collection[Any]
) -> tuple[dict[Any, Any], list[tuple[Any, Any]], list[Any]]:
    """For roots of polynomials: what replaces each, the value of each name, and their equations.

    A root that gives a frequency is written in that frequency.
    """
    roots = sorted({x for expr in exprs for x in expr.atoms(sp.CRootOf)}, key=sp.default_sort_key)
    rule, values = dict[Any, Any](), []
    for stem, index, value in frequencies:
        own = list(value.atoms(sp.CRootOf))
        is_new = len(own) == 1 and own[0] in roots and own[0] not in rule
        if is_new and (scale := value**2 / own[0]).is_Rational and value.is_real:
            (name,) = fresh_names(stem, [index], taken)
            rule[own[0]] = name**2 / scale
            values.append((name, abs(value)))
    others = [x for x in roots if x not in rule]
    for x, name in zip(others, fresh_names("zeta", numbered(len(others)), taken), strict=True):
        rule[x] = sp.Symbol(name.name)
        values.append((rule[x], x))
    first = {x.poly: rule[x] for x in reversed(rule)}
    return rule, values, [poly.as_expr(x).as_numer_denom()[0] for poly, x in first.items()]


def with_coefficients(expr: Any, moving: Collection[Any], change: Callable[[Any], Any]) -> Any:
    """Applies `change` to all that multiplies each product of moving factors."""
    terms = []
    for term in sp.Add.make_args(expr):
        constant, rest = list[Any](), list[Any]()
        for x in factors_of(term):
            if x.is_commutative and not x.has(*moving):
                constant.append(x)
            elif x.is_Add and not _is_shift(x, moving):
                rest.append(with_coefficients(x, moving, change))
            elif isinstance(x, (sp.sin, sp.cos, sp.exp)):
                rest.append(x.func(with_coefficients(x.args[0], moving, change)))
            else:
                rest.append(x)
        terms.append(product_of(change(sp.Mul(*constant)), *rest))
    return sp.Add(*terms)


def _is_shift(expr: Any, moving: Collection[Any]) -> bool:
    first, *others = (x for x in expr.args if not x.is_commutative or x.has(*moving))
    return first in moving and not others


class Abbreviations:
    """Writes the coefficients of some expressions in the names, or else as briefly as it can."""

    def __init__(self, exprs: Sequence[Any], moving: Collection[Any], names: Mapping[Any, Any]):
        self._moving, self._names, found = moving, names, dict[Any, None]()
        self._parameters = set().union(*(x.free_symbols for x in names.values()))

        def note(coefficient: Any) -> Any:
            found[coefficient.as_coeff_Mul()[1]] = None
            return coefficient

        for expr in exprs:
            with_coefficients(expr, moving, note)
        wanted = [x for x in found if self._is_wanted(x)]
        self._shortener = Shortener(wanted, names)
        self._short = dict.fromkeys(wanted)

    def _is_wanted(self, coefficient: Any) -> bool:
        if coefficient.has(sp.Float, sp.oo, sp.zoo, sp.nan, sp.Order):
            return False
        return bool(coefficient.free_symbols & self._parameters or symbolic_radicands(coefficient))

    def __call__(self, expr: Any) -> Any:
        return with_coefficients(expr, self._moving, self._coefficient)

    def _coefficient(self, coefficient: Any) -> Any:
        number, rest = coefficient.as_coeff_Mul()
        if rest not in self._short:
            return coefficient
        if self._short[rest] is None:
            short = self._shortener(rest)
            must = self._names and symbolic_radicands(rest)
            self._short[rest] = short if must or size_of(short) < size_of(rest) else rest
        return product_of(number, self._short[rest])


def compact(expr: Any) -> Any:
    """Factored and collected, if that is shorter."""
    if expr.is_Atom or expr.has(sp.Float):
        return expr
    return min(expr, Shortener([expr], {})(expr), key=size_of)


def _under_one_root(term: Any) -> Any:
    """The square roots of a product as one, which holds for real roots."""
    roots = [x for x in factors_of(term) if x.is_Pow and x.exp.is_Rational and x.exp.q == 2]
    if not any(x.free_symbols for x in roots):
        return compact(term)
    number, rest = sp.Mul(*(x for x in factors_of(term) if x not in roots)).as_coeff_Mul()
    inside = [_tidied(x.base) ** x.exp.p for x in roots]
    if any(x.is_number for x in roots):
        inside, number = [*inside, number**2], sp.sign(number)
    root = sp.Pow(product_of(*inside), sp.S.Half, evaluate=False)
    outside = [x for x in (number, rest) if x != 1]
    return sp.Mul(*outside, root, evaluate=False) if outside else root


def _tidied(expr: Any) -> Any:
    with_roots = [x for x in sp.Add.make_args(expr) if symbolic_radicands(x)]
    rest = compact(expr - sp.Add(*with_roots))
    terms = [*(sp.Add.make_args(rest) if rest != 0 else ()), *map(_under_one_root, with_roots)]
    return sp.Add(*terms, evaluate=False)


def defined(names: Mapping[Any, Any], taken: Collection[Any]) -> list[tuple[Any, Any]]:
    """Each name with its value. The values are for display: SymPy would part their roots again."""
    rows = [(name, _tidied(value)) for name, value in names.items()]
    inner = [x for _, value in rows for x in symbolic_radicands(value)]
    shared = [x for x in dict.fromkeys(inner) if inner.count(x) > 1 and size_of(x) > LONG_RADICAND]
    symbols = fresh_names("Delta", numbered(len(shared)), taken)
    with sp.evaluate(False):
        rows = [(name, x.xreplace(dict(zip(shared, symbols, strict=True)))) for name, x in rows]
    return [*rows, *zip(symbols, shared, strict=True)]


def in_names(relation: Any, names: Mapping[Any, Any]) -> Any:
    """An assumption. One that a divisor is not zero keeps only the factors that can vanish."""
    side = relation.lhs
    if relation.rhs != 0 or side.has(sp.Float):
        return relation
    if not names or not any(x in symbolic_radicands(*names.values()) for x in radicands(side)):
        short = compact(side)
        if names and isinstance(relation, sp.Ne) and size_of(short) > LONG_RADICAND:
            named = _vanishing(Shortener([side], names)(side))
            if size_of(named) < size_of(short):
                return relation.func(named, 0)
        is_better = size_of(side) > LONG_RADICAND and 3 * size_of(short) < 2.5 * size_of(side)
        return relation.func(short, 0, evaluate=False) if is_better else relation
    short = Shortener([side], names)(side)
    return relation.func(_vanishing(short) if isinstance(relation, sp.Ne) else short, 0)


def _vanishing(product: Any) -> Any:
    """The factors that can be zero, each once."""
    powers = (x.as_base_exp() for x in factors_of(product))
    bases = (x for x, k in powers if k > 0)
    factors = (x for base in bases for x in factors_of(_as_difference(base)))
    return sp.Mul(*(x for x in factors if not x.is_positive and not x.is_number))


def _as_difference(base: Any) -> Any:
    """A difference of two squares is a product, and its sum may be positive."""
    return sp.factor(base) if base.is_Add and len(base.args) == 2 and base.is_polynomial() else base
