"""`simulate`'s curve over spares: each count with an interval of its own, and none interpolated."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

from swapfill.model import InputError, Station
from swapfill.model.errors import brief
from swapfill.sim.fast import engine as fast
from swapfill.sim.running import capacity
from swapfill.sim.running.measure import Job, Measures
from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.running.run import run
from swapfill.sim.running.run_plan import plan_run, share
from swapfill.sim.running.warmup import WarmUp, estimate_warm_up
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.simulated_curves import curve_requests, curves_of

_MOST_COUNTS = 2000  # at one station
_ALIKE = 16  # counts whose warm-ups are within this factor share a run


@dataclass(frozen=True)
class _SharedRun:
    job: Job
    warm_ups: dict[int, WarmUp]  # by spares


def every_count(network_run: NetworkRun, workers: Workers, customers: float) -> list[list[Estimate | None]]:
    """For each station, from 0 spares to where more do not help. None where so few overload it."""
    scenario, seed = network_run.scenario, network_run.jobs[0].seed
    curves: dict[str, list[Estimate | None]] = {}
    in_passes = []
    for station, outcome in zip(scenario.stations, network_run.outcomes, strict=True):
        if fast.gives_needs(station, scenario.window) or not station.mean_rate:
            curves[station.name] = list(outcome.ratios("curve").estimates())
        else:
            in_passes.append(station)

    if in_passes:
        outlines = curves_of(curve_requests(scenario.replace(stations=in_passes), seed, customers), workers)
        active = sum(station.mean_rate > 0 for station in scenario.stations)
        shared = []
        for station in in_passes:
            outline, weight = outlines[station.name], station.mean_rate / scenario.rate
            curves[station.name] = [None] * len(outline.values)
            counts = range(0) if capacity.jammed(station) else range(outline.first, len(outline.values))
            for warm_ups in _by_warm_up(station, counts):
                longest = max(warm_ups.values(), key=lambda warm_up: warm_up.minutes)
                plan = plan_run(station, longest, customers * share(weight, active), weight)
                measures = Measures(scenario.window, spare_counts=tuple(warm_ups))
                shared.append(_SharedRun(Job(station.replace(spares=min(warm_ups)), plan, measures, seed), warm_ups))
        _fill_in(curves, shared, workers)
    return [curves[station.name] for station in scenario.stations]


def _fill_in(curves: dict[str, list[Estimate | None]], shared: list[_SharedRun], workers: Workers) -> None:
    if not shared:
        return
    outcomes = run([one.job for one in shared], [WarmUp()] * len(shared), workers, ", every count of spares")
    for one, outcome in zip(shared, outcomes, strict=True):
        for column, (spares, warm_up) in enumerate(one.warm_ups.items()):
            ratios = replace(outcome, warm_up=warm_up).ratios("by_spares")
            curves[one.job.station.name][spares] = ratios.estimate(column)


def _by_warm_up(station: Station, counts: range) -> list[dict[int, WarmUp]]:
    """Counts that can share a run. The few that barely keep up need far longer to forget their start."""
    if len(counts) > _MOST_COUNTS:
        raise InputError(
            f"curve: station {brief(station.name)} takes a pass for each of {len(counts):,} spare counts, past the "
            f"limit of {_MOST_COUNTS:,}; sweep `spares` over a few"
        )
    warm_ups = {spares: estimate_warm_up(station.replace(spares=spares)) for spares in counts}
    shortest = min((warm_up.minutes for warm_up in warm_ups.values()), default=0.0) + 1
    groups: dict[int, dict[int, WarmUp]] = defaultdict(dict)
    for spares, warm_up in warm_ups.items():
        groups[int(math.log((warm_up.minutes + 1) / shortest, _ALIKE))][spares] = warm_up
    return list(groups.values())
