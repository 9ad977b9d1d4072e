"""The words, numbers and signs of a piece of a program, and its matching brackets."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import NamedTuple

from ....errors import WordSeriesError
from .dialects import JOIN, Code
from .sheets import MAX_ENTRIES, MAX_WORDS, check_count

OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")
_KINDS = ("4", "8", "10", "16")  # of Fortran's reals
_TOKEN = re.compile(
    r"(?P<hex>0[xX][0-9a-fA-F]\.?[0-9a-fA-F]{0,40}[pP][-+]?[0-9]{1,2})[fFlL]?"
    r"|(?P<number>(?:[0-9]+(?:_[0-9]+)*(?:\.(?!\.|[a-z]{3})(?:[0-9]+(?:[_'][0-9]+)*)?)?|\.[0-9]+)"
    r"(?:[eEdDqQ][-+]?[0-9]+|f-?[0-9](?![0-9]))?)"
    r"(?:_[A-Za-z]\w*|_[0-9]+|f32|f64|[fFlLqQdDmM](?![\w(\[]))?"
    r"|(?P<name>[^\W\d]\w*(?:(?:\.|->|%|::)[^\W\d]\w*)*(?:!(?=\())?)"
    r"|(?P<string>\"[^\"\n]{0,5000}\"|(?<![\w)\]}.'])'[^'\n]{0,5000}')"
    r"|(?P<sign>\.\.\.?|\*\*|\.?[-+*/]=|[=!<>:.~]=|<-|->|=>|::|\.[*/^+](?![0-9])|\.-(?= )|\S)"
)
_FORMULA = re.compile(r"\s*(?:[-+(.]|sqrt|[0-9])(?:[-+*/^().,\s0-9eEdDijI_]|sqrt|cbrt|pi)*")
_SAME = {"**": "^", ".^": "^", ".*": "*", "./": "/", ".=": "=", "≈": "=", "|": "&"}


class Token(NamedTuple):
    kind: str  # number, name, string or sign
    text: str
    line: int
    column: int
    spaced: bool  # after white space
    first: bool  # on its line, which does not continue another


END = Token("end", "", 0, -1, True, True)


class Tokens:
    """`partner[n]` is the position of the bracket that closes the one at n."""

    def __init__(self, code: Code, first_line: int = 1) -> None:
        self.code, self.items = code, list[Token]()
        self._has_groups = bool(re.search(r"[0-9]_[0-9]{3}|[0-9]_[0-9]+_[0-9]", code.text))
        joined = False
        for number, line in enumerate(code.text.split("\n"), first_line):
            start = len(self.items)
            self._add(line.replace(JOIN, ""), number)
            if len(self.items) > start:
                self.items[start] = self.items[start]._replace(first=not joined, spaced=True)
            joined = line.endswith(JOIN) or (joined and not line.strip())
        check_count(sum(x.kind == "number" for x in self.items), most=4 * MAX_ENTRIES)
        self.partner = self._partners()

    def __getitem__(self, n: int) -> Token:
        return self.items[n] if 0 <= n < len(self.items) else END

    def __len__(self) -> int:
        return len(self.items)

    def sign(self, n: int) -> str:
        return self[n].text if self[n].kind == "sign" else ""

    def after(self, n: int) -> int:
        """The position after a token, or after the whole bracket that it opens."""
        return self.partner.get(n, n) + 1

    def outer(self, start: int, end: int) -> list[int]:
        """The positions in a stretch that are inside no bracket."""
        found = []
        while start < end:
            found.append(start)
            start = self.after(start)
        return found

    def split(self, start: int, end: int, *signs: str) -> list[tuple[int, int]]:
        cuts = [n for n in self.outer(start, end) if self.sign(n) in signs]
        return list(zip([start, *(n + 1 for n in cuts)], [*cuts, end], strict=True))

    def spelled(self, start: int, end: int) -> str:
        return "".join(" " * x.spaced + x.text for x in self.items[start:end][:200]).strip()

    def has_decimals(self, start: int, end: int) -> bool:
        """Whether a stretch has a rounded number."""
        numbers = (x.text for x in self.items[start:end] if x.kind == "number")
        return any(re.search(r"\.[0-9]{4}", x) for x in numbers)

    def _add(self, line: str, number: int) -> None:
        for match in _TOKEN.finditer(line):
            check_count(len(self.items), "words and signs", MAX_WORDS)
            kind = match.lastgroup or "sign"
            text, column = match[kind], match.start()
            place = (
                number,
                column,
                line[max(column - 3, 0) : column].rstrip("'\"")[-1:].isspace(),
                False,
            )
            if text in ("'", '"'):  # a transposition, or what is left of a quotation
                continue
            if kind == "string" and _FORMULA.fullmatch(text[1:-1]) and re.search("[0-9]", text):
                self.items.append(Token("sign", "(", *place))
                self._add(re.sub(r"^([-+]?[0-9]+),(?=[0-9]+$)", r"\1.", text[1:-1]), number)
                kind, text, place = "sign", ")", (number, match.end(), False, False)
            elif kind == "hex":
                kind, text = "number", format(Decimal(repr(float.fromhex(text))), "f")
            elif kind == "number":
                text = self._digits(text, number)
            text = text[1:-1] if kind == "string" else _SAME.get(text, text)
            self.items.append(Token(kind, text, *place))

    def _digits(self, text: str, line: int) -> str:
        """An underscore parts groups of digits in Python or Rust, and names a kind in Fortran."""
        head, _, tail = text.partition("_")
        if tail in _KINDS and not self._has_groups:
            if self.code.is_fortran or not re.search(r"\.[0-9]{3}$", head):
                return head
            raise WordSeriesError(
                f"line {line}: in {text}, _{tail} may be a Fortran kind or more digits. Write "
                f"{head} or {head}{tail}."
            )
        return re.sub("[_']", "", text)

    def _partners(self) -> dict[int, int]:
        partner, stack = {}, list[int]()
        for n in range(len(self.items)):
            if self.sign(n) in OPENING:
                stack.append(n)
                if len(stack) > 200:
                    raise WordSeriesError(f"line {self[n].line}: it is nested absurdly deep.")
            elif stack and self.sign(n) == CLOSING[OPENING.index(self.sign(stack[-1]))]:
                partner[stack.pop()] = n
        return partner
