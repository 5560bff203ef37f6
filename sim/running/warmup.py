"""How long a station takes to forget its start, and how far its customers' outcomes go together."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from swapfill.model import Station, Stream, Trace, limits
from swapfill.model.arrays import Floats
from swapfill.model.units import DAY, HOUR, ticks
from swapfill.sim.fast import engine as fast
from swapfill.sim.running import capacity, relaxation
from swapfill.sim.running.engines import FAST, Engine
from swapfill.sim.sampling.customers import customers

RAREST = 1e-6  # customers an hour; below this the clock would overflow

_MISSING = 1e-5  # batteries that a station in steady state has on charge, and one warmed up does not
_MOST_CUSTOMERS = 2e6  # in a warm-up
_MOST_MINUTES = 2e8
_PILOTS = 2
_BINS = 60
_HEAVY_TRAFFIC = 1500  # customers of memory, from a load of about 0.95; there the limit is close, and pilots are dear
_WAVES = 4
_NO_CHANCE = 1e-6  # a replay with nothing random in it has no sampling error, but an interval must have width


@dataclass(frozen=True)
class WarmUp:
    minutes: float = 0.0
    correlated: float = 1.0  # a generous count of the customers whose outcomes go together
    load: float | None = None
    overloaded: bool = False
    settled: bool = True  # False if the warm-up had to be cut short
    wants_pilots: bool = False


def cycle(arrivals: Stream) -> float | None:
    """The minutes of which a measured span must be a multiple."""
    if arrivals.periodic:
        return arrivals.period * (math.ceil(DAY / arrivals.period) if arrivals.day_cv else 1)
    return DAY if arrivals.day_cv else None


def find_warm_up(station: Station, seed: int, engine: Engine = FAST) -> WarmUp:
    """`estimate_warm_up`, lengthened if pilot runs show the waits still drifting after it."""
    warm_up = estimate_warm_up(station)
    if not warm_up.wants_pilots:
        return warm_up
    longest = _longest(station)
    minutes = _detected(station, seed, warm_up.minutes, longest)
    return replace(warm_up, minutes=min(minutes, longest), settled=minutes <= longest)


def estimate_warm_up(station: Station, *, rough: bool = False) -> WarmUp:
    """With a `rough` load, which is enough where the station is only one of many that are tried."""
    arrivals, rate = station.arrivals, station.mean_rate / HOUR
    if isinstance(arrivals, Trace):
        if capacity.clockwork(station):
            return WarmUp(correlated=_NO_CHANCE)
        times = arrivals.sorted_times
        crowd = np.searchsorted(times, times + station.recharge.expectation, side="right") - np.arange(len(times))
        return WarmUp(correlated=1.0 + float(crowd.max(initial=0)))
    load = capacity.load(station, rough=rough)
    if capacity.overloaded(station, load):
        return WarmUp(load=load, overloaded=True)
    if station.mean_rate < RAREST:
        return WarmUp(load=load)
    dispersion = arrivals.dispersion(station.mean_rate) + arrivals.day_cv**2 * rate * DAY
    correlated = max(dispersion, 1.0) + arrivals.peak * station.on_charge
    minutes = station.recharge.horizon(_MISSING / max(rate * arrivals.peak, 1e-2))
    longest, wants_pilots = _longest(station), False
    if load is not None:
        memory = relaxation.memory(station, load, dispersion)
        correlated += memory / 2
        minutes += 3 * memory / rate + 2 * (cycle(arrivals) or 0.0)
        if station.loses_customers:  # the batteries that all went out at the start come back in waves
            minutes += _WAVES * station.recharge.expectation
        wants_pilots = minutes < longest and memory < _HEAVY_TRAFFIC
    return WarmUp(min(minutes, longest), correlated, load, settled=minutes <= longest, wants_pilots=wants_pilots)


def plenty_of_spares(station: Station) -> int:
    """Spares past which more make no difference.

    Where the chargers cannot keep up and the excess is lost, a vast stock would only put off the steady state.
    There it is as many as keep the chargers busy through every lull.
    """
    arrivals, load = station.arrivals, capacity.equipment_loads(station)[0]
    if isinstance(arrivals, Trace) or load < 1 or not station.loses_customers:
        return limits.SPARES
    rate = station.mean_rate / HOUR
    variability = 1 + arrivals.dispersion(station.mean_rate) + arrivals.day_cv**2 * rate * DAY
    lulls = rate * (cycle(arrivals) or 0.0) + 5 * variability / max(load - 1, 0.005)
    return math.ceil(capacity.batteries_in_use(station) + lulls)


def _longest(station: Station) -> float:
    return min(_MOST_CUSTOMERS * HOUR / station.mean_rate + 100 * station.recharge.expectation, _MOST_MINUTES)


@lru_cache(maxsize=4096)  # a stress test meets many a station twice
def _detected(station: Station, seed: int, least: float, longest: float) -> float:
    width, period = 4 * least / _BINS, None if isinstance(station.arrivals, Trace) else cycle(station.arrivals)
    if period:
        width = period * math.ceil(width / period)
    swap, as_if_lost = ticks(station.swap_time), ticks(station.recharge.expectation)
    while 0 < width * _BINS / 4 <= longest:
        step, totals = max(ticks(width), 1), np.zeros(_BINS)
        for pilot in range(1, _PILOTS + 1):
            blocks = customers(station, seed, -pilot, about=step * _BINS)
            for visits in fast.departures(station, blocks, step * _BINS):
                waits = np.where(visits.lost, as_if_lost, visits.stays - swap)
                totals += np.bincount(visits.arrivals // step, waits, _BINS)
        if (cut := mser5(totals)) is not None:
            return max(least, cut * width)
        width *= 2
    return math.inf if width else least


def mser5(series: Floats) -> int | None:
    """How many values to drop by White's rule on batches of five; None if it is half of them or more."""
    batches = series[: len(series) // 5 * 5].reshape(-1, 5).mean(axis=1)
    half = len(batches) // 2
    best = int(np.argmin([batches[cut:].var() / (len(batches) - cut) for cut in range(half + 1)]))
    return 5 * best if best < half else None
