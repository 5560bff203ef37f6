"""Whether a station with limits can keep up in the long run."""

import bisect
import math
from functools import lru_cache

import numpy as np

from swapfill.model import Deterministic, Law, Poisson, Renewal, Station, Trace, limits
from swapfill.model.units import DAY, HOUR, TICKS_PER_MINUTE, ticks
from swapfill.sim.fast import engine as fast
from swapfill.sim.sampling.customers import Block, block_maker
from swapfill.sim.sampling.streams import Streams

_FEWEST, _MOST = 6_000, 1_500_000  # customers in a queue that never empties
_PARTS = 12
_TO_SPARE = 20  # times the batteries that the other limits can keep busy


def equipment_loads(station: Station) -> tuple[float, float]:
    """The load on the chargers, and that of the swaps alone on the bays. It is 0 where they are ample.

    Under a grid limit, the chargers are the mean number that have power over the day.
    """
    chargers = (station.chargers or math.inf) if station.grid_kw is None else station.chargers_by_time.mean
    swapping = station.mean_rate / HOUR * station.swap_time
    return station.on_charge / chargers, swapping / (station.bays or math.inf)


def batteries_in_use(station: Station) -> float:
    """The mean number that are out of stock, if none waits for a charger and no car for a battery."""
    out_of_stock = station.mean_removal if station.when_ready else station.swap_time
    return station.mean_rate / HOUR * (out_of_stock + station.recharge.expectation)


def load(station: Station, *, rough: bool = False) -> float | None:
    """The mean rate over the highest rate that the station can serve. None if nothing limits it.

    A `rough` one may fall on the wrong side of 1 when it is within about half a percent of it.
    """
    if station.ample or isinstance(station.arrivals, Trace):
        return None
    equipment = max(equipment_loads(station))
    if not (station.bays or station.when_ready):
        return None if station.only_pauses else equipment
    if not station.mean_rate or station.is_queue:
        return equipment
    # A car that waits in a bay has given its battery up, so each bay adds one to those that go round.
    going_round = station.stock + (0 if station.when_ready else station.bays or 0)
    batteries = batteries_in_use(station) / going_round if going_round else math.inf
    least = max(equipment, batteries)
    if least >= 1 or _one_limit_decides(station, equipment, batteries, going_round):
        return least
    return max(least, _measured_load(station, going_round, least, rough))


def _one_limit_decides(station: Station, equipment: float, batteries: float, going_round: int) -> bool:
    """Whether the chargers, bays and batteries never keep each other idle, so that the scarcest gives the load."""
    if station.powered is not None:  # the batteries must also last through a day without power
        return _TO_SPARE * (batteries + station.mean_rate / HOUR * DAY / going_round) <= equipment
    spares_alone = not station.bays and (station.charger_limit or math.inf) >= station.stock
    nothing_random = isinstance(station.recharge, Deterministic) and not station.swap_varies
    return spares_alone or nothing_random or _TO_SPARE * batteries <= equipment


def _measured_load(station: Station, going_round: int, least: float, rough: bool) -> float:
    """By ever longer runs with a queue that never empties, until it is clear on which side of 1 the load is."""
    bare = station.replace(name="", rate=1, arrivals=Poisson(), waiting_room=None, patience=None)
    rate, size = station.mean_rate / HOUR, 60.0 * going_round
    if station.powered is not None:
        size = max(size, 2 * _PARTS * DAY * rate / max(least, 1e-9))
    size = int(np.clip(size, _FEWEST, _MOST))
    while True:
        pace, pace_error = _minutes_per_customer(bare, size)
        measured, error = rate * pace, rate * pace_error
        sure = abs(measured - 1) > 5 * error
        if size == _MOST or (sure and error < 0.005) or (rough and (sure or error < 0.003)):
            return measured
        size = min(4 * size, _MOST)


def overloaded(station: Station, station_load: float | None) -> bool:
    """Where customers can leave, there is a steady state at any load."""
    if station_load is None or station.loses_customers:
        return False
    return station_load > 1 + 1e-9 if clockwork(station) else station_load > 1 - 1e-9


def shortage(station: Station) -> str:
    """What an overloaded station has too few of."""
    chargers, bays = equipment_loads(station)
    if chargers > 1 - 1e-9:
        owned_suffice = station.on_charge < (station.chargers or math.inf)
        return "chargers with power" if owned_suffice else "chargers"
    if bays > 1 - 1e-9:
        return "servers" if station.is_queue else "bays"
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
    return (even or isinstance(arrivals, Trace)) and fixed and not station.swap_varies


@lru_cache(maxsize=4096)
def _minutes_per_customer(station: Station, size: int) -> tuple[float, float]:
    """With a queue that never empties, and its standard error. There is no closed form, so it is simulated."""
    crowd = _crowd(station.recharge, station.removal, station.installation, 1 << (size - 1).bit_length())[:size]
    left = np.sort(np.concatenate([visits.departures for visits in fast.departures(station, [crowd], 1)]))
    first, part = size // 5, size * 3 // 4 // _PARTS
    times = left[first : first + _PARTS * part + 1 : part]
    served = np.full(_PARTS, part)
    days = (times[-1] - times[0]) // _PARTS // ticks(DAY)
    if station.powered is not None and days:  # each part must be whole days
        times = times[0] + days * ticks(DAY) * np.arange(_PARTS + 1)
        served = np.diff(left.searchsorted(times))
    minutes = np.diff(times) / TICKS_PER_MINUTE
    pace = float(minutes.sum() / served.sum())
    return pace, float((minutes - pace * served).std() / served.mean()) / math.sqrt(_PARTS - 1)


@lru_cache(maxsize=8)
def _crowd(recharge: Law, removal: float | Law, installation: float | Law, size: int) -> Block:
    """Customers who all come at once. The streams are fixed, so that a station's load does not depend on the seed."""
    station = Station(rate=0, recharge=recharge, removal=removal, installation=installation)
    return block_maker(station, Streams(0, "", 0))(np.zeros(size, dtype=np.int64))
