"""Simulating many stations: cutting the work into tasks, and putting the summaries together."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from swapfill.model import InputError, Station
from swapfill.sim.running.engines import FAST, Engine
from swapfill.sim.running.measure import Job, measure
from swapfill.sim.running.outcomes import Outcome
from swapfill.sim.running.warmup import WarmUp, find_warm_up
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.collectors import Key
from swapfill.sim.statistics.estimates import Sums

__all__ = ["Outcome", "find_warm_ups", "run"]

_WORTH_THREADS = 12_000  # customers in a replication of the fast engine; a shorter one mostly runs Python


class _Piece(NamedTuple):
    owner: int  # the job's place among all
    job: Job
    replications: range
    size: float  # customers


def find_warm_ups(stations: Sequence[Station], seed: int, workers: Workers, engine: Engine = FAST) -> list[WarmUp]:
    find = partial(_find_some_warm_ups, seed=seed, engine=engine)
    if engine.standard and all(station.ample for station in stations):
        return find(stations)
    parts = [stations[start : start + 8] for start in range(0, len(stations), 8)]
    done = workers.map(find, parts, label="Finding the warm-up", holds_gil=not engine.standard)
    return [warm_up for part in done for warm_up in part]


def run(jobs: Sequence[Job], warm_ups: Sequence[WarmUp], workers: Workers, label: str = "") -> list[Outcome]:
    """Run jobs that share an engine."""
    engine = jobs[0].engine
    total = math.fsum(_cost(job) * job.plan.replications for job in jobs)
    if total > engine.most:
        raise InputError(
            f"customers: this run needs {total:.2g} with its warm-ups and whole periods, past the limit of "
            f"{engine.most:.0g} for the engine {engine.name!r}"
        )
    tasks = _tasks(jobs, engine.task * min(max(total / engine.task / 64, 1), 6))
    results = workers.map(
        _measure_some,
        tasks,
        label=engine.label + label,
        sizes=[sum(piece.size for piece in task) for task in tasks],
        holds_gil=not engine.is_fast or total < _WORTH_THREADS * sum(job.plan.replications for job in jobs),
        brief=total < engine.worth_processes,
    )
    sums: list[dict[Key, Sums]] = [{} for _ in jobs]
    for task, parts in zip(tasks, results, strict=True):
        for piece, part in zip(task, parts, strict=True):
            own = sums[piece.owner]
            own |= {key: own[key] + more if key in own else more for key, more in part.items()}
    return [Outcome(*pair) for pair in zip(warm_ups, sums, strict=True)]


def _cost(job: Job) -> float:
    """Of one replication, in customers. Drawing them is half of a pass."""
    return (job.plan.cost + job.engine.start) * (1 + job.passes) / 2


def _tasks(jobs: Sequence[Job], fill: float) -> list[list[_Piece]]:
    """Each of about `fill` customers.

    How a station is cut into pieces depends on it alone, so its sums are added in the same order on any machine.
    """
    tasks: list[list[_Piece]] = []
    size = math.inf
    for owner, job in enumerate(jobs):
        cost, count = _cost(job), job.plan.replications
        step = max(1, int(job.engine.task / cost))
        for first in range(0, count, step):
            if size >= fill:
                tasks.append([])
                size = 0.0
            replications = range(first, min(first + step, count))
            tasks[-1].append(_Piece(owner, job, replications, cost * len(replications)))
            size += tasks[-1][-1].size
    return tasks


def _find_some_warm_ups(stations: Sequence[Station], seed: int, engine: Engine) -> list[WarmUp]:
    return [find_warm_up(station, seed, engine) for station in stations]


def _measure_some(pieces: list[_Piece]) -> list[dict[Key, Sums]]:
    return [measure(piece.job, piece.replications) for piece in pieces]
