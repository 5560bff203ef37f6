"""Quantiles of the wait from a histogram, so that memory does not grow with the run."""

import numpy as np

from swapfill.model.arrays import Floats
from swapfill.sim.statistics.estimates import NO_ESTIMATE, Estimate, Ratios

# A float's leading bits are a logarithm: 64 bins for each doubling, from 1/64 minute up. Bin 0 is no wait.
DROPPED_BITS = 46
SHORTEST = 2.0**-6
OFFSET = (int(np.float64(SHORTEST).view(np.int64)) >> DROPPED_BITS) - 1
BINS = 64 * 44  # past the longest time that a clock can show


def _upper_edges(count: int) -> Floats:
    return np.append(0.0, ((np.arange(1, count) + OFFSET) << DROPPED_BITS).view(np.float64))


def quantiles(within: Ratios, levels: tuple[float, ...]) -> list[Estimate]:
    """Woodruff's intervals, from the share of waits within each bin's edge, widened to whole bins."""
    if not within.customers[0]:
        return [NO_ESTIMATE for _ in levels]
    edges, estimates = _upper_edges(len(within.value)), []
    for level in levels:
        index = min(int(np.searchsorted(within.value, level - 1e-12)), len(edges) - 1)
        around = slice(max(index - 1, 0), index + 1)
        low, high = within.column(index).share_interval()
        reach = max(float(high[0] - within.value[index]), float(within.value[index] - low[0]))
        if index:
            low, high = within.column(index - 1).share_interval()
            reach = max(reach, float(high[0] - low[0]) / 2)
        first, last = np.searchsorted(within.value, (level - reach, level + reach))
        estimates.append(
            Estimate(
                simulated=float(np.interp(level, within.value[around], edges[around])),
                ci_low=float(edges[max(first - 1, 0)]),
                ci_high=float(edges[last]) if last < len(edges) else None,  # too few customers to bound it
                customers=int(within.customers[0]),
            )
        )
    return estimates
