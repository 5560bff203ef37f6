"""Running replications of one station past the collectors that were asked for."""

import copy
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from swapfill.model import Station
from swapfill.model.units import ticks
from swapfill.sim import simpy_model
from swapfill.sim.fast import engine as fast
from swapfill.sim.running.engines import FAST, Engine, named_engine
from swapfill.sim.running.run_plan import RunPlan
from swapfill.sim.sampling.customers import Block, customers
from swapfill.sim.statistics.batches import Batched
from swapfill.sim.statistics.collectors import COLLECTORS, Collector, Measures, Quantity, Route, Totals
from swapfill.sim.statistics.estimates import Sums
from swapfill.sim.visits import Visits

__all__ = ["Engine", "Job", "Measures", "Quantity", "Replication", "measure"]

Drawn = dict[int, Iterator[Block]]  # by replication; a copy of each gives its customers again


@dataclass(frozen=True)
class Job:
    station: Station
    plan: RunPlan
    measures: Measures
    seed: int
    engine: Engine = FAST

    def __post_init__(self) -> None:
        object.__setattr__(self, "engine", named_engine(self.engine))

    @property
    def passes(self) -> int:
        """How often the same customers are served, at most."""
        return 1 + len(self.measures.spare_counts) + (self.measures.versus is not None)

    def blocks(self, replication: int) -> Iterator[Block]:
        station, window = self.station, self.measures.window
        run_off = max(window if fast.gives_needs(station, window) else 0.0, station.recharge.expectation)
        return customers(station, self.seed, replication, about=self.plan.end + ticks(run_off))

    def departures(self, station: Station, blocks: Iterable[Block]) -> Iterator[Visits]:
        serve = fast.departures if self.engine.is_fast else simpy_model.departures
        return serve(station, blocks, self.plan.end)


class Replication:
    """One run of a job. Where it is served more than once, its customers are still drawn only once."""

    def __init__(self, job: Job, number: int, drawn: Drawn | None = None) -> None:
        self.job, self.number, self.station, self.measures = job, number, job.station, job.measures
        self.edges = job.plan.edges
        self._drawn = None
        if (job.passes > 1 or drawn is not None) and job.plan.fits_in_memory:
            self._drawn = ({} if drawn is None else drawn).setdefault(number, itertools.tee(job.blocks(number), 1)[0])

    def served(self, route: Route, *, spares: int | None = None, fast_engine: bool = False) -> Iterator[Batched]:
        job, window, end = self.job, self.measures.window, self.job.plan.end
        station = self.station if spares is None else self.station.model_copy(update={"spares": spares})
        blocks = job.blocks(self.number) if self._drawn is None else copy.copy(self._drawn)
        if route == "needs":  # which SimPy knows nothing of
            visits = fast.needs(station, window, blocks, end)
        elif route == "either" and job.engine.is_fast:
            visits = fast.visits(station, window, blocks, end)
        else:
            visits = fast.departures(station, blocks, end) if fast_engine else job.departures(station, blocks)
        return (Batched.of(block, self.edges) for block in visits if len(block))

    def totals(self) -> Totals:
        """One pass serves all collectors, unless some want departures and others needs."""
        collectors = [kind(self) for kind in COLLECTORS if kind.wanted(self.station, self.measures)]
        routes = {collector.route for collector in collectors}
        main: Route = "departures" if "departures" in routes or not self.job.engine.is_fast else "either"
        apart = [collector for collector in collectors if collector.route == "needs" and main == "departures"]
        totals = self._pass(main, [collector for collector in collectors if collector not in apart])
        return totals | self._pass("needs", apart) if apart else totals

    def _pass(self, route: Route, collectors: list[Collector]) -> Totals:
        counted = np.zeros(len(self.edges) - 1)
        for batched in self.served(route):
            counted += batched.sizes
            for collector in collectors:
                collector.add(batched)
        return {figure: pair for collector in collectors for figure, pair in collector.totals(counted[:, None]).items()}


def measure(job: Job, replications: Iterable[int], drawn: Drawn | None = None) -> dict[Quantity, Sums]:
    """`drawn` keeps the customers for a later call with other spares, chargers or bays."""
    pairs = defaultdict(list)
    for number in replications:
        for figure, pair in Replication(job, number, drawn).totals().items():
            pairs[figure].append(pair)
    return {figure: Sums.of(totals) for figure, totals in pairs.items()}
