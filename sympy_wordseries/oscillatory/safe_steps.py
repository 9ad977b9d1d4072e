"""Step sizes that stay clear of numerical resonances."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

MAX_CANDIDATES = 4000


def clearance(frequencies: Sequence[float], steps: Any) -> Any:
    """The smallest divisor |sin(mu h / 2)| at each step; h near 0 is no resonance."""
    import numpy as np

    smallest = np.ones(len(steps))
    for frequency in frequencies:
        smallest = np.minimum(smallest, np.abs(np.sin(np.maximum(frequency * steps, math.pi) / 2)))
    return smallest


def safe_step(frequencies: Sequence[float], h: float, within: float = 0.05) -> float:
    """The step nearest to h with at least half the best clearance in reach, in few digits."""
    import numpy as np

    density = sum(frequencies) / (2 * math.pi)
    reach = min(within * h, MAX_CANDIDATES / 2 / density) if density else 0.0
    marks = [h - reach, h + reach]
    for period in (2 * math.pi / frequency for frequency in frequencies):
        marks += [
            j * period for j in range(math.ceil(marks[0] / period), int(marks[1] / period) + 1)
        ]
    resonant = np.sort(marks)
    steps = np.concatenate(
        [[h], (resonant[1:] + resonant[:-1]) / 2, np.linspace(h - reach, h + reach, 201)]
    )
    margins = clearance(frequencies, steps)
    good = steps[margins >= margins.max() / 2]
    nearest = float(good[np.abs(good - h).argmin()])
    rounded = np.array([float(f"{nearest:.{digits}g}") for digits in range(2, 18)])
    fit = (clearance(frequencies, rounded) >= margins.max() / 2) & (
        np.abs(rounded - nearest) <= reach / 10
    )
    return h if nearest == h else float(rounded[fit][0])
