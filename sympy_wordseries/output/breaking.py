"""Formulas that TeX can break across lines, whatever the width of the page.

TeX never breaks inside braces, fractions, roots or \\left...\\right. Those that are too wide are
rewritten with plain brackets.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..text.display import glyphs

WIDE = 34  # glyphs; this fits a column of a two-column page
RELUCTANT_BREAK = r"\penalty3000 "  # inside a product
INNER_BREAK = r"\penalty300 "  # before a sign in brackets
GROUP_BREAK = r"\penalty100 "  # between terms of one order
_TOKEN = re.compile(r"\\[A-Za-z]+ ?|\\.|[0-9]{1,20}|.", re.DOTALL)
_LOW_BRACKETS = re.compile(
    r"\\left\(((?:[^\\]|\\(?!left|right|frac|sqrt|big|sum|int|begin))*?) ?\\right\)"
)
_OPERATOR = re.compile(r"\\(?:partial|sum|int|frac\{d)")  # it acts on what follows
_TAKES_ARGUMENT = re.compile(
    r"[_^]|\\(?:math[a-z]+|text|operatorname|(?:wide)?(?:hat|tilde)|bar|d?dot|vec|overline) ?"
)


class Node(NamedTuple):
    opening: str  # or the whole of a single token
    children: list[Node] | None = None
    closing: str = ""

    def __str__(self) -> str:
        return self.opening + "".join(map(str, self.children or ())) + self.closing


def breakable(latex: str) -> str:
    """Brackets around nothing tall become plain ones, as a person would type them."""
    text = _unboxed(latex)
    return _LOW_BRACKETS.sub(r"(\1)", text) if r"\left(" in text else text


def _unboxed(latex: str) -> str:
    at_most = len(latex) - 2 * latex.count("{") - latex.count("_") - latex.count(" ")
    if at_most <= WIDE or r"\begin" in latex:
        return latex
    if latex.endswith("]") and r"\left" not in latex and latex.index("[") < 2 * WIDE:
        return latex.replace(",", f",{RELUCTANT_BREAK}")  # a commutator, of which sums have many
    return latex if glyphs(latex) <= WIDE else _loosened(_parse(iter(_TOKEN.findall(latex)))[0])


def _parse(tokens: Iterator[str]) -> tuple[list[Node], str]:
    nodes: list[Node] = []
    for token in tokens:
        if token.strip() in ("}", r"\right"):
            return nodes, token if token == "}" else token + next(tokens)
        if token.strip() in ("{", r"\left"):
            nodes.append(Node(token if token == "{" else token + next(tokens), *_parse(tokens)))
        else:
            nodes.append(Node(token))
    return nodes, ""


def _width(nodes: list[Node]) -> float:
    """In glyphs. A fraction is as wide as its longer part, and indices are small."""
    width, pending = 0.0, nodes[::-1]
    while pending:
        node = pending.pop()
        if node.opening == r"\frac":
            width += max(_width([pending.pop()]), _width([pending.pop()])) + 0.5
        elif node.opening in "^_" and pending:
            width += 0.8 * _width([pending.pop()])
        elif node.children is None:
            width += glyphs(node.opening) + 1.2 * (node.opening in "+-")
        else:
            width += _width(node.children) + 2.5 * (node.opening != "{")
    return width


def _is_wide(node: Node) -> bool:
    return node.children is not None and _width([node]) > WIDE


def _bracketed(node: Node) -> str:
    """In its own brackets, or else in round ones, of a fixed size."""
    size = r"\bigg" if r"\frac" in str(node) else r"\big"
    left, right = ("(", ")") if node.opening == "{" else (node.opening[5:], node.closing[6:])
    return f"{size}l{left}{_loosened(node.children or [])}{size}r{right}"


def _loosened(nodes: list[Node]) -> str:
    pieces, pending = [], nodes[::-1]
    while pending:
        node = pending.pop()
        command, following = node.opening.strip(), pending[-1] if pending else Node("")
        if command == r"\frac" and any(map(_is_wide, pending[-2:])):
            pieces.append(_fraction(pending.pop(), pending.pop()))
        elif command == r"\frac":
            pieces.append(f"{node}{pending.pop()}{pending.pop()}")
        elif command == r"\sqrt":
            pieces.append(_root(pending))
        elif command == "e" and following.opening == "^" and _is_wide(pending[-2]):
            pending.pop()
            pieces.append(r"\exp" + _bracketed(pending.pop()))
        elif command in (r"\text", r"\mathrm") and _is_wide(following):
            pieces.append(_words(command, pending.pop()))
        elif _TAKES_ARGUMENT.fullmatch(node.opening) and pending:
            pieces.append(f"{node}{pending.pop()}")
        elif _is_wide(node):
            pieces.append(_loosened(node.children or []) if command == "{" else _bracketed(node))
        elif node.opening == " " and following.opening in ("+", "-") and pieces:
            pieces.append(" " + INNER_BREAK)
        else:
            ends_factor = (
                node.opening in (",", " ", r"\,")
                or node.opening.endswith(" ")
                or len(command) == 20
            )
            pieces.append(
                str(node)
                + RELUCTANT_BREAK * (ends_factor and following.opening not in ("^", "_", "{"))
            )
    return "".join(pieces)


def _factors(side: Node) -> list[list[Node]]:
    """One side of a fraction, cut before and after each of its brackets. A sum gets brackets."""
    nodes = side.children or []
    if any(x.opening in ("+", "-") for x in nodes) or _OPERATOR.search(str(side)):
        return [[Node(r"\left(", nodes, r"\right)")]]
    factors: list[list[Node]] = [[]]
    for node, following in zip(nodes, [*nodes[1:], Node("")], strict=False):
        is_gap = node.opening == " " and following.opening not in ("^", "_")
        if is_gap and factors[-1] and any(map(_is_bracket, [factors[-1][0], following])):
            factors.append([])
        else:
            factors[-1].append(node)
    return factors


def _is_bracket(node: Node) -> bool:
    return node.opening.startswith(r"\left")


def _fraction(above: Node, below: Node) -> str:
    """Short factors stay in fractions. Long ones follow, with a negative power if from below."""
    fractions: list[tuple[list[Node], list[Node]]] = [([], [])]
    long = []
    for place, side in enumerate([above, below]):
        for factor in _factors(side):
            if _width(factor) > WIDE:
                long.append(_reciprocal(factor) if place else _loosened(factor))
                continue
            room = next((x for x in fractions if _width(x[place] + factor) <= WIDE), None)
            if room is None:
                fractions.append(room := ([], []))
            room[place].extend([Node(" "), *factor] if room[place] else factor)
    texts = [["".join(map(str, side)) for side in pair] for pair in fractions]
    short = [rf"\frac{{{a or 1}}}{{{b}}}" if b else a for a, b in texts if b or a not in ("", "1")]
    return rf"\,{RELUCTANT_BREAK}".join([*short, *long])


def _reciprocal(factor: list[Node]) -> str:
    if _is_bracket(factor[0]) and len(factor) == 3 and factor[1].opening == "^":
        return f"{_bracketed(factor[0])}^{{-{str(factor[2]).removeprefix('{').removesuffix('}')}}}"
    whole = factor[0] if len(factor) == 1 and _is_bracket(factor[0]) else Node("{", factor, "}")
    return _bracketed(whole) + "^{-1}"


def _root(pending: list[Node]) -> str:
    index = ""
    while pending[-1].opening != "{":
        index += str(pending.pop())
    radicand = pending.pop()
    if not _is_wide(radicand):
        return rf"\sqrt{index}{radicand}"
    return rf"{_bracketed(radicand)}^{{1/{index.strip('[]') or 2}}}"


def _words(command: str, text: Node) -> str:
    """Prose breaks after a space, and an endless name after every twenty characters."""
    words, children = [""], text.children or []
    for previous, node in zip([Node(""), *children], children, strict=False):
        if previous.opening == " " or (
            glyphs(words[-1]) > 20
            and node.children is None
            and node.opening not in "^_"
            and previous.opening not in "^_"
        ):
            words.append("")
        words[-1] += str(node)
    return r"\allowbreak ".join(f"{command}{{{word}}}" for word in words)
