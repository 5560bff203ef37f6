"""Counting waits in the bins of `waits.py`. It is compiled, so importing it imports numba."""

import numpy as np

from swapfill.model.arrays import Floats, Ints
from swapfill.model.compiler import compiled
from swapfill.model.units import TICKS_PER_MINUTE
from swapfill.sim.statistics.waits import DROPPED_BITS, OFFSET, SHORTEST
from swapfill.sim.visits import GAVE_UP

_CHUNK = 512


@compiled
def add_waits(arrivals: Ints, departures: Ints, swap: int, histogram: Floats) -> float:
    """Count the served, and return the ticks that they waited in all. A bin includes its upper edge."""
    total, minutes = 0.0, np.empty(_CHUNK)
    bits = minutes.view(np.int64)
    for start in range(0, len(arrivals), _CHUNK):
        came, left = arrivals[start : start + _CHUNK], departures[start : start + _CHUNK]
        for i in range(len(came)):
            minutes[i] = max((left[i] - came[i] - swap) / TICKS_PER_MINUTE, SHORTEST)
        for i in range(len(came)):
            if left[i] < GAVE_UP:
                wait = left[i] - came[i] - swap
                total += wait
                histogram[np.uint64((((bits[i] - 1) >> DROPPED_BITS) + 1 - OFFSET) * (wait > 0))] += 1
    return total
