"""Running replications of one station, and summing up what was asked for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from swapfill.model import Station
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.sim import simpy_model
from swapfill.sim.fast import engine as fast
from swapfill.sim.running.plan import Plan
from swapfill.sim.sampling.customers import Block, customers
from swapfill.sim.statistics.estimates import Sums
from swapfill.sim.statistics.waits import wait_bins

Engine = Literal["fast", "simpy"]
Figure = Literal["fill", "windows", "wait", "within", "curve", "hours", "versus", "gain", "mismatches"]

_Pairs = Iterator[tuple[Ints, Ints]]


@dataclass(frozen=True)
class Measures:
    """What to measure besides the fill rate, which is the figure `fill`."""

    window: float
    windows: tuple[float, ...] = ()  # `windows`: the fill rate at each
    waits: bool = False  # `wait`: the mean; `within`: the share within each bin
    curve: bool = False  # `curve`: the fill rate at every spare count, by the fast engine; needs ample bays
    bins: int = 0  # `hours`: the fill rate in so many parts of the period
    period: float | None = None  # in minutes, if it is not that of the arrivals
    check: bool = False  # `mismatches`: customers for whom the fast engine differs from SimPy


@dataclass(frozen=True)
class Job:
    station: Station
    plan: Plan
    measures: Measures
    seed: int
    engine: Engine
    versus: int | None = None  # other spares for the same customers: `versus` is their fill rate, `gain` the change

    def blocks(self, replication: int) -> Iterator[Block]:
        beyond = ticks(max(self.measures.window, self.station.recharge.expectation))
        return customers(self.station, self.seed, replication, about=self.plan.end + beyond)

    def departures(self, replication: int) -> _Pairs:
        engine = fast.departures if self.engine == "fast" else simpy_model.departures
        return iter(engine(self.station, self.blocks(replication), self.plan.end))

    def counted(self, pairs: _Pairs) -> _Pairs:
        for arrivals, values in pairs:
            first = int(arrivals.searchsorted(self.plan.start))
            if first < len(arrivals):
                yield arrivals[first:], values[first:]


def measure(job: Job, replications: Iterable[int]) -> dict[Figure, Sums]:
    found = defaultdict(list)
    for replication in replications:
        for figure, pair in _replicate(job, replication).items():
            found[figure].append(pair)
    return {figure: Sums.of(pairs) for figure, pairs in found.items()}


class _Tally:
    def __init__(self, job: Job) -> None:
        self.period = ticks(job.measures.period or job.station.arrivals.day)
        self.bins = job.measures.bins
        self.customers = self.in_time = 0
        self.by_hour, self.in_time_by_hour = np.zeros((2, self.bins))
        self.histogram = np.zeros(1)

    def add(self, arrivals: Ints, in_time: np.typing.NDArray[np.bool_]) -> None:
        self.customers += len(arrivals)
        self.in_time += int(np.count_nonzero(in_time))
        if self.bins:
            hours = arrivals % self.period // -(-self.period // self.bins)
            self.by_hour += np.bincount(hours, minlength=self.bins)
            self.in_time_by_hour += np.bincount(hours, in_time, self.bins)

    def count(self, values: Ints) -> None:
        counts = np.bincount(values, minlength=len(self.histogram)).astype(float)
        counts[: len(self.histogram)] += self.histogram
        self.histogram = counts


def _replicate(job: Job, replication: int) -> dict[Figure, tuple[Floats, Floats]]:
    station, measures, tally = job.station, job.measures, _Tally(job)
    totals: dict[Figure, Floats] = {}
    found: dict[Figure, tuple[Floats, Floats]] = {}
    if job.engine == "fast" and station.bays is None and not (measures.waits or measures.windows):
        for arrivals, need in job.counted(fast.needs(station, measures.window, job.blocks(replication), job.plan.end)):
            tally.add(arrivals, need <= station.stock)
            if measures.curve:
                tally.count(np.maximum(need, 0, out=need))
        if measures.curve:
            totals["curve"] = np.cumsum(tally.histogram)
    else:
        pairs = job.departures(replication)
        if measures.check:
            kept = list(pairs)
            wrong, compared = _mismatches(job, replication, kept), sum(len(pair[0]) for pair in kept)
            found["mismatches"], pairs = (np.full(1, float(wrong)), np.full(1, float(compared))), iter(kept)
        within, waited = np.zeros(len(measures.windows)), 0.0
        for arrivals, left in job.counted(pairs):
            stays = left - arrivals
            tally.add(arrivals, stays <= ticks(measures.window))
            within += [np.count_nonzero(stays <= ticks(window)) for window in measures.windows]
            if measures.waits:
                stays -= ticks(station.swap_time)
                waited += float(stays.sum(dtype=float))  # in ticks, where the sum is exact
                tally.count(wait_bins(stays))
        if measures.windows:
            totals["windows"] = within
        if measures.waits:
            totals["wait"], totals["within"] = np.array([waited / TICKS_PER_MINUTE]), np.cumsum(tally.histogram)
        if measures.curve:
            alone = Job(station, job.plan, Measures(measures.window, curve=True), job.seed, "fast")
            found["curve"] = _replicate(alone, replication)["curve"]
    totals["fill"] = np.array([tally.in_time], dtype=float)
    if job.versus is not None:
        other = Job(station.replace(spares=job.versus), job.plan, Measures(measures.window), job.seed, job.engine)
        totals["versus"] = _replicate(other, replication)["fill"][0]
        totals["gain"] = totals["versus"] - totals["fill"]
    count = np.array([tally.customers], dtype=float)
    found |= {figure: (values, count) for figure, values in totals.items()}
    if measures.bins:
        found["hours"] = (tally.in_time_by_hour, tally.by_hour)
    return found


def joined(pairs: Iterable[tuple[Ints, Ints]]) -> Ints:
    """An engine's blocks as one array of two rows."""
    return np.concatenate([np.array(pair) for pair in pairs], axis=1)


def _mismatches(job: Job, replication: int, engine_check: list[tuple[Ints, Ints]]) -> int:
    """Customers, those of the warm-up too, whom either of the fast engine's two routes treats otherwise."""
    station, end, expected = job.station, job.plan.end, joined(engine_check)
    got = joined(fast.departures(station, job.blocks(replication), end))
    if got.shape != expected.shape:
        return max(len(got[0]), len(expected[0]))
    wrong = (got != expected).any(axis=0)
    if station.bays is None:
        need = joined(fast.needs(station, job.measures.window, job.blocks(replication), end))[1]
        if len(need) != len(wrong):
            return len(wrong)
        wrong |= (need <= station.stock) != (expected[1] - expected[0] <= ticks(job.measures.window))
    return int(np.count_nonzero(wrong))
