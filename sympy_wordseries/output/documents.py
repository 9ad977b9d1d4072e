"""Results as LaTeX for a paper: complete, and broken across lines and pages by TeX itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import sympy as sp

from ..algebra.vectors import WordVector, combination_of
from ..errors import WordSeriesError, brief
from ..progress import tracked, tracked_if_long
from ..scalars.polynomials import without_collection
from ..settings import expect
from ..text.display import (
    Block,
    Cell,
    Displayed,
    Label,
    Row,
    blocks_of,
    cell_terms,
    formula_block,
    glyphs,
    prose,
)
from ..text.formula import Continued, Formula, joined
from ..text.naming import symbolic_radicands
from ..text.ordering import as_order, is_expression, key_label, series_blocks
from ..text.orders import evident_order
from ..text.series import Series
from .breaking import GROUP_BREAK, WIDE, breakable

PACKAGES = r"\usepackage{amsmath,amssymb}"
TERMS_IN_PARAGRAPH = 200  # TeX holds a whole paragraph in memory
_DOCUMENT = rf"""\documentclass{{article}}
{PACKAGES}
\begin{{document}}
%s
\end{{document}}
"""
_LOOSE_LINES = r"\raggedright\lineskip=4pt \lineskiplimit=3pt \binoppenalty=3000 "
_LIST = rf"""\begin{{list}}{{}}{{\settowidth\labelwidth{{$%s$}}\labelsep=%s
  \leftmargin=\dimexpr\labelwidth+\labelsep\relax\itemsep=3pt \parsep=0pt
  {_LOOSE_LINES}}}"""
_KEEP_WITH_NEXT = r"\par\nobreak\vspace{3pt}\hrule\csname @itempenalty\endcsname=10000"
_ALLOW_PAGE_BREAKS = r"\csname @itempenalty\endcsname=0"


def to_latex(
    result: object, standalone: bool = False, *, ascending: sp.Symbol | Iterable[sp.Symbol] = ()
) -> str:
    r"""Any result, expression, equation, column or dictionary, as a fragment or a whole document.

    It needs only amsmath and amssymb.

    Args:
        result: What to typeset.
        standalone: Whether to write a whole document.
        ascending: Symbols by whose rising degree sums are ordered. By default they are found as
            in `ordered`.

    Returns:
        The LaTeX source.

    >>> print(ws.to_latex(ws.bch(2)))
    % Needs \usepackage{amsmath,amssymb}
    \[ A + B + \frac{1}{2}\,[A,B] \]
    """
    expect(standalone, bool, "standalone", "True or False; write the text to a file yourself")
    small = as_order(ascending, "ascending")
    lines: list[str] = []
    for is_sentence, group in groupby(_blocks(result, small), lambda x: x.is_sentence):
        blocks = list(group)
        lines += [_sentence(blocks)] if is_sentence else (x for b in blocks for x in _lines(b))
    with without_collection():
        body = "\n".join(lines)
    return _DOCUMENT % body if standalone else f"% Needs {PACKAGES}\n{body}\n"


def _blocks(result: object, ascending: list[sp.Symbol]) -> Sequence[Block]:
    if isinstance(result, Displayed):
        return blocks_of(result)
    if isinstance(result, str):
        return [formula_block(prose(result))]
    if isinstance(result, (list, tuple, sp.Tuple)):
        if result and all(map(is_expression, result)) and _share_roots(list(result)):
            return series_blocks(list(result), ascending or None)
        return [block for x in result for block in _blocks(x, ascending)]
    if isinstance(result, (Mapping, sp.MatrixBase)):
        parts = list(result.values())
    else:
        parts = list(result.args) if isinstance(result, sp.Eq) else [result]
    if all(map(is_expression, parts)):
        first, *rest = series_blocks(result, ascending or None)
        columns = result.cols if isinstance(result, sp.MatrixBase) else 1
        return [_as_matrix(first, columns) if 1 < columns <= 10 else first, *rest]
    if isinstance(result, Mapping):
        rows = [Row(key_label(key), _cell(x, ascending)) for key, x in result.items()]
        return [Block(rows, len(rows))]
    if isinstance(result, sp.Eq):
        return [Block([Row(None, Formula(result.lhs), Formula(result.rhs))], 1)]
    return [formula_block(_cell(result, ascending))]


def _as_matrix(entries: Block, columns: int) -> Block:
    """In brackets if it fits a column of text; else it stays entry by entry."""
    if not 0 < entries.size <= 10 * columns or any(x.value.size > 5 for x in entries.rows):
        return entries
    texts = [joined(cell_terms(x.value, True, None)) for x in entries.rows]
    if sum(max(map(glyphs, texts[n::columns])) + 2 for n in range(columns)) > 1.3 * WIDE:
        return entries
    rows = (" & ".join(texts[n : n + columns]) for n in range(0, len(texts), columns))
    body = r"\begin{pmatrix} " + r" \\[1ex] ".join(rows) + r" \end{pmatrix}"
    return formula_block(Label(body, body))


def _share_roots(exprs: Sequence[sp.Expr]) -> bool:
    """Then one "where" line serves them all."""
    return len(exprs) > 1 and bool(set.intersection(*(set(symbolic_radicands(x)) for x in exprs)))


def _cell(value: Any, ascending: list[sp.Symbol]) -> Cell:
    if is_expression(value):
        return Series(value, ascending or evident_order([value]))
    if isinstance(value, WordVector):
        return combination_of(value)
    try:
        return prose(value) if isinstance(value, str) else Formula(sp.sympify(value, strict=True))
    except sp.SympifyError:
        raise WordSeriesError(
            f"to_latex takes results and SymPy expressions; got {brief(value)}."
        ) from None


def _sentence(blocks: Iterable[Block]) -> str:
    """where a = b and c = d, assuming e > 0."""
    clauses = []
    for first, *others in (list(block.rows) for block in blocks):
        formulas = ["".join(_pieces(row, " ")) for row in (first, *others)]
        *listed, last = ("$" + r"\displaystyle " * (r"\frac" in x) + x + "$" for x in formulas)
        start, joint = (x.label.plain if x.label else "" for x in (first, [first, *others][-1]))
        text = ",\n".join(listed) + f" {joint}\n" * bool(listed) + last
        clauses.append(f"{start} {text}".lstrip())
    return "\\begin{flushleft}\\lineskip=4pt\n" + ",\n".join(clauses) + ".\n\\end{flushleft}"


def _lines(block: Block) -> Iterator[str]:
    rows = list(block.rows)
    if len(rows) == 1 and rows[0].label is None and rows[0].value.size < 10:
        formula = "".join(_pieces(rows[0], " "))
        if glyphs(formula) <= WIDE and not formula.startswith(r"\text"):
            yield rf"\[ {formula} \]"
            return
    rows = [Row(*block.heading), *rows] if block.heading else rows
    widest = WIDE + 8 if block.whole else WIDE / 2  # a wider label goes into its row's text
    widths = [glyphs(row.label.latex) if row.label else 0 for row in rows]
    labels = [
        row.label.latex for row, n in zip(rows, widths, strict=True) if row.label and n <= widest
    ]
    joint = "" if block.heading else {"=": "=", "->": r"\mapsto", ":": ""}[block.joint]
    if rows:
        yield _LIST % (max(labels, key=glyphs, default="{}"), "0.3em" if joint else "1.5em")
        for n, row in enumerate(tracked(rows, "LaTeX")):
            yield _item(row, joint, widths[n] > widest)
            if block.heading and n < 2:
                yield _ALLOW_PAGE_BREAKS if n else _KEEP_WITH_NEXT
        yield r"\end{list}"


def _item(row: Row, joint: str, label_is_wide: bool) -> str:
    label, start = "" if row.label is None else row.label.latex, joint * (row.label is not None)
    if label_is_wide:
        label, start = "", breakable(label) + (joint or r"\colon\quad") + r"\allowbreak "
    paragraphs = "$\\par\n$\\displaystyle {}".join(_pieces(row, "\n\\allowbreak "))
    tag = "" if not label else rf"\hfill${label}$" if joint else rf"${label}$\hfill"
    return rf"\item[{{{tag}}}] $\displaystyle {start}{' ' * bool(start)}{paragraphs}$"


def _pieces(row: Row, separator: str) -> list[str]:
    """The row's sum, cut into paragraphs."""
    terms = cell_terms(row.value, True, None)
    if len(terms) == 1 and row.equals is None:  # as in most rows of a long table
        return [joined([breakable(terms[0])])]
    inner = separator.replace(r"\allowbreak ", GROUP_BREAK)
    signed = [
        joined(["", breakable(x)], inner if isinstance(x, Continued) else separator)
        for x in tracked_if_long(terms[1:], "LaTeX")
    ]
    signed.insert(0, joined([breakable(terms[0])]))
    starts = range(0, len(terms), TERMS_IN_PARAGRAPH)
    pieces = ["".join(signed[n : n + TERMS_IN_PARAGRAPH]) for n in starts]
    if row.equals is not None:
        first, *others = _pieces(Row(None, row.equals), separator)
        pieces[-1:] = [f"{pieces[-1]}{separator}{row.relation.latex} {first}", *others]
    return pieces
