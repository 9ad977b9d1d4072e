"""The assignments of a text, in their order. A coefficient given again starts a new sheet."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

from ....errors import LimitError, WordSeriesError
from .collecting import collect
from .formulas import Formulas
from .inline import step_of
from .numbers import Number
from .remarks import Text
from .sheets import Sheet, Skipped, check_count
from .storing import GivenAgain, holds_coefficients, is_blank, is_whole, store_entries
from .targets import Target, coefficient_name
from .variables import Variable, name_key, numbered
from .vectors import Failure, Value, Vector, entrywise, flattened, joined_or_repeated


class Assignment(NamedTuple):
    """`position` is that of the target, and `start` and `end` those of the value."""

    position: int
    target: Target
    start: int
    end: int

    @property
    def name(self) -> str:
        return self.target.names[0]

    @property
    def is_entry(self) -> bool:
        return bool(self.target.subscripts or numbered(name_key(self.name)))


class Ledger:
    """`sheet` is being filled, and `finished` has those before it."""

    def __init__(self, text: Text, formulas: Formulas) -> None:
        self.text, self.formulas = text, formulas
        self.tokens, self.variables = formulas.tokens, formulas.variables
        self.finished, self.sheet = list[Sheet](), Sheet()
        self.scope, self._scope_start = "", -1
        self._waiting: list[Assignment] = []  # for names that may be defined further down
        self._rows: list[tuple[Assignment, Number]] = []  # such as "A 0.5"
        self._doubt: WordSeriesError | None = None

    def enter(self, title: str, at: int) -> None:
        """A function, a branch or a record starts here."""
        self.scope, self._scope_start = title or self.scope, at

    def add(self, name: str, value: Value, position: int, has_decimals: bool = True) -> None:
        variable = Variable(name, value, self.tokens[position].line, position, self.scope)
        variable.has_decimals = has_decimals
        self.variables.add(variable)

    def skip(self, start: int, end: int, names: set[str]) -> None:
        """Record what a statement that is not followed might have meant for the method."""
        first = self.tokens[start]
        has_decimals = self.tokens.has_decimals(start, end) or (
            first.kind == "number" and first.first and "." in first.text
        )
        if has_decimals or names:
            self.sheet.skipped.append(Skipped(first.line, frozenset(names), has_decimals))

    def note_step(self, label: str, start: int, end: int) -> None:
        if len(self.sheet.steps) < 500 and (weight := step_of(self.formulas, start, end)):
            self.sheet.steps.append((label, weight))

    def assign(self, statement: Assignment) -> None:
        _, target, start, end = statement
        self.variables.read.clear()
        value = self._value(statement)
        if isinstance(value, Number) and not (target.sign or statement.is_entry):
            self._rows.append((statement, value))
            return
        is_early = any(isinstance(x, Failure) and x.unknown for x in flattened(value))
        if is_early and not self.variables.counters:
            self._waiting.append(statement)
        if target.sign in ("+=", "-=") or self.tokens[start].text == statement.name:
            self.note_step(statement.name, start + 2 * (target.sign == "="), end)
        self.variables.is_program |= bool(re.search(r"[.>%]", statement.name))
        self.variables.has_own_names |= bool(coefficient_name(statement.name))
        self._distribute(statement, value, is_retry=False)

    def _value(self, statement: Assignment) -> Value:
        position, target, start, end = statement
        has_commas = len(self.tokens.split(start, end, ",")) > 1
        value = "" if has_commas else self.formulas.entry(start, end)
        may_be_spaced = isinstance(value, Failure) or coefficient_name(statement.name)
        if has_commas or not target.sign or (may_be_spaced and not statement.is_entry):
            listed = self.formulas.attempt(start, end, as_list=True)
            if isinstance(listed, Vector) and not target.sign:
                return Vector(flattened(listed), is_row=True)
            value = listed if has_commas or isinstance(listed, Vector) else value
        if not re.fullmatch(r"\.?[-+*/]=", target.sign):
            return value
        old, sign = self.formulas.attempt(position, target.start - 1), target.sign[-2]
        try:
            return joined_or_repeated(sign, old, value) or entrywise(f"x{sign}y", old, value)
        except LimitError:
            raise
        except WordSeriesError as error:
            return Failure(self.tokens[start].line, str(error))

    def _distribute(self, statement: Assignment, value: Value, is_retry: bool) -> None:
        names = statement.target.names
        values = value.items if isinstance(value, Vector) and len(names) > 1 else [value]
        if len(values) != len(names):
            self.skip(statement.position, statement.end, set(names))
            return
        try:
            for name, x in zip(names, values, strict=True):
                self._give(name, "" if x is None else x, statement, is_retry)
        except GivenAgain as again:
            self._start_sheet(again, statement)

    def _give(self, name: str, value: Value, statement: Assignment, is_retry: bool) -> None:
        position, target, start, end = statement
        found = self.variables.find(name) if target.subscripts else None
        old = self.variables.current.get(name_key(found.name if found else name))
        builds_on = old in self.variables.read
        may_repeat = is_retry or builds_on or bool(self.variables.counters)
        has_decimals = self.tokens.has_decimals(start, end)
        if target.subscripts and not is_whole(self.formulas, target, value):
            self._give_entries(name, old, value, statement, may_repeat)
        elif old is None or is_blank(old.value) or (is_retry and old.position == position):
            self.add(name, self._based(value, target), position, has_decimals)
        elif is_blank(value) and not (has_decimals or isinstance(value, Vector)):
            self.skip(position, end, {name})
        elif builds_on or (may_repeat and isinstance(value, Vector)):
            old.value, old.lines, old.brackets, old.was_changed = value, {}, "", True
        elif holds_coefficients(old):
            raise GivenAgain(name, old, self._is_first_of_family(old))
        else:
            self.add(name, value, position, has_decimals)
            self._doubt_second_value(old, self.tokens[position].line)
            return
        if self._doubt and coefficient_name(name) and not self.variables.is_program:
            raise self._doubt

    def _give_entries(
        self, name: str, old: Variable | None, value: Value, statement: Assignment, repeats: bool
    ) -> None:
        position, target, start, end = statement
        if old and old.position < self._scope_start and old.lines and name == "this":
            self.variables.rename(old, old.scope)  # C++: the lists are the structs themselves
            old = None
        variable = old or Variable(name, Vector(), self.tokens[position].line, position, self.scope)
        try:
            store_entries(self.formulas, variable, target, value, repeats)
        except LimitError:
            raise
        except WordSeriesError:
            self.skip(position, end, {name})
        else:
            variable.has_decimals |= self.tokens.has_decimals(start, end)
            variable.was_changed = True
            self.variables.add(variable)

    def _based(self, value: Value, target: Target) -> Value:
        """Fortran's a(0:3) counts from 0."""
        size = self.tokens.spelled(target.subscripts[0], target.start) if target.subscripts else ""
        return replace(value, base=0) if isinstance(value, Vector) and size[:3] == "(0:" else value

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
            cause = f"line {line}: {old.name} gets a second value. Use another name."
            self._doubt = WordSeriesError(cause)
        else:
            is_long = any(x.places for x in old.value.slopes)
            self.sheet.skipped.append(Skipped(old.line, frozenset(), is_long))

    def _start_sheet(self, again: GivenAgain, statement: Assignment) -> None:
        cause = f"line {self.tokens[statement.position].line}: {again.label} is given twice"
        has_heading = again.variable.position < self._scope_start
        if not (again.is_first or has_heading):
            raise WordSeriesError(f"{cause}. Is one of the two meant for another entry?") from None
        self.close(self._scope_start if has_heading else statement.position)
        self.sheet.opening = cause
        self.assign(statement)

    def close(self, position: int) -> None:
        """Finish the sheet. What was defined from this position on goes into the next."""
        self._settle()
        variables = self.variables
        self.sheet.notes += variables.notes
        own = [x for x in variables.current.values() if x.position < position]
        collect(self.sheet, own, self.text, self.tokens.code)
        self.finished.append(self.sheet)
        check_count(len(self.finished), "methods", 500)
        variables.earlier |= variables.current
        variables.current = {k: x for k, x in variables.current.items() if x.position >= position}
        self.sheet, self._doubt, variables.notes = Sheet(), None, []

    def _settle(self) -> None:
        """Rows whose labels repeat are stages. Entries may use names that come after them."""
        waiting, rows, self._waiting, self._rows = self._waiting, self._rows, [], []
        if len({x.name.lower() for x, _ in rows}) < len(rows):
            self.sheet.steps = [(x.name, value) for x, value in rows]
        else:
            for statement, value in rows:
                self._distribute(statement, value, is_retry=True)
        for _ in range(10):
            failed = [x for x in waiting if self._still_fails(x)]
            if len(failed) == len(waiting):
                break
            waiting = failed

    def _still_fails(self, statement: Assignment) -> bool:
        old, target = self.variables.find(statement.name), statement.target
        is_outdated = old and (old.was_changed or old.position != statement.position)
        if len(target.sign) == 2 and target.sign[0] in "+-*/" and target.sign != "->":
            return False
        value = self._value(statement)
        if is_outdated and (not target.subscripts or is_whole(self.formulas, target, value)):
            return False
        if not isinstance(value, Failure):
            self._distribute(statement, value, is_retry=True)
        return any(isinstance(x, Failure) for x in flattened(value))
