"""The fill rate and the share lost, by the time of arrival."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from swapfill.analytic.family import OutOfReach
from swapfill.model import Station, Trace
from swapfill.model.arrays import Floats
from swapfill.sim.running.cycles import day_of
from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.shared.formulas import Formulas
from swapfill.validation.shared.rows import AtTime, Evaluated, Fields, Measured

_LOOKS_AT_A_PART = 60


def by_time(
    run: NetworkRun, known: Sequence[Formulas], evaluated: Breakdown[Evaluated]
) -> tuple[Fields, dict[str, str | None]]:
    """Also the reasons why some stations have no exact values. The network needs one period at all its stations."""
    stations, parts = run.scenario.stations, run.measures.bins
    exact, reasons = _exact(run, known, evaluated.stations)
    in_time = [outcome.ratios("hours") for outcome in run.outcomes]
    lost = [outcome.losses("lost_hours") for outcome in run.outcomes]
    rows = [
        _fields(day_of(station), parts, in_time[i], exact[i], lost[i] if run.loses[i] else None, row)
        for i, (station, row) in enumerate(zip(stations, evaluated.stations, strict=True))
    ]
    days = {day_of(station) for station in stations if station.mean_rate}
    if len(days) > 1:
        return Breakdown.of({}, rows), reasons
    day = days.pop()
    demand = np.array([demand_by_part(station, day, parts) for station in stations])
    with np.errstate(invalid="ignore"):  # NaN where nobody comes
        network_exact = np.where(demand > 0, demand * exact, 0.0).sum(axis=0) / demand.sum(axis=0)
    network_lost = Ratios.weighted(lost, demand) if any(run.loses) else None
    network = _fields(day, parts, Ratios.weighted(in_time, demand), network_exact, network_lost, evaluated.network)
    return Breakdown.of(network, rows), reasons


def demand_by_part(station: Station, day: float, parts: int) -> Floats:
    """The customers an hour in each part of a `day` of so many minutes, which need not be the arrivals' period."""
    arrivals = station.arrivals
    if isinstance(arrivals, Trace) or day == arrivals.day:
        return np.asarray(station.mean_rate * arrivals.over_parts(parts))
    days = math.ceil(max(arrivals.period / day, 7))
    looks = (np.arange(days * parts * _LOOKS_AT_A_PART) + 0.5) * day / parts / _LOOKS_AT_A_PART
    slots = (looks / arrivals.period % 1 * len(arrivals.shape)).astype(np.intp)
    return np.asarray(station.mean_rate * arrivals.shape[slots].reshape(days, parts, -1).mean(axis=(0, 2)))


def _exact(
    run: NetworkRun, known: Sequence[Formulas], rows: Sequence[Evaluated]
) -> tuple[Floats, dict[str, str | None]]:
    """A row for each station, with NaN where there is no value."""
    exact = np.full((len(rows), run.measures.bins), math.nan)
    reasons: dict[str, str | None] = {}
    for index, (station, own, row) in enumerate(zip(run.scenario.stations, known, rows, strict=True)):
        try:
            values = None if row.exact is None else own.by_time(station, run.measures.bins)
        except OutOfReach as reason:
            values, reasons[station.name] = None, str(reason)
        if values is not None:
            exact[index] = values
    return exact, reasons


def _fields(day: float, parts: int, fill: Ratios, exact: Floats, lost: Ratios | None, row: Evaluated) -> dict[str, Any]:
    shares: Sequence[Measured | None] = [None] * parts
    if lost is not None:  # an exact share lost needs a constant rate, so it holds at any hour
        shares = [Measured.of(share, exact=row.exact_lost) for share in lost.padded(parts).estimates()]
    points = []
    for part, (estimate, value) in enumerate(zip(fill.padded(parts).estimates(), exact.tolist(), strict=True)):
        known = None if math.isnan(value) else value
        points.append(AtTime.of(estimate, exact=known, minute=part * day / parts, lost=shares[part]))
    return {"by_time": tuple(points)}
