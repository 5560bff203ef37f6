"""The measured span of a replication, cut into equal batches that each count as one observation."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swapfill.model.arrays import Floats, Ints
from swapfill.sim.visits import Flags, Visits


@dataclass(frozen=True, eq=False)
class Batched:
    """A block of visits. Those from `cuts[k]` up to `cuts[k + 1]` arrived in batch `k`, after the warm-up."""

    visits: Visits
    cuts: Ints

    @classmethod
    def of(cls, visits: Visits, edges: Ints) -> "Batched":
        """`edges` are the ticks at which the batches start, and the last one ends."""
        return cls(visits, visits.arrivals.searchsorted(edges))

    @cached_property
    def sizes(self) -> Ints:
        return self.cuts[1:] - self.cuts[:-1]

    def count(self, flags: Flags) -> Floats:
        """How many are flagged in each batch."""
        counts, used = np.zeros(len(self.sizes)), self.sizes.nonzero()[0]
        if len(used) == 1:
            counts[used] = np.count_nonzero(flags[self.cuts[0] : self.cuts[-1]])
        elif len(used):
            counts[used] = np.add.reduceat(flags[: self.cuts[-1]], self.cuts[used], dtype=np.int32)
        return counts

    def parts(self) -> Iterator[tuple[int, slice]]:
        """Each batch that has visits here, and which they are."""
        cuts = self.cuts.tolist()
        return ((batch, slice(cuts[batch], cuts[batch + 1])) for batch in self.sizes.nonzero()[0].tolist())


class Histogram:
    """Counts of 0, 1, 2, ... for each batch. It widens as larger values come."""

    def __init__(self, batches: int, width: int = 1) -> None:
        self.counts: Floats = np.zeros((batches, width))

    def add(self, batched: Batched, values: Ints) -> None:
        for batch, part in batched.parts():
            counts = np.bincount(values[part])
            if (more := len(counts) - self.counts.shape[1]) > 0:
                self.counts = np.hstack((self.counts, np.zeros((len(self.counts), more))))
            self.counts[batch, : len(counts)] += counts
