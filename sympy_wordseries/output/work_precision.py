"""Methods compared on one system, by their error against their work."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ..errors import WordSeriesError, brief
from ..progress import tracked
from ..settings import expect, listed, whole_number
from ..splitting.arguments import as_method
from ..splitting.method import MethodLike, Splitting
from ..systems.base import Flows, State, System
from .plots import pyplot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike, NDArray

REFERENCE = "Sofroniou-Spaletta s35 order 10"
WORK = (64, 128, 256, 512, 1024, 2048)
MOST_REFERENCE_STEPS = 2**14


def plot_work_precision(
    system: System[Any],
    methods: Iterable[MethodLike] | Mapping[str, MethodLike],
    x0: State,
    time: float,
    *,
    work: Iterable[int] = WORK,
    exact: ArrayLike | None = None,
    flows: Flows | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The error of the final state against the number of flows of B, for several methods.

    A processor is not counted, as it is needed only twice. A run that blows up has no point.

    Args:
        system: A split or perturbed system without symbols.
        methods: Methods or their names; or a dictionary of them by their labels.
        x0: The initial state.
        time: The end of each run.
        work: About how many flows of B each run may take.
        exact: The true final state. By default a method of order 10 finds it, with steps that are
            halved until it no longer changes.
        flows: The flows of the parts, as for the system's ``integrate``.
        ax: Matplotlib axes to draw on; by default, new ones.

    Returns:
        The axes, with one line for each method.

    >>> q, p = sp.symbols("q p")
    >>> pendulum = ws.SplitHamiltonian({"A": p**2 / 2, "B": -sp.cos(q)}, q=[q], p=[p])
    >>> ax = ws.plot_work_precision(pendulum, ["Strang", "S6"], [1, 0], time=5, work=[60, 120])
    >>> [line.get_label() for line in ax.lines]
    ['Strang', 'Blanes-Moan S6']
    """
    import numpy as np

    from ..systems.stepping import numbers, step_counts  # loads NumPy

    expect(system, System, "system", "a split or perturbed system")
    step_counts(time, time)
    chosen = _labelled(methods)
    budgets = [whole_number(x, "work", 1) for x in listed(work, "work", "a list of numbers")]

    def final(method: Splitting, steps: int) -> NDArray[Any]:
        try:
            return np.asarray(system.integrate(method, x0, float(time) / steps, steps, flows)[-1])
        except WordSeriesError as error:
            if "not finite after" not in str(error):
                raise
            return np.array([np.inf])

    if exact is None:
        reference = as_method(REFERENCE).for_parts(chosen[0][1].parts)
        steps, previous = 8, final(reference, 4)
        while not _agree(previous, truth := final(reference, steps)):
            steps, previous = 2 * steps, truth
            if steps > MOST_REFERENCE_STEPS:
                raise WordSeriesError(
                    "The reference solution does not settle. Take a shorter time, or give exact=."
                )
    else:
        truth = numbers(exact, "exact").ravel()
        if len(truth) != len(system.variables):
            raise WordSeriesError(f"exact needs a number for each variable; got {brief(exact)}.")
    ax = pyplot().subplots(figsize=(7, 4), layout="constrained")[1] if ax is None else ax
    for label, method in tracked(chosen, "Methods"):
        cost = max(method.cost(), 1)
        counts = sorted({max(round(budget / cost), 1) for budget in budgets})
        errors = [np.linalg.norm(final(method, n) - truth) for n in counts]
        ax.loglog([cost * n for n in counts], errors, "o-", markersize=3, label=label)
    ax.set(xlabel="flows of B", ylabel=f"error at $t = {float(time):g}$")
    ax.legend(loc="lower left")
    return ax


def _labelled(
    methods: Iterable[MethodLike] | Mapping[str, MethodLike],
) -> list[tuple[str, Splitting]]:
    if isinstance(methods, Mapping):
        chosen = [(str(label), as_method(x)) for label, x in methods.items()]
    else:
        given = map(as_method, listed(methods, "methods", "a list of methods"))
        chosen = [(x.name or f"method {n}", x) for n, x in enumerate(given, 1)]
    if not chosen:
        raise WordSeriesError("methods must hold at least one method; got none.")
    return chosen


def _agree(coarse: NDArray[Any], fine: NDArray[Any]) -> bool:
    """At order 10, the finer run is then a thousand times better still."""
    size = float(abs(fine).max())
    return size < float("inf") and float(abs(fine - coarse).max()) <= 1e-10 * size
