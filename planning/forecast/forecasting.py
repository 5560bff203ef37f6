"""The whole forecast: the plan, what it rests on, and its backtest."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np

from swapfill.analytic.curve import value_at
from swapfill.model import Station, Stream
from swapfill.model.arrays import Floats
from swapfill.model.log import Log, day_name
from swapfill.planning.forecast import notes
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.backtest import backtest
from swapfill.planning.forecast.doubts import doubts
from swapfill.planning.forecast.margins import margins
from swapfill.planning.forecast.projection import Projected, Projection, project
from swapfill.planning.forecast.result import RANGE, Forecast, Foreseen
from swapfill.planning.forecast.stocking import Stock, stock
from swapfill.planning.forecast.trimming import trimmed
from swapfill.planning.shared.curves import mean_curve
from swapfill.planning.shared.days import SPARSE
from swapfill.planning.shared.settings import out_of_reach, reading_notes
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.shared import options

_FULL = 0.99999  # a listed curve ends once it is past this share of its last value


def forecast_log(
    log: Log, aim: Aim, *, tested: bool = True, seed: int = options.DEFAULT_SEED, **where: Unpack[Where]
) -> Forecast:
    seed, source = options.count("seed", seed), aim.settings.recharge_source(log)
    used = trimmed(log)
    projection = project(used.log, aim)
    with Workers(**where) as workers:
        stocking = stock(projection, aim, seed, workers)
        found = margins(projection.scenario, stocking, aim, seed, workers)
        stations = [
            station.replace(spares=margin.spares, forecast=margin.uncertainty)
            for station, margin in zip(projection.scenario.stations, found, strict=True)
        ]
        rows = [
            _station(station, projected, stocked, alone=len(stations) == 1)
            for station, projected, stocked in zip(stations, projection.stations, stocking.stocks, strict=True)
        ]
        rests_on = doubts(log, used, projection, rows, aim, seed, workers)
        record = backtest(used.log, aim, seed, workers) if tested else None
    scenario = projection.scenario.replace(stations=stations)

    ceilings = {row.name: margin.ceiling for row, margin in zip(rows, found, strict=True)}
    cautions = out_of_reach(ceilings, aim.target, f" with {100 * aim.confidence:g}% confidence")
    judged = tested and not (cautions and record)  # a target that is out of reach was missed at earlier dates too
    cautions += [*notes.on_doubts(rests_on, rows), *notes.on_outages(projection)]
    weighty, routine = reading_notes(log, source)
    cautions += weighty
    if judged:
        cautions += notes.on_the_record(aim, record)
    cautions += notes.on_the_log(log, aim)
    routine += [*notes.routine(used, projection, rows), *stocking.notes]
    return Forecast(
        scenario=scenario,
        network=_network(projection, stocking.stocks, rows),
        stations=tuple(rows),
        log=log,
        first_day=day_name(used.ahead),
        curves="simulated" if stocking.simulated else "exact",
        rests_on=tuple(rests_on),
        backtest=record,
        warnings=(*cautions, *scenario.warnings, *routine),
        routine=tuple(routine),
        seed=seed,
        options={"horizon_days": aim.horizon, "confidence": aim.confidence, "target": aim.target, "recharge": source},
    )


def _listed(curve: Floats, spares: int) -> tuple[float, ...]:
    last = max(int(curve.searchsorted(_FULL * curve[-1])), spares)
    return tuple(value_at(curve, count) for count in range(last + 1))


def _by_week(rates: Floats) -> tuple[float | None, ...]:
    return tuple(None if np.isnan(rate) else rate for rate in rates.tolist())


def _station(station: Station, projected: Projected, stocked: Stock, *, alone: bool) -> Foreseen:
    assert isinstance(station.arrivals, Stream)
    at_work, spares = bool(station.mean_rate), station.stock
    return Foreseen(
        name=station.name,
        rate=projected.rate.value,
        rate_low=projected.rate.quantile(RANGE[0]),
        rate_high=projected.rate.quantile(RANGE[1]),
        spares=spares,
        fill_rate=value_at(stocked.promised, spares) if at_work else None,
        replay_fill_rate=None if stocked.replay is None else value_at(stocked.replay, spares),
        day_cv=station.arrivals.day_cv,
        closed=projected.service.closed,
        borrowed=not alone and projected.shape.arrivals < SPARSE,
        curve=_listed(stocked.promised, spares) if at_work else (),
        weekly_rates=_by_week(projected.weekly_rates),
    )


def _network(projection: Projection, stocks: Sequence[Stock], rows: Sequence[Foreseen]) -> Foreseen:
    weights = [row.rate for row in rows]

    def mean(values: Sequence[float | None]) -> float:
        return float(np.average([value or 0.0 for value in values], weights=weights))

    weeks = np.array([own.weekly_rates for own in projection.stations])
    totals = np.where(np.isnan(weeks).all(axis=0), np.nan, np.nansum(weeks, axis=0))
    replayed = all(row.replay_fill_rate is not None for row in rows if row.rate)
    return Foreseen(
        name="network",
        rate=projection.rate.value,
        rate_low=projection.rate.quantile(RANGE[0]),
        rate_high=projection.rate.quantile(RANGE[1]),
        spares=sum(row.spares for row in rows),
        fill_rate=mean([row.fill_rate for row in rows]),
        replay_fill_rate=mean([row.replay_fill_rate for row in rows]) if replayed else None,
        day_cv=round(mean([row.day_cv for row in rows]), 3),
        curve=_listed(mean_curve([own.promised for own in stocks], weights), max(row.spares for row in rows)),
        weekly_rates=_by_week(totals),
    )
