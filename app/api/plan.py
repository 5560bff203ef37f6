"""All that `swapfill plan` does, in one call: `forecast`, then `size` with `owned`, then `stress` with a target."""

import inspect
import re
from collections.abc import Iterable, Mapping
from typing import Any

from swapfill.api.logs import forecast, read, with_log_arguments
from swapfill.files.inventory import read_inventory
from swapfill.files.logs import Source, read_log
from swapfill.model import Scenario
from swapfill.model.errors import suggest
from swapfill.model.inventory import Inventory
from swapfill.model.log import Log
from swapfill.planning.forecast import Forecast
from swapfill.planning.plan import Plan
from swapfill.planning.plan.estate import Estate
from swapfill.planning.plan.worries import chosen_worries, what_could_go_wrong
from swapfill.planning.shared.settings import OUT_OF_REACH, TARGET, Rules, Settings
from swapfill.planning.size.request import Request
from swapfill.planning.size.sizing import size_scenario
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.shared.options import DEFAULT_SEED, ArgumentError
from swapfill.validation.stress.cases import Case

_COUNTS_SPARES = re.compile(r"\d spares?\b")


@with_log_arguments
def plan(
    log: Source | Log,
    have: Source | Inventory | None = None,
    *,
    target: float | str | None = None,
    battery_cost: float | str | None = None,
    charger_cost: float | str | None = None,
    bay_cost: float | str | None = None,
    cases: Iterable[str | Case] | Mapping[str, Mapping[str, Any]] | None = None,
    customers: int | str | None = None,
    have_columns: Mapping[str, str] | None = None,
    have_sheet: str | None = None,
    have_encoding: str | None = None,
    seed: int = DEFAULT_SEED,
    **options: Any,
) -> Plan:
    """Find what to buy and move for the time after a log, and what could go wrong.

    It forecasts each station's demand, finds the least purchase with which every station reaches the target, and
    stress-tests the result.

    Parameters
    ----------
    log : str, path, DataFrame or Log
        A file or table of arrivals or counts, or the result of `read_log`.
    have : str, path, DataFrame or Inventory, optional
        A sheet with a row for each station: its spares, chargers and bays, and any rules, power and bounds of its
        own. Or the result of `read_inventory`. With none, nothing is owned.
    battery_cost, charger_cost, bay_cost : float, optional
        The price of one spare, charger or bay. With no price at all, the spares alone are planned.
    cases : iterable of str or Case, or mapping, optional
        The worries, as for `stress`. "growth", "slow-charging" and "charger-down" may be named too. By default a
        planner's usual ones.
    customers : int or str, optional
        At each station, behind a simulated design, as for `size`. A worry gets an eighth as many.
    have_columns, have_sheet, have_encoding : optional
        How to read `have`: the `columns`, `sheet` and `encoding` of `read_inventory`.
    {forecast_arguments}
    backtest : bool, default True
        Whether to test the forecast at earlier dates of the log.
    {log_arguments}

    Returns
    -------
    Plan

    Examples
    --------
    >>> import pandas as pd
    >>> hours = pd.date_range("2024-03-04", periods=4 * 168, freq="h")
    >>> log = pd.DataFrame({"time": hours, "Quay": 12, "Mill": 3})
    >>> sheet = pd.DataFrame({"station": ["Quay", "Mill"], "spares": [5, 30]})
    >>> result = plan(log, have=sheet, count="Quay,Mill", cases=["bursty"])
    >>> result.network.buy.spares, result.moves[0].source, result.moves[0].destination
    (0, 'Mill', 'Quay')
    """
    _check_keywords(options)
    prices = (battery_cost, charger_cost, bay_cost)
    request = Request.of(TARGET if target is None else target, prices, owned=True, customers=customers, seed=seed)
    worries = None if cases is None else chosen_worries(cases)
    where: Any = {key: options.pop(key) for key in Where.__annotations__ if key in options}
    usual = _usual_times(options)

    arrivals, reading = read(log, options)
    sheet = _inventory(have, names=arrivals.names, columns=have_columns, sheet=have_sheet, encoding=have_encoding)
    equipment = {key: options.get(key) for key in ("chargers", "bays")}
    estate = Estate.of(arrivals, sheet, usual, equipment, request.prices)

    ahead = _forecast(arrivals, estate, request, options, _in_step(where, 1, "forecast"))
    with Workers(**_in_step(where, 2, "sizing")) as workers:
        sizing = size_scenario(estate.equipped(ahead.scenario), request, workers, estate.have)
    planned = sizing.sized
    stressed, remedies = what_could_go_wrong(planned, worries, request, _in_step(where, 3, "worries"))

    of_the_sheet = [f"{sheet.source}: {note}" for note in sheet.notes] if sheet else []
    notes = [estate.mismatch, *of_the_sheet, *_weighty(ahead, planned), *sizing.warnings, *ahead.routine]
    return Plan(
        scenario=planned,
        network=sizing.network,
        stations=sizing.stations,
        moves=sizing.moves,
        first_day=ahead.first_day,
        mends=remedies,
        forecast=ahead,
        sizing=sizing,
        stress=stressed,
        warnings=tuple(dict.fromkeys(filter(None, notes))),
        routine=ahead.routine,
        mismatch=bool(estate.mismatch),
        seed=request.seed,
        options={
            **ahead.options,
            **reading,
            **sizing.options,
            "have": sheet.source if sheet else None,
            "cases": stressed.options["cases"],
        },
    )


def _check_keywords(options: Mapping[str, Any]) -> None:
    studies = (plan, forecast, read_log)
    known = {name for study in studies for name in inspect.signature(study).parameters} | Where.__annotations__.keys()
    known -= {"options", "source", "station_rules"}
    for key in options:
        if key not in known:
            raise ArgumentError(f"plan() has no argument {key!r}; {suggest(key, sorted(known))}")


def _usual_times(options: Mapping[str, Any]) -> Settings:
    """The window and the times that hold wherever the sheet gives none."""
    laws = Rules(
        recharge=options.get("recharge"), removal=options.get("removal"), installation=options.get("installation")
    )
    return Settings.of(options.get("swap_time"), options.get("window"), None, laws)


def _inventory(have: Source | Inventory | None, **how: Any) -> Inventory | None:
    if have is None or isinstance(have, Inventory):
        return have
    return read_inventory(have, **how)


def _forecast(log: Log, estate: Estate, request: Request, options: Mapping[str, Any], where: Where) -> Forecast:
    """Chargers and bays that may be bought set no limit to it."""
    shared = dict(options)
    if request.prices.charger:
        shared["chargers"] = None
    if request.prices.bay:
        shared["bays"] = None
    rules = estate.rules_to_forecast(shared)
    return forecast(log, target=request.target, station_rules=rules, seed=request.seed, **shared, **where)


def _in_step(where: Where, number: int, name: str) -> Where:
    """The same, with its progress shown as part of a step."""
    progress = where.get("progress")
    if progress is None:
        return where
    return {**where, "progress": lambda label, done, total: progress(f"{number}/3, {name}: {label}", done, total)}


def _weighty(ahead: Forecast, planned: Scenario) -> list[str]:
    """The forecast's notes, but for the one on what spares alone can reach, which the sizing overtakes."""
    notes = [note for note in ahead.warnings if note not in ahead.routine and not note.startswith(OUT_OF_REACH)]
    pairs = zip(ahead.scenario.stations, planned.stations, strict=False)
    if all((old.chargers, old.bays) == (new.chargers, new.bays) for old, new in pairs):
        return notes
    caveat = " These counts of spares ignore the limits of chargers and bays."
    return [note + caveat if _COUNTS_SPARES.search(note) else note for note in notes]
