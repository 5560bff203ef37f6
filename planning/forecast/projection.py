"""The demand of the days after a log: each station's rate, with its range, and the pattern of its arrivals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swapfill.model import InputError, Scenario
from swapfill.model.arrays import Floats
from swapfill.model.log import DAY_TICKS, Log, day_name
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.rates import MOST_WEEKS, History, Rate, forecast_rates
from swapfill.planning.forecast.service import Service, in_service
from swapfill.planning.forecast.shape import Shape, recent_profile, station_shape
from swapfill.planning.shared.counts import Counts, every_day, network_counts
from swapfill.planning.shared.days import SPARSE, Spread
from swapfill.planning.shared.groups import clumping
from swapfill.planning.shared.profile import FLAT, Profile, arrival_process

_USUAL_DAY_CV = 0.3  # for the range, until days have been compared
_USUAL_DAYS = 3.0  # that it counts as
_FEW_COMPARED = 10  # days; a station with fewer takes the others' spread between days


class AllClosed(InputError):
    """No station of the log is still at work at its end."""


@dataclass(frozen=True, eq=False)
class Projected:
    """One station. `weekly_rates` are the log's, oldest first, and NaN for a week out of service."""

    rate: Rate
    service: Service
    shape: Shape
    weekly_rates: Floats


@dataclass(frozen=True, eq=False)
class Projection:
    """`scenario` is at the forecast rates, with no spares. `counts` and `profile` are those of the whole network."""

    log: Log
    scenario: Scenario
    rate: Rate
    counts: Counts
    profile: Profile
    stations: list[Projected]


def project(log: Log, aim: Aim) -> Projection:
    network = network_counts(log)
    service = [_service(log, every_day(log, entries, network)) for entries in log.by_station]
    at_work = service[0].counts if len(service) == 1 else in_service(network).counts
    common = recent_profile(at_work, FLAT, weekdays=log.weekdays)
    shapes = [
        station_shape(log, entries, own.counts, common) for entries, own in zip(log.by_station, service, strict=True)
    ]
    spreads = _spreads(shapes)

    last_day = int(log.days[-1])
    weeks = min((last_day - int(log.days[0])) // 7 + 1, MOST_WEEKS)
    history = History.of([own.counts for own in service], [shape.profile for shape in shapes], last_day, weeks)
    open_now = np.array([not own.closed for own in service]) & history.arrivals.any(axis=1)
    if not open_now.any():
        raise AllClosed(_ends_in_silence(log))
    clumps = [clumping(shape.sizes) for shape in shapes]
    overall, rates = forecast_rates(history, clumps, list(map(_likely_day_cv, spreads)), open_now, aim.horizon)

    demand = [
        (rate.value, arrival_process(shape.profile, shape.sizes, spread.day_cv))
        for rate, shape, spread in zip(rates, shapes, spreads, strict=True)
    ]
    stations = list(map(Projected, rates, service, shapes, history.rates))
    return Projection(log, aim.settings.scenario(log, demand), overall, at_work, common, stations)


def _service(log: Log, counts: Counts) -> Service:
    return Service(counts) if log.all_days else in_service(counts)


def _spreads(shapes: Sequence[Shape]) -> list[Spread]:
    """How much each station's days differ. One that is too small or too new to tell takes the typical spread."""
    own = [shape.spread for shape in shapes]
    typical = Spread.typical(own, [shape.arrivals for shape in shapes], [shape.busiest for shape in shapes])
    enough_days = min(_FEW_COMPARED, typical.freedom / 2)
    return [
        shape.spread if shape.arrivals >= SPARSE and shape.spread.freedom >= enough_days else typical
        for shape in shapes
    ]


def _likely_day_cv(spread: Spread) -> float:
    """For the range, which must not take a day factor as absent just because few days have shown it."""
    measured = 0.0
    if spread.freedom:
        measured = max(spread.pearson - spread.chance, 0.0) / spread.means
    usual = _USUAL_DAYS / (1 + spread.freedom)
    return float(np.sqrt((spread.freedom * measured + usual * _USUAL_DAY_CV**2) / (spread.freedom + usual)))


def _ends_in_silence(log: Log) -> str:
    last = int(log.clock[log.sizes > 0].max() // DAY_TICKS)
    return (
        f"{log.name}: the last day with a swap is {day_name(last)}, and the {int(log.days[-1]) - last:,} days after "
        f"it have none, so every station looks closed. If those days are only not filled in yet, give "
        f"--until {day_name(last)}"
    )
