"""Whether a station with limits can keep up in the long run."""

import bisect
import math
from functools import lru_cache

import numpy as np

from swapfill.model import Deterministic, Law, Poisson, Renewal, Station, Trace, limits
from swapfill.model.arrays import Ints
from swapfill.model.units import HOUR, TICKS_PER_MINUTE
from swapfill.sim.fast import engine as fast
from swapfill.sim.sampling.customers import Block
from swapfill.sim.sampling.draws import recharge_ticks
from swapfill.sim.sampling.streams import Streams

_FEWEST, _MOST = 6_000, 1_500_000  # customers in a queue that never empties
_PARTS = 12
_TO_SPARE = 20  # times the batteries that the other limits can keep busy


def equipment_loads(station: Station) -> tuple[float, float]:
    """The load on the chargers, and that of the swaps alone on the bays. It is 0 where they are ample."""
    swapping = station.mean_rate / HOUR * station.swap_time
    return station.on_charge / (station.chargers or math.inf), swapping / (station.bays or math.inf)


def batteries_in_use(station: Station) -> float:
    """The mean number that are out of stock, if none waits for a charger and no car for a battery."""
    out_of_stock = station.removal if station.when_ready else station.swap_time
    return station.mean_rate / HOUR * (out_of_stock + station.recharge.expectation)


def load(station: Station, *, rough: bool = False) -> float | None:
    """The mean rate over the highest rate that the station can serve. None if nothing limits it.

    A `rough` one may fall on the wrong side of 1 when it is within about half a percent of it.
    """
    if station.ample or isinstance(station.arrivals, Trace):
        return None
    equipment = max(equipment_loads(station))
    if not station.mean_rate or not (station.bays or station.when_ready):
        return equipment
    # A car that waits in a bay has given its battery up, so each bay adds one to those that go round.
    going_round = station.stock + (0 if station.when_ready else station.bays or 0)
    batteries = batteries_in_use(station) / going_round if going_round else math.inf
    least = max(equipment, batteries)
    spares_alone = not station.bays and (station.chargers or math.inf) >= station.stock
    nothing_random = isinstance(station.recharge, Deterministic)
    if least >= 1 or spares_alone or nothing_random or _TO_SPARE * batteries <= equipment:
        return least
    bare = station.replace(name="", rate=1, arrivals=Poisson(), waiting_room=None, patience=None)
    size = int(np.clip(60 * going_round, _FEWEST, _MOST))
    while True:
        measured, error = (station.mean_rate / HOUR * minutes for minutes in _minutes_per_customer(bare, size))
        sure = abs(measured - 1) > 5 * error
        if size == _MOST or (sure and error < 0.005) or (rough and (sure or error < 0.003)):
            return max(least, measured)
        size = min(4 * size, _MOST)


def overloaded(station: Station, station_load: float | None) -> bool:
    """Where customers can leave, there is a steady state at any load."""
    if station_load is None or station.loses_customers:
        return False
    return station_load > 1 + 1e-9 if clockwork(station) else station_load > 1 - 1e-9


def shortage(station: Station) -> str:
    """What an overloaded station has too few of."""
    chargers, bays = equipment_loads(station)
    if max(chargers, bays) > 1 - 1e-9:
        return "chargers" if chargers > 1 - 1e-9 else "bays"
    return "spares" if station.when_ready else "spares for the bays"


def jammed(station: Station) -> bool:
    """Whether it is overloaded however many spares it has."""
    return not isinstance(station.arrivals, Trace) and overloaded(station, max(equipment_loads(station)))


def fewest_to_keep_up(station: Station) -> int:
    """The fewest spares with which a station that is not `jammed` is not overloaded."""

    def keeps_up(spares: int) -> bool:
        stocked = station.replace(spares=spares)
        return not overloaded(stocked, load(stocked, rough=True))

    if station.loses_customers or isinstance(station.arrivals, Trace) or not (station.bays or station.when_ready):
        return 0
    low = high = max(int(batteries_in_use(station)) - (0 if station.when_ready else station.bays or 0), 0)
    step = 1
    while high < limits.SPARES and not keeps_up(high):
        low, high, step = high + 1, high + step, 2 * step
    return bisect.bisect_left(range(high), True, lo=low, key=keeps_up)


def clockwork(station: Station) -> bool:
    """Whether nothing is random, so that a load of exactly 1 builds no queue."""
    arrivals = station.arrivals
    even = isinstance(arrivals, Renewal) and arrivals.gaps == "deterministic" and not arrivals.day_cv
    fixed = isinstance(station.recharge, Deterministic) and isinstance(station.patience_law, Deterministic | None)
    return (even or isinstance(arrivals, Trace)) and fixed


@lru_cache(maxsize=4096)
def _minutes_per_customer(station: Station, size: int) -> tuple[float, float]:
    """With a queue that never empties, and its standard error. There is no closed form, so it is simulated."""
    recharge = _recharge_times(station.recharge, 1 << (size - 1).bit_length())[:size]
    crowd = Block(np.zeros(size, dtype=np.int64), recharge)
    left = np.concatenate([visits.departures for visits in fast.departures(station, [crowd], 1)])
    first, part = size // 5, size * 3 // 4 // _PARTS
    paces = np.diff(left[first : first + _PARTS * part + 1 : part]) / part / TICKS_PER_MINUTE
    return float(paces.mean()), float(paces.std()) / math.sqrt(_PARTS - 1)


@lru_cache(maxsize=8)
def _recharge_times(law: Law, size: int) -> Ints:
    """On one fixed stream, so that a station's load does not depend on the seed."""
    return recharge_ticks(law, Streams(0, "", 0)("capacity"))(size)
