"""Sizing every station of a scenario."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from swapfill.model import InputError, Scenario, Station, Trace, as_scenario
from swapfill.model.errors import as_typed, brief
from swapfill.model.units import to_number
from swapfill.planning.size.result import CostAt, Sized, Sizing
from swapfill.planning.size.station import Answer, Request, size_station
from swapfill.sim.running.warmup import RAREST
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.allocate import stock
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import distinct_stations, formulas, weighted
from swapfill.validation.shared.rows import Measured
from swapfill.validation.shared.wording import named

_CUSTOMERS = 1_000_000
_MOST_CUSTOMERS = 20_000_000  # which are kept in memory
_FEW = 4  # stations, which threads finish before processes would have started
_HIGHEST_PRICE = 1e15
_GROUPED = re.compile(r"\d{1,3}(,\d{3})+(\.\d*)?")  # such as 10,000


def size(
    system: Station | Scenario,
    window: float | str | None = None,
    *,
    target: float | str = 0.95,
    battery_cost: float | str | None = None,
    charger_cost: float | str | None = None,
    bay_cost: float | str | None = None,
    seed: int = options.DEFAULT_SEED,
    customers: int | str | None = None,
    **where: Unpack[Where],
) -> Sizing:
    """Find the spares, chargers and bays with which each station reaches a target at least cost.

    Whatever has no price stays as the scenario has it. `min_spares` and `max_spares` hold.

    Parameters
    ----------
    system : Station or Scenario
        With any arrivals and rules.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit. A station needs one; a scenario has its own.
    target : float or str, default 0.95
        The fill rate that every station must reach, such as 0.95 or "95%".
    battery_cost, charger_cost, bay_cost : float, optional
        The price of one spare, charger or bay, in any one currency. Give at least one.
    seed : int, default 0
        For designs that must be simulated.
    customers : int or str, optional
        At each station, behind a simulated design that comes near the target: 1,000,000 by default. A close call
        gets four times as many, and the choice is confirmed on twice as many fresh ones.
    workers : int, optional
        Local cores to use; all by default. No result depends on it.
    executor : concurrent.futures.Executor or Dask client, optional
        Runs the work in place of the local cores.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    progress : callable, optional
        Called as ``progress(label, done, total)`` while the work goes on.

    Returns
    -------
    Sizing

    Examples
    --------
    >>> from swapfill.model import Deterministic
    >>> station = Station(
    ...     rate=12, recharge=Deterministic(value=40), removal=2, installation=2, swap_starts="when-ready"
    ... )
    >>> row = size(station, window=10, battery_cost=10_000, charger_cost=6_000, bay_cost=50_000).stations[0]
    >>> row.spares, row.chargers, row.bays, row.total_cost, round(row.fill_rate, 4)
    (13, 12, 2, 302000.0, 0.9537)
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    given = {"battery_cost": battery_cost, "charger_cost": charger_cost, "bay_cost": bay_cost}
    battery, charger, bay = (_price(name, value) for name, value in given.items())
    if not (battery or charger or bay):
        raise InputError("give a price for what is to be sized: a battery cost, a charger cost or a bay cost")
    count = options.count("customers", _CUSTOMERS if customers is None else customers, least=1000, most=_MOST_CUSTOMERS)
    request = Request(scenario.window, options.target(target), (battery, charger, bay), count, seed)
    _check_stations(scenario, battery)
    with Workers(**where) as workers:
        stocked = scenario if battery else stock(scenario, formulas(scenario, workers), seed, workers)
        distinct, alike = distinct_stations(
            stocked.stations, "min_spares", "max_spares", *(() if battery else ["spares"])
        )
        task = partial(size_station, request=request)
        outcomes = list(workers.map(task, distinct, label="Sizing stations", holds_gil=len(distinct) > _FEW))
    _refuse_any_out_of_reach(scenario, [outcomes[number] for number in alike], request.target)
    answers = [outcome for outcome in outcomes if isinstance(outcome, Answer)]
    rows = [replace(answers[number].row, name=s.name) for s, number in zip(scenario.stations, alike, strict=True)]
    unsettled = [row.name for row, number in zip(rows, alike, strict=True) if answers[number].unsettled]
    prices = {name: price for name, price in zip(given, request.prices, strict=True) if price}
    return Sizing(
        scenario=scenario,
        network=_network(scenario, rows, answers, Counter(alike)),
        stations=tuple(rows),
        warnings=(*_cautions(rows, unsettled, request.target), *scenario.warnings),
        seed=seed,
        options={"target": request.target, **prices, "customers": count},
    )


def _price(name: str, value: Any) -> float:
    if value is None:
        return 0.0
    try:
        price = to_number(value.replace(",", "") if isinstance(value, str) and _GROUPED.fullmatch(value) else value)
    except InputError:
        price = 0.0
    if not 0 < price <= _HIGHEST_PRICE:
        raise InputError(
            f"{name}: must be a number above 0 and at most 1e15, got {as_typed(value)}; leave it out to keep what the "
            "scenario has"
        )
    return price


def _check_stations(scenario: Scenario, battery: float) -> None:
    for station in scenario.stations:
        if not battery and scenario.budget is None and station.spares is None:
            raise InputError(f"station {brief(station.name)}: `spares` is missing; give it, or a battery cost")
        if 0 < station.mean_rate < RAREST and not isinstance(station.arrivals, Trace):
            raise InputError(f"station {brief(station.name)}: its rate is under the floor of 1e-6 an hour")


def _refuse_any_out_of_reach(scenario: Scenario, outcomes: Sequence[Answer | str], target: float) -> None:
    reasons = {s.name: why for s, why in zip(scenario.stations, outcomes, strict=True) if isinstance(why, str)}
    if reasons:
        first = "at the first, " * (len(reasons) > 1) + next(iter(reasons.values()))
        raise InputError(f"target: no design reaches {100 * target:g}% at {named(list(reasons))}; {first}")


def _network(scenario: Scenario, rows: Sequence[Sized], answers: Sequence[Answer], copies: Counter[int]) -> Sized:
    """Stations that are alike share one run, so they weigh as one."""
    weights = [answer.row.rate * copies[number] for number, answer in enumerate(answers)]
    fill_rate = Ratios.weighted([answer.fill_rate for answer in answers], weights)
    estimate, lost = fill_rate.estimate(), None
    if any(row.lost for row in rows):
        exact = weighted(scenario, [row.lost.exact if row.lost else 0.0 for row in rows])
        lost = Measured(**vars(Ratios.weighted([answer.lost for answer in answers], weights).estimate()), exact=exact)

    def total(values: Sequence[Any]) -> Any:
        return None if None in values else sum(values)

    by_target = zip(*(row.cost_by_target for row in rows), strict=True)
    return Sized(
        name=scenario.name,
        rate=scenario.rate,
        **{key: total([getattr(row, key) for row in rows]) for key in ("spares", "chargers", "bays")},
        total_cost=math.fsum(row.total_cost for row in rows),
        fill_rate=float(fill_rate.value[0]),
        exact=weighted(scenario, [row.exact for row in rows]),
        simulated=estimate.simulated,
        ci_low=estimate.ci_low,
        ci_high=estimate.ci_high,
        customers=estimate.customers or None,
        too_close=any(row.too_close for row in rows),
        lost=lost,
        cost_by_target=tuple(CostAt(at[0].target, total([own.total_cost for own in at])) for at in by_target),
    )


def _cautions(rows: Sequence[Sized], unsettled: Sequence[str], target: float) -> list[str]:
    notes = []
    if short := [row.name for row in rows if row.ci_high is not None and row.ci_high < target]:
        notes.append(f"Fresh customers fell short of the target at {named(short)}; more `customers` would settle it.")
    if close := [row.name for row in rows if row.too_close]:
        notes.append(
            f"Too close to tell at {named(close)}: the target lies within the chosen design's interval. More "
            "`customers` may settle it, or take a runner-up."
        )
    if cheaper := [row.name for row in rows if row.close_calls]:
        notes.append(f"At {named(cheaper)} a cheaper design is too close to the target to rule out.")
    if unsettled:
        notes.append(f"Too short to trust: {named(unsettled)} had not forgotten the start after the longest warm-up.")
    return notes
