"""The text of a file in keyboard characters, with its remarks set aside."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field

from ....errors import WordSeriesError, brief
from ....text.parsing import plain_signs
from .sheets import MAX_WORDS, check_count

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_TYPESET = str.maketrans(
    dict(zip("“”„‘’", '"""\'\'', strict=True))
    | {"γ": "gamma", "α": "alpha", "β": "beta", "ω": "omega", "←": "<-", "→": "->"}
    | dict.fromkeys("…⋯", "...")
)
_BLOCKS = re.compile(
    r"/\*(?:(?!\*/|/\*).)*\*/|\(\*(?!\w+\))(?:(?!\*\)|\(\*).)*\*\)|#=(?:(?!=#|#=).)*=#"
    r"|^[ \t]*r?(\"\"\"|''')(?:(?!\1).)*\1[ \t]*$|^%\{[ \t]*$(?:(?!^%[{}]).)*^%\}",
    re.DOTALL | re.MULTILINE,
)
_MARK = re.compile(
    r"\"[^\"]{0,200}\"|//|(?<![^\s;,{}\])])(?:#|%)|^\s*--(?= +[A-Za-z])"
    r"|(?<!push)(?<!append)(?<!reverse)(?<!vec)(?<!array)(?<!\\)!(?!=)"
)
_FIXED_FORM_REMARK = re.compile(r"[Cc*](?:\s+(?![-+.0-9=:\s(\[,;|&]|[abdABD]\b(?!\())|[-*=]{2}|$)")
_DIVISOR = re.compile(r"\s*(?:-?[0-9]+|\([-+*^ 0-9]+\)|(?:big|BigInt)[(\"][0-9]+[)\"])\s*(.?)")


@dataclass
class Text:
    """Line n of the file is `original[n - 1]`, and `lines[n - 1]` without its remark."""

    original: list[str]
    lines: list[str] = field(default_factory=list)
    remarks: dict[int, str] = field(default_factory=dict)
    doubtful: list[int] = field(default_factory=list)  # lines whose // may be either
    has_slash_remarks: bool = False

    def quoted(self, line: int) -> str:
        return brief(self.original[line - 1].strip())

    def error(self, line: int, cause: str) -> WordSeriesError:
        return WordSeriesError(f"line {line}: cannot read {self.quoted(line)}: {cause}.")


def without_remarks(content: str, slashes_divide: bool = True) -> Text:
    """`slashes_divide` decides a // between whole numbers at the end of a line."""
    content = re.sub("\r\n?", "\n", content)
    text = Text(content.split("\n"))
    check_count(len(text.original), "lines", 50_000)
    check_count(content.count("//"), "marks //", 20_000)
    content = _BLOCKS.sub(lambda m: "\n" * m[0].count("\n"), content.translate(_INVISIBLE))
    fixed_form = re.search(r"(?im)^ {6,40}(?:data |\w+\([0-9]+\) *=|parameter|subroutine)", content)
    for number, line in enumerate(content.translate(_TYPESET).split("\n"), 1):
        line = re.sub(r"[^\S\t]", " ", re.sub("(?<=[0-9])[\u2009\u202f](?=[0-9])", "", line))
        if error := re.search(r"#(?:DIV/0|VALUE|REF|NUM|NULL)!|#NAME\?|#N/A", line):
            raise WordSeriesError(
                f"line {number}: {error[0]} is a spreadsheet's error, not a number."
            )
        if line.lstrip().startswith("```") or (fixed_form and _FIXED_FORM_REMARK.match(line)):
            text.remarks[number], line = line[1:].strip("` "), ""
        line = _code(line, number, text, slashes_divide)
        text.lines.append(plain_signs(line) if line.strip(" \t,;|\"'") else "")
    check_count(sum(map(bool, text.lines)), "lines")
    words = re.finditer(r"\w{1,100}|\S| {100}", "\n".join(text.lines))
    check_count(len(list(itertools.islice(words, MAX_WORDS + 1))), "words and signs", MAX_WORDS)
    return text


def _code(line: str, number: int, text: Text, slashes_divide: bool) -> str:
    # A column of row numbers is often headed #.
    start = re.match(r"#\s*[,;\t|]|\s*#\s*define\s+(?=\w+\s+[-+(.0-9{A-Z])|", line)
    divisions: list[int] = []
    for mark in _MARK.finditer(line, start.end() if start else 0):
        if mark[0][0] == '"':
            continue
        if mark[0] == "//":
            before, after = line[max(mark.start() - 200, 0) : mark.start()], line[mark.end() :]
            divides = _divides(before, after[:200])
            if divides is None:
                text.doubtful.append(number)
            if divides or (divides is None and slashes_divide):
                divisions.append(mark.start())
                continue
            text.has_slash_remarks |= divides is False
        text.remarks[number], line = line[mark.end() :].strip(" #%!/-=*"), line[: mark.start()]
        break
    ends = [*divisions, len(line)]
    return "".join(line[m + 1 : n] for m, n in zip([-1, *divisions], ends, strict=True))


def _divides(before: str, after: str) -> bool | None:
    """Whether // is Julia's fraction bar rather than the start of a remark; None if either."""
    if re.search(r"[0-9]$", before) and re.match("[0-9]", after):
        return True
    divisor = _DIVISOR.match(after)
    if not divisor or not re.search(
        r"(?:(?<![\w.])(?:[0-9]+|[^\W\d]\w*)|[)\]\"])\s*$", before[-40:]
    ):
        return False
    unclosed = sum(map(after.count, ")]")) > sum(map(after.count, "(["))
    if unclosed and re.search(r"[(\[]", before):
        return True
    is_arithmetic = not divisor[1] or divisor[1] in "-+*/^,;#)]" or "//" in after
    return None if is_arithmetic else False
