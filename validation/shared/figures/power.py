"""The energy that charging takes, what it costs, and the load over the day."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from swapfill.model.units import DAY
from swapfill.sim.running.cycles import HOURS_IN_A_DAY
from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.shared.exact_power import PowerUse, exact_power
from swapfill.validation.shared.figures.by_time import demand_by_part
from swapfill.validation.shared.rows import Evaluated, Fields, Measured, Power


def power(run: NetworkRun, rows: Sequence[Evaluated]) -> Fields:
    """A network's are the sums over its stations that have `charger_kw`, and its peak is that of the summed load."""
    exact: Breakdown[PowerUse | None] = Breakdown.of(None, [None] * len(rows))
    if run.standard:
        found = exact_power(run.scenario, rows)
        exact = Breakdown.of(found.network, found.stations)
    dearest = [max(map(abs, station.prices.values)) if station.prices else 0.0 for station in run.scenario.stations]
    prices = Breakdown.of(max(dearest), dearest)
    figures = (run.totals("cost"), run.totals("load"), _fill_rate_by_hour(run), exact, prices, run.fill_rates)
    return run.totals("energy").map(_fields, *figures)


def _fill_rate_by_hour(run: NetworkRun) -> Breakdown[Ratios]:
    demand = np.array([demand_by_part(station, DAY, HOURS_IN_A_DAY) for station in run.scenario.stations])
    stations = []
    for outcome, rates in zip(run.outcomes, demand, strict=True):
        hours = outcome.ratios("day_hours").padded(HOURS_IN_A_DAY)
        if rates.any():  # a rush in a quiet hour holds fewer customers
            hours = replace(hours, correlated=hours.correlated * rates / rates.max())
        stations.append(hours)
    return Breakdown.of(Ratios.weighted([stations[i] for i in run.by_name], demand[run.by_name]), stations)


def _fields(
    energy: Ratios, cost: Ratios, load: Ratios, hours: Ratios, exact: PowerUse | None, price: float, fill: Ratios
) -> dict[str, Any]:
    if not energy.customers[0]:
        return {}

    def measured(ratios: Ratios, unit: float, value: float | None, least: float = -np.inf) -> Measured:
        low, high = ratios.mean_interval(unit)
        (estimate,) = ratios.estimates((low.clip(least), high))
        return Measured.of(replace(estimate, customers=int(fill.customers[0])), exact=value)

    kwh = float(energy.value[0])
    priced = bool(cost.customers[0])
    found = Power(
        kwh_per_day=measured(energy, kwh, exact.kwh_per_day if exact else None, least=0.0),
        cost_per_day=measured(cost, kwh * price, exact.cost_per_day if exact else None) if priced else None,
        by_hour=tuple(load.value.tolist()),
        peak_kw=float(load.value.max()),
        exact_by_hour=exact.by_hour if exact else None,
        fill_rate_by_hour=tuple(hours.estimates()),
    )
    return {"power": found}
