"""The public interface as plain data. Run on a release, this prints that release's record."""

import argparse
import contextlib
import inspect
import io
import json
import re
import shlex
from pathlib import Path
from unittest import mock

from sympy.core.assumptions import _assume_defined

import sympy_wordseries as ws
from sympy_wordseries.cli import main

TRUNCATIONS = ("weights", "weight", "words")
METHOD_OPTIONS = ("pre", "name", "reference", "digits")
JSON_COMMANDS = [
    "conditions --stages 3 --symmetric --order 4 --solve",
    "conditions --stages s --order 4,2",
    "conditions --order 4 --count",
    "methods",
    "check yoshida4",
    "check PMLF4",
    "normal-form --length 2",
    "normal-form p^2/2-cos(q) --degree 4 --actions --change --invariants",
    "normal-form (p^2+q^2)/2 --perturbation e*q^3 --length 2",
    "modified --length 3",
    "modified --length 3 --brackets",
    "modified --A (p^2+q^2)/2 --B q^3 --oscillatory --length 1",
    "modified --letters -1,1 --length 2",
]


def parameters(function):
    """Each as name=default, with a * before those that only a keyword can give."""
    found = []
    for x in inspect.signature(function).parameters.values():
        if x.kind == x.VAR_KEYWORD:
            passed_on = function.__name__ in ("Composition", "from_stages")
            names = TRUNCATIONS if x.name == "truncation" else METHOD_OPTIONS * passed_on
            found += [f"*{name}=None" for name in names] or ["**"]
        elif x.kind == x.VAR_POSITIONAL:
            found.append("...")
        elif x.name not in ("self", "cls"):
            default = "" if x.default is x.empty else f"={x.default!r}"
            found.append("*" * (x.kind == x.KEYWORD_ONLY) + x.name + default)
    return found


def own_members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("sympy_wordseries")]
    names = {name for base in ours for name in vars(base) if not name.startswith("_")}
    facts = {f"is_{fact}" for fact in _assume_defined}
    return names - facts - {"default_assumptions"}


def signatures():
    found = {}
    for name in ws.__all__:
        value = getattr(ws, name)
        if not (isinstance(value, type) and issubclass(value, Exception)):
            found[name] = parameters(value)
        for member in sorted(own_members(value)) if isinstance(value, type) else ():
            if inspect.isroutine(method := getattr(value, member)) and callable(method):
                found[f"{name}.{member}"] = parameters(method)
    return found


def attributes(examples):
    found = {}
    for value in examples:
        names = own_members(type(value)) | set(getattr(value, "__dict__", ()))
        found[type(value).__name__] = sorted(x for x in names if not x.startswith("_"))
    return found


def flags():
    """Each command's flags; one with choices is listed once for each."""
    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        with contextlib.suppress(SystemExit):
            main([])
    parser = parse.call_args.args[0]
    (commands,) = (x.choices for x in parser._actions if x.choices)
    return {
        name: sorted(
            f"{flag} {choice}".strip()
            for action in command._actions
            for flag in action.option_strings
            for choice in ["", *(action.choices or ())]
        )
        for name, command in {"": parser, **commands}.items()
    }


def json_keys(line):
    def paths(value, prefix):
        if isinstance(value, list):
            return {path for entry in value for path in paths(entry, prefix)}
        entries = value.items() if isinstance(value, dict) else ()
        return {prefix}.union(*(paths(entry, f"{prefix}/{key}") for key, entry in entries))

    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main([*shlex.split(line), "--format", "json"]) == 0
    return sorted(paths(json.loads(output.getvalue()), "") - {""})


def method_names():
    """Every full name, short name and alias, with the method that it finds."""
    (path,) = Path(ws.__file__).parent.rglob("catalogue.json")
    found = {}
    for entry in json.loads(path.read_text("utf-8")):
        plain = re.sub(r" \(.*\)$", "", entry["name"])
        for name in [entry["name"], plain, *re.split(" [/=] ", plain), *entry.get("aliases", [])]:
            with contextlib.suppress(ws.WordSeriesError):
                found[name] = ws.method(name).name
    return found


def record(examples):
    return {
        "names": ws.__all__,
        "signatures": signatures(),
        "attributes": attributes(examples),
        "flags": flags(),
        "json": {line: json_keys(line) for line in JSON_COMMANDS},
        "methods": method_names(),
    }


if __name__ == "__main__":
    from test_sympy_laws import results

    rows = (
        f"{json.dumps(title)}: "
        + (
            "{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(x)}" for k, x in part.items()) + "\n}"
            if isinstance(part, dict)
            else json.dumps(part)
        )
        for title, part in record(results()).items()
    )
    print("{\n" + ",\n".join(rows) + "\n}")
