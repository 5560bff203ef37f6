"""The whole forecast: the plan, its backtest, and what its reader must be told."""

import math
from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from scipy import special

from swapfill.analytic.curve import value_at
from swapfill.model import InputError, Stream
from swapfill.model.arrays import Floats
from swapfill.model.errors import brief
from swapfill.model.log import DAY_TICKS, Log, day_name
from swapfill.model.units import DAY, to_minutes
from swapfill.planning.forecast.backtest import SHORTEST_PAST, backtest, earlier_dates
from swapfill.planning.forecast.plan import Aim, Plan, make_plan
from swapfill.planning.forecast.rates import Rate
from swapfill.planning.forecast.result import RANGE, Backtest, Forecast, Foreseen
from swapfill.planning.forecast.service import CLOSED_AFTER
from swapfill.planning.shared.curves import mean_curve
from swapfill.planning.shared.settings import Settings, out_of_reach, reading_notes
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.shared import options
from swapfill.validation.shared.wording import counted, named

_LONGEST_HORIZON = 730  # days
_FULL = 0.99999  # a listed curve ends once it is past this share of its last value
_FEW_DAYS = 14


def aim_of(settings: Settings, horizon: float | str, confidence: float | str) -> Aim:
    days = options.checked("horizon", lambda value: to_minutes(_in_days(value), bare=DAY), horizon) / DAY
    if not 1 <= days <= _LONGEST_HORIZON:
        raise InputError(f"horizon: must be from 1 to {_LONGEST_HORIZON} days, such as '28 days'; got {brief(horizon)}")
    return Aim(settings, days, options.fraction("confidence", confidence))


def _in_days(horizon: Any) -> Any:
    """Only a horizon may be given in months, of 30 days."""
    count, month, _ = str(horizon).lower().partition("month")
    return 30 * to_minutes(count) if month else horizon


def forecast_log(
    log: Log, aim: Aim, *, tested: bool = True, seed: int = options.DEFAULT_SEED, **where: Unpack[Where]
) -> Forecast:
    seed, source = options.count("seed", seed), aim.settings.recharge_source(log)
    with Workers(**where) as workers:
        plan = make_plan(log, aim, seed, workers)
        record = backtest(log, aim, earlier_dates(log, aim.horizon) if tested else [], seed, workers)
    demand, scenario = plan.demand, plan.demand.scenario
    rows = [_station(plan, number) for number in range(len(log.names))]
    weighty, routine = reading_notes(log, source)
    if interrupted := [name for name, own in zip(log.names, demand.service, strict=True) if own.interrupted]:
        routine.append(f"Outages do not count toward the level: at {named(interrupted)}.")
    if borrowing := [row.name for row in rows if row.borrowed and row.rate]:
        routine.append(f"Small or new stations take the network's pattern: {named(borrowing)}.")
    routine += plan.curves.notes
    ceilings = {row.name: float(assured[-1]) for row, assured in zip(rows, plan.assured, strict=True) if row.rate}
    short = out_of_reach(ceilings, aim.settings.target, f" with {100 * aim.confidence:g}% confidence")
    cautions = [*_on_the_record(aim, record, within_reach=not short), *_on_silence(log, plan), *_on_the_log(log, aim)]
    return Forecast(
        scenario=scenario.with_spares(plan.spares),
        network=_network(plan, rows),
        stations=tuple(rows),
        log=log,
        first_day=day_name(int(log.days[-1]) + 1),
        curves="simulated" if plan.curves.simulated else "exact",
        backtest=record,
        warnings=(*short, *cautions, *weighty, *scenario.warnings, *routine),
        routine=tuple(routine),
        seed=seed,
        options={
            "horizon_days": aim.horizon,
            "confidence": aim.confidence,
            "target": aim.settings.target,
            "recharge": source,
        },
    )


def _ranged(rate: Rate) -> dict[str, Any]:
    return {"rate": rate.value, "rate_low": rate.quantile(RANGE[0]), "rate_high": rate.quantile(RANGE[1])}


def _listed(curve: Floats, spares: int) -> tuple[float, ...]:
    last = max(int(curve.searchsorted(_FULL * curve[-1])), spares)
    return tuple(value_at(curve, count) for count in range(last + 1))


def _station(plan: Plan, number: int) -> Foreseen:
    demand, curve, spares = plan.demand, plan.curves.values[number], plan.spares[number]
    station, (counts, hours, _) = demand.scenario.stations[number], demand.history[number].tolist()
    assert isinstance(station.arrivals, Stream)
    return Foreseen(
        name=station.name,
        **_ranged(demand.rates[number]),
        spares=spares,
        fill_rate=value_at(curve, spares) if station.mean_rate else None,
        day_cv=station.arrivals.day_cv,
        closed=demand.service[number].closed,
        borrowed=demand.borrowed[number],
        curve=_listed(curve, spares) if station.mean_rate else (),
        weekly_rates=tuple(count / time if time else None for count, time in zip(counts, hours, strict=True)),
    )


def _network(plan: Plan, rows: Sequence[Foreseen]) -> Foreseen:
    weights = [row.rate for row in rows]
    weeks = zip(*(row.weekly_rates for row in rows), strict=True)
    return Foreseen(
        name="network",
        **_ranged(plan.demand.network),
        spares=sum(plan.spares),
        fill_rate=float(np.average([row.fill_rate or 0.0 for row in rows], weights=weights)),
        day_cv=round(float(np.average([row.day_cv for row in rows], weights=weights)), 3),
        curve=_listed(mean_curve(plan.curves.values, weights), max(plan.spares)),
        weekly_rates=tuple(sum(filter(None, week)) if set(week) != {None} else None for week in weeks),
    )


def _on_the_record(aim: Aim, record: Backtest | None, *, within_reach: bool) -> list[str]:
    if record is None:
        return [
            f"This plan is untested: a backtest takes {SHORTEST_PAST + math.ceil(aim.horizon):,} days with arrivals "
            f"throughout, and the log is too short or too thin for one. Its range is a default, or close to one."
        ]
    if within_reach and special.bdtr(record.met, record.dates, aim.confidence) < 0.1:
        return [
            f"In the backtest such plans fell short more often than {100 * aim.confidence:g}% confidence allows. "
            "This log has surprises that the range does not hold; raise `confidence`, or plan again sooner."
        ]
    return []


def _on_silence(log: Log, plan: Plan) -> list[str]:
    notes, service = [], dict(zip(log.names, plan.demand.service, strict=True))
    if closed := [name for name, own in service.items() if own.closed]:
        notes.append(
            f"No spares go to {named(closed)}, taken as closed after {CLOSED_AFTER} days or more without an arrival."
        )
    if down := [name for name, own in service.items() if own.silent and not own.closed]:
        notes.append(f"The log ends in a silence at {named(down)}. It counts as an outage, not yet as a closure.")
    return notes


def _on_the_log(log: Log, aim: Aim) -> list[str]:
    notes, span = [], int(np.ptp(log.days)) + 1
    if span < _FEW_DAYS:
        unseen = "the days of the week or a trend" if span > 1 else "how days differ, the days of the week or a trend"
        notes.append(f"A log of {counted(span, 'day')} cannot show {unseen}, so this plan is a first guess.")
    if aim.horizon > span:
        notes.append(
            f"The horizon of {aim.horizon:g} days is longer than the log, which cannot show what so long may bring."
        )
    elif aim.horizon > 90:
        notes.append("The forecast knows no seasons, and plans for the mean rate over the horizon, not its last weeks.")
    if log.step >= DAY_TICKS:
        notes.append("Daily counts cannot show the busy hours, so the plan is likely to be too hopeful.")
    elif log.counted:
        notes.append("Counts cannot show bursts within an interval, so neither the plan nor its backtest has any.")
    if not log.weekdays:
        notes.append("The order of the days is in doubt, and so are the recent level and the trend.")
    return notes
