"""Shares of the customers: in time, or lost; in all, or by time of arrival."""

import numpy as np

from swapfill.model import Station, Trace
from swapfill.model.arrays import Floats
from swapfill.model.units import DAY, ticks
from swapfill.sim.running.cycles import HOURS_IN_A_DAY, day_of
from swapfill.sim.statistics.batches import Batched, Histogram
from swapfill.sim.statistics.collectors.base import Collector, Subject, Totals
from swapfill.sim.visits import GAVE_UP, TURNED_AWAY


def can_lose(station: Station) -> bool:
    """In a trace, those who could never be served count as having given up. A stream of them is an overload."""
    stranded = station.when_ready and station.spares == 0 and isinstance(station.arrivals, Trace)
    return station.loses_customers or stranded


def _may_lose(subject: Subject) -> bool:
    return can_lose(subject.station) or not subject.standard


class FillRate(Collector):
    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.in_time = np.zeros(self.batches)

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return True

    def add(self, batched: Batched) -> None:
        self.in_time += batched.count(batched.visits.in_time(self.window, self.station.stock))

    def totals(self, customers: Floats) -> Totals:
        return {"fill": (self.in_time[:, None], customers)}


class Lost(Collector):
    """The columns are all who are lost, those turned away, and those who gave up."""

    route = "departures"

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.turned_away, self.gave_up = np.zeros((2, self.batches))

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return _may_lose(subject) and not subject.measures.spare_counts

    def add(self, batched: Batched) -> None:
        self.turned_away += batched.count(batched.visits.departures == TURNED_AWAY)
        self.gave_up += batched.count(batched.visits.departures == GAVE_UP)

    def totals(self, customers: Floats) -> Totals:
        return {"lost": (np.column_stack((self.turned_away + self.gave_up, self.turned_away, self.gave_up)), customers)}


class Windows(Collector):
    route = "departures"

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.in_time = np.zeros((self.batches, len(self.measures.windows)))

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return bool(subject.measures.windows)

    def add(self, batched: Batched) -> None:
        stays = batched.visits.stays
        for column, window in enumerate(self.measures.windows):
            self.in_time[:, column] += batched.count(stays <= ticks(window))

    def totals(self, customers: Floats) -> Totals:
        return {"windows": (self.in_time, customers)}


class TimeOfDay(Collector):
    """`hours` is the fill rate in each part of the period, and `lost_hours` the share lost."""

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        minutes, self.parts = self.folding()
        self.period = ticks(minutes)
        self.histogram = Histogram(self.batches, 3 * self.parts)  # late, in time and lost, for each part

    def folding(self) -> tuple[float, int]:
        """The minutes of the period, and its parts."""
        return self.measures.period or day_of(self.station), self.measures.bins

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return subject.measures.bins > 0

    def add(self, batched: Batched) -> None:
        visits = batched.visits
        cells = visits.arrivals - visits.arrivals // self.period * self.period  # NumPy divides faster than it takes %
        cells //= -(-self.period // self.parts)
        cells *= 3
        cells += visits.in_time(self.window, self.station.stock)
        if _may_lose(self.subject):
            cells += 2 * visits.lost
        self.histogram.add(batched, cells)

    def totals(self, customers: Floats) -> Totals:
        late, in_time, lost = (self.histogram.counts[:, kind::3] for kind in range(3))
        arrived = late + in_time + lost
        totals: Totals = {"hours": (in_time, arrived)}
        if _may_lose(self.subject):
            totals["lost_hours"] = lost, arrived
        return totals


class HourOfDay(TimeOfDay):
    """The fill rate by hour, to set beside the load, whatever period the arrivals have."""

    def folding(self) -> tuple[float, int]:
        return DAY, HOURS_IN_A_DAY

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return subject.measures.power

    def totals(self, customers: Floats) -> Totals:
        return {"day_hours": super().totals(customers)["hours"]}
