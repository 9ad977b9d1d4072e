"""The shape of the package, and its notebooks."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import sympy_wordseries as ws

ROOT = Path(__file__).parent.parent
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("name", ws.__all__)
def test_every_public_name_has_an_example(name):
    assert ">>>" in getattr(ws, name).__doc__


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs" / "reference.rst").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(ws.__all__)


def test_importing_loads_nothing_heavy():
    script = (
        "import sys, sympy_wordseries; print({'numpy', 'tqdm', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_run_and_are_committed_with_their_output(path, tmp_path, monkeypatch):
    def formulas(notebook):
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
        return ["text/latex" in output.data for output in outputs if "data" in output]

    monkeypatch.delenv("MPLBACKEND", raising=False)
    committed, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    NotebookClient(fresh, resources={"metadata": {"path": str(tmp_path)}}).execute()
    assert formulas(fresh) == formulas(committed) and any(formulas(committed))
