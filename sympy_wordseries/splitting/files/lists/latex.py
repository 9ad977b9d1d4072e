"""LaTeX formulas, respelled as a keyboard has them. Lines stay where they are."""

from __future__ import annotations

import re

_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]{0,400}\}){0,400}\}){0,400})\}"
_ARGUMENT = rf" *(?:{_GROUP}|([0-9]))"
_SPACE = r"(?:\\[,;:! ]|~|\\thinspace ?)"
_RULES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (rf"\\begin\{{(?:tabular|array|alignat|longtable)\*?\}}(?:\[\w\])?{_GROUP}", ""),
        (r"\\(?:begin|end)\{\w{1,20}\*?\}(?:\[[!a-zA-Z]{1,5}\])?", ""),
        (rf"\\(?:[hv]?phantom|label|tag|[hv]space\*?|cline|cmidrule(?:\(\w+\))?){_GROUP}", ""),
        (rf"\\(?:noalign|cite|ref|eqref){_GROUP}|\\rule(?:\[[^\]]{{0,20}}\])?{_GROUP}{_GROUP}", ""),
        (rf"\\multi(?:column|row)\{{\w+\}}{_GROUP}{_GROUP}", r"\2"),
        (r"\\\\\[[-.\w ]{1,12}\]", r"\\\\"),
        (r"\\(?:hline|\w{3,6}rule|nonumber|notag|centering|(?:display|text|script)style)\b", ""),
        (r"\\(?:left|right|[bB]igg?[lr]?)(?![a-zA-Z])\.?|\\(?:small|footnotesize|rm|bf)\b", ""),
        (r"(?<!\\)\\[()\[\]]|(?<![0-9])\$|\$(?![0-9])|\\(?:no)?limits(?![a-z])", ""),
        (rf"(?<=[0-9]){_SPACE}{{1,3}} ?(?=[0-9])", ""),
        (rf"(?<=[0-9]\.){_SPACE}(?=[0-9])", ""),
        (rf"(?<!\\){_SPACE}", " "),
        (r"\{([-+,.])\}", r"\1"),
        (r"\{\}", ""),
        (r"\^\{[(\[]\w{1,6}[)\]]\}", ""),  # the number of a method or of a stage
        (
            r"(?<==)( *)\\(?:bar|overline)\{([^=]{1,20}?)\}(_\{?[0-9]+\}?)?(?=[ ,.$&\\]|$)",
            r"\1conj(\2\3)",
        ),
        (r"\\(hat|tilde|bar|widehat|overline) ?(?:\{\\?(\w{1,9})\}|\\?([a-z]+))", r"\2\3\1"),
        (rf"\\(?:math\w{{2,4}}|text\w{{0,2}}|mbox|num|numprint|boldsymbol|emph){_GROUP}", r"\1"),
        (r"\\(?:times|cdot)(?![a-z])", "*"),
        (r"\\[lc]?dots[bc]?", "..."),
        (r"\\(?:approx|simeq|equiv|coloneqq)(?![a-z])", "="),
        (r"\\q?quad(?![a-z])", "   "),
        (r"_\{ ?([0-9]{1,6}|[a-z]) ?\}", r"_\1"),
        (r"_\{([^{}=]{1,20})\}", r"[\1]"),
    ]
]
_NESTED = [
    (re.compile(rf"\\[tdcs]?(?:nice)?frac{_ARGUMENT}{_ARGUMENT}"), r"((\1\2)/(\3\4))"),
    (re.compile(rf"\\sqrt\[\{{?([0-9])\}}?\]{_ARGUMENT}"), r"((\2\3)^(1/\1))"),
    (re.compile(rf"\\sqrt{_ARGUMENT}"), r"(sqrt(\1\2))"),
    (re.compile(rf"\^{_GROUP}"), r"^(\1)"),
]
# A sum's upper limit stands before or after the lower, and has no mark in text from a PDF.
_UPPER = r"(?:\^?[({]?([0-9]{1,2})[)}]? ?)?"
_SUM = re.compile(
    rf"(?:\\sum|[∑Σ]) ?{_UPPER}_?\{{?([a-z]) ?= ?([0-9])\}}? ?{_UPPER} ?\\?([^\W\d_]{{1,9}}?)_?\2\b"
)
_DOTS = re.compile(
    r"(?<![^\W\d])([^\W\d_]{1,9}_?)([0-9]{1,2}) *\+ *(?:[.*] ?){3} *\+ *\1([0-9]{1,2})"
)


def without_latex(line: str) -> str:
    """The signs ``&`` and ``\\\\`` stay, since they part cells and rows."""
    if re.search(r"\\.|\$|[_^]\{|\{[-,]\}|[∑Σ]", line) and len(line) < 20_000:
        for pattern, replacement in _RULES:
            line = pattern.sub(replacement, line)
        for pattern, replacement in _NESTED * 4:
            line = pattern.sub(replacement, line)
        line = _SUM.sub(_written_out, line)
        line = re.sub(r"(?<=[a-zA-Z0-9])\\(?=[a-zA-Z])", " ", line)
        line = re.sub(r"(?<!\\)\\(?=[a-zA-Z{}_])", "", line)
    return _DOTS.sub(lambda m: _terms(*m.groups()), line) if "+" in line else line


def _written_out(total: re.Match[str]) -> str:
    before, _, first, after, name = total.groups()
    if bool(before) == bool(after):
        return total[0]
    return f"({_terms(name + '_', first, before or after)})"


def _terms(name: str, first: str, last: str) -> str:
    return "+".join(f"{name}{n}" for n in range(int(first), int(last) + 1))
