"""How a number of customers is shared among stations and replications."""

import math
from dataclasses import dataclass

import numpy as np

from swapfill.model import MMPP, Custom, Deterministic, Station, Stream, Trace
from swapfill.model.arrays import Ints
from swapfill.model.units import HOUR, ticks
from swapfill.sim.running import capacity
from swapfill.sim.running.warmup import RAREST, WarmUp, cycle
from swapfill.sim.sampling.customers import FOREVER

_USUAL_REPLICATIONS = 32
_MOST_IN_A_REPLICATION = 4e6  # customers; keeps a task short
_LONG_RUN = 500_000  # customers, beside whom the start of a replication costs nothing
_BATCH = 20  # times the customers whose outcomes go together
_LONGEST_SPAN = 1e9  # minutes; keeps the clock far from overflow
_MOST_SHORT_REPLICATIONS = 2000
_EVEN_SHARE = 0.15  # of the customers, so that quiet stations get a useful interval too


@dataclass(frozen=True)
class RunPlan:
    """Each replication counts the customers who arrive from tick `start` until tick `end`."""

    replications: int
    start: int = 0
    end: int = FOREVER
    cost: float = 0.0  # customers simulated in a replication, warm-up included
    batches: int = 1  # equal parts of that span, each of which counts as an observation

    @property
    def edges(self) -> Ints:
        return self.start + (self.end - self.start) // self.batches * np.arange(self.batches + 1)

    def counted(self, station: Station) -> float:
        """The customers to expect in all the measured spans."""
        if isinstance(station.arrivals, Trace):
            return self.replications * len(station.arrivals.times)
        return self.replications * (self.end - self.start) * station.mean_rate / ticks(HOUR)

    @property
    def fits_in_memory(self) -> bool:
        return self.cost <= 2 * _MOST_IN_A_REPLICATION


def share(weight: float, stations: int) -> float:
    return (1 - _EVEN_SHARE) * weight + _EVEN_SHARE / stations


def plan_run(station: Station, warm_up: WarmUp, wanted: float, weight: float) -> RunPlan:
    """A plan that counts about `wanted` customers. It does not depend on the engine."""
    arrivals, rate = station.arrivals, station.mean_rate / HOUR
    fewest = min(max(math.ceil(_USUAL_REPLICATIONS * weight), 2), 10)
    if isinstance(arrivals, Trace):
        if not arrivals.times:
            return RunPlan(0)
        most = max(_MOST_SHORT_REPLICATIONS, wanted / 5000)  # of a short trace; each replay costs a start
        replays = max(round(min(wanted / len(arrivals.times), most)), fewest)
        return RunPlan(1 if capacity.clockwork(station) else replays, cost=len(arrivals.times))
    if warm_up.overloaded or station.mean_rate < RAREST:
        return RunPlan(0)
    overhead = rate * warm_up.minutes + station.on_charge + 20
    count = int(min(max(wanted / (6 * overhead), fewest), _USUAL_REPLICATIONS))
    count = max(count, math.ceil(wanted / max(_MOST_IN_A_REPLICATION, 6 * overhead)))
    longest = min(_LONGEST_SPAN, 1e6 * min(arrivals.sojourn)) if isinstance(arrivals, MMPP) else _LONGEST_SPAN
    # In a large network, starting so many short runs would take longer than running them.
    long_runs = max(math.ceil(_USUAL_REPLICATIONS * weight), math.ceil(wanted / max(_LONG_RUN, 6 * overhead)))
    most_batches = int(min(wanted / rate / _shortest_batch(station, arrivals, warm_up), _USUAL_REPLICATIONS))
    if batched := (2 * long_runs <= count and most_batches >= min(count, 10) and wanted / rate <= longest):
        count = most_batches
    span = wanted / rate / count
    if span > longest:
        count, span = max(count, min(math.ceil(count * span / longest), _MOST_SHORT_REPLICATIONS)), longest
    if period := cycle(arrivals):
        periods = max(1, round(span / period))
        count, span = max(fewest, round(count * span / (periods * period))), periods * period
        length = periods * ticks(period)
    batches = max(round(count / long_runs), 1) if batched else 1
    if batches > 1:
        count = long_runs
    if not period:
        span = wanted / rate / count / batches if batches > 1 else span
        length = max(ticks(span), 1)
    start = ticks(warm_up.minutes)
    return RunPlan(count, start, start + batches * length, rate * span * batches + overhead, batches)


def _shortest_batch(station: Station, arrivals: Stream, warm_up: WarmUp) -> float:
    """The minutes that make neighbouring stretches of one run all but independent."""
    keeps_its_phase = arrivals.dispersion(station.mean_rate) < 0.05 or (
        station.loses_customers and isinstance(station.recharge, Deterministic)
    )
    if keeps_its_phase or isinstance(arrivals, Custom):
        return math.inf
    levels = sum(arrivals.sojourn) if isinstance(arrivals, MMPP) else 0.0
    correlated = warm_up.correlated * HOUR / station.mean_rate
    return max(_BATCH * correlated, _BATCH * levels, 2 * station.recharge.horizon(1e-3 * station.recharge.expectation))
