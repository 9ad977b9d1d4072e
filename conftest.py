import matplotlib
import pytest
import sympy

import sympy_wordseries

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def names_in_examples(doctest_namespace):
    doctest_namespace.update(sp=sympy, ws=sympy_wordseries)
