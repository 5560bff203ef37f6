"""Simulating many stations: cutting the work into tasks, and putting the summaries together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from swapfill.model import InputError, Station
from swapfill.sim.running.engines import FAST, Engine
from swapfill.sim.running.measure import Job, Quantity, measure
from swapfill.sim.running.warmup import WarmUp, find_warm_up
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios, Sums

_WORTH_THREADS = 12_000  # customers in a replication of the fast engine; a shorter one mostly runs Python

_Piece = tuple[Job, range]


@dataclass(frozen=True)
class Outcome:
    """What was measured at one station."""

    warm_up: WarmUp
    sums: dict[Quantity, Sums]

    def ratios(self, figure: Quantity) -> Ratios:
        if self.warm_up.overloaded:
            return Ratios.fixed(0.0)  # the queue grows without end, so in the long run nobody is in time
        return self.sums[figure].ratios(self.warm_up.correlated) if self.sums else Ratios.fixed(None)

    def losses(self, figure: Quantity) -> Ratios:
        """A figure of those lost, which is 0 for certain where nobody can leave."""
        if figure in self.sums:
            return self.sums[figure].ratios(self.warm_up.correlated)
        counted = self.ratios("hours" if figure == "lost_hours" else "fill")
        nothing = np.zeros_like(counted.value)
        return replace(counted, value=nothing, variance=nothing, bias=nothing, correlated=nothing)

    @property
    def compared(self) -> int:
        return int(self.sums["mismatches"].count) if self.sums else 0

    @property
    def mismatches(self) -> int:
        return int(self.sums["mismatches"].total) if self.sums else 0


def find_warm_ups(stations: Sequence[Station], seed: int, workers: Workers, engine: Engine = FAST) -> list[WarmUp]:
    find = partial(_find_some_warm_ups, seed=seed, engine=engine)
    if engine.standard and all(station.ample for station in stations):
        return find(stations)
    parts = [stations[start : start + 8] for start in range(0, len(stations), 8)]
    done = workers.map(find, parts, label="Finding the warm-up", holds_gil=not engine.standard)
    return [warm_up for part in done for warm_up in part]


def run(jobs: Sequence[Job], warm_ups: Sequence[WarmUp], workers: Workers, label: str = "") -> list[Outcome]:
    """Run jobs that share an engine."""
    engine: Engine = jobs[0].engine
    costs = [(job.plan.cost + engine.start) * (1 + job.passes) / 2 for job in jobs]  # drawing is half of a pass
    total = math.fsum(cost * job.plan.replications for cost, job in zip(costs, jobs, strict=True))
    if total > engine.most:
        raise InputError(
            f"customers: this run needs {total:.2g} with its warm-ups and whole periods, past the limit of "
            f"{engine.most:.0g} for the engine {engine.name!r}"
        )
    # How a station is cut up depends on it alone, so its sums are added in the same order on any machine.
    fill = engine.task * min(max(total / engine.task / 64, 1), 6)
    tasks: list[list[_Piece]] = []
    owners: list[int] = []
    sizes: list[float] = []
    for index, (job, cost) in enumerate(zip(jobs, costs, strict=True)):
        step = max(1, int(engine.task / cost))
        for first in range(0, job.plan.replications, step):
            replications = range(first, min(first + step, job.plan.replications))
            if not tasks or sizes[-1] >= fill:
                tasks.append([])
                sizes.append(0.0)
            tasks[-1].append((job, replications))
            sizes[-1] += cost * len(replications)
            owners.append(index)
    sums: list[dict[Quantity, Sums]] = [{} for _ in jobs]
    holds_gil = not engine.is_fast or total < _WORTH_THREADS * sum(job.plan.replications for job in jobs)
    brief = total < engine.worth_processes
    results = workers.map(
        _measure_some, tasks, label=engine.label + label, sizes=sizes, holds_gil=holds_gil, brief=brief
    )
    for index, part in zip(owners, (piece for task in results for piece in task), strict=True):
        sums[index] = {key: sums[index][key] + value for key, value in part.items()} if sums[index] else part
    return [Outcome(*pair) for pair in zip(warm_ups, sums, strict=True)]


def _find_some_warm_ups(stations: Sequence[Station], seed: int, engine: Engine) -> list[WarmUp]:
    return [find_warm_up(station, seed, engine) for station in stations]


def _measure_some(pieces: list[_Piece]) -> list[dict[Quantity, Sums]]:
    return [measure(*piece) for piece in pieces]
