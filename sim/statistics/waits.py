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
    shares, edges = within.value, _upper_edges(len(within.value))
    bins = np.minimum(shares.searchsorted(np.array(levels) - 1e-12), len(edges) - 1)
    before = np.maximum(bins - 1, 0)
    lows, highs = within.columns(np.stack((bins, before))).share_interval()
    # How far the share at the quantile may be off; its own bin's interval alone would be too short at a jump.
    reaches = np.maximum(highs[0] - shares[bins], shares[bins] - lows[0])
    reaches = np.maximum(reaches, (highs[1] - lows[1]) / 2)
    estimates = []
    for level, start, end, reach in zip(levels, before.tolist(), bins.tolist(), reaches.tolist(), strict=True):
        first, last = shares.searchsorted((level - reach, level + reach))
        estimates.append(
            Estimate(
                simulated=float(np.interp(level, shares[start : end + 1], edges[start : end + 1])),
                ci_low=float(edges[max(first - 1, 0)]),
                ci_high=float(edges[last]) if last < len(edges) else None,  # too few customers to bound it
                customers=int(within.customers[0]),
            )
        )
    return estimates
