"""The value of a stretch of tokens: arithmetic on numbers and lists, and nothing else."""

from __future__ import annotations

import re
from dataclasses import replace

import sympy as sp

from ....errors import LimitError, WordSeriesError, brief
from ....text.parsing import MAX_DEPTH, longest_decimal, parse
from .functions import converted, counted, is_conversion, known_function, names_type
from .numbers import Number, cause_of, computed, integer, negated
from .sequences import assembled, pieces
from .subscripts import position, sliced
from .tokens import OPENING, Tokens
from .variables import Variables, last_part
from .vectors import (
    Failure,
    Unreadable,
    Value,
    Vector,
    as_number,
    entrywise,
    flattened,
    joined_or_repeated,
    mapped,
    vector,
)

GUARD_DIGITS = 20  # so that sums of decimals round to the decimals that they are
MAX_WORK = 30_000
STEPS = re.compile(r"(?i)(?:.*[.>%])?(?:h|dt|tau|dtau|delta_?t|time_?step|step_?size|eps|epsilon)")
_CONSTANTS = {
    **dict.fromkeys(("pi", "π", "Pi", "PI", "M_PI"), sp.pi),
    **dict.fromkeys(("I", "i", "im", "_Complex_I"), sp.I),
    **dict.fromkeys(("M_SQRT2", "SQRT_2"), sp.sqrt(2)),
    **dict.fromkeys(("M_SQRT1_2", "FRAC_1_SQRT_2"), 1 / sp.sqrt(2)),
}


class Formulas:
    """Works out the formulas of one text, in the names that are known so far."""

    def __init__(self, tokens: Tokens, variables: Variables, digits: int) -> None:
        self.tokens, self.variables, self.digits = tokens, variables, digits
        self._at = self._end = self._depth = 0
        self._last: list[int] = []  # what "end" means in each open subscript

    def attempt(self, start: int, end: int, as_list: bool = False) -> Value:
        """The value, or the `Failure` that says why there is none."""
        try:
            return self.sequence(start, end, "") if as_list else self.value(start, end)
        except LimitError:
            raise
        except Unreadable as error:
            return replace(error.failure, line=error.failure.line or self.tokens[start].line)
        except WordSeriesError as error:
            return Failure(self.tokens[min(start, len(self.tokens) - 1)].line, str(error))

    def value(self, start: int, end: int) -> Value:
        outside = self._at, self._end, self._depth
        self._at, self._end = start, end
        try:
            value = self._sum()
            if self._at < end:
                raise self._unexpected()
            return value
        finally:
            self._at, self._end, self._depth = outside

    def entry(self, start: int, end: int) -> Value:
        """As `attempt`; a number that comes from no other is a source."""
        value = self.attempt(start + (self.tokens.sign(start) == "*"), end)
        if isinstance(value, Number):
            return value.sourced(self.tokens.spelled(start, end), self.tokens[start].line)
        return value

    def sequence(self, start: int, end: int, bracket: str) -> Value:
        """Entries between commas, semicolons or spaces."""
        words = {self.tokens[n].text: n for n in self.tokens.outer(start, end)}
        if bracket and words.get("in") == words.get("for", -9) + 2:
            return self._comprehension(start, words["for"], end)
        rows = pieces(self.tokens, start, end, bracket, self.variables.notes)
        if bracket in ("(", "") and len(rows) == len(rows[0]) == 1 and rows[0][0][1] == end:
            return self.value(start, end)
        values = [[self.entry(*piece) for piece in row] for row in rows]
        return assembled(self.tokens, rows, values, bracket)

    def _comprehension(self, start: int, middle: int, end: int) -> Vector:
        counters, name = self.variables.counters, self.tokens[middle + 1].text.lower()
        items = []
        try:
            for x in self.range_of(middle + 3, end, ":").items:
                counters[name] = as_number(x)
                items.append(self.entry(start, middle))
        finally:
            counters.pop(name, None)
        return vector(items)

    def indices(self, start: int, end: int, bracket: str, whole: Vector) -> int | list[int]:
        """The position or the positions that a subscript names."""
        tokens, length = self.tokens, len(whole.items)
        cuts = [(m, n) for m, n in tokens.split(start, end, ":", "::", "..")]
        if len(cuts) == 2 and tokens.sign(cuts[0][1]) == "::":
            cuts.insert(1, (start, start))
        base = self.variables.base_of(whole, bracket)
        self._last.append(length - 1 + base)
        try:
            bounds = [self.value(m, n) if m < n else None for m, n in cuts]
        finally:
            self._last.pop()
        if len(bounds) == 1 and isinstance(bounds[0], Vector):
            return [position(as_number(x).whole(), base, length) for x in bounds[0].items]
        numbers = [None if x is None else as_number(x).whole() for x in bounds]
        if len(numbers) == 1 and numbers[0] is not None:
            return position(numbers[0], base, length)
        return sliced(numbers, base, length, bracket == "[" and base == 0)

    def _sign(self) -> str:
        return self.tokens.sign(self._at) if self._at < self._end else ""

    def _take(self, *signs: str) -> str:
        sign = self._sign()
        self._at += sign in signs
        return sign if sign in signs else ""

    def _unexpected(self) -> WordSeriesError:
        if self._at >= self._end:
            return WordSeriesError("it ends too early")
        if self._sign() in OPENING and self._at not in self.tokens.partner:
            return WordSeriesError(f"its {self._sign()} is never closed")
        return WordSeriesError(f"unexpected {brief(self.tokens[self._at].text)}")

    def _applied(self, sign: str, x: Value, y: Value) -> Value:
        self._spend(len(flattened(x, y)))
        as_lists = self.tokens.code.base != 1 and joined_or_repeated(sign, x, y)
        return as_lists or entrywise(f"x{sign[-1]}y", x, y)

    def _spend(self, work: int) -> None:
        self.variables.work += work
        if self.variables.work > MAX_WORK:
            raise LimitError("it has far too much arithmetic for a table of coefficients.")

    def _sum(self) -> Value:
        value = self._product()
        while sign := self._take("+", "-", ".+", ".-"):
            value = self._applied(sign, value, self._product())
        return value

    def _product(self) -> Value:
        value = self._signed()
        while (sign := self._take("*", "/")) or self._is_factor():
            value = self._applied(sign or "*", value, self._signed())
        return value

    def _is_factor(self) -> bool:
        """A product without its sign, as in 2 a1 or (1 - x)(1 + x)."""
        kind = self.tokens[self._at].kind
        return self._at < self._end and (kind == "name" or self._sign() in ("(", "√", "∛"))

    def _signed(self) -> Value:
        self._depth += 1
        self._spend(1)
        if self._depth > MAX_DEPTH:
            raise WordSeriesError("it is nested too deeply")
        if sign := self._take("+", "-"):
            value = self._signed() if sign == "+" else mapped(negated, self._signed())
        elif sign := self._take("√", "∛"):
            value = computed(f"{sign}x", as_number(self._signed()))
        else:
            is_literal = self.tokens[self._at].kind == "number"
            value = self._with_suffixes(self._atom())
            if self._take("^"):
                value = self._applied("^", value, self._signed())
            elif is_literal and self._is_factor() and not self.tokens[self._at].spaced:
                value = self._coefficient_times(value)
        self._depth -= 1
        return value

    def _coefficient_times(self, coefficient: Value) -> Value:
        """Julia's 2x binds tighter than a division before it; 1/2x in a paper may not."""
        if self.tokens[self._at].text in ("i", "j", "J", "im"):
            self._at += 1
            return computed("x*I", as_number(coefficient))
        if self.tokens.sign(self._at - 2) == "/" and (self._sign() or self.tokens.code.base != 1):
            return coefficient
        return self._applied(".*", coefficient, self._signed())

    def _atom(self) -> Value:
        token, start = self.tokens[self._at], self._at
        if start >= self._end or (token.kind == "sign" and start not in self.tokens.partner):
            raise self._unexpected()
        self._at = self.tokens.after(start)
        if token.kind == "sign":
            return self.sequence(start + 1, self._at - 1, token.text)
        if token.kind == "number":
            return self._literal(token.text)
        return self._named(token.text) if token.kind == "name" else token.text

    def _literal(self, text: str) -> Value:
        product = re.fullmatch("([0-9]+)([dq][0-9]+)", text)
        if product and not self.tokens.code.is_fortran and product[2] in self.variables:
            return self._applied(".*", self._literal(product[1]), self._variable(product[2]))
        while (
            self._at < self._end
            and re.fullmatch(r"[0-9]*\.[0-9]{2,}", text)
            and re.fullmatch(r"[0-9]+(?:[eEdD][-+]?[0-9]+)?", self.tokens[self._at].text)
        ):  # digits in groups
            text, self._at = text + self.tokens[self._at].text, self._at + 1
        text = re.sub("[EdDqQf]", "e", text)
        try:
            value = parse(text, digits=self.digits + GUARD_DIGITS)
        except WordSeriesError as error:
            raise WordSeriesError(cause_of(error)) from None
        shown = re.sub(r"(?<=[0-9])e[-+]?0+$", "", text) if "." in text else text
        return Number(value, text=shown, digits=longest_decimal(text))

    def _variable(self, name: str) -> Value:
        value = self.variables.get(name)
        if self._is_step_size(name, value):
            self.variables.is_program = True
            note = f"{name} is taken to be the step size, and so as 1."
            self.variables.notes.append((self.tokens[self._at - 1].line, note))
            return integer(1)
        if isinstance(value, Failure):
            raise Unreadable(value)
        if value is not None:
            return value
        if name == "end" and self._last:
            return integer(self._last[-1])
        if last_part(name) in _CONSTANTS:
            return Number(_CONSTANTS[last_part(name)])
        cause = f"{brief(name)} is neither a number nor a known name"
        raise Unreadable(Failure(self.tokens[self._at - 1].line, cause, name))

    def _is_step_size(self, name: str, value: Value | None) -> bool:
        """A factor such as dt, unless it has a value that could be a coefficient's."""
        before, after = self.tokens[self._at - 2], self.tokens.sign(self._at)
        is_factor = before.text == "*" or (
            before.kind == "number" and not self.tokens[self._at - 1].first
        )
        if not (STEPS.fullmatch(name) and (is_factor or after in ("*", "/"))) or before.text == "/":
            return False
        if isinstance(value, Number):
            return bool(re.fullmatch(r"0?\.(?:1|0[0-9]{1,3})|[0-9.]{1,3}e-[0-9]", value.text))
        return not isinstance(value, Vector)

    def _named(self, name: str) -> Value:
        opens = self._sign() in OPENING and self._at in self.tokens.partner
        owner, _, member = name.rpartition(".")
        is_list = isinstance(self.variables.get(name), Vector)
        if name not in self.variables and owner in self.variables:
            return self._member(self._variable(owner), member)
        is_known = name in self.variables or name in _CONSTANTS
        if not opens or is_list or (is_known and not known_function(name)):
            return self._variable(name)
        start, self._at = self._at + 1, self.tokens.after(self._at)
        if name == "CRootOf":
            return Number(parse(f"CRootOf({self.tokens.spelled(start, self._at - 1)})"), size=20)
        if self._at - start == 2 and name + self.tokens[start].text in self.variables:
            return self._variable(name + self.tokens[start].text)
        return self._called(name, start, self._at - 1)

    def _arguments(self, start: int, end: int) -> list[Value]:
        """Without keywords, and without the names of types."""
        tokens, values = self.tokens, []
        if any(tokens[n].text == "for" for n in tokens.outer(start, end)):
            return [self.sequence(start, end, "(")]
        for m, n in tokens.split(start, end, ","):
            is_type = (
                n - m == 1 and names_type(tokens[m].text) and tokens[m].text not in self.variables
            )
            if m < n and tokens.sign(m + 1) != "=" and not is_type:
                values.append(self.attempt(m + (tokens.sign(m) == "*"), n))
        return values

    def _called(self, name: str, start: int, end: int) -> Value:
        function, bracket = known_function(name), self.tokens.sign(start - 1)
        if (
            function is None
            and bracket != "("
            and is_conversion(name)
            and not re.match("N$|Set|Rat", name)
        ):
            return self.sequence(start, end, bracket)  # Julia's T[1, 2], or C++'s Real{1}
        arguments = self._arguments(start, end)
        for x in arguments:
            if isinstance(x, Failure) and (function or is_conversion(name)):
                raise Unreadable(x)
        if function is not None:
            self._spend(len(flattened(*arguments)))
            value = function(arguments)
            return self._with_sources(value, start, end) if isinstance(value, Vector) else value
        self.variables.is_program = True
        if (same := converted(name, arguments)) is not None:
            note = f"{name}(...) is taken to leave its number as it is."
            self.variables.notes += [(self.tokens[start].line, note)] * (not is_conversion(name))
            return same
        cause = f"{brief(name)} is not a known function or list"
        raise Unreadable(Failure(self.tokens[start].line, cause, name))

    def _with_sources(self, whole: Vector, start: int, end: int) -> Vector:
        line, text = self.tokens[start].line, self.tokens.spelled(start, end)
        items = [x.sourced(text, line) if isinstance(x, Number) else x for x in whole.items]
        return replace(whole, items=items)

    def _member(self, owner: Value, name: str) -> Value:
        """As in a.sum() or 2.0.powf(x)."""
        arguments: list[Value] = []
        if self._sign() == "(" and self._at in self.tokens.partner:
            start, self._at = self._at + 1, self.tokens.after(self._at)
            arguments = self._arguments(start, self._at - 1)
        if function := known_function(name):
            return function([owner, *arguments])
        if is_conversion(name) and name.lower() != "real":
            return owner
        raise WordSeriesError(f"{brief(name)} is not a known function")

    def _with_suffixes(self, value: Value) -> Value:
        while sign := self._sign():
            following = self.tokens[self._at + 1]
            if sign in "([" and isinstance(value, Vector) and self._at in self.tokens.partner:
                start, self._at = self._at + 1, self.tokens.after(self._at)
                for m, n in self.tokens.split(start, self._at - 1, ","):
                    value = self._item(value, m, n, sign)
            elif sign == "." and following.kind == "name" and not following.spaced:
                self._at += 2
                value = self._member(value, following.text)
            elif not (isinstance(value, Vector) and self._take("...")):
                break
        return value

    def _item(self, whole: Value, start: int, end: int, bracket: str) -> Value:
        if not isinstance(whole, Vector):
            raise WordSeriesError("it has too many subscripts")
        self.variables.require_base(whole, bracket, self.tokens[start - 2].text)
        where = self.indices(start, end, bracket, whole)
        if isinstance(where, list):
            self._spend(len(where))
            return vector((whole.item(n) for n in where), whole.is_array)
        return whole.item(where)

    def range_of(self, start: int, end: int, parts: str) -> Vector:
        """The values of a loop's counter: first:step:last, or Fortran's first, last, step."""
        cuts = self.tokens.split(start, end, parts)
        if len(cuts) == 1:
            return vector(flattened(self.value(start, end)))
        bounds = [as_number(self.value(*cut)).whole() for cut in cuts]
        first, last, step = [*bounds, 1][:3]
        if parts == ":" and len(bounds) == 3:
            last, step = step, last
        return counted(range(first, last + (parts != "..") * (1 if step > 0 else -1), step or 1))
