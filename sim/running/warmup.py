"""How long a station takes to forget its start, and how far its customers' outcomes go together."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from swapfill.model import Station, Stream, Trace, limits
from swapfill.model.arrays import Floats
from swapfill.model.units import DAY, HOUR, ticks
from swapfill.sim.fast import engine as fast
from swapfill.sim.running import capacity, census, relaxation
from swapfill.sim.running.cycles import cycle
from swapfill.sim.running.engines import FAST, Engine
from swapfill.sim.sampling.customers import customers
from swapfill.sim.simpy_model import SwapStation

RAREST = 1e-6  # customers an hour; below this the clock would overflow

_MISSING = 1e-5  # batteries that a station in steady state has on charge, and one warmed up does not
_MOST_CUSTOMERS = 2e6  # in a warm-up
_MOST_MINUTES = 2e8
_PILOTS = 2
_BINS = 60
_HEAVY_TRAFFIC = 1500  # customers of memory, from a load of about 0.95; there the limit is close, and pilots are dear
_WAVES = 4
_LONGEST_PILOT = 200_000  # customers, of a user's model
_SLOWER = 10  # a user's model gets a shorter warm-up at most, as it cannot use the fast engine
_NO_CHANCE = 1e-6  # a replay with nothing random in it has no sampling error, but an interval must have width


@dataclass(frozen=True)
class WarmUp:
    minutes: float = 0.0
    correlated: float = 1.0  # a generous count of the customers whose outcomes go together
    load: float | None = None
    overloaded: bool = False
    settled: bool = True  # False if the warm-up had to be cut short
    wants_pilots: bool = False
    standard: bool = True  # False for a user's model, which may draw numbers or read the clock as it likes


def find_warm_up(station: Station, seed: int, engine: Engine = FAST, *, longest_pilot: float | None = None) -> WarmUp:
    """`estimate_warm_up`, lengthened if pilot runs show the waits still drifting after it.

    `longest_pilot`, in customers, cuts the pilots of a user's model short where it is only one of many tried.
    """
    if engine.model is not None and not engine.standard:
        return _of_a_users_model(station, seed, engine.model, longest_pilot or _LONGEST_PILOT)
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
        return WarmUp(correlated=_NO_CHANCE if capacity.clockwork(station) else _largest_crowd(station, arrivals))
    load = capacity.load(station, rough=rough)
    if capacity.overloaded(station, load):
        return WarmUp(load=load, overloaded=True)
    if station.mean_rate < RAREST:
        return WarmUp(load=load)
    dispersion = _dispersion(station, arrivals)
    minutes, correlated = _with_no_queue(station, arrivals)
    longest, wants_pilots = _longest(station), False
    if station.powered is not None:
        # Batteries charge only while there is power, and the first day lacks the backlog of the day before.
        powered = station.powered.mapped(bool).mean
        minutes = minutes / powered + DAY
        correlated += rate * DAY * (1 - powered)
    if load is not None:
        memory = relaxation.memory(station, load, dispersion)
        correlated += memory / 2
        minutes += max(3 * memory / rate, relaxation.longest_hold_up(station, load))
        minutes += 2 * (cycle(station) or 0.0)
        if station.loses_customers:  # the batteries that all went out at the start come back in waves
            minutes += _WAVES * _round_trip(station)
        wants_pilots = minutes < longest and memory < _HEAVY_TRAFFIC
    return WarmUp(min(minutes, longest), correlated, load, settled=minutes <= longest, wants_pilots=wants_pilots)


def _of_a_users_model(station: Station, seed: int, model: type[SwapStation], longest_pilot: float) -> WarmUp:
    """No load and no formula of queueing holds here, so all beyond the recharge times comes from pilot runs."""
    arrivals = station.arrivals
    if isinstance(arrivals, Trace):
        return WarmUp(correlated=_largest_crowd(station, arrivals), standard=False)
    if station.mean_rate < RAREST:
        return WarmUp(standard=False)
    least, correlated = _with_no_queue(station, arrivals)
    longest = _longest(station) / _SLOWER
    if least > longest:
        return WarmUp(longest, correlated, settled=False, standard=False)
    found = census.settling(station, seed, model, least, longest_pilot)
    correlated = max(correlated, found.memory * station.mean_rate / HOUR)
    return WarmUp(found.warm_up, correlated, overloaded=found.grows, settled=found.settled, standard=False)


def _with_no_queue(station: Station, arrivals: Stream) -> tuple[float, float]:
    """The warm-up and the correlated customers where nothing is limited: the longest recharge and swap must pass."""
    missing = _MISSING / max(station.mean_rate / HOUR * arrivals.peak, 1e-2)
    swap = station.swap_time
    if station.swap_varies:
        swap = station.removal_law.horizon(missing) + station.installation_law.horizon(missing)
    correlated = max(_dispersion(station, arrivals), 1.0) + arrivals.peak * station.on_charge
    return station.recharge.horizon(missing) + swap, correlated


def _dispersion(station: Station, arrivals: Stream) -> float:
    """The variance over the mean of the arrivals in a long span."""
    return arrivals.dispersion(station.mean_rate) + arrivals.day_cv**2 * station.mean_rate / HOUR * DAY


def _largest_crowd(station: Station, trace: Trace) -> float:
    """The most arrivals within one battery's round trip."""
    times = trace.sorted_times
    crowd = np.searchsorted(times, times + _round_trip(station), side="right") - np.arange(len(times))
    return 1.0 + float(crowd.max(initial=0))


def _round_trip(station: Station) -> float:
    return station.recharge.expectation + station.swap_time


def plenty_of_spares(station: Station) -> int:
    """Spares past which more make no difference.

    Where the chargers cannot keep up and the excess is lost, a vast stock would only put off the steady state.
    There it is as many as keep the chargers busy through every lull.
    """
    arrivals, load = station.arrivals, capacity.equipment_loads(station)[0]
    if isinstance(arrivals, Trace) or load < 1 or not station.loses_customers:
        return limits.SPARES
    rate = station.mean_rate / HOUR
    variability = 1 + _dispersion(station, arrivals)
    lulls = rate * (cycle(station) or 0.0) + 5 * variability / max(load - 1, 0.005)
    return math.ceil(capacity.batteries_in_use(station) + lulls)


def _longest(station: Station) -> float:
    return min(_MOST_CUSTOMERS * HOUR / station.mean_rate + 100 * _round_trip(station), _MOST_MINUTES)


@lru_cache(maxsize=4096)  # a stress test meets many a station twice
def _detected(station: Station, seed: int, least: float, longest: float) -> float:
    """The warm-up after which pilots show no drift in the waits. Infinite if none up to `longest` will do."""
    width, period = 4 * least / _BINS, cycle(station)
    if period:
        width = period * math.ceil(width / period)
        if width * _BINS / 4 > longest:  # too many cycles to watch
            return least
    while 0 < width * _BINS / 4 <= longest:
        cut = mser5(_waits_by_bin(station, seed, max(ticks(width), 1)))
        if cut is not None:
            return max(least, cut * width)
        width *= 2
    return math.inf if width else least


def _waits_by_bin(station: Station, seed: int, step: int) -> Floats:
    as_if_lost, totals = ticks(_round_trip(station)), np.zeros(_BINS)
    for pilot in range(1, _PILOTS + 1):
        blocks = customers(station, seed, -pilot, about=step * _BINS)
        for visits in fast.departures(station, blocks, step * _BINS):
            totals += np.bincount(visits.arrivals // step, np.where(visits.lost, as_if_lost, visits.waits), _BINS)
    return totals


def mser5(series: Floats) -> int | None:
    """How many values to drop by White's rule on batches of five; None if it is half of them or more."""
    batches = series[: len(series) // 5 * 5].reshape(-1, 5).mean(axis=1)
    half = len(batches) // 2
    best = int(np.argmin([batches[cut:].var() / (len(batches) - cut) for cut in range(half + 1)]))
    return 5 * best if best < half else None
