"""The fill rate at every number of spares, by simulation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from swapfill.model import Scenario, Station
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR
from swapfill.sim.fast import engine as fast
from swapfill.sim.running import capacity
from swapfill.sim.running.curve_search import SimulatedCurve, search_curve
from swapfill.sim.running.measure import Drawn, Job, Measures, measure
from swapfill.sim.running.run import run
from swapfill.sim.running.run_plan import plan_run, share
from swapfill.sim.running.warmup import WarmUp, estimate_warm_up, plenty_of_spares
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios, Sums

__all__ = ["SimulatedCurve", "simulated_curves"]

_LABEL = ", curves over spares"
_WITH_MANY_PASSES = 0.25  # of the customers, as each is served a dozen times or more
_MOST_WARMING_UP = 0.25  # of a station's customers; only counts that barely keep up would want more
_MOST_IN_A_TASK = 500_000  # customers; a station with more is spread over the workers
_NOBODY_IN_TIME = SimulatedCurve(np.zeros(1), np.zeros(1))

_Request = tuple[Station, float, float]  # a station, its customers and its weight


def simulated_curves(scenario: Scenario, seed: int, workers: Workers, customers: float) -> list[SimulatedCurve]:
    """One for each station, whatever spares it has. All its counts serve the same customers."""
    weights = scenario.weights
    active = int(np.count_nonzero(weights))
    requests = []
    for station, weight in zip(scenario.stations, weights.tolist(), strict=True):
        part = 1.0 if fast.gives_needs(station, scenario.window) else _WITH_MANY_PASSES
        requests.append((station, part * customers * share(weight, active), weight))
    curve_of = partial(_curve, window=scenario.window, seed=seed)
    small = [request for request in requests if request[1] <= _MOST_IN_A_TASK]
    sizes = [request[1] for request in small]
    curves = workers.map(curve_of, small, label=f"Fast engine{_LABEL}", sizes=sizes) if small else []
    by_name = {request[0].name: curve for request, curve in zip(small, curves, strict=True)}
    return [by_name.get(request[0].name) or curve_of(request, workers=workers) for request in requests]


def _curve(request: _Request, *, window: float, seed: int, workers: Workers | None = None) -> SimulatedCurve:
    station, customers, weight = request
    if capacity.jammed(station) or station.slack(window) < 0:
        return _NOBODY_IN_TIME
    first, plenty = capacity.fewest_to_keep_up(station), plenty_of_spares(station)
    scarce, stocked = (estimate_warm_up(station.replace(spares=spares), rough=True) for spares in (first, plenty))
    warm_up = _shared(scarce, stocked, _MOST_WARMING_UP * customers * HOUR / (station.mean_rate or 1.0))
    job = Job(station, plan_run(station, warm_up, customers, weight), Measures(window), seed, "fast")
    if not job.plan.replications:
        return _NOBODY_IN_TIME
    drawn: Drawn = {}

    def sums(spares: int, measures: Measures) -> dict[str, Sums]:
        asked = replace(job, station=station.replace(spares=spares), measures=measures)
        if workers is None:
            return dict(measure(asked, range(job.plan.replications), drawn).items())
        return dict(run([asked], [warm_up], workers, _LABEL)[0].sums.items())

    if fast.gives_needs(station, window):
        ratios = sums(0, Measures(window, curve=True))["curve"].ratios(warm_up.correlated)
        return SimulatedCurve(np.maximum.accumulate(ratios.value), ratios.margin)

    def at(counts: Sequence[int]) -> Ratios:
        return sums(counts[0], Measures(window, spare_counts=tuple(counts)))["by_spares"].ratios(warm_up.correlated)

    return _searched(station, at, first, plenty)


def _searched(station: Station, at: Callable[[Sequence[int]], Ratios], first: int, plenty: int) -> SimulatedCurve:
    def values_and_margins(counts: Sequence[int]) -> tuple[Floats, Floats]:
        ratios = at(counts)
        return ratios.value, ratios.margin

    in_use = capacity.batteries_in_use(station)
    start = min(max(first, int(in_use)) if station.loses_customers else first, plenty)
    return search_curve(values_and_margins, first, start, max(round(math.sqrt(in_use) / 1.5), 1), plenty)


def _shared(scarce: WarmUp, stocked: WarmUp, most_minutes: float) -> WarmUp:
    """One warm-up for every count, from those with the fewest spares and with the most."""
    quick, slow = sorted((scarce, stocked), key=lambda warm_up: warm_up.minutes)
    return replace(quick, minutes=max(quick.minutes, stocked.minutes, min(slow.minutes, most_minutes)))
