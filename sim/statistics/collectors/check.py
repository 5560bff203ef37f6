"""SimPy against the fast engine, customer for customer."""

import numpy as np

from swapfill.model.arrays import Floats
from swapfill.sim.fast import engine as fast
from swapfill.sim.statistics.batches import Batched
from swapfill.sim.statistics.collectors.base import Collector, Route, Subject, Totals
from swapfill.sim.visits import Visits


class Mismatches(Collector):
    """SimPy's customers, those of the warm-up too, whom some route of the fast engine treats otherwise."""

    route = "departures"

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.blocks: list[Visits] = []

    @staticmethod
    def wanted(subject: Subject) -> bool:
        return subject.measures.check

    def add(self, batched: Batched) -> None:
        self.blocks.append(batched.visits)

    def totals(self, customers: Floats) -> Totals:
        expected = Visits.joined(self.blocks)
        return {"mismatches": (np.full((1, 1), float(self._wrong(expected))), np.full((1, 1), float(len(expected))))}

    def _wrong(self, expected: Visits) -> int:
        routes: list[Route] = ["departures"]
        if fast.gives_needs(self.station, self.measures.window):
            routes.append("needs")
        in_time = expected.in_time(self.window, self.station.stock)
        wrong = np.zeros(len(expected), dtype=bool)
        for route in routes:
            got = Visits.joined(batched.visits for batched in self.subject.served(route, fast_engine=True))
            if not np.array_equal(got.arrivals, expected.arrivals):
                return max(len(got), len(expected))
            if route == "departures":
                wrong |= got.departures != expected.departures
            wrong |= got.in_time(self.window, self.station.stock) != in_time
        return int(wrong.sum())
