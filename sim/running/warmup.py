"""How long a station takes to forget its start, and how far its customers' outcomes go together."""

import math
from dataclasses import dataclass

import numpy as np

from swapfill.model import Station, Stream, Trace
from swapfill.model.arrays import Floats
from swapfill.model.units import DAY, HOUR, ticks
from swapfill.sim.fast import engine as fast
from swapfill.sim.running import capacity
from swapfill.sim.sampling.customers import customers

RAREST = 1e-6  # customers an hour; below this the clock would overflow

_MISSING = 1e-5  # batteries that a station in steady state has on charge, and one warmed up does not
_MOST_CUSTOMERS = 2e6  # in a warm-up
_MOST_MINUTES = 2e8
_PILOTS = 4
_BINS = 60


@dataclass(frozen=True)
class WarmUp:
    minutes: float = 0.0
    correlated: float = 1.0  # a generous count of the customers whose outcomes go together
    load: float | None = None
    overloaded: bool = False
    settled: bool = True  # False if the warm-up had to be cut short


def cycle(arrivals: Stream) -> float | None:
    """The minutes of which a measured span must be a multiple."""
    if arrivals.periodic:
        return arrivals.period * (math.ceil(DAY / arrivals.period) if arrivals.day_cv else 1)
    return DAY if arrivals.day_cv else None


def find_warm_up(station: Station, seed: int) -> WarmUp:
    arrivals, rate = station.arrivals, station.mean_rate / HOUR
    if isinstance(arrivals, Trace):
        times = arrivals.sorted_times
        crowd = np.searchsorted(times, times + station.recharge.expectation, side="right") - np.arange(len(times))
        return WarmUp(correlated=1.0 if capacity.clockwork(station) else 1.0 + float(crowd.max(initial=0)))
    load = capacity.load(station)
    if capacity.overloaded(station, load):
        return WarmUp(load=load, overloaded=True)
    if station.mean_rate < RAREST:
        return WarmUp(load=load)
    dispersion = arrivals.dispersion(station.mean_rate) + arrivals.day_cv**2 * rate * DAY
    correlated = max(dispersion, 1.0) + arrivals.peak * station.on_charge
    warm_up = station.recharge.horizon(_MISSING / max(rate * arrivals.peak, 1e-2))
    longest = min(_MOST_CUSTOMERS / rate + 100 * station.recharge.expectation, _MOST_MINUTES)
    if load is not None:
        # A queue's memory, in customers, from its heavy-traffic limit.
        memory = 0.0 if capacity.clockwork(station) else 2 * load * (max(dispersion, 1.0) + 1) / (1 - load) ** 2
        correlated += memory / 2
        warm_up += 3 * memory / rate + 2 * (cycle(arrivals) or 0.0)
        if warm_up < longest:
            warm_up = _detected(station, seed, warm_up, cycle(arrivals), longest)
    return WarmUp(min(warm_up, longest), correlated, load, settled=warm_up <= longest)


def _detected(station: Station, seed: int, least: float, period: float | None, longest: float) -> float:
    """`least`, or more if pilot runs show the waits still drifting after it."""
    width = 4 * least / _BINS
    if period:
        width = period * math.ceil(width / period)
    while 0 < width * _BINS / 4 <= longest:
        step, totals = max(ticks(width), 1), np.zeros(_BINS)
        for pilot in range(1, _PILOTS + 1):
            blocks = customers(station, seed, -pilot, about=step * _BINS)
            for arrived, left in fast.departures(station, blocks, step * _BINS):
                waits = left - arrived - ticks(station.swap_time)
                totals += np.bincount(arrived // step, waits, _BINS)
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
