"""Tables as they stand in programs and papers: their lists, their readings and their typos."""

import io
import json
import pickle
import random
import re
import warnings
from pathlib import Path

import pytest
import sympy as sp
from table_writer import mistype, written

import sympy_wordseries as ws
from sympy_wordseries.cli import main

# Each sample is headed by its title, the catalogue's name for it, its order, and which table.
SAMPLES = {
    head.split(" | ")[0]: (text, *head.split(" | ")[1:])
    for block in Path(__file__).with_name("pasted_tables.txt").read_text("utf-8").split("@@ ")[1:]
    for head, _, text in [block.partition("\n")]
}
S6_A = "0.0792036964311957, 0.353172906049774, -0.0420650803577195"
S6_B = "0.209515106613362, -0.143851773179818, 0.434336666566456"
ATELA_A = (
    "0.5153528374311229364, -0.085782019412973646, 0.4415830236164665242, 0.128846158365384185"
)
ATELA_B = (
    "0.1344961992774310892, -0.2248198030794208058, 0.7563200005156682911, 0.334003603286321426"
)
# Yoshida's second solution of order 6, which the catalogue does not have.
SIXTH = ["1.43984816797678", "0.00426068187079180", "-2.13228522200144"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "method.txt"


@pytest.fixture
def read(path):
    def read(text, warn="ignore", **options):
        path.write_text(text, encoding="utf-8")
        with warnings.catch_warnings():
            warnings.simplefilter(warn, ws.ReadingWarning)
            return ws.read_method(path, **options)

    return read


def same_flows(x, y, digits=12):
    return [f.part for f in x.flows] == [f.part for f in y.flows] and all(
        abs(sp.N(f.time - g.time)) + abs(sp.N(f.gradient - g.gradient)) < 10**-digits
        for f, g in zip(x.flows, y.flows, strict=True)
    )


@pytest.mark.parametrize("title", SAMPLES)
def test_tables_from_programs_and_papers(read, title):
    text, name, order, *table = SAMPLES[title]
    method = read(text, table=next(iter(table), None))
    times = [sorted((complex(f.time) for f in x.flows), key=abs) for x in (method, ws.method(name))]
    assert method.order() == int(order)
    assert list(map(abs, times[0])) == pytest.approx(list(map(abs, times[1])), abs=1e-12)


@pytest.mark.parametrize("name", ws.methods())
def test_every_method_reads_back_from_a_random_language_and_convention(read, name):
    method = ws.method(name)
    _, text = written(method, random.Random(name))
    assert same_flows(read(text()), method, min((method.digits or 15) - 2, 12)), text()


@pytest.mark.parametrize("name", [x for x in ws.methods() if len(ws.method(x).flows) < 20])
def test_a_changed_digit_is_named(read, name):
    rng = random.Random(f"mistyped {name}")
    lists, text = written(ws.method(name), rng)
    if (wrong := mistype(lists, rng)) is not None:
        (correction,) = read(text()).check().corrections
        assert re.match(r"-?[\d.]+", wrong)[0] in correction["found"], text()


@pytest.mark.parametrize(
    ("text", "a"),
    [
        ("a1 = 1 // 4\na2 = 3 // 4\nb1 = 1", ["1/4", "3/4"]),
        ("// mine\na1 = 1 // 4\na2 = 3 // 4\nb1 = 1", ["1/4", "3/4"]),
        ("a1 = 0.25 // 1\na2 = 0.75 // 2\nb1 = 1 // 3", ["1/4", "3/4"]),
        ("a1 = 1 // 2nd order\nb1 = 1", [1]),
        ("a(1) = 0.250_8\na(2) = 0.75_16\nb(1) = 1_4", ["1/4", "3/4"]),
        ("a = [0.123_456_8, 0.876_543_2]\nb = [1]", ["0.1234568", "0.8765432"]),
        ("d1 = 1/8\na = [2d1, 1 - 2d1]\nb = [1]", ["1/4", "3/4"]),
        ("a = {0x1p-2, 7.5`20*^-1}\nb = {1}", ["1/4", "3/4"]),
        ("a1 = 0.12345\n  678\na2 = 1 - a1\nb1 = 1", ["0.12345678", "0.87654322"]),
        ("a := [0.5$2]:\nb := [1]:", ["1/2", "1/2"]),
        ("a = N[{0.25, 0.75}, 20];\nb = Rationalize[{1.}, 0];", ["1/4", "3/4"]),
    ],
)
def test_no_number_is_changed_on_the_way_in(read, text, a):
    assert read(text) == ws.Splitting(a, [1])


def test_the_sixth_column_continues_a_line_only_in_fortran(read):
    method = read("a = [0.5\n     1  -0.5]\nb = [0.25 0.75]", reading="as written")
    assert method == ws.Splitting(["1/2", 1, "-1/2"], ["1/4", "3/4"])


@pytest.mark.parametrize(
    "total",
    [
        "(a1 + ⋯ + a3)",
        "(a1 + . . . + a3)",
        "∑3 i=1 ai",
        "Σ_{i=1}^{3} a_i",
        r"\sum\limits_{k=1}^3 a_{k}",
        r"\sum^{3}_{i=1}a_i",
    ],
)
def test_sums_as_papers_write_them(read, total):
    entries = "".join(f"a{n} = {x}\n" for n, x in enumerate(["1/8", "1/16", "1/32"], 1))
    method = read(f"{entries}a4 = 1 − 2{total}\nb = 1, 2, 3", reading="as written")
    assert method.a[3] == sp.Rational(9, 16)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("// mine\na1 = 1 // 3\na2 = 1 // 5\nb1 = 1", "line 2: .*fraction bar or start a remark"),
        ("a = [0.125_8, 0.875]\nb = [1]", "line 1: .*Fortran kind or more digits"),
        ("a = [abs(-0.5), 0.5]\nb = [1]", "line 1: .*'abs' is not a known"),
        ("a1 = 0.25\na2 = 0.5\na2 = 0.25\nb1 = 1", "line 3: a2 is given twice"),
        ("c = [0.5, 0.5]\nd = [1, 0.0O]", r"line 2: cannot read 'd = \[1, 0.0O\]'"),
        ("xi = 0.1786178958448091\nchi = -0.06626458266981849", "not how a step .* PEFRL"),
        ("a = 0.1, 0.2, 0.3, 0.15, 0.35\nb = 0.7", "no reading .* 5 for a, 1 for b"),
    ],
)
def test_what_cannot_be_decided_is_asked(read, text, message):
    with pytest.raises(ws.WordSeriesError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("extra", "note"),
    [
        ("shuffle(a)", r"Line 3: 'shuffle\(a\)' is not followed"),
        ("a[k] = 0", r"Line 3: 'a\[k\] = 0' is not followed"),
        ("a = rescaled(a)", "Line 3: .* is not followed"),
        ("spare = 0.123456789", "Line 3: spare is not used"),
        ("steps = [a[0], b[0], unknown]", "Line 3: steps is not used"),
    ],
)
def test_no_statement_about_the_method_is_dropped_without_a_word(read, extra, note):
    with pytest.warns(ws.ReadingWarning, match=note):
        method = read(f"a = np.array([0.5, 0.5])\nb = [1.0]\n{extra}", "always")
    assert re.search(note, " ".join(method.check().notes))


def test_a_division_of_whole_numbers_in_c_is_pointed_out(read):
    notes = read("double a[2] = {1/2, 1/2};\ndouble b[1] = {1};").check().notes
    assert "Line 1: 1/2 is read as a fraction, but C" in notes[-1]


def test_a_plain_table_keeps_its_meaning_and_a_better_reading_is_added(read):
    report = read(f"a = {ATELA_A}\nb = {ATELA_B}", "error").check()
    assert (report.order, report.reading) == (1, "as written")
    assert report.other_readings[0] == {"reading": "B first", "order": 3, "rkn_order": 4}
    assert '"B first"' in str(report)


def test_a_better_rkn_order_is_added_too(read):
    method = ws.method("SRKN11b")
    text = f"a = {list(method.b[:-1])}\nb = {list(method.a[1:])}".replace(
        "]\nb", f", {method.b[-1]}]\nb"
    )
    report = read(text).check()
    assert (report.order, report.rkn_order) == (4, 4)
    assert report.other_readings == [{"reading": "swapped, B first", "order": 4, "rkn_order": 6}]


def test_a_program_gets_its_best_reading_with_a_warning(read):
    with pytest.warns(ws.ReadingWarning, match='read as "B first"'):
        report = read(f"tab.a = [{ATELA_A}]\ntab.b = [{ATELA_B}]", "always").check()
    assert (report.order, report.rkn_order, report.published) == (3, 4, "McLachlan-Atela 4")
    assert report.other_readings == [{"reading": "as written", "order": 1, "rkn_order": 1}]


def test_a_published_kernel_outranks_a_reading_of_higher_order(read):
    kernel = ws.method("Blanes-Casas-Escorihuela kernel s8 (effective order 6)")
    report = read(f"w = {list(kernel.gamma)}").check()
    assert (report.order, report.reading, report.published) == (2, "adjoint weights", kernel.name)
    assert {"reading": "Strang weights", "order": 4, "rkn_order": 4} in report.other_readings


def test_a_digit_that_makes_half_a_list_sum_to_one_is_named(read):
    method = ws.method("ABA(10,4)")
    text = f"c = {list(method.a[:4])}\nd = {list(method.b[:3])}".replace("0.18475", "0.68475")
    assert [x["entries"] for x in read(text).check().corrections] == [["c2"]]


def test_the_user_fixes_the_reading(read):
    half = f"a = {S6_A}\nb = {S6_B}"
    assert read(half).check().reading == "half, middle implied"
    assert read(half, reading="Middle implied; half") == read(half, reading="half") == read(half)
    assert read(half, reading="as written").order() == 0
    assert read("w = 1/2, 1/2", reading="adjoint weights") == ws.method("Strang")
    assert read("gamma = 1", reading="Strang weights, B first") == ws.sbab(1)
    for reading, message in [("backwards", "from the centre"), ("in turn", "does not fit")]:
        with pytest.raises(ws.WordSeriesError, match=message):
            read(half, reading=reading)


def test_forcing_the_sums_proves_nothing(read):
    text = "a = 0.1234567, 0.2718281\nb = 0.3141592, 0.1414213"
    report = read(text).check()
    assert (report.order, report.reading, report.other_readings) == (0, "as written", [])
    assert "proves nothing" in read(text, reading="half, middle implied").check().notes[0]
    # A last entry that is wrong must not be swallowed by a supplied one.
    assert read(f"a = {S6_A}, 0.2193769657534996\nb = {S6_B}").order() == 0


@pytest.mark.parametrize(
    ("entry", "wrong"),
    [(0, "1.43984861797678"), (1, "0.0426068187079180"), (2, "2.13228522200144")],
)
def test_a_typo_is_found_without_the_catalogue(read, entry, wrong):
    typed = [wrong if n == entry else x for n, x in enumerate(SIXTH)]
    report = read(f"w = {', '.join(typed)}").check()
    (correction,) = report.corrections
    assert report.order < 6 and report.published is None
    assert correction["entries"] == [f"w{entry + 1}"] and correction["found"] == wrong
    assert float(correction["expected"]) == pytest.approx(float(SIXTH[entry]), abs=1e-13)
    assert "the order is 6" in report.notes[0]


def test_a_typo_is_found_in_the_far_digits_and_in_exact_entries(read):
    weights = [str(x) for x in read(f"w = {', '.join(SIXTH)}").refine(60).gamma[:4]]
    right, digit = weights[0], (int(weights[0][27]) + 5) % 10
    report = read(f"w = {right[:27]}{digit}{right[28:]}, {', '.join(weights[1:])}").check()
    assert [x["expected"][:45] for x in report.corrections] == [right[:45]]
    assert read("a = 7/25, 3/4, -1/24\nb = 2/3, -2/3, 1").check().corrections == [
        {"entries": ["a1"], "lines": [1], "found": "7/25", "expected": "7/24"}
    ]


def test_a_typo_is_found_when_the_sums_were_made_to_hold(read):
    half = [sp.Float(x, 15) for x in (SIXTH[0], "0.0426068187079180", SIXTH[2])]
    method = ws.Composition([*half, 1 - 2 * sum(half), *half[::-1]])
    report = read(f"a = {list(method.a)}\nb = {list(method.b)}").check()
    assert [x["entries"] for x in report.corrections] == [["b2", "b6"]]


def test_exchanged_digits_name_the_method_and_the_entries(read):
    text = ws.method("S6").export("csv").replace("143851773", "143857173")
    report = read(text).check()
    assert (report.order, report.published, report.other_readings) == (0, "Blanes-Moan S6", [])
    assert [(x["entries"], x["expected"]) for x in report.corrections] == [
        (["b2"], "-0.143851773179818"),
        (["b5"], "-0.143851773179818"),
    ]


def test_doubles_printed_long_count_as_doubles(read):
    weights = [float(x) for x in ws.method("Yoshida 6A (40 digits)").gamma]
    report = read("gamma = " + ", ".join(f"{x:.30f}" for x in weights)).check()
    assert (report.order, report.method.digits) == (6, 16) and "doubles" in report.notes[-1]


def test_several_methods_are_listed_and_chosen(read):
    text = "leap_a = [0.5, 0.5]\nleap_b = [1.0]\nruth_a = 7/24, 3/4, -1/24\nruth_b = 2/3, -2/3, 1"
    with pytest.raises(ws.WordSeriesError, match=r"2 methods.*\n  1: leap \(line 1\)\n  2: ruth"):
        read(text)
    for table in (2, "2", "Ruth", "ruth_a, ruth_b"):
        assert read(text, table=table) == ws.method("Ruth 3")
    with pytest.raises(ws.WordSeriesError, match="'suzuki' names none"):
        read(text, table="suzuki")
    records = json.dumps([json.loads(ws.method(x).export("json")) for x in ("Strang", "Ruth")])
    assert read(records, table="ruth") == ws.method("Ruth 3")


def test_advice_can_be_followed(read):
    for text in ("a,b,c\n0.25,0.5,0.25\n0.5,0.5,0.75\n0.25,0,1", "a,b,d\n0.5,1,0.1\n0.5,0,0.2"):
        with pytest.raises(ws.WordSeriesError, match='--table "a,b"'):
            read(text)
        assert read(text, table="a,b").order() == 2


def test_the_command_reads_what_is_pasted(monkeypatch, capsys):
    def run(*flags):
        monkeypatch.setattr(
            "sys.stdin", io.StringIO(f"t->a = {{{ATELA_A}}};\nt->b = {{{ATELA_B}}};")
        )
        assert main(["check", "-", *flags]) == 0
        return capsys.readouterr()

    found = json.loads(run("--format", "json").out)
    assert (found["order"], found["reading"]) == (3, "B first")
    assert found["other_readings"] == [{"reading": "as written", "order": 1, "rkn_order": 1}]
    assert json.loads(run("--format", "json", "--reading", "as written").out)["order"] == 1
    assert 'read as "B first"' in run("--export", "csv").err and not run().err


def test_a_report_on_a_file_is_stored_with_its_findings(read):
    report = read(f"a = {S6_A}\nb = {S6_B}".replace("0.353172", "0.353712")).check()
    for copy in (pickle.loads(pickle.dumps(report)), eval(sp.srepr(report), vars(sp) | vars(ws))):
        assert copy == report and str(copy) == str(report) and copy.corrections


def test_fuzzing_programs_raises_no_other_error(read):
    texts, rng, outcomes = [x[0] for x in SAMPLES.values()], random.Random(0), set()
    words = sorted({x for text in texts for x in re.findall(r"\w{1,12}|\W", text)})
    words += [*"()[]{},;:=-+*/^\n.", "0", "-1", "999", "1e30", "I"] * 20
    for _ in range(150):
        pieces = re.findall(r"[\d.]+|\w+|\W", rng.choice(texts))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(pieces) + 1)
            pieces[at : at + rng.choice([0, 1, 1, 5])] = rng.choices(words, k=rng.randint(0, 2))
        try:
            outcomes.add(isinstance(read("".join(pieces), table=1), ws.Splitting))
        except ws.WordSeriesError:
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "1," * 400_000,
        "a = zeros(10**8)\nb = [1] * 10**8",
        "a = [0.5, 0.5]\n" + "a = [a a]\n" * 60,
        "a(99999999) = 1",
        "x0 = 9\n" + "".join(f"x{n + 1} = x{n} * x{n}\n" for n in range(99)) + "a = x99\nb = 1",
        "[0.5, 0.5]\n" * 4000,
        "1 // " * 100_000,
        "a := [" + "0.5$99, " * 1000 + "1]",
        "a = " + "a0 + ... + a99 + " * 5000,
        "a = fill(0.5, 10^8)\nb = ones(1, 10^8)",
    ],
    ids=lambda text: text[:12],
)
def test_what_is_too_large_is_refused(read, text):
    with pytest.raises(ws.WordSeriesError, match="far too many|absurdly large"):
        read(text)
