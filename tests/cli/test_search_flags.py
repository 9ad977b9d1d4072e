import json
import shlex

import pytest

from sympy_wordseries.cli import main

TWO = "conditions --stages 2 --symmetric --order 2"


@pytest.fixture
def record(capsys):
    def record(line):
        assert main([*shlex.split(line), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return record


def test_further_conditions_bounds_and_objectives(record):
    found = record(f"{TWO} --also 'a1 = a2' --also 'a1 > 0' --solve")
    assert found["solutions"][0]["a"] == ["1/3"] * 3
    assert found["also"][1] == {"lhs": "a1", "sign": ">", "rhs": "0"}
    for flags, first in [("--bounds 1/4,", 0.25), ("--objective omelyan --bounds -1,1", 0.1931833)]:
        best = record(f"{TWO} --solve --starts 8 {flags}")["solutions"][0]
        assert float(best["a"][0]) == pytest.approx(first)


def test_a_search_goes_on_from_its_json(record, tmp_path):
    seven = "conditions --stages 7 --kind composition --symmetric --order 6 --solve"
    first = record(f"{seven} --guess 'Yoshida 6A' --starts 1")
    (tmp_path / "first.json").write_text(json.dumps(first))
    again = record(f"{seven} --guess {tmp_path / 'first.json'} --seconds 100 --target 17")
    assert again["solutions"] == first["solutions"] and "from 1 start." in again["verdict"]


def test_check_certifies(record):
    proof = record("check S6 --certify")["certificate"]
    assert proof["claims"] == ["order 4"] and proof["distance"] < 1e-15


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--also a1", "one equation or inequality"),
        ("--also q=1", "names q"),
        ("--solve --bounds 1", "LOW,HIGH"),
        ("--seconds 3", "no meaning without --solve"),
    ],
)
def test_mistakes_are_named(capsys, flags, message):
    assert main(shlex.split(f"{TWO} {flags}")) and message in capsys.readouterr().err
