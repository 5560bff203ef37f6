"""The wait, the queue, and how busy the bays and chargers are."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from swapfill.model import Station
from swapfill.model.units import DAY, HOUR
from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.collectors import Quantity
from swapfill.sim.statistics.collectors.over_time import chargers_counted
from swapfill.sim.statistics.estimates import NO_ESTIMATE, Estimate, Ratios
from swapfill.sim.statistics.waits import quantiles
from swapfill.validation.shared.exact_waits import ExactQueue, exact_queues
from swapfill.validation.shared.formulas import weighted
from swapfill.validation.shared.rows import Evaluated, Fields, Measured, Utilisation

_QUANTILES = (0.5, 0.9, 0.95, 0.99)
_UNKNOWN = ExactQueue(mean_wait=None, law=None, mean_queue=None, bays=None, chargers=None)


def queues(run: NetworkRun, rows: Sequence[Evaluated], workers: Workers, *, asked: bool) -> tuple[Fields, list[str]]:
    """Also notes on exact values that are out of reach. A queue that grows without end has none of these figures."""
    exact, notes = Breakdown.of(_UNKNOWN, [_UNKNOWN] * len(rows)), []
    if run.standard:
        found = exact_queues(run.scenario, rows, workers, asked=asked)
        exact, notes = Breakdown.of(found.network, found.stations), list(found.notes)
    usual = usual_waits(run)
    counted = run.fill_rates.map(lambda ratios: int(ratios.customers[0]))
    waits = run.of_the_served("wait").map(_waits, run.of_the_served("within"), exact, usual)
    rates = Breakdown.of(run.scenario.rate, [row.rate for row in rows])
    lines = run.totals("queue").map(_mean_queue, exact, usual, rates, counted)
    bays, chargers = _busy(run, "bays", lambda station: station.bays), _busy(run, "chargers", chargers_counted)
    busy = bays.map(_utilisation, chargers, exact, counted)
    overloaded = [outcome.warm_up.overloaded for outcome in run.outcomes]

    def fields(endless: bool, waits: dict[str, Any], line: Measured, busy: Utilisation | None) -> dict[str, Any]:
        return {} if endless else waits | {"mean_queue": line, "utilisation": busy}

    return Breakdown.of(any(overloaded), overloaded).map(fields, waits, lines, busy), notes


def usual_waits(run: NetworkRun) -> Breakdown[float]:
    """The size of a wait that is not 0: about the time until a battery is charged, a bay is free or a pause ends."""

    def usual(station: Station) -> float:
        for_a_bay = station.swap_time / station.bays if station.bays else 0.0
        for_power = DAY * (1 - station.powered.mapped(bool).mean) / 2 if station.powered else 0.0
        return station.recharge.expectation / math.sqrt(1 + station.on_charge) + for_a_bay + for_power or 1.0

    stations = [usual(station) for station in run.scenario.stations]
    return Breakdown.of(weighted(run.scenario, stations) or 1.0, stations)


def _waits(wait: Ratios, within: Ratios, exact: ExactQueue, usual: float) -> dict[str, Any]:
    levels = {
        str(level): Measured.of(estimate, exact=exact.law.quantile(level) if exact.law else None)
        for level, estimate in zip(_QUANTILES, quantiles(within, _QUANTILES), strict=True)
    }
    return {"mean_wait": Measured.of(wait.positive_mean(usual), exact=exact.mean_wait), "wait_quantiles": levels}


def _mean_queue(line: Ratios, exact: ExactQueue, usual_wait: float, rate: float, counted: int) -> Measured:
    estimate = line.positive_mean(usual_wait * rate / HOUR) if counted else NO_ESTIMATE
    return Measured.of(replace(estimate, customers=counted), exact=exact.mean_queue)


def _busy(run: NetworkRun, figure: Quantity, count: Callable[[Station], int | None]) -> Breakdown[Estimate | None]:
    """The busy share of bays or chargers, where they are limited. A network's is that of all of those together."""
    counts = [count(station) or 0 for station in run.scenario.stations]

    def share(busy: Ratios, among: int) -> Estimate | None:
        if not among:
            return None
        level = float(busy.value[0]) / among
        estimate = busy.times(1 / among).positive_mean(max(level * (1 - level), 0.01))  # near 0 or 1 it hardly moves
        if estimate.simulated is None or estimate.ci_high is None:
            return estimate
        return replace(estimate, ci_high=min(estimate.ci_high, max(estimate.simulated, 1.0)))

    return run.totals(figure).map(share, Breakdown.of(sum(counts), counts))


def _utilisation(
    bays: Estimate | None, chargers: Estimate | None, exact: ExactQueue, counted: int
) -> Utilisation | None:
    def measured(estimate: Estimate | None, value: float | None) -> Measured | None:
        if estimate is None:
            return None
        return Measured.of(replace(estimate, customers=counted) if counted else NO_ESTIMATE, exact=value)

    if bays is None and chargers is None:
        return None
    return Utilisation(bays=measured(bays, exact.bays), chargers=measured(chargers, exact.chargers))
