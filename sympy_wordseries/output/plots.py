"""Plots of how a splitting method treats the energy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..errors import WordSeriesError
from ..settings import expect, listed
from ..splitting.arguments import as_method
from ..splitting.method import Splitting
from ..systems.perturbed.perturbed_systems import PerturbedHamiltonian

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike


def pyplot() -> Any:
    try:
        from matplotlib import pyplot as module
    except ImportError:
        raise WordSeriesError(
            'Plots need Matplotlib: in a clone, run pip install ".[plot]".'
        ) from None
    return module


def plot_energy_error(
    system: PerturbedHamiltonian,
    method: Splitting | str,
    x0: ArrayLike,
    h: ArrayLike,
    time: float,
    *,
    length: int = 1,
    flows: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """The energy error at a time against the step sizes `h`.

    Circles mark the resonances of words of up to `length` letters.

    Args:
        system: The Hamiltonian.
        method: A splitting method, or its name in the catalogue.
        x0: The initial state.
        h: The step sizes.
        time: When the error is measured.
        length: The most letters in a resonant word.
        flows: The flows of the parts, as for `PerturbedHamiltonian.integrate`.
        ax: Matplotlib axes to draw on; by default, new ones.

    Returns:
        The axes.

    >>> q, p = sp.symbols("q p")
    >>> osc = ws.PerturbedHamiltonian((p**2 + 100 * q**2) / 2, q**3, q=[q], p=[p])
    >>> ax = ws.plot_energy_error(osc, ws.method("Strang"), [0.1, 0], [0.1, 0.2, 0.3], time=5)
    >>> ax.get_xscale()
    'log'
    """
    import numpy as np

    expect(system, PerturbedHamiltonian, "system", "a PerturbedHamiltonian")
    errors = np.ravel(system.energy_error(method, x0, h, time, flows))
    steps = np.ravel(np.array(h, float))
    resonant = np.array(
        [x for x in map(float, system.resonances(steps.max(), length)) if x >= steps.min()]
    )
    at_resonance = (
        system.energy_error(method, x0, resonant, time, flows) if len(resonant) else resonant
    )
    ax = pyplot().subplots(figsize=(7, 4), layout="constrained")[1] if ax is None else ax
    steps, errors = np.concatenate([steps, resonant]), np.concatenate([errors, at_resonance])
    ax.loglog(
        steps[steps.argsort()],
        errors[steps.argsort()],
        linewidth=0.7,
        label=as_method(method).name or "method",
    )
    ax.loglog(
        resonant,
        at_resonance,
        "o",
        markersize=3,
        markerfacecolor="none",
        markeredgewidth=0.6,
        color="C3",
        label="resonances",
    )
    ax.set(xlabel="$h$", ylabel=f"energy error at $t = {float(time):g}$")
    ax.legend(loc="upper left")
    return ax


def plot_drift(
    system: PerturbedHamiltonian,
    method: Splitting | str,
    x0: ArrayLike,
    h: float,
    time: float,
    *,
    lengths: Sequence[int] = (1, 2),
    flows: Any = None,
) -> Sequence[Axes]:
    """The change of H and of each modified Hamiltonian along a run.

    Args:
        system: The Hamiltonian.
        method: A splitting method, or its name in the catalogue.
        x0: The initial state.
        h: The step size.
        time: The end of the run.
        lengths: The word length of each modified Hamiltonian.
        flows: The flows of the parts, as for `PerturbedHamiltonian.integrate`.

    Returns:
        The Matplotlib axes, one for each Hamiltonian.

    >>> q, p = sp.symbols("q p")
    >>> osc = ws.PerturbedHamiltonian((p**2 + 100 * q**2) / 2, q**3, q=[q], p=[p])
    >>> len(ws.plot_drift(osc, ws.method("Strang"), [0.1, 0], h=0.7, time=20))
    3
    """
    import numpy as np

    from ..systems.stepping import step_counts  # loads NumPy

    expect(system, PerturbedHamiltonian, "system", "a PerturbedHamiltonian")
    energies = {"$H$": system.hamiltonian}
    for n in listed(lengths, "lengths", "a list of word lengths"):
        energies[f"{n}-letter Hamiltonian"] = system.modified_hamiltonian(method, h, n)
    states = system.integrate(method, x0, h, int(step_counts(h, time)[0]), flows)
    size = (7, 2.2 * len(energies))
    axes = pyplot().subplots(
        len(energies), sharex=True, figsize=size, layout="constrained", squeeze=False
    )[1][:, 0]
    for ax, (name, energy) in zip(axes, energies.items(), strict=True):
        values = system.function(energy)(states).real
        ax.plot(float(h) * np.arange(len(states)), values - values[0], linewidth=0.5)
        ax.set_title(
            f"change of {name}" if name == "$H$" else f"change of the {name}", fontsize="medium"
        )
        ax.ticklabel_format(axis="y", scilimits=(-2, 2))
    axes[-1].set_xlabel("$t$")
    return axes
