"""The model of record: a swap station in SimPy, with no formula and no shortcut.

Times are whole ticks, so things that happen at the same instant compare as equal.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import nullcontext
from typing import Any, Literal, NamedTuple

import numpy as np
import simpy
from simpy.events import NORMAL, EventPriority

from swapfill.model import Station
from swapfill.model.units import ticks
from swapfill.sim.sampling.customers import Block
from swapfill.sim.visits import GAVE_UP, TURNED_AWAY, Visits

Steps = Generator[simpy.Event, Any, None]
Kind = Literal["arrives", "enters", "removed", "charging", "charged", "takes", "leaves", "turned_away", "gives_up"]

# Ties go to the customer: at one instant, swaps begin first, then patience ends, then newcomers look for a place.
_PATIENCE_ENDS, _LOOKS_FOR_A_PLACE = EventPriority(NORMAL + 1), EventPriority(NORMAL + 2)


class Event(NamedTuple):
    """Customers count from 0. A battery has the number of who brought it; spares are −1, −2, ..."""

    time: int
    kind: Kind
    customer: int
    battery: int


class _LateTimeout(simpy.Event):
    """A timeout that lets the ordinary events of its instant go first."""

    def __init__(self, env: simpy.Environment, delay: int, priority: EventPriority) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, priority, delay)


class SwapStation:
    def __init__(self, env: simpy.Environment, station: Station, log: Callable[[Event], None] | None) -> None:
        self.env, self.log = env, log
        self.removal, self.installation = ticks(station.removal), ticks(station.installation)
        self.spares, self.when_ready, self.may_leave = station.stock, station.when_ready, station.loses_customers
        self.stock = simpy.Store(env)  # charged batteries, handed out first come first served
        self.bays = simpy.Resource(env, station.bays) if station.bays else None
        self.chargers = simpy.Resource(env, station.chargers) if station.chargers else None
        self.free_places = math.inf if station.waiting_room is None else station.waiting_room
        self.arrivals: list[int] = []
        self.departures: dict[int, int] = {}
        self.present: dict[int, simpy.Process] = {}

    def admit(self, blocks: Iterable[Block]) -> Steps:
        for block in blocks:
            for arrival, recharge, patience in block.rows():
                yield self.env.timeout(arrival - self.env.now)
                customer, begun = len(self.arrivals), self.env.event() if self.may_leave else None
                self.arrivals.append(arrival)
                if customer < self.spares:  # unpacked one per customer, so that a vast stock costs nothing
                    self.stock.put(-1 - customer)
                visit = self.present[customer] = self.env.process(self.visit(customer, recharge, begun))
                if begun:
                    self.env.process(self.wait_or_leave(visit, begun, patience))

    def visit(self, customer: int, recharge: int, begun: simpy.Event | None) -> Steps:
        self.note("arrives", customer, customer)
        try:
            with self.bays.request() if self.bays else nullcontext() as bay:
                if bay:
                    yield bay
                if self.when_ready:
                    with self.stock.get() as charged:  # who leaves withdraws the request
                        battery = yield charged
                    self.note("takes", customer, battery)
                if begun:
                    begun.succeed()
                self.note("enters", customer, customer)
                yield self.env.timeout(self.removal)
                self.note("removed", customer, customer)
                if self.chargers:
                    self.env.process(self.queue_for(self.chargers, customer, recharge))
                else:
                    self.charge(customer, recharge)
                if not self.when_ready:
                    battery = yield self.stock.get()
                    self.note("takes", customer, battery)
                yield self.env.timeout(self.installation)
            self.note("leaves", customer, battery)
            self.departures[customer] = int(self.env.now)
        except simpy.Interrupt as leaving:
            turned_away = leaving.cause == TURNED_AWAY
            self.note("turned_away" if turned_away else "gives_up", customer, customer)
            self.departures[customer] = TURNED_AWAY if turned_away else GAVE_UP
        del self.present[customer]

    def wait_or_leave(self, visit: simpy.Process, begun: simpy.Event, patience: int | None) -> Steps:
        """Ends the visit if there is no place to wait, or once patience runs out."""
        yield _LateTimeout(self.env, 0, _LOOKS_FOR_A_PLACE)
        if begun.triggered:
            return
        if not self.free_places:
            visit.interrupt(TURNED_AWAY)
            return
        self.free_places -= 1
        yield begun if patience is None else begun | _LateTimeout(self.env, patience, _PATIENCE_ENDS)
        self.free_places += 1
        if not begun.triggered:
            visit.interrupt(GAVE_UP)

    def queue_for(self, chargers: simpy.Resource, battery: int, recharge: int) -> Steps:
        with chargers.request() as charger:
            yield charger
            yield self.charge(battery, recharge)

    def charge(self, battery: int, recharge: int) -> simpy.Event:
        self.note("charging", battery, battery)
        charged = self.env.timeout(recharge, value=battery)
        charged.callbacks.append(self.restock)
        return charged

    def restock(self, charged: simpy.Event) -> None:
        battery: Any = charged.value
        self.note("charged", battery, battery)
        self.stock.put(battery)

    def note(self, kind: Kind, customer: int, battery: int) -> None:
        if self.log:
            self.log(Event(int(self.env.now), kind, customer, battery))


def departures(
    station: Station, blocks: Iterable[Block], until: int, log: Callable[[Event], None] | None = None
) -> Iterator[Visits]:
    """When each customer who comes before `until` arrives and leaves."""
    env = simpy.Environment()
    model = SwapStation(env, station, log)
    env.process(model.admit(blocks))
    env.run(until)
    arrivals = np.array(model.arrivals, dtype=np.int64)
    waits_for_ever = station.when_ready and not station.stock and station.patience is None
    # Arrivals go on meanwhile: a later customer's battery can serve one who is still waiting.
    if not waits_for_ever:
        env.run(env.all_of(model.present.values()))
    left = [model.departures.get(customer, GAVE_UP) for customer in range(len(arrivals))]
    yield Visits(arrivals, np.array(left, dtype=np.int64))
