"""The fill rate at every number of spares, by simulation."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from swapfill.model import Scenario, Station
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR
from swapfill.sim.fast import engine as fast
from swapfill.sim.running import capacity
from swapfill.sim.running.curve_search import Reading, SimulatedCurve, search_curve
from swapfill.sim.running.measure import Drawn, Job, Measures, Quantity, measure
from swapfill.sim.running.run import run
from swapfill.sim.running.run_plan import plan_run, share
from swapfill.sim.running.warmup import WarmUp, estimate_warm_up, plenty_of_spares
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios

__all__ = ["CurveRequest", "SimulatedCurve", "curve_requests", "curves_of", "readings_of"]

_LABEL = ", curves over spares"
_WITH_MANY_PASSES = 0.25  # of the customers, as each is served a dozen times or more
_MOST_WARMING_UP = 0.25  # of a station's customers; only counts that barely keep up would want more
_MOST_IN_A_TASK = 500_000  # customers; a station with more is spread over the workers
_NOBODY_IN_TIME = SimulatedCurve(np.zeros(1), np.zeros(1))

_Found = TypeVar("_Found")


@dataclass(frozen=True)
class CurveRequest:
    """A station whose spare counts all serve the same `customers`. `weight` is its share of the network's."""

    station: Station
    window: float
    seed: int
    customers: float
    weight: float
    counts: tuple[int, ...] = ()  # for `readings_of`

    @property
    def one_pass(self) -> bool:
        return fast.gives_needs(self.station, self.window)


def curve_requests(scenario: Scenario, seed: int, customers: float) -> list[CurveRequest]:
    """The network's `customers`, shared among its stations, whatever spares they have."""
    weights = scenario.weights
    active = int(np.count_nonzero(weights))
    requests = []
    for station, weight in zip(scenario.stations, weights.tolist(), strict=True):
        part = 1.0 if fast.gives_needs(station, scenario.window) else _WITH_MANY_PASSES
        requests.append(CurveRequest(station, scenario.window, seed, part * customers * share(weight, active), weight))
    return requests


def curves_of(requests: Sequence[CurveRequest], workers: Workers) -> Mapping[str, SimulatedCurve]:
    """Whole curves, by the names of their stations."""
    return _each(_curve, requests, workers)


def readings_of(requests: Sequence[CurveRequest], workers: Workers) -> Mapping[str, dict[int, Reading]]:
    """The fill rates at each request's `counts` alone."""
    return _each(_readings, requests, workers)


def _each(work: Callable[..., _Found], requests: Sequence[CurveRequest], workers: Workers) -> dict[str, _Found]:
    """Small stations are a task each, and a large one has all the workers."""
    small = [request for request in requests if request.customers <= _MOST_IN_A_TASK]
    found = {}
    if small:
        results = workers.map(work, small, label=f"Fast engine{_LABEL}", sizes=[one.customers for one in small])
        found = {request.station.name: result for request, result in zip(small, results, strict=True)}
    for request in requests:
        if request.station.name not in found:
            found[request.station.name] = work(request, workers)
    return {request.station.name: found[request.station.name] for request in requests}


class _Passes:
    """Serves one request's customers with any number of spares, from `first`, which keeps up, to `plenty`."""

    def __init__(self, request: CurveRequest, workers: Workers | None) -> None:
        station = request.station
        self.first, self.plenty = capacity.fewest_to_keep_up(station), plenty_of_spares(station)
        self._warm_up = self._shared_warm_up(request)
        plan = plan_run(station, self._warm_up, request.customers, request.weight)
        self.job = Job(station, plan, Measures(request.window), request.seed)
        self._workers = workers
        self._drawn: Drawn = {}

    def _shared_warm_up(self, request: CurveRequest) -> WarmUp:
        """One for every count, from those with the fewest spares and with the most."""
        station = request.station
        scarce = estimate_warm_up(station.replace(spares=min(request.counts, default=self.first)), rough=True)
        stocked = estimate_warm_up(station.replace(spares=self.plenty), rough=True)
        quick, slow = sorted((scarce, stocked), key=lambda warm_up: warm_up.minutes)
        most_minutes = _MOST_WARMING_UP * request.customers * HOUR / (station.mean_rate or 1.0)
        return replace(quick, minutes=max(quick.minutes, stocked.minutes, min(slow.minutes, most_minutes)))

    def every_count(self) -> Ratios:
        return self._measured("curve", 0, replace(self.job.measures, curve=True))

    def at(self, counts: Sequence[int]) -> tuple[Floats, Floats]:
        ratios = self._measured("by_spares", counts[0], replace(self.job.measures, spare_counts=tuple(counts)))
        return ratios.value, ratios.margin

    def _measured(self, figure: Quantity, spares: int, measures: Measures) -> Ratios:
        job = replace(self.job, station=self.job.station.replace(spares=spares), measures=measures)
        if self._workers is None:
            sums = measure(job, range(job.plan.replications), self._drawn)
        else:
            (outcome,) = run([job], [self._warm_up], self._workers, _LABEL)
            sums = outcome.sums
        return sums[figure].ratios(self._warm_up.correlated)


def _curve(request: CurveRequest, workers: Workers | None = None) -> SimulatedCurve:
    station = request.station
    if capacity.jammed(station) or station.fixed_swap_time > request.window:
        return _NOBODY_IN_TIME
    passes = _Passes(request, workers)
    if not passes.job.plan.replications:
        return _NOBODY_IN_TIME
    if request.one_pass:
        ratios = passes.every_count()
        return SimulatedCurve(np.maximum.accumulate(ratios.value), ratios.margin)

    # The batteries out of stock are about Poisson, so the curve rises near their mean, over a few of their sd.
    in_use = capacity.batteries_in_use(station)
    start = max(passes.first, int(in_use)) if station.loses_customers else passes.first
    step = max(round(math.sqrt(in_use) / 1.5), 1)
    return search_curve(passes.at, passes.first, min(start, passes.plenty), step, passes.plenty)


def _readings(request: CurveRequest, workers: Workers | None = None) -> dict[int, Reading]:
    values, margins = _Passes(request, workers).at(request.counts)
    return dict(zip(request.counts, map(Reading, values, margins), strict=True))
