import random
import re
import shutil
import subprocess

import pytest
import sympy as sp
from helpers import HARMONIC, HENON_HEILES, MODES, STRANG, h, p, p1, p2, q, q1, q2, w1, w2, x
from test_sympy_laws import results

import sympy_wordseries as ws
from sympy_wordseries import progress
from sympy_wordseries.text.names import label_latex, symbol_latex

NAMES = [
    "k_1",
    "50%",
    "a&b",
    "α",
    "ω₁",
    "Γ_max",
    "x#$",
    "a_b_",
    "{",
    "\\",
    r"\tilde{\beta}_1",
    r"\input",
    "é ß",
    "中",
    "a^b^c",
    "x'_1^2",
    "~",
    "q_{1,2}",
]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def compiled(document, folder):
    (folder / "export.tex").write_text(document, encoding="ascii")
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        "export.tex",
    ]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1500:]
    assert "Overfull" not in run.stdout, run.stdout[run.stdout.index("Overfull") :][:1500]
    return int(re.search(r"\((\d+) pages?", run.stdout.replace("\n", ""))[1])


def long_results():
    H = HARMONIC + (w1**2 - 1) * q1**2 / 2 + (w2**2 - 1) * q2**2 / 2 + HENON_HEILES
    form = ws.birkhoff(H, [q1, q2], [p1, p2], 6)
    split = ws.SplitHamiltonian({"A": p**2 / 2, "B": sp.Function("V")(q)}, [q], [p])
    wide = sp.expand((x + h + 1) ** 9)
    return [
        *(
            ws.bch(10),
            ws.order_conditions(ws.Splitting.symbolic(5), 5),
            ws.quadrature_conditions(5),
        ),
        *(
            form,
            form.in_actions(),
            form.change,
            ws.normal_form(MODES, 4),
            ws.shuffle("abcde", "fgh"),
        ),
        *(split.modified_hamiltonian(STRANG, h, 9), split.field.modified_equation(STRANG, h, 7)),
        *(
            ws.modified_system(ws.Splitting([x, 1 - x], [1, 0]), MODES, h, 3),
            ws.method("S10").check(),
        ),
        *(
            sp.sqrt(wide) + sp.exp(wide) + sp.sin(wide) / wide,
            sp.pi.evalf(300),
            sp.Eq(wide, wide + 1, evaluate=False),
        ),
        ws.Word([(1, -1, 0)] * 40),
    ]


@needs_latex
@pytest.mark.parametrize("options", ["", "[twocolumn]"])
def test_every_kind_of_result_compiles_and_stays_on_the_page(tmp_path, options):
    shown = (
        results() + long_results()
        if not options
        else [ws.bch(7), long_results()[1], long_results()[8]]
    )
    document = ws.to_latex(shown, standalone=True).replace("{article}", options + "{article}")
    assert compiled(document, tmp_path) >= 2


@needs_latex
def test_the_whole_catalogue_stays_on_the_page(tmp_path):
    tables = [ws.methods(), ws.methods("RKN", order=4, rank="lyndon")]
    assert compiled(ws.to_latex(tables, standalone=True), tmp_path) >= 2


@needs_latex
def test_formulas_compile_with_the_same_packages(tmp_path):
    boxes = "\n".join(rf"\setbox0\hbox{{$\displaystyle {sp.latex(x)}$}}" for x in results())
    assert (
        compiled(
            ws.to_latex("end", True).replace(r"\end{document}", boxes + r"\end{document}"), tmp_path
        )
        == 1
    )


@needs_latex
def test_no_name_breaks_the_document(tmp_path):
    rng = random.Random(0)
    pieces = [*"ab1_^{}\\%&#$~' -αΩ€", r"\alpha", r"\hat", r"\bad", "hat", "scr", "prime"]
    names = NAMES + ["".join(rng.choices(pieces, k=rng.randint(1, 5))) for _ in range(400)]
    shown = []
    for name in dict.fromkeys(names):
        symbol = sp.Symbol(name)
        shown.append(
            ws.Family([([name], symbol**2), ([name, name], sp.Function(name)(x) ** 2)], [name], 2)
        )
        shown.append(ws.SplitHamiltonian({name: sp.Function(name)(q).diff(q) ** 2}, [q], [p]))
        shown.append(ws.Splitting.from_stages([(name, symbol), ("Z", 1)], name=name))
    assert compiled(ws.to_latex(shown, standalone=True), tmp_path) > 1


def test_names_come_out_as_they_were_meant():
    expected = [
        "k_{1}",
        r"\mathrm{50\%}",
        r"\mathrm{a\&b}",
        r"\alpha",
        r"\omega_{1}",
        r"\Gamma_{max}",
    ]
    assert [symbol_latex(name) for name in NAMES[:6]] == expected
    assert symbol_latex(r"\tilde{\beta}_1") == r"\tilde{\beta}_1"
    assert label_latex("kick") == r"\mathrm{kick}"


def test_an_export_is_complete_and_a_display_says_what_it_leaves_out():
    lie, family = ws.bch(10), ws.bch(6).family()
    assert ws.to_latex(lie).count(r"\frac") == sp.latex(lie).count(r"\frac") == len(lie.items()) - 2
    assert f"{len(lie.items()) - 40} more terms" in lie._repr_latex_() and "more terms" in repr(lie)
    assert f"{len(family.items()) - 24} more rows" in family._repr_latex_()
    assert len(str(family).splitlines()) == len(family.items()) + 1


def test_showing_a_huge_result_converts_almost_none_of_it(monkeypatch):
    conditions = ws.order_conditions(ws.Splitting.symbolic(8), 7)
    monkeypatch.setattr(conditions._equations.ring, "to_expr", None)
    assert len(conditions._repr_latex_()) < 20000 and len(repr(conditions)) < 10000


def test_signs_in_text_and_latex():
    element = ws.LieElement({"A": -1, "B": 1 - x, "AB": -x / 2}, "AB", 2)
    assert str(element) == "-A + (1 - x)*B - x/2*[A,B]"
    assert sp.latex(element) == r"-A + \left(1 - x\right)\,B - \frac{x}{2}\,[A,B]"
    assert str(element * 2 / 2) == "-A + (-x + 1)*B - x/2*[A,B]"


@pytest.mark.parametrize("seed", range(5))
def test_the_fast_text_of_a_polynomial_reads_back(seed):
    rng = random.Random(seed)
    value = sp.expand(
        sum(sp.Rational(rng.randint(-3, 3), rng.randint(1, 4)) * v for v in (x, h, sp.I, q**2, 1))
        ** 4
    )
    for c in (value, -3 * sp.I * x / (7 * h**2 * q)):
        text = str(ws.Family({"a": c}, "a", 1) * 2 / 2).splitlines()[1][1:]
        assert sp.expand(sp.sympify(text, {"h": h}) - c) == 0


def test_a_long_job_shows_a_bar_that_can_be_turned_off(monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    monkeypatch.setattr(progress, "_in_terminal", lambda: True)
    monkeypatch.setattr(progress, "_in_notebook", lambda: False)
    with ws.configure(progress=False):
        ws.normal_form(MODES, 3)
    assert capsys.readouterr().err == ""
    ws.normal_form(MODES, 3)
    assert "Normal form" in capsys.readouterr().err


def test_small_numbers_in_prose_are_typeset_as_powers_of_ten():
    report = ws.to_latex(ws.method("S6").check())
    assert r"7.8 \cdot 10^{-5}" in report and "e-1" not in report
