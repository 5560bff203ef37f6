"""All that `swapfill fit` and `swapfill forecast` do, each in one call."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, tzinfo
from typing import Any, TypeVar

from swapfill.files.logs import Source, read_log
from swapfill.model import InputError
from swapfill.model.errors import suggest
from swapfill.model.log import DAY_TICKS, Log
from swapfill.model.stretch import Day, Stretch
from swapfill.planning.fit import Fit, fit_log
from swapfill.planning.forecast import Forecast, forecast_log
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.shared.settings import Rules, Settings, StationRules
from swapfill.sim.running.workers import Where
from swapfill.validation.shared.options import DEFAULT_SEED, ArgumentError

_Study = TypeVar("_Study", bound=Callable[..., Any])

_READING = list(inspect.signature(read_log).parameters)[1:]
_ARGUMENTS = {
    "{forecast_arguments}": """
    horizon : float or str, default "28 days"
        How long the plan must hold, in days unless it carries a unit.
    confidence : float or str, default 0.8
        The probability with which each station is to reach the target over the horizon.
    """,
    "{log_arguments}": """
    recharge : Law, mapping or frozen scipy.stats distribution, optional
        By default that of the log's `duration` or `end` column, or else the paper's: normal, 40 min with sd 10.
    swap_time : float or str, optional
        Removal and installation together, in minutes unless it carries a unit; 2 by default.
    removal, installation : float, str or a law as for `recharge`, optional
        In place of `swap_time`; each takes 1 minute by default.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit; 10 by default.
    target : float or str, optional
        The fill rate that each station is to reach; 0.95 by default.
    chargers, bays, swap_starts, waiting_room, patience, charger_kw, grid_kw, tariff : optional
        The rules of every station, as a `Station` has them. Times of day are on the log's clock.
    since, until : str or date, optional
        Use only this stretch of the log, both days included, such as "2024-03-01".
    seed : int, default 0
        For the replays, and whatever must be simulated.
    **options
        Those of `read_log`; and `workers`, `executor`, `scheduler` and `progress`, as for `simulate`.
    """,
}


def with_log_arguments(study: _Study) -> _Study:
    """Fills the lines `{log_arguments}` and `{forecast_arguments}` of a docstring with what the studies share."""
    text = inspect.cleandoc(study.__doc__ or "")
    for line, arguments in _ARGUMENTS.items():
        text = text.replace(line, textwrap.dedent(arguments).strip())
    study.__doc__ = text
    return study


@with_log_arguments
def fit(
    log: Source | Log,
    *,
    recharge: Any = None,
    swap_time: float | str | None = None,
    removal: Any = None,
    installation: Any = None,
    window: float | str | None = None,
    target: float | str | None = None,
    chargers: int | str | None = None,
    bays: int | str | None = None,
    swap_starts: str | None = None,
    waiting_room: int | str | None = None,
    patience: Any = None,
    charger_kw: float | str | None = None,
    grid_kw: Any = None,
    tariff: Any = None,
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
    {log_arguments}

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
    rules = Rules(
        recharge=recharge,
        removal=removal,
        installation=installation,
        chargers=chargers,
        bays=bays,
        swap_starts=swap_starts,
        waiting_room=waiting_room,
        patience=patience,
        charger_kw=charger_kw,
        grid_kw=grid_kw,
        tariff=tariff,
    )
    settings = Settings.of(swap_time, window, target, rules)
    where = _where(fit, options)
    arrivals, given = read(log, {**options, "since": since, "until": until})
    result = fit_log(arrivals, settings, seed=seed, **where)
    return replace(result, options={**result.options, **given})


@with_log_arguments
def forecast(
    log: Source | Log,
    *,
    horizon: float | str = "28 days",
    confidence: float | str = 0.8,
    backtest: bool = True,
    station_rules: StationRules | None = None,
    recharge: Any = None,
    swap_time: float | str | None = None,
    removal: Any = None,
    installation: Any = None,
    window: float | str | None = None,
    target: float | str | None = None,
    chargers: int | str | None = None,
    bays: int | str | None = None,
    swap_starts: str | None = None,
    waiting_room: int | str | None = None,
    patience: Any = None,
    charger_kw: float | str | None = None,
    grid_kw: Any = None,
    tariff: Any = None,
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
    {forecast_arguments}
    backtest : bool, default True
        Whether to test the plan at earlier dates, which takes most of the time.
    station_rules : mapping, optional
        For a station's name, keys of a `Station` that replace the shared ones, such as `{"Quay": {"bays": 2}}`.
    {log_arguments}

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
    rules = Rules(
        recharge=recharge,
        removal=removal,
        installation=installation,
        chargers=chargers,
        bays=bays,
        swap_starts=swap_starts,
        waiting_room=waiting_room,
        patience=patience,
        charger_kw=charger_kw,
        grid_kw=grid_kw,
        tariff=tariff,
    )
    aim = Aim.of(Settings.of(swap_time, window, target, rules, station_rules), horizon, confidence)
    where = _where(forecast, options)
    arrivals, given = read(log, {**options, "since": since, "until": until})
    aim.settings.check_names(arrivals)
    result = forecast_log(arrivals, aim, tested=backtest, seed=seed, **where)
    return replace(result, options={**result.options, **given})


def read(log: Source | Log, options: dict[str, Any]) -> tuple[Log, dict[str, Any]]:
    """Takes the options of `read_log` out of `options`. Gives the log, and those of them that a result stores."""
    reading = {key: options.pop(key) for key in _READING if key in options}
    stretch = {key: reading.pop(key, None) for key in ("since", "until")}
    given = {key: _storable(value) for key, value in reading.items() if value}
    days = {key: str(day) for key, day in stretch.items() if day is not None}
    if not isinstance(log, Log):
        return read_log(log, **stretch, **reading), given | days
    if given:
        raise InputError(f"{next(iter(given))}: this log has been read already; give the option to read_log")
    if days:
        within = Stretch.of(**stretch).holds(log.clock, log.sizes > 0, log.name, dated=log.dated)
        kept = log.clock[within] // DAY_TICKS
        log = log.between(int(kept.min()), int(kept.max()) + 1).without_idle_stations()
    return log, days


def _storable(value: Any) -> Any:
    """As JSON holds it, and `read_log` takes it again. A time zone goes by its name, or by its offset."""
    if not isinstance(value, tzinfo):
        return value
    offset = value.utcoffset(None)
    if offset is None:
        return str(getattr(value, "key", value))
    return datetime(2000, 1, 1, tzinfo=value).isoformat()[len("2000-01-01T00:00:00") :]


def _where(study: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Takes the options that say where to run out of `options`. The rest must be those of `read_log`."""
    where = {key: options.pop(key) for key in Where.__annotations__ if key in options}
    for key in options:
        if key not in _READING:
            known = [*inspect.signature(study).parameters, *_READING, *Where.__annotations__]
            raise ArgumentError(f"{study.__name__}() has no argument {key!r}; {suggest(key, known)}")
    return where
