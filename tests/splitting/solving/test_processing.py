"""Processors for given kernels."""

import pickle

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm

import sympy_wordseries as ws

TAKAHASHI_IMADA = ws.Splitting(["1/2", "1/2"], [1, 0], g=["1/24", 0])


def rate_on_matrices(method, h):
    rng = np.random.default_rng(0)
    parts = {x: rng.normal(size=(4, 4)) / 2 for x in method.parts}

    def error(h):
        step = np.eye(4)
        for flow in method.flows:
            step = expm(complex(flow.time) * h * parts[flow.part]) @ step
        return np.linalg.norm(step - expm(h * sum(parts.values())))

    return np.log2(error(h) / error(h / 2)) - 1


def test_lie_trotter_is_conjugate_to_strang_exactly():
    processed = ws.method("Lie-Trotter").with_processor()
    assert processed.digits is None and processed.order() == 2
    assert processed == ws.Splitting(a=["1/2", "1/2"], b=[1, 0])


@pytest.mark.parametrize(
    "kernel, problem, order",
    [(TAKAHASHI_IMADA, "general", 4), (ws.method("Processed RKN 6 (PMLF6)").kernel, "rkn", 6)],
    ids=["exact", "decimal"],
)
def test_the_processor_leaves_only_the_effective_error(kernel, problem, order):
    processed = kernel.with_processor(problem=problem)
    assert (kernel.order(problem), processed.order(problem)) == (2, order)
    assert processed.kernel == kernel
    least = kernel.error_norm(problem, effective=True)  # by linear algebra, without a search
    assert processed.error_norm(problem) == pytest.approx(least, rel=1e-6)
    assert pickle.loads(pickle.dumps(processed)).order(problem) == order


@pytest.mark.parametrize("name, order", [("Strang", (6, 2)), ("Processed (7,6,4)", (7, 6, 4))])
def test_effective_and_generalized_order_together(name, order):
    assert ws.method(name).with_processor(order).generalized_order() == order


def test_a_composition_gets_a_processor_of_its_own_steps_that_serves_more_parts():
    kernel = ws.method("Blanes-Casas-Escorihuela kernel s8 (effective order 6)")
    processed = kernel.with_processor(starts=32)
    assert isinstance(processed.pre, ws.Composition) and processed.digits == kernel.digits
    assert rate_on_matrices(kernel, 0.1) == pytest.approx(2, abs=0.3)
    assert rate_on_matrices(processed.for_parts(3), 0.1) == pytest.approx(6, abs=0.3)


def test_a_complex_kernel():
    processed = ws.method("Chambers complex 3").with_processor()
    assert rate_on_matrices(processed, 0.05) == pytest.approx(4, abs=0.2)


def test_a_kernel_that_needs_no_processor_gets_none():
    assert ws.method("Yoshida 4").with_processor().pre is None


@pytest.mark.parametrize(
    "kernel, options, cause",
    [
        (ws.method("Strang"), {"order": 4}, "its effective order is 2"),
        (ws.Splitting(["1/2"], [1]), {}, "a sums to 1/2"),
        (ws.Splitting([sp.Symbol("x")], [1]), {}, "needs values"),
        (TAKAHASHI_IMADA, {"stages": 1}, "more stages"),
    ],
)
def test_refusals_name_the_cause(kernel, options, cause):
    with pytest.raises(ws.WordSeriesError, match=cause):
        kernel.with_processor(**options)
