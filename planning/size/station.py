"""The designs with which one station reaches the target."""

import itertools
from dataclasses import dataclass, replace
from functools import partial

from swapfill.planning.size.judge import FIRST_LOOK, FULL_RUN, LONGEST_RUN, Judge
from swapfill.planning.size.request import Request
from swapfill.planning.size.result import CostAt
from swapfill.planning.size.search import cheapest, leaner
from swapfill.planning.size.space import Kit, Space

SHOWN = 4  # the choice and its runners-up

_OTHER_TARGETS = (0.7, 0.8, 0.9, 0.95, 0.98, 0.99)
_MOST_ROUNDS = 6  # where spares gain less than the noise, each round would only find other designs in doubt
_ITEMS = ("spare", "charger", "bay")


@dataclass(frozen=True)
class Shortlist:
    """`designs` reach the target, cheapest first; there are none if nothing does. The `judge` has their scores.

    `leaner` ones take fewer chargers or bays than the first, and more spares. `neighbours` are by what they change.
    """

    judge: Judge
    designs: tuple[Kit, ...] = ()
    leaner: tuple[Kit, ...] = ()
    neighbours: tuple[tuple[str, Kit], ...] = ()
    cost_by_target: tuple[CostAt, ...] = ()


def size_station(judge: Judge, request: Request) -> Shortlist:
    """Find the station's cheapest designs, as if it stood alone."""
    if not judge.space.station.mean_rate:
        return _without_customers(judge, request)
    designs = _best_designs(judge, request.target)
    shortlist = Shortlist(judge, tuple(designs))
    if designs and not request.owned:
        neighbours = _neighbours(judge.space, designs[0])
        _run_in_full(judge, [counts for _, counts in neighbours], request.target)
        costs = _cost_by_target(judge, request.target, judge.space.cost(designs[0]))
        shortlist = replace(shortlist, neighbours=neighbours, cost_by_target=costs)
    _run_in_full(judge, designs, request.target)
    judge.forget_customers()
    return shortlist


def with_leaner_designs(shortlist: Shortlist, request: Request, free_spares: int) -> Shortlist:
    """Add the designs that could pay off where the network has so many spares left over."""
    judge, target = shortlist.judge, request.target
    if not judge.space.station.mean_rate:
        return shortlist
    reaches = partial(judge.reaches, target=target, stages=LONGEST_RUN)
    designs = leaner(judge.space, reaches, target, shortlist.designs[0], free_spares)
    _run_in_full(judge, designs, target)
    judge.forget_customers()
    return replace(shortlist, leaner=tuple(designs))


def _without_customers(judge: Judge, request: Request) -> Shortlist:
    """It needs nothing but its `min_spares`, and keeps the chargers and bays that it has."""
    space = judge.space
    items = zip(space.prices, space.installed, space.least, strict=True)
    design = Kit(*(installed if price else kept for price, installed, kept in items))
    design = design._replace(spares=space.least.spares)
    targets = () if request.owned else _targets(request.target)
    return Shortlist(judge, (design,), cost_by_target=tuple(CostAt(own, space.cost(design)) for own in targets))


def _best_designs(judge: Judge, target: float) -> list[Kit]:
    """The search is repeated until its best design, and every cheaper one that came close, have had the longest run."""
    space = judge.space
    for _ in range(_MOST_ROUNDS):
        designs = cheapest(space, partial(judge.reaches, target=target), target, SHOWN)
        if designs and space.station.loses_customers:
            designs = _improved_nearby(judge, target, designs)
        if not designs or not _ran_longer(judge, target, designs[0]):
            break
    return sorted(designs, key=lambda own: (space.cost(own), -judge.score(own, target, stages=FULL_RUN).value))


def _ran_longer(judge: Judge, target: float, best: Kit) -> bool:
    """Give the best design and all cheaper ones the runs that they still need. Whether any did need one."""
    cheaper = [counts for counts in judge.scores if judge.space.cost(counts) < judge.space.cost(best)]
    in_doubt = [own for own in (best, *cheaper) if own not in judge.scores or judge.scores[own].open_at(target)]
    for counts in in_doubt:
        judge.score(counts, target)
    return bool(in_doubt)


def _improved_nearby(judge: Judge, target: float, designs: list[Kit]) -> list[Kit]:
    """The search takes more of a thing to help. With drivers who leave it need not, so its neighbours are run too."""
    space = judge.space
    while True:
        best = designs[0]
        around = itertools.starmap(Kit, itertools.product(*((count - 1, count, count + 1) for count in best)))
        cheaper = [own for own in around if space.allows(own) and space.cost(own) < space.cost(best)]
        better = next((own for own in sorted(cheaper, key=space.cost) if judge.tested(own, target)), None)
        if better is None:
            return designs
        designs = [better, *(own for own in designs if not better.within(own))][:SHOWN]


def _run_in_full(judge: Judge, designs: list[Kit], target: float) -> None:
    """Those that will be shown get a fair interval, however far they are from the target."""
    for counts in designs:
        judge.score(counts, target, stages=FULL_RUN, at_least=FULL_RUN)


def _neighbours(space: Space, chosen: Kit) -> tuple[tuple[str, Kit], ...]:
    neighbours = []
    for item, name in enumerate(_ITEMS):
        for word, step in (("fewer", -1), ("more", 1)):
            counts = chosen.with_count(item, chosen[item] + step)
            if space.prices[item] and space.allows(counts):
                neighbours.append((f"one {word} {name}", counts))
    return tuple(neighbours)


def _targets(target: float) -> list[float]:
    return sorted({target, *_OTHER_TARGETS})


def _cost_by_target(judge: Judge, target: float, cost: float) -> tuple[CostAt, ...]:
    """The other targets are for a picture, so a design that is simulated gets only a first look."""

    def cost_at(other: float) -> float | None:
        if other == target:
            return cost
        designs = cheapest(judge.space, partial(judge.reaches, target=other, stages=FIRST_LOOK), other)
        if not designs:
            return None
        rough = judge.space.cost(designs[0])
        return min(rough, cost) if other < target else max(rough, cost)

    return tuple(CostAt(other, cost_at(other)) for other in _targets(target))
