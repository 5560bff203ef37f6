"""How long the served wait: all of them, and each group that a user's model names."""

import numpy as np

from swapfill.model.arrays import Floats
from swapfill.model.units import TICKS_PER_MINUTE
from swapfill.sim.statistics.batches import Batched
from swapfill.sim.statistics.collectors.base import Collector, Subject, Totals
from swapfill.sim.statistics.waits import BINS

_CHUNK = 512  # waits, which stay in the fastest cache


class Waits(Collector):
    """`wait` is the mean, and `within` the share within each bin."""

    route = "departures"

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.waited = np.zeros(self.batches)
        self.histogram = np.zeros((self.batches, BINS))

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return subject.measures.waits

    def add(self, batched: Batched) -> None:
        from swapfill.sim.statistics.kernels import add_waits

        waits, departures = batched.visits.waits, batched.visits.departures
        room = np.empty(_CHUNK)
        for batch, part in batched.parts():
            self.waited[batch] += add_waits(
                waits[part], departures[part], room, room.view(np.int64), self.histogram[batch]
            )

    def totals(self, customers: Floats) -> Totals:
        used = int(np.flatnonzero(self.histogram.any(axis=0)).max(initial=0)) + 1
        within = self.histogram[:, :used].cumsum(axis=1)
        served = within[:, -1:]
        return {"wait": (self.waited[:, None] / TICKS_PER_MINUTE, served), "within": (within, served)}


class Groups(Collector):
    """For each group, the columns are its fill rate, its mean wait, its share lost, and its share of the customers."""

    route = "departures"

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.tallies: dict[str, Floats] = {}  # customers, in time, lost and minutes waited; for each batch

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return not subject.standard

    def add(self, batched: Batched) -> None:
        visits = batched.visits
        in_time, lost = visits.in_time(self.window, self.station.stock), visits.lost
        waited = np.where(lost, 0, visits.waits) / TICKS_PER_MINUTE
        for code, name in enumerate(visits.group_names):
            members = visits.groups == code
            tally = self.tallies.setdefault(name, np.zeros((4, self.batches)))
            tally[:3] += [batched.count(flags) for flags in (members, members & in_time, members & lost)]
            for batch, part in batched.parts():
                tally[3, batch] += waited[part][members[part]].sum()

    def totals(self, customers: Floats) -> Totals:
        totals: Totals = {}
        for name, (members, in_time, lost, waited) in self.tallies.items():
            counts = np.column_stack((members, members - lost, members, customers))
            totals["group", name] = np.column_stack((in_time, waited, lost, members)), counts
        return totals
