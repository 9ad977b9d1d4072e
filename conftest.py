import doctest

import matplotlib
import pytest
import sympy

import sympy_wordseries

matplotlib.use("Agg")

# In Markdown, a closing fence ends an example's output, as a blank line does in a docstring.
_parse = doctest.DocTestParser.parse
doctest.DocTestParser.parse = lambda self, text, *args: _parse(self, text.replace("```", ""), *args)


@pytest.fixture(autouse=True)
def names_in_examples(doctest_namespace):
    doctest_namespace.update(sp=sympy, ws=sympy_wordseries)
