"""The measured span of a replication, cut into equal batches that each count as one observation."""

from itertools import pairwise

import numpy as np

from swapfill.model.arrays import Floats, Ints
from swapfill.sim.visits import Flags, Visits

_WORTH_A_CALL = 600  # visits in a batch


class Batched:
    """A block of visits, cut at `edges`: the ticks at which the batches start, and the last one ends."""

    def __init__(self, visits: Visits, edges: Ints) -> None:
        self.visits = visits
        self.cuts = visits.arrivals.searchsorted(edges)
        self.sizes: Ints = self.cuts[1:] - self.cuts[:-1]

    def count(self, flags: Flags) -> Floats:
        """How many are flagged in each batch."""
        counts = np.zeros(len(self.sizes))
        used = self.sizes.nonzero()[0]
        if len(used) > 1 + len(flags) // _WORTH_A_CALL:
            counts[used] = np.add.reduceat(flags[: self.cuts[-1]], self.cuts[used], dtype=np.int32)
        else:
            counts[used] = [np.count_nonzero(flags[part]) for _, part in self.parts()]
        return counts

    def parts(self) -> list[tuple[int, slice]]:
        """Each batch that has visits here, and which they are."""
        cuts = enumerate(pairwise(self.cuts.tolist()))
        return [(batch, slice(first, end)) for batch, (first, end) in cuts if first < end]


class Histogram:
    """Counts of 0, 1, 2, ... for each batch. It widens as larger values come."""

    def __init__(self, batches: int, width: int = 1) -> None:
        self.counts: Floats = np.zeros((batches, width))

    def add(self, batched: Batched, values: Ints) -> None:
        for batch, part in batched.parts():
            counts = np.bincount(values[part])
            more = len(counts) - self.counts.shape[1]
            if more > 0:
                self.counts = np.hstack((self.counts, np.zeros((len(self.counts), more))))
            self.counts[batch, : len(counts)] += counts
