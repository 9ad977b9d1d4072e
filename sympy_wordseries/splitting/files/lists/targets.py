"""Where an assignment starts and ends, in any of the usual languages."""

from __future__ import annotations

import re
from typing import NamedTuple

from .sheets import COLUMNS, ROLES
from .tokens import CLOSING, OPENING, Tokens
from .variables import name_key, numbered

_ASSIGNING = ("=", ":=", "<-", "->", "=>", "+=", "-=", "*=", "/=", ".*=", "./=")
_OPERATORS = ("+", "-", "*", "/", "^", ".+", ".-")
_KEYWORDS = re.compile(
    r"(?i)else|default|try|finally|private|public|protected|return|then|do|end\w{0,10}|and|with|where"
)


class Target(NamedTuple):
    """The left side of an assignment. Positions are those of tokens."""

    names: list[str]
    subscripts: list[int]  # their opening brackets
    sign: str  # empty in a row such as "a 0.5 0.5"
    start: int  # of the value
    is_declared: bool


def coefficient_name(name: str) -> str | None:
    """Which of this package's own columns a name such as B, kick or a_1 belongs to."""
    family = (numbered(name_key(name)) or (name,))[0].lower()
    family = ROLES.get(family, family)
    return family if family in COLUMNS else None


def starts_statement(tokens: Tokens, n: int) -> bool:
    return tokens[n].first or tokens.sign(n - 1) in (";", "&", "{", ":")


def target_at(tokens: Tokens, n: int) -> Target | None:
    if tokens[n].kind not in ("name", "string") or _KEYWORDS.fullmatch(tokens[n].text):
        return None
    names, subscripts, at = [tokens[n].text], list[int](), n + 1
    while tokens.sign(at) in OPENING and at in tokens.partner and not tokens[at].first:
        if tokens.sign(at) == "{" and _is_declared(tokens, n) and _opens_numbers(tokens, at + 1):
            return Target(names, subscripts, "=", at, True)  # C++'s  double a[2]{0.5, 0.5}
        subscripts.append(at)
        at = tokens.after(at)
    while starts_statement(tokens, n) and tokens.sign(at) == "," and tokens[at + 1].kind == "name":
        names.append(tokens[at + 1].text)
        at += 2
        if subscripts or len(names) > 40:
            return None
    sign = tokens.sign(at)
    may_be_key = starts_statement(tokens, n) or tokens.sign(n - 1) in (",", "(")
    if sign in _ASSIGNING or (sign == ":" and may_be_key and len(names) == 1):
        at += (
            tokens.sign(at + 1) in (",", ";", "=") and not tokens[at + 2].first
        )  # cells of a sheet
        return Target(names, subscripts, sign, at + 1, _is_declared(tokens, n))
    return _row_at(tokens, n, at, subscripts) if len(names) == 1 else None


def _is_declared(tokens: Tokens, n: int) -> bool:
    before = tokens[n - 1]
    return before.text == "::" or (before.kind == "name" and not tokens[n].first)


def _opens_numbers(tokens: Tokens, n: int) -> bool:
    return any(x.kind == "number" for x in tokens.items[n : n + 3] if tokens[n].kind != "name")


def _row_at(tokens: Tokens, n: int, at: int, subscripts: list[int]) -> Target | None:
    """A label and its numbers, without an equals sign."""
    if not (tokens[n].first or tokens.sign(n - 1) == "&") or tokens[n].text.lower() == "case":
        return None
    delimited = tokens.sign(at) in (",", ";", "&")
    at += delimited
    number = at + (tokens.sign(at) in ("+", "-", "(")) + (tokens.sign(at + 1) == "(")
    if tokens[at].first or not (delimited or tokens[at].spaced):
        return None
    is_number = tokens[number].kind == "number"
    if coefficient_name(tokens[n].text):
        is_row = is_number or (delimited and tokens[n].first and not target_at(tokens, at))
    else:
        is_fraction = "." in tokens[number].text[:-1] or tokens.sign(number + 1) == "/"
        is_row = is_number and (is_fraction or len(tokens[n].text) == 1)
    return Target([tokens[n].text], subscripts, "", at, False) if is_row else None


def value_end(tokens: Tokens, start: int, limit: int, is_list: bool) -> int:
    """Where the value of an assignment ends. A list may run on over lines."""
    at = start
    while at < limit and not _ends_at(tokens, at, at == start, is_list):
        at = tokens.after(at)
    while at > start and tokens.sign(at - 1) in (",", ";", "&", ".", ":", "$"):
        at -= 1
    return min(at, limit)


def _ends_at(tokens: Tokens, at: int, is_start: bool, is_list: bool) -> bool:
    token, sign, before = tokens[at], tokens.sign(at), tokens.sign(at - 1)
    if sign in CLOSING or sign in _ASSIGNING or (sign == ":" and not is_start):
        return True
    if sign in (";", "&"):
        return not (is_list and not tokens[at + 1].first and _starts_entry(tokens, at + 1))
    if sign == "." and target_at(tokens, at + 1):  # C's  {.a = ..., .b = ...}
        return True
    if token.kind == "name" and _KEYWORDS.fullmatch(token.text):
        return True
    target = target_at(tokens, at)
    if target and (target.sign or token.first or before == "&"):
        return target.sign != ":" or token.first or before == ","
    if not token.first or before in _OPERATORS:
        return False
    if is_start or before == ",":
        return is_start and before == ":" and token.kind == "name"
    if sign in _OPERATORS and tokens[at + 1].spaced:
        return False
    return not (
        is_list and before not in CLOSING and (token.kind == "number" or sign in "+-(.")
    ) or (token.kind != "number" and not sign)


def _starts_entry(tokens: Tokens, at: int) -> bool:
    if tokens[at].kind == "name":
        return tokens.sign(at - 2) not in CLOSING and _is_bare_formula(tokens, at)
    return tokens[at].kind == "number" or tokens.sign(at) in ("+", "-", "(")


def _is_bare_formula(tokens: Tokens, at: int) -> bool:
    """As the names in "gamma = t; 1 - 2*t; t", unlike the next statement of a program."""
    ahead = tokens.items[at + 1 : at + 3]
    is_call = tokens.sign(at + 1) == "(" and tokens[at].text.lower() not in ("sqrt", "cbrt")
    return not (target_at(tokens, at) or is_call or _KEYWORDS.fullmatch(tokens[at].text)) and not (
        ahead and ahead[0].kind == "name" and not ahead[0].first
    )
