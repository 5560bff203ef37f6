"""Exact energy, cost and load, for each station of a scenario and for its network."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swapfill.analytic.family import USUAL_WORK, Allowance
from swapfill.analytic.power import PowerUse, power_use
from swapfill.model import Scenario, Trace
from swapfill.sim.running.cycles import trace_days
from swapfill.validation.shared.formulas import distinct_stations
from swapfill.validation.shared.rows import Evaluated

__all__ = ["ExactPowers", "PowerUse", "exact_power"]


@dataclass(frozen=True)
class ExactPowers:
    """None for a station without a `charger_kw`, and for a network in which none has one."""

    network: PowerUse | None
    stations: list[PowerUse | None]


def exact_power(scenario: Scenario, rows: Sequence[Evaluated]) -> ExactPowers:
    """`rows` are the stations'. The network adds up those that have a `charger_kw`, and a tariff for the cost."""
    metered = [station for station in scenario.stations if station.charger_kw is not None]
    if not metered:
        return ExactPowers(None, [None] * len(rows))
    row_of = {row.name: row for row in rows}
    distinct, alike = distinct_stations(metered, "spares")
    work = max(4 * USUAL_WORK / len(distinct), USUAL_WORK / 8)
    known = []
    for station in distinct:
        row = row_of[station.name]
        lost = row.exact_lost if row.rate else 0.0
        days = trace_days(station, station.arrivals) if isinstance(station.arrivals, Trace) else 1
        known.append(PowerUse() if row.overloaded else power_use(station, lost, Allowance(work), trace_days=days))
    uses = {station.name: known[number] for station, number in zip(metered, alike, strict=True)}
    loads = [use.by_hour for use in uses.values() if use.by_hour is not None]
    network = PowerUse(
        kwh_per_day=_total([use.kwh_per_day for use in uses.values()]),
        cost_per_day=_total([uses[station.name].cost_per_day for station in metered if station.prices]),
        by_hour=tuple(np.sum(loads, axis=0).tolist()) if len(loads) == len(uses) else None,
    )
    return ExactPowers(network, [uses.get(station.name) for station in scenario.stations])


def _total(values: Sequence[float | None]) -> float | None:
    return None if not values or None in values else math.fsum(filter(None, values))
