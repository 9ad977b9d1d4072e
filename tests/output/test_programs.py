"""Exported functions are compiled and run, and give the values that SymPy gives."""

import random
import re
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp
from helpers import HARMONIC, HENON_HEILES, STRANG, R, h, p, p1, p2, q, q1, q2, x, y

import sympy_wordseries as ws

COMPILERS = {"c": "gcc", "fortran": "gfortran", "julia": "julia"}
AWKWARD = sp.symbols(
    ["H", "h", "lambda", "I", "t1", "out", "x", "sin", "end", "ω₁", r"\tilde{a}", "2b"]
)


def cases():
    """By name: a result, its arguments, and the expressions that it stands for."""
    conditions = ws.order_conditions(ws.Splitting.symbolic(4), 4)
    residuals = [c.lhs - c.rhs for c in conditions]
    change = ws.birkhoff(HARMONIC + HENON_HEILES, [q1, q2], [p1, p2], degree=4).change
    V = -1 / sp.sqrt(q1**2 + q2**2)
    energy = ws.modified_hamiltonian(STRANG.triple_jump(), h, 5).evaluate(V, [q1, q2], [p1, p2])
    names = [sum(sp.sin(a) / (n + 2) * a**n for n, a in enumerate(AWKWARD))]
    numbers = [
        *(
            R(1, 3),
            x / 3,
            x ** R(2, 3),
            1 / (3 * x**2),
            2**x,
            sp.Integer(7),
            sp.sqrt(2) * sp.pi * x,
        ),
        *(10**25 * x, x / 3**50, R(10**400 + 1, 10**400) * x, sp.CRootOf(q**5 - q - 1, 0) * x),
        *(sp.Max(1, x), sp.atan2(x, 2), sp.Abs(x - 2), sp.sign(x - 2), sp.cot(x), sp.log(x, 3)),
        *(sp.Piecewise((1, x > 2), (k * x, True)) for k in (2, 3)),
        *(x - 1 / (y + 1), x ** -R(1, 2), (x + y) ** -3, -(x**y), sp.exp(-(x**2) / 2), 0.1 * x),
    ]
    matrix = sp.Matrix([[x, y, 1], [x * y, 2, x - y]])
    rotated = [sp.exp(sp.I * x) / 3 + sp.sqrt(y - 5), sp.Abs(x + sp.I) + (1 + sp.I) ** R(1, 3) * y]
    return {
        "conditions": (conditions, [list(conditions.unknowns)], residuals),
        "change": (change, [list(change)], list(change.values())),
        "energy": (energy, [[q1, q2], [p1, p2], h], [energy]),
        "names": (names[0], AWKWARD, names),
        "numbers": (numbers, [x, y], numbers),
        "matrix": (matrix, [[x, y]], list(matrix)),
        "rotated": (rotated, [x, y], rotated),
    }


@pytest.fixture(scope="module")
def jobs():
    rng, found = random.Random(1), {}
    for name, (result, arguments, exprs) in cases().items():
        point = {a: R(rng.randint(40, 90), 64) for a in sp.flatten(arguments)}
        values = [
            [float(point[b]) for b in a] if isinstance(a, list) else float(point[a])
            for a in arguments
        ]
        expected = [complex(e.xreplace(point).evalf(20)) for e in exprs]
        found[name] = result, arguments, values, expected
    return found


def run_c(source, calls, folder):
    lines = []
    for name, values, size in calls:
        kind = "double complex" if name == "rotated" else "double"
        given = [f"({kind}[]){{{str(a)[1:-1]}}}" if isinstance(a, list) else str(a) for a in values]
        call = (
            f"{name}({', '.join(given)}, o)" if size > 1 else f"o[0] = {name}({', '.join(given)})"
        )
        show = 'printf("%.17g %.17g\\n", creal(o[n]), cimag(o[n]))'
        lines.append(f"{{ {kind} o[{size}]; {call}; for (int n = 0; n < {size}; n++) {show}; }}")
    main = "\n".join(["#include <stdio.h>", "int main(void) {", *lines, "}"])
    (folder / "a.c").write_text(source + main)
    return compiled(folder, "gcc", "-std=c99", "-pedantic", "-Wall", "-Werror", "a.c", "-lm")


def run_fortran(source, calls, folder):
    lines = []
    for name, values, size in calls:
        number = "({}d0, 0d0)" if name == "rotated" else "{}d0"
        given = [
            "[" + ", &\n".join(map(number.format, a)) + "]"
            if isinstance(a, list)
            else number.format(a)
            for a in values
        ]
        joined, out = ", &\n".join(given), "z" if name == "rotated" else "o"
        lines.append(f"call {name}({joined}, {out})" if size > 1 else f"o(1) = {name}({joined})")
        lines += ["o(:6) = reshape(transpose(reshape(o(:6), [2, 3])), [6])"] * (name == "matrix")
        lines += ["z = o"] * (out == "o") + [f"print '(2es26.17e3)', z(:{size})"]
    start = ["use m", "real(kind(1d0)) :: o(99) = 0", "complex(kind(1d0)) :: z(99)"]
    text = ["module m", "contains", source, "end module", *start, *lines, "end"]
    (folder / "a.f90").write_text("\n".join(text))
    return compiled(folder, "gfortran", "-std=f2008", "-Wall", "-Werror", "a.f90")


def run_julia(source, calls, folder):
    lines = []
    for name, values, _ in calls:
        call = (
            f"{name}({', '.join(f'complex({a})' if name == 'rotated' else str(a) for a in values)})"
        )
        lines.append(f'for z in transpose({call}) println(real(z), " ", imag(z)) end')
    (folder / "a.jl").write_text("\n".join([source, *lines]))
    return numbers_from(["julia", "a.jl"], folder)


def compiled(folder, *command):
    done = subprocess.run([*command, "-o", "a.out"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return numbers_from([folder / "a.out"], folder)


def numbers_from(command, folder):
    lines = subprocess.check_output(command, cwd=folder, text=True).splitlines()
    return [complex(*map(float, line.split())) for line in lines]


def run_python(source, calls, _):
    exec(source, names := {})
    results = (names[f](*(np.add(x, 0j) if f == "rotated" else x)) for f, x, _ in calls)
    return [z for result in results for z in np.ravel(result)]


@pytest.mark.parametrize("run", [run_python, run_c, run_fortran, run_julia])
def test_the_programs_give_the_right_values(run, jobs, tmp_path):
    language = run.__name__[4:]
    if language in COMPILERS and not shutil.which(COMPILERS[language]):
        pytest.skip(f"{COMPILERS[language]} is not installed")
    source = "\n".join(ws.to_code(x[0], language, name, arguments=x[1]) for name, x in jobs.items())
    assert source.isascii() and max(map(len, source.splitlines())) <= 100
    found = run(source, [(name, x[2], len(x[3])) for name, x in jobs.items()], tmp_path)
    np.testing.assert_allclose(found, [z for x in jobs.values() for z in x[3]], rtol=2e-13)


@pytest.mark.parametrize("name", ["conditions", "change", "energy", "names"])
def test_julias_arithmetic_read_as_python(name, jobs):
    result, arguments, values, expected = jobs[name]
    text = re.sub(r"([-+*/])\n +", r"\1", ws.to_code(result, "julia", arguments=arguments))
    text = re.sub(r"function (.*)", r"def \1:", text.removesuffix("end\n")).replace("^", "**")
    text = re.sub(r"\[(\d+)\]", r"[\1 - 1]", text.replace("lambda", "lambda_"))
    exec(text, names := {"sqrt": np.sqrt, "sin": np.sin})
    np.testing.assert_allclose(np.ravel(names["f"](*values)), expected, rtol=2e-13)


def test_default_arguments_are_the_unknowns_and_then_the_rest():
    method = ws.Splitting(a=[x, 1 - x], b=[y, 1 - y])
    exec(ws.to_code(ws.order_conditions(method, 2, unknowns=[y])), names := {})
    assert names["f"]([0.5], 0.25) == pytest.approx([0.25 + 0.75 * 0.5 - 0.5])
    assert names["f"](np.zeros((1, 4)), 0.25).shape == (1, 4)


def test_an_undefined_potential_is_passed_by_its_values():
    split = ws.SplitHamiltonian({"A": p**2 / 2, "B": sp.Function("V")(q)}, [q], [p])
    for evaluate in True, False:
        source = ws.to_code(split.modified_hamiltonian(STRANG, h, 3, evaluate=evaluate))
        exec(source, names := {})
        value = names["f"](h=2, p=3, V=5, V_q=7, V_qq=11)
        assert value == pytest.approx(9 / 2 + 5 + 4 * (49 / 12 - 99 / 24))


def test_an_ordered_expression_is_exported_as_itself():
    assert ws.to_code(ws.ordered(x + h * y), "c") == ws.to_code(x + h * y, "c")


def test_a_very_long_sum_compiles():
    a = sp.symbols("a:3000")
    exec(ws.to_code(sp.Add(*a), arguments=[a]), names := {})
    assert names["f"](range(3000)) == 2999 * 1500


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ws.to_code(x, "rust"), "language"),
        (lambda: ws.to_code(x, "c", "double"), "name"),
        (lambda: ws.to_code(x * y, arguments=[x]), "also depends on"),
        (lambda: ws.to_code(x, arguments=[x, [x]]), "distinct"),
        (lambda: ws.to_code(sp.zeta(x), "c"), "has nothing for"),
        (lambda: ws.to_code(sp.zeta(x), "fortran"), "has nothing for"),
        (lambda: ws.to_code(sp.zeta(x)), "has nothing for"),
        (lambda: ws.to_code(10**400 * x, "c"), "double precision"),
        (lambda: ws.to_code(sp.I * sp.Max(x, y), "fortran"), "no order"),
        (lambda: ws.to_code(ws.modified_hamiltonian(STRANG, h, 3)), "evaluate"),
        (lambda: ws.to_code(ws.bch(2)), "expression"),
        (lambda: ws.to_code(ws.birkhoff(p**2 + q**2, [q], [p], 2)), "change"),
        (lambda: ws.to_code([]), "nothing to compute"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ws.WordSeriesError, match=cause):
        call()
