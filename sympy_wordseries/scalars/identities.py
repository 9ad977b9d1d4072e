"""Whether an expression vanishes: a sample can refute that, and only algebra can prove it."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction, InverseHyperbolicFunction
from sympy.functions.elementary.trigonometric import InverseTrigonometricFunction

from .balls import Point, enclosure, enclosures
from .nested_integrals import coefficients_of_integrals

MAX_SIMPLIFIED_OPERATIONS = 400  # beyond it, SymPy's simplify can take minutes
INVERSES = (InverseTrigonometricFunction, InverseHyperbolicFunction)
SAMPLES = 4
_REAL = sp.Dummy(real=True)


def vanishes(expr: sp.Expr, cancels: Callable[[Any], bool]) -> bool | None:
    """True or False where that is proved. `cancels` tests a form of `expr` by exact arithmetic."""
    if expr == 0:
        return True
    if is_zero_at_samples(expr) is False:
        return False
    if expr.has(sp.Integral):
        parts = coefficients_of_integrals(expr)
        return True if parts is not None and all(map(cancels, parts)) else None
    if expr.is_number and _is_sum_of_logarithms_of_one(expr, cancels):
        return True
    return True if any(form == 0 or cancels(form) for form in _other_forms(expr)) else None


def is_zero_at_samples(expr: sp.Expr) -> bool | None:
    """False proves that it is not zero; True proves nothing. None if no value could be found."""
    concrete, verdict = with_sample_functions(expr), None
    for point in sample_points(concrete.free_symbols):
        for ball in enclosures(concrete, point):
            if not ball.contains(0):
                return False
            verdict = True
    return verdict


def sample_points(symbols: Iterable[Any]) -> Iterator[Point]:
    """Points that meet the symbols' assumptions: small, large, and then of either sign."""
    ordered = sorted(symbols, key=sp.default_sort_key)
    for trial in range(SAMPLES if ordered else 1):
        point = {x: _sample_value(x, n, trial) for n, x in enumerate(ordered)}
        if all(value is not None for value in point.values()):
            yield point


def _sample_value(symbol: sp.Expr, n: int, trial: int) -> sp.Expr | None:
    if not symbol.is_Symbol:
        return None
    prime = sp.Integer(sp.prime(n + 9 + 3 * trial))
    size = prime / (37 + 60 * (n > 2), 11, 31, 13)[trial] + sp.Rational(1, 101)
    signs = (-1, 1) if trial == 2 or (trial == 3 and n % 2 == 0) else (1, -1)
    sizes = (size, prime, 2 * prime, size * sp.sqrt(2), size * sp.pi, size * sp.I, sp.S.Zero)
    values = (sign * x for x, sign in itertools.product(sizes, signs))
    facts = symbol.assumptions0.items()
    return next((x for x in values if all(getattr(x, f"is_{k}") is v for k, v in facts)), None)


def with_sample_functions(expr: Any) -> sp.Expr:
    """With a polynomial for each undefined function, which treats each argument differently."""
    unknown = {f.func for f in expr.atoms(AppliedUndef)}
    for function in filter(_may_be_polynomial, unknown):
        expr = expr.replace(function, partial(_sample_function, function.__name__))
    return expr.doit() if unknown and not _has_hard_integral(expr) else expr


def _may_be_polynomial(function: Any) -> bool:
    return set(function.default_assumptions.items()) <= set(_REAL.assumptions0.items())


def _sample_function(name: str, *arguments: sp.Expr) -> Any:
    weights = random.Random(name)
    mixed = sum(x * sp.Rational(j + 2, 2 * j + 2) for j, x in enumerate(arguments))
    return sum(sp.Rational(weights.randrange(20, 200), 97) * mixed**k for k in range(5))


def _has_hard_integral(expr: sp.Expr) -> bool:
    def is_easy(x: Any) -> bool:
        if isinstance(x, sp.Integral):
            return is_easy(x.function)
        if x.is_Pow:
            return bool(x.exp.is_Integer and x.exp > 0 and is_easy(x.base))
        return all(map(is_easy, x.args)) if x.is_Add or x.is_Mul else bool(x.is_Atom)

    return not all(map(is_easy, expr.atoms(sp.Integral)))


def _other_forms(expr: sp.Expr) -> Iterator[Any]:
    """Forms with the same value everywhere, the cheap ones first."""
    if expr.has(sp.Derivative, sp.Subs):
        expr = expr.doit(integrals=False)
        yield expr
    expr = _with_plain_arguments(expr)
    yield expr.replace(_is_of(HyperbolicFunction), lambda x: x.rewrite(sp.exp))
    if sp.count_ops(expr) > MAX_SIMPLIFIED_OPERATIONS:
        return
    if expr.has(*INVERSES):
        yield sp.expand_trig(expr)
        yield _in_logarithms(expr).replace(sp.exp, lambda x: sp.exp(sp.expand_mul(x)))
    try:
        yield sp.simplify(expr)
    except (TypeError, ValueError, NotImplementedError, sp.PolynomialError):
        return


def _in_logarithms(expr: Any) -> sp.Expr:
    return expr.replace(_is_of(INVERSES), lambda x: x.rewrite(sp.log))


def _is_sum_of_logarithms_of_one(number: Any, cancels: Callable[[Any], bool]) -> bool:
    """As atan(1/2) + atan(1/3) - pi/4: a small x is zero if exp(x) or exp(i x) is 1."""
    if not number.has(sp.log, *INVERSES):
        return False
    terms = sp.expand_mul(_in_logarithms(number)).as_content_primitive()[1]
    multiples = [abs(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(terms)]
    size = enclosure(terms, {}, 1024)
    if size is None or not abs(size) < 1 or max(multiples) > 1000:
        return False
    return any(
        cancels(sp.Mul(*(sp.exp(unit * x) for x in sp.Add.make_args(terms))) - 1)
        for unit in (1, sp.I)
    )


def _is_of(kind: Any) -> Callable[[Any], bool]:
    return lambda x: isinstance(x, kind)


def _with_plain_arguments(expr: Any) -> sp.Expr:
    """exp(1/(1 + a)) exp(a/(1 + a)) is e, once the arguments are in partial fractions."""

    def plain(x: Any) -> sp.Expr:
        if not (isinstance(x, sp.Expr) and x.free_symbols and x.is_rational_function()):
            return x
        above, below = sp.fraction(sp.cancel(x))
        symbols = sorted(x.free_symbols, key=sp.default_sort_key)
        whole, rest = sp.div(above, below, *symbols)
        return whole + rest / below

    expr = expr.replace(_is_root, lambda root: sp.Pow(plain(root.base), root.exp))
    return expr.replace(_is_of(sp.Function), lambda f: f.func(*map(plain, f.args)))


def _is_root(expr: Any) -> bool:
    return bool(expr.is_Pow and not expr.exp.is_Integer)
