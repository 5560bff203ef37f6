"""What an engine says of a block of customers."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from swapfill.model.arrays import Ints

# In place of a lost customer's departure. Both lie past any clock, so such a customer is never in time.
GAVE_UP = 2**62
TURNED_AWAY = GAVE_UP + 1

Flags = NDArray[np.bool_]

OUTCOMES = ("served", "turned away", "gave up")

_NOBODY = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Visits:
    """Consecutive customers, with times in ticks.

    An engine gives either `departures` or `needs`, the fewest spares that put each customer in time.
    """

    arrivals: Ints
    departures: Ints = field(default_factory=lambda: _NOBODY)
    needs: Ints = field(default_factory=lambda: _NOBODY)

    @classmethod
    def joined(cls, blocks: Iterable["Visits"]) -> "Visits":
        columns = zip(*(vars(block).values() for block in (cls(_NOBODY), *blocks)), strict=True)
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.arrivals)

    def __getitem__(self, part: slice) -> "Visits":
        return Visits(self.arrivals[part], self.departures[part], self.needs[part])

    def in_time(self, window: int, spares: int) -> Flags:
        return self.needs <= spares if len(self.needs) else self.stays <= window

    @property
    def stays(self) -> Ints:
        return self.departures - self.arrivals

    @property
    def lost(self) -> Flags:
        return self.departures >= GAVE_UP

    @property
    def outcomes(self) -> Ints:
        """Each customer's place in `OUTCOMES`."""
        return np.select([self.departures == TURNED_AWAY, self.departures == GAVE_UP], [1, 2], 0)
