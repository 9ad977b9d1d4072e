import pytest
import sympy as sp

import sympy_wordseries as ws
from sympy_wordseries.oscillatory import dense_words

omega = sp.Symbol("omega", positive=True)


@pytest.mark.parametrize("gauge", ["product", "exponential"])
@pytest.mark.parametrize(
    ("modes", "beta"),
    [
        (ws.Modes([-1, 0, 1], omega), None),
        (ws.Modes([3, -2], sp.Rational(5, 7)), None),
        (ws.Modes([0, 2, -1], omega), {(0,): 3, (2,): sp.Rational(-1, 2), (-1,): 1}),
    ],
)
def test_lists_of_integers_give_what_dictionaries_do(modes, beta, gauge, monkeypatch):
    given = {"beta": ws.Family(beta, modes.letters, 5)} if beta else {"length": 5}
    calls, dense = [], dense_words.normalise
    monkeypatch.setattr(dense_words, "normalise", lambda *x: calls.append(x) or dense(*x))
    found = ws.normal_form(modes, gauge=gauge, **given)
    monkeypatch.setattr(dense_words, "MOST_BITS", 0)
    expected = ws.normal_form(modes, gauge=gauge, **given)
    assert len(calls) == 1
    assert (found.kappa, found.beta_hat) == (expected.kappa, expected.beta_hat)
