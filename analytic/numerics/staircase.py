"""When each of a crowd leaves, if all come to an idle station at once and the recharge time is fixed. In ticks."""

import heapq
from collections.abc import Iterator

import numpy as np

from swapfill.model import Station
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import ticks


class Staircase:
    """A customer's departure is the longest chain of waits that leads to it.

    Each link passes over so many customers and takes so long: a turn in a bay, a battery's round, or a turn on a
    charger, which only a battery's round can include.
    """

    def __init__(self, station: Station, spares: int) -> None:
        recharge, bays, chargers = ticks(station.recharge.expectation), station.bays, station.chargers
        self.swap = ticks(station.swap_time)
        self._bay = (bays, self.swap) if bays and self.swap else None
        self._charger = (chargers, recharge) if chargers and recharge else None
        if station.when_ready:
            self._first_round = (spares, ticks(station.mean_removal) + recharge)
            self._round: tuple[int, int] | None = self._first_round if self._first_round[1] else None
        else:  # a second round takes a turn in a bay with it
            self._first_round = (spares, recharge)
            self._round = (spares + bays, self.swap + recharge) if bays and self.swap + recharge else None
        self._links = [link for link in (self._bay, self._charger, self._round) if link]
        slowest = max(self._links, key=lambda link: link[1] / link[0], default=(1, 0))
        self.pace = slowest[1] / slowest[0]  # ticks for each customer in the long run
        self.period = slowest[1]

    def steps(self) -> Iterator[tuple[int, int]]:
        """`(j, L_j)` for each customer, counted from 0, who leaves later than the one before."""
        customers, time = self._first_round
        chains = [(0, -self.swap, False), (customers, -self.swap - time, True)]
        longest = [-1, -1]  # without a battery's round, and with one
        while chains:
            customers, time, has_round = heapq.heappop(chains)
            if -time <= longest[has_round]:
                continue
            if -time > max(longest):
                yield customers, -time
            longest[has_round] = -time
            for link in self._links if has_round else filter(None, [self._bay]):
                heapq.heappush(chains, (customers + link[0], time - link[1], has_round))

    def fewest_before(self, times: Ints) -> Floats:
        """A line under the stairs: at least so many have left by each time, and one more for every `pace`."""
        return np.minimum(*self._lines(times))

    def settled(self, time: int) -> bool:
        """Whether by then the stairs climb at their long-run pace."""
        by_bays, by_batteries = self._lines(np.array(time))
        return bool(by_batteries <= by_bays) or (self._bay is not None and self._bay[1] / self._bay[0] == self.pace)

    def _lines(self, times: Ints) -> tuple[Floats, Floats]:
        by_bays = (times - self.swap) * (self._bay[0] / self._bay[1]) if self._bay else np.array(np.inf)
        by_batteries = self._first_round[0] + (times - self.swap - self._first_round[1]) / self.pace
        return np.asarray(by_bays, dtype=float), np.asarray(by_batteries, dtype=float)
