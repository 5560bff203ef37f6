"""A collector for each measured figure. It sees the visits of one replication, and gives totals for each batch."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, Literal, Protocol

import numpy as np

from swapfill.model import Station, Trace
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.sim.fast import engine as fast
from swapfill.sim.statistics.batches import Batched, Histogram
from swapfill.sim.statistics.waits import BINS
from swapfill.sim.visits import GAVE_UP, TURNED_AWAY, Visits

Quantity = Literal[
    "fill",
    "lost",
    "windows",
    "wait",
    "within",
    "curve",
    "by_spares",
    "hours",
    "lost_hours",
    "versus",
    "gain",
    "lost_versus",
    "mismatches",
]
Totals = dict[Quantity, tuple[Floats, Floats]]  # a ratio's numerator and denominator, with a row for each batch
Route = Literal["either", "departures", "needs"]


@dataclass(frozen=True)
class Measures:
    """What to measure besides the fill rate and the share lost."""

    window: float
    windows: tuple[float, ...] = ()
    waits: bool = False
    curve: bool = False  # the fill rate at every spare count, where one pass gives it
    bins: int = 0  # parts of the period
    period: float | None = None  # in minutes, if it is not that of the arrivals
    check: bool = False  # set each of SimPy's customers against the fast engine
    spare_counts: tuple[int, ...] = ()  # the fill rate at each of these, by a pass for each
    versus: int | None = None  # other spares, for the paired difference


class Replication(Protocol):
    """What a collector may ask of the replication that it measures."""

    station: Station
    measures: Measures
    edges: Ints

    def served(self, route: Route, *, spares: int | None = None, fast_engine: bool = False) -> Iterable[Batched]:
        """The same customers again, perhaps with other spares or by the other engine."""


class Collector(ABC):
    """`route` is what `add` needs to know of each customer."""

    route: ClassVar[Route] = "either"

    def __init__(self, replication: Replication) -> None:
        self.replication, self.station, self.measures = replication, replication.station, replication.measures
        self.batches, self.window = len(replication.edges) - 1, ticks(replication.measures.window)

    @staticmethod
    @abstractmethod
    def wanted(station: Station, measures: Measures) -> bool: ...

    @abstractmethod
    def add(self, batched: Batched) -> None: ...

    @abstractmethod
    def totals(self, customers: Floats) -> Totals:
        """`customers` is a column of those counted in each batch."""


class FillRate(Collector):
    def __init__(self, replication: Replication) -> None:
        super().__init__(replication)
        self.in_time = np.zeros(self.batches)

    @staticmethod
    def wanted(station: Station, measures: Measures) -> bool:
        return True

    def add(self, batched: Batched) -> None:
        self.in_time += batched.count(batched.visits.in_time(self.window, self.station.stock))

    def totals(self, customers: Floats) -> Totals:
        return {"fill": (self.in_time[:, None], customers)}


class PairedDifference(FillRate):
    """With the other spares, `versus` is the fill rate, `gain` its change, and `lost_versus` the share lost."""

    @staticmethod
    def wanted(station: Station, measures: Measures) -> bool:
        return measures.versus is not None

    def totals(self, customers: Floats) -> Totals:
        spares = self.measures.versus or 0
        in_time, lost = np.zeros((2, self.batches))
        for batched in self.replication.served("either", spares=spares):
            in_time += batched.count(batched.visits.in_time(self.window, spares))
            if self.station.loses_customers:
                lost += batched.count(batched.visits.lost)
        columns: dict[Quantity, Floats] = {"versus": in_time, "gain": in_time - self.in_time}
        if self.station.loses_customers:
            columns["lost_versus"] = lost
        return {figure: (column[:, None], customers) for figure, column in columns.items()}


class BySpares(FillRate):
    """The fill rate at each of the spare counts, of which the station's own needs no further pass."""

    @staticmethod
    def wanted(station: Station, measures: Measures) -> bool:
        return bool(measures.spare_counts)

    def totals(self, customers: Floats) -> Totals:
        return {"by_spares": (np.column_stack(list(map(self._in_time_with, self.measures.spare_counts))), customers)}

    def _in_time_with(self, spares: int) -> Floats:
        if spares == self.station.stock:
            return self.in_time
        served = self.replication.served("either", spares=spares)
        return sum((batched.count(batched.visits.in_time(self.window, spares)) for batched in served), 0 * self.in_time)


class Lost(Collector):
    """The columns are all who are lost, those turned away, and those who gave up."""

    route = "departures"

    def __init__(self, replication: Replication) -> None:
        super().__init__(replication)
        self.turned_away, self.gave_up = np.zeros((2, self.batches))

    @staticmethod
    def wanted(station: Station, measures: Measures) -> bool:
        return can_lose(station) and not measures.spare_counts

    def add(self, batched: Batched) -> None:
        self.turned_away += batched.count(batched.visits.departures == TURNED_AWAY)
        self.gave_up += batched.count(batched.visits.departures == GAVE_UP)

    def totals(self, customers: Floats) -> Totals:
        return {"lost": (np.column_stack((self.turned_away + self.gave_up, self.turned_away, self.gave_up)), customers)}


class Windows(Collector):
    route = "departures"

    def __init__(self, replication: Replication) -> None:
        super().__init__(replication)
        self.in_time = np.zeros((self.batches, len(self.measures.windows)))

    @staticmethod
    def wanted(station: Station, measures: Measures) -> bool:
        return bool(measures.windows)

    def add(self, batched: Batched) -> None:
        stays = batched.visits.stays
        for column, window in enumerate(self.measures.windows):
            self.in_time[:, column] += batched.count(stays <= ticks(window))

    def totals(self, customers: Floats) -> Totals:
        return {"windows": (self.in_time, customers)}


class Waits(Collector):
    """Of the served: `wait` is the mean, and `within` the share within each bin."""

    route = "departures"

    def __init__(self, replication: Replication) -> None:
        super().__init__(replication)
        self.waited, self.histogram = np.zeros(self.batches), np.zeros((self.batches, BINS))

    @staticmethod
    def wanted(station: Station, measures: Measures) -> bool:
        return measures.waits

    def add(self, batched: Batched) -> None:
        from swapfill.sim.statistics.wait_counts import add_waits

        visits, swap = batched.visits, ticks(self.station.swap_time)
        for batch, part in batched.parts():
            self.waited[batch] += add_waits(visits.arrivals[part], visits.departures[part], swap, self.histogram[batch])

    def totals(self, customers: Floats) -> Totals:
        used = int(np.flatnonzero(self.histogram.any(axis=0)).max(initial=0)) + 1
        within = self.histogram[:, :used].cumsum(axis=1)
        served = within[:, -1:]
        return {"wait": (self.waited[:, None] / TICKS_PER_MINUTE, served), "within": (within, served)}


class Curve(Collector):
    route = "needs"

    def __init__(self, replication: Replication) -> None:
        super().__init__(replication)
        self.histogram = Histogram(self.batches)

    @staticmethod
    def wanted(station: Station, measures: Measures) -> bool:
        return measures.curve and fast.gives_needs(station, measures.window)

    def add(self, batched: Batched) -> None:
        self.histogram.add(batched, np.maximum(batched.visits.needs, 0))

    def totals(self, customers: Floats) -> Totals:
        return {"curve": (self.histogram.counts.cumsum(axis=1), customers)}


class TimeOfDay(Collector):
    """`hours` is the fill rate in each part of the period, and `lost_hours` the share lost."""

    def __init__(self, replication: Replication) -> None:
        super().__init__(replication)
        self.period = ticks(self.measures.period or self.station.arrivals.day)
        self.histogram = Histogram(self.batches, 3 * self.measures.bins)  # late, in time and lost, for each part

    @staticmethod
    def wanted(station: Station, measures: Measures) -> bool:
        return measures.bins > 0

    def add(self, batched: Batched) -> None:
        visits = batched.visits
        cells = visits.arrivals - visits.arrivals // self.period * self.period  # NumPy divides faster than it takes %
        cells //= -(-self.period // self.measures.bins)
        cells *= 3
        cells += visits.in_time(self.window, self.station.stock)
        if can_lose(self.station):
            cells += 2 * visits.lost
        self.histogram.add(batched, cells)

    def totals(self, customers: Floats) -> Totals:
        late, in_time, lost = (self.histogram.counts[:, kind::3] for kind in range(3))
        arrived = late + in_time + lost
        totals: Totals = {"hours": (in_time, arrived)}
        return totals | {"lost_hours": (lost, arrived)} if can_lose(self.station) else totals


class Mismatches(Collector):
    """SimPy's customers, those of the warm-up too, whom some route of the fast engine treats otherwise."""

    route = "departures"

    def __init__(self, replication: Replication) -> None:
        super().__init__(replication)
        self.blocks: list[Visits] = []

    @staticmethod
    def wanted(station: Station, measures: Measures) -> bool:
        return measures.check

    def add(self, batched: Batched) -> None:
        self.blocks.append(batched.visits)

    def totals(self, customers: Floats) -> Totals:
        expected, spares = Visits.joined(self.blocks), self.station.stock
        wrong = np.zeros(len(expected), dtype=bool)
        routes: tuple[Route, ...] = ("departures", "needs")
        for route in routes[: 1 + fast.gives_needs(self.station, self.measures.window)]:
            got = Visits.joined(batched.visits for batched in self.replication.served(route, fast_engine=True))
            if not np.array_equal(got.arrivals, expected.arrivals):
                wrong = np.ones(max(len(got), len(expected)), dtype=bool)
                break
            if route == "departures":
                wrong |= got.departures != expected.departures
            wrong |= got.in_time(self.window, spares) != expected.in_time(self.window, spares)
        return {"mismatches": (np.full((1, 1), float(wrong.sum())), np.full((1, 1), float(len(expected))))}


COLLECTORS: tuple[type[Collector], ...] = (
    FillRate,
    Lost,
    Windows,
    Waits,
    Curve,
    BySpares,
    TimeOfDay,
    PairedDifference,
    Mismatches,
)


def can_lose(station: Station) -> bool:
    """In a trace, those who could never be served count as having given up. A stream of them is an overload."""
    stranded = station.when_ready and station.spares == 0 and isinstance(station.arrivals, Trace)
    return station.loses_customers or stranded
