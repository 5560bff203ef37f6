"""The log's own arrivals, run through the simulator."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from swapfill.model import Station, limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import DAY_TICKS, Log
from swapfill.model.units import ticks
from swapfill.sim.fast import engine as fast
from swapfill.sim.running.curve_search import Measure, search_curve
from swapfill.sim.sampling.customers import FOREVER, Block, block_maker
from swapfill.sim.sampling.streams import Streams
from swapfill.sim.statistics.estimates import Ratios, Sums

_FEWEST, _MOST = 8, 200
_MOST_IN_ALL = 8_000  # over the stations, each of which costs a start
_CUSTOMERS = 2_000_000


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Each came at some time within `step` ticks from one of these `times`."""

    times: Ints
    step: int | Ints


def unrounded(times: Ints, step: int | Ints, rng: np.random.Generator) -> Ints:
    """Each time moved at random within its step of rounding. Ties would otherwise look like bursts."""
    return np.sort(times + rng.integers(step, size=len(times)))


def replays_for(log: Log, customers: int = _CUSTOMERS, fewest: int = _FEWEST) -> int:
    return max(fewest, min(math.ceil(customers / len(log)), _MOST, _MOST_IN_ALL // len(log.names)))


def to_replay(log: Log, most: int = limits.SAMPLES, *, by_clock: bool = False) -> list[Arrivals]:
    """Each station's arrivals. Of a vast table of counts, the latest stretch that has at most so many in all.

    Time runs evenly, unless it goes `by_clock`: a timetable needs every day to start at local midnight, also after a
    change of summer time.
    """
    if by_clock:
        order = np.argsort(log.clock, kind="stable")
        repeats = None if log.repeats is None else log.repeats[order]
        log = replace(log, station=log.station[order], instant=log.clock[order], repeats=repeats)
    if log.repeats is None:
        return [Arrivals(log.instant[entries], log.step) for entries in log.by_station]
    end, starts = int(log.instant[-1]) + log.step, np.unique(log.instant)
    since_each = np.cumsum(np.bincount(starts.searchsorted(log.instant), log.repeats)[::-1])
    length = float(np.interp(most, np.append(0, since_each), np.append(0, end - starts[::-1])))
    whole_days = length // DAY_TICKS * DAY_TICKS
    start = end - int(whole_days if whole_days and most < len(log) else length)
    times = np.maximum(log.instant, start)
    steps = (log.instant + log.step - times).clip(0)
    counts = np.rint(log.repeats * (steps / log.step)).astype(np.int64)
    return [Arrivals(np.repeat(times[own], counts[own]), np.repeat(steps[own], counts[own])) for own in log.by_station]


def replay(station: Station, window: float, arrivals: Arrivals, replays: int, seed: int) -> Ratios:
    """The share of these arrivals that is in time, at every number of spares, from a start with full stock.

    Each replay draws new recharge times, and new places for the arrivals within their step of rounding.
    """
    if not len(arrivals.times):
        return Ratios.fixed(None)
    times = _from_midnight(arrivals.times)
    crowd, customers = _crowd(station, times), np.array([len(times)], dtype=float)

    def blocks() -> Iterator[Block]:
        streams = Streams(seed, station.name, 0)
        rounding, block_of = streams("rounding"), block_maker(station, streams, few=True)
        return (block_of(unrounded(times, arrivals.step, rounding)) for _ in range(replays))

    if fast.gives_needs(station, window):
        return Sums.of([(_in_time_by_spares(station, window, block), customers) for block in blocks()]).ratios(crowd)
    measured: dict[int, Ratios] = {}

    def measure(counts: Sequence[int]) -> tuple[Floats, Floats]:
        totals = [(_in_time(station, counts, window, block), customers) for block in blocks()]
        ratios = Sums.of(totals).ratios(crowd)
        measured.update({spares: ratios.column(column) for column, spares in enumerate(counts)})
        return ratios.value, 2 * np.sqrt(ratios.variance)

    values = _searched(measure, crowd, len(times))
    return replace(_interpolated(measured, len(values)), value=values)


def repeated(arrivals: Arrivals, copies: int, rng: np.random.Generator) -> Ints:
    """So many copies of the arrivals, with as many idle days between them, so that each starts with full stock."""
    times = _from_midnight(arrivals.times)
    apart = 2 * (int(times[-1]) // DAY_TICKS + 1) * DAY_TICKS
    shifted = times + apart * np.arange(copies)[:, None]
    return np.sort(shifted + rng.integers(arrivals.step, size=shifted.shape), axis=None)


def replayed_curve(station: Station, window: float, times: Ints, seed: int) -> Floats:
    """The fill rate by spares in one pass over these sorted ticks, of which 0 is a midnight. It has no interval."""
    block = block_maker(station, Streams(seed, station.name, 0), few=True)(times)
    if fast.gives_needs(station, window):
        return _in_time_by_spares(station, window, block) / len(times)

    def measure(counts: Sequence[int]) -> tuple[Floats, Floats]:
        shares = _in_time(station, counts, window, block) / len(times)
        return shares, 2 * np.sqrt(shares * (1 - shares) / len(times))

    return _searched(measure, _crowd(station, times), len(times))


def _from_midnight(times: Ints) -> Ints:
    return np.asarray(times - times[0] // DAY_TICKS * DAY_TICKS)


def _crowd(station: Station, times: Ints) -> float:
    """The most customers who come within one mean recharge time."""
    reach = np.searchsorted(times, times + ticks(station.recharge.expectation), side="right")
    return float((reach - np.arange(len(times))).max())


def _in_time_by_spares(station: Station, window: float, block: Block) -> Floats:
    """Customer `n` gets the `(n − b)`-th battery to be charged, so they need `n` spares less those charged in time.

    Under the paper's rules that is one sort, which spares a forecast the time to load the engine's kernels.
    """
    if station.rules <= {"arrivals"}:
        useful = np.sort(block.arrivals + block.recharge) - ticks(station.slack(window))
        needs = np.arange(1, len(block) + 1) - useful.searchsorted(block.arrivals, side="right")
    else:
        needs = np.concatenate([visits.needs for visits in fast.needs(station, window, [block], FOREVER)])
    return np.cumsum(np.bincount(np.maximum(needs, 0)), dtype=float)


def _in_time(station: Station, counts: Sequence[int], window: float, block: Block) -> Floats:
    """The customers who are in time with each of these numbers of spares, which take a pass each."""
    in_time = np.zeros(len(counts))
    for column, spares in enumerate(counts):
        for visits in fast.departures(station.replace(spares=spares), [block], FOREVER):
            in_time[column] += np.count_nonzero(visits.stays <= ticks(window))
    return in_time


def _searched(measure: Measure, crowd: float, customers: int) -> Floats:
    """A spare for every customer is surely plenty."""
    return search_curve(measure, 0, 0, max(round(crowd / 8), 1), customers).values


def _interpolated(measured: dict[int, Ratios], length: int) -> Ratios:
    """For every number of spares below `length`, from those that were measured."""
    counts = sorted(measured)

    def between(key: str) -> Floats:
        values = np.concatenate([getattr(measured[spares], key) for spares in counts])
        return np.asarray(np.interp(np.arange(length), counts, values))

    return Ratios(*(between(field.name) for field in fields(Ratios)))
