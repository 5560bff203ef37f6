"""The same plan, made at earlier dates from the log as it then stood, and replayed on the days that followed."""

import math
from functools import partial

import numpy as np

from swapfill.analytic.curve import value_at
from swapfill.model.log import DAY_TICKS, Log, day_name
from swapfill.planning.forecast.plan import Aim, make_plan
from swapfill.planning.forecast.result import RANGE, Backtest, Trial
from swapfill.planning.forecast.service import in_service
from swapfill.planning.shared.counts import every_day, network_counts
from swapfill.planning.shared.curves import mean_curve
from swapfill.planning.shared.replay import replay, replays_for, to_replay
from swapfill.planning.shared.settings import spares_for
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import padded

SHORTEST_PAST = 28  # days

_MOST_DATES = 20
_MOST_PLANS = 400  # stations × dates, as far as that leaves a few dates
_FEWEST_DATES = 4
_FEWEST_ARRIVALS = 20  # on either side of a date
_REPLAYED = 200_000  # customers after each date
_WORTH_PROCESSES = 100  # plans


def earlier_dates(log: Log, horizon: float) -> list[int]:
    """Counted from the start of the log, so that more rows leave the earlier dates as they were."""
    ahead, days = math.ceil(horizon), log.clock // DAY_TICKS
    first, last = int(log.days[0]), int(log.days[-1])
    running = np.append(0, np.cumsum(np.bincount(days - first, log.sizes)))
    dates = [
        first + day
        for day in range(SHORTEST_PAST, last - first + 2 - ahead, 7 * math.ceil(ahead / 7))
        if min(running[day] - running[day - SHORTEST_PAST], running[day + ahead] - running[day]) >= _FEWEST_ARRIVALS
    ]
    return dates[-min(max(_MOST_PLANS // len(log.names), _FEWEST_DATES), _MOST_DATES) :]


def backtest(log: Log, aim: Aim, dates: list[int], seed: int, workers: Workers) -> Backtest | None:
    if not dates:
        return None
    tasks = [(day, log.between(int(log.days[0]), day), log.between(day, day + math.ceil(aim.horizon))) for day in dates]
    brief = len(dates) * len(log.names) < _WORTH_PROCESSES and not aim.settings.rules
    trials = tuple(
        workers.map(partial(_trial, aim=aim, seed=seed), tasks, label="Backtest", holds_gil=True, brief=brief)
    )
    return Backtest(
        dates=len(trials),
        met=sum(trial.met for trial in trials),
        error=float(np.median([trial.error for trial in trials])),
        in_range=sum(trial.rate_low <= trial.rate_seen <= trial.rate_high for trial in trials),
        spares_over_hindsight=sum(t.spares for t in trials) / max(sum(t.spares_in_hindsight for t in trials), 1),
        station_plans=sum(trial.stations for trial in trials),
        station_plans_met=sum(trial.stations_met for trial in trials),
        trials=trials,
    )


def _trial(task: tuple[int, Log, Log], *, aim: Aim, seed: int) -> Trial:
    """A station that opened or reopened after the date had no plan, and is not judged."""
    day, past, after = task
    past = past.without_idle_stations()
    with Workers(workers=1) as workers:
        plan = make_plan(past, aim, seed, workers, one_of=_MOST_DATES)
    scenario, target = plan.demand.scenario, aim.settings.target
    arrivals = dict(zip(after.names, to_replay(after, 5 * _REPLAYED), strict=True))
    entries, network = dict(zip(after.names, after.by_station, strict=True)), network_counts(after)
    replays = min(replays_for(after, _REPLAYED, fewest=2), max(1000 // len(past.names), 2))
    replayed, planned, weights, fills, needed, seen = [], [], [], [], 0, 0.0
    for station, curve, count in zip(scenario.stations, plan.curves.values, plan.spares, strict=True):
        if station.mean_rate and len(arrivals[station.name].times):
            replayed.append(replay(station, scenario.window, arrivals[station.name], replays, seed).value)
            planned.append(curve)
            weights.append(float(after.sizes[entries[station.name]].sum()))
            fills.append(value_at(replayed[-1], count))
            needed += spares_for(replayed[-1], target)
            seen += in_service(every_day(after, entries[station.name], network)).counts.rate
    fill_rate, error = 0.0, 1.0
    if weights:
        one, other = mean_curve(planned, weights), mean_curve(replayed, weights)
        length = max(len(one), len(other))
        fill_rate = float(np.average(fills, weights=weights))
        error = float(np.abs(padded(one, length) - padded(other, length)).max())
    rate = plan.demand.network
    return Trial(
        date=day_name(day),
        rate=rate.value,
        rate_low=rate.quantile(RANGE[0]),
        rate_high=rate.quantile(RANGE[1]),
        rate_seen=seen,
        spares=sum(plan.spares),
        spares_in_hindsight=needed,
        fill_rate=fill_rate,
        met=fill_rate >= target,
        error=error,
        stations=len(fills),
        stations_met=sum(fill >= target for fill in fills),
    )
