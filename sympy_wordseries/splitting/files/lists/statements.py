"""The lists of numbers in a piece of a program or of a paper. Nothing in it is executed.

Assignments are looked for anywhere, and their arithmetic is worked out. What is passed over is
recorded, so that it can be mentioned if it touches the method.
"""

from __future__ import annotations

import re
from dataclasses import replace

from ....text.parsing import longest_decimal
from .blocks import Loop, heading_at, loop_at
from .dialects import unwrapped, whole_divisions
from .formulas import Formulas
from .inline import bare_list_at, is_container, mutation_at
from .ledger import Assignment, Ledger
from .numbers import Number
from .remarks import Text
from .sheets import MAX_LISTS, Sheet, check_count
from .targets import Target, coefficient_name, target_at, value_end
from .tokens import Tokens
from .variables import Variables, last_part, name_key, numbered
from .vectors import Failure, Vector

MAX_UNROLLED = 20_000  # tokens
_HARMLESS = re.compile("(?i)print|disp|show|plot|sum|len|size|alloc|free|cache")
_ENTRY = re.compile(r"[\s$\\]*([A-Za-z]+_?\{?[0-9]+)\}?[\s$]*=")


def read_statements(text: Text) -> list[Sheet]:
    return [sheet for part in _side_by_side(text) for sheet in _Scanner(part).sheets()]


def _side_by_side(text: Text) -> list[Text]:
    """The cells of a tabular, parted where a row names one entry for a second time."""
    rows = [line.split("&") for line in text.lines]
    for cells in rows:
        names = [found and found[1] for found in map(_ENTRY.match, cells[:20])]
        if names[0] and names.count(names[0]) > 1:
            width = names.index(names[0], 1)
            return [
                replace(text, lines=["&".join(x[n : n + width]) for x in rows])
                for n in range(0, len(names), width)
            ]
    return [text]


class _Scanner:
    def __init__(self, text: Text) -> None:
        self.text, self.tokens = text, Tokens(unwrapped(text))
        self.variables = Variables(self.tokens.code.base)
        self.variables.is_program = self.tokens.code.is_program
        digits = longest_decimal(" ".join(x.text for x in self.tokens.items if x.kind == "number"))
        self.formulas = Formulas(self.tokens, self.variables, max(digits, 15))
        self.ledger, self.unrolled = Ledger(text, self.formulas), 0
        self.nameless: list[str] = []

    def sheets(self) -> list[Sheet]:
        self._run(0, len(self.tokens))
        self.ledger.close(len(self.tokens))
        divisions = whole_divisions(self.text)
        for sheet in self.ledger.finished:
            sheet.plain, sheet.divisions = not self.variables.is_program, divisions
        return self.ledger.finished

    def _run(self, at: int, end: int) -> None:
        while at < end:
            at = max(self._statement(at, end), at + 1)

    def _statement(self, at: int, end: int) -> int:
        """Follow what starts here, and return where it ends."""
        tokens = self.tokens
        if loop := loop_at(self.formulas, at, end):
            return self._loop(loop)
        if heading := heading_at(tokens, at):
            self.ledger.enter(heading.title, at)
            return heading.end
        if target := target_at(tokens, at):
            return self._assignments(at, target, end)
        if change := mutation_at(self.formulas, at):
            self._change(*change, at)
            return tokens.after(at + 1)
        if bare := bare_list_at(self.formulas, at):
            self._add_nameless(bare, at)
            return tokens.after(at)
        if tokens[at].text == "return" and not tokens[at + 1].first:
            return self._returned(at, end)
        self._pass_over(at)
        return at + 1

    def _loop(self, loop: Loop) -> int:
        counters, self.variables.is_program = self.variables.counters, True
        self.unrolled += len(loop.values or ()) * (loop.end - loop.start)
        if loop.values is None or self.unrolled > MAX_UNROLLED or len(counters) > 3:
            return loop.start
        for value in loop.values:
            counters[loop.counter] = value
            self._run(loop.start, loop.end)
        counters.pop(loop.counter, None)
        return loop.end

    def _assignments(self, at: int, target: Target, limit: int) -> int:
        """One, or a chain such as a1 = a4 = 0.5."""
        tokens, chain = self.tokens, [(at, target)]
        while (following := target_at(tokens, target.start)) and following.sign and len(chain) < 99:
            if target.sign == ":" or tokens[target.start].first:
                self.ledger.enter(target.names[0], at)
                return target.start
            chain.append((target.start, following))
            target = following
        name, start = target.names[0], target.start
        is_list = not (target.sign and (numbered(name_key(name)) or target.subscripts))
        end = value_end(tokens, start, limit, is_list)
        if is_container(self.formulas, start, end):
            self.ledger.enter(last_part(name), at)
            self.variables.is_program = True
            return start + (start in tokens.partner)
        for position, each in chain if end > start else ():
            self.ledger.assign(Assignment(position, each, start, end))
        if end == start and coefficient_name(name) and target.sign == "=":
            self.ledger.add(name, Failure(tokens[at].line, "it ends too early"), at)
        return end

    def _change(self, name: str, value: Vector, at: int) -> None:
        self.variables.is_program = True
        if variable := self.variables.find(name):
            variable.value, variable.was_changed = value, True
        else:
            self.ledger.add(name, value, at)

    def _add_nameless(self, value: Vector, at: int) -> None:
        name = f"the list on line {self.tokens[at].line}"
        count = self.nameless.count(name)
        self.nameless.append(name)
        check_count(len(self.nameless), "lists", MAX_LISTS)
        self.ledger.add(name + f" (no. {count + 1})" * bool(count), value, at)
        self.variables.is_program = True

    def _returned(self, at: int, limit: int) -> int:
        end = value_end(self.tokens, at + 1, limit, is_list=False)
        value = self.formulas.attempt(at + 1, end, as_list=True) if end > at + 2 else None
        if not (isinstance(value, Vector) and all(isinstance(x, Number) for x in value.items)):
            return at + 1
        self._add_nameless(value, at)
        return end

    def _pass_over(self, at: int) -> None:
        tokens, word, names = self.tokens, self.tokens[at].text, set[str]()
        if tokens[at].kind == "name" and tokens.sign(at + 1) == "(" and at + 1 in tokens.partner:
            self.ledger.note_step(word, at + 2, tokens.partner[at + 1])
            if not (_HARMLESS.search(word) or target_at(tokens, at + 2)):  # it may change a list
                names = {word.rpartition(".")[0], tokens[at + 2].text} - {""}
        self.ledger.skip(at, at + 1, names)
        rest = (x.text for x in tokens.items[at : at + 40] if x.line == tokens[at].line)
        if tokens[at].kind != "sign" and not self.variables.is_program and "=" not in rest:
            self.variables.is_program = self.variables.has_own_names
