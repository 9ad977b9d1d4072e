"""The package's shape: a file imports only from below, never in a circle, and nothing private."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

import sympy_wordseries

PACKAGE = Path(sympy_wordseries.__file__).parent
# From the bottom. A folder that is not named belongs to its parent.
LAYERS = [
    "",
    "scalars",
    "text",
    "algebra",
    "splitting.theory",
    "splitting.solving",
    "splitting.files",
    "splitting",
    "oscillatory",
    "systems",
    "systems.split",
    "systems.perturbed",
    "operators",
    "output",
    "cli",
]


def name_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


FILES = {
    name_of(path): path
    for path in sorted(PACKAGE.rglob("*.py"))
    if name_of(path) not in ("__init__", "__main__")
}


def imports(path):
    """The module and the name of each import from the package, inside functions too."""
    folder = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            assert not any(x.name.startswith(PACKAGE.name) for x in node.names), path
        elif isinstance(node, ast.ImportFrom) and node.level:
            module = [*folder[: len(folder) + 1 - node.level], *filter(None, [node.module])]
            for alias in node.names:
                inner = ".".join([*module, alias.name])
                yield inner if inner in FILES else ".".join(module), alias.name
        elif isinstance(node, ast.ImportFrom):
            assert not node.module.startswith(PACKAGE.name), path


IMPORTS = {name: list(imports(path)) for name, path in FILES.items()}


def height(module):
    folder = ".".join(FILES[module].relative_to(PACKAGE).parts[:-1])
    while folder not in LAYERS:
        folder = folder.rpartition(".")[0]
        assert folder, f"{module} is in no layer"
    return LAYERS.index(folder)


def test_a_file_imports_only_from_its_own_layer_and_below():
    upwards = [
        (name, module)
        for name, found in IMPORTS.items()
        for module, _ in found
        if module not in FILES or height(module) > height(name)
    ]
    assert upwards == []


def test_no_files_import_one_another_in_a_circle():
    graph = {name: {module for module, _ in found} for name, found in IMPORTS.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(FILES)


def test_a_planted_circle_is_found():
    graph = {name: {module for module, _ in found} for name, found in IMPORTS.items()}
    graph["splitting.theory.flows"].add("splitting.method")
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(graph).prepare()


def test_no_private_name_is_imported():
    assert [(x, name) for x, found in IMPORTS.items() for _, name in found if name[0] == "_"] == []


def test_the_architecture_names_only_files_that_exist():
    root = Path(__file__).parent.parent
    named = re.findall(r"`(\w+/[\w/]*(?:\.py)?)`", (root / "docs/architecture.md").read_text())
    assert len(named) > 40
    assert [x for x in named if not ((PACKAGE / x).exists() or (root / x).exists())] == []
