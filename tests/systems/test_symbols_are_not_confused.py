"""Input that a system must not silently take for something else."""

import warnings

import pytest
import sympy as sp
from sympy import cos, exp

import sympy_wordseries as ws
from sympy_wordseries.storage import restore

q, p, z, w, t, h, k, J, eps = sp.symbols("q p z w t h k J epsilon")
OSCILLATOR = (p**2 + q**2) / 2
STRANG = ws.method("Strang")


def positive(x):
    return sp.Symbol(x.name, positive=True)


def split(V):
    return ws.SplitHamiltonian({"A": p**2 / 2, "B": V}, [q], [p])


def perturbed(V, **options):
    return ws.PerturbedHamiltonian(OSCILLATOR, V, [q], [p], **options)


@pytest.mark.parametrize("function", [sp.conjugate, sp.Abs, sp.re, sp.im, sp.arg, sp.sign])
def test_a_complex_variable_must_enter_holomorphically(function):
    """Unless it is a field that shows z to be complex: its conjugate then joins the variables."""
    jobs = [lambda: split(function(q))]
    if function is not sp.conjugate:
        jobs.append(lambda: ws.SplitField({"A": [function(z)]}, [z]))
    if function in (sp.arg, sp.sign):
        jobs.append(lambda: ws.average([eps * function(z) * exp(2 * sp.I * t)], [z], t, 2))
        jobs.append(lambda: ws.PerturbedField([sp.I * z], [function(z)], [z]))
    for job in jobs:
        with pytest.raises(ws.WordSeriesError, match="variable of its own"):
            job()


def test_an_average_asks_whether_a_conjugated_symbol_is_real():
    def averaged(size):
        return ws.average([size * sp.conjugate(z) * exp(2 * sp.I * t)], [z], t, 2)

    with pytest.raises(ws.WordSeriesError, match="whether c is real"):
        averaged(sp.Symbol("c"))
    for c in (sp.Symbol("c", real=True), sp.Symbol("c", complex=True)):
        found = averaged(c)
        assert found.field[0] == sp.I * c * sp.conjugate(c) * z / 2
        assert eval(sp.srepr(found), vars(sp) | vars(ws)) == found


def test_the_ways_out_for_a_conjugate_are_right():
    f = [eps * w * exp(2 * sp.I * t), eps * z * exp(-2 * sp.I * t)]
    assert ws.average(f, [z, w], t, 2).field[0] == sp.I * eps**2 * z / 2
    averaged = ws.average([f[0].subs(w, sp.conjugate(z))], [z], t, 2, parameter=eps)
    assert averaged.field[0] == sp.I * eps**2 * z / 2
    x = sp.Symbol("x", real=True)
    assert ws.SplitField({"A": [1], "B": [abs(x)]}, [x]).basis("AB")[0] == sp.sign(x)


@pytest.mark.parametrize(
    "job",
    [
        lambda: ws.SplitField({"A": [1, 1]}, [q, positive(q)]),
        lambda: ws.SplitHamiltonian({"A": k * p**2, "B": positive(k) * q}, [q], [p]),
        lambda: split(k * q + positive(k) * q**2),
        lambda: split(h * q**3).modified_hamiltonian(STRANG, positive(h), 2),
        lambda: split(q**3).modified_hamiltonian(STRANG, positive(q), 2),
        lambda: split(k * q).series(ws.Family({"A": positive(k)}, "AB", 1)),
        lambda: perturbed(h * q**3).modified_hamiltonian(STRANG, positive(h), 1),
        lambda: perturbed(eps * q**3, parameter=positive(eps)),
        lambda: perturbed(positive(J) * q**4).normal_form(1).in_actions([J]),
        lambda: ws.birkhoff(OSCILLATOR, [q], [p], 4, at={positive(q): 0}),
        lambda: ws.birkhoff(p**2 + (q - k) ** 2, [q], [p], 4, at={q: positive(k)}),
        lambda: ws.average([z * cos(t)], [z], positive(t), 1),
        lambda: ws.average([eps * z * cos(t)], [z], t, 1, parameter=positive(eps)),
        lambda: split(positive(k) * q).subs(k, 1),
        lambda: perturbed(k * q**4).normal_form(1).xreplace({positive(k): 1}),
        lambda: ws.average([k * z], [z], t, 1).evalf(subs={positive(k): 1}),
    ],
)
def test_a_namesake_is_refused(job):
    with pytest.raises(ws.WordSeriesError, match="assumptions differ"):
        job()


@pytest.mark.parametrize("V", [abs(q) ** 3, k * q + positive(k) * q**2], ids=["Abs", "namesake"])
def test_a_pickle_of_what_is_now_refused_still_opens(V):
    parts = {"A": p**2 / 2, "B": V}
    with pytest.warns(UserWarning, match="real=True|assumptions differ"):
        assert restore(1, "SplitHamiltonian", (parts,), {"q": [q], "p": [p]}).parts == parts
    with pytest.raises(ws.WordSeriesError):
        split(V)


@pytest.mark.parametrize("V", [abs(q) ** 3, k * q + positive(k) * q**2], ids=["Abs", "namesake"])
def test_srepr_text_of_what_is_now_refused_opens_on_request(V):
    parts = f"{{'A': {sp.srepr(p**2 / 2)}, 'B': {sp.srepr(V)}}}"
    text = f"SplitHamiltonian({parts}, q=[Symbol('q')], p=[Symbol('p')])"
    with pytest.raises(ws.WordSeriesError, match="strict=False"):
        eval(text, vars(sp) | vars(ws))
    with ws.configure(strict=False), pytest.warns(UserWarning):
        assert eval(text, vars(sp) | vars(ws)).parts["B"] == V


def test_text_names_the_time_whatever_its_assumptions():
    assert ws.average(["z*cos(t)**2"], [z], positive(t), 1).field[0] == z / 2


def test_a_leftover_time_is_pointed_out():
    for job in (perturbed, split, lambda V: ws.birkhoff(OSCILLATOR + V, [q], [p], 4)):
        with pytest.warns(UserWarning, match="t counts as a constant"):
            job(q**3 * cos(t))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ws.SplitField({"A": [0, 1], "B": [cos(t), 0]}, [z, t])
        ws.average([z * cos(t)], [z], t, 1)


def test_a_substitution_must_mean_something():
    nf, averaged = perturbed(k * q**4).normal_form(1), ws.average([k * z * cos(t)], [z], t, 1)
    for result, old in ((nf, q), (averaged, t), (averaged, z), (split(q), "A")):
        with pytest.raises(ws.WordSeriesError, match="is no parameter"):
            result.subs(old, 2)
    with pytest.warns(UserWarning, match="Nothing was replaced"):
        nf.subs(J, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert nf.subs(zip([k, w], [2, 3], strict=True)).in_actions([J]) == J + 3 * J**2


def test_the_parameter_of_an_average_follows_a_substitution():
    averaged = ws.average([eps * z + eps**2], [z], t, 1, parameter=eps)
    assert averaged.subs(eps, k).field[0] == k * z
    with pytest.raises(ws.WordSeriesError, match="orders the terms"):
        averaged.subs(eps, 1)


def test_float_powers_order_terms_and_symbolic_sizes():
    assert perturbed(q**4.0).normal_form(1).in_actions([J]) == J + 3 * J**2 / 2
    for job in (split, perturbed, lambda V: ws.birkhoff(p**2 / 2 + V, [q], [p], 8)):
        with pytest.raises(ws.WordSeriesError, match="order term"):
            job(-cos(q).series(q, 0, 6))
    Q, P = (sp.MatrixSymbol(name, sp.Symbol("N"), 1) for name in "QP")
    with pytest.raises(ws.WordSeriesError, match="symbolic size"):
        ws.SplitHamiltonian({"A": z, "B": w}, q=Q, p=P)
