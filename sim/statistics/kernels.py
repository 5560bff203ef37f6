"""The collectors' inner loops. They are compiled, so importing this imports numba.

Their callers make every array that they need: compiling NumPy's functions would slow the first run.
"""

import numpy as np

from swapfill.model.arrays import Floats, Ints
from swapfill.model.compiler import compiled_in_place, inlined
from swapfill.model.units import DAY, HOUR, TICKS_PER_MINUTE, ticks
from swapfill.sim.statistics.waits import DROPPED_BITS, OFFSET, SHORTEST
from swapfill.sim.visits import GAVE_UP

_CHUNK = 128  # spells, so few that their sum cannot overflow
_DAY, _HOUR = ticks(DAY), ticks(HOUR)


@compiled_in_place
def add_waits(waits: Ints, departures: Ints, minutes: Floats, bits: Ints, histogram: Floats) -> float:
    """Count the served in the bins of `waits.py`, and return the ticks that they waited in all.

    A bin includes its upper edge. `minutes` is room to work in, and `bits` is a view of it.
    """
    total, chunk = 0.0, len(minutes)
    for start in range(0, len(waits), chunk):
        waited, left = waits[start : start + chunk], departures[start : start + chunk]
        for i in range(len(waited)):
            minutes[i] = max(waited[i] / TICKS_PER_MINUTE, SHORTEST)
        for i in range(len(waited)):
            if left[i] < GAVE_UP:
                total += waited[i]
                histogram[np.uint64((((bits[i] - 1) >> DROPPED_BITS) + 1 - OFFSET) * (waited[i] > 0))] += 1
    return total


@compiled_in_place
def add_spells(starts: Ints, ends: Ints, edges: Ints, totals: Floats) -> None:
    """Add to each batch's total the ticks of these spells that fall within it. Neither inner loop branches."""
    for first in range(0, len(starts), _CHUNK):
        begun, ended = starts[first : first + _CHUNK], ends[first : first + _CHUNK]
        earliest, latest = GAVE_UP, 0
        for i in range(len(begun)):
            earliest = min(earliest, begun[i])
            latest = max(latest, ended[i])
        for batch in range(len(totals)):
            low, high = edges[batch], edges[batch + 1]
            if earliest < high and low < latest:
                inside = 0
                for i in range(len(begun)):
                    inside += max(min(ended[i], high) - max(begun[i], low), 0)
                totals[batch] += inside


@inlined
def _tally(tick: int, sign: int, slots: Ints, hours: Ints, ending: Ints, rest: Ints) -> int:
    """Returns the whole days before `tick`."""
    day = tick // _DAY
    time = tick - day * _DAY
    slot = hours[np.uint64(time) // np.uint64(_HOUR)]
    while time >= slots[np.uint64(slot + 1)]:
        slot += 1
    ending[np.uint64(slot)] += sign
    rest[np.uint64(slot)] += sign * (time - slots[np.uint64(slot)])
    return day


@compiled_in_place
def tally_spells(
    starts: Ints, ends: Ints, low: int, high: int, slots: Ints, hours: Ints, ending: Ints, rest: Ints
) -> int:
    """Tally the parts of spells between two ticks by slot of the day. `hours` holds the first slot of each hour.

    A spell is the time up to its end less the time up to its start. Each of those is so many whole days, which are
    returned, then the slots before the one it is `ending` in, then the `rest`. So a long spell costs no more.
    """
    days = 0
    for i in range(len(starts)):
        start, end = max(starts[i], low), min(ends[i], high)
        if start < end:
            days += _tally(end, 1, slots, hours, ending, rest) - _tally(start, -1, slots, hours, ending, rest)
    return days
