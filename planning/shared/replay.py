"""The log's own arrivals, run through the simulator."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from swapfill.model import Station, limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import DAY_TICKS, Log
from swapfill.model.units import ticks
from swapfill.sim.fast import engine as fast
from swapfill.sim.running.curve_search import search_curve
from swapfill.sim.sampling.customers import FOREVER, Block, block_maker
from swapfill.sim.sampling.streams import Streams
from swapfill.sim.statistics.estimates import Ratios, Sums
from swapfill.sim.visits import Visits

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


def to_replay(log: Log, most: int = limits.SAMPLES) -> list[Arrivals]:
    """Each station's arrivals. Of a vast table of counts, the latest stretch that has at most so many in all."""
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
    times = arrivals.times - arrivals.times[0]
    reach = np.searchsorted(times, times + ticks(station.recharge.expectation), side="right")
    crowd, customers = float((reach - np.arange(len(times))).max()), np.array([len(times)], dtype=float)

    def blocks() -> Iterator[Block]:
        streams = Streams(seed, station.name, 0)
        rounding, block_of = streams("rounding"), block_maker(station, streams)
        return (block_of(unrounded(times, arrivals.step, rounding)) for _ in range(replays))

    if fast.gives_needs(station, window):
        needs = (Visits.joined(fast.needs(station, window, [block], FOREVER)).needs for block in blocks())
        in_time = (np.cumsum(np.bincount(np.maximum(need, 0)), dtype=float) for need in needs)
        return Sums.of([(counts, customers) for counts in in_time]).ratios(crowd)
    measured: dict[int, Ratios] = {}

    def measure(counts: Sequence[int]) -> tuple[Floats, Floats]:
        stocked = [station.replace(spares=spares) for spares in counts]
        totals = [(np.array([_in_time(own, window, block) for own in stocked]), customers) for block in blocks()]
        ratios = Sums.of(totals).ratios(crowd)
        measured.update({spares: ratios.column(column) for column, spares in enumerate(counts)})
        return ratios.value, 2 * np.sqrt(ratios.variance)

    curve = search_curve(measure, 0, 0, max(round(crowd / 8), 1), len(times))
    counts, every = sorted(measured), np.arange(len(curve.values))
    columns = zip(*(vars(measured[spares]).values() for spares in counts), strict=True)
    between = Ratios(*(np.interp(every, counts, np.concatenate(column)) for column in columns))
    return replace(between, value=curve.values)


def _in_time(station: Station, window: float, block: Block) -> float:
    served = fast.departures(station, [block], FOREVER)
    return float(sum(np.count_nonzero(visits.stays <= ticks(window)) for visits in served))
