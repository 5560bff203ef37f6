"""The story of a visit to a swap station, as a SimPy model that users can change."""

import math
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
import simpy

from swapfill.model import Station
from swapfill.model.units import ticks
from swapfill.sim.simpy_model.chargers import Chargers
from swapfill.sim.simpy_model.clock import LOOKS_FOR_A_PLACE, PATIENCE_ENDS, Clock, Steps
from swapfill.sim.simpy_model.customer import Customer
from swapfill.sim.simpy_model.events import Event, Kind, Log

_UNPACKED = 10_000  # spares in stock at the start; any more come one with each customer, so a vast stock costs nothing
_NO_BAY_NEEDED = nullcontext()


class SwapStation:
    """The SimPy model of a station. Subclass it for a rule of your own, and give the class to a study as `model`.

    Make your own resources and processes in `setup`. Override `visit`, or one of its steps: `request_bay`,
    `wait_to_begin`, `remove`, `charge`, `take_battery` and `install`. The study makes one instance for each
    replication, and brings the customers.

    Attributes
    ----------
    env : simpy.Environment
        Its clock is in minutes, and minute 0 is midnight.
    station : Station
    rng : numpy.random.Generator
        For your own draws. Using it changes no arrival or recharge time.
    stock : simpy.Store
        The charged batteries, by number.
    bays : simpy.Resource or None
        None where they are ample.
    chargers : Chargers
        ``add(battery, minutes)`` charges a battery under the station's limits and puts it in stock. `charging` and
        `waiting` hold the batteries with and without power, and `powered` is how many can have it now.

    Examples
    --------
    >>> class TaxisFirst(SwapStation):
    ...     def setup(self):
    ...         self.bay = simpy.PriorityResource(self.env, 1)
    ...
    ...     def visit(self, customer):
    ...         customer.group = "taxi" if self.rng.random() < 0.5 else "private"
    ...         with self.bay.request(priority=customer.group != "taxi") as turn:
    ...             yield turn
    ...             yield from super().visit(customer)
    """

    def __init__(self, env: Clock, station: Station, rng: np.random.Generator) -> None:
        self.env = env
        self.station = station
        self.rng = rng
        self.stock = self._plain_stock = simpy.Store(env)
        self.stock.items.extend(-1 - spare for spare in range(min(station.stock, _UNPACKED)))
        self.bays = simpy.Resource(env, station.bays) if station.bays else None
        self.chargers = Chargers(env, station, self._restock)
        self._log: Log | None = None
        self._when_ready = station.when_ready
        self._packed = range(-1 - _UNPACKED, -1 - station.stock, -1)
        self._free_places = math.inf if station.waiting_room is None else station.waiting_room

    def setup(self) -> None:
        """Called once, before the first customer. It does nothing here."""

    def visit(self, customer: Customer) -> Steps:
        """One customer's process. They leave when it returns."""
        with self.request_bay(customer) as bay:
            if bay is not None or self._when_ready:
                yield from self.wait_to_begin(customer, bay)
            if customer.lost:
                return
            yield from self.remove(customer)
            self.charge(customer)
            if not self._when_ready:
                yield from self.take_battery(customer)
            yield from self.install(customer)

    def request_bay(self, customer: Customer) -> AbstractContextManager[Any]:
        """The customer's request for a bay, for a `with` block. Where bays are ample, that block gets None."""
        return _NO_BAY_NEEDED if self.bays is None else self.bays.request()

    def wait_to_begin(self, customer: Customer, bay: simpy.Event | None) -> Steps:
        """Wait for the bay, and under `when-ready` for a battery too. The customer may be `lost` meanwhile."""
        if customer.patience is None and self._free_places == math.inf:
            yield from self._become_ready(customer, bay, leaves=None)
            return
        if self.env.tick > _patience_ends(customer):  # while they stood in a subclass's own line
            customer.lost = True
            customer.queued_until = int(_patience_ends(customer))
            return
        stops_waiting = self.env.event()
        yield from self._become_ready(
            customer, bay, leaves=self.env.process(self._hold_a_place(customer, stops_waiting))
        )
        stops_waiting.succeed()

    def remove(self, customer: Customer) -> Steps:
        """Take the empty battery out."""
        customer.queued_until = self.env.tick
        if self._log:
            self._note("enters", customer)
        yield self.env.timeout(customer.removal)
        if self._log:
            self._note("removed", customer)

    def charge(self, customer: Customer) -> None:
        """Send the customer's empty battery to the chargers. It goes into stock once it is charged."""
        self.chargers.add(customer.number, customer.recharge)

    def take_battery(self, customer: Customer) -> Steps:
        """Take a charged battery, first come first served."""
        if not self._when_ready and self.stock.items and self._nobody_is_in_line():
            customer.battery = self.stock.items.pop(0)
        else:
            customer.battery = yield self.stock.get()
        if self._log:
            self._note("takes", customer, customer.battery)

    def install(self, customer: Customer) -> Steps:
        """Put the charged battery in."""
        yield self.env.timeout(customer.installation)

    def _become_ready(self, customer: Customer, bay: simpy.Event | None, leaves: simpy.Event | None) -> Steps:
        if bay is not None:
            yield bay if leaves is None else bay | leaves
            if not bay.triggered:
                customer.lost = True
                return
        if not self._when_ready:
            return
        if leaves is None:
            yield from self.take_battery(customer)
            return
        with self.stock.get() as charged:  # who leaves withdraws the request
            yield charged | leaves
            if charged.triggered:
                customer.battery = charged.value
                self._note("takes", customer, customer.battery)
            else:
                customer.lost = True

    def _hold_a_place(self, customer: Customer, stops_waiting: simpy.Event) -> Steps:
        """Ends early if there is no place to wait, or once patience runs out."""
        yield self.env.at(self.env.tick, LOOKS_FOR_A_PLACE)
        if stops_waiting.triggered:
            return
        if not self._free_places:
            customer.turned_away = True
            return
        self._free_places -= 1
        if customer.patience is None:
            yield stops_waiting
        else:
            yield stops_waiting | self.env.at(int(_patience_ends(customer)), PATIENCE_ENDS)
        self._free_places += 1

    def _restock(self, battery: int) -> None:
        if self._nobody_is_in_line():
            self.stock.items.append(battery)
        else:
            self.stock.put(battery)

    def _nobody_is_in_line(self) -> bool:
        """A battery can then go in or out with no event, unless a subclass has put in a store of its own."""
        return self.stock is self._plain_stock and not self.stock.get_queue

    def _unpack_for(self, customer: Customer) -> None:
        if customer.number < len(self._packed):
            self._restock(self._packed[customer.number])

    def _note(self, kind: Kind, customer: Customer, battery: int | None = None) -> None:
        if self._log:
            self._log(Event(self.env.tick, kind, customer.number, customer.number if battery is None else battery))


def _patience_ends(customer: Customer) -> float:
    if customer.patience is None or customer.patience == math.inf:
        return math.inf
    return customer.arrived_at + ticks(customer.patience)
