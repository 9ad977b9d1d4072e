"""A program written against 0.1.0 keeps working. Its record is never written again."""

import interface
import pytest
from helpers import data
from test_sympy_laws import results

import sympy_wordseries as ws

RELEASED = data("interface-0.1.0.json")


def accepts_every_call_of(old, new):
    def name(parameter):
        return parameter.lstrip("*").partition("=")[0]

    def positional(parameters):
        return [name(x) for x in parameters if not x.startswith("*")]

    before, now = ({name(x): x.partition("=")[2] for x in side} for side in (old, new))
    in_place = positional(new)[: len(positional(old))] == positional(old)
    # A default may become None, and then be chosen from the other arguments.
    kept = all(x in now and (not y or now[x] in (y, "None")) for x, y in before.items())
    return in_place and kept and all(y or x in before or x in ("", "...") for x, y in now.items())


@pytest.mark.parametrize(
    "new", [["b", "a=1"], ["a"], ["a", "b"], ["a", "b=2"], ["a", "*b=1"], ["a", "b=1", "*c"]]
)
def test_a_changed_signature_would_be_noticed(new):
    assert accepts_every_call_of(["a", "b=1"], ["a=0", "b=1", "c=2", "*d=None"])
    assert not accepts_every_call_of(["a", "b=1"], new)


def test_names_and_parameters_stay():
    assert set(RELEASED["names"]) <= set(ws.__all__)
    now = interface.signatures()
    changed = {
        name: (old, now.get(name))
        for name, old in RELEASED["signatures"].items()
        if name not in now or not accepts_every_call_of(old, now[name])
    }
    assert not changed


def test_attributes_stay():
    for value in results():
        names = RELEASED["attributes"].get(type(value).__name__, ())
        assert not [x for x in names if not hasattr(type(value), x) and not hasattr(value, x)]


def test_flags_stay():
    now = interface.flags()
    for command, flags in RELEASED["flags"].items():
        assert set(flags) <= set(now[command])


@pytest.mark.parametrize("line", RELEASED["json"])
def test_json_keys_stay(line):
    assert set(RELEASED["json"][line]) <= set(interface.json_keys(line))


def test_every_name_finds_the_same_method():
    assert {name: ws.method(name).name for name in RELEASED["methods"]} == RELEASED["methods"]
