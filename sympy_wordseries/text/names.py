"""Names that users chose, as LaTeX that every renderer accepts."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

import sympy as sp
from sympy.printing.latex import greek_letters_set, tex_greek_dictionary

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9]*(?:(?:_|__|\^)[A-Za-z0-9]+)*")
_SCRIPT = r"(?:[A-Za-z0-9]|\\[A-Za-z]+|\{(?:[A-Za-z0-9,+\-*' ()]|\\[A-Za-z]+)+\})"
_DECORATIONS = "hat|tilde|bar|dot|ddot|vec|widehat|widetilde|overline|mathbf|mathrm|mathcal"
_WRITTEN_IN_LATEX = re.compile(
    rf"(?:\\(?:{_DECORATIONS}) ?{_SCRIPT}|\\[A-Za-z]+ ?|[A-Za-z0-9])+'*"
    rf"(?:_{_SCRIPT}(?:(?<!')\^{_SCRIPT})?|(?<!')\^{_SCRIPT}(?:_{_SCRIPT})?)?"
)
_GREEK = {name: rf"\{name}" for name in greek_letters_set} | tex_greek_dictionary
_COMMANDS = {*_GREEK.values(), r"\ell", r"\hbar", r"\infty", r"\pm", r"\star", r"\prime"}
_ESCAPES = {char: "\\" + char for char in "%&#$_{} "} | {
    "\\": r"\backslash ",
    "~": r"{\sim}",
    "^": r"{\wedge}",
    "-": r"\text{-}",
    "'": r"{}^{\prime}{}",
    '"': r"{}^{\prime\prime}{}",
    "`": r"{}^{\prime}{}",
    "ħ": r"\hbar ",
    "ℓ": r"\ell ",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030c",
        ("grave", "acute", "hat", "tilde", "bar", "breve", "dot", "ddot", "check"),
        strict=True,
    )
)


@lru_cache(maxsize=4096)
def symbol_latex(name: str) -> str:
    """SymPy's reading where the name is one that it knows; else the name itself, upright."""
    if norm := re.fullmatch(r"\|(\w+)\|", name):
        return rf"\lvert {symbol_latex(norm[1])}\rvert"
    if product := re.fullmatch(r"\((\w+)·(\w+)\)", name):
        return rf"({symbol_latex(product[1])}\cdot {symbol_latex(product[2])})"
    lowered = re.sub("[₀-₉]+$", lambda m: "_" + unicodedata.normalize("NFKC", m[0]), name)
    spelled = re.sub(
        r"(?<![^\W_])[^\x00-\x7f](?![^\W\d_])", lambda m: _greek_name(m[0]) or m[0], lowered
    )
    if _PLAIN.fullmatch(spelled):
        return str(sp.latex(sp.Symbol(spelled))).replace(r"\mathscr", r"\mathcal")
    commands = re.findall(r"\\[A-Za-z]+", re.sub(rf"\\(?:{_DECORATIONS})(?= ?[{{\\ ])", "", name))
    dangling = re.search(r"'_.*\^", name)
    if _WRITTEN_IN_LATEX.fullmatch(name) and set(commands) <= _COMMANDS and not dangling:
        return name
    return text_latex(name)


def label_latex(name: str) -> str:
    """As `symbol_latex`, but a word such as "kick" is upright, not a product of four letters."""
    wordlike = re.fullmatch("[A-Za-z]{2,}", name) and name not in _GREEK
    return text_latex(name) if wordlike else symbol_latex(name)


def base_latex(name: str) -> str:
    """A label that can take a further index. TeX sees through braces around a lone accent."""
    label = label_latex(name)
    return "{{}" + label + "}" if re.search("[_^']", label) else label


def text_latex(text: str) -> str:
    """Any text, for use inside a formula."""
    return r"\mathrm{" + "".join(map(_character, unicodedata.normalize("NFC", text))) + "}"


def sentence_latex(text: str) -> str:
    """As `text_latex`, with the spacing of prose, and 2e-3 as a power of ten."""
    if found := re.search(r"(?<![\w.])(\d+(?:\.\d+)?)e([-+]\d+)\b", text):
        number = rf"{found[1]} \cdot 10^{{{int(found[2])}}}"
        return sentence_latex(text[: found.start()]) + number + sentence_latex(text[found.end() :])
    pieces = re.split(r"([A-Za-z0-9 .,:;'()=+/\-]+)", text)
    return "".join(rf"\text{{{x}}}" if n % 2 else text_latex(x) for n, x in enumerate(pieces) if x)


def is_greek(name: str) -> bool:
    """Whether the name starts with a Greek letter, which marks a parameter."""
    start = re.match(r"\\[A-Za-z]+", symbol_latex(name))
    return name == "eps" or (start is not None and start[0] in _COMMANDS)


def _greek_name(char: str) -> str | None:
    found = re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)",
        unicodedata.name(unicodedata.normalize("NFKC", char)[0], ""),
    )
    if found is None:
        return None
    name = found[2].lower().replace("lamda", "lambda")
    name = name if found[1] == "SMALL" else name.capitalize()
    return name if name in _GREEK else None


def _character(char: str) -> str:
    if char in _ESCAPES:
        return _ESCAPES[char]
    if char.isascii() and char.isprintable():
        return char
    if greek := _greek_name(char):
        return f"{{{_GREEK[greek]}}}"
    base, *marks = list(unicodedata.normalize("NFKD", char))
    if base != char and len(marks) <= 1 and all(mark in _ACCENTS for mark in marks):
        return rf"\{_ACCENTS[marks[0]]}{{{_character(base)}}}" if marks else _character(base)
    return f"[U{{+}}{ord(char):04X}]"
