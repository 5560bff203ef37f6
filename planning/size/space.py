"""The designs that a station may have, and what each costs."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from swapfill.model import Station, Trace, limits
from swapfill.model.units import HOUR
from swapfill.sim.running import capacity
from swapfill.sim.running.warmup import plenty_of_spares

AMPLE = 2**53  # as a count: no limit
SPARES, CHARGERS, BAYS = range(3)  # the items, as places in `Kit` and `Prices`


class Kit(NamedTuple):
    """So many of each item."""

    spares: int
    chargers: int
    bays: int

    @classmethod
    def of(cls, station: Station) -> "Kit":
        return cls(station.spares or 0, station.chargers or AMPLE, station.bays or AMPLE)

    def within(self, other: "Kit") -> bool:
        return self.spares <= other.spares and self.chargers <= other.chargers and self.bays <= other.bays

    def with_count(self, item: int, count: int) -> "Kit":
        return self._replace(**{self._fields[item]: count})

    def at_least(self, other: "Kit") -> "Kit":
        return Kit(*map(max, self, other))


class Prices(NamedTuple):
    """0 for what has no price, and so stays as it is."""

    spare: float
    charger: float
    bay: float

    def of(self, counts: Kit) -> float:
        return math.fsum(price * count for price, count in zip(self, counts, strict=True))


NOTHING = Kit(0, 0, 0)


def limit(count: int) -> int | None:
    """A count of chargers or bays as a station has it: None for ample."""
    return None if count > limits.SERVERS else count


@dataclass(frozen=True)
class Space:
    """No design has less of an item than is `installed`."""

    station: Station
    prices: Prices
    installed: Kit = NOTHING

    @property
    def bays_can_harm(self) -> bool:
        """Where a driver can leave only until a bay takes them, more bays let in more who then wait too long."""
        return self.station.loses_customers and not self.station.when_ready

    @cached_property
    def least(self) -> Kit:
        return self._where_priced(Kit(self.station.min_spares or 0, 1, 1).at_least(self.installed))

    @cached_property
    def most(self) -> Kit:
        spares = AMPLE if self.station.max_spares is None else self.station.max_spares
        bays = self.absurd.bays if self.bays_can_harm else AMPLE  # ample ones would leave its rules no effect
        return self._where_priced(Kit(spares, AMPLE, bays))

    @cached_property
    def absurd(self) -> Kit:
        """If so many do not reach a target, more will not either."""
        station, arrivals = self.station, self.station.arrivals
        if isinstance(arrivals, Trace):
            one_each = min(len(arrivals.times) + 1, limits.SERVERS)
            return Kit(one_each, one_each, one_each).at_least(self.least)
        put_off = station.mean_rate / HOUR * _minutes_of_less_power(station)
        rush = arrivals.peak * (1 + 6 * arrivals.day_cv) * (capacity.batteries_in_use(station) + put_off)
        servers = math.ceil(3 * rush + 30 * arrivals.dispersion(station.mean_rate) + 30)
        servers = min(servers, limits.SERVERS)
        # On few chargers, spares may have to last through a whole rush.
        spares = 100 * servers + math.ceil(station.mean_rate / HOUR * arrivals.day) + (station.min_spares or 0)
        return Kit(spares, servers, servers).at_least(self.installed)

    def fewest(self, target: float) -> Kit:
        """No fewer could even serve those who must be in time: by Little's law, so many are busy on average."""
        station = self.station
        if isinstance(station.arrivals, Trace):
            return self.least
        served = target if station.loses_customers else 1.0
        per_minute = served * station.mean_rate / HOUR
        spares = int(served * capacity.batteries_in_use(station)) if station.when_ready else 0
        busy = Kit(
            spares=min(spares, self.most.spares),
            chargers=int(per_minute * station.recharge.expectation),
            bays=int(per_minute * station.swap_time),
        )
        return self._where_priced(busy.at_least(self.least))

    def allows(self, counts: Kit) -> bool:
        return self.least.within(counts) and counts.within(self.most)

    def is_a_bound(self, counts: Kit) -> bool:
        """Whether it has an item without limit, and so only says what no real design can beat."""
        return any(price and count == AMPLE for price, count in zip(self.prices, counts, strict=True))

    def bought_up(self, counts: Kit) -> Kit | None:
        """The design with no limit on the item that a search buys more of first; None if more could harm."""
        item = next(item for item, price in enumerate(self.prices) if price)
        if item == BAYS and self.bays_can_harm:
            return None
        return counts.with_count(item, AMPLE)

    def cost(self, counts: Kit) -> float:
        return self.prices.of(counts)

    def equipped(self, counts: Kit) -> Station:
        """The station with the design's chargers and bays."""
        return self.station.model_copy(update={"chargers": limit(counts.chargers), "bays": limit(counts.bays)})

    def built(self, counts: Kit) -> Station:
        """A station that fares as this design does in the long run, and is the quickest to work out."""
        station = self.equipped(counts)
        # More would only put off the steady state, and so flatter a run.
        spares = min(counts.spares, plenty_of_spares(station))
        if station.when_ready and counts.chargers >= spares:
            station = station.model_copy(update={"chargers": None})
        return station.model_copy(update={"spares": spares})

    def _where_priced(self, counts: Kit) -> Kit:
        choices = zip(self.prices, counts, Kit.of(self.station), strict=True)
        return Kit(*(wanted if price else kept for price, wanted, kept in choices))


def _minutes_of_less_power(station: Station) -> float:
    """In a day, during which the grid feeds fewer chargers than at its best."""
    powered = station.model_copy(update={"chargers": None}).powered
    if powered is None:
        return 0.0
    spells = zip(powered.lengths, powered.values, strict=True)
    return sum(minutes for minutes, chargers in spells if chargers < max(powered.values))
