"""All that `swapfill fit` and `swapfill forecast` do, each in one call."""

import inspect
from dataclasses import replace
from typing import Any

from swapfill.files.logs import Source, read_log
from swapfill.model import InputError
from swapfill.model.errors import suggest
from swapfill.model.log import DAY_TICKS, Log
from swapfill.model.stretch import Day, Stretch
from swapfill.planning.fit import Fit, fit_log
from swapfill.planning.forecast import Forecast, forecast_log
from swapfill.planning.forecast.forecasting import aim_of
from swapfill.planning.shared.settings import Rules, Settings
from swapfill.sim.running.workers import Where
from swapfill.validation.shared.options import DEFAULT_SEED


def fit(
    log: Source | Log,
    *,
    recharge: Any = None,
    swap_time: float | str | None = None,
    window: float | str | None = None,
    target: float | str | None = None,
    chargers: int | str | None = None,
    bays: int | str | None = None,
    swap_starts: str | None = None,
    waiting_room: int | str | None = None,
    patience: Any = None,
    since: Day | None = None,
    until: Day | None = None,
    seed: int = DEFAULT_SEED,
    **options: Any,
) -> Fit:
    """Fit a model to an arrival log, test it for Poisson arrivals, and replay it.

    It describes the log as a whole. To plan for the time after it, use `forecast`.

    Parameters
    ----------
    log : str, path, DataFrame or Log
        A file or table of arrivals or counts, or the result of `read_log`.
    recharge : Law, mapping or frozen scipy.stats distribution, optional
        By default that of the log's `duration` or `end` column, or else the paper's: normal, 40 min with sd 10.
    swap_time : float or str, optional
        Removal and installation together, in minutes unless it carries a unit; 2 by default.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit; 10 by default.
    target : float or str, optional
        The fill rate to stock each station for; 0.95 by default.
    chargers, bays, swap_starts, waiting_room, patience : optional
        The rules of every station, as a `Station` has them. The paper's by default.
    since, until : str or date, optional
        Use only this stretch of the log, both days included, such as "2024-03-01".
    seed : int, default 0
        For the replays, and curves that must be simulated.
    **options
        Those of `read_log`; and `workers`, `executor`, `scheduler` and `progress`, as for `simulate`.

    Returns
    -------
    Fit

    Examples
    --------
    >>> import pandas as pd
    >>> counts = pd.DataFrame({"time": pd.date_range("2024-03-04", periods=48, freq="h"), "count": 30})
    >>> fit(counts).stations[0].spares
    24
    """
    rules = Rules(chargers=chargers, bays=bays, swap_starts=swap_starts, waiting_room=waiting_room, patience=patience)
    settings = Settings.of(recharge, swap_time, window, target, rules)
    read, given, where = _read(log, since, until, options)
    result = fit_log(read, settings, seed=seed, **where)
    return replace(result, options={**result.options, **given})


def forecast(
    log: Source | Log,
    *,
    horizon: float | str = "28 days",
    confidence: float | str = 0.8,
    recharge: Any = None,
    swap_time: float | str | None = None,
    window: float | str | None = None,
    target: float | str | None = None,
    chargers: int | str | None = None,
    bays: int | str | None = None,
    swap_starts: str | None = None,
    waiting_room: int | str | None = None,
    patience: Any = None,
    since: Day | None = None,
    until: Day | None = None,
    seed: int = DEFAULT_SEED,
    **options: Any,
) -> Forecast:
    """Plan the spares for the time after a log, and test that way of planning at the log's own earlier dates.

    Parameters
    ----------
    log : str, path, DataFrame or Log
        A file or table of arrivals or counts, or the result of `read_log`.
    horizon : float or str, default "28 days"
        How long the plan must hold, in days unless it carries a unit.
    confidence : float or str, default 0.8
        The probability with which each station's spares are to reach the target over the horizon.
    recharge : Law, mapping or frozen scipy.stats distribution, optional
        By default that of the log's `duration` or `end` column, or else the paper's: normal, 40 min with sd 10.
    swap_time : float or str, optional
        Removal and installation together, in minutes unless it carries a unit; 2 by default.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit; 10 by default.
    target : float or str, optional
        The fill rate to stock each station for; 0.95 by default.
    chargers, bays, swap_starts, waiting_room, patience : optional
        The rules of every station, as a `Station` has them. The paper's by default.
    since, until : str or date, optional
        Use only this stretch of the log, both days included, such as "2024-03-01".
    seed : int, default 0
        For the replays, and curves that must be simulated.
    **options
        Those of `read_log`; and `workers`, `executor`, `scheduler` and `progress`, as for `simulate`.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> hours = pd.date_range("2024-03-04", periods=12 * 168, freq="h")
    >>> doubling = pd.DataFrame({"time": hours, "count": np.linspace(10, 20, len(hours)).round()})
    >>> plan = forecast(doubling)
    >>> plan.network.rate > 20, plan.backtest.dates
    (True, 2)
    """
    rules = Rules(chargers=chargers, bays=bays, swap_starts=swap_starts, waiting_room=waiting_room, patience=patience)
    aim = aim_of(Settings.of(recharge, swap_time, window, target, rules), horizon, confidence)
    read, given, where = _read(log, since, until, options)
    result = forecast_log(read, aim, seed=seed, **where)
    return replace(result, options={**result.options, **given})


def _read(log: Source | Log, since: Day | None, until: Day | None, options: dict[str, Any]) -> tuple[Log, Any, Any]:
    """The log, the options that it was read with, and those that say where to run."""
    where = {key: options.pop(key) for key in Where.__annotations__ if key in options}
    known = list(inspect.signature(read_log).parameters)[1:]
    if unknown := [key for key in options if key not in known]:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}; {suggest(unknown[0], known)}")
    given = {key: value for key, value in options.items() if value}
    given |= {key: str(day) for key, day in (("since", since), ("until", until)) if day is not None}
    if not isinstance(log, Log):
        return read_log(log, since=since, until=until, **options), given, where
    if options:
        raise InputError(f"{next(iter(options))}: this log has been read already; give the option to read_log")
    if since is not None or until is not None:
        days = (
            log.clock[Stretch.of(since, until).holds(log.clock, log.sizes > 0, log.name, dated=log.dated)] // DAY_TICKS
        )
        log = log.between(int(days.min()), int(days.max()) + 1).without_idle_stations()
    return log, given, where
