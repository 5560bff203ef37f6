"""A recharge law from the durations in a log."""

import numpy as np

from swapfill.model import Empirical
from swapfill.model.arrays import Floats

_MOST_SAMPLES = 500


def recharge_law(durations: Floats) -> Empirical:
    """The durations themselves, or the means of 500 equal shares of them, which keeps their mean."""
    values = np.sort(durations[~np.isnan(durations)])
    if len(values) > _MOST_SAMPLES:
        edges = np.linspace(0, len(values), _MOST_SAMPLES + 1)
        sums = np.interp(edges, np.arange(len(values) + 1), np.append(0.0, np.cumsum(values)))
        values = np.diff(sums) / np.diff(edges)
    return Empirical(samples=tuple(float(f"{value:.5g}") for value in values))
