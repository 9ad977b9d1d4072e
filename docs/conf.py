"""The site: the README, the pages that it links to, the notebooks, and the reference."""

import re
import shutil
from importlib import metadata
from pathlib import Path

project = "sympy_wordseries"
release = metadata.version(project)
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst", "docs/names/*", "notebooks/*.ipynb"]
templates_path = [str(Path(__file__).parent / "templates")]
default_role = "py:obj"
add_module_names = False
autodoc_typehints = "description"
autodoc_inherit_docstrings = False  # those of SymPy describe plain expressions
myst_enable_extensions = ["amsmath", "dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the notebooks
html_theme = "furo"
html_title = f"Word series {release}"
html_show_copyright = False


def add_contents(app, name, source):
    """The README's table of pages gives their order."""
    if name != root_doc:
        return
    pages = re.findall(r"^\| \[.*?\]\((docs/.*?)\.\w+\)", source[0], re.MULTILINE)
    for caption, entries in {"Manual": pages, "Notebooks": ["notebooks/*"]}.items():
        lines = ["```{toctree}", f":caption: {caption}", ":hidden:", ":glob:", *entries, "```"]
        source[0] += "\n" + "\n".join(lines) + "\n"
    source[0] = source[0].replace("](notebooks)", "](notebooks/1-first-tour.ipynb)")


def skip_sympy_facts(app, what, name, member, skip, options):
    """SymPy copies its assumptions, such as is_positive, into each subclass."""
    origin = getattr(getattr(member, "fget", None), "__module__", "")
    copied = origin.startswith("sympy.") or (name.startswith("is_") and member in (True, False))
    return skip or copied or name == "default_assumptions"


def add_front_page(app, error):
    if error is None:
        shutil.copy(Path(app.outdir) / f"{root_doc}.html", Path(app.outdir) / "index.html")


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("autodoc-skip-member", skip_sympy_facts)
    app.connect("build-finished", add_front_page)
