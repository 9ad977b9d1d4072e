"""Numbers that are given to no name: in the arguments of a call, or in the code of a step."""

from __future__ import annotations

import re

from .formulas import STEPS, Formulas
from .functions import is_conversion, known_function, names_type
from .numbers import Number, computed, integer
from .targets import target_at
from .tokens import OPENING, Tokens
from .vectors import Failure, Vector, flattened, vector

_OPTIONS = re.compile(r"(?i)dtype|kind|axis|prec\w*|dps|dim|order|like|requires_grad|device")


def is_container(formulas: Formulas, start: int, end: int) -> bool:
    """Whether a value is a record or a call whose fields are to be looked at one by one."""
    tokens = formulas.tokens
    name = tokens[start].text if tokens[start].kind == "name" else ""
    opening = start + bool(name)
    if opening not in tokens.partner or name in formulas.variables:
        return False
    fields = [m + (tokens.sign(m) == ".") for m, _ in _fields(tokens, opening)]
    keys = [x for m in fields if (x := target_at(tokens, m)) and x.sign]
    if any(not _OPTIONS.fullmatch(x.names[0]) for x in keys):
        return True
    if name and known_function(name):
        return False
    lists = [m for m, n in _fields(tokens, opening) if _has_list(tokens, m, n)]
    if name:
        words = [tokens.spelled(*x) for x in _fields(tokens, opening)]
        is_cast = len(words) == 2 and (
            words[1].isdecimal() or (words[0].isidentifier() and names_type(words[0]))
        )
        if is_cast and is_conversion(name):
            return False
        is_bare = not is_conversion(name) and bare_list_at(formulas, opening) is not None
        return is_bare or (bool(lists) and (len(fields) > 1 or not is_conversion(name)))
    labels = [m for m in fields if tokens[m].kind == "string" or tokens[m].text.isdigit()]
    return bool(lists and labels) and tokens.sign(opening) != "["


def _fields(tokens: Tokens, opening: int) -> list[tuple[int, int]]:
    return tokens.split(opening + 1, tokens.partner[opening], ",", ";")


def _has_list(tokens: Tokens, start: int, end: int) -> bool:
    return any(
        n in tokens.partner and len(_fields(tokens, n)) > 1 and tokens.sign(n) != "("
        for n in range(start, min(end, start + 5))
    ) or (tokens.sign(start) == "(" and start in tokens.partner and len(_fields(tokens, start)) > 2)


def bare_list_at(formulas: Formulas, at: int) -> Vector | None:
    """A list of coefficients in brackets, such as follows "return"."""
    tokens = formulas.tokens
    if tokens.sign(at) not in OPENING or at not in tokens.partner:
        return None
    end, before = tokens.partner[at], tokens[at - 1]
    inside = tokens.items[at + 1 : end]
    is_call = before.kind == "name" and before.text != "return" and not tokens[at].first
    fractions = sum(x.text == "/" or (x.kind == "number" and "." in x.text) for x in inside)
    if any(x.text in ("=", ":", ":=", "=>", "->") for x in inside) or len(inside) > 5000:
        return None
    if fractions < (2 if is_call else 1 - (before.text == "return" or tokens.sign(at) == "[")):
        return None
    fields = [x for x in _fields(tokens, at) if x[0] < x[1]]
    is_mixed = not all(tokens.sign(m) in OPENING for m, _ in fields)
    is_record = (is_call and is_mixed) if tokens.sign(at) == "[" else (is_call or is_mixed)
    if is_record and any(_has_list(tokens, *x) for x in fields):
        return None
    value = formulas.attempt(at, end + 1)
    if not isinstance(value, Vector) or (is_call and tokens.sign(at) == "[" and not fractions):
        return None
    items = flattened(value)
    failures = sum(isinstance(x, Failure) for x in items)
    is_named = not fractions and any(isinstance(x, Vector) for x in value.items)
    return value if len(items) > 1 and 4 * failures <= len(items) and not is_named else None


def mutation_at(formulas: Formulas, at: int) -> tuple[str, Vector] | None:
    """The list that a call such as a.append(x) or reverse!(a) changes, and its new value."""
    tokens = formulas.tokens
    owner, _, verb = tokens[at].text.rstrip("!").rpartition(".")
    if verb not in ("append", "extend", "push", "push_back", "add", "insert", "reverse"):
        return None
    if at + 1 not in tokens.partner or not (owner or tokens[at].text.endswith("!")):
        return None
    name, fields = owner or tokens[at + 2].text, [x for x in _fields(tokens, at + 1) if x[0] < x[1]]
    old, added = formulas.variables.get(name), [formulas.entry(*x) for x in fields[not owner :]]
    if not isinstance(old, Vector) and (old is not None or verb != "push_back"):
        return None
    items = list(old.items) if isinstance(old, Vector) else []
    place = len(items)
    if verb == "insert" and added:
        index = added.pop(0)
        if not (isinstance(index, Number) and index.value.is_Integer and abs(index.value) < 9999):
            return None
        place = int(index.value)
    items[place:place] = added if verb == "append" and owner else flattened(*added)
    return name, vector(items[::-1] if verb == "reverse" else items)


def step_of(formulas: Formulas, start: int, end: int) -> Number | None:
    """The multiple of the step size in a call's arguments, or in a term such as c * dt * v."""
    tokens = formulas.tokens
    for first, last in tokens.split(start, end, ",") if end - start < 100 else ():
        if any(x.kind == "name" and STEPS.fullmatch(x.text) for x in tokens.items[first:last]):
            if any(tokens.sign(n) in ("+", "-") for n in tokens.outer(first, last)[1:]):
                return None
            weight, notes = integer(1), list(formulas.variables.notes)
            for m, n in tokens.split(first, last, "*"):
                factor = formulas.attempt(m, n)
                if isinstance(factor, Number):
                    weight = computed("x*y", weight, factor)
            formulas.variables.notes = notes
            return weight.sourced(tokens.spelled(first, last), tokens[first].line)
    return None
