import json
import random
import shutil
import subprocess

import pytest
import sympy as sp
from helpers import STRANG

import sympy_wordseries as ws

RUTH = ws.method("Ruth 3")
A1, A2, B1, B2 = (
    "0.6756035959798288",
    "-0.1756035959798288",
    "1.3512071919596576",
    "-1.7024143839193153",
)
TRIPLE_JUMP = ws.Splitting([A1, A2, A2, A1], [B1, B2, B1])
ROWS = [(A1, B1), (A2, B2), (A2, B1), (A1, "0")]


def table(header, pattern):
    return header + "".join(pattern.format(n=n, a=a, b=b) for n, (a, b) in enumerate(ROWS, 1))


def grouped(number, size, gap=" "):
    whole, digits = number.split(".")
    return f"{whole}.{gap.join(digits[n : n + size] for n in range(0, len(digits), size))}"


CSV = table("a,b\n", "{a},{b}\n")
SPELLINGS = {
    "plain": CSV,
    "swapped columns": table("Stage,b_j,a_j\n", "{n},{b},{a}\n"),
    "quoted decimal commas": table('"a","b"\n', '"{a}","{b}"\n').replace(".", ","),
    "spreadsheet": table("My method;;\r\n;;\r\nj;A;B\r\n", "{n};{a};{b}\r\n")
    .replace(".", ",")
    .replace(";0\r", ";\r"),
    "tabs": table("a (drift)\tb (kick)\tremark\n", "{a}\t{b}\tfine\n"),
    "spaces": table("# a remark\n  a  b\n", "  {a}  {b} # {n}\n"),
    "row labels": table("   a  b\n", "{n} {a} {b}\n"),
    "markdown": table("| a | b |\n|---|---|\n", "| {a} | {b} |\n"),
    "latex": table("$a_j$ & $b_j$ \\\\ \\hline\n", "${a}$ & ${b}$ \\\\\n"),
    "rows upside down": "j,a,b\n" + "".join(reversed(table("", "{n},{a},{b}\n").splitlines(True))),
    "fenced, with units": table("```csv\na,b\n-,-\n", "{a},{b}\n") + "```",
    "full-width digits": CSV.replace("6", "６"),
    "json with a remark": "// mine\n" + json.dumps([{"a": a, "b": b} for a, b in ROWS]),
    "old Mac lines": CSV.replace("\n", "\r"),
    "transposed": f"a,{A1},{A2},{A2},{A1}\nb,{B1},{B2},{B1},\n",
    "stages": table("", "A {a}\nB {b}\n"),
    "lists": f"a = [{A1}, {A2},\n     {A2}, {A1}]\nb = np.array([{B1}, {B2}, {B1}])\n",
    "matlab": f"% order 4\na = [{A1} {A2} {A2} {A1}];\nb = [{B1} {B2} {B1}];\n",
    "decimal commas in lists": f"a = {A1}; {A2}; {A2}; {A1}\nb = {B1}, {B2}, {B1}".replace(
        ".", ","
    ),
    "fortran": table("! fourth order\n", "a({n}) = {a}d0\nb({n}) = {b}D+00\n"),
    "c": f"/* table */\nconst double a[4] = {{{A1}, {A2}, {A2}, {A1}}};\ndouble b[] = {{{B1}, "
    f"{B2}, {B1}}};",
    "pdf": f"a₁ = {grouped(A1, 5)}   b1 = {grouped(B1, 5)}\n"
    f"a_2 = −{grouped(A2[1:], 3, chr(0x2009))}   b2 = −{B2[1:]}\na3 = a2   b3 = b1\na4 = a1",
    "grouped columns": "a b\n"
    + "".join(f"{grouped(a, 4)} {grouped(b, 4) if '.' in b else b}\n" for a, b in ROWS),
    "chained": f"a1 = a4 = {A1}\na2 = a3 = 1/2 - a1\nb1 = b3 = {B1}\nb2 = {B2}",
    "json": f'{{"name": "mine", "A": [{A1}, {A2}, {A2}, {A1}], "b": ["{B1}", {B2}, {B1}]}}',
    "json rows": json.dumps([{"a": a, "b": b} for a, b in ROWS]),
}


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8"):
        path = tmp_path / "method.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return ws.read_method(path)

    return read


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_digits(read, name):
    assert read(SPELLINGS[name]) == TRIPLE_JUMP


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding(read, encoding):
    assert read("Méthode – 4\n" + CSV.replace("-", "–"), encoding) == TRIPLE_JUMP


def test_closed_forms_stay_exact_and_long_decimals_whole(read):
    assert read("theta = 1/(2 - 2^(1/3))\ngamma = theta, 1 - 2*theta, theta") == ws.method(
        "yoshida4"
    )
    assert read('{"a": ["7/24", "3/4", "-1/24"], "b": ["2/3", "-2/3", 1]}').check().exact
    assert read("a = ½ − √3/6, 1/√3, 1/2 - sqrt(3)/6\nb = 1/2, 1/2") == ws.saba(2)
    assert read("γ = 0.5+0.288675134594813i, (0.5, -0.288675134594813)").order() == 3
    digits = "0." + "1234567891" * 8
    method = read(f'{{"a": [{digits}, "1 - 0.1 - {digits}", 0.1], "b": [1, 0]}}')
    assert str(method.a[0]) == digits and method.check().accurate_digits >= 79


def test_few_digits_are_judged_as_few(read):
    report = read(
        "a b\n0.675604 1.351207\n-0.175604 -1.702414\n-0.175604 1.351207\n0.675604 0"
    ).check()
    assert (report.order, report.accurate_digits) == (4, 6)
    assert read("a = [0.5, 0.5]\nb = [1.0, 0.0]").order() == 2
    assert read(CSV.rsplit("\n", 2)[0]).check().reason.startswith("a sums to 0.324")


def test_a_method_may_start_with_b(read):
    assert (
        read("kick 0.5\ndrift 1\nkick 0.5")
        == read("a = [0, ...\n 1]\nb = [1//2, 1//2]")
        == ws.sbab(1)
    )
    assert read("b0 = 1/2\na1 = 1\nb1 = 1/2") == read("a,b\n,0.5\n1,0.5") == ws.sbab(1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n0.5,1\n0.5O,0\n", "line 3: .*0.5O"),
        ('a = 0.5, 0.5\nb = print("hello"), 0\n', "line 2"),
        ("a = 1\nb = 9^9^9^9", "line 2: .*absurdly large"),
        ("a,b\n0,5,1\n0,5,0", "line 2: .*semicolons"),
        ("a = 0,5,0,5\nb = 1", "line 1: .*may be decimal"),
        ("a,b\n0.25,0.5\n,0.5\n0.75,0", "line 3: a is blank"),
        ("j,a,b\n1,0.5,1\n3,0.5,0", "line 3: row 2 is due"),
        ("a1 = 0.5\na3 = 0.5\nb1 = 1", "line 2: a2 is missing"),
        ("a = 1\nb = 1\na = 0.5, 0.5", "line 3: a is given twice"),
        ("a1 = b1\nb1 = a1", "line 1: .*through itself"),
        ("a,b,d\n0.5,1,0.1\n0.5,0,0.2", "line 1: the column 'd'"),
        ("a = 1\nb = 1\nd = 0.5, 0.5", "line 3: d is none of"),
        ("a,b,c\n0.25,0.5,0.25\n0.5,0.5,0.75\n0.25,0,1", "running sums"),
        ("0.5,1\n0.5,0", "header line"),
        ("a,b\n#DIV/0!,1\n0.5,0", "line 2: #DIV/0! is a spreadsheet's error"),
        ("a,b\n1.5,1\n(0.5),0", "line 3: .*negative number"),
        ("j,a,b\n1,0.5,1\nn/a,0.5,0", "line 3: 'n/a'"),
        ("a = [0.2, 0.8]\nb = [a[1], 1 - a[1]]", "line 2: .*from 0 or from 1"),
        ("w = 0.25\na1 = w\nw = 0.75\na2 = w\nb1 = 1", "line 3: w gets a second value"),
        ('{"a": [1], "A": [2], "b": [1]}', "occurs twice"),
        ("a,b\n1,1\na,b\n1,1", "line 3: a second table"),
        ("a,b\n", "line 1: no rows"),
        ('{"a": [1], "b": [NaN]}', r"b\[0\]"),
        ('{"a": [1],\n "b": [1,]}', "line 2: this is not JSON"),
        ('{"format": 2, "a": [1], "b": [1]}', "Upgrade"),
        ("[" * 100000, "nested"),
        (b"PK\x03\x04", "workbook"),
        ("", "no coefficients"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_broken_file_gets_the_line_and_the_cause(read, content, message, capsys):
    with pytest.raises(ws.WordSeriesError, match=message):
        read(content)
    assert capsys.readouterr().out == ""


def test_a_gigabyte_is_not_read(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(2**30)
    for path, cause in [
        ("huge.csv", "far too many"),
        ("absent.csv", "cannot open"),
        (".", "folder"),
    ]:
        with pytest.raises(ws.WordSeriesError, match=cause):
            ws.read_method(tmp_path / path)


PIECES = [
    *"0123456789,;.=()[]{}^*/+-_&|\\\"' \t\n\r#!%:abcgjeI−√²\0",
    "gamma",
    "sqrt(",
    "exp(",
    "pre_a",
    "1e",
    "CRootOf(",
]


SOUND = [*SPELLINGS.values(), "gamma = 1/(2-2^(1/3)), 2**2", ws.method("PMLF4").export("json")]


def mutated(rng):
    text = list(rng.choice(SOUND))
    for _ in range(rng.randint(1, 6)):
        start = rng.randrange(len(text) + 1)
        text[start : start + rng.choice([0, 1, 1, 20])] = rng.choices(PIECES, k=rng.randint(0, 2))
    data = "".join(text).encode(rng.choice(["utf-8"] * 9 + ["utf-16"]))
    return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data


@pytest.mark.filterwarnings("ignore::sympy_wordseries.ReadingWarning")
@pytest.mark.parametrize("seed", range(2))
def test_fuzzing_raises_no_other_error(read, seed):
    rng, outcomes = random.Random(seed), set()
    for _ in range(500):
        try:
            outcomes.add(isinstance(read(mutated(rng)), ws.Splitting))
        except ws.WordSeriesError:
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_every_method_is_written_and_read_back(tmp_path, ending):
    path = tmp_path / f"method.{ending}"
    others = [
        ws.saba(6),
        STRANG.triple_jump(6),
        ws.method("yoshida4").evalf(6).triple_jump(),
        ws.Splitting([1], [1], g=[1]),
    ]
    for method in [*map(ws.method, ws.methods()), *others]:
        method.write(path)
        back = ws.read_method(path)
        assert (back, back.digits, back.name, back.pre) == (
            method,
            method.digits,
            method.name,
            method.pre,
        )


def test_named_parts_are_written_as_json(tmp_path):
    method = ws.Splitting.from_stages([("kick", "1/2"), ("drift", 1), ("kick", "1/2")])
    method.write(tmp_path / "m.json")
    assert ws.read_method(tmp_path / "m.json") == method
    with pytest.raises(ws.WordSeriesError, match='Use "json"'):
        method.export("csv")


@pytest.mark.parametrize("language", ["python", "c", "fortran", "julia"])
@pytest.mark.parametrize("name", ["yoshida4", "Chambers complex 3", "PMLF4"])
def test_constants_for_programs_hold_the_values(read, language, name):
    method = ws.method(name)
    back = read(method.export(language))
    for ours, theirs in zip(method.flows, back.flows, strict=True):
        assert abs(sp.N(ours.time - theirs.time)) + abs(ours.gradient - theirs.gradient) < 1e-15


def test_python_constants_run():
    names = {}
    exec(RUTH.export("python"), names)
    assert names["a"] == [7 / 24, 3 / 4, -1 / 24]


@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler is installed")
@pytest.mark.parametrize("name", ["Ruth 3", "Chambers complex 3"])
def test_c_constants_compile(tmp_path, name):
    ws.method(name).write(tmp_path / "table.c")
    assert subprocess.run(["cc", "-c", "table.c"], cwd=tmp_path).returncode == 0
