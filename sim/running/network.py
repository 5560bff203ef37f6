"""Simulating a scenario, for a set number of customers or until its interval is narrow enough."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from swapfill.model import InputError, Scenario
from swapfill.model.units import HOUR, ticks
from swapfill.sim.running.engines import FAST, SIMPY, Engine
from swapfill.sim.running.measure import Job, Measures
from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.running.pairs import Pair
from swapfill.sim.running.run import find_warm_ups, run
from swapfill.sim.running.run_plan import RunPlan, plan_run, share
from swapfill.sim.running.warmup import WarmUp
from swapfill.sim.running.workers import Workers

__all__ = ["LongRunWarning", "NetworkRun", "Simulator", "half_width"]

_SLICE = 120_000  # customers that SimPy checks, across the network
_LEAST_IN_A_SLICE = 40
_MOST_IN_A_SLICE = 150_000  # in one replication, warm-up included


class LongRunWarning(UserWarning):
    """A run is about to simulate far more customers than were asked for."""


def half_width(network_run: NetworkRun) -> float:
    return network_run.fill_rates.network.estimate().half_width


def _rounded(customers: float) -> int:
    return int(float(f"{customers:.2g}"))


class Simulator:
    """One scenario, whose stations all have their spares, on one seed and one engine.

    `versus` is a second scenario with stations of the same names. It is served on the same random numbers.
    """

    def __init__(
        self, scenario: Scenario, seed: int, workers: Workers, engine: Engine = FAST, *, versus: Scenario | None = None
    ) -> None:
        self.scenario = scenario
        self.seed = seed
        self.workers = workers
        self.engine = engine
        self.versus = versus

    @cached_property
    def warm_ups(self) -> list[WarmUp]:
        return find_warm_ups(self.scenario.stations, self.seed, self.workers, self.engine)

    @cached_property
    def _pairs(self) -> list[Pair]:
        if self.versus is None:
            return []
        theirs = find_warm_ups(self.versus.stations, self.seed, self.workers, self.engine)
        sides = zip(self.scenario.stations, self.versus.stations, self.warm_ups, theirs, strict=True)
        return [Pair(*side) for side in sides]

    def plans(self, customers: float, least: float = 0) -> list[RunPlan]:
        weights = self.scenario.weights
        if self.versus is not None:
            weights = (weights + self.versus.weights) / 2
        active = int((weights > 0).sum())
        asked = [(max(customers * share(weight, active), least), weight) for weight in weights.tolist()]
        if self._pairs:
            return [pair.plan(*own) for pair, own in zip(self._pairs, asked, strict=True)]
        stations = zip(self.scenario.stations, self.warm_ups, asked, strict=True)
        return [plan_run(station, warm_up, *own) for station, warm_up, own in stations]

    def jobs(self, plans: Sequence[RunPlan], measures: Measures, engine: Engine | None = None) -> list[Job]:
        stations = zip(self.scenario.stations, plans, strict=True)
        return [Job(station, own_plan, measures, self.seed, engine or self.engine) for station, own_plan in stations]

    def run(self, measures: Measures, customers: float) -> NetworkRun:
        return self._run(self._sized_jobs(measures, customers))

    def run_until(
        self,
        measures: Measures,
        *,
        precision: float,
        first: float,
        most: float,
        width: Callable[[NetworkRun], float] = half_width,
    ) -> NetworkRun:
        """Lengthen the run until the half-width is at most `precision`, or it has `most` customers."""
        customers = min(first, most)
        latest = self._run(self._sized_jobs(measures, customers), ", pilot run" if customers < most else "")
        while customers < most:
            reached = width(latest)
            if not precision < reached < math.inf:
                break
            counted = max(customers, float(latest.fill_rates.network.customers[0]))
            growth = 1.2 * (reached / precision) ** 2  # the width falls with the root of the length
            customers = min(counted * min(max(growth, 1.5), 100), most)
            jobs = self._sized_jobs(measures, customers)
            if jobs == latest.jobs:  # a trace, replayed as often as it will be
                break
            latest = self._run(jobs, f", {_rounded(customers):,} customers")
        return latest

    def counted(self, customers: float) -> float:
        """How many a run would count if asked for so many. Whole periods make it more, and a short trace fewer."""
        pairs = zip(self.plans(customers), self.scenario.stations, strict=True)
        return math.fsum(own_plan.counted(station) for own_plan, station in pairs)

    def _sized_jobs(self, measures: Measures, customers: float) -> list[Job]:
        """A run far longer than was asked for says so at once, or if it would take hours, is refused."""
        engine, plans = self.engine, self.plans(customers)
        total = math.fsum(own_plan.cost * own_plan.replications for own_plan in plans)
        if total > max(10 * customers, engine.noticeable):
            size = f"whole periods and warm-ups make this a run of {_rounded(total):,} customers"
            if total > max(1000 * customers, 100 * engine.noticeable):
                raise InputError(
                    f"customers: {size}, where {customers:,.0f} were asked for. Shorten the period or lower the "
                    f"rate; or to run it all the same, ask for {_rounded(total / 100):,}"
                )
            warnings.warn(f"This will take a while: {size}.", LongRunWarning, stacklevel=2)
        return self.jobs(plans, measures, engine)

    def engine_check(self, window: float, customers: float) -> NetworkRun:
        """SimPy on the start of the same replications, with each customer set against the fast engine."""
        plans = self.plans(min(customers, _SLICE), _LEAST_IN_A_SLICE)
        for index, (station, own_plan) in enumerate(zip(self.scenario.stations, plans, strict=True)):
            if own_plan.cost > _MOST_IN_A_SLICE:
                # Too long for SimPy to reach a fair estimate: compare the first customers, and count none.
                size = max(_SLICE * share(self.scenario.weights[index], len(plans)), _LEAST_IN_A_SLICE)
                first = next(Job(station, own_plan, Measures(window), self.seed).blocks(0)).arrivals[0]
                end = int(first) + ticks(size * HOUR / station.mean_rate)
                plans[index] = RunPlan(1, end, end, size)
            elif own_plan.replications > 64:
                plans[index] = replace(own_plan, replications=64)
        return self._run(self.jobs(plans, Measures(window, check=True), SIMPY), ", checking the fast engine")

    def _run(self, jobs: Sequence[Job], label: str = "") -> NetworkRun:
        if self.versus is None:
            return NetworkRun(self.scenario, jobs, run(jobs, self.warm_ups, self.workers, label))
        joint = run(
            [pair.job(job) for pair, job in zip(self._pairs, jobs, strict=True)], self.warm_ups, self.workers, label
        )
        own, theirs = zip(*(pair.parted(both) for pair, both in zip(self._pairs, joint, strict=True)), strict=True)
        their_jobs = [replace(job, station=station) for job, station in zip(jobs, self.versus.stations, strict=True)]
        return NetworkRun(self.scenario, jobs, own, NetworkRun(self.versus, their_jobs, theirs))
