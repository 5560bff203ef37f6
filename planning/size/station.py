"""Sizing one station: the search, its confirmation on fresh customers, and the designs around the choice."""

import itertools
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from swapfill.model import Station, as_scenario, limits
from swapfill.planning.size.judge import Judge, Score
from swapfill.planning.size.result import CostAt, Design, Neighbour, Sized
from swapfill.planning.size.search import cheapest
from swapfill.planning.size.space import Counts, Prices, Space
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import NetworkRun, Simulator
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import NO_ESTIMATE, Ratios
from swapfill.validation.shared.rows import Measured
from swapfill.validation.shared.wording import percent

_SHOWN = 4  # the choice and its runners-up
_OTHER_TARGETS = (0.7, 0.8, 0.9, 0.95, 0.98, 0.99)
_MOST_REFUTED = 6
_ITEMS = ("spare", "charger", "bay")


@dataclass(frozen=True)
class Request:
    window: float
    target: float
    prices: Prices
    customers: int
    seed: int


@dataclass(frozen=True)
class Answer:
    """`fill_rate` and `lost` are the row's, in the form in which stations can be weighed together."""

    row: Sized
    fill_rate: Ratios
    lost: Ratios
    unsettled: bool = False


def size_station(station: Station, request: Request) -> Answer | str:
    """The answer, or why no design reaches the target."""
    space, target = Space(station, request.prices), request.target
    # No user's seed is negative, so the customers of the search are never the ones that confirm it.
    judge = Judge(space, request.window, request.customers, -1 - request.seed)
    if not station.mean_rate:
        fewest = space.fewest(target)
        nothing = (0 if price else count for price, count in zip(space.prices[1:], fewest[1:], strict=True))
        idle = _described(space, Counts(fewest.spares, *nothing), Score(Ratios.fixed(None)), target)
        costs = tuple(CostAt(other, idle["total_cost"]) for other in _targets(target))
        row = replace(Sized(name=station.name, rate=0.0, **idle, cost_by_target=costs), fill_rate=None)
        return Answer(row, Ratios.fixed(None), Ratios.fixed(0.0))
    fresh = None
    for _ in range(_MOST_REFUTED):
        if not (designs := _best_designs(judge, target)):
            return _why_not(judge, target)
        chosen, score = designs[0], judge.score(designs[0], target)
        fresh = None if score.exact else _on_fresh_customers(space.built(chosen), request)
        if fresh is None or (fresh.fill_rates[0].estimate().ci_high or 1.0) >= target:
            break
        judge.refuted.add(chosen)
    confirmed = score if fresh is None else Score(fresh.fill_rates[0])
    exact_lost = score.exact.lost if score.exact else None
    lost = fresh.losses[0].column(0) if fresh and fresh.losses else Ratios.fixed(exact_lost or 0.0)

    def described(counts: Counts) -> dict[str, Any]:
        return _described(space, counts, judge.score(counts, target, stages=2, at_least=2), target)

    neighbours = tuple(Neighbour(**described(counts), change=change) for change, counts in _neighbours(space, chosen))
    runners_up = tuple(Design(**described(counts)) for counts in designs[1:])
    cheaper = sorted((counts for counts in judge.scores if space.cost(counts) < space.cost(chosen)), key=space.cost)
    close = [
        Design(**_described(space, counts, judge.scores[counts], target))
        for counts in cheaper
        if judge.scores[counts].stage > 1
    ]
    row = Sized(
        name=station.name,
        rate=station.mean_rate,
        **_described(space, chosen, confirmed, target),
        simulated=None if fresh is None else confirmed.value,
        lost=Measured(**vars(lost.estimate() if fresh else NO_ESTIMATE), exact=exact_lost)
        if station.loses_customers
        else None,
        runners_up=runners_up,
        close_calls=tuple(design for design in close if design.too_close)[:_SHOWN],
        neighbours=neighbours,
        cost_by_target=_costs(judge, target, space.cost(chosen)),
    )
    return Answer(row, confirmed.ratios, lost, bool(fresh and fresh.unsettled))


def _best_designs(judge: Judge, target: float) -> list[Counts]:
    """The search is repeated until its best design, and every cheaper one that came close, have had the longest run."""
    space = judge.space
    while designs := _looked_around(
        judge, target, cheapest(space, partial(judge.reaches, target=target), target, _SHOWN)
    ):
        rivals = [counts for counts in judge.scores if space.cost(counts) < space.cost(designs[0])]
        known = [judge.scores.get(designs[0], Score(Ratios.fixed(None), stage=0)).stage]
        known += [judge.scores[counts].stage for counts in rivals]
        if known == [judge.score(counts, target).stage for counts in (designs[0], *rivals)]:
            break
    return sorted(designs, key=lambda counts: (space.cost(counts), -judge.score(counts, target, stages=2).value))


def _looked_around(judge: Judge, target: float, designs: list[Counts]) -> list[Counts]:
    """The search takes more of a thing to help. With drivers who leave it need not, so its neighbours are run too."""
    space = judge.space

    def reaches(counts: Counts) -> bool:
        return counts not in judge.refuted and judge.score(counts, target, stages=2).value >= target

    while designs and space.station.loses_customers:
        spares, chargers, bays = designs[0]
        around = (Counts(spares + i, chargers + j, bays + k) for i, j, k in itertools.product((-1, 0, 1), repeat=3))
        cheaper = [own for own in around if space.allows(own) and space.cost(own) < space.cost(designs[0])]
        if (better := next(filter(reaches, sorted(cheaper, key=space.cost)), None)) is None:
            break
        designs = [better, *(own for own in designs if not better.within(own))][:_SHOWN]
    return designs


def _on_fresh_customers(station: Station, request: Request) -> NetworkRun:
    with Workers(workers=1) as workers:
        simulator = Simulator(as_scenario(station, request.window), request.seed, workers)
        return simulator.run(Measures(request.window), "fast", 2 * request.customers)


def _described(space: Space, counts: Counts, score: Score, target: float) -> dict[str, Any]:
    chargers, bays = (None if count > limits.SERVERS else count for count in counts[1:])
    design = {"spares": counts.spares, "chargers": chargers, "bays": bays, "total_cost": space.cost(counts)}
    estimate = score.ratios.estimate()
    if estimate.ci_low is None or estimate.ci_high is None:
        return design | {"fill_rate": score.value, "exact": score.exact and score.exact.fill_rate}
    interval = {"ci_low": estimate.ci_low, "ci_high": estimate.ci_high, "customers": estimate.customers}
    too_close = estimate.ci_low < target <= estimate.ci_high
    return design | interval | {"fill_rate": score.value, "exact": None, "too_close": too_close}


def _neighbours(space: Space, chosen: Counts) -> list[tuple[str, Counts]]:
    changes = [
        (f"one {word} {name}", chosen.with_count(item, chosen[item] + step))
        for item, name in enumerate(_ITEMS)
        for word, step in (("fewer", -1), ("more", 1))
        if space.prices[item]
    ]
    return [(change, counts) for change, counts in changes if space.allows(counts)]


def _targets(target: float) -> list[float]:
    return sorted({target, *_OTHER_TARGETS})


def _costs(judge: Judge, target: float, cost: float) -> tuple[CostAt, ...]:
    """The other targets are for a picture, so a design that is simulated gets only a first look."""
    costs = []
    for other in _targets(target):
        best = [] if other == target else cheapest(judge.space, partial(judge.reaches, target=other, stages=1), other)
        rough = judge.space.cost(best[0]) if best else None
        if other == target or rough is not None:
            rough = cost if rough is None else (min if other < target else max)(rough, cost)
        costs.append(CostAt(other, rough))
    return tuple(costs)


def _why_not(judge: Judge, target: float) -> str:
    space, station = judge.space, judge.space.station
    judge.score(space.most, target)
    best = max(score.value for score in judge.scores.values())
    limits_in_force = [
        f"`{key}` = {getattr(station, key):,}"
        for key, price in zip(("spares", "chargers", "bays"), space.prices, strict=True)
        if not price and getattr(station, key) is not None
    ]
    if space.prices[0] and station.max_spares is not None:
        limits_in_force.append(f"`max_spares` = {station.max_spares:,}")
    held = (
        f" with {' and '.join(limits_in_force)}; give a price to what should grow, or raise it"
        if limits_in_force
        else ""
    )
    return f"the most is {percent(best)}{held}"
