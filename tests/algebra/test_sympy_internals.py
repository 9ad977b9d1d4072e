"""The private names of SymPy that docs/sympy.md lists are there, and no others are used."""

import ast
import configparser
import importlib
import inspect
import re
from pathlib import Path

import pytest
import sympy as sp
from sympy.printing.latex import LatexPrinter

import sympy_wordseries as ws

ROOT = Path(__file__).parents[2]
TABLE = (ROOT / "docs" / "sympy.md").read_text("utf-8").partition("## Private names")[2]
ROWS = re.findall(r"^\| (`.*?) \| `(.*?)` \|", TABLE, re.MULTILINE)
LISTED = [(name, module) for names, module in ROWS for name in re.findall(r"`(\w+)`", names)]


@pytest.mark.parametrize(("name", "module"), LISTED)
def test_a_listed_name_is_still_in_its_module(name, module):
    assert re.search(rf"\b{name}\b", inspect.getsource(importlib.import_module(f"sympy.{module}")))


def test_every_private_name_in_use_is_listed():
    files = Path(ws.__file__).parent.rglob("*.py")
    nodes = [x for path in files for x in ast.walk(ast.parse(path.read_text("utf-8")))]
    attributes = [x for x in nodes if isinstance(x, ast.Attribute) and re.match("_[a-z]", x.attr)]
    own = {x.attr for x in attributes if isinstance(x.ctx, ast.Store)}
    functions = {x.name for x in nodes if isinstance(x, ast.FunctionDef)}
    classes = (sp.Add, sp.Float, sp.Symbol, sp.Poly, sp.CRootOf, sp.Matrix, LatexPrinter)
    used = (
        {x.attr for x in attributes if any(hasattr(c, x.attr) for c in classes)} - own - functions
    )
    hooks = {name for name in functions if name.startswith("_eval_")}
    assert "_mpf_" in used and "_eval_power" in hooks
    assert used | hooks <= {name for name, _ in LISTED}


def test_only_the_series_of_sympy_that_runs_here_is_allowed():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg", "utf-8")
    major, minor = map(int, sp.__version__.split(".")[:2])
    assert re.search(
        rf"sympy>=[0-9.]+,<{major}\.{minor + 1}\n", setup["options"]["install_requires"]
    )
