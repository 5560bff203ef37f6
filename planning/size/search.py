"""The cheapest designs, found along the boundary between those that reach the target and those that do not."""

import bisect
import itertools
import math
from collections.abc import Callable

from swapfill.planning.size.space import AMPLE, BAYS, CHARGERS, SPARES, Counts, Space

Reaches = Callable[[Counts], bool]

_IN_VAIN = 3  # counts of bays in a row that bring nothing, after which more are not tried where they can harm


def cheapest(space: Space, reaches: Reaches, target: float, wanted: int = 1) -> list[Counts]:
    """Up to so many, cheapest first. None holds another, and none costs more than the first and one of each item."""
    return _Search(space, reaches, target, wanted).run()


class _Search:
    def __init__(self, space: Space, reaches: Reaches, target: float, wanted: int) -> None:
        self.space, self.reaches, self.target, self.wanted = space, reaches, target, wanted
        self.fewest, self.most = space.fewest(target), space.most
        self.designs: list[Counts] = []

    @property
    def bound(self) -> float:
        """A design that costs more is of no interest."""
        costs = [self.space.cost(counts) for counts in self.designs]
        if not costs:
            return math.inf
        limit = costs[self.wanted - 1] if len(costs) >= self.wanted else math.inf
        return min(limit, costs[0] + sum(self.space.prices)) * (1 + 1e-12)

    def run(self) -> list[Counts]:
        space, most = self.space, self.most
        if not space.prices[BAYS]:
            self._with_bays(most.bays)
        elif space.bays_can_harm:
            self._each_count_of_bays()
        elif (first := self._least(most, BAYS, self.fewest.bays)) is not None:
            self._with_bays(first)
            self._more_bays(first + 1)
        return self.designs[: self.wanted]

    def _more_bays(self, first: int) -> None:
        """With ample bays the spares and chargers cost the least that they ever can, which says where to stop."""
        free_bays = Space(self.space.station.model_copy(update={"bays": None}), (*self.space.prices[:2], 0.0))
        ample = cheapest(free_bays, self.reaches, self.target)
        for bays in range(first, self.space.absurd.bays + 1) if ample else ():
            matched = any(counts.within(ample[0]) for counts in self.designs)
            if matched or self.space.cost(ample[0]._replace(bays=bays)) > self.bound:
                break
            self._with_bays(bays)

    def _each_count_of_bays(self) -> None:
        bays, in_vain = self.fewest.bays, 0
        while bays <= self.most.bays and in_vain < _IN_VAIN:
            if self.space.cost(self.fewest._replace(bays=bays)) > self.bound:
                break
            before = list(self.designs)
            self._with_bays(bays)
            in_vain = in_vain + 1 if before and before[0] == self.designs[0] else 0
            bays += 1 if self.designs else 1 + (bays - self.fewest.bays) // 8

    def _with_bays(self, bays: int) -> None:
        """The fewest spares fall as chargers rise, so a stretch of chargers is halved until it cannot be cheaper."""
        plenty = self.most._replace(bays=bays)
        if (chargers := self._least(plenty, CHARGERS, self.fewest.chargers)) is None:
            return
        spares = self._least(plenty, SPARES, self.fewest.spares, self._affordable(Counts(0, chargers, bays), SPARES))
        if spares is None:
            return
        corner = Counts(spares, chargers, bays)
        enough = self._least(corner, CHARGERS, chargers, self._affordable(corner, CHARGERS))
        if enough is not None:
            self._note(corner._replace(chargers=enough))
        stretches = [(chargers, min(enough or AMPLE, self._affordable(corner, CHARGERS) + 1) - 1, spares + 1)]
        while stretches and self.space.prices[SPARES] and self.space.prices[CHARGERS]:
            low, high, spares = stretches.pop()
            high = min(high, self._affordable(Counts(spares, 0, bays), CHARGERS), self.space.absurd.chargers)
            if low > high:
                continue
            middle = min((low + high) // 2, 2 * low + 8)
            design = Counts(spares, middle, bays)
            needed = self._least(design, SPARES, spares, self._affordable(design._replace(chargers=low), SPARES))
            stretches.append((middle + 1, high, spares))
            if needed is not None:
                self._note(design._replace(spares=needed))
                stretches.append((low, middle - 1, needed))

    def _affordable(self, counts: Counts, item: int) -> int:
        """The most of an item that keeps a design within the bound."""
        if not self.space.prices[item] or not self.designs:
            return self.most[item]
        left = self.bound - self.space.cost(counts.with_count(item, 0))
        return min(math.floor(left / self.space.prices[item]), self.most[item])

    def _least(self, counts: Counts, item: int, low: int, high: int | None = None) -> int | None:
        """The fewest of an item, from `low` to `high`, with which the design reaches the target."""
        high = self.most[item] if high is None else high
        if low > high or not self.reaches(counts.with_count(item, high)):
            return None
        for power in itertools.count():
            if low > self.space.absurd[item] and self.space.prices[item] and self.most[item] == AMPLE:
                return None
            if (tried := min(low + 2**power - 1, high)) == high or self.reaches(counts.with_count(item, tried)):
                break
            low = tried + 1
        return low + bisect.bisect_left(range(low, tried), True, key=lambda n: self.reaches(counts.with_count(item, n)))

    def _note(self, design: Counts) -> None:
        if not any(other.within(design) for other in self.designs):
            kept = [other for other in self.designs if not design.within(other)]
            self.designs = sorted([*kept, design], key=self.space.cost)
