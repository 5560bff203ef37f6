"""Whether a station with limited chargers or bays can keep up in the long run."""

import math
from functools import lru_cache

import numpy as np

from swapfill.model import Deterministic, Poisson, Renewal, Station, Trace
from swapfill.model.units import HOUR, TICKS_PER_MINUTE
from swapfill.sim.fast import engine as fast
from swapfill.sim.sampling.customers import Block
from swapfill.sim.sampling.draws import recharge_ticks
from swapfill.sim.sampling.streams import Streams
from swapfill.sim.visits import Visits


def _busy(station: Station) -> tuple[float, float]:
    """The load on the chargers, and that of the swaps alone on the bays. It is 0 where they are ample."""
    swapping = station.mean_rate / HOUR * station.swap_time
    return station.on_charge / (station.chargers or math.inf), swapping / (station.bays or math.inf)


def load(station: Station) -> float | None:
    """The mean rate over the highest rate that the station can serve. None if nothing limits it."""
    if station.ample or isinstance(station.arrivals, Trace):
        return None
    rate = station.mean_rate / HOUR
    least = max(_busy(station))
    if station.bays is None:
        return least
    # A car holds its bay while it waits for a battery, and only spares + bays batteries go round.
    cycle = station.swap_time + station.recharge.expectation
    least = max(least, rate * cycle / (station.stock + station.bays))
    if least >= 1 or rate == 0:
        return least
    bare = station.replace(name="", rate=1, arrivals=Poisson())
    size = int(np.clip(30 * (station.stock + station.bays), 15_000, 1_500_000))
    measured = rate * _minutes_per_customer(bare, size)
    if abs(measured - 1) < 0.05:
        measured = rate * _minutes_per_customer(bare, 1_500_000)
    return max(least, measured)


def overloaded(station: Station, station_load: float | None) -> bool:
    if station_load is None:
        return False
    return station_load > 1 + 1e-9 if clockwork(station) else station_load > 1 - 1e-9


def shortage(station: Station) -> str:
    """What an overloaded station has too few of."""
    chargers, bays = _busy(station)
    if station.bays is None or chargers >= 1:
        return "chargers"
    return "bays" if bays >= 1 else "spares for the bays"


def jammed(station: Station) -> bool:
    """Whether it is overloaded however many spares it has."""
    return not isinstance(station.arrivals, Trace) and overloaded(station, max(_busy(station)))


def clockwork(station: Station) -> bool:
    """Whether nothing is random, so that a load of exactly 1 builds no queue."""
    arrivals = station.arrivals
    even = isinstance(arrivals, Renewal) and arrivals.gaps == "deterministic" and not arrivals.day_cv
    return (even or isinstance(arrivals, Trace)) and isinstance(station.recharge, Deterministic)


@lru_cache(maxsize=1024)
def _minutes_per_customer(station: Station, size: int) -> float:
    """With a queue that never empties. There is no closed form, so it is simulated, on one fixed stream."""
    recharge = recharge_ticks(station.recharge, Streams(0, "", 0)("capacity"))(size)
    blocks = fast.departures(station, [Block(np.zeros(size, dtype=np.int64), recharge)], 1)
    left = Visits.joined(blocks).departures
    first, last = size // 5, size - size // 20 - 1
    return float(left[last] - left[first]) / (last - first) / TICKS_PER_MINUTE
