"""What an engine says of a block of customers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from swapfill.model.arrays import Ints

# In place of a lost customer's departure. Both lie past any clock, so such a customer is never in time.
GAVE_UP = 2**62
TURNED_AWAY = GAVE_UP + 1

OUTCOMES = ("served", "turned away", "gave up")
NO_GROUP = -1

Flags = NDArray[np.bool_]
Spells = tuple[Ints, Ints]  # when each starts, and when it ends
Meter = Callable[[Ints, Ints], None]  # is told of the spells in which batteries draw power, in any order

_NOBODY = np.empty(0, dtype=np.int64)
_COLUMNS = ("arrivals", "departures", "needs", "begins", "removal", "installation", "groups")


def _nobody() -> Ints:
    return _NOBODY


def _takes_no_time(step: Ints) -> bool:
    """A fixed time is one number seen many times, so there is only one to look at."""
    return step.strides == (0,) and not step[:1].any()


def _less(times: Ints, step: Ints) -> Ints:
    return times if _takes_no_time(step) else times - step


@dataclass(frozen=True, eq=False)
class Visits:
    """Consecutive customers, with times in ticks.

    An engine gives either `needs`, the fewest spares that put each customer in time, or `departures` and the rest.
    `begins` is when removal began, or when a lost customer stopped waiting. `removal` and `installation` are each
    customer's own. `groups` are places in `group_names`; only a user's model has any.
    """

    arrivals: Ints
    departures: Ints = field(default_factory=_nobody)
    needs: Ints = field(default_factory=_nobody)
    begins: Ints = field(default_factory=_nobody)
    removal: Ints = field(default_factory=_nobody)
    installation: Ints = field(default_factory=_nobody)
    groups: Ints = field(default_factory=_nobody)
    group_names: tuple[str, ...] = ()

    @classmethod
    def joined(cls, blocks: Iterable["Visits"]) -> "Visits":
        """The blocks of one replication."""
        parts = [cls(_NOBODY), *blocks]
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS}
        return cls(**columns, group_names=parts[-1].group_names)

    def __len__(self) -> int:
        return len(self.arrivals)

    def __getitem__(self, part: slice) -> "Visits":
        if len(self.needs):
            return Visits(self.arrivals[part], needs=self.needs[part])
        columns = {name: getattr(self, name)[part] for name in _COLUMNS}
        return Visits(**columns, group_names=self.group_names)

    def in_time(self, window: int, spares: int) -> Flags:
        return self.needs <= spares if len(self.needs) else self.stays <= window

    @cached_property
    def stays(self) -> Ints:
        return self.departures - self.arrivals

    @property
    def waits(self) -> Ints:
        """The stay less the customer's own swap. A lost customer's lies past any clock."""
        waits = _less(_less(self.stays, self.removal), self.installation)
        if waits.min(initial=0) < 0:  # a user's model may swap in less than the times drawn
            return np.maximum(waits, 0)
        return waits

    @property
    def lost(self) -> Flags:
        return self.departures >= GAVE_UP

    @property
    def outcomes(self) -> Ints:
        """Each customer's place in `OUTCOMES`."""
        return np.select([self.departures == TURNED_AWAY, self.departures == GAVE_UP], [1, 2], 0)

    def spells_in_line(self) -> Spells:
        """When cars wait to begin, also those that are then lost. A spell may be empty."""
        return self.arrivals, self.begins

    def spells_for_battery(self) -> Spells:
        """When cars wait for a battery once their own is out. A spell may be empty."""
        removed = self.begins if _takes_no_time(self.removal) else self.begins + self.removal
        return removed, self._unless_lost(_less(self.departures, self.installation))

    def bay_spells(self) -> Spells:
        """When cars are in a bay. A spell may be empty."""
        return self.begins, self._unless_lost(self.departures)

    def _unless_lost(self, ends: Ints) -> Ints:
        """A lost customer's spell is made empty."""
        return np.where(self.lost, 0, ends) if self.departures.max(initial=0) >= GAVE_UP else ends
