"""The plan for the days after a log. The backtest makes the same one from the log as it stood at earlier dates."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from swapfill.model import Scenario, Station, Stream
from swapfill.model.arrays import Floats
from swapfill.model.log import Log
from swapfill.planning.forecast.rates import MOST_WEEKS, Rate, forecast_rates, weekly
from swapfill.planning.forecast.service import Service, in_service
from swapfill.planning.forecast.shape import recent_profile, station_shape
from swapfill.planning.shared.counts import every_day, network_counts
from swapfill.planning.shared.curves import planned_curves
from swapfill.planning.shared.days import SPARSE, Spread
from swapfill.planning.shared.groups import clumping
from swapfill.planning.shared.profile import FLAT, arrival_process
from swapfill.planning.shared.settings import Settings, spares_for
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import padded
from swapfill.validation.shared.curves import Curves

_USUAL_DAY_CV = 0.3  # for the range, until days have been compared
_USUAL_DAYS = 3.0  # that it counts as


@dataclass(frozen=True)
class Aim:
    """To reach the target of the `settings` over so many days, with this probability."""

    settings: Settings
    horizon: float
    confidence: float


@dataclass(frozen=True, eq=False)
class Demand:
    """`scenario` is at the forecast rates, with no spares. `history` is each station's `weekly` record."""

    scenario: Scenario
    network: Rate
    rates: list[Rate]
    service: list[Service]
    borrowed: list[bool]
    history: Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """`curves` are at the forecast rates. `assured` are the fill rates that are reached with the confidence."""

    demand: Demand
    curves: Curves
    assured: list[Floats]
    spares: list[int]


def forecast_demand(log: Log, aim: Aim) -> Demand:
    network, last_day = network_counts(log), int(log.days[-1])
    counts = [every_day(log, entries, network) for entries in log.by_station]
    service = [Service(own) if log.all_days else in_service(own) for own in counts]
    common = recent_profile(
        (service[0] if len(service) == 1 else in_service(network)).counts, FLAT, weekdays=log.weekdays
    )
    shapes = [
        station_shape(log, *pair, common) for pair in zip(log.by_station, (s.counts for s in service), strict=True)
    ]
    typical = Spread.typical(*zip(*((shape.spread, shape.arrivals, shape.busiest) for shape in shapes), strict=True))
    spreads = [
        typical if shape.arrivals < SPARSE or shape.spread.freedom < min(10, typical.freedom / 2) else shape.spread
        for shape in shapes
    ]
    weeks = min((last_day - int(log.days[0])) // 7 + 1, MOST_WEEKS)
    history = np.array(
        [weekly(s.counts, shape.profile, last_day, weeks) for s, shape in zip(service, shapes, strict=True)]
    )
    open_now = [not own.closed and bool(record[0].any()) for own, record in zip(service, history, strict=True)]
    clumps = [clumping(shape.sizes) for shape in shapes]
    overall, rates = forecast_rates(history, clumps, list(map(_likely_day_cv, spreads)), open_now, aim.horizon)
    processes = (
        arrival_process(shape.profile, shape.sizes, s.day_cv) for shape, s in zip(shapes, spreads, strict=True)
    )
    scenario = aim.settings.scenario(log, zip((rate.value for rate in rates), processes, strict=True))
    borrowed = [len(shapes) > 1 and shape.arrivals < SPARSE for shape in shapes]
    return Demand(scenario, overall, rates, service, borrowed, history)


def make_plan(log: Log, aim: Aim, seed: int, workers: Workers, *, one_of: int = 1) -> Plan:
    demand = forecast_demand(log, aim)
    scenario = demand.scenario
    pairs = zip(scenario.stations, demand.rates, strict=True)
    busier = scenario.replace(stations=[s.replace(rate=rate.quantile(aim.confidence)) for s, rate in pairs])
    with workers.labelled("At the forecast rate"):
        curves = planned_curves(scenario, seed, workers, one_of=one_of)
    with workers.labelled("At the rate planned for"):
        at_risk = planned_curves(busier, seed, workers, one_of=one_of)
    assured = [_assured(*three, aim) for three in zip(scenario.stations, curves.values, at_risk.values, strict=True)]
    spares = [
        spares_for(own, aim.settings.target) * bool(s.mean_rate)
        for s, own in zip(scenario.stations, assured, strict=True)
    ]
    return Plan(demand, curves, assured, spares)


def _likely_day_cv(spread: Spread) -> float:
    """For the range, which must not take a day factor as absent just because few days have shown it."""
    measured = max(spread.pearson - spread.chance, 0.0) / spread.means if spread.freedom else 0.0
    usual = _USUAL_DAYS / (1 + spread.freedom)
    return float(np.sqrt((spread.freedom * measured + usual * _USUAL_DAY_CV**2) / (spread.freedom + usual)))


def _assured(station: Station, expected: Floats, at_risk: Floats, aim: Aim) -> Floats:
    """Two things can go wrong, and seldom both: the rate may be higher, and the month's customers unlucky.

    On the scale of log-odds their effects add up as independent errors do.
    """
    assert isinstance(station.arrivals, Stream)
    length, target = max(len(expected), len(at_risk)), aim.settings.target
    usual, busier = (special.logit(padded(curve, length).clip(1e-9, 1 - 1e-9)) for curve in (expected, at_risk))
    late = max(station.mean_rate * 24 * aim.horizon * target * (1 - target), 1.0)
    together = station.arrivals.dispersion(station.mean_rate) + np.sqrt(station.on_charge * station.arrivals.peak)
    luck = special.ndtri(aim.confidence) * np.sqrt(together / late)
    return np.maximum.accumulate(special.expit(usual - np.sign(luck) * np.hypot(usual - busier, luck)))
