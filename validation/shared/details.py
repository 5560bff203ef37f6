"""What a simulation gives besides the fill rate, each figure with its exact value where there is one."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from swapfill import analytic
from swapfill.model import Batch, Poisson
from swapfill.model.arrays import Floats
from swapfill.sim.running.network import NetworkRun
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.collectors import can_lose
from swapfill.sim.statistics.estimates import NO_ESTIMATE, Estimate, Ratios
from swapfill.sim.statistics.waits import quantiles
from swapfill.validation.shared.every_count import every_count
from swapfill.validation.shared.formulas import Formulas, at, formulas, weighted
from swapfill.validation.shared.rows import AtSpares, AtTime, AtWindow, Evaluated, Figure

Fields = list[dict[str, Any]]  # for the network's row, then for each station's

_QUANTILES = (0.5, 0.9, 0.95, 0.99)


def details(
    run: NetworkRun, known: Sequence[Formulas], evaluated: Sequence[Evaluated], workers: Workers, customers: float
) -> Fields:
    """Further fields for each of the `evaluated` rows: the network's, then each station's."""
    measures = run.jobs[0].measures
    parts = [
        _lost(run, evaluated) if run.losses else None,
        _waits(run) if measures.waits else None,
        _windows(run, workers) if measures.windows else None,
        _curves(run, known, workers, customers) if measures.curve else None,
        _by_time(run) if measures.bins else None,
    ]
    rows: Fields = [{} for _ in evaluated]
    for part in filter(None, parts):
        for row, fields in zip(rows, part, strict=True):
            row |= fields
    return rows


def _with_network(run: NetworkRun, values: Sequence[float | None]) -> list[float | None]:
    return [weighted(run.scenario, values), *values]


def _lost(run: NetworkRun, evaluated: Sequence[Evaluated]) -> Fields:
    def fields(ratios: Ratios, exact: float | None) -> dict[str, Any]:
        lost, turned_away, gave_up = map(ratios.estimate, range(3))
        return {"lost": Figure(**vars(lost), exact=exact), "turned_away": turned_away, "gave_up": gave_up}

    shown = [True, *map(can_lose, run.scenario.stations)]
    rows = zip(run.losses, evaluated, shown, strict=True)
    return [fields(ratios, row.exact_lost) if loses else {} for ratios, row, loses in rows]


def _waits(run: NetworkRun) -> Fields:
    stations = run.scenario.stations
    exact = _with_network(
        run, [analytic.mean_wait(s) if s.mean_rate and analytic.is_papers_model(s) else None for s in stations]
    )
    # A wait that is not 0 is of the order of the time between two charged batteries.
    units = _with_network(run, [s.recharge.expectation / math.sqrt(1 + s.on_charge) for s in stations])
    overloaded = [outcome.warm_up.overloaded for outcome in run.outcomes]
    rows: Fields = []
    for wait, within, mean, unit, endless in zip(
        run.of_the_served("wait"),
        run.of_the_served("within"),
        exact,
        units,
        [any(overloaded), *overloaded],
        strict=True,
    ):
        low, high = wait.mean_interval(unit or 1.0)
        levels = {
            str(level): Figure(**vars(estimate), exact=None)
            for level, estimate in zip(_QUANTILES, quantiles(within, _QUANTILES), strict=True)
        }
        mean_wait = Figure(**vars(wait.estimates((low.clip(0), high))[0]), exact=mean)
        rows.append({} if endless else {"mean_wait": mean_wait, "wait_quantiles": levels})
    return rows


def _windows(run: NetworkRun, workers: Workers) -> Fields:
    columns = []
    for window in run.jobs[0].measures.windows:
        pairs = list(zip(run.scenario.stations, formulas(run.scenario, workers, window), strict=True))
        paper = _with_network(run, [known.proposition1.at(station.stock) for station, known in pairs])
        exact = _with_network(run, [at(known.exact, station.stock) for station, known in pairs])
        columns.append((window, paper, exact))
    return [
        {
            "windows": tuple(
                AtWindow(**vars(ratios.estimate(k)), window=window, proposition1=paper[i] or 0.0, exact=exact[i])
                for k, (window, paper, exact) in enumerate(columns)
            )
        }
        for i, ratios in enumerate(run.rows("windows"))
    ]


def _curves(run: NetworkRun, known: Sequence[Formulas], workers: Workers, customers: float) -> Fields:
    def points(curve: Sequence[Estimate | None], own: Formulas) -> tuple[AtSpares, ...]:
        return tuple(
            AtSpares(
                **vars(point or NO_ESTIMATE), spares=b, proposition1=own.proposition1.at(b), exact=at(own.exact, b)
            )
            for b, point in enumerate(curve)
        )

    return [{}, *({"curve": points(*pair)} for pair in zip(every_count(run, workers, customers), known, strict=True))]


def _by_time(run: NetworkRun) -> Fields:
    stations, bins = run.scenario.stations, run.jobs[0].measures.bins
    exact: list[Floats | None] = [
        analytic.by_time_of_day(s, run.scenario.window, bins=bins)
        if s.ample and isinstance(s.arrivals, Poisson | Batch) and not s.arrivals.day_cv
        else None
        for s in stations
    ]
    in_time = [outcome.ratios("hours") for outcome in run.outcomes]
    lost = [outcome.losses("lost_hours") for outcome in run.outcomes] if run.losses else []

    def points(day: float, fill: Ratios, values: Floats | None, losses: Ratios | None) -> dict[str, Any]:
        known = [None] * bins if values is None else [None if math.isnan(v) else v for v in values.tolist()]
        shares = (
            [None] * bins
            if losses is None
            else [Figure(**vars(e), exact=None) for e in losses.padded(bins).estimates()]
        )
        parts = enumerate(zip(fill.padded(bins).estimates(), known, shares, strict=True))
        return {"by_time": tuple(AtTime(**vars(e), exact=v, minute=k * day / bins, lost=s) for k, (e, v, s) in parts)}

    rows = [
        points(station.arrivals.day, in_time[i], exact[i], lost[i] if can_lose(station) else None)
        for i, station in enumerate(stations)
    ]
    days = {station.arrivals.day for station in stations if station.mean_rate}
    if len(days) > 1:
        return [{}, *rows]
    demand = np.array([station.mean_rate * station.arrivals.over_parts(bins) for station in stations])
    known = np.array([np.full(bins, math.nan) if values is None else values for values in exact])
    with np.errstate(invalid="ignore"):  # NaN where nobody comes
        network_exact = np.where(demand > 0, demand * known, 0.0).sum(axis=0) / demand.sum(axis=0)
    network_lost = Ratios.weighted(lost, demand) if lost else None
    return [points(days.pop(), Ratios.weighted(in_time, demand), network_exact, network_lost), *rows]
