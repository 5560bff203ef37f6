"""Averages over time, not over customers: the queue, the bays and chargers in use, and the electric load.

Each adds up the parts of spells that fall within a batch, whoever they belong to and whenever that customer came.
"""

from itertools import pairwise
from typing import ClassVar

import numpy as np

from swapfill.model import Station, Trace, limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import DAY, HOUR, TICKS_PER_MINUTE, ticks
from swapfill.sim.running.cycles import HOURS_IN_A_DAY, trace_days, trace_minutes
from swapfill.sim.sampling.customers import FOREVER
from swapfill.sim.statistics.batches import Batched
from swapfill.sim.statistics.collectors.base import Collector, Quantity, Subject, Totals


def chargers_counted(station: Station) -> int | None:
    """Those whose busy share is given: the station's own, or where it has plenty, the most that the grid feeds."""
    return station.chargers or station.charger_limit


def _as_ratio(station: Station, means: Floats, minutes: float) -> tuple[Floats, Floats]:
    """Each batch's mean, weighted by the customers to expect in it, since an interval counts in customers."""
    expected = max(station.mean_rate / HOUR * minutes, 1.0)
    return means * expected, np.full((len(means), 1), expected)


class _MeanNumber(Collector):
    """The mean number of spells under way. A trace is watched from its first arrival, for as long as it lasts."""

    route = "departures"
    quantity: ClassVar[Quantity]

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.edges = subject.edges
        if isinstance(self.station.arrivals, Trace):
            first, minutes = self.station.arrivals.sorted_times[0], trace_minutes(self.station, self.station.arrivals)
            self.edges = ticks(float(first)) + np.array([0, max(ticks(min(minutes, limits.TRACE_MINUTES)), 1)])
        self.time = np.zeros(self.batches)

    def add_spells(self, starts: Ints, ends: Ints) -> None:
        from swapfill.sim.statistics.kernels import add_spells

        add_spells(np.ascontiguousarray(starts), np.ascontiguousarray(ends), self.edges, self.time)

    def totals(self, customers: Floats) -> Totals:
        length = int(self.edges[1] - self.edges[0])
        return {self.quantity: _as_ratio(self.station, self.time[:, None] / length, length / TICKS_PER_MINUTE)}


class Queue(_MeanNumber):
    quantity = "queue"

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return subject.measures.waits

    def add(self, batched: Batched) -> None:
        station, anything_goes = self.station, not self.subject.standard
        if station.bays or station.when_ready or anything_goes:
            self.add_spells(*batched.visits.spells_in_line())
        if not (station.when_ready or station.is_queue) or anything_goes:
            self.add_spells(*batched.visits.spells_for_battery())


class BusyBays(_MeanNumber):
    quantity = "bays"

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return subject.measures.waits and subject.station.bays is not None

    def add(self, batched: Batched) -> None:
        self.add_spells(*batched.visits.bay_spells())


class BusyChargers(_MeanNumber):
    quantity = "chargers"

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.meter = self.add_spells

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return subject.measures.waits and chargers_counted(subject.station) is not None

    def add(self, batched: Batched) -> None:
        """The meter hears all that is needed."""


class Load(Collector):
    """`energy` in kWh a day, its `cost` a day, and the mean `load` in kW in each hour of the day.

    The day is cut into slots at every hour and every change of price. Batches are whole days.
    """

    route = "departures"

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        prices = self.station.prices
        minutes = {*(HOUR * hour for hour in range(HOURS_IN_A_DAY + 1)), *(prices.starts if prices else ())}
        self.slots = np.array(sorted(minutes))
        self.slot_ticks = np.rint(self.slots * TICKS_PER_MINUTE).astype(np.int64)
        self.hours = self.slots.searchsorted(HOUR * np.arange(HOURS_IN_A_DAY))  # the first slot of each
        self.days = np.zeros(self.batches)
        self.ending, self.rest = np.zeros((2, self.batches, len(self.slots) - 1), dtype=np.int64)
        self.meter = self.add_spells

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return subject.measures.power and subject.station.charger_kw is not None

    def add(self, batched: Batched) -> None:
        """The meter hears all that is needed."""

    def add_spells(self, starts: Ints, ends: Ints) -> None:
        from swapfill.sim.statistics.kernels import tally_spells

        starts, ends = np.ascontiguousarray(starts), np.ascontiguousarray(ends)
        earliest, latest = starts.min(initial=FOREVER), ends.max(initial=0)
        for batch, (low, high) in enumerate(pairwise(self.subject.edges.tolist())):
            if earliest < high and low < latest:
                tallies = self.ending[batch], self.rest[batch]
                self.days[batch] += tally_spells(starts, ends, low, high, self.slot_ticks, self.hours, *tallies)

    def _hours_of_charging(self) -> Floats:
        """In each batch and slot. A slot is passed whole once each day, and by what ends in a later one."""
        ending_later = self.ending.sum(axis=1, keepdims=True) - self.ending.cumsum(axis=1)
        passes = self.days[:, None] + ending_later
        return np.asarray((passes * np.diff(self.slot_ticks) + self.rest) / ticks(HOUR))

    def totals(self, customers: Floats) -> Totals:
        station, edges = self.station, self.subject.edges
        days = (edges[1] - edges[0]) / ticks(DAY)
        if isinstance(station.arrivals, Trace):
            days = trace_days(station, station.arrivals)
        kwh = self._hours_of_charging() * (station.charger_kw or 0.0) / days
        means: dict[Quantity, Floats] = {
            "energy": kwh.sum(axis=1, keepdims=True),
            "load": np.add.reduceat(kwh, self.hours, axis=1),
        }
        if station.prices is not None:
            means["cost"] = (kwh * station.prices.at(self.slots[:-1])).sum(axis=1, keepdims=True)
        return {quantity: _as_ratio(station, mean, days * DAY) for quantity, mean in means.items()}
