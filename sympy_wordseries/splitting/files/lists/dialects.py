"""What programming languages wrap their numbers in, taken off. Lines stay where they are."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from ....errors import WordSeriesError, brief
from .latex import without_latex
from .remarks import Text
from .sheets import check_count

JOIN = "\x01"  # ends a line that the next one continues
_TYPE = (
    r"(?:long double|double|float|_*[fF]loat[0-9]+|f32|f64|\w{0,20}(?:[rR]eal|REAL|[sS]calar)"
    r"\w{0,9}|Double|Float|decimal|number|T)"
)
_SHARED = [
    (r"(?m)(?:(?<=[\s,;\[])\.\.\.|(?<=[^\\])\\|(?<!&)&)[ \t]*\n(?:[ \t]*&(?![ ]*=))?", JOIN + "\n"),
    (r"\n {5}[&$>]", JOIN + "\n      "),
    (r"(?m)^ *Columns? [0-9]+(?: (?:through|and) [0-9]+)?:? *$", ""),  # MATLAB's display
    (r"(?m)(\.[0-9]{2,4000})[ \t]*\n[ \t]*([0-9]{2,})[ \t]*$", r"\1\2\n"),  # a number that wraps
    (r"(?i)\.(?:eq|ne|lt|le|gt|ge|and|or)\.", " == "),
    (r"\(/(?!\))", "["),
    (r"/\)", "]"),
    (r"&[ \t]*=[ \t]*&?|=[ \t]*&", " = "),
    (r"\\\\", " & "),
    (r"(?<=[0-9]) ?x ?(?=10\^)", "*"),
    (r"(?<=[0-9])[ ]?(?:\.\.\.)(?![.\w])", ""),
    (r"(?<=[0-9]\.[0-9])([0-9]{0,4000}) ([eE]) ?([-+][0-9]{1,3})\b", r"\1\2\3"),
    (r"(?<=[0-9]) ([dD][-+]?0{1,2})\b(?= *[,/])", r"\1"),
    (r"(?i)\b(parameter|real|precision|save)::", r"\1 :: "),
    (r"(?m)^([ \t]*)\"([^\"\n]*=[^\"\n]*)\"[,;]*[ \t]*$", r"\1\2"),
]
_PROGRAMS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"(?m)^(?:>>>?|\.\.\.|julia>|(?:In ?|Out)\[[0-9]+\](?::=?|=))(?=[ \t])", ""),
    (r"(?<=\w)\.(?=\((?:[A-Z]|\[|[a-z]\w{0,30}\)))(?<![0-9]\.)", ""),  # Julia's f.(list)
    (r"(?<=:=)( *)<([^<>|=;]{1,20000})>", r"\1[\2]"),
    (r"\b(evalf|Vector)\[\w{1,6}\](?=\()", r"\1"),
    (r"\b(Array|array|Vector)\( *(?:1 *\.\. *)?[0-9]{1,4} *, *(?=\[)", r"\1("),
    (  # Fortran's implied loop
        r"(?<=[\[,])( *)\((\w{1,30}\([-+*\w ]{1,30}\)), *(\w{1,9}) *="
        r" *([-+\w]{1,20}), *([-+\w]{1,20})(?:, *(-?[0-9]))?\)(?! */)",
        lambda m: f"{m[1]}flatten({m[2]} for {m[3]} in {m[4]}:{m[6] or 1}:{m[5]})",
    ),
    (r"(?m)(^[ \t]*[\w.]{1,40}[ \t]*)<<(?=\s*[-+.0-9])", r"\1="),
    (r"(?m)^[ \t]*#[ \t]*define[ \t]+(\w+)[ \t]", r"\1 = "),
    (r"\( ?\* ?(\w{1,40}) ?\)(?=[\[.])", r"\1"),
    (r"(?<=\w)(?:::)?<[\w :,]{1,60}(?:<[\w :,]{1,40}>[\w ,]{0,20})?>(?=[ \t]*[\w({:])", " "),
    (r"\b([A-Z]\w{0,30})\{[\w, {}]{1,40}\}(?=[(\[])", r"\1"),
    (r"(?<=[\w)])::(?:[A-Z]\w{0,20})(?:\{[\w<:, {}]{1,40}\})?(?=[ \t]*=)", ""),
    (r"(?<=\w)[ \t]*:[ \t]*&?(?:'static )?\[[\w\[\]; ]{1,40}\](?=[ \t]*=)", ""),
    (
        rf"(?<=\w)[ \t]*:[ \t]*(?:{_TYPE}|(?:\w+\.)?(?:[lL]ist|[tT]uple|ndarray|Final|Vec|Array"
        r"|Sequence|NDArray)\w{0,9})(?:\[[\w\[\]., ]{0,40}\])?(?=[ \t]*=)",
        "",
    ),
    (r"(?<=\w)[ \t]+(?:\[\w{0,9}\])?float(?:32|64)(?=[ \t]*=)", ""),
    (r"\bnew\b[ \w.]{0,30}(?:\[\w{0,9}\][ \t]*){1,2}(?=\s*\{)", ""),
    (r"(?:\[(?:\w{0,9}|\.\.\.)\]){1,2}(?:float|complex)[0-9]+(?=\{)", ""),
    (r"\bnew[ \t]+\w{1,20}\[(\w{1,9})\]", r"zeros(\1)"),
    (r"&?\b(?:vec|array)!(?=\[)|(?<==)[ \t]*&(?=\[)|@[A-Za-z]\w{1,20}[ \t]*|\bnew (?=[A-Z])", " "),
    (rf"[ \t]as {_TYPE}\b|(?<![\w)\]])\([ ]?{_TYPE}[ ]?(?:\[\w{{0,9}}\])?\)(?=[ ]?[-\w.({{])", ""),
    (r"(?i)\[[ \t]*(?:real|double|complex)[\w ()=]{0,30}::", "["),
    (r"(?<=[0-9.])`{1,2}[0-9.]{0,30}", ""),
    (r"(?<=[0-9.])\*\^(?=[-+]?[0-9])", "e"),
    (r"(?<=\w)\[\[([-\w; ]{1,20})\]\]", r"(\1)"),
    (r"Subscript\[(\w{1,20}), ?([0-9]{1,3})\]", r"\1_\2"),
]
_REPEATED = re.compile(  # Maple's x$3
    r"(?<=[\[,])( ?(?:[-+\w./*]{1,60}|\([^()$\n]{1,60}\))) ?\$ ?([1-9][0-9]?)(?= ?[,\]])"
)
_LONG_SUM = re.compile(r"\\sum|[∑Σ]|\+ *(?:(?:[.*] ?){3}|\\[lc]?dots)")
_EQUAL_PAIR = r"(?m)^( *([^\W\d_]{1,9})_?[0-9]{1,2} ?= ?\2_?[0-9]{1,2})[ \t&]{1,40}"
# Outside Fortran, what stands in the sixth column is a part of the table.
_CONTINUATION = re.compile(
    r"\n {5}[*+1-9](?= {2,}[-+.0-9])|(?<=[,/])[ \t]*\n {5}(?:\*|[+1-9](?= [-+.0-9]{3}))"
)
_DATA = re.compile(r"(?im)^([ \t]*)data\b((?:[^\n\x01]|\x01\n){1,20000})")
_DATA_ITEM = re.compile(r"[\s,\x01]*(?:\(\s*(\w+)\s*\(\w+\)\s*,[^/]{1,40}|([^/]{1,400}))/([^/]*)/")
_FORTRAN = re.compile(
    r"(?i)\s::|\(/|[0-9.]d[-+]?0|[0-9.]_[a-z]{1,2}p\b|^\s*data\s|\w\([0-9]+\)\s*=", re.MULTILINE
)
_FROM_ZERO = re.compile(
    r"\w\[0\]|\w\[:|\[-[0-9]\]|::-1|:\]|\b(?:np|numpy|xp|jnp|math|std)[.:]|\b(?:def|double|float|"
    r"self|range|len|import|let|f64)\b"
)
_FROM_ONE = re.compile(r"\bend\b|:=|<-|\b(?:convert|fliplr|vcat)\(|\bbig[\"(]|\.[*/^+-] |\w\[1:")


@dataclass(frozen=True)
class Code:
    """A text without its wrappings, and what they tell of its language."""

    text: str
    is_program: bool
    is_fortran: bool
    base: int | None  # of an index in square brackets; None if nothing tells


def unwrapped(text: Text) -> Code:
    raw = "\n".join(text.lines)
    code = re.sub(r"\\\[([A-Z][a-z]{1,9})\]", r"\1", raw)
    check_count(len(_LONG_SUM.findall(code)), "sums", 300)
    check_count(sum(int(count) for _, count in _REPEATED.findall(code)))
    code = _REPEATED.sub(lambda m: ",".join([m[1]] * int(m[2])), code)
    code = "\n".join(map(without_latex, code.split("\n"))) + "\n"
    if re.search(_EQUAL_PAIR + r"[0-9]\.[0-9]{4}", code):  # rows such as  w1 = w9  0.3921
        code = re.sub(_EQUAL_PAIR + r"(?=[-+]?[0-9]\.[0-9]{4})", r"\1 = ", code)
    if is_fortran := bool(_FORTRAN.search(raw)):
        code = _CONTINUATION.sub(JOIN + "\n      ", code)
    for pattern, replacement in _SHARED:
        code = re.sub(pattern, replacement, code)
    bare = code = _with_points(without_groups(code), text)
    for pattern, respelling in _PROGRAMS:
        code = re.sub(pattern, respelling, code)
    code = _DATA.sub(_data_as_assignments, code)
    base = 0 if _FROM_ZERO.search(raw) else 1 if _FROM_ONE.search(raw) else None
    return Code(code, code != bare, is_fortran, base)


def without_groups(text: str, short_tail: bool = True) -> str:
    """Join digits printed in groups of equal size, as in 0.67560 35959 79829."""
    for size in (3, 4, 5, 10):
        tail = rf"(?: [0-9]{{1,{size - 1}}})?" if short_tail else ""
        groups = rf"[.,][0-9]{{{size}}}(?: [0-9]{{{size}}})+{tail}(?![0-9./]|,[0-9])"
        text = re.sub(groups, lambda m: m[0].replace(" ", ""), text)
    return text


def _data_as_assignments(statement: re.Match[str]) -> str:
    rest, items = statement[2], []
    while item := _DATA_ITEM.match(rest):
        values = re.sub(
            r"(?<![\w.])([0-9]{1,2})\*([-+.\w]{1,60})",
            lambda m: ", ".join([m[2]] * int(m[1])),
            item[3],
        )
        breaks = "\n" * item[0][: item.start(3)].count("\n")
        names = re.sub("[\n\x01]", "", item[1] or item[2]).strip()
        is_one = "," not in values
        items.append(f"{breaks}{names} = {values if is_one else f'[{values}]'}; ")
        rest = rest[item.end() :]
    return statement[1] + "".join(items) + rest if items else statement[0]


def _with_points(code: str, text: Text) -> str:
    """Decimal commas as points: in a single entry, or in a file whose lists have no point."""
    code = re.sub(
        r"([0-9)\]}] ?= ?[-+]?[0-9]{1,9}),([0-9]+)(?![0-9.]|,[-+0-9]| */)", r"\1.\2", code
    )
    lists = re.findall(r"(?im)(?:=|^[ \t]*(?:[abcg]|gamma|drift|kick)\b|^[-+ \t]*[0-9])(.*)", code)
    if any(re.search(r"[./]", x) for x in lists) or "CRootOf" in code:
        return code
    lines = code.split("\n")
    for n, line in enumerate(lines):
        values = line.rpartition("=")[2].strip(" \t;,")
        values = re.sub(r"^[A-Za-z]{1,5}[ ,;:\t]+", "", values)
        if re.fullmatch(r"[-+01,\[\](){}]*", values):
            continue
        is_one = _is_stage(line, lines) or (line.strip() == values and values.count(",") == 1)
        if re.fullmatch(r"[-+]?[0-9]+(?:,[-+]?[0-9]+)+", values) and not is_one:
            raise WordSeriesError(
                f"line {n + 1}: the commas in {brief(text.original[n].strip())} may be decimal "
                "or may separate entries. Write decimal points."
            )
        lines[n] = re.sub(r"(?<![\w.])([0-9]+),(?=[0-9])", r"\1.", line)
    return "\n".join(lines)


def _is_stage(line: str, lines: list[str]) -> bool:
    """A row such as "A 0,5" among others of the same part holds one number."""
    labels = [x.strip()[:2].lower() for x in lines[:200] if x.strip()]
    return "=" not in line and line.strip()[:1].isalpha() and len(set(labels)) < len(labels)


def whole_divisions(text: Text) -> list[tuple[int, str]]:
    """The lines on which C or Fortran would divide one whole number by another, as in 1/2."""
    declared = r"\b(?:double|float) +[*\w]+ *[\[=;]|(?i:\breal\b[^\n]{0,80}::|[0-9.]d[-+]?0)"
    if not re.search(declared, "\n".join(text.lines)):
        return []
    found = (re.search(r"[-+=,({\[] *([0-9]+ */ *[0-9]+)(?![\w.])", x) for x in text.lines)
    return [(n, x[1]) for n, x in enumerate(found, 1) if x]
