"""How a number of customers is shared among stations and replications."""

import math
from dataclasses import dataclass

import numpy as np

from swapfill.model import MMPP, Custom, Deterministic, Station, Stream, Trace
from swapfill.model.arrays import Ints
from swapfill.model.units import DAY, HOUR, ticks
from swapfill.sim.running import capacity
from swapfill.sim.running.cycles import common_cycle, measured_cycle
from swapfill.sim.running.warmup import RAREST, WarmUp
from swapfill.sim.sampling.customers import FOREVER

_USUAL_REPLICATIONS = 32
_MOST_IN_A_REPLICATION = 4e6  # customers; keeps a task short
_LONG_RUN = 500_000  # customers, beside whom the start of a replication costs nothing
_WORTH_A_START = 6  # times its overhead, that a replication should count
_A_SHORT_RUN = 30_000  # customers, whom SimPy serves in about a second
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


def plan_run(
    station: Station, warm_up: WarmUp, wanted: float, weight: float, also_whole: float | None = None
) -> RunPlan:
    """A plan that counts about `wanted` customers. It does not depend on the engine.

    `weight` is the station's share of the network's customers. Spans are whole cycles, and multiples of `also_whole`.
    """
    arrivals, rate = station.arrivals, station.mean_rate / HOUR
    fewest = min(max(math.ceil(_USUAL_REPLICATIONS * weight), 2), 10)
    if isinstance(arrivals, Trace):
        return _replays(station, arrivals, warm_up, wanted, fewest)
    if warm_up.overloaded or station.mean_rate < RAREST:
        return RunPlan(0)
    period = common_cycle(measured_cycle(station), also_whole)
    if not warm_up.standard and fewest * rate * DAY <= max(2 * wanted, _A_SHORT_RUN * weight):
        period = common_cycle(period, DAY)  # a user's rule may follow the time of day
    overhead = rate * warm_up.minutes + station.on_charge + 20  # customers who are simulated and not counted
    minutes, longest = wanted / rate, _longest_span(arrivals)

    observations = int(min(max(wanted / (_WORTH_A_START * overhead), fewest), _USUAL_REPLICATIONS))
    observations = max(observations, math.ceil(wanted / max(_MOST_IN_A_REPLICATION, _WORTH_A_START * overhead)))
    # In a large network, starting so many short runs would take longer than running them.
    long_runs = math.ceil(max(_USUAL_REPLICATIONS * weight, wanted / max(_LONG_RUN, _WORTH_A_START * overhead)))
    most_batches = int(min(minutes / _shortest_batch(station, arrivals, warm_up), _USUAL_REPLICATIONS))
    batched = 2 * long_runs <= observations and most_batches >= min(observations, 10) and minutes <= longest
    if batched:
        observations = most_batches

    span = minutes / observations
    if span > longest:
        observations = max(observations, min(math.ceil(minutes / longest), _MOST_SHORT_REPLICATIONS))
        span = longest
    if period:
        periods = max(1, round(span / period))
        observations = max(fewest, round(observations * span / (periods * period)))
        span = periods * period
    batches = max(round(observations / long_runs), 1) if batched else 1
    replications = long_runs if batches > 1 else observations
    if batches > 1 and not period:
        span = minutes / replications / batches
    length = periods * ticks(period) if period else max(ticks(span), 1)
    start = ticks(warm_up.minutes)
    return RunPlan(replications, start, start + batches * length, rate * span * batches + overhead, batches)


def _replays(station: Station, trace: Trace, warm_up: WarmUp, wanted: float, fewest: int) -> RunPlan:
    size = len(trace.times)
    if not size:
        return RunPlan(0)
    if warm_up.standard and capacity.clockwork(station):
        return RunPlan(1, cost=size)
    most = max(_MOST_SHORT_REPLICATIONS, wanted / 5000)  # of a short trace; each replay costs a start
    return RunPlan(max(round(min(wanted / size, most)), fewest), cost=size)


def _longest_span(arrivals: Stream) -> float:
    """Modulated arrivals take time for each change of level, also where nobody comes."""
    return min(_LONGEST_SPAN, 1e6 * min(arrivals.sojourn)) if isinstance(arrivals, MMPP) else _LONGEST_SPAN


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
