import doctest
import os

import matplotlib
import pytest
import sympy

import sympy_wordseries

matplotlib.use("Agg")
# The tests run side by side, and their matrices are small: threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# In Markdown, a closing fence ends an example's output, as a blank line does in a docstring.
_parse = doctest.DocTestParser.parse
doctest.DocTestParser.parse = lambda self, text, *args: _parse(self, text.replace("```", ""), *args)


@pytest.fixture(autouse=True)
def names_in_examples(doctest_namespace):
    doctest_namespace.update(sp=sympy, ws=sympy_wordseries)
