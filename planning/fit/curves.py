"""Three answers side by side, at every number of spares: the replay, Proposition 1 and the fitted model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from swapfill.analytic import proposition1
from swapfill.model import Scenario, Station
from swapfill.model.arrays import Floats
from swapfill.model.log import Log
from swapfill.planning.shared.curves import mean_curve
from swapfill.planning.shared.replay import Arrivals, replay, to_replay
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios, padded

_FULL = 0.9999  # the lists end once every curve is past this
_FEWEST_SPARES = 5

Values = tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class ThreeCurves:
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


def compare(
    log: Log, scenario: Scenario, planned: Sequence[Floats], target: float, replays: int, seed: int, workers: Workers
) -> tuple[ThreeCurves, list[ThreeCurves]]:
    """The curves of the network, with as many spares at every station, and those of each station."""
    sizes = [float(log.sizes[entries].sum()) for entries in log.by_station]
    task = partial(_replayed, window=scenario.window, replays=replays, seed=seed)
    by_clock = any(station.powered for station in scenario.stations)
    tasks = list(zip(scenario.stations, to_replay(log, by_clock=by_clock), strict=True))
    replayed = list(workers.map(task, tasks, label="Replaying the log", sizes=sizes))
    simple = [proposition1(station, scenario.window).values for station in scenario.stations]
    full = max(_FULL, target)
    stations = [_tabulated(*three, full) for three in zip(replayed, simple, planned, strict=True)]
    if len(stations) == 1:
        return stations[0], stations
    network = Ratios.weighted(replayed, sizes), mean_curve(simple, sizes), mean_curve(planned, sizes)
    return _tabulated(*network, full), stations


def _replayed(task: tuple[Station, Arrivals], *, window: float, replays: int, seed: int) -> Ratios:
    return replay(task[0], window, task[1], replays, seed)


def _tabulated(replayed: Ratios, simple: Floats, fitted: Floats, full: float) -> ThreeCurves:
    ends = [int(np.searchsorted(values, min(full, values[-1]))) for values in (replayed.value, simple, fitted)]

    def listed(values: Floats) -> Values:
        return tuple(np.clip(padded(values, max(*ends, _FEWEST_SPARES) + 1), 0.0, 1.0).tolist())

    def error(curve: Floats) -> float | None:
        return float(np.abs(np.subtract(listed(curve), seen)).max()) if seen else None

    seen, low, high = (
        listed(values) if replayed.customers[0] else () for values in (replayed.value, *replayed.share_interval())
    )
    return ThreeCurves(
        replay=seen,
        replay_low=low,
        replay_high=high,
        proposition1=listed(simple),
        fitted=listed(fitted),
        proposition1_error=error(simple),
        fitted_error=error(fitted),
    )
