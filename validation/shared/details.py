"""What a simulation gives besides the fill rate, each figure with its exact value where there is one."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from swapfill import analytic
from swapfill.model import Batch, Poisson, Station
from swapfill.model.arrays import Floats
from swapfill.sim.running.network import NetworkRun
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import NO_ESTIMATE, Estimate, Ratios
from swapfill.sim.statistics.waits import quantiles
from swapfill.validation.shared.formulas import Formulas, at, formulas, weighted
from swapfill.validation.shared.rows import AtSpares, AtTime, AtWindow, Figure

_QUANTILES = (0.5, 0.9, 0.95, 0.99)


def details(run: NetworkRun, found: Sequence[Formulas], workers: Workers) -> list[dict[str, Any]]:
    """Further fields for the network's row, then for each station's."""
    scenario, measures = run.scenario, run.jobs[0].measures
    stations = scenario.stations
    rows: list[dict[str, Any]] = [{} for _ in range(len(stations) + 1)]

    def with_network(values: Sequence[float | None]) -> list[float | None]:
        return [weighted(scenario, values), *values]

    if measures.waits:
        exact = with_network([analytic.mean_wait(s) if _classic(s) else None for s in stations])
        # A wait that is not 0 is of the order of the time between two charged batteries.
        units = with_network([s.recharge.expectation / math.sqrt(1 + s.on_charge) for s in stations])
        endless = [any(flags := [o.warm_up.overloaded for o in run.outcomes]), *flags]
        parts = zip(rows, run.rows("wait"), run.rows("within"), exact, units, endless, strict=True)
        for row, wait, within, value, unit, overloaded in parts:
            if not overloaded:
                low, high = wait.mean_interval(unit or 1.0)
                row["mean_wait"] = Figure(**vars(wait.estimates((low.clip(0), high))[0]), exact=value)
                row["wait_quantiles"] = dict(zip(map(str, _QUANTILES), quantiles(within, _QUANTILES), strict=True))
    if measures.windows:
        columns = []
        for window in measures.windows:
            pairs = list(zip(stations, formulas(scenario, workers, window), strict=True))
            paper = with_network([each.proposition1.at(s.stock) for s, each in pairs])
            columns.append((window, paper, with_network([at(each.exact, s.stock) for s, each in pairs])))
        for i, (row, ratios) in enumerate(zip(rows, run.rows("windows"), strict=True)):
            row["windows"] = tuple(
                AtWindow(**vars(ratios.estimate(k)), window=window, proposition1=paper[i] or 0.0, exact=exact[i])
                for k, (window, paper, exact) in enumerate(columns)
            )
    if measures.curve:
        for row, outcome, each in zip(rows[1:], run.outcomes, found, strict=True):
            row["curve"] = tuple(
                AtSpares(**vars(point), spares=b, proposition1=each.proposition1.at(b), exact=at(each.exact, b))
                for b, point in enumerate(outcome.ratios("curve").estimates())
            )
    if measures.bins:
        _by_time(run, rows)
    return rows


def _classic(station: Station) -> bool:
    return station.mean_rate > 0 and analytic.is_papers_model(station)


def _by_time(run: NetworkRun, rows: list[dict[str, Any]]) -> None:
    stations, bins = run.scenario.stations, run.jobs[0].measures.bins
    active = [station for station in stations if station.mean_rate]
    demand = [station.mean_rate * station.arrivals.over_parts(bins) for station in stations]
    exact: list[Floats | None] = [
        analytic.by_time_of_day(s, run.scenario.window, bins=bins)
        if s.ample and isinstance(s.arrivals, Poisson | Batch) and not s.arrivals.day_cv
        else None
        for s in stations
    ]
    ratios = [outcome.ratios("hours") for outcome in run.outcomes]

    def points(station: Station, figures: Iterable[tuple[Estimate, float | None]]) -> tuple[AtTime, ...]:
        step = station.arrivals.day / bins
        return tuple(AtTime(**vars(each), exact=known, minute=k * step) for k, (each, known) in enumerate(figures))

    def value(values: Floats | None, k: int) -> float | None:
        return None if values is None or math.isnan(values[k]) else float(values[k])

    def of_network(k: int) -> tuple[Estimate, float | None]:
        busy = [i for i, rates in enumerate(demand) if rates[k] > 0]
        if not busy:
            return NO_ESTIMATE, None
        weights, known = [demand[i][k] for i in busy], [value(exact[i], k) for i in busy]
        total = math.fsum(weight * (each or 0.0) for weight, each in zip(weights, known, strict=True))
        estimate = Ratios.weighted([ratios[i].column(k) for i in busy], weights).estimate()
        return estimate, None if None in known else total / math.fsum(weights)

    for row, station, own, values in zip(rows[1:], stations, ratios, exact, strict=True):
        row["by_time"] = points(station, [(own.estimate(k), value(values, k)) for k in range(bins)])
    if len({station.arrivals.day for station in active}) == 1:
        rows[0]["by_time"] = points(active[0], map(of_network, range(bins)))
