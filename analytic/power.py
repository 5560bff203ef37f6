"""The energy that a station draws, what that costs, and its mean load in each hour of the day."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from swapfill.analytic.families import changing_chargers
from swapfill.analytic.family import Allowance, OutOfReach
from swapfill.analytic.numerics.backlog import Backlog
from swapfill.analytic.numerics.charger_chain import ChargerChain
from swapfill.analytic.numerics.cycle import Cycle
from swapfill.analytic.numerics.panels import Integrand, integrate, on_ticks
from swapfill.analytic.table import same_all_day
from swapfill.analytic.usage import SUPPORTS, served_rate
from swapfill.model import Station, Trace
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import DAY, HOUR

_HOURS = np.arange(25) * HOUR
_AIM, _MOST_ERROR = 1e-7, 1e-5  # of a piece of the day, as shares of the most batteries that are ever uncharged


@dataclass(frozen=True, kw_only=True)
class PowerUse:
    """Each is None where no formula gives it. `by_hour` is 24 mean loads in kW, from midnight."""

    kwh_per_day: float | None = None
    cost_per_day: float | None = None
    by_hour: tuple[float, ...] | None = None

    @property
    def peak_kw(self) -> float | None:
        return None if self.by_hour is None else max(self.by_hour)


def power_use(station: Station, lost: float | None, allowance: Allowance, *, trace_days: int = 1) -> PowerUse:
    """For a station that keeps up and has a `charger_kw`, given the exact share `lost` where customers can leave.

    A trace's energy is spread over so many `trace_days`.

    Every battery that is handed in gets charged in the end, so the energy is the same under any limit. When it is
    drawn, and so what it costs under a tariff that changes, is known in fewer cases.
    """
    rate, prices = served_rate(station, lost), station.prices
    if isinstance(station.arrivals, Trace) and station.rules <= SUPPORTS and not station.loses_customers:
        rate = len(station.arrivals.times) / (trace_days * DAY)
    if rate is None or station.charger_kw is None:
        return PowerUse()
    kwh = station.charger_kw * rate * station.recharge.expectation * DAY / HOUR
    edges = np.union1d(_HOURS, prices.starts if prices else [])
    charging = None
    with suppress(OutOfReach):
        charging = _charging(station.simplified, rate, edges, allowance)
    if charging is None:
        one_price = prices.values[0] if prices and not prices.varies else None
        return PowerUse(kwh_per_day=kwh, cost_per_day=None if one_price is None else kwh * one_price)
    energies = station.charger_kw * charging / HOUR
    by_hour = np.bincount((edges[:-1] // HOUR).astype(np.int64), energies)
    cost = float(energies @ prices.at(edges[:-1])) if prices else None
    return PowerUse(kwh_per_day=kwh, cost_per_day=cost, by_hour=tuple(by_hour.tolist()))


def _charging(station: Station, served: float, edges: Floats, allowance: Allowance) -> Floats | None:
    """The minutes for which batteries charge on an average day, between each two of these times of day."""
    if isinstance(station.arrivals, Trace):
        known = station.rules <= {"arrivals", "installation"} and served
        return served * DAY * _of_one_from_trace(station, station.arrivals, edges, allowance) if known else None
    ample = station.ample or (
        station.only_pauses and station.rules <= {"arrivals", "removal", "installation", "grid_kw"}
    )
    flat_demand = not station.arrivals.periodic
    # Without limits only the mean rate matters. With them, a busy day's queue runs on into the next.
    if not served * station.recharge.expectation or same_all_day(station) or (station.ample and flat_demand):
        return served * station.recharge.expectation * np.diff(edges)
    if "removal" in station.rules and not flat_demand:
        return None  # it would blur the rate at which batteries are handed in
    if ample:
        return _without_queue(station, edges, allowance)
    fixed_swaps = station.with_mean_swap()
    if changing_chargers.FAMILY.fits(fixed_swaps) and changing_chargers.keeps_up(station):
        return _by_chain(fixed_swaps, edges, allowance)
    return None


def _of_one_from_trace(station: Station, trace: Trace, edges: Floats, allowance: Allowance) -> Floats:
    """The same for one battery. By any time it has charged for its mean time less its excess over its age."""
    law = station.recharge
    brought, counts = np.unique((trace.sorted_times + station.mean_removal) % DAY, return_counts=True)
    days = int(law.horizon(_AIM * law.expectation) / DAY) + 2
    allowance.spend(days * len(edges) * (3e4 + 60 * len(brought)))
    left = [[law.excess((day * DAY + edge - brought).clip(0)) @ counts for edge in edges] for day in range(days)]
    return np.asarray(-np.diff(left).sum(axis=0) / counts.sum())


def _pieces(station: Station, cycle: Cycle, edges: Floats) -> tuple[Floats, Callable[[Floats], Ints]]:
    """The cycle cut at these times of each day; and between which two of them a time of the cycle falls."""
    days = DAY * np.arange(round(cycle.length / DAY))
    cuts = (np.add.outer(days, edges).ravel() - station.mean_removal) % cycle.length

    def part_of(times: Floats) -> Ints:
        return np.asarray(edges.searchsorted((times + station.mean_removal) % DAY, side="right") - 1)

    return np.unique(on_ticks(np.append(cuts, (0.0, cycle.length)))), part_of


def _without_queue(station: Station, edges: Floats, allowance: Allowance) -> Floats:
    """Every uncharged battery draws power, except in a pause."""
    cycle = Cycle(station, whole_days=True)
    backlog = Backlog(cycle, station.recharge, allowance)
    cuts, part_of = _pieces(station, cycle, edges)
    cuts = np.unique(np.concatenate((cuts, cycle.sudden_changes, on_ticks(backlog.jumps(1) % cycle.length))))
    most = float(backlog.at(cuts).max()) + station.on_charge
    minutes = np.diff(edges)

    def weigh(times: Floats) -> Floats:
        in_cells = np.pad(np.diff(backlog.power.integral(times)), ((0, 0), (1, 1)))
        in_part = minutes[part_of(times.mean(axis=1))] * cycle.length / DAY
        return np.asarray((in_cells[:, 1:] + in_cells[:, :-1]) / (2 * in_part[:, None]))

    integrand = Integrand(
        values_at=lambda times: list(backlog.at(times)[:, None] / most),
        weigh=weigh,
        jumpy=backlog.too_many_jumps,
        parts=len(minutes),
        part_of=part_of,
    )
    means, errors = integrate(integrand, cuts, _AIM, allowance)
    if errors.max() > _MOST_ERROR:
        raise OutOfReach("it would take too long at this size")
    return np.asarray(means[:, 0].clip(0) * most * minutes)


def _by_chain(station: Station, edges: Floats, allowance: Allowance) -> Floats:
    """Those charged in a stretch are those brought less the rise in the uncharged, and each took the mean time."""
    cycle = Cycle(station, whole_days=True)
    cuts, part_of = _pieces(station, cycle, edges)
    chain = ChargerChain(cycle, station.recharge.expectation, allowance)
    uncharged = [counts.mean for counts in chain.at(cuts)]
    charged = (np.diff(cycle.demand.integral(cuts)) - np.diff(uncharged)).clip(0)
    in_parts = np.bincount(part_of((cuts[:-1] + cuts[1:]) / 2), charged, minlength=len(edges) - 1)
    return np.asarray(in_parts * station.recharge.expectation * DAY / cycle.length)
