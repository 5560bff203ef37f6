"""The cheapest designs, found along the boundary between those that reach the target and those that do not."""

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

from swapfill.planning.size.space import AMPLE, BAYS, CHARGERS, SPARES, Kit, Space

Reaches = Callable[[Kit], bool]

_IN_VAIN = 3  # counts of bays in a row that bring nothing, after which more are not tried where they can harm
_ROUNDING = 1 + 1e-12


def cheapest(space: Space, reaches: Reaches, target: float, wanted: int = 1) -> list[Kit]:
    """Up to so many, cheapest first. None holds another, and none costs more than the first and one of each item."""
    return _Search(space, reaches, target, wanted).run()


def leaner(space: Space, reaches: Reaches, target: float, best: Kit, free_spares: int) -> list[Kit]:
    """Designs that spend less on chargers and bays than the `best`, each with the fewest spares that it needs.

    Only those are found that would cost no more than the best if so many spares were free.
    """
    prices, fewest = space.prices, space.fewest(target)
    equipment = space.cost(best._replace(spares=0))
    allowed = (space.cost(best) + prices.spare * free_spares) * _ROUNDING
    designs: list[Kit] = []
    for bays in range(fewest.bays, max(space.absurd.bays, fewest.bays) + 1):
        leanest = fewest._replace(spares=0, bays=bays)
        left = equipment - space.cost(leanest)
        if left <= 0:
            break
        chargers = fewest.chargers
        if prices.charger:
            chargers = min(chargers + math.floor(left / prices.charger), space.absurd.chargers)
        spares = min(math.floor((allowed - space.cost(leanest)) / prices.spare), space.most.spares)
        designs += _staircase(space, reaches, leanest._replace(spares=best.spares), Kit(spares, chargers, bays))
        if not prices.bay:
            break
    return [own for own in designs if space.cost(own._replace(spares=0)) < equipment and space.cost(own) <= allowed]


def _staircase(space: Space, reaches: Reaches, low: Kit, high: Kit) -> list[Kit]:
    """The corners of the boundary between two designs that have the same bays, from many chargers to few."""
    corners = []
    while low.within(high):
        spares = _least(space, reaches, high, SPARES, low.spares, high.spares)
        if spares is None:
            break
        corner = high._replace(spares=spares)
        chargers = _least(space, reaches, corner, CHARGERS, low.chargers, high.chargers) or high.chargers
        corners.append(corner._replace(chargers=chargers))
        low = low._replace(spares=spares + 1)
        high = high._replace(chargers=chargers - 1)
    return corners


def _least(space: Space, reaches: Reaches, counts: Kit, item: int, low: int, high: int) -> int | None:
    """The fewest of an item, from `low` to `high`, with which the design reaches the target."""

    def enough(count: int) -> bool:
        return reaches(counts.with_count(item, count))

    if low > high or not enough(high):
        return None
    without_end = bool(space.prices[item]) and space.most[item] == AMPLE
    step, tried = 1, low
    while tried < high and not enough(tried):
        low = tried + 1
        if without_end and low > space.absurd[item]:
            return None
        tried = min(low + step, high)
        step = 2 * step + 1
    return low + bisect.bisect_left(range(low, tried), True, key=enough)


class _Stretch(NamedTuple):
    """Kit of chargers that are yet to be tried, none of which does with fewer than so many spares."""

    low: int
    high: int
    spares: int


class _Search:
    def __init__(self, space: Space, reaches: Reaches, target: float, wanted: int) -> None:
        self.space = space
        self.reaches = reaches
        self.target = target
        self.wanted = wanted
        self.fewest = space.fewest(target)
        self.designs: list[Kit] = []

    @property
    def bound(self) -> float:
        """A design that costs more is of no interest."""
        costs = [self.space.cost(counts) for counts in self.designs]
        if not costs:
            return math.inf
        bound = costs[0] + sum(self.space.prices)
        if len(costs) >= self.wanted:
            bound = min(bound, costs[self.wanted - 1])
        return bound * _ROUNDING

    def run(self) -> list[Kit]:
        if not self.space.prices.bay:
            self._with_bays(self.space.most.bays)
        elif self.space.bays_can_harm:
            self._each_count_of_bays()
        else:
            self._from_the_fewest_bays()
        return self.designs[: self.wanted]

    def _from_the_fewest_bays(self) -> None:
        """With ample bays the spares and chargers cost the least that they ever can, which says where to stop."""
        space = self.space
        first = self._least(space.most, BAYS, self.fewest.bays)
        if first is None:
            return
        self._with_bays(first)
        free_bays = Space(
            space.station.model_copy(update={"bays": None}), space.prices._replace(bay=0), space.installed
        )
        with_ample_bays = cheapest(free_bays, self.reaches, self.target)
        if not with_ample_bays:
            return
        ideal = with_ample_bays[0]
        for bays in range(first + 1, space.absurd.bays + 1):
            matched = any(counts.within(ideal) for counts in self.designs)
            if matched or space.cost(ideal._replace(bays=bays)) > self.bound:
                break
            self._with_bays(bays)

    def _each_count_of_bays(self) -> None:
        bays, in_vain = self.fewest.bays, 0
        while bays <= self.space.most.bays and in_vain < _IN_VAIN:
            if self.space.cost(self.fewest._replace(bays=bays)) > self.bound:
                break
            best_before = self.designs[:1]
            self._with_bays(bays)
            in_vain = in_vain + 1 if best_before and best_before == self.designs[:1] else 0
            if not self.designs:  # far too few so far, so the steps grow
                bays += (bays - self.fewest.bays) // 8
            bays += 1

    def _with_bays(self, bays: int) -> None:
        """Find the fewest chargers that can do and the fewest spares that can, and then the designs between."""
        plenty = self.space.most._replace(bays=bays)
        chargers = self._least(plenty, CHARGERS, self.fewest.chargers)
        if chargers is None:
            return
        spares = self._fewest_spares(plenty, self._affordable(Kit(0, chargers, bays), SPARES))
        if spares is None:
            return
        corner = Kit(spares, chargers, bays)
        affordable = self._affordable(corner, CHARGERS)
        enough = self._least(corner, CHARGERS, chargers, affordable)
        if enough is not None:
            self._note(corner._replace(chargers=enough))
        if self.space.prices.spare and self.space.prices.charger:
            self._between(_Stretch(chargers, affordable if enough is None else enough - 1, spares + 1), bays)

    def _fewest_spares(self, counts: Kit, high: int) -> int | None:
        """Once a design is known, few more than are needed can be afforded, so the search starts from the top."""
        low, step = self.fewest.spares, 1
        while self.designs and high - step >= low:
            if not self.reaches(counts._replace(spares=high - step)):
                low = high - step + 1
                break
            high, step = high - step, 2 * step
        return self._least(counts, SPARES, low, high)

    def _between(self, whole: _Stretch, bays: int) -> None:
        """The fewest spares fall as chargers rise, so a stretch of chargers is halved until it cannot be cheaper."""
        stretches = [whole]
        while stretches:
            low, high, spares = stretches.pop()
            high = min(high, self._affordable(Kit(spares, 0, bays), CHARGERS), self.space.absurd.chargers)
            if low > high:
                continue
            middle = min((low + high) // 2, 2 * low + 8)
            design = Kit(spares, middle, bays)
            needed = self._least(design, SPARES, spares, self._affordable(design._replace(chargers=low), SPARES))
            stretches.append(_Stretch(middle + 1, high, spares))
            if needed is not None:
                self._note(design._replace(spares=needed))
                stretches.append(_Stretch(low, middle - 1, needed))

    def _affordable(self, counts: Kit, item: int) -> int:
        """The most of an item that keeps a design within the bound."""
        price, most = self.space.prices[item], self.space.most[item]
        if not price or not self.designs:
            return most
        left = self.bound - self.space.cost(counts.with_count(item, 0))
        return min(math.floor(left / price), most)

    def _least(self, counts: Kit, item: int, low: int, high: int | None = None) -> int | None:
        return _least(self.space, self.reaches, counts, item, low, self.space.most[item] if high is None else high)

    def _note(self, design: Kit) -> None:
        if not any(other.within(design) for other in self.designs):
            kept = [other for other in self.designs if not design.within(other)]
            self.designs = sorted([*kept, design], key=self.space.cost)
