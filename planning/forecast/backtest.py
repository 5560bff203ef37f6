"""The same plan, made at earlier dates from the log as it then stood, and replayed on the days that followed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from swapfill.analytic.curve import value_at
from swapfill.model import Scenario
from swapfill.model.arrays import Floats
from swapfill.model.log import DAY_TICKS, Log, day_name
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.projection import AllClosed, project
from swapfill.planning.forecast.result import RANGE, Backtest, Trial
from swapfill.planning.forecast.service import in_service
from swapfill.planning.forecast.stocking import Stock, stock
from swapfill.planning.shared.counts import every_day, network_counts
from swapfill.planning.shared.curves import mean_curve
from swapfill.planning.shared.replay import repeated, replayed_curve, replays_for, to_replay
from swapfill.planning.shared.settings import spares_for
from swapfill.sim.running.workers import Workers
from swapfill.sim.sampling.streams import Streams
from swapfill.sim.statistics.estimates import padded

SHORTEST_PAST = 28  # days

_MOST_DATES = 20
_MOST_PLANS = 400  # stations × dates, as far as that leaves a few dates
_FEWEST_DATES = 4
_FEWEST_ARRIVALS = 20  # on either side of a date
_REPLAYED = 100_000  # customers after each date
_MOST_REPLAYED = 1_000_000  # of a vast table of counts
_WORTH_PROCESSES = 200  # plans by formula


@dataclass(frozen=True, eq=False)
class _Outcome:
    """How a station's `stock` fared: the `curve` of the `customers` who came, at this `rate` in service."""

    stock: Stock
    curve: Floats
    customers: float
    rate: float

    @property
    def fill_rate(self) -> float:
        return value_at(self.curve, self.stock.spares)


def earlier_dates(log: Log, horizon: float) -> list[int]:
    """Counted from the start of the log, so that more rows leave the earlier dates as they were."""
    ahead, days = math.ceil(horizon), log.clock // DAY_TICKS
    first, last = int(log.days[0]), int(log.days[-1])
    running = np.append(0, np.cumsum(np.bincount(days - first, log.sizes, last - first + 1)))
    dates = [
        first + day
        for day in range(SHORTEST_PAST, last - first + 2 - ahead, 7 * math.ceil(ahead / 7))
        if min(running[day] - running[day - SHORTEST_PAST], running[day + ahead] - running[day]) >= _FEWEST_ARRIVALS
    ]
    most = int(np.clip(_MOST_PLANS // len(log.names), _FEWEST_DATES, _MOST_DATES))
    return dates[-most:]


def backtest(log: Log, aim: Aim, seed: int, workers: Workers) -> Backtest | None:
    first, ahead = int(log.days[0]), math.ceil(aim.horizon)
    tasks = [(day, log.between(first, day), log.between(day, day + ahead)) for day in earlier_dates(log, aim.horizon)]
    brief = len(tasks) * len(log.names) < _WORTH_PROCESSES and aim.settings.by_formula
    task = partial(_trial, aim=aim, seed=seed)
    tried = workers.map(task, tasks, label="Testing on the log's past", holds_gil=True, brief=brief) if tasks else []
    trials = tuple(trial for trial in tried if trial is not None)
    if not trials:
        return None
    in_hindsight = sum(trial.spares_in_hindsight for trial in trials)
    return Backtest(
        dates=len(trials),
        met=sum(trial.met for trial in trials),
        error=float(np.median([trial.error for trial in trials])),
        in_range=sum(trial.rate_low <= trial.rate_seen <= trial.rate_high for trial in trials),
        spares_over_hindsight=sum(trial.spares for trial in trials) / max(in_hindsight, 1),
        station_plans=sum(trial.stations for trial in trials),
        station_plans_met=sum(trial.stations_met for trial in trials),
        trials=trials,
    )


def _trial(task: tuple[int, Log, Log], *, aim: Aim, seed: int) -> Trial | None:
    """None if every station had closed by the date."""
    day, past, after = task
    try:
        projection = project(past.without_idle_stations(), aim)
    except AllClosed:
        return None
    with Workers(workers=1) as workers:
        stocks = stock(projection, aim, seed, workers, one_of=_MOST_DATES).stocks
    outcomes = list(_outcomes(projection.scenario, stocks, after, seed))
    fill_rate, error = 0.0, 1.0
    if outcomes:
        weights = [outcome.customers for outcome in outcomes]
        fill_rate = float(np.average([outcome.fill_rate for outcome in outcomes], weights=weights))
        promised = mean_curve([outcome.stock.promised for outcome in outcomes], weights)
        error = largest_gap(promised, mean_curve([outcome.curve for outcome in outcomes], weights))
    return Trial(
        date=day_name(day),
        rate=projection.rate.value,
        rate_low=projection.rate.quantile(RANGE[0]),
        rate_high=projection.rate.quantile(RANGE[1]),
        rate_seen=sum(outcome.rate for outcome in outcomes),
        spares=sum(own.spares for own in stocks),
        spares_in_hindsight=sum(spares_for(outcome.curve, aim.target) for outcome in outcomes),
        fill_rate=fill_rate,
        met=fill_rate >= aim.target,
        error=error,
        stations=len(outcomes),
        stations_met=sum(outcome.fill_rate >= aim.target for outcome in outcomes),
    )


def _outcomes(scenario: Scenario, stocks: list[Stock], after: Log, seed: int) -> Iterator[_Outcome]:
    """A station that opened or reopened after the date had no plan, and is not judged."""
    by_clock = any(station.powered for station in scenario.stations)
    arrivals = dict(zip(after.names, to_replay(after, _MOST_REPLAYED, by_clock=by_clock), strict=True))
    entries = dict(zip(after.names, after.by_station, strict=True))
    network = network_counts(after)
    copies = replays_for(after, _REPLAYED, fewest=1)
    for station, stocked in zip(scenario.stations, stocks, strict=True):
        if station.mean_rate and len(arrivals[station.name].times):
            times = repeated(arrivals[station.name], copies, Streams(seed, station.name, 0)("rounding"))
            yield _Outcome(
                stock=stocked,
                curve=replayed_curve(station, scenario.window, times, seed),
                customers=float(after.sizes[entries[station.name]].sum()),
                rate=in_service(every_day(after, entries[station.name], network)).counts.rate,
            )


def largest_gap(one: Floats, other: Floats) -> float:
    length = max(len(one), len(other))
    return float(np.abs(padded(one, length) - padded(other, length)).max())
