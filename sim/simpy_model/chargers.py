"""The chargers of the SimPy model, and the power that they get over the day."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import simpy

from swapfill.model import Station
from swapfill.model.units import DAY, ticks
from swapfill.sim.simpy_model.clock import BATTERY_FINISHES, POWER_CHANGES, Clock
from swapfill.sim.simpy_model.events import Event, Kind, Log

_DAY = ticks(DAY)


@dataclass(eq=False, slots=True)
class _Charge:
    battery: int
    left: int  # ticks of charging, as of `since`
    since: int | None = None  # when it last got power
    finish: simpy.Event | None = None


class Chargers:
    """Batteries have power first come, first served. When it falls, those that began last pause, and resume first.

    Attributes
    ----------
    charging, waiting : collection
        The batteries that have power, and those that do not. `len` counts them.
    """

    def __init__(self, env: Clock, station: Station, restock: Callable[[int], object]) -> None:
        self.charging: dict[_Charge, None] = {}  # a set that keeps its order
        self.waiting: deque[_Charge] = deque()
        self.log: Log | None = None
        self.spells: list[int] | None = None  # if asked for: the start and the end of each spell of charging
        self._env = env
        self._restock = restock
        self._only_pauses = station.only_pauses
        timetable = station.chargers_by_time
        self._counts = timetable.values
        self._ends = [*map(ticks, timetable.starts[1:]), _DAY]
        self._powered = self._counts[0]
        self._varies = timetable.varies
        self._next_change = self._ends[0]
        self._watching = False

    def __len__(self) -> int:
        """The batteries that are not yet charged."""
        return len(self.charging) + len(self.waiting)

    @property
    def powered(self) -> float:
        """How many chargers have power now; infinite for no limit."""
        if self._varies and self._env.tick >= self._next_change:
            days, time_of_day = divmod(self._env.tick, _DAY)
            slot = bisect_right(self._ends, time_of_day)
            self._powered = self._counts[slot]
            self._next_change = days * _DAY + self._ends[slot]
        return self._powered

    def add(self, battery: int, minutes: float) -> None:
        """Put a battery in line for so long a charge. It then goes into stock."""
        if minutes < 0:
            raise ValueError(f"a recharge time must not be negative, got {minutes}")
        charge = _Charge(battery, ticks(minutes))
        has_power = len(self.charging) < self.powered and not self.waiting
        if has_power or (self._only_pauses and not charge.left):  # a pause holds up only those that need charging
            self._start(charge)
        else:
            self.waiting.append(charge)
        if self._varies and not self._watching:
            self._watch_the_power()

    def open_spells(self) -> list[int]:
        """The start of each spell of charging that has not ended."""
        return [charge.since for charge in self.charging if charge.since is not None]

    def _start(self, charge: _Charge) -> None:
        if self.log:
            self._note("charging" if charge.since is None else "resumed", charge)
        charge.since = now = self._env.tick
        charge.finish = self._env.at(now + charge.left, BATTERY_FINISHES, charge)
        charge.finish.callbacks.append(self._finish)
        self.charging[charge] = None

    def _finish(self, event: simpy.Event) -> None:
        charge: Any = event.value
        if charge.finish is not event:  # it was paused meanwhile
            return
        self._stop(charge, "charged")
        self._restock(charge.battery)
        if self.waiting:
            self._share_the_power()

    def _stop(self, charge: Any, kind: Kind) -> None:
        del self.charging[charge]
        charge.finish = None
        if self.spells is not None:
            self.spells += (charge.since, self._env.tick)
        if self.log:
            self._note(kind, charge)

    def _share_the_power(self) -> None:
        while self.waiting and len(self.charging) < self.powered:
            self._start(self.waiting.popleft())

    def _watch_the_power(self) -> None:
        """Changes matter only while there are batteries here, so an idle station waits for none."""
        self._watching = True
        self._env.at(self._next_change, POWER_CHANGES).callbacks.append(self._change_the_power)

    def _change_the_power(self, _: simpy.Event) -> None:
        powered = self.powered
        while len(self.charging) > powered:
            latest: Any = next(reversed(self.charging))
            latest.left -= self._env.tick - latest.since
            self._stop(latest, "paused")
            self.waiting.appendleft(latest)
        self._share_the_power()
        self._watching = False
        if len(self):
            self._watch_the_power()

    def _note(self, kind: Kind, charge: _Charge) -> None:
        if self.log:
            self.log(Event(self._env.tick, kind, charge.battery, charge.battery))
