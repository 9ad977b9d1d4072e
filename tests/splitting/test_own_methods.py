import pytest

import sympy_wordseries as ws
from sympy_wordseries.splitting.catalogue import records

OWN = [x for x in records() if "beats" in x]


def problem_of(record):
    return "rkn" if record["class"] == "RKN" else "general"


@pytest.mark.parametrize("record", OWN, ids=lambda record: record["name"])
def test_each_is_certified_and_beats_every_published_one_of_its_kind(record):
    ours, problem = ws.method(record["name"]), problem_of(record)
    assert ours.certify(record["order"], problem).distance < 1e-30

    def kind(x):
        return x["class"], x["order"]

    rivals = [x["name"] for x in records() if kind(x) == kind(record) and x not in OWN]
    rivals = [x for x in rivals if ws.method(x).cost() == ours.cost()]
    assert sorted(rivals) == sorted(record["beats"])
    mine, *theirs = (
        ws.method(x).error_norm(problem, measure=record["measure"]) for x in [ours.name, *rivals]
    )
    assert mine < 0.9 * min(theirs)


def test_the_call_finds_the_method_again():
    listed = ws.method("Wordseries RKN11")
    call = ws.methods().source(listed.name).partition("Digits from ")[2].rstrip(".")
    assert max(abs(x - y) for x, y in zip(eval(call).a, listed.a, strict=True)) < 1e-5
