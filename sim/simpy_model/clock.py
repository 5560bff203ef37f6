"""SimPy's environment, with a clock that reads in minutes and counts in whole ticks."""

import math
from collections.abc import Generator
from heapq import heappush
from typing import Any

import simpy
from simpy.events import NORMAL, URGENT, EventPriority

from swapfill.model.units import TICKS_PER_MINUTE

Steps = Generator[simpy.Event, Any, None]

# The order of things at one instant. Ties go to the customer: swaps begin before patience ends or places run out.
BATTERY_FINISHES = EventPriority(URGENT - 3)
POWER_CHANGES = EventPriority(URGENT - 2)
PATIENCE_ENDS = EventPriority(NORMAL + 1)
LOOKS_FOR_A_PLACE = EventPriority(NORMAL + 2)
LAST = EventPriority(NORMAL + 3)


class Clock(simpy.Environment):
    """Every delay is rounded to a tick, so a tie stays a tie however long the run."""

    _now: int

    def __init__(self) -> None:
        super().__init__()
        for name in ("process", "timeout", "event"):  # SimPy binds these once only for its own class
            setattr(self, name, getattr(self, name))

    @property
    def now(self) -> float:
        return self._now / TICKS_PER_MINUTE

    @property
    def tick(self) -> int:
        return self._now

    def count_events(self) -> int:
        """About how many have been scheduled. The count takes a number itself, which changes no order."""
        return next(self._eid)

    def schedule(self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0) -> None:
        if not delay:
            heappush(self._queue, (self._now, priority, next(self._eid), event))
        elif delay != math.inf:
            heappush(self._queue, (self._now + round(delay * TICKS_PER_MINUTE), priority, next(self._eid), event))

    def peek(self) -> float:
        return super().peek() / TICKS_PER_MINUTE

    def at(self, tick: int, priority: EventPriority = NORMAL, value: Any = None) -> simpy.Event:
        """A timeout that ends at this tick, in this place among the events of its instant."""
        event = simpy.Event(self)
        event._ok, event._value = True, value
        heappush(self._queue, (tick, priority, next(self._eid), event))
        return event
