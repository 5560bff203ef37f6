"""Running replications of one station past the collectors that were asked for."""

import copy
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from swapfill.model import InputError, Station
from swapfill.model.arrays import Ints
from swapfill.model.units import ticks
from swapfill.sim import simpy_model
from swapfill.sim.fast import engine as fast
from swapfill.sim.running.engines import FAST, Engine
from swapfill.sim.running.run_plan import RunPlan
from swapfill.sim.sampling.customers import Block, customers
from swapfill.sim.sampling.streams import Streams
from swapfill.sim.statistics.batches import Batched
from swapfill.sim.statistics.collectors import COLLECTORS, Collector, Key, Measures, Quantity, Route, Totals
from swapfill.sim.statistics.estimates import Sums, products
from swapfill.sim.visits import Meter, Visits

__all__ = ["Job", "Measures", "Quantity", "Replication", "measure"]

Drawn = dict[int, Iterator[Block]]  # by replication; a copy of each gives its customers again

_PAIRED: tuple[Quantity, ...] = ("fill", "energy", "cost")
_DRAWN_FROM = ("name", "rate", "arrivals", "recharge", "patience", "removal", "installation")
_MOST_GROUPS = 100


@dataclass(frozen=True)
class Job:
    """`versus` is another station to serve on the same random numbers."""

    station: Station
    plan: RunPlan
    measures: Measures
    seed: int
    engine: Engine = FAST
    versus: Station | None = None

    @property
    def passes(self) -> int:
        """How often the same customers are served, at most."""
        return 1 + len(self.measures.spare_counts) + (self.versus is not None)

    def blocks(self, replication: int) -> Iterator[Block]:
        station, window = self.station, self.measures.window
        run_off = max(window if station.ample else 0.0, station.recharge.expectation)
        return customers(station, self.seed, replication, about=self.plan.end + ticks(run_off))

    def departures(
        self, replication: int, station: Station, blocks: Iterable[Block], meter: Meter | None = None
    ) -> Iterator[Visits]:
        model = self.engine.model
        if model is None:
            return fast.departures(station, blocks, self.plan.end, meter)
        rng = Streams(self.seed, station.name, replication)("model")
        return map(
            _with_few_groups, simpy_model.departures(station, blocks, self.plan.end, model=model, rng=rng, meter=meter)
        )


def _with_few_groups(visits: Visits) -> Visits:
    if len(visits.group_names) > _MOST_GROUPS:
        raise InputError(
            f"model: it names {len(visits.group_names):,} groups, past the limit of {_MOST_GROUPS}; "
            "for each customer's own figures, ask for records"
        )
    return visits


class Replication:
    """One run of a job. Where it is served more than once, its customers are still drawn only once."""

    def __init__(self, job: Job, number: int, drawn: Drawn | None = None) -> None:
        self.job = job
        self.number = number
        self.station = job.station
        self.measures = job.measures
        self.edges = job.plan.edges
        self.standard = job.engine.standard
        self._kept: Drawn | None = None
        if (job.passes > 1 or drawn is not None) and job.plan.fits_in_memory:
            self._kept = {} if drawn is None else drawn
            self._kept.setdefault(number, itertools.tee(job.blocks(number), 1)[0])

    def served(
        self, route: Route, *, spares: int | None = None, fast_engine: bool = False, meter: Meter | None = None
    ) -> Iterator[Batched]:
        job, window, end = self.job, self.measures.window, self.job.plan.end
        station = self.station if spares is None else self.station.model_copy(update={"spares": spares})
        blocks = job.blocks(self.number) if self._kept is None else copy.copy(self._kept[self.number])
        if route == "needs":  # which SimPy knows nothing of
            visits = fast.needs(station, window, blocks, end)
        elif route == "either" and job.engine.is_fast:
            visits = fast.visits(station, window, blocks, end)
        elif fast_engine:
            visits = fast.departures(station, blocks, end)
        else:
            visits = job.departures(self.number, station, blocks, meter)
        return (Batched(block, self.edges) for block in visits if len(block))

    def totals(self) -> Totals:
        """One pass serves all collectors, unless some want departures and others needs."""
        collectors = [kind(self) for kind in COLLECTORS if kind.wanted(self)]
        if self.job.engine.is_fast and all(collector.route != "departures" for collector in collectors):
            totals = self._pass("either", collectors)
        else:
            totals = self._pass("departures", [collector for collector in collectors if collector.route != "needs"])
            totals |= self._pass("needs", [collector for collector in collectors if collector.route == "needs"])
        return totals if self.job.versus is None else totals | self._of_the_other(self.job.versus, totals)

    def _pass(self, route: Route, collectors: Sequence[Collector]) -> Totals:
        if not collectors:
            return {}
        meters = [collector.meter for collector in collectors if collector.meter]

        def meter(starts: Ints, ends: Ints) -> None:
            for each in meters:
                each(starts, ends)

        counted = np.zeros(len(self.edges) - 1)
        for batched in self.served(route, meter=meter if meters else None):
            counted += batched.sizes
            for collector in collectors:
                collector.add(batched)
        return {key: pair for collector in collectors for key, pair in collector.totals(counted[:, None]).items()}

    def _of_the_other(self, other: Station, own: Totals) -> Totals:
        """The other station's totals, and their products with this one's, from which the covariance follows."""
        same_customers = all(getattr(other, key) == getattr(self.station, key) for key in _DRAWN_FROM)
        job = replace(self.job, station=other, versus=None)
        theirs = Replication(job, self.number, self._kept if same_customers else None).totals()
        totals: Totals = {("other", key): pair for key, pair in theirs.items()}
        for quantity in _PAIRED:
            if quantity in own and quantity in theirs:
                totals["products", quantity] = products(own[quantity], theirs[quantity])
        return totals


def measure(job: Job, replications: Iterable[int], drawn: Drawn | None = None) -> dict[Key, Sums]:
    """`drawn` keeps the customers for a later call with other spares, chargers or bays."""
    pairs = defaultdict(list)
    for number in replications:
        for key, pair in Replication(job, number, drawn).totals().items():
            pairs[key].append(pair)
    return {key: Sums.of(totals) for key, totals in pairs.items()}
