"""The rows of a sizing: each station's, and their sums."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from swapfill.model import Scenario, Station
from swapfill.planning.size.confirm import Confirmed, Fared
from swapfill.planning.size.judge import FIRST_LOOK
from swapfill.planning.size.purchase import Purchase
from swapfill.planning.size.request import Request
from swapfill.planning.size.result import CostAt, Design, Equipment, FillRate, Neighbour, Sized
from swapfill.planning.size.space import Kit, limit
from swapfill.planning.size.station import SHOWN, Shortlist
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.shared.formulas import weighted
from swapfill.validation.shared.rows import Measured

_Design = TypeVar("_Design", bound=Design)


def station_row(station: Station, ends: Kit, confirmed: Confirmed, request: Request) -> Sized:
    """The design chosen, and how it fares."""
    expected = confirmed.expected
    estimate = expected.fill_rate.estimate()
    lost = None
    if station.loses_customers and station.mean_rate:
        lost = Measured.of(expected.lost.estimate(), exact=expected.exact.lost if expected.exact else None)
    return Sized(
        name=station.name,
        rate=station.mean_rate,
        spares=ends.spares,
        chargers=limit(ends.chargers),
        bays=limit(ends.bays),
        total_cost=_cost(ends, request),
        fill_rate=_fill_rate(expected).fill_rate,
        exact=_fill_rate(expected).exact,
        simulated=estimate.simulated,
        ci_low=estimate.ci_low,
        ci_high=estimate.ci_high,
        customers=estimate.customers or None,
        too_close=_holds(confirmed.judged.fill_rate, request.target),
        lost=lost,
        planned_for=None if station.forecast is None else _fill_rate(confirmed.judged),
    )


def with_alternatives(row: Sized, shortlist: Shortlist, request: Request) -> Sized:
    """For a station that was sized by itself."""
    neighbours = (
        replace(_design(Neighbour, counts, shortlist, request), change=change)
        for change, counts in shortlist.neighbours
    )
    return replace(
        row,
        runners_up=tuple(_design(Design, counts, shortlist, request) for counts in shortlist.designs[1:]),
        close_calls=_close_calls(shortlist, request),
        neighbours=tuple(neighbours),
        cost_by_target=shortlist.cost_by_target,
    )


def with_purchase(
    row: Sized, number: int, purchase: Purchase, shortlist: Shortlist, confirmed: Confirmed, request: Request
) -> Sized:
    """For the station of this `number` in a network that owns equipment."""
    runners_up = []
    for counts in dict.fromkeys([*shortlist.designs, *shortlist.leaner]):
        extra = purchase.extra_cost(number, counts, request.prices)
        if extra is not None and not purchase.needs[number].within(counts):
            runners_up.append(replace(_design(Design, counts, shortlist, request), extra_cost=extra))
    runners_up.sort(key=lambda design: design.extra_cost or 0.0)
    assert confirmed.before is not None
    return replace(
        row,
        have=_equipment(purchase.have[number]),
        buy=_equipment(purchase.buys[number]),
        purchase_cost=request.prices.of(purchase.buys[number]),
        spares_needed=purchase.needs[number].spares,
        before=_fill_rate(confirmed.before),
        runners_up=tuple(runners_up[: SHOWN - 1]),
    )


def network_row(scenario: Scenario, rows: Sequence[Sized], confirmed: Sequence[Confirmed]) -> Sized:
    expected = [own.expected for own in confirmed]
    overall = _overall(scenario, expected)
    estimate = _pooled(scenario, [own.fill_rate for own in expected]).estimate()
    lost = None
    if any(row.lost for row in rows):
        exact = weighted(scenario, [row.lost.exact if row.lost else 0.0 for row in rows])
        lost = Measured.of(_pooled(scenario, [own.lost for own in expected]).estimate(), exact=exact)
    forecast = any(row.planned_for for row in rows)
    equipment = _summed(rows, rows)
    by_target = zip(*(row.cost_by_target for row in rows), strict=True)
    network = Sized(
        name=scenario.name,
        rate=scenario.rate,
        spares=equipment.spares,
        chargers=equipment.chargers,
        bays=equipment.bays,
        total_cost=math.fsum(row.total_cost for row in rows),
        fill_rate=overall.fill_rate,
        exact=overall.exact,
        simulated=estimate.simulated,
        ci_low=estimate.ci_low,
        ci_high=estimate.ci_high,
        customers=estimate.customers or None,
        too_close=any(row.too_close for row in rows),
        lost=lost,
        planned_for=_overall(scenario, [own.judged for own in confirmed]) if forecast else None,
        cost_by_target=tuple(map(_summed_cost, by_target)),
    )
    if rows[0].have is None:
        return network
    return replace(
        network,
        have=_summed([row.have for row in rows if row.have], rows),
        buy=_summed([row.buy for row in rows if row.buy], rows),
        purchase_cost=math.fsum(row.purchase_cost or 0.0 for row in rows),
        spares_needed=sum(row.spares_needed or 0 for row in rows),
        before=_overall(scenario, [own.before for own in confirmed if own.before]),
    )


def _equipment(counts: Kit) -> Equipment:
    return Equipment(spares=counts.spares, chargers=limit(counts.chargers), bays=limit(counts.bays))


def _cost(counts: Kit, request: Request) -> float:
    """A station without customers may be left with ample chargers or bays, and those are not counted."""
    return request.prices.of(Kit(counts.spares, limit(counts.chargers) or 0, limit(counts.bays) or 0))


def _holds(fill_rate: Ratios, target: float) -> bool:
    """Whether its interval holds the target."""
    estimate = fill_rate.estimate()
    return estimate.ci_low is not None and estimate.ci_high is not None and estimate.ci_low < target <= estimate.ci_high


def _design(kind: type[_Design], counts: Kit, shortlist: Shortlist, request: Request) -> _Design:
    """One that the search has judged."""
    score = shortlist.judge.scores[counts]
    estimate = score.ratios.estimate()
    return kind(
        spares=counts.spares,
        chargers=limit(counts.chargers),
        bays=limit(counts.bays),
        total_cost=_cost(counts, request),
        fill_rate=score.value,
        exact=score.exact.fill_rate if score.exact else None,
        ci_low=estimate.ci_low,
        ci_high=estimate.ci_high,
        customers=estimate.customers or None,
        too_close=_holds(score.ratios, request.target),
    )


def _close_calls(shortlist: Shortlist, request: Request) -> tuple[Design, ...]:
    judge, cost = shortlist.judge, shortlist.judge.space.cost
    run_in_full = [counts for counts, score in judge.scores.items() if score.stage > FIRST_LOOK]
    cheaper = sorted((counts for counts in run_in_full if cost(counts) < cost(shortlist.designs[0])), key=cost)
    designs = [_design(Design, counts, shortlist, request) for counts in cheaper]
    return tuple(design for design in designs if design.too_close)[:SHOWN]


def _fill_rate(fared: Fared) -> FillRate:
    estimate = fared.fill_rate.estimate()
    return FillRate(
        rate=fared.rate,
        fill_rate=float(fared.fill_rate.value[0]) if fared.rate else None,
        exact=fared.exact.fill_rate if fared.exact else None,
        ci_low=estimate.ci_low,
        ci_high=estimate.ci_high,
    )


def _overall(scenario: Scenario, stations: Sequence[Fared]) -> FillRate:
    pooled = Fared(math.fsum(own.rate for own in stations), _pooled(scenario, [own.fill_rate for own in stations]))
    exact = weighted(scenario, [own.exact.fill_rate if own.exact else None for own in stations])
    return replace(_fill_rate(pooled), exact=exact)


def _pooled(scenario: Scenario, parts: Sequence[Ratios]) -> Ratios:
    """Stations that are alike share one run, so they weigh as one."""
    runs = {id(part): part for part in parts}
    rates: dict[int, float] = dict.fromkeys(runs, 0.0)
    for station, part in zip(scenario.stations, parts, strict=True):
        rates[id(part)] += station.mean_rate
    return Ratios.weighted(list(runs.values()), list(rates.values()))


def _summed(parts: Sequence[Equipment], rows: Sequence[Sized]) -> Equipment:
    """An item is ample in the network if it is so at a station that has customers."""

    def total(counts: list[int | None]) -> int | None:
        ample = any(count is None and row.rate for count, row in zip(counts, rows, strict=True))
        return None if ample else sum(count or 0 for count in counts)

    return Equipment(
        spares=sum(part.spares for part in parts),
        chargers=total([part.chargers for part in parts]),
        bays=total([part.bays for part in parts]),
    )


def _summed_cost(costs: Sequence[CostAt]) -> CostAt:
    known = [own.total_cost for own in costs if own.total_cost is not None]
    return CostAt(costs[0].target, sum(known) if len(known) == len(costs) else None)
