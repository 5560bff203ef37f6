"""The fill rate at other numbers of spares."""

import numpy as np

from swapfill.model.arrays import Floats
from swapfill.sim.fast import engine as fast
from swapfill.sim.statistics.batches import Batched, Histogram
from swapfill.sim.statistics.collectors.base import Collector, Subject, Totals
from swapfill.sim.statistics.collectors.shares import FillRate


class Needs(Collector):
    """The whole curve from one pass: with `b` spares, those are in time who need at most `b`."""

    route = "needs"

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.histogram = Histogram(self.batches)

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return (
            subject.measures.curve and subject.standard and fast.gives_needs(subject.station, subject.measures.window)
        )

    def add(self, batched: Batched) -> None:
        self.histogram.add(batched, np.maximum(batched.visits.needs, 0))

    def totals(self, customers: Floats) -> Totals:
        return {"curve": (self.histogram.counts.cumsum(axis=1), customers)}


class BySpares(FillRate):
    """The fill rate at each of the spare counts, of which the station's own needs no further pass."""

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return bool(subject.measures.spare_counts)

    def totals(self, customers: Floats) -> Totals:
        return {"by_spares": (np.column_stack(list(map(self._in_time_with, self.measures.spare_counts))), customers)}

    def _in_time_with(self, spares: int) -> Floats:
        if spares == self.station.stock:
            return self.in_time
        in_time = np.zeros(self.batches)
        for batched in self.subject.served("either", spares=spares):
            in_time += batched.count(batched.visits.in_time(self.window, spares))
        return in_time
