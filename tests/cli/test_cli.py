import json
import random
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp

from sympy_wordseries.cli import main

ROOT = Path(__file__).parents[2]
COMMANDS = [
    "conditions --stages 3 --symmetric --order 4 --solve",
    "conditions --stages 2 --kind adjoint --order 2 --solve --digits 12 --complex",
    "conditions --stages 3 --symmetric --first B --gradient --set g1=0 --problem rkn --order 4",
    "conditions --stages s --order 4,2",
    "conditions --order 4 --count --effective --parts 3",
    "methods",
    "check yoshida4 --tolerance 1e-9",
    "check S6 --refine 20",
    "normal-form --letters -1,0,1 --omega 2 --length 2 --gauge exponential",
    "normal-form --letters k=mu,l=nu --word k,l",
    "normal-form --letters (1,0),(0,-1) --length 2 --keep 1,-1",
    "normal-form -cos(x)+y^2/2 --q x --p y --degree 4 --at x=0 --actions --change --invariants",
    "normal-form (p^2+q^2)/2 --perturbation e*q^3 --parameter e --length 2",
    "modified --method Lie --A p^2/2 --B -cos(q) --length 3 --step 1/2",
    "modified --length 3 --brackets",
    "modified --A (p^2+q^2)/2 --B q^3 --oscillatory --length 1",
    "modified --letters -1,1 --length 2 --step 0.7 --omega 1",
    "modified --any-dimension --length 5 --mass matrix",
    "modified --central -k/r --length 3 --mass m",
    "conditions --stages 2 --parts 3 --commuting B,C --order 2",
]


@pytest.fixture
def run(capsys):
    def run(line):
        try:
            status = main(shlex.split(line) if isinstance(line, str) else line)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("line", COMMANDS)
def test_every_command_has_every_format(run, line):
    assert run(line)[::2] == (0, "")
    assert json.loads(run(f"{line} --format json")[1])["format"] == 1
    assert run(f"{line} --format latex")[1].startswith("% Needs")
    assert run(f"{line} --standalone")[1].startswith(r"\documentclass")


def test_three_stages_give_four_equations():
    command = [sys.executable, "-m", "sympy_wordseries", *COMMANDS[0].split()[:-1]]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert [line.count("=") for line in lines] == [1, 1, 1, 1]


def test_json_holds_the_results(run, tmp_path):
    (solution,) = json.loads(run(f"{COMMANDS[0]} --format json")[1])["solutions"]
    assert solution["b"][0] == "1/(2 - 2**(1/3))"
    (tmp_path / "report.json").write_text(run("check SRKN11b --format json")[1])
    report = json.loads(run(["check", str(tmp_path / "report.json"), "--format", "json"])[1])
    assert (report["order"], report["rkn_order"]) == (4, 6)


def test_a_result_comes_as_a_function(run):
    exec(run("modified --central -1/r --length 3 --format python")[1], names := {})
    assert names["hamiltonian"](h=1, p2=2, qp=1, r=1) == pytest.approx(1 / 8 - 2 / 24 + 1 / 12)
    exec(run("conditions --stages 2 --order 2 --format python")[1], names)
    assert list(names["residuals"]([0.5, 0.5, 1, 0])) == [0, 0, 0]


def test_names_of_sympy_are_plain_symbols(run):
    names = {name: sp.Symbol(name) for name in ("E", "S", "N", "beta", "gamma", "I")}
    H = "p^2/2 + q^2/2 + (E+S+N+beta+gamma+I+lambda)*q^4"
    line = f"normal-form '{H}' --degree 4 --actions --format json"
    found = sp.sympify(json.loads(run(line)[1])["hamiltonian"].replace("lambda", "L"), names)
    J, L = sp.symbols("J L")
    assert sp.expand(found - J - 3 * J**2 * (sum(names.values()) + L) / 2) == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check Strong", "Did you mean 'Strang'"),
        ("check S6 --refine 2", "too few digits"),
        ("check absent.csv", "cannot open"),
        ("conditions --stages 3 --order four", "--order takes integers"),
        ("conditions --stages 3 --order 2 --set c1=0", "the unknowns are"),
        ("conditions --stages 30 --order 12", "--limit"),
        ("normal-form 'p^2 + 2q^2' --degree 4", "a product needs its"),
        ("modified --B x^4 --length 3", "Name the variables with --q"),
        ("normal-form p^2-q^2+q --degree 4", "no equilibrium"),
        ("modified --length 3 --any-dimension --format c", "with a given potential"),
        ("modified --length 3 --central 1/q", "in the distance r"),
        ("check Strang --commuting A,B", "all parts commute"),
        ("normal-form --length 2 --actions", "no meaning without a Hamiltonian"),
        ("modified --length 1 --letters 1 --omega 1 --step 2*pi", "numerical resonance"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


VALUES = [
    "",
    "0",
    "-1",
    "1",
    "2",
    "x",
    "q",
    "1,2",
    "1/0",
    "(",
    "nan",
    "1e400",
    "a=b",
    "q=1",
    "sqrt(-1)",
    "p*q",
    "V(p)",
    "é",
    "1.5",
    "B",
    "--count",
    "--solve",
    "--actions",
]


def scrambled(rng):
    words = rng.choice(COMMANDS).split()
    for _ in range(rng.randint(1, 2)):
        place = rng.randrange(1, len(words) + 1)
        words[place : place + rng.randint(0, 1)] = rng.choices(VALUES, k=rng.choice([0, 1, 1, 1]))
    return [
        *words,
        "--format",
        rng.choice(["text", "latex", "json"]),
        *["--starts", "4"] * (words[0] == "conditions"),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_no_mistake_ends_in_a_traceback(run, seed):
    rng = random.Random(seed)
    assert {run(scrambled(rng))[0] for _ in range(150)} == {0, 2}


def console_examples():
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        for block in re.findall(
            r"```console\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL
        ):
            for example in block.split("$ wordseries ")[1:]:
                yield tuple(example.split("\n", 1))


@pytest.mark.parametrize(("line", "shown"), list(console_examples()), ids=lambda text: text[:30])
def test_the_manual_shows_real_output(run, line, shown):
    pattern = ".*".join(re.escape(part.strip()) for part in re.split(r"(?m)^\.\.\.$", shown))
    assert re.fullmatch(pattern, run(line)[1].strip(), re.DOTALL)


def test_the_version_is_the_installed_one(run):
    assert re.fullmatch(r"\d+\.\d+\.\d+\n", run("--version")[1])
