"""The functions that programs build their tables with. None of them is the program's own."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce

import sympy as sp

from ....errors import WordSeriesError
from ....text.parsing import FUNCTIONS, ROOTS
from .numbers import ZERO, Number, computed, integer
from .sheets import check_count
from .vectors import Value, Vector, as_number, entrywise, flattened, mapped, vector

Arguments = Sequence[Value]
_CONVERSION = re.compile(
    r"(?i).*(?:real|float|double|const|literal|scalar|value|decimal|cast|convert|prec).*"
    r"|big|mpf|mpc|mpfr|mpq|dble|quad|n|evalf|vpa|sym|sympify|s|t|t[0-9]|f32|f64|from|from_f64|new"
    r"|map|rationalize|setaccuracy|strto\w+|atof|stold|stod"
    r"|parse|unwrap|into|oftype|integer|bigint|num|dd|qd|\w+_[ct]|copy|clone|transpose|tolist|astype"
)
_LISTS = re.compile(
    r"(?i)list|tuple|collect|aslist|of|listof|seq|to_vec|\w*(?:array|vector|tensor|matrix)(?:of)?|vec|sa"
)
_ELEMENTARY = re.compile(r"(?:sunr?|d|q|mp_?)?(sqrt|cbrt|exp|log|sin|cos|tan)[flq]?")


def known_function(path: str) -> Callable[[Arguments], Value] | None:
    """The function of this name, whatever module it is taken from."""
    name = re.split(r"\.|::", path)[-1].lower().rstrip("!")
    if elementary := _ELEMENTARY.fullmatch(name):
        name = elementary[1]
    if name in FUNCTIONS or name in ROOTS:
        return partial(_each, f"{name}(x)")
    if re.fullmatch(r"(?:sunr?)?(?:pow|power)[flqri]?", name):
        name = "pow"
    if name in _BINARY:
        return lambda arguments: _binary(_BINARY[name], arguments)
    for names, function in _OTHERS:
        if name in names.split():
            return function
    return partial(_listed, name) if _LISTS.fullmatch(name) else None


def is_conversion(path: str) -> bool:
    return bool(_CONVERSION.fullmatch(re.split(r"\.|::", path)[-1]))


def names_type(name: str) -> bool:
    return is_conversion(name) or bool(re.fullmatch(r"(?i)\w?[dqwsr][pk]|undef|null|\w*type", name))


def converted(name: str, arguments: Arguments) -> Value | None:
    """The argument of a cast, with a precision or without; None if the call is none."""
    if not arguments or len(arguments) > 2 or isinstance(first := arguments[0], str):
        return None
    if is_conversion(name):
        is_part = (
            name.lower().endswith("real") and isinstance(first, Number) and first.value.has(sp.I)
        )
        has_precision = len(arguments) == 1 or as_number(arguments[1]).value.is_Integer
        return first if has_precision and not is_part else None
    is_literal = len(arguments) == 1 and isinstance(first, Number) and "." in first.text
    if not is_literal or re.search(
        "(?i)abs|round|floor|ceil|int|neg|sign|half|inv|sq|min|max", name
    ):
        return None
    return first


def _each(formula: str, arguments: Arguments) -> Value:
    return mapped(partial(computed, formula), _only(arguments))


def _only(arguments: Arguments) -> Value:
    if len(arguments) != 1:
        raise WordSeriesError("a function has the wrong number of arguments")
    return arguments[0]


def _binary(formula: str, arguments: Arguments) -> Value:
    if formula in ("x/y", "x+I*y") and (len(arguments) == 1 or "I" in formula):
        return arguments[0] if len(arguments) == 1 else entrywise(formula, *arguments[:2])
    return entrywise(formula, _only(arguments[:1]), _only(arguments[1:]))


def _listed(name: str, arguments: Arguments) -> Vector:
    is_array = bool(re.search("array$|tensor|vector|matrix", name))
    are_rows = len(arguments) > 1 and all(isinstance(x, Vector) for x in arguments)
    if arguments and isinstance(arguments[0], Vector) and not are_rows:
        return replace(arguments[0], is_array=is_array, is_pair=False)
    if len(arguments) == 1 and isinstance(arguments[0], Number) and arguments[0].value.is_Integer:
        return _zeros(arguments)
    return vector(arguments, is_array)


def _numbers(arguments: Arguments) -> list[Number]:
    return [as_number(x) for x in flattened(*arguments)]


def _running_sums(arguments: Arguments) -> Vector:
    return vector(itertools.accumulate(_numbers(arguments), partial(computed, "x+y")), True)


def _differences(arguments: Arguments) -> Vector:
    return vector((computed("x-y", y, x) for x, y in itertools.pairwise(_numbers(arguments))), True)


def _reversed(arguments: Arguments) -> Vector:
    whole = _only(arguments[:1])
    if not isinstance(whole, Vector):
        return vector([as_number(whole)])
    return vector(whole.items[::-1], whole.is_array)


def _zeros(arguments: Arguments) -> Vector:
    sizes = [n for x in _numbers(arguments) if (n := x.whole()) != 1] or [1]
    check_count(sizes[0])
    return Vector([None] * sizes[0], is_array=True, is_filled=True)


def _repeated(arguments: Arguments) -> Vector:
    count = as_number(_only(arguments[1:])).whole()
    items = flattened(arguments[0])
    check_count(count * len(items))
    return vector((x for x in items for _ in range(count)), True)


def _filled(value: Arguments, shape: Arguments) -> Vector:
    """Copies of a number or of a list, in one row or one column."""
    sizes = [n for x in _numbers(shape) if (n := x.whole()) != 1] or [1]
    if len(sizes) > 1 or not shape:
        raise WordSeriesError("only a single row or column can be filled")
    items = flattened(_only(value))
    check_count(sizes[0] * len(items))
    return vector(items * sizes[0], True)


def _range(arguments: Arguments) -> Vector:
    bounds = [x.whole() for x in _numbers(arguments)]
    if not 1 <= len(bounds) <= 3 or bounds[2:] == [0]:
        raise WordSeriesError("this is no range")
    return counted(range(*bounds))


def counted(numbers: range) -> Vector:
    if len(numbers) > 500:
        raise WordSeriesError("the range is too long for a table")
    return vector(map(integer, numbers), True)


def _conjugate(arguments: Arguments) -> Value:
    def conjugate(x: Number) -> Number:
        return replace(x, value=sp.conjugate(x.value), slopes=dict.fromkeys(x.slopes), text="")

    return mapped(conjugate, _only(arguments))


_BINARY = {
    "pow": "x^y",
    **dict.fromkeys(("root", "nthroot", "surd"), "x^(1/y)"),
    **dict.fromkeys(("rational", "fraction", "frac", "ratio", "divide"), "x/y"),
    **dict.fromkeys(("complex", "cmplx", "dcmplx", "complexf64"), "x+I*y"),
}
_OTHERS: list[tuple[str, Callable[[Arguments], Value]]] = [
    ("cuberoot", partial(_each, "cbrt(x)")),
    ("inv recip", partial(_each, "1/x")),
    ("conj conjg dconjg conjugate", _conjugate),
    ("sum total fsum", lambda x: reduce(partial(computed, "x+y"), _numbers(x), ZERO)),
    ("cumsum accumulate", _running_sums),
    ("diff differences", _differences),
    ("flip fliplr flipud reverse reversed rev", _reversed),
    (
        "c r_ concatenate concat hstack vcat hcat horzcat vertcat append join flatten ravel",
        lambda x: vector(flattened(*x), True),
    ),
    ("op", lambda x: vector(flattened(_only(x)))),
    ("most", lambda x: vector(flattened(*x)[:-1], True)),
    ("rest", lambda x: vector(flattened(*x)[1:], True)),
    ("len length size numel nops", lambda x: integer(len(flattened(*x[:1])))),
    ("zeros empty", _zeros),
    ("ones", lambda x: _filled([integer(1)], x)),
    ("fill repmat tile constantarray", lambda x: _filled(x[:1], x[1:])),
    ("full", lambda x: _filled(x[1:2], x[:1])),
    ("zero", lambda _: ZERO),
    ("one", lambda _: integer(1)),
    ("repeat repelem", _repeated),
    ("range arange", _range),
]
