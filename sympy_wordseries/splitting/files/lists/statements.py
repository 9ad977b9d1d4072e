"""The lists of numbers in a piece of a program or of a paper. Nothing in it is executed.

Assignments are looked for anywhere, and their arithmetic is worked out. What is passed over is
recorded, so that it can be mentioned if it touches the method.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

from ....errors import LimitError, WordSeriesError
from ....text.parsing import longest_decimal
from .blocks import Loop, heading_at, loop_at
from .collecting import collect
from .dialects import unwrapped
from .formulas import Formulas
from .inline import bare_list_at, is_container, mutation_at, step_of
from .numbers import Number
from .remarks import Text
from .sheets import Sheet, Skipped, check_count
from .storing import GivenAgain, holds_coefficients, is_blank, is_whole, store_entries
from .targets import Target, coefficient_name, target_at, value_end
from .tokens import Tokens
from .variables import Variable, Variables, last_part, name_key, numbered
from .vectors import Failure, Value, Vector, entrywise, flattened, joined_or_repeated

MAX_UNROLLED = 20_000  # tokens


class _Assignment(NamedTuple):
    position: int
    target: Target
    start: int
    end: int


def read_statements(text: Text) -> list[Sheet]:
    return _Scanner(text).sheets()


class _Scanner:
    def __init__(self, text: Text) -> None:
        self.text, self.tokens = text, Tokens(unwrapped(text))
        self.variables = Variables(self.tokens.code.base)
        self.variables.is_program = self.tokens.code.is_program
        digits = longest_decimal(" ".join(x.text for x in self.tokens.items if x.kind == "number"))
        self.formulas = Formulas(self.tokens, self.variables, max(digits, 15))
        self.finished, self.sheet = list[Sheet](), Sheet()
        self.scope, self.scope_start, self.unrolled = "", -1, 0
        self.waiting: list[_Assignment] = []  # for names that may be defined further down
        self.rows: list[tuple[_Assignment, Number]] = []  # such as "A 0.5"
        self.doubt: WordSeriesError | None = None

    def sheets(self) -> list[Sheet]:
        self._run(0, len(self.tokens))
        self._close(len(self.tokens))
        for sheet in self.finished:
            sheet.plain = not self.variables.is_program
        return self.finished

    def _run(self, at: int, end: int) -> None:
        while at < end:
            at = max(self._statement(at, end), at + 1)

    def _statement(self, at: int, end: int) -> int:
        tokens = self.tokens
        if loop := loop_at(self.formulas, at, end):
            return self._loop(loop)
        if heading := heading_at(tokens, at):
            self._enter(heading.title, at)
            return heading.end
        if target := target_at(tokens, at):
            return self._assignments(at, target, end)
        if change := mutation_at(self.formulas, at):
            change[0].value, self.variables.is_program = change[1], True
            return tokens.after(at + 1)
        if tokens[at].kind == "name" and tokens.sign(at + 1) == "(" and at + 1 in tokens.partner:
            self._note_step(tokens[at].text, at + 2, tokens.partner[at + 1])
        if bare := bare_list_at(self.formulas, at):
            self._add_nameless(bare, at)
            return tokens.after(at)
        if tokens[at].text == "return" and not tokens[at + 1].first:
            stop = value_end(tokens, at + 1, end, is_list=False)
            value = self.formulas.attempt(at + 1, stop, as_list=True)
            if (
                stop > at + 2
                and isinstance(value, Vector)
                and all(isinstance(x, Number) for x in value.items)
            ):
                self._add_nameless(value, at)
                return stop
        self._skip(at, at + 1)
        return at + 1

    def _add_nameless(self, value: Vector, at: int) -> None:
        name = f"the list on line {self.tokens[at].line}"
        count = sum(x.startswith(name) for x in self.variables.current)
        self._add(name + f" (no. {count + 1})" * bool(count), value, at)
        self.variables.is_program = True

    def _enter(self, title: str, at: int) -> None:
        self.scope, self.scope_start = title or self.scope, at

    def _loop(self, loop: Loop) -> int:
        self.variables.is_program = True
        self.unrolled += len(loop.values or ()) * (loop.end - loop.start)
        if loop.values is None or self.unrolled > MAX_UNROLLED or len(self.variables.counters) > 3:
            return loop.start
        for value in loop.values:
            self.variables.counters[loop.counter] = value
            self._run(loop.start, loop.end)
        self.variables.counters.pop(loop.counter, None)
        return loop.end

    def _skip(self, start: int, end: int, changed: str = "") -> None:
        """Record what a statement that is not followed might have meant for the method."""
        tokens, names = self.tokens, {changed} - {""}
        has_decimals = self._has_decimals(start, end) or (
            tokens[start].kind == "number" and tokens[start].first and "." in tokens[start].text
        )
        if tokens[start].kind == "name" and tokens.sign(start + 1) == "(":
            names |= {tokens[start].text.rpartition(".")[0], tokens[start + 2].text} - {""}
            names = (
                set()
                if re.search(
                    "(?i)print|disp|show|plot|sum|len|size|alloc|cache", tokens[start].text
                )
                else names
            )
        if has_decimals or names:
            self.sheet.skipped.append(Skipped(tokens[start].line, frozenset(names), has_decimals))
        if tokens[start].kind != "sign" and not self._is_declaration(start):
            self.variables.is_program |= any(map(coefficient_name, self.variables.current))

    def _is_declaration(self, at: int) -> bool:
        """Whether a word stands before an assignment on its line, as a type does."""
        line = self.tokens[at].line
        return any(x.line == line and x.text == "=" for x in self.tokens.items[at : at + 40])

    def _has_decimals(self, start: int, end: int) -> bool:
        numbers = (x.text for x in self.tokens.items[start:end] if x.kind == "number")
        return any(re.search(r"\.[0-9]{4}", x) for x in numbers)

    def _note_step(self, label: str, start: int, end: int) -> None:
        if len(self.sheet.steps) < 500 and (weight := step_of(self.formulas, start, end)):
            self.sheet.steps.append((label, weight))

    def _assignments(self, at: int, target: Target, limit: int) -> int:
        """One, or a chain such as a1 = a4 = 0.5."""
        tokens, chain = self.tokens, [(at, target)]
        while (following := target_at(tokens, target.start)) and following.sign and len(chain) < 99:
            if target.sign == ":" or tokens[target.start].first:
                self._enter(target.names[0], at)
                return target.start
            chain.append((target.start, following))
            target = following
        is_list = not numbered(name_key(target.names[0])) and not target.subscripts
        is_list = is_list or not target.sign
        end = value_end(tokens, target.start, limit, is_list)
        if is_container(self.formulas, target.start, end):
            self._enter(last_part(target.names[0]), at)
            self.variables.is_program = True
            return target.start + (target.start in tokens.partner)
        for position, each in chain if end > target.start else ():
            self._assignment(_Assignment(position, each, target.start, end))
        if end == target.start and coefficient_name(target.names[0]) and target.sign == "=":
            self._add(target.names[0], Failure(tokens[at].line, "it ends too early"), at)
        return end

    def _assignment(self, statement: _Assignment, is_retry: bool = False) -> None:
        _, target, start, end = statement
        self.variables.read.clear()
        value = self._value(statement)
        if not target.sign and isinstance(value, Number) and not is_retry:
            if not (target.subscripts or numbered(name_key(target.names[0]))):
                self.rows.append((statement, value))
                return
        if not is_retry and not self.variables.counters:
            if any(isinstance(x, Failure) and x.unknown for x in flattened(value)):
                self.waiting.append(statement)
        if target.sign in ("+=", "-=") or self.tokens[start].text == target.names[0]:
            self._note_step(target.names[0], start + 2 * (target.sign == "="), end)
        if re.search(r"[.>%]", target.names[0]):
            self.variables.is_program = True
        values = flattened(value) if len(target.names) > 1 else [value]
        if isinstance(value, Vector) and len(value.items) == len(target.names) > 1:
            values = value.items
        if len(values) != len(target.names):
            self._skip(statement.position, end)
            return
        for name, x in zip(target.names, values, strict=True):
            if x is not None:
                self._give(name, x, statement, is_retry)

    def _value(self, statement: _Assignment) -> Value:
        position, target, start, end = statement
        is_one = numbered(name_key(target.names[0])) and len(target.names) == 1 and target.sign
        has_commas = len(self.tokens.split(start, end, ",")) > 1
        value = self.formulas.entry(start, end) if is_one or not has_commas else None
        may_be_spaced = not is_one and (
            isinstance(value, Failure) or coefficient_name(target.names[0]) or not target.sign
        )
        if has_commas or (may_be_spaced and not target.subscripts):
            listed = self.formulas.attempt(start, end, as_list=True)
            if has_commas or isinstance(listed, Vector):
                value = listed
                if isinstance(value, Vector) and not target.sign:
                    value = Vector(flattened(value), is_row=True)
        if value is None or not re.fullmatch(r"\.?[-+*/]=", target.sign):
            return value or ""
        old = self.formulas.attempt(position, target.start - 1)
        try:
            sign = target.sign[-2]
            return joined_or_repeated(sign, old, value) or entrywise(f"x{sign}y", old, value)
        except LimitError:
            raise
        except WordSeriesError as error:
            return Failure(self.tokens[start].line, str(error))

    def _give(self, name: str, value: Value, statement: _Assignment, is_retry: bool) -> None:
        position, target, start, end = statement
        line, found = self.tokens[position].line, self.variables.find(name)
        old = self.variables.current.get(
            name_key(found.name if found and target.subscripts else name)
        )
        may_repeat = is_retry or bool(self.variables.counters) or old in self.variables.read
        try:
            if target.subscripts and not is_whole(self.formulas, target, value):
                self._give_entries(name, old, value, statement, may_repeat)
            elif old is None or is_blank(old.value) or (is_retry and old.position == position):
                self._add(
                    name, self._based(value, target), position, self._has_decimals(start, end)
                )
            elif is_blank(value) and not (
                self._has_decimals(start, end) or isinstance(value, Vector)
            ):
                self._skip(position, end, name)
            elif may_repeat and (isinstance(value, Vector) or old in self.variables.read):
                old.value, old.lines, old.brackets = value, {}, ""
            elif holds_coefficients(old):
                raise GivenAgain(name, old, self._is_first_of_family(old))
            else:
                self._add(name, value, position, self._has_decimals(start, end))
                self._doubt_second_value(old, line)
                return
        except GivenAgain as again:
            if not again.is_first and again.variable.position > self.scope_start:
                raise WordSeriesError(
                    f"line {line}: {again.label} is given twice. Is one of the two meant for "
                    "another entry?"
                ) from None
            self._close(
                self.scope_start if again.variable.position < self.scope_start else position
            )
            self.sheet.opening = f"line {line}: {again.label} is given twice"
            self._assignment(statement)
        if self.doubt and coefficient_name(name) and not self.variables.is_program:
            raise self.doubt

    def _give_entries(
        self, name: str, old: Variable | None, value: Value, statement: _Assignment, repeats: bool
    ) -> None:
        position, target, start, end = statement
        variable = old or Variable(name, Vector(), self.tokens[position].line, position, self.scope)
        if old and old.position < self.scope_start and old.lines and name_key(name) == "this":
            self.variables.rename(old, old.scope)  # C++: the lists are the structs themselves
            return self._give_entries(name, None, value, statement, repeats)
        try:
            store_entries(self.formulas, variable, target, value, repeats)
        except LimitError:
            raise
        except WordSeriesError:
            self._skip(position, end, name)
        else:
            variable.has_decimals |= self._has_decimals(start, end)
            self.variables.add(variable)

    def _based(self, value: Value, target: Target) -> Value:
        """Fortran's a(0:3) counts from 0."""
        from_zero = target.subscripts and self.tokens.spelled(target.subscripts[0], target.start)
        if isinstance(value, Vector) and from_zero and from_zero.startswith("(0:"):
            return replace(value, base=0)
        return value

    def _add(self, name: str, value: Value, position: int, has_decimals: bool = True) -> None:
        line = self.tokens[position].line
        self.variables.add(
            Variable(name, value, line, position, self.scope, has_decimals=has_decimals)
        )

    def _is_first_of_family(self, variable: Variable) -> bool:
        family = numbered(name_key(variable.name))
        return not family or not any(
            x.position < variable.position and (numbered(key) or [""])[0] == family[0]
            for key, x in self.variables.current.items()
        )

    def _doubt_second_value(self, old: Variable, line: int) -> None:
        if not isinstance(old.value, Number) or old.value.value.is_Integer:
            return
        if old.was_read:
            self.doubt = WordSeriesError(
                f"line {line}: {old.name} gets a second value. Use another name."
            )
        else:
            self.sheet.skipped.append(
                Skipped(old.line, frozenset(), any(x.places for x in old.value.slopes))
            )

    def _close(self, position: int) -> None:
        """Finish the sheet. What was defined from this position on goes into the next."""
        waiting, rows, self.waiting, self.rows = self.waiting, self.rows, [], []
        labels = [x.target.names[0] for x, _ in rows]
        if len({x.lower() for x in labels}) < len(labels):
            self.sheet.steps = [(x.target.names[0], value) for x, value in rows]
        else:
            waiting = [x for x, _ in rows] + waiting
        for _ in range(10):
            failed = [x for x in waiting if self._retried(x)]
            if len(failed) == len(waiting):
                break
            waiting = failed
        later = {k: x for k, x in self.variables.current.items() if x.position >= position}
        own = [x for x in self.variables.current.values() if x.position < position]
        self.sheet.notes += self.variables.notes
        collect(self.sheet, own, self.text, self.tokens.code)
        self.finished.append(self.sheet)
        check_count(len(self.finished), "methods", 500)
        self.variables.earlier |= self.variables.current
        self.variables.current, self.variables.notes = later, {}
        self.sheet, self.doubt = Sheet(), None

    def _retried(self, statement: _Assignment) -> bool:
        """Whether it still fails."""
        value = self._value(statement)
        if any(isinstance(x, Failure) for x in flattened(value)) and not isinstance(value, Vector):
            return True
        self._assignment(statement, is_retry=True)
        return any(isinstance(x, Failure) for x in flattened(value))
