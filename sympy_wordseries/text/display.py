"""One description of how a result is laid out, and its rendering as text and as a formula."""

from __future__ import annotations

import itertools
import re
import string
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import sympy as sp
from sympy.printing.defaults import Printable
from sympy.printing.pretty.stringpict import prettyForm, stringPict
from sympy.printing.printer import Printer

from ..progress import tracked_if_long
from ..scalars.polynomials import without_collection
from ..scalars.shortening import product_of
from ..storage import Stored, printed
from .conversion import refuse_conversion
from .formula import Formula, joined
from .names import base_latex, sentence_latex

ROWS_SHOWN = 24
TERMS_SHOWN = 40  # in a formula on its own; a row of a table shows a quarter of that
LINE_WIDTH = 95  # in glyphs
_INVISIBLE = re.compile(r"\\(?:left|right|frac|mathrm|text|operatorname|[,! ])")
_COMMAND = re.compile(r"\\(?!sin|cos|exp|log|tan)[A-Za-z]+|\\")
_NO_GLYPH = str.maketrans("", "", "{}_^ ")
_BROAD_GLYPH = str.maketrans("", "", string.ascii_uppercase + "m%&#+")


@runtime_checkable
class Cell(Protocol):
    """A sum whose terms are written only when they are asked for."""

    @property
    def size(self) -> int: ...

    def terms(self, typeset: bool, limit: int | None = None) -> list[str]: ...


class Label(NamedTuple):
    plain: str
    latex: str

    @property
    def size(self) -> int:
        return 1

    def terms(self, typeset: bool, limit: int | None = None) -> list[str]:
        return [self.latex if typeset else self.plain]


def prose(text: str) -> Label:
    return Label(text, sentence_latex(text))


def indexed_label(name: str, index: object) -> Label:
    return Label(f"{name}{index}", f"{base_latex(name)}_{{{index}}}")


class Combination:
    """A sum of coefficients times labels."""

    def __init__(self, size: int, pairs: Callable[[], Iterable[tuple[Formula, Label]]]) -> None:
        self.size, self.pairs = size, pairs

    def after(self, first: Label) -> Combination:
        return Combination(
            self.size + 1, lambda: itertools.chain([(Formula(sp.S.One), first)], self.pairs())
        )

    def terms(self, typeset: bool, limit: int | None = None) -> list[str]:
        inner = limit and limit // 4
        count = self.size if limit is None else min(self.size, limit)
        pairs = zip(tracked_if_long(range(count), "Terms"), self.pairs(), strict=False)
        return [_times(cell_terms(x, typeset, inner), label, typeset) for _, (x, label) in pairs]


def _times(coefficient: list[str], label: Label, typeset: bool) -> str:
    text, name = joined(coefficient), label.terms(typeset)[0]
    if len(coefficient) > 1:
        text = rf"\left({text}\right)" if typeset else f"({text})"
    if text in ("1", "-1"):
        return text[:-1] + name
    return text + (r"\," if typeset else "*") + name


class Row(NamedTuple):
    label: Label | None
    value: Cell
    equals: Cell | None = None
    relation: Label = Label("=", "=")


class Block(NamedTuple):
    """Rows whose label and value stand in a table, or are joined by ``=``, ``->`` or ``:``."""

    rows: Iterable[Row]
    size: int
    joint: str = "="
    heading: tuple[Label, Label] | None = None
    whole: bool = False  # never shortened
    is_sentence: bool = False  # in a document, the rows run on after the first label


def formula_block(cell: Cell) -> Block:
    return Block([Row(None, cell)], 1)


def definitions(*rows: tuple[Label, Any], joint: str = "=") -> Block:
    """Named values; each is a cell or an expression."""
    cells = [Row(name, x if isinstance(x, Cell) else Formula(x)) for name, x in rows]
    return Block(cells, len(cells), joint)


def cell_terms(cell: Cell, typeset: bool, limit: int | None) -> list[str]:
    if limit is not None and cell.size == 1 and isinstance(cell, Formula) and cell.bulk > 8 * limit:
        return prose(f"(an expression of {cell.bulk:,} terms)").terms(typeset)
    terms = cell.terms(typeset, limit)
    if len(terms) < cell.size:
        note = prose(f"({_more(cell.size - len(terms), 'term')})")
        terms.append(rf"\cdots\ {note.latex}" if typeset else f"... {note.plain}")
    return terms or ["0"]


def _more(count: int, noun: str) -> str:
    return f"{count:,} more {noun}{'s' * (count != 1)}"


def _shown(block: Block, short: bool) -> tuple[list[Row], int | None, Label | None]:
    """The rows to show, how many terms of each, and the note on the rows left out."""
    if block.whole or not short:
        return list(block.rows), None, None
    rows = list(itertools.islice(block.rows, ROWS_SHOWN))
    note = prose(f"({_more(block.size - len(rows), 'row')})") if len(rows) < block.size else None
    return rows, TERMS_SHOWN if block.size <= 2 else TERMS_SHOWN // 4, note


def _right_side(row: Row, typeset: bool, limit: int | None) -> str:
    if row.equals is None:
        return ""
    return f" {row.relation.terms(typeset)[0]} {joined(cell_terms(row.equals, typeset, limit))}"


def as_text(blocks: Sequence[Block], short: bool = False) -> str:
    with without_collection():
        return "\n\n".join("\n".join(_text_lines(block, short)) for block in blocks)


def _text_lines(block: Block, short: bool) -> Iterator[str]:
    rows, limit, note = _shown(block, short)
    if block.heading:
        rows.insert(0, Row(*block.heading))
    width = max((len(row.label.plain) for row in rows if row.label), default=0)
    for row in tracked_if_long(rows, "Text"):
        yield (
            _margin(row, block, width)
            + joined(cell_terms(row.value, False, limit))
            + _right_side(row, False, limit)
        )
    if note:
        yield f"... {note.plain}"


def _margin(row: Row, block: Block, width: int) -> str:
    if row.label is None:
        return ""
    if block.joint == ":" and not block.heading:
        return f"{row.label.plain}:".ljust(width + 2)
    return row.label.plain.ljust(width) + ("  " if block.heading else f" {block.joint} ")


def as_latex(blocks: Sequence[Block], short: bool = False) -> str:
    parts = [_latex_block(block, short) for block in blocks]
    if len(parts) == 1:
        return parts[0]
    return r"\begin{array}{l}" + r" \\ \\ ".join(parts) + r"\end{array}"


def _latex_block(block: Block, short: bool) -> str:
    rows, limit, note = _shown(block, short)
    joint = (
        "" if block.heading else {"=": "{} = ", "->": r"{} \mapsto ", ":": r"\quad "}[block.joint]
    )
    lines = []
    for row in tracked_if_long(rows, "LaTeX"):
        terms = cell_terms(row.value, True, limit)
        pieces = _wrapped(terms) if short else [joined(terms)]
        pieces[-1] += _right_side(row, True, limit)
        if row.label is None and block.size == len(pieces) == 1:
            return pieces[0]
        label = "" if row.label is None else row.label.latex + "{:}" * (joint == r"\quad ")
        lines.append((label, joint * bool(label) + pieces[0]))
        lines += [
            ("", r"\quad {}" + joint.count("quad") * r"\quad " + piece) for piece in pieces[1:]
        ]
    if note:
        lines.append((r"\vdots", joint.count("quad") * r"\quad " + note.latex))
    newline = r" \\[1.2ex] " if any(r"\frac" in value for _, value in lines) else r" \\ "
    if block.heading is None:
        body = newline.join(f"{{}}{a} & {b}" for a, b in lines)
        return rf"\begin{{aligned}}{body}\end{{aligned}}"
    body = newline.join(rf"{{}}{a} & \displaystyle {b}" for a, b in lines)
    left, right = block.heading
    return rf"\begin{{array}}{{l|l}} {left.latex} & {right.latex} \\ \hline {body}\end{{array}}"


def glyphs(latex: str) -> int:
    """A rough width."""
    if "\\" in latex:
        latex = _COMMAND.sub("x", _INVISIBLE.sub(" ", latex))
    letters = latex.translate(_NO_GLYPH)
    return len(letters) + (len(letters) - len(letters.translate(_BROAD_GLYPH))) // 2


def _wrapped(terms: list[str]) -> list[str]:
    lines: list[list[str]] = [[]]
    width = 0
    for term in terms:
        width += glyphs(term) + 2
        if lines[-1] and width > LINE_WIDTH:
            lines.append([])
            width = glyphs(term) + 2
        lines[-1].append(term)
    return [joined(lines[0]), *(joined(["", *line]).lstrip() for line in lines[1:])]


def _pretty_sum(terms: Iterable[Any], printer: Printer) -> Any:
    pieces: list[Any] = []
    for term in terms:
        is_negative = bool(pieces) and term.as_coeff_Mul()[0].is_negative
        sign = [" - " if is_negative else " + "] * bool(pieces)
        size = product_of(-1, term) if is_negative else term
        pieces += [*sign, printed(printer, size)]
    return stringPict(*stringPict.next(*pieces or ["0"]))


def _pretty_row(row: Row, margin: str, printer: Printer) -> Any:
    def picture(cell: Cell) -> Any:
        if isinstance(cell, Formula):
            return printed(printer, cell.expr)
        if hasattr(cell, "summands"):
            return _pretty_sum(cell.summands(), printer)
        return stringPict(joined(cell.terms(False)))

    right = [] if row.equals is None else [f" {row.relation.plain} ", picture(row.equals)]
    return stringPict(*stringPict.next(margin, picture(row.value), *right))


class Displayed(Printable):
    """``str``, ``latex`` and ``pretty`` are complete; ``repr`` and notebooks shorten."""

    __slots__ = ()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name in () if issubclass(cls, (sp.Basic, list)) else ("__float__", "atoms"):
            if issubclass(cls, Stored) and name not in dir(cls):
                setattr(cls, name, refuse_conversion)

    def _blocks(self) -> Sequence[Block]:
        raise NotImplementedError

    def __str__(self) -> str:
        return as_text(self._blocks())

    def __repr__(self) -> str:
        return as_text(self._blocks(), short=True)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {as_latex(self._blocks(), short=True)}$"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _sympystr(self, printer: Printer) -> str:
        return str(self)

    def _latex(self, printer: Printer) -> str:
        return as_latex(self._blocks())

    def _pretty(self, printer: Printer) -> Any:
        lines = []
        for block in self._blocks():
            rows = [*([Row(*block.heading)] if block.heading else []), *block.rows]
            width = max((len(row.label.plain) for row in rows if row.label), default=0)
            for row in rows:
                lines += _pretty_row(row, _margin(row, block, width), printer).picture
        width = max(map(len, lines), default=0)
        binding = prettyForm.ATOM if width < 2 else prettyForm.OPEN
        return prettyForm("\n".join(line.ljust(width) for line in lines), binding=binding)


def blocks_of(result: Displayed) -> list[Block]:
    """The layout of a result."""
    return list(result._blocks())  # noqa: SLF001 (the hook of this file's class)
