"""For how many customers a station's queue remembers its past. These are rough, and err on the long side."""

import math
from functools import lru_cache

import numpy as np

from swapfill.model import Law, Station
from swapfill.model.units import HOUR
from swapfill.sim.running import capacity

_LEFT_OUT = 0.005  # of the mean square of a long-tailed time


def memory(station: Station, load: float, dispersion: float) -> float:
    """From the heavy-traffic limit; where customers leave, also from how long the line can grow."""
    if capacity.clockwork(station) and not station.loses_customers:
        return 0.0
    if math.isinf(load):  # no battery ever comes, so the line only has to fill
        return _usual_line(station, 100.0)
    variability = max(dispersion, 1.0) + max(*map(_squared_cv, _service_laws(station)), 1.0)
    unbounded = 2 * load * variability / (1 - load) ** 2 if load != 1 else math.inf
    if not station.loses_customers:
        return unbounded
    # Short of chargers, the stock has to run down before anybody waits.
    short_of_chargers = capacity.equipment_loads(station)[0] > 0.9 * load
    backlog = max(station.stock - (station.charger_limit or 0), 0) if short_of_chargers else 0
    filling = (backlog + _usual_line(station, load)) * load / (load - 1) if load > 1 else 0.0
    return min(unbounded + filling, _line_memory(station, backlog))


def longest_hold_up(station: Station, load: float) -> float:
    """The minutes for which a very long recharge or swap is felt; 0 where no time has a long tail.

    The mean wait grows with the mean square of those times. A time `x` holds the queue up for `x / (1 − load)`, so
    the warm-up must last that long for an `x` beyond which next to none of the mean square lies.
    """
    longest = max((_bulk_of_the_square(law) for law in _service_laws(station) if _squared_cv(law) > 1.05), default=0.0)
    return longest if station.loses_customers or load >= 1 else longest / (1 - load)


def _service_laws(station: Station) -> list[Law]:
    """Those of the times for which a charger, a bay or a battery is held."""
    swaps = [time for time in (station.removal, station.installation) if isinstance(time, Law)]
    return [station.recharge, *swaps]


@lru_cache(maxsize=64)
def _bulk_of_the_square(law: Law) -> float:
    times, excess = law.ladder
    square = np.cumsum(excess[:-1] * np.diff(times))
    return float(times[int(square.searchsorted((1 - _LEFT_OUT) * square[-1]))])


def _line_memory(station: Station, backlog: float) -> float:
    """A line of n wanders over its length in n² customers, unless those who give up thin it sooner."""
    bounds = []
    room, law = station.waiting_room, station.patience_law
    if room is not None:
        bounds.append(room + (room + backlog) ** 2)
    if law is not None:
        waits = law.ladder[0]
        lines = station.mean_rate / HOUR * waits
        thinning = lines / np.maximum(law.cdf(waits), 1e-100)
        bounds.append(float((thinning + (lines + backlog) ** 2).min()))
    return min(bounds)


def _usual_line(station: Station, load: float) -> float:
    """The cars waiting once as many are lost as cannot be served."""
    line = math.inf if station.waiting_room is None else station.waiting_room
    law = station.patience_law
    if law is not None:
        waits = law.ladder[0]
        wait = waits[min(int(np.searchsorted(law.cdf(waits), 1 - 1 / load)), len(waits) - 1)]
        line = min(line, station.mean_rate / HOUR * float(wait))
    return line


@lru_cache(maxsize=64)
def _squared_cv(law: Law) -> float:
    times, excess = law.ladder
    return 2 * float(np.trapezoid(excess, times)) / law.expectation**2 - 1 if law.expectation else 0.0
