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


class Counts(NamedTuple):
    spares: int
    chargers: int
    bays: int

    def within(self, other: "Counts") -> bool:
        return self.spares <= other.spares and self.chargers <= other.chargers and self.bays <= other.bays

    def with_count(self, item: int, count: int) -> "Counts":
        return self._replace(**{self._fields[item]: count})


SPARES, CHARGERS, BAYS = range(3)
Prices = tuple[float, float, float]  # in the order of `Counts`; 0 for what has none, and so stays as it is


@dataclass(frozen=True)
class Space:
    station: Station
    prices: Prices

    @property
    def bays_can_harm(self) -> bool:
        """Where a driver can leave only until a bay takes them, more bays let in more who then wait too long."""
        return self.station.loses_customers and not self.station.when_ready

    @cached_property
    def most(self) -> Counts:
        station = self.station
        bays = self.absurd.bays if self.bays_can_harm else AMPLE  # ample ones would leave its rules no effect
        spares = AMPLE if station.max_spares is None else station.max_spares
        return self._where_priced(Counts(spares, AMPLE, bays))

    @cached_property
    def absurd(self) -> Counts:
        """If so many do not reach a target, more will not either."""
        station, arrivals = self.station, self.station.arrivals
        if isinstance(arrivals, Trace):
            return Counts(*[min(len(arrivals.times) + 1, limits.SERVERS)] * 3)
        rush = arrivals.peak * (1 + 6 * arrivals.day_cv) * capacity.batteries_in_use(station)
        servers = min(math.ceil(3 * rush + 30 * arrivals.dispersion(station.mean_rate) + 30), limits.SERVERS)
        # On few chargers, spares may have to last through a whole rush.
        spares = 100 * servers + math.ceil(station.mean_rate / HOUR * arrivals.day) + (station.min_spares or 0)
        return Counts(spares, servers, servers)

    def fewest(self, target: float) -> Counts:
        """No fewer could even serve those who must be in time."""
        station, most = self.station, self.most
        served = 0.0 if isinstance(station.arrivals, Trace) else target if station.loses_customers else 1.0
        per_minute = served * station.mean_rate / HOUR
        chargers, bays = (max(int(per_minute * time), 1) for time in (station.recharge.expectation, station.swap_time))
        spares = int(served * capacity.batteries_in_use(station)) if station.when_ready else 0
        spares = min(max(spares, station.min_spares or 0), most.spares)
        return self._where_priced(Counts(spares, chargers, bays))

    def allows(self, counts: Counts) -> bool:
        least = self._where_priced(Counts(self.station.min_spares or 0, 1, 1))
        return least.within(counts) and counts.within(self.most)

    def is_a_bound(self, counts: Counts) -> bool:
        """Whether it has an item without limit, and so only says what no real design can beat."""
        return any(price and count == AMPLE for price, count in zip(self.prices, counts, strict=True))

    def cost(self, counts: Counts) -> float:
        return math.fsum(price * count for price, count in zip(self.prices, counts, strict=True))

    def built(self, counts: Counts) -> Station:
        chargers, bays = (None if count > limits.SERVERS else count for count in counts[1:])
        station = self.station.model_copy(update={"chargers": chargers, "bays": bays})
        spares = plenty_of_spares(station) if counts.spares > limits.SPARES else counts.spares
        if station.when_ready and (chargers or 0) >= spares:  # the same station, and quicker to simulate
            station = station.model_copy(update={"chargers": None})
        return station.model_copy(update={"spares": spares})

    def _where_priced(self, counts: Counts) -> Counts:
        station = self.station
        given = station.spares or 0, station.chargers or AMPLE, station.bays or AMPLE
        return Counts(*(own if price else kept for price, own, kept in zip(self.prices, counts, given, strict=True)))
