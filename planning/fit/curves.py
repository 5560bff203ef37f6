"""Three answers side by side, at every number of spares: the replay, Proposition 1 and the fitted model."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from swapfill.analytic import Curve, approximate_curve, exact_curve, proposition1
from swapfill.model import Scenario, Station
from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import Log
from swapfill.planning.fit.replay import replay
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios, padded

_FULL = 0.9999  # the lists end once every curve is past this
_FEWEST_SPARES = 5

Values = tuple[float, ...]
_Raw = tuple[Ratios, Curve, Curve]


@dataclass(frozen=True, kw_only=True)
class Curves:
    """Fill rates, indexed by spares from 0, and the largest distance of each formula from the replay.

    Where nobody came, the replay's lists are empty and the distances None.
    """

    replay: Values = field(repr=False)
    replay_low: Values = field(repr=False)
    replay_high: Values = field(repr=False)
    proposition1: Values = field(repr=False)
    fitted: Values = field(repr=False)
    proposition1_error: float | None
    fitted_error: float | None


def spares_for(curve: Values, target: float) -> int:
    """The fewest spares with which a curve reaches the target."""
    return bisect.bisect_left(curve, target)


def compare(
    log: Log, scenario: Scenario, target: float, replays: int, seed: int, workers: Workers
) -> tuple[Curves, list[Curves]]:
    """The curves of the network, with as many spares at every station, and those of each station."""
    times = [log.instant[entries] for entries in log.by_station]
    sizes = [float(len(each)) for each in times]
    task = partial(_station, window=scenario.window, step=log.step, replays=replays, seed=seed)
    tasks = list(zip(scenario.stations, times, strict=True))
    found = list(workers.map(task, tasks, label="Replaying the log", sizes=sizes))
    full = max(_FULL, target)
    stations = [_tabulated(each, full) for each in found]
    if len(found) == 1:
        return stations[0], stations
    replayed, simple, fitted = zip(*found, strict=True)
    network = Ratios.weighted(replayed, sizes), _mean(simple, sizes), _mean(fitted, sizes)
    return _tabulated(network, full), stations


def _station(task: tuple[Station, Ints], *, window: float, step: int, replays: int, seed: int) -> _Raw:
    station, times = task
    fitted = exact_curve(station, window) or approximate_curve(station, window)
    assert fitted is not None  # a fit is Poisson or batch, with ample chargers and bays
    return replay(station, window, times, step, replays, seed), proposition1(station, window), fitted


def _mean(curves: Sequence[Curve], weights: Sequence[float]) -> Curve:
    length = max(len(curve.values) for curve in curves)
    return Curve(np.average([padded(curve.values, length) for curve in curves], axis=0, weights=weights))


def _tabulated(raw: _Raw, full: float) -> Curves:
    replayed, simple, fitted = raw
    ends = [int(np.searchsorted(each, full)) for each in (replayed.value, simple.values, fitted.values)]

    def listed(values: Floats) -> Values:
        return tuple(np.clip(padded(values, max(*ends, _FEWEST_SPARES) + 1), 0.0, 1.0).tolist())

    def error(curve: Curve) -> float | None:
        return float(np.abs(np.subtract(listed(curve.values), seen)).max()) if seen else None

    seen, low, high = (
        listed(each) if replayed.customers[0] else () for each in (replayed.value, *replayed.share_interval())
    )
    return Curves(
        replay=seen,
        replay_low=low,
        replay_high=high,
        proposition1=listed(simple.values),
        fitted=listed(fitted.values),
        proposition1_error=error(simple),
        fitted_error=error(fitted),
    )
