import itertools
import math
import pickle

import pytest
import sympy as sp

import sympy_wordseries as ws

a, b, c = sp.symbols("a b c")
GENERIC = {"k": a, "l": b, "m": c}


def test_generic_letters_divide_by_their_partial_sums():
    nf = ws.normal_form(ws.Modes(GENERIC), 7)
    for word in ("k", "lk", "mmkl", "klmmlkk"):
        sums = itertools.accumulate(GENERIC[x] for x in word)
        assert sp.cancel(nf.kappa[word] * math.prod(sp.I * x for x in sums)) == 1
    assert nf.beta_hat == 0


@pytest.mark.parametrize("gauge", ["product", "exponential"])
@pytest.mark.parametrize("omega", [(a, b), (1.0, 2**0.5), (1, sp.sqrt(2))])
def test_it_agrees_with_the_gauge_steps(gauge, omega):
    """The third letter is resonant, so that the larger job cannot take the recursion."""
    two = {"k": omega[0], "l": omega[1]}
    field = {"k": 2, "l": 1, "kl": 3}
    small, large = (
        ws.normal_form(ws.Modes(x), 4, gauge, beta=ws.LieElement(field, list(x), 4))
        for x in (two, two | {"z": 0})
    )
    for word in ("l", "kl", "lkk", "klkl"):
        gap = (small.kappa[word] - large.kappa[word]).subs({a: 3, b: 7})
        assert small.kappa[word] != 0 and abs(gap.n()) < 1e-14
    assert small.verify()


def test_kept_modes_are_read_from_a_result_that_was_stored_without_them():
    nf = ws.normal_form(ws.Modes([(1, 0), (0, -1), (-1, 1)], omega=[a, b]), 3, keep=[(1, -1)])
    parts = nf.modes, nf.beta, nf.kappa, nf.beta_hat, nf.gauge  # all that 0.1.0 stored
    assert ws.NormalForm(*parts) == nf and ws.NormalForm(*parts).verify()
    denied = pickle.loads(pickle.dumps(ws.NormalForm(*parts, keep=[])))
    assert denied.verify().failures == [("commutes", 1)]
