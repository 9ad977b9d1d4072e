"""Functions, cases and loops: what parts one method from the next, and what repeats a line."""

from __future__ import annotations

import re
from typing import NamedTuple

from ....errors import LimitError, WordSeriesError
from .formulas import Formulas
from .numbers import Number, integer
from .targets import starts_statement
from .tokens import Tokens
from .vectors import as_number

_DEFINING = re.compile(r"(?i)function|def|subroutine|fn|func|struct|class|namespace|impl|module")
_CHOOSING = re.compile(r"(?i)if|elif|elseif|else|case|when|otherwise")
_CLOSING = re.compile(r"(?i)end|enddo|endfor|continue")
MAX_ROUNDS = 100


class Heading(NamedTuple):
    title: str
    end: int


class Loop(NamedTuple):
    counter: str
    values: list[Number] | None  # None if the loop cannot be followed
    start: int
    end: int


def heading_at(tokens: Tokens, n: int) -> Heading | None:
    """The head of a function or of a branch, with the name that it gives."""
    word = tokens[n].text
    if tokens[n].first and word == "[" and tokens[n + 1].kind == "name" and tokens[n + 3].first:
        return Heading(tokens[n + 1].text, n + 3) if tokens.partner.get(n) == n + 2 else None
    if tokens[n].kind != "name":
        return None
    if _CHOOSING.fullmatch(word):
        end = _head_end(tokens, n + 1)
        labels = [x.text for x in tokens.items[n + 1 : end] if x.kind == "string"]
        labels += [x.text for x in tokens.items[n + 1 : end][::-1] if x.kind in ("number", "name")]
        return Heading(next((x for x in labels if x.lower() != "then"), ""), end)
    if _DEFINING.fullmatch(word) and tokens[n + 1].kind != "end" and not tokens[n + 1].first:
        if tokens[n - 1].text.lower() == "end" and not tokens[n].first:
            return Heading("", n + 2)
        named = n + 1
        if word == "function" and tokens.sign(tokens.after(named)) == "=":  # MATLAB's results
            named = tokens.after(named) + 1
        if tokens[named + 1].kind == "name" and tokens.sign(named + 2) in ("=", "["):
            return None  # a variable of that type
        end = tokens.after(named + 1) if tokens.sign(named + 1) == "(" else named + 1
        kind = re.match(r"\( ?:: ?(\w+)", tokens.spelled(named + 1, end))  # Julia's dispatch
        return Heading(kind[1] if kind else tokens[named].text, end)
    end = tokens.after(n + 1)
    if tokens.sign(n + 1) == "(" and tokens.sign(end + (tokens[end].text == "const")) == "{":
        return None if word == "for" else Heading(word, end)
    return None


def _head_end(tokens: Tokens, at: int) -> int:
    if tokens.sign(at) == "(" and tokens[tokens.after(at)].text not in ("and", "or", "=", "=="):
        return tokens.after(at)
    while not tokens[at].first and tokens.sign(at) not in (":", "{", ";", ",", "=", "=>"):
        at = tokens.after(at)
    return at - 1 if tokens.sign(at) == "=" else at


def loop_at(formulas: Formulas, n: int, limit: int) -> Loop | None:
    tokens = formulas.tokens
    if tokens[n].text.lower() not in ("for", "do") or not starts_statement(tokens, n):
        return None
    enclosed = tokens.sign(n + 1) == "(" and n + 1 in tokens.partner
    end = tokens.partner[n + 1] if enclosed else n + 2
    while not (enclosed or tokens[end].first or tokens.sign(end) in ("{", ";")):
        if tokens.sign(end) == ":" and (tokens[end + 1].first or tokens.code.base == 0):
            break
        end = tokens.after(end)
    inside = tokens.outer(n + 1 + enclosed, end)
    sign = next((m for m in inside if tokens[m].text in ("=", "in", ":=")), None)
    if sign is None or end >= limit:
        return None
    start, stop = _body(tokens, n, end + enclosed, limit, enclosed)
    counter, words = tokens[sign - 1].text.lower(), tokens.items[start:stop][:500]
    is_counted = len(words) < 500 and any(x.text.lower() == counter for x in words)
    has_branch = any(x.kind == "name" and _CHOOSING.fullmatch(x.text) for x in words)
    is_fortran = tokens[n].text.lower() == "do"
    values = _values(formulas, sign + 1, end, is_fortran) if is_counted and not has_branch else None
    return Loop(counter, values, start, stop)


def _values(formulas: Formulas, start: int, end: int, is_fortran: bool) -> list[Number] | None:
    tokens = formulas.tokens
    try:
        if len(clauses := tokens.split(start, end, ";")) == 3:
            return _counted_in_c(formulas, clauses)
        signs = [tokens.sign(n) for n in tokens.outer(start, end)]
        parts = "," if is_fortran else ".." if ".." in signs else ":"
        values = [as_number(x) for x in formulas.range_of(start, end, parts).items]
    except LimitError:
        raise
    except WordSeriesError:
        return None
    return values if len(values) <= MAX_ROUNDS else None


def _counted_in_c(formulas: Formulas, clauses: list[tuple[int, int]]) -> list[Number] | None:
    tokens, (initial, test, step) = formulas.tokens, clauses
    relation, change = tokens.sign(test[0] + 1), tokens.spelled(*step).replace(" ", "")
    first = as_number(formulas.value(*initial)).whole()
    bound = as_number(formulas.value(test[0] + 2, test[1])).whole()
    if relation in ("<", "<=") and re.fullmatch(r"\+\+\w+|\w+\+\+|\w+\+=1", change):
        numbers = range(first, bound + len(relation) - 1)
    elif relation in (">", ">=") and re.fullmatch(r"--\w+|\w+--", change):
        numbers = range(first, bound - len(relation) + 1, -1)
    else:
        return None
    return list(map(integer, numbers)) if len(numbers) <= MAX_ROUNDS else None


def _body(tokens: Tokens, head: int, at: int, limit: int, enclosed: bool) -> tuple[int, int]:
    if tokens.sign(at) == "{" and at in tokens.partner:
        return at + 1, tokens.partner[at]
    end, depth, limit = at, 1, min(limit, at + 600)
    while end < limit:
        token = tokens[end]
        if tokens.sign(at) == ":":
            depth -= token.first and token.column <= tokens[head].column
        elif enclosed:
            depth -= token.text == ";"
        elif token.kind == "name" and (
            starts_statement(tokens, end) or token.text.lower() == "continue"
        ):
            depth += token.text.lower() in ("for", "do", "if", "while")
            depth -= bool(_CLOSING.fullmatch(token.text))
        if not depth:
            break
        end = tokens.after(end)
    return at, min(end, limit)
