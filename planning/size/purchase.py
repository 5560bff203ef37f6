"""The least purchase for a network that owns some equipment already, and the spares to move.

Chargers and bays stay where they are. Spares move for free, so only the network's shortfall of them is bought.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from swapfill.model.arrays import Floats
from swapfill.planning.size.space import AMPLE, Kit, Prices

_SAME_COST = 1e-12  # as a share; it only absorbs rounding


@dataclass(frozen=True)
class Holding:
    """What a station has, the designs with which it reaches the target, and the most spares that it may keep."""

    have: Kit
    designs: Sequence[Kit]
    max_spares: int = AMPLE


class Transfer(NamedTuple):
    """So many spares go from one station to another, each given by its number."""

    source: int
    destination: int
    spares: int


@dataclass(frozen=True)
class Purchase:
    """For each station: what it has, the design that it `needs`, what it `ends` with, and what it `buys`."""

    have: list[Kit]
    needs: list[Kit]
    ends: list[Kit]
    buys: list[Kit]
    transfers: list[Transfer]

    @cached_property
    def shortfall(self) -> int:
        """The spares needed less those owned. It is negative where some are left over."""
        return sum(need.spares for need in self.needs) - sum(own.spares for own in self.have)

    def extra_cost(self, number: int, design: Kit, prices: Prices) -> float | None:
        """What would be paid more if only this station took another design. None if it takes spares without a price."""
        chosen = self.needs[number]
        more_bought = max(self.shortfall + design.spares - chosen.spares, 0) - max(self.shortfall, 0)
        if more_bought and not prices.spare:
            return None
        return prices.of(_new_equipment(design, chosen)._replace(spares=more_bought))


def least_purchase(holdings: Sequence[Holding], prices: Prices) -> Purchase:
    """Among the cheapest, one that moves the fewest spares."""
    needs = _cheapest_designs(holdings, prices)
    spares = _spares_in_the_end(holdings, needs)
    changes = [count - holding.have.spares for count, holding in zip(spares, holdings, strict=True)]
    transfers, bought = _transfers(changes)
    ends = [need._replace(spares=count) for need, count in zip(needs, spares, strict=True)]
    buys = [
        _new_equipment(need, holding.have)._replace(spares=count)
        for need, holding, count in zip(needs, holdings, bought, strict=True)
    ]
    return Purchase([holding.have for holding in holdings], needs, ends, buys, transfers)


def _new_equipment(design: Kit, have: Kit) -> Kit:
    return Kit(0, design.chargers - have.chargers, design.bays - have.bays)


def _cheapest_designs(holdings: Sequence[Holding], prices: Prices) -> list[Kit]:
    """A knapsack with one design from each station, solved for every number of spares that they may need in all.

    At a given total the spares cost the same whichever station needs them, so the cheapest equipment is best. Among
    equals, the fewest spares move if the stations lack the fewest between them.
    """
    fewest = [min(design.spares for design in holding.designs) for holding in holdings]
    costs, lacking = np.zeros(1), np.zeros(1)  # by the spares needed beyond the fewest
    picks = []
    for holding, base in zip(holdings, fewest, strict=True):
        costs, lacking, pick = _with_station(costs, lacking, holding, base, prices)
        picks.append(pick)

    owned = sum(holding.have.spares for holding in holdings)
    bought = np.maximum(sum(fewest) + np.arange(len(costs)) - owned, 0)
    costs = costs + prices.spare * bought
    among_the_cheapest = np.flatnonzero(costs <= costs.min() * (1 + _SAME_COST))
    moved = (lacking - bought)[among_the_cheapest]
    extra = int(among_the_cheapest[moved.argmin()])

    chosen = []
    for holding, base, pick in reversed(list(zip(holdings, fewest, picks, strict=True))):
        design = holding.designs[pick[extra] if pick else 0]
        chosen.append(design)
        extra -= design.spares - base
    return chosen[::-1]


def _with_station(
    costs: Floats, lacking: Floats, holding: Holding, base: int, prices: Prices
) -> tuple[Floats, Floats, Sequence[int]]:
    """The knapsack's tables with one more station in them, and which of its designs each entry takes."""
    width = len(costs) + max(design.spares for design in holding.designs) - base
    new_costs, new_lacking = np.full(width, math.inf), np.full(width, math.inf)
    pick = np.zeros(width, dtype=np.uint16)
    for number, design in enumerate(holding.designs):
        place = slice(design.spares - base, design.spares - base + len(costs))
        cost = costs + prices.of(_new_equipment(design, holding.have))
        lack = lacking + max(design.spares - holding.have.spares, 0)
        cheaper = cost * (1 + _SAME_COST) < new_costs[place]
        as_cheap = cost <= new_costs[place] * (1 + _SAME_COST)
        better = cheaper | (as_cheap & (lack <= new_lacking[place]))
        new_costs[place][better] = cost[better]
        new_lacking[place][better] = lack[better]
        pick[place][better] = number
    return new_costs, new_lacking, pick.data if len(holding.designs) > 1 else ()


def _spares_in_the_end(holdings: Sequence[Holding], needs: Sequence[Kit]) -> list[int]:
    """Each station gets what it needs. What is left over stays where it is, unless a station may not keep so many."""
    spares = [need.spares for need in needs]
    left = sum(holding.have.spares for holding in holdings) - sum(spares)
    # Those who need many keep theirs first: a station without customers gains nothing by a spare.
    order = sorted(range(len(holdings)), key=lambda number: -needs[number].spares)
    at_home = [min(holding.have.spares, holding.max_spares) for holding in holdings]
    where_there_is_room = [holding.max_spares for holding in holdings]
    past_the_bounds = [holding.have.spares for holding in holdings]
    for most in (at_home, where_there_is_room, past_the_bounds):
        for number in order:
            added = max(min(most[number] - spares[number], left), 0)
            spares[number] += added
            left -= added
    return spares


def _transfers(changes: Sequence[int]) -> tuple[list[Transfer], list[int]]:
    """The moves that make these changes, largest first so that they are few; and what each station must still buy."""
    to_give = {number: -change for number, change in enumerate(changes) if change < 0}
    to_get = [max(change, 0) for change in changes]
    transfers = []
    while to_give:
        source = max(to_give, key=to_give.__getitem__)
        destination = max(range(len(to_get)), key=to_get.__getitem__)
        spares = min(to_give[source], to_get[destination])
        transfers.append(Transfer(source, destination, spares))
        to_get[destination] -= spares
        to_give[source] -= spares
        if not to_give[source]:
            del to_give[source]
    return sorted(transfers), to_get
