"""Simulating a scenario, for a set number of customers or until its interval is narrow enough."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from swapfill.model import Scenario
from swapfill.model.units import HOUR, ticks
from swapfill.sim.running.measure import Engine, Figure, Job, Measures
from swapfill.sim.running.plan import Plan, plan, share
from swapfill.sim.running.run import Outcome, find_warm_ups, run
from swapfill.sim.running.warmup import WarmUp
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios

_SLICE = 120_000  # customers that SimPy checks, across the network
_LEAST_IN_A_SLICE = 40
_MOST_IN_A_SLICE = 150_000  # in one replication, warm-up included


@dataclass(frozen=True)
class NetworkRun:
    scenario: Scenario
    jobs: Sequence[Job]
    outcomes: Sequence[Outcome]

    def weighted(self, parts: Sequence[Ratios]) -> Ratios:
        # Summed in the order of the names, so that the order of the stations does not touch the last digit.
        order = sorted(range(len(parts)), key=lambda i: self.scenario.stations[i].name)
        return Ratios.weighted([parts[i] for i in order], self.scenario.weights[order])

    def rows(self, figure: Figure) -> list[Ratios]:
        """The network's, then each station's."""
        parts = [outcome.ratios(figure) for outcome in self.outcomes]
        return [self.weighted(parts), *parts]

    @cached_property
    def fill_rates(self) -> list[Ratios]:
        return self.rows("fill")

    @property
    def unsettled(self) -> list[str]:
        """The stations whose warm-up had to be cut short."""
        pairs = zip(self.scenario.stations, self.outcomes, strict=True)
        return [station.name for station, outcome in pairs if not outcome.warm_up.settled]


def half_width(found: NetworkRun) -> float:
    return found.fill_rates[0].estimate().half_width


class Simulator:
    """One scenario, whose stations all have their spares, on one seed. `versus` is it with other spares."""

    def __init__(self, scenario: Scenario, seed: int, workers: Workers, *, versus: Scenario | None = None) -> None:
        self.scenario, self.seed, self.workers, self.versus = scenario, seed, workers, versus

    @cached_property
    def warm_ups(self) -> list[WarmUp]:
        own = find_warm_ups(self.scenario.stations, self.seed, self.workers)
        if self.versus is None:
            return own
        pairs = zip(own, find_warm_ups(self.versus.stations, self.seed, self.workers), strict=True)
        return [max(pair, key=lambda each: (each.overloaded, not each.settled, each.minutes)) for pair in pairs]

    def plans(self, customers: float, least: float = 0) -> list[Plan]:
        weights = self.scenario.weights
        active = int((weights > 0).sum())
        return [
            plan(station, warm_up, max(customers * share(weight, active), least), weight)
            for station, warm_up, weight in zip(self.scenario.stations, self.warm_ups, weights, strict=True)
        ]

    def jobs(self, plans: Sequence[Plan], measures: Measures, engine: Engine) -> list[Job]:
        others = [station.stock for station in self.versus.stations] if self.versus else [None] * len(plans)
        return [
            Job(station, own_plan, measures if other is None else replace(measures, versus=other), self.seed, engine)
            for station, own_plan, other in zip(self.scenario.stations, plans, others, strict=True)
        ]

    def run(self, measures: Measures, engine: Engine, customers: float) -> NetworkRun:
        return self._run(self.jobs(self.plans(customers), measures, engine))

    def run_until(
        self,
        measures: Measures,
        engine: Engine,
        *,
        precision: float,
        first: float,
        most: float,
        width: Callable[[NetworkRun], float] = half_width,
    ) -> NetworkRun:
        """Lengthen the run until the half-width is at most `precision`, or it has `most` customers."""
        customers = min(first, most)
        found = self.run(measures, engine, customers)
        while customers < most and precision < (reached := width(found)) < math.inf:
            counted = max(customers, float(found.fill_rates[0].customers[0]))
            customers = min(counted * min(max(1.2 * (reached / precision) ** 2, 1.5), 100), most)
            jobs = self.jobs(self.plans(customers), measures, engine)
            if jobs == found.jobs:  # a replay with nothing random in it
                break
            found = self._run(jobs)
        return found

    def engine_check(self, window: float, customers: float) -> NetworkRun:
        """SimPy on the start of the same replications, with each customer set against the fast engine."""
        plans = self.plans(min(customers, _SLICE), _LEAST_IN_A_SLICE)
        for index, (station, each) in enumerate(zip(self.scenario.stations, plans, strict=True)):
            if each.cost > _MOST_IN_A_SLICE:
                # Too long for SimPy to reach a fair estimate: compare the first customers, and count none.
                size = max(_SLICE * share(self.scenario.weights[index], len(plans)), _LEAST_IN_A_SLICE)
                first = next(Job(station, each, Measures(window), self.seed, "fast").blocks(0)).arrivals[0]
                end = int(first) + ticks(size * HOUR / station.mean_rate)
                plans[index] = Plan(1, end, end, size)
            elif each.replications > 64:
                plans[index] = replace(each, replications=64)
        return self._run(self.jobs(plans, Measures(window, check=True), "simpy"))

    def _run(self, jobs: Sequence[Job]) -> NetworkRun:
        return NetworkRun(self.scenario, jobs, run(jobs, self.warm_ups, self.workers))
