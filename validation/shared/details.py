"""What a simulation gives besides the fill rate, each figure with its exact value where there is one."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from swapfill.analytic import table
from swapfill.analytic.family import OutOfReach
from swapfill.analytic.waits import WaitLaw
from swapfill.model.arrays import Floats
from swapfill.sim.running.network import NetworkRun
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.collectors import can_lose
from swapfill.sim.statistics.estimates import NO_ESTIMATE, Estimate, Ratios
from swapfill.sim.statistics.waits import quantiles
from swapfill.validation.shared.every_count import every_count
from swapfill.validation.shared.exact_waits import exact_waits
from swapfill.validation.shared.formulas import Formulas, at, formulas, stepped_aside, weighted, with_curves
from swapfill.validation.shared.rows import AtSpares, AtTime, AtWindow, Evaluated, Measured

Fields = list[dict[str, Any]]  # for the network's row, then for each station's

_QUANTILES = (0.5, 0.9, 0.95, 0.99)


def details(
    run: NetworkRun,
    known: Sequence[Formulas],
    evaluated: Sequence[Evaluated],
    workers: Workers,
    customers: float,
    *,
    waits_asked: bool = False,
) -> tuple[Fields, list[str]]:
    """Further fields for each of the `evaluated` rows, the network's and then each station's; and notes on them."""
    measures = run.jobs[0].measures
    parts = [losses(run, evaluated)]
    notes: list[str] = []
    if measures.waits:
        means, laws, notes = exact_waits(run.scenario, evaluated[1:], workers, asked=waits_asked)
        parts.append(_waits(run, means, laws))
    if measures.windows:
        parts.append(_windows(run, workers))
    if measures.curve:
        known = with_curves(run.scenario, known, workers)
        parts.append(_curves(run, known, workers, customers))
        pairs = zip(evaluated[1:], known, strict=True)
        notes += stepped_aside("curve", {row.name: own.why_not for row, own in pairs if row.exact is not None})
    if measures.bins:
        by_time, reasons = _exact_by_time(run, evaluated[1:])
        parts.append(_by_time(run, by_time, evaluated))
        notes += stepped_aside("values by time of day", reasons)
    return [{key: value for part in row for key, value in part.items()} for row in zip(*parts, strict=True)], notes


def _with_network(run: NetworkRun, values: Sequence[float | None]) -> list[float | None]:
    return [weighted(run.scenario, values), *values]


def losses(run: NetworkRun, evaluated: Sequence[Evaluated]) -> Fields:
    """Nothing for a row whose customers cannot leave."""
    if not run.losses:
        return [{} for _ in evaluated]

    def fields(ratios: Ratios, exact: float | None) -> dict[str, Any]:
        lost, turned_away, gave_up = map(ratios.estimate, range(3))
        return {"lost": Measured(**vars(lost), exact=exact), "turned_away": turned_away, "gave_up": gave_up}

    shown = [True, *map(can_lose, run.scenario.stations)]
    rows = zip(run.losses, evaluated, shown, strict=True)
    return [fields(ratios, row.exact_lost) if loses else {} for ratios, row, loses in rows]


def _waits(run: NetworkRun, means: Sequence[float | None], laws: Sequence[WaitLaw | None]) -> Fields:
    stations = run.scenario.stations
    # A wait that is not 0 is of the order of the time between two charged batteries.
    units = _with_network(run, [s.recharge.expectation / math.sqrt(1 + s.on_charge) for s in stations])
    overloaded = [outcome.warm_up.overloaded for outcome in run.outcomes]
    rows: Fields = []
    for wait, within, mean, law, unit, endless in zip(
        run.of_the_served("wait"),
        run.of_the_served("within"),
        means,
        laws,
        units,
        [any(overloaded), *overloaded],
        strict=True,
    ):
        low, high = wait.mean_interval(unit or 1.0)
        levels = {
            str(level): Measured(**vars(estimate), exact=law.quantile(level) if law else None)
            for level, estimate in zip(_QUANTILES, quantiles(within, _QUANTILES), strict=True)
        }
        mean_wait = Measured(**vars(wait.estimates((low.clip(0), high))[0]), exact=mean)
        rows.append({} if endless else {"mean_wait": mean_wait, "wait_quantiles": levels})
    return rows


def _windows(run: NetworkRun, workers: Workers) -> Fields:
    columns = []
    for window in run.jobs[0].measures.windows:
        pairs = list(zip(run.scenario.stations, formulas(run.scenario, workers, window), strict=True))
        paper = _with_network(run, [known.proposition1.at(station.stock) for station, known in pairs])
        points = [known.point(station) for station, known in pairs]
        exact = _with_network(run, [None if point is None else point.fill_rate for point in points])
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


def _exact_by_time(run: NetworkRun, rows: Sequence[Evaluated]) -> tuple[list[Floats | None], dict[str, str | None]]:
    """For each station; and the reasons why some have none."""
    exact: list[Floats | None] = [None] * len(rows)
    reasons: dict[str, str | None] = {}
    for index, (station, row) in enumerate(zip(run.scenario.stations, rows, strict=True)):
        if row.exact is not None and (family := table.family_of(station)):
            try:
                exact[index] = table.parts_by(family, station, run.scenario.window, run.jobs[0].measures.bins)
            except OutOfReach as reason:
                reasons[station.name] = str(reason)
    return exact, reasons


def _by_time(run: NetworkRun, exact: Sequence[Floats | None], evaluated: Sequence[Evaluated]) -> Fields:
    stations, bins = run.scenario.stations, run.jobs[0].measures.bins
    in_time = [outcome.ratios("hours") for outcome in run.outcomes]
    lost = [outcome.losses("lost_hours") for outcome in run.outcomes] if run.losses else []

    def points(row: int, day: float, fill: Ratios, values: Floats | None, lost: Ratios | None) -> dict[str, Any]:
        known = [None] * bins if values is None else [None if math.isnan(v) else v for v in values.tolist()]
        shares: Sequence[Measured | None] = [None] * bins
        if lost is not None:  # an exact share lost needs a constant rate, so it holds at any hour
            shares = [Measured(**vars(e), exact=evaluated[row].exact_lost) for e in lost.padded(bins).estimates()]
        parts = enumerate(zip(fill.padded(bins).estimates(), known, shares, strict=True))
        return {"by_time": tuple(AtTime(**vars(e), exact=v, minute=k * day / bins, lost=s) for k, (e, v, s) in parts)}

    rows = [
        points(i + 1, station.arrivals.day, in_time[i], exact[i], lost[i] if can_lose(station) else None)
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
    return [points(0, days.pop(), Ratios.weighted(in_time, demand), network_exact, network_lost), *rows]
