"""The model of record: a swap station in SimPy, with no formula and no shortcut.

Times are whole ticks, so things that happen at the same instant compare as equal.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import nullcontext
from typing import Any, Literal, NamedTuple

import numpy as np
import simpy

from swapfill.model import Station
from swapfill.model.arrays import Ints
from swapfill.model.units import ticks
from swapfill.sim.sampling.customers import Block

Steps = Generator[simpy.Event, Any, None]
Kind = Literal["arrives", "enters", "removed", "charging", "charged", "takes", "leaves"]


class Event(NamedTuple):
    """Customers count from 0. A battery has the number of who brought it; spares are −1, −2, ..."""

    time: int
    kind: Kind
    customer: int
    battery: int


class SwapStation:
    def __init__(self, env: simpy.Environment, station: Station, log: Callable[[Event], None] | None) -> None:
        self.env, self.log = env, log
        self.removal, self.installation = ticks(station.removal), ticks(station.installation)
        self.spares = station.stock
        self.stock = simpy.Store(env)  # charged batteries, handed out first come first served
        self.bays = simpy.Resource(env, station.bays) if station.bays else None
        self.chargers = simpy.Resource(env, station.chargers) if station.chargers else None
        self.arrivals: list[int] = []
        self.departures: dict[int, int] = {}
        self.present: dict[int, simpy.Process] = {}

    def admit(self, blocks: Iterable[Block]) -> Steps:
        for block in blocks:
            for arrival, recharge in zip(block.arrivals.tolist(), block.recharge.tolist(), strict=True):
                yield self.env.timeout(arrival - self.env.now)
                customer = len(self.arrivals)
                self.arrivals.append(arrival)
                if customer < self.spares:  # unpacked one per customer, so that a vast stock costs nothing
                    self.stock.put(-1 - customer)
                self.present[customer] = self.env.process(self.visit(customer, recharge))

    def visit(self, customer: int, recharge: int) -> Steps:
        self.note("arrives", customer, customer)
        with self.bays.request() if self.bays else nullcontext() as bay:
            if bay:
                yield bay
            self.note("enters", customer, customer)
            yield self.env.timeout(self.removal)
            self.note("removed", customer, customer)
            if self.chargers:
                self.env.process(self.queue_for(self.chargers, customer, recharge))
            else:
                self.charge(customer, recharge)
            battery = yield self.stock.get()
            self.note("takes", customer, battery)
            yield self.env.timeout(self.installation)
        self.note("leaves", customer, battery)
        self.departures[customer] = int(self.env.now)
        del self.present[customer]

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
) -> Iterator[tuple[Ints, Ints]]:
    """When each customer who comes before `until` arrives and leaves."""
    env = simpy.Environment()
    model = SwapStation(env, station, log)
    env.process(model.admit(blocks))
    env.run(until)
    arrivals = np.array(model.arrivals, dtype=np.int64)
    # Arrivals go on meanwhile: a later customer's battery can serve one who is still waiting.
    env.run(env.all_of(model.present.values()))
    yield arrivals, np.array([model.departures[n] for n in range(len(arrivals))], dtype=np.int64)
