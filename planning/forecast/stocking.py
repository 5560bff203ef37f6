"""The spares for a projected demand. The backtest finds them in the same way, from the log as it stood earlier."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import special

from swapfill.model import Scenario, Station, Stream
from swapfill.model.arrays import Floats
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.projection import Projection
from swapfill.planning.forecast.recent import FEWEST_DAYS, recent_curve
from swapfill.planning.shared.curves import planned_curves, quick_curves
from swapfill.planning.shared.settings import spares_for
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import padded

_LEAST_PROBE = 0.05  # the rise in the logarithm of the rate with which a curve's slope is measured
_REPLAYED = 200_000  # customers, at a single station
_MOST_CHANCE = 1.5
_FEWEST_REPLAYED = 3_000


@dataclass(frozen=True, eq=False)
class Stock:
    """What a station's spares are chosen from. Curves are by spares from 0, and are equally long.

    `model` is the fill rate at the forecast rate. `slope` is how fast its log-odds fall with the logarithm of the
    rate. `replay` is that of the recent weeks. At the confidence, the logarithm of the rate may `rise` by so much, and
    `luck` may take so much from the log-odds. Chance seldom moves those of the replay by more than `replay_luck`.
    """

    model: Floats
    slope: Floats
    replay: Floats | None
    rise: float
    luck: float
    replay_luck: float
    target: float

    @cached_property
    def promised(self) -> Floats:
        """The fill rate to expect: the model's, but no more than the replay's."""
        if self.replay is None:
            return self.model
        return np.minimum(self.model, self.replay)

    @cached_property
    def assured(self) -> Floats:
        """The fill rate that is reached with the confidence.

        The rate may be higher, and the customers unlucky, but seldom both: in the log-odds the two add up as
        independent errors do. Where the replay is further below the model than its own luck explains, the model is
        wrong by so much, and the margin comes on top of that. From a confidence of a half, the replay itself must
        reach the target too.
        """
        model = log_odds(self.model)
        assured = model - np.sign(self.luck) * np.hypot(self.slope * self.rise, self.luck)
        if self.replay is not None:
            replay = log_odds(self.replay)
            wrong_by = np.maximum(model - replay - self.replay_luck, 0.0)
            assured -= wrong_by
            if self.luck >= 0:
                assured = np.minimum(assured, replay)
        return np.maximum.accumulate(special.expit(assured))

    @property
    def within_reach(self) -> bool:
        return bool(self.assured[-1] >= self.target)

    @cached_property
    def spares(self) -> int:
        """Where the target is out of reach, those that come near the most; and never fewer than the mean rate takes."""
        spares = spares_for(self.assured, self.target)
        if self.within_reach:
            return spares
        return max(spares, spares_for(self.promised, self.target))


IDLE = Stock(np.zeros(1), np.zeros(1), None, rise=0.0, luck=0.0, replay_luck=0.0, target=0.0)


@dataclass(frozen=True, eq=False)
class Stocking:
    """A `Stock` for each station. The `notes` say where a formula stepped aside, and the curve was `simulated`."""

    stocks: list[Stock]
    simulated: bool
    notes: Sequence[str]


def log_odds(share: Floats | float) -> Floats:
    return np.asarray(special.logit(np.clip(share, 1e-9, 1 - 1e-9)))


def at_rates(scenario: Scenario, factors: Sequence[float]) -> Scenario:
    pairs = zip(scenario.stations, factors, strict=True)
    return scenario.replace(stations=[station.replace(rate=station.mean_rate * factor) for station, factor in pairs])


def stock(projection: Projection, aim: Aim, seed: int, workers: Workers, *, one_of: int = 1) -> Stocking:
    """Where this is `one_of` many such plans, each gets less work."""
    scenario = projection.scenario
    curves_of = partial(planned_curves if one_of == 1 else quick_curves, one_of=2 * one_of)
    rises = [own.rate.rise(aim.confidence) for own in projection.stations]
    probes = [max(rise, _LEAST_PROBE) for rise in rises]
    with workers.labelled("At the forecast rate"):
        usual = curves_of(scenario, seed, workers)
    with workers.labelled("At a higher rate"):
        busier = curves_of(at_rates(scenario, np.exp(probes).tolist()), seed, workers)
    replays = _replays(projection, seed, one_of)
    stocks = []
    for number, station in enumerate(scenario.stations):
        if not station.mean_rate:
            stocks.append(IDLE)
            continue
        replay = replays[number]
        length = max(len(usual.values[number]), len(busier.values[number]), 0 if replay is None else len(replay))
        model = padded(usual.values[number], length)
        fall = log_odds(model) - log_odds(padded(busier.values[number], length))
        stocks.append(
            Stock(
                model=model,
                slope=np.maximum(fall, 0.0) / probes[number],
                replay=None if replay is None else padded(replay, length),
                rise=rises[number],
                luck=float(special.ndtri(aim.confidence)) * _chance(station, aim.target, aim.horizon),
                replay_luck=2 * _chance(station, aim.target, FEWEST_DAYS),
                target=aim.target,
            )
        )
    return Stocking(stocks, usual.simulated, usual.notes)


def _replays(projection: Projection, seed: int, one_of: int) -> list[Floats | None]:
    log, scenario = projection.log, projection.scenario
    customers = max(int(_REPLAYED / math.sqrt(len(log.names)) / one_of), _FEWEST_REPLAYED)
    replays: list[Floats | None] = []
    for station, entries, own in zip(scenario.stations, log.by_station, projection.stations, strict=True):
        if station.mean_rate:
            replays.append(recent_curve(station, scenario.window, log, entries, own.shape, customers, seed))
        else:
            replays.append(None)
    return replays


def _chance(station: Station, target: float, days: float) -> float:
    """The standard deviation that chance gives the log-odds of the fill rate over so many days.

    Near the target, so many customers are `late`. They come in runs of about `together`, so the number of runs has a
    relative error of `√(together / late)`, and so have the odds. Where less than one run is expected, most horizons
    have none, and the error stops growing.
    """
    assert isinstance(station.arrivals, Stream)
    late = max(station.mean_rate * 24 * days * target * (1 - target), 1.0)
    together = station.arrivals.dispersion(station.mean_rate) + math.sqrt(station.on_charge * station.arrivals.peak)
    return min(math.sqrt(together / late), _MOST_CHANCE)
